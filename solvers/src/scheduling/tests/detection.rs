//! Detection finds whole machines, and claims nothing that a feasible point breaks.

use fastrand::Rng;
use orthant_core::problem::{Global, Problem, Row};

use super::plan::Plan;
use super::spelling::{Model, Spelling};
use crate::scheduling::detect;

/// Calls `visit` with every feasible point of a problem whose columns are whole, up to `most` each.
pub fn for_each_point(problem: &Problem, most: f64, mut visit: impl FnMut(&[f64])) {
    let matrix = problem.matrix().rows().iter().enumerate().map(|(i, line)| {
        let terms = line.iter().map(|(j, value)| (j as u32, value)).collect();
        (None, Row { terms, lower: problem.row_lower()[i], upper: problem.row_upper()[i] })
    });
    let conditional = problem.logic().indicators.iter().map(|indicator| (Some(indicator.when), indicator.row.clone()));
    // Each row is checked once its last column has a value.
    let mut rows = vec![Vec::new(); problem.num_columns()];
    for (when, row) in matrix.chain(conditional) {
        let last = row.terms.iter().map(|term| term.0).chain(when.map(|when| when.column)).max();
        rows[last.unwrap_or(0) as usize].push((when, row));
    }
    let mut x = vec![problem.lower()[0] - 1.0];
    while let Some(j) = x.len().checked_sub(1) {
        x[j] += 1.0;
        let holds = |(when, row): &(Option<orthant_core::problem::Literal>, Row)| {
            when.is_some_and(|when| !when.holds(&x)) || (row.lower..=row.upper).contains(&row.activity(&x))
        };
        if x[j] > problem.upper()[j].min(most) {
            x.pop();
        } else if rows[j].iter().all(holds) {
            match problem.lower().get(j + 1) {
                Some(lower) => x.push(lower - 1.0),
                None => visit(&x),
            }
        }
    }
}

#[test]
fn each_machine_is_found_whole_with_its_lengths() {
    for (seed, spelling) in (0..20).flat_map(|seed| Spelling::PAIRWISE.map(|spelling| (seed, spelling))) {
        let plan = Plan::shop(&mut Rng::with_seed(seed), 8, 4, 3, 1 + seed as usize % 3, 0);
        let model = Model::new(&plan, spelling);
        let mut expected = vec![Vec::new(); plan.machines];
        for (a, step) in plan.steps.iter().enumerate() {
            for (way, &on) in step.ways.iter().zip(&model.chosen[a]) {
                expected[way.machine.unwrap()].push((model.starts[a], on, way.length));
            }
        }
        let mut found = Vec::new();
        for global in detect(&model.sample.problem()) {
            let Global::NoOverlap(machine) = global else { continue };
            assert_eq!(machine.setups, None, "seed {seed}, {spelling:?}");
            found.push(Vec::from_iter(
                machine.tasks.iter().map(|t| (t.start.column.unwrap(), t.present, t.length.offset as i64)),
            ));
        }
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "seed {seed}, {spelling:?}");
    }
}

#[test]
fn options_of_one_length_make_an_alternative() {
    let mut plan = Plan::shop(&mut Rng::with_seed(1), 6, 2, 3, 3, 0);
    plan.steps.iter_mut().flat_map(|step| &mut step.ways).for_each(|way| way.length = 4);
    let found = detect(&Model::new(&plan, Spelling::Either).sample.problem());
    let alternatives = found.iter().filter(|global| matches!(global, Global::Alternative(_))).count();
    assert_eq!(alternatives, plan.steps.iter().filter(|step| step.ways.len() > 1).count());
}

#[test]
fn what_is_detected_holds_at_every_point_of_a_damaged_model() {
    let mut checked = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (jobs, length) = [(3, 1), (2, 2)][rng.usize(..2)];
        let mut plan = Plan { horizon: 6, ..Plan::shop(rng, jobs, length, 2, 2, 0) };
        plan.steps.iter_mut().flat_map(|step| &mut step.ways).for_each(|way| way.length = rng.i64(1..3));
        if rng.u8(..4) == 0 {
            plan.setups = vec![vec![0, 1], vec![2, 0]];
            plan.steps.iter_mut().for_each(|step| step.kind = rng.usize(..2));
        }
        let mut sample = Model::new(&plan, Spelling::PAIRWISE[seed as usize % 3]).sample;
        let columns = sample.cost.len() as u32;
        // The makespan is the last column, and would only multiply the points.
        sample.row([(columns - 1, 1.0)], 6.0, 6.0);
        for _ in 0..rng.usize(..4) {
            let conditional = sample.logic.indicators.iter_mut().map(|indicator| &mut indicator.row);
            let mut rows: Vec<_> = sample.rows.iter_mut().chain(conditional).collect();
            let row = rows.swap_remove(rng.usize(..rows.len()));
            let (term, other) = (rng.usize(..row.terms.len()), rng.u32(..columns));
            match rng.u8(..6) {
                0 => row.upper = f64::INFINITY,
                1 => row.lower = f64::NEG_INFINITY,
                2 => row.upper += [0.5, 1.0, 2.0][rng.usize(..3)],
                3 => row.lower -= 1.0,
                4 if row.terms.iter().all(|term| term.0 != other) => row.terms[term].0 = other,
                _ => row.terms[term].1 *= [-1.0, 0.5, 2.0][rng.usize(..3)],
            }
        }
        let problem = sample.problem();
        let globals = detect(&problem);
        for_each_point(&problem, 6.0, |x| {
            for global in &globals {
                assert!(global.holds(x), "seed {seed}: {x:?} breaks {global:?}");
                checked += 1;
            }
        });
    }
    assert!(checked > 50_000, "only {checked} checks");
}

#[test]
fn columns_may_be_ends_and_machines_may_share_tasks() {
    // An open shop of three jobs on three machines, with a column for each end.
    let mut sample = crate::testing::samples::Sample::default();
    let length = |a: u32| f64::from(1 + a * a % 7);
    (0..9).for_each(|a| _ = sample.column(true, length(a), 99.0, 0.0));
    for (a, b) in (0..9).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|(a, b)| a / 3 == b / 3 || a % 3 == b % 3) {
        let [ab, ba] = [0; 2].map(|_| sample.column(true, 0.0, 1.0, 0.0));
        sample.row([(ab, 1.0), (ba, 1.0)], 1.0, 1.0);
        for (first, second, order) in [(a, b, ab), (b, a, ba)] {
            sample.row([(second, 2.0), (first, -2.0), (order, -400.0)], 2.0 * length(second) - 400.0, f64::INFINITY);
        }
    }
    let mut found = Vec::new();
    for global in detect(&sample.problem()) {
        let Global::NoOverlap(machine) = global else { panic!("{global:?}") };
        assert!(machine.tasks.iter().all(|t| t.end.offset == 0.0 && t.length.offset == length(t.end.column.unwrap())));
        found.push(Vec::from_iter(machine.tasks.iter().filter_map(|task| task.end.column)));
    }
    found.sort();
    assert_eq!(found, [[0, 1, 2], [0, 3, 6], [1, 4, 7], [2, 5, 8], [3, 4, 5], [6, 7, 8]]);
}
