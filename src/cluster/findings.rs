//! What all ranks together have found out about one problem, and its checkpoint.

use std::time::Duration;

use orthant_core::tolerance::DUALITY_GAP;
use orthant_core::verify;

use super::checkpoint::{Entry, Fingerprint, Journal};
use super::message::Limits;
use crate::solver::{Context, Outcome};
use crate::{Method, Problem, Status};

/// After a checkpoint is written, the next waits for this many times as long as that took.
const WRITING_REST: u32 = 4;

pub(super) struct Findings<'a> {
    problem: &'a Problem,
    context: &'a Context,
    journal: &'a mut Journal,
    fingerprint: Fingerprint,
    /// The best point, which has passed its check on rank 0, after its minimised objective.
    pub best: Option<(f64, Vec<f64>)>,
    bound: f64,
    is_saved: bool,
    save_at: Duration,
}

impl<'a> Findings<'a> {
    pub fn new(problem: &'a Problem, fingerprint: Fingerprint, journal: &'a mut Journal, context: &'a Context) -> Self {
        let (best, bound, save_at) = (None, f64::NEG_INFINITY, Duration::ZERO);
        Self { problem, context, journal, fingerprint, best, bound, is_saved: true, save_at }
    }

    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.0)
    }

    /// Keeps `point` if it is feasible and the best so far, and says whether it did.
    pub fn offer(&mut self, point: &[f64]) -> bool {
        let objective = self.problem.objective_at(point);
        let improves =
            self.objective().is_none_or(|best| objective < best) && verify::point(self.problem, point).is_ok();
        if improves {
            (self.best, self.is_saved) = (Some((objective, point.to_vec())), false);
        }
        improves
    }

    /// Whether the best point shows a search's `bound` to be wrong.
    pub fn refutes(&self, bound: f64) -> bool {
        let size = |best: f64| best.abs().max((best - self.problem.offset()).abs()).max(1.0);
        let slack = |best: f64| self.context.settings().absolute_gap + DUALITY_GAP * size(best);
        self.objective().is_some_and(|best| bound > best + slack(best))
    }

    /// Takes in a bound on the whole problem, and says whether it is the best so far.
    pub fn raise(&mut self, bound: f64) -> bool {
        let rises = bound > self.bound() && bound.is_finite() && !self.refutes(bound);
        if rises {
            self.bound = bound;
        }
        rises
    }

    pub fn bound(&self) -> f64 {
        if self.refutes(self.bound) { f64::NEG_INFINITY } else { self.bound.min(self.objective().unwrap_or(f64::MAX)) }
    }

    /// An outcome with the best point and bound.
    pub fn outcome(&self, status: Status) -> Outcome {
        let mut outcome = Outcome::new(status, Method::BranchAndBound);
        (outcome.point, outcome.bound) = (self.best.clone().map(|best| best.1), self.bound());
        outcome
    }

    /// Writes a new best point, unless writing would then take much of rank 0's time.
    pub fn save_if_due(&mut self) {
        if !self.is_saved
            && self.journal.is_kept()
            && let began = self.context.elapsed()
            && began >= self.save_at
        {
            self.save(&self.outcome(Status::Interrupted));
            let ended = self.context.elapsed();
            self.save_at = ended + WRITING_REST * (ended - began);
        }
    }

    pub fn save(&mut self, outcome: &Outcome) {
        let limits = Limits::of(self.context.settings());
        self.journal.record(Entry { problem: self.fingerprint, limits, outcome: outcome.clone() });
        self.is_saved = true;
    }
}
