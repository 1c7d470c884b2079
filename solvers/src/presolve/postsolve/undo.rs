//! Undoes the steps, newest first.
//!
//! After each one the answer is optimal for the problem as it stood before that step: as many variables are basic as
//! there are rows, and each nonbasic one is at the bound that the sign of its price calls for. A row that is not yet
//! restored is basic with a dual of zero.

use orthant_core::solver::{Basis, BasisStatus};

use super::{Sides, Step, Terms, Trail};
use crate::presolve::Reduction;
use crate::presolve::approx::two_sum;
use crate::presolve::interval::{Interval, Side};
use crate::presolve::matrix::Entry;
use crate::presolve::tolerance::{CANCELLATION, INFEASIBLE, NEGLIGIBLE};

/// An answer in the original numbering.
pub struct PrimalDual {
    pub point: Vec<f64>,
    pub duals: Vec<f64>,
    pub basis: Basis,
    reduced_costs: Vec<f64>,
    /// Whether the statuses mean anything. Otherwise the signs of the prices stand in for them.
    has_basis: bool,
    /// 1, or 0 for a Farkas certificate, which is a dual solution for an objective of zero.
    cost_weight: f64,
    /// The row that has pushed the current loose column furthest.
    binding: Option<usize>,
}

fn at(side: Option<Side>) -> BasisStatus {
    match side {
        Some(Side::Lower) => BasisStatus::AtLower,
        Some(Side::Upper) => BasisStatus::AtUpper,
        None => BasisStatus::Free,
    }
}

/// The status that a price calls for when both bounds are the same.
fn by_sign(price: f64) -> BasisStatus {
    if price < 0.0 { BasisStatus::AtUpper } else { BasisStatus::AtLower }
}

fn dot(terms: &[Entry], dense: &[f64]) -> f64 {
    terms.iter().fold(0.0, |sum, term| sum + term.value * dense[term.index()])
}

fn spread<T: Copy>(values: &[T], places: &[u32], len: usize, fill: T) -> Vec<T> {
    let mut full = vec![fill; len];
    places.iter().zip(values).for_each(|(&place, &value)| full[place as usize] = value);
    full
}

impl PrimalDual {
    /// Restores an answer of the reduced problem. Without a `point`, the duals are a Farkas certificate. Empty `duals`
    /// count as zero.
    pub fn restore(reduction: &Reduction, point: Option<&[f64]>, duals: &[f64], basis: Option<&Basis>) -> Self {
        let Reduction { problem, rows, columns, shape: (m, n), trail, .. } = reduction;
        let mut prices = match point {
            _ if duals.len() < rows.len() => Vec::new(),
            Some(point) => problem.reduced_costs(point, duals),
            None => problem.matrix().transpose_times(duals).iter().map(|sum| -sum).collect(),
        };
        let mut statuses = basis.cloned().unwrap_or_default();
        for (j, (status, price)) in statuses.columns.iter_mut().zip(&mut prices).enumerate() {
            if *status == BasisStatus::Basic {
                *price = 0.0;
            } else if problem.lower()[j] == problem.upper()[j] {
                *status = by_sign(*price);
            }
        }
        for (i, status) in statuses.rows.iter_mut().enumerate() {
            if *status != BasisStatus::Basic && problem.row_lower()[i] == problem.row_upper()[i] {
                *status = by_sign(duals[i]);
            }
        }
        let mut answer = Self {
            point: spread(point.unwrap_or_default(), columns, *n, 0.0),
            duals: spread(duals, rows, *m, 0.0),
            reduced_costs: spread(&prices, columns, *n, 0.0),
            basis: Basis {
                columns: spread(&statuses.columns, columns, *n, BasisStatus::Basic),
                rows: spread(&statuses.rows, rows, *m, BasisStatus::Basic),
            },
            has_basis: basis.is_some(),
            cost_weight: if point.is_some() { 1.0 } else { 0.0 },
            binding: None,
        };
        trail.steps.iter().rev().for_each(|step| answer.undo(step, trail));
        answer.point.truncate(reduction.given_columns);
        answer
    }

    /// The bound that holds a variable, if it is one of those that were `moved`.
    fn held(&self, status: BasisStatus, price: f64, moved: Sides) -> Option<Side> {
        let status = if self.has_basis || price == 0.0 { status } else { by_sign(price) };
        Side::BOTH.into_iter().find(|&side| moved[side as usize] && status == at(Some(side)))
    }

    /// Makes column `j` basic, and returns the reduced cost that it gives up.
    fn release(&mut self, j: usize) -> f64 {
        self.basis.columns[j] = BasisStatus::Basic;
        std::mem::take(&mut self.reduced_costs[j])
    }

    fn undo(&mut self, step: &Step, trail: &Trail) {
        // The terms may be far larger than what is left of them, so their rounding errors are summed too.
        let solve = |point: &[f64], pivot: Entry, limit: f64, others: Terms| {
            let (high, low) = trail.terms(others).iter().fold((limit, 0.0), |(high, low), term| {
                let product = term.value * point[term.index()];
                let (high, lost) = two_sum(high, -product);
                (high, low + lost - term.value.mul_add(point[term.index()], -product))
            });
            (high + low) / pivot.value
        };
        match *step {
            Step::Fixed { column, value, side, either, cost, entries } => {
                let (j, price) = (column as usize, self.cost_weight * cost - dot(trail.terms(entries), &self.duals));
                (self.point[j], self.reduced_costs[j]) = (value, price);
                self.basis.columns[j] = if either { by_sign(price) } else { at(side) };
            }
            Step::Curved { column, hessian } => {
                self.reduced_costs[column as usize] += self.cost_weight * dot(trail.terms(hessian), &self.point);
            }
            Step::Singleton { row, column, value, moved } => {
                let (i, j) = (row as usize, column as usize);
                if let Some(side) = self.held(self.basis.columns[j], self.reduced_costs[j], moved) {
                    self.duals[i] = self.release(j) / value;
                    self.basis.rows[i] = at(Some(side.times(value)));
                }
            }
            Step::Forcing { row, side, entries } => self.undo_forcing(row as usize, side, trail.terms(entries)),
            Step::Tight { row, side } => {
                if self.basis.rows[row as usize] != BasisStatus::Basic {
                    self.basis.rows[row as usize] = at(Some(side));
                }
            }
            Step::Transfer { row, kept, gone, moved } => {
                let (i, k, j) = (row as usize, kept.index(), gone.index());
                if let Some(side) = self.held(self.basis.columns[k], self.reduced_costs[k], moved) {
                    let change = self.release(k) / kept.value;
                    self.duals[i] += change;
                    self.basis.rows[i] = by_sign(self.duals[i]);
                    self.reduced_costs[j] = -gone.value * change;
                    self.basis.columns[j] = at(Some(side.times(-kept.value / gone.value)));
                }
            }
            Step::Substituted { row, pivot, limit, cost, integer, others, entries } => {
                let (i, j, value) = (row as usize, pivot.index(), solve(&self.point, pivot, limit, others));
                self.point[j] = if integer { value.round() } else { value };
                self.duals[i] = (self.cost_weight * cost - dot(trail.terms(entries), &self.duals)) / pivot.value;
                self.basis.rows[i] = by_sign(self.duals[i]);
                self.release(j);
            }
            Step::Slack { row, pivot, limit, bounds, integer, others } => {
                let (i, j, value) = (row as usize, pivot.index(), solve(&self.point, pivot, limit, others));
                let side = self.held(self.basis.rows[i], self.duals[i], [true; 2]).map(|s| s.times(-pivot.value));
                self.point[j] = match side {
                    Some(side) if self.has_basis && bounds.has(side) => bounds[side],
                    _ => bounds.nearest(if integer { value.round() } else { value }),
                };
                self.reduced_costs[j] = -pivot.value * self.duals[i];
                self.basis.columns[j] = if side.is_some() { at(side) } else { BasisStatus::Basic };
                self.basis.rows[i] = by_sign(self.duals[i]);
            }
            Step::Loose { column, value, side } => {
                (self.point[column as usize], self.basis.columns[column as usize]) = (value, at(side));
                self.binding = None;
            }
            Step::Satisfied { row, pivot, side, limit, integer, others } => {
                let (i, j, needed) = (row as usize, pivot.index(), solve(&self.point, pivot, limit, others));
                let away = side.times(-pivot.value).sign();
                if away * (needed - self.point[j]) > 0.0 {
                    let slack = INFEASIBLE / pivot.value.abs().max(1.0);
                    self.point[j] = if integer { away * (away * needed - slack).ceil() } else { needed };
                    self.release(j);
                    self.basis.rows[i] = at(Some(side));
                    if let Some(previous) = self.binding.replace(i) {
                        self.basis.rows[previous] = BasisStatus::Basic;
                    }
                }
            }
            Step::ParallelRow { kept, gone, factor, moved } => {
                let (kept, gone) = (kept as usize, gone as usize);
                if let Some(side) = self.held(self.basis.rows[kept], self.duals[kept], moved) {
                    self.duals[gone] = std::mem::take(&mut self.duals[kept]) / factor;
                    (self.basis.rows[kept], self.basis.rows[gone]) = (BasisStatus::Basic, at(Some(side.times(factor))));
                }
            }
            Step::Added { .. } => {}
            Step::Merged { kept, gone, factor, kept_bounds, gone_bounds, integer } => {
                self.split([kept as usize, gone as usize], factor, [kept_bounds, gone_bounds], integer);
            }
        }
    }

    /// Gives the row the smallest dual that puts every column's reduced cost on the right side of zero.
    fn undo_forcing(&mut self, i: usize, side: Side, entries: &[Entry]) {
        let (mut dual, mut entering) = (0.0, None);
        for entry in entries {
            self.basis.columns[entry.index()] = at(Some(side.times(-entry.value)));
            let ratio = self.reduced_costs[entry.index()] / entry.value;
            if side.sign() * (ratio - dual) < 0.0 {
                (dual, entering) = (ratio, Some(entry.index()));
            }
        }
        if let Some(j) = entering {
            entries.iter().for_each(|entry| self.reduced_costs[entry.index()] -= entry.value * dual);
            self.release(j);
            (self.duals[i], self.basis.rows[i]) = (dual, at(Some(side)));
        }
    }

    /// Shares a merged column's value out so that at most one of the two lies off its bounds.
    fn split(&mut self, [j, k]: [usize; 2], factor: f64, [kept, gone]: [Interval; 2], integer: [bool; 2]) {
        let (total, status) = (self.point[j], self.basis.columns[j]);
        self.reduced_costs[k] = factor * self.reduced_costs[j];
        if let Some(side) = self.held(status, 0.0, [self.has_basis; 2]) {
            (self.point[j], self.point[k]) = (kept[side], gone[side.times(factor)]);
            self.basis.columns[k] = at(Some(side.times(factor)));
            return;
        }
        let (mut value, anchor) = (gone.anchor().map_or(0.0, |side| gone[side]), gone.anchor());
        let rest = total - factor * value;
        self.basis.columns[k] = at(anchor);
        if status == BasisStatus::Free {
            self.basis.columns[j] = at(kept.anchor());
        }
        if (rest - kept.nearest(rest)).abs() > NEGLIGIBLE * factor.abs().min(1.0) + CANCELLATION * rest.abs() {
            let side = if rest < kept.lower() { Side::Lower } else { Side::Upper };
            value = (total - kept[side]) / factor;
            if integer[1] {
                let away = side.times(factor).sign();
                value = away * (away * value - INFEASIBLE / factor.abs().max(1.0)).ceil();
            }
            value = gone.nearest(value);
            (self.basis.columns[j], self.basis.columns[k]) = (at(Some(side)), BasisStatus::Basic);
        }
        let rest = total - factor * value;
        (self.point[j], self.point[k]) = (kept.nearest(if integer[0] { rest.round() } else { rest }), value);
    }
}
