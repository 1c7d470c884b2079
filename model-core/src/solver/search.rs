//! The user's part in a branch-and-bound search.

use super::peers::{News, Peers};
use crate::problem::Row;

/// Callbacks into a search. Points and rows are in the columns of the problem as given, and every call comes from
/// the thread that started the solve.
pub trait SearchHooks {
    /// Whether [`lazy_rows`](Self::lazy_rows) can reject a point, which rules out reductions that assume every row is
    /// known.
    fn has_lazy_rows(&self) -> bool {
        false
    }

    /// Rows that an otherwise feasible `candidate` breaks. Returning none accepts it.
    fn lazy_rows(&mut self, _candidate: &[f64]) -> Vec<Row> {
        Vec::new()
    }

    /// Whether [`cuts`](Self::cuts) is worth calling.
    fn has_cuts(&self) -> bool {
        false
    }

    /// Rows that hold for every solution and may cut off the fractional `point`.
    fn cuts(&mut self, _point: &[f64]) -> Vec<Row> {
        Vec::new()
    }

    /// Hears of each accepted point that improves on the last.
    fn incumbent(&mut self, _point: &[f64]) {}

    /// What searches of the same problem in other processes have found.
    #[doc(hidden)]
    fn news(&mut self) -> News {
        News::default()
    }

    /// The processes with which a tree may be shared.
    #[doc(hidden)]
    fn peers(&mut self) -> Option<&mut dyn Peers> {
        None
    }
}

/// The columns of one indexed family, sorted into groups by each position of its keys. For `works[e, d, s]` one axis
/// has a group for each person, one for each day, and one for each shift.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnGroups {
    /// The family's columns.
    pub columns: Vec<u32>,
    /// For each axis, the group of each of those columns. Groups are numbered from 0, neighbours in a row.
    pub axes: Vec<Vec<u32>>,
}

/// Guidance for a search; the default gives none.
#[derive(Default)]
#[non_exhaustive]
pub struct Search<'a> {
    /// `(column, value)` for some or all columns of a starting point.
    pub start: Vec<(u32, f64)>,
    /// The user's callbacks.
    pub hooks: Option<&'a mut dyn SearchHooks>,
    /// How many solutions to find beyond the best, each the next best that differs in an integer column.
    pub runners_up: usize,
    /// If given, the columns that tell one solution from another; otherwise all integer columns do.
    pub distinguishing: Option<Vec<u32>>,
    /// Columns that belong together, which a neighbourhood search frees together. It is only a hint.
    #[doc(hidden)]
    pub groups: Vec<ColumnGroups>,
}
