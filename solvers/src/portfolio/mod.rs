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

use formulation::Formulation;
use orthant_core::problem::{Construct, Problem};
use orthant_core::solver::{Context, Method, Outcome, Refusal, Search, Status, decomposing};
use parameters::Parameters;
use repository::Repository;

use crate::{guidance, mip};

/// Solves a problem with integer columns or constraints beyond rows. One without structure goes to branch-and-cut alone.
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
    let members = members::list(&formulation, &parameters, context.settings());
    let summary = rounds::run(members, formulation.size, &mut repository, &parameters, context);
    let (point, bound) = repository.finish()?;
    let status = if summary.status == Status::Optimal && point.is_none() { Status::Infeasible } else { summary.status };
    let mut outcome = Outcome::new(status, Method::BranchAndBound);
    (outcome.point, outcome.bound, outcome.nodes, outcome.iterations) =
        (point, bound, summary.nodes, summary.iterations);
    Ok(outcome)
}
