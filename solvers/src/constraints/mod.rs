//! What the solvers must know about each kind of constraint beyond rows: one module a kind, behind [`Handler`].

mod all_different;
mod alternative;
mod branching;
mod circuit;
mod cone;
mod cumulative;
mod element;
mod hull;
mod indicator;
mod no_overlap;
mod resource;
mod semicontinuous;
mod sos;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use alternative::share_times;
pub(crate) use branching::{Brancher, Split, brancher};
pub(crate) use no_overlap::Machine;
use orthant_core::problem::{Constraint, Problem, Row};

use crate::engine::{Bound, Domain, Precision};

/// The duties of one kind of constraint. Its columns come from [`Constraint::for_each_column`].
pub(crate) trait Handler {
    /// Names each side whose rise may break the constraint, once a mention.
    fn locks(&self, lock: &mut dyn FnMut(u32));

    /// What a symmetry of the problem must preserve of it.
    fn symmetry(&self) -> Shape;

    /// Adds its rows, clauses and propagators to a domain at level 0.
    fn post(&self, domain: &mut Domain);
}

/// A constraint as symmetry detection sees it.
pub(crate) enum Shape {
    /// The matrix already says it all.
    Implied,
    /// It may be mapped onto another of its kind with the same `data`, each `(column, role)` onto one of the same role.
    Vertex { data: [f64; 2], links: Vec<(u32, Role)> },
    /// No symmetry may move any of its columns.
    Pinned,
}

/// The part that a column plays in a [`Shape::Vertex`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// The bits of a coefficient.
    Coefficient(u64),
    Switch(bool),
    Place(usize),
}

/// The handler of a constraint.
pub(crate) fn handler(constraint: Constraint<'_>) -> &dyn Handler {
    match constraint {
        Constraint::Indicator(c) => c,
        Constraint::ImpliedIndicator(_) | Constraint::Disjunction(_) => &Implied,
        Constraint::Sos(c) => c,
        Constraint::Semicontinuous(c) => c,
        Constraint::NoOverlap(c) => c,
        Constraint::Cumulative(c) => c,
        Constraint::Alternative(c) => c,
        Constraint::Circuit(c) => c,
        Constraint::AllDifferent(c) => c,
        Constraint::Element(c) => c,
        Constraint::Table(c) => c,
        Constraint::Cone(c) => c,
    }
}

/// A domain with all of a problem's rows and constraints, not yet propagated, for use beside an LP.
pub(crate) fn domain(problem: &Problem) -> Domain {
    domain_with_precision(problem, Precision::Coarse)
}

/// Some kinds add columns of their own to the domain, after the problem's. The kinds that an LP takes add none.
pub(crate) fn domain_with_precision(problem: &Problem, precision: Precision) -> Domain {
    let mut domain = Domain::with_precision(problem, precision);
    problem.constraints().for_each(|constraint| handler(constraint).post(&mut domain));
    domain
}

/// A constraint that the matrix already enforces.
struct Implied;

impl Handler for Implied {
    fn locks(&self, _: &mut dyn FnMut(u32)) {}

    fn symmetry(&self) -> Shape {
        Shape::Implied
    }

    fn post(&self, _: &mut Domain) {}
}

/// Locks every column of a constraint in both directions.
fn lock_both_ways(constraint: Constraint<'_>, lock: &mut dyn FnMut(u32)) {
    constraint.for_each_column(|column| [2 * column, 2 * column + 1].into_iter().for_each(&mut *lock));
}

/// The row `lower ≤ Σ weight · y[side] ≤ upper`, in which a column may occur more than once.
fn row_of_sides(terms: impl IntoIterator<Item = (u32, f64)>, lower: f64, upper: f64) -> Row {
    let signed = |(side, weight): (u32, f64)| (side / 2, if side & 1 == 0 { weight } else { -weight });
    let mut terms: Vec<_> = terms.into_iter().map(signed).collect();
    terms.sort_by_key(|term| term.0);
    let merged = terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
    Row { terms: merged.collect(), lower, upper }
}

/// Requires the number of these two-valued bounds that hold to lie within `lower..=upper`.
fn add_cardinality(domain: &mut Domain, literals: &[Bound], lower: f64, upper: f64) {
    let shift: f64 = literals.iter().map(|literal| literal.value - 1.0).sum();
    let terms = literals.iter().map(|literal| (literal.side, 1.0));
    domain.add_row(&row_of_sides(terms, lower + shift, upper + shift), None);
}
