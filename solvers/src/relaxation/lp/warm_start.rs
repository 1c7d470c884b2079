//! The bases that open nodes keep.

use std::sync::Arc;

use orthant_core::solver::{Basis, BasisStatus};

use super::Relaxation;
use super::added::Extra;

const STATUSES: [BasisStatus; 4] = [BasisStatus::Basic, BasisStatus::AtLower, BasisStatus::AtUpper, BasisStatus::Free];

/// A basis that outlives changes to the set of cuts: two bits for each fixed variable, and the cuts that were tight.
pub(crate) struct WarmStart {
    packed: Box<[u8]>,
    tight: Box<[(Arc<Extra>, BasisStatus)]>,
}

impl WarmStart {
    pub fn bytes(&self) -> usize {
        self.packed.len() + size_of_val(&*self.tight)
    }
}

impl Relaxation {
    pub fn warm_start(&mut self) -> WarmStart {
        let first = self.first_added();
        let mut packed = vec![0; first.div_ceil(4)];
        for variable in 0..first {
            packed[variable / 4] |= (self.simplex.status(variable) as u8) << (2 * (variable % 4));
        }
        self.work += first as u64;
        let statuses = self.slots.iter().enumerate().map(|(k, slot)| (slot, self.simplex.status(first + k)));
        let tight = statuses.filter(|entry| entry.1 != BasisStatus::Basic);
        WarmStart { packed: packed.into(), tight: tight.map(|(slot, status)| (slot.extra.clone(), status)).collect() }
    }

    /// Returns to a stored basis, bringing back the cuts that it rests on.
    pub fn start_from(&mut self, start: &WarmStart) {
        let (columns, first) = (self.base.num_columns(), self.first_added());
        let status = |variable: usize| STATUSES[usize::from(start.packed[variable / 4] >> (2 * (variable % 4)) & 3)];
        let mut basis =
            Basis { columns: (0..columns).map(status).collect(), rows: (columns..first).map(status).collect() };
        let mut tight: hashbrown::HashMap<u64, BasisStatus> =
            start.tight.iter().map(|(extra, status)| (extra.id, *status)).collect();
        basis.rows.extend(self.slots.iter().map(|slot| tight.remove(&slot.extra.id).unwrap_or(BasisStatus::Basic)));
        let missing = start.tight.iter().filter(|(extra, _)| tight.contains_key(&extra.id));
        basis.rows.extend(missing.clone().map(|entry| entry.1));
        self.add_extras(missing.map(|entry| entry.0.clone()), false);
        self.simplex.set_basis(&basis);
        self.work += 2 * first as u64;
    }
}
