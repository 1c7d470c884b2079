//! Which handles fit a model. A clone takes an id of its own, so that what is added to it and to the original
//! afterwards, under the same indices, cannot be mixed up.

use super::builder::{FOREIGN, missing_member};
use super::{Builder, Written};

/// What the index of a handle counts.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Column,
    Row,
    Condition,
    Named,
}

/// The models that one was cloned from, oldest first, each with its id and how many of each [`Kind`] it had then.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ancestors(Vec<(u32, [usize; 4])>);

impl Ancestors {
    /// The id in the handle with this index, for the model `id`.
    pub(super) fn issuer(&self, id: u32, kind: Kind, index: u32) -> u32 {
        self.0.iter().find(|(_, counts)| (index as usize) < counts[kind as usize]).map_or(id, |ancestor| ancestor.0)
    }

    /// The id in the fields of the model `id`.
    pub(super) fn root(&self, id: u32) -> u32 {
        self.0.first().map_or(id, |ancestor| ancestor.0)
    }
}

impl Written {
    /// Makes a clone a model of its own, which still takes the handles that exist now.
    pub fn branch_off(&mut self) {
        let counts = [self.num_columns(), self.num_rows(), self.conditions.len(), self.named.len()];
        if self.ancestors.0.last().is_none_or(|last| last.1 != counts) {
            self.ancestors.0.push((self.id, counts));
        }
        self.id = Builder::new(&[]).model().id;
    }

    /// Whether a handle with this index would have the id `model`.
    pub(super) fn issued(&self, kind: Kind, model: u32, index: u32) -> bool {
        model == self.ancestors.issuer(self.id, kind, index)
    }

    /// Accepts a handle of this model whose index is below `count`, or says what is wrong with it.
    pub(super) fn position(&self, kind: Kind, model: u32, index: u32, count: usize) -> Result<usize, String> {
        if self.issued(kind, model, index) && (index as usize) < count {
            return Ok(index as usize);
        }
        let missing = self.missing_keys.get(u32::MAX - index).filter(|_| model == self.ancestors.root(self.id));
        Err(missing.map_or_else(|| FOREIGN.into(), |member| missing_member(&member)))
    }
}
