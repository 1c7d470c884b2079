//! Indicators, special ordered sets and semicontinuous columns are resolved where the bounds decide them.
//!
//! A column that a remaining condition names is pinned: its bounds may tighten, but it is neither removed nor subject
//! to a dual reduction. So the conditions that remain always mean what they did.

use orthant_core::problem::{Constraint, Indicator, Logic, Semicontinuous, Sos, SosKind};
use orthant_core::tolerance::{FEASIBILITY, HUGE};

use crate::presolve::convert::{WORK_PER_ITEM, data, interval};
use crate::presolve::interval::{Interval, Side};
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::state::Row;
use crate::presolve::tolerance::{INFEASIBLE, LARGE_TERM, NEGLIGIBLE};
use crate::presolve::workspace::{Halt, Verdict, Workspace};

/// Every mention of a column in the conditions.
fn mentions(logic: &Logic) -> Vec<u32> {
    logic.constraints().flat_map(Constraint::columns).collect()
}

/// Keeps the conditions for which `remains` says so.
fn sift<T>(conditions: &mut Vec<T>, mut remains: impl FnMut(&mut T) -> Verdict<bool>) -> Verdict {
    let mut verdict = Ok(());
    conditions.retain_mut(|condition| remains(condition).map_err(|halt| verdict = Err(halt)).unwrap_or(true));
    verdict
}

/// Resolves conditions, and runs the queues, until neither finds more.
pub struct LogicResolution;

impl Technique for LogicResolution {
    const NAME: &str = "logic";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        while model.logic.binds() && !model.exhausted() {
            let edits = model.edits;
            let mut logic = std::mem::take(&mut model.logic);
            let before = mentions(&logic);
            sift(&mut logic.indicators, |indicator| model.reduce_indicator(indicator))?;
            sift(&mut logic.sos, |set| model.reduce_set(set))?;
            sift(&mut logic.semicontinuous, |semi| model.reduce_semicontinuous(semi))?;
            mentions(&logic).into_iter().for_each(|j| model.columns[j as usize].pins += 1);
            for &j in &before {
                model.columns[j as usize].pins -= 1;
                if model.columns[j as usize].pins == 0 {
                    model.column_queue.push(j as usize);
                }
            }
            model.logic = logic;
            model.work += before.len();
            model.drain_queues()?;
            if model.edits == edits {
                break;
            }
        }
        Ok(())
    }
}

impl Workspace<'_> {
    /// Copies the original's conditions, and pins their columns.
    pub fn adopt_logic(&mut self) {
        self.logic = self.original.constraints().filter(|constraint| constraint.binds()).collect();
        for j in mentions(&self.logic) {
            self.columns[j as usize].pins += 1;
            self.work_limit += WORK_PER_ITEM;
        }
    }

    /// Confines column `j` to `range`.
    fn confine(&mut self, j: u32, range: Interval) -> Verdict {
        if range.lower() >= HUGE || range.upper() <= -HUGE {
            return Err(Halt::Infeasible(None));
        }
        self.restrict(None, j as usize, data(range.lower(), range.upper()), INFEASIBLE).map(drop)
    }

    fn is_nonzero(&self, j: u32) -> bool {
        self.columns[j as usize].bounds.nearest(0.0).abs() > FEASIBILITY
    }

    fn reduce_indicator(&mut self, Indicator { when, row: written }: &mut Indicator) -> Verdict<bool> {
        let (switch, on) = (self.columns[when.column as usize].bounds, f64::from(u8::from(when.value)));
        if switch.nearest(on) != on {
            return Ok(false);
        }
        written.terms.retain(|&(j, value)| {
            let bounds = if j == when.column { Interval::point(on) } else { self.columns[j as usize].bounds };
            let (term, error) = (value * bounds.lower(), self.columns[j as usize].errors.iter().sum::<f64>());
            // A row that loses a large term is checked more strictly than it was written to be.
            let folds = bounds.is_point() && term.abs() < LARGE_TERM.sqrt() && value.abs() * error <= NEGLIGIBLE;
            if folds {
                (written.lower, written.upper) = (written.lower - term, written.upper - term);
            }
            !folds && value != 0.0
        });
        let mut row = Row::new(data(written.lower, written.upper));
        written.terms.iter().for_each(|&(j, value)| row.include(value, self.columns[j as usize].bounds));
        let terms: Vec<Entry> = written.terms.iter().map(|&(j, value)| Entry::new(j as usize, value)).collect();
        let tolerance = INFEASIBLE * if terms.is_empty() { 1.0 } else { row.largest.min(1.0) };
        if row.limits.width() < 0.0 || self.is_broken(&row, &terms, tolerance) {
            self.confine(when.column, Interval::point(1.0 - on))?;
        } else if written.terms.is_empty() || Side::BOTH.iter().all(|&side| row.excess(side) <= row.negligible()) {
            return Ok(false);
        } else if switch.is_point() {
            self.add_row(&terms, Side::BOTH.map(|side| row.limit(side)));
        } else {
            return Ok(true);
        }
        Ok(false)
    }

    fn reduce_set(&mut self, set: &mut Sos) -> Verdict<bool> {
        let reach = usize::from(set.kind == SosKind::Two);
        let nonzero = |j: &u32| self.is_nonzero(*j);
        if let Some((first, last)) = set.members.iter().position(nonzero).zip(set.members.iter().rposition(nonzero)) {
            for (k, &j) in set.members.iter().enumerate() {
                if k + reach < last || k > first + reach {
                    self.confine(j, Interval::point(0.0))?;
                }
            }
        }
        let open = |j: &u32| self.columns[*j as usize].bounds != Interval::point(0.0);
        if set.kind == SosKind::One {
            set.members.retain(open);
        } else {
            // A zero in the middle still keeps its neighbours apart.
            set.members.truncate(set.members.iter().rposition(open).map_or(0, |last| last + 1));
            set.members.drain(..set.members.iter().position(open).unwrap_or(0));
        }
        Ok(set.members.len() > reach + 1)
    }

    fn reduce_semicontinuous(&mut self, semi: &mut Semicontinuous) -> Verdict<bool> {
        let column = self.columns[semi.column as usize];
        let mut on = interval(semi.lower.max(column.bounds.lower()), semi.upper.min(column.bounds.upper()));
        if column.integer {
            on = on.rounded(INFEASIBLE);
        }
        if on.width() < -INFEASIBLE * on.lower().abs().max(1.0) {
            return self.confine(semi.column, Interval::point(0.0)).map(|()| false);
        }
        if on.width() < 0.0 {
            return Ok(true);
        }
        if self.is_nonzero(semi.column) {
            return self.confine(semi.column, on).map(|()| false);
        }
        self.confine(semi.column, Interval::new(on.lower().min(0.0), on.upper().max(0.0)))?;
        (semi.lower, semi.upper) = (on.lower(), on.upper());
        Ok(on.nearest(0.0).abs() > f64::from(u8::from(column.integer)))
    }
}
