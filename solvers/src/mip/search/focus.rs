//! Moves a worker's domain from node to node. Global news is applied only at level 0, so that it is never undone.

use std::sync::Arc;

use orthant_core::problem::Row;

use super::node::{Node, Path};
use crate::engine::Bound;
use crate::relaxation::{Mip, NodeSolver};

/// The rows are brought up to date once one in so many columns has had a global change.
const REFRESH: u64 = 10;

/// The node that a worker's domain is at.
#[derive(Clone, Default)]
pub(super) struct Focus {
    /// Domain level `k` holds the bounds of `stack[k - 1]`.
    pub stack: Vec<Arc<Path>>,
    /// Global bounds and rows that wait for the return to level 0.
    pub pending_bounds: Vec<Bound>,
    pub pending_rows: Vec<Row>,
    /// Bounds found at the node that propagation would not find again.
    deduced: Vec<Bound>,
    /// The objective limit that the domain has.
    applied_limit: Option<f64>,
    /// The domain's count of global changes when its rows were last refreshed.
    refreshed_at: u64,
}

impl Focus {
    /// Whether the cutoff has fallen since the domain last heard of it.
    pub fn limit_is_stale(&self, solver: &NodeSolver) -> bool {
        solver.cutoff.limit < self.applied_limit.unwrap_or(f64::INFINITY)
    }

    /// Imposes a bound that holds throughout the node. False if it held already.
    pub fn deduce(&mut self, bound: Bound, solver: &mut NodeSolver) -> bool {
        let is_new = !solver.domain.holds(bound);
        if is_new {
            solver.domain.decide(bound);
            self.deduced.push(bound);
        }
        is_new
    }

    /// Makes what was deduced at the node a part of its path.
    pub fn record_deductions(&mut self, node: &mut Node) {
        if let (Some(old), false) = (&node.path, self.deduced.is_empty()) {
            let bounds = old.bounds.iter().copied().chain(self.deduced.drain(..)).collect();
            let path = Arc::new(Path { parent: old.parent.clone(), bounds, ..**old });
            self.stack[path.depth - 1] = path.clone();
            node.path = Some(path);
        }
    }

    /// Returns to level 0 and applies there all that has been learnt. False if no better point is left.
    pub fn return_to_root(&mut self, solver: &mut NodeSolver, mip: &Mip) -> bool {
        solver.domain.backtrack(0);
        self.stack.clear();
        if self.limit_is_stale(solver) {
            self.applied_limit = Some(solver.cutoff.limit);
            solver.domain.limit_objective(solver.cutoff.limit - mip.problem.offset());
        }
        self.pending_bounds.drain(..).for_each(|bound| solver.domain.decide(bound));
        self.pending_rows.iter().for_each(|row| solver.domain.add_row(row, None));
        solver.lp.add_rows(self.pending_rows.drain(..), true);
        solver.domain.tidy_conflicts();
        let mut feasible = solver.domain.propagate();
        if feasible && solver.domain.global_changes() > self.refreshed_at + mip.problem.num_columns() as u64 / REFRESH {
            solver.domain.refresh_rows();
            feasible = solver.domain.propagate();
            self.refreshed_at = solver.domain.global_changes();
        }
        solver.debug_solution(mip).inspect(|known| known.check_domain(&solver.domain, "global propagation"));
        feasible
    }

    /// Moves the domain to `node`, keeping the levels that it shares with the last one. False if it is infeasible.
    pub fn activate(&mut self, node: &Node, solver: &mut NodeSolver, mip: &Mip) -> bool {
        let news = !self.pending_bounds.is_empty() || !self.pending_rows.is_empty() || solver.domain.wants_tidying();
        if (news || self.limit_is_stale(solver)) && !self.return_to_root(solver, mip) {
            return false;
        }
        self.deduced.clear();
        let mut missing = Vec::new();
        let mut next = node.path.as_ref();
        while let Some(path) =
            next.filter(|path| self.stack.get(path.depth - 1).is_none_or(|on| !Arc::ptr_eq(on, path)))
        {
            missing.push(path);
            next = path.parent.as_ref();
        }
        self.stack.truncate(next.map_or(0, |path| path.depth));
        solver.domain.backtrack(self.stack.len());
        if self.stack.is_empty() && !solver.domain.propagate() {
            return false;
        }
        let mut before = 0;
        for &path in missing.iter().rev() {
            before = solver.domain.num_changes();
            solver.domain.open_level();
            path.bounds.iter().for_each(|&bound| solver.domain.decide(bound));
            self.stack.push(path.clone());
            if !solver.propagate(mip) {
                self.stack.pop();
                solver.domain.backtrack(self.stack.len());
                return false;
            }
        }
        if let (Some(path), Some(_)) = (missing.first(), node.origin) {
            solver.pseudocosts.observe_inferences(path.bounds[0].side, solver.domain.num_changes() - before);
        }
        true
    }
}
