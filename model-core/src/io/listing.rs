//! A problem as the writers see it: legal names, and conditional rows after the others.

use super::error::{Quoted, Result, fail};
use super::names::Names;
use super::quadratic::Products;
use super::spelling::{self, Rule};
use super::{Format, Instance};
use crate::problem::{Constraint, Indicator, Problem, Semicontinuous, Sos};
use crate::tolerance::HUGE;

/// The most rows or columns that `~` and a position can name in eight characters, with room for names passed over.
const MOST_FIXED_NAMES: usize = 3_000_000;

/// A column's domain as a file states it.
#[derive(Clone, Copy)]
pub(super) struct Column {
    /// For a semicontinuous column, the bounds when it is not zero.
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    pub semicontinuous: bool,
}

impl Column {
    pub fn is_binary(&self) -> bool {
        self.integer && !self.semicontinuous && self.lower == 0.0 && self.upper == 1.0
    }

    fn restrict(&mut self, condition: &Semicontinuous) {
        // The bounds may have been tightened since the condition was made, even so far as to rule out one case.
        let may_be_zero = self.semicontinuous || (self.lower <= 0.0 && self.upper >= 0.0);
        let (lower, upper) = as_read(self.lower.max(condition.lower), self.upper.min(condition.upper));
        (self.lower, self.upper) = if may_be_zero && lower > upper { (0.0, 0.0) } else { (lower, upper) };
        self.semicontinuous = may_be_zero && lower <= upper;
    }
}

pub(super) struct Listing<'a> {
    pub problem: &'a Problem,
    pub name: String,
    pub columns: Vec<Column>,
    pub indicators: Vec<&'a Indicator>,
    pub sets: Vec<&'a Sos>,
    /// Those of the matrix's last rows.
    products: &'a [Products],
    column_names: Names,
    /// The rows of the matrix, the conditional rows, and last the objective.
    row_names: Names,
}

impl<'a> Listing<'a> {
    pub fn new(instance: &'a Instance, products: &'a [Products], format: Format) -> Result<Self> {
        let problem = &instance.problem;
        let (mut columns, mut indicators, mut sets) = (columns(problem), Vec::new(), Vec::new());
        for constraint in problem.constraints() {
            match constraint {
                Constraint::Indicator(indicator) => indicators.push(indicator),
                Constraint::Sos(set) => sets.push(set),
                Constraint::Semicontinuous(condition) => columns[condition.column as usize].restrict(condition),
                // The rows already enforce these.
                Constraint::ImpliedIndicator(_) | Constraint::Disjunction(_) => {}
                Constraint::NoOverlap(_)
                | Constraint::Cumulative(_)
                | Constraint::Alternative(_)
                | Constraint::Circuit(_)
                | Constraint::AllDifferent(_)
                | Constraint::Element(_)
                | Constraint::Cone(_)
                | Constraint::Table(_) => {
                    fail!("no file format holds the problem's {}; decompose it first", constraint.kind())
                }
            }
        }
        let (rows, all_rows) = (problem.num_rows(), problem.num_rows() + indicators.len());
        let rule: &Rule = match format {
            Format::Mps | Format::Cbf => &spelling::MPS,
            Format::FixedMps if all_rows.max(problem.num_columns()) > MOST_FIXED_NAMES => {
                fail!("fixed MPS has too few names for a problem of this size; write free MPS")
            }
            Format::FixedMps => &spelling::FIXED_MPS,
            Format::Lp => &spelling::LP,
        };
        let row_name = |i: usize| match i {
            _ if i < rows => instance.rows.get(i),
            _ if i < all_rows => instance.indicators.get(i - rows),
            _ if instance.objective_name.is_empty() => "obj".into(),
            _ => instance.objective_name.as_str().into(),
        };
        let listing = Self {
            problem,
            name: instance.name.chars().take(60).map(|c| if c.is_ascii_graphic() { c } else { '_' }).collect(),
            columns,
            indicators,
            sets,
            products,
            column_names: spelling::distinct(problem.num_columns(), |j| instance.columns.get(j), "x", rule),
            row_names: spelling::distinct(all_rows + 1, row_name, "r", rule),
        };
        let rows = (0..all_rows).map(|i| (listing.row_name(i), listing.row_limits(i)));
        let columns = listing.columns.iter().enumerate().map(|(j, c)| (listing.column_name(j), (c.lower, c.upper)));
        if let Some((name, _)) = rows.chain(columns).find(|(_, (lower, upper))| *lower >= HUGE || *upper <= -HUGE) {
            fail!("{} must be 1e20 or more in size, which a file cannot tell from infinity", Quoted(name));
        }
        if let Some(i) = (0..problem.num_rows()).find(|&i| listing.products(i).iter().any(|it| !it.2.is_finite())) {
            fail!("the squares in {} are more than a number can hold; write a CBF file", Quoted(listing.row_name(i)));
        }
        Ok(listing)
    }

    /// The terms `value · x[i] · x[j]` of a row, each with `i ≤ j`.
    pub fn products(&self, row: usize) -> &'a [(u32, u32, f64)] {
        let place = (row + self.products.len()).checked_sub(self.problem.num_rows());
        place.and_then(|place| self.products.get(place)).map_or(&[], Vec::as_slice)
    }

    pub fn column_name(&self, j: usize) -> &str {
        self.column_names.stored(j)
    }

    /// The number of rows, conditional ones included.
    pub fn num_rows(&self) -> usize {
        self.row_names.len() - 1
    }

    pub fn row_name(&self, i: usize) -> &str {
        self.row_names.stored(i)
    }

    pub fn objective_name(&self) -> &str {
        self.row_name(self.num_rows())
    }

    pub fn row_limits(&self, i: usize) -> (f64, f64) {
        match i.checked_sub(self.problem.num_rows()).map(|k| &self.indicators[k].row) {
            Some(row) => as_read(row.lower, row.upper),
            None => as_read(self.problem.row_lower()[i], self.problem.row_upper()[i]),
        }
    }
}

/// The limits that a reader will see, to which a huge one is infinite.
fn as_read(lower: f64, upper: f64) -> (f64, f64) {
    (if lower <= -HUGE { f64::NEG_INFINITY } else { lower }, if upper >= HUGE { f64::INFINITY } else { upper })
}

fn columns(problem: &Problem) -> Vec<Column> {
    let column = |j: usize| {
        let (lower, upper) = as_read(problem.lower()[j], problem.upper()[j]);
        Column { lower, upper, integer: problem.integer()[j], semicontinuous: false }
    };
    (0..problem.num_columns()).map(column).collect()
}
