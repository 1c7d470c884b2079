//! Cones with integer columns, against the enumeration of those columns.

use std::sync::Arc;

use fastrand::Rng;
use orthant_core::problem::{
    Affine, AllDifferent, Cone, Global, Indicator, Literal, Parts, Problem, Row, Sense, Shifted,
};
use orthant_core::repair::fix_choices;
use orthant_core::solver::{Context, GuidedSearch, Options, Search, SearchHooks, Status};
use orthant_solvers::Builtin;

use crate::solve;

const INF: f64 = f64::INFINITY;

/// The ranges of the first columns, which are the integer ones.
const RANGES: [(i8, i8); 4] = [(0, 1), (0, 1), (0, 1), (-1, 2)];

/// Three binaries that each switch a real column, an integer, and cones of every shape that the search tells apart.
fn random_problem(random: &mut Rng) -> Problem {
    let mut builder = Problem::builder(Sense::Minimize);
    RANGES
        .iter()
        .for_each(|&(lower, upper)| _ = builder.integer_column(3.0 * random.f64() - 1.0, lower.into(), upper.into()));
    for switch in 0..3 {
        let x = builder.column(-4.0 * random.f64(), 0.0, 5.0);
        let off = Row { terms: vec![(x, 1.0)], lower: -INF, upper: 0.0 };
        match random.u8(0..3) {
            0 => builder.indicator(Indicator { when: Literal { column: switch, value: random.bool() }, row: off }),
            1 => _ = builder.row([(x, 1.0), (switch, -5.0)], -INF, 0.0),
            _ => builder.product(x, x, random.f64()),
        }
    }
    builder.row((4..7).map(|j| (j, 1.0)), random.f64(), INF);
    let entry = |random: &mut Rng| {
        let constant = f64::from(random.i8(-1..=1)) * 0.7;
        Affine::new((0..[1, 1, 3][random.usize(..3)]).map(|_| (random.u32(..7), 3.0 * random.f64() - 1.0)), constant)
    };
    for _ in 0..random.u8(1..4) {
        let tail: Vec<Affine> = (0..random.u8(1..4)).map(|_| entry(random)).collect();
        let t = Affine::column(builder.column(0.2 + random.f64(), 0.0, INF));
        builder.cone(match random.u8(0..7) {
            0 => Cone::plain(Affine::constant(0.3 + 2.0 * random.f64()), tail),
            1 => Cone::plain(t, tail),
            2 => Cone::rotated(t, Affine::column(random.u32(..3)), tail),
            3 => Cone::rotated(Affine::new([(random.u32(4..7), 1.0)], 0.5), t, tail),
            4 => Cone::plain(
                Affine { constant: 1.0, ..t.clone() },
                tail.into_iter().chain([Affine { constant: -1.0, ..t }]),
            ),
            5 => {
                let tail = (0..3).map(|j| Affine::new([(j, 3.0 * random.f64() - 1.0)], random.f64() - 0.5));
                Cone::rotated(Affine::combination(&[(3.0, &t)]), t, tail)
            }
            6 if random.bool() => Cone::rotated(t, Affine::new([(3, 1.0)], 0.5), [Affine::constant(2.0)]),
            _ => Cone::rotated(t, Affine::constant(0.5), tail),
        });
    }
    builder.build().unwrap()
}

/// The optimum, which duals prove, of each feasible assignment that is `allowed`, best first.
fn enumerate(problem: &Problem, allowed: impl Fn(&[f64]) -> bool) -> Vec<f64> {
    let mut points = vec![vec![0.0; problem.num_columns()]];
    for (j, (lower, upper)) in RANGES.into_iter().enumerate() {
        let with = |point: &Vec<f64>, value: i8| [&point[..j], &[f64::from(value)], &point[j + 1..]].concat();
        points = points.iter().flat_map(|point| (lower..=upper).map(|value| with(point, value))).collect();
    }
    let optimum = |point: &Vec<f64>| {
        let outcome = solve(&fix_choices(problem, point, &[]), &Options::default());
        assert!(outcome.duals.is_some() || outcome.status == Status::Infeasible, "{:?} at {point:?}", outcome.status);
        outcome.point.map(|point| problem.objective_at(&point))
    };
    let mut optima: Vec<f64> = points.iter().filter(|point| allowed(point)).filter_map(optimum).collect();
    optima.sort_by(f64::total_cmp);
    optima
}

/// Forbids the first two binaries to be on together.
struct NotBoth;

impl SearchHooks for NotBoth {
    fn has_lazy_rows(&self) -> bool {
        true
    }

    fn lazy_rows(&mut self, _: &[f64]) -> Vec<Row> {
        vec![Row { terms: vec![(0, 1.0), (1, 1.0)], lower: -INF, upper: 1.0 }]
    }
}

#[test]
fn the_search_agrees_with_enumeration_also_with_lazy_rows_runners_up_and_a_global_constraint() {
    for seed in 0..80 {
        let (plain, mut hooks) = (random_problem(&mut Rng::with_seed(seed)), NotBoth);
        let (mut search, mut parts) = (Search::default(), Parts::of(&plain));
        match seed % 4 {
            1 => search.hooks = Some(&mut hooks),
            2 => search.runners_up = 2,
            3 => {
                let values = [2, 3].map(|j| Shifted { column: Some(j), offset: 0.0 }).to_vec();
                Arc::make_mut(&mut parts.logic).globals.push(Global::AllDifferent(AllDifferent { values }));
            }
            _ => {}
        }
        let mut expected = enumerate(&plain, |x| [true, x[0] + x[1] < 2.0, true, x[2] != x[3]][seed as usize % 4]);
        expected.truncate(1 + search.runners_up);
        let context = Context::new(&Options::default().gap(1e-7), Sense::Minimize);
        let outcome = Builtin.search(&parts.into_problem(), search, &context).unwrap();
        assert_eq!(outcome.status, if expected.is_empty() { Status::Infeasible } else { Status::Optimal }, "{seed}");
        let found: Vec<f64> = outcome.point.iter().chain(&outcome.runners_up).map(|x| plain.objective_at(x)).collect();
        let agree = found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 2e-5 * b.abs().max(1.0));
        assert!(agree && found.len() == expected.len(), "{seed}: {found:?}, not {expected:?}");
    }
}

#[test]
fn a_ball_between_the_whole_points_is_infeasible() {
    for (radius, expected) in [(0.86, Status::Infeasible), (0.87, Status::Optimal)] {
        let mut builder = Problem::builder(Sense::Minimize);
        let tail: Vec<_> = (0..3).map(|_| Affine::new([(builder.integer_column(1.0, -INF, INF), 1.0)], -0.5)).collect();
        builder.cone(Cone::plain(Affine::constant(radius), tail));
        assert_eq!(solve(&builder.build().unwrap(), &Options::default()).status, expected);
    }
}

#[test]
fn an_integer_column_can_follow_a_cone_without_end() {
    for (gain, expected) in [(1.5, Status::Unbounded), (0.6, Status::Optimal)] {
        let mut builder = Problem::builder(Sense::Minimize);
        let (t, x) = (builder.column(1.0, -INF, INF), builder.integer_column(-gain, -INF, INF));
        builder.cone(Cone::plain(Affine::column(t), [Affine::column(x), Affine::constant(1.0)]));
        let problem = builder.build().unwrap();
        let outcome = solve(&problem, &Options::default());
        assert_eq!(outcome.status, expected);
        assert!(
            expected == Status::Unbounded
                || (problem.objective_at(&outcome.point.unwrap()) - (2f64.sqrt() - 0.6)).abs() < 1e-6
        );
    }
}
