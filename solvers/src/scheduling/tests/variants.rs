//! Problems that a plan cannot state, against the enumeration of their points.

use fastrand::Rng;
use orthant_core::problem::{Alternative, Global, Indicator, Literal, NoOverlap, Problem, Row, Shifted, Task};

use super::detection::for_each_point;
use super::solve;
use super::spelling::task;
use crate::scheduling::subsolvers;
use crate::testing::samples::Sample;

const INF: f64 = f64::INFINITY;
const HORIZON: f64 = 11.0;

/// The best feasible point that agrees with the `fixed` values, and its objective.
fn best_point(problem: &Problem, fixed: &[(u32, f64)]) -> Option<(Vec<f64>, i64)> {
    let mut parts = orthant_core::problem::Parts::of(problem);
    for &(j, value) in fixed {
        let j = j as usize;
        std::sync::Arc::make_mut(&mut parts.lower)[j] = value.max(problem.lower()[j]);
        std::sync::Arc::make_mut(&mut parts.upper)[j] = value.min(problem.upper()[j]);
    }
    let mut best: Option<(Vec<f64>, i64)> = None;
    for_each_point(&parts.into_problem(), INF, |x| {
        let value = problem.objective_at(x) as i64;
        if best.as_ref().is_none_or(|best| value < best.1)
            && problem.logic().globals.iter().all(|global| global.holds(x))
        {
            best = Some((x.to_vec(), value));
        }
    });
    best
}

/// Checks that every candidate extends to a feasible point, and that the optimum is among them.
fn check(make: impl Fn(&mut Rng, &mut Sample)) {
    for seed in 0..25 {
        let mut sample = Sample::default();
        make(&mut Rng::with_seed(seed), &mut sample);
        let problem = sample.problem();
        let (_, optimum) = best_point(&problem, &[]).expect("the case is feasible");
        let found = solve(&mut *subsolvers(&problem, seed)[0], optimum, 500, |candidate| {
            Some(best_point(&problem, candidate).unwrap_or_else(|| panic!("seed {seed}: {candidate:?} is infeasible")))
        });
        assert_eq!(found, Some(optimum), "seed {seed}");
    }
}

/// Tasks whose starts are the next columns, and cost something.
fn tasks(rng: &mut Rng, sample: &mut Sample, count: usize) -> Vec<Task> {
    (0..count).map(|_| task(sample.column(true, 0.0, HORIZON, f64::from(rng.u8(1..5))), rng.i64(1..4), None)).collect()
}

fn machine(sample: &mut Sample, tasks: &[Task]) {
    sample.logic.globals.push(Global::NoOverlap(NoOverlap { tasks: tasks.to_vec(), setups: None }));
}

fn binary(sample: &mut Sample, cost: f64) -> Literal {
    Literal { column: sample.column(true, 0.0, 1.0, cost), value: true }
}

#[test]
fn jobs_that_may_not_wait() {
    check(|rng, sample| {
        let tasks = tasks(rng, sample, 4);
        for first in [0, 2] {
            let length = tasks[first as usize].length.offset;
            sample.row([(first + 1, 1.0), (first, -1.0)], length, length);
        }
        machine(sample, &[tasks[0], tasks[2]]);
        machine(sample, &[tasks[1], tasks[3]]);
    });
}

#[test]
fn a_longest_wait() {
    check(|rng, sample| {
        let tasks = tasks(rng, sample, 4);
        sample.row([(3, 1.0), (0, -1.0)], tasks[0].length.offset, tasks[0].length.offset + 1.0);
        machine(sample, &tasks);
    });
}

#[test]
fn an_open_shop() {
    check(|rng, sample| {
        let tasks = tasks(rng, sample, 4);
        [[0, 1], [2, 3], [0, 2], [1, 3]].into_iter().for_each(|pair| machine(sample, &pair.map(|a| tasks[a])));
    });
}

#[test]
fn a_milestone_between_tasks() {
    check(|rng, sample| {
        let tasks = tasks(rng, sample, 3);
        let milestone = sample.column(false, 0.0, HORIZON, 0.0);
        sample.row([(milestone, 1.0), (2, -1.0)], tasks[2].length.offset, INF);
        sample.row([(0, 3.0), (milestone, -3.0)], 4.0, INF);
        machine(sample, &tasks);
    });
}

#[test]
fn the_weighted_number_of_late_tasks() {
    check(|rng, sample| {
        let tasks = tasks(rng, sample, 3);
        sample.cost.fill(0.0);
        for a in 0..3 {
            let late = binary(sample, f64::from(rng.u8(1..9)));
            sample.row([(a, 1.0), (late.column, -20.0)], -INF, f64::from(rng.u8(0..3)));
        }
        machine(sample, &tasks);
    });
}

#[test]
fn optional_tasks_that_earn_something() {
    check(|rng, sample| {
        let mut chosen = Vec::new();
        let shared = binary(sample, -f64::from(rng.u8(1..9)));
        for a in 0..4 {
            let present = if a < 2 { shared } else { !binary(sample, f64::from(rng.u8(1..9))) };
            chosen.push(task(sample.column(true, 0.0, 4.0, 0.0), rng.i64(1..4), Some(present)));
        }
        machine(sample, &chosen);
    });
}

#[test]
fn a_length_that_an_implication_sets() {
    check(|rng, sample| {
        let mut tasks = tasks(rng, sample, 2);
        let rushed = binary(sample, f64::from(rng.u8(1..6)));
        let [start, length, end] = [0.0, 0.0, 3.0].map(|cost| sample.column(true, 0.0, HORIZON, cost));
        sample.row([(start, 1.0), (length, 1.0), (end, -1.0)], 0.0, 0.0);
        for (when, lower) in [(rushed, 2.0), (!rushed, 3.0)] {
            sample
                .logic
                .indicators
                .push(Indicator { when, row: Row { terms: vec![(length, 1.0)], lower, upper: INF } });
        }
        let [start, length, end] = [start, length, end].map(Shifted::column);
        tasks.push(Task { start, end, length, present: None });
        machine(sample, &tasks);
    });
}

#[test]
fn an_optional_task_with_fixed_slots() {
    check(|rng, sample| {
        let mut tasks = tasks(rng, sample, 2);
        let wanted = binary(sample, -f64::from(rng.u8(1..9)));
        let whole = task(sample.column(true, 0.0, HORIZON, 0.0), 2, Some(wanted));
        let slot = |start: f64| {
            let [start, end, length] = [start, start + 2.0, 2.0].map(Shifted::constant);
            Task { start, end, length, present: Some(binary(sample, start.offset)) }
        };
        let options = [1.0, 4.0].map(slot).to_vec();
        tasks.push(whole);
        sample.logic.globals.push(Global::Alternative(Alternative { whole, options }));
        machine(sample, &tasks);
    });
}

#[test]
fn a_makespan_over_options_that_have_no_whole() {
    check(|rng, sample| {
        let makespan = sample.column(true, 0.0, 5.0, 1.0);
        let mut machines = [Vec::new(), Vec::new()];
        for _ in 0..2 {
            let chosen = [binary(sample, 0.0), binary(sample, 0.0)];
            sample.row(chosen.map(|on| (on.column, 1.0)), 1.0, 1.0);
            for (tasks, when) in machines.iter_mut().zip(chosen) {
                let (start, length) = (sample.column(true, 0.0, 2.0, 0.0), rng.i64(1..5));
                let row = Row { terms: vec![(makespan, 1.0), (start, -1.0)], lower: length as f64, upper: INF };
                sample.logic.indicators.push(Indicator { when, row });
                tasks.push(task(start, length, Some(when)));
            }
        }
        machines.iter().for_each(|tasks| machine(sample, tasks));
        assert!(crate::scheduling::read::shop(&sample.problem()).unwrap().is_makespan);
    });
}
