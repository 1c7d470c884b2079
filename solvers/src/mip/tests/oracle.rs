//! Random problems, and their answers by trying every discrete choice.

use std::sync::Arc;

use fastrand::Rng;
use orthant_core::problem::{Indicator, Literal, Logic, Matrix, Parts, Problem, Row, Semicontinuous, Sos, SosKind};
use orthant_core::repair::restricted;
use orthant_core::solver::{Context, Status};

use crate::relaxation::{bounds_of, relaxed, solve_continuous};

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
pub struct Shape {
    pub integers: usize,
    /// The most by which an integer column's bounds differ.
    pub span: i32,
    pub continuous: usize,
    pub rows: usize,
    /// Whether to shift bounds far from zero and use big coefficients.
    pub huge: bool,
    pub logic: bool,
    pub quadratic: bool,
}

impl Shape {
    pub const PLAIN: Self =
        Self { integers: 0, span: 1, continuous: 0, rows: 5, huge: false, logic: false, quadratic: false };

    pub fn generate(self, seed: u64) -> Problem {
        let random = &mut Rng::with_seed(seed);
        let columns = self.integers + self.continuous;
        let (mut lower, mut upper, mut inside) = (Vec::new(), Vec::new(), Vec::new());
        // The final check is relative to a row's largest term, so it cannot see a unit beside more than a million.
        let far = self.huge && random.bool();
        for j in 0..columns {
            let integer = j < self.integers;
            let shift = if far && random.bool() { random.i32(-10_000..10_000) } else { 0 };
            let least = if self.span == 1 && integer || random.bool() { 0 } else { random.i32(-4..3) } + shift;
            let span = random.i32(1..=if integer { self.span } else { 9 });
            inside.push(f64::from(least + random.i32(0..=span)));
            lower.push(if !integer && random.u8(..6) == 0 { -INFINITY } else { f64::from(least) });
            upper.push(if !integer && random.u8(..3) == 0 { INFINITY } else { f64::from(least + span) });
        }
        let row = |random: &mut Rng| {
            let density = 0.3 + 0.6 * random.f64();
            let most = [1, 4, 9, 9][random.usize(..4)];
            let mut terms = Vec::new();
            for j in 0..columns as u32 {
                let big = if self.huge && !far && random.u8(..5) == 0 { random.i32(1000..10_000) } else { 1 };
                let value = random.i32(-most..=most) * big;
                if random.f64() < density && value != 0 {
                    terms.push((j, f64::from(value)));
                }
            }
            let mut row = Row { terms, lower: -INFINITY, upper: INFINITY };
            let level = row.activity(&inside) + if random.u8(..10) == 0 { f64::from(random.i32(-9..9)) } else { 0.0 };
            let room = f64::from(random.i32(0..8)) / 2.0;
            match random.u8(..8) {
                0 => (row.lower, row.upper) = (level, level),
                1 => (row.lower, row.upper) = (level - room, level + 1.0),
                2..5 => row.lower = level - room,
                _ => row.upper = level + room,
            }
            row
        };
        let rows: Vec<Row> = (0..random.usize(self.rows / 2..=self.rows)).map(|_| row(random)).collect();
        let mut logic = Logic::default();
        if self.logic {
            for _ in 0..random.usize(..4) {
                let when = Literal { column: random.u32(..self.integers as u32), value: random.bool() };
                logic.indicators.push(Indicator { when, row: row(random) });
            }
            let mut members: Vec<u32> = (self.integers as u32..columns as u32).collect();
            random.shuffle(&mut members);
            if random.bool() {
                let (j, least) = (members[0] as usize, f64::from(random.i32(1..5)));
                let most = if random.bool() { INFINITY } else { least + 3.0 };
                let (least, most) = if random.u8(..4) == 0 { (-most, -least) } else { (least, most) };
                (lower[j], upper[j]) = (least.min(0.0), most.max(0.0));
                logic.semicontinuous.push(Semicontinuous { column: j as u32, lower: least, upper: most });
            }
            if random.bool() {
                members.truncate(random.usize(2..=members.len()));
                logic.sos.push(Sos { kind: if random.bool() { SosKind::One } else { SosKind::Two }, members });
            }
        }
        let unit = [1.0, 1.0, 0.1, 0.37][random.usize(..4)];
        let cost = (0..columns).map(|_| unit * f64::from(random.i32(-9..=9))).collect();
        let empty = Matrix::from_entries(0, columns, []);
        let mut parts = Parts::linear(empty, cost, (lower.clone(), upper.clone()), (Vec::new(), Vec::new()));
        parts.integer = Arc::new((0..columns).map(|j| j < self.integers).collect());
        (parts.offset, parts.logic) = (f64::from(random.i32(-3..3)) / 4.0, logic.into());
        if self.quadratic {
            let mut entries: Vec<_> =
                (0..columns).filter(|&j| j >= self.integers || random.bool()).map(|j| (j, j, 1.0)).collect();
            for _ in 0..random.usize(..3) {
                let form: Vec<f64> = (0..columns).map(|_| f64::from(random.i32(-1..=2))).collect();
                entries.extend(
                    (0..columns * columns).map(|k| (k / columns, k % columns, form[k / columns] * form[k % columns])),
                );
            }
            parts.hessian = Some(Matrix::from_entries(columns, columns, entries));
        }
        restricted(&parts.into_problem(), (lower, upper), &rows).into_problem()
    }
}

/// A knapsack with several rows whose profits follow the weights, which makes for a large tree.
pub fn knapsack(items: usize, rows: usize, seed: u64) -> Problem {
    let mut random = Rng::with_seed(seed);
    let weights: Vec<Vec<f64>> =
        (0..rows).map(|_| (0..items).map(|_| f64::from(random.i32(1..1000))).collect()).collect();
    let cost =
        (0..items).map(|j| -weights.iter().map(|row| row[j]).sum::<f64>() - f64::from(random.i32(0..500))).collect();
    let rooms = weights.iter().map(|row| (row.iter().sum::<f64>() / 2.0).floor()).collect();
    let matrix = Matrix::from_entries(
        rows,
        items,
        (0..rows * items).map(|k| (k / items, k % items, weights[k / items][k % items])),
    );
    let parts = Parts::linear(matrix, cost, (vec![0.0; items], vec![1.0; items]), (vec![-INFINITY; rows], rooms));
    Parts { integer: vec![true; items].into(), ..parts }.into_problem()
}

#[derive(PartialEq)]
pub enum Truth {
    /// The best point of each discrete choice with its objective, best first.
    Solutions(Vec<(f64, Vec<f64>)>),
    Unbounded,
}

/// Tries every choice. The integer columns come first and have finite bounds.
pub fn enumerate(problem: &Problem) -> Truth {
    let integers = problem.integer().iter().filter(|&&integer| integer).count();
    let (mut all, mut x) = (Vec::new(), problem.lower()[..integers].to_vec());
    loop {
        if integers == problem.num_columns() {
            let holds = |(i, line): (usize, orthant_core::problem::Line)| {
                (problem.row_lower()[i]..=problem.row_upper()[i]).contains(&line.dot(&x))
            };
            if problem.matrix().rows().iter().enumerate().all(holds) {
                all.push((problem.objective_at(&x), x.clone()));
            }
        } else {
            let indicators = problem.logic().indicators.iter().filter(|indicator| indicator.when.holds(&x));
            for bounds in boxes(problem, &x) {
                let parts = restricted(problem, bounds, indicators.clone().map(|indicator| &indicator.row));
                let outcome = solve_continuous(&relaxed(parts), &Context::default());
                match outcome.status {
                    Status::Optimal => all.extend(outcome.point.map(|point| (problem.objective_at(&point), point))),
                    Status::Unbounded => return Truth::Unbounded,
                    status => assert_eq!(status, Status::Infeasible),
                }
            }
        }
        let Some(j) = (0..integers).find(|&j| x[j] < problem.upper()[j]) else { break };
        x[j] += 1.0;
        x[..j].copy_from_slice(&problem.lower()[..j]);
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    Truth::Solutions(all)
}

/// The bounds for each way to satisfy the sets and semicontinuous columns, with the integer columns at `x`.
fn boxes(problem: &Problem, x: &[f64]) -> Vec<(Vec<f64>, Vec<f64>)> {
    let (mut lower, mut upper) = bounds_of(problem);
    lower[..x.len()].copy_from_slice(x);
    upper[..x.len()].copy_from_slice(x);
    let mut choices: Vec<Vec<Vec<(u32, f64, f64)>>> = Vec::new();
    for semi in &problem.logic().semicontinuous {
        choices.push(vec![vec![(semi.column, 0.0, 0.0)], vec![(semi.column, semi.lower, semi.upper)]]);
    }
    for set in &problem.logic().sos {
        let windows = set.members.windows(if set.kind == SosKind::One { 1 } else { 2 });
        let zeroed =
            |window: &[u32]| set.members.iter().filter(|j| !window.contains(j)).map(|&j| (j, 0.0, 0.0)).collect();
        choices.push(windows.map(zeroed).collect());
    }
    let mut boxes = vec![(lower, upper)];
    for options in choices {
        let narrowed = |(lower, upper): &(Vec<f64>, Vec<f64>), option: &[(u32, f64, f64)]| {
            let (mut lower, mut upper) = (lower.clone(), upper.clone());
            for &(j, least, most) in option {
                (lower[j as usize], upper[j as usize]) = (lower[j as usize].max(least), upper[j as usize].min(most));
            }
            (lower, upper)
        };
        boxes = boxes.iter().flat_map(|bounds| options.iter().map(|option| narrowed(bounds, option))).collect();
    }
    boxes.retain(|(lower, upper)| lower.iter().zip(upper).all(|(lower, upper)| lower <= upper));
    boxes
}
