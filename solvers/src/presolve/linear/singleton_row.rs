//! A row with one entry is a pair of bounds.

use orthant_core::tolerance::HUGE;

use crate::presolve::approx::Approx;
use crate::presolve::interval::Side;
use crate::presolve::postsolve::{Sides, Step};
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{INFEASIBLE, ROUNDING_LIMIT};
use crate::presolve::workspace::{Halt, Verdict, Workspace};

/// Turns row `i`, which has one entry, into bounds.
pub struct SingletonRow;

impl Technique<usize> for SingletonRow {
    const NAME: &str = "singleton row";

    fn apply(&mut self, model: &mut Workspace<'_>, i: usize) -> Verdict {
        let (entry, row) = (model.matrix.row(i)[0], &model.rows[i]);
        let range = Side::BOTH.map(|side| row.limit(side.times(entry.value)) / row.coefficient(entry.value));
        let slack = INFEASIBLE / entry.value.abs().max(1.0);
        if let Some(moved) = model.restrict(Some(i), entry.index(), range, slack)? {
            let (row, column) = (i as u32, entry.index() as u32);
            model.trail.push_dual(Step::Singleton { row, column, value: entry.value, moved });
            model.remove_row(i);
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Confines column `j` to the `range` that `row` sets, which may be missed by `slack`. Returns which bounds
    /// moved, or nothing if the range is beyond what a bound can express.
    pub fn restrict(
        &mut self,
        row: Option<usize>,
        j: usize,
        mut range: [Approx; 2],
        slack: f64,
    ) -> Verdict<Option<Sides>> {
        if range.iter().any(|end| end.value.is_finite() && end.value.abs() >= HUGE) {
            return Ok(None);
        }
        let (column, mut slack) = (&self.columns[j], slack);
        if self.discrete {
            range = range.map(Approx::cleaned);
        }
        if column.integer {
            // The row goes, so it must be sure which whole numbers it allows.
            if range.iter().any(|end| end.error > ROUNDING_LIMIT) {
                return Ok(None);
            }
            let slack = std::mem::take(&mut slack).min(ROUNDING_LIMIT);
            range = Side::BOTH.map(|side| Approx::datum(range[side as usize].whole_bound(side, slack)));
        }
        let [lower, upper] = Side::BOTH.map(|side| [range[side as usize], column.bound(side)].map(|end| end.end(side)));
        if lower[0].max(lower[1]) > upper[0].min(upper[1]) + slack {
            return Err(Halt::Infeasible(row));
        }
        Ok(Some(Side::BOTH.map(|side| self.tighten(j, side, range[side as usize]))))
    }
}
