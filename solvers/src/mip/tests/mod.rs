//! The search against enumeration, on seeded random problems, and its limits and callbacks.

mod corpus;
mod guidance;
mod large;
mod oracle;
mod peers;
mod portfolio;
mod primal;
mod structures;
mod techniques;

use orthant_core::problem::{Matrix, Parts, Problem};
use orthant_core::solver::{Context, Options, Outcome, Search, Status};
use orthant_core::verify;

use super::{Controls, solve_with};
use crate::relaxation::DebugSolution;
use oracle::{Shape, Truth};

fn exact() -> Options {
    Options::default().gap(0.0)
}

fn solve(problem: &Problem, search: Search<'_>, options: &Options) -> Outcome {
    let outcome = super::solve(problem, search, &Context::new(options, problem.sense())).unwrap();
    assert_eq!(verify::outcome(problem, &outcome), Ok(()));
    outcome
}

fn solve_watching(problem: &Problem, debug_solution: Option<DebugSolution>, context: &Context) -> Outcome {
    solve_with(problem, Search::default(), Controls { debug_solution, ..Controls::default() }, context).unwrap().0
}

fn assert_close(found: f64, expected: f64, seed: u64) {
    assert!((found - expected).abs() <= 2e-6 + 1e-7 * expected.abs(), "seed {seed}: {found} is not {expected}");
}

/// Names the seed when a check inside the search panics.
struct Blame(u64);

impl Drop for Blame {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the seed was {}", self.0);
        }
    }
}

/// Compares the search with enumeration, and returns how many problems were optimal, infeasible and unbounded.
fn compare(shape: Shape, seeds: std::ops::Range<u64>) -> [usize; 3] {
    let mut counts = [0; 3];
    for seed in seeds {
        let _blame = Blame(seed);
        let problem = shape.generate(seed);
        let truth = oracle::enumerate(&problem);
        let debug_solution = match &truth {
            Truth::Solutions(all) => all.first().map(|best| DebugSolution { objective: best.0, point: best.1.clone() }),
            Truth::Unbounded => None,
        };
        counts[if truth == Truth::Unbounded { 2 } else { usize::from(debug_solution.is_none()) }] += 1;
        let watched = debug_solution.clone().filter(|_| problem.hessian().is_none());
        for (presolve, threads) in [(true, 1), (false, 1), (seed % 2 == 0, 2)] {
            let context = Context::new(&exact().presolve(presolve).threads(threads).seed(seed), problem.sense());
            let outcome = solve_watching(&problem, watched.clone(), &context);
            assert_eq!(verify::outcome(&problem, &outcome), Ok(()));
            match (&truth, &debug_solution) {
                (Truth::Unbounded, _) => assert_eq!(outcome.status, Status::Unbounded),
                (_, None) => assert_eq!(outcome.status, Status::Infeasible),
                (_, Some(best)) => {
                    assert_eq!(outcome.status, Status::Optimal);
                    assert_close(problem.objective_at(&outcome.point.unwrap()), best.objective, seed);
                    let slack = if problem.hessian().is_some() { 1e-5 * (1.0 + best.objective.abs()) } else { 0.0 };
                    assert_close(outcome.bound.max(best.objective.min(outcome.bound + slack)), best.objective, seed);
                }
            }
        }
    }
    counts
}

#[test]
fn general_integers_match_enumeration() {
    let [optimal, infeasible, _] = compare(Shape { integers: 6, span: 4, ..Shape::PLAIN }, 0..600);
    assert!(optimal > 200 && infeasible > 20);
}

#[test]
fn binaries_match_enumeration() {
    assert!(compare(Shape { integers: 13, span: 1, rows: 8, ..Shape::PLAIN }, 0..200)[0] > 70);
}

#[test]
fn huge_bounds_and_coefficients_match_enumeration() {
    assert!(compare(Shape { integers: 6, span: 3, huge: true, ..Shape::PLAIN }, 0..600)[0] > 200);
}

#[test]
fn mixed_problems_match_enumeration() {
    let counts = compare(Shape { integers: 4, span: 2, continuous: 4, ..Shape::PLAIN }, 0..500);
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

#[test]
fn logic_matches_enumeration() {
    let counts = compare(Shape { integers: 3, span: 1, continuous: 5, rows: 3, logic: true, ..Shape::PLAIN }, 0..700);
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

#[test]
#[cfg(feature = "ipm")]
fn quadratic_objectives_match_enumeration() {
    assert!(compare(Shape { integers: 5, span: 4, rows: 2, quadratic: true, ..Shape::PLAIN }, 0..150)[0] > 50);
    let mixed = Shape { integers: 3, span: 1, continuous: 3, rows: 2, quadratic: true, ..Shape::PLAIN };
    assert!(compare(mixed, 0..100)[0] > 30);
    assert!(compare(Shape { logic: true, ..mixed }, 0..60)[0] > 20);
}

#[test]
fn interchangeable_bins_match_enumeration() {
    let (items, bins) = (9, 3usize);
    for seed in 0..40 {
        let _blame = Blame(seed);
        let mut random = fastrand::Rng::with_seed(seed);
        let sizes: Vec<f64> = (0..items).map(|_| f64::from(random.i32(100..1000))).collect();
        let tallest = |code: usize| {
            let load =
                |bin: usize| (0..items).filter(|&i| code / bins.pow(i as u32) % bins == bin).map(|i| sizes[i]).sum();
            (0..bins).map(load).fold(0.0, f64::max)
        };
        let (best, code) =
            (0..bins.pow(items as u32)).map(|code| (tallest(code), code)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();

        // Column `item · bins + bin` puts an item into a bin, and the last column is the tallest load.
        let last = items * bins;
        let placed = (0..last).flat_map(|j| [(j / bins, j, 1.0), (items + j % bins, j, sizes[j / bins])]);
        let matrix =
            Matrix::from_entries(items + bins, last + 1, placed.chain((0..bins).map(|bin| (items + bin, last, -1.0))));
        let columns = (0..=last).map(|j| (0.0, if j < last { 1.0 } else { f64::INFINITY })).unzip();
        let rows = (0..items + bins).map(|i| if i < items { (1.0, 1.0) } else { (f64::NEG_INFINITY, 0.0) }).unzip();
        let parts = Parts::linear(matrix, (0..=last).map(|j| f64::from(j == last)).collect(), columns, rows);
        let problem =
            Parts { integer: (0..=last).map(|j| j < last).collect::<Vec<_>>().into(), ..parts }.into_problem();
        let point =
            (0..last).map(|j| f64::from(code / bins.pow((j / bins) as u32) % bins == j % bins)).chain([best]).collect();
        // Without heuristics the optimum is found late, so the debug solution passes through symmetry handling.
        let mut controls =
            Controls { debug_solution: Some(DebugSolution { point, objective: best }), ..Controls::default() };
        controls.parameters.heuristics.off = if seed % 2 == 0 { &techniques::HEURISTICS } else { &[] };
        let (outcome, _) =
            solve_with(&problem, Search::default(), controls, &Context::new(&exact(), problem.sense())).unwrap();
        assert_close(problem.objective_at(&outcome.point.unwrap()), best, seed);
    }
}

#[test]
#[should_panic(expected = "debug solution")]
fn the_debug_check_notices_a_lost_point() {
    let problem = oracle::knapsack(10, 1, 0);
    let debug_solution = DebugSolution { point: vec![1.0; 10], objective: problem.objective_at(&[1.0; 10]) };
    let context = Context::new(&exact().presolve(false), problem.sense());
    _ = solve_watching(&problem, Some(debug_solution), &context);
}
