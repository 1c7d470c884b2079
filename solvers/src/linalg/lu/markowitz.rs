//! Gaussian elimination of the nucleus, by Markowitz's rule with threshold pivoting.
//!
//! The active submatrix is held by column with values and by row as a pattern; both always list the same entries.

use super::active::{Buckets, Pool};
use super::dense::DenseBlock;
use super::factorize::{Order, Pivoting};
use super::{Entry, Lists, TINY};

/// Lines searched once a pivot is known. Looking further saves little fill.
const SEARCHED_LINES: usize = 4;

/// The share of nonzeros from which the rest is eliminated as a dense block.
const DENSE: f64 = 0.5;

/// A block of no more rows than this is not worth copying.
const LEAST_DENSE: usize = 8;

/// The entries of a column that are passed over in the time that it takes to look one up.
const LOOK_UP: usize = 4;

const UNKNOWN: f64 = -1.0;

#[derive(Clone, Copy)]
struct Candidate {
    row: usize,
    column: usize,
    /// The most fill that it can cause.
    fill: usize,
    /// Its share of its column's largest entry.
    share: f64,
}

impl Candidate {
    fn challenge(self, best: &mut Option<Self>) {
        if best.is_none_or(|best| self.fill < best.fill || self.fill == best.fill && self.share > best.share) {
            *best = Some(self);
        }
    }
}

/// What singletons leave of a basis, with rows and columns numbered afresh.
#[derive(Clone, Default)]
pub(super) struct Nucleus {
    /// The multipliers of each step.
    pub lower: Lists,
    /// The pivot row of each step, without the pivot.
    pub upper: Lists,
    outer_row: Vec<u32>,
    inner_row: Vec<u32>,
    position: Vec<u32>,
    columns: Pool<Entry>,
    rows: Pool<u32>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// Each column's largest entry, or `UNKNOWN`. For a long column it may be too large.
    largest: Vec<f64>,
    num_entries: usize,
    /// For each row, its multiplier in the current step, and the last column update that met it.
    multipliers: Vec<(f64, u32)>,
    stamp: u32,
    dense: DenseBlock,
    work: usize,
}

impl Nucleus {
    /// Begins a nucleus of the given `(row, number of entries)` out of `all_rows`.
    pub(super) fn start(&mut self, all_rows: usize, rows: impl Iterator<Item = (usize, u32)>) {
        self.inner_row.resize(all_rows, 0);
        self.outer_row.clear();
        self.position.clear();
        self.columns.clear();
        self.rows.clear();
        self.num_entries = 0;
        for (row, count) in rows {
            self.inner_row[row] = self.outer_row.len() as u32;
            self.outer_row.push(row as u32);
            self.rows.add_line(std::iter::empty(), count + 4);
        }
    }

    pub(super) fn add_column<'a>(&mut self, position: u32, entries: impl Iterator<Item = &'a Entry>) {
        let column = self.position.len();
        self.position.push(position);
        self.columns.add_line(entries.map(|entry| Entry { index: self.inner_row[entry.at()], ..*entry }), 4);
        self.columns.get(column).iter().for_each(|entry| self.rows.push(entry.at(), column as u32));
        self.num_entries += self.columns.len(column);
    }

    /// Pivots until nothing acceptable is left, and returns the work done.
    pub(super) fn eliminate(&mut self, pivoting: Pivoting, order: &mut Order) -> u64 {
        let (rows, columns) = (self.outer_row.len(), self.position.len());
        self.columns.index_long_lines(rows);
        self.rows.index_long_lines(columns);
        self.lower.reset(0);
        self.upper.reset(0);
        self.column_buckets.reset(columns, rows.max(columns));
        self.row_buckets.reset(rows, rows.max(columns));
        (0..columns).for_each(|column| self.column_buckets.insert(column, self.columns.len(column)));
        (0..rows).for_each(|row| self.row_buckets.insert(row, self.rows.len(row)));
        self.largest.clear();
        self.largest.resize(columns, UNKNOWN);
        self.multipliers.clear();
        self.multipliers.resize(rows, (0.0, 0));
        self.stamp = 0;
        self.work = 8 * self.num_entries;

        for step in 0..rows.min(columns) {
            if self.num_entries as f64 > DENSE * (rows - step) as f64 * (columns - step) as f64
                && rows - step > LEAST_DENSE
            {
                self.finish_dense(pivoting, order);
                break;
            }
            let Some(Candidate { row, column, .. }) = self.search(pivoting) else { break };
            let pivot = self.pivot(row, column);
            order.push(self.outer_row[row] as usize, self.position[column] as usize, pivot);
        }
        self.work as u64
    }

    /// Renumbers `lower` by slot, and `upper` by step, where step 0 has the slot `first`.
    pub(super) fn renumber(&mut self, slot_of_row: &[u32], slot_of_position: &[u32], first: u32) {
        self.lower.entries.iter_mut().for_each(|entry| entry.index = slot_of_row[self.outer_row[entry.at()] as usize]);
        for entry in &mut self.upper.entries {
            entry.index = slot_of_position[self.position[entry.at()] as usize] - first;
        }
    }

    #[inline]
    fn largest_in(largest: &mut [f64], columns: &Pool<Entry>, column: usize) -> f64 {
        if largest[column] == UNKNOWN {
            let sizes = columns.get(column).iter().map(|entry| entry.value.abs());
            largest[column] = sizes.fold(0.0, |most, size| if size > most { size } else { most });
        }
        largest[column]
    }

    fn search(&mut self, pivoting: Pivoting) -> Option<Candidate> {
        let (mut best, mut searched) = (None::<Candidate>, 0);
        let acceptable = |size: f64, largest: f64| size >= pivoting.threshold * largest && size >= pivoting.smallest;
        for count in 1..=self.outer_row.len().max(self.position.len()) {
            let mut next = self.column_buckets.first(count);
            while let Some(column) = next {
                next = self.column_buckets.after(column);
                if self.columns.is_long(column) {
                    self.largest[column] = UNKNOWN;
                }
                let largest = Self::largest_in(&mut self.largest, &self.columns, column);
                if largest < pivoting.smallest {
                    self.drop_column(column);
                    continue;
                }
                for entry in self.columns.get(column).iter().filter(|entry| acceptable(entry.value.abs(), largest)) {
                    let fill = (count - 1) * (self.rows.len(entry.at()) - 1);
                    Candidate { row: entry.at(), column, fill, share: entry.value.abs() / largest }
                        .challenge(&mut best);
                }
                searched += 1;
                self.work += 3 * count + 10;
                if best.is_some_and(|best| searched >= SEARCHED_LINES || best.fill <= (count - 1) * (count - 1)) {
                    return best;
                }
            }
            let mut next = self.row_buckets.first(count);
            while let Some(row) = next {
                next = self.row_buckets.after(row);
                for column in self.rows.get(row).iter().map(|&column| column as usize) {
                    let fill = (count - 1) * (self.columns.len(column) - 1);
                    if best.is_none_or(|best| fill < best.fill) {
                        let largest = Self::largest_in(&mut self.largest, &self.columns, column);
                        let place = self.columns.find(column, row);
                        let size = place.map_or(0.0, |place| self.columns.get(column)[place].value.abs());
                        self.work += self.columns.search_length(column) + 10;
                        if acceptable(size, largest) {
                            Candidate { row, column, fill, share: size / largest }.challenge(&mut best);
                        }
                    }
                }
                searched += 1;
                if best.is_some_and(|best| searched >= SEARCHED_LINES || best.fill <= count * (count - 1)) {
                    return best;
                }
                if best.is_none() {
                    // Set it aside, or every later search would reject it again. Its next change brings it back.
                    self.row_buckets.remove(row);
                    self.row_buckets.insert(row, 0);
                }
            }
        }
        best
    }

    /// Takes a column out of the active submatrix.
    fn drop_column(&mut self, column: usize) {
        for entry in self.columns.get(column) {
            self.rows.take(entry.at(), column);
            self.row_buckets.remove(entry.at());
            self.row_buckets.insert(entry.at(), self.rows.len(entry.at()));
        }
        self.num_entries -= self.columns.len(column);
        self.columns.empty(column);
        self.column_buckets.remove(column);
    }

    /// One step of elimination; returns the pivot.
    fn pivot(&mut self, row: usize, column: usize) -> f64 {
        let pivot = self.columns.take(column, row).value;
        self.rows.take(row, column);
        self.column_buckets.remove(column);
        self.row_buckets.remove(row);
        self.num_entries -= 1 + self.columns.len(column) + self.rows.len(row);

        let first = self.lower.entries.len();
        for entry in self.columns.get(column) {
            self.rows.take(entry.at(), column);
            self.work += self.rows.search_length(entry.at()) / 2 + 15;
            if entry.value.abs() > TINY * pivot.abs().min(1.0) {
                self.multipliers[entry.at()].0 = entry.value / pivot;
                self.lower.entries.push(Entry::new(entry.at(), entry.value / pivot));
            }
        }
        self.lower.close();

        for k in 0..self.rows.len(row) {
            let other = self.rows.get(row)[k] as usize;
            let value = self.columns.take(other, row).value;
            self.work += self.columns.search_length(other) / 2 + 20;
            if value.abs() > TINY {
                self.upper.entries.push(Entry::new(other, value));
                self.update_column(other, value, first);
            }
            if !self.columns.is_long(other) {
                self.largest[other] = UNKNOWN;
            }
            self.column_buckets.remove(other);
            self.column_buckets.insert(other, self.columns.len(other));
        }
        self.upper.close();

        for entry in self.columns.get(column) {
            self.multipliers[entry.at()].0 = 0.0;
            self.row_buckets.remove(entry.at());
            self.row_buckets.insert(entry.at(), self.rows.len(entry.at()));
        }
        self.columns.empty(column);
        self.rows.empty(row);
        pivot
    }

    /// Subtracts `value` times the multipliers, which begin at `first` in `lower`, from `column`.
    #[inline]
    fn update_column(&mut self, column: usize, value: f64, first: usize) {
        let multipliers = &self.lower.entries[first..];
        if multipliers.is_empty() {
            return;
        }
        if self.columns.is_long(column) && LOOK_UP * multipliers.len() < self.columns.len(column) {
            return self.update_long_column(column, value, first);
        }
        self.largest[column] = UNKNOWN;
        self.stamp += 1;
        for entry in self.columns.get_mut(column) {
            let (multiplier, stamp) = &mut self.multipliers[entry.at()];
            entry.value -= value * *multiplier;
            *stamp = self.stamp;
        }
        for multiplier in multipliers.iter().filter(|entry| self.multipliers[entry.at()].1 != self.stamp) {
            self.columns.push(column, Entry::new(multiplier.at(), -value * multiplier.value));
            self.rows.push(multiplier.at(), column as u32);
            self.num_entries += 1;
        }
        self.work += self.columns.len(column) + 2 * multipliers.len();
    }

    /// The same, without a pass over the column.
    fn update_long_column(&mut self, column: usize, value: f64, first: usize) {
        for multiplier in &self.lower.entries[first..] {
            let place = self.columns.find(column, multiplier.at()).unwrap_or_else(|| {
                self.columns.push(column, Entry::new(multiplier.at(), 0.0));
                self.rows.push(multiplier.at(), column as u32);
                self.num_entries += 1;
                self.columns.len(column) - 1
            });
            let entry = &mut self.columns.get_mut(column)[place];
            entry.value -= value * multiplier.value;
            if self.largest[column] != UNKNOWN {
                self.largest[column] = self.largest[column].max(entry.value.abs());
            }
            self.work += LOOK_UP;
        }
    }

    fn finish_dense(&mut self, pivoting: Pivoting, order: &mut Order) {
        let rows = (0..self.outer_row.len()).filter(|&row| self.rows.len(row) > 0);
        let columns = (0..self.position.len()).filter(|&column| self.columns.len(column) > 0);
        self.dense.load(rows, columns, &self.columns, self.outer_row.len());
        self.work += crate::linalg::vectorized(
            #[inline(always)]
            || {
                self.dense.eliminate(pivoting, &mut self.lower, &mut self.upper, |row, column, pivot| {
                    order.push(self.outer_row[row] as usize, self.position[column] as usize, pivot);
                })
            },
        );
    }
}
