//! Small problems on which a given reduction must fire, and the limits that presolve must keep.

use orthant_core::problem::{Indicator, Literal, Logic, Matrix, Parts, Problem, Row};
use orthant_core::solver::{Cancel, Context, Options};

use super::{INF, continuous, program, reduced};
use crate::presolve::approx::Approx;
use crate::presolve::debug_solution::DebugSolution;
use crate::presolve::interval::Side;
use crate::presolve::workspace::Workspace;
use crate::presolve::{self, Presolved, Rules};

const KEEP: Rules<'_> =
    Rules { keep_feasible_points: true, cutoff: None, quick: false, debug_solution: None, disabled: &[] };

/// The reduced problem's rows and columns, after checking the answer that it leads to.
fn linear_size(parts: Parts) -> (usize, usize) {
    let problem = parts.into_problem();
    continuous::check(&problem);
    let reduction = reduced(presolve::continuous(&problem, &Context::default()));
    (reduction.problem().num_rows(), reduction.problem().num_columns())
}

fn integral(mut parts: Parts) -> Problem {
    parts.integer = vec![true; parts.cost.len()].into();
    parts.into_problem()
}

/// The reduced rows, dense and with their limits.
fn rows_left(problem: &Problem) -> Vec<(f64, Vec<f64>, f64)> {
    let reduction = reduced(presolve::integer(problem, KEEP, &Context::default()));
    let left = reduction.problem();
    let empty = |i: usize| (left.row_lower()[i], vec![0.0; left.num_columns()], left.row_upper()[i]);
    let mut rows: Vec<_> = (0..left.num_rows()).map(empty).collect();
    left.matrix().for_each_entry(|i, j, value| rows[i].1[j] = value);
    rows
}

#[test]
fn parallel_rows_and_columns_merge() {
    let columns = [(-1.0, 0.0, 4.0), (-2.0, 0.0, 4.0), (-3.0, 0.0, 4.0), (-6.0, 0.0, 1.0)];
    let rows =
        [(-INF, [1.0, 2.0, 1.0, 2.0], 9.0), (-16.0, [-2.0, -4.0, -2.0, -4.0], INF), (-INF, [3.0, 1.0, 2.0, 4.0], 11.0)];
    assert_eq!(linear_size(program(&columns, &rows)), (2, 3));
}

#[test]
fn a_dependent_equation_is_dropped() {
    let columns = [1.0, 2.0, 3.0, 1.0, 2.0].map(|cost| (cost, 0.0, 2.0));
    let rows = [
        (6.0, [1.0, 2.0, 1.0, 1.0, 3.0], 6.0),
        (7.0, [2.0, 1.0, 3.0, 1.0, 1.0], 7.0),
        (13.0, [3.0, 3.0, 4.0, 2.0, 4.0], 13.0),
    ];
    assert_eq!(linear_size(program(&columns, &rows)), (2, 5));
}

#[test]
fn a_column_dearer_than_two_others_is_fixed() {
    let columns = [(1.0, 0.0, INF), (1.0, 0.0, INF), (3.0, 0.0, 5.0)];
    let rows = [(1.0, [1.0, 0.0, 1.0], INF), (1.0, [0.0, 1.0, 1.0], INF)];
    assert_eq!(linear_size(program(&columns, &rows)), (0, 0));
}

#[test]
fn a_tiny_coefficient_does_not_make_a_row_forcing() {
    let problem = program(&[(-1.0, 0.0, 1.0), (-1.0, 0.0, 1.0)], &[(-INF, [1.0, 1e-10], 5e-11)]).into_problem();
    assert_eq!(reduced(presolve::continuous(&problem, &Context::default())).restore_point(&[]), [0.0, 0.5]);
}

#[test]
fn a_long_chain_beside_a_dense_row_vanishes_within_the_work_limit() {
    let n = 20_000;
    let chain = (0..n - 1).flat_map(|i| [(i, i, 1.0), (i, i + 1, -1.0)]);
    let matrix = Matrix::from_entries(n, n, chain.chain((0..n).map(|j| (n - 1, j, 1.0))));
    let rows = (vec![0.0; n], (0..n).map(|i| if i + 1 < n { 0.0 } else { n as f64 }).collect());
    let problem = Parts::linear(matrix, vec![-1.0; n], (vec![0.0; n], vec![5.0; n]), rows).into_problem();
    assert_eq!(reduced(presolve::continuous(&problem, &Context::default())).restore_point(&[]), vec![1.0; n]);
}

#[test]
fn copies_of_one_column_in_a_dense_row_vanish_within_the_work_limit() {
    let n = 20_000;
    let copies = (0..n - 1).flat_map(|i| [(i, i, 1.0), (i, n - 1, -1.0)]);
    let matrix = Matrix::from_entries(n, n, copies.chain((0..n).map(|j| (n - 1, j, 1.0))));
    let rows = (vec![0.0; n], (0..n).map(|i| if i + 1 < n { 0.0 } else { n as f64 }).collect());
    let problem = Parts::linear(matrix, vec![-1.0; n], (vec![0.0; n], vec![5.0; n]), rows).into_problem();
    assert_eq!(reduced(presolve::continuous(&problem, &Context::default())).restore_point(&[]), vec![1.0; n]);
}

#[test]
fn a_cancelled_presolve_does_nothing() {
    let problem = program(&[(1.0, 0.0, 1.0)], &[(0.5, [1.0], INF)]).into_problem();
    let cancel = Cancel::new();
    cancel.cancel();
    let context = Context::new(&Options::default().cancel(&cancel), problem.sense());
    assert!(matches!(presolve::continuous(&problem, &context), Presolved::Unchanged));
    assert!(matches!(presolve::integer(&problem, Rules::default(), &context), Presolved::Unchanged));
}

#[test]
fn a_big_coefficient_is_tightened() {
    let problem = integral(program(&[(0.0, 0.0, 7.0), (0.0, 0.0, 1.0)], &[(-INF, [1.0, -1e6], 0.0)]));
    assert_eq!(rows_left(&problem), [(-INF, vec![1.0, -7.0], 0.0)]);
}

#[test]
fn a_term_that_never_decides_is_dropped_and_the_row_divided() {
    let columns = [(0.0, 0.0, 3.0), (0.0, 0.0, 3.0), (0.0, 0.0, 1.0)];
    let problem = integral(program(&columns, &[(-INF, [10.0, 15.0, 1.0], 47.0)]));
    assert_eq!(rows_left(&problem), [(-INF, vec![2.0, 3.0, 0.0], 9.0)]);
}

#[test]
fn even_terms_cannot_make_an_odd_sum() {
    let problem = integral(program(&[(0.0, -INF, INF); 3], &[(7.0, [4.0, 6.0, -10.0], 7.0)]));
    assert!(matches!(presolve::integer(&problem, KEEP, &Context::default()), Presolved::Infeasible));
}

#[test]
fn pairwise_conflicts_become_one_clique() {
    let rows = [[1.0, 1.0, 0.0], [0.0, 1.0, 1.0], [1.0, 0.0, 1.0]].map(|row| (-INF, row, 1.0));
    assert_eq!(rows_left(&integral(program(&[(0.0, 0.0, 1.0); 3], &rows))), [(-INF, vec![1.0; 3], 1.0)]);
}

#[test]
fn probing_finds_that_a_cycle_of_implications_is_one_column() {
    let rows = [[1.0, -1.0, 0.0], [0.0, 1.0, -1.0], [-1.0, 0.0, 1.0]].map(|row| (-INF, row, 0.0));
    let problem = integral(program(&[(0.0, 0.0, 1.0); 3], &rows));
    assert_eq!(reduced(presolve::integer(&problem, KEEP, &Context::default())).restore_point(&[1.0]), [1.0; 3]);
}

#[test]
fn a_column_between_two_rows_is_projected_out() {
    let rows = [(0.0, [1.0, -1.0, 0.0, -1.0], INF), (-INF, [1.0, 0.0, -3.0, 1.0], 1.5)];
    let mut parts = program(&[(0.0, 0.0, 20.0), (-2.0, 0.0, 4.0), (4.0, 0.0, 4.0), (-3.0, 0.0, 4.0)], &rows);
    parts.integer = vec![false, true, true, true].into();
    let reduction = reduced(presolve::integer(&parts.into_problem(), Rules::default(), &Context::default()));
    assert_eq!((reduction.problem().num_rows(), reduction.original_columns()), (1, &[1, 2, 3][..]));
    assert_eq!(reduction.restore_point(&[3.0, 2.0, 1.0]), [4.0, 3.0, 2.0, 1.0]);
}

#[test]
fn a_column_that_an_equation_makes_whole_is_reported() {
    let mut parts = program(&[(1.0, 0.0, 9.0), (1.0, 0.0, 9.0), (1.0, 0.0, 9.0)], &[(4.0, [2.0, -3.0, 1.0], 4.0)]);
    parts.integer = vec![true, true, false].into();
    let reduction = reduced(presolve::integer(&parts.into_problem(), KEEP, &Context::default()));
    assert_eq!(reduction.implied_integers(), [false, false, true]);
    assert_eq!(reduction.problem().integer(), [true, true, false]);
}

#[test]
fn an_indicator_that_is_on_becomes_a_row() {
    let mut parts = program(&[(0.0, 0.0, 1.0), (0.0, 0.0, 5.0), (0.0, 0.0, 5.0)], &[(1.0, [1.0, 0.0, 0.0], INF)]);
    let mut logic = Logic::default();
    let row = Row { terms: vec![(1, 1.0), (2, 1.0)], lower: -INF, upper: 6.0 };
    logic.indicators.push(Indicator { when: Literal { column: 0, value: true }, row });
    parts.logic = logic.into();
    assert_eq!(rows_left(&integral(parts)), [(-INF, vec![1.0, 1.0], 6.0)]);
}

#[test]
fn a_technique_can_be_switched_off() {
    let problem = integral(program(&[(0.0, 0.0, 7.0), (0.0, 0.0, 1.0)], &[(-INF, [1.0, -1e6], 0.0)]));
    let disabled = &["coefficient tightening", "probing", "divisibility"];
    assert!(matches!(
        presolve::integer(&problem, Rules { disabled, ..KEEP }, &Context::default()),
        Presolved::Unchanged
    ));
}

#[test]
fn congruences_are_solved_by_their_lattice() {
    let rows = [(11.0, [1.0, -2161.0, 0.0, 0.0]), (8.0, [1.0, 0.0, -2179.0, 0.0]), (11.0, [1.0, 0.0, 0.0, -2141.0])];
    let columns = [1.0, 0.0, 0.0, 0.0].map(|cost| (cost, 0.0, INF));
    let problem = integral(program(&columns, &rows.map(|(phase, row)| (phase, row, phase))));
    let solved = reduced(presolve::integer(&problem, Rules::default(), &Context::default())).restore_point(&[]);
    assert_eq!(solved[0], 3_493_159_266.0);
    // With every point kept, one column counts the common periods.
    let kept = reduced(presolve::integer(&problem, KEEP, &Context::default()));
    assert_eq!(kept.problem().num_columns(), 1);
    assert_eq!(kept.restore_point(&kept.reduce_point(&solved)), solved);
}

#[test]
fn a_rounded_value_times_a_large_coefficient_proves_nothing() {
    // The first row gives the second column 6 but for 1e-10, which the second row makes 4e-4.
    let rows =
        [(175_542.26, [0.0, -0.29, 87_772.0], 175_542.26), (26_520_001.0, [1.0, 4_420_000.0, 0.0], 26_520_001.0)];
    let mut parts = program(&[(0.0, 0.0, 1.0), (0.0, 0.0, 7.5), (0.0, 1.0, 2.0)], &rows);
    parts.integer = vec![true, false, true].into();
    let reduction = reduced(presolve::integer(&parts.into_problem(), KEEP, &Context::default()));
    assert_eq!(reduction.restore_point(&[]), [1.0, 6.0, 2.0]);
}

#[test]
fn the_room_that_a_forcing_row_gives_up_is_an_error_of_its_columns() {
    let rows = [(-INF, [-3.0, 0.0754], -24.0), (190_399_992.0, [23_799_999.0, 8590.0], 190_399_992.0)];
    let problem = program(&[(0.0, 7.0, 8.000_000_000_001_6), (0.0, 0.0, 1.0)], &rows).into_problem();
    assert_eq!(reduced(presolve::integer(&problem, KEEP, &Context::default())).restore_point(&[]), [8.0, 0.0]);
}

#[test]
fn conflicts_that_probing_finds_are_handed_on() {
    // The first column forces the second, which leaves the third no room.
    let rows = [(-INF, [1.0, -1.0, 0.0, 0.0], 0.0), (-INF, [0.0, 3.0, 3.0, 2.0], 5.0)];
    let problem = integral(program(&[(0.0, 0.0, 1.0), (0.0, 0.0, 1.0), (0.0, 0.0, 1.0), (0.0, 0.0, 2.0)], &rows));
    let reduction = reduced(presolve::integer(&problem, KEEP, &Context::default()));
    let pair = [0, 2].map(|column| Literal { column, value: true });
    assert!(reduction.conflicts().iter().any(|&[a, b]| [a.min(b), a.max(b)] == pair));
}

#[test]
#[should_panic(expected = "presolve lost the known optimum in a faulty step")]
fn the_debug_solution_names_the_reduction_that_loses_it() {
    let problem = integral(program(&[(-1.0, 0.0, 3.0), (0.0, 0.0, 3.0)], &[(-INF, [1.0, 1.0], 3.0)]));
    let context = Context::default();
    let Ok(mut model) = Workspace::load(&problem, true, &context) else { return };
    model.debug_solution = Some(DebugSolution::new(&[3.0, 0.0], -3.0));
    model.tighten(1, Side::Upper, Approx::datum(2.0));
    model.check_debug_solution("a sound step");
    model.tighten(0, Side::Upper, Approx::datum(2.0));
    model.check_debug_solution("a faulty step");
}
