//! Substitutes out columns whose bounds the rows imply, where that adds few entries.
//!
//! The defining row is an equation, or the one inequality that stops the column from going where its cost leads. Such
//! a row is tight at some optimum, and its dual comes back with the right sign.

use crate::presolve::interval::{Interval, Side};
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::state::Column;
use crate::presolve::tolerance::{LARGE_TERM, PIVOT, SMALLEST_PIVOT};
use crate::presolve::workspace::{Verdict, Workspace};

/// The entries that one substitution may add, net: about what a row and a column cost the simplex method.
const MOST_FILL: isize = 10;

/// The product of lengths beyond which a substitution's fill is not worth counting.
const MOST_PRODUCT: usize = 2000;

/// A substitution waits for the next pass if its product has since grown by this factor and this much more.
const GROWTH: (usize, usize) = (4, 16);

/// How many times longer than the pivot row another may be, and still be scanned rather than searched.
const SCAN_RATIO: usize = 8;

/// A row that can define a column.
#[derive(Clone, Copy)]
pub struct Pivot {
    pub row: usize,
    pub value: f64,
    /// The limit at which an inequality is tight.
    tight: Option<Side>,
    /// The other entry, if it must take over a bound.
    partner: Option<Entry>,
}

/// Substitutes every column that qualifies, cheapest first.
pub struct Aggregation;

impl Technique for Aggregation {
    const NAME: &str = "aggregation";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let mut candidates = Vec::new();
        for j in 0..model.columns.len() {
            if model.columns[j].is_plain()
                && !model.exhausted()
                && let Some(pivot) = model.find_pivot(j)
            {
                candidates.push((model.product(j, pivot), j));
            }
        }
        candidates.sort_unstable();
        for (product, j) in candidates {
            if model.exhausted() {
                break;
            }
            if model.columns[j].is_plain()
                && let Some(pivot) = model.find_pivot(j)
                && model.product(j, pivot) <= GROWTH.0 * product + GROWTH.1
                && model.fills_little(j, pivot)
                && model.substitutes_accurately(pivot.row, j, pivot.value)
            {
                model.aggregate(j, pivot)?;
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// The most entries that the substitution can create.
    fn product(&self, j: usize, pivot: Pivot) -> usize {
        (self.matrix.row(pivot.row).len() - 1) * (self.matrix.column(j).len() - 1)
    }

    fn fills_little(&mut self, j: usize, pivot: Pivot) -> bool {
        let (row, column, product) = (self.matrix.row(pivot.row), self.matrix.column(j), self.product(j, pivot));
        let allowed = MOST_FILL + (row.len() + column.len() - 1) as isize;
        if product as isize <= allowed || product > MOST_PRODUCT {
            return product as isize <= allowed;
        }
        row.iter().for_each(|entry| self.dense[entry.index()] = 1.0);
        let mut fill = 0;
        for entry in column.iter().filter(|entry| entry.index() != pivot.row) {
            let other = self.matrix.row(entry.index());
            let shared = if other.len() <= SCAN_RATIO * row.len() {
                other.iter().filter(|e| self.dense[e.index()] != 0.0).count()
            } else {
                row.iter().filter(|e| self.matrix.find(entry.index(), e.index()).is_some()).count()
            };
            self.work += other.len().min(SCAN_RATIO * row.len());
            fill += (row.len() - shared) as isize;
            if fill > allowed {
                break;
            }
        }
        row.iter().for_each(|entry| self.dense[entry.index()] = 0.0);
        fill <= allowed
    }

    /// The shortest row that can soundly define the plain column `j`.
    pub fn find_pivot(&mut self, j: usize) -> Option<Pivot> {
        self.work += self.matrix.column(j).len();
        let Column { bounds, cost, locks, .. } = self.columns[j];
        let entries = self.matrix.column(j);
        let pressed = |side: &Side| locks[*side as usize] == 1 && side.sign() * cost <= 0.0 && self.dual_reductions;
        for towards in Side::BOTH.into_iter().filter(pressed) {
            let entry = entries.iter().find(|e| self.rows[e.index()].limits.has(towards.times(e.value)))?;
            let (i, value, side) = (entry.index(), entry.value, towards.times(entry.value));
            let mut row = self.rows[i];
            if row.limits.is_point() || bounds.has(towards) && !row.implies(value, bounds, towards) {
                continue;
            }
            row.limits = Interval::point(row.limits[side]);
            let (pivot, back) = (Pivot { row: i, value, tight: Some(side), partner: None }, towards.opposite());
            if self.bound_is_implied(j, back) || row.implies(value, bounds, back) {
                if self.is_sound(j, pivot) {
                    return Some(pivot);
                }
            } else if let &[a, b] = self.matrix.row(i) {
                let (gone, kept) = if a.index() == j { (a, b) } else { (b, a) };
                if self.can_transfer(i, gone, kept, row.limits[side]) {
                    return Some(Pivot { partner: Some(kept), ..pivot });
                }
            }
        }
        if locks.contains(&0) || !self.bound_is_implied(j, Side::Lower) || !self.bound_is_implied(j, Side::Upper) {
            return None;
        }
        let mut best: Option<Pivot> = None;
        for entry in entries.iter().filter(|entry| self.rows[entry.index()].limits.is_point()) {
            let pivot = Pivot { row: entry.index(), value: entry.value, tight: None, partner: None };
            let len = self.matrix.row(pivot.row).len();
            if best.is_none_or(|best| len < self.matrix.row(best.row).len()) && self.is_sound(j, pivot) {
                best = Some(pivot);
            }
        }
        best
    }

    /// Whether dividing by the pivot keeps the numbers accurate, and an integer column whole.
    fn is_sound(&self, j: usize, pivot: Pivot) -> bool {
        let (row, size) = (&self.rows[pivot.row], pivot.value.abs());
        let limit = row.limits[pivot.tight.unwrap_or(Side::Lower)];
        size >= SMALLEST_PIVOT * row.largest
            && limit.abs() < LARGE_TERM * size
            && (size >= PIVOT * row.largest || self.matrix.column(j).iter().all(|e| size >= PIVOT * e.value.abs()))
            && (!self.columns[j].integer || self.makes_whole(pivot.row, j, pivot.value, limit))
    }

    /// Eliminates column `j` through `pivot`.
    pub fn aggregate(&mut self, j: usize, pivot: Pivot) -> Verdict {
        let Pivot { row: i, value, tight, partner } = pivot;
        if let Some(side) = tight {
            self.move_debug_solution(|model, point| {
                let activity: f64 = model.matrix.row(i).iter().map(|e| e.value * point[e.index()]).sum();
                point[j] += (model.rows[i].limits[side] - activity) / value;
            });
            self.make_equation(i, side);
            if let Some(kept) = partner {
                // The implied bound must not be passed on, or it could take the row's dual.
                let towards = side.times(value);
                self.set_bounds(j, self.columns[j].bounds.with(towards, towards.infinity()));
                return self.transfer(i, Entry::new(j, value), kept);
            }
        }
        self.substitute(i, j, value);
        Ok(())
    }
}
