//! A column whose value is known moves into the row limits and the objective's constant.

use crate::presolve::approx::Approx;
use crate::presolve::interval::{Interval, Side};
use crate::presolve::matrix::Entry;
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::state::Column;
use crate::presolve::workspace::{Verdict, Workspace};

pub struct FixedColumn;

impl Technique<usize> for FixedColumn {
    const NAME: &str = "fixed column";

    fn apply(&mut self, model: &mut Workspace<'_>, j: usize) -> Verdict {
        model.fix(j, Some(Side::Lower));
        Ok(())
    }
}

impl Workspace<'_> {
    /// Fixes column `j` at its finite `side` bound, or at zero if it is free.
    pub fn fix(&mut self, j: usize, side: Option<Side>) {
        let Column { bounds, cost, pins, quadratic, .. } = self.columns[j];
        let at = side.map_or(Approx::default(), |side| self.columns[j].bound(side));
        let at = if self.discrete { at.cleaned() } else { at };
        let value = at.value;
        if pins > 0 {
            if !bounds.is_point() {
                self.columns[j].errors = [at.error; 2];
                self.set_bounds(j, Interval::point(value));
            }
            return;
        }
        if quadratic {
            self.fix_in_hessian(j, value);
        }
        let entries = self.trail.store_dual(self.matrix.column(j));
        self.trail.push(Step::Fixed { column: j as u32, value, side, either: bounds.is_point(), cost, entries });
        if value != 0.0 || at.error != 0.0 {
            self.offset = self.offset + Approx::datum(cost) * at;
            for entry in self.matrix.column(j) {
                let row = &mut self.rows[entry.index()];
                row.shift(-row.coefficient(entry.value) * at);
            }
        }
        self.remove_column(j);
    }

    fn fix_in_hessian(&mut self, j: usize, value: f64) {
        let Some(hessian) = self.original.hessian() else { return };
        let line = if hessian.is_row_major() { hessian.rows() } else { hessian.columns() }.get(j);
        let terms: Vec<_> =
            line.iter().filter(|&(k, _)| self.columns[k].alive).map(|(k, q)| Entry::new(k, q)).collect();
        for term in &terms {
            if term.index() == j {
                self.offset = self.offset + Approx::datum(0.5 * term.value * value * value);
            } else {
                self.columns[term.index()].cost += term.value * value;
            }
        }
        let hessian = self.trail.store_dual(&terms);
        self.trail.push_dual(Step::Curved { column: j as u32, hessian });
    }
}
