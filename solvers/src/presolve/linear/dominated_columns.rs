//! Bounds on the row duals show the sign of a reduced cost, which fixes the column, or of a dual, which makes the row
//! an equation.
//!
//! A continuous column that lacks a bound is a constraint on the duals. The columns from which a dual's bounds came
//! stay in the problem, so every dual solution of the reduced problem keeps within them.

use crate::presolve::interval::{Interval, Side};
use crate::presolve::schedule::Technique;
use crate::presolve::state::Column;
use crate::presolve::tolerance::{CANCELLATION, FEW_ROUNDINGS, LARGE_TERM, PRICE};
use crate::presolve::workspace::{Verdict, Workspace};

const NO_SOURCE: u32 = u32::MAX;

/// The range of a row's dual, and the columns that set its ends.
#[derive(Clone, Copy)]
struct Dual {
    range: Interval,
    sources: [u32; 2],
}

pub struct DominatedColumns;

impl Technique for DominatedColumns {
    const NAME: &str = "dominated columns";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let signs = |limits: Interval| {
            let end = |side: Side| if limits.has(side.opposite()) { side.infinity() } else { 0.0 };
            Dual { range: Interval::new(end(Side::Lower), end(Side::Upper)), sources: [NO_SOURCE; 2] }
        };
        let mut duals: Vec<Dual> = model.rows.iter().map(|row| signs(row.limits)).collect();
        let mut is_source = vec![false; model.columns.len()];
        for singletons in [true, false] {
            let known: Vec<Interval> = duals.iter().map(|dual| dual.range).collect();
            for j in 0..model.columns.len() {
                let column = &model.columns[j];
                if column.is_plain() && !column.integer && (model.matrix.column(j).len() == 1) == singletons {
                    for open in Side::BOTH.into_iter().filter(|&side| !column.bounds.has(side)) {
                        model.bound_duals(j, open, &known, &mut duals);
                    }
                }
            }
            duals
                .iter()
                .flat_map(|dual| dual.sources)
                .filter(|&j| j != NO_SOURCE)
                .for_each(|j| is_source[j as usize] = true);
        }
        model.work += 2 * model.matrix.num_entries();
        // Ranges that cross mean there is no optimum, which the solver will show with a ray.
        if !is_source.contains(&true) || duals.iter().any(|dual| dual.range.width() < -PRICE) {
            return Ok(());
        }
        for j in (0..model.columns.len()).filter(|&j| !is_source[j]) {
            if model.columns[j].is_plain()
                && let Some(side) = model.dominated_side(j, &duals)
            {
                model.fix(j, Some(side));
            }
        }
        // A row's sign may have served to bound another's dual, so no two rows of one source give theirs up.
        let mut converted = vec![false; model.rows.len()];
        for (i, dual) in duals.iter().enumerate() {
            for end in Side::BOTH {
                if end.sign() * dual.range[end] < -PRICE && !model.rows[i].limits.is_point() && !model.exhausted() {
                    let source = model.matrix.column(dual.sources[end as usize] as usize);
                    model.work += source.len();
                    if model.rows[i].limits.has(end) && !source.iter().any(|entry| converted[entry.index()]) {
                        converted[i] = true;
                        model.make_equation(i, end);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Narrows `duals` by the constraint of column `j`, which has no `open` bound: `aᵀy ≤ c` if that is the upper.
    fn bound_duals(&self, j: usize, open: Side, known: &[Interval], duals: &mut [Dual]) {
        let (entries, cost) = (self.matrix.column(j), self.columns[j].cost);
        let (mut sum, mut size, mut unbounded) = (0.0, cost.abs(), None);
        for (k, entry) in entries.iter().enumerate() {
            let term = entry.value * known[entry.index()][open.times(-entry.value)];
            if term.abs() < LARGE_TERM {
                (sum, size) = (sum + term, size + term.abs());
            } else if unbounded.replace(k).is_some() {
                return;
            }
        }
        for entry in unbounded.map_or(entries, |k| &entries[k..=k]) {
            let (i, side) = (entry.index(), open.times(entry.value));
            let own = if unbounded.is_some() { 0.0 } else { entry.value * known[i][side.opposite()] };
            let room = cost - (sum - own);
            let bound = match self.discrete {
                true => (room + open.sign() * FEW_ROUNDINGS * size) / entry.value,
                false if room.abs() <= CANCELLATION * size => 0.0,
                false => room / entry.value,
            };
            if side.sign() * (bound - duals[i].range[side]) < 0.0 {
                (duals[i].range[side], duals[i].sources[side as usize]) = (bound, j as u32);
            }
        }
    }

    /// The finite bound at which the sign of its reduced cost holds column `j`.
    fn dominated_side(&self, j: usize, duals: &[Dual]) -> Option<Side> {
        let Column { bounds, cost, .. } = self.columns[j];
        Side::BOTH.into_iter().filter(|&side| bounds[side].abs() < LARGE_TERM).find(|&side| {
            let (mut price, mut size) = (cost, cost.abs());
            for entry in self.matrix.column(j) {
                let term = entry.value * duals[entry.index()].range[side.times(-entry.value)];
                if term.is_infinite() {
                    return false;
                }
                (price, size) = (price - term, size + term.abs());
            }
            // A tie removes some optima, which only a dual solution can vouch for.
            let margin = if self.discrete { PRICE * (1.0 + size) } else { -CANCELLATION * size };
            -side.sign() * price >= margin
        })
    }
}
