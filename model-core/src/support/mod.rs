//! Everything that the macros' expansions name. None of it is stable.

mod callee;
mod data;
mod map;
mod part;
mod recorder;
mod set;
mod stored;
mod term;

pub use std::vec::Vec;

pub use callee::Callee;
pub use data::{Argument, Interrupted, Lengths, Sides, Subtracted, below_zero};
pub use part::{KeyPart, bind};
pub use recorder::{Condition, Connective, Curve, Intervals, Kinds, Recorder};
pub use set::Place;
pub use stored::*;
pub use term::{Data, Probe, Term};

pub use crate::error::Error;
pub use crate::expr::{ConstraintRef, Expr, ExprRef, Interval, IntervalVar, OptionalIntervalVar, Relation, Style, Var};
pub use crate::family::{Any, Family, Key, KeyNames, Keyed, Submodel, Submodels, Values};
pub use crate::function::{larger, smaller};
pub use crate::problem::{Sense, SosKind};
pub use crate::site::Site;
pub use crate::written::{Builder, ConstraintValue, Domain, Fields, Names, Read, ReadRoutes, Reading};

use crate::expr::Breakpoint;
use crate::function::Function;

/// The traits among which method resolution chooses, imported without their names.
pub mod dispatch {
    pub use super::callee::{InScope as _, OfAny as _, OfReals as _};
    pub use super::data::{AsOperands as _, AsOther as _, AsRust as _, AsWhole as _};
    pub use super::map::{AsItIs as _, Indexable as _};
    pub use super::set::{Borrowed as _, Cloned as _};
    pub use super::term::{OfNumber as _, OfOperand as _, OfOther as _};
}

/// The empty axes of a family with keys `K`.
pub fn axes<K: Key>() -> K::Axes {
    K::Axes::default()
}

/// `fixed_charge` on numbers.
pub fn fixed_charge(level: f64, charge: f64) -> f64 {
    Function::Positive.of_numbers(1, |_| level, 0.0) * charge
}

/// `piecewise` on a number: NaN outside the points, or if they are unsound.
pub fn piecewise(x: f64, points: impl IntoIterator<Item: Breakpoint>) -> f64 {
    Function::Piecewise(points.into_iter().map(|point| point.pair()).collect()).of_numbers(1, |_| x, 0.0)
}

/// A member of a special ordered set that Rust gives.
pub fn variable(var: &Var) -> Var {
    *var
}

/// The key of an arc.
pub trait Pair {
    /// The type of its ends.
    type Node;
}

impl<N> Pair for (N, N) {
    type Node = N;
}
