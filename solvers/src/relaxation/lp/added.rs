//! The rows that follow those of the base: lazy rows, which stay, and cuts and delayed rows, which age out.

use std::sync::Arc;

use orthant_core::problem::Row;
use orthant_core::solver::BasisStatus;

use super::Relaxation;

/// The solves for which a delayed row may be slack, beyond those allowed to a cut.
const DELAYED_GRACE: u32 = 10;

/// Why a row is in the LP.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Cut,
    /// It is the problem's row with this number.
    Delayed(u32),
    Lasting,
}

/// A row beyond the base, known by a hash of its content.
pub(super) struct Extra {
    pub id: u64,
    row: Row,
}

#[derive(Clone)]
pub(super) struct Slot {
    pub extra: Arc<Extra>,
    pub kind: Kind,
    /// The solves since the row was last tight.
    age: u32,
}

impl Relaxation {
    /// Adds the rows that the LP does not have yet. Unless they are `lasting`, they may age out.
    pub fn add_rows(&mut self, rows: impl IntoIterator<Item = Row>, lasting: bool) {
        self.add_as(rows.into_iter().map(|row| (row, if lasting { Kind::Lasting } else { Kind::Cut })));
    }

    pub(super) fn add_as(&mut self, rows: impl Iterator<Item = (Row, Kind)>) {
        self.add_slots(rows.map(|(row, kind)| {
            let words = row.terms.iter().flat_map(|term| [u64::from(term.0), term.1.to_bits()]);
            let id = crate::relaxation::hash(words.chain([row.lower.to_bits(), row.upper.to_bits()]));
            Slot { extra: Arc::new(Extra { id, row }), kind, age: 0 }
        }));
    }

    pub(super) fn add_slots(&mut self, slots: impl Iterator<Item = Slot>) {
        let (old, mut slots) = (self.added.len(), slots.peekable());
        if slots.peek().is_none() {
            return;
        }
        // A callback or a quadratic objective can bring very many rows at once.
        let mut places: hashbrown::HashMap<u64, usize> = self.slots.iter().map(|slot| slot.extra.id).zip(0..).collect();
        for new in slots {
            let place = *places.entry(new.extra.id).or_insert(self.slots.len());
            match self.slots.get_mut(place) {
                Some(slot) if slot.kind == Kind::Cut || new.kind == Kind::Lasting => slot.kind = new.kind,
                Some(_) => {}
                None => {
                    self.added.push(new.extra.row.clone());
                    self.slots.push(Slot { age: 0, ..new });
                }
            }
        }
        self.simplex.add_rows(&self.added[old..]);
    }

    /// The added rows that must stay.
    pub fn lasting_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows_of(Kind::Lasting)
    }

    /// The cuts that the LP has now.
    pub fn cuts(&self) -> impl Iterator<Item = &Row> {
        self.rows_of(Kind::Cut)
    }

    fn rows_of(&self, kind: Kind) -> impl Iterator<Item = &Row> {
        self.slots.iter().filter(move |slot| slot.kind == kind).map(|slot| &slot.extra.row)
    }

    pub(super) fn first_added(&self) -> usize {
        self.base.num_columns() + self.base.num_rows()
    }

    /// Counts one more solve against each added row that is slack.
    pub fn age_cuts(&mut self) {
        let first = self.first_added();
        for (k, slot) in self.slots.iter_mut().enumerate() {
            slot.age = if self.simplex.status(first + k) == BasisStatus::Basic { slot.age + 1 } else { 0 };
        }
    }

    /// Drops the cuts and delayed rows that have been slack for `age` solves, if there are at least `batch` of them.
    /// A delayed row is given longer, as it is dear to find again.
    pub fn drop_cuts(&mut self, age: u32, batch: usize) {
        let is_fresh = |(k, slot): (usize, &Slot)| {
            let life = match slot.kind {
                Kind::Cut => age,
                Kind::Delayed(_) => age + DELAYED_GRACE,
                Kind::Lasting => return true,
            };
            slot.age < life || self.simplex.status(self.first_added() + k) != BasisStatus::Basic
        };
        let keep: Vec<bool> = self.slots.iter().enumerate().map(is_fresh).collect();
        if keep.iter().filter(|&&kept| !kept).count() >= batch.max(1) {
            self.retain(&keep);
        }
    }

    /// Drops every cut, tight or not.
    pub fn drop_all_cuts(&mut self) {
        self.retain(&self.slots.iter().map(|slot| slot.kind != Kind::Cut).collect::<Vec<_>>());
    }

    /// Drops all but the first `count` added rows.
    pub fn truncate(&mut self, count: usize) {
        if self.slots.len() > count {
            self.retain(&(0..self.slots.len()).map(|k| k < count).collect::<Vec<_>>());
        }
    }

    /// Keeps the added rows whose flags are true.
    fn retain(&mut self, keep: &[bool]) {
        self.simplex.retain_rows(&[&vec![true; self.base.num_rows()], keep].concat());
        let mut flags = keep.iter().cycle();
        self.slots.retain(|_| flags.next() == Some(&true));
        self.added.retain(|_| flags.next() == Some(&true));
    }
}
