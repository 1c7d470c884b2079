//! Moves the columns that lie far from zero, such as timestamps, to an origin of their own.
//!
//! Tolerances are relative to the size of the terms, so a column near 1.7e9 hides breaches of many units. Each origin
//! is a whole number and each new limit is summed from the decimals that were written, so the shifted problem is the
//! one that would have been written at that origin. Its rows, duals, bases, rays and objective values are the
//! original's.

mod find;
mod hooks;
mod shift;

use hooks::ShiftedHooks;
use orthant_core::problem::Problem;
use orthant_core::solver::{Outcome, Refusal, Search, SearchHooks, Status};
use orthant_core::verify;

/// A backend with the check of its answer.
type Solve<'a> = dyn FnMut(&Problem, Search<'_>) -> Result<Outcome, Refusal> + 'a;

/// Runs `solve` on the problem moved to its origin, and moves the answer back. If the optimum lies at another origin,
/// whose cost has swamped the rest of the objective, it is run once more from there.
pub(crate) fn at_origin(
    problem: &Problem,
    mut search: Search<'_>,
    mut solve: impl FnMut(&Problem, Search<'_>) -> Result<Outcome, Refusal>,
) -> Result<Outcome, Refusal> {
    let origin = Origin::find(problem).unwrap_or(Origin(Vec::new()));
    let first = origin.solve(problem, &mut search, &mut solve)?;
    // A search that is shared with other processes cannot be repeated by one of them.
    let is_alone = search.hooks.as_mut().is_none_or(|hooks| hooks.peers().is_none());
    let best =
        first.point.as_deref().filter(|_| is_alone && !problem.is_continuous() && first.status == Status::Optimal);
    let Some((origin, best)) = best.and_then(|best| Some((origin.nearer_to(best, problem)?, best))) else {
        return Ok(first);
    };
    search.start = (0..).zip(best.iter().copied()).collect();
    let second = origin.solve(problem, &mut search, &mut solve)?;
    let spent = (first.nodes + second.nodes, first.iterations + second.iterations);
    // The first answer is within the gap of the objective as written, so it stands if the second runs into a limit.
    let is_final = matches!(second.status, Status::Optimal | Status::Interrupted) && second.point.is_some();
    let mut outcome = if is_final { second } else { first };
    (outcome.nodes, outcome.iterations) = spent;
    Ok(outcome)
}

/// By column, the whole number from which it is counted. It is empty if no column is moved.
struct Origin(Vec<f64>);

impl Origin {
    fn solve(&self, problem: &Problem, search: &mut Search<'_>, solve: &mut Solve<'_>) -> Result<Outcome, Refusal> {
        let mut hooks = search.hooks.as_mut().map(|hooks| ShiftedHooks { hooks: &mut **hooks, origin: self, problem });
        let mut shifted = Search::default();
        shifted.start = search.start.iter().map(|&(j, value)| (j, value - self.of(j as usize))).collect();
        (shifted.runners_up, shifted.distinguishing) = (search.runners_up, search.distinguishing.clone());
        shifted.groups.clone_from(&search.groups);
        shifted.hooks = hooks.as_mut().map(|hooks| hooks as &mut dyn SearchHooks);
        if self.0.is_empty() {
            return solve(problem, shifted);
        }
        let (moved, is_exact) = self.shift(problem);
        let mut outcome = solve(&moved, shifted)?;
        outcome.point.iter_mut().chain(&mut outcome.runners_up).for_each(|x| *x = self.restore(x, problem));
        if is_exact {
            // The verdict is proved, although the terms as written may be too large for their floats to show it.
            outcome.farkas = outcome.farkas.and_then(|farkas| verify::tidy_farkas(problem, farkas));
        }
        Ok(outcome)
    }

    /// The origin of column `j`. A column that does not exist is left for the search to refuse.
    fn of(&self, j: usize) -> f64 {
        self.0.get(j).copied().unwrap_or(0.0)
    }

    /// The point of `problem`. A moved bound may have been widened, which the point must not show.
    fn restore(&self, point: &[f64], problem: &Problem) -> Vec<f64> {
        let restored = |(j, &value): (usize, &f64)| match self.of(j) {
            origin if origin == 0.0 || problem.integer()[j] => value + origin,
            origin => (value + origin).max(problem.lower()[j]).min(problem.upper()[j]),
        };
        point.iter().enumerate().map(restored).collect()
    }
}
