//! The propagation engine: column bounds with the reason for each, kept at the fixed point of propagation.
//!
//! Clauses and difference constraints are propagated first, then linear rows, then the [`Propagator`]s of other kinds.
//!
//! Changes stand on a trail in levels, and level 0 is global. Every change follows from its reason and the changes
//! before it, for each feasible point whose objective is within the limit.

mod analysis;
mod bound;
pub(crate) mod cliques;
mod conflicts;
mod differences;
mod encoding;
mod explanation;
pub(crate) mod granularity;
mod minimisation;
pub(crate) mod probing;
mod propagator;
mod replay;
mod rows;
#[cfg(test)]
mod tests;
pub(crate) mod tolerance;

pub(crate) use analysis::Proof;
pub(crate) use bound::{Bound, Bounds, Term, View};
pub(crate) use explanation::Explanation;
use orthant_core::problem::Problem;
use orthant_core::tolerance::HUGE;
pub(crate) use propagator::{Hint, Priority, Propagation, Propagator, UNTAGGED};
use tolerance::{FEASIBLE, INTEGRAL};

/// The position of a bound that holds globally.
const GLOBAL: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Reason {
    /// A branching, or a deduction that cannot be explained.
    Decision,
    Row(u32),
    Conflict(u32),
    Difference(u32),
    /// A propagator, by the position of its hint.
    Hint(u32),
}

/// How far propagation goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    /// Beside an LP, which makes up for the small steps that are left out.
    Coarse,
    /// To the last unit on integer columns, for a search that has nothing else.
    Exact,
}

#[derive(Clone, Copy)]
struct Change {
    bound: Bound,
    reason: Reason,
    old_value: f64,
    old_position: u32,
    /// How often the side had already moved in the same propagation.
    repeats: u32,
}

/// What showed the bounds to be contradictory.
#[derive(Clone, Copy)]
enum Failure {
    Crossed(u32),
    Row(u32),
    Conflict(u32),
    /// Difference constraints in a cycle of positive length.
    Cycle,
}

/// Column bounds with propagation, backtracking and learning.
#[derive(Clone)]
pub(crate) struct Domain {
    /// The current bound of each side.
    values: Vec<f64>,
    global: Vec<f64>,
    /// Where on the trail each side was last changed.
    positions: Vec<u32>,
    integer: Vec<bool>,
    trail: Vec<Change>,
    /// Where each level above 0 starts.
    levels: Vec<usize>,
    /// The changes before this position have been shown to those who watch them.
    head: usize,
    /// Where on the trail the running propagation began.
    wave: u32,
    precision: Precision,
    failure: Option<Failure>,
    /// No point within the objective limit is left at all.
    exhausted: bool,
    rows: rows::Rows,
    conflicts: conflicts::Conflicts,
    differences: differences::Differences,
    propagators: propagator::Propagators,
    encoding: encoding::Encoding,
    /// Whether every deduction is checked by [`replay`].
    replays: bool,
    analysis: analysis::Scratch,
    touched: Vec<u32>,
    is_touched: Vec<bool>,
    global_changes: u64,
    work: u64,
}

impl Domain {
    /// The problem's bounds and rows, not yet propagated. `constraints::domain` adds its other constraints.
    pub fn new(problem: &Problem) -> Self {
        Self::with_precision(problem, Precision::Coarse)
    }

    pub fn with_precision(problem: &Problem, precision: Precision) -> Self {
        let columns = problem.num_columns();
        let mut values = Vec::with_capacity(2 * columns);
        for j in 0..columns {
            for value in [problem.lower()[j], -problem.upper()[j]] {
                let value = if problem.integer()[j] { (value - INTEGRAL).ceil() } else { value };
                values.push(if value <= -HUGE { f64::NEG_INFINITY } else { value });
            }
        }
        let crossed = |pair: &[f64]| pair[0] + pair[1] > FEASIBLE || pair.contains(&f64::INFINITY);
        let mut domain = Self {
            exhausted: values.chunks(2).any(crossed),
            global: values.clone(),
            values,
            positions: vec![GLOBAL; 2 * columns],
            integer: problem.integer().to_vec(),
            trail: Vec::new(),
            levels: Vec::new(),
            head: 0,
            wave: 0,
            precision,
            failure: None,
            rows: rows::Rows::new(columns),
            conflicts: conflicts::Conflicts::default(),
            differences: differences::Differences::default(),
            propagators: propagator::Propagators::default(),
            encoding: encoding::Encoding::default(),
            replays: false,
            analysis: analysis::Scratch::default(),
            touched: (0..columns as u32).collect(),
            is_touched: vec![true; columns],
            global_changes: 0,
            work: 0,
        };
        domain.load_rows(problem);
        domain
    }

    /// Adds an integer column, at any level. It follows the problem's own.
    pub fn add_column(&mut self, lower: f64, upper: f64) -> usize {
        self.values.extend([lower, -upper]);
        self.global.extend([lower, -upper]);
        self.positions.extend([GLOBAL; 2]);
        self.integer.push(true);
        self.is_touched.push(true);
        self.rows.add_column();
        self.integer.len() - 1
    }

    pub fn num_columns(&self) -> usize {
        self.integer.len()
    }

    #[inline]
    pub fn is_integer(&self, column: usize) -> bool {
        self.integer[column]
    }

    /// Whether the column is an integer one that can take two values at most.
    #[inline]
    pub fn is_two_valued(&self, column: usize) -> bool {
        self.integer[column] && self.global[2 * column] + self.global[2 * column + 1] >= -1.0
    }

    #[inline]
    pub fn lower(&self, column: usize) -> f64 {
        self.values[2 * column]
    }

    #[inline]
    pub fn upper(&self, column: usize) -> f64 {
        -self.values[2 * column + 1]
    }

    #[inline]
    pub fn is_fixed(&self, column: usize) -> bool {
        self.lower(column) >= self.upper(column)
    }

    /// The value within the column's bounds that is nearest to `value`.
    #[inline]
    pub fn clamp(&self, column: usize, value: f64) -> f64 {
        value.max(self.lower(column)).min(self.upper(column))
    }

    #[inline]
    pub fn global_bounds(&self, column: usize) -> (f64, f64) {
        (self.global[2 * column], -self.global[2 * column + 1])
    }

    /// The bounds that hold at level 0.
    pub fn global(&self) -> &impl Bounds {
        &self.global
    }

    /// The current lower and upper bounds of all columns.
    pub fn local_box(&self) -> (Vec<f64>, Vec<f64>) {
        self.values.chunks(2).map(|pair| (pair[0], -pair[1])).unzip()
    }

    /// The global lower and upper bounds of all columns.
    pub fn global_box(&self) -> (Vec<f64>, Vec<f64>) {
        self.global.chunks(2).map(|pair| (pair[0], -pair[1])).unzip()
    }

    #[inline]
    pub fn holds(&self, bound: Bound) -> bool {
        self.values[bound.side as usize] >= bound.value
    }

    #[inline]
    pub fn holds_globally(&self, bound: Bound) -> bool {
        self.global[bound.side as usize] >= bound.value
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// The number of changes above level 0.
    pub fn num_changes(&self) -> usize {
        self.trail.len()
    }

    /// The bounds that were set above `level`, earliest first.
    pub fn changes_above(&self, level: usize) -> impl Iterator<Item = Bound> + '_ {
        self.trail[self.levels.get(level).copied().unwrap_or(self.trail.len())..].iter().map(|change| change.bound)
    }

    /// The first bound of each level, latest first.
    pub fn decisions(&self) -> impl Iterator<Item = Bound> + '_ {
        self.levels.iter().rev().filter_map(|&start| self.trail.get(start)).map(|change| change.bound)
    }

    /// A count that grows whenever a global bound does.
    pub fn global_changes(&self) -> u64 {
        self.global_changes
    }

    /// Whether it is proven that no point within the objective limit exists.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts work done on the domain's behalf.
    #[inline]
    pub fn add_work(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// Starts a level. Propagate first, so that what follows from the last level stays in it.
    pub fn open_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    /// Undoes every level above `level`.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        while self.trail.len() > start {
            let Some(Change { bound, reason, old_value, old_position, .. }) = self.trail.pop() else { break };
            if let Reason::Hint(hint) = reason {
                self.propagators.hints.truncate(hint as usize);
            }
            let side = bound.side as usize;
            self.work += self.rows.loosen(side, bound.value, old_value);
            (self.values[side], self.positions[side]) = (old_value, old_position);
            self.touch(bound.column());
        }
        self.head = self.head.min(start);
        self.failure = None;
        self.rows.clear_queue();
        self.propagators.clear_queue();
    }

    /// Imposes `bound` on the current level, without propagating.
    pub fn decide(&mut self, bound: Bound) {
        let value = if self.integer[bound.column()] { (bound.value - INTEGRAL).ceil() } else { bound.value };
        self.tighten(Bound { value, ..bound }, Reason::Decision);
    }

    /// Confines `column` to `lower..=upper` on the current level, without propagating.
    pub fn confine(&mut self, column: usize, lower: f64, upper: f64) {
        self.decide(Bound::at_least(column, lower));
        self.decide(Bound::at_most(column, upper));
    }

    /// Derives all that follows from the changes so far. False if they contradict each other.
    pub fn propagate(&mut self) -> bool {
        if self.exhausted {
            return false;
        }
        self.wave = self.head as u32;
        let start = self.trail.len();
        self.check_fresh_conflicts();
        if self.levels.is_empty() {
            self.check_fresh_differences();
        }
        while self.failure.is_none() {
            if let Some(&Change { bound, old_value, .. }) = self.trail.get(self.head) {
                let is_latest = self.positions[bound.side as usize] == self.head as u32;
                self.head += 1;
                self.propagate_conflicts(bound, old_value);
                if is_latest {
                    self.propagate_differences(bound.side);
                    self.propagators.wake(bound.side);
                }
            } else if let Some(row) = self.rows.next_queued() {
                self.propagate_row(row);
            } else if !self.run_propagator() {
                break;
            }
        }
        if self.replays && !self.levels.is_empty() {
            self.replay_since(start);
        }
        if self.levels.is_empty() {
            self.exhausted = self.failure.is_some();
            self.trail.drain(..).for_each(|change| self.positions[change.bound.side as usize] = GLOBAL);
            self.propagators.hints.clear();
            self.head = 0;
        }
        self.failure.is_none()
    }

    /// Calls `visit` for each column whose bounds may have changed since the last call.
    pub fn drain_touched(&mut self, mut visit: impl FnMut(&Self, usize)) {
        let mut touched = std::mem::take(&mut self.touched);
        for column in touched.drain(..) {
            self.is_touched[column as usize] = false;
            visit(self, column as usize);
        }
        self.touched = touched;
    }

    #[inline]
    fn touch(&mut self, column: usize) {
        if !std::mem::replace(&mut self.is_touched[column], true) {
            self.touched.push(column as u32);
        }
    }

    /// How often `side` has moved in the running propagation.
    #[inline]
    fn repeats(&self, side: u32) -> u32 {
        match self.positions[side as usize] {
            position if position == GLOBAL || position < self.wave => 0,
            position => self.trail[position as usize].repeats + 1,
        }
    }

    #[inline]
    fn tighten(&mut self, mut bound: Bound, reason: Reason) {
        let side = bound.side as usize;
        let (old_value, ceiling) = (self.values[side], -self.values[side ^ 1]);
        if bound.value <= old_value || self.failure.is_some() {
            return;
        }
        if bound.value > ceiling {
            let scale = if self.integer[side / 2] { 1.0 } else { ceiling.abs().max(1.0) };
            if bound.value > ceiling + FEASIBLE * scale {
                self.failure = Some(Failure::Crossed(bound.side));
            } else if ceiling > old_value {
                bound.value = ceiling;
            } else {
                return;
            }
        }
        let repeats = self.repeats(bound.side);
        self.trail.push(Change { bound, reason, old_value, old_position: self.positions[side], repeats });
        (self.values[side], self.positions[side]) = (bound.value, self.trail.len() as u32 - 1);
        if self.levels.is_empty() {
            self.global[side] = bound.value;
            self.global_changes += 1;
        }
        self.work += self.rows.tighten(side, old_value, bound.value);
        self.touch(side / 2);
    }
}

impl Bounds for Domain {
    #[inline]
    fn value(&self, side: u32) -> f64 {
        self.values[side as usize]
    }
}

impl Bounds for Vec<f64> {
    fn value(&self, side: u32) -> f64 {
        self[side as usize]
    }
}

/// The list for `side`, in a table that grows only as far as it is used.
fn list_of<T>(lists: &mut Vec<Vec<T>>, side: u32) -> &mut Vec<T> {
    if lists.len() <= side as usize {
        lists.resize_with(side as usize + 1, Vec::new);
    }
    &mut lists[side as usize]
}
