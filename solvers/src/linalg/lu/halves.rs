//! Half solves, for a pivot that needs only its row or only its column.
//!
//! An update takes the entering column before the solve with `U`, and the leaving row of `U⁻¹`. Their inner product is
//! the pivot, so the half that is left out is not needed to check it either.

use super::sweep::{descend, mark};
use super::{Entry, Lu, Workspace};

impl Lu {
    /// Stands in for [`ftran_entering`](Self::ftran_entering) of the loaded column, and returns its entry at the
    /// position of the last [`btran_unit`](Self::btran_unit).
    pub(crate) fn prepare_entering(&mut self, workspace: &mut Workspace) -> f64 {
        self.forward_to_upper::<1, true>(true, workspace);
        let pivot = workspace.row_of_inverse.iter().map(|z| z.value * workspace.values[z.at()]).sum();
        self.clear(workspace);
        pivot
    }

    /// Stands in for [`btran_unit`](Self::btran_unit), and returns the entry at `position` of the last entering column.
    pub(crate) fn prepare_leaving(&mut self, position: usize, workspace: &mut Workspace) -> f64 {
        let slot = self.slot_of_position[position] as usize;
        workspace.values[slot] = 1.0;
        mark(&mut workspace.marks, slot);
        let mut row = std::mem::take(&mut workspace.row_of_inverse);
        row.clear();
        self.backward_through_upper::<true>(slot, |slot, z| row.push(Entry::new(slot, z)), workspace);
        workspace.row_of_inverse = row;
        let pivot = workspace.spike.iter().map(|entry| entry.value * workspace.values[entry.at()]).sum();
        self.clear(workspace);
        pivot
    }

    fn clear(&self, workspace: &mut Workspace) {
        descend::<true>(self.num_slots(), &mut workspace.marks, |slot, _| workspace.values[slot] = 0.0);
        workspace.work += (self.num_slots() / 32 + workspace.spike.len() + workspace.row_of_inverse.len()) as u64;
    }
}
