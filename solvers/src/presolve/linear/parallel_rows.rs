//! Of rows that are multiples of one another, one stays and takes the tightest limits.

use orthant_core::tolerance::HUGE;

use super::parallel::{classes, is_multiple};
use crate::presolve::approx::Approx;
use crate::presolve::interval::{Interval, Side};
use crate::presolve::postsolve::Step;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::INFEASIBLE;
use crate::presolve::workspace::{Halt, Verdict, Workspace};

pub struct ParallelRows;

impl Technique for ParallelRows {
    const NAME: &str = "parallel rows";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        model.work += model.matrix.num_entries();
        let mut members = classes(model.rows.len(), |i| model.matrix.row(i));
        for class in members.chunk_by_mut(|a, b| a.class == b.class) {
            // The largest stays, so that a breach of it is no larger in the others.
            class.sort_by(|a, b| b.scale.abs().total_cmp(&a.scale.abs()));
            let kept = class[0].line as usize;
            for member in &class[1..] {
                let gone = member.line as usize;
                let factor = model.rows[gone].coefficient(member.scale) / model.rows[kept].coefficient(class[0].scale);
                if is_multiple(model.matrix.row(kept), model.matrix.row(gone), &mut model.dense) {
                    model.merge_rows(kept, gone, factor)?;
                }
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    fn merge_rows(&mut self, kept: usize, gone: usize, factor: Approx) -> Verdict {
        let row = self.rows[kept];
        let other = Side::BOTH.map(|side| self.rows[gone].limit(side.times(factor.value)) / factor);
        if other.iter().any(|end| end.value.is_finite() && end.value.abs() >= HUGE) {
            return Ok(());
        }
        let [lower, upper] = Side::BOTH.map(|side| [row.limit(side), other[side as usize]].map(|end| end.end(side)));
        let gap = lower[0].max(lower[1]) - upper[0].min(upper[1]);
        if gap > 0.0 {
            // The solver of a linear program must see both rows to give a certificate.
            let certain = self.discrete && gap > INFEASIBLE * row.largest.min(1.0 / factor.value.abs());
            return if certain { Err(Halt::Infeasible(None)) } else { Ok(()) };
        }
        let mut limits = row.limits;
        for (side, new) in Side::BOTH.into_iter().zip(other) {
            // A limit that is tighter only by its error is the same limit.
            if side.sign() * (row.limits[side] - new.end(side)) > 0.0 {
                limits[side] = row.limits.nearest(new.value);
                self.rows[kept].errors[side as usize] = new.error + (new.value - limits[side]).abs();
            }
        }
        if limits.width() <= self.rows[kept].errors[0] + self.rows[kept].errors[1] {
            let error = self.rows[kept].errors[0].max(self.rows[kept].errors[1]) + limits.width().abs();
            let side = if limits.lower() == row.limits.lower() { Side::Lower } else { Side::Upper };
            (limits, self.rows[kept].errors) = (Interval::point(limits[side]), [error; 2]);
        }
        let moved = Side::BOTH.map(|side| limits[side] != row.limits[side]);
        self.trail.push_dual(Step::ParallelRow { kept: kept as u32, gone: gone as u32, factor: factor.value, moved });
        self.remove_row(gone);
        self.set_limits(kept, limits);
        Ok(())
    }
}
