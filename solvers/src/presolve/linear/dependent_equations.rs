//! An equation that is a combination of others is dropped.
//!
//! Equations with a column of their own are peeled off first. The rest go through Gaussian elimination, shortest
//! column first, until its budget runs out; a row that cancels entirely, right side included, is dependent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use orthant_core::problem::Lines;

use crate::presolve::matrix::{Entry, Matrix};
use crate::presolve::schedule::Technique;
use crate::presolve::workspace::{Verdict, Workspace};

/// The least share of its column's largest entry that a pivot may have.
const THRESHOLD: f64 = 0.1;

/// The elimination's budget for each entry that takes part.
const WORK_PER_ENTRY: usize = 12;

pub struct DependentEquations;

impl Technique for DependentEquations {
    const NAME: &str = "dependent equations";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let core = model.entangled_equations();
        if core.len() < 2 {
            return Ok(());
        }
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for &i in &core {
            indices.extend(model.matrix.row(i).iter().map(|entry| entry.index() as u32));
            values.extend(model.matrix.row(i).iter().map(|entry| entry.value));
            starts.push(indices.len());
        }
        let n = model.columns.len();
        let mut matrix = Matrix::new(Lines { starts: &starts, indices: &indices, values: &values }, n, true);
        let mut sides: Vec<f64> = core.iter().map(|&i| model.rows[i].limits.lower()).collect();
        let lengths = (0..n).map(|j| (matrix.column(j).len() as u32, j as u32));
        let mut order: BinaryHeap<_> = lengths.filter(|&(len, _)| len > 0).map(Reverse).collect();
        let budget = model.work + WORK_PER_ENTRY * indices.len();
        let (mut terms, mut targets): (Vec<Entry>, Vec<Entry>) = Default::default();
        while let Some(Reverse((len, j))) = order.pop() {
            if model.work > budget || matrix.num_entries() == 0 || model.exhausted() {
                break;
            }
            let column = matrix.column(j as usize);
            if column.len() > len as usize {
                order.push(Reverse((column.len() as u32, j)));
                continue;
            }
            let largest = column.iter().fold(0.0, |largest, entry| entry.value.abs().max(largest));
            let sound = column.iter().filter(|entry| entry.value.abs() >= THRESHOLD * largest);
            let Some(&pivot) = sound.min_by_key(|entry| matrix.row(entry.index()).len()) else { continue };
            terms.clear();
            terms.extend(matrix.row(pivot.index()).iter().filter(|entry| entry.index() != j as usize));
            matrix.clear_row(pivot.index());
            targets.clear();
            targets.extend_from_slice(matrix.column(j as usize));
            matrix.clear_column(j as usize);
            for target in &targets {
                let (k, factor) = (target.index(), -target.value / pivot.value);
                model.work += matrix.add_to_row(k, factor, &terms, |_, _, _| {});
                sides[k] += factor * sides[pivot.index()];
                if matrix.row(k).is_empty() && sides[k].abs() <= model.rows[core[k]].negligible() {
                    model.remove_row(core[k]);
                }
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// The equations left when those with a column in no other equation are removed, again and again.
    fn entangled_equations(&mut self) -> Vec<usize> {
        let mut left: Vec<bool> = self.rows.iter().map(|row| row.alive && row.limits.is_point()).collect();
        // By column, how many equations hold it and their numbers' exclusive or, which names the last one.
        let mut holders = vec![(0u32, 0u32); self.columns.len()];
        for i in (0..left.len()).filter(|&i| left[i]) {
            for entry in self.matrix.row(i) {
                let (count, rows) = &mut holders[entry.index()];
                (*count, *rows) = (*count + 1, *rows ^ i as u32);
            }
        }
        let mut peelable: Vec<u32> = holders.iter().filter(|holder| holder.0 == 1).map(|holder| holder.1).collect();
        while let Some(i) = peelable.pop() {
            if std::mem::take(&mut left[i as usize]) {
                for entry in self.matrix.row(i as usize) {
                    let (count, rows) = &mut holders[entry.index()];
                    (*count, *rows) = (*count - 1, *rows ^ i);
                    peelable.extend((*count == 1).then_some(*rows));
                }
            }
        }
        self.work += self.matrix.num_entries();
        (0..left.len()).filter(|&i| left[i]).collect()
    }
}
