//! Open nodes, stored as differences from their parents, and the queue that orders them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::engine::Bound;
use crate::relaxation::WarmStart;

/// The bounds that a node adds to its parent's. All its descendants share it.
pub(super) struct Path {
    pub parent: Option<Arc<Path>>,
    pub bounds: Box<[Bound]>,
    /// Whether the first bound is a two-way branching on its column.
    pub is_branch: bool,
    /// The number of paths from the root to this one, itself included.
    pub depth: usize,
}

impl Drop for Path {
    // Dropping by recursion would overflow the stack in a deep tree.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut path) = next.and_then(Arc::into_inner) {
            next = path.parent.take();
        }
    }
}

/// The columns by which symmetry handling may order the solutions below `paths`, which run from the root down.
///
/// The order ends at the first split of another kind. A solution and its image can lie on opposite sides of one, and
/// if the two sides went on in different orders, each could leave its copy to the other.
pub(super) fn branching_order(paths: &[Arc<Path>]) -> Vec<u32> {
    paths.iter().take_while(|path| path.is_branch).map(|path| path.bounds[0].column() as u32).collect()
}

/// A branching on a fractional column, kept to learn its pseudocost.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub distance: f64,
    pub objective: f64,
}

/// One side of a branching.
pub(super) struct Child {
    pub bounds: Box<[Bound]>,
    /// Whether this is a two-way branching on one column.
    pub is_branch: bool,
    pub origin: Option<Origin>,
    /// A lower bound from strong branching, or `-∞`.
    pub bound: f64,
    /// The expected distance from the parent's bound to the best solution below the child.
    pub degradation: f64,
}

impl Child {
    pub fn new(bounds: impl IntoIterator<Item = Bound>, is_branch: bool) -> Self {
        Self {
            bounds: bounds.into_iter().collect(),
            is_branch,
            origin: None,
            bound: f64::NEG_INFINITY,
            degradation: 0.0,
        }
    }
}

#[derive(Clone)]
pub(super) struct Node {
    /// `None` at the root.
    pub path: Option<Arc<Path>>,
    pub origin: Option<Origin>,
    pub start: Option<Arc<WarmStart>>,
    pub bound: f64,
    /// A guess at the best objective below the node.
    pub estimate: f64,
    /// How often the node has been set aside for the checker's answer.
    pub questions: u32,
    pub remedy: Remedy,
}

/// Why a node waits for the thread that started the solve. The LP's point is the worker's.
#[derive(Clone)]
pub(super) enum Question {
    /// Is the point a solution?
    Integral,
    /// Are there cuts for the point?
    Fractional,
    /// Is there a solution from which this ray can start?
    Unbounded(Vec<f64>),
}

/// What has been tried at a node whose LP did not settle it, in order of cost.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Remedy {
    None,
    Refinement,
    /// Its LP was solved as a problem of its own.
    SolvedApart,
}

impl Node {
    pub fn root(bound: f64) -> Self {
        Self { path: None, origin: None, start: None, bound, estimate: bound, questions: 0, remedy: Remedy::None }
    }

    pub fn depth(&self) -> usize {
        self.path.as_ref().map_or(0, |path| path.depth)
    }

    /// The share of the whole tree that lies below the node, if the tree were balanced.
    pub fn weight(&self) -> f64 {
        0.5f64.powi(self.depth().min(1000) as i32)
    }

    fn bytes(&self) -> usize {
        self.start.as_ref().map_or(0, |start| start.bytes())
    }
}

/// An integer that sorts as the number does.
fn key(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    bits ^ (((bits >> 63) as u64) >> 1) as i64
}

/// Past this many bytes of stored bases, further nodes go without.
const BASIS_MEMORY: usize = 1 << 29;

/// Open nodes by bound and by estimate; among equals the newest comes first.
#[derive(Clone, Default)]
pub(super) struct Queue {
    by_bound: BTreeMap<(i64, i64), Node>,
    by_estimate: BTreeSet<(i64, i64, i64)>,
    serial: i64,
    bytes: usize,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.by_bound.len()
    }

    pub fn bound(&self) -> f64 {
        self.by_bound.first_key_value().map_or(f64::INFINITY, |(_, node)| node.bound)
    }

    pub fn push(&mut self, mut node: Node) {
        if self.bytes > BASIS_MEMORY {
            node.start = None;
        }
        self.bytes += node.bytes();
        self.serial -= 1;
        self.by_estimate.insert((key(node.estimate), self.serial, key(node.bound)));
        self.by_bound.insert((key(node.bound), self.serial), node);
    }

    pub fn pop_best_bound(&mut self) -> Option<Node> {
        self.remove(*self.by_bound.first_key_value()?.0)
    }

    pub fn pop_best_estimate(&mut self) -> Option<Node> {
        let &(_, serial, bound) = self.by_estimate.first()?;
        self.remove((bound, serial))
    }

    /// Removes the node with the worst bound, if that lies above `limit`.
    pub fn pop_above(&mut self, limit: f64) -> Option<Node> {
        self.remove(*self.by_bound.last_key_value().filter(|(_, node)| node.bound > limit)?.0)
    }

    fn remove(&mut self, (bound, serial): (i64, i64)) -> Option<Node> {
        let node = self.by_bound.remove(&(bound, serial))?;
        self.by_estimate.remove(&(key(node.estimate), serial, bound));
        self.bytes -= node.bytes();
        Some(node)
    }
}

#[test]
fn a_solution_or_its_image_survives_the_split_of_a_set() {
    use orthant_core::problem::{Sos, SosKind};

    // Binaries 0 and 1 switch the flows 2 and 3, of which only one may run.
    let mut sample = crate::testing::samples::Sample::default();
    (0..4).for_each(|j| _ = sample.column(j < 2, 0.0, 1.0, -1.0));
    (0..2).for_each(|j| sample.row([(j, -1.0), (j + 2, 1.0)], f64::NEG_INFINITY, 0.0));
    sample.logic.sos.push(Sos { kind: SosKind::One, members: vec![2, 3] });
    let mut symmetry = crate::symmetry::Symmetry::detect(&sample.problem(), &Default::default()).unwrap();

    // Each side of the split shuts one flow, and then branches on that flow's switch.
    let survives = [(1, [1.0, 0.0, 1.0, 0.0]), (0, [0.0, 1.0, 0.0, 1.0])].map(|(shut, point)| {
        let paths = [(shut + 2, false), (shut, true)].map(|(j, is_branch)| {
            Arc::new(Path { parent: None, bounds: [Bound::at_most(j, 0.0)].into(), is_branch, depth: 1 })
        });
        symmetry.propagate(&branching_order(&paths), &point, &point, &mut Vec::new())
    });
    assert!(survives.contains(&true));
}
