//! Constraints that belong to no model yet.

use std::ops::Not;

use super::{Expr, Var};
use crate::problem::{Circuit, Setups, SosKind};
use crate::site::Site;

/// A constraint over a model's handles, made by `constraint!`.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is added to a model"]
pub struct Constraint {
    pub(crate) site: Site,
    pub(crate) formula: Formula,
    /// The first slice in it that matched nothing.
    pub(crate) empty_slice: Option<Box<str>>,
}

impl Constraint {
    /// Where it was written.
    #[doc(hidden)]
    pub fn site(&self) -> Site {
        self.site
    }
}

/// How a constraint's left side stands to its right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `<=`
    AtMost,
    /// `>=`
    AtLeast,
    /// `==`
    Equal,
}

impl Relation {
    /// The limits of a row with this relation to `limit`.
    #[inline]
    pub(crate) fn limits(self, limit: f64) -> (f64, f64) {
        match self {
            Self::AtMost => (f64::NEG_INFINITY, limit),
            Self::AtLeast => (limit, f64::INFINITY),
            Self::Equal => (limit, limit),
        }
    }

    /// The relation with its sides exchanged.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

/// How an `either` is lowered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// By the shape of its blocks.
    Auto,
    /// One big-M for each row.
    BigM,
    /// The convex hull of the blocks.
    Hull,
}

/// Something that holds or does not.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    /// Decided by the data.
    Known(bool),
    /// The left side, and the right side negated.
    Relate(Expr, Expr, Relation),
    Chain(Box<[Expr; 3]>, Relation),
    /// A whole-valued expression does not stand so to zero: `>`, `<` or `!=`.
    Strict(Expr, Relation),
    /// An expression that is 0 or 1 is 1.
    Is(Expr),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Implies(Box<[Self; 2]>),
    Iff(Box<[Self; 2]>),
    Either(Style, Vec<Self>),
    Sos(SosKind, Vec<Var>),
    AllDifferent(Vec<Expr>),
    /// The values, and the rows one after another.
    Table(Vec<Expr>, Vec<f64>),
    Plan(Box<Plan>),
    /// Unsound data, reported once it is added to a model.
    Mistake(String),
}

/// A constraint on a schedule or on routes. An interval goes by its start.
#[derive(Clone, Debug)]
pub(crate) enum Plan {
    NoOverlap(Vec<Var>, Option<Setups>),
    /// Intervals, their amounts and the capacity.
    Cumulative(Vec<Var>, Vec<f64>, Expr),
    /// The whole, and then its options.
    Alternative(Vec<Var>),
    /// With the id in the handles of its arcs, which are of one family.
    Circuit(Circuit, u32),
}

impl Formula {
    /// Visits the expressions in a condition.
    pub(super) fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Relate(left, right, _) => [left, right].into_iter().for_each(visit),
            Self::Chain(sides, _) => sides.iter().for_each(visit),
            Self::Strict(value, _) | Self::Is(value) => visit(value),
            Self::AllDifferent(values) | Self::Table(values, _) => values.iter().for_each(visit),
            Self::Not(inner) => inner.for_each_expr(visit),
            Self::All(all) | Self::Any(all) | Self::Either(_, all) => {
                all.iter().for_each(|each| each.for_each_expr(visit))
            }
            Self::Implies(pair) | Self::Iff(pair) => pair.iter().for_each(|each| each.for_each_expr(visit)),
            Self::Known(_) | Self::Sos(..) | Self::Plan(_) | Self::Mistake(_) => {}
        }
    }

    pub(crate) fn is_known(&self, value: bool) -> bool {
        matches!(*self, Self::Known(known) if known == value)
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Known(value) => Self::Known(!value),
            other => Self::Not(Box::new(other)),
        }
    }
}
