//! Checks, against the problem's own costs and bounds, of what an iterate seems to prove. They decide when a run
//! ends; what a caller may conclude is for its own check of the certificate.

use orthant_core::tolerance::LAST_DIGIT;

use super::Simplex;
use super::state::Place;
use crate::linalg::Entry;

/// Row multipliers below these shares of the largest are tried as zero, in turn. The first is only for
/// refined ones.
const NOISE: [f64; 4] = [0.0, 1e-13, 1e-11, 1e-9];

/// The share of the primal tolerance by which a combined row must be out of reach.
const LEAST_SHORTFALL: f64 = 1e-3;

/// Adds to a sum that is kept with the size of its terms.
#[inline]
fn add(sum: &mut (f64, f64), term: f64) {
    *sum = (sum.0 + term, sum.1 + term.abs());
}

impl Simplex {
    /// Whether the last BTRAN's result, times `sign`, combines the rows into one that the bounds cannot meet. If so it
    /// becomes the certificate. This reads only the matrix, so it does not depend on the factors being accurate.
    pub(super) fn proves_infeasible(&mut self, sign: f64) -> bool {
        let largest = self.inverse_row.iter().fold(0.0, |largest: f64, entry| largest.max(entry.value.abs()));
        let mut tried = usize::MAX;
        NOISE[usize::from(!self.state.flags.refined)..].iter().any(|noise| {
            let rows = &self.variables[self.num_columns()..];
            let usable = |entry: &Entry| {
                let limit = if entry.value > 0.0 { rows[entry.at()].lower } else { rows[entry.at()].upper };
                limit.is_finite() && entry.value.abs() > noise * largest
            };
            self.certificate.clear();
            self.certificate
                .extend(self.inverse_row.iter().map(|entry| Entry::new(entry.at(), sign * entry.value)).filter(usable));
            std::mem::replace(&mut tried, self.certificate.len()) != self.certificate.len() && self.certificate_holds()
        })
    }

    fn certificate_holds(&mut self) -> bool {
        let (columns, rows) = self.variables.split_at(self.num_columns());
        let (mut combined, mut shortfall) = (vec![(0.0, 0.0); columns.len()], (0.0, 0.0));
        for weight in &self.certificate {
            let (own, row) = (rows[weight.at()], self.matrix.row(weight.at()));
            add(&mut shortfall, weight.value * if weight.value > 0.0 { own.lower } else { own.upper });
            row.iter().for_each(|entry| add(&mut combined[entry.at()], weight.value * entry.value));
            self.workspace.work += row.len() as u64;
        }
        for (&(coefficient, size), own) in combined.iter().zip(columns).filter(|(sum, _)| sum.0 != 0.0) {
            let bound = if coefficient > 0.0 { own.upper } else { own.lower };
            if bound.is_finite() || coefficient.abs() > self.tolerances.cancellation * size {
                add(&mut shortfall, -coefficient * bound);
            }
        }
        self.workspace.work += columns.len() as u64;
        shortfall.0 > LAST_DIGIT * shortfall.1 + LEAST_SHORTFALL * self.tolerances.primal
    }

    /// Whether the certificate, as a direction, keeps every row within its limits and lowers the objective.
    pub(super) fn ray_holds(&self) -> bool {
        let (columns, rows) = self.variables.split_at(self.num_columns());
        let largest = self.certificate.iter().fold(0.0, |largest: f64, entry| largest.max(entry.value.abs()));
        NOISE[usize::from(!self.state.flags.refined)..].iter().any(|noise| {
            let (mut activities, mut slope) = (vec![(0.0, 0.0); rows.len()], (0.0, 0.0));
            for step in
                self.certificate.iter().filter(|step| step.at() < columns.len() && step.value.abs() > noise * largest)
            {
                add(&mut slope, step.value * columns[step.at()].cost);
                self.matrix
                    .columns
                    .get(step.at())
                    .iter()
                    .for_each(|entry| add(&mut activities[entry.at()], step.value * entry.value));
            }
            activities.iter().zip(rows).for_each(|(change, own)| add(&mut slope, change.0 * own.cost));
            slope.0 < -self.tolerances.cancellation * slope.1
                && activities.iter().zip(rows).all(|(&(change, size), own)| {
                    change.abs() <= self.tolerances.cancellation * size
                        || (if change > 0.0 { own.upper } else { own.lower }).is_infinite()
                })
        })
    }

    /// Whether the basis's duals for the problem's own costs bound the objective above `cutoff`. If so the iterate is
    /// left with those duals, and that bound as its objective.
    pub(super) fn proves_cutoff(&mut self, cutoff: f64) -> bool {
        let shifted = self.state.flags.costs_differ.then(|| (self.state.cost.clone(), self.state.reduced.clone()));
        if shifted.is_some() {
            self.restore_costs();
            self.compute_duals();
        }
        if self.state.drift >= super::tolerance::DRIFT {
            self.refine_primals();
        }
        let state = &mut self.state;
        state.compute_objective();
        for variable in 0..self.variables.len() {
            let breach = state.dual_breach(variable);
            if breach > 0.0 && state.place[variable] != Place::Basic {
                let range = state.upper[variable] - state.lower[variable];
                if range.is_finite() || breach > self.tolerances.dual {
                    state.objective -= breach * range;
                }
            }
        }
        self.workspace.work += 2 * self.variables.len() as u64;
        if state.objective > cutoff {
            return true;
        }
        if let Some(shifted) = shifted {
            (state.cost, state.reduced) = shifted;
            state.flags.costs_differ = true;
        }
        state.compute_objective();
        false
    }
}
