//! Each built-in backend against HiGHS, on seeded random models.

use fastrand::Rng;
use orthant::prelude::*;
use orthant::{Error, Fields, Highs};

/// How often each verdict came up.
#[derive(Debug, Default)]
struct Verdicts {
    optimal: usize,
    infeasible: usize,
    unbounded: usize,
}

impl Verdicts {
    #[track_caller]
    fn compare<T: Fields>(&mut self, model: &Model<T>, method: Method) {
        let options = Options::default().gap(0.0);
        match (model.solve_with(&options.clone().method(method)), model.solve_using(&Highs, &options)) {
            (Ok(ours), Ok(theirs)) => {
                let (ours, theirs) = (ours.objective(), theirs.objective());
                assert!((ours - theirs).abs() <= 1e-5 * theirs.abs().max(1.0), "{ours} against {theirs}:\n{model}");
                self.optimal += 1;
            }
            (Err(Error::Infeasible(_)), Err(Error::Infeasible(_))) => self.infeasible += 1,
            (Err(Error::Unbounded(_)), Err(Error::Unbounded(_))) => self.unbounded += 1,
            (ours, theirs) => {
                panic!("{:?} against {:?}:\n{model}", ours.map(|s| s.objective()), theirs.map(|s| s.objective()))
            }
        }
    }
}

fn numbers(random: &mut Rng, count: usize, range: std::ops::RangeInclusive<i32>) -> Vec<i32> {
    (0..count).map(|_| random.i32(range.clone())).collect()
}

fn sparse_rows(random: &mut Rng, rows: usize, columns: usize) -> Vec<Vec<i32>> {
    let mut entry = || if random.usize(..columns) < 4 { random.i32(-9..=9) } else { 0 };
    (0..rows).map(|_| (0..columns).map(|_| entry()).collect()).collect()
}

#[test]
fn linear_programs() {
    let mut verdicts = Verdicts::default();
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let (m, n) = (random.usize(5..40), random.usize(5..60));
        let (a, b, c) = (sparse_rows(random, m, n), numbers(random, m, -5..=30), numbers(random, n, -5..=9));
        let model = model! {
            var x[j in 0..n] >= -1, <= if j % 9 == 0 { f64::INFINITY } else { 20.0 };
            minimize sum(c[j] * x[j] for j in 0..n) + 7;
            row[i in 0..m]: b[i] - 10 * (i % 4) <= sum(a[i][j] * x[j] for j in 0..n) <= b[i];
        };
        for method in [Method::DualSimplex, Method::PrimalSimplex, Method::InteriorPoint] {
            verdicts.compare(&model, method);
        }
    }
    assert!(verdicts.optimal > 20 && verdicts.infeasible > 20 && verdicts.unbounded > 5, "{verdicts:?}");
}

#[test]
fn quadratic_programs() {
    let mut verdicts = Verdicts::default();
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let (m, n) = (random.usize(2..12), random.usize(3..15));
        let (a, b, c) = (sparse_rows(random, m, n), numbers(random, m, -20..=20), numbers(random, n, -9..=9));
        let model = model! {
            var x[j in 0..n] >= -3, <= 5;
            maximize sum(c[j] * x[j] - x[j] * x[j] for j in 0..n) - sum((x[j] - x[j - 1]) * (x[j] - x[j - 1]) for j in 1..n);
            row[i in 0..m]: sum(a[i][j] * x[j] for j in 0..n) <= b[i];
        };
        verdicts.compare(&model, Method::InteriorPoint);
    }
    assert!(verdicts.optimal > 20 && verdicts.infeasible > 0, "{verdicts:?}");
}

#[test]
fn integer_programs_with_logic() {
    let mut verdicts = Verdicts::default();
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let (m, n) = (random.usize(4..14), random.usize(6..18));
        let (a, b, c) = (sparse_rows(random, m, n), numbers(random, m, -15..=20), numbers(random, n, -9..=9));
        let model = model! {
            var x[j in 0..n]: integer >= -2, <= 6;
            var y[i in 0..m] >= 0, <= 3;
            maximize sum(c[j] * x[j] for j in 0..n) - sum(fixed_charge(y[i], 2) + y[i] for i in 0..m) + abs(x[0] - x[1]);
            row[i in 0..m]: sum(a[i][j] * x[j] for j in 0..n) - y[i] <= b[i];
            apart[j in 1..4]: either { x[j] + 2 <= x[j + 1]; } or { x[j + 1] + 3 <= x[j]; };
        };
        verdicts.compare(&model, Method::BranchAndBound);
    }
    assert!(verdicts.optimal > 50 && verdicts.infeasible > 5, "{verdicts:?}");
}

#[test]
fn networks() {
    let mut verdicts = Verdicts::default();
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let n = random.usize(4..25);
        let arcs: Vec<_> =
            (0..n * n).map(|k| (k / n, k % n)).filter(|&(u, v)| u != v && random.usize(..n) < 5).collect();
        let (cost, supply) = (numbers(random, n * n, -4..=12), numbers(random, n, -6..=8));
        let model = model! {
            var flow[&(u, v) in &arcs] >= 0, <= if (u + v) % 2 == 0 { f64::INFINITY } else { 4.0 };
            minimize sum(cost[u * n + v] * flow[u, v] for &(u, v) in &arcs);
            node[v in 0..n]: sum(flow[v, _]) - sum(flow[_, v]) <= supply[v];
        };
        verdicts.compare(&model, Method::Network);
    }
    assert!(verdicts.optimal > 20 && verdicts.infeasible > 5 && verdicts.unbounded > 5, "{verdicts:?}");
}

#[test]
fn what_highs_would_answer_wrongly_is_refused() {
    use orthant::io::Instance;
    use orthant::solver::{Context, Solver};

    for (text, cause) in [
        ("min\n [ - x ^ 2 ] / 2\nst\n x <= 4\nend", "not convex"),
        ("min\n x\nst\n x <= 4\nbounds\n -5 <= x <= -2\nsemi\n x\nend", "semicontinuous"),
    ] {
        let instance = Instance::read_from(text.as_bytes()).unwrap();
        assert!(Highs.solve(instance.problem(), &Context::default()).unwrap_err().reason.contains(cause), "{text}");
    }
}
