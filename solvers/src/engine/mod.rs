//! The bounds that hold at a node, with the reason for each, kept at the fixed point of propagation.
//!
//! Changes stand on a trail in levels, and level 0 is global. Every change follows from its reason and the changes
//! before it, for each feasible point whose objective is within the limit.

mod analysis;
mod bound;
pub(crate) mod cliques;
mod conflicts;
mod logic;
mod rows;
pub(crate) mod tolerance;

use orthant_core::problem::Problem;
use orthant_core::tolerance::HUGE;

pub(crate) use analysis::Proof;
pub(crate) use bound::{Bound, Term};
pub(crate) use logic::gap_above_zero;

use tolerance::{FEASIBLE, INTEGRAL};

/// The position of a bound that holds globally.
const GLOBAL: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Reason {
    /// A branching, or a deduction that cannot be explained.
    Decision,
    Row(u32),
    Conflict(u32),
    /// The change at this position alone.
    Change(u32),
}

#[derive(Clone, Copy)]
struct Change {
    bound: Bound,
    reason: Reason,
    old_value: f64,
    old_position: u32,
}

/// What showed the bounds to be contradictory.
#[derive(Clone, Copy)]
enum Failure {
    Crossed(u32),
    Row(u32),
    Conflict(u32),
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
    /// The changes before this position have been shown to the conflicts and the logic.
    head: usize,
    failure: Option<Failure>,
    /// No point within the objective limit is left at all.
    exhausted: bool,
    rows: rows::Rows,
    conflicts: conflicts::Conflicts,
    logic: logic::Sets,
    analysis: analysis::Scratch,
    touched: Vec<u32>,
    is_touched: Vec<bool>,
    global_changes: u64,
    work: u64,
}

impl Domain {
    /// The problem's own bounds, not yet propagated.
    pub fn new(problem: &Problem) -> Self {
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
            failure: None,
            rows: rows::Rows::new(columns),
            conflicts: conflicts::Conflicts::new(columns),
            logic: logic::Sets::new(problem),
            analysis: analysis::Scratch::default(),
            touched: (0..columns as u32).collect(),
            is_touched: vec![true; columns],
            global_changes: 0,
            work: 0,
        };
        domain.load_rows(problem);
        domain.start_logic();
        domain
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

    /// Starts a level. Propagate first, so that what follows from the last level stays in it.
    pub fn open_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    /// Undoes every level above `level`.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        while self.trail.len() > start {
            let Some(Change { bound, old_value, old_position, .. }) = self.trail.pop() else { break };
            let side = bound.side as usize;
            self.work += self.rows.loosen(side, bound.value, old_value);
            (self.values[side], self.positions[side]) = (old_value, old_position);
            self.touch(bound.column());
        }
        self.head = self.head.min(start);
        self.failure = None;
        self.rows.clear_queue();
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
        self.check_fresh_conflicts();
        while self.failure.is_none() {
            if let Some(change) = self.trail.get(self.head) {
                let side = change.bound.side;
                self.head += 1;
                self.propagate_conflicts(side);
                self.propagate_logic(side);
            } else if let Some(row) = self.rows.next_queued() {
                self.propagate_row(row);
            } else {
                break;
            }
        }
        if self.levels.is_empty() {
            self.exhausted = self.failure.is_some();
            self.trail.drain(..).for_each(|change| self.positions[change.bound.side as usize] = GLOBAL);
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
        self.trail.push(Change { bound, reason, old_value, old_position: self.positions[side] });
        (self.values[side], self.positions[side]) = (bound.value, self.trail.len() as u32 - 1);
        if self.levels.is_empty() {
            self.global[side] = bound.value;
            self.global_changes += 1;
        }
        self.work += self.rows.tighten(side, old_value, bound.value);
        self.touch(side / 2);
    }
}
