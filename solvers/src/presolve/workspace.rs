//! The problem under reduction, and the elementary edits from which reductions are made.
//!
//! Every edit keeps the activities and locks exact, and queues the rows and columns that it touched. Rows and columns
//! keep their original numbers until the end. Bounds, limits and coefficients carry their rounding errors.

use std::cell::Cell;

use orthant_core::problem::{Literal, Logic, Problem};
use orthant_core::solver::Context;

use super::approx::{Approx, is_exact};
use super::debug_solution::DebugSolution;
use super::interval::{Interval, Side};
use super::matrix::{Entry, Matrix};
use super::postsolve::{Step, Trail};
use super::queue::Queue;
use super::state::{Column, Row};
use super::tolerance::{self, CANCELLATION, NEGLIGIBLE};

/// The work between two looks at the clock.
const POLL_EVERY: usize = 50_000;

/// Why presolve ended with a verdict.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    /// There is no feasible point. A row that shows it alone, within the column bounds, is named.
    Infeasible(Option<usize>),
    NoOptimum,
}

pub type Verdict<T = ()> = Result<T, Halt>;

pub struct Workspace<'a> {
    pub original: &'a Problem,
    pub context: &'a Context,
    pub matrix: Matrix,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    pub offset: Approx,
    /// The conditions still to be enforced; no hints.
    pub logic: Logic,
    pub row_queue: Queue,
    pub column_queue: Queue,
    pub trail: Trail,
    /// Whether only points will be restored, which allows the reductions that have no dual postsolve.
    pub discrete: bool,
    /// Whether feasible points may be removed so long as an optimum stays.
    pub dual_reductions: bool,
    /// The techniques that are switched off.
    pub disabled: &'a [&'a str],
    /// Pairs of literals that cannot both hold, although no single row says so.
    pub conflicts: Vec<[Literal; 2]>,
    pub debug_solution: Option<DebugSolution>,
    /// The rows and columns left.
    pub size: usize,
    /// The edits so far.
    pub edits: usize,
    /// Those of them that overwrote a coefficient.
    pub coefficient_edits: usize,
    /// A deterministic count of effort, roughly the entries read.
    pub work: usize,
    /// Effort spent while the model could only be read, and not yet counted in `work`.
    pub reading: Cell<usize>,
    pub work_limit: usize,
    pub next_poll: usize,
    /// By column, all zero between uses.
    pub dense: Vec<f64>,
}

impl Workspace<'_> {
    /// Whether the work allowed is used up or the solve must stop. The model is valid whenever this is asked.
    #[inline]
    pub fn exhausted(&mut self) -> bool {
        self.work += self.reading.take();
        if self.work >= self.next_poll {
            self.next_poll = self.work + POLL_EVERY;
            if self.context.stop().is_some() {
                self.work_limit = 0;
            }
        }
        self.work >= self.work_limit
    }

    /// Counts work that has a budget of its own, so that it moves the clock's next poll but not the general limit.
    pub fn spend_apart(&mut self, work: usize) {
        self.next_poll = self.next_poll.saturating_sub(work);
    }

    pub fn set_bounds(&mut self, j: usize, bounds: Interval) {
        let old = std::mem::replace(&mut self.columns[j].bounds, bounds);
        for entry in self.matrix.column(j) {
            let row = &mut self.rows[entry.index()];
            row.exclude(entry.value, old);
            row.include(entry.value, bounds);
            self.row_queue.push(entry.index());
        }
        self.column_queue.push(j);
        self.work += self.matrix.column(j).len();
        self.edits += 1;
    }

    /// Moves a bound in to `new`, but not past the other bound. Returns whether it moved.
    pub fn tighten(&mut self, j: usize, side: Side, new: Approx) -> bool {
        let Column { bounds, integer, .. } = self.columns[j];
        let other = bounds[side.opposite()];
        let noise = match self.discrete {
            true => new.error + self.columns[j].errors[side.opposite() as usize],
            false => CANCELLATION * new.value.abs(),
        };
        let meets = !integer && side.sign() * (new.value - other) <= noise.min(NEGLIGIBLE);
        let value = if meets && new.value.is_finite() { other } else { bounds.nearest(new.value) };
        if value != bounds[side] {
            let (errors, error) = (&mut self.columns[j].errors, new.error + (new.value - value).abs());
            errors[side as usize] = if integer { 0.0 } else { error };
            if value == other {
                *errors = [errors[0].max(errors[1]); 2];
            }
            self.set_bounds(j, bounds.with(side, value));
        }
        value != bounds[side]
    }

    /// How far inside the `side` limit the activity of row `i` can get, summed afresh with its error.
    pub fn room(&self, i: usize, side: Side) -> Approx {
        -self.beyond(&self.rows[i], self.matrix.row(i), side, side.opposite())
    }

    /// How far the `end` of the activity of `terms` lies beyond the `side` limit of their `row`.
    pub fn beyond(&self, row: &Row, terms: &[Entry], side: Side, end: Side) -> Approx {
        self.reading.set(self.reading.get() + terms.len());
        let term = |e: &Entry| row.coefficient(e.value) * self.columns[e.index()].bound(end.times(e.value));
        let excess = terms.iter().fold(-row.limit(side), |sum, entry| sum + term(entry));
        if side == Side::Upper { excess } else { -excess }
    }

    /// Whether `terms` surely cannot meet a limit of their `row`.
    pub fn is_broken(&self, row: &Row, terms: &[Entry], tolerance: f64) -> bool {
        let surely = |side: Side| self.beyond(row, terms, side, side.opposite()).end(Side::Lower) > tolerance;
        Side::BOTH.into_iter().any(|side| row.room(side) < -tolerance && surely(side))
    }

    pub fn set_limits(&mut self, i: usize, limits: Interval) {
        let old = std::mem::replace(&mut self.rows[i].limits, limits);
        if Side::BOTH.iter().any(|&side| old.has(side) != limits.has(side)) {
            for entry in self.matrix.row(i) {
                let column = &mut self.columns[entry.index()];
                column.lock(entry.value, old, -1);
                column.lock(entry.value, limits, 1);
                self.column_queue.push(entry.index());
            }
            self.work += self.matrix.row(i).len();
        }
        self.row_queue.push(i);
        self.edits += 1;
    }

    /// Turns an inequality into the equation at its `side` limit.
    pub fn make_equation(&mut self, i: usize, side: Side) {
        self.trail.push_dual(Step::Tight { row: i as u32, side });
        self.rows[i].errors = [self.rows[i].errors[side as usize]; 2];
        self.set_limits(i, Interval::point(self.rows[i].limits[side]));
    }

    /// Removes a row. Unless a step says otherwise, it comes back basic with a dual of zero.
    pub fn remove_row(&mut self, i: usize) {
        let limits = self.rows[i].limits;
        for entry in self.matrix.row(i) {
            self.columns[entry.index()].lock(entry.value, limits, -1);
            self.column_queue.push(entry.index());
        }
        self.work += self.matrix.row(i).len();
        self.matrix.clear_row(i);
        self.rows[i].alive = false;
        self.size -= 1;
        self.edits += 1;
    }

    /// Removes a column as if it were zero. The caller records the step that restores it.
    pub fn remove_column(&mut self, j: usize) {
        let bounds = self.columns[j].bounds;
        for entry in self.matrix.column(j) {
            self.rows[entry.index()].exclude(entry.value, bounds);
            self.row_queue.push(entry.index());
        }
        self.work += self.matrix.column(j).len();
        self.matrix.clear_column(j);
        self.columns[j].alive = false;
        self.size -= 1;
        self.edits += 1;
    }

    /// Overwrites the entry at `offset` in row `i`. A zero removes it, and the last entry of each line moves.
    pub fn set_entry(&mut self, i: usize, offset: usize, value: f64) {
        let entry = self.matrix.row(i)[offset];
        replace(&mut self.rows[i], &mut self.columns[entry.index()], entry.value, value);
        self.matrix.set(i, offset, value);
        self.coefficient_edits += 1;
        self.row_queue.push(i);
        self.column_queue.push(entry.index());
        self.edits += 1;
    }

    /// Appends a free integer column without cost or entries, and returns its number.
    pub fn add_integer_column(&mut self) -> usize {
        self.columns.push(Column::new(Interval::ALL, 0.0, true));
        self.matrix.push_empty_column();
        self.column_queue.grow();
        self.dense.push(0.0);
        self.size += 1;
        self.columns.len() - 1
    }

    /// Appends a row. Duals cannot be restored afterwards.
    pub fn add_row(&mut self, terms: &[Entry], limits: [Approx; 2]) {
        self.rows.push(Row::new(limits));
        self.matrix.push_empty_row();
        self.row_queue.grow();
        self.size += 1;
        self.replace_row(self.rows.len() - 1, terms, limits);
    }

    /// Gives row `i` new entries and limits. Duals cannot be restored afterwards.
    pub fn replace_row(&mut self, i: usize, terms: &[Entry], limits: [Approx; 2]) {
        self.remove_row(i);
        self.size += 1;
        self.rows[i] = Row::new(limits);
        for term in terms {
            self.matrix.insert(i, term.index(), term.value);
            replace(&mut self.rows[i], &mut self.columns[term.index()], 0.0, term.value);
            self.column_queue.push(term.index());
        }
        self.row_queue.push(i);
    }

    /// Adds `factor` times `terms`, whose relative error is `drift`, to the entries of row `i`.
    pub fn add_to_row(&mut self, i: usize, factor: Approx, terms: &[Entry], drift: f64) {
        let row = &mut self.rows[i];
        let (own, added) = (row.drift, drift + factor.error / factor.value.abs());
        self.work += self.matrix.add_to_row(i, factor.value, terms, |j, old, new| {
            if new != 0.0 && (own + added > 0.0 || !is_exact(old) || !is_exact(new)) {
                let error = (own + f64::EPSILON) * old.abs() + (added + f64::EPSILON) * (new - old).abs();
                row.drift = row.drift.max(error / new.abs());
            }
            replace(row, &mut self.columns[j], old, new);
            self.column_queue.push(j);
        });
        self.row_queue.push(i);
        self.edits += 1;
    }

    /// Subtracts from the objective the multiple of equation `i` that cancels the cost of column `j`.
    pub fn price_out(&mut self, i: usize, j: usize, pivot: f64) {
        let price = self.columns[j].cost / pivot;
        if price != 0.0 {
            let row = &self.rows[i];
            self.offset =
                self.offset + Approx::datum(self.columns[j].cost) / row.coefficient(pivot) * row.limit(Side::Lower);
            for entry in self.matrix.row(i) {
                let cost = &mut self.columns[entry.index()].cost;
                *cost = tolerance::sum(*cost, -price * entry.value);
                self.column_queue.push(entry.index());
            }
            self.work += self.matrix.row(i).len();
        }
    }

    /// Whether some row keeps column `j` within its `side` bound, or there is no such bound.
    pub fn bound_is_implied(&self, j: usize, side: Side) -> bool {
        let bounds = self.columns[j].bounds;
        !bounds.has(side) || self.matrix.column(j).iter().any(|e| self.rows[e.index()].implies(e.value, bounds, side))
    }

    /// Whether row `i` holding at `limit` makes its column `j`, with coefficient `pivot`, a whole number.
    pub fn makes_whole(&self, i: usize, j: usize, pivot: f64, limit: f64) -> bool {
        let whole = |e: &Entry| e.index() == j || self.columns[e.index()].integer && tolerance::divides(pivot, e.value);
        let mut counted = self.matrix.row(i).iter().inspect(|_| self.reading.set(self.reading.get() + 1));
        tolerance::divides(pivot, limit) && counted.all(whole)
    }
}

/// Accounts for a coefficient that changes from `old` to `new`, either of which may be zero.
#[inline]
fn replace(row: &mut Row, column: &mut Column, old: f64, new: f64) {
    if old != 0.0 {
        row.exclude(old, column.bounds);
        column.lock(old, row.limits, -1);
    }
    if new != 0.0 {
        row.include(new, column.bounds);
        column.lock(new, row.limits, 1);
    }
}
