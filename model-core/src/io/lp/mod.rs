//! The CPLEX LP format, with what Gurobi, GLPK, SCIP and the modelling tools add to it.
//!
//! The grammar has no nesting and the reader no recursion. It looks ahead by at most one expression, once for each
//! constraint, so it takes linear time.

mod columns;
mod constraints;
mod cursor;
mod declarations;
mod expression;
mod hyphens;
mod keywords;
mod read;
mod write;

pub(super) use keywords::is_reserved;
pub(super) use read::read;
pub(super) use write::write;

/// Ends the name of the second half of a ranged row. Few solvers read `2 <= x + y <= 5`, so a range is written as two
/// rows, which the reader joins again.
pub(super) const UPPER_HALF: &str = "#upper";

/// A variable fixed at 1 that carries the objective's constant, which CBC would drop and GLPK refuse. To the reader it
/// is the number 1.
const ONE: &str = "#one";
