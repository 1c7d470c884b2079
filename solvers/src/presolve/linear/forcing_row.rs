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
        let mut tight = Side::BOTH.into_iter().filter(|&side| row.room(side) <= row.negligible());
        let Some((side, room)) = tight.find_map(|side| {
            let room = model.room(i, side);
            let room = if room.resolves(row.smallest) { room.cleaned() } else { room }.end(Side::Upper).max(0.0);
            model.matrix.row(i).iter().all(|entry| room <= unit(entry)).then_some((side, room))
        }) else {
            return Ok(());
        };
        let entries = model.trail.store(model.matrix.row(i), usize::MAX);
        model.trail.push_dual(Step::Forcing { row: i as u32, side, entries });
        model.remove_row(i);
        for k in 0..model.trail.terms(entries).len() {
            let entry = model.trail.terms(entries)[k];
            let (column, at) = (&mut model.columns[entry.index()], side.times(-entry.value));
            // What room there was may count for much in another row.
            column.errors[at as usize] += if column.integer { 0.0 } else { room / entry.value.abs() };
            model.fix(entry.index(), Some(at));
        }
        Ok(())
    }
}
