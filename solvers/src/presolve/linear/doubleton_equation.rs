//! An equation with two entries defines one column by the other, which takes over its bounds.

use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{INFEASIBLE, LARGE_TERM, PIVOT, SMALLEST_PIVOT};
use crate::presolve::workspace::{Verdict, Workspace};

/// Eliminates a column of equation `i`, which has two entries: the shorter one if its pivot is sound.
pub struct DoubletonEquation;

impl Technique<usize> for DoubletonEquation {
    const NAME: &str = "doubleton equation";

    fn apply(&mut self, model: &mut Workspace<'_>, i: usize) -> Verdict {
        let &[a, b] = model.matrix.row(i) else { return Ok(()) };
        let limit = model.rows[i].limits.lower();
        let choice =
            [(a, b), (b, a)].into_iter().filter(|&(gone, kept)| model.can_transfer(i, gone, kept, limit)).min_by_key(
                |(gone, kept)| (gone.value.abs() < PIVOT * kept.value.abs(), model.matrix.column(gone.index()).len()),
            );
        choice
            .filter(|(gone, _)| model.substitutes_accurately(i, gone.index(), gone.value))
            .map_or(Ok(()), |(gone, kept)| model.transfer(i, gone, kept))
    }
}

impl Workspace<'_> {
    /// Whether `gone` can be written in terms of `kept` when row `i` holds at `limit`.
    pub fn can_transfer(&self, i: usize, gone: Entry, kept: Entry, limit: f64) -> bool {
        let (column, ratio) = (&self.columns[gone.index()], (gone.value / kept.value).abs());
        let moderate = |side| !column.bounds.has(side) || (ratio * column.bounds[side]).abs() < LARGE_TERM;
        column.is_plain()
            && (SMALLEST_PIVOT..=1.0 / (SMALLEST_PIVOT * PIVOT)).contains(&ratio)
            && (limit / kept.value).abs() < LARGE_TERM
            && Side::BOTH.into_iter().all(moderate)
            && (!column.integer || self.makes_whole(i, gone.index(), gone.value, limit))
    }

    /// Passes the bounds of `gone` to `kept` through equation `i`, and eliminates it.
    pub fn transfer(&mut self, i: usize, gone: Entry, kept: Entry) -> Verdict {
        let row = &self.rows[i];
        let range = Side::BOTH.map(|side| {
            let term =
                row.coefficient(gone.value) * self.columns[gone.index()].bound(side.times(-gone.value * kept.value));
            (row.limit(Side::Lower) - term) / row.coefficient(kept.value)
        });
        let slack = INFEASIBLE * row.largest.min(1.0) / kept.value.abs();
        if let Some(moved) = self.restrict(Some(i), kept.index(), range, slack)? {
            self.trail.push_dual(Step::Transfer { row: i as u32, kept, gone, moved });
            self.substitute(i, gone.index(), gone.value);
        }
        Ok(())
    }
}
