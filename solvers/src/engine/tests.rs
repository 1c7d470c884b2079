use orthant_core::problem::{Matrix, Parts, Problem};

use super::*;

const INFINITY: f64 = f64::INFINITY;

/// Integer columns within `bounds`, and rows `Σ terms ≤ limit`.
fn problem(bounds: &[(f64, f64)], rows: &[(&[(usize, f64)], f64)]) -> Problem {
    let entries = rows.iter().enumerate().flat_map(|(i, row)| row.0.iter().map(move |&(j, value)| (i, j, value)));
    let matrix = Matrix::from_entries(rows.len(), bounds.len(), entries);
    let limits = rows.iter().map(|row| (-INFINITY, row.1)).unzip();
    let linear = Parts::linear(matrix, vec![0.0; bounds.len()], bounds.iter().copied().unzip(), limits);
    Parts { integer: vec![true; bounds.len()].into(), ..linear }.into_problem()
}

fn decide(domain: &mut Domain, bound: Bound) -> bool {
    domain.open_level();
    domain.decide(bound);
    domain.propagate()
}

#[test]
fn a_row_of_whole_numbers_is_exact_at_any_size() {
    let row: &[(usize, f64)] = &[(0, 1e12 + 1.0), (1, 1.0)];
    let mut domain = Domain::new(&problem(&[(3.0, 3.0), (0.0, 9.0)], &[(row, 3e12 + 5.0)]));
    assert!(domain.propagate());
    assert_eq!(domain.upper(1), 2.0);
    assert!(!Domain::new(&problem(&[(3.0, 3.0), (3.0, 9.0)], &[(row, 3e12 + 5.0)])).propagate());
}

#[test]
fn rounding_discards_no_point() {
    // In floating point, 0.1 · 3e15 + 0.2 · 3e15 exceeds 0.3 · 3e15 by far more than any tolerance on the limit.
    let row: &[(usize, f64)] = &[(0, 0.1), (1, 0.2), (2, -0.3)];
    for value in [7e9, 1.7e12 + 3.0, 3e15] {
        assert!(Domain::new(&problem(&[(value, value); 3], &[(row, 0.0)])).propagate());
    }
}

#[test]
fn backtracking_restores_the_bounds() {
    let mut domain = Domain::new(&problem(&[(0.0, 9.0); 2], &[(&[(0, 2.0), (1, 3.0)], 18.0)]));
    assert!(domain.propagate() && decide(&mut domain, Bound::at_least(0, 5.0)));
    assert_eq!(domain.local_box(), (vec![5.0, 0.0], vec![9.0, 2.0]));
    domain.backtrack(0);
    assert_eq!(domain.local_box(), (vec![0.0, 0.0], vec![9.0, 6.0]));
}

#[test]
fn a_positive_cycle_ends_without_a_horizon_and_blames_its_guards() {
    let mut domain = Domain::with_precision(&problem(&[(1.7e9, INFINITY); 3], &[]), Precision::Exact);
    let guards: Vec<Bound> = (0..4).map(|_| domain.add_literal()).collect();
    for (j, &guard) in guards[..3].iter().enumerate() {
        domain.add_precedence(View::of_column(j).plus(f64::from(j == 0)), View::of_column((j + 1) % 3), guard);
    }
    assert!(domain.propagate() && [0, 3, 1].iter().all(|&k| decide(&mut domain, guards[k])));
    assert!(!decide(&mut domain, guards[2]));
    let mut conflict = Vec::new();
    assert!(domain.analyse(None, 10, &mut conflict));
    assert_eq!(conflict, [guards[2], guards[1], guards[0]]);
}

#[test]
fn a_big_m_row_refutes_its_switch_to_the_last_unit() {
    let row: &[(usize, f64)] = &[(0, 1.0), (1, -1.0), (2, 1e9)];
    let bounds = [(1.7e9, 1.7e9 + 1e6), (1.7e9, 1.7e9 + 1e6), (0.0, 1.0)];
    let mut domain = Domain::with_precision(&problem(&bounds, &[(row, 1e9 - 5.0)]), Precision::Exact);
    assert!(domain.propagate() && decide(&mut domain, Bound::at_most(1, 1.7e9 + 5.0)) && !domain.is_fixed(2));
    assert!(decide(&mut domain, Bound::at_least(0, 1.7e9 + 1.0)));
    assert_eq!(domain.upper(2), 0.0);
}

#[test]
fn a_learnt_conflict_is_weakened_and_then_propagates() {
    // With x₀ ≥ 5, x₁ ≥ 1 leaves too little for x₂ + x₃ ≥ 5. Column 4 has nothing to do with it.
    let rows: [(&[(usize, f64)], f64); 3] = [
        (&[(0, 1.0), (1, 4.0), (2, 1.0)], 11.0),
        (&[(0, 1.0), (1, 4.0), (3, 1.0)], 11.0),
        (&[(2, -1.0), (3, -1.0)], -5.0),
    ];
    let mut domain = Domain::new(&problem(&[(0.0, 9.0), (0.0, 1.0), (0.0, 9.0), (0.0, 9.0), (0.0, 1.0)], &rows));
    assert!(
        domain.propagate()
            && decide(&mut domain, Bound::at_least(0, 5.0))
            && decide(&mut domain, Bound::at_least(4, 1.0))
    );
    assert!(!decide(&mut domain, Bound::at_least(1, 1.0)));
    let mut conflict = Vec::new();
    assert!(domain.analyse(None, 10, &mut conflict));
    assert_eq!(conflict, [Bound::at_least(1, 1.0), Bound::at_least(0, 5.0)]);
    domain.backtrack(0);
    domain.add_conflict(&conflict);
    assert!(domain.propagate() && decide(&mut domain, Bound::at_least(0, 5.0)));
    assert_eq!(domain.upper(1), 0.0);
}

/// Claims that column 1 is at least column 0, and forgets to say why.
#[derive(Clone)]
struct Forgetful;

impl Propagator for Forgetful {
    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        watch(0, UNTAGGED);
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        domain.infer(Bound::at_least(1, domain.lower(0)), Hint::default())
    }

    fn explain(&self, _: Hint, _: Bound, _: &mut Explanation) {}
}

#[test]
#[should_panic(expected = "which an explanation says cannot all hold")]
fn the_replay_notices_a_wrong_explanation() {
    let mut domain = Domain::new(&problem(&[(0.0, 3.0); 2], &[]));
    domain.add_propagator(Forgetful);
    domain.replay_explanations(true);
    domain.propagate();
    decide(&mut domain, Bound::at_least(0, 2.0));
}
