//! Branching where no column is fractional: on logical conditions, and as a last resort on anything.
//!
//! Each child is strictly smaller than its parent, and together they hold all its feasible points.

use orthant_core::problem::{Indicator, Semicontinuous, Sos, SosKind};
use orthant_core::verify;

use super::branching::Child;
use super::worker::Worker;
use crate::constraints::gap_above_zero;
use crate::engine::Bound;
use crate::engine::tolerance::{LARGEST_WHOLE, NEGLIGIBLE};
use crate::mip::model::Model;

type Children = Option<[Child; 2]>;

impl Worker {
    /// Branches on the condition that the LP's point breaks most. Values up to `zero` count as zero.
    pub(super) fn split_broken_logic(&self, zero: f64, model: &Model) -> Children {
        let (logic, x) = (model.problem.logic(), &self.point);
        let mut best: (f64, Children) = (0.0, None);
        let mut consider = |breach: f64, split: &dyn Fn() -> Children| {
            if breach > best.0
                && let Some(children) = split()
            {
                best = (breach, Some(children));
            }
        };
        for indicator in logic.indicators.iter().filter(|it| it.when.holds(x) && !verify::row_holds(&it.row, x)) {
            let activity = indicator.row.activity(x);
            let breach = (indicator.row.lower - activity).max(activity - indicator.row.upper);
            consider(breach, &|| self.split_indicator(indicator));
        }
        for set in &logic.sos {
            let size =
                |place: usize| Some(x[set.members[place] as usize].abs()).filter(|&size| size > zero).unwrap_or(0.0);
            let places = 0..set.members.len();
            let pair =
                |place: usize| size(place) + if set.kind == SosKind::Two && place > 0 { size(place - 1) } else { 0.0 };
            let breach = places.clone().map(size).sum::<f64>() - places.map(pair).fold(0.0, f64::max);
            consider(breach, &|| self.split_set(set, size));
        }
        for semi in &logic.semicontinuous {
            let Some(gap) = gap_above_zero(semi) else { continue };
            let breach = gap.shortfall(x).min(x[gap.column()].abs());
            if breach > zero {
                consider(breach, &|| self.split_semicontinuous(semi));
            }
        }
        best.1
    }

    /// Branches on an undecided condition that might stop `ray`.
    pub(super) fn split_logic_along(&self, ray: &[f64], model: &Model) -> Children {
        let logic = model.problem.logic();
        let resists = |indicator: &&Indicator| {
            let step = indicator.row.activity(ray);
            step != 0.0 && if step > 0.0 { indicator.row.upper } else { indicator.row.lower }.is_finite()
        };
        let moves = |column: &u32| ray[*column as usize] != 0.0;
        let indicators = logic.indicators.iter().filter(resists).map(|indicator| self.split_indicator(indicator));
        let sets = logic.sos.iter().filter(|set| set.members.iter().any(moves)).map(|set| self.split_set(set, |_| 1.0));
        let semis = logic.semicontinuous.iter().filter(|semi| moves(&semi.column));
        indicators.chain(sets).chain(semis.map(|semi| self.split_semicontinuous(semi))).flatten().next()
    }

    /// Branches on whatever is least settled, if anything is left.
    pub(super) fn split_anyhow(&self, model: &Model) -> Children {
        let distance = |j: &u32| {
            let value = self.domain.clamp(*j as usize, self.point[*j as usize]);
            (value - value.round()).abs()
        };
        let farthest =
            model.integers.iter().filter(|j| distance(j) > 0.0).max_by(|a, b| distance(a).total_cmp(&distance(b)));
        let logic = model.problem.logic();
        (farthest.and_then(|&j| self.split_any(&[j])))
            .or_else(|| self.split_broken_logic(0.0, model))
            .or_else(|| self.split_any(&model.integers))
            .or_else(|| logic.sos.iter().find_map(|set| self.split_set(set, |_| 1.0)))
            .or_else(|| logic.semicontinuous.iter().find_map(|semi| self.split_semicontinuous(semi)))
    }

    /// Branches on the first of these integer columns that is not fixed, next to its value.
    pub(super) fn split_any(&self, columns: &[u32]) -> Children {
        columns.iter().map(|&j| j as usize).filter(|&j| !self.domain.is_fixed(j)).find_map(|j| {
            let value = self.domain.clamp(j, if self.point[j].is_finite() { self.point[j] } else { 0.0 });
            // A whole value is cut off from the side that is unbounded, so that two splits fix it.
            let below =
                value == self.domain.upper(j) || value == value.floor() && self.domain.lower(j) == f64::NEG_INFINITY;
            let last_down = if below { value - 1.0 } else { value.floor() };
            let up = value > last_down + 0.5;
            let child = |up: bool| Child::new([Bound::rounding(j, last_down, up)], true);
            (value.abs() < LARGEST_WHOLE).then(|| [child(up), child(!up)])
        })
    }

    fn split_indicator(&self, indicator: &Indicator) -> Children {
        let on = Bound::of_literal(indicator.when);
        (!self.domain.is_fixed(on.column())).then(|| [Child::new([on], true), Child::new([on.negated()], true)])
    }

    fn split_semicontinuous(&self, semi: &Semicontinuous) -> Children {
        let gap = gap_above_zero(semi)?;
        let off = Bound { side: gap.side ^ 1, value: 0.0 };
        let undecided = !self.domain.holds(off) && !self.domain.holds(Bound { value: gap.value - NEGLIGIBLE, ..gap });
        undecided.then(|| [Child::new([gap], false), Child::new([off], false)])
    }

    /// Splits a set at the centre of `weight`, so that each child loses a member that has some.
    fn split_set(&self, set: &Sos, weight: impl Fn(usize) -> f64) -> Children {
        let column = |place: usize| set.members[place] as usize;
        let is_zero = |place: usize| self.domain.lower(column(place)) >= 0.0 && self.domain.upper(column(place)) <= 0.0;
        let live: Vec<usize> = (0..set.members.len()).filter(|&place| weight(place) > 0.0 && !is_zero(place)).collect();
        let (first, last, shared) = (*live.first()?, *live.last()?, usize::from(set.kind == SosKind::Two));
        if last - first <= shared {
            return None;
        }
        let total: f64 = live.iter().map(|&place| weight(place)).sum();
        let centre = live.iter().map(|&place| place as f64 * weight(place)).sum::<f64>() / total;
        let split = (centre as usize).clamp(first + shared, last - 1);
        let zeroing = |places: std::ops::Range<usize>| {
            let bounds = |place| [Bound::at_least(column(place), 0.0), Bound::at_most(column(place), 0.0)];
            Child::new(places.flat_map(bounds).filter(|&bound| !self.domain.holds(bound)), false)
        };
        let (left, right) = (zeroing(split + 1..set.members.len()), zeroing(0..split + 1 - shared));
        let left_weight: f64 = live.iter().filter(|&&place| place <= split).map(|&place| weight(place)).sum();
        Some(if 2.0 * left_weight >= total { [left, right] } else { [right, left] })
    }
}
