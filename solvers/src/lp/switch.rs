//! The simplex method, giving way to the interior point when its counted work shows it to be the slower.

use orthant_core::problem::Problem;
use orthant_core::solver::{Context, Method, Outcome};

use super::{after, direct, interior};
use crate::ipm::Rival;
use crate::simplex::Pace;

/// The range of the pivots that each candidate is expected to take, since a pivot makes new ones.
const PIVOTS_EACH: (f64, f64) = (1.0, 6.0);

/// However few candidates it has, a solve is expected to need this share of its work so far again.
const LEAST_LEFT: f64 = 0.5;

/// The work, for each row, column and entry, before which the pace says little about the rest of the solve.
const WARM_UP: u64 = 150;

/// The reports over which the recent pace is taken.
const WINDOW: usize = 2;

/// The work that a solve has left, from its pace between two reports.
fn work_left(earlier: Pace, now: Pace) -> f64 {
    let pivots = (now.pivots - earlier.pivots).max(1) as f64;
    let removed = earlier.candidates.saturating_sub(now.candidates) as f64;
    let pivots_left = now.candidates as f64 * (pivots / removed).clamp(PIVOTS_EACH.0, PIVOTS_EACH.1);
    (pivots_left * (now.work - earlier.work) as f64 / pivots).max(LEAST_LEFT * now.work as f64)
}

/// Like a [`direct::attempt`] from no basis, unless the interior point takes over.
pub(super) fn attempt(problem: &Problem, method: Method, work: &mut u64, context: &Context) -> Outcome {
    let (mut rival, mut paces, mut chosen) = (Rival::new(problem), Vec::new(), None);
    let mut watch = |now: Pace| {
        if let Some(&earlier) = paces.iter().nth_back(WINDOW - 1).filter(|_| now.work >= warm_up(problem)) {
            chosen = rival.beats(work_left(earlier, now), problem, context);
        }
        paces.push(now);
        chosen.is_none()
    };
    let first = direct::watched(problem, None, method, Some(&mut watch), work, context);
    let Some(prepared) = chosen else { return first };
    context.log(format_args!("the simplex is predicted to need more work than the interior point, which takes over"));
    let mut outcome = interior::solve_linear(problem, Some(prepared), work, &after(first.iterations, problem, context));
    outcome.iterations += first.iterations;
    if outcome.status.is_limit() {
        outcome.point = outcome.point.or(first.point);
    }
    outcome
}

fn warm_up(problem: &Problem) -> u64 {
    WARM_UP * (problem.num_rows() + problem.num_columns() + problem.matrix().num_entries()) as u64
}
