//! A sparse LU factorisation of a simplex basis, kept current by Forrest–Tomlin updates.
//!
//! Pivots are numbered by *slot*, in elimination order, so `L` and `U` are literally triangular. An update retires one
//! slot and appends another: the invariant is `Rₖ ⋯ R₁ L⁻¹ B = U` on the live slots. A retired slot has a zero inverse
//! pivot, which silences the stale entries that point at it, so nothing is ever deleted.

mod active;
mod dense;
mod factorize;
#[cfg(any(feature = "ipm", test))]
mod halves;
mod markowitz;
mod solve;
mod sweep;

pub(crate) use factorize::{Deficiency, Factorizer, Pivoting};
pub(crate) use solve::{Solved, Workspace};

use super::{Entry, Lists, clone_in_place};

const NONE: u32 = u32::MAX;

/// Computed entries below this are rounding noise; keeping them would only spread fill.
const TINY: f64 = 1e-14;

/// Errors grow with every update, however cheap the updates are.
const MOST_UPDATES: usize = 1500;

/// An entry of an appended column of `U`, chained to the others of its row.
#[derive(Clone, Copy)]
struct Link {
    value: f64,
    slot: u32,
    next: u32,
}

/// The factors of a basis whose columns are numbered by position.
#[derive(Default)]
pub(crate) struct Lu {
    slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    slot_of_position: Vec<u32>,
    position_of_slot: Vec<u32>,
    inverse_pivot: Vec<f64>,
    /// Slots before this one have an empty column in `L`.
    first_lower: usize,
    lower_columns: Lists,
    lower_rows: Lists,
    upper_columns: Lists,
    /// The rows of `U` as factorised; entries of appended columns are chained from `first_link`.
    upper_rows: Lists,
    first_link: Vec<u32>,
    links: Vec<Link>,
    /// For each update, the combination of rows that makes the appended slot's row, the retired slot first.
    etas: Lists,
    /// What factorising cost.
    factor_work: u64,
    /// What the updates have added to the solves since.
    update_work: u64,
}
clone_in_place!(Lu {
    slot_of_row,
    row_of_slot,
    slot_of_position,
    position_of_slot,
    inverse_pivot,
    first_lower,
    lower_columns,
    lower_rows,
    upper_columns,
    upper_rows,
    first_link,
    links,
    etas,
    factor_work,
    update_work,
});

impl Lu {
    fn num_rows(&self) -> usize {
        self.slot_of_row.len()
    }

    fn num_slots(&self) -> usize {
        self.inverse_pivot.len()
    }

    /// The updates since the last factorisation.
    pub(crate) fn num_updates(&self) -> usize {
        self.num_slots() - self.num_rows()
    }

    /// Whether the updates have cost as much as a new factorisation and `other_work` would. With costs that grow
    /// linearly, that is when the average iteration is cheapest.
    pub(crate) fn is_due(&self, other_work: u64) -> bool {
        self.update_work > self.factor_work + other_work || self.num_updates() >= MOST_UPDATES
    }

    /// Replaces the column at `position`, where the new column's transform has the entry `pivot`.
    ///
    /// The last [`btran_unit`](Self::btran_unit) must have been of that position, and the last
    /// [`ftran_entering`](Self::ftran_entering) of that column.
    pub(crate) fn update(&mut self, position: usize, pivot: f64, workspace: &mut Workspace) {
        let (retired, appended) = (self.slot_of_position[position], self.num_slots() as u32);
        let old_pivot = 1.0 / std::mem::take(&mut self.inverse_pivot[retired as usize]);

        self.etas.entries.extend(workspace.row_of_inverse.iter().map(|z| Entry::new(z.at(), z.value * old_pivot)));
        self.etas.close();
        for &entry in workspace.spike.iter().filter(|entry| entry.index != retired) {
            self.upper_columns.entries.push(entry);
            let next = std::mem::replace(&mut self.first_link[entry.at()], self.links.len() as u32);
            self.links.push(Link { value: entry.value, slot: appended, next });
        }
        self.upper_columns.close();
        self.upper_rows.close();
        self.first_link.push(NONE);
        self.inverse_pivot.push(1.0 / (old_pivot * pivot));
        self.position_of_slot.push(position as u32);
        self.slot_of_position[position] = appended;
        workspace.fit(self);
    }
}
