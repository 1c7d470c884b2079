//! Second-order cones, against closed forms and planted answers.

use std::path::PathBuf;

use fastrand::Rng;
use orthant_core::io::Instance;
use orthant_core::problem::{Affine, Cone, Problem, Sense};
use orthant_core::solver::{Context, Method, Options, Solver, Status};
use orthant_core::verify;
use orthant_solvers::Builtin;

use crate::{assert_objective, interior, solve};

const INF: f64 = f64::INFINITY;

fn shifted(column: u32, constant: f64) -> Affine {
    Affine::new([(column, 1.0)], constant)
}

/// A point of a cone and a dual that is complementary to it: on the boundary, at the tip, or inside.
fn complementary(random: &mut Rng, is_rotated: bool, length: usize) -> (Vec<f64>, Vec<f64>) {
    let tail: Vec<f64> = (0..length).map(|_| 4.0 * random.f64() - 2.0).collect();
    let (norm, p) = (tail.iter().map(|w| w * w).sum::<f64>().sqrt(), 0.2 + 3.0 * random.f64());
    let heads = if is_rotated { vec![p, norm * norm / (2.0 * p)] } else { vec![norm] };
    let inside = heads.iter().map(|head| head + 1.0).chain(tail.iter().copied()).collect();
    let zero = vec![0.0; heads.len() + length];
    match random.u8(0..5) {
        0 => (zero, inside),
        1 => (inside, zero),
        _ => ([&heads[..], &tail].concat(), heads.iter().rev().copied().chain(tail.iter().map(|w| -w)).collect()),
    }
}

/// A problem made to meet the conditions of optimality at a known point, and its optimum. Columns, rows and cones are
/// scaled by powers of two up to `2^±spread`.
fn planted(random: &mut Rng, spread: i32) -> (Problem, f64) {
    let n = random.u32(1..20);
    let power = |random: &mut Rng| 2f64.powi(random.i32(-spread..=spread));
    let units: Vec<f64> = (0..n).map(|_| power(random)).collect();
    let x: Vec<f64> = units.iter().map(|unit| f64::from(random.i8(-3..=3)) / unit).collect();
    let (mut cost, mut rows, mut cones) = (vec![0.0; n as usize], Vec::new(), Vec::new());
    let mut line = |random: &mut Rng, value: f64, dual: f64, factor: f64| {
        let terms = (0..random.u8(1..5)).map(|_| (random.u32(..n), 4.0 * random.f64() - 2.0));
        let sum = Affine::new(terms.map(|(j, value)| (j, value * units[j as usize] * factor)), 0.0);
        sum.terms.iter().for_each(|&(j, a)| cost[j as usize] += a * dual / factor);
        Affine { constant: factor * value - sum.at(&x), ..sum }
    };
    for _ in 0..random.u32(0..n) {
        let (value, dual, upper) = [(0.0, 1.5, INF), (2.0, 0.0, INF), (0.0, -0.7, 0.0)][random.usize(0..3)];
        let factor = power(random);
        rows.push((line(random, value, dual, factor), upper));
    }
    for _ in 0..random.u32(1..8) {
        let (is_rotated, length) = (random.bool(), if random.u8(0..6) == 0 { 25 } else { random.usize(1..4) });
        let ((s, z), factor, balance) = (complementary(random, is_rotated, length), power(random), power(random));
        let factors = [factor * balance, factor / balance].into_iter().filter(|_| is_rotated).chain([factor; 26]);
        let mut entries = s.iter().zip(z).zip(factors).map(|((&s, z), factor)| line(random, s, z, factor));
        let first = entries.next().unwrap();
        cones.push(if is_rotated {
            Cone::rotated(first, entries.next().unwrap(), entries)
        } else {
            Cone::plain(first, entries)
        });
    }
    let mut builder = Problem::builder(Sense::Minimize);
    let is_curved = random.u8(0..3) == 0;
    for (j, (x, unit)) in x.iter().zip(&units).enumerate() {
        let curvature = if is_curved && random.bool() { unit * unit } else { 0.0 };
        let (lower, upper, price) =
            [(-INF, INF, 0.0), (*x, INF, *unit), (x - 1.0 / unit, x + 2.0 / unit, 0.0)][random.usize(0..3)];
        let column = builder.column(cost[j] + price - 2.0 * curvature * x, lower, upper);
        builder.product(column, column, curvature);
    }
    rows.into_iter().for_each(|(row, upper)| _ = builder.row(row.terms, -row.constant, upper - row.constant));
    cones.into_iter().for_each(|cone| builder.cone(cone));
    let problem = builder.build().unwrap();
    let optimum = problem.objective_at(&x);
    (problem, optimum)
}

#[test]
fn planted_optima_are_found_however_they_are_scaled() {
    let mut missed = Vec::new();
    for seed in 0..300 {
        let (problem, optimum) = planted(&mut Rng::with_seed(seed), [0, 4, 10][seed as usize % 3]);
        let outcome = solve(&problem, &interior().presolve(seed % 2 == 0));
        match outcome.status {
            Status::Optimal => assert_objective(&problem, &outcome, optimum, 1e-6, seed),
            other => missed.push((seed, other)),
        }
    }
    assert_eq!(missed, []);
}

#[test]
fn a_linear_objective_over_a_ball_has_its_closed_form_and_its_dual() {
    for (size, radius, far) in [(1, 2.0, 0.0), (3, 1e-4, 1.0), (400, 1e4, 1e3), (2, 1.0, 1e6), (3, 0.0, 1.0)] {
        let (mut builder, mut random) = (Problem::builder(Sense::Minimize), Rng::with_seed(size));
        let data: Vec<(f64, f64)> = (0..size).map(|_| (random.f64() - 0.5, far * random.f64())).collect();
        let tail: Vec<_> =
            data.iter().map(|&(cost, centre)| shifted(builder.column(cost, -INF, INF), -centre)).collect();
        builder.cone(Cone::plain(Affine::constant(radius), tail));
        let (problem, norm) = (builder.build().unwrap(), data.iter().map(|it| it.0 * it.0).sum::<f64>().sqrt());
        let outcome = solve(&problem, &Options::default());
        assert_objective(
            &problem,
            &outcome,
            data.iter().map(|it| it.0 * it.1).sum::<f64>() - radius * norm,
            1e-8,
            size,
        );
        assert!((outcome.duals.unwrap()[0] - norm).abs() <= 1e-5 * norm, "{size}");
    }
}

#[test]
fn a_heavy_point_draws_the_median_to_the_tip_of_its_cone() {
    let mut builder = Problem::builder(Sense::Minimize);
    let (x, y) = (builder.column(0.0, -INF, INF), builder.column(0.0, -INF, INF));
    for (weight, a, b) in [(5.0, 1.0, 2.0), (1.0, 4.0, 6.0), (2.0, -4.0, 14.0)] {
        let distance = builder.column(weight, -INF, INF);
        builder.cone(Cone::plain(Affine::column(distance), [shifted(x, -a), shifted(y, -b)]));
    }
    let problem = builder.build().unwrap();
    let outcome = solve(&problem, &Options::default());
    assert_objective(&problem, &outcome, 31.0, 1e-9, "median");
    let mut point = outcome.point.unwrap();
    assert!((point[0] - 1.0).abs() + (point[1] - 2.0).abs() < 1e-8, "{point:?}");
    // In squares this would be a breach of only 1e-8.
    (point[0], point[3], point[4]) = (1.0001, 6.0, 14.0);
    assert_eq!(verify::point(&problem, &point), Err(verify::Fault::Logic("cone", 0)));
}

#[test]
fn a_square_keeps_its_digits_at_any_size() {
    for least in [1e-3, 1.0, 1e3, 1e6] {
        for is_rotated in [false, true] {
            let mut builder = Problem::builder(Sense::Minimize);
            let (t, x) = (builder.column(1.0, -INF, INF), builder.column(0.0, least, INF));
            builder.cone(match is_rotated {
                true => Cone::rotated(Affine::column(t), Affine::constant(0.5), [Affine::column(x)]),
                false => Cone::plain(shifted(t, 0.25), [Affine::column(x), shifted(t, -0.25)]),
            });
            let problem = builder.build().unwrap();
            assert_objective(
                &problem,
                &solve(&problem, &interior()),
                least * least,
                1e-7,
                format!("{least} {is_rotated}"),
            );
        }
    }
}

#[test]
fn balls_that_do_not_meet_are_proved_apart() {
    for seed in 0..40 {
        let (mut builder, mut random) = (Problem::builder(Sense::Minimize), Rng::with_seed(seed));
        let (size, scale, gap) = (random.u32(1..30), 10f64.powi(random.i32(-2..5)), 10f64.powi(random.i32(-3..1)));
        let centre: Vec<f64> = (0..size).map(|_| scale * (random.f64() + 0.1)).collect();
        let radius = centre.iter().map(|it| it * it).sum::<f64>().sqrt() / (2.0 + gap);
        (0..size).for_each(|_| _ = builder.column(random.f64(), -INF, INF));
        builder.cone(Cone::plain(Affine::constant(radius), (0..size).map(Affine::column)));
        let tail = (0..).zip(&centre).map(|(j, centre)| shifted(j, -centre));
        builder.cone(Cone::rotated(Affine::constant(radius * radius), Affine::constant(0.5), tail));
        let problem = builder.build().unwrap();
        let outcome = solve(&problem, &interior());
        assert_eq!(outcome.status, Status::Infeasible, "{seed}");
        let mut farkas = outcome.farkas.unwrap();
        assert_eq!(verify::farkas(&problem, &farkas), Ok(()));
        farkas[0] *= 4.0;
        assert!(verify::farkas(&problem, &farkas).is_err());
    }
}

#[test]
fn a_gain_steeper_than_a_cone_is_unbounded_and_a_flatter_one_is_not() {
    for (gain, expected) in [(1.001, Status::Unbounded), (3.0, Status::Unbounded), (0.6, Status::Optimal)] {
        let mut builder = Problem::builder(Sense::Minimize);
        let (t, x, y) =
            (builder.column(1.0, -INF, INF), builder.column(-gain, 0.0, INF), builder.column(0.0, -INF, INF));
        builder.cone(Cone::plain(Affine::column(t), [Affine::column(x), Affine::constant(1.0)]));
        builder.cone(Cone::rotated(Affine::column(x), Affine::constant(0.5), [Affine::column(y)]));
        let problem = builder.build().unwrap();
        let outcome = solve(&problem, &interior());
        assert_eq!(outcome.status, expected, "{gain}");
        assert!(verify::ray(&problem, &[0.9, 1.0, 0.0]).is_err());
        if expected == Status::Optimal {
            assert_objective(&problem, &outcome, 0.8, 1e-9, gain);
        }
    }
}

#[test]
fn a_root_is_unbounded_without_a_ray_unless_its_argument_has_a_price() {
    for (price, is_whole) in [(0.0, false), (0.0, true), (1e-4, false), (1e-4, true)] {
        let mut builder = Problem::builder(Sense::Minimize);
        let x = if is_whole { builder.integer_column(price, 0.0, INF) } else { builder.column(price, 0.0, INF) };
        let (square, root) = (builder.column(0.0, -INF, INF), builder.column(-1.0, -INF, INF));
        builder.row([(square, 1.0), (x, -1.0)], -INF, 0.0);
        builder.cone(Cone::rotated(Affine::column(square), Affine::constant(0.5), [Affine::column(root)]));
        let problem = builder.build().unwrap();
        let outcome = solve(&problem, &Options::default());
        assert_eq!(
            outcome.status,
            if price == 0.0 { Status::Unbounded } else { Status::Optimal },
            "{price} {is_whole}"
        );
        assert_eq!(verify::ray(&problem, &[0.0, 0.0, 1.0]).is_ok(), price == 0.0);
        assert!(price == 0.0 || (problem.objective_at(&outcome.point.unwrap()) + 2500.0).abs() < 0.25);
    }
}

#[test]
fn the_simplex_method_refuses_a_cone() {
    let (problem, _) = planted(&mut Rng::with_seed(1), 0);
    for (method, cause) in [(Method::DualSimplex, "no second-order cone"), (Method::Network, "not a network")] {
        let context = Context::new(&Options::default().method(method), Sense::Minimize);
        assert!(Builtin.solve(&problem, &context).unwrap_err().reason.contains(cause));
    }
}

#[test]
#[ignore = "needs ORTHANT_DATA"]
fn instances_of_the_conic_benchmark_library_reach_their_published_values() {
    let quick: [(&str, f64, &[&str]); 2] = [
        ("socp", 1e-5, &["sambal", "nql30", "qssp30", "chainsing_1000_3", "sched_50_50_orig"]),
        ("misocp", 1.1e-4, &["pp-n10-d10", "estein4_nr22", "classical_20_0", "clay0203h"]),
    ];
    for (set, share, names) in quick {
        let folder =
            PathBuf::from(std::env::var_os("ORTHANT_DATA").expect("ORTHANT_DATA names the data folder")).join(set);
        let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
        for name in names {
            let expected = table.lines().find_map(|line| line.strip_prefix(&format!("{name}.cbf\t"))).unwrap();
            let (instance, expected) =
                (Instance::read(folder.join(format!("{name}.cbf.gz"))).unwrap(), expected.parse::<f64>().unwrap());
            let outcome = solve(instance.problem(), &Options::default());
            assert_eq!(outcome.status, Status::Optimal, "{name}");
            let found = instance.problem().objective_at(&outcome.point.unwrap());
            assert!((found - expected).abs() <= share * expected.abs().max(1.0), "{name}: {found}, not {expected}");
        }
    }
}
