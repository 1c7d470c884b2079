//! What choosing an arc says about one or two other columns, read from conditional rows and big-M rows alike.

use orthant_core::problem::Problem;
use orthant_core::tolerance::{HUGE, INTEGRALITY};

/// The longest row that is read: two quantities, an arc, its reverse, and room for constants.
const MOST_TERMS: usize = 6;

/// Two coefficients that differ by less than this share count as equal.
const SAME: f64 = 4.0 * f64::EPSILON;

/// The columns' bounds, with rows of one term taken in.
pub(in crate::routing) struct Bounds {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Bounds {
    pub fn of(problem: &Problem) -> Self {
        let (mut lower, mut upper) = (problem.lower().to_vec(), problem.upper().to_vec());
        for (i, row) in problem.matrix().rows().iter().enumerate().filter(|(_, row)| row.len() == 1) {
            let (j, value) = (row.indices[0] as usize, row.values[0]);
            let (a, b) = (problem.row_lower()[i] / value, problem.row_upper()[i] / value);
            let (least, most) = if value > 0.0 { (a, b) } else { (b, a) };
            (lower[j], upper[j]) = (lower[j].max(least), upper[j].min(most));
        }
        for (j, (lower, upper)) in lower.iter_mut().zip(&mut upper).enumerate() {
            if problem.integer()[j] {
                (*lower, *upper) = ((*lower - INTEGRALITY).ceil(), (*upper + INTEGRALITY).floor());
            }
            *lower = if *lower <= -HUGE { f64::NEG_INFINITY } else { *lower };
            *upper = if *upper >= HUGE { f64::INFINITY } else { *upper };
        }
        Self { lower, upper }
    }

    /// The least and greatest value of `value` times the column.
    pub fn range(&self, column: usize, value: f64) -> (f64, f64) {
        let (a, b) = (value * self.lower[column], value * self.upper[column]);
        if value > 0.0 { (a, b) } else { (b, a) }
    }
}

/// While the column `switch` is 1, `x[high] − x[low] ≥ gap`. A column that is `None` counts as 0.
#[derive(Clone, Copy, Debug)]
pub(in crate::routing) struct Difference {
    pub switch: usize,
    pub high: Option<usize>,
    pub low: Option<usize>,
    pub gap: f64,
}

/// A reader of differences. `is_arc` tells the arcs' columns.
pub(in crate::routing) struct Implications<'a, A> {
    pub problem: &'a Problem,
    pub bounds: &'a Bounds,
    pub is_arc: A,
}

impl<A: Fn(usize) -> bool> Implications<'_, A> {
    /// Visits every difference, some more than once. They are too many to keep.
    pub fn for_each(&self, mut visit: impl FnMut(Difference)) {
        let (problem, logic) = (self.problem, self.problem.logic());
        for indicator in logic.indicators.iter().chain(&logic.implied_indicators) {
            let (switch, row) = (indicator.when.column as usize, &indicator.row);
            if indicator.when.value && row.terms.len() <= MOST_TERMS && (self.is_arc)(switch) {
                let terms = row.terms.iter().map(|&(column, value)| (column as usize, value));
                self.read(switch, terms, (row.lower, row.upper), &mut visit);
            }
        }
        for (i, row) in problem.matrix().rows().iter().enumerate().filter(|(_, row)| row.len() <= MOST_TERMS) {
            for (switch, _) in row.iter().filter(|term| (self.is_arc)(term.0)) {
                self.read(switch, row.iter(), (problem.row_lower()[i], problem.row_upper()[i]), &mut visit);
            }
        }
    }

    #[inline]
    fn read(
        &self,
        switch: usize,
        terms: impl Iterator<Item = (usize, f64)>,
        (mut lower, mut upper): (f64, f64),
        visit: &mut impl FnMut(Difference),
    ) {
        let (mut plus, mut minus, mut scale) = (None, None, 0.0);
        for (column, value) in terms.filter(|term| term.1 != 0.0) {
            if column == switch {
                (lower, upper) = (lower - value, upper - value);
            } else if !(self.is_arc)(column) {
                let side = if value > 0.0 { &mut plus } else { &mut minus };
                if side.replace(column).is_some() || (scale != 0.0 && (value.abs() - scale).abs() > SAME * scale) {
                    return;
                }
                scale = value.abs();
            } else {
                let (least, most) = self.bounds.range(column, value);
                (lower, upper) = (lower - most, upper - least);
            }
        }
        if scale == 0.0 {
            return;
        }
        let is_whole = [plus, minus].into_iter().flatten().all(|column| self.problem.integer()[column]);
        for (high, low, gap) in [(plus, minus, lower / scale), (minus, plus, -upper / scale)] {
            if gap.is_finite() {
                visit(Difference { switch, high, low, gap: if is_whole { (gap - INTEGRALITY).ceil() } else { gap } });
            }
        }
    }
}
