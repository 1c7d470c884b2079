//! A search of nodes that another process hands out from its tree.

use orthant_core::problem::Row;
use orthant_core::solver::peers::SharedTree;
use orthant_core::solver::{Context, Method, Outcome, SearchHooks, Status};

use super::checker::Checker;
use super::run::{Carryover, Run};
use super::search::{Ending, Parameters, Tree};
use crate::relaxation::{Goal, Mip, Pseudocosts};

/// The share of the gap that a helper may use. The leader's check can leave its incumbent a little worse than the
/// helper's, and what the helper gave up must still lie within the gap of that.
const GAP_SHARE: f64 = 0.99;

/// The most observations that one of the leader's pseudocosts counts as.
const MOST_OBSERVATIONS: u32 = 8;

/// Works on `tree` through the peers of `hooks` until `context` says to stop. The outcome has only a status and counts.
pub fn help(tree: SharedTree, hooks: &mut dyn SearchHooks, context: &Context) -> Outcome {
    let SharedTree { problem, implied, bounds, cuts, gains, first_bound, root_bound, offset, constant } = tree;
    let context = context.derive(problem.sense(), |settings| {
        (settings.gap, settings.absolute_gap) = (GAP_SHARE * settings.gap, GAP_SHARE * settings.absolute_gap);
    });
    let mut pseudocosts = Pseudocosts::new(problem.num_columns());
    for (side, gain, count) in gains {
        (0..count.min(MOST_OBSERVATIONS)).for_each(|_| pseudocosts.observe_gain(side, gain));
    }
    let cuts = cuts.into_iter().map(|(terms, lower, upper)| Row { terms, lower, upper }).collect();
    let carryover = Carryover { pseudocosts: Some(pseudocosts), cuts, ..Carryover::default() };

    let (goal, parameters) = (Goal { offset, constant, ..Goal::new(&context) }, Parameters::default());
    let mut checker = Checker { offset, ..Checker::new(&problem, &context) };
    checker.callbacks.hooks = Some(hooks);
    let mut run = Run::new(&goal, &parameters, &context);
    (run.summary.bound, run.summary.first_bound) = (root_bound, first_bound);
    let mip = Mip::new(problem.clone(), &implied, &goal, None, &context);
    let status = match Tree::new(mip, carryover, &mut checker, &mut run, false).within(bounds).search_given() {
        Ending::Done(limit) if limit.is_limit() => limit,
        _ => Status::Numerical,
    };
    let mut outcome = Outcome::new(status, Method::BranchAndBound);
    (outcome.nodes, outcome.iterations) = (run.summary.nodes, run.summary.iterations + checker.iterations);
    outcome
}
