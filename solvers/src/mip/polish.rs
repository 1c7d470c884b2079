//! Exact integers for a candidate, and the best continuous values that go with them.

use std::sync::Arc;

use orthant_core::problem::{Parts, Problem, Row, SosKind};
use orthant_core::solver::{Context, Method, Outcome, Status};
use orthant_core::verify;

use super::model::{bounds_of, restricted};
use crate::engine::tolerance::{FEASIBLE, NEGLIGIBLE};

/// Moves `point` into its bounds, rounds its integers, and zeroes what logic counts as zero. True if any of the last
/// two moved it by more than noise.
pub(super) fn snap(problem: &Problem, point: &mut [f64]) -> bool {
    let mut moved = false;
    let mut set = |value: &mut f64, to: f64| {
        moved |= (*value - to).abs() > NEGLIGIBLE;
        *value = to + 0.0;
    };
    for (j, value) in point.iter_mut().enumerate() {
        *value = value.max(problem.lower()[j]).min(problem.upper()[j]);
        if problem.integer()[j] {
            set(value, value.round());
        }
    }
    for j in switched_columns(problem) {
        if point[j].abs() <= FEASIBLE {
            set(&mut point[j], 0.0);
        }
    }
    moved
}

/// The columns for which logic tells zero from nonzero.
fn switched_columns(problem: &Problem) -> impl Iterator<Item = usize> {
    let members = problem.logic().sos.iter().flat_map(|set| set.members.iter().copied());
    members.chain(problem.logic().semicontinuous.iter().map(|semi| semi.column)).map(|j| j as usize)
}

/// A hash of the discrete choices that a snapped point makes.
pub(super) fn pattern(problem: &Problem, point: &[f64]) -> u64 {
    let integers = point.iter().zip(problem.integer()).filter(|entry| *entry.1).map(|entry| entry.0.to_bits());
    super::hash(integers.chain(switched_columns(problem).map(|j| u64::from(point[j] == 0.0))))
}

/// Solves what is left of `problem`, with the `extra` rows, once the discrete choices of a snapped point are fixed.
pub(super) fn resolve(problem: &Problem, point: &[f64], extra: &[Row], context: &Context) -> Outcome {
    let (mut lower, mut upper) = bounds_of(problem);
    let mut confine =
        |j: usize, least: f64, most: f64| (lower[j], upper[j]) = (lower[j].max(least), upper[j].min(most));
    (0..point.len()).filter(|&j| problem.integer()[j]).for_each(|j| confine(j, point[j], point[j]));
    let logic = problem.logic();
    for set in &logic.sos {
        let size = |place: usize| set.members.get(place).map_or(0.0, |&j| point[j as usize].abs());
        let width = usize::from(set.kind == SosKind::Two);
        let window = |place: usize| size(place) + width as f64 * size(place + 1);
        let first = (0..set.members.len()).max_by(|&a, &b| window(a).total_cmp(&window(b))).unwrap_or(0);
        let outside = |place: usize| place < first || place > first + width || size(place) == 0.0;
        (0..set.members.len())
            .filter(|&place| outside(place))
            .for_each(|place| confine(set.members[place] as usize, 0.0, 0.0));
    }
    for semi in &logic.semicontinuous {
        let (least, most) = if point[semi.column as usize] == 0.0 { (0.0, 0.0) } else { (semi.lower, semi.upper) };
        confine(semi.column as usize, least, most);
    }
    let conditional = logic.indicators.iter().chain(&logic.implied_indicators);
    let rows = conditional.filter(|indicator| indicator.when.holds(point)).map(|indicator| &indicator.row).chain(extra);

    if lower.iter().zip(&upper).all(|(lower, upper)| lower >= upper) {
        let feasible = verify::point(problem, point).is_ok() && rows.clone().all(|row| verify::row_holds(row, point));
        let mut outcome =
            Outcome::new(if feasible { Status::Optimal } else { Status::Infeasible }, Method::BranchAndBound);
        outcome.point = feasible.then(|| point.to_vec());
        return outcome;
    }
    let mut outcome = solve_relaxed(restricted(problem, (lower, upper), rows), context);
    outcome.point.iter_mut().for_each(|point| _ = snap(problem, point));
    outcome
}

/// A problem without its integrality and logic.
pub(super) fn relaxed(parts: Parts) -> Problem {
    Parts { integer: vec![false; parts.cost.len()].into(), logic: Arc::default(), ..parts }.into_problem()
}

/// Solves a problem without its integrality and logic.
pub(super) fn solve_relaxed(parts: Parts, context: &Context) -> Outcome {
    solve_continuous(&relaxed(parts), context)
}

/// Solves a continuous problem quietly, on one thread.
pub(super) fn solve_continuous(problem: &Problem, context: &Context) -> Outcome {
    let context = context.quiet(|settings| {
        (settings.iteration_limit, settings.threads, settings.presolve) = (u64::MAX, 1, true);
        settings.method = if problem.hessian().is_some() { Method::InteriorPoint } else { Method::DualSimplex };
    });
    #[cfg(feature = "ipm")]
    if problem.hessian().is_some() {
        return crate::ipm::solve_quadratic(problem, &context);
    }
    crate::lp::solve(problem, None, &context)
}
