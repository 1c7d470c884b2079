//! Probing: sets each binary both ways and records what the rows then imply.

use orthant_core::problem::{Literal, Problem};
use orthant_core::solver::Context;

use super::propagate::Propagator;
use super::{CliqueTable, Implied, is_binary, slot};

/// The work allowed for all probes: a floor, and so much for each entry of the matrix.
const WORK: (u64, u64) = (2_000_000, 20);
/// The work allowed for one probe.
const WORK_PER_PROBE: u64 = 50_000;
/// Probing ends after this many columns in a row that taught nothing.
const PATIENCE: usize = 200;
/// The conflicts, and the bounds, recorded for one literal; the nearest consequences come first.
const RECORDS_PER_LITERAL: usize = 100;

impl CliqueTable {
    /// Fills in implications under a work budget. Returns the bounds that hold everywhere, or `None` if no point does.
    pub(crate) fn probe(&mut self, problem: &Problem, context: &Context) -> Option<Vec<Implied>> {
        let columns = problem.matrix().columns();
        let mut order: Vec<_> = (0..problem.num_columns()).filter(|&column| is_binary(problem, column)).collect();
        if order.is_empty() {
            return Some(Vec::new());
        }
        order.sort_by_key(|&column| std::cmp::Reverse(columns.get(column).len()));
        let mut prober = Prober {
            problem,
            propagator: Propagator::new(problem),
            known: vec![usize::MAX; 2 * problem.num_columns()],
            seen: vec![usize::MAX; problem.num_columns()],
        };
        let initial = prober.propagator.bounds.clone();
        let budget = WORK.0 + WORK.1 * problem.matrix().num_entries() as u64;
        let mut idle = 0;
        for column in order {
            if prober.propagator.work > budget || idle > PATIENCE || context.stop().is_some() {
                break;
            }
            let before = self.num_cliques() + self.num_implications;
            let tightened = prober.probe(column as u32, self)?;
            idle = if tightened || self.num_cliques() + self.num_implications > before { 0 } else { idle + 1 };
        }
        let changed = prober.propagator.bounds.iter().zip(initial).enumerate().filter(|(_, (new, old))| *new != old);
        let implied = |(column, (&(lower, upper), _)): (usize, (&(f64, f64), _))| Implied {
            column: column as u32,
            lower: lower.max(problem.lower()[column]),
            upper: upper.min(problem.upper()[column]),
        };
        Some(changed.map(implied).collect())
    }
}

struct Prober<'a> {
    problem: &'a Problem,
    propagator: Propagator<'a>,
    /// By literal, the slot of the last probed literal that it was already known to conflict with.
    known: Vec<usize>,
    /// By column, the slot of the last probed literal that changed it.
    seen: Vec<usize>,
}

impl Prober<'_> {
    /// Probes one column. Returns whether a global bound moved, or `None` if neither value is possible.
    fn probe(&mut self, column: u32, table: &mut CliqueTable) -> Option<bool> {
        if self.propagator.bounds[column as usize] != (0.0, 1.0) {
            return Some(false);
        }
        let literals = [true, false].map(|value| Literal { column, value });
        let global = match literals.map(|literal| self.consequences(literal)) {
            [None, None] => return None,
            [None, Some(_)] => vec![Implied { column, lower: 0.0, upper: 0.0 }],
            [Some(_), None] => vec![Implied { column, lower: 1.0, upper: 1.0 }],
            [Some(on), Some(off)] => {
                self.record(literals[0], &on, table);
                self.record(literals[1], &off, table);
                self.either_way(on, &off)
            }
        };
        for implied in &global {
            let until = self.propagator.work + WORK_PER_PROBE;
            self.propagator.restrict(implied.column as usize, implied.lower, implied.upper, until).then_some(())?;
            self.propagator.keep();
        }
        Some(!global.is_empty())
    }

    /// The bounds of the other columns that `literal` changes, or `None` if it cannot hold.
    fn consequences(&mut self, literal: Literal) -> Option<Vec<Implied>> {
        let feasible = self.propagator.assume(literal, self.propagator.work + WORK_PER_PROBE);
        let found = feasible.then(|| {
            let changed = self.propagator.trail[1..].iter().map(|entry| entry.0);
            let first =
                changed.filter(|&j| std::mem::replace(&mut self.seen[j as usize], slot(literal)) != slot(literal));
            let implied = |column: u32| {
                let (lower, upper) = self.propagator.bounds[column as usize];
                Implied { column, lower, upper }
            };
            first.map(implied).collect()
        });
        self.propagator.undo();
        found
    }

    fn record(&mut self, literal: Literal, found: &[Implied], table: &mut CliqueTable) {
        if found.is_empty() {
            return;
        }
        table.for_each_conflict(literal, |other| {
            self.known[slot(other)] = slot(literal);
            self.propagator.work += 1;
        });
        let (mut conflicts, mut bounds) = (0, Vec::new());
        for &implied in found {
            if is_binary(self.problem, implied.column as usize) {
                let excluded = Literal { column: implied.column, value: implied.upper == 0.0 };
                if self.known[slot(excluded)] != slot(literal) && conflicts < RECORDS_PER_LITERAL {
                    table.push(&[literal, excluded]);
                    conflicts += 1;
                }
            } else if bounds.len() < RECORDS_PER_LITERAL {
                bounds.push(implied);
            }
        }
        table.num_implications += bounds.len();
        table.implied[slot(literal)] = bounds;
    }

    /// The bounds that hold for both values of a column and improve on the global ones.
    fn either_way(&self, mut on: Vec<Implied>, off: &[Implied]) -> Vec<Implied> {
        if off.is_empty() {
            return Vec::new();
        }
        on.sort_unstable_by_key(|implied| implied.column);
        let hull = |a: &Implied| {
            let b = on[on.binary_search_by_key(&a.column, |implied| implied.column).ok()?];
            let (lower, upper) = (a.lower.min(b.lower), a.upper.max(b.upper));
            let improves = (lower, upper) != self.propagator.bounds[a.column as usize];
            improves.then_some(Implied { column: a.column, lower, upper })
        };
        off.iter().filter_map(hull).collect()
    }
}
