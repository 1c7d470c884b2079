//! The rows directly in the blocks of an `either` become their convex hull (Balas).
//!
//! Each column is the sum of one copy for each block. A copy is zero unless its block is chosen, and a block's rows
//! bind its copies, with their limits scaled by the choice. This needs safe bounds on every column.

use super::{Guard, Interval, Lowering, add_guard, row};
use crate::problem::{Indicator, Literal, Row, SAFE_BIG_M};
use crate::written::Clause;

impl Lowering<'_> {
    /// Adds the hull, if the bounds allow it and it is `forced` or worth its size. False if it adds nothing.
    pub(super) fn hull(&mut self, blocks: &[u32], chosen: &[Literal], guard: Guard, forced: bool) -> bool {
        let model = self.model;
        let plain = |&child: &u32| matches!(model.clauses[child as usize], Clause::Row { .. });
        let rows_of = |&block| model.children(block).filter(plain).filter_map(|row| model.clause_row(row)).collect();
        let blocks: Vec<Vec<Row>> = blocks.iter().map(rows_of).collect();
        let mut columns: Vec<_> = blocks.iter().flatten().flat_map(|row| &row.terms).map(|term| term.0).collect();
        let entries = columns.len();
        columns.sort_unstable();
        columns.dedup();

        // The hull gains when the blocks restrict the same columns in several ways, and then it is small too.
        let sides = |row: &Row| usize::from(row.lower.is_finite()) + usize::from(row.upper.is_finite());
        let several = blocks.iter().flatten().map(sides).sum::<usize>() >= 2 * blocks.len();
        if !(forced || several && columns.len() * blocks.len() <= entries) {
            return false;
        }
        self.tighten();
        let safe = |&column: &u32| self.bounds(column).magnitude() <= SAFE_BIG_M;
        if !columns.iter().all(safe) || blocks.iter().flatten().any(|row| row.terms.is_empty()) {
            return false;
        }

        let cases: Vec<_> = chosen.iter().copied().chain(guard.map(|outer| !outer)).collect();
        let copies: Vec<_> = columns.iter().map(|&column| self.split(column, &cases)).collect();
        for (block, (rows, &when)) in blocks.into_iter().zip(chosen).enumerate() {
            for row in rows {
                let copy = |column| copies[columns.partition_point(|&other| other < column)][block];
                let terms: Vec<_> = row.terms.iter().map(|&(column, value)| (copy(column), value)).collect();
                // A limit becomes a coefficient. One far beyond the sum's reach says the same from nearer by.
                let reach = 2.0 * self.range(row.terms.iter().copied()).magnitude() + 1.0;
                let near = |limit: f64| if limit.is_finite() { limit.clamp(-reach, reach) } else { limit };
                self.scaled_by(when, &terms, Interval::new(near(row.lower), near(row.upper)));
                self.logic.implied_indicators.push(Indicator { when, row });
            }
        }
        true
    }

    /// One copy of a column for each case, of which exactly one holds.
    fn split(&mut self, column: u32, cases: &[Literal]) -> Vec<u32> {
        let bounds = self.bounds(column);
        let copies: Vec<_> = cases.iter().map(|_| self.column(bounds.hull(Interval::point(0.0)))).collect();
        // A bound of zero is the copy's own already.
        let scaled = |bound: f64, absent: f64| if bound == 0.0 { absent } else { bound };
        let limits = Interval::new(scaled(bounds.lower, f64::NEG_INFINITY), scaled(bounds.upper, f64::INFINITY));
        copies.iter().zip(cases).for_each(|(&copy, &case)| self.scaled_by(case, &[(copy, 1.0)], limits));
        self.push(row(copies.iter().map(|&copy| (copy, 1.0)).chain([(column, -1.0)]), Interval::point(0.0)));
        copies
    }

    /// Holds a sum within `limits` times the literal's value.
    fn scaled_by(&mut self, literal: Literal, terms: &[(u32, f64)], limits: Interval) {
        let sides: &[_] = if limits.lower == limits.upper {
            &[(limits.lower, Interval::point(0.0))]
        } else {
            &[(limits.lower, Interval::at_least(0.0)), (limits.upper, Interval::at_most(0.0))]
        };
        for &(limit, side) in sides.iter().filter(|side| side.0.is_finite()) {
            let mut scaled = row(terms.iter().copied(), side);
            add_guard(&mut scaled, Some(literal), -limit);
            self.push(scaled);
        }
    }
}
