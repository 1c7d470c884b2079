//! A binary for each value of an integer column. Constraints on the same column share them.

use super::draft::Draft;
use super::extend::Meaning;
use super::linear::Linear;
use crate::problem::{Literal, Shifted};

/// Ascending values, each with the literal that holds when it is taken. No literal always holds.
pub(super) type Selectors = Vec<(f64, Option<Literal>)>;

impl Draft<'_> {
    /// Holds `value` within `least..=most`, which are finite, and gives the values that it can then take.
    pub(super) fn selectors(&mut self, value: Shifted, least: f64, most: f64) -> Selectors {
        let all = match value.column {
            None => vec![(0.0, None)],
            Some(column) => match self.selectors.get(&column) {
                Some(known) => known.clone(),
                None => self.encode(column, least - value.offset, most - value.offset),
            },
        };
        let shifted = all.into_iter().map(|(own, literal)| (own + value.offset, literal));
        let (within, beyond): (Selectors, Selectors) = shifted.partition(|each| (least..=most).contains(&each.0));
        self.push(beyond.iter().fold(Linear::default(), |sum, each| sum.plus_if(1.0, each.1)).equals(0.0));
        within
    }

    fn encode(&mut self, column: u32, least: f64, most: f64) -> Selectors {
        let (least, most) = (least.max(self.lower[column as usize]), most.min(self.upper[column as usize]));
        let values = (0..(most - least + 1.0) as usize).map(|step| least + step as f64);
        let chosen: Vec<_> = values.map(|value| (value, self.binary(Meaning::Equals(column, value)))).collect();
        self.push(Linear::sum(chosen.iter().map(|each| each.1.column)).equals(1.0));
        let above = Linear::weighted(chosen.iter().map(|&(value, literal)| (literal.column, least - value)));
        self.push(above.plus(1.0, Shifted::column(column)).equals(least));
        let selectors: Selectors = chosen.into_iter().map(|(value, literal)| (value, Some(literal))).collect();
        self.selectors.insert(column, selectors.clone());
        selectors
    }
}
