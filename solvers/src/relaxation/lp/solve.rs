//! Solving the LP so that every verdict that discards points comes with a proof.

use orthant_core::problem::Problem;
use orthant_core::repair::restricted;
use orthant_core::solver::{Basis, BasisStatus, Outcome, Status};

use super::Relaxation;
use crate::engine::Domain;
use crate::relaxation::{Mip, relaxed, solve_continuous};
use crate::simplex::{Limits, LpStatus};

/// The share of the objective by which a proven bound may trail the LP's optimum before the LP is refined.
const BOUND_SHORTFALL: f64 = 1e-6;

/// A node's LP has stalled after this many pivots, and so many more for each row: a cold solve would be quicker.
const STALL_PIVOTS: (u64, u64) = (5000, 20);

/// The passes over the matrix that a solve from scratch is charged, beside its iterations.
const SET_UP_PASSES: u64 = 100;

/// How much a solve does about the LP's errors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Accuracy {
    /// At most this many pivots and no remedy. An optimum within the cutoff comes without a bound.
    Trial(u64),
    /// A trial that adds no delayed rows, so that its optimum may break some.
    Estimate(u64),
    /// Remedies where a proof fails.
    Proven,
    /// Iterative refinement in any case.
    Refined,
}

impl Relaxation {
    /// Solves within the domain's bounds. `Infeasible` and `Cutoff` always come with a [`proof`](Self::proof).
    /// After `Optimal`, only [`bound`](Self::bound) is proven; the simplex's objective is an estimate.
    pub fn solve(&mut self, domain: &mut Domain, accuracy: Accuracy, cutoff: f64, mip: &Mip) -> LpStatus {
        self.load_bounds(domain, mip);
        let start = self.simplex.iterations();
        loop {
            let accuracy = match accuracy {
                Accuracy::Trial(pivots) => Accuracy::Trial(pivots.saturating_sub(self.simplex.iterations() - start)),
                other => other,
            };
            let status = self.solve_present_rows(domain, accuracy, cutoff, mip);
            if matches!(accuracy, Accuracy::Estimate(_)) || !self.add_broken_rows(status, mip) {
                return status;
            }
        }
    }

    fn solve_present_rows(&mut self, domain: &Domain, accuracy: Accuracy, cutoff: f64, mip: &Mip) -> LpStatus {
        let stall = STALL_PIVOTS.0 + STALL_PIVOTS.1 * self.simplex.num_rows() as u64;
        let iterations = match accuracy {
            Accuracy::Trial(pivots) | Accuracy::Estimate(pivots) => pivots.min(stall),
            _ if domain.level() > 0 => stall,
            _ => u64::MAX,
        };
        let (context, is_trial) = (&mip.quiet, matches!(accuracy, Accuracy::Trial(_) | Accuracy::Estimate(_)));
        let no_cutoff = Limits { iterations, ..Limits::NONE };
        let check = |this: &mut Self, status| this.check(status, is_trial, cutoff, domain, mip);

        let mut status = self.simplex.solve_dual(Limits { iterations, cutoff }, context);
        let mut checked = check(self, status);
        if status == LpStatus::Cutoff && checked.is_none() {
            status = self.simplex.solve_dual(no_cutoff, context);
            checked = check(self, status);
        }
        if is_trial {
            return checked.unwrap_or(if status == LpStatus::Optimal { status } else { FAILED });
        }
        if matches!(status, LpStatus::Stopped(_)) && checked.is_none() {
            status = self.solve_cold(mip);
            checked = check(self, status);
        }
        match checked {
            Some(LpStatus::Optimal) if accuracy == Accuracy::Refined => {}
            Some(status) => return status,
            None if matches!(status, LpStatus::Stopped(_)) => return FAILED,
            None => {}
        }
        let mut refined = self.simplex.refine(status, Limits { iterations: stall, ..Limits::NONE }, context);
        if let Some(status) = check(self, refined) {
            return status;
        }
        if status == LpStatus::Optimal && refined != LpStatus::Optimal {
            // The LP is feasible only within the tolerances, so its first answer stands.
            refined = self.simplex.solve_dual(no_cutoff, context);
            if let Some(status) = check(self, refined) {
                return status;
            }
        }
        if refined == LpStatus::Optimal { refined } else { FAILED }
    }

    /// The status that the simplex's answer proves, or `None` if it falls short of its claim.
    fn check(&mut self, status: LpStatus, is_trial: bool, cutoff: f64, domain: &Domain, mip: &Mip) -> Option<LpStatus> {
        let objective = self.simplex.objective();
        self.bound = f64::NEG_INFINITY;
        match status {
            LpStatus::Infeasible => {
                self.duals = self.simplex.farkas();
                self.proves_infeasible(domain, mip).then_some(status)
            }
            LpStatus::Optimal if is_trial && objective <= cutoff => Some(status),
            LpStatus::Optimal | LpStatus::Cutoff => {
                if self.prove_bound(domain, mip) > cutoff {
                    self.write_proof(self.bound - cutoff, domain);
                    return Some(LpStatus::Cutoff);
                }
                let close = objective - self.bound <= BOUND_SHORTFALL * mip.goal.magnitude(objective).max(1.0);
                (status == LpStatus::Optimal && objective <= cutoff && close).then_some(status)
            }
            LpStatus::Stopped(Status::IterationLimit) => is_trial.then_some(status),
            FAILED => None,
            _ => Some(status),
        }
    }

    fn solve_cold(&mut self, mip: &Mip) -> LpStatus {
        let (columns, rows) = (self.simplex.num_columns(), self.simplex.num_rows());
        let slack = Basis { columns: vec![BasisStatus::AtLower; columns], rows: vec![BasisStatus::Basic; rows] };
        self.simplex.set_basis(&slack);
        match self.simplex.solve_dual(Limits::NONE, &mip.quiet) {
            FAILED => self.simplex.solve_primal(Limits::NONE, &mip.quiet),
            status => status,
        }
    }

    /// The LP as it stands, as a problem of its own.
    pub fn problem(&self) -> Problem {
        let (columns, rows) = (self.simplex.num_columns(), self.simplex.num_rows());
        let bounds =
            |range: std::ops::Range<usize>| -> (Vec<_>, Vec<_>) { range.map(|v| self.simplex.bounds(v)).unzip() };
        let mut parts = restricted(&self.base, bounds(0..columns), &self.added);
        let (lower, upper) = bounds(columns..columns + rows);
        (parts.row_lower, parts.row_upper) = (lower.into(), upper.into());
        relaxed(parts)
    }

    /// Counts a solve of `problem` from scratch whose iterations took `work`.
    pub fn charge(&mut self, problem: &Problem, work: u64) {
        self.work += SET_UP_PASSES * size(problem) + work;
    }

    /// The last resort: solves the LP by the full method for linear programs, whose answers are verified, and
    /// sets [`bound`](Self::bound) from its duals.
    pub fn solve_apart(&mut self, domain: &Domain, mip: &Mip) -> Outcome {
        self.add_all_delayed(mip);
        let problem = self.problem();
        let mut outcome = solve_continuous(&problem, &mip.quiet);
        self.charge(&problem, outcome.iterations * size(&problem));
        self.bound = f64::NEG_INFINITY;
        if let Some(duals) = outcome.duals.take() {
            self.duals = duals;
            self.bound_from_duals(domain, mip);
        }
        outcome
    }
}

fn size(problem: &Problem) -> u64 {
    (problem.matrix().num_entries() + problem.num_columns()) as u64
}

const FAILED: LpStatus = LpStatus::Stopped(Status::Numerical);
