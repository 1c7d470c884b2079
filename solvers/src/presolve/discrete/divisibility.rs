//! Integer terms with a common divisor move in steps of it. A row of such terms is divided through and its limits
//! rounded; and small terms that can never decide which step an inequality allows are dropped from it.

use num_integer::gcd;

use crate::presolve::approx::Approx;
use crate::presolve::interval::{Interval, Side};
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::state::Row;
use crate::presolve::tolerance::{self, INFEASIBLE, LARGE_TERM, ROUNDING_LIMIT};
use crate::presolve::workspace::{Halt, Verdict, Workspace};

/// The fractions in which coefficients are commonly written.
const UNITS: [f64; 7] = [1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

/// Division by the common step may raise a row's coefficients to this size.
const LARGEST_QUOTIENT: f64 = 1000.0;

/// The furthest multiple of `step`, counted in steps, that keeps within the row's `side` limit beside `rest`, unless
/// rounding leaves that open.
fn steps_within(row: &Row, side: Side, rest: Approx, step: f64) -> Option<f64> {
    let steps = (row.limit(side) - rest) / Approx::datum(step);
    let slack = (INFEASIBLE * row.largest.min(1.0) / step).min(ROUNDING_LIMIT);
    (steps.error <= ROUNDING_LIMIT).then(|| steps.whole_bound(side, slack))
}

pub struct Divisibility;

impl Technique for Divisibility {
    const NAME: &str = "divisibility";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let mut sorted = Vec::new();
        for i in 0..model.rows.len() {
            if model.exhausted() {
                break;
            }
            if model.matrix.row(i).len() >= 2 {
                model.work += model.matrix.row(i).len();
                model.drop_indecisive_terms(i, &mut sorted);
                model.divide_row(i)?;
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// The largest number found of which every term of row `i` is a whole multiple.
    pub fn common_step(&self, i: usize) -> Option<f64> {
        let entries = self.matrix.row(i);
        if !entries.iter().all(|entry| self.columns[entry.index()].integer) {
            return None;
        }
        let smallest = entries.iter().fold(f64::INFINITY, |smallest, entry| smallest.min(entry.value.abs()));
        let whole = |unit: &f64| entries.iter().all(|e| tolerance::is_exactly_whole(e.value / unit));
        let unit = [smallest].into_iter().chain(UNITS).find(whole)?;
        if unit == smallest {
            return Some(unit);
        }
        Some(unit * entries.iter().fold(0, |all, entry| gcd((entry.value / unit).abs().round() as u64, all)) as f64)
    }

    /// The least and the most multiples of `step` that row `i` allows. They cross if it allows none.
    pub fn steps_within_limits(&self, i: usize, step: f64) -> Option<Interval> {
        let [lower, upper] = Side::BOTH.map(|side| steps_within(&self.rows[i], side, Approx::default(), step));
        Some(Interval::new(lower?, upper?))
    }

    fn divide_row(&mut self, i: usize) -> Verdict {
        let Some(step) = self.common_step(i) else { return Ok(()) };
        let (row, Some(steps)) = (self.rows[i], self.steps_within_limits(i, step)) else { return Ok(()) };
        if steps.width() < 0.0 {
            return Err(Halt::Infeasible(None));
        }
        if step != 1.0 && row.largest / step <= row.largest.max(LARGEST_QUOTIENT) {
            for k in 0..self.matrix.row(i).len() {
                self.set_entry(i, k, (self.matrix.row(i)[k].value / step).round());
            }
            let divided = &mut self.rows[i];
            (divided.smallest, divided.largest) = (1.0, (row.largest / step).round());
            (divided.errors, divided.drift) = ([0.0; 2], 0.0);
            self.set_limits(i, steps);
        } else if steps.times(step) != row.limits {
            self.rows[i].errors = Side::BOTH.map(|side| (Approx::datum(steps[side]) * Approx::datum(step)).error);
            self.set_limits(i, steps.times(step));
        }
        Ok(())
    }

    fn drop_indecisive_terms(&mut self, i: usize, sorted: &mut Vec<Entry>) {
        let row = self.rows[i];
        let Some(side) = row.only_limit().filter(|_| row.largest >= 2.0 && row.largest < LARGE_TERM) else { return };
        if row.extremes.iter().any(|extreme| extreme.infinite > 0) {
            return;
        }
        let steps = |e: &Entry| self.columns[e.index()].integer && e.value == e.value.round();
        sorted.clear();
        sorted.extend(self.matrix.row(i).iter().filter(|entry| steps(entry)));
        sorted.sort_unstable_by(|a, b| b.value.abs().total_cmp(&a.value.abs()));
        let error = Side::BOTH.map(|end| self.beyond(&row, self.matrix.row(i), side, end).error);
        let (mut rest, mut divisor) = (row, 0);
        for (count, entry) in sorted.iter().enumerate().take(self.matrix.row(i).len() - 1) {
            divisor = gcd(entry.value.abs() as u64, divisor);
            rest.exclude(entry.value, self.columns[entry.index()].bounds);
            let rest = Side::BOTH.map(|end| Approx::new(rest.activity(end), error[end as usize]));
            if let [Some(a), Some(b)] = rest.map(|rest| steps_within(&row, side, rest, divisor as f64))
                && a == b
            {
                let limits = row.limits.with(side, a * divisor as f64);
                return self.replace_row(i, &sorted[..=count], Side::BOTH.map(|side| Approx::datum(limits[side])));
            }
            if divisor == 1 {
                return;
            }
        }
    }
}
