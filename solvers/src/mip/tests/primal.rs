//! Solutions before and beside the root's LP.

use orthant_core::problem::{Problem, Row};
use orthant_core::solver::{Cancel, ColumnGroups, Context, Search, SearchHooks, Status};
use orthant_core::verify;

use super::oracle::knapsack;
use super::techniques::{HEURISTICS, warehouses};
use super::{exact, solve};
use crate::mip::{Controls, Parameters, solve_with};
use crate::testing::roster::roster;

/// Forbids the first three columns together, and keeps every incumbent.
#[derive(Default)]
struct Rule(Vec<Vec<f64>>);

impl SearchHooks for Rule {
    fn has_lazy_rows(&self) -> bool {
        true
    }

    fn lazy_rows(&mut self, _: &[f64]) -> Vec<Row> {
        vec![Row { terms: vec![(0, 1.0), (1, 1.0), (2, 1.0)], lower: f64::NEG_INFINITY, upper: 2.0 }]
    }

    fn incumbent(&mut self, point: &[f64]) {
        self.0.push(point.to_vec());
    }
}

/// The incumbents that only the `wanted` heuristics find under the lazy rule before any LP is solved.
fn before_the_lp(problem: &Problem, groups: Vec<ColumnGroups>, wanted: &[&str]) -> Vec<Vec<f64>> {
    let (mut parameters, mut rule, cancel) = (Parameters::default(), Rule::default(), Cancel::new());
    parameters.heuristics.off = HEURISTICS.into_iter().filter(|name| !wanted.contains(name)).collect::<Vec<_>>().leak();
    (parameters.root.long_lp, parameters.heuristics.waiting) = (0, (u64::MAX, 30_000_000, 20));
    let stopper = cancel.clone();
    let options = exact().on_log(move |line| _ = line.contains("root relaxation").then(|| stopper.cancel()));
    let context = Context::new(&options, problem.sense()).or_cancelled_by(&cancel);
    let mut search = Search::default();
    search.groups = groups;
    search.hooks = Some(&mut rule);
    let outcome = solve_with(problem, search, Controls { parameters, ..Controls::default() }, &context).unwrap().0;
    assert_eq!((outcome.status, outcome.nodes), (Status::Interrupted, 0));
    assert!(rule.0.iter().all(|point| verify::point(problem, point).is_ok() && point[..3].iter().sum::<f64>() <= 2.0));
    rule.0
}

#[test]
fn sites_are_opened_by_their_locks_and_the_shares_completed() {
    let points = before_the_lp(&warehouses(8, 20, 0), Vec::new(), &["fix and propagate"]);
    assert_eq!(points[0][..8].iter().sum::<f64>(), 7.0);
}

#[test]
fn neighbourhoods_mend_a_point_and_bring_it_near_the_optimum() {
    let (problem, family) = roster(10, 14, 0);
    let best = problem.objective_at(&solve(&problem, Search::default(), &exact()).point.unwrap());
    for groups in [vec![family], Vec::new()] {
        let points = before_the_lp(&problem, groups, &["neighbourhood search"]);
        let [first, last] = [&points[0], &points[points.len() - 1]].map(|point| problem.objective_at(point));
        assert!(first > 1.3 * best && last <= 1.1 * best, "from {first} to {last} for {best}");
    }
}

#[test]
fn a_rival_leaves_the_search_repeatable() {
    let problem = roster(24, 28, 1).0;
    let run = |problem: &Problem, threads: usize| {
        let outcome = solve(problem, Search::default(), &exact().threads(threads).node_limit(20));
        (outcome.point.unwrap(), outcome.nodes, outcome.iterations)
    };
    assert_eq!(run(&problem, 2), run(&problem, 2));
    let small = knapsack(14, 5, 0);
    assert_eq!(run(&small, 2), run(&small, 2));
}
