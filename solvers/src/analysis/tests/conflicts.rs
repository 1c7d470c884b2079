//! Conflicts: infeasible, and feasible without any one member.

use fastrand::Rng;
use orthant_core::problem::{
    Indicator, Literal, Logic, Matrix, Parts, Problem, Row, Semicontinuous, Sense, Sos, SosKind,
};
use orthant_core::solver::{Cancel, Context, Method, Options, Solver, Status};
use orthant_core::verify;

use super::{Truth, corpus, fresh, truth};
use crate::analysis::{Member, conflict, conflict_among};
use crate::lp;
use crate::simplex::{Limits, Simplex, Tolerances};
use crate::testing::random;

const INFINITY: f64 = f64::INFINITY;

/// The linear program that asks for the rows and bounds in `kept`, written apart from the code under test.
fn only(problem: &Problem, kept: &[Member]) -> Problem {
    let pick = |limits: &[f64], member: fn(usize) -> Member, absent: f64| {
        Vec::from_iter(
            (0..limits.len()).map(|k| if kept.binary_search(&member(k)).is_ok() { limits[k] } else { absent }),
        )
    };
    let bounds = (pick(problem.lower(), Member::Lower, -INFINITY), pick(problem.upper(), Member::Upper, INFINITY));
    let limits = (pick(problem.row_lower(), Member::Row, -INFINITY), pick(problem.row_upper(), Member::Row, INFINITY));
    Parts::linear(problem.matrix().clone(), vec![0.0; problem.num_columns()], bounds, limits).into_problem()
}

/// The conflict, if there is one, checked against `feasible`.
fn check(problem: &Problem, seed: u64, feasible: impl Fn(&[Member]) -> bool) -> Option<Vec<Member>> {
    let conflict = conflict(problem, &Context::default()).unwrap()?;
    assert_eq!(conflict.unproven, None, "seed {seed}");
    let members = conflict.members;
    assert!(!feasible(&members), "seed {seed}: {members:?} do not conflict");
    for k in 0..members.len() {
        assert!(feasible(&[&members[..k], &members[k + 1..]].concat()), "seed {seed}: {k} of {members:?} is spare");
    }
    Some(members)
}

#[test]
fn linear_conflicts_are_irreducible() {
    let mut found = 0;
    for seed in 0..250 {
        let random = &mut Rng::with_seed(seed);
        let (rows, columns) = (random.usize(1..9), random.usize(1..7));
        let problem = random::linear_program(random, rows, columns);
        let problem = random::rescaled(random, &problem, 4 * (seed % 3) as i32);
        let members = check(&problem, seed, |kept| truth(&only(&problem, kept)) != Truth::Infeasible);
        assert_eq!(members.is_some(), fresh(&problem) == Truth::Infeasible, "seed {seed}");
        found += usize::from(members.is_some());
    }
    assert!(found > 30, "{found}");
}

#[test]
fn limits_that_cross_are_a_conflict() {
    let problem = |bounds: (f64, f64), limits: (f64, f64)| {
        let (bounds, limits) = ((vec![0.0, bounds.0], vec![1.0, bounds.1]), (vec![limits.0], vec![limits.1]));
        Parts::linear(Matrix::from_entries(1, 2, [(0, 0, 1.0)]), vec![1.0; 2], bounds, limits).into_problem()
    };
    let members = |problem| conflict(&problem, &Context::default()).unwrap().unwrap().members;
    assert_eq!(members(problem((3.0, 2.0), (0.0, 1.0))), [Member::Lower(1), Member::Upper(1)]);
    assert_eq!(members(problem((INFINITY, 2.0), (0.0, 1.0))), [Member::Lower(1)]);
    assert_eq!(members(problem((2.0, 3.0), (1.0, 0.0))), [Member::Row(0)]);
}

#[test]
fn an_integer_is_not_taken_for_a_binary_because_it_is_fixed_or_its_bounds_cross() {
    let members = |(lower, upper): (f64, f64), least: f64| {
        let (matrix, limits) = (Matrix::from_entries(1, 1, [(0, 0, 1.0)]), (vec![least], vec![INFINITY]));
        let linear = Parts::linear(matrix, vec![0.0], (vec![lower], vec![upper]), limits);
        let problem = Parts { integer: vec![true].into(), ..linear }.into_problem();
        conflict(&problem, &Context::default()).unwrap().unwrap().members
    };
    assert_eq!(members((0.0, 0.0), 5.0), [Member::Row(0), Member::Upper(0)]);
    assert_eq!(members((3.0, 1.0), -INFINITY), [Member::Lower(0), Member::Upper(0)]);
    assert_eq!(members((0.0, -2.0), -INFINITY), [Member::Lower(0), Member::Upper(0)]);
    assert_eq!(members((0.0, 1.0), 5.0), [Member::Row(0)]);
}

/// Three binaries, then three continuous columns with an indicator or two, a set and a semicontinuous bound.
fn logical(random: &mut Rng) -> Problem {
    let rows = random.usize(2..6);
    let mut parts = Parts::of(&random::linear_program(random, rows, 6));
    let (mut lower, mut upper) = (parts.lower.to_vec(), parts.upper.to_vec());
    lower[..3].fill(0.0);
    upper[..3].fill(1.0);
    let mut logic = Logic::default();
    for _ in 0..random.usize(..4) {
        let (lower, upper) = random::limits(random, 2.0);
        let row = Row { terms: vec![(random.u32(3..6), f64::from(random.i8(1..3)))], lower, upper };
        logic.indicators.push(Indicator { when: Literal { column: random.u32(..3), value: random.bool() }, row });
    }
    if random.bool() {
        logic.sos.push(Sos { kind: SosKind::One, members: vec![3, 4] });
    }
    if random.bool() {
        (lower[5], upper[5]) = (0.0, 6.0);
        logic.semicontinuous.push(Semicontinuous { column: 5, lower: 4.0, upper: 6.0 });
    }
    (parts.lower, parts.upper, parts.logic) = (lower.into(), upper.into(), logic.into());
    Parts { integer: Vec::from_iter((0..6).map(|j| j < 3)).into(), ..parts }.into_problem()
}

/// Tries every value of the binaries, member of the set and side of the semicontinuous bound.
fn has_point(problem: &Problem, kept: &[Member]) -> bool {
    let (linear, logic) = (only(problem, kept), problem.logic());
    (0..32).any(|choice: usize| {
        let (mut lower, mut upper) = (linear.lower().to_vec(), linear.upper().to_vec());
        let mut hold =
            |j: usize, least: f64, most: f64| (lower[j], upper[j]) = (lower[j].max(least), upper[j].min(most));
        let bits: Vec<f64> = (0..5).map(|bit| (choice >> bit & 1) as f64).collect();
        (0..3).for_each(|j| hold(j, bits[j], bits[j]));
        for &member in kept {
            match member {
                Member::Indicator(k) if logic.indicators[k].when.holds(&bits) => {
                    let Row { terms, lower, upper } = &logic.indicators[k].row;
                    hold(terms[0].0 as usize, lower / terms[0].1, upper / terms[0].1);
                }
                Member::Sos(_) => hold(3 + bits[3] as usize, 0.0, 0.0),
                Member::Semicontinuous(_) => hold(5, 4.0 * bits[4], 6.0 * bits[4]),
                _ => {}
            }
        }
        let fixed = Parts { lower: lower.into(), upper: upper.into(), ..Parts::of(&linear) }.into_problem();
        lp::solve(&fixed, None, &Context::default()).status == Status::Optimal
    })
}

#[test]
fn integer_and_logical_conflicts_are_irreducible() {
    let mut with_logic = 0;
    for seed in 0..300 {
        let problem = logical(&mut Rng::with_seed(seed));
        let members = check(&problem, seed, |kept| has_point(&problem, kept));
        let logic =
            |member: &Member| matches!(member, Member::Indicator(_) | Member::Sos(_) | Member::Semicontinuous(_));
        match members {
            Some(members) => with_logic += usize::from(members.iter().any(logic)),
            None => assert!(crate::Builtin.solve(&problem, &Context::default()).unwrap().status != Status::Infeasible),
        }
    }
    assert!(with_logic > 20, "{with_logic}");
}

#[test]
fn a_search_that_is_stopped_keeps_a_conflict_and_says_so() {
    // Member `k` asks for `x ≥ k`, and `x ≤ 6.5` always holds.
    let (cancel, trials) = (Cancel::new(), std::cell::Cell::new(0));
    let context = Context::new(&Options::default().cancel(&cancel), Sense::Minimize);
    let build = |kept: &[u8]| {
        if trials.replace(trials.get() + 1) == 2 {
            cancel.cancel();
        }
        let limits = (kept.iter().map(|&k| f64::from(k)).collect(), vec![INFINITY; kept.len()]);
        let matrix = Matrix::from_entries(kept.len(), 1, (0..kept.len()).map(|i| (i, 0, 1.0)));
        Parts::linear(matrix, vec![0.0], (vec![0.0], vec![6.5]), limits).into_problem()
    };
    let stopped = conflict_among((0..10).collect(), None, &build, &context).unwrap().unwrap();
    assert_eq!((stopped.members, stopped.unproven), (vec![5, 6, 7, 8, 9], Some(Status::Interrupted)));
}

#[test]
#[ignore = "needs ORTHANT_DATA"]
fn every_infeasible_netlib_problem_has_a_verified_irreducible_conflict() {
    let context = Context::default();
    for (path, problem) in &corpus("netlib-infeasible") {
        let found = conflict(problem, &context).unwrap_or_else(|status| panic!("{path:?}: {status:?}"));
        let found = found.unwrap_or_else(|| panic!("{path:?} is feasible"));
        assert_eq!(found.unproven, None, "{path:?}");
        let (members, system) = (&found.members, only(problem, &found.members));
        // One of them is infeasible by less than the usual tolerance.
        let mut strict = Simplex::new(&system);
        strict.set_tolerances(Tolerances::STRICT);
        let status = strict.solve_dual(Limits::NONE, &context);
        let farkas = lp::outcome_of(&mut strict, status, &system, Method::DualSimplex).farkas;
        let farkas = farkas.unwrap_or_else(|| panic!("{path:?} has no proof: {status:?}"));
        assert_eq!(verify::farkas(&system, &farkas), Ok(()), "{path:?}");
        // A cold solve for each of thousands of members would take too long.
        for k in (0..members.len()).step_by(1 + members.len() / 10) {
            let rest = only(problem, &[&members[..k], &members[k + 1..]].concat());
            assert_eq!(lp::solve(&rest, None, &context).status, Status::Optimal, "{path:?} without {:?}", members[k]);
        }
    }
}

#[test]
fn a_global_constraint_is_one_member() {
    use orthant_core::problem::{Global, NoOverlap, Shifted, Task};

    // Two tasks of length 5 must start within 0..=3 on the second machine. The first machine has room.
    let task = |j| Task {
        start: Shifted::column(j),
        end: Shifted { column: Some(j), offset: 5.0 },
        length: Shifted::constant(5.0),
        present: None,
    };
    let machine = |columns: [u32; 2]| Global::NoOverlap(NoOverlap { tasks: columns.map(task).into(), setups: None });
    let mut logic = Logic::default();
    logic.globals = vec![machine([0, 2]), machine([0, 1])];
    let bounds = (vec![0.0; 3], vec![3.0, 3.0, 50.0]);
    let linear = Parts::linear(Matrix::from_entries(0, 3, []), vec![0.0; 3], bounds, (vec![], vec![]));
    let problem = Parts { integer: vec![true; 3].into(), logic: logic.into(), ..linear }.into_problem();
    let found = conflict(&problem, &Context::default()).unwrap().unwrap();
    let expected = [Member::Global(1), Member::Lower(0), Member::Lower(1), Member::Upper(0), Member::Upper(1)];
    assert_eq!((&found.members[..], found.unproven), (&expected[..], None));
}
