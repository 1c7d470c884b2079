//! Each heuristic on its own, and what must not depend on the objective's constant.

use fastrand::Rng;
use orthant_core::problem::{Parts, Problem, Row};
use orthant_core::solver::{Context, Search, SearchHooks, Status};

use super::oracle::{Truth, enumerate, knapsack};
use super::{assert_close, exact, solve};
use crate::mip::{Controls, Parameters, solve_with};
use crate::plugin::Table;
use crate::testing::samples::Sample;

pub const HEURISTICS: [&str; 9] = [
    "simple rounding",
    "rounding",
    "diving",
    "neighbourhood search",
    "feasibility pump",
    "feasibility jump",
    "conflict learning",
    "kernel search",
    "fix and propagate",
];

/// Capacitated sites, which come first, and the shares of each town that they serve.
pub fn warehouses(sites: u32, towns: u32, seed: u64) -> Problem {
    let (mut sample, mut random) = (Sample::default(), Rng::with_seed(seed));
    (0..sites).for_each(|_| _ = sample.column(true, 0.0, 1.0, f64::from(random.i32(60..120))));
    let mut loads = vec![Vec::new(); sites as usize];
    for _ in 0..towns {
        let shares: Vec<u32> =
            (0..sites).map(|_| sample.column(false, 0.0, f64::INFINITY, f64::from(random.i32(1..60)))).collect();
        sample.row(shares.iter().map(|&j| (j, 1.0)), 1.0, 1.0);
        let demand = f64::from(random.i32(3..8));
        for (site, &j) in (0..sites).zip(&shares) {
            sample.row([(j, 1.0), (site, -1.0)], f64::NEG_INFINITY, 0.0);
            loads[site as usize].push((j, demand));
        }
    }
    for (site, load) in (0..).zip(loads) {
        sample.row(load.into_iter().chain([(site, -2.1 * f64::from(towns))]), f64::NEG_INFINITY, 0.0);
    }
    sample.problem()
}

pub fn solve_under(problem: &Problem, parameters: Parameters) -> (f64, Table) {
    let (controls, context) = (Controls { parameters, ..Controls::default() }, Context::new(&exact(), problem.sense()));
    let (outcome, table) = solve_with(problem, Search::default(), controls, &context).unwrap();
    assert_eq!(outcome.status, Status::Optimal);
    (problem.objective_at(&outcome.point.unwrap()), table)
}

fn optimum(problem: &Problem) -> f64 {
    let Truth::Solutions(all) = enumerate(problem) else { unreachable!() };
    all[0].0
}

#[test]
fn each_heuristic_finds_points_on_its_own() {
    let problems = [knapsack(14, 5, 0), knapsack(14, 5, 1), warehouses(6, 10, 0), warehouses(6, 10, 1)];
    let optima = problems.each_ref().map(optimum);
    // Kernel search needs a large model, and is tested with the delayed rows.
    for name in HEURISTICS.into_iter().filter(|&name| name != "kernel search") {
        let mut parameters = Parameters::default();
        parameters.heuristics.off = HEURISTICS.into_iter().filter(|&other| other != name).collect::<Vec<_>>().leak();
        parameters.cutting.rounds = (0, 0);
        let mut gains = 0;
        for (k, (problem, &best)) in problems.iter().zip(&optima).enumerate() {
            let (found, table) = solve_under(problem, parameters);
            assert_close(found, best, k as u64);
            let heuristics: Vec<_> = table.0.iter().filter(|row| !row.0.ends_with("cuts")).collect();
            assert!(heuristics.len() == 1 && heuristics[0].0 == name, "{heuristics:?}");
            gains += heuristics[0].1.gains;
        }
        assert!(gains > 0, "{name} found nothing");
    }
}

#[test]
fn a_constant_does_not_widen_the_gap() {
    let problem = knapsack(14, 3, 5);
    for offset in [1e7, -1e12] {
        let shifted = Parts { offset, ..Parts::of(&problem) }.into_problem();
        let point = solve(&shifted, Search::default(), &exact().gap(1e-4)).point.unwrap();
        assert!(problem.objective_at(&point) <= optimum(&problem) * (1.0 - 1e-4));
    }
}

#[test]
fn a_small_cost_beside_a_penalty_is_pursued() {
    let mut sample = Sample::default();
    let columns = [(true, -0.372), (false, 1e8)].map(|(whole, cost)| sample.column(whole, 0.0, f64::INFINITY, cost));
    sample.row(columns.into_iter().zip([27683.0, -1.0]), f64::NEG_INFINITY, 2_302_480.0);
    let outcome = solve(&sample.problem(), Search::default(), &exact().presolve(false));
    assert_eq!((outcome.status, outcome.point), (Status::Optimal, Some(vec![83.0, 0.0])));
}

#[test]
fn a_big_m_does_not_leak_through_a_copy_of_its_switch() {
    let mut sample = Sample::default();
    let (open, made) = (sample.column(true, 0.0, 1.0, 849.0), sample.column(false, 0.0, f64::INFINITY, 0.0));
    let copy = sample.column(false, f64::NEG_INFINITY, f64::INFINITY, 0.0);
    sample.row([(made, 1.0)], 0.01, f64::INFINITY);
    sample.row([(made, 1.0), (copy, -2e7)], f64::NEG_INFINITY, 0.0);
    sample.row([(open, -1.0), (copy, 1.0)], 0.0, 0.0);
    assert_eq!(solve(&sample.problem(), Search::default(), &exact().presolve(false)).point.unwrap()[0], 1.0);
}

#[test]
fn a_flood_of_cuts_is_thinned_to_the_deepest() {
    struct Flood;
    impl SearchHooks for Flood {
        fn has_cuts(&self) -> bool {
            true
        }
        fn cuts(&mut self, _: &[f64]) -> Vec<Row> {
            (0..10_000).map(|k| Row { terms: vec![(0, 1.0)], lower: f64::NEG_INFINITY, upper: -f64::from(k) }).collect()
        }
    }
    let (problem, context, mut flood) = (knapsack(2, 1, 0), Context::default(), Flood);
    let mut checker = crate::mip::Checker::new(&problem, &context);
    checker.callbacks.hooks = Some(&mut flood);
    let cuts = checker.cuts(&[0.5, 0.5]);
    assert!((1..3000).contains(&cuts.len()) && cuts.iter().all(|cut| cut.upper < -7000.0));
}
