//! The functions that are stated by second-order cones.

use std::sync::{Arc, OnceLock};

use super::Interval;
use crate::squares::sum_of_squares;
use crate::sum::Sum;
use crate::tolerance::FEASIBILITY;

/// A smooth convex function, or the concave root.
#[derive(Clone, Debug)]
pub(crate) enum Convex {
    /// The sum of the arguments' squares.
    Square,
    Norm,
    Quadratic(Arc<QuadraticForm>),
    /// The sum of the squares of the other arguments, over the first.
    Quotient,
    Sqrt,
}

/// For each square of a sum, `(position, coefficient)` of the arguments in it.
type Factor = Vec<Vec<(u32, f64)>>;

/// The matrix of `quadratic`, as it was given.
#[derive(Debug)]
pub struct QuadraticForm {
    pub(crate) rows: Vec<Vec<f64>>,
    factor: OnceLock<Result<Factor, Vec<u32>>>,
}

impl QuadraticForm {
    pub(crate) fn new(rows: Vec<Vec<f64>>) -> Self {
        Self { rows, factor: OnceLock::new() }
    }

    /// `(row, column, value)` for each entry that is not zero.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(i, row)| row.iter().enumerate().map(move |(j, &value)| (i, j, value))).filter(|it| it.2 != 0.0)
    }

    /// The form of a sound matrix as a sum of squares, or else rows that show that it is not semidefinite.
    pub(crate) fn factor(&self) -> &Result<Factor, Vec<u32>> {
        let products = self.entries().map(|(i, j, value)| (i as u32, j as u32, value));
        self.factor.get_or_init(|| sum_of_squares(&products.collect::<Vec<_>>()))
    }

    fn flaw(&self, count: usize) -> Option<String> {
        if self.rows.len() != count {
            return Some(format!("the matrix of `quadratic` has {} rows, for {count} expressions", self.rows.len()));
        }
        if let Some(i) = self.rows.iter().position(|row| row.len() != count) {
            let length = self.rows[i].len();
            return Some(format!("row {i} of the matrix of `quadratic` has {length} entries, for {count} expressions"));
        }
        let (i, j, value) = self.entries().find(|entry| !entry.2.is_finite())?;
        Some(format!("entry [{i}][{j}] of the matrix of `quadratic` is {value}"))
    }

    fn at(&self, x: &[f64]) -> f64 {
        let mut sum = Sum::default();
        self.entries().for_each(|(i, j, value)| sum.add_triple_product(value, x[i], x[j]));
        sum.value()
    }
}

fn squares(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |sum, value| sum + value * value)
}

impl Convex {
    /// What messages call it.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::Norm => "norm",
            Self::Quadratic(_) => "quadratic",
            Self::Quotient => "square(e) / y",
            Self::Sqrt => "sqrt",
        }
    }

    pub(super) fn flaw(&self, count: usize) -> Option<String> {
        if let Self::Quadratic(form) = self { form.flaw(count) } else { None }
    }

    /// The value, given the error that the first argument may carry. A divisor counts as no less than that, and a
    /// quotient is infinite where it has no value.
    pub(crate) fn value(&self, arguments: &[f64], noise: f64) -> f64 {
        match self {
            Self::Square => squares(arguments),
            Self::Norm => arguments.iter().fold(0.0, |length, &next| length.hypot(next)),
            Self::Quadratic(form) => form.at(arguments),
            Self::Quotient => quotient(squares(&arguments[1..]), arguments[0], noise),
            Self::Sqrt => arguments[0].max(0.0).sqrt(),
        }
    }

    /// The value that suits a model best, if each argument may move by its `noise`: the least, or the greatest root.
    pub(crate) fn favourable(&self, arguments: &[f64], noise: &[f64]) -> f64 {
        let shrunk = |first: usize| {
            let pairs = arguments.iter().zip(noise).skip(first);
            pairs.map(|(value, noise)| (value.abs() - noise).max(0.0)).collect::<Vec<_>>()
        };
        match self {
            Self::Square | Self::Norm => self.value(&shrunk(0), 0.0),
            Self::Quadratic(form) => {
                let moved: f64 = noise.iter().enumerate().map(|(i, noise)| form.rows[i][i] * noise * noise).sum();
                let value = form.at(arguments).max(0.0);
                if moved == 0.0 { value } else { (value.sqrt() - moved.sqrt()).max(0.0).powi(2) }
            }
            Self::Quotient if arguments[0] <= 0.0 => quotient(squares(&shrunk(1)), arguments[0], noise[0]),
            Self::Quotient => squares(&shrunk(1)) / (arguments[0] + noise[0]),
            Self::Sqrt => (arguments[0].max(0.0) + noise[0]).sqrt(),
        }
    }

    /// The values that it can take, given those of its arguments.
    pub(super) fn range(&self, arguments: &[Interval]) -> Interval {
        let squares = |all: &[Interval]| {
            let sizes = all.iter().map(|each| each.abs());
            sizes.fold(Interval::point(0.0), |sum, size| sum + Interval::new(size.lower.powi(2), size.upper.powi(2)))
        };
        let root = |range: Interval| Interval::new(range.lower.max(0.0).sqrt(), range.upper.max(0.0).sqrt());
        match self {
            Self::Square => squares(arguments),
            Self::Norm => root(squares(arguments)),
            Self::Quadratic(form) => {
                let terms =
                    form.entries().map(|(i, j, q)| q.abs() * arguments[i].magnitude() * arguments[j].magnitude());
                // A factor that is zero beats one that is unlimited.
                Interval::new(0.0, terms.filter(|term| !term.is_nan()).fold(0.0, |sum, term| sum + term))
            }
            Self::Quotient if arguments[0].lower > 0.0 => {
                Interval::new(0.0, squares(&arguments[1..]).upper / arguments[0].lower)
            }
            Self::Quotient => Interval::at_least(0.0),
            Self::Sqrt => root(arguments[0]),
        }
    }
}

/// Over a divisor of zero, only what a solver may leave of a zero has a value: less if the divisor is exact.
fn quotient(squares: f64, divisor: f64, noise: f64) -> f64 {
    match divisor.max(noise) {
        counted if counted > 0.0 && (divisor > 0.0 || squares <= FEASIBILITY) => squares / counted,
        _ if squares <= FEASIBILITY * FEASIBILITY => 0.0,
        _ => f64::INFINITY,
    }
}
