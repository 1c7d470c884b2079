//! Bounds that hold whatever the LP's error (Neumaier and Shcherbina).
//!
//! For any row multipliers `y`, the objective is at least `yᵀb + Σ min dⱼxⱼ` with `d = c − Aᵀy`, each minimum taken
//! within the node's bounds. The LP only supplies `y`; the sums use the unscaled data, less their own rounding error.
//! With `c = 0`, a positive bound proves infeasibility.

use orthant_core::sum::Sum;
use orthant_core::tolerance::{HUGE, ROUNDING};

use super::Relaxation;
use crate::engine::tolerance::{LARGEST_DERIVED, NEGLIGIBLE};
use crate::engine::{Bound, Domain, Term};
use crate::relaxation::Mip;

/// The share of a sum's size that storing the data and multipliers as floats can leave of an exact zero.
const FLOAT_NOISE: f64 = 16.0 * f64::EPSILON;

/// The distance from which a bound counts as absent for a reduced cost that is only noise.
const FARTHEST_CHARGED: f64 = 1e12;

/// The share of the least cost from which a reduced cost may come from the data, however large its terms are.
const MEANINGFUL: f64 = 1e-3;

/// The error of a sum in twice the precision, as a share of the error in working precision.
const DOUBLE_LENGTH: f64 = 1e-10;

/// What the reduced costs that cannot be told from zero may hide.
#[derive(Default)]
struct Noise {
    /// The most that they can lower the objective, within the global bounds that there are.
    loss: f64,
    /// The largest of them on a column that lacks a bound.
    largest_open: f64,
}

/// A sum with Wilkinson's running error bound: rounding has changed it by less than `size · ε / 2`.
#[derive(Clone, Copy, Default)]
pub(super) struct RunningSum {
    value: f64,
    size: f64,
}

impl RunningSum {
    #[inline]
    fn add(&mut self, term: f64) {
        self.value += term;
        self.size += self.value.abs() + term.abs();
    }
}

/// The cost of moving an integer column away from the bound at which the last proof took it.
#[derive(Clone, Copy)]
pub(crate) struct Price {
    at: Bound,
    rate: f64,
}

impl Price {
    /// The opposite bound that holds if the objective may rise by `room`, unless it is so distant that it would only
    /// spoil sums.
    #[inline]
    pub fn bound(self, room: f64) -> Option<Bound> {
        let steps = (room.max(0.0) / self.rate * (1.0 + ROUNDING)).floor();
        let value = -(self.at.value + steps);
        (value.abs() <= LARGEST_DERIVED).then_some(Bound { side: self.at.side ^ 1, value })
    }
}

impl Relaxation {
    /// Sets [`bound`](Self::bound) from the duals of the simplex's last solve, and returns it.
    pub fn prove_bound(&mut self, domain: &Domain, mip: &Mip) -> f64 {
        self.simplex.write_duals(&mut self.duals);
        self.sum_bound(true, domain, mip)
    }

    /// The same from `duals`, which come from a verified solve of the LP.
    pub(super) fn bound_from_duals(&mut self, domain: &Domain, mip: &Mip) -> f64 {
        self.sum_bound(false, domain, mip)
    }

    fn sum_bound(&mut self, from_basis: bool, domain: &Domain, mip: &Mip) -> f64 {
        self.reduced.clear();
        self.reduced.extend(self.base.cost().iter().map(|&value| RunningSum { value, size: value.abs() }));
        let mut total = self.sum_rows(mip);
        let mut noise = self.sum_columns(&mut total, domain, true);
        let (offset, meaningful) = (self.base.offset(), MEANINGFUL * mip.least_cost);
        if noise.loss > mip.negligible(total.value + offset) || from_basis && noise.largest_open > meaningful {
            total = self.sum_in_double_length(from_basis, domain, mip);
            noise = self.sum_columns(&mut total, domain, true);
        }
        let error = noise.loss + f64::EPSILON * (total.size + offset.abs());
        // `max` turns the NaN of an overflow into no bound.
        self.bound = (total.value + offset - error).max(f64::NEG_INFINITY);
        self.bound
    }

    /// Whether the multipliers in `duals` prove the node infeasible. If so, [`proof`](Self::proof) is their row.
    pub(super) fn proves_infeasible(&mut self, domain: &Domain, mip: &Mip) -> bool {
        self.reduced.clear();
        self.reduced.resize(self.base.num_columns(), RunningSum::default());
        let mut total = self.sum_rows(mip);
        // Decimal data are often infeasible in their last binary digits, which is not what their author meant.
        let largest = self.reduced.iter().fold(0.0, |largest, sum| sum.size.max(largest));
        let margin = NEGLIGIBLE * largest.min(self.duals.iter().map(|dual| dual.abs()).sum());
        let noise = self.sum_columns(&mut total, domain, false);
        let excess = total.value - FLOAT_NOISE * total.size - noise.loss - margin;
        if excess > 0.0 {
            self.write_proof(excess, domain);
        }
        excess > 0.0
    }

    /// Subtracts `Aᵀy` from the reduced costs and returns `yᵀb`.
    fn sum_rows(&mut self, mip: &Mip) -> RunningSum {
        let (mut total, mut reduced) = (RunningSum::default(), std::mem::take(&mut self.reduced));
        self.proof.guards.clear();
        for i in 0..self.duals.len() {
            let dual = self.duals[i];
            if let Some(limit) = self.limit_for(i, dual) {
                total.add(dual * limit);
                self.use_row(i, mip, |j, value| reduced[j].add(-dual * value));
            }
        }
        self.work += (2 * reduced.len() + self.duals.len()) as u64;
        self.reduced = reduced;
        total
    }

    /// The limit of row `i` that a multiplier calls for. Without one, the multiplier counts as zero.
    #[inline]
    fn limit_for(&self, i: usize, dual: f64) -> Option<f64> {
        let (lower, upper) = (dual != 0.0).then(|| self.simplex.bounds(self.base.num_columns() + i))?;
        Some(if dual > 0.0 { lower } else { upper }).filter(|limit| limit.abs() < HUGE)
    }

    /// Visits the terms of row `i`, and makes the proof depend on its guard.
    #[inline]
    fn use_row(&mut self, i: usize, mip: &Mip, mut visit: impl FnMut(usize, f64)) {
        if let Some(k) = i.checked_sub(self.base.num_rows()) {
            self.added[k].terms.iter().for_each(|&(j, value)| visit(j as usize, value));
            self.work += self.added[k].terms.len() as u64;
        } else {
            let row = self.base.matrix().rows().get(i);
            row.iter().for_each(|(j, value)| visit(j, value));
            self.work += row.len() as u64;
            let indicators = &mip.problem.logic().indicators;
            let indicator = (i + indicators.len()).checked_sub(self.base.num_rows()).map(|k| &indicators[k]);
            self.proof.guards.extend(indicator.map(|indicator| Bound::of_literal(indicator.when)));
        }
    }

    /// Like [`sum_rows`](Self::sum_rows) from the costs, but with sums and, if they come `from_basis`, multipliers of
    /// twice the length. A cost of 1e-9 then shows beside a penalty of 1e9.
    fn sum_in_double_length(&mut self, from_basis: bool, domain: &Domain, mip: &Mip) -> RunningSum {
        let lows = if from_basis { self.simplex.dual_remainders(&self.duals) } else { vec![0.0; self.duals.len()] };
        let (mut total, mut sums) = (RunningSum::default(), vec![Sum::default(); self.reduced.len()]);
        sums.iter_mut().zip(self.base.cost()).for_each(|(sum, &cost)| sum.add(cost));
        self.proof.guards.clear();
        for (i, low) in lows.into_iter().enumerate() {
            let parts = [self.duals[i], low];
            if let Some(limit) = self.limit_for(i, parts[0] + low) {
                parts.iter().for_each(|part| total.add(part * limit));
                self.use_row(i, mip, |j, value| parts.iter().for_each(|part| sums[j].add_product(-part, value)));
            }
        }
        let most_waived = if from_basis { MEANINGFUL * mip.least_cost } else { f64::INFINITY };
        for (j, sum) in sums.into_iter().enumerate() {
            let mut value = sum.value();
            let distance = if value > 0.0 { domain.lower(j) } else { domain.upper(j) }.abs();
            if distance >= FARTHEST_CHARGED && value.abs() <= most_waived.min(ROUNDING * sum.size()) {
                total.add(std::mem::take(&mut value) * domain.clamp(j, self.simplex.value(j)));
            }
            self.reduced[j] = RunningSum { value, size: value.abs() + DOUBLE_LENGTH * sum.size() };
        }
        self.work += 4 * self.reduced.len() as u64;
        total
    }

    /// Adds the least value of each `dⱼxⱼ`.
    ///
    /// No floating-point `y` makes the reduced cost of a basic column exactly zero. One that is only the rounding
    /// of its own terms is therefore taken at the LP's point, or next to zero, and what that may hide is returned.
    fn sum_columns(&mut self, total: &mut RunningSum, domain: &Domain, at_point: bool) -> Noise {
        let mut noise = Noise::default();
        for (j, reduced) in self.reduced.iter_mut().enumerate().filter(|(_, sum)| sum.size != 0.0) {
            let RunningSum { value, size } = *reduced;
            let mut least = if value > 0.0 { domain.lower(j) } else { domain.upper(j) };
            if value.abs() <= size * if least.is_finite() { FLOAT_NOISE } else { ROUNDING } {
                least = domain.clamp(j, if at_point { self.simplex.value(j) } else { 0.0 });
                reduced.value = 0.0;
                let ((lower, upper), most) = (domain.global_bounds(j), value.abs() + f64::EPSILON * size);
                for distance in [least - lower, upper - least] {
                    if distance < FARTHEST_CHARGED {
                        noise.loss += most * distance;
                    } else if most > noise.largest_open {
                        noise.largest_open = most;
                    }
                }
            }
            if least != 0.0 {
                total.add(value * least);
                total.size += size * least.abs();
            }
        }
        noise
    }

    /// States the last sum as a row for conflict analysis, which the current bounds break by `excess`.
    pub(super) fn write_proof(&mut self, excess: f64, domain: &Domain) {
        let mut activity = RunningSum::default();
        self.proof.terms.clear();
        for (j, &RunningSum { value, .. }) in self.reduced.iter().enumerate().filter(|(_, sum)| sum.value != 0.0) {
            let (lower, upper) = domain.global_bounds(j);
            let (local, global) = if value > 0.0 { (domain.lower(j), lower) } else { (domain.upper(j), upper) };
            if local != global {
                activity.add(value * local);
                self.proof.terms.push(Term::new(j, value));
            }
        }
        self.proof.limit = activity.value - excess + f64::EPSILON * activity.size;
        self.work += self.reduced.len() as u64;
    }

    /// The price of a column in the last [`bound`](Self::bound). The domain must not have changed since.
    #[inline]
    pub fn price(&self, j: usize, domain: &Domain) -> Option<Price> {
        let RunningSum { value, size } = self.reduced[j];
        let at = if value > 0.0 { Bound::at_least(j, domain.lower(j)) } else { Bound::at_most(j, domain.upper(j)) };
        let rate = value.abs() - f64::EPSILON * size;
        (rate > 0.0 && at.value.is_finite() && !domain.is_fixed(j)).then_some(Price { at, rate })
    }
}
