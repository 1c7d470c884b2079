//! Random nestings of every construct against enumeration, with tight, huge and absent bounds.

use fastrand::Rng;
use orthant::prelude::*;

use crate::enumeration::{assert_optimum, piecewise_values, random_points};
use crate::seeds;

/// Three integers and two binaries.
type Point = [f64; 5];

/// An expression, and the values that it may take at a point, worked out apart from it.
struct Term {
    expr: Expr,
    values: Values,
}

type Values = Box<dyn Fn(&Point) -> Vec<f64>>;

fn half(rng: &mut Rng) -> f64 {
    f64::from(rng.i32(-6..7)) / 2.0
}

fn unary(expr: Expr, inner: Term, apply: impl Fn(f64, &Point) -> Vec<f64> + 'static) -> Term {
    Term { expr, values: Box::new(move |p| (inner.values)(p).into_iter().flat_map(|value| apply(value, p)).collect()) }
}

fn binary(expr: Expr, left: Term, right: Term, apply: impl Fn(f64, f64) -> f64 + 'static) -> Term {
    unary(expr, left, move |a, p| (right.values)(p).into_iter().map(|b| apply(a, b)).collect())
}

fn term(rng: &mut Rng, vars: &[Var; 5], depth: u32) -> Term {
    let (k, c, i, j) = (half(rng), half(rng), rng.usize(0..5), rng.usize(0..3));
    if depth == 0 {
        return Term { expr: expr!(k * vars[i] + vars[j] + c), values: Box::new(move |p| vec![k * p[i] + p[j] + c]) };
    }
    let [a, b] = [depth - 1, rng.u32(0..depth)].map(|depth| term(rng, vars, depth));
    let (on, off) = (rng.usize(3..5), rng.usize(3..5));
    match rng.u8(0..9) {
        0 => unary(expr!(k * abs(a.expr)), a, move |a, _| vec![k * a.abs()]),
        1 => binary(expr!(max(a.expr, b.expr)), a, b, f64::max),
        2 => binary(expr!(min(a.expr, c, b.expr)), a, b, move |a, b| a.min(b).min(c)),
        3 => {
            let points = random_points(rng, 7);
            unary(expr!(piecewise(a.expr, points)), a, move |a, _| piecewise_values(&points, a))
        }
        4 => unary(expr!(fixed_charge(a.expr, k)), a, move |a, _| vec![k * f64::from(a > 1e-9)]),
        5 => unary(expr!(vars[on] * a.expr), a, move |a, p| vec![p[on] * a]),
        6 => unary(expr!(vars[on] * (1 - vars[off]) * a.expr), a, move |a, p| vec![p[on] * (1.0 - p[off]) * a]),
        7 => binary(expr!(a.expr - b.expr), a, b, |a, b| a - b),
        _ => a,
    }
}

/// `low <= term <= high`, where a side may be absent or the two equal.
struct Limit {
    low: f64,
    term: Term,
    high: f64,
}

impl Limit {
    fn new(rng: &mut Rng, vars: &[Var; 5]) -> Self {
        let (at, depth) = (half(rng).round(), rng.u32(0..5).saturating_sub(2));
        let (low, high) = match rng.u8(0..8) {
            0 => (at, at),
            1 => (at - 2.0, at + 3.0),
            2..5 => (at - 1.0, f64::INFINITY),
            _ => (f64::NEG_INFINITY, at + 1.0),
        };
        Self { low, term: term(rng, vars, depth), high }
    }

    fn holds(&self, p: &Point) -> bool {
        (self.term.values)(p).iter().any(|value| (self.low - 1e-9..=self.high + 1e-9).contains(value))
    }
}

type Test = Box<dyn Fn(&Point) -> bool>;

/// A nest of disjunctions, implications and ordered sets, from which random parts are missing.
fn condition(rng: &mut Rng, v: &[Var; 5]) -> (Constraint, Test) {
    let rows = [(); 5].map(|()| (0..rng.usize(0..5).div_ceil(2)).map(|_| Limit::new(rng, v)).collect::<Vec<_>>());
    let [inner, implied, ordered] = [(); 3].map(|()| rng.bool());
    let [i, j, k] = [(); 3].map(|()| rng.usize(0..5));
    macro_rules! nest {
        ($($outer:tt)*) => {
            constraint!($($outer)* {
                for row in &rows[0] { row.low <= row.term.expr <= row.high; }
                if inner {
                    either(hull) {
                        for row in &rows[1] { row.low <= row.term.expr <= row.high; }
                    } or {
                        for row in &rows[2] { row.high >= row.term.expr >= row.low; }
                        sos1(v[i], v[j]);
                    }
                }
            } or {
                for row in &rows[3] { row.low <= row.term.expr <= row.high; }
                if implied { v[3] => !v[4] => { for row in &rows[4] { row.low <= row.term.expr <= row.high; } } }
                if ordered { sos2(v[i], v[j], v[k]); }
            })
        };
    }
    let (shape, plain) = (rng.u8(0..6), Limit::new(rng, v));
    let constraint = match shape {
        0 => constraint!(plain.low <= plain.term.expr <= plain.high),
        1 => nest!(!v[3] => either),
        2 => nest!(either(hull)),
        3 => nest!(either(big_m)),
        4 => nest!(either { plain.low <= plain.term.expr <= plain.high } or),
        _ => nest!(either),
    };
    let test = move |p: &Point| {
        let all = |block: usize| rows[block].iter().all(|row| row.holds(p));
        let first = all(0) && (!inner || all(1) || all(2) && p[i] * p[j] == 0.0);
        let second = all(3) && (!implied || p[3] == 0.0 || p[4] == 1.0 || all(4)) && (!ordered || p[i] * p[k] == 0.0);
        match shape {
            0 => plain.holds(p),
            1 => p[3] == 1.0 || first || second,
            4 => plain.holds(p) || first || second,
            _ => first || second,
        }
    };
    (constraint, Box::new(test))
}

#[test]
fn random_nestings_agree_with_enumeration() {
    let mut feasible = 0;
    for seed in seeds(250) {
        let mut rng = Rng::with_seed(seed);
        let range = [(); 3].map(|()| rng.i32(-3..1)..=rng.i32(0..4));
        // With a loose box, only a disjunction holds the range, and no big-M can be derived from that.
        let loose = [0.0, 0.0, 0.0, 50.0, 1e9, f64::INFINITY][rng.usize(0..6)];
        let sign = if rng.bool() { 1.0 } else { -1.0 };
        let mut m = model! {
            var x[i in 0..3]: integer >= range[i].start() - loose, <= range[i].end() + loose;
            var b[i in 0..2]: binary;
            var goal;
            maximize sign * goal;
            sum(b[_]) <= 2;
            for i in 0..3 if loose > 0.0 {
                either { range[i].start() <= x[i] <= 0; } or { 0 <= x[i] <= range[i].end(); };
            }
        };
        let vars = [m.x[0], m.x[1], m.x[2], m.b[0], m.b[1]];
        let objective = term(&mut rng, &vars, seed as u32 % 4);
        m.add(if rng.bool() {
            constraint!(m.goal == objective.expr)
        } else {
            constraint!(sign * (m.goal - objective.expr) <= 0)
        });
        let (constraints, tests): (Vec<_>, Vec<_>) = (0..rng.usize(0..3)).map(|_| condition(&mut rng, &vars)).unzip();
        constraints.into_iter().for_each(|constraint| _ = m.add(constraint));

        let mut points = vec![[0.0; 5]];
        for (position, values) in range.into_iter().chain([0..=1, 0..=1]).enumerate() {
            let with = |p: Point| {
                values.clone().map(move |v| std::array::from_fn(|k| if k == position { v.into() } else { p[k] }))
            };
            points = points.into_iter().flat_map(with).collect();
        }
        let values = points.iter().filter(|p| tests.iter().all(|test| test(p))).flat_map(|p| (objective.values)(p));
        let best = values.map(|value| sign * value).reduce(f64::max);
        feasible += usize::from(best.is_some());
        assert_optimum(&m, best, seed);
    }
    assert!(feasible * 2 > seeds(250).count());
}

#[test]
fn a_loop_may_nest_functions_deeply_on_a_small_stack() {
    let work = || {
        let mut m = model! { var x; var on: binary; x == 2; on == 1; };
        let (mut stock, mut run) = (Expr::default(), Expr::default());
        for _ in 0..5000 {
            (stock, run) = (expr!(max(0, stock + m.x - 1)), expr!(if m.on { run + m.x } else { 0 }));
        }
        assert_eq!(m.solve().unwrap().value(&stock + &run), 15000.0);
        m.clone().minimize(run);
        m.minimize(stock);
        assert!(m.to_string().contains("max(0, x + … - 1)"));
        assert_eq!(m.problem().unwrap().num_rows(), 10002);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
