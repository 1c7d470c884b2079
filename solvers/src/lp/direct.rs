//! One run of the simplex method on a problem as it stands.

use orthant_core::problem::Problem;
use orthant_core::solver::{Basis, Context, Method, Outcome, Status};
use orthant_core::verify;

use crate::presolve;
use crate::simplex::{Limits, LpStatus, Simplex, Watch};

/// The outcome of one run, unchecked, whose effort is added to `work`. With `Method::Auto`, `start` decides the method.
pub(super) fn attempt(
    problem: &Problem,
    start: Option<&Basis>,
    method: Method,
    work: &mut u64,
    context: &Context,
) -> Outcome {
    watched(problem, start, method, None, work, context)
}

/// An [`attempt`] that `watch` may end, as if at an iteration limit.
pub(super) fn watched<'a>(
    problem: &Problem,
    start: Option<&Basis>,
    method: Method,
    watch: Option<Watch<'a>>,
    work: &mut u64,
    context: &'a Context,
) -> Outcome {
    let cold = |problem| {
        let mut simplex = prepare(Simplex::new(problem), start, method, context);
        let outcome = run(&mut simplex, problem, method, watch, context);
        *work += simplex.work();
        outcome
    };
    let Some(boxed) = (start.is_none() && method == Method::DualSimplex).then(|| presolve::boxed(problem)).flatten()
    else {
        return cold(problem);
    };
    let mut outcome = cold(boxed.problem());
    outcome.farkas = outcome.farkas.and_then(|y| verify::tidy_farkas(problem, boxed.restore_farkas(&y)));
    outcome
}

/// `simplex` with the seed of `context`, at `start` or else at a crash basis for `method`.
pub(super) fn prepare(mut simplex: Simplex, start: Option<&Basis>, method: Method, context: &Context) -> Simplex {
    simplex.set_seed(context.settings().seed);
    match start {
        Some(basis) => simplex.set_basis(basis),
        None => simplex.crash(method != Method::PrimalSimplex),
    }
    simplex
}

fn run<'a>(
    simplex: &mut Simplex,
    problem: &Problem,
    method: Method,
    watch: Option<Watch<'a>>,
    context: &'a Context,
) -> Outcome {
    let limits =
        Limits { iterations: context.settings().iteration_limit.saturating_sub(simplex.iterations()), ..Limits::NONE };
    let (first, method) = match method {
        Method::PrimalSimplex | Method::DualSimplex => (method, method),
        _ => (Method::Auto, Method::DualSimplex),
    };
    let status = simplex.solve_watched(first, limits, watch, context);
    context.log(format_args!(
        "simplex: {status:?} after {} pivots and {} units of work",
        simplex.iterations(),
        simplex.work()
    ));
    outcome_of(simplex, status, problem, method)
}

/// What `simplex`, which holds `problem`, has to show for a run that ended in `status`.
pub(crate) fn outcome_of(simplex: &mut Simplex, status: LpStatus, problem: &Problem, method: Method) -> Outcome {
    let point = |simplex: &Simplex| {
        let mut point = Vec::new();
        simplex.write_point(&mut point);
        point
    };
    let mut outcome = Outcome::new(Status::Numerical, method);
    match status {
        LpStatus::Optimal => {
            simplex.polish();
            simplex.write_duals(outcome.duals.insert(Vec::new()));
            (outcome.status, outcome.bound, outcome.point) =
                (Status::Optimal, simplex.objective(), Some(point(simplex)));
        }
        LpStatus::Infeasible => {
            outcome.status = Status::Infeasible;
            outcome.farkas = verify::tidy_farkas(problem, simplex.farkas());
        }
        LpStatus::Unbounded => {
            (outcome.status, outcome.point) = (Status::Unbounded, Some(point(simplex)));
            outcome.ray = verify::tidy_ray(problem, simplex.ray());
        }
        LpStatus::Stopped(status) => {
            outcome.status = status;
            outcome.point =
                Some(point(simplex)).filter(|point| status.is_limit() && verify::point(problem, point).is_ok());
        }
        LpStatus::Cutoff => {}
    }
    (outcome.basis, outcome.iterations) = (Some(simplex.basis()), simplex.iterations());
    outcome
}
