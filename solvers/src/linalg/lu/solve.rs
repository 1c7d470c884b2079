//! Solves with the factors: FTRAN (`B x = a`) and BTRAN (`Bᵀ y = c`).
//!
//! A sparse solve marks the nonzero slots in a bit set and visits them in slot order, so it costs the arithmetic plus
//! one word per 64 slots. FTRAN carries up to three right-hand sides in *lanes*, which share every index and branch.
//! The workspace is all zero between solves.

use super::sweep::{ascend, descend, dot, eliminate, mark, matters};
use super::{Entry, Lu, NONE, TINY};

const MOST_LANES: usize = 3;

/// Above this share of nonzeros in recent results, testing every slot is cheaper than marking them.
const DENSE: f64 = 0.35;

/// How many nonzeros of a result each one of the right side is expected to give.
const GROWTH: f64 = 3.0;

/// The weight of the last result in the running mean of densities.
const SMOOTHING: f64 = 0.1;

/// One position of an FTRAN's result; lanes that were not used are zero.
#[derive(Clone, Copy)]
pub(crate) struct Solved {
    pub position: usize,
    pub lanes: [f64; MOST_LANES],
}

/// Scratch space for solves, and what they leave for the next update.
#[derive(Clone, Default)]
pub(crate) struct Workspace {
    pub(super) values: Vec<f64>,
    pub(super) marks: Vec<u64>,
    /// The entering column before the solve with `U`.
    pub(super) spike: Vec<Entry>,
    /// The leaving slot's row of `U⁻¹`.
    pub(super) row_of_inverse: Vec<Entry>,
    ftran_density: f64,
    btran_density: f64,
    /// Entries touched by all solves and factorisations.
    pub work: u64,
}

impl Workspace {
    /// Makes room for solves with `lu`.
    pub(crate) fn fit(&mut self, lu: &Lu) {
        let words = lu.num_slots() / 64 + 1;
        if self.marks.len() < words {
            self.marks.resize(words, 0);
            self.values.resize(words * 64 * MOST_LANES, 0.0);
        }
    }
}

impl Lu {
    /// Adds `factor · column`, indexed by row, to one of the `N` right-hand sides of the next FTRAN.
    #[inline]
    pub(crate) fn load<const N: usize>(&self, lane: usize, column: &[Entry], factor: f64, workspace: &mut Workspace) {
        let values = workspace.values.as_chunks_mut::<N>().0;
        for entry in column {
            let slot = self.slot_of_row[entry.at()] as usize;
            values[slot][lane] += factor * entry.value;
            mark(&mut workspace.marks, slot);
        }
        workspace.work += column.len() as u64;
    }

    /// Solves for the single loaded right-hand side.
    pub(crate) fn ftran(&mut self, workspace: &mut Workspace, result: &mut Vec<Solved>) {
        let loaded: u32 = workspace.marks.iter().map(|bits| bits.count_ones()).sum();
        if workspace.ftran_density.max(GROWTH * f64::from(loaded) / self.num_slots() as f64) > DENSE {
            self.forward::<1, false>(false, workspace, result);
        } else {
            self.forward::<1, true>(false, workspace, result);
        }
    }

    /// Solves for `N` loaded right-hand sides, of which the first is a column that may enter the basis.
    pub(crate) fn ftran_entering<const N: usize>(&mut self, workspace: &mut Workspace, result: &mut Vec<Solved>) {
        if workspace.ftran_density > DENSE {
            self.forward::<N, false>(true, workspace, result);
        } else {
            self.forward::<N, true>(true, workspace, result);
        }
        workspace.ftran_density +=
            SMOOTHING * (result.len() as f64 / self.num_rows().max(1) as f64 - workspace.ftran_density);
    }

    /// The half of an FTRAN that comes before the solve with `U`.
    #[inline(always)]
    pub(super) fn forward_to_upper<const N: usize, const SPARSE: bool>(
        &mut self,
        entering: bool,
        workspace: &mut Workspace,
    ) {
        let (rows, slots) = (self.num_rows(), self.num_slots());
        let (values, marks) = (workspace.values.as_chunks_mut::<N>().0, &mut workspace.marks[..]);
        let mut work = 0;
        ascend::<SPARSE>(self.first_lower..rows, marks, |slot, marks| {
            let x = values[slot];
            if matters(x) {
                let column = self.lower_columns.get(slot);
                work += column.len() + 2;
                eliminate::<N, SPARSE>(column, x, values, marks);
            }
        });
        for appended in rows..slots {
            let eta = self.etas.get(appended - rows);
            let x = dot(eta, values);
            values[eta[0].at()] = [0.0; N];
            if !SPARSE || matters(x) {
                values[appended] = x;
                mark(marks, appended);
            }
        }
        if entering {
            let spike = &mut workspace.spike;
            spike.clear();
            ascend::<SPARSE>(0..slots, marks, |slot, _| {
                if values[slot][0].abs() > TINY {
                    spike.push(Entry::new(slot, values[slot][0]));
                }
            });
        }
        let appended_work = self.etas.entries.len() + 4 * (slots - rows);
        self.update_work += appended_work as u64;
        workspace.work += (work + appended_work) as u64;
    }

    fn forward<const N: usize, const SPARSE: bool>(
        &mut self,
        entering: bool,
        workspace: &mut Workspace,
        result: &mut Vec<Solved>,
    ) {
        self.forward_to_upper::<N, SPARSE>(entering, workspace);
        let (rows, slots) = (self.num_rows(), self.num_slots());
        let (values, marks) = (workspace.values.as_chunks_mut::<N>().0, &mut workspace.marks[..]);
        let (mut work, mut appended_work) = (0, 0);
        result.clear();
        descend::<SPARSE>(slots, marks, |slot, marks| {
            let inverse = self.inverse_pivot[slot];
            let x = std::mem::replace(&mut values[slot], [0.0; N]).map(|lane| lane * inverse);
            if matters(x) {
                let column = self.upper_columns.get(slot);
                *(if slot < rows { &mut work } else { &mut appended_work }) += column.len() + 4;
                eliminate::<N, SPARSE>(column, x, values, marks);
                let lanes = std::array::from_fn(|lane| if lane < N { x[lane] } else { 0.0 });
                result.push(Solved { position: self.position_of_slot[slot] as usize, lanes });
            }
        });
        self.update_work += appended_work as u64;
        workspace.work += (work + appended_work + if SPARSE { slots / 32 } else { slots }) as u64;
    }

    /// Row `position` of the inverse, indexed by row.
    pub(crate) fn btran_unit(&mut self, position: usize, workspace: &mut Workspace, result: &mut Vec<Entry>) {
        let slot = self.slot_of_position[position] as usize;
        workspace.values[slot] = 1.0;
        mark(&mut workspace.marks, slot);
        let mut row_of_inverse = std::mem::take(&mut workspace.row_of_inverse);
        row_of_inverse.clear();
        let keep = |slot, z| row_of_inverse.push(Entry::new(slot, z));
        if workspace.btran_density > DENSE {
            self.backward::<false>(slot, keep, workspace, result);
        } else {
            self.backward::<true>(slot, keep, workspace, result);
        }
        if row_of_inverse.is_empty() {
            // The pivot is so large that its inverse was dropped, but an update must still find it.
            row_of_inverse.push(Entry::new(slot, self.inverse_pivot[slot]));
        }
        workspace.row_of_inverse = row_of_inverse;
        workspace.btran_density += SMOOTHING * (result.len() as f64 / self.num_rows() as f64 - workspace.btran_density);
    }

    /// Solves for a right-hand side of `(position, value)`; the result is indexed by row.
    pub(crate) fn btran(
        &mut self,
        side: impl Iterator<Item = (usize, f64)>,
        workspace: &mut Workspace,
        result: &mut Vec<Entry>,
    ) {
        let mut count = 0;
        for (position, value) in side {
            let slot = self.slot_of_position[position] as usize;
            workspace.values[slot] = value;
            workspace.marks[slot / 64] |= u64::from(value != 0.0) << (slot % 64);
            count += usize::from(value != 0.0);
        }
        if workspace.btran_density.max(GROWTH * count as f64 / self.num_slots() as f64) > DENSE {
            self.backward::<false>(0, |_, _| {}, workspace, result);
        } else {
            self.backward::<true>(0, |_, _| {}, workspace, result);
        }
    }

    /// The solve with `Uᵀ`, whose nonzeros `keep` sees. No slot before `first` is loaded.
    #[inline(always)]
    pub(super) fn backward_through_upper<const SPARSE: bool>(
        &mut self,
        first: usize,
        mut keep: impl FnMut(usize, f64),
        workspace: &mut Workspace,
    ) {
        let (rows, slots) = (self.num_rows(), self.num_slots());
        let (values, marks) = (workspace.values.as_chunks_mut::<1>().0, &mut workspace.marks[..]);
        let (mut work, mut appended_work) = (0, 0);
        ascend::<SPARSE>(first..slots, marks, |slot, marks| {
            if !SPARSE && slot >= rows && self.inverse_pivot[slot] != 0.0 {
                // With most rows nonzero, reading the column in one sweep beats following the links.
                let column = self.upper_columns.get(slot);
                appended_work += column.len();
                values[slot][0] -= dot(column, values)[0];
            }
            let z = values[slot][0] * self.inverse_pivot[slot];
            if z.abs() > TINY {
                values[slot] = [z];
                keep(slot, z);
                let row = self.upper_rows.get(slot);
                work += row.len() + 4;
                eliminate::<1, SPARSE>(row, [z], values, marks);
                let mut next = if SPARSE { self.first_link[slot] } else { NONE };
                while let Some(link) = self.links.get(next as usize) {
                    values[link.slot as usize][0] -= link.value * z;
                    mark(marks, link.slot as usize);
                    next = link.next;
                    appended_work += 3;
                }
            } else {
                values[slot] = [0.0];
            }
        });
        self.update_work += appended_work as u64;
        workspace.work += (work + appended_work) as u64;
    }

    fn backward<const SPARSE: bool>(
        &mut self,
        first: usize,
        keep: impl FnMut(usize, f64),
        workspace: &mut Workspace,
        result: &mut Vec<Entry>,
    ) {
        self.backward_through_upper::<SPARSE>(first, keep, workspace);
        let (rows, slots) = (self.num_rows(), self.num_slots());
        let (values, marks) = (workspace.values.as_chunks_mut::<1>().0, &mut workspace.marks[..]);
        let (mut work, mut appended_work) = (0, slots - rows);
        for appended in (rows..slots).rev() {
            let [z] = std::mem::take(&mut values[appended]);
            if z.abs() > TINY {
                let eta = self.etas.get(appended - rows);
                appended_work += eta.len() + 4;
                eliminate::<1, SPARSE>(eta, [-z], values, marks);
            }
        }
        result.clear();
        descend::<SPARSE>(if SPARSE { slots } else { rows }, marks, |slot, marks| {
            let [y] = std::mem::take(&mut values[slot]);
            if y.abs() > TINY {
                let row = self.lower_rows.get(slot);
                work += row.len() + 2;
                eliminate::<1, SPARSE>(row, [y], values, marks);
                result.push(Entry::new(self.row_of_slot[slot] as usize, y));
            }
        });
        self.update_work += appended_work as u64;
        workspace.work += (work + appended_work + if SPARSE { slots / 32 } else { slots }) as u64;
    }
}
