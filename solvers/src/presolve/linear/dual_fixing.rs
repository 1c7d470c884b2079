//! A column that neither its cost nor any row holds back goes to its bound. This covers empty columns.
//!
//! If there is no such bound and no cost, the column can satisfy all its rows by itself, and they leave with it.

use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::state::Column;
use crate::presolve::tolerance::{LARGE_TERM, PRICE};
use crate::presolve::workspace::{Halt, Verdict, Workspace};

/// Removes the plain column `j` if it is free to move one way.
pub struct DualFixing;

impl Technique<usize> for DualFixing {
    const NAME: &str = "dual fixing";

    fn apply(&mut self, model: &mut Workspace<'_>, j: usize) -> Verdict {
        let Column { bounds, cost, locks, .. } = model.columns[j];
        if cost == 0.0 && locks == [0; 2] {
            model.fix_dual(j, bounds.anchor());
            return Ok(());
        }
        let open = |side: &Side| locks[*side as usize] == 0 && side.sign() * cost <= 0.0;
        let Some(side) = Side::BOTH.into_iter().find(open) else { return Ok(()) };
        if bounds.has(side) {
            // A vast value would wipe out the digits of the limits and the objective that it moves into.
            if bounds[side].abs() < LARGE_TERM || cost != 0.0 {
                model.fix_dual(j, Some(side));
            }
        } else if cost == 0.0 {
            model.remove_with_rows(j);
        } else if cost.abs() > PRICE {
            return Err(Halt::NoOptimum);
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Fixes a column that can be moved to its bound, all else unchanged, at no loss.
    pub fn fix_dual(&mut self, j: usize, side: Option<Side>) {
        self.move_debug_solution(|model, point| point[j] = side.map_or(0.0, |side| model.columns[j].bounds[side]));
        self.fix(j, side);
    }

    /// Removes column `j`, which has no cost, and its rows, which are inequalities that it can always satisfy together.
    pub fn remove_with_rows(&mut self, j: usize) {
        let Column { bounds, integer, .. } = self.columns[j];
        while let Some(&entry) = self.matrix.column(j).last() {
            let i = entry.index();
            if let Some(side) = self.rows[i].only_limit() {
                let (pivot, limit) = (Entry::new(j, entry.value), self.rows[i].limits[side]);
                let others = self.trail.store(self.matrix.row(i), j);
                self.trail.push(Step::Satisfied { row: i as u32, pivot, side, limit, integer, others });
            }
            self.remove_row(i);
        }
        let side = bounds.anchor();
        self.trail.push(Step::Loose { column: j as u32, value: side.map_or(0.0, |side| bounds[side]), side });
        self.remove_column(j);
    }
}
