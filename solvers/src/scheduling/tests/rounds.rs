//! How a search behaves from round to round.

use fastrand::Rng;
use orthant_core::problem::Sense;
use orthant_core::solver::{Cancel, Context, Options};

use super::plan::{Goal, Plan, Step, Timing, Way};
use super::spelling::{Model, Spelling};
use super::{ROUND, shared, solve};
use crate::scheduling::subsolvers;

fn large() -> (Plan, Model) {
    let goal = Goal::Completion((0..15).map(|job| (10 * job + 9, 1)).collect());
    let plan = Plan { goal, ..Plan::shop(&mut Rng::with_seed(5), 15, 10, 10, 1, 0) };
    let model = Model::new(&plan, Spelling::Alternatives);
    (plan, model)
}

#[test]
fn the_first_round_constructs_a_schedule_even_when_cancelled() {
    let ((plan, model), cancel) = (large(), Cancel::new());
    cancel.cancel();
    let context = Context::new(&Options::default().cancel(&cancel), Sense::Minimize);
    let search = &mut subsolvers(&model.problem(), 0)[0];
    let point = model.point(&search.run(&shared(None), u64::MAX, &context).candidates[0]);
    assert!(plan.value(&model.timing(&point).unwrap()).is_some());
    assert_eq!(search.run(&shared(Some(point)), u64::MAX, &context).work, 0);
}

#[test]
fn a_seed_decides_the_candidates() {
    let (_, model) = large();
    let trace = |seed| {
        let seen = std::cell::RefCell::new(Vec::new());
        solve(&mut *subsolvers(&model.problem(), seed)[0], i64::MIN, 20, |candidate| {
            seen.borrow_mut().push(candidate.clone());
            Some((model.point(candidate), -(seen.borrow().len() as i64)))
        });
        seen.into_inner()
    };
    assert_eq!(trace(1), trace(1));
    assert_ne!(trace(1), trace(2));
}

#[test]
fn a_better_incumbent_is_taken_up() {
    let (plan, model) = large();
    let (problem, best) = (model.problem(), std::cell::RefCell::new(Vec::new()));
    let value = |point: &[f64]| plan.value(&model.timing(point).unwrap()).unwrap();
    solve(&mut *subsolvers(&problem, 0)[0], 0, 200, |candidate| {
        best.replace(model.point(candidate));
        Some((model.point(candidate), value(&best.borrow())))
    });
    let (best, search) = (best.into_inner(), &mut subsolvers(&problem, 1)[0]);
    let first = search.run(&shared(None), ROUND, &Context::default());
    assert!(value(&model.point(&first.candidates[0])) > value(&best));
    for _ in 0..20 {
        let report = search.run(&shared(Some(best.clone())), ROUND, &Context::default());
        assert!(report.candidates.iter().all(|candidate| value(&model.point(candidate)) < value(&best)));
    }
}

#[test]
fn a_rule_that_is_not_understood_costs_only_refusals() {
    let (plan, model) = large();
    let allowed = |timing: &Timing| timing.iter().map(|step| step.0).sum::<i64>() % 3 == 0;
    let (offers, accepted) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    solve(&mut *subsolvers(&model.problem(), 0)[0], 0, 100, |candidate| {
        let timing = model.timing(&model.point(candidate)).filter(allowed);
        offers.set(offers.get() + 1);
        accepted.set(accepted.get() + usize::from(timing.is_some()));
        Some((model.point(candidate), plan.value(&timing?)?))
    });
    assert!(accepted.get() > 1 && offers.get() > accepted.get(), "{accepted:?} of {offers:?}");
}

#[test]
fn a_search_that_is_always_refused_gives_up() {
    let search = &mut subsolvers(&large().1.problem(), 0)[0];
    assert!((0..100).any(|_| search.run(&shared(None), ROUND, &Context::default()).finished));
}

#[test]
fn times_too_large_to_be_exact_are_left_alone() {
    let step = Step { ways: vec![Way { machine: Some(0), length: 1 << 52, ..Way::default() }], ..Step::default() };
    let plan = Plan { steps: vec![step; 3], machines: 1, horizon: 1 << 62, ..Plan::default() };
    assert!(subsolvers(&Model::new(&plan, Spelling::Alternatives).problem(), 0).is_empty());
}
