//! Looks for ever better solutions. While they come easily it asks each to gain twice as much as the last, so that a
//! poor start is not improved one unit at a time.

use orthant_core::problem::Problem;
use orthant_core::solver::Context;

use super::Parameters;
use super::learner::{Learner, Limits, Step};
use super::parameters::STRIDE_CUT;

pub(super) struct Descent {
    pub learner: Learner,
    /// The steps that the next solution is asked to gain beyond the first.
    stride: f64,
    /// The count of conflicts when the last solution was found.
    found_at: u64,
    parameters: Parameters,
}

impl Descent {
    pub fn new(problem: &Problem, size: u64, parameters: Parameters, seed: u64) -> Self {
        let learner = Learner::new(problem, size, parameters, seed);
        Self { learner, stride: 0.0, found_at: 0, parameters }
    }

    /// The next solution within the learner's objective limit. It never gives [`Step::Refuted`].
    pub fn next(&mut self, limits: Limits, context: &Context) -> Step {
        let patience = self.found_at + self.parameters.easy_conflicts;
        loop {
            let range = self.learner.step_range().filter(|range| self.stride > 1.0 && range.1.is_finite());
            let target = range.map(|(least, most)| (most - self.stride).max(((least + most) / 2.0).floor()));
            self.learner.assume(self.learner.stepped.zip(target).map(|(it, target)| it.steps.at_most(target)));
            let conflicts = if target.is_some() { limits.conflicts.min(patience) } else { limits.conflicts };
            match self.learner.search(Limits { conflicts, ..limits }, context) {
                Step::Solution(point) => {
                    let easy = self.learner.conflicts < patience;
                    self.stride = if easy { 2.0 * self.stride + 1.0 } else { 0.0 };
                    self.found_at = self.learner.conflicts;
                    return Step::Solution(point);
                }
                Step::Refuted => self.stride = (self.stride / STRIDE_CUT).floor(),
                Step::Paused if target.is_some() && self.learner.conflicts >= patience => self.stride = 0.0,
                step => return step,
            }
        }
    }

    /// The best solution that a short search of at most `conflicts` finds, and whether the search was exhausted.
    pub fn best(&mut self, conflicts: u64, context: &Context) -> (Option<Vec<f64>>, bool) {
        let limits =
            Limits { work: self.learner.work() + self.parameters.work_per_entry * self.learner.size, conflicts };
        let mut best = None;
        loop {
            match self.next(limits, context) {
                Step::Solution(point) => {
                    self.learner.require_below(self.learner.problem.objective_at(&point), false);
                    self.learner.follow(&point);
                    best = Some(point);
                }
                step => return (best, step == Step::Exhausted),
            }
        }
    }
}
