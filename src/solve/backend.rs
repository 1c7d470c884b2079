//! Calls to backends. Each gets only the constructs that it takes.

use orthant_core::solver::decomposing;
use orthant_core::verify::{self, Fault};
use orthant_solvers::require_convex;

use crate::solver::{Context, GuidedSearch, Outcome, Refusal, Search, Solver};
use crate::{Builtin, Method, Problem, Status};

/// Solves with no guidance.
pub(crate) fn solve(solver: &dyn Solver, problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
    let takes = |construct| solver.takes(construct);
    decomposing(&takes, problem, Search::default(), context, &mut |problem, _| solver.solve(problem, context))
}

/// Runs the built-in search.
pub(super) fn search(problem: &Problem, search: Search<'_>, context: &Context) -> Result<Outcome, Refusal> {
    let takes = |construct| Builtin.takes(construct);
    decomposing(&takes, problem, search, context, &mut |problem, search| Builtin.search(problem, search, context))
}

/// Solves with an outside backend. An answer that fails its check claims nothing, and leaves the reason in `fault`.
pub(super) fn verified(
    solver: &dyn Solver,
    problem: &Problem,
    context: &Context,
    fault: &mut Option<Fault>,
) -> Result<Outcome, Refusal> {
    decomposing(&|construct| solver.takes(construct), problem, Search::default(), context, &mut |problem, _| {
        // A backend cannot be relied on to refuse an objective for which its optimum would be only a local one.
        if let Some(limit) = require_convex(problem, context)? {
            return Ok(Outcome::new(limit, Method::External));
        }
        let mut outcome = solver.solve(problem, context)?;
        let shape = (problem.num_columns(), problem.num_rows());
        outcome.basis.take_if(|basis| (basis.columns.len(), basis.rows.len()) != shape);
        *fault = verify::outcome(problem, &outcome).err();
        Ok(if fault.is_some() { Outcome::new(Status::Numerical, outcome.method) } else { outcome })
    })
}
