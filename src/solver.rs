//! What a backend is given and gives back, and the traits that it implements.
//!
//! Implement [`Solver`] and pass it to [`Model::solve_using`](crate::Model::solve_using). Its answer is checked like
//! those of the built-in backends.

pub use orthant_core::problem::{
    Affine, Cone, Construct, Disjunction, Indicator, Line, Lines, Literal, Logic, Matrix, Row,
};
pub use orthant_core::problem::{InvalidProblem, ProblemBuilder, Semicontinuous, Sos, SosKind};
pub use orthant_core::solver::{
    Context, GuidedSearch, Outcome, Refusal, Search, SearchHooks, Settings, Solver, WarmStart,
};
