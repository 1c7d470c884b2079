//! A node of the tree.

use std::cmp::Ordering;
use std::sync::Arc;

/// New bounds for links, after those of the nodes above.
pub(super) struct Decisions {
    pub above: Option<Arc<Decisions>>,
    pub bounds: Vec<(u32, (u8, u8))>,
}

impl Drop for Decisions {
    /// A long chain would overflow the stack if it were dropped by recursion.
    fn drop(&mut self) {
        let mut above = self.above.take();
        while let Some(mut next) = above.and_then(Arc::into_inner) {
            above = next.above.take();
        }
    }
}

/// The greater of two nodes is the one to take first: the lower bound, and then the later.
#[derive(Clone)]
pub(super) struct Node {
    /// No solution below it costs less.
    pub bound: f64,
    /// The root is 0.
    pub number: u64,
    pub fleet: (f64, f64),
    pub decisions: Option<Arc<Decisions>>,
}

impl Node {
    /// Every change of bounds since the root, in order.
    pub fn bounds(&self) -> impl Iterator<Item = (u32, (u8, u8))> + '_ {
        let chain: Vec<_> = std::iter::successors(self.decisions.as_deref(), |it| it.above.as_deref()).collect();
        chain.into_iter().rev().flat_map(|decisions| decisions.bounds.iter().copied())
    }

    /// This node with more bounds.
    pub fn with(&self, bounds: Vec<(u32, (u8, u8))>) -> Self {
        Self { decisions: Some(Arc::new(Decisions { above: self.decisions.clone(), bounds })), ..self.clone() }
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
