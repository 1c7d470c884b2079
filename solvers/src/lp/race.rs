//! The simplex and interior-point methods side by side, where neither is sure to be faster.

use orthant_core::problem::Problem;
use orthant_core::solver::{Cancel, Context, Outcome, Status};

use crate::linalg::team;

/// Below this many nonzeros a solve is too short to repay a thread, or a vertex that depends on who wins.
const LARGE: usize = 50_000;

/// Whether a race is allowed and worth its thread.
pub(super) fn pays(problem: &Problem, context: &Context) -> bool {
    context.settings().threads > 1 && problem.matrix().num_entries() >= LARGE
}

/// The outcome of whichever finishes first: `simplex` on this thread, or the interior-point method on the others.
pub(super) fn solve(problem: &Problem, context: &Context, simplex: impl FnOnce(&Context) -> Outcome) -> Outcome {
    context.log(format_args!("a large problem and a spare thread: racing simplex and interior point"));
    let finished = Cancel::new();
    let is_final = |outcome: &Outcome| !outcome.status.is_limit() && outcome.status != Status::Numerical;
    let finish = |outcome: Outcome| {
        if is_final(&outcome) {
            finished.cancel();
        }
        outcome
    };
    let own = context.derive(problem.sense(), |_| {}).or_cancelled_by(&finished);
    let rival = context.quiet(|settings| settings.threads -= 1).or_cancelled_by(&finished);
    let (own, rival) =
        team::beside(|| finish(simplex(&own)), || finish(super::interior::solve_linear(problem, None, &mut 0, &rival)));
    rival.filter(|rival| is_final(rival) && !is_final(&own)).unwrap_or(own)
}
