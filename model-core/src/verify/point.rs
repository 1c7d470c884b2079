//! Whether a point is feasible.

use super::{Fault, Sum, expect_length, require};
use crate::problem::{Constraint, Logic, Problem, Row, SosKind};
use crate::tolerance::{FEASIBILITY, INTEGRALITY, LARGEST_COUNTED, LAST_DIGIT};

/// The rounding error of a row's terms up to which a sum in working precision can tell that it holds.
const PLAIN_ROUNDING: f64 = 1e-3;

/// A row's activity, and the sizes that its tolerance depends on.
struct Activity {
    sum: Sum,
    /// The largest term of a column that is not integer.
    largest_term: f64,
    least_coefficient: f64,
    largest_coefficient: f64,
    /// Whether every column is integer and every coefficient whole.
    is_whole: bool,
}

impl Activity {
    /// The sum of terms, each `(coefficient, value, whether the column is integer)`.
    fn of(terms: impl Iterator<Item = (f64, f64, bool)>) -> Self {
        let (mut sum, mut largest_term, mut is_whole) = (Sum::default(), 0.0f64, true);
        let (mut least_coefficient, mut largest_coefficient) = (f64::INFINITY, 0.0f64);
        for (coefficient, value, is_integer) in terms {
            sum.add_product(coefficient, value);
            least_coefficient = least_coefficient.min(coefficient.abs());
            largest_coefficient = largest_coefficient.max(coefficient.abs());
            largest_term = if is_integer { largest_term } else { largest_term.max((coefficient * value).abs()) };
            is_whole &= is_integer && is_exactly_whole(coefficient);
        }
        Self { sum, largest_term, least_coefficient, largest_coefficient, is_whole }
    }

    /// How far the sum may miss a limit. Only continuous values carry a solver's error, and a large one counts for no
    /// more than a moderate one. A row of tiny coefficients cannot hide inside an absolute tolerance.
    fn tolerance(&self) -> f64 {
        let counted = self.largest_term.min(LARGEST_COUNTED.max(self.least_coefficient));
        let rounding = if self.is_whole { 0.0 } else { LAST_DIGIT * self.sum.size() };
        FEASIBILITY * counted.max(self.largest_coefficient.min(1.0)) + rounding
    }

    fn breach(&self, lower: f64, upper: f64) -> f64 {
        let excess = |limit: f64| {
            let mut sum = self.sum;
            sum.add(-limit);
            sum.value()
        };
        (-excess(lower)).max(excess(upper))
    }

    fn within(&self, lower: f64, upper: f64) -> bool {
        let tolerance = if self.largest_coefficient == 0.0 { FEASIBILITY } else { self.tolerance() };
        self.sum.value().is_finite() && self.breach(lower, upper) <= tolerance
    }
}

#[inline]
fn breach(value: f64, lower: f64, upper: f64) -> f64 {
    let (below, above) = (lower - value, value - upper);
    if below > above { below } else { above }
}

#[inline]
fn within_bounds(value: f64, lower: f64, upper: f64) -> bool {
    let tolerance = || FEASIBILITY * value.abs().clamp(1.0, LARGEST_COUNTED) + LAST_DIGIT * value.abs();
    value.is_finite() && (lower <= value && value <= upper || breach(value, lower, upper) <= tolerance())
}

/// The cast is far cheaper than `round`.
#[inline]
fn is_exactly_whole(value: f64) -> bool {
    value == value as i64 as f64 || value == value.round()
}

/// How far a sum at `x` may miss a limit, if nothing is known of its columns.
pub(crate) fn allowance(terms: impl Iterator<Item = (usize, f64)>, x: &[f64]) -> f64 {
    Activity::of(terms.map(|(column, coefficient)| (coefficient, x[column], false))).tolerance()
}

/// Whether a conditional or lazy `row` holds at `x`, by the rule that [`point`] applies to the matrix. Its columns
/// count as integer if all their values are whole.
pub fn row_holds(row: &Row, x: &[f64]) -> bool {
    let terms = row.terms.iter().map(|&(column, coefficient)| (coefficient, x[column as usize]));
    let is_integer = terms.clone().all(|(_, value)| is_exactly_whole(value));
    Activity::of(terms.map(|(coefficient, value)| (coefficient, value, is_integer))).within(row.lower, row.upper)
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
    let mut is_rounded = true;
    for (j, &value) in x.iter().enumerate() {
        require(within_bounds(value, lower[j], upper[j]), || Fault::Bound(j, breach(value, lower[j], upper[j])))?;
        if integer[j] {
            let whole = if is_exactly_whole(value) { value } else { value.round() };
            require((value - whole).abs() <= INTEGRALITY, || Fault::Fractional(j, value))?;
            let breach = breach(whole, lower[j], upper[j]);
            require(breach <= INTEGRALITY + LAST_DIGIT * whole.abs(), || Fault::Bound(j, breach))?;
            is_rounded &= value == whole;
        }
    }
    rows(problem, x, is_rounded)?;
    super::cone::point(problem, x)?;
    logic(problem.logic(), x)
}

/// Checks the rows. One over integer columns alone is read at their rounded values, which `is_rounded` says `x` has.
fn rows(problem: &Problem, x: &[f64], is_rounded: bool) -> Result<(), Fault> {
    let mut sums = vec![(0.0, 0.0); problem.num_rows()];
    problem.matrix().for_each_entry(|row, column, coefficient| {
        let (term, (sum, size)) = (coefficient * x[column], sums[row]);
        sums[row] = (sum + term, size + term.abs());
    });
    let integer = problem.integer();
    for (i, (sum, size)) in sums.into_iter().enumerate() {
        let (lower, upper, rounding) = (problem.row_lower()[i], problem.row_upper()[i], LAST_DIGIT * size);
        if is_rounded && rounding <= PLAIN_ROUNDING && breach(sum, lower, upper) <= rounding {
            continue;
        }
        let row = problem.matrix().rows().get(i);
        let rounds = !is_rounded && row.iter().all(|(j, _)| integer[j]);
        let activity = Activity::of(row.iter().map(|(j, a)| (a, if rounds { x[j].round() } else { x[j] }, integer[j])));
        require(activity.within(lower, upper), || Fault::Row(i, activity.breach(lower, upper)))?;
    }
    Ok(())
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
