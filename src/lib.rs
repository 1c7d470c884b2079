//! Optimisation models written inline in Rust, checked by the compiler and solved without a C toolchain.
//!
//! ```
//! use orthant::prelude::*;
//!
//! let (value, weight) = ([10, 13, 7, 8], [3, 4, 2, 3]);
//! let knapsack = model! {
//!     var take[i in 0..4]: binary;
//!     maximize sum(value[i] * take[i] for i in 0..4);
//!     fits: sum(weight[i] * take[i] for i in 0..4) <= 7;
//! };
//! let best = knapsack.solve()?;
//! assert_eq!(best.objective(), 23.0);
//! assert!(best.take[0] && best.take[1]);
//! # Ok::<(), orthant::Error>(())
//! ```
//!
//! [`model!`] documents the language, and [`Model`] and [`Solution`] what can be done with a model.

pub mod analysis;
#[cfg(feature = "mpi")]
mod cluster;
mod edit;
#[cfg(feature = "highs")]
mod highs;
pub mod io;
mod macros;
mod model;
mod search;
mod solution;
mod solve;
pub mod solver;
#[cfg(feature = "serde")]
mod stored;
mod view;

#[cfg(feature = "highs")]
pub use self::highs::Highs;
#[cfg(feature = "mpi")]
pub use cluster::Cluster;
pub use model::Model;
pub use orthant_core::error::Error;
pub use orthant_core::expr::{
    Constraint, ConstraintRef, Expr, ExprRef, Interval, IntervalVar, Operand, OptionalIntervalVar, Var, element, norm,
    quadratic, sqrt, square,
};
pub use orthant_core::family::{Family, Key, Lookup, Part, Submodel, Submodels, Values};
pub use orthant_core::problem::{Problem, Sense};
pub use orthant_core::solver::{Basis, BasisStatus, Cancel, Method, Options, Progress, Status};
pub use orthant_core::written::{Column, ConstraintValue, Fields, Warning};
pub use orthant_solvers::Builtin;
pub use search::ModelSearch;
pub use solution::{Candidate, Point, Solution};
#[cfg(feature = "serde")]
pub use stored::StoredSolution;

/// What each variant of [`Error`] carries.
pub mod error {
    pub use orthant_core::error::{Infeasible, LimitReached, ModelError, Numerical, Unbounded};
}

/// The macros and the types that most programs name.
pub mod prelude {
    pub use crate::{
        Constraint, Expr, Method, Model, Options, Solution, Status, Var, constraint, element, expr, model, norm,
        quadratic, sqrt, square,
    };
}

#[doc(hidden)]
pub mod __private {
    pub use orthant_core::support::*;
    pub use orthant_macros::{constraint, expr, model};

    pub use crate::model::{Model, finish};
}

/// The manual's other pages, so that their examples are tested.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/solvers.md")]
    struct Solvers;
    #[doc = include_str!("../docs/comparison.md")]
    struct Comparison;
    #[doc = include_str!("../docs/deployment.md")]
    struct Deployment;
}
