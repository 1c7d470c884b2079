//! The dual of a linear program, as a textbook writes it.
//!
//! It has a row for each column, whose right side is that column's cost, and a column for each limit. A bound of zero
//! has no column and makes its row an inequality instead. Each column's value is the derivative of the objective, as
//! written, by its limit.

use orthant_core::problem::{Matrix, Parts, Problem, Sense};
use orthant_core::tolerance::HUGE;

const INFINITY: f64 = f64::INFINITY;

/// What a column of the dual is the price of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Price {
    /// An equation, or the one limit of a row.
    Row(usize),
    /// The lower of a row's two limits.
    RowLower(usize),
    /// The upper of a row's two limits.
    RowUpper(usize),
    /// A column's lower bound.
    Lower(usize),
    /// A column's upper bound.
    Upper(usize),
}

/// The dual of the linear part of `primal`, in the opposite sense, and the meaning of each of its columns.
pub fn dual(primal: &Problem) -> (Problem, Vec<Price>) {
    let sign = primal.sense().sign();
    let signed = |(lower, upper): (f64, f64)| if sign > 0.0 { (lower, upper) } else { (0.0 - upper, 0.0 - lower) };
    let (of_lower, of_upper) = ((0.0, INFINITY), (-INFINITY, 0.0));

    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    let (mut prices, mut cost, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
    let mut add = |price, limit: f64, signs, rows: &[u32], entries: &[f64]| {
        indices.extend_from_slice(rows);
        values.extend_from_slice(entries);
        starts.push(indices.len());
        prices.push(price);
        cost.push(0.0 - sign * limit);
        bounds.push(signed(signs));
    };
    for (i, row) in primal.matrix().rows().iter().enumerate() {
        let mut add = |price, limit, signs| add(price, limit, signs, row.indices, row.values);
        let (lower, upper) = (primal.row_lower()[i], primal.row_upper()[i]);
        match (lower > -HUGE, upper < HUGE) {
            (true, true) if lower == upper => add(Price::Row(i), lower, (-INFINITY, INFINITY)),
            (true, true) => {
                add(Price::RowLower(i), lower, of_lower);
                add(Price::RowUpper(i), upper, of_upper);
            }
            (true, false) => add(Price::Row(i), lower, of_lower),
            (false, true) => add(Price::Row(i), upper, of_upper),
            (false, false) => {}
        }
    }
    let mut limits = Vec::new();
    for (j, ((&lower, &upper), &cost)) in primal.lower().iter().zip(primal.upper()).zip(primal.cost()).enumerate() {
        if lower > -HUGE && lower != 0.0 {
            add(Price::Lower(j), lower, of_lower, &[j as u32], &[1.0]);
        }
        if upper < HUGE && upper != 0.0 {
            add(Price::Upper(j), upper, of_upper, &[j as u32], &[1.0]);
        }
        limits.push(signed((if lower == 0.0 { -INFINITY } else { cost }, if upper == 0.0 { INFINITY } else { cost })));
    }

    let matrix = Matrix::from_columns(primal.num_columns(), starts, indices, values);
    let parts = Parts::linear(matrix, cost, bounds.into_iter().unzip(), limits.into_iter().unzip());
    let sense = if primal.sense() == Sense::Minimize { Sense::Maximize } else { Sense::Minimize };
    (Parts { sense, offset: 0.0 - primal.offset(), ..parts }.into_problem(), prices)
}
