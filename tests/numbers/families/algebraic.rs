//! Rows without a story, laid through or near a planted point.

use fastrand::Rng;

use crate::draw::{Draw, tidy};
use crate::exact::{Exact, decimal, dot, float};
use crate::model::{INF, Model, Terms};

/// A model under construction, and a point that its rows mostly admit.
#[derive(Default)]
struct Planted {
    model: Model,
    point: Vec<Exact>,
    /// Whether limits are summed in floating point, as a program that writes a model would.
    noisy: bool,
}

impl Planted {
    /// `count` columns of common ranges: all continuous, all integer or mixed.
    fn new(rng: &mut Rng, count: usize, cost: fn(&mut Rng) -> f64) -> Self {
        let (mut planted, integers) = (Self::default(), rng.pick(&[0, 2, 2, 3, 4]));
        for _ in 0..count {
            let integer = rng.u8(..4) < integers;
            let narrow = [(0.0, 1.0), (0.0, 1.0), (0.0, 5.0), (0.0, 7.5), (1.0, 2.0), (-3.0, 2.0), (-3.0, 20.0)];
            let wide = [(0.0, INF), (0.0, INF), (0.0, 1e4), (0.0, 1e6), (0.0, 1e9), (-INF, INF), (-INF, 10.0)];
            let (lower, upper): (f64, f64) = if rng.one_in(3) { rng.pick(&wide) } else { rng.pick(&narrow) };
            let (least, most) = (lower.max(-9.0), upper.min(20.0));
            let inside = least + rng.whole(0, (100.0 * (most - least)) as i64) / 100.0;
            let value = rng.pick(&[least, most, inside.floor(), (inside * 100.0).round() / 100.0]);
            planted.column(integer, (lower, upper), cost(rng), if integer { value.floor() } else { value });
        }
        planted
    }

    fn column(&mut self, integer: bool, (lower, upper): (f64, f64), cost: f64, value: f64) {
        self.model.column(integer, lower, upper, cost);
        self.point.push(decimal(value));
    }

    /// Up to `most` terms on different columns.
    fn terms(&self, rng: &mut Rng, most: usize, size: fn(&mut Rng) -> f64) -> Terms {
        let mut columns: Vec<usize> = (0..self.point.len()).collect();
        rng.shuffle(&mut columns);
        columns.truncate(if rng.one_in(10) { 1 } else { rng.usize(2..=most) });
        columns.into_iter().map(|j| (j, rng.pick(&[1.0, 1.0, -1.0]) * size(rng))).collect()
    }

    /// A row that is tight at the point or has some slack, and seldom one that cuts it off.
    fn row(&mut self, rng: &mut Rng, terms: Terms) {
        let activity = match self.noisy {
            true => decimal(terms.iter().map(|&(j, value)| value * float(&self.point[j])).sum()),
            false => dot(&terms, &self.point),
        };
        let miss = if rng.one_in(15) { rng.sign() * rng.pick(&[0.5, 1.0, 2.0, 100.0]) } else { 0.0 };
        let mut limit = |sign: f64| {
            let term = terms.first().map_or(0.0, |term| term.1.abs());
            let slacks = [0.0, 0.0, 0.5, rng.cents(10), rng.any_size(), term];
            float(&(&activity + decimal(miss) + decimal(sign * rng.pick(&slacks))))
        };
        let (at, below, above) = (limit(0.0), limit(-1.0), limit(1.0));
        let (lower, upper) = rng.pick(&[(at, at), (below, above), (below, INF), (-INF, above), (-INF, above)]);
        self.model.row(lower, terms, upper);
    }

    fn with_rows(mut self, rng: &mut Rng, count: usize, length: usize, size: fn(&mut Rng) -> f64) -> Self {
        for _ in 0..count {
            let terms = self.terms(rng, length, size);
            self.row(rng, terms);
        }
        self
    }
}

fn any_cost(rng: &mut Rng) -> f64 {
    rng.pick(&[0.0, 1.0, 1.0, -1.0]) * rng.any_size()
}

fn small_cost(rng: &mut Rng) -> f64 {
    rng.sign() * if rng.bool() { rng.cents(9) } else { rng.figure(3, -3, 0) }
}

/// Coefficients from 1e-4 to 1e7 in one row.
pub fn mixed_sizes(rng: &mut Rng) -> Model {
    let (columns, rows) = (rng.usize(2..=7), rng.usize(1..=5));
    Planted::new(rng, columns, any_cost).with_rows(rng, rows, 4, Draw::any_size).model
}

/// The same, with rounding noise in the limits. Its exact optimum is often worse than the planted point.
pub fn computed_limits(rng: &mut Rng) -> Model {
    let (columns, rows) = (rng.usize(3..=8), rng.usize(1..=5));
    Planted { noisy: true, ..Planted::new(rng, columns, any_cost) }.with_rows(rng, rows, 5, Draw::any_size).model
}

/// Coefficients of any size on binary columns, which gives probing, cliques and cuts something to do.
pub fn binary_sizes(rng: &mut Rng) -> Model {
    let mut planted = Planted::default();
    for _ in 0..rng.usize(6..=11) {
        let integer = !rng.one_in(5);
        let upper = if integer { 1.0 } else { rng.pick(&[1.0, 100.0, 1e6]) };
        planted.column(integer, (0.0, upper), any_cost(rng), rng.whole(0, 1));
    }
    let (logical, weighted) = (rng.usize(..=6), rng.usize(2..=5));
    planted.with_rows(rng, logical, 3, |_| 1.0).with_rows(rng, weighted, 7, Draw::any_size).model
}

/// Costs in cents, and rows that may be broken at a huge price.
pub fn penalties(rng: &mut Rng) -> Model {
    let (columns, rows, size) = (rng.usize(1..=6), rng.usize(1..=4), rng.pick(&[Draw::any_size, small_cost]));
    let mut model = Planted::new(rng, columns, small_cost).with_rows(rng, rows, 4, size).model;
    for i in 0..model.rows.len() {
        let (row, pressure) = (model.rows[i].clone(), if rng.one_in(3) { rng.cents(50) } else { 0.0 });
        (model.rows[i].lower, model.rows[i].upper) = (tidy(row.lower - pressure), tidy(row.upper - pressure));
        for (limit, sign) in [(row.lower, 1.0), (row.upper, -1.0)] {
            if limit.is_finite() && !rng.one_in(5) {
                let waived = rng.one_in(5);
                let slack =
                    if waived { model.binary(rng.big()) } else { model.column(rng.one_in(5), 0.0, INF, rng.big()) };
                model.rows[i].terms.push((slack, if waived { sign * rng.big() } else { sign }));
            }
        }
    }
    model
}

/// Rows that are multiples of one another but for a late digit.
pub fn near_parallel(rng: &mut Rng) -> Model {
    let (columns, whole) = (rng.usize(2..=5), rng.bool());
    let mut planted = Planted::new(rng, columns, small_cost).with_rows(rng, columns / 2, 3, small_cost);
    for _ in 0..rng.usize(1..=2) {
        let terms = planted.terms(rng, 4, if whole { |rng| rng.figure(3, 3, 7) } else { small_cost });
        for _ in 0..rng.usize(2..=3) {
            let (factor, mut copy) = (rng.pick(&[1.0, 1.0, -1.0, 3.0]), terms.clone());
            let nudge = if whole { rng.whole(-2, 2) } else { rng.sign() * rng.power(-7, -3) };
            copy[rng.usize(..terms.len())].1 += nudge;
            planted.row(rng, copy.into_iter().map(|(j, value)| (j, tidy(factor * value))).collect());
        }
    }
    planted.model
}

/// Integer columns with values in the millions, and few bounds.
pub fn wide_integers(rng: &mut Rng) -> Model {
    let (mut planted, size) = (Planted::default(), rng.power(3, 9) as i64);
    for _ in 0..rng.usize(2..=4) {
        let range = rng.pick(&[(0.0, INF), (0.0, INF), (-INF, INF), (0.0, size as f64), (-1e12, 1e12)]);
        let cost = rng.pick(&[1.0, 1.0, 1.0, -1.0, 0.0]) * rng.figure(2, -5, 2);
        planted.column(!rng.one_in(6), range, cost, rng.whole(0, size));
    }
    let rows = rng.usize(2..=5);
    let sizes: [fn(&mut Rng) -> f64; 3] = [|rng| rng.whole(1, 3), |rng| rng.whole(1, 99), |rng| rng.cents(2)];
    let size = rng.pick(&sizes);
    planted.with_rows(rng, rows, 3, size).model
}

/// A weighted sum of squares of sparse forms, often singular, with weights of any size.
pub fn quadratic(rng: &mut Rng) -> Model {
    let (n, rows) = (rng.usize(2..=5), rng.usize(..=3));
    let cost = rng.pick(&[any_cost, small_cost]);
    let size = rng.pick(&[Draw::any_size, small_cost]);
    let mut planted = Planted::new(rng, n, cost).with_rows(rng, rows, 3, size);
    if rng.bool() {
        planted.model.columns.iter_mut().for_each(|column| column.integer = false);
    }
    let (mut weights, spread) = (vec![vec![Exact::ZERO; n]; n], rng.i32(1..=5));
    for _ in 0..rng.usize(1..=n + 1) {
        let (form, weight) = (planted.terms(rng, 3, |rng| rng.whole(1, 9)), decimal(rng.power(-spread, spread)));
        for (&(i, a), &(j, b)) in form.iter().flat_map(|first| form.iter().map(move |second| (first, second))) {
            weights[i.min(j)][i.max(j)] += decimal(a * b) * &weight;
        }
    }
    let pairs = (0..n).flat_map(|i| (i..n).map(move |j| (i, j)));
    planted.model.products = pairs.map(|(i, j)| (i, j, float(&weights[i][j]))).filter(|term| term.2 != 0.0).collect();
    planted.model
}

/// A larger linear program with short rows, which gives presolve long chains of substitutions.
pub fn sparse_program(rng: &mut Rng) -> Model {
    let columns = rng.usize(12..=24);
    let size = |rng: &mut Rng| if rng.one_in(4) { rng.any_size() } else { rng.pick(&[1.0, 1.0, 2.0, 0.1, 1.5, 12.0]) };
    let rows = rng.usize(columns / 2..=columns);
    let mut model = Planted::new(rng, columns, any_cost).with_rows(rng, rows, 4, size).model;
    let integers = rng.pick(&[0, 0, 5]);
    model.columns[integers..].iter_mut().for_each(|column| column.integer = false);
    for column in model.columns.iter_mut().filter(|column| column.cost != 0.0) {
        (column.lower, column.upper) = (column.lower.max(-1e6), column.upper.min(1e9));
    }
    model
}
