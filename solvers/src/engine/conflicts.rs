//! Learnt conflicts: sets of bounds that cannot all hold, propagated through two watched bounds each.

use super::{Bound, Domain, Failure, Reason};

#[derive(Clone)]
pub(super) struct Conflict {
    /// The first two are watched.
    pub bounds: Box<[Bound]>,
    /// When it was last of use.
    pub used: u64,
}

#[derive(Clone, Copy)]
struct Watch {
    conflict: u32,
    value: f64,
}

#[derive(Clone)]
pub(super) struct Conflicts {
    pub list: Vec<Conflict>,
    watches: Vec<Vec<Watch>>,
    /// Conflicts that were complete when last seen, which the watches cannot notice.
    fresh: Vec<u32>,
    /// The number of conflicts ever added.
    pub clock: u64,
    /// Whether a conflict of one bound waits to be applied globally.
    has_units: bool,
}

impl Conflicts {
    pub fn new(columns: usize) -> Self {
        Self { list: Vec::new(), watches: vec![Vec::new(); 2 * columns], fresh: Vec::new(), clock: 0, has_units: false }
    }

    fn push(&mut self, conflict: Conflict) {
        let id = self.list.len() as u32;
        for bound in conflict.bounds.iter().take(2) {
            self.watches[bound.side as usize].push(Watch { conflict: id, value: bound.value });
        }
        self.fresh.push(id);
        self.list.push(conflict);
    }
}

impl Domain {
    /// Records that `bounds` cannot all hold. The two that came to hold last should stand first.
    pub fn add_conflict(&mut self, bounds: &[Bound]) {
        self.exhausted |= bounds.is_empty();
        self.conflicts.has_units |= bounds.len() == 1;
        self.conflicts.clock += 1;
        self.conflicts.push(Conflict { bounds: bounds.into(), used: self.conflicts.clock });
    }

    /// The number of conflicts at which the less useful half is dropped, so that they cost no more than the rows.
    fn capacity(&self) -> usize {
        (200 + 2 * self.rows.terms.len()).min(4000)
    }

    /// Whether [`tidy_conflicts`](Self::tidy_conflicts) has work to do.
    pub fn wants_tidying(&self) -> bool {
        self.conflicts.has_units || self.conflicts.list.len() > self.capacity()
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
        if self.conflicts.list.len() <= self.capacity() {
            return;
        }
        let mut list = std::mem::take(&mut self.conflicts.list);
        list.retain(|conflict| !conflict.bounds.iter().any(|&bound| self.is_refuted(bound)));
        list.sort_by_key(|conflict| {
            std::cmp::Reverse(conflict.used + 2 * self.capacity() as u64 / (conflict.bounds.len() as u64 + 1))
        });
        list.truncate(self.capacity() / 2);
        self.conflicts.watches.iter_mut().for_each(Vec::clear);
        self.conflicts.fresh.clear();
        for mut conflict in list {
            conflict.bounds.sort_by_key(|&bound| self.holds(bound));
            self.conflicts.push(conflict);
        }
    }

    /// The weakest bound that follows when `bound` does not hold.
    #[inline]
    fn opposite(&self, bound: Bound) -> Bound {
        if self.integer[bound.column()] { bound.negated() } else { Bound { side: bound.side ^ 1, value: -bound.value } }
    }

    #[inline]
    fn is_refuted(&self, bound: Bound) -> bool {
        -self.values[bound.side as usize ^ 1] < bound.value
    }

    /// Draws the consequence of a conflict whose other bounds all hold.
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

    /// Visits the conflicts that watch `side`, which has just risen.
    #[inline]
    pub(super) fn propagate_conflicts(&mut self, side: u32) {
        let mut next = 0;
        while let Some(&Watch { conflict: id, value }) = self.conflicts.watches[side as usize].get(next) {
            next += 1;
            self.work += 1;
            if self.values[side as usize] < value {
                continue;
            }
            let bounds = &mut self.conflicts.list[id as usize].bounds;
            if bounds.len() > 1 && bounds[0].side == side {
                bounds.swap(0, 1);
            }
            let other = bounds[0];
            self.work += 10;
            if -self.values[other.side as usize ^ 1] < other.value {
                continue;
            }
            let open = (2..bounds.len()).find(|&k| self.values[bounds[k].side as usize] < bounds[k].value);
            self.work += open.unwrap_or(bounds.len()) as u64;
            if let Some(open) = open {
                bounds.swap(1, open);
                let Bound { side: new_side, value } = bounds[1];
                next -= 1;
                self.conflicts.watches[side as usize].swap_remove(next);
                self.conflicts.watches[new_side as usize].push(Watch { conflict: id, value });
            } else {
                self.refute(other, id);
                if self.failure.is_some() {
                    return;
                }
            }
        }
    }
}
