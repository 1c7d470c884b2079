//! A second search beside the root, which one thread cannot share with another.
//!
//! It has another seed and spends most of its work on heuristics. It runs in legs of counted work, and trades solutions
//! with the main search only where that has done as much, so the result does not depend on how threads are scheduled.

use std::sync::Arc;

use orthant_core::solver::{ColumnGroups, Context};

use super::checker::Checker;
use super::{BranchAndCut, Parameters};
use crate::subsolver::{Incumbent, Shared};

/// It starts at once on a problem of this many entries, and otherwise after this much work.
const START: (usize, u64) = (50_000, 20_000_000);

/// A leg is one part in so many of all work so far, and at least this much for each entry.
const LEG: (u64, u64) = (5, 300);

/// The leg beside a long LP is this many times as long.
const LONG_LEG: u64 = 12;

pub(super) struct Rival {
    search: BranchAndCut,
    context: Context,
    entries: u64,
    /// The main search's work at which the leg ends.
    until: u64,
    is_running: bool,
}

impl Rival {
    pub fn new(checker: &mut Checker, groups: Vec<ColumnGroups>) -> Self {
        let (problem, mut parameters) = (checker.problem, Parameters::default());
        parameters.heuristics = parameters.heuristics.primal();
        let search = BranchAndCut::new(problem.clone(), problem.num_columns(), <[f64]>::to_vec);
        let entries = problem.matrix().num_entries();
        let mut rival = Self {
            search: search.with_groups(groups).with_parameters(parameters),
            context: checker.context.quiet(|settings| settings.seed = settings.seed.wrapping_add(1)),
            entries: entries as u64,
            until: START.1,
            is_running: false,
        };
        if entries >= START.0 {
            rival.meet(0, false, checker);
        }
        rival
    }

    pub fn is_due(&self, work: u64) -> bool {
        work >= self.until
    }

    pub fn is_idle(&self) -> bool {
        !self.is_running
    }

    /// Waits for the end of the leg, and hands its best point to the checker.
    pub fn collect(&mut self, checker: &mut Checker) {
        if std::mem::take(&mut self.is_running) {
            for candidate in self.search.wait().candidates {
                checker.admit(&mut candidate.iter().map(|entry| entry.1).collect(), false);
            }
        }
    }

    /// Ends one leg and starts the next, when the main search has done so much `work`.
    pub fn meet(&mut self, work: u64, is_long: bool, checker: &mut Checker) {
        self.collect(checker);
        let leg = (work / LEG.0).max(LEG.1 * self.entries) * if is_long { LONG_LEG } else { 1 };
        let incumbent = checker.pool.best().map(|(objective, point)| Incumbent { objective, point: Arc::from(point) });
        let shared = Shared { incumbent, bound: f64::NEG_INFINITY, lazy_rows: checker.callbacks.lazy_rows.clone() };
        self.is_running = self.search.resume(&shared, leg, &self.context);
        self.until = work.saturating_add(leg);
    }
}
