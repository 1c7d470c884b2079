//! Bounds that rows imply show other rows to be redundant.
//!
//! The bounds are not written into the problem, where they would take duals that belong to the rows and make the
//! basis degenerate. Instead, a row stays once another has been dropped on the strength of a bound that it implied.

use crate::presolve::interval::{Interval, Side};
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{FEW_ROUNDINGS, LARGEST_BOUND, SMALLEST_PIVOT};
use crate::presolve::workspace::{Verdict, Workspace};

const OWN: u32 = u32::MAX;

pub struct ImpliedBounds;

impl Technique for ImpliedBounds {
    const NAME: &str = "implied bounds";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let is_candidate = |model: &Workspace<'_>, i: usize| model.rows[i].alive && !model.rows[i].limits.is_point();
        if !(0..model.rows.len()).any(|i| is_candidate(model, i)) {
            return Ok(());
        }
        // By column, its tightest bounds and the rows that they come from.
        let mut implied: Vec<(Interval, [u32; 2])> = model.columns.iter().map(|c| (c.bounds, [OWN; 2])).collect();
        for (i, row) in model.rows.iter().enumerate() {
            for limit in Side::BOTH.into_iter().filter(|&limit| row.can_tighten(limit)) {
                for entry in model.matrix.row(i).iter().filter(|e| e.value.abs() >= SMALLEST_PIVOT * row.largest) {
                    let (j, side) = (entry.index(), limit.times(entry.value));
                    let bound = row.implied(entry.value, model.columns[j].bounds, side);
                    if side.sign() * (implied[j].0[side] - bound) > 0.0 && bound.abs() < LARGEST_BOUND {
                        (implied[j].0[side], implied[j].1[side as usize]) = (bound, i as u32);
                    }
                }
            }
        }
        model.work += 2 * model.matrix.num_entries();
        let mut needed = vec![false; model.rows.len()];
        for i in 0..model.rows.len() {
            if !is_candidate(model, i) || needed[i] {
                continue;
            }
            // The bound on the side of an entry that leads towards `limit`, and its source.
            let reach = |j: usize, side: Side| match implied[j].1[side as usize] {
                source if source != OWN && source as usize != i && model.rows[source as usize].alive => {
                    (implied[j].0[side], source)
                }
                _ => (model.columns[j].bounds[side], OWN),
            };
            let (row, entries) = (&model.rows[i], model.matrix.row(i));
            let limits = Side::BOTH.into_iter().filter(|&limit| row.limits.has(limit));
            let redundant = limits.clone().all(|limit| {
                let (mut sum, mut size) = (0.0, 0.0);
                entries.iter().all(|entry| {
                    let term = entry.value * reach(entry.index(), limit.times(entry.value)).0;
                    (sum, size) = (sum + term, size + term.abs());
                    size < LARGEST_BOUND
                }) && limit.sign() * (sum - row.limits[limit]) + FEW_ROUNDINGS * size <= row.negligible()
            });
            if redundant {
                let sources =
                    limits.flat_map(|limit| entries.iter().map(move |e| reach(e.index(), limit.times(e.value)).1));
                sources.filter(|&source| source != OWN).for_each(|source| needed[source as usize] = true);
                model.remove_row(i);
            }
        }
        Ok(())
    }
}
