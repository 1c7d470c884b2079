//! Whole solves against exact arithmetic, and on the problems that are built to trip a simplex method.

use fastrand::Rng;
use orthant_core::problem::{Matrix, Parts, Problem};
use orthant_core::solver::{Cancel, Context, Method, Options, Outcome, Solver, Status};

use crate::Builtin;
use crate::testing::exact::{self, Truth};
use crate::testing::random;

const INFINITY: f64 = f64::INFINITY;

fn solve(problem: &Problem, options: &Options) -> Outcome {
    Builtin.solve(problem, &Context::new(options, problem.sense())).unwrap()
}

/// Whether the outcome is right; it panics if it is wrong, and is false if it claims nothing.
#[track_caller]
fn is_right(problem: &Problem, outcome: &Outcome, truth: Truth) -> bool {
    match (outcome.status, truth) {
        (Status::Numerical, _) => return false,
        (Status::Optimal, Truth::Optimal(best)) => {
            let value = problem.objective_at(outcome.point.as_ref().unwrap());
            assert!((value - best).abs() <= 1e-6 * best.abs().max(1.0), "{value} for {best}: {problem:?}");
        }
        (Status::Infeasible, Truth::Infeasible) | (Status::Unbounded, Truth::Unbounded) => {}
        (status, _) => panic!("{status:?} where the truth is {truth:?}: {problem:?}"),
    }
    true
}

/// How many of the methods, with and without presolve, get it right. None may get it wrong.
#[track_caller]
fn share_right(problem: &Problem, truth: Truth) -> f64 {
    let methods = [Method::Auto, Method::PrimalSimplex, Method::DualSimplex];
    let options =
        methods.into_iter().flat_map(|method| [true, false].map(|on| Options::default().method(method).presolve(on)));
    options.filter(|options| is_right(problem, &solve(problem, options), truth)).count() as f64 / 6.0
}

/// Minimises over nonnegative columns with rows `terms ≤ limit`.
fn dense(cost: &[f64], rows: &[(Vec<f64>, f64)]) -> Problem {
    let entries = rows.iter().enumerate().flat_map(|(i, row)| row.0.iter().enumerate().map(move |(j, &a)| (i, j, a)));
    let (m, n) = (rows.len(), cost.len());
    let limits = (vec![-INFINITY; m], rows.iter().map(|row| row.1).collect());
    Parts::linear(Matrix::from_entries(m, n, entries), cost.to_vec(), (vec![0.0; n], vec![INFINITY; n]), limits)
        .into_problem()
}

#[test]
fn random_problems_agree_with_exact_arithmetic() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let (rows, columns) = (random.usize(0..9), random.usize(0..9));
        let problem = random::linear_program(random, rows, columns);
        assert_eq!(share_right(&problem, exact::solve(&problem)), 1.0);
    }
}

#[test]
fn every_shape_ends_in_the_same_proven_answer_by_every_method() {
    for seed in 0..45 {
        let random = &mut Rng::with_seed(seed);
        let (rows, columns) = [(60, 60), (3000, 12), (8, 3000)][seed as usize % 3];
        let mut problem = random::linear_program(random, rows, columns);
        if rows < columns {
            // Costs that hold the columns at their lower bounds are what sifting asks for.
            let cost: Vec<f64> = problem.cost().iter().map(|cost| cost.abs()).collect();
            let lower: Vec<f64> = problem.lower().iter().map(|lower| lower.max(-5.0)).collect();
            problem = Parts { cost: cost.into(), lower: lower.into(), ..Parts::of(&problem) }.into_problem();
        }
        let plain = solve(&problem, &Options::default().method(Method::DualSimplex).presolve(false));
        let claim = match plain.status {
            Status::Optimal => Truth::Optimal(plain.bound),
            Status::Infeasible => Truth::Infeasible,
            _ => Truth::Unbounded,
        };
        assert_eq!(share_right(&problem, claim), 1.0);
    }
}

#[test]
fn beales_cycling_example() {
    let rows =
        [(vec![0.25, -60.0, -0.04, 9.0], 0.0), (vec![0.5, -90.0, -0.02, 3.0], 0.0), (vec![0.0, 0.0, 1.0, 0.0], 1.0)];
    assert_eq!(share_right(&dense(&[-0.75, 150.0, -0.02, 6.0], &rows), Truth::Optimal(-0.05)), 1.0);
}

#[test]
fn klee_minty_cubes() {
    for n in [3, 10, 20, 25, 40] {
        let cost: Vec<f64> = (0..n).map(|j| -(2f64.powi(n - 1 - j))).collect();
        let row = |i: i32| (0..=i).map(|j| if j == i { 1.0 } else { 2f64.powi(i - j + 1) }).collect();
        let rows: Vec<_> = (0..n).map(|i| (row(i), 5f64.powi(i + 1))).collect();
        let share = share_right(&dense(&cost, &rows), Truth::Optimal(-(5f64.powi(n))));
        assert!(share == 1.0 || n > 25, "{n} dimensions");
    }
}

#[test]
fn bounds_of_the_largest_float_are_never_misjudged() {
    let mut right = 0.0;
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let open = random::linear_program(random, 4, 4);
        let clamp =
            |bounds: &[f64]| bounds.iter().map(|bound| bound.clamp(f64::MIN, f64::MAX)).collect::<Vec<_>>().into();
        let closed =
            Parts { lower: clamp(open.lower()), upper: clamp(open.upper()), ..Parts::of(&open) }.into_problem();
        let truth = exact::solve(&open);
        if truth == Truth::Unbounded {
            share_right(&closed, exact::solve(&closed));
        } else {
            assert_eq!(share_right(&closed, truth), 1.0);
            right += 1.0;
        }
    }
    assert!(right > 30.0);
}

#[test]
fn chains_of_extreme_coefficients_are_right_or_numerical() {
    let mut right = 0.0;
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let n = random.usize(2..7);
        // Each link ties a column to the next one by a factor from 1e-9 to 1e9, from above or from below.
        let sign = if random.bool() { 1.0 } else { -1.0 };
        let link = |j: usize| {
            let mut terms = vec![0.0; n];
            (terms[j], terms[j + 1]) = (-sign * 10f64.powi(random.i32(-9..=9)), sign);
            (terms, 0.0)
        };
        let mut rows: Vec<_> = (0..n - 1).map(link).collect();
        rows.push((vec![sign], sign));
        let mut cost = vec![0.0; n];
        cost[n - 1] = -sign;
        let problem = dense(&cost, &rows);
        right += share_right(&problem, exact::solve(&problem));
    }
    assert!(right > 380.0, "{right}");
}

#[test]
fn a_gain_at_the_far_end_of_a_mild_chain_is_taken() {
    // Minimise x₀ + 3y with x₀ + y ≥ 1, where each later x is `growth` times the one before, or at least that.
    for (growth, links) in [(2.0, 25), (2.0, 45), (2.0, 55), (10.0, 8), (10.0, 12), (1.1, 200), (1000.0, 4)] {
        for (least, most) in [(-INFINITY, 0.0), (0.0, 0.0), (0.0, INFINITY)] {
            let chain = (1..=links).flat_map(|k| [(k, k - 1, -growth), (k, k, 1.0)]);
            let matrix = Matrix::from_entries(links + 1, links + 2, chain.chain([(0, 0, 1.0), (0, links + 1, 1.0)]));
            let (mut cost, mut bounds) = (vec![0.0; links + 2], vec![(least, INFINITY); links + 2]);
            (cost[0], cost[links + 1], bounds[0].0, bounds[links + 1].0) = (1.0, 3.0, 0.0, 0.0);
            let limits = (0..=links).map(|k| if k == 0 { (1.0, INFINITY) } else { (0.0, most) }).unzip();
            let problem = Parts::linear(matrix, cost, bounds.into_iter().unzip(), limits).into_problem();
            assert_eq!(share_right(&problem, Truth::Optimal(1.0)), 1.0, "{links} links of {growth}");
        }
    }
}

#[test]
fn badly_scaled_problems_are_right_or_numerical() {
    let mut right = 0.0;
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let plain = random::linear_program(random, 5, 5);
        right += share_right(&random::rescaled(random, &plain, 15), exact::solve(&plain));
    }
    assert!(right > 380.0, "{right}");
}

#[test]
fn limits_and_cancelling_stop_a_solve() {
    let problem = random::linear_program(&mut Rng::with_seed(3), 80, 80);
    let options = Options::default().presolve(false).method(Method::DualSimplex);
    assert!(solve(&problem, &options).iterations > 5);
    let stopped = solve(&problem, &options.clone().iteration_limit(5));
    assert_eq!((stopped.status, stopped.iterations), (Status::IterationLimit, 5));
    assert_eq!(solve(&problem, &options.clone().time_limit(std::time::Duration::ZERO)).status, Status::TimeLimit);
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(solve(&problem, &options.cancel(&cancel)).status, Status::Interrupted);
}

/// Hourly supply from plants whose capacities are to be chosen, with a store that carries energy between the hours.
#[cfg(feature = "ipm")]
fn expansion(hours: usize, random: &mut Rng) -> Problem {
    const PLANTS: usize = 4;
    let (mut entries, mut cost, mut limits) = (Vec::new(), Vec::new(), Vec::new());
    cost.extend((0..PLANTS).map(|plant| hours as f64 * (PLANTS - plant) as f64).chain([0.2 * hours as f64]));
    for hour in 0..hours {
        let (first, balance, demand) = (cost.len(), limits.len(), 1.0 + random.f64());
        limits.push((demand, INFINITY));
        for unit in 0..=PLANTS {
            let available = if unit < PLANTS { 0.1 + random.f64() } else { 1.0 };
            entries.extend([(limits.len(), first + unit, 1.0), (limits.len(), unit, -available)]);
            entries.push((balance, first + unit, if unit < PLANTS { 1.0 } else { -1.0 }));
            limits.push((-INFINITY, 0.0));
            cost.push(if unit < PLANTS { unit as f64 } else { 0.0 });
        }
        entries.push(((hour + 1) % hours * (PLANTS + 2), first + PLANTS, 0.95));
    }
    let (matrix, n) = (Matrix::from_entries(limits.len(), cost.len(), entries), cost.len());
    Parts::linear(matrix, cost, (vec![0.0; n], vec![INFINITY; n]), limits.into_iter().unzip()).into_problem()
}

#[cfg(feature = "ipm")]
#[test]
fn a_slow_simplex_gives_way_to_the_interior_point() {
    let problem = expansion(700, &mut Rng::with_seed(0));
    let [(auto, less), (dual, more)] = [Method::Auto, Method::DualSimplex].map(|method| {
        let (context, mut work) = (Context::new(&Options::default().method(method), problem.sense()), 0);
        (super::solve_counting(&problem, None, &mut work, &context), work)
    });
    assert!(is_right(&problem, &auto, Truth::Optimal(dual.bound)));
    assert!(auto.method == Method::InteriorPoint && auto.basis.is_some());
    assert!(less < more, "{less} against {more}");
}
