//! Whether a point is feasible.

use super::{Fault, expect_length, require};
use crate::problem::{Constraint, Logic, Problem, Row, SosKind};
use crate::tolerance::{DECISIVE_VALUE, FEASIBILITY, INTEGRALITY, ROUNDING};

/// A row's activity, and the size against which a breach is measured.
#[derive(Clone, Copy, Default)]
struct Activity {
    sum: f64,
    size: f64,
}

impl Activity {
    /// The size is the largest term, and at least the largest coefficient up to 1, so that a row of tiny
    /// coefficients cannot hide inside an absolute tolerance.
    #[inline]
    fn add(&mut self, coefficient: f64, value: f64) {
        let term = coefficient * value;
        self.sum += term;
        let floor = if coefficient.abs() < 1.0 { coefficient.abs() } else { 1.0 };
        let size = if term.abs() > floor { term.abs() } else { floor };
        self.size = if size > self.size { size } else { self.size };
    }

    #[inline]
    fn within(self, lower: f64, upper: f64) -> bool {
        let size = if self.size == 0.0 { 1.0 } else { self.size };
        self.sum.is_finite() && breach(self.sum, lower, upper) <= FEASIBILITY * size
    }
}

#[inline]
fn breach(value: f64, lower: f64, upper: f64) -> f64 {
    let (below, above) = (lower - value, value - upper);
    if below > above { below } else { above }
}

#[inline]
fn within_bounds(value: f64, lower: f64, upper: f64) -> bool {
    value.is_finite()
        && (lower <= value && value <= upper || breach(value, lower, upper) <= FEASIBILITY * value.abs().max(1.0))
}

#[inline]
fn is_whole(value: f64) -> bool {
    // Most values are exact, and the cast is far cheaper than `round`.
    value == value as i64 as f64 || (value - value.round()).abs() <= INTEGRALITY
}

/// How far a sum at `x` may miss a limit where meeting it decides something. It is the matrix's rule, except that large
/// values add only their rounding.
pub(crate) fn allowance(terms: impl Iterator<Item = (usize, f64)>, x: &[f64]) -> f64 {
    let mut counted = Activity::default();
    for (column, coefficient) in terms {
        let value = x[column].abs();
        counted.add(coefficient, value.min(DECISIVE_VALUE).max(value * (ROUNDING / FEASIBILITY)));
    }
    FEASIBILITY * counted.size
}

/// Whether a conditional or lazy `row` holds at `x`.
pub fn row_holds(row: &Row, x: &[f64]) -> bool {
    let allowed = allowance(row.terms.iter().map(|&(column, coefficient)| (column as usize, coefficient)), x);
    let sum = row.activity(x);
    sum.is_finite() && breach(sum, row.lower, row.upper) <= if allowed == 0.0 { FEASIBILITY } else { allowed }
}

/// Whether `row` holds at `x`, by the rule that [`point`] applies to the matrix.
pub(crate) fn plain_row_holds(row: &Row, x: &[f64]) -> bool {
    let mut activity = Activity::default();
    row.terms.iter().for_each(|&(column, coefficient)| activity.add(coefficient, x[column as usize]));
    activity.within(row.lower, row.upper)
}

/// Whether the members that are nonzero at `x` are as few and as close as a set of this kind needs.
pub(crate) fn set_holds(kind: SosKind, members: &[u32], x: &[f64]) -> bool {
    let nonzero = |&column: &u32| is_nonzero(x[column as usize]);
    let span = members.iter().position(nonzero).zip(members.iter().rposition(nonzero));
    span.is_none_or(|(first, last)| last - first <= usize::from(kind == SosKind::Two))
}

fn is_nonzero(value: f64) -> bool {
    value.abs() > FEASIBILITY
}

/// Checks `x` against the bounds, integrality marks, rows and logical conditions of `problem`.
pub fn point(problem: &Problem, x: &[f64]) -> Result<(), Fault> {
    expect_length("point", x, problem.num_columns())?;
    let (lower, upper, integer) = (problem.lower(), problem.upper(), problem.integer());
    for (j, &value) in x.iter().enumerate() {
        require(within_bounds(value, lower[j], upper[j]), || Fault::Bound(j, breach(value, lower[j], upper[j])))?;
        require(!integer[j] || is_whole(value), || Fault::Fractional(j, value))?;
    }
    let mut activities = vec![Activity::default(); problem.num_rows()];
    problem.matrix().for_each_entry(|row, column, coefficient| activities[row].add(coefficient, x[column]));
    let (lower, upper) = (problem.row_lower(), problem.row_upper());
    for (i, activity) in activities.iter().enumerate() {
        require(activity.within(lower[i], upper[i]), || Fault::Row(i, breach(activity.sum, lower[i], upper[i])))?;
    }
    logic(problem.logic(), x)
}

fn logic(logic: &Logic, x: &[f64]) -> Result<(), Fault> {
    for (kind, indicators) in [("indicator", &logic.indicators), ("conditional row", &logic.implied_indicators)] {
        for (k, indicator) in indicators.iter().enumerate() {
            require(!indicator.when.holds(x) || row_holds(&indicator.row, x), || Fault::Logic(kind, k))?;
        }
    }
    for (k, set) in logic.sos.iter().enumerate() {
        require(set_holds(set.kind, &set.members, x), || Fault::Logic("special ordered set", k))?;
    }
    for (k, semi) in logic.semicontinuous.iter().enumerate() {
        let value = x[semi.column as usize];
        let holds = !is_nonzero(value) || within_bounds(value, semi.lower, semi.upper);
        require(holds, || Fault::Logic("semicontinuous bound", k))?;
    }
    for (k, global) in logic.globals.iter().enumerate() {
        require(global.holds(x), || Fault::Logic(Constraint::from(global).kind(), k))?;
    }
    Ok(())
}
