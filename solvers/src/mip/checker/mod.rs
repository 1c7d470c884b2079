//! The one way from a candidate to an incumbent.
//!
//! A point is restored to the problem as given, rounded to exact integers, re-solved if that moved it, verified, and
//! shown to the user's lazy rows. Only then is it kept. The checker lives on the thread that started the solve.

mod callbacks;
mod outer;
mod pool;
mod postsolve;

use callbacks::Callbacks;
use orthant_core::problem::{Problem, Row};
use orthant_core::solver::{Context, Outcome, Status};
use orthant_core::{repair, verify};
pub(super) use outer::OuterApproximation;
pub(super) use pool::SolutionPool;
use postsolve::PostsolveStack;

use crate::engine::tolerance::FEASIBLE;
use crate::relaxation::{hash, resolve};

/// What the checker made of a candidate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// Its integer values allow this objective, and the incumbent is at least as good.
    Feasible(f64),
    /// The same, and they allow no better.
    Optimal(f64),
    /// Its integer values allow no solution.
    Infeasible,
    /// There are new rows to take into account.
    NewRows,
    /// It is no solution, but that proves nothing.
    Failed,
}

/// Where a candidate comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Heuristic,
    /// A node's LP. With cones or a quadratic objective, the bound there is made exact too.
    LpOptimum,
    /// The same at a node with nothing left to branch on, so the best point with these choices is asked for.
    Leaf,
}

pub(super) struct Checker<'a> {
    pub problem: &'a Problem,
    pub context: &'a Context,
    pub pool: SolutionPool,
    pub postsolve: PostsolveStack,
    pub callbacks: Callbacks<'a>,
    pub outer: Option<OuterApproximation>,
    /// Every row that the search must add: the lazy ones and the first tangents.
    pub rows: Vec<Row>,
    /// Further tangents in the searched columns, which the search takes and may later drop.
    pub tangents: Vec<Row>,
    /// The last continuous problem's answer, if there are tangents to be had from it.
    pub resolved: Option<Outcome>,
    /// The constant that the log adds to the objective.
    pub offset: f64,
    /// Whether every incumbent has its continuous part re-solved, which clears it of what tolerances allowed.
    pub always_resolves: bool,
    /// The least objective of a point from a presolved problem that owed its existence to the tolerances. Presolve may
    /// have removed true points in its favour.
    pub doubtful: f64,
    pub iterations: u64,
}

/// Whether a problem needs an [`OuterApproximation`].
pub(super) fn is_curved(problem: &Problem) -> bool {
    problem.hessian().is_some() || !problem.cones().is_empty()
}

impl<'a> Checker<'a> {
    pub fn new(problem: &'a Problem, context: &'a Context) -> Self {
        Self {
            problem,
            context,
            pool: SolutionPool::new(1, Vec::new()),
            postsolve: PostsolveStack::default(),
            callbacks: Callbacks::default(),
            outer: None,
            rows: Vec::new(),
            tangents: Vec::new(),
            resolved: None,
            offset: 0.0,
            always_resolves: false,
            doubtful: f64::INFINITY,
            iterations: 0,
        }
    }

    /// An objective in the user's own sense, with its constant.
    pub fn as_written(&self, objective: f64) -> f64 {
        self.problem.sense().sign() * (objective + self.offset)
    }

    /// The incumbent in the searched columns. It need not be feasible there.
    pub fn reduced_incumbent(&self) -> Option<Vec<f64>> {
        let mut point = self.pool.best()?.1.to_vec();
        self.outer.iter().for_each(|outer| outer.extend(&mut point));
        Some(self.postsolve.reduce_point(point))
    }

    /// Judges a point of the searched problem.
    pub fn judge(&mut self, point: &[f64], source: Source) -> Verdict {
        let (is_lp_optimum, is_leaf) = (source != Source::Heuristic, source == Source::Leaf);
        let mut point = point.to_vec();
        let mut moved = self.postsolve.0.last().is_some_and(|last| repair::round(last.problem(), &mut point));
        let extended = self.postsolve.restore_point(&point);
        let mut point = extended[..self.problem.num_columns()].to_vec();
        moved |= repair::round(self.problem, &mut point);
        let Some(mut outer) = self.outer.take() else { return self.admit(&mut point, moved || is_leaf) };

        // The first visit to an integer assignment solves its continuous problem; later ones refine the tangents.
        let (choices, before) = (self.hash_of_choices(&point), self.pool.threshold());
        let mut visit = outer.visits.remove(&choices).unwrap_or_default();
        self.resolved = None;
        let verdict = match visit.is_due(is_lp_optimum) {
            true => self.admit(&mut point, true),
            // Any other point with these choices could only be better by leaning on a tolerance.
            false if !visit.is_settled() && self.is_feasible(&point) => self.admit(&mut point, false),
            false => Verdict::Failed,
        };
        let (solved, mut tangents) = (self.resolved.take(), Vec::new());
        if let Some(outcome) = solved.filter(|_| is_lp_optimum || self.pool.threshold() < before) {
            outer.certify(&outcome, &mut tangents);
        }
        let mut verdict = visit.sharpen(verdict);
        if is_lp_optimum && visit.allows_round() {
            let removes = |row: &Row| row.lower - row.activity(&extended) > FEASIBLE;
            if !tangents.iter().any(removes) {
                outer.separate(&extended, true, &mut tangents);
            }
            verdict = if tangents.iter().any(removes) { Verdict::NewRows } else { verdict };
        }
        self.tangents.extend(tangents.iter().map(|row| self.postsolve.reduce_row(row)));
        outer.visits.insert(choices, visit);
        self.outer = Some(outer);
        verdict
    }

    fn hash_of_choices(&self, point: &[f64]) -> u64 {
        let integers = point.iter().zip(self.problem.integer()).filter(|entry| *entry.1).map(|entry| entry.0.to_bits());
        hash(integers.chain(repair::switched_columns(self.problem).map(|j| u64::from(point[j] == 0.0))))
    }

    /// Judges a rounded point of the problem as given, and replaces it by the feasible one that comes of it.
    pub fn admit(&mut self, point: &mut Vec<f64>, must_resolve: bool) -> Verdict {
        let feasible = self.is_feasible(point);
        let mut verdict: fn(f64) -> Verdict = Verdict::Feasible;
        if must_resolve || !feasible || self.always_resolves && self.problem.objective_at(point) < self.pool.threshold()
        {
            let outcome = resolve(self.problem, point, &self.callbacks.lazy_rows, self.context);
            self.iterations += outcome.iterations;
            self.resolved = is_curved(self.problem).then(|| outcome.clone());
            match outcome.point.filter(|point| self.is_feasible(point)) {
                Some(best) if outcome.status == Status::Optimal => (*point, verdict) = (best, Verdict::Optimal),
                Some(other) if !feasible => *point = other,
                // The point may pass the check and yet owe its existence to the tolerances.
                _ if outcome.status == Status::Infeasible => {
                    if feasible && !self.postsolve.0.is_empty() {
                        self.doubtful = self.doubtful.min(self.problem.objective_at(point));
                    }
                    return Verdict::Infeasible;
                }
                _ if feasible => {}
                _ => return Verdict::Failed,
            }
        }
        let objective = self.problem.objective_at(point);
        if self.pool.wants(objective, point) {
            if self.breaks_lazy_rows(point) {
                return Verdict::NewRows;
            }
            if self.pool.insert(objective, point.clone()) {
                self.callbacks.hooks.iter_mut().for_each(|hooks| hooks.incumbent(point));
                self.context.log(format_args!("new incumbent {:.10e}", self.as_written(objective)));
            }
        }
        verdict(objective)
    }

    /// Whether a point obeys the problem as given and the lazy rows so far.
    pub fn is_feasible(&self, point: &[f64]) -> bool {
        verify::point(self.problem, point).is_ok()
            && self.callbacks.lazy_rows.iter().all(|row| verify::row_holds(row, point))
    }

    /// Asks the user about a feasible point, and records the rows that it breaks.
    pub fn breaks_lazy_rows(&mut self, point: &[f64]) -> bool {
        let known = self.callbacks.lazy_rows.len();
        let rejected = self.callbacks.reject(point);
        self.rows.extend_from_slice(&self.callbacks.lazy_rows[known..]);
        rejected
    }

    /// The user's cuts and the tangents that cut off a fractional point, in the searched columns.
    pub fn cuts(&mut self, point: &[f64]) -> Vec<Row> {
        let point = self.postsolve.restore_point(point);
        let mut rows = self.callbacks.cuts(&point[..self.problem.num_columns()], self.context);
        self.outer.iter().for_each(|outer| outer.separate(&point, false, &mut rows));
        rows.iter().take_while(|_| self.context.stop().is_none()).map(|row| self.postsolve.reduce_row(row)).collect()
    }
}
