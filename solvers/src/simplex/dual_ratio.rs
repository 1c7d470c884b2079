//! The dual ratio test: bound flipping with Harris's tolerances.
//!
//! Along the dual step the objective is concave and piecewise linear. Its slope starts at the leaving variable's
//! breach, and falls at each breakpoint, where a reduced cost changes sign and its variable flips to its other bound.
//! The test passes breakpoints while the slope stays positive, then takes the largest pivot that keeps every other
//! reduced cost within the tolerance.

use super::Simplex;
use super::state::Place;
use crate::linalg::vectorized;

/// Breakpoints put in order at first; most steps end well before these do.
const FIRST_BATCH: usize = 8;

/// Each later batch is this many times all those before it.
const BATCH_GROWTH: usize = 3;

/// A pivot under this share of an earlier breakpoint's is not worth the longer step.
const PIVOT_SHARE: f64 = 0.1;

const LANES: usize = 16;

/// A variable whose reduced cost the step moves towards zero.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub variable: usize,
    /// The step at which its reduced cost is zero.
    ratio: f64,
    /// The size of its entry in the pivot row.
    pivot: f64,
    /// What passing it takes off the slope.
    drop: f64,
}

/// What the test is asked.
#[derive(Clone, Copy)]
pub(super) struct Leaving {
    /// 1 if the leaving variable must fall, −1 if it must rise.
    pub sign: f64,
    /// How far.
    pub slope: f64,
    /// The least entry that counts.
    pub least_pivot: f64,
}

impl Simplex {
    /// The entering variable, with the variables to flip left in `breakpoints`; `None` if nothing ends the step.
    pub(super) fn dual_ratio_test(&mut self, leaving: Leaving) -> Option<usize> {
        let limit = self.collect_breakpoints(leaving);
        let (points, tolerance) = (&mut self.breakpoints, self.tolerances.dual);
        points.retain(|point| point.ratio <= limit);
        self.workspace.work += 8 * points.len() as u64;

        let (mut sorted, mut last, mut slope) = (0, 0, leaving.slope);
        loop {
            if last == sorted {
                let (rest, batch) = (&mut points[sorted..], FIRST_BATCH + BATCH_GROWTH * sorted);
                if rest.is_empty() {
                    return None;
                }
                let order = |a: &Breakpoint, b: &Breakpoint| a.ratio.total_cmp(&b.ratio);
                let batch = if rest.len() > 2 * batch { rest.select_nth_unstable_by(batch, order).0 } else { rest };
                batch.sort_unstable_by(order);
                sorted += batch.len();
            }
            slope -= points[last].drop;
            if slope <= 0.0 {
                break;
            }
            last += 1;
        }

        let (passed, ahead) = points.split_at(last);
        let reach = |point: &Breakpoint| point.ratio + tolerance / point.pivot;
        let bound =
            ahead.iter().map(reach).fold(f64::INFINITY, |least, reach| if reach < least { reach } else { least });
        let tied = passed.iter().filter(|point| reach(point) >= ahead[0].ratio);
        let within = ahead.iter().filter(|point| point.ratio <= bound.max(0.0));
        let mut chosen =
            *within.chain(tied).fold(&ahead[0], |best, point| if point.pivot > best.pivot { point } else { best });
        let decent = PIVOT_SHARE * passed.iter().fold(0.0, |largest: f64, point| largest.max(point.pivot)).min(1.0);
        if chosen.pivot < decent {
            chosen = *passed.iter().rfind(|point| point.pivot >= decent)?;
        }
        points.truncate(last);
        points.retain(|point| point.ratio < chosen.ratio && chosen.ratio > 0.0);
        Some(chosen.variable)
    }

    /// Bland's rule: the first variable among those with the least ratio, and no flips.
    pub(super) fn dual_bland_test(&mut self, leaving: Leaving) -> Option<usize> {
        self.collect_breakpoints(leaving);
        let key = |point: &Breakpoint| point.ratio.max(0.0);
        self.breakpoints
            .drain(..)
            .min_by(|a, b| key(a).total_cmp(&key(b)).then(a.variable.cmp(&b.variable)))
            .map(|point| point.variable)
    }

    /// Gathers the breakpoints up to a step that some single one already forbids, and returns that step.
    fn collect_breakpoints(&mut self, leaving: Leaving) -> f64 {
        let Leaving { sign, slope, least_pivot } = leaving;
        let (state, points, tolerance) = (&self.state, &mut self.breakpoints, self.tolerances.dual);
        let row = self.pivot_row.values();
        let (reduced, direction) = (&state.reduced[..row.len()], &state.direction[..row.len()]);
        points.clear();
        let mut limit = f64::MAX;
        let blocks = |entry: f64, reduced: f64, direction: f64, limit: f64| {
            let pivot = sign * entry * direction;
            (pivot > least_pivot) & (reduced * direction <= limit * pivot)
        };
        let mut add = |variable: usize, direction: f64, limit: &mut f64| {
            let (pivot, slack) = (row[variable].abs(), reduced[variable] * direction);
            let drop = pivot * (state.upper[variable] - state.lower[variable]);
            points.push(Breakpoint { variable, ratio: slack / pivot, pivot, drop });
            if drop >= slope {
                *limit = limit.min((slack.max(-tolerance) + tolerance) / pivot);
            }
        };
        if state.num_superbasic > 0 {
            self.pivot_row.for_each(|j, entry| {
                if state.place[j] == Place::Superbasic && entry.abs() > least_pivot {
                    add(j, (sign * entry).signum(), &mut limit);
                }
            });
        }
        let mut consider = |j: usize, limit: &mut f64| {
            if blocks(row[j], reduced[j], direction[j], *limit) {
                add(j, direction[j], limit);
            }
        };
        if let Some(listed) = self.pivot_row.listed() {
            listed.iter().for_each(|&j| consider(j as usize, &mut limit));
            return limit;
        }
        let (rows, reduceds, directions) =
            (row.as_chunks::<LANES>().0, reduced.as_chunks::<LANES>().0, direction.as_chunks::<LANES>().0);
        vectorized(
            #[inline(always)]
            || {
                for (chunk, ((row, reduced), direction)) in rows.iter().zip(reduceds).zip(directions).enumerate() {
                    let mut hits = 0u32;
                    for k in 0..LANES {
                        hits |= u32::from(blocks(row[k], reduced[k], direction[k], limit)) << k;
                    }
                    while hits != 0 {
                        consider(chunk * LANES + hits.trailing_zeros() as usize, &mut limit);
                        hits &= hits - 1;
                    }
                }
            },
        );
        (row.len() / LANES * LANES..row.len()).for_each(|j| consider(j, &mut limit));
        limit
    }
}
