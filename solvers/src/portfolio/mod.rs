//! Shares the time among several searches, for problems with schedules, routes or other global constraints.
//!
//! The searches run in rounds and meet only between them, through the incumbent and the bound. Rounds are measured in
//! work, never by the clock, so the same seed and thread count give the same answer unless a time limit intervenes.

mod formulation;
mod members;
mod parameters;
mod repository;
mod rounds;
#[cfg(test)]
mod tests;
mod whole;

use std::time::Duration;

use formulation::Formulation;
use orthant_core::problem::{Construct, Problem};
use orthant_core::solver::{Context, Method, Outcome, Refusal, Search, Status, decomposing};
use parameters::Parameters;
use repository::Repository;

use crate::{guidance, mip};

/// The time that it takes, for each entry of the problem, to complete the last candidate and check the answer. The
/// searches stop that much before the limit, but by no more than this part of it.
const CLOSING_TIME: Duration = Duration::from_nanos(60);
const LONGEST_CLOSING: f64 = 0.2;

/// Solves a problem with integer columns or constraints beyond rows. One without structure goes to branch-and-cut
/// alone.
pub(crate) fn solve(problem: &Problem, search: Search<'_>, context: &Context) -> Result<Outcome, Refusal> {
    let Some(formulation) = Formulation::new(problem, &search, context) else {
        let takes = |construct| construct != Construct::Global;
        return decomposing(&takes, problem, search, context, &mut |problem, search| {
            mip::solve(problem, search, context)
        });
    };
    guidance::check_columns(problem, &search)?;
    let parameters = Parameters::default();
    let mut repository = Repository::new(&formulation, search.hooks, parameters, context);
    repository.start_from(&search.start);
    let members = members::list(&formulation, search.groups, &parameters, context.settings());
    let closing = CLOSING_TIME.mul_f64(formulation.size as f64);
    let earlier = context.derive(problem.sense(), |settings| {
        settings.time_limit = settings.time_limit.map(|limit| limit - closing.min(limit.mul_f64(LONGEST_CLOSING)));
    });
    let summary = rounds::run(members, formulation.size, &mut repository, &parameters, &earlier);
    let (point, bound) = repository.finish()?;
    let status = if summary.status == Status::Optimal && point.is_none() { Status::Infeasible } else { summary.status };
    let mut outcome = Outcome::new(status, Method::BranchAndBound);
    (outcome.point, outcome.bound, outcome.nodes, outcome.iterations) =
        (point, bound, summary.nodes, summary.iterations);
    Ok(outcome)
}
