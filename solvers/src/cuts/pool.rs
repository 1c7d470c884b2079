//! The cut pool: keeps cuts while they matter, and selects deep ones that differ in direction.
//!
//! A cut ages at each scan at which it has slack or is passed over, so one that binds in the LP stays young.

use hashbrown::HashMap;
use orthant_core::problem::Row;

use super::numbers::Sum;
use super::tolerance::{LEAST_EFFICACY, ON_BOUND};
use super::view::LpView;

/// The scans that an idle cut survives once it has been in the LP, and before that.
const LIFE: (u32, u32) = (40, 4);
/// The least share of a cut's norm that counts in its score.
const LEAST_NORM: f64 = 1e-3;
/// The terms added to a cut's length in its score, so that short cuts differ little.
const BASE_LENGTH: f64 = 10.0;
/// Directions are the same if their coefficients agree to one part in so many.
const RESOLUTION: f64 = 1e7;
/// The largest cosine between two cuts of one selection.
const PARALLELISM: f64 = 0.7;
/// A cut is not selected if it scores less than this share of the best.
const LEAST_SHARE: f64 = 0.001;

#[derive(Clone)]
struct Cut {
    row: Row,
    norm: f64,
    /// A hash of the direction.
    key: u64,
    age: u32,
    used: bool,
}

/// How much one selection may add to the LP.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub cuts: usize,
    pub entries: usize,
    /// The least distance by which a cut must remove the point.
    pub efficacy: f64,
}

#[derive(Clone, Default)]
pub(super) struct Pool {
    cuts: Vec<Cut>,
    positions: HashMap<u64, usize>,
    /// By column, the cuts selected so far with their normalised coefficients.
    selected: Vec<Vec<(u32, f64)>>,
    cosines: Sum,
    pub work: u64,
}

impl Pool {
    /// Adds `terms ≤ upper`, sorted by column. Of two cuts with one direction the deeper stays.
    pub(super) fn add(&mut self, row: Row, used: bool) {
        let norm = row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        let mix = |key: u64, &(column, value): &(u32, f64)| {
            (key.rotate_left(23) ^ u64::from(column) ^ ((value / norm * RESOLUTION) as i64 as u64) << 32)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let key = row.terms.iter().fold(1, mix);
        self.work += 2 * row.terms.len() as u64;
        let cut = Cut { row, norm, key, age: 0, used };
        let position = *self.positions.entry(key).or_insert(self.cuts.len());
        match self.cuts.get_mut(position) {
            None => self.cuts.push(cut),
            Some(old) if cut.row.upper / norm < old.row.upper / old.norm => *old = cut,
            Some(old) => old.age = 0,
        }
    }

    /// Ages the pool and returns the best cuts that the point breaks.
    pub(super) fn select(&mut self, lp: &LpView, point: &[f64], quota: Quota) -> Vec<Row> {
        let mut candidates = self.scan(lp, point, quota.efficacy.max(LEAST_EFFICACY));
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.selected.resize(lp.num_columns, Vec::new());
        let (mut rows, mut entries, mut best) = (Vec::new(), 0, 0.0f64);
        for (score, position) in candidates {
            if rows.len() >= quota.cuts || entries >= quota.entries || score < LEAST_SHARE * best {
                break;
            }
            let cut = &mut self.cuts[position];
            self.cosines.reset(rows.len());
            for &(column, value) in &cut.row.terms {
                let others = &self.selected[column as usize];
                others.iter().for_each(|&(other, weight)| self.cosines.add(other, weight * value));
                self.work += 1 + others.len() as u64;
            }
            if self.cosines.iter().any(|(_, product)| product > PARALLELISM * cut.norm) {
                continue;
            }
            for &(column, value) in &cut.row.terms {
                self.selected[column as usize].push((rows.len() as u32, value / cut.norm));
            }
            if cut.row.terms.len() > 1 {
                best = best.max(score);
            }
            (cut.age, cut.used) = (0, true);
            entries += cut.row.terms.len();
            rows.push(cut.row.clone());
        }
        rows.iter().flat_map(|row| &row.terms).for_each(|term| self.selected[term.0 as usize].clear());
        self.evict();
        rows
    }

    /// The scores and positions of the cuts that remove the point by at least `least`.
    fn scan(&mut self, lp: &LpView, point: &[f64], least: f64) -> Vec<(f64, usize)> {
        let mut candidates = Vec::new();
        for (position, cut) in self.cuts.iter_mut().enumerate() {
            self.work += 2 + cut.row.terms.len() as u64;
            let violation = cut.row.activity(point) - cut.row.upper;
            cut.age = if cut.used && violation.abs() <= ON_BOUND { 0 } else { cut.age + 1 };
            if violation > least * cut.norm.max(1.0) {
                // A column at the bound towards which the cut pushes it cannot help the point escape.
                let movable = cut.row.terms.iter().filter(|&&(column, value)| {
                    (point[column as usize] - lp.variable(column).least_at(value)).abs() > ON_BOUND
                });
                let norm = movable.map(|term| term.1 * term.1).sum::<f64>().sqrt().max(LEAST_NORM * cut.norm);
                let length = cut.row.terms.len() as f64;
                candidates.push((violation / norm / (BASE_LENGTH + length).sqrt(), position));
            }
        }
        candidates
    }

    fn evict(&mut self) {
        let mut position = 0;
        while let Some(cut) = self.cuts.get(position) {
            if cut.age <= if cut.used { LIFE.0 } else { LIFE.1 } {
                position += 1;
                continue;
            }
            self.positions.remove(&self.cuts.swap_remove(position).key);
            if let Some(moved) = self.cuts.get(position) {
                self.positions.insert(moved.key, position);
            }
        }
    }
}
