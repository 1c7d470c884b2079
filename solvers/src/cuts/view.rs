//! The linear program as the separators see it: its rows, its point and the global bounds.
//!
//! As in the simplex, variable `j < n` is column `j` and variable `n + i` is the activity of row `i`, so that every
//! combination of rows is an equation with right side zero.

use orthant_core::problem::{Literal, Problem, Row};

use super::numbers::{Sum, common_measure, fractionality};
use super::tolerance::{FRACTIONAL, LARGE_BOUND, ON_BOUND};

/// Where a variable has no bound, cuts allow for rounding out to this multiple of its value, and at least this far.
const FAR: (f64, f64) = (1e3, 1e6);

/// A row whose terms have no larger common measure than this counts as continuous.
const LEAST_GRAIN: f64 = 1e-4;

/// A column or a row's activity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// Every feasible value, and each bound, is a whole multiple of this; zero for a continuous variable.
    pub grain: f64,
    /// The squared length of the variable as a linear form in the columns.
    pub length: f64,
}

impl Variable {
    fn new(lower: f64, upper: f64, grain: f64, length: f64) -> Self {
        let mut variable = Self { value: 0.0, lower, upper, grain, length };
        variable.set_bounds(lower, upper);
        variable
    }

    fn set_bounds(&mut self, lower: f64, upper: f64) {
        let grain = self.grain;
        let round_down = |bound: f64| match bound.abs() <= LARGE_BOUND {
            true if grain > 0.0 => ((bound + ON_BOUND * grain.max(1.0)) / grain).floor() * grain,
            true => bound,
            false => f64::INFINITY,
        };
        (self.lower, self.upper) = (-round_down(-lower), round_down(upper));
    }

    #[inline]
    pub(super) fn is_integer(&self) -> bool {
        self.grain > 0.0
    }

    #[inline]
    pub(super) fn is_binary(&self) -> bool {
        self.grain == 1.0 && self.lower == 0.0 && self.upper == 1.0
    }

    #[inline]
    pub(super) fn is_fractional(&self) -> bool {
        self.is_integer() && fractionality(self.value / self.grain) > FRACTIONAL
    }

    /// The distance from the value to the nearer bound.
    #[inline]
    pub(super) fn slack(&self) -> f64 {
        (self.value - self.lower).min(self.upper - self.value)
    }

    /// The largest size of the variable within its bounds. An absent bound is taken to lie at [`FAR`].
    #[inline]
    pub(super) fn reach(&self) -> f64 {
        let size = |bound: f64| if bound.is_finite() { bound.abs() } else { (FAR.0 * self.value.abs()).max(FAR.1) };
        size(self.lower).max(size(self.upper))
    }

    /// The bound at which `coefficient` times the variable is least.
    #[inline]
    pub(super) fn least_at(&self, coefficient: f64) -> f64 {
        if coefficient > 0.0 { self.lower } else { self.upper }
    }
}

#[derive(Clone)]
pub(super) struct LpView {
    pub num_columns: usize,
    /// The rows of the problem itself, which come before the added ones.
    pub num_model_rows: usize,
    pub variables: Vec<Variable>,
    starts: Vec<usize>,
    terms: Vec<(u32, f64)>,
}

impl LpView {
    pub(super) fn new(problem: &Problem) -> Self {
        let column = |j: usize| {
            Variable::new(problem.lower()[j], problem.upper()[j], f64::from(u8::from(problem.integer()[j])), 1.0)
        };
        let mut relaxation = Self {
            num_columns: problem.num_columns(),
            num_model_rows: problem.num_rows(),
            variables: (0..problem.num_columns()).map(column).collect(),
            starts: vec![0],
            terms: Vec::with_capacity(problem.matrix().num_entries()),
        };
        for (row, line) in problem.matrix().rows().iter().enumerate() {
            let terms = line.iter().map(|(column, value)| (column as u32, value));
            relaxation.push_row(terms, problem.row_lower()[row], problem.row_upper()[row]);
        }
        relaxation
    }

    fn push_row(&mut self, terms: impl Iterator<Item = (u32, f64)>, lower: f64, upper: f64) {
        let start = self.terms.len();
        self.terms.extend(terms.filter(|term| term.1 != 0.0));
        self.starts.push(self.terms.len());
        let terms = &self.terms[start..];
        let integer = terms.iter().all(|term| self.variables[term.0 as usize].is_integer());
        let grain = if integer { common_measure(terms.iter().map(|term| term.1)) } else { None };
        let length = terms.iter().map(|term| term.1 * term.1).sum();
        self.variables.push(Variable::new(
            lower,
            upper,
            grain.filter(|&grain| grain > LEAST_GRAIN).unwrap_or(0.0),
            length,
        ));
    }

    /// Takes the columns' values and global bounds.
    pub(super) fn set_columns(&mut self, point: &[f64], lower: &[f64], upper: &[f64]) {
        for (column, variable) in self.variables[..self.num_columns].iter_mut().enumerate() {
            variable.value = point[column];
            if (variable.lower, variable.upper) != (lower[column], upper[column]) {
                variable.set_bounds(lower[column], upper[column]);
            }
        }
    }

    /// Takes the rows that follow the problem's own, and each variable's `value` for the activities of all rows.
    pub(super) fn set_rows(&mut self, added: &[Row], value: impl Fn(usize) -> f64) {
        self.starts.truncate(self.num_model_rows + 1);
        self.terms.truncate(self.starts[self.num_model_rows]);
        self.variables.truncate(self.num_columns + self.num_model_rows);
        added.iter().for_each(|row| self.push_row(row.terms.iter().copied(), row.lower, row.upper));
        for (index, variable) in self.variables.iter_mut().enumerate().skip(self.num_columns) {
            variable.value = value(index);
        }
    }

    pub(super) fn num_rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn num_model_entries(&self) -> usize {
        self.starts[self.num_model_rows]
    }

    pub(super) fn num_entries(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> &[(u32, f64)] {
        &self.terms[self.starts[row]..self.starts[row + 1]]
    }

    #[inline]
    pub(super) fn variable(&self, variable: u32) -> &Variable {
        &self.variables[variable as usize]
    }

    #[inline]
    pub(super) fn activity(&self, row: usize) -> &Variable {
        &self.variables[self.num_columns + row]
    }

    /// The value of a literal at the point, from 0 to 1.
    #[inline]
    pub(super) fn truth(&self, literal: Literal) -> f64 {
        let value = self.variable(literal.column).value;
        if literal.value { value } else { 1.0 - value }
    }

    /// Adds `weight` times the equation `row − activity = 0` to `sum`, and returns the work.
    #[inline]
    pub(super) fn add_equation(&self, row: usize, weight: f64, sum: &mut Sum) -> u64 {
        let terms = self.row(row);
        terms.iter().for_each(|&(column, value)| sum.add(column, weight * value));
        sum.add((self.num_columns + row) as u32, -weight);
        terms.len() as u64 + 1
    }

    /// Adds `coefficient` times `variable` to a sum over the columns, and returns the work.
    #[inline]
    pub(super) fn add_in_columns(&self, variable: u32, coefficient: f64, sum: &mut Sum) -> u64 {
        let Some(row) = (variable as usize).checked_sub(self.num_columns) else {
            sum.add(variable, coefficient);
            return 1;
        };
        let terms = self.row(row);
        terms.iter().for_each(|&(column, value)| sum.add(column, coefficient * value));
        terms.len() as u64
    }
}
