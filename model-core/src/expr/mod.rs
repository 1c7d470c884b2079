//! Handles, and the expressions and constraints that are made from them outside a `model!` block.

mod convex;
mod formula;
mod handle;
mod interval;
mod number;
mod operators;
mod tree;

pub use convex::{norm, quadratic, sqrt, square};
pub use formula::{Constraint, Relation, Style};
pub(crate) use formula::{Formula, Plan};
pub(crate) use handle::Shape;
pub use handle::{ConstraintRef, ExprRef, Handle, Var};
pub use interval::{Interval, IntervalVar, OptionalIntervalVar};
pub use number::{Breakpoint, Number};
pub(crate) use tree::Call;
pub use tree::{Expr, Operand, View, element};
