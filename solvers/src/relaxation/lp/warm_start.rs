//! The bases that open nodes keep.

use orthant_core::solver::{Basis, BasisStatus};

use super::Relaxation;
use super::added::{Kind, Slot};
use crate::relaxation::Mip;

const STATUSES: [BasisStatus; 4] = [BasisStatus::Basic, BasisStatus::AtLower, BasisStatus::AtUpper, BasisStatus::Free];

/// A basis that outlives changes to the set of cuts: two bits for each fixed variable, and the cuts that were tight.
pub(crate) struct WarmStart {
    packed: Box<[u8]>,
    tight: Box<[(Slot, BasisStatus)]>,
}

impl WarmStart {
    pub fn bytes(&self) -> usize {
        self.packed.len() + size_of_val(&*self.tight)
    }
}

impl Relaxation {
    /// The basis in the problem's own columns and rows. It has too many basic variables if other rows are tight.
    pub fn basis(&self) -> Basis {
        let Basis { columns, rows: own } = self.simplex.basis();
        let status = |place: &Option<u32>| place.map_or(BasisStatus::Basic, |place| own[place as usize]);
        let mut rows: Vec<BasisStatus> = self.delayed.places.iter().map(status).collect();
        for (slot, &status) in self.slots.iter().zip(&own[self.base.num_rows()..]) {
            if let Kind::Delayed(i) = slot.kind {
                rows[i as usize] = status;
            }
        }
        Basis { columns, rows }
    }

    /// Starts from a basis in the problem's own columns and rows, adding the delayed rows that are tight in it.
    pub fn set_basis(&mut self, basis: &Basis, mip: &Mip) {
        let statuses = || basis.rows.iter().zip(&self.delayed.places);
        let is_missing =
            |(&status, place): (&BasisStatus, &Option<u32>)| place.is_none() && status != BasisStatus::Basic;
        let mut rows: Vec<BasisStatus> = statuses().filter_map(|(&status, place)| place.map(|_| status)).collect();
        self.add_delayed(statuses().zip(0..).filter_map(|(row, i)| is_missing(row).then_some(i)).collect(), mip);
        rows.resize(self.base.num_rows(), BasisStatus::Basic);
        rows.extend(self.slots.iter().map(|slot| match slot.kind {
            Kind::Delayed(i) => basis.rows[i as usize],
            Kind::Cut | Kind::Lasting => BasisStatus::Basic,
        }));
        self.simplex.set_basis(&Basis { columns: basis.columns.clone(), rows });
    }

    pub fn warm_start(&mut self) -> WarmStart {
        let first = self.first_added();
        let mut packed = vec![0; first.div_ceil(4)];
        for variable in 0..first {
            packed[variable / 4] |= (self.simplex.status(variable) as u8) << (2 * (variable % 4));
        }
        self.work += first as u64;
        let statuses = self.slots.iter().enumerate().map(|(k, slot)| (slot, self.simplex.status(first + k)));
        let tight = statuses.filter(|entry| entry.1 != BasisStatus::Basic);
        WarmStart { packed: packed.into(), tight: tight.map(|(slot, status)| (slot.clone(), status)).collect() }
    }

    /// Returns to a stored basis, bringing back the cuts that it rests on.
    pub fn start_from(&mut self, start: &WarmStart) {
        let (columns, first) = (self.base.num_columns(), self.first_added());
        let status = |variable: usize| STATUSES[usize::from(start.packed[variable / 4] >> (2 * (variable % 4)) & 3)];
        let mut basis =
            Basis { columns: (0..columns).map(status).collect(), rows: (columns..first).map(status).collect() };
        let mut tight: hashbrown::HashMap<u64, BasisStatus> =
            start.tight.iter().map(|(slot, status)| (slot.extra.id, *status)).collect();
        basis.rows.extend(self.slots.iter().map(|slot| tight.remove(&slot.extra.id).unwrap_or(BasisStatus::Basic)));
        let missing = start.tight.iter().filter(|(slot, _)| tight.contains_key(&slot.extra.id));
        basis.rows.extend(missing.clone().map(|entry| entry.1));
        self.add_slots(missing.map(|entry| entry.0.clone()));
        self.simplex.set_basis(&basis);
        self.work += 2 * first as u64;
    }
}
