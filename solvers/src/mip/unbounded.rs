//! What an unbounded LP means: the problem is unbounded exactly if the node holds a solution at all.

use orthant_core::problem::{Parts, Problem};
use orthant_core::solver::Status;
use orthant_core::verify;

use super::gate::{Gate, Verdict};
use super::model::{Plan, bounds_of, restricted};
use super::polish;
use super::run::Run;

/// How far along a ray the user's lazy rows are tried. Not far beyond the last, whole numbers stop being exact.
const DISTANCES: [f64; 10] = [0.0, 1.0, 1e2, 1e4, 1e6, 1e8, 1e10, 1e12, 1e14, 1e15];

/// Returns the verified ray if a solution within `bounds` can follow `ray` for ever, or else what to tell the node.
/// The point, the ray and the bounds are in the columns of the linear form, with nothing presolved.
pub(super) fn decide(
    gate: &mut Gate,
    point: &[f64],
    mut ray: Vec<f64>,
    mut bounds: (Vec<f64>, Vec<f64>),
) -> Result<Vec<f64>, Verdict> {
    let (problem, known) = (gate.problem, gate.rows.len());
    gate.outer.iter_mut().for_each(|outer| outer.block(point, &ray, problem.cost(), &mut gate.rows));
    if gate.rows.len() > known {
        return Err(Verdict::NewRows);
    }
    [&mut ray, &mut bounds.0, &mut bounds.1].into_iter().for_each(|values| values.truncate(problem.num_columns()));

    let start = find_point(gate, bounds)?;
    match gate.admit(start.clone(), false, &mut Vec::new()) {
        Verdict::Feasible(_) | Verdict::Optimal(_) => {}
        verdict => return Err(verdict),
    }
    // The LP may not have seen the latest lazy rows.
    let so_far = restricted(problem, bounds_of(problem), &gate.lazy).into_problem();
    let ray = verify::tidy(ray, |ray| verify::ray(&so_far, ray)).ok_or(Verdict::Failed)?;
    if gate.has_lazy_rows() {
        follow(gate, &start, &ray)?;
    }
    Ok(ray)
}

/// Shows the user ever farther points on a ray whose largest step is 1. Nothing can prove that no row lies beyond
/// them, but the farthest at least must have been shown and accepted.
fn follow(gate: &mut Gate, start: &[f64], ray: &[f64]) -> Result<(), Verdict> {
    let mut shown = false;
    for distance in DISTANCES {
        let mut far: Vec<f64> = start.iter().zip(ray).map(|(x, step)| x + distance * step).collect();
        // Rounding can spoil a near point. Farther out it is lost in the size of the terms.
        polish::snap(gate.problem, &mut far);
        shown = gate.is_feasible(&far);
        if shown && gate.breaks_lazy_rows(&far) {
            return Err(Verdict::NewRows);
        }
    }
    shown.then_some(()).ok_or(Verdict::Failed)
}

/// Any point within `bounds` that obeys the lazy rows so far.
fn find_point(gate: &mut Gate, bounds: (Vec<f64>, Vec<f64>)) -> Result<Vec<f64>, Verdict> {
    let problem = without_objective(restricted(gate.problem, bounds, &gate.lazy));
    let context = gate.context.quiet(|_| {});
    let mut inner = Gate::new(&problem, &context);
    let summary = Run::new(&Plan::new(&context), &context).solve(&problem, &mut inner, None);
    gate.iterations += summary.iterations;
    let otherwise = if summary.status == Status::Optimal { Verdict::Infeasible } else { Verdict::Failed };
    inner.solutions.pop().map(|solution| solution.point).ok_or(otherwise)
}

pub(super) fn without_objective(parts: Parts) -> Problem {
    Parts { cost: vec![0.0; parts.cost.len()].into(), hessian: None, offset: 0.0, ..parts }.into_problem()
}
