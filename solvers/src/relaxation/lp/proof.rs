//! Bounds that hold whatever the LP's error (Neumaier and Shcherbina).
//!
//! For any row multipliers `y`, the objective is at least `yᵀb + Σ min dⱼxⱼ` with `d = c − Aᵀy`, each minimum taken
//! within the node's bounds. The LP only supplies `y`; the sums use the unscaled data, less their own rounding error.
//! With `c = 0`, a positive bound proves infeasibility.

use orthant_core::tolerance::{HUGE, ROUNDING};

use super::Relaxation;
use crate::engine::tolerance::{LARGEST_DERIVED, NEGLIGIBLE};
use crate::engine::{Bound, Domain, Term};
use crate::relaxation::Mip;

/// The share of a sum's size that storing the data and multipliers as floats can leave of an exact zero.
const FLOAT_NOISE: f64 = 16.0 * f64::EPSILON;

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
    /// Sets [`bound`](Self::bound) from the simplex's duals, and returns it.
    pub fn prove_bound(&mut self, domain: &Domain, mip: &Mip) -> f64 {
        self.simplex.write_duals(&mut self.duals);
        self.bound_from_duals(domain, mip)
    }

    pub(super) fn bound_from_duals(&mut self, domain: &Domain, mip: &Mip) -> f64 {
        self.reduced.clear();
        self.reduced.extend(self.base.cost().iter().map(|&value| RunningSum { value, size: value.abs() }));
        let mut total = self.sum_rows(mip);
        self.sum_columns(&mut total, domain, true);
        let offset = self.base.offset();
        // `max` turns the NaN of an overflow into no bound.
        self.bound = (total.value + offset - f64::EPSILON * (total.size + offset.abs())).max(f64::NEG_INFINITY);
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
        self.sum_columns(&mut total, domain, false);
        let excess = total.value - FLOAT_NOISE * total.size - margin;
        if excess > 0.0 {
            self.write_proof(excess, domain);
        }
        excess > 0.0
    }

    /// Subtracts `Aᵀy` from the reduced costs and returns `yᵀb`. A multiplier without a limit counts as zero.
    fn sum_rows(&mut self, mip: &Mip) -> RunningSum {
        let (columns, rows) = (self.base.num_columns(), self.base.matrix().rows());
        let mut total = RunningSum::default();
        self.proof.guards.clear();
        for (i, &dual) in self.duals.iter().enumerate().filter(|(_, dual)| **dual != 0.0) {
            let (lower, upper) = self.simplex.bounds(columns + i);
            let limit = if dual > 0.0 { lower } else { upper };
            if limit.abs() >= HUGE {
                continue;
            }
            total.add(dual * limit);
            if let Some(k) = i.checked_sub(self.base.num_rows()) {
                self.added[k].terms.iter().for_each(|&(j, value)| self.reduced[j as usize].add(-dual * value));
                self.work += self.added[k].terms.len() as u64;
            } else {
                rows.get(i).iter().for_each(|(j, value)| self.reduced[j].add(-dual * value));
                self.work += rows.get(i).len() as u64;
                let indicator = i.checked_sub(mip.problem.num_rows()).map(|k| &mip.problem.logic().indicators[k]);
                self.proof.guards.extend(indicator.map(|indicator| Bound::of_literal(indicator.when)));
            }
        }
        self.work += (2 * columns + self.duals.len()) as u64;
        total
    }

    /// Adds the least value of each `dⱼxⱼ`.
    ///
    /// No floating-point `y` makes the reduced cost of a basic column exactly zero. One that is only the rounding
    /// of its own terms is therefore taken at the LP's point, or next to zero, instead of at a distant or absent bound.
    fn sum_columns(&mut self, total: &mut RunningSum, domain: &Domain, at_point: bool) {
        for (j, reduced) in self.reduced.iter_mut().enumerate() {
            let RunningSum { value, size } = *reduced;
            let mut least = if value > 0.0 { domain.lower(j) } else { domain.upper(j) };
            if value.abs() <= size * if least.is_finite() { FLOAT_NOISE } else { ROUNDING } {
                least = domain.clamp(j, if at_point { self.simplex.value(j) } else { 0.0 });
                reduced.value = 0.0;
            }
            if least != 0.0 {
                total.add(value * least);
                total.size += size * least.abs();
            }
        }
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
