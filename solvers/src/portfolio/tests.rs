use std::time::Duration;

use orthant_core::problem::{Indicator, Literal, Matrix, Parts, Row};
use orthant_core::solver::{Cancel, Options, SearchHooks};
use orthant_core::verify;

use super::*;
use crate::testing::globals::{FAMILIES, Sample, optimum, points, shop};

fn solve_with(problem: &Problem, search: Search<'_>, options: Options) -> Outcome {
    let outcome = solve(problem, search, &Context::new(&options.gap(0.0), problem.sense())).unwrap();
    verify::outcome(problem, &outcome).unwrap();
    outcome
}

fn result(problem: &Problem, outcome: &Outcome) -> (Status, Option<f64>) {
    (outcome.status, outcome.point.as_ref().map(|point| problem.objective_at(point)))
}

fn expected(best: Option<f64>) -> (Status, Option<f64>) {
    (if best.is_some() { Status::Optimal } else { Status::Infeasible }, best)
}

#[test]
fn every_kind_matches_enumeration_on_any_number_of_threads() {
    for (kind, family) in FAMILIES.into_iter().enumerate() {
        for seed in 5000..5100 {
            let problem = Sample::draw(family, seed);
            let outcome = solve_with(&problem, Search::default(), Options::default().threads(1 + seed as usize % 4));
            assert_eq!(
                result(&problem, &outcome),
                expected(optimum(&problem, &points(&problem))),
                "kind {kind}, seed {seed}"
            );
        }
    }
}

/// Keeps one row secret until a candidate breaks it.
struct Secret(Row, usize);

impl SearchHooks for Secret {
    fn has_lazy_rows(&self) -> bool {
        true
    }

    fn lazy_rows(&mut self, _: &[f64]) -> Vec<Row> {
        vec![self.0.clone()]
    }

    fn incumbent(&mut self, point: &[f64]) {
        assert!(verify::row_holds(&self.0, point));
        self.1 += 1;
    }
}

#[test]
fn a_lazy_row_that_cuts_off_the_optimum_leaves_the_next_best() {
    for family in FAMILIES {
        for seed in 6000..6030 {
            let problem = Sample::draw(family, seed);
            let mut all = points(&problem);
            let Some(best) = optimum(&problem, &all) else { continue };
            let terms = (0..).zip(problem.cost().iter().copied()).filter(|term| term.1 != 0.0).collect();
            let mut secret = Secret(Row { terms, lower: best + 1.0, upper: f64::INFINITY }, 0);
            all.retain(|point| problem.objective_at(point) > best);
            let mut search = Search::default();
            search.hooks = Some(&mut secret);
            let outcome = solve_with(&problem, search, Options::default());
            assert_eq!(result(&problem, &outcome), expected(optimum(&problem, &all)), "seed {seed}");
            assert_eq!(secret.1 > 0, !all.is_empty());
        }
    }
}

#[test]
fn runs_repeat_themselves_and_limits_leave_a_valid_bound() {
    let problem = shop(3, 9, 7, false);
    for threads in [1, 3] {
        let run = || solve_with(&problem, Search::default(), Options::default().threads(threads));
        assert_eq!(run(), run());
    }
    let best = solve_with(&problem, Search::default(), Options::default()).bound;
    let cancel = Cancel::new();
    cancel.cancel();
    let limits = [
        (Options::default().node_limit(1), Status::NodeLimit),
        (Options::default().time_limit(Duration::ZERO), Status::TimeLimit),
        (Options::default().cancel(&cancel), Status::Interrupted),
    ];
    for (options, status) in limits {
        let outcome = solve_with(&problem, Search::default(), options);
        assert!(outcome.status == status && outcome.bound <= best, "{outcome:?}");
    }
}

#[test]
fn an_objective_without_a_floor_is_unbounded() {
    let problem = shop(1, 2, 2, false);
    let cost = Vec::from_iter(problem.cost().iter().map(|cost| -cost)).into();
    let problem = Parts { cost, ..Parts::of(&problem) }.into_problem();
    assert_eq!(solve_with(&problem, Search::default(), Options::default()).status, Status::Unbounded);
}

#[test]
fn only_unimodular_columns_become_whole() {
    // Columns 0 and 1 are 0.25 apart under a switch, 2 and 3 share a sum, 4 has sevenths in its row, and 5 is the
    // switch.
    let entries = [(0, 2, 1.0), (0, 3, 1.0), (1, 4, 7.0), (1, 5, 1.0)];
    let limits = (vec![1.0; 2], vec![f64::INFINITY; 2]);
    let mut parts =
        Parts::linear(Matrix::from_entries(2, 6, entries), vec![1.0; 6], (vec![0.0; 6], vec![1.0; 6]), limits);
    parts.integer = vec![false, false, false, false, false, true].into();
    let row = Row { terms: vec![(0, 2.0), (1, -2.0)], lower: 0.5, upper: f64::INFINITY };
    std::sync::Arc::make_mut(&mut parts.logic)
        .indicators
        .push(Indicator { when: Literal { column: 5, value: true }, row });
    let (whole, scales) = whole::make_whole(&parts.into_problem());
    assert_eq!(
        (whole.integer(), &scales[..]),
        (&[true, true, false, false, false, true][..], &[4.0, 4.0, 1.0, 1.0, 1.0, 1.0][..])
    );
    assert_eq!(
        whole.logic().indicators[0].row,
        Row { terms: vec![(0, 1.0), (1, -1.0)], lower: 1.0, upper: f64::INFINITY }
    );
    assert_eq!((whole.cost()[0], whole.upper()[0]), (0.25, 4.0));
}
