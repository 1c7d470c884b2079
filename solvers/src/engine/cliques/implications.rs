//! Fills the table with what probing finds.

use orthant_core::problem::{Literal, Problem};
use orthant_core::solver::Context;

use super::{CliqueTable, Implied, is_binary, slot};
use crate::engine::Domain;
use crate::engine::probing::{self, Effort, Listener};

/// The work allowed for all probes: a floor, and so much for each entry of the matrix.
const WORK: (u64, u64) = (3_000_000, 30);

/// Probing ends when this share of its work has taught nothing.
const PATIENCE: u64 = 8;

/// The conflicts, and the bounds, recorded for one literal; the nearest consequences come first.
const RECORDS_PER_LITERAL: usize = 100;

impl CliqueTable {
    /// Fills in implications under a work budget. Returns the bounds that hold everywhere, or `None` if no point does.
    pub(crate) fn probe(&mut self, problem: &Problem, context: &Context) -> Option<Vec<Implied>> {
        let mut order: Vec<_> = (0..problem.num_columns()).filter(|&column| is_binary(problem, column)).collect();
        if order.is_empty() {
            return Some(Vec::new());
        }
        let columns = problem.matrix().columns();
        order.sort_by_key(|&column| std::cmp::Reverse(columns.get(column).len()));
        let budget = WORK.0 + WORK.1 * problem.matrix().num_entries() as u64;
        let (mut domain, mut effort) =
            (Domain::new(problem), Effort { budget, patience: budget / PATIENCE, reward: 0 });
        probing::probe(&mut domain, &order, &mut effort, context, &mut Recorder::new(self));
        let tightened = |j: usize| {
            let (lower, upper) = (domain.lower(j).max(problem.lower()[j]), domain.upper(j).min(problem.upper()[j]));
            let moved = (lower, upper) != (problem.lower()[j], problem.upper()[j]);
            moved.then_some(Implied { column: j as u32, lower, upper })
        };
        (!domain.is_exhausted()).then(|| (0..problem.num_columns()).filter_map(tightened).collect())
    }
}

/// Adds to a table the conflicts and bounds that it lacks.
pub(crate) struct Recorder<'a> {
    table: &'a mut CliqueTable,
    /// By literal, the last probed literal that it was already known to conflict with.
    known: Vec<Option<Literal>>,
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(table: &'a mut CliqueTable) -> Self {
        Self { known: vec![None; table.containing.len()], table }
    }
}

impl Listener for Recorder<'_> {
    fn implied(&mut self, domain: &mut Domain, column: usize, upper: bool, changes: &[Implied]) -> bool {
        let is_binary = |j: usize| domain.is_integer(j) && domain.global_bounds(j) == (0.0, 1.0);
        if changes.is_empty() || !is_binary(column) {
            return false;
        }
        let (literal, mut work) = (Literal { column: column as u32, value: upper }, 0);
        self.table.for_each_conflict(literal, |other| (self.known[slot(other)], work) = (Some(literal), work + 1));
        let (mut conflicts, mut bounds) = (0, Vec::new());
        for &implied in changes {
            if is_binary(implied.column as usize) {
                let excluded = Literal { column: implied.column, value: implied.upper == 0.0 };
                if self.known[slot(excluded)] != Some(literal) && conflicts < RECORDS_PER_LITERAL {
                    self.table.push(&[literal, excluded]);
                    conflicts += 1;
                }
            } else if bounds.len() < RECORDS_PER_LITERAL {
                bounds.push(implied);
            }
        }
        domain.add_work(work);
        let found = bounds.len();
        let replaced = std::mem::replace(&mut self.table.implied[slot(literal)], bounds).len();
        self.table.num_implications = self.table.num_implications + found - replaced;
        conflicts + found > 0
    }
}
