//! The record of reductions, and the ways to carry answers and rows across it.

mod forward;
mod undo;

pub use forward::Fate;
pub use undo::PrimalDual;

use super::interval::{Interval, Side};
use super::matrix::Entry;

/// A stretch of [`Trail::terms`].
#[derive(Clone, Copy, Default)]
pub struct Terms {
    start: usize,
    len: u32,
}

/// Whether something holds at each [`Side`].
pub type Sides = [bool; 2];

/// One reduction, with the data of the problem as it then stood.
#[derive(Clone, Copy)]
pub enum Step {
    /// A column left at `value`: at its `side` bound, or free, or with equal bounds if `either`.
    Fixed { column: u32, value: f64, side: Option<Side>, either: bool, cost: f64, entries: Terms },
    /// The Hessian terms of the column in the next step.
    Curved { column: u32, hessian: Terms },
    /// A row of one entry became those of its column's bounds that are `moved`.
    Singleton { row: u32, column: u32, value: f64, moved: Sides },
    /// A row could meet its `side` limit only with every column at a bound.
    Forcing { row: u32, side: Side, entries: Terms },
    /// An inequality became the equation at its `side` limit.
    Tight { row: u32, side: Side },
    /// An equation of two entries passed the bounds of `gone` on to those of `kept` that are `moved`.
    Transfer { row: u32, kept: Entry, gone: Entry, moved: Sides },
    /// An equation defined a column, and both left. `others` is the rest of the row; `entries` is the column.
    Substituted { row: u32, pivot: Entry, limit: f64, cost: f64, integer: bool, others: Terms, entries: Terms },
    /// A column without cost in one equation became that row's range.
    Slack { row: u32, pivot: Entry, limit: f64, bounds: Interval, integer: bool, others: Terms },
    /// A column without cost could always satisfy its rows. It starts at its `side` bound, and each may push it.
    Loose { column: u32, value: f64, side: Option<Side> },
    /// One of the rows of the next `Loose` step.
    Satisfied { row: u32, pivot: Entry, side: Side, limit: f64, integer: bool, others: Terms },
    /// Row `gone`, which was `factor` times row `kept`, became those of its limits that are `moved`.
    ParallelRow { kept: u32, gone: u32, factor: f64, moved: Sides },
    /// A new integer column, which is `constant + terms` rounded, took the place of `source` and others.
    Added { column: u32, source: u32, terms: Terms, constant: f64 },
    /// Column `kept` came to stand for `kept + factor · gone`.
    Merged { kept: u32, gone: u32, factor: f64, kept_bounds: Interval, gone_bounds: Interval, integer: [bool; 2] },
}

/// The steps taken, oldest first.
pub struct Trail {
    steps: Vec<Step>,
    terms: Vec<Entry>,
    /// Whether duals and bases are to be restored.
    duals: bool,
}

impl Trail {
    pub fn new(duals: bool) -> Self {
        Self { steps: Vec::new(), terms: Vec::new(), duals }
    }

    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    /// Records a step that leaves points as they are.
    pub fn push_dual(&mut self, step: Step) {
        if self.duals {
            self.steps.push(step);
        }
    }

    /// For each of `columns`, itself if it is among the first `given`, and otherwise one of those that it replaced.
    pub fn sources(&self, columns: &[u32], given: usize) -> Vec<u32> {
        let mut sources: Vec<u32> = (0..given as u32).collect();
        for step in &self.steps {
            if let Step::Added { source, .. } = *step {
                sources.push(sources[source as usize]);
            }
        }
        columns.iter().map(|&j| sources[j as usize]).collect()
    }

    /// Stores a line, but for its entry at index `except`.
    pub fn store(&mut self, line: &[Entry], except: usize) -> Terms {
        let start = self.terms.len();
        self.terms.extend(line.iter().filter(|entry| entry.index() != except));
        Terms { start, len: (self.terms.len() - start) as u32 }
    }

    /// Stores a line that only the duals need.
    pub fn store_dual(&mut self, line: &[Entry]) -> Terms {
        if !self.duals {
            return Terms::default();
        }
        self.terms.extend_from_slice(line);
        Terms { start: self.terms.len() - line.len(), len: line.len() as u32 }
    }

    #[inline]
    pub fn terms(&self, terms: Terms) -> &[Entry] {
        &self.terms[terms.start..terms.start + terms.len as usize]
    }
}
