//! The simplex and interior-point methods side by side, where neither is sure to be faster.

use orthant_core::problem::Problem;
use orthant_core::solver::{Cancel, Context, Outcome, Status};

/// Below this many nonzeros a solve is too short to repay a thread, or a vertex that depends on who wins.
const LARGE: usize = 50_000;

/// Whether a race is allowed and worth its thread.
pub(super) fn pays(problem: &Problem, context: &Context) -> bool {
    context.settings().threads > 1 && problem.matrix().num_entries() >= LARGE
}

/// The outcome of whichever finishes first: `simplex` on this thread, or the interior-point method on the others.
pub(super) fn solve(problem: &Problem, context: &Context, simplex: fn(&Problem, &Context) -> Outcome) -> Outcome {
    context.log(format_args!("a large problem and a spare thread: racing simplex and interior point"));
    let finished = Cancel::new();
    let is_final = |outcome: &Outcome| !outcome.status.is_limit() && outcome.status != Status::Numerical;
    let run = |method: fn(&Problem, &Context) -> Outcome, context: Context| {
        let outcome = method(problem, &context.or_cancelled_by(&finished));
        if is_final(&outcome) {
            finished.cancel();
        }
        outcome
    };
    std::thread::scope(|scope| {
        let rival = scope.spawn(|| run(super::interior::solve_linear, context.quiet(|settings| settings.threads -= 1)));
        let own = run(simplex, context.derive(problem.sense(), |_| {}));
        let rival = rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        if is_final(&rival) && !is_final(&own) { rival } else { own }
    })
}
