//! A worker's open nodes, and their selection: plunges, each started from the best bound or the best estimate.

use super::node::{Node, Question, Queue};
use crate::plugin::parameters;
use crate::relaxation::{Cutoff, NodeSolver};

parameters! {
    pub(in crate::mip) struct Parameters {
        /// A plunge takes a sibling within this share of the gap, a child within twice that, and so many steps back.
        plunge: (f64, u32) = (0.25, 10),
        /// The same once the incumbent has stood for long. It is then probably optimal, and the order of the nodes
        /// matters less than their cost.
        late_plunge: (f64, u32) = (0.7, 100),
        /// It has stood for long after twice the nodes that it took to find, and this many more.
        late_nodes: u64 = 200,
        /// One in so many plunges starts from the best bound: with an incumbent, and without.
        best_bound_turns: (u64, u64) = (2, 8),
        /// Cuts that were slack for this many solves leave the LP, once they are one in so many of its rows.
        cut_age: (u32, usize) = (20, 20),
    }
}

#[derive(Clone, Default)]
pub(super) struct OpenNodes {
    pub parameters: Parameters,
    pub queue: Queue,
    /// Those of the current plunge, deepest last.
    pub plunge: Vec<Node>,
    /// The node that waits for the checker.
    pub waiting: Option<(Node, Question)>,
    /// The least bound of a node that was closed without proof that it holds nothing better.
    pub floor: Option<f64>,
    /// The share of the tree that is finished.
    pub closed: f64,
    /// The nodes selected so far, and their count when the cutoff last fell.
    pub selected: u64,
    pub improved_at: u64,
    pub plunges: u64,
    /// The steps back in the current plunge.
    pub backtracks: u32,
}

impl OpenNodes {
    pub fn len(&self) -> usize {
        self.queue.len() + self.plunge.len() + usize::from(self.waiting.is_some())
    }

    /// Their least bound.
    pub fn bound(&self) -> f64 {
        let active = self.plunge.iter().chain(self.waiting.iter().map(|(node, _)| node));
        active.fold(self.queue.bound(), |least, node| least.min(node.bound))
    }

    pub fn clear(&mut self) {
        (self.queue, self.plunge, self.waiting) = Default::default();
    }

    /// Finishes with a node that holds nothing below `bound`.
    pub fn close(&mut self, node: &Node, bound: f64, cutoff: Cutoff) {
        self.closed += node.weight();
        if bound <= cutoff.limit && bound < self.floor.unwrap_or(f64::INFINITY) {
            self.floor = Some(bound);
        }
    }

    /// Continues the plunge while its bound stays near the best, and otherwise starts a new one. The domain is at
    /// `depth`, and the LP is given the node's basis where that is better than its own.
    pub fn select(&mut self, depth: usize, solver: &mut NodeSolver) -> Option<Node> {
        if solver.domain.is_exhausted() {
            return None;
        }
        let (Parameters { plunge, late_plunge, late_nodes, best_bound_turns, cut_age }, cutoff) =
            (self.parameters, solver.cutoff);
        let has_cutoff = cutoff.limit.is_finite();
        while let Some(node) = self.plunge.pop() {
            if node.bound > cutoff.worthwhile {
                self.close(&node, node.bound, cutoff);
                continue;
            }
            let (is_child, least) = (node.depth() > depth, self.bound().min(node.bound));
            let is_late = has_cutoff && self.selected > 2 * self.improved_at + late_nodes;
            let (share, backtracks) = if is_late { late_plunge } else { plunge };
            let share = if is_child { 2.0 * share } else { share };
            let promising = !has_cutoff || node.bound <= least + share * (cutoff.limit - least);
            self.backtracks += u32::from(!is_child);
            if promising && (is_child || self.backtracks <= backtracks) {
                node.start.iter().filter(|_| node.depth() < depth).for_each(|start| solver.lp.start_from(start));
                self.selected += 1;
                return Some(node);
            }
            self.queue.push(node);
            self.end_plunge();
        }
        while let Some(node) = self.queue.pop_above(cutoff.worthwhile) {
            self.close(&node, node.bound, cutoff);
        }
        (self.plunges, self.backtracks) = (self.plunges + 1, 0);
        let by_bound = self.plunges.is_multiple_of(if has_cutoff { best_bound_turns.0 } else { best_bound_turns.1 });
        let node = if by_bound { self.queue.pop_best_bound() } else { self.queue.pop_best_estimate() }?;
        solver.lp.drop_cuts(cut_age.0, 1 + solver.lp.simplex.num_rows() / cut_age.1);
        node.start.iter().for_each(|start| solver.lp.start_from(start));
        self.selected += 1;
        Some(node)
    }

    /// Whether one plunge has ended and another is to come.
    pub fn is_between_plunges(&self) -> bool {
        self.plunge.is_empty() && self.queue.len() > 0 && self.selected > 0
    }

    pub fn end_plunge(&mut self) {
        self.plunge.drain(..).for_each(|node| self.queue.push(node));
    }

    /// Whether the node last selected is the first of its plunge.
    pub fn starts_plunge(&self) -> bool {
        self.plunge.is_empty() && self.backtracks == 0
    }
}
