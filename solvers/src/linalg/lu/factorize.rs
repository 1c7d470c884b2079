//! Factorising a basis: logical columns, then column and row singletons, which need no arithmetic, then the nucleus.

use super::markowitz::Nucleus;
use super::{Entry, Lists, Lu, NONE, Workspace};

/// What a pivot must satisfy.
#[derive(Clone, Copy)]
pub(crate) struct Pivoting {
    /// Its least share of the largest entry in its column.
    pub threshold: f64,
    /// Its least size; a column with nothing larger left counts as dependent.
    pub smallest: f64,
}

/// Why the given columns are not a basis. Dropping the positions and adding the rows' logical columns makes one.
pub(crate) struct Deficiency {
    /// The positions of the columns that found no pivot, ascending.
    pub positions: Vec<usize>,
    /// The rows that found no pivot.
    pub rows: Vec<usize>,
}

/// The pivots chosen so far.
pub(super) struct Order<'a>(&'a mut Lu);

impl Order<'_> {
    /// Gives the next slot to a pivot.
    #[inline]
    pub(super) fn push(&mut self, row: usize, position: usize, pivot: f64) {
        let slot = self.0.row_of_slot.len() as u32;
        self.0.slot_of_row[row] = slot;
        self.0.slot_of_position[position] = slot;
        self.0.row_of_slot.push(row as u32);
        self.0.position_of_slot.push(position as u32);
        self.0.inverse_pivot.push(1.0 / pivot);
    }

    #[inline]
    fn row_is_open(&self, row: usize) -> bool {
        self.0.slot_of_row[row] == NONE
    }

    #[inline]
    fn position_is_open(&self, position: usize) -> bool {
        self.0.slot_of_position[position] == NONE
    }
}

/// How many entries a line has among the open lines that cross it, and their indices combined by XOR, which is the
/// index itself once only one is left.
#[derive(Clone, Copy, Default)]
struct Tally {
    count: u32,
    indices: u32,
}

impl Tally {
    /// Removes `index` and says whether one entry is left.
    #[inline]
    fn remove(&mut self, index: usize) -> bool {
        self.count -= 1;
        self.indices ^= index as u32;
        self.count == 1
    }
}

/// Scratch space for factorising.
#[derive(Clone, Default)]
pub(crate) struct Factorizer {
    /// The positions of the structural columns.
    structurals: Vec<u32>,
    /// Those columns, without the rows that logical columns cover, and their transpose.
    columns: Lists,
    rows: Lists,
    tallies: Vec<Tally>,
    singletons: Vec<u32>,
    nucleus: Nucleus,
    nucleus_upper: Lists,
}

impl Factorizer {
    /// Factorises the columns `basic` of `matrix`, whose last `rows` columns are `−I`. There may be any number of
    /// them; `lu` is usable only after `Ok`.
    pub(crate) fn factorize(
        &mut self,
        matrix: &Lists,
        rows: usize,
        basic: &[u32],
        pivoting: Pivoting,
        lu: &mut Lu,
        workspace: &mut Workspace,
    ) -> Result<(), Deficiency> {
        for (slots, len) in [(&mut lu.slot_of_row, rows), (&mut lu.slot_of_position, basic.len())] {
            slots.clear();
            slots.resize(len, NONE);
        }
        lu.row_of_slot.clear();
        lu.position_of_slot.clear();
        lu.inverse_pivot.clear();

        self.take_logicals(matrix, rows, basic, &mut Order(lu));
        let first_structural = lu.num_slots();
        self.take_column_singletons(pivoting, &mut Order(lu));
        lu.first_lower = lu.num_slots();
        self.take_row_singletons(pivoting, &mut Order(lu));
        let first_nucleus = lu.num_slots();
        self.load_nucleus(&Order(lu));
        let nucleus_work = self.nucleus.eliminate(pivoting, &mut Order(lu));

        if lu.num_slots() < rows.max(basic.len()) {
            let open = |slots: &[u32]| (0..slots.len()).filter(|&k| slots[k] == NONE).collect();
            return Err(Deficiency { positions: open(&lu.slot_of_position), rows: open(&lu.slot_of_row) });
        }
        self.assemble(matrix, basic, first_structural, first_nucleus, lu);
        let entries = lu.lower_columns.entries.len() + lu.upper_columns.entries.len();
        lu.factor_work = (200 + 6 * rows + 40 * self.structurals.len() + 6 * entries) as u64 + nucleus_work;
        lu.update_work = 0;
        workspace.work += lu.factor_work;
        workspace.fit(lu);
        Ok(())
    }

    fn take_logicals(&mut self, matrix: &Lists, rows: usize, basic: &[u32], order: &mut Order) {
        let first_logical = matrix.len() - rows;
        self.structurals.clear();
        for (position, &variable) in basic.iter().enumerate() {
            match (variable as usize).checked_sub(first_logical) {
                Some(row) => order.push(row, position, -1.0),
                None => self.structurals.push(position as u32),
            }
        }
        self.columns.reset(0);
        for &position in &self.structurals {
            let column = matrix.get(basic[position as usize] as usize);
            self.columns.entries.extend(column.iter().filter(|entry| order.row_is_open(entry.at())));
            self.columns.close();
        }
        self.rows.transpose(&self.columns, 0, rows);
    }

    fn take_column_singletons(&mut self, pivoting: Pivoting, order: &mut Order) {
        self.tallies.clear();
        self.singletons.clear();
        for k in 0..self.structurals.len() {
            let column = self.columns.get(k);
            self.tallies.push(Tally {
                count: column.len() as u32,
                indices: column.iter().fold(0, |all, entry| all ^ entry.index),
            });
            if column.len() == 1 {
                self.singletons.push(k as u32);
            }
        }
        let mut next = 0;
        while let Some(&k) = self.singletons.get(next) {
            next += 1;
            let Tally { count: 1, indices: row } = self.tallies[k as usize] else { continue };
            let pivot = value_at(self.columns.get(k as usize), row);
            if pivot.abs() >= pivoting.smallest {
                order.push(row as usize, self.structurals[k as usize] as usize, pivot);
                for entry in self.rows.get(row as usize) {
                    if self.tallies[entry.at()].remove(row as usize) {
                        self.singletons.push(entry.index);
                    }
                }
            }
        }
    }

    /// No open row has an entry in a column taken before this, so each starts with all its entries.
    fn take_row_singletons(&mut self, pivoting: Pivoting, order: &mut Order) {
        self.tallies.clear();
        self.tallies.resize(self.rows.len(), Tally::default());
        self.singletons.clear();
        for row in (0..self.rows.len()).filter(|&row| order.row_is_open(row)) {
            let line = self.rows.get(row);
            self.tallies[row] =
                Tally { count: line.len() as u32, indices: line.iter().fold(0, |all, entry| all ^ entry.index) };
            if line.len() == 1 {
                self.singletons.push(row as u32);
            }
        }
        let mut next = 0;
        while let Some(&row) = self.singletons.get(next) {
            next += 1;
            let Tally { count: 1, indices: k } = self.tallies[row as usize] else { continue };
            let column = self.columns.get(k as usize);
            let pivot = value_at(column, row);
            if pivot.abs() >= pivoting.smallest {
                order.push(row as usize, self.structurals[k as usize] as usize, pivot);
                for entry in column.iter().filter(|entry| order.row_is_open(entry.at())) {
                    if self.tallies[entry.at()].remove(k as usize) {
                        self.singletons.push(entry.index);
                    }
                }
            }
        }
    }

    fn load_nucleus(&mut self, order: &Order) {
        let open_rows = (0..self.rows.len()).filter(|&row| order.row_is_open(row));
        self.nucleus.start(self.rows.len(), open_rows.map(|row| (row, self.tallies[row].count)));
        for (k, &position) in self.structurals.iter().enumerate() {
            if order.position_is_open(position as usize) {
                let entries = self.columns.get(k).iter().filter(|entry| order.row_is_open(entry.at()));
                self.nucleus.add_column(position, entries);
            }
        }
    }

    /// Writes `L` and `U` by slot, each by column and by row.
    fn assemble(&mut self, matrix: &Lists, basic: &[u32], first_structural: usize, first_nucleus: usize, lu: &mut Lu) {
        let rows = lu.num_rows();
        self.nucleus.renumber(&lu.slot_of_row, &lu.slot_of_position, first_nucleus as u32);
        self.nucleus_upper.transpose(&self.nucleus.upper, 0, rows - first_nucleus);
        lu.lower_columns.reset(first_structural);
        lu.upper_columns.reset(first_structural);
        for slot in first_structural..rows {
            let column = matrix.get(basic[lu.position_of_slot[slot] as usize] as usize);
            let by_slot = column.iter().map(|entry| Entry { index: lu.slot_of_row[entry.at()], ..*entry });
            lu.upper_columns.entries.extend(by_slot.clone().filter(|entry| entry.at() < slot.min(first_nucleus)));
            if let Some(step) = slot.checked_sub(first_nucleus) {
                let computed = self.nucleus_upper.get(step).iter();
                lu.upper_columns
                    .entries
                    .extend(computed.map(|entry| Entry::new(first_nucleus + entry.at(), entry.value)));
                lu.lower_columns.entries.extend_from_slice(self.nucleus.lower.get(step));
            } else if slot >= lu.first_lower {
                let below = by_slot.filter(|entry| entry.at() > slot);
                lu.lower_columns
                    .entries
                    .extend(below.map(|entry| Entry::new(entry.at(), entry.value * lu.inverse_pivot[slot])));
            }
            lu.upper_columns.close();
            lu.lower_columns.close();
        }
        lu.upper_rows.transpose(&lu.upper_columns, first_structural, rows);
        lu.lower_rows.transpose(&lu.lower_columns, lu.first_lower, rows);
        lu.first_link.clear();
        lu.first_link.resize(rows, NONE);
        lu.links.clear();
        lu.etas.reset(0);
    }
}

#[inline]
fn value_at(line: &[Entry], index: u32) -> f64 {
    line.iter().find(|entry| entry.index == index).map_or(0.0, |entry| entry.value)
}
