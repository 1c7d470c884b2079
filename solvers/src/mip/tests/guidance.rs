//! Lazy rows, cuts, starts, several solutions, limits and threads.

use std::sync::Arc;
use std::time::Duration;

use orthant_core::problem::{Indicator, Literal, Logic, Matrix, Parts, Problem, Row};
use orthant_core::repair::restricted;
use orthant_core::solver::{Cancel, Context, Search, SearchHooks, Status};
use orthant_core::verify;

use super::oracle::{Shape, Truth, enumerate, knapsack};
use super::{Blame, assert_close, exact, solve};
use crate::relaxation::bounds_of;

const INFINITY: f64 = f64::INFINITY;

/// Holds rows back, and hands out the first that a point breaks.
#[derive(Default)]
struct Hidden {
    lazy: Vec<Row>,
    cuts: Vec<Row>,
    cuts_given: usize,
    incumbents: Vec<Vec<f64>>,
}

impl SearchHooks for Hidden {
    fn has_lazy_rows(&self) -> bool {
        !self.lazy.is_empty()
    }

    fn lazy_rows(&mut self, candidate: &[f64]) -> Vec<Row> {
        self.lazy.iter().find(|row| !verify::row_holds(row, candidate)).cloned().into_iter().collect()
    }

    fn has_cuts(&self) -> bool {
        !self.cuts.is_empty()
    }

    fn cuts(&mut self, point: &[f64]) -> Vec<Row> {
        self.cuts_given += self.cuts.iter().filter(|row| !verify::row_holds(row, point)).count();
        self.cuts.clone()
    }

    fn incumbent(&mut self, point: &[f64]) {
        self.incumbents.push(point.to_vec());
    }
}

fn hooked(hooks: &mut dyn SearchHooks) -> Search<'_> {
    let mut search = Search::default();
    search.hooks = Some(hooks);
    search
}

fn program(cost: &[f64], bounds: &[(f64, f64)], integer: &[bool], rows: &[Row]) -> Problem {
    let bounds: (Vec<f64>, Vec<f64>) = bounds.iter().copied().unzip();
    let parts =
        Parts::linear(Matrix::from_entries(0, cost.len(), []), cost.to_vec(), bounds.clone(), Default::default());
    restricted(&Parts { integer: integer.to_vec().into(), ..parts }.into_problem(), bounds, rows).into_problem()
}

fn row(lower: f64, terms: &[(u32, f64)], upper: f64) -> Row {
    Row { terms: terms.to_vec(), lower, upper }
}

#[test]
fn no_incumbent_escapes_the_lazy_rows() {
    let mut cuts_given = 0;
    for seed in 0..500 {
        let _blame = Blame(seed);
        let (integers, continuous) = if seed % 2 == 0 { (7, 0) } else { (3, 3) };
        let whole = Shape { integers, continuous, span: 2, rows: 6, ..Shape::PLAIN }.generate(seed);
        let lines = whole.matrix().rows().iter().enumerate();
        let mut rows: Vec<Row> = lines
            .map(|(i, line)| Row {
                terms: line.iter().map(|(j, a)| (j as u32, a)).collect(),
                lower: whole.row_lower()[i],
                upper: whole.row_upper()[i],
            })
            .collect();
        let lazy = rows.split_off(rows.len() / 3);
        let bounds: Vec<_> = whole.lower().iter().copied().zip(whole.upper().iter().copied()).collect();
        let shown = program(whole.cost(), &bounds, whole.integer(), &rows);
        let mut hooks =
            Hidden { cuts: if seed % 3 == 0 { lazy.clone() } else { Vec::new() }, lazy, ..Hidden::default() };
        let outcome = solve(&shown, hooked(&mut hooks), &exact().threads(1 + seed as usize % 2));
        assert!(hooks.incumbents.iter().all(|point| verify::point(&whole, point).is_ok()));
        assert!(hooks.incumbents.is_sorted_by(|a, b| whole.objective_at(a) > whole.objective_at(b)));
        assert_eq!(hooks.incumbents.last(), outcome.point.as_ref());
        cuts_given += hooks.cuts_given;
        match enumerate(&whole) {
            Truth::Unbounded => assert_eq!(outcome.status, Status::Unbounded),
            Truth::Solutions(all) if all.is_empty() => assert_eq!(outcome.status, Status::Infeasible),
            Truth::Solutions(all) => {
                assert_eq!(outcome.status, Status::Optimal);
                assert_close(whole.objective_at(&outcome.point.unwrap()), all[0].0, seed);
            }
        }
    }
    assert!(cuts_given > 0);
}

#[test]
fn a_malformed_lazy_row_is_refused() {
    struct Wild;
    impl SearchHooks for Wild {
        fn has_lazy_rows(&self) -> bool {
            true
        }
        fn lazy_rows(&mut self, _: &[f64]) -> Vec<Row> {
            vec![row(0.0, &[(99, 1.0)], 1.0)]
        }
    }
    let refusal = crate::mip::solve(&knapsack(8, 1, 0), hooked(&mut Wild), &Context::default()).unwrap_err();
    assert_eq!(refusal.reason, "a lazy row from the callback names column 99, but there are only 8");
}

#[test]
fn the_best_few_match_enumeration() {
    for seed in 0..300 {
        let _blame = Blame(seed);
        let (integers, continuous) = if seed % 2 == 0 { (7, 0) } else { (4, 2) };
        let problem = Shape { integers, continuous, span: 2, rows: 3, ..Shape::PLAIN }.generate(seed);
        let Truth::Solutions(mut all) = enumerate(&problem) else { continue };
        let mut search = Search::default();
        search.runners_up = 5;
        if seed % 3 == 0 {
            search.distinguishing = Some(vec![0, 2]);
            let mut seen = std::collections::HashSet::new();
            all.retain(|(_, x)| seen.insert((x[0] as i64, x[2] as i64)));
        }
        let outcome = solve(&problem, search, &exact());
        let found: Vec<f64> =
            outcome.point.iter().chain(&outcome.runners_up).map(|x| problem.objective_at(x)).collect();
        assert_eq!(found.len(), all.len().min(6));
        assert_eq!(outcome.status, if all.is_empty() { Status::Infeasible } else { Status::Optimal });
        found.iter().zip(&all).for_each(|(&found, expected)| assert_close(found, expected.0, seed));
    }
}

#[test]
fn a_start_is_the_first_incumbent() {
    let problem = knapsack(30, 3, 1);
    for given in [30, 10] {
        let mut hooks = Hidden::default();
        let mut search = hooked(&mut hooks);
        search.start = (0..given).map(|j| (j, f64::from(j % 5 == 0))).collect();
        let start = search.start.clone();
        assert_eq!(solve(&problem, search, &exact()).status, Status::Optimal);
        assert!(start.iter().all(|&(j, value)| hooks.incumbents[0][j as usize] == value));
    }
    let mut search = Search::default();
    search.start = (0..30).map(|j| (j, 1.0)).collect();
    assert_eq!(solve(&problem, search, &exact()).status, Status::Optimal);
}

#[test]
fn limits_stop_the_search_with_a_valid_bound() {
    let problem = knapsack(22, 12, 2);
    let best = problem.objective_at(&solve(&problem, Search::default(), &exact()).point.unwrap());
    for threads in [1, 2] {
        let outcome = solve(&problem, Search::default(), &exact().node_limit(50).threads(threads));
        assert_eq!((outcome.status, outcome.nodes), (Status::NodeLimit, 50));
        assert!(outcome.bound.is_finite() && outcome.bound < best);
    }
    let loose = solve(&problem, Search::default(), &exact().gap(0.01));
    let found = problem.objective_at(&loose.point.unwrap());
    assert!(loose.status == Status::Optimal && loose.bound <= best && found - loose.bound <= 0.01 * found.abs());
    assert_eq!(solve(&problem, Search::default(), &exact().time_limit(Duration::ZERO)).status, Status::TimeLimit);

    struct Quit(Cancel);
    impl SearchHooks for Quit {
        fn incumbent(&mut self, _: &[f64]) {
            self.0.cancel();
        }
    }
    let cancel = Cancel::new();
    let outcome = solve(&problem, hooked(&mut Quit(cancel.clone())), &exact().cancel(&cancel));
    assert!(outcome.status == Status::Interrupted && outcome.point.is_some() && outcome.bound <= best);
}

#[test]
fn threads_repeat_themselves_and_agree() {
    let problem = knapsack(22, 12, 3);
    let best = problem.objective_at(&solve(&problem, Search::default(), &exact()).point.unwrap());
    for threads in [2, 3] {
        let [first, second] = [(); 2].map(|()| solve(&problem, Search::default(), &exact().threads(threads)));
        assert!(first.nodes > 100);
        assert_eq!(first, second);
        assert_eq!(problem.objective_at(&first.point.unwrap()), best);
    }
}

#[test]
fn an_unbounded_relaxation_is_not_enough() {
    let bounds = [(0.0, 9.0), (0.0, 9.0), (0.0, INFINITY)];
    for (sum, status) in [(7.0, Status::Infeasible), (8.0, Status::Unbounded)] {
        let problem = program(&[0.0, 0.0, -1.0], &bounds, &[true; 3], &[row(sum, &[(0, 3.0), (1, 5.0)], sum)]);
        assert_eq!(solve(&problem, Search::default(), &exact()).status, status);
    }

    // Only the indicators bound x: it is at most 3 or at most 7.
    let free = program(&[-1.0, 1.0], &[(-INFINITY, INFINITY), (0.0, 1.0)], &[false, true], &[]);
    let mut logic = Logic::default();
    for (value, most) in [(false, 3.0), (true, 7.0)] {
        logic.indicators.push(Indicator { when: Literal { column: 1, value }, row: row(-INFINITY, &[(0, 1.0)], most) });
    }
    let problem = Parts { logic: Arc::new(logic), ..Parts::of(&free) }.into_problem();
    assert_eq!(solve(&problem, Search::default(), &exact()).point, Some(vec![7.0, 1.0]));
}

#[test]
fn an_infeasible_relaxation_has_a_certificate() {
    let problem = knapsack(10, 1, 4);
    let all: Vec<_> = (0..10).map(|j| (j, 1.0)).collect();
    let problem = restricted(&problem, bounds_of(&problem), &[row(9.5, &all, INFINITY)]).into_problem();
    assert!(solve(&problem, Search::default(), &exact()).farkas.is_some());
}

#[test]
fn a_big_m_does_not_leak() {
    // The LP ships one unit with its switch at 1e-8; paying for the switch is dearer than the other route.
    let rows = [row(-INFINITY, &[(0, 1.0), (1, -1e8)], 0.0), row(1.0, &[(0, 1.0), (2, 1.0)], INFINITY)];
    let problem =
        program(&[0.0, 50.0, 20.0], &[(0.0, INFINITY), (0.0, 1.0), (0.0, INFINITY)], &[false, true, false], &rows);
    for presolve in [true, false] {
        assert_eq!(solve(&problem, Search::default(), &exact().presolve(presolve)).point, Some(vec![0.0, 0.0, 1.0]));
    }
}

#[test]
fn a_start_just_above_a_large_step_is_improved() {
    // The least vertex cover of the Petersen graph has six vertices. Column 10 only costs, and presolve removes it.
    let edges = (0..5).flat_map(|k| [(k, (k + 1) % 5), (k, k + 5), (k + 5, (k + 2) % 5 + 5)]);
    let rows: Vec<Row> = edges.map(|(a, b)| row(1.0, &[(a, 1.0), (b, 1.0)], INFINITY)).collect();
    let cost: Vec<f64> = (0..11).map(|j| if j < 10 { 1e7 } else { 5.0 }).collect();
    let problem = program(&cost, &[(0.0, 1.0); 11], &[true; 11], &rows);
    let mut search = Search::default();
    search.start = (0..11).map(|j| (j, f64::from(![0, 2, 8, 9].contains(&j)))).collect();
    assert_eq!(problem.objective_at(&solve(&problem, search, &exact()).point.unwrap()), 6e7);
}

#[test]
fn components_give_away_none_of_the_absolute_gap() {
    for seed in 0..5 {
        let half = knapsack(11, 3, seed);
        let Truth::Solutions(all) = enumerate(&half) else { unreachable!() };
        let copy = |shift: u32| {
            let lines = half.matrix().rows().iter().zip(half.row_upper());
            lines.map(move |(line, &upper)| Row {
                terms: line.iter().map(|(j, a)| (j as u32 + shift, a)).collect(),
                lower: -INFINITY,
                upper,
            })
        };
        let rows: Vec<Row> = copy(0).chain(copy(11)).collect();
        let problem = program(&half.cost().repeat(2), &[(0.0, 1.0); 22], &[true; 22], &rows);
        let outcome = solve(&problem, Search::default(), &exact().absolute_gap(1e6));
        assert!(outcome.bound <= 2.0 * all[0].0, "seed {seed}: {} is no bound", outcome.bound);
    }
}

#[test]
fn a_distant_lazy_row_ends_a_ray() {
    // 2x = 3y, so most points of the ray are not whole.
    let problem = program(&[-1.0, 0.0], &[(0.0, INFINITY); 2], &[true; 2], &[row(0.0, &[(0, 2.0), (1, -3.0)], 0.0)]);
    for (lazy, point) in
        [(row(-INFINITY, &[(1, 1.0)], 2e12), Some(vec![3e12, 2e12])), (row(4.0, &[(1, 1.0)], INFINITY), None)]
    {
        let mut hooks = Hidden { lazy: vec![lazy], ..Hidden::default() };
        let outcome = solve(&problem, hooked(&mut hooks), &exact());
        assert_eq!(outcome.status, if point.is_some() { Status::Optimal } else { Status::Unbounded });
        assert!(point.is_none() || outcome.point == point, "{outcome:?}");
    }
}
