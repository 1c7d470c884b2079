//! Continuous columns that take whole values anyway.
//!
//! One that an equation makes whole is treated as an integer from then on. It goes back to being continuous at the
//! end if the reduced rows still make it whole, and otherwise stays an integer, since later steps may rely on that.

use orthant_core::tolerance::INTEGRALITY;

use crate::presolve::interval::{Interval, Side};
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance;
use crate::presolve::workspace::{Halt, Verdict, Workspace};

pub struct ImpliedIntegers;

impl Technique for ImpliedIntegers {
    const NAME: &str = "implied integers";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        for j in model.mark_whole_columns() {
            model.columns[j].promoted = true;
            let [lower, upper] = Side::BOTH.map(|side| model.columns[j].bound(side).whole_bound(side, INTEGRALITY));
            let rounded = Interval::new(lower, upper);
            model.columns[j].errors = [0.0; 2];
            if rounded.width() < 0.0 {
                return Err(Halt::Infeasible(None));
            }
            model.set_bounds(j, rounded);
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Marks as integer, and returns, each column that is the last continuous one of an equation that makes it whole.
    fn mark_whole_columns(&mut self) -> Vec<usize> {
        let count = |i: usize| match self.rows[i].limits.is_point() {
            true => self.matrix.row(i).iter().filter(|entry| !self.columns[entry.index()].integer).count(),
            false => 0,
        };
        let mut continuous: Vec<usize> = (0..self.rows.len()).map(count).collect();
        let mut ready: Vec<usize> = (0..self.rows.len()).filter(|&i| continuous[i] == 1).collect();
        let mut marked = Vec::new();
        while let Some(i) = ready.pop() {
            let Some(entry) = self.matrix.row(i).iter().find(|e| !self.columns[e.index()].integer) else { continue };
            let j = entry.index();
            if self.makes_whole(i, j, entry.value, self.rows[i].limits.lower()) {
                self.columns[j].integer = true;
                marked.push(j);
                for entry in self.matrix.column(j) {
                    continuous[entry.index()] = continuous[entry.index()].saturating_sub(1);
                    ready.extend((continuous[entry.index()] == 1).then_some(entry.index()));
                }
            }
        }
        self.work += self.matrix.num_entries();
        marked
    }

    /// Settles which columns are integer in the reduced problem, and returns which others are whole at some optimum.
    pub fn classify_implied_integers(&mut self) -> Vec<bool> {
        self.columns.iter_mut().for_each(|column| column.integer &= !column.promoted);
        let mut implied = vec![false; self.columns.len()];
        self.mark_whole_columns().into_iter().for_each(|j| implied[j] = true);
        self.columns.iter_mut().for_each(|column| column.integer |= column.promoted);
        if self.dual_reductions {
            let continuous = |i| self.matrix.row(i).iter().filter(|e| !self.columns[e.index()].integer).count();
            let alone: Vec<bool> = (0..self.rows.len()).map(|i| continuous(i) == 1).collect();
            for (j, column) in self.columns.iter().enumerate().filter(|(_, c)| c.is_plain() && !c.integer) {
                // Whatever stops the column, at any values of the integers, stops it at a whole number.
                let stops =
                    |range: Interval| Side::BOTH.into_iter().filter(move |&s| range.has(s)).map(move |s| range[s]);
                let entries = self.matrix.column(j);
                implied[j] = stops(column.bounds).all(tolerance::is_whole)
                    && entries.iter().all(|entry| alone[entry.index()])
                    && entries.iter().all(|e| {
                        stops(self.rows[e.index()].limits).all(|limit| self.makes_whole(e.index(), j, e.value, limit))
                    });
            }
        }
        self.columns.iter_mut().zip(&implied).for_each(|(column, implied)| column.integer &= !implied);
        implied
    }
}
