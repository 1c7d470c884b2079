//! The user's callbacks, and the checks on the rows that they return.

use orthant_core::problem::Row;
use orthant_core::solver::{Context, Refusal, SearchHooks};
use orthant_core::verify;

use crate::guidance::well_formed_row;

/// The most cuts from one call that enter the LP, beyond one a column. The deepest do.
const MOST_CUTS: usize = 2000;

/// The rows read between two looks at the clock.
const ROWS_PER_CLOCK_CHECK: usize = 1024;

#[derive(Default)]
pub(in crate::mip) struct Callbacks<'a> {
    pub hooks: Option<&'a mut dyn SearchHooks>,
    /// The lazy rows so far.
    pub lazy_rows: Vec<Row>,
    /// What is wrong with a row from the user, which ends the solve.
    pub error: Option<Refusal>,
}

impl Callbacks<'_> {
    pub fn has_lazy_rows(&self) -> bool {
        self.hooks.as_ref().is_some_and(|hooks| hooks.has_lazy_rows())
    }

    /// Asks about a feasible point, and records the lazy rows that it breaks. Returns whether it is rejected.
    pub(super) fn reject(&mut self, point: &[f64]) -> bool {
        let Some(hooks) = self.hooks.as_mut().filter(|hooks| hooks.has_lazy_rows()) else { return false };
        let (rows, known) = (hooks.lazy_rows(point), self.lazy_rows.len());
        let broken = self.broken(rows.into_iter(), point, "lazy row");
        self.lazy_rows.extend(broken);
        self.lazy_rows.len() > known || self.error.is_some()
    }

    /// The user's cuts that remove a fractional point.
    pub(super) fn cuts(&mut self, point: &[f64], context: &Context) -> Vec<Row> {
        let Some(hooks) = self.hooks.as_mut().filter(|hooks| hooks.has_cuts()) else { return Vec::new() };
        let in_time = |(k, _): &(usize, Row)| k % ROWS_PER_CLOCK_CHECK != 0 || context.stop().is_none();
        let rows = hooks.cuts(point).into_iter().enumerate().take_while(in_time).map(|entry| entry.1);
        let (rows, most) = (self.broken(rows, point, "cut"), MOST_CUTS + point.len());
        if rows.len() <= most {
            return rows;
        }
        let mut rated: Vec<_> = rows.into_iter().map(|row| (efficacy(&row, point), row)).collect();
        rated.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0));
        rated.into_iter().take(most).map(|entry| entry.1).collect()
    }

    /// The rows that `point` breaks, with their terms sorted and merged; or none, and an error.
    fn broken(&mut self, rows: impl Iterator<Item = Row>, point: &[f64], kind: &str) -> Vec<Row> {
        let rows = rows.map(|row| well_formed_row(row, point.len(), kind));
        let broken = rows.filter(|row| !row.as_ref().is_ok_and(|row| verify::row_holds(row, point)));
        broken.collect::<Result<_, _>>().unwrap_or_else(|refusal| {
            self.error = Some(refusal);
            Vec::new()
        })
    }
}

/// The distance by which `row` removes `point`.
fn efficacy(row: &Row, point: &[f64]) -> f64 {
    let (activity, norm) = (row.activity(point), row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt());
    (row.lower - activity).max(activity - row.upper) / norm
}
