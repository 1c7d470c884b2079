//! Gives columns the bounds that their rows imply, with a margin, for the dual simplex method.
//!
//! A column with both bounds is dual feasible whatever its reduced cost, and can be flipped in the ratio test, so the
//! method needs less of a first phase and takes longer steps. Because of the margin no feasible point lies on a new
//! bound: the optimal points, duals and bases are those of the problem as given, and so are the rays.

use orthant_core::problem::{Parts, Problem};

use super::convert::interval;
use super::interval::{Interval, Side};
use super::tolerance::{BOX_MARGIN, BOX_ROW_MARGIN, LARGEST_BOUND, LARGEST_BOX};

/// The sizes from which a term, and a row's limit, are too large for a box to be derived from their sum.
const OPEN_TERM: f64 = 10.0 * LARGEST_BOUND;
const OPEN_LIMIT: f64 = 1e3 * LARGEST_BOUND;

/// Another pass follows one that found a bound for at least one in this many of the columns still open.
const WORTH_A_PASS: usize = 20;

/// Bounds found in one sweep imply others in the next, but few after this many.
const SWEEPS: usize = 4;

/// A problem with more bounds, and the same answers but for its Farkas certificates.
pub(crate) struct Boxed {
    problem: Problem,
    /// The bounds added, oldest first.
    bounds: Vec<Bound>,
}

#[derive(Clone, Copy)]
struct Bound {
    column: u32,
    side: Side,
    row: u32,
    value: f64,
}

/// What a row's `side` limit leaves for its terms.
#[derive(Clone, Copy)]
struct Budget {
    /// The limit, less each finite term at the end that is furthest from it.
    left: f64,
    /// How many terms have no such end, or more than all of them if there is no limit.
    open: u32,
}

impl Budget {
    #[inline]
    fn is_open(term: f64) -> bool {
        term.abs() >= OPEN_TERM
    }

    #[inline]
    fn take(&mut self, term: f64) {
        self.open += u32::from(Self::is_open(term));
        self.left -= if Self::is_open(term) { 0.0 } else { term };
    }
}

/// The problem with implied bounds in place of absent ones, if any are found. Only its linear rows are read.
pub(crate) fn boxed(problem: &Problem) -> Option<Boxed> {
    let ends = |lower: &[f64], upper: &[f64]| lower.iter().zip(upper).map(|(&l, &u)| interval(l, u)).collect();
    let mut ranges: Vec<Interval> = ends(problem.lower(), problem.upper());
    let is_open = |range: Interval| !range.has(Side::Lower) || !range.has(Side::Upper);
    let mut waiting: Vec<u32> = (0..ranges.len() as u32).filter(|&j| is_open(ranges[j as usize])).collect();
    if waiting.is_empty() {
        return None;
    }
    let budget = |limit: f64| Budget { left: limit, open: if limit.abs() < OPEN_LIMIT { 0 } else { 2 } };
    let limits = problem.row_lower().iter().zip(problem.row_upper());
    let mut budgets: Vec<[Budget; 2]> = limits.map(|(&lower, &upper)| [budget(lower), budget(upper)]).collect();
    let columns = problem.matrix().columns();
    for (column, range) in columns.iter().zip(&ranges) {
        for (i, value) in column.iter() {
            let term = range.times(value);
            budgets[i][Side::Lower as usize].take(term.upper());
            budgets[i][Side::Upper as usize].take(term.lower());
        }
    }
    let mut bounds = Vec::new();
    for _ in 0..SWEEPS {
        let found = bounds.len();
        waiting.retain(|&j| {
            let (column, range) = (columns.get(j as usize), &mut ranges[j as usize]);
            for side in Side::BOTH {
                if range.has(side) {
                    continue;
                }
                let (mut reach, mut source) = (LARGEST_BOX, None);
                for (i, value) in column.iter() {
                    let (budget, own) = (budgets[i][side.times(value) as usize], value * range[side.opposite()]);
                    if budget.open == u32::from(Budget::is_open(own)) {
                        let left = if budget.open == 0 { budget.left + own } else { budget.left };
                        let implied = (left * side.times(value).sign() + BOX_ROW_MARGIN) / value.abs();
                        if implied < reach {
                            (reach, source) = (implied, Some(Bound { column: j, side, row: i as u32, value }));
                        }
                    }
                }
                let bound = side.sign() * (reach + BOX_MARGIN * (1.0 + reach.abs()));
                // Bounds that cross would leave the simplex method nothing to prove, and so no certificate.
                let Some(source) = source.filter(|_| side.sign() * (bound - range[side.opposite()]) > 0.0) else {
                    continue;
                };
                range[side] = bound;
                bounds.push(source);
                for (i, value) in column.iter() {
                    let budget = &mut budgets[i][side.times(-value) as usize];
                    budget.open -= 1;
                    budget.take(value * bound);
                }
            }
            is_open(*range)
        });
        if WORTH_A_PASS * (bounds.len() - found) <= waiting.len() {
            break;
        }
    }
    if bounds.is_empty() {
        return None;
    }
    let mut written = [problem.lower().to_vec(), problem.upper().to_vec()];
    for &Bound { column, side, .. } in &bounds {
        written[side as usize][column as usize] = ranges[column as usize][side];
    }
    let mut parts = Parts::of(problem);
    [parts.lower, parts.upper] = written.map(Into::into);
    Some(Boxed { problem: parts.into_problem(), bounds })
}

impl Boxed {
    /// The problem with the added bounds. It shares the matrix.
    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Multipliers that lean on the rows behind the added bounds instead of on those bounds. The caller verifies them.
    pub(crate) fn restore_farkas(&self, farkas: &[f64]) -> Vec<f64> {
        let (matrix, mut farkas) = (self.problem.matrix(), farkas.to_vec());
        let mut combined = matrix.transpose_times(&farkas);
        for &Bound { column, side, row, value } in self.bounds.iter().rev() {
            if side.sign() * combined[column as usize] > 0.0 {
                let weight = -combined[column as usize] / value;
                farkas[row as usize] += weight;
                matrix.rows().get(row as usize).iter().for_each(|(j, value)| combined[j] += weight * value);
                combined[column as usize] = 0.0;
            }
        }
        farkas
    }
}
