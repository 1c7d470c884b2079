//! A row whose limit can only just be met fixes each of its columns at a bound.

use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{NEGLIGIBLE, ROUNDING_LIMIT};
use crate::presolve::workspace::{Verdict, Workspace};

/// Removes row `i` and its columns if it is forcing.
pub struct ForcingRow;

impl Technique<usize> for ForcingRow {
    const NAME: &str = "forcing row";

    fn apply(&mut self, model: &mut Workspace<'_>, i: usize) -> Verdict {
        let row = &model.rows[i];
        // An integer column has no value between its bounds to lose.
        let unit =
            |e: &Entry| e.value.abs() * if model.columns[e.index()].integer { ROUNDING_LIMIT } else { NEGLIGIBLE };
        let is_sure = |side: Side| {
            let room = model.room(i, side).cleaned().end(Side::Upper);
            model.matrix.row(i).iter().all(|entry| room <= unit(entry))
        };
        let forcing = Side::BOTH.into_iter().find(|&side| row.room(side) <= row.negligible() && is_sure(side));
        let Some(side) = forcing else { return Ok(()) };
        let entries = model.trail.store(model.matrix.row(i), usize::MAX);
        model.trail.push_dual(Step::Forcing { row: i as u32, side, entries });
        model.remove_row(i);
        for k in 0..model.trail.terms(entries).len() {
            let entry = model.trail.terms(entries)[k];
            model.fix(entry.index(), Some(side.times(-entry.value)));
        }
        Ok(())
    }
}
