//! An equation defines a column whose bounds need no enforcing, and both leave the problem.

use crate::presolve::approx::is_exact;
use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::postsolve::{Step, Terms};
use crate::presolve::state::{Column, Row};
use crate::presolve::tolerance::{FEW_ROUNDINGS, INFEASIBLE, LEAST_REMAINDER};
use crate::presolve::workspace::Workspace;

impl Workspace<'_> {
    /// Whether eliminating column `j` through row `i` keeps the digits of the other rows and of the costs. Only an
    /// integer program needs that: a continuous answer is checked by its duals.
    pub fn substitutes_accurately(&self, i: usize, j: usize, pivot: f64) -> bool {
        if !self.discrete {
            return true;
        }
        let (row, terms) = (&self.rows[i], self.matrix.row(i));
        let keeps_digits = |old: f64, step: f64| {
            let left = (old + step).abs();
            left <= FEW_ROUNDINGS * old.abs() || left >= LEAST_REMAINDER * old.abs() || is_exact(old) && is_exact(step)
        };
        // A penalty that is spread over other columns drowns their costs, and itself cancels at the optimum.
        let price = self.columns[j].cost / pivot;
        let limit = row.limits.anchor().map_or(0.0, |side| row.limits[side].abs());
        let keeps_cost = |term: &Entry| {
            let (cost, step) = (self.columns[term.index()].cost, -price * term.value);
            keeps_digits(cost, step) && (cost == 0.0 || cost.abs() >= LEAST_REMAINDER * step.abs())
        };
        let keeps_row = |entry: &Entry| {
            let (k, factor) = (entry.index(), -entry.value / pivot);
            let keeps_entry = |term: &Entry| {
                let old = self.matrix.find(k, term.index()).map(|offset| self.matrix.row(k)[offset].value);
                old.is_none_or(|old| keeps_digits(old, factor * term.value))
            };
            self.reading.set(self.reading.get() + terms.len());
            factor.abs() * row.errors[0].max(row.errors[1]) <= INFEASIBLE * self.rows[k].largest.min(1.0)
                && terms.iter().all(keeps_entry)
        };
        // Fractions in an equation that makes the column whole would hide a lattice.
        let is_made_whole = |k: usize, value: f64| {
            self.rows[k].limits.anchor().is_some_and(|side| self.makes_whole(k, j, value, self.rows[k].limits[side]))
        };
        let defines = |e: &Entry| self.rows[e.index()].limits.is_point() && is_made_whole(e.index(), e.value);
        f64::EPSILON * price.abs() * limit.max(row.largest) <= INFEASIBLE
            && (self.columns[j].integer || is_made_whole(i, pivot) || !self.matrix.column(j).iter().any(defines))
            && terms.iter().all(keeps_cost)
            && self.matrix.column(j).iter().filter(|entry| entry.index() != i).all(keeps_row)
    }

    /// Eliminates the plain column `j` through equation `i`, where its coefficient is `pivot`.
    pub fn substitute(&mut self, i: usize, j: usize, pivot: f64) {
        let (Column { cost, integer, .. }, limit) = (self.columns[j], self.rows[i].limits.lower());
        let others = self.trail.store(self.matrix.row(i), j);
        self.price_out(i, j, pivot);
        self.remove_row(i);
        let entries = self.eliminate(j, pivot, self.rows[i], others);
        let (row, pivot) = (i as u32, Entry::new(j, pivot));
        self.trail.push(Step::Substituted { row, pivot, limit, cost, integer, others, entries });
    }

    /// Replaces column `j` in every row by `(limit − others) / pivot` from the `equation`, and returns the entries it
    /// had.
    fn eliminate(&mut self, j: usize, pivot: f64, equation: Row, others: Terms) -> Terms {
        let entries = self.trail.store(self.matrix.column(j), usize::MAX);
        self.remove_column(j);
        let trail = std::mem::replace(&mut self.trail, crate::presolve::postsolve::Trail::new(false));
        for entry in trail.terms(entries) {
            let row = &mut self.rows[entry.index()];
            let factor = -row.coefficient(entry.value) / equation.coefficient(pivot);
            row.shift(factor * equation.limit(Side::Lower));
            self.add_to_row(entry.index(), factor, trail.terms(others), equation.drift);
        }
        self.trail = trail;
        entries
    }
}
