//! The rows that follow the problem's own: lazy rows, which stay, and cuts, which age out.

use std::sync::Arc;

use orthant_core::problem::Row;
use orthant_core::solver::BasisStatus;

use super::Relaxation;

/// A row beyond the problem's, known by a hash of its content.
pub(super) struct Extra {
    pub id: u64,
    row: Row,
}

#[derive(Clone)]
pub(super) struct Slot {
    pub extra: Arc<Extra>,
    /// The solves since the row was last tight; `None` for a row that must stay.
    age: Option<u32>,
}

impl Relaxation {
    /// Adds the rows that the LP does not have yet. Unless they are `lasting`, they may age out.
    pub fn add_rows(&mut self, rows: impl IntoIterator<Item = Row>, lasting: bool) {
        let extras = rows.into_iter().map(|row| {
            let words = row.terms.iter().flat_map(|term| [u64::from(term.0), term.1.to_bits()]);
            Arc::new(Extra {
                id: crate::relaxation::hash(words.chain([row.lower.to_bits(), row.upper.to_bits()])),
                row,
            })
        });
        self.add_extras(extras, lasting);
    }

    pub(super) fn add_extras(&mut self, extras: impl Iterator<Item = Arc<Extra>>, lasting: bool) {
        let (old, mut extras) = (self.added.len(), extras.peekable());
        if extras.peek().is_none() {
            return;
        }
        // A callback or a quadratic objective can bring very many rows at once.
        let mut places: hashbrown::HashMap<u64, usize> = self.slots.iter().map(|slot| slot.extra.id).zip(0..).collect();
        for extra in extras {
            let place = *places.entry(extra.id).or_insert(self.slots.len());
            match self.slots.get_mut(place) {
                Some(slot) => slot.age = slot.age.filter(|_| !lasting),
                None => {
                    self.added.push(extra.row.clone());
                    self.slots.push(Slot { extra, age: (!lasting).then_some(0) });
                }
            }
        }
        if self.added.len() > old {
            self.simplex.add_rows(&self.added[old..]);
        }
    }

    /// The added rows that must stay.
    pub fn lasting_rows(&self) -> impl Iterator<Item = &Row> {
        self.slots.iter().filter(|slot| slot.age.is_none()).map(|slot| &slot.extra.row)
    }

    /// The added rows that may go.
    pub fn cuts(&self) -> impl Iterator<Item = &Row> {
        self.slots.iter().filter(|slot| slot.age.is_some()).map(|slot| &slot.extra.row)
    }

    pub(super) fn first_added(&self) -> usize {
        self.base.num_columns() + self.base.num_rows()
    }

    /// Counts one more solve against each cut that is slack.
    pub fn age_cuts(&mut self) {
        let first = self.first_added();
        for (k, slot) in self.slots.iter_mut().enumerate() {
            let slack = self.simplex.status(first + k) == BasisStatus::Basic;
            slot.age = slot.age.map(|age| if slack { age + 1 } else { 0 });
        }
    }

    /// Drops the cuts that have been slack for `age` solves, if there are at least `batch` of them.
    pub fn drop_cuts(&mut self, age: u32, batch: usize) {
        let (first, rows) = (self.first_added(), self.base.num_rows());
        let stale = |k: usize| self.slots[k].age >= Some(age) && self.simplex.status(first + k) == BasisStatus::Basic;
        if (0..self.slots.len()).filter(|&k| stale(k)).count() < batch.max(1) {
            return;
        }
        let keep: Vec<bool> = (0..rows + self.slots.len()).map(|i| i < rows || !stale(i - rows)).collect();
        self.retain(&keep);
    }

    /// Drops every cut, tight or not.
    pub fn drop_all_cuts(&mut self) {
        let lasting = self.slots.iter().map(|slot| slot.age.is_none());
        self.retain(&std::iter::repeat_n(true, self.base.num_rows()).chain(lasting).collect::<Vec<_>>());
    }

    fn retain(&mut self, keep: &[bool]) {
        let rows = self.base.num_rows();
        self.simplex.retain_rows(keep);
        let mut flags = keep[rows..].iter().cycle();
        self.slots.retain(|_| flags.next() == Some(&true));
        self.added.retain(|_| flags.next() == Some(&true));
    }
}
