//! Lazy explanations: the bounds that caused a change are worked out only when conflict analysis asks.

use super::rows::Inequality;
use super::tolerance::FEASIBLE;
use super::{Bound, Bounds, Change, Domain, GLOBAL, Reason, Term};

/// A deduction allows for a row's whole error, of which real rounding takes far less than this share.
const REAL_ERROR: f64 = 0.1;

/// A local bound that raises a row's least activity above its global one by `gain`.
#[derive(Clone, Copy)]
pub(super) struct Cause {
    position: u32,
    weight: f64,
    gain: f64,
}

/// An explanation being written. As [`Bounds`], it reads the domain as it was before the change in question.
pub(crate) struct Explanation<'a> {
    pub(super) domain: &'a Domain,
    /// The position of the change.
    pub(super) end: u32,
    pub(super) bounds: &'a mut Vec<Bound>,
    /// By position, what the analysis already needs of a change. To use that much costs nothing.
    pub(super) needed: &'a [f64],
    pub(super) causes: &'a mut Vec<Cause>,
    pub(super) work: &'a mut u64,
}

impl Bounds for Explanation<'_> {
    #[inline]
    fn value(&self, side: u32) -> f64 {
        let (mut position, mut value) = (self.domain.positions[side as usize], self.domain.values[side as usize]);
        while position != GLOBAL && position >= self.end {
            Change { old_position: position, old_value: value, .. } = self.domain.trail[position as usize];
        }
        value
    }
}

impl Explanation<'_> {
    /// Adds a bound that held before the change.
    #[inline]
    pub fn push(&mut self, bound: Bound) {
        debug_assert!(self.entails(bound), "{bound:?} did not hold before the change that it explains");
        if !self.domain.holds_globally(bound) {
            self.bounds.push(bound);
        }
    }

    /// Adds the bound that `side` had before the change.
    #[inline]
    pub fn push_bound_of(&mut self, side: u32) {
        self.push(Bound { side, value: self.value(side) });
    }

    #[inline]
    pub fn add_work(&mut self, work: usize) {
        *self.work += work as u64;
    }

    /// Adds bounds, as weak as may be, by which these sides of integer columns add up to `total` or more.
    #[inline]
    pub fn push_sum<const N: usize>(&mut self, sides: [u32; N], total: f64) {
        let mut bounds = sides.map(|side| Bound { side, value: self.value(side) });
        let mut surplus = bounds.iter().map(|bound| bound.value).sum::<f64>() - total;
        let (mut latest, mut recency) = (0, 0);
        for (k, bound) in bounds.iter_mut().enumerate() {
            let gain = bound.value - self.domain.global[bound.side as usize];
            if gain <= surplus {
                bound.value -= gain;
                surplus -= gain;
            } else if let position = self.position(bound.side).wrapping_add(1)
                && position >= recency
            {
                (latest, recency) = (k, position);
            }
        }
        bounds[latest].value -= surplus;
        bounds.into_iter().for_each(|bound| self.push(bound));
    }

    /// Where `side` last moved before the change.
    #[inline]
    fn position(&self, side: u32) -> u32 {
        let mut position = self.domain.positions[side as usize];
        while position != GLOBAL && position >= self.end {
            position = self.domain.trail[position as usize].old_position;
        }
        position
    }

    /// Explains why the change reached `bound`. False, with nothing added, if it has no explanation.
    #[inline]
    pub(super) fn of_change(&mut self, bound: Bound) -> bool {
        let domain = self.domain;
        match domain.trail[self.end as usize].reason {
            Reason::Decision => return false,
            Reason::Conflict(id) => {
                let bounds = &domain.conflicts.list[id as usize].bounds;
                bounds.iter().filter(|other| other.side != bound.side ^ 1).for_each(|&other| self.push(other));
                self.add_work(bounds.len());
            }
            Reason::Difference(id) => domain.explain_difference(id, bound, self),
            Reason::Hint(hint) => {
                let (id, hint) = domain.propagators.hints[hint as usize];
                domain.propagators.list[id as usize].explain(hint, bound, self);
            }
            Reason::Row(row) => return self.of_row(&domain.rows.list[row as usize], Some(bound)),
        }
        true
    }

    /// Explains why a row gave `bound`, or else why it is broken.
    pub(super) fn of_row(&mut self, row: &Inequality, bound: Option<Bound>) -> bool {
        let terms = &self.domain.rows.terms[row.span.clone()];
        let guard = row.guard.filter(|&guard| self.entails(guard));
        // While its guard does not hold, all that a row can do is refute it.
        let (skip, floor) = match bound.filter(|_| guard == row.guard) {
            None => (None, row.tolerance),
            Some(bound) => {
                let Some(term) = terms.iter().find(|term| term.side == bound.side ^ 1) else { return false };
                match self.domain.integer[bound.column()] {
                    true => (Some(term.side), row.tolerance - term.weight * bound.negated().value),
                    false => (Some(term.side), term.weight * bound.value),
                }
            }
        };
        let error = |size: f64| row.error(size + row.limit.abs() + floor.abs());
        let explained = self.of_excess(terms, skip, row.limit + floor, error);
        guard.into_iter().filter(|_| explained).for_each(|guard| self.push(guard));
        explained
    }

    /// Adds few bounds that lift the terms, but for `skip`, to `limit` or above. `error` bounds the rounding of a sum.
    pub(super) fn of_excess(
        &mut self,
        terms: &[Term],
        skip: Option<u32>,
        limit: f64,
        error: impl Fn(f64) -> f64,
    ) -> bool {
        let domain = self.domain;
        let mut causes = std::mem::take(self.causes);
        causes.clear();
        let (mut surplus, mut size) = (-limit, 0.0);
        for term in terms.iter().filter(|term| Some(term.side) != skip) {
            let position = self.position(term.side);
            let global = domain.global[term.side as usize];
            let value = if position == GLOBAL { global } else { domain.trail[position as usize].bound.value };
            surplus += term.weight * value;
            size += (term.weight * value).abs();
            if position != GLOBAL {
                let free = self.needed.get(position as usize).is_some_and(|&needed| needed >= value);
                let gain = if free { f64::NEG_INFINITY } else { term.weight * (value - global) };
                causes.push(Cause { position, weight: term.weight, gain });
            }
        }
        self.add_work(2 * terms.len() + 8 * causes.len());
        let explained = surplus >= REAL_ERROR * error(size);
        if explained {
            surplus = (surplus - 2.0 * error(size)).max(0.0);
            causes.sort_unstable_by(|a, b| a.gain.total_cmp(&b.gain).then(b.position.cmp(&a.position)));
            for cause in &causes {
                let mut bound = domain.trail[cause.position as usize].bound;
                if cause.gain > surplus {
                    let room = surplus / cause.weight;
                    let step = if domain.integer[bound.column()] { room.floor() } else { room };
                    if step > FEASIBLE {
                        bound.value -= step;
                        surplus = (surplus - step * cause.weight).max(0.0);
                    }
                } else if cause.gain >= 0.0 {
                    surplus -= cause.gain;
                    continue;
                }
                self.push(bound);
            }
        }
        *self.causes = causes;
        explained
    }
}
