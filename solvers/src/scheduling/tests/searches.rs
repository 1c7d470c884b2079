//! Every search that can take a plan offers only feasible schedules, and reaches the optimum.

use std::sync::Arc;

use fastrand::Rng;

use super::plan::{Goal, Plan, Step, Way};
use super::solve;
use super::spelling::{Model, Spelling};
use crate::scheduling::read;
use crate::scheduling::search::{Driver, Kind};

const CASES: u64 = 40;
/// A Unix timestamp in milliseconds.
const TIMESTAMP: i64 = 1_800_000_000_000;

/// Checks the plans that `make` draws, and that some of them go to the `expected` search first.
fn check(spellings: &[Spelling], expected: Kind, make: impl Fn(&mut Rng) -> Plan) {
    let mut preferred = 0;
    for seed in 0..CASES {
        let plan = make(&mut Rng::with_seed(seed));
        let optimum = plan.optimum();
        // Pairs say nothing of a step that shares no machine with another job, and candidates leave it out.
        let rivals = |a: usize, b: usize| {
            let shared = |way: &Way| plan.steps[b].ways.iter().any(|other| other.machine == way.machine);
            !plan.in_one_job(a.min(b), a.max(b)) && plan.steps[a].ways.iter().any(shared)
        };
        let all_in_pairs = (0..plan.steps.len()).all(|a| (0..plan.steps.len()).any(|b| rivals(a, b)));
        for &spelling in spellings.iter().filter(|spelling| all_in_pairs || Spelling::GLOBAL.contains(spelling)) {
            let model = Model::new(&plan, spelling);
            let problem = model.problem();
            let Some(shop) = read::shop(&problem).map(Arc::new) else {
                assert!(optimum.is_none(), "seed {seed}, {spelling:?}: not read");
                continue;
            };
            let kinds = Kind::all_for(&shop);
            preferred += usize::from(kinds[0] == expected && optimum.is_some());
            for kind in kinds {
                let case = format!("seed {seed}, {spelling:?}, {kind:?}");
                let rounds = if optimum.is_some() { 2000 } else { 10 };
                let found = solve(&mut Driver::new(&shop, kind, seed), optimum.unwrap_or(0), rounds, |candidate| {
                    let point = model.point(candidate);
                    let value = model.timing(&point).and_then(|timing| plan.value(&timing));
                    assert!(problem.logic().globals.iter().all(|global| global.holds(&point)), "{case}: {point:?}");
                    Some((point, value.unwrap_or_else(|| panic!("{case}: {candidate:?} breaks {plan:?}"))))
                });
                assert_eq!(found, optimum, "{case}: {plan:?}");
            }
        }
    }
    assert!(2 * preferred >= CASES as usize * spellings.len(), "{expected:?} was chosen {preferred} times");
}

fn every_spelling() -> Vec<Spelling> {
    [Spelling::GLOBAL, Spelling::PAIRWISE].concat()
}

fn with_setups(rng: &mut Rng, mut plan: Plan) -> Plan {
    plan.setups = (0..3).map(|_| (0..3).map(|_| [0, 1, 2, 12][rng.usize(..4)]).collect()).collect();
    plan.steps.iter_mut().for_each(|step| step.kind = rng.usize(..3));
    plan
}

fn project(rng: &mut Rng, tasks: usize, ways: usize) -> Plan {
    let mut plan = Plan { capacities: vec![5, 7], horizon: 100, ..Plan::default() };
    for a in 0..tasks {
        let count = rng.usize(1..=ways);
        let way = |_| Way { length: rng.i64(0..6), needs: vec![rng.i64(0..=5), rng.i64(0..=5)], ..Way::default() };
        plan.steps.push(Step { ways: (0..count).map(way).collect(), ..Step::default() });
        plan.precedences.extend((0..a).filter(|_| rng.u8(..5) == 0).map(|b| (b, a, 0)));
    }
    plan
}

fn due_dates(rng: &mut Rng, origin: i64) -> Vec<(usize, i64, i64)> {
    [1, 3, 5].map(|a| (a, rng.i64(1..5), origin + rng.i64(4..14))).to_vec()
}

/// Prices the ways of each step that has several.
fn priced(rng: &mut Rng, mut plan: Plan) -> Plan {
    let ways = plan.steps.iter_mut().filter(|step| step.ways.len() > 1).flat_map(|step| &mut step.ways);
    ways.for_each(|way| way.price = rng.i64(0..6));
    plan
}

#[test]
fn job_shops() {
    check(&every_spelling(), Kind::Tabu, |rng| Plan::shop(rng, 3, 3, 3, 1, 0));
}

#[test]
fn flexible_shops() {
    check(&every_spelling(), Kind::Tabu, |rng| Plan::shop(rng, 3, 2, 3, 3, 0));
}

#[test]
fn setups_that_break_the_triangle_inequality() {
    check(&every_spelling(), Kind::Tabu, |rng| {
        let plan = Plan::shop(rng, 3, 2, 2, 2, 0);
        with_setups(rng, plan)
    });
}

#[test]
fn releases_deadlines_and_lags_at_timestamps() {
    check(&every_spelling(), Kind::Tabu, |rng| {
        let mut plan = Plan::shop(rng, 3, 2, 2, 2, TIMESTAMP);
        plan.precedences.iter_mut().for_each(|arc| arc.2 = rng.i64(0..3));
        plan.precedences.push((0, 5, -1));
        plan.steps.iter_mut().for_each(|step| step.release += rng.i64(0..6));
        plan.steps[3].deadline = Some(TIMESTAMP + rng.i64(10..20));
        plan
    });
}

#[test]
fn weighted_tardiness_with_prices() {
    check(&every_spelling(), Kind::Annealing, |rng| {
        let plan = Plan::shop(rng, 3, 2, 2, 2, TIMESTAMP);
        Plan { goal: Goal::Tardiness(due_dates(rng, TIMESTAMP)), ..priced(rng, plan) }
    });
}

#[test]
fn worst_weighted_tardiness() {
    check(&every_spelling(), Kind::Annealing, |rng| Plan {
        goal: Goal::WorstTardiness(due_dates(rng, 0)),
        ..Plan::shop(rng, 3, 2, 2, 2, 0)
    });
}

#[test]
fn weighted_completion_with_setups_and_a_deadline() {
    check(&every_spelling(), Kind::Annealing, |rng| {
        let mut plan = Plan::shop(rng, 3, 2, 2, 2, 0);
        plan.steps[1].deadline = Some(rng.i64(10..25));
        Plan { goal: Goal::Completion((0..6).map(|a| (a, rng.i64(1..5))).collect()), ..with_setups(rng, plan) }
    });
}

#[test]
fn projects() {
    check(&[Spelling::Alternatives], Kind::Evolution, |rng| project(rng, 7, 1));
}

#[test]
fn projects_with_modes_and_a_budget() {
    check(&Spelling::GLOBAL, Kind::Evolution, |rng| {
        let plan = project(rng, 5, 3);
        Plan { budget: Some(rng.i64(5..12)), ..priced(rng, plan) }
    });
}

#[test]
fn machines_with_a_crew_and_downtime() {
    check(&Spelling::GLOBAL, Kind::Evolution, |rng| {
        let mut plan =
            Plan { capacities: vec![5], downtime: vec![(0, 4, 7), (1, 9, 9)], ..Plan::shop(rng, 3, 2, 3, 2, 0) };
        plan.steps.iter_mut().flat_map(|step| &mut step.ways).for_each(|way| way.needs = vec![rng.i64(1..5)]);
        Plan { goal: if rng.bool() { Goal::Makespan } else { Goal::Tardiness(due_dates(rng, 0)) }, ..plan }
    });
}

#[test]
fn tasks_of_no_length_on_machines() {
    check(&Spelling::GLOBAL, Kind::Tabu, |rng| {
        let mut plan = Plan::shop(rng, 3, 2, 2, 2, 0);
        plan.steps.iter_mut().flat_map(|step| &mut step.ways).for_each(|way| way.length *= rng.i64(0..2));
        plan
    });
}
