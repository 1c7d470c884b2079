//! Raises the lower bound, by assuming an objective a little above it and refuting that. The stride doubles while that
//! is easy, and shrinks when it is not.

use orthant_core::problem::Problem;
use orthant_core::solver::Context;

use super::Parameters;
use super::learner::{Learner, Limits, Step};
use super::parameters::{ALLOWANCE_GROWTH, STRIDE_CUT};
use super::proof_search::Exchange;
use crate::subsolver::{Report, Shared, Subsolver};

pub(crate) struct BoundSearch {
    learner: Learner,
    exchange: Exchange,
    stride: f64,
    /// The target in hand, in steps, and the count of conflicts at which it is given up.
    attempt: Option<(f64, u64)>,
    first_allowance: u64,
}

impl BoundSearch {
    pub fn new(problem: &Problem, size: u64, parameters: Parameters, seed: u64) -> Self {
        let learner = Learner::new(problem, size, parameters, seed);
        Self {
            learner,
            exchange: Exchange::default(),
            stride: 0.0,
            attempt: None,
            first_allowance: parameters.bound_conflicts,
        }
    }
}

impl Subsolver for BoundSearch {
    fn name(&self) -> &'static str {
        "lower bound"
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        self.exchange.import(shared, &mut self.learner);
        let work = self.learner.work() + work;
        while let Some((stepped, (least, most))) = self.learner.stepped.zip(self.learner.step_range()) {
            let least = least.max(stepped.steps_to(shared.bound));
            if !least.is_finite() {
                break;
            }
            self.attempt.take_if(|attempt| attempt.0 < least || attempt.0 > most);
            let allowance = self.first_allowance + self.learner.conflicts / ALLOWANCE_GROWTH;
            let next = (least + self.stride).min(((least + most) / 2.0).floor().max(least));
            let (target, conflicts) = *self.attempt.get_or_insert((next, self.learner.conflicts + allowance));
            self.learner.assume(Some(stepped.steps.at_most(target)));
            match self.learner.search(Limits { work, conflicts }, context) {
                Step::Refuted => (self.stride, self.attempt) = (2.0 * (target - least) + 1.0, None),
                Step::Paused if self.learner.conflicts >= conflicts => {
                    (self.stride, self.attempt) = (((target - least) / STRIDE_CUT).floor(), None);
                }
                step => return self.exchange.report(step, &self.learner),
            }
        }
        // An objective without steps or without a floor gives nothing to assume.
        Report { finished: true, ..self.exchange.report(Step::Paused, &self.learner) }
    }
}
