//! Conflict analysis: from a contradiction back to a few bounds that cause it.
//!
//! The marked changes, each weakened to the value that is needed of it, always contradict each other. Changes are
//! replaced by their reasons, latest first, until one is left on the last level (the first unique implication point).

use std::collections::BinaryHeap;

use super::explanation::Cause;
use super::minimisation::Minimisation;
use super::tolerance::{LP_ERROR, NEGLIGIBLE, rounding_error};
use super::{Bound, Change, Domain, Explanation, Failure, Precision, Term};

/// An analysis is given up when it has this many times more changes marked than the conflict may have bounds.
const MARKED_PER_BOUND: usize = 10;

/// A row `Σ terms ≤ limit` that holds wherever its guards do, for every point within the objective limit.
#[derive(Clone, Default)]
pub(crate) struct Proof {
    pub terms: Vec<Term>,
    pub limit: f64,
    pub guards: Vec<Bound>,
}

#[derive(Clone, Default)]
pub(super) struct Scratch {
    marked: BinaryHeap<u32>,
    /// By position: the value needed of a marked change, otherwise `-∞`.
    needed: Vec<f64>,
    /// By side: whether the conflict has a bound on it, which outdoes any earlier one.
    kept: Vec<bool>,
    /// The bounds of the explanations that have not been marked yet.
    pub reasons: Vec<Bound>,
    causes: Vec<Cause>,
    /// Every bound that the last analysis met.
    involved: Vec<Bound>,
    pub minimisation: Minimisation,
    pub work: u64,
}

impl Scratch {
    /// An explanation, to be added to `reasons`, of what happened at position `end`.
    #[inline]
    pub fn explanation<'a>(&'a mut self, domain: &'a Domain, end: u32) -> Explanation<'a> {
        let Self { reasons, needed, causes, work, .. } = self;
        Explanation { domain, end, bounds: reasons, needed, causes, work }
    }
}

impl Domain {
    /// Explains the failure of propagation, or else the breach of `proof`, by at most `most` bounds, latest first.
    pub fn analyse(&mut self, proof: Option<&Proof>, most: usize, conflict: &mut Vec<Bound>) -> bool {
        conflict.clear();
        if self.levels.is_empty() {
            return false;
        }
        let mut scratch = std::mem::take(&mut self.analysis);
        scratch.needed.resize(scratch.needed.len().max(self.trail.len()), f64::NEG_INFINITY);
        scratch.kept.resize(self.values.len(), false);
        scratch.reasons.clear();
        scratch.involved.clear();
        let found = self.explain_failure(proof, &mut scratch) && self.resolve(&mut scratch, most, conflict);
        scratch.marked.drain().for_each(|position| scratch.needed[position as usize] = f64::NEG_INFINITY);
        conflict.iter().for_each(|bound| scratch.kept[bound.side as usize] = false);
        if found && self.precision == Precision::Exact {
            self.minimise(conflict, &mut scratch);
        }
        self.work += std::mem::take(&mut scratch.work);
        self.analysis = scratch;
        found
    }

    /// The bounds that the last analysis met, whether or not they stayed in its conflict.
    pub fn involved(&self) -> &[Bound] {
        &self.analysis.involved
    }

    /// Puts bounds that contradict each other into `reasons`.
    pub(super) fn explain_failure(&self, proof: Option<&Proof>, scratch: &mut Scratch) -> bool {
        let end = self.trail.len() as u32;
        match (self.failure, proof) {
            (Some(Failure::Crossed(side)), _) => {
                let opposite = Bound { side: side ^ 1, value: self.values[side as usize ^ 1] };
                let reached = Bound { side, value: self.values[side as usize] };
                let bound = if self.integer[reached.column()] { opposite.negated() } else { reached };
                // The two bounds alone would teach nothing.
                if !scratch.explanation(self, self.positions[side as usize]).of_change(bound) {
                    scratch.reasons.push(bound);
                }
                scratch.reasons.push(opposite);
            }
            (Some(Failure::Conflict(id)), _) => scratch.reasons.extend(&self.conflicts.list[id as usize].bounds),
            (Some(Failure::Cycle), _) => scratch.reasons.extend(&self.differences.cycle),
            (Some(Failure::Row(row)), _) => {
                return scratch.explanation(self, end).of_row(&self.rows.list[row as usize], None);
            }
            (None, Some(proof)) => {
                scratch.reasons.extend(&proof.guards);
                let limit = proof.limit + LP_ERROR + NEGLIGIBLE * proof.limit.abs();
                let error = |size: f64| rounding_error(size + limit.abs(), proof.terms.len());
                return scratch.explanation(self, end).of_excess(&proof.terms, None, limit, error);
            }
            (None, None) => return false,
        }
        true
    }

    fn resolve(&self, scratch: &mut Scratch, most: usize, conflict: &mut Vec<Bound>) -> bool {
        self.mark_reasons(scratch);
        let Some(&latest) = scratch.marked.peek() else { return true };
        let level_start = self.levels[self.level_at(latest).saturating_sub(1)] as u32;
        while let Some(position) = scratch.marked.pop() {
            let value = std::mem::replace(&mut scratch.needed[position as usize], f64::NEG_INFINITY);
            let bound = Bound { value, ..self.trail[position as usize].bound };
            scratch.work += 25;
            if scratch.kept[bound.side as usize] {
                continue;
            }
            scratch.involved.push(bound);
            let shares_level = position >= level_start
                && (!conflict.is_empty() || scratch.marked.peek().is_some_and(|&next| next >= level_start));
            // The opposite of a continuous bound is not strict, so a conflict on it propagates poorly.
            let wanted = shares_level || !self.integer[bound.column()];
            if wanted && scratch.explanation(self, position).of_change(bound) {
                self.mark_reasons(scratch);
            } else {
                conflict.push(bound);
                scratch.kept[bound.side as usize] = true;
            }
            if conflict.len() > most || scratch.marked.len() / MARKED_PER_BOUND > most {
                return false;
            }
        }
        true
    }

    /// The level from which `bound`, which holds now, has held.
    pub fn level_of(&self, bound: Bound) -> usize {
        if self.holds_globally(bound) { 0 } else { self.level_at(self.earliest_position(bound)) }
    }

    #[inline]
    pub(super) fn level_at(&self, position: u32) -> usize {
        self.levels.partition_point(|&start| start <= position as usize)
    }

    /// The change that made `bound`, which holds now but not globally, hold.
    #[inline]
    pub(super) fn earliest_position(&self, bound: Bound) -> u32 {
        let mut position = self.positions[bound.side as usize];
        while let Change { old_value, old_position, .. } = self.trail[position as usize]
            && old_value >= bound.value
        {
            position = old_position;
        }
        position
    }

    /// Marks the earliest change that makes each of the `reasons` hold.
    #[inline]
    fn mark_reasons(&self, scratch: &mut Scratch) {
        scratch.work += 3 * scratch.reasons.len() as u64;
        for bound in scratch.reasons.drain(..).filter(|&bound| !self.holds_globally(bound)) {
            let position = self.earliest_position(bound);
            let needed = &mut scratch.needed[position as usize];
            if *needed == f64::NEG_INFINITY {
                scratch.marked.push(position);
            }
            *needed = needed.max(bound.value);
        }
    }
}
