//! If one step of an integer column makes an inequality redundant, its coefficient shrinks until that is only just so.
//! The integer points stay the same and the relaxation gets tighter.

use crate::presolve::approx::Approx;
use crate::presolve::interval::Side;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{INFEASIBLE, NARROWEST_RANGE, SMALLEST_PIVOT};
use crate::presolve::workspace::{Verdict, Workspace};

pub struct CoefficientTightening;

impl Technique<usize> for CoefficientTightening {
    const NAME: &str = "coefficient tightening";

    fn apply(&mut self, model: &mut Workspace<'_>, i: usize) -> Verdict {
        let row = model.rows[i];
        let Some(side) = row.only_limit().filter(|&side| row.excess(side) < row.largest) else { return Ok(()) };
        let excess = model.beyond(&row, model.matrix.row(i), side, side).safe(Side::Upper);
        if excess * NARROWEST_RANGE <= INFEASIBLE * row.largest.min(1.0) {
            return Ok(());
        }
        let mut largest = 0.0f64;
        for k in 0..model.matrix.row(i).len() {
            let entry = model.matrix.row(i)[k];
            let column = &model.columns[entry.index()];
            if column.integer && entry.value.abs() > excess * (1.0 + SMALLEST_PIVOT) {
                let value = excess.copysign(entry.value);
                let bound = column.bound(side.times(value));
                model.rows[i].shift(-row.coefficient(entry.value) * bound);
                model.rows[i].shift(Approx::datum(value) * bound);
                model.set_entry(i, k, value);
            }
            largest = largest.max(model.matrix.row(i)[k].value.abs());
        }
        model.rows[i].largest = largest;
        model.work += model.matrix.row(i).len();
        Ok(())
    }
}
