//! A continuous column without cost that is only in a few inequalities is projected out, by Fourier–Motzkin
//! elimination, if the rows that replace them are no more and no longer.

use crate::presolve::approx::Approx;
use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::state::Row;
use crate::presolve::tolerance::{self, INFEASIBLE, LARGEST_BOUND, PIVOT};
use crate::presolve::workspace::{Verdict, Workspace};

/// The most rows, and the most entries in all, that are combined.
const LARGEST: (usize, usize) = (3, 24);

/// `Σ terms ≤ limit`, with the column's own term left out and scaled to ±1.
#[derive(Default)]
struct Fence {
    terms: Vec<Entry>,
    limit: Approx,
    /// The relative error of the coefficients.
    drift: f64,
}

impl Fence {
    fn limits(&self) -> [Approx; 2] {
        [Approx::datum(f64::NEG_INFINITY), self.limit]
    }
}

pub struct Projection;

impl Technique for Projection {
    const NAME: &str = "projection";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        for j in 0..model.columns.len() {
            let (column, entries) = (&model.columns[j], model.matrix.column(j));
            let suits = |entry: &Entry| {
                model.rows[entry.index()].only_limit().is_some() && (PIVOT..=1.0 / PIVOT).contains(&entry.value.abs())
            };
            if !column.is_plain() || column.integer || column.cost != 0.0 || entries.len() > LARGEST.0 {
                continue;
            }
            let (count, size) = (entries.len(), entries.iter().map(|e| model.matrix.row(e.index()).len()).sum());
            if size > LARGEST.1 || !entries.iter().all(suits) {
                continue;
            }
            model.work += 4 * size;
            let [below, above] = Side::BOTH.map(|side| model.fences(j, side));
            let pairs = below.iter().flat_map(|a| above.iter().map(move |b| (a, b)));
            let rows: Vec<Fence> = pairs.filter_map(|(a, b)| model.combine(a, b)).collect();
            let moderate = below.iter().chain(&above).all(|fence| fence.limit.value.abs() < LARGEST_BOUND);
            if moderate && rows.len() <= count && rows.iter().map(|row| row.terms.len()).sum::<usize>() < size {
                for row in &rows {
                    model.add_row(&row.terms, row.limits());
                    model.rows.last_mut().into_iter().for_each(|added| added.drift = row.drift);
                }
                model.remove_with_rows(j);
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// The rows and the bound that stop column `j` on its way to `side`.
    fn fences(&self, j: usize, side: Side) -> Vec<Fence> {
        let bound = self.columns[j].bound(side) * Approx::datum(side.sign());
        let mut fences = Vec::from_iter(bound.value.is_finite().then(|| Fence { limit: bound, ..Fence::default() }));
        for entry in self.matrix.column(j) {
            let (row, end) = (&self.rows[entry.index()], side.times(entry.value));
            if row.limits.has(end) {
                let factor = Approx::datum(side.sign()) / row.coefficient(entry.value);
                let others = self.matrix.row(entry.index()).iter().filter(|other| other.index() != j);
                let terms = others.map(|other| Entry::new(other.index(), factor.value * other.value)).collect();
                let drift = row.drift + factor.error / factor.value.abs();
                fences.push(Fence { terms, limit: factor * row.limit(end), drift });
            }
        }
        fences
    }

    /// The sum of two fences, unless the bounds make it redundant.
    fn combine(&self, a: &Fence, b: &Fence) -> Option<Fence> {
        let mut sum =
            Fence { terms: a.terms.clone(), limit: (a.limit + b.limit).cleaned(), drift: a.drift.max(b.drift) };
        for term in &b.terms {
            match sum.terms.iter_mut().find(|own| own.index() == term.index()) {
                Some(own) => own.value = tolerance::sum(own.value, term.value),
                None => sum.terms.push(*term),
            }
        }
        sum.terms.retain(|term| term.value != 0.0);
        let mut row = Row::new(sum.limits());
        sum.terms.iter().for_each(|term| row.include(term.value, self.columns[term.index()].bounds));
        let allowed = if sum.terms.is_empty() { INFEASIBLE } else { row.negligible() };
        (row.excess(Side::Upper) > allowed).then_some(sum)
    }
}
