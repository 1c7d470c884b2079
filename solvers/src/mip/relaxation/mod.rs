//! The LP of a search: the problem's rows, a row for each indicator, then cuts and lazy rows.
//!
//! An indicator's row is free until its literal holds. Every other row is valid everywhere.

mod added;
mod proof;
mod warm_start;

use orthant_core::problem::{Problem, Row};
use orthant_core::solver::{Basis, BasisStatus, Context, Status};

use added::Slot;
pub(super) use warm_start::WarmStart;

use super::model::{Model, bounds_of, restricted};
use crate::engine::tolerance::FEASIBLE;
use crate::engine::{Bound, Domain, Proof};
use crate::simplex::{Limits, LpStatus, Simplex};

#[derive(Clone)]
pub(super) struct Relaxation {
    pub simplex: Simplex,
    /// The problem with its indicators' rows.
    pub base: Problem,
    /// The rows after those of `base`.
    pub added: Vec<Row>,
    slots: Vec<Slot>,
    /// The last proof of infeasibility or of a bound above the limit.
    pub proof: Proof,
    dense: Vec<f64>,
    duals: Vec<f64>,
    work: u64,
}

impl Relaxation {
    pub fn new(problem: &Problem) -> Self {
        let free = |row: &Row| Row { terms: row.terms.clone(), lower: f64::NEG_INFINITY, upper: f64::INFINITY };
        let rows: Vec<Row> = problem.logic().indicators.iter().map(|indicator| free(&indicator.row)).collect();
        let base = restricted(problem, bounds_of(problem), &rows).into_problem();
        Self {
            simplex: Simplex::new(&base),
            base,
            added: Vec::new(),
            slots: Vec::new(),
            proof: Proof::default(),
            dense: Vec::new(),
            duals: Vec::new(),
            work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.work + self.simplex.work()
    }

    /// Gives the LP the domain's bounds and the indicator rows that they switch on.
    pub fn load_bounds(&mut self, domain: &mut Domain, model: &Model) {
        let simplex = &mut self.simplex;
        let mut set = |variable: usize, bounds: (f64, f64)| {
            if simplex.bounds(variable) != bounds {
                simplex.set_bounds(variable, bounds.0, bounds.1);
            }
        };
        domain.drain_touched(|domain, j| {
            if model.discrete[j] {
                set(j, (domain.lower(j), domain.upper(j)));
            }
        });
        let first = model.problem.num_columns() + model.problem.num_rows();
        for (k, indicator) in model.problem.logic().indicators.iter().enumerate() {
            let binds = domain.holds(Bound::of_literal(indicator.when));
            let Row { lower, upper, .. } = indicator.row;
            set(first + k, if binds { (lower, upper) } else { (f64::NEG_INFINITY, f64::INFINITY) });
        }
    }

    /// Gives the LP the global bounds of continuous columns that `point` breaks, and says whether there were any.
    /// The others stay out, so that solutions do not rest on bounds that carry the tolerances of propagation.
    pub fn enforce_global_bounds(&mut self, point: &[f64], domain: &Domain, model: &Model) -> bool {
        let mut any = false;
        for (j, &value) in point.iter().enumerate().filter(|entry| !model.discrete[entry.0]) {
            let ((lower, upper), (least, most)) = (domain.global_bounds(j), self.simplex.bounds(j));
            let margin = 100.0 * FEASIBLE * value.abs().max(1.0);
            let bounds =
                (if value < lower - margin { lower } else { least }, if value > upper + margin { upper } else { most });
            any |= bounds != (least, most);
            self.simplex.set_bounds(j, bounds.0, bounds.1);
        }
        any
    }

    /// Solves within the domain's bounds. `Infeasible` and `Cutoff` come with a checked [`proof`](Self::proof), or
    /// were found a second time from scratch.
    pub fn solve(&mut self, domain: &mut Domain, limits: Limits, model: &Model) -> LpStatus {
        self.load_bounds(domain, model);
        // A node's LP that takes longer than a cold solve would has stalled.
        let patience = if domain.level() > 0 { 5000 + 20 * self.simplex.num_rows() as u64 } else { u64::MAX };
        let mut status =
            self.simplex.solve_dual(Limits { iterations: limits.iterations.min(patience), ..limits }, &model.quiet);
        if status == LpStatus::Cutoff && !self.prove(status, limits.cutoff, domain, model) {
            status = self.simplex.solve_dual(Limits { cutoff: f64::INFINITY, ..limits }, &model.quiet);
        }
        let doubtful = match status {
            LpStatus::Infeasible => !self.prove(status, limits.cutoff, domain, model),
            LpStatus::Stopped(Status::IterationLimit) => limits.iterations == u64::MAX,
            _ => status == LpStatus::Stopped(Status::Numerical),
        };
        if doubtful && limits.iterations != u64::MAX {
            return LpStatus::Stopped(Status::Numerical);
        }
        if doubtful {
            status = self.solve_afresh(&model.quiet);
            if status == LpStatus::Infeasible {
                self.prove(status, limits.cutoff, domain, model);
            }
        }
        if status == LpStatus::Optimal && self.simplex.objective() > limits.cutoff {
            self.prove(LpStatus::Cutoff, limits.cutoff, domain, model);
            return LpStatus::Cutoff;
        }
        status
    }

    fn solve_afresh(&mut self, context: &Context) -> LpStatus {
        let (columns, rows) = (self.simplex.num_columns(), self.simplex.num_rows());
        let slack = Basis { columns: vec![BasisStatus::AtLower; columns], rows: vec![BasisStatus::Basic; rows] };
        self.simplex.set_basis(&slack);
        match self.simplex.solve_dual(Limits::NONE, context) {
            LpStatus::Stopped(Status::Numerical) => self.simplex.solve_primal(Limits::NONE, context),
            status => status,
        }
    }
}
