//! Restates the constraints that a backend does not take in rows, binaries and indicators, one reformulation a file.
//!
//! The original columns and rows keep their numbers, and the added ones follow. A point of the decomposition, cut to
//! the original columns, is a point of the original. A point of the original [extends](Decomposition::extend) to one
//! of the decomposition, unless it lies beyond a [horizon](Plan::horizon), within which another is then as good.

mod all_different;
mod alternative;
mod bounds;
mod circuit;
mod cumulative;
mod draft;
mod element;
mod extend;
mod horizon;
mod linear;
mod no_overlap;
mod selectors;
mod size;
mod table;
#[cfg(test)]
mod tests;
mod zeros;

use draft::Draft;
use extend::Meaning;
pub use size::Size;

use super::{Constraint, Construct, Global, Logic, Problem};

/// The most rows and indicators that a decomposition may add. They take about 2 GB.
const MOST_ROWS: usize = 10_000_000;

/// The constraint that an added row or column restates, by its position in its list of the original's [`Logic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A global constraint.
    Global(u32),
    /// An indicator.
    Indicator(u32),
    /// A special ordered set.
    Sos(u32),
    /// A semicontinuous column.
    Semicontinuous(u32),
}

/// What to decompose, and how.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    /// Whether a constraint may stay as it is. An indicator with no safe big-M stays in any case.
    pub keep: &'a dyn Fn(Constraint<'_>) -> bool,
    /// Whether times without a useful upper bound may be given one that keeps an optimum. That is unsound if rows are
    /// still to come, or if more than the best point is wanted.
    pub horizon: bool,
    /// Polled now and then; true abandons the work.
    pub stop: &'a dyn Fn() -> bool,
}

/// Decomposes the globals alone, with a horizon.
impl Default for Plan<'_> {
    fn default() -> Self {
        Self { keep: &|constraint| constraint.construct() != Some(Construct::Global), horizon: true, stop: &|| false }
    }
}

/// Why there is no decomposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Abandoned {
    /// [`Plan::stop`] asked for it.
    #[error("the decomposition was stopped")]
    Stopped,
    /// It would not fit in memory.
    #[error("the model would need over {MOST_ROWS} rows to be stated without its global constraints")]
    TooLarge,
}

/// A problem restated, with the way there and back.
#[derive(Clone, Debug)]
pub struct Decomposition {
    original: Problem,
    problem: Problem,
    column_sources: Vec<Source>,
    row_sources: Vec<Source>,
    indicator_sources: Vec<Source>,
    meanings: Vec<Meaning>,
}

impl Decomposition {
    /// Restates `original` as `plan` says. [`Size::of`] tells beforehand how large that can get.
    pub fn new(original: &Problem, plan: Plan<'_>) -> Result<Self, Abandoned> {
        let Logic { indicators, sos, semicontinuous, implied_indicators, disjunctions, globals, cones } =
            original.logic();
        let mut draft = Draft::new(original, plan.stop);
        draft.derive_bounds();
        let bounded = plan.horizon && draft.impose_horizon();
        draft.logic.implied_indicators.clone_from(implied_indicators);
        draft.logic.disjunctions.clone_from(disjunctions);
        draft.logic.cones.clone_from(cones);
        let has_arcs = globals.iter().any(|global| matches!(global, Global::Circuit(_)) && !(plan.keep)(global.into()));
        for (k, indicator) in (0..).zip(indicators) {
            draft.source = Source::Indicator(k);
            // A horizon can give a safe big-M to a condition that had none, and lowering leaves those on arcs for here.
            if bounded || has_arcs || !(plan.keep)(Constraint::Indicator(indicator)) {
                draft.require(indicator.when, indicator.row.clone());
            } else {
                draft.indicator(indicator.clone());
            }
        }
        for (k, set) in (0..).zip(sos) {
            draft.source = Source::Sos(k);
            if (plan.keep)(Constraint::Sos(set)) { draft.logic.sos.push(set.clone()) } else { draft.sos(set) }
        }
        for (k, semi) in (0..).zip(semicontinuous) {
            draft.source = Source::Semicontinuous(k);
            match (plan.keep)(Constraint::Semicontinuous(semi)) {
                true => draft.logic.semicontinuous.push(*semi),
                false => draft.semicontinuous(*semi),
            }
        }
        for (k, global) in (0..).zip(globals) {
            draft.source = Source::Global(k);
            draft.poll()?;
            match global {
                _ if (plan.keep)(global.into()) => draft.logic.globals.push(global.clone()),
                Global::NoOverlap(c) => draft.no_overlap(c)?,
                Global::Cumulative(c) => draft.cumulative(c)?,
                Global::Alternative(c) => draft.alternative(c),
                Global::Circuit(c) => draft.circuit(c)?,
                Global::AllDifferent(c) => draft.all_different(c)?,
                Global::Element(c) => draft.element(c),
                Global::Table(c) => draft.table(c),
            }
        }
        Ok(draft.finish())
    }

    /// The restated problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The source of each added column.
    pub fn column_sources(&self) -> &[Source] {
        &self.column_sources
    }

    /// The source of each added row.
    pub fn row_sources(&self) -> &[Source] {
        &self.row_sources
    }

    /// The source of each of the restated problem's indicators.
    pub fn indicator_sources(&self) -> &[Source] {
        &self.indicator_sources
    }
}
