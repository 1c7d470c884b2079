//! A multiple of an equation is added to another row where that cancels more entries than it creates.

use crate::presolve::approx::Approx;
use crate::presolve::interval::Side;
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{self, LEAST_REMAINDER, NARROWEST_RANGE};
use crate::presolve::workspace::{Verdict, Workspace};

/// The work allowed for each entry.
const WORK_PER_ENTRY: usize = 20;

pub struct Sparsification;

impl Technique for Sparsification {
    const NAME: &str = "sparsification";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        let budget = model.work + WORK_PER_ENTRY * model.matrix.num_entries();
        let is_equation =
            |model: &Workspace<'_>, i: usize| model.rows[i].limits.is_point() && model.matrix.row(i).len() > 2;
        let mut equations: Vec<usize> = (0..model.rows.len()).filter(|&i| is_equation(model, i)).collect();
        equations.sort_by_key(|&i| model.matrix.row(i).len());
        let (mut terms, mut targets): (Vec<Entry>, Vec<Entry>) = Default::default();
        for r in equations {
            if model.work > budget || model.exhausted() {
                break;
            }
            if !is_equation(model, r) {
                continue;
            }
            terms.clear();
            terms.extend_from_slice(model.matrix.row(r));
            terms.select_nth_unstable_by_key(1, |term| model.matrix.column(term.index()).len());
            // A row that lacks at most one of the columns has one of the two shortest.
            targets.clear();
            for term in &terms[..2] {
                let column = model.matrix.column(term.index()).iter().filter(|entry| entry.index() != r);
                targets.extend(column.map(|entry| Entry::new(entry.index(), -entry.value / term.value)));
            }
            model.work += terms.len() + targets.len();
            for target in &targets {
                let (i, factor) = (target.index(), target.value);
                if model.work <= budget
                    && (NARROWEST_RANGE..=1.0 / NARROWEST_RANGE).contains(&factor.abs())
                    && model.cancels(i, factor, &terms)
                {
                    let (equation, factor) = (model.rows[r], Approx::datum(factor));
                    let factor = Approx::new(
                        factor.value,
                        factor.error + (equation.drift + model.rows[i].drift) * factor.value.abs(),
                    );
                    model.rows[i].shift(factor * equation.limit(Side::Lower));
                    model.add_to_row(i, factor, &terms, equation.drift);
                }
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Whether adding `factor` times `terms` to row `i` cancels all of them but one, and two more than it creates.
    fn cancels(&mut self, i: usize, factor: f64, terms: &[Entry]) -> bool {
        let (mut spared, mut created) = (0, 0);
        if self.matrix.row(i).len() + 1 < terms.len() {
            return false;
        }
        for term in terms {
            self.work += self.matrix.row(i).len().min(self.matrix.column(term.index()).len()) / 4 + 1;
            let value = self.matrix.find(i, term.index()).map(|offset| self.matrix.row(i)[offset].value);
            if value.is_none_or(|value| tolerance::sum(value, factor * term.value) != 0.0) {
                (spared, created) = (spared + 1, created + usize::from(value.is_none()));
                let drowned = value.is_some_and(|old| (old + factor * term.value).abs() < LEAST_REMAINDER * old.abs());
                if spared > 1 || drowned {
                    return false;
                }
            }
        }
        terms.len() - spared >= created + 2
    }
}
