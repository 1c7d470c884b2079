//! A continuous column with a cost that only ever stops at multiples of `1 / m`, such as the least of some averages, is
//! measured in those steps. It is then an implied integer, and the objective moves in steps that prune the tree.

use crate::presolve::approx::Approx;
use crate::presolve::interval::{Interval, Side};
use crate::presolve::matrix::Entry;
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance;
use crate::presolve::workspace::{Verdict, Workspace};

/// The largest `m` that is tried.
const MOST_STEPS: u32 = 60;

pub struct WholeFractions;

impl Technique for WholeFractions {
    const NAME: &str = "whole fractions";

    /// Only the last continuous column in the objective is worth it.
    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let mut costly = model.columns.iter().enumerate().filter(|(_, it)| it.alive && !it.integer && it.cost != 0.0);
        let (Some((j, &column)), None) = (costly.next(), costly.next()) else { return Ok(()) };
        let stops = |range: Interval| Side::BOTH.into_iter().filter(move |&s| range.has(s)).map(move |s| range[s]);
        let fits = |&steps: &f64| {
            stops(column.bounds).all(|bound| tolerance::is_exactly_whole(bound * steps))
                && model.matrix.column(j).iter().all(|entry| {
                    let (i, pivot) = (entry.index(), entry.value / steps);
                    stops(model.rows[i].limits).all(|limit| model.makes_whole(i, j, pivot, limit))
                })
        };
        let found = (1..=MOST_STEPS).map(f64::from).find(fits);
        let Some(steps) = found.filter(|&steps| steps > 1.0 && column.is_plain()) else { return Ok(()) };
        let (count, terms) = (model.add_integer_column(), model.trail.store(&[Entry::new(j, steps)], usize::MAX));
        model.trail.push(Step::Added { column: count as u32, source: j as u32, terms, constant: 0.0 });
        model.move_debug_solution(|_, point| point.push(steps * point[j]));
        // It need not be branched on. Whether it still counts as whole is settled when presolve ends.
        model.columns[count].integer = false;
        let [lower, upper] = Side::BOTH.map(|side| (column.bounds[side] * steps).round());
        model.set_bounds(count, Interval::new(lower, upper));
        model.add_row(&[Entry::new(j, steps), Entry::new(count, -1.0)], [Approx::datum(0.0); 2]);
        model.substitute(model.rows.len() - 1, j, steps);
        Ok(())
    }
}
