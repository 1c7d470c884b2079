//! Conflict analysis: from a contradiction back to a few bounds that cause it.
//!
//! The marked changes, each weakened to the value that is needed of it, always contradict each other. Changes are
//! replaced by their reasons, latest first, until one is left on the last level (the first unique implication point).

use std::collections::BinaryHeap;

use super::{Bound, Change, Domain, Failure, GLOBAL, Reason, Term};
use crate::engine::tolerance::{FEASIBLE, LP_ERROR, NEGLIGIBLE, ROUNDING};

/// A row `Σ terms ≤ limit` that holds wherever its guards do, for every point within the objective limit.
#[derive(Clone, Default)]
pub(crate) struct Proof {
    pub terms: Vec<Term>,
    pub limit: f64,
    pub guards: Vec<Bound>,
}

/// A local bound that raises a row's least activity above its global one by `gain`.
#[derive(Clone, Copy)]
struct Cause {
    position: u32,
    weight: f64,
    gain: f64,
}

#[derive(Clone, Default)]
pub(super) struct Scratch {
    marked: BinaryHeap<u32>,
    /// By position: the value needed of a marked change, otherwise `-∞`.
    needed: Vec<f64>,
    /// By side: whether the conflict has a bound on it, which outdoes any earlier one.
    kept: Vec<bool>,
    causes: Vec<Cause>,
}

impl Domain {
    /// Whether no point within the current bounds satisfies `proof`.
    pub fn breaks(&self, proof: &Proof) -> bool {
        proof.terms.iter().map(|term| term.weight * self.values[term.side as usize]).sum::<f64>() > proof.limit
    }

    /// Explains the failure of propagation, or else the breach of `proof`, by at most `most` bounds, latest first.
    pub fn analyse(&mut self, proof: Option<&Proof>, most: usize, conflict: &mut Vec<Bound>) -> bool {
        conflict.clear();
        if self.levels.is_empty() {
            return false;
        }
        let mut scratch = std::mem::take(&mut self.analysis);
        scratch.needed.resize(scratch.needed.len().max(self.trail.len()), f64::NEG_INFINITY);
        scratch.kept.resize(self.values.len(), false);
        let mut work = 0;
        let found = self.explain_failure(proof, &mut scratch, &mut work)
            && self.resolve(&mut scratch, most, conflict, &mut work);
        scratch.marked.drain().for_each(|position| scratch.needed[position as usize] = f64::NEG_INFINITY);
        conflict.iter().for_each(|bound| scratch.kept[bound.side as usize] = false);
        self.analysis = scratch;
        self.work += work;
        found
    }

    fn explain_failure(&self, proof: Option<&Proof>, scratch: &mut Scratch, work: &mut u64) -> bool {
        let end = self.trail.len() as u32;
        match (self.failure, proof) {
            (Some(Failure::Crossed(side)), _) => {
                for side in [side, side ^ 1] {
                    self.mark(Bound { side, value: self.values[side as usize] }, scratch);
                }
                true
            }
            (Some(Failure::Conflict(id)), _) => {
                self.conflicts.list[id as usize].bounds.iter().for_each(|&bound| self.mark(bound, scratch));
                true
            }
            (Some(Failure::Row(row)), _) => {
                let row = &self.rows.list[row as usize];
                row.guard.iter().for_each(|&guard| self.mark(guard, scratch));
                let terms = &self.rows.terms[row.span.clone()];
                self.explain_excess(terms, None, row.limit + row.tolerance, end, scratch, work)
            }
            (None, Some(proof)) => {
                proof.guards.iter().for_each(|&guard| self.mark(guard, scratch));
                let limit = proof.limit + LP_ERROR + NEGLIGIBLE * proof.limit.abs();
                self.explain_excess(&proof.terms, None, limit, end, scratch, work)
            }
            (None, None) => false,
        }
    }

    fn resolve(&self, scratch: &mut Scratch, most: usize, conflict: &mut Vec<Bound>, work: &mut u64) -> bool {
        let Some(&latest) = scratch.marked.peek() else { return true };
        let level = self.levels.partition_point(|&start| start <= latest as usize);
        let level_start = self.levels[level.saturating_sub(1)] as u32;
        while let Some(position) = scratch.marked.pop() {
            let value = std::mem::replace(&mut scratch.needed[position as usize], f64::NEG_INFINITY);
            let bound = Bound { value, ..self.trail[position as usize].bound };
            *work += 25;
            if scratch.kept[bound.side as usize] {
                continue;
            }
            let shares_level = position >= level_start
                && (!conflict.is_empty() || scratch.marked.peek().is_some_and(|&next| next >= level_start));
            // The opposite of a continuous bound is not strict, so a conflict on it propagates poorly.
            let wanted = shares_level || !self.integer[bound.column()];
            if !(wanted && self.explain_change(position, bound, scratch, work)) {
                conflict.push(bound);
                scratch.kept[bound.side as usize] = true;
            }
            if conflict.len() > most || scratch.marked.len() > 10 * most {
                return false;
            }
        }
        true
    }

    /// Marks what made the change at `position` reach `bound`. False if it has no explanation.
    fn explain_change(&self, position: u32, bound: Bound, scratch: &mut Scratch, work: &mut u64) -> bool {
        match self.trail[position as usize].reason {
            Reason::Decision => return false,
            Reason::Change(cause) => self.mark(self.trail[cause as usize].bound, scratch),
            Reason::Conflict(id) => {
                let others =
                    self.conflicts.list[id as usize].bounds.iter().filter(|other| other.side != bound.side ^ 1);
                others.for_each(|&other| self.mark(other, scratch));
            }
            Reason::Row(row) => {
                let row = &self.rows.list[row as usize];
                let terms = &self.rows.terms[row.span.clone()];
                let denied = bound.side ^ 1;
                if row.guard.is_some_and(|guard| guard.side == denied && !self.held_before(guard, position)) {
                    return self.explain_excess(terms, None, row.limit + row.tolerance, position, scratch, work);
                }
                let Some(term) = terms.iter().find(|term| term.side == denied) else { return false };
                let limit = if self.integer[bound.column()] {
                    row.limit + row.tolerance - term.weight * bound.negated().value
                } else {
                    let product = term.weight * bound.value;
                    row.limit + product - ROUNDING * (row.limit.abs() + product.abs())
                };
                if !self.explain_excess(terms, Some(denied), limit, position, scratch, work) {
                    return false;
                }
                row.guard.iter().for_each(|&guard| self.mark(guard, scratch));
            }
        }
        true
    }

    /// Marks few changes before `end` that lift the terms, but for `skip`, to `limit` or above.
    fn explain_excess(
        &self,
        terms: &[Term],
        skip: Option<u32>,
        limit: f64,
        end: u32,
        scratch: &mut Scratch,
        work: &mut u64,
    ) -> bool {
        let mut causes = std::mem::take(&mut scratch.causes);
        causes.clear();
        let (mut surplus, mut size) = (-limit, 0.0);
        for term in terms.iter().filter(|term| Some(term.side) != skip) {
            let position = self.position_before(term.side, end);
            let global = self.global[term.side as usize];
            let value = if position == GLOBAL { global } else { self.trail[position as usize].bound.value };
            surplus += term.weight * value;
            size += (term.weight * value).abs();
            // A change that is marked anyway costs nothing.
            if position != GLOBAL && scratch.needed[position as usize] < value {
                causes.push(Cause { position, weight: term.weight, gain: term.weight * (value - global) });
            }
        }
        *work += 2 * terms.len() as u64 + 8 * causes.len() as u64;
        let explained = surplus >= 0.0;
        if explained {
            surplus = (surplus - 2.0 * ROUNDING * (size + limit.abs())).max(0.0);
            causes.sort_unstable_by(|a, b| a.gain.total_cmp(&b.gain).then(b.position.cmp(&a.position)));
            for cause in &causes {
                if cause.gain <= surplus {
                    surplus -= cause.gain;
                    continue;
                }
                let mut bound = self.trail[cause.position as usize].bound;
                let room = surplus / cause.weight;
                let step = if self.integer[bound.column()] { room.floor() } else { room };
                if step > FEASIBLE {
                    bound.value -= step;
                    surplus = (surplus - step * cause.weight).max(0.0);
                }
                self.mark(bound, scratch);
            }
        }
        scratch.causes = causes;
        explained
    }

    #[inline]
    fn position_before(&self, side: u32, end: u32) -> u32 {
        let mut position = self.positions[side as usize];
        while position != GLOBAL && position >= end {
            position = self.trail[position as usize].old_position;
        }
        position
    }

    fn held_before(&self, bound: Bound, end: u32) -> bool {
        match self.position_before(bound.side, end) {
            GLOBAL => self.holds_globally(bound),
            position => self.trail[position as usize].bound.value >= bound.value,
        }
    }

    /// The level from which `bound`, which holds now, has held.
    pub fn level_of(&self, bound: Bound) -> usize {
        if self.holds_globally(bound) {
            return 0;
        }
        let position = self.earliest_position(bound) as usize;
        self.levels.partition_point(|&start| start <= position)
    }

    fn earliest_position(&self, bound: Bound) -> u32 {
        let mut position = self.positions[bound.side as usize];
        while let Change { old_value, old_position, .. } = self.trail[position as usize]
            && old_value >= bound.value
        {
            position = old_position;
        }
        position
    }

    /// Marks the earliest change that makes `bound`, which holds now, hold.
    fn mark(&self, bound: Bound, scratch: &mut Scratch) {
        if self.holds_globally(bound) {
            return;
        }
        let position = self.earliest_position(bound);
        let needed = &mut scratch.needed[position as usize];
        if *needed == f64::NEG_INFINITY {
            scratch.marked.push(position);
        }
        *needed = needed.max(bound.value);
    }
}
