//! The tree search.

mod branching;
mod cutting;
mod exchange;
mod focus;
mod node;
mod peers;
mod primal;
mod process;
mod root;
mod selection;
mod splitting;
mod transfer;
mod tree;
mod worker;

pub(super) use tree::{Ending, Tree};

/// The tuned numbers of the search, by component.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parameters {
    pub tree: tree::Parameters,
    pub root: root::Parameters,
    pub branching: branching::Parameters,
    pub selection: selection::Parameters,
    pub cutting: cutting::Parameters,
    pub separators: crate::cuts::Parameters,
    pub heuristics: crate::heuristics::Parameters,
}
