//! Integer presolve against enumeration of the original and of the reduced problem.

use fastrand::Rng;
use orthant_core::problem::{Parts, Problem, Row};
use orthant_core::solver::Context;
use orthant_core::verify;

use super::continuous::{answer, solve};
use super::{INF, assert_close, for_seeds, random};
use crate::presolve::{self, Presolved, Reduction, Rules};
use crate::simplex::LpStatus;

/// The best point for each feasible choice of the `integer` columns within `ranges`, or nothing if one is unbounded.
fn enumerate(problem: &Problem, integer: &[bool], ranges: &[(f64, f64)]) -> Option<Vec<Vec<f64>>> {
    let n = problem.num_columns();
    let (mut x, mut points): (Vec<f64>, _) = (ranges.iter().map(|range| range.0).collect(), Vec::new());
    loop {
        let mut point = Some(x.clone());
        if integer.contains(&false) {
            let fix = |bounds: &[f64]| (0..n).map(|j| if integer[j] { x[j] } else { bounds[j] }).collect::<Vec<_>>();
            let mut parts = Parts::of(problem);
            (parts.lower, parts.upper) = (fix(problem.lower()).into(), fix(problem.upper()).into());
            point = match solve(&parts.into_problem()) {
                (LpStatus::Infeasible, _) => None,
                (LpStatus::Unbounded, simplex) if verify::point(problem, &answer(&simplex).0).is_ok() => return None,
                (_, simplex) => Some(answer(&simplex).0),
            };
        }
        points.extend(point.filter(|point| is_feasible(problem, point)));
        let Some(j) = (0..n).find(|&j| integer[j] && x[j] < ranges[j].1) else { return Some(points) };
        (0..j).for_each(|k| x[k] = ranges[k].0);
        x[j] += 1.0;
    }
}

/// Feasibility without the verifier's allowance for large terms, which would admit points that are a whole unit out.
fn is_feasible(problem: &Problem, point: &[f64]) -> bool {
    let limits = problem.row_lower().iter().zip(problem.row_upper());
    let rows =
        problem.matrix().times(point).iter().zip(limits).all(|(&a, (&low, &high))| low - 1e-6 <= a && a <= high + 1e-6);
    // Hints are not part of the problem, and must not hide a point.
    let mut parts = rows.then(|| Parts::of(problem));
    if let Some(parts) = parts.as_mut().filter(|parts| !parts.logic.implied_indicators.is_empty()) {
        std::sync::Arc::make_mut(&mut parts.logic).implied_indicators.clear();
    }
    parts.is_some_and(|parts| verify::point(&parts.into_problem(), point).is_ok())
}

fn best<'a>(problem: &Problem, points: &'a [Vec<f64>]) -> Option<&'a Vec<f64>> {
    points.iter().min_by(|a, b| problem.objective_at(a).total_cmp(&problem.objective_at(b)))
}

fn value(problem: &Problem, points: &[Vec<f64>]) -> f64 {
    best(problem, points).map_or(INF, |point| problem.objective_at(point))
}

/// Checks one random problem, and says whether it had an optimum that was followed through a reduced problem.
fn check(rng: &mut Rng, mixed: bool) -> bool {
    let (mut problem, ranges) = random::integer(rng, mixed);
    if rng.u8(..4) == 0 {
        problem = random::rescaled(rng, &problem, if mixed { 4 } else { 10 });
    }
    let points = enumerate(&problem, problem.integer(), &ranges);
    let mut rules = Rules { keep_feasible_points: rng.u8(..4) == 0, quick: rng.u8(..4) == 0, ..Rules::default() };
    let Some(points) = points else {
        assert!(!matches!(presolve::integer(&problem, rules, &Context::default()), Presolved::Infeasible));
        return false;
    };
    if !mixed {
        let mut parts = Parts::of(&problem);
        parts.logic = random::hints(rng, &problem, &points).into();
        problem = parts.into_problem();
    }
    let optimum = value(&problem, &points);
    rules.debug_solution = best(&problem, &points).map(Vec::as_slice);
    rules.cutoff = (rng.u8(..4) == 0).then(|| optimum + random::pick(rng, &[0.5, 3.0]));
    // With a debug solution, a verdict of no optimum panics.
    let Presolved::Reduced(reduction) = presolve::integer(&problem, rules, &Context::default()) else { return false };
    let reduced = reduction.problem();
    let mut ranges: Vec<_> = reduced.lower().iter().copied().zip(reduced.upper().iter().copied()).collect();
    let whole: Vec<bool> = reduced.integer().iter().zip(reduction.implied_integers()).map(|(a, b)| a | b).collect();
    let count =
        |whole: &[bool]| ranges.iter().zip(whole).filter(|r| *r.1).map(|(r, _)| r.1 - r.0 + 1.0).product::<f64>();
    if count(reduced.integer()) > 1e4 {
        return false;
    }
    let few = count(&whole) < 1e3;
    let Some(survivors) = enumerate(reduced, reduced.integer(), &ranges) else { panic!("it became unbounded") };
    assert_close(value(reduced, &survivors), optimum);
    for survivor in &survivors {
        let point = reduction.restore_point(survivor);
        assert!(is_feasible(&problem, &point), "{survivor:?} restores to {point:?}");
        assert_close(problem.objective_at(&point), reduced.objective_at(survivor));
        verify::point(reduced, survivor).unwrap();
        assert!(
            reduced.logic().disjunctions.iter().all(|choice| choice.blocks.iter().any(|block| block.holds(survivor)))
        );
    }
    if few && whole != reduced.integer() {
        ranges.iter_mut().for_each(|range| *range = ((range.0 - 1e-6).ceil(), (range.1 + 1e-6).floor()));
        assert_close(value(reduced, &enumerate(reduced, &whole, &ranges).unwrap()), optimum);
    }
    if rules.debug_solution.is_some() {
        verify::point(reduced, reduction.debug_solution().unwrap()).unwrap();
    }
    if rules.keep_feasible_points {
        let wanted =
            points.iter().filter(|point| rules.cutoff.is_none_or(|cutoff| problem.objective_at(point) < cutoff));
        wanted.for_each(|point| check_kept(rng, &reduction, point));
    }
    optimum < INF
}

/// A feasible point must survive the round trip, and a row must have the same slack on both sides of it.
fn check_kept(rng: &mut Rng, reduction: &Reduction, point: &[f64]) {
    let image = reduction.reduce_point(point);
    verify::point(reduction.problem(), &image).unwrap();
    reduction.restore_point(&image).iter().zip(point).for_each(|(&a, &b)| assert_close(a, b));
    let terms = (0..point.len() as u32).map(|j| (j, f64::from(rng.i8(-3..=3)))).collect();
    let row = Row { terms, lower: -INF, upper: 1.0 };
    let mapped = reduction.reduce_row(&row).unwrap();
    assert_close(mapped.upper - mapped.activity(&image), row.upper - row.activity(point));
}

fn programs(count: u64, mixed: bool) {
    let mut followed = 0;
    for_seeds(0..count, |rng| followed += u64::from(check(rng, mixed)));
    assert!(2 * followed > count, "only {followed} of {count} were checked in full");
}

#[test]
fn integer_programs_agree_with_enumeration() {
    programs(5000, false);
}

#[test]
fn mixed_programs_agree_with_enumeration() {
    programs(1500, true);
}

#[test]
#[ignore = "a long run"]
fn many_programs_agree_with_enumeration() {
    programs(100_000, false);
    programs(20_000, true);
}
