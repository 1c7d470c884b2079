//! A limit that the column bounds already enforce is dropped, and so is a row with no limit left. This covers empty
//! and free rows.

use crate::presolve::interval::Side;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::INFEASIBLE;
use crate::presolve::workspace::{Halt, Verdict, Workspace};

/// Drops what is redundant of row `i`, and finds out if it cannot be met.
pub struct RedundantRow;

impl Technique<usize> for RedundantRow {
    const NAME: &str = "redundant row";

    fn apply(&mut self, model: &mut Workspace<'_>, i: usize) -> Verdict {
        let row = &model.rows[i];
        if model.is_broken(
            row,
            model.matrix.row(i),
            INFEASIBLE * if row.largest > 0.0 { row.largest.min(1.0) } else { 1.0 },
        ) {
            return Err(Halt::Infeasible(Some(i)));
        }
        let redundant = Side::BOTH.map(|side| row.excess(side) <= row.negligible());
        if redundant == [true; 2] || model.matrix.row(i).is_empty() {
            model.remove_row(i);
        } else if !row.limits.is_point()
            && let Some(side) = Side::BOTH.into_iter().find(|&side| redundant[side as usize] && row.limits.has(side))
        {
            model.set_limits(i, row.limits.with(side, side.infinity()));
        }
        Ok(())
    }
}
