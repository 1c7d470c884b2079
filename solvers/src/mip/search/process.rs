//! The life of a node: propagate, solve, tighten, then close it, branch, or ask the gate.
//!
//! A node is closed only by a proof, or with its bound recorded in the worker's floor.

use std::sync::Arc;

use orthant_core::solver::Status;

use super::branching::{Child, Choice};
use super::node::{Node, Path, Remedy, branching_order};
use super::root::is_worth_imposing;
use super::worker::{Question, Worker};
use crate::engine::Bound;
use crate::engine::tolerance::{FEASIBLE, INTEGRAL, NEGLIGIBLE};
use crate::mip::gate::Verdict;
use crate::mip::model::Model;
use crate::mip::relaxation::Accuracy;
use crate::simplex::LpStatus;

/// The LP solves allowed at one node, beyond one for each integer column.
const EXTRA_SOLVES: usize = 20;

/// What became of a node.
enum Fate {
    /// It holds nothing within the objective limit.
    Empty,
    /// It holds nothing below its bound, and is not pursued.
    Dropped,
    Branched([Child; 2]),
    Asks(Question),
    Interrupted,
}

impl Worker {
    pub(super) fn process(&mut self, mut node: Node, model: &Model) {
        let witness = self.witness(model).filter(|witness| {
            let paths = std::iter::successors(node.path.as_deref(), |path| path.parent.as_deref());
            paths.flat_map(|path| &path.bounds).all(|bound| bound.shortfall(&witness.point) <= 1e-9)
        });
        let fate = if self.activate(&node, model) { self.evaluate(&mut node, model) } else { Fate::Empty };
        if let Some(witness) = witness {
            assert!(!matches!(fate, Fate::Empty), "a node that holds the witness is pruned");
            witness.check_domain(&self.domain, "a deduction at a node");
        }
        self.settle(node, fate);
    }

    /// Continues with a node whose question has been answered. The domain is still at the node.
    pub(super) fn resume(&mut self, mut node: Node, question: &Question, model: &Model) {
        let fate = match (question, self.answer.take().unwrap_or(Verdict::Failed)) {
            _ if node.bound > self.cutoff.worthwhile => Fate::Dropped,
            (Question::Fractional, _) | (_, Verdict::NewRows) => return self.process(node, model),
            _ if model.context.stop().is_some() => Fate::Interrupted,
            (Question::Unbounded(_), Verdict::Infeasible) => Fate::Empty,
            (Question::Unbounded(_), _) => Fate::Dropped,
            (Question::Integral, Verdict::Feasible(objective) | Verdict::Optimal(objective))
                if model.reaches(node.bound, objective) =>
            {
                let others = model.plan.distinguishing.as_ref();
                others.and_then(|columns| self.split_any(columns)).map_or(Fate::Empty, Fate::Branched)
            }
            // The point leans on a tolerance, as with a big-M whose switch is nearly off.
            (Question::Integral, _) if node.remedy == Remedy::None && !self.is_nearly_whole(model) => {
                node.remedy = Remedy::Refinement;
                return self.process(node, model);
            }
            (Question::Integral, verdict) => match (self.split_anyhow(model), verdict) {
                (Some(children), _) => Fate::Branched(children),
                (None, Verdict::Infeasible | Verdict::Optimal(_)) if model.plan.quadratic => Fate::Empty,
                (None, _) if node.remedy < Remedy::SolvedApart => self.solve_apart(&mut node, model),
                (None, Verdict::Infeasible | Verdict::Optimal(_)) => Fate::Empty,
                (None, Verdict::Feasible(_)) if model.plan.distinguishing.is_some() => Fate::Empty,
                (None, _) => Fate::Dropped,
            },
        };
        self.settle(node, fate);
    }

    /// Whether some integer column is within the tolerance of a whole value and yet clearly not on it.
    fn is_nearly_whole(&self, model: &Model) -> bool {
        let values = model.integers.iter().map(|&j| self.domain.clamp(j as usize, self.point[j as usize]));
        values.into_iter().any(|value| (value - value.round()).abs() > NEGLIGIBLE * value.abs().max(1.0))
    }

    /// Settles a node on which the search's own LP has failed.
    fn solve_apart(&mut self, node: &mut Node, model: &Model) -> Fate {
        node.remedy = Remedy::SolvedApart;
        let outcome = self.lp.solve_apart(&self.domain, model);
        self.tally.other_iterations += outcome.iterations;
        node.bound = node.bound.max(self.lp.bound);
        self.point = outcome.point.unwrap_or_else(|| std::mem::take(&mut self.point));
        match (outcome.status, outcome.ray) {
            (Status::Infeasible, _) => Fate::Empty,
            (Status::Unbounded, Some(ray)) => self.follow_ray(ray, model),
            (Status::TimeLimit | Status::Interrupted, _) => Fate::Interrupted,
            _ if node.bound > self.cutoff.worthwhile => Fate::Dropped,
            (status, _) => match self.split_anyhow(model) {
                Some(children) => {
                    if status == Status::Optimal {
                        self.offer_if_whole(model);
                    }
                    Fate::Branched(children)
                }
                // With nothing left to branch on, the node is that linear program.
                None if status == Status::Optimal => {
                    node.bound = node.bound.max(model.problem.objective_at(&self.point));
                    Fate::Asks(Question::Integral)
                }
                None => Fate::Dropped,
            },
        }
    }

    fn offer_if_whole(&mut self, model: &Model) {
        if model.integers.iter().map(|&j| self.point[j as usize]).all(|x| (x - x.round()).abs() <= INTEGRAL) {
            self.outbox.candidates.push(self.point.clone());
        }
    }

    fn follow_ray(&self, ray: Vec<f64>, model: &Model) -> Fate {
        self.split_logic_along(&ray, model).map_or(Fate::Asks(Question::Unbounded(ray)), Fate::Branched)
    }

    fn settle(&mut self, mut node: Node, fate: Fate) {
        match fate {
            Fate::Empty => {
                if let (Some(path), Some(_)) = (&node.path, node.origin) {
                    self.pseudocosts.observe_cutoff(path.bounds[0].side);
                }
                self.close(&node, None);
            }
            Fate::Dropped => self.close(&node, Some(node.bound)),
            Fate::Interrupted => self.queue.push(node),
            Fate::Asks(question) => {
                self.record_deductions(&mut node);
                node.questions += 1;
                self.waiting = Some((node, question));
            }
            Fate::Branched(children) => {
                self.record_deductions(&mut node);
                let (start, depth) = (Arc::new(self.lp.warm_start()), node.depth() + 1);
                for Child { bounds, is_branch, origin, bound, degradation } in children.into_iter().rev() {
                    let bound = bound.max(node.bound);
                    self.plunge.push(Node {
                        path: Some(Arc::new(Path { parent: node.path.clone(), bounds, is_branch, depth })),
                        origin,
                        start: Some(start.clone()),
                        bound,
                        estimate: bound.max(node.bound + degradation),
                        questions: 0,
                        remedy: Remedy::None,
                    });
                }
            }
        }
    }

    /// Makes what was deduced at the node a part of its path.
    fn record_deductions(&mut self, node: &mut Node) {
        if let (Some(old), false) = (&node.path, self.deduced.is_empty()) {
            let bounds = old.bounds.iter().copied().chain(self.deduced.drain(..)).collect();
            let path = Arc::new(Path { parent: old.parent.clone(), bounds, ..**old });
            self.stack[path.depth - 1] = path.clone();
            node.path = Some(path);
        }
    }

    /// Imposes a bound that holds throughout the current node.
    pub(super) fn deduce(&mut self, bound: Bound) {
        if !self.domain.holds(bound) {
            self.domain.decide(bound);
            self.deduced.push(bound);
        }
    }

    fn evaluate(&mut self, node: &mut Node, model: &Model) -> Fate {
        if !self.break_symmetry(model) {
            return Fate::Empty;
        }
        let (mut separated, mut searched, mut before_cuts) = (false, false, None);
        let accuracy = if node.remedy == Remedy::None { Accuracy::Proven } else { Accuracy::Refined };
        // Tightening a wide column by one unit at a time need not end, so after this many solves the node branches.
        let mut solves_left = EXTRA_SOLVES + model.integers.len();
        loop {
            if model.context.stop().is_some() {
                return Fate::Interrupted;
            }
            solves_left = solves_left.saturating_sub(1);
            let before = self.lp.simplex.iterations();
            let status = self.solve_lp(accuracy, model);
            self.tally.node_solves += 1;
            self.tally.node_iterations += self.lp.simplex.iterations() - before;
            if let (LpStatus::Optimal | LpStatus::Cutoff, Some(path), Some(origin)) = (status, &node.path, node.origin)
            {
                let gain = self.lp.simplex.objective().min(self.cutoff.limit) - origin.objective;
                self.observe_gain(path.bounds[0].side, gain, origin.distance);
                node.origin = node.origin.filter(|_| status == LpStatus::Cutoff);
            }
            if let Some(before) = before_cuts.take() {
                let (reached, gap): (f64, f64) = (self.lp.simplex.objective(), self.cutoff.limit - before);
                let gap = if gap.is_finite() { gap } else { 0.1 * f64::max(before, -before) + 1.0 };
                self.tally.cutting_gain.1 += if status == LpStatus::Optimal { (reached - before) / gap } else { 1.0 };
            }
            match status {
                LpStatus::Optimal if self.lp.bound > f64::NEG_INFINITY => {}
                LpStatus::Infeasible | LpStatus::Cutoff => return Fate::Empty,
                LpStatus::Unbounded => {
                    self.read_point(model);
                    return self.follow_ray(self.lp.simplex.ray(), model);
                }
                LpStatus::Stopped(Status::TimeLimit | Status::Interrupted) => return Fate::Interrupted,
                LpStatus::Optimal | LpStatus::Stopped(_) => {
                    self.read_point(model);
                    return self.solve_apart(node, model);
                }
            }
            let objective = self.lp.simplex.objective();
            node.bound = node.bound.max(self.lp.bound);
            if node.bound > self.cutoff.worthwhile {
                return Fate::Dropped;
            }
            self.lp.age_cuts();
            self.read_point(model);
            if self.fractional.is_empty() {
                return self.split_broken_logic(FEASIBLE, model).map_or(Fate::Asks(Question::Integral), Fate::Branched);
            }
            if model.plan.asks_for_cuts && node.questions == 0 {
                return Fate::Asks(Question::Fractional);
            }
            if solves_left > 0 && self.fix_by_reduced_cost(model) {
                if !self.propagate(model) {
                    return Fate::Empty;
                }
                if self.point_is_outside(model) {
                    continue;
                }
            }
            if !std::mem::replace(&mut separated, true) && self.separate_in_tree(node, model) {
                before_cuts = Some(objective);
                if !self.propagate(model) {
                    return Fate::Empty;
                }
                continue;
            }
            if !std::mem::replace(&mut searched, true) {
                self.search_near_node(self.starts_plunge(), model);
            }
            match self.choose_branching(objective, solves_left > 0, model) {
                Choice::Branch(children) => return Fate::Branched(children),
                Choice::Tightened if self.propagate(model) => {}
                Choice::Tightened | Choice::Infeasible => return Fate::Empty,
            }
        }
    }

    fn break_symmetry(&mut self, model: &Model) -> bool {
        let Some(symmetry) = &mut self.symmetry else { return true };
        let path = branching_order(&self.stack);
        let ((lower, upper), mut implied) = (self.domain.local_box(), Vec::new());
        self.tally.other_work += 8 * lower.len() as u64;
        if !symmetry.propagate(&path, &lower, &upper, &mut implied) {
            return false;
        }
        for implied in implied {
            self.deduce(Bound::at_least(implied.column as usize, implied.lower));
            self.deduce(Bound::at_most(implied.column as usize, implied.upper));
        }
        self.propagate(model)
    }

    /// Whether the LP is about to be given bounds that exclude its last point. A breach of bounds that it already has
    /// is its own error, which solving again would only repeat.
    pub fn point_is_outside(&self, model: &Model) -> bool {
        let outside = |j: usize| {
            (self.domain.clamp(j, self.point[j]) - self.point[j]).abs() > FEASIBLE
                && self.lp.simplex.bounds(j) != (self.domain.lower(j), self.domain.upper(j))
        };
        (0..self.point.len()).any(|j| model.discrete[j] && outside(j))
    }

    /// Keeps each nonbasic integer column within the distance that its reduced cost leaves below the limit.
    fn fix_by_reduced_cost(&mut self, model: &Model) -> bool {
        let room = self.cutoff.limit - self.lp.bound;
        if !room.is_finite() {
            return false;
        }
        let before = self.deduced.len();
        for &j in &model.integers {
            let bound = self.lp.price(j as usize, &self.domain).map(|price| price.bound(room));
            if let Some(bound) = bound.filter(|&bound| is_worth_imposing(bound, &self.domain, false)) {
                self.deduce(bound);
            }
        }
        self.tally.other_work += 2 * model.integers.len() as u64;
        self.deduced.len() > before
    }
}
