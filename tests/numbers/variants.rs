//! Other ways to write a model, whose truth follows from the first one's.

use fastrand::Rng;

use crate::draw::{Draw, tidy};
use crate::exact::{Exact, decimal, printable};
use crate::model::{INF, Model, Terms};
use crate::oracle::Truth;

/// More entries than a linear program needs to be presolved.
const PRESOLVED_ENTRIES: usize = 210;

/// One model to solve.
#[derive(Clone)]
pub struct Case {
    /// The model at origin 0, of which `truth` speaks.
    pub model: Model,
    pub truth: Truth,
    /// What the solver gets: the model with each column moved by its `origin`.
    pub written: Model,
    pub origin: Vec<f64>,
}

/// Makes a case of a model.
pub type Variant = fn(&mut Rng, Model, Truth) -> Case;

pub const VARIANTS: [(&str, Variant); 4] = [
    ("plain", |_, model, truth| Case::new(model, truth)),
    ("rescaled", rescaled),
    ("shifted", |rng, model, truth| Case::new(model, truth).shifted(rng)),
    ("padded", |rng, model, truth| {
        let model = padded(rng, model);
        if rng.one_in(3) { rescaled(rng, model, truth) } else { Case::new(model, truth) }
    }),
];

/// Adds to a finite number, unless the sum would have too many digits.
fn add(number: &mut f64, amount: Exact) -> Option<()> {
    if number.is_finite() {
        *number = printable(&(decimal(*number) + amount))?;
    }
    Some(())
}

impl Case {
    fn new(model: Model, truth: Truth) -> Self {
        Self { origin: vec![0.0; model.columns.len()], written: model.clone(), model, truth }
    }

    /// Counts most columns from a distant origin, where the text can say so exactly.
    fn shifted(mut self, rng: &mut Rng) -> Self {
        let origin = rng.pick(&[1e6, -1e7, 20_240_101.0, 1.7e9, 1.7e9, 1_712_345_678.0]);
        for (j, column) in self.model.columns.iter().enumerate() {
            let binary = column.integer && (column.lower, column.upper) == (0.0, 1.0);
            let anchored = column.lower.abs().min(column.upper.abs()) < 1e3;
            if anchored
                && !binary
                && !column.semicontinuous
                && !rng.one_in(4)
                && let Some(moved) = moved(self.written.clone(), j, origin)
            {
                (self.written, self.origin[j]) = (moved, origin);
            }
        }
        self
    }
}

/// The model in which column `j` is greater by `origin`. The objective changes by a constant.
fn moved(mut model: Model, j: usize, origin: f64) -> Option<Model> {
    let origin = decimal(origin);
    add(&mut model.columns[j].lower, origin.clone())?;
    add(&mut model.columns[j].upper, origin.clone())?;
    for row in &mut model.rows {
        for &(_, value) in row.terms.iter().filter(|term| term.0 == j) {
            add(&mut row.lower, decimal(value) * &origin)?;
            add(&mut row.upper, decimal(value) * &origin)?;
        }
    }
    for &(a, b, weight) in &model.products {
        for (_, other) in [(a, b), (b, a)].into_iter().filter(|pair| pair.0 == j) {
            add(&mut model.columns[other].cost, -decimal(weight) * &origin)?;
        }
    }
    Some(model)
}

/// The model in other units, with its rows in another order.
fn rescaled(rng: &mut Rng, mut model: Model, truth: Truth) -> Case {
    // Moving the decimal point adds no digit.
    let times = |value: f64, unit: f64| match value.is_finite() {
        true => crate::exact::float(&(decimal(value) * decimal(unit))),
        false => value * unit,
    };
    let (reach, money) = (rng.i32(1..=4), rng.power(-3, 3));
    let unit =
        |column: &crate::model::Column| if column.integer || rng.bool() { 1.0 } else { rng.power(-reach, reach) };
    let units: Vec<f64> = model.columns.iter().map(unit).collect();
    for (column, &unit) in model.columns.iter_mut().zip(&units) {
        (column.lower, column.upper) = (times(column.lower, tidy(1.0 / unit)), times(column.upper, tidy(1.0 / unit)));
        column.cost = times(column.cost, tidy(unit * money));
    }
    model.products.iter_mut().for_each(|(i, j, weight)| *weight = times(*weight, tidy(units[*i] * units[*j] * money)));
    for row in &mut model.rows {
        let factor = rng.sign() * if rng.bool() { 1.0 } else { rng.power(-reach, reach) };
        row.terms.iter_mut().for_each(|(j, value)| *value = times(*value, tidy(factor * units[*j])));
        let (a, b) = (times(row.lower, factor), times(row.upper, factor));
        (row.lower, row.upper) = (a.min(b), a.max(b));
    }
    rng.shuffle(&mut model.rows);
    let truth = if let Truth::Optimal(value) = truth { Truth::Optimal(value * decimal(money)) } else { truth };
    Case::new(model, truth)
}

/// Adds what changes no answer: slack columns, copies of columns, repeated rows, and totals for reporting.
fn padded(rng: &mut Rng, mut model: Model) -> Model {
    for i in 0..model.rows.len() {
        let row = model.rows[i].clone();
        match rng.u8(..6) {
            _ if row.when.is_some() => {}
            0 if row.lower == -INF => {
                let slack = model.real(0.0, INF, 0.0);
                model.rows[i].terms.push((slack, 1.0));
                model.rows[i].lower = row.upper;
            }
            1 => {
                let (copy, k) = (model.real(-INF, INF, 0.0), rng.usize(..row.terms.len()));
                model.rows[i].terms[k].0 = copy;
                model.row(0.0, [(copy, 1.0), (row.terms[k].0, -1.0)], 0.0);
            }
            2 => model.row(2.0 * row.lower, row.terms.iter().map(|&(j, value)| (j, 2.0 * value)), 2.0 * row.upper),
            _ => {}
        }
    }
    let (own, wanted) = (model.columns.len(), if model.is_continuous() { PRESOLVED_ENTRIES } else { 0 });
    while model.num_entries() < wanted || rng.bool() {
        let terms: Terms = (0..own).map(|j| (j, rng.pick(&[0.0, 1.0, 1.0, -1.0, 0.25, 12.0]))).collect();
        let total = model.real(-INF, INF, 0.0);
        model.row(0.0, terms.into_iter().chain([(total, -1.0)]), 0.0);
    }
    model
}
