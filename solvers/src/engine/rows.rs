//! Propagation of linear rows by their least activity.
//!
//! Activities are updated incrementally, but only to tell which rows are worth a look. A deduction rests on a fresh
//! sum, so rounding errors never pile up into a wrong one. It allows for the sum's own error, and a row of whole
//! numbers has none.

use std::collections::VecDeque;
use std::ops::Range;

use orthant_core::problem::{Problem, Row};
use orthant_core::tolerance::HUGE;

use super::tolerance::{FEASIBLE, LARGEST_DERIVED, LARGEST_WHOLE, NEGLIGIBLE, ROUNDING, is_whole, rounding_error};
use super::{Bound, Domain, Failure, Precision, Reason, Term};

/// The objective, held below its limit.
const OBJECTIVE: usize = 0;

/// The least steps, as a share of a bound's scale, that are worth taking: without them two rows could push a bound back
/// and forth without end. Short rows, such as precedences, are cheap and their chains need precision.
const INTEGER_STEP: f64 = 1e-3;
const SHORT_ROW_STEP: f64 = 2e-3;
const LONG_ROW_STEP: f64 = 0.1;
const SHORT_ROW: usize = 3;
const LEAST_CONTINUOUS_STEP: f64 = 1e-3;

/// How often exact propagation moves one bound by any step, before it too asks for large ones.
const EXACT_REPEATS: u32 = 100;

/// How often a bound moves further out beyond [`LARGEST_DERIVED`], before that is taken for a runaway.
const FAR_REPEATS: u32 = 3;

/// A whole sum above a whole limit is above it by 1, so this margin decides without rounding.
const WHOLE_MARGIN: f64 = 0.5;

/// `Σ terms ≤ limit`, as long as the guard holds.
#[derive(Clone)]
pub(super) struct Inequality {
    /// Where the terms are, in order of falling reach.
    pub span: Range<usize>,
    pub limit: f64,
    pub guard: Option<Bound>,
    /// By how much the row may be broken.
    pub tolerance: f64,
    /// Whether it has only whole weights on integer columns. Its limit is then whole too.
    pub whole: bool,
}

impl Inequality {
    /// The most that rounding can have changed a sum of the terms and the limit whose sizes add up to `size`.
    #[inline]
    pub fn error(&self, size: f64) -> f64 {
        if self.whole && size < LARGEST_WHOLE { 0.0 } else { rounding_error(size, self.span.len()) }
    }
}

/// The largest whole number that is within `limit`, or misses it only by noise.
pub(super) fn whole_limit(limit: f64) -> f64 {
    if limit == limit.floor() { limit } else { (limit + FEASIBLE + ROUNDING * limit.abs()).floor() }
}

#[derive(Clone, Copy, Default)]
struct Activity {
    /// The least value of the terms that have one.
    finite: f64,
    /// Nothing follows from the row until `finite` passes this.
    trigger: f64,
    /// The number of terms without a least value.
    infinite: u32,
    queued: bool,
}

#[derive(Clone)]
pub(super) struct Rows {
    pub list: Vec<Inequality>,
    pub terms: Vec<Term>,
    activities: Vec<Activity>,
    /// For each side, its rows and weights. A guard has weight 0.
    occurrences: Vec<Vec<(u32, f64)>>,
    queue: VecDeque<u32>,
}

impl Rows {
    pub fn new(columns: usize) -> Self {
        let occurrences = vec![Vec::new(); 2 * columns];
        Self { list: Vec::new(), terms: Vec::new(), activities: Vec::new(), occurrences, queue: VecDeque::new() }
    }

    pub fn add_column(&mut self) {
        self.occurrences.extend([Vec::new(), Vec::new()]);
    }

    /// Notes that `side` rose from `old` to `new`, and returns the work done.
    #[inline]
    pub fn tighten(&mut self, side: usize, old: f64, new: f64) -> u64 {
        let (step, bounded) = if old.is_finite() { (new - old, 0) } else { (new, 1) };
        for &(row, weight) in &self.occurrences[side] {
            let activity = &mut self.activities[row as usize];
            activity.finite += weight * step;
            activity.infinite -= bounded;
            if activity.finite > activity.trigger && !activity.queued && activity.infinite <= 1 {
                activity.queued = true;
                self.queue.push_back(row);
            }
        }
        8 + self.occurrences[side].len() as u64
    }

    /// Notes that `side` fell from `new` back to `old`, and returns the work done.
    #[inline]
    pub fn loosen(&mut self, side: usize, new: f64, old: f64) -> u64 {
        let (step, unbounded) = if old.is_finite() { (new - old, 0) } else { (new, 1) };
        for &(row, weight) in &self.occurrences[side] {
            let activity = &mut self.activities[row as usize];
            activity.finite -= weight * step;
            activity.infinite += unbounded;
        }
        4 + self.occurrences[side].len() as u64
    }

    pub fn next_queued(&mut self) -> Option<usize> {
        let row = self.queue.pop_front()? as usize;
        self.activities[row].queued = false;
        Some(row)
    }

    pub fn clear_queue(&mut self) {
        while self.next_queued().is_some() {}
    }

    fn enqueue(&mut self, row: usize) {
        if !std::mem::replace(&mut self.activities[row].queued, true) {
            self.queue.push_back(row as u32);
        }
    }
}

impl Domain {
    pub(super) fn load_rows(&mut self, problem: &Problem) {
        let costs = problem.cost().iter().copied().enumerate().filter(|&(_, cost)| cost != 0.0);
        self.add_inequality(costs, f64::INFINITY, None);
        for (i, line) in problem.matrix().rows().iter().enumerate() {
            self.add_range(line.iter(), problem.row_lower()[i], problem.row_upper()[i], None);
        }
    }

    /// Adds a row that holds wherever `guard` does.
    pub fn add_row(&mut self, row: &Row, guard: Option<Bound>) {
        let terms = row.terms.iter().filter(|term| term.1 != 0.0).map(|&(column, value)| (column as usize, value));
        self.add_range(terms, row.lower, row.upper, guard);
    }

    /// Admits only points whose objective, without its constant, is at most `limit`.
    pub fn limit_objective(&mut self, limit: f64) {
        let objective = &mut self.rows.list[OBJECTIVE];
        objective.limit = if objective.whole { whole_limit(limit) } else { limit };
        self.prepare_row(OBJECTIVE);
    }

    /// Brings the rows up to date with the global bounds, which makes propagation cheaper.
    pub fn refresh_rows(&mut self) {
        (0..self.rows.list.len()).for_each(|row| self.prepare_row(row));
    }

    fn add_range(
        &mut self,
        terms: impl Iterator<Item = (usize, f64)> + Clone,
        low: f64,
        high: f64,
        guard: Option<Bound>,
    ) {
        for (sign, limit) in [(1.0, high), (-1.0, -low)] {
            let terms = terms.clone().map(|(column, value)| (column, sign * value));
            if limit < HUGE
                && !(self.precision == Precision::Exact && self.add_as_difference(terms.clone(), limit, guard))
            {
                self.add_inequality(terms, limit, guard);
            }
        }
    }

    fn add_inequality(&mut self, terms: impl Iterator<Item = (usize, f64)>, limit: f64, guard: Option<Bound>) {
        let rows = &mut self.rows;
        let (row, start) = (rows.list.len(), rows.terms.len());
        rows.terms.extend(terms.map(|(column, value)| Term::new(column, value)));
        let mut largest: f64 = if rows.terms.len() == start { 1.0 } else { 0.0 };
        let mut whole = true;
        for term in &rows.terms[start..] {
            whole &= self.integer[term.side as usize / 2] && is_whole(term.weight);
            rows.occurrences[term.side as usize].push((row as u32, term.weight));
            largest = largest.max(term.weight);
        }
        if let Some(guard) = guard {
            rows.occurrences[guard.side as usize].push((row as u32, 0.0));
        }
        let (limit, tolerance) = match whole {
            true => (whole_limit(limit), WHOLE_MARGIN),
            false => {
                (limit, FEASIBLE * largest.min(1.0) + if limit.is_finite() { NEGLIGIBLE * limit.abs() } else { 0.0 })
            }
        };
        rows.list.push(Inequality { span: start..rows.terms.len(), limit, guard, tolerance, whole });
        rows.activities.push(Activity::default());
        self.prepare_row(row);
    }

    fn prepare_row(&mut self, row: usize) {
        let Inequality { span, limit, .. } = self.rows.list[row].clone();
        let terms = &mut self.rows.terms[span];
        for term in terms.iter_mut() {
            let side = term.side as usize;
            term.reach = ((term.weight * -(self.global[side] + self.global[side ^ 1])) as f32).next_up();
        }
        terms.sort_by(|a, b| b.reach.total_cmp(&a.reach));
        let reach = terms.first().map_or(0.0, |term| f64::from(term.reach));
        let tolerance = self.rows.list[row].tolerance;
        self.rows.activities[row].trigger = if limit < HUGE { limit - reach + tolerance } else { f64::INFINITY };
        self.resum(row);
        if limit < HUGE {
            self.rows.enqueue(row);
        }
    }

    /// Recomputes a row's activity, and returns the error that rounding may have left in it.
    fn resum(&mut self, row: usize) -> f64 {
        let (mut finite, mut size, mut infinite) = (0.0, 0.0, 0);
        let terms = &self.rows.terms[self.rows.list[row].span.clone()];
        for term in terms {
            let least = term.weight * self.values[term.side as usize];
            if least.is_finite() {
                finite += least;
                size += least.abs();
            } else {
                infinite += 1;
            }
        }
        self.work += terms.len() as u64;
        let activity = &mut self.rows.activities[row];
        (activity.finite, activity.infinite) = (finite, infinite);
        let row = &self.rows.list[row];
        row.error(size + row.limit.abs())
    }

    pub(super) fn propagate_row(&mut self, row: usize) {
        let Inequality { span, limit, guard, tolerance, .. } = self.rows.list[row].clone();
        self.work += 8;
        if guard.is_some_and(|guard| self.holds(guard.negated())) {
            return;
        }
        let Activity { finite, infinite, .. } = self.rows.activities[row];
        let binds = guard.is_none_or(|guard| self.holds(guard));
        let mut first = span.start;
        if infinite > 0 || finite <= limit + tolerance {
            if !binds {
                return;
            }
            match self.next_deduction(span.clone(), span.len(), limit - finite, tolerance, infinite) {
                Some((index, _)) => first = index,
                None => return,
            }
        }

        let error = self.resum(row);
        let Activity { finite, infinite, .. } = self.rows.activities[row];
        let slack = limit - finite + error;
        if infinite == 0 && slack < -tolerance {
            match guard {
                Some(guard) if !binds => self.tighten(guard.negated(), Reason::Row(row as u32)),
                _ => self.failure = Some(Failure::Row(row as u32)),
            }
        } else if binds {
            while let Some((index, bound)) =
                self.next_deduction(first..span.end, span.len(), slack, tolerance, infinite)
            {
                self.tighten(bound, Reason::Row(row as u32));
                first = index + 1;
            }
        }
    }

    /// The first of the terms in `span` whose other side the row tightens enough to matter.
    #[inline]
    fn next_deduction(
        &mut self,
        span: Range<usize>,
        length: usize,
        slack: f64,
        tolerance: f64,
        infinite: u32,
    ) -> Option<(usize, Bound)> {
        let slack = match infinite {
            0 => slack.max(0.0),
            1 => slack,
            _ => return None,
        };
        for index in span {
            let Term { side, reach, weight } = self.rows.terms[index];
            self.work += 1;
            if if infinite == 0 { f64::from(reach) <= slack } else { reach.is_finite() } {
                break;
            }
            let (least, most) = (self.values[side as usize], -self.values[side as usize ^ 1]);
            if if infinite == 0 { weight * (most - least) <= slack + tolerance } else { least.is_finite() } {
                continue;
            }
            let base = if infinite == 0 { least } else { 0.0 };
            let scale = (most - least).min(most.abs().max(1.0));
            let integer = self.integer[side as usize / 2];
            let (new, step) = if integer {
                (base + ((slack + tolerance) / weight + NEGLIGIBLE).floor(), INTEGER_STEP * scale)
            } else {
                let share = if length <= SHORT_ROW { SHORT_ROW_STEP } else { LONG_ROW_STEP };
                (base + slack / weight, (share * scale).max(LEAST_CONTINUOUS_STEP))
            };
            let repeats = self.repeats(side ^ 1);
            let worthwhile = if self.precision == Precision::Exact && integer && repeats < EXACT_REPEATS {
                new < most
            } else {
                // A large bound that keeps a column away from zero, as a timestamp does, is no loose one.
                let informs = new.abs().min(new - least) <= LARGEST_DERIVED || new < 0.0 && repeats < FAR_REPEATS;
                informs && (most == f64::INFINITY || new < most - step)
            };
            if worthwhile && new.abs() < LARGEST_WHOLE {
                return Some((index, Bound { side: side ^ 1, value: -new }));
            }
        }
        None
    }
}
