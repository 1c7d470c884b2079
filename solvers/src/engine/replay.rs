//! The debug check of explanations. Each is replayed from scratch: with its bounds imposed on the global ones and its
//! conclusion denied, a search that learns nothing must find no point.

use super::analysis::Scratch;
use super::{Bound, Bounds, Domain, Reason};

impl Domain {
    /// Has every deduction on an integer column above level 0 explained and replayed. It suits only small problems.
    pub fn replay_explanations(&mut self, replays: bool) {
        self.replays = replays;
    }

    /// Checks the changes from position `start` on, and the failure if there is one.
    ///
    /// # Panics
    /// If an explanation did not hold at the time, or does not imply its conclusion.
    #[cold]
    pub(super) fn replay_since(&self, start: usize) {
        let mut blank = self.clone();
        blank.replays = false;
        blank.backtrack(0);
        let mut scratch = Scratch::default();
        for (position, change) in self.trail.iter().enumerate().skip(start) {
            if matches!(change.reason, Reason::Conflict(_)) || !self.integer[change.bound.column()] {
                continue;
            }
            // Analysis may ask for any value that the change reached, so try both ends.
            let weakest = (change.old_value + 1.0).max(change.bound.value - 3.0);
            for value in [change.bound.value, weakest] {
                let bound = Bound { value, ..change.bound };
                scratch.reasons.clear();
                let mut explanation = scratch.explanation(self, position as u32);
                if explanation.of_change(bound) {
                    let held = explanation.bounds.iter().all(|&reason| explanation.entails(reason));
                    assert!(held, "{:?} did not all hold before {bound:?}", scratch.reasons);
                    scratch.reasons.push(bound.negated());
                    blank.expect_no_point(&scratch.reasons);
                }
            }
        }
        scratch.reasons.clear();
        if self.explain_failure(None, &mut scratch) {
            blank.expect_no_point(&scratch.reasons);
        }
    }

    fn expect_no_point(&mut self, bounds: &[Bound]) {
        assert!(!self.has_point(bounds), "a point satisfies {bounds:?}, which an explanation says cannot all hold");
    }

    /// Whether the integer columns with finite bounds can all be fixed, within `bounds`, without a contradiction.
    fn has_point(&mut self, bounds: &[Bound]) -> bool {
        let level = self.level();
        self.open_level();
        bounds.iter().for_each(|&bound| self.decide(bound));
        let found = self.propagate_fully() && {
            let open = |&j: &usize| self.integer[j] && !self.is_fixed(j) && (self.upper(j) - self.lower(j)).is_finite();
            (0..self.num_columns()).find(open).is_none_or(|j| {
                let lowest = Bound::at_most(j, self.lower(j));
                self.has_point(&[lowest]) || self.has_point(&[lowest.negated()])
            })
        };
        self.backtrack(level);
        found
    }
}
