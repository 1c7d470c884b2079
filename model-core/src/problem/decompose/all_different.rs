//! `all_different` over short ranges becomes an assignment: a binary for each value of each member, and a row for each
//! value. Over long ranges it becomes a choice of order for each pair.

use super::Abandoned;
use super::draft::Draft;
use super::linear::{Linear, Precedence};
use crate::problem::AllDifferent;

/// The most values for each of `count` members at which the assignment, which is far tighter, is not much larger.
pub(super) fn short_range(count: usize) -> usize {
    (2 * count).max(16)
}

impl Draft<'_> {
    pub(super) fn all_different(&mut self, AllDifferent { values }: &AllDifferent) -> Result<(), Abandoned> {
        let bounds: Vec<_> = values.iter().map(|&value| self.bounds(value)).collect();
        if !bounds.iter().all(|(least, most)| most - least < short_range(values.len()) as f64) {
            for (j, &second) in values.iter().enumerate() {
                self.poll()?;
                for &first in &values[..j] {
                    self.either([Precedence::new(first, 1.0, second), Precedence::new(second, 1.0, first)], [None; 2]);
                }
            }
            return Ok(());
        }
        let mut takers = Vec::new();
        for (&value, (least, most)) in values.iter().zip(bounds) {
            self.poll()?;
            takers.extend(self.selectors(value, least, most));
        }
        takers.sort_by(|a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)));
        for same in takers.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() > 1) {
            self.push(same.iter().fold(Linear::default(), |sum, taker| sum.plus_if(1.0, taker.1)).at_most(1.0));
        }
        Ok(())
    }
}
