//! Columns that are multiples of one another merge if their costs agree. Otherwise the dearer one is fixed if the
//! cheaper can always take over from it.

use super::parallel::{classes, is_multiple};
use crate::presolve::approx::Approx;
use crate::presolve::interval::{Interval, Side};
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{self, FEW_ROUNDINGS, LARGE_TERM, NEGLIGIBLE, SMALLEST_PIVOT};
use crate::presolve::workspace::{Verdict, Workspace};

pub struct ParallelColumns;

impl Technique for ParallelColumns {
    const NAME: &str = "parallel columns";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        model.work += model.matrix.num_entries();
        let plain = |j: usize| if model.columns[j].is_plain() { model.matrix.column(j) } else { &[] };
        let mut members = classes(model.columns.len(), plain);
        let mut dense = vec![0.0; if members.is_empty() { 0 } else { model.rows.len() }];
        for class in members.chunk_by_mut(|a, b| a.class == b.class) {
            let unit_cost = |line: u32, scale: f64| model.columns[line as usize].cost / scale;
            class.sort_by(|a, b| unit_cost(a.line, a.scale).total_cmp(&unit_cost(b.line, b.scale)));
            // Going up the costs finds a column that can always rise, and going down one that can always fall.
            for _ in 0..2 {
                let mut last = class[0];
                for &member in &class[1..] {
                    let (j, k, factor) = (last.line as usize, member.line as usize, member.scale / last.scale);
                    if model.columns[j].alive
                        && model.columns[k].alive
                        && is_multiple(model.matrix.column(j), model.matrix.column(k), &mut dense)
                    {
                        model.reduce_pair(j, k, factor);
                    }
                    if model.columns[k].alive {
                        last = member;
                    }
                }
                class.reverse();
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Tries to remove column `k`, which is `factor` times column `j`.
    fn reduce_pair(&mut self, j: usize, k: usize, factor: f64) {
        let (kept, gone) = (self.columns[j], self.columns[k]);
        if kept.integer && !(gone.integer && tolerance::is_exactly_whole(factor)) {
            return;
        }
        // What it costs to do through `k` what a unit of `j` does, over the cost of that unit.
        let premium = gone.cost / factor - kept.cost;
        let premium = if premium.abs() <= FEW_ROUNDINGS * kept.cost.abs() { 0.0 } else { premium };
        for towards in Side::BOTH.into_iter().filter(|side| side.sign() * premium >= 0.0) {
            let rest = towards.times(-factor);
            if gone.bounds[rest].abs() < LARGE_TERM && self.can_take_over(j, towards) {
                self.move_debug_solution(|_, point| {
                    point[j] += factor * (point[k] - gone.bounds[rest]);
                    point[k] = gone.bounds[rest];
                });
                return self.fix(k, Some(rest));
            }
        }
        if premium == 0.0 {
            self.merge_columns(j, k, factor);
        }
    }

    /// Whether the `side` bound of column `j` never stops it from standing in for a parallel column.
    fn can_take_over(&mut self, j: usize, side: Side) -> bool {
        let bounds = self.columns[j].bounds;
        if !bounds.has(side) {
            return true;
        }
        // The other column's bound took part in the implication, and that is the bound at which it will be fixed.
        let implied = bounds.has(side.opposite()) && self.bound_is_implied(j, side);
        if implied && !self.discrete {
            // If the bound stayed it could take a dual, and the other's reduced cost could get the wrong sign.
            self.set_bounds(j, bounds.with(side, side.infinity()));
        }
        implied
    }

    fn merge_columns(&mut self, j: usize, k: usize, factor: f64) {
        let (kept, gone) = (self.columns[j], self.columns[k]);
        let share = gone.bounds.times(factor);
        let bounds = Interval::new(kept.bounds.lower() + share.lower(), kept.bounds.upper() + share.upper());
        let vast = |range: Interval| Side::BOTH.iter().any(|&side| range.has(side) && range[side].abs() >= LARGE_TERM);
        // The steps of an integer column must leave no gap that the other cannot fill.
        let gaps = gone.integer && kept.bounds.width() + f64::from(u8::from(kept.integer)) < factor.abs() - NEGLIGIBLE;
        // A free column may be nonbasic at zero, and then both parts must be at a bound.
        let resting = |range: Interval| range.anchor().map_or(0.0, |side| range[side]);
        let stranded = bounds == Interval::ALL && resting(kept.bounds) + factor * resting(gone.bounds) != 0.0;
        // Binary columns are worth more to the search than their sum is.
        let binary = kept.is_binary() || gone.is_binary();
        if vast(kept.bounds)
            || vast(share)
            || gaps
            || stranded
            || binary && !(kept.integer && factor.abs() == 1.0)
            || !(SMALLEST_PIVOT..=1.0 / SMALLEST_PIVOT).contains(&factor.abs())
        {
            return;
        }
        self.move_debug_solution(|_, point| point[j] += factor * point[k]);
        let (kept_bounds, gone_bounds, integer) = (kept.bounds, gone.bounds, [kept.integer, gone.integer]);
        self.trail.push(Step::Merged { kept: j as u32, gone: k as u32, factor, kept_bounds, gone_bounds, integer });
        self.columns[j].errors =
            Side::BOTH.map(|side| (kept.bound(side) + Approx::datum(factor) * gone.bound(side.times(factor))).error);
        self.remove_column(k);
        self.set_bounds(j, bounds);
    }
}
