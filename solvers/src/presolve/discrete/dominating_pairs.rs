//! Two columns can sometimes move together, a unit each, without breaking a row or costing anything: one dominates the
//! other, or its negation. Some optimum then has one of them at the bound that it moves towards, and where only one of
//! those bounds can stop the pair, that column is fixed.

use crate::presolve::interval::Side;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::LARGE_TERM;
use crate::presolve::workspace::{Verdict, Workspace};

/// The pairs that may be looked at, and as many again for each entry.
const BUDGET: (usize, usize) = (200_000, 20);

/// The further pairs that each fixing earns.
const REWARD: isize = 1000;

/// A column, and the bound that it moves towards.
type Move = (usize, Side);

/// What rules most pairs out at a glance.
#[derive(Clone, Copy, Default)]
struct Outline {
    /// By side, a bit for each row that locks the column, folded into one word.
    locks: [u64; 2],
    cost: f64,
}

/// Whether each move may relieve every row that the other presses on, at no cost in all.
#[inline]
fn may_pair(outlines: &[Outline], (j, a): Move, (k, b): Move) -> bool {
    let (first, second) = (&outlines[j], &outlines[k]);
    let unrelieved = first.locks[a as usize] & !second.locks[b.opposite() as usize]
        | second.locks[b as usize] & !first.locks[a.opposite() as usize];
    unrelieved == 0 && a.sign() * first.cost + b.sign() * second.cost <= 0.0
}

pub struct DominatingPairs;

impl Technique for DominatingPairs {
    const NAME: &str = "dominating pairs";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let mut outlines = vec![Outline::default(); model.columns.len()];
        // For each move, the shortest row that it presses on, which any partner must relieve.
        let mut searches = Vec::new();
        for (j, column) in model.columns.iter().enumerate().filter(|(_, column)| column.is_plain()) {
            let entries = model.matrix.column(j);
            outlines[j].cost = column.cost;
            for side in Side::BOTH {
                let locking = entries.iter().filter(|e| model.rows[e.index()].limits.has(side.times(e.value)));
                outlines[j].locks[side as usize] = locking.clone().fold(0, |bits, e| bits | 1 << (e.index() % 64));
                // A column in equations alone pairs only with its parallels.
                if column.locks != [entries.len() as u32; 2]
                    && let Some(entry) = locking.min_by_key(|entry| model.matrix.row(entry.index()).len())
                {
                    searches.push((entry.index(), side.times(entry.value), (j, side)));
                }
            }
        }
        searches.sort_by_key(|&(i, ..)| (model.matrix.row(i).len(), i));
        let mut budget = (BUDGET.0 + BUDGET.1 * model.matrix.num_entries()) as isize;
        let mut dense = vec![0.0; model.rows.len()];
        for (i, limit, own) in searches {
            if budget < 0 || model.exhausted() {
                break;
            }
            let mut position = 0;
            while model.columns[own.0].alive
                && let Some(entry) = model.matrix.row(i).get(position)
            {
                position += 1;
                let other = (entry.index(), limit.times(-entry.value));
                if may_pair(&outlines, own, other) && own.0 != other.0 && model.columns[other.0].is_plain() {
                    let work = model.matrix.column(own.0).len() + model.matrix.column(other.0).len();
                    budget -= work as isize;
                    // A long column in a long row makes one search quadratic.
                    model.spend_apart(work);
                    if model.exhausted() {
                        return Ok(());
                    }
                    if model.is_harmless([own, other], &mut dense)
                        && (model.fix_behind(own, other, &mut dense) || model.fix_behind(other, own, &mut dense))
                    {
                        budget += REWARD;
                    }
                }
            }
            budget -= position as isize;
            model.spend_apart(position);
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Whether the two moves together take no row towards a limit.
    fn is_harmless(&self, moves: [Move; 2], dense: &mut [f64]) -> bool {
        for (j, side) in moves {
            self.matrix.column(j).iter().for_each(|entry| dense[entry.index()] += side.sign() * entry.value);
        }
        let mut harmless = true;
        for entry in moves.iter().flat_map(|&(j, _)| self.matrix.column(j)) {
            let change = std::mem::take(&mut dense[entry.index()]);
            harmless &= change == 0.0 || !self.rows[entry.index()].limits.has(Side::Upper.times(change));
        }
        harmless
    }

    /// Fixes column `k` if its partner `j` never stops it from reaching its bound.
    fn fix_behind(&mut self, (k, side): Move, (j, towards): Move, dense: &mut [f64]) -> bool {
        let (column, partner) = (self.columns[k], self.columns[j]);
        let fixable = column.bounds[side].abs() < LARGE_TERM
            && (column.integer || !partner.integer)
            && (self.bound_is_implied(j, towards)
                || side.sign() * column.cost <= 0.0 && self.covers(j, (k, side), dense));
        if fixable {
            self.move_debug_solution(|_, point| {
                point[j] = partner.bounds.nearest(point[j] + towards.sign() * (column.bounds[side] - point[k]).abs());
                point[k] = column.bounds[side];
            });
            self.fix(k, Some(side));
        }
        fixable
    }

    /// Whether column `j`, once at its bound, satisfies by itself every row that the other move presses on.
    fn covers(&self, j: usize, (k, side): Move, dense: &mut [f64]) -> bool {
        let width = self.columns[j].bounds.width();
        self.matrix.column(j).iter().for_each(|entry| dense[entry.index()] = entry.value.abs() * width);
        let covered = self.matrix.column(k).iter().all(|entry| {
            let excess = self.rows[entry.index()].excess(side.times(entry.value));
            excess <= dense[entry.index()] && excess < f64::INFINITY
        });
        self.matrix.column(j).iter().for_each(|entry| dense[entry.index()] = 0.0);
        covered
    }
}
