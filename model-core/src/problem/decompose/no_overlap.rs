//! `no_overlap` becomes a choice of order for each pair of tasks that the bounds do not already keep apart: one binary
//! for two mandatory tasks, and one for each order otherwise.

use super::Abandoned;
use super::draft::Draft;
use super::linear::Precedence;
use crate::problem::NoOverlap;

impl Draft<'_> {
    pub(super) fn no_overlap(&mut self, NoOverlap { tasks, setups }: &NoOverlap) -> Result<(), Abandoned> {
        let order = |i: usize, j: usize| {
            Precedence::new(tasks[i].end, setups.as_ref().map_or(0.0, |setups| setups.between(i, j)), tasks[j].start)
        };
        for j in 0..tasks.len() {
            self.poll()?;
            (0..j).for_each(|i| self.either([order(i, j), order(j, i)], [tasks[i].present, tasks[j].present]));
        }
        Ok(())
    }
}
