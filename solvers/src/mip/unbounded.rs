//! What an unbounded LP means: the problem is unbounded exactly if the node holds a solution at all.

use orthant_core::problem::{Parts, Problem};
use orthant_core::repair::{self, Reception, restricted};
use orthant_core::solver::{Search, Status};
use orthant_core::verify;

use super::Parameters;
use super::checker::{Checker, Verdict};
use super::run::Run;
use crate::cuts::common_measure;
use crate::relaxation::{Goal, bounds_of, resolve};

/// The most rays that tangents to cones are made to stop.
const MOST_BLOCKED: u32 = 200;

/// Returns the verified ray if a solution within `bounds` can follow `ray` for ever, or else what to tell the node.
/// The point, the ray and the bounds are in the columns of the linear form, with nothing presolved.
pub(super) fn decide(
    checker: &mut Checker,
    point: &[f64],
    mut ray: Vec<f64>,
    mut bounds: (Vec<f64>, Vec<f64>),
) -> Result<Vec<f64>, Verdict> {
    let (problem, known) = (checker.problem, checker.rows.len());
    if let Some(outer) = &mut checker.outer {
        // Tangents only approach a cone, so the LP's rays might never lie in it. The relaxation's does.
        let is_unconditional = !problem.logic().is_discrete() && checker.callbacks.lazy_rows.is_empty();
        match outer.relaxation.ray.as_ref().filter(|_| is_unconditional && !problem.cones().is_empty()) {
            Some(proven) => ray.clone_from(proven),
            None if outer.blocked < MOST_BLOCKED => outer.block(point, &ray, problem.cost(), &mut checker.rows),
            None => {}
        }
        outer.blocked += u32::from(!problem.cones().is_empty());
    }
    if checker.rows.len() > known {
        return Err(Verdict::NewRows);
    }
    [&mut ray, &mut bounds.0, &mut bounds.1].into_iter().for_each(|values| values.truncate(problem.num_columns()));

    let start = find_point(checker, bounds)?;
    match checker.admit(&mut start.clone(), false) {
        Verdict::Feasible(_) | Verdict::Optimal(_) => {}
        // That this one point is rejected says nothing of the others.
        Verdict::Infeasible => return Err(Verdict::Failed),
        verdict => return Err(verdict),
    }
    // The LP may not have seen the latest lazy rows.
    let so_far = restricted(problem, bounds_of(problem), &checker.callbacks.lazy_rows).into_problem();
    let continuous = || resolve(problem, &start, &checker.callbacks.lazy_rows, checker.context).ray;
    let ray = verify::tidy_ray(&so_far, ray).or_else(continuous).ok_or(Verdict::Failed)?;
    if !checker.callbacks.has_lazy_rows() {
        return Ok(ray);
    }
    let show = |mut far: Vec<f64>| {
        repair::round(problem, &mut far);
        match () {
            _ if !checker.is_feasible(&far) => Reception::Unusable,
            _ if checker.breaks_lazy_rows(&far) => Reception::Rejected,
            _ => Reception::Accepted,
        }
    };
    match repair::follow_ray(&start, &whole_steps(&ray, problem), show) {
        Reception::Accepted => Ok(ray),
        Reception::Rejected => Err(Verdict::NewRows),
        Reception::Unusable => Err(Verdict::Failed),
    }
}

/// The ray scaled so that it moves each integer column by a whole number, if a small multiple does.
fn whole_steps(ray: &[f64], problem: &Problem) -> Vec<f64> {
    let steps = ray.iter().copied().zip(problem.integer());
    let Some(measure) =
        common_measure(steps.clone().filter(|&(step, &integer)| integer && step != 0.0).map(|entry| entry.0))
    else {
        return ray.to_vec();
    };
    steps.map(|(step, &integer)| if integer { (step / measure).round() } else { step / measure }).collect()
}

/// Any point within `bounds` that obeys the lazy rows so far.
fn find_point(checker: &mut Checker, bounds: (Vec<f64>, Vec<f64>)) -> Result<Vec<f64>, Verdict> {
    let problem = without_objective(restricted(checker.problem, bounds, &checker.callbacks.lazy_rows));
    let context = checker.context.quiet(|_| {});
    if !problem.cones().is_empty() {
        let outcome = super::solve(&problem, Search::default(), &context).map_err(|_| Verdict::Failed)?;
        checker.iterations += outcome.iterations;
        return outcome.point.ok_or(if outcome.status == Status::Infeasible {
            Verdict::Infeasible
        } else {
            Verdict::Failed
        });
    }
    let mut inner = Checker::new(&problem, &context);
    let summary = Run::new(&Goal::new(&context), &Parameters::default(), &context).solve(&problem, &mut inner, None);
    checker.iterations += summary.iterations;
    let otherwise = if summary.status == Status::Optimal { Verdict::Infeasible } else { Verdict::Failed };
    inner.pool.into_points().next().ok_or(otherwise)
}

pub(super) fn without_objective(parts: Parts) -> Problem {
    Parts { cost: vec![0.0; parts.cost.len()].into(), hessian: None, offset: 0.0, ..parts }.into_problem()
}
