//! `table` becomes a binary for each distinct row within the bounds, and a row that gives each value.

use super::draft::Draft;
use super::extend::Meaning;
use super::linear::Linear;
use crate::problem::{SAFE_BIG_M, Shifted, Table};

impl Draft<'_> {
    pub(super) fn table(&mut self, Table { values, rows }: &Table) {
        let bounds: Vec<_> = values.iter().map(|&value| self.bounds(value)).collect();
        let fits = |row: &[f64]| row.iter().zip(&bounds).all(|(entry, (least, most))| (least..=most).contains(&entry));
        let mut rows: Vec<(u32, &[f64])> =
            (0..).zip(rows.chunks_exact(values.len())).filter(|row| fits(row.1)).collect();
        rows.sort_by(|a, b| a.1.partial_cmp(b.1).expect("no entry is NaN"));
        rows.dedup_by_key(|row| row.1);
        let chosen: Vec<_> = rows.into_iter().map(|(k, row)| (self.binary(Meaning::TableRow(k)), row)).collect();
        self.push(Linear::sum(chosen.iter().map(|each| each.0.column)).equals(1.0));
        for (k, &value) in values.iter().enumerate().filter(|_| !chosen.is_empty()) {
            let entries = chosen.iter().map(|each| each.1[k]);
            let (least, most) =
                (entries.clone().fold(f64::INFINITY, f64::min), entries.fold(f64::NEG_INFINITY, f64::max));
            let above = Linear::weighted(chosen.iter().map(|(literal, row)| (literal.column, least - row[k])));
            self.push(above.plus(1.0, value).equals(least));
            // A nearly whole binary lets the value leak by a share of the spread.
            for &(literal, row) in chosen.iter().filter(|_| most - least > SAFE_BIG_M) {
                self.require(literal, Linear::difference(value, Shifted::constant(row[k])).equals(0.0));
            }
        }
    }
}
