//! A tree's root and open nodes in the form in which they go to another process.

use std::collections::HashMap;
use std::sync::Arc;

use orthant_core::solver::peers::{Bounds, Nodes, SharedTree};

use super::node::{Node, Path};
use super::tree::Tree;
use crate::engine::Bound;

/// The most nodes that are given away at once.
const MOST_GIVEN: usize = 1000;

fn written(bounds: impl IntoIterator<Item = Bound>) -> Bounds {
    bounds.into_iter().map(|Bound { side, value }| (side, value)).collect()
}

fn read(bounds: Bounds) -> impl Iterator<Item = Bound> {
    bounds.into_iter().map(|(side, value)| Bound { side, value })
}

impl Tree<'_, '_, '_> {
    pub(super) fn shared_root(&self) -> SharedTree {
        let (solver, mip) = (&self.workers[0].solver, &self.mip);
        let (lower, upper) = solver.discrete_bounds(mip);
        let tighter = (0..lower.len()).flat_map(|j| {
            let raised = (lower[j] > mip.plain.lower()[j]).then(|| Bound::at_least(j, lower[j]));
            raised.into_iter().chain((upper[j] < mip.plain.upper()[j]).then(|| Bound::at_most(j, upper[j])))
        });
        let gains = mip.integer_columns().flat_map(|j| {
            // Half a unit either way.
            let ([down, up], count) = (solver.pseudocosts.gains(j, 0.5), solver.pseudocosts.reliability(j));
            [(Bound::at_most(j, 0.0).side, 2.0 * down, count), (Bound::at_least(j, 0.0).side, 2.0 * up, count)]
        });
        SharedTree {
            problem: mip.plain.clone(),
            implied: mip.problem.integer().to_vec(),
            bounds: written(tighter),
            cuts: solver.lp.cuts().map(|cut| (cut.terms.clone(), cut.lower, cut.upper)).collect(),
            gains: gains.filter(|gain| gain.2 > 0).collect(),
            first_bound: self.run.summary.first_bound,
            root_bound: self.root_bound,
            offset: mip.goal.offset,
            constant: mip.goal.constant,
        }
    }

    /// The same tree, with bounds that hold in all its nodes.
    pub(in crate::mip) fn within(mut self, bounds: Bounds) -> Self {
        self.workers[0].focus.pending_bounds.extend(read(bounds));
        self
    }

    /// Removes every second node from the best bound on, so that both sides have good ones.
    pub(super) fn give_nodes(&mut self) -> Nodes {
        let (mut given, each) = (Vec::new(), MOST_GIVEN.div_ceil(self.workers.len()));
        for worker in &mut self.workers {
            worker.open.end_plunge();
            let (queue, worthwhile) = (&mut worker.open.queue, worker.solver.cutoff.worthwhile);
            let best: Vec<Node> =
                (0..2 * each).map_while(|_| (queue.bound() <= worthwhile).then(|| queue.pop_best_bound())?).collect();
            for (k, node) in best.into_iter().enumerate() {
                if k % 2 == 0 { queue.push(node) } else { given.push(node) }
            }
        }
        let (mut nodes, mut places) = (Nodes::default(), HashMap::new());
        for node in &given {
            let lineage = std::iter::successors(node.path.as_ref(), |path| path.parent.as_ref());
            let new: Vec<_> = lineage.take_while(|path| !places.contains_key(&Arc::as_ptr(path))).collect();
            for path in new.into_iter().rev() {
                let parent = path.parent.as_ref().map(|parent| places[&Arc::as_ptr(parent)]);
                places.insert(Arc::as_ptr(path), nodes.paths.len());
                nodes.paths.push((parent, written(path.bounds.iter().copied()), path.is_branch));
            }
            nodes.open.push((node.path.as_ref().map(|path| places[&Arc::as_ptr(path)]), node.bound, node.estimate));
        }
        nodes
    }

    pub(super) fn take_nodes(&mut self, nodes: Nodes) {
        let mut paths: Vec<Arc<Path>> = Vec::with_capacity(nodes.paths.len());
        for (parent, bounds, is_branch) in nodes.paths {
            let parent = parent.map(|place| Arc::clone(&paths[place]));
            let depth = 1 + parent.as_ref().map_or(0, |parent| parent.depth);
            paths.push(Arc::new(Path { parent, bounds: read(bounds).collect(), is_branch, depth }));
        }
        for (place, bound, estimate) in nodes.open {
            let path = place.map(|place| Arc::clone(&paths[place]));
            self.workers[0].open.queue.push(Node { path, estimate, ..Node::root(bound) });
        }
    }
}
