//! Conflicts, or nogoods: sets of bounds that cannot all hold, propagated through two watched bounds each.

use std::cmp::Reverse;

use super::{Bound, Bounds, Domain, Failure, Precision, Reason, list_of};

/// Beside an LP, the learnt conflicts kept are this many and two for each term of the rows, up to the most.
const FEWEST_KEPT: usize = 200;
const MOST_KEPT: usize = 4000;

/// Without an LP, the number kept starts here and grows with the square root of the number learnt.
const KEPT_AT_FIRST: usize = 3000;
const KEPT_GROWTH: usize = 12;

/// How much more recent a short conflict counts as, in multiples of the number kept. Glue is the surer sign of the two.
const LENGTH_REWARD: u64 = 4;
const GLUE_REWARD: u64 = 32;

#[derive(Clone)]
pub(super) struct Conflict {
    /// The first two are watched.
    pub bounds: Box<[Bound]>,
    /// When it was last of use.
    used: u64,
    /// The number of levels among its bounds when it was learnt, or 0 if it is part of the model and so never dropped.
    glue: u32,
}

#[derive(Clone, Copy)]
struct Watch {
    conflict: u32,
    /// Another of its bounds. While that is refuted, the conflict need not be read.
    blocker_side: u32,
    blocker_value: f64,
    value: f64,
}

impl Watch {
    #[inline]
    fn new(conflict: u32, watched: Bound, blocker: Bound) -> Self {
        Self { conflict, blocker_side: blocker.side, blocker_value: blocker.value, value: watched.value }
    }
}

#[derive(Clone, Default)]
pub(super) struct Conflicts {
    pub list: Vec<Conflict>,
    watches: Vec<Vec<Watch>>,
    /// Conflicts that were complete when last seen, which the watches cannot notice.
    fresh: Vec<u32>,
    /// The number of conflicts ever learnt.
    clock: u64,
    /// The number of learnt conflicts in the list.
    learnt: usize,
    /// Whether a conflict of one bound waits to be applied globally.
    has_units: bool,
}

impl Conflicts {
    fn push(&mut self, conflict: Conflict) {
        let id = self.list.len() as u32;
        let watched = &conflict.bounds[..conflict.bounds.len().min(2)];
        for (&bound, &other) in watched.iter().zip(watched.iter().rev()) {
            list_of(&mut self.watches, bound.side).push(Watch::new(id, bound, other));
        }
        self.learnt += usize::from(conflict.glue > 0);
        self.fresh.push(id);
        self.list.push(conflict);
    }
}

impl Domain {
    /// Records that `bounds` cannot all hold. The two that came to hold last should stand first.
    pub fn add_conflict(&mut self, bounds: &[Bound]) {
        self.add_conflict_with_glue(bounds, bounds.len());
    }

    /// Records a conflict whose bounds came to hold on `glue` different levels. The fewer, the longer it is kept.
    pub fn add_conflict_with_glue(&mut self, bounds: &[Bound], glue: usize) {
        self.exhausted |= bounds.is_empty();
        self.conflicts.has_units |= bounds.len() == 1;
        self.conflicts.clock += 1;
        self.conflicts.push(Conflict { bounds: bounds.into(), used: self.conflicts.clock, glue: glue.max(1) as u32 });
    }

    /// Requires for good that one of `literals`, which are bounds on integer columns, holds.
    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Bound>) {
        let mut bounds: Vec<Bound> = literals.into_iter().map(Bound::negated).collect();
        if bounds.iter().any(|bound| -self.global[bound.side as usize ^ 1] < bound.value) {
            return;
        }
        bounds.retain(|&bound| !self.holds_globally(bound));
        // Of two bounds on one side, the stronger says it all.
        bounds.sort_by(|a, b| a.side.cmp(&b.side).then(b.value.total_cmp(&a.value)));
        bounds.dedup_by_key(|bound| bound.side);
        bounds.sort_by_key(|&bound| self.holds(bound));
        self.exhausted |= bounds.is_empty();
        self.conflicts.has_units |= bounds.len() == 1 && !self.levels.is_empty();
        self.conflicts.push(Conflict { bounds: bounds.into(), used: 0, glue: 0 });
    }

    /// The number of learnt conflicts at which the less useful half is dropped.
    fn capacity(&self) -> usize {
        match self.precision {
            Precision::Coarse => (FEWEST_KEPT + 2 * self.rows.terms.len()).min(MOST_KEPT),
            Precision::Exact => KEPT_AT_FIRST + KEPT_GROWTH * self.conflicts.clock.isqrt() as usize,
        }
    }

    /// Whether [`tidy_conflicts`](Self::tidy_conflicts) has work to do.
    pub fn wants_tidying(&self) -> bool {
        self.conflicts.has_units || self.conflicts.learnt > self.capacity()
    }

    /// At level 0, applies the conflicts of one bound and drops stale ones if there are too many.
    pub fn tidy_conflicts(&mut self) {
        debug_assert!(self.levels.is_empty());
        if std::mem::take(&mut self.conflicts.has_units) {
            for id in 0..self.conflicts.list.len() {
                if let [bound] = *self.conflicts.list[id].bounds {
                    self.refute(bound, id as u32);
                }
            }
        }
        let capacity = self.capacity();
        if self.conflicts.learnt > capacity {
            self.keep_conflicts(capacity / 2);
        }
    }

    /// At level 0, drops all but the `count` most useful of the learnt conflicts.
    pub(super) fn keep_conflicts(&mut self, count: usize) {
        let mut list = std::mem::take(&mut self.conflicts.list);
        list.retain(|conflict| !conflict.bounds.iter().any(|&bound| self.refutes(bound)));
        let reward = count as u64 * if self.precision == Precision::Exact { GLUE_REWARD } else { LENGTH_REWARD };
        list.sort_by_key(|conflict| {
            (conflict.glue > 0, Reverse(conflict.used + reward / (u64::from(conflict.glue) + 1)))
        });
        list.truncate(list.partition_point(|conflict| conflict.glue == 0) + count);
        self.conflicts.watches.iter_mut().for_each(Vec::clear);
        self.conflicts.fresh.clear();
        self.conflicts.learnt = 0;
        for mut conflict in list {
            self.work += conflict.bounds.len() as u64;
            if conflict.bounds.iter().any(|&bound| self.holds(bound)) {
                conflict.bounds = conflict.bounds.iter().copied().filter(|&bound| !self.holds(bound)).collect();
            }
            self.conflicts.push(conflict);
        }
    }

    /// The weakest bound that follows when `bound` does not hold.
    #[inline]
    fn opposite(&self, bound: Bound) -> Bound {
        if self.integer[bound.column()] { bound.negated() } else { Bound { side: bound.side ^ 1, value: -bound.value } }
    }

    /// Draws the consequence of a conflict whose other bounds all hold.
    #[inline]
    fn refute(&mut self, bound: Bound, id: u32) {
        self.conflicts.list[id as usize].used = self.conflicts.clock;
        if self.holds(bound) {
            self.failure.get_or_insert(Failure::Conflict(id));
        } else {
            self.tighten(self.opposite(bound), Reason::Conflict(id));
        }
    }

    pub(super) fn check_fresh_conflicts(&mut self) {
        while let (Some(&id), None) = (self.conflicts.fresh.last(), self.failure) {
            let bounds = &self.conflicts.list[id as usize].bounds;
            let mut open = bounds.iter().filter(|&&bound| !self.holds(bound));
            match (open.next(), open.next()) {
                (None, _) => return self.failure = Some(Failure::Conflict(id)),
                (Some(&last), None) => self.refute(last, id),
                _ => {}
            }
            self.conflicts.fresh.pop();
        }
    }

    /// Visits the conflicts with a watched bound that came to hold when its side rose from `old` to `change`.
    #[inline]
    pub(super) fn propagate_conflicts(&mut self, change: Bound, old: f64) {
        if self.conflicts.watches.get(change.side as usize).is_some_and(|watches| !watches.is_empty()) {
            let mut watches = std::mem::take(&mut self.conflicts.watches[change.side as usize]);
            self.work += watches.len() as u64;
            self.visit_watches(&mut watches, change, old);
            self.conflicts.watches[change.side as usize] = watches;
        }
    }

    fn visit_watches(&mut self, watches: &mut Vec<Watch>, change: Bound, old: f64) {
        let mut next = 0;
        while let Some(watch) = watches.get_mut(next) {
            next += 1;
            if (watch.value > change.value) | (watch.value <= old)
                || -self.values[watch.blocker_side as usize ^ 1] < watch.blocker_value
            {
                continue;
            }
            let id = watch.conflict;
            let bounds = &mut self.conflicts.list[id as usize].bounds;
            if bounds.len() > 1 && bounds[0].side == change.side {
                bounds.swap(0, 1);
            }
            let other = bounds[0];
            (watch.blocker_side, watch.blocker_value) = (other.side, other.value);
            self.work += 10;
            if -self.values[other.side as usize ^ 1] < other.value {
                continue;
            }
            let open = (2..bounds.len()).find(|&k| self.values[bounds[k].side as usize] < bounds[k].value);
            self.work += open.unwrap_or(bounds.len()) as u64;
            if let Some(open) = open {
                bounds.swap(1, open);
                list_of(&mut self.conflicts.watches, bounds[1].side).push(Watch::new(id, bounds[1], other));
                next -= 1;
                watches.swap_remove(next);
            } else {
                self.refute(other, id);
                if self.failure.is_some() {
                    return;
                }
            }
        }
    }
}
