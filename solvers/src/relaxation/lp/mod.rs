//! The LP of a search: the problem's rows but for the delayed ones, a row for each indicator, then the added rows.
//!
//! An indicator's row is free until its literal holds. Every other row is valid everywhere.

mod added;
mod delayed;
mod proof;
mod solve;
mod volume;
mod warm_start;

use std::sync::Arc;

use orthant_core::problem::{Problem, Row};
use orthant_core::repair::restricted;

use added::Slot;
use delayed::DelayedRows;
pub(crate) use proof::Price;
use proof::RunningSum;
pub(crate) use solve::Accuracy;
pub(crate) use volume::Switch;
pub(crate) use warm_start::WarmStart;

use super::{Mip, bounds_of};
use crate::engine::tolerance::FEASIBLE;
use crate::engine::{Bound, Domain, Proof};
use crate::simplex::Simplex;

/// The share of a continuous column's value by which it must break a global bound for the LP to be given that bound.
const CLEAR_BREACH: f64 = 100.0 * FEASIBLE;

#[derive(Clone)]
pub(crate) struct Relaxation {
    pub simplex: Simplex,
    /// The problem without its delayed rows, and with its indicators' rows.
    pub base: Problem,
    /// The rows after those of `base`.
    pub added: Vec<Row>,
    slots: Vec<Slot>,
    delayed: Arc<DelayedRows>,
    /// The last proof of infeasibility or of a bound above the limit.
    pub proof: Proof,
    /// What the last solve proved of the objective; `-∞` if nothing.
    pub bound: f64,
    /// The reduced costs behind the last bound or proof.
    reduced: Vec<RunningSum>,
    duals: Vec<f64>,
    work: u64,
}

impl Relaxation {
    pub fn new(problem: &Problem, seed: u64) -> Self {
        let free = |row: &Row| Row { terms: row.terms.clone(), lower: f64::NEG_INFINITY, upper: f64::INFINITY };
        let rows: Vec<Row> = problem.logic().indicators.iter().map(|indicator| free(&indicator.row)).collect();
        let delayed = DelayedRows::find(problem);
        let base = restricted(&delayed.leave_out(problem), bounds_of(problem), &rows).into_problem();
        let mut simplex = Simplex::new(&base);
        simplex.set_seed(seed);
        Self {
            simplex,
            base,
            added: Vec::new(),
            slots: Vec::new(),
            delayed: Arc::new(delayed),
            proof: Proof::default(),
            bound: f64::NEG_INFINITY,
            reduced: Vec::new(),
            duals: Vec::new(),
            work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.work + self.simplex.work()
    }

    /// Gives the LP the domain's bounds and the indicator rows that they switch on.
    pub fn load_bounds(&mut self, domain: &mut Domain, mip: &Mip) {
        let first = self.first_added() - mip.problem.logic().indicators.len();
        let simplex = &mut self.simplex;
        let mut set = |variable: usize, bounds: (f64, f64)| {
            if simplex.bounds(variable) != bounds {
                simplex.set_bounds(variable, bounds.0, bounds.1);
            }
        };
        domain.drain_touched(|domain, j| {
            if mip.discrete[j] {
                set(j, (domain.lower(j), domain.upper(j)));
            } else if self.delayed.switched[j] {
                // A closed switch then needs none of its rows.
                let (own, value) = ((mip.problem.lower()[j], mip.problem.upper()[j]), domain.lower(j));
                let is_at_rest = domain.is_fixed(j) && (value == own.0 || value == own.1);
                set(j, if is_at_rest { (value, value) } else { own });
            }
        });
        for (k, indicator) in mip.problem.logic().indicators.iter().enumerate() {
            let binds = domain.holds(Bound::of_literal(indicator.when));
            let Row { lower, upper, .. } = indicator.row;
            set(first + k, if binds { (lower, upper) } else { (f64::NEG_INFINITY, f64::INFINITY) });
        }
    }

    /// Gives the LP the global bounds of continuous columns that `point` breaks, and says whether there were any.
    /// The others stay out, so that solutions do not rest on bounds that carry the tolerances of propagation.
    pub fn enforce_global_bounds(&mut self, point: &[f64], domain: &Domain, mip: &Mip) -> bool {
        let mut any = false;
        for (j, &value) in point.iter().enumerate().filter(|&(j, _)| !mip.discrete[j] && !self.delayed.switched[j]) {
            let ((lower, upper), (least, most)) = (domain.global_bounds(j), self.simplex.bounds(j));
            let margin = CLEAR_BREACH * value.abs().max(1.0);
            let bounds =
                (if value < lower - margin { lower } else { least }, if value > upper + margin { upper } else { most });
            any |= bounds != (least, most);
            self.simplex.set_bounds(j, bounds.0, bounds.1);
        }
        any
    }
}
