//! Recursive minimisation of a learnt conflict: a bound goes if its reasons lead back to earlier bounds of the
//! conflict.

use super::analysis::Scratch;
use super::{Bound, Domain};

/// How many explanations deep the search goes.
const DEPTH: u32 = 8;

#[derive(Clone, Default)]
pub(super) struct Minimisation {
    /// By side: the value of the conflict's bound on it, if that is earlier than the one in question, otherwise `-∞`.
    earlier: Vec<f64>,
    /// By position: how much of the change is known to follow, or NaN if it was found not to. `-∞` is unknown.
    shown: Vec<f64>,
    visited: Vec<u32>,
    /// By level: whether the conflict has a bound on it. Otherwise its changes lead back to a decision.
    levels: Vec<bool>,
}

impl Domain {
    /// Shortens `conflict`, whose bounds stand latest first, keeping the first.
    pub(super) fn minimise(&self, conflict: &mut Vec<Bound>, scratch: &mut Scratch) {
        let state = &mut scratch.minimisation;
        state.earlier.resize(self.values.len(), f64::NEG_INFINITY);
        state.shown.resize(state.shown.len().max(self.trail.len()), f64::NEG_INFINITY);
        state.levels.clear();
        state.levels.resize(self.levels.len() + 1, false);
        let mut kept = conflict.len();
        for k in (1..conflict.len()).rev() {
            let bound = conflict[k];
            let position = self.earliest_position(bound);
            if !self.follows(bound, position, DEPTH, scratch) {
                kept -= 1;
                conflict.swap(k, kept);
            }
            scratch.minimisation.earlier[bound.side as usize] = bound.value;
            scratch.minimisation.levels[self.level_at(position)] = true;
        }
        let state = &mut scratch.minimisation;
        conflict.iter().for_each(|bound| state.earlier[bound.side as usize] = f64::NEG_INFINITY);
        state.visited.drain(..).for_each(|position| state.shown[position as usize] = f64::NEG_INFINITY);
        conflict.drain(kept.min(1)..kept);
    }

    /// Whether `bound`, set at `position`, follows from the earlier bounds of the conflict.
    fn follows(&self, bound: Bound, position: u32, depth: u32, scratch: &mut Scratch) -> bool {
        let shown = scratch.minimisation.shown[position as usize];
        if shown >= bound.value {
            return true;
        }
        if shown.is_nan() || depth == 0 || depth < DEPTH && !scratch.minimisation.levels[self.level_at(position)] {
            return false;
        }
        let start = scratch.reasons.len();
        let follows = scratch.explanation(self, position).of_change(bound)
            && (start..scratch.reasons.len()).all(|k| {
                let reason = scratch.reasons[k];
                scratch.work += 4;
                scratch.minimisation.earlier[reason.side as usize] >= reason.value
                    || self.follows(reason, self.earliest_position(reason), depth - 1, scratch)
            });
        scratch.reasons.truncate(start);
        scratch.work += 15;
        scratch.minimisation.shown[position as usize] = if follows { bound.value } else { f64::NAN };
        scratch.minimisation.visited.push(position);
        follows
    }
}
