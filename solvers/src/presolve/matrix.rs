//! A sparse matrix that is edited in place and read by row and by column.
//!
//! Each entry is stored in both views and knows its twin's offset, so removing one takes constant time. Lines are
//! contiguous, hold no zero and are in no particular order.

use orthant_core::problem::Lines;

use super::tolerance;

const ABSENT: u32 = u32::MAX;

/// The offset up to which a search is too short to be worth shortening.
const NEAR: u32 = 32;

/// A nonzero, seen from its row or from its column.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    index: u32,
    twin: u32,
    pub value: f64,
}

impl Entry {
    /// An entry that belongs to no matrix.
    pub fn new(index: usize, value: f64) -> Self {
        Self { index: index as u32, twin: 0, value }
    }

    /// The column of a row's entry, or the row of a column's.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The offset of a column's entry within its row, or of a row's within its column.
    pub fn twin(self) -> usize {
        self.twin as usize
    }
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: usize,
    len: u32,
    capacity: u32,
}

struct View {
    spans: Vec<Span>,
    entries: Vec<Entry>,
}

impl View {
    #[inline]
    fn line(&self, k: usize) -> &[Entry] {
        let span = self.spans[k];
        &self.entries[span.start..span.start + span.len as usize]
    }

    #[inline]
    fn at(&mut self, k: usize, offset: u32) -> &mut Entry {
        &mut self.entries[self.spans[k].start + offset as usize]
    }

    fn push(&mut self, k: usize, entry: Entry) {
        let span = &mut self.spans[k];
        if span.len == span.capacity {
            let start = self.entries.len();
            self.entries.extend_from_within(span.start..span.start + span.len as usize);
            (span.start, span.capacity) = (start, span.len + span.len / 2 + 3);
            self.entries.resize(start + span.capacity as usize, Entry::default());
        }
        self.entries[span.start + span.len as usize] = entry;
        span.len += 1;
    }

    /// Removes an entry from this view alone, moving the line's last one into its place.
    #[inline]
    fn remove(&mut self, k: usize, offset: u32, other: &mut View) {
        let span = &mut self.spans[k];
        span.len -= 1;
        if offset != span.len {
            let moved = self.entries[span.start + span.len as usize];
            self.entries[span.start + offset as usize] = moved;
            other.at(moved.index(), moved.twin).twin = offset;
        }
    }

    /// The entry of line `k` at `index` and its offset, with the entries read added to `work`. One that was far along
    /// moves halfway to the front, so that a long row and a long column that keep meeting soon find each other at once.
    fn seek(&mut self, k: usize, index: usize, other: &mut View, work: &mut usize) -> Option<(u32, Entry)> {
        let found = self.line(k).iter().position(|entry| entry.index() == index);
        *work += found.unwrap_or(self.line(k).len());
        let mut offset = found? as u32;
        if offset > NEAR {
            let start = self.spans[k].start;
            self.entries.swap(start + offset as usize, start + offset as usize / 2);
            for place in [offset, offset / 2] {
                let moved = *self.at(k, place);
                other.at(moved.index(), moved.twin).twin = place;
            }
            offset /= 2;
        }
        Some((offset, *self.at(k, offset)))
    }

    fn clear(&mut self, k: usize, other: &mut View) {
        for offset in 0..self.spans[k].len {
            let entry = *self.at(k, offset);
            other.remove(entry.index(), entry.twin, self);
        }
        self.spans[k].len = 0;
    }
}

/// The matrix under reduction.
pub struct Matrix {
    rows: View,
    columns: View,
    entries: usize,
    /// By column, an offset in the row being scanned; all `ABSENT` between calls.
    offsets: Vec<u32>,
}

impl Matrix {
    /// A copy of `lines`, which are rows or else columns and have `width` positions each.
    pub fn new(lines: Lines<'_>, width: usize, are_rows: bool) -> Self {
        let entries = lines.indices.len();
        let room = entries + entries / 2 + 16;
        let mut across = View { spans: vec![Span::default(); width], entries: Vec::with_capacity(room) };
        across.entries.resize(entries, Entry::default());
        lines.indices.iter().for_each(|&index| across.spans[index as usize].capacity += 1);
        let mut start = 0;
        for span in &mut across.spans {
            span.start = start;
            start += span.capacity as usize;
        }
        let mut along = View { spans: Vec::with_capacity(lines.starts.len()), entries: Vec::with_capacity(room) };
        for (k, line) in lines.iter().enumerate() {
            let len = line.len() as u32;
            along.spans.push(Span { start: along.entries.len(), len, capacity: len });
            along.entries.extend(line.iter().enumerate().map(|(offset, (index, value))| {
                let span = &mut across.spans[index];
                across.entries[span.start + span.len as usize] = Entry { index: k as u32, twin: offset as u32, value };
                span.len += 1;
                Entry { index: index as u32, twin: span.len - 1, value }
            }));
        }
        let (rows, columns) = if are_rows { (along, across) } else { (across, along) };
        Self { offsets: vec![ABSENT; columns.spans.len()], rows, columns, entries }
    }

    #[inline]
    pub fn row(&self, i: usize) -> &[Entry] {
        self.rows.line(i)
    }

    #[inline]
    pub fn column(&self, j: usize) -> &[Entry] {
        self.columns.line(j)
    }

    pub fn num_entries(&self) -> usize {
        self.entries
    }

    pub fn push_empty_row(&mut self) {
        self.rows.spans.push(Span::default());
    }

    pub fn push_empty_column(&mut self) {
        self.columns.spans.push(Span::default());
        self.offsets.push(ABSENT);
    }

    pub fn clear_row(&mut self, i: usize) {
        self.entries -= self.row(i).len();
        self.rows.clear(i, &mut self.columns);
    }

    pub fn clear_column(&mut self, j: usize) {
        self.entries -= self.column(j).len();
        self.columns.clear(j, &mut self.rows);
    }

    /// The offset of column `j` within row `i`, found through the shorter of the two.
    pub fn find(&self, i: usize, j: usize) -> Option<usize> {
        let (row, column) = (self.row(i), self.column(j));
        if row.len() <= column.len() {
            row.iter().position(|entry| entry.index() == j)
        } else {
            column.iter().find(|entry| entry.index() == i).map(|entry| entry.twin as usize)
        }
    }

    /// Adds an entry where there is none.
    pub fn insert(&mut self, i: usize, j: usize, value: f64) {
        let (in_row, in_column) = (self.rows.spans[i].len, self.columns.spans[j].len);
        self.rows.push(i, Entry { index: j as u32, twin: in_column, value });
        self.columns.push(j, Entry { index: i as u32, twin: in_row, value });
        self.entries += 1;
    }

    /// Overwrites the entry at `offset` in row `i`. A zero removes it, and the row's last entry takes its place.
    pub fn set(&mut self, i: usize, offset: usize, value: f64) {
        let entry = self.row(i)[offset];
        if value == 0.0 {
            self.columns.remove(entry.index(), entry.twin, &mut self.rows);
            self.rows.remove(i, offset as u32, &mut self.columns);
            self.entries -= 1;
        } else {
            self.rows.at(i, offset as u32).value = value;
            self.columns.at(entry.index(), entry.twin).value = value;
        }
    }

    /// Adds `factor` times `terms` to row `i`, calls `changed(column, old, new)` for each, and returns the work done.
    pub fn add_to_row(
        &mut self,
        i: usize,
        factor: f64,
        terms: &[Entry],
        mut changed: impl FnMut(usize, f64, f64),
    ) -> usize {
        let len = self.row(i).len();
        let searching: usize = terms.iter().map(|term| self.column(term.index()).len().min(len)).sum();
        let scatter = 2 * len < searching;
        let mut work = terms.len() + if scatter { 2 * len } else { 0 };
        if scatter {
            for (offset, entry) in self.rows.line(i).iter().enumerate() {
                self.offsets[entry.index()] = offset as u32;
            }
        }
        for term in terms {
            let (j, step) = (term.index(), factor * term.value);
            let found = if scatter {
                Some(std::mem::replace(&mut self.offsets[j], ABSENT)).filter(|&at| at != ABSENT).map(|at| at as usize)
            } else if self.row(i).len() <= self.column(j).len() {
                self.rows.seek(i, j, &mut self.columns, &mut work).map(|(offset, _)| offset as usize)
            } else {
                self.columns.seek(j, i, &mut self.rows, &mut work).map(|(_, entry)| entry.twin())
            };
            let Some(offset) = found else {
                if step != 0.0 {
                    self.insert(i, j, step);
                    changed(j, 0.0, step);
                }
                continue;
            };
            let old = self.row(i)[offset].value;
            let new = tolerance::sum(old, step);
            self.set(i, offset, new);
            if let Some(moved) = self.rows.line(i).get(offset).filter(|_| scatter && new == 0.0) {
                self.offsets[moved.index()] = offset as u32;
            }
            changed(j, old, new);
        }
        if scatter {
            self.rows.line(i).iter().for_each(|entry| self.offsets[entry.index()] = ABSENT);
        }
        work
    }
}
