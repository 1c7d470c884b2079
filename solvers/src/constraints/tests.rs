use fastrand::Rng;
use orthant_core::problem::{Cumulative, Global, NoOverlap, Shifted, Task};

use super::*;
use crate::testing::globals::{FAMILIES, Sample, points};

/// Every point that a search by propagation alone reaches, splitting columns in a random order.
fn reach(domain: &mut Domain, columns: usize, rng: &mut Rng, found: &mut Vec<Vec<f64>>) {
    if !domain.propagate_fully() {
        return;
    }
    let open: Vec<usize> = (0..columns).filter(|&j| !domain.is_fixed(j)).collect();
    let Some(j) = rng.choice(open) else { return found.push((0..columns).map(|j| domain.lower(j)).collect()) };
    let split = Bound::at_most(j, rng.i64(domain.lower(j) as i64..domain.upper(j) as i64) as f64);
    for bound in [split, split.negated()] {
        domain.open_level();
        domain.decide(bound);
        reach(domain, columns, rng, found);
        domain.backtrack(domain.level() - 1);
    }
}

#[test]
fn propagation_keeps_exactly_the_points_of_each_kind() {
    for (kind, family) in FAMILIES.into_iter().enumerate() {
        let mut feasible = 0;
        for seed in 0..120 {
            let problem = Sample::draw(family, seed);
            let mut found = Vec::new();
            let mut domain = domain_with_precision(&problem, Precision::Exact);
            reach(&mut domain, problem.num_columns(), &mut Rng::with_seed(seed), &mut found);
            found.sort_by(|a, b| a.partial_cmp(b).unwrap());
            assert!(found == points(&problem), "kind {kind}, seed {seed}: {problem:?}");
            feasible += usize::from(!found.is_empty());
        }
        assert!(feasible > 30, "kind {kind} is seldom feasible");
    }
}

#[test]
fn every_explanation_survives_its_replay() {
    for family in FAMILIES {
        for seed in 1000..1400 {
            let (problem, mut rng) = (Sample::draw(family, seed), Rng::with_seed(seed));
            let mut domain = domain_with_precision(&problem, Precision::Exact);
            domain.replay_explanations(true);
            for _ in 0..6 {
                while domain.propagate_fully() {
                    let open: Vec<usize> = (0..problem.num_columns()).filter(|&j| !domain.is_fixed(j)).collect();
                    let Some(j) = rng.choice(open) else { break };
                    let split = Bound::at_most(j, rng.i64(domain.lower(j) as i64..domain.upper(j) as i64) as f64);
                    domain.open_level();
                    domain.decide(if rng.bool() { split } else { split.negated() });
                }
                domain.backtrack(0);
            }
        }
    }
}

/// The bounds of the starts after propagating one constraint on tasks `(earliest start, latest end, length)`.
fn propagated(windows: &[(f64, f64, f64)], constraint: impl Fn(Vec<Task>) -> Global) -> Option<(Vec<f64>, Vec<f64>)> {
    let mut sample = Sample::new(0);
    let task = |&(from, to, length): &(f64, f64, f64)| {
        let start = Shifted::column(sample.column(from, to - length));
        Task { start, end: Shifted { offset: length, ..start }, length: Shifted::constant(length), present: None }
    };
    let global = constraint(windows.iter().map(task).collect());
    sample.logic.globals.push(global);
    let mut domain = domain_with_precision(&sample.problem(vec![0.0; windows.len()]), Precision::Exact);
    domain.propagate().then(|| domain.global_box())
}

#[test]
fn each_rule_makes_the_deduction_that_only_it_can() {
    let machine = |tasks| Global::NoOverlap(NoOverlap { tasks, setups: None });
    // Detectable precedences: the last task follows both others, although all three fit in their joint window.
    assert_eq!(propagated(&[(0.0, 25.0, 11.0), (1.0, 27.0, 10.0), (14.0, 35.0, 5.0)], machine).unwrap().0[2], 21.0);
    // Edge finding: the first task could come before either other, but not before or between both.
    assert_eq!(propagated(&[(0.0, 30.0, 4.0), (1.0, 11.0, 4.0), (1.0, 11.0, 4.0)], machine).unwrap().0[0], 9.0);
    // Not-last: the last task must end by the latest start of another.
    assert_eq!(propagated(&[(0.0, 25.0, 11.0), (1.0, 27.0, 10.0), (4.0, 20.0, 2.0)], machine).unwrap().1[2], 15.0);

    let pairs = |tasks: Vec<Task>| {
        Global::Cumulative(Cumulative { amounts: vec![1.0; tasks.len()], tasks, capacity: Shifted::constant(2.0) })
    };
    // Time-tabling: two tasks certainly run from 2 to 4.
    assert_eq!(propagated(&[(0.0, 6.0, 4.0), (0.0, 6.0, 4.0), (1.0, 20.0, 2.0)], pairs).unwrap().0[2], 4.0);
    // Energy: no task has a compulsory part, but five units do not fit into four.
    assert_eq!(propagated(&[(0.0, 2.0, 1.0); 5], pairs), None);
}
