//! The relaxations at a node of branch-and-cut: a propagated domain and an LP, kept in step by a [`NodeSolver`].
//!
//! The tree search and the heuristics both work through it, and neither knows the other's state.

mod continuous;
mod debug_solution;
mod lp;
mod mip;
mod node;
mod pseudocost;

pub(crate) use continuous::{relaxed, resolve, solve_continuous};
pub(crate) use debug_solution::DebugSolution;
pub(crate) use lp::{Accuracy, Price, Relaxation, Switch, WarmStart};
pub(crate) use mip::{Cutoff, Goal, Mip, bounds_of};
pub(crate) use node::NodeSolver;
pub(crate) use pseudocost::Pseudocosts;

/// A hash that is the same in every run.
pub(crate) fn hash(words: impl Iterator<Item = u64>) -> u64 {
    words.fold(0, |hash, word| {
        let product = u128::from(hash ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}
