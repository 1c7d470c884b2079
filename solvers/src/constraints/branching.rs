//! The duty of the kinds that branch-and-cut takes as they are. It sees the others only decomposed.

use orthant_core::problem::Constraint;

use crate::engine::{Bound, Domain};

/// Two sets of bounds, the more promising first. Each makes the node strictly smaller, and each point that satisfies
/// the constraint satisfies one.
pub(crate) struct Split {
    pub children: [Vec<Bound>; 2],
    /// Whether they are the two sides of one integer column.
    pub is_dichotomy: bool,
}

/// How an LP-based search enforces a constraint that its LP leaves out. Values up to `zero` count as zero.
pub(crate) trait Brancher {
    /// By how much `point` breaks the constraint; not positive if it holds.
    fn breach(&self, point: &[f64], zero: f64) -> f64;

    /// Whether the constraint might stop a move along `ray`.
    fn resists(&self, ray: &[f64]) -> bool;

    /// A split that removes the point, or any split if there is no point; `None` if the constraint is decided.
    fn split(&self, point: Option<&[f64]>, zero: f64, domain: &Domain) -> Option<Split>;
}

/// The branching duty of a constraint. `None` if the matrix enforces it, or if it must be decomposed first.
pub(crate) fn brancher(constraint: Constraint<'_>) -> Option<&dyn Brancher> {
    match constraint {
        Constraint::Indicator(c) => Some(c),
        Constraint::Sos(c) => Some(c),
        Constraint::Semicontinuous(c) => Some(c),
        Constraint::ImpliedIndicator(_)
        | Constraint::Disjunction(_)
        | Constraint::NoOverlap(_)
        | Constraint::Cumulative(_)
        | Constraint::Alternative(_)
        | Constraint::Circuit(_)
        | Constraint::AllDifferent(_)
        | Constraint::Element(_)
        | Constraint::Cone(_)
        | Constraint::Table(_) => None,
    }
}
