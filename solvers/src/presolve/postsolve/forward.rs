//! Carries points and rows from the original columns to the reduced ones.

use std::collections::BTreeMap;

use orthant_core::problem::Row;

use super::Step;
use crate::presolve::{Reduction, tolerance};

/// What became of an original column. Steps sort before columns, and in the order in which they were taken.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// The step with this number removed it.
    Step(u32),
    /// It is this reduced column.
    Kept(u32),
    /// It is no affine function of the reduced columns.
    Lost,
}

impl Reduction {
    /// The reduced point for an original one. It is feasible if the original is and feasible points were kept;
    /// otherwise the caller must check it.
    pub(crate) fn reduce_point(&self, point: &[f64]) -> Vec<f64> {
        let mut point = point.to_vec();
        point.resize(self.shape.1, 0.0);
        for step in &self.trail.steps {
            match *step {
                Step::Merged { kept, gone, factor, .. } => point[kept as usize] += factor * point[gone as usize],
                Step::Added { column, terms, constant, .. } => {
                    let terms = self.trail.terms(terms).iter().map(|term| term.value * point[term.index()]);
                    point[column as usize] = (terms.sum::<f64>() + constant).round();
                }
                _ => {}
            }
        }
        self.columns.iter().map(|&j| point[j as usize]).collect()
    }

    /// The row that holds at a reduced point just when `row` holds at the restored one. There always is one if
    /// feasible points were kept. It may have no terms.
    pub(crate) fn reduce_row(&self, row: &Row) -> Option<Row> {
        let fates = self.fates.get_or_init(|| self.find_fates());
        let mut terms = BTreeMap::new();
        let add = |terms: &mut BTreeMap<Fate, f64>, j: usize, value: f64| {
            terms.entry(fates[j]).and_modify(|sum| *sum = tolerance::sum(*sum, value)).or_insert(value);
        };
        row.terms.iter().for_each(|&(j, value)| add(&mut terms, j as usize, value));
        let (mut constant, mut reduced) = (0.0, Vec::with_capacity(terms.len()));
        while let Some((fate, weight)) = terms.pop_first() {
            match fate {
                Fate::Lost => return None,
                _ if weight == 0.0 => {}
                Fate::Kept(column) => reduced.push((column, weight)),
                Fate::Step(step) => match self.trail.steps[step as usize] {
                    Step::Fixed { value, .. } => constant += weight * value,
                    Step::Substituted { pivot, limit, others, .. } | Step::Slack { pivot, limit, others, .. } => {
                        let factor = weight / pivot.value;
                        constant += factor * limit;
                        self.trail.terms(others).iter().for_each(|e| add(&mut terms, e.index(), -factor * e.value));
                    }
                    _ => return None,
                },
            }
        }
        Some(Row { terms: reduced, lower: row.lower - constant, upper: row.upper - constant })
    }

    fn find_fates(&self) -> Vec<Fate> {
        let mut fates = vec![Fate::Lost; self.shape.1];
        self.columns.iter().enumerate().for_each(|(k, &j)| fates[j as usize] = Fate::Kept(k as u32));
        for (number, step) in self.trail.steps.iter().enumerate().rev() {
            match *step {
                Step::Fixed { column, .. } => fates[column as usize] = Fate::Step(number as u32),
                Step::Substituted { pivot, .. } | Step::Slack { pivot, .. } => {
                    fates[pivot.index()] = Fate::Step(number as u32);
                }
                Step::Merged { kept, .. } => fates[kept as usize] = Fate::Lost,
                _ => {}
            }
        }
        fates
    }
}
