//! The complete search: clause learning below the incumbent, guided by it, until nothing better is left.

use orthant_core::problem::Problem;
use orthant_core::solver::Context;

use super::Parameters;
use super::descent::Descent;
use super::learner::{Learner, Limits, Step};
use crate::subsolver::{Report, Shared, Subsolver};

pub(crate) struct ProofSearch {
    descent: Descent,
    exchange: Exchange,
}

impl ProofSearch {
    pub fn new(problem: &Problem, size: u64, parameters: Parameters, seed: u64) -> Self {
        Self { descent: Descent::new(problem, size, parameters, seed), exchange: Exchange::default() }
    }
}

impl Subsolver for ProofSearch {
    fn name(&self) -> &'static str {
        "clause learning"
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        self.exchange.import(shared, &mut self.descent.learner);
        let limits = Limits { work: self.descent.learner.work() + work, conflicts: u64::MAX };
        let step = self.descent.next(limits, context);
        self.exchange.report(step, &self.descent.learner)
    }
}

/// Keeps a learner up to date with what is shared, and reports what it has done since the last time.
///
/// The learner takes its own solution as the one to beat only once that is shared, as a lazy row may reject it.
#[derive(Default)]
pub(super) struct Exchange {
    incumbent: Option<f64>,
    lazy_rows: usize,
    /// Whether a solution has been reported and nothing has come back since.
    unanswered: bool,
    work: u64,
    conflicts: u64,
}

impl Exchange {
    pub fn import(&mut self, shared: &Shared, learner: &mut Learner) {
        if let Some(incumbent) = shared.incumbent.as_ref().filter(|it| Some(it.objective) != self.incumbent) {
            learner.require_below(incumbent.objective, false);
            learner.follow(&incumbent.point);
            (self.incumbent, self.unanswered) = (Some(incumbent.objective), false);
        }
        if shared.lazy_rows.len() > self.lazy_rows {
            learner.add_lazy_rows(&shared.lazy_rows);
            (self.lazy_rows, self.unanswered) = (shared.lazy_rows.len(), false);
        }
    }

    pub fn report(&mut self, step: Step, learner: &Learner) -> Report {
        let mut report = Report { bound: learner.bound(), finished: step == Step::Exhausted, ..Report::default() };
        report.work = learner.work() - std::mem::replace(&mut self.work, learner.work());
        report.nodes = learner.conflicts - std::mem::replace(&mut self.conflicts, learner.conflicts);
        if let Step::Solution(point) = step {
            // A solution that was turned down without a reason would only be found again.
            report.finished = std::mem::replace(&mut self.unanswered, true);
            report.candidates.push((0..).zip(point).collect());
        }
        report
    }
}
