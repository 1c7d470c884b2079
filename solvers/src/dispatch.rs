//! Sends a problem to the backend that suits it, and checks what comes back.

use orthant_core::problem::{Construct, Problem};
use orthant_core::solver::{Basis, Context, GuidedSearch, Method, Outcome, Refusal, Search, Solver, Status, WarmStart};
use orthant_core::verify;

use crate::convexity::require_convex;
use crate::{lp, network, portfolio, presolve};

/// The built-in backends, chosen by [`Method`] and the problem's structure.
#[derive(Clone, Copy, Debug, Default)]
pub struct Builtin;

impl Solver for Builtin {
    fn takes(&self, _: Construct) -> bool {
        true
    }

    fn solve(&self, problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
        solve(problem, None, Search::default(), context)
    }
}

impl WarmStart for Builtin {
    fn solve_from(&self, problem: &Problem, basis: &Basis, context: &Context) -> Result<Outcome, Refusal> {
        if (basis.rows.len(), basis.columns.len()) != (problem.num_rows(), problem.num_columns()) {
            return Err(Refusal::new("the starting basis has another shape than the problem"));
        }
        solve(problem, Some(basis), Search::default(), context)
    }
}

impl GuidedSearch for Builtin {
    fn search(&self, problem: &Problem, search: Search<'_>, context: &Context) -> Result<Outcome, Refusal> {
        solve(problem, None, search, context)
    }
}

/// Every solve: the refusals, the move to the origin, a backend, and the check of its answer.
fn solve(problem: &Problem, basis: Option<&Basis>, search: Search<'_>, context: &Context) -> Result<Outcome, Refusal> {
    let method = context.settings().method;
    if method == Method::External {
        return Err(Refusal::new("`Method::External` is not a built-in method"));
    }
    if problem.hessian().is_some() && cfg!(not(feature = "ipm")) {
        return Err(Refusal::new("a quadratic objective needs orthant's cargo feature `ipm`"));
    }
    if let Some(limit) = require_convex(problem, context)? {
        let usual = if problem.is_discrete() { Method::BranchAndBound } else { Method::InteriorPoint };
        return Ok(Outcome::new(limit, usual));
    }
    if !problem.cones().is_empty() && cfg!(not(feature = "ipm")) {
        return Err(Refusal::new(
            "a convex constraint, which is a second-order cone, needs orthant's cargo feature `ipm`",
        ));
    }
    let can_repeat = !problem.is_discrete() && !is_guided(&search);
    let mut is_moved = false;
    let outcome = presolve::at_origin(problem, search, |moved, search| {
        is_moved = !std::ptr::eq(moved, problem);
        by_backend(moved, basis, search, context).map(|outcome| checked(moved, outcome, context))
    })?;
    if !is_moved {
        return Ok(outcome);
    }
    // Moving rounds the limits, so a certificate may hold for the moved problem alone.
    let outcome = checked(problem, outcome, context);
    if outcome.status == Status::Numerical && can_repeat {
        return by_backend(problem, basis, Search::default(), context).map(|again| checked(problem, again, context));
    }
    Ok(outcome)
}

/// Whether only a search can do what `search` asks. A start alone is a hint, which other methods may ignore.
fn is_guided(search: &Search<'_>) -> bool {
    search.hooks.is_some() || search.runners_up > 0
}

fn by_backend(
    problem: &Problem,
    basis: Option<&Basis>,
    search: Search<'_>,
    context: &Context,
) -> Result<Outcome, Refusal> {
    let (method, continuous) = (context.settings().method, problem.is_continuous());
    if is_guided(&search) {
        return portfolio::solve(problem, search, context);
    }
    #[cfg(feature = "ipm")]
    if !continuous && !problem.is_discrete() && !matches!(method, Method::Network | Method::BranchAndBound) {
        use crate::ipm::conic::{self, Precision};
        return match method {
            Method::Auto | Method::InteriorPoint => Ok(conic::solve(problem, Precision::Fine, context)),
            _ => Err(Refusal::new("the simplex method takes no second-order cone; use the interior-point method")),
        };
    }
    match method {
        Method::Network => return network::solve(problem, context),
        Method::Auto if basis.is_none() || !continuous => match network::solve(problem, context) {
            // A solve that is stopped early must still return its start, which only a search keeps.
            Ok(outcome) if outcome.status.is_limit() && !search.start.is_empty() => {}
            Ok(outcome) if outcome.status != Status::Numerical => return Ok(outcome),
            _ => {}
        },
        _ => {}
    }
    if !continuous || method == Method::BranchAndBound {
        return portfolio::solve(problem, search, context);
    }
    #[cfg(feature = "ipm")]
    if problem.hessian().is_some() {
        return match method {
            Method::Auto | Method::InteriorPoint => Ok(lp::solve_quadratic(problem, context)),
            _ => Err(Refusal::new("the simplex method takes no quadratic objective; use the interior-point method")),
        };
    }
    if method == Method::InteriorPoint && cfg!(not(feature = "ipm")) {
        return Err(Refusal::new("the interior-point method needs orthant's cargo feature `ipm`"));
    }
    Ok(lp::solve(problem, basis, context))
}

/// The outcome if it passes verification, and otherwise one that claims nothing.
fn checked(problem: &Problem, outcome: Outcome, context: &Context) -> Outcome {
    let Err(fault) = verify::outcome(problem, &outcome) else { return outcome };
    context.log(format_args!("the answer failed its check: {fault}"));
    let mut failed = Outcome::new(Status::Numerical, outcome.method);
    (failed.iterations, failed.nodes) = (outcome.iterations, outcome.nodes);
    failed
}

#[cfg(all(test, not(feature = "ipm")))]
#[test]
fn without_the_feature_a_quadratic_objective_names_it() {
    use orthant_core::problem::{Matrix, Parts};

    let linear = Parts::linear(Matrix::from_entries(0, 1, []), vec![1.0], (vec![2.0], vec![3.0]), (vec![], vec![]));
    let quadratic = Parts { hessian: Some(Matrix::from_entries(1, 1, [(0, 0, 2.0)])), ..linear.clone() };
    assert_eq!(Builtin.solve(&linear.into_problem(), &Context::default()).unwrap().point, Some(vec![2.0]));
    assert!(
        Builtin.solve(&quadratic.into_problem(), &Context::default()).unwrap_err().reason.contains("feature `ipm`")
    );
}
