//! A column with one entry leaves with its row if the row implies its bounds. Otherwise, if it has no cost and the
//! row is an equation, it is a slack and becomes the row's range.

use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::state::Column;
use crate::presolve::tolerance::{LARGE_TERM, SMALLEST_PIVOT};
use crate::presolve::workspace::{Verdict, Workspace};

/// Removes the plain column `j`, which has one entry, if it can.
pub struct SingletonColumn;

impl Technique<usize> for SingletonColumn {
    const NAME: &str = "singleton column";

    fn apply(&mut self, model: &mut Workspace<'_>, j: usize) -> Verdict {
        if let Some(pivot) = model.find_pivot(j)
            && model.substitutes_accurately(pivot.row, j, pivot.value)
        {
            return model.aggregate(j, pivot);
        }
        let (Column { bounds, cost, integer, .. }, entry) = (model.columns[j], model.matrix.column(j)[0]);
        let (i, term) = (entry.index(), bounds.times(-entry.value));
        let (row, limit) = (&model.rows[i], model.rows[i].limits.lower());
        if cost != 0.0
            || !row.limits.is_point()
            || entry.value.abs() < SMALLEST_PIVOT * SMALLEST_PIVOT * row.largest
            || Side::BOTH.iter().any(|&side| term.has(side) && term[side].abs() >= LARGE_TERM)
            || integer && !model.makes_whole(i, j, entry.value, limit)
        {
            return Ok(());
        }

        let end = |side: Side| model.columns[j].bound(side.times(-entry.value));
        let errors = Side::BOTH.map(|side| (row.limit(side) - row.coefficient(entry.value) * end(side)).error);
        model.rows[i].errors = errors;
        let (pivot, others) = (Entry::new(j, entry.value), model.trail.store(model.matrix.row(i), j));
        model.trail.push(Step::Slack { row: i as u32, pivot, limit, bounds, integer, others });
        model.remove_column(j);
        model.set_limits(i, term.plus(limit));
        Ok(())
    }
}
