//! The life of a node: propagate, solve, tighten, then close it, branch, or ask the checker.
//!
//! A node is closed only by a proof, or with its bound recorded as the floor.

use std::sync::Arc;

use orthant_core::solver::Status;

use super::branching::Choice;
use super::node::{Child, Node, Path, Question, Remedy, branching_order};
use super::splitting::{split_along, split_any, split_anyhow, split_broken};
use super::worker::Worker;
use crate::engine::Bound;
use crate::engine::tolerance::{FEASIBLE, INTEGRAL, NEGLIGIBLE};
use crate::heuristics::Timing;
use crate::mip::checker::Verdict;
use crate::relaxation::{Accuracy, DebugSolution, Mip};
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
    pub(super) fn process(&mut self, mut node: Node, mip: &Mip) {
        let mut watched = self.solver.debug_solution(mip).filter(|known| {
            let paths = std::iter::successors(node.path.as_deref(), |path| path.parent.as_deref());
            paths.flat_map(|path| &path.bounds).all(|bound| bound.shortfall(&known.point) <= NEGLIGIBLE)
        });
        self.note_improvement();
        let is_open = self.focus.activate(&node, &mut self.solver, mip) && self.break_symmetry(&mut watched, mip);
        let fate = if is_open { self.evaluate(&mut node, mip) } else { Fate::Empty };
        if let Some(known) = watched {
            assert!(!matches!(fate, Fate::Empty), "a node that holds the debug solution is pruned");
            known.check_domain(&self.solver.domain, "a deduction at a node");
        }
        self.conclude(node, fate);
    }

    /// Continues with a node whose question has been answered. The domain is still at the node.
    pub(super) fn resume(&mut self, mut node: Node, question: &Question, mip: &Mip) {
        let fate = match (question, self.answer.take().unwrap_or(Verdict::Failed)) {
            _ if node.bound > self.solver.cutoff.worthwhile => Fate::Dropped,
            (Question::Fractional, _) | (_, Verdict::NewRows) => return self.process(node, mip),
            _ if mip.context.stop().is_some() => Fate::Interrupted,
            (Question::Unbounded(_), Verdict::Infeasible) => Fate::Empty,
            (Question::Unbounded(_), _) => Fate::Dropped,
            (Question::Integral, Verdict::Feasible(objective) | Verdict::Optimal(objective))
                if mip.reaches(node.bound, objective) =>
            {
                let others = mip.goal.distinguishing.as_ref();
                others.and_then(|columns| split_any(columns, &self.solver)).map_or(Fate::Empty, Fate::Branched)
            }
            // The point leans on a tolerance, as with a big-M whose switch is nearly off.
            (Question::Integral, _) if node.remedy == Remedy::None && !self.is_nearly_whole(mip) => {
                node.remedy = Remedy::Refinement;
                return self.process(node, mip);
            }
            (Question::Integral, verdict) => match (split_anyhow(&self.solver, mip), verdict) {
                (Some(children), _) => Fate::Branched(children),
                (None, Verdict::Infeasible | Verdict::Optimal(_)) if mip.goal.quadratic => Fate::Empty,
                (None, _) if node.remedy < Remedy::SolvedApart => self.solve_apart(&mut node, mip),
                (None, Verdict::Infeasible | Verdict::Optimal(_)) => Fate::Empty,
                (None, Verdict::Feasible(_)) if mip.goal.distinguishing.is_some() => Fate::Empty,
                (None, _) => Fate::Dropped,
            },
        };
        self.conclude(node, fate);
    }

    /// Whether some integer column is within the tolerance of a whole value and yet clearly not on it.
    fn is_nearly_whole(&self, mip: &Mip) -> bool {
        let values = mip.integers.iter().map(|&j| self.solver.domain.clamp(j as usize, self.solver.point[j as usize]));
        values.into_iter().any(|value| (value - value.round()).abs() > NEGLIGIBLE * value.abs().max(1.0))
    }

    /// Settles a node on which the search's own LP has failed.
    fn solve_apart(&mut self, node: &mut Node, mip: &Mip) -> Fate {
        node.remedy = Remedy::SolvedApart;
        let outcome = self.solver.lp.solve_apart(&self.solver.domain, mip);
        self.solver.extra_iterations += outcome.iterations;
        node.bound = node.bound.max(self.solver.lp.bound);
        self.solver.point = outcome.point.unwrap_or_else(|| std::mem::take(&mut self.solver.point));
        match (outcome.status, outcome.ray) {
            (Status::Infeasible, _) => Fate::Empty,
            (Status::Unbounded, Some(ray)) => self.follow_ray(ray, mip),
            (Status::TimeLimit | Status::Interrupted, _) => Fate::Interrupted,
            _ if node.bound > self.solver.cutoff.worthwhile => Fate::Dropped,
            (status, _) => match split_anyhow(&self.solver, mip) {
                Some(children) => {
                    if status == Status::Optimal {
                        self.offer_if_whole(mip);
                    }
                    Fate::Branched(children)
                }
                // With nothing left to branch on, the node is that linear program.
                None if status == Status::Optimal => {
                    node.bound = node.bound.max(mip.problem.objective_at(&self.solver.point));
                    Fate::Asks(Question::Integral)
                }
                None => Fate::Dropped,
            },
        }
    }

    fn offer_if_whole(&mut self, mip: &Mip) {
        if mip.integers.iter().map(|&j| self.solver.point[j as usize]).all(|x| (x - x.round()).abs() <= INTEGRAL) {
            self.solver.outbox.candidates.push(self.solver.point.clone());
        }
    }

    fn follow_ray(&self, ray: Vec<f64>, mip: &Mip) -> Fate {
        split_along(&ray, &self.solver, mip).map_or(Fate::Asks(Question::Unbounded(ray)), Fate::Branched)
    }

    fn conclude(&mut self, mut node: Node, fate: Fate) {
        match fate {
            Fate::Empty => {
                if let (Some(path), Some(_)) = (&node.path, node.origin) {
                    self.solver.pseudocosts.observe_cutoff(path.bounds[0].side);
                }
                self.open.close(&node, f64::INFINITY, self.solver.cutoff);
            }
            Fate::Dropped => self.open.close(&node, node.bound, self.solver.cutoff),
            Fate::Interrupted => self.open.queue.push(node),
            Fate::Asks(question) => {
                self.focus.record_deductions(&mut node);
                node.questions += 1;
                self.open.waiting = Some((node, question));
            }
            Fate::Branched(children) => {
                self.focus.record_deductions(&mut node);
                let (start, depth) = (Arc::new(self.solver.lp.warm_start()), node.depth() + 1);
                for Child { bounds, is_branch, origin, bound, degradation } in children.into_iter().rev() {
                    let bound = bound.max(node.bound);
                    self.open.plunge.push(Node {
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

    fn evaluate(&mut self, node: &mut Node, mip: &Mip) -> Fate {
        let (mut separated, mut searched, mut before_cuts) = (false, false, None);
        let accuracy = if node.remedy == Remedy::None { Accuracy::Proven } else { Accuracy::Refined };
        // Tightening a wide column by one unit at a time need not end, so after this many solves the node branches.
        let mut solves_left = EXTRA_SOLVES + mip.integers.len();
        loop {
            if mip.context.stop().is_some() {
                return Fate::Interrupted;
            }
            solves_left = solves_left.saturating_sub(1);
            let before = self.solver.lp.simplex.iterations();
            let status = self.solver.solve_lp(accuracy, mip);
            self.branching.node_solves.0 += 1;
            self.branching.node_solves.1 += self.solver.lp.simplex.iterations() - before;
            if let (LpStatus::Optimal | LpStatus::Cutoff, Some(path), Some(origin)) = (status, &node.path, node.origin)
            {
                let gain = self.solver.lp.simplex.objective().min(self.solver.cutoff.limit) - origin.objective;
                self.solver.observe_gain(path.bounds[0].side, gain, origin.distance);
                node.origin = node.origin.filter(|_| status == LpStatus::Cutoff);
            }
            if let Some(before) = before_cuts.take() {
                self.cutting.observe(before, status, &self.solver);
            }
            match status {
                LpStatus::Optimal if self.solver.lp.bound > f64::NEG_INFINITY => {}
                LpStatus::Infeasible | LpStatus::Cutoff => return Fate::Empty,
                LpStatus::Unbounded => {
                    self.solver.read_point(mip);
                    return self.follow_ray(self.solver.lp.simplex.ray(), mip);
                }
                LpStatus::Stopped(Status::TimeLimit | Status::Interrupted) => return Fate::Interrupted,
                LpStatus::Optimal | LpStatus::Stopped(_) => {
                    self.solver.read_point(mip);
                    return self.solve_apart(node, mip);
                }
            }
            let objective = self.solver.lp.simplex.objective();
            node.bound = node.bound.max(self.solver.lp.bound);
            if node.bound > self.solver.cutoff.worthwhile {
                return Fate::Dropped;
            }
            self.solver.lp.age_cuts();
            self.solver.read_point(mip);
            if self.solver.fractional.is_empty() {
                return split_broken(FEASIBLE, &self.solver, mip)
                    .map_or(Fate::Asks(Question::Integral), Fate::Branched);
            }
            if mip.goal.asks_for_cuts && node.questions == 0 {
                return Fate::Asks(Question::Fractional);
            }
            if solves_left > 0 && self.fix_by_reduced_cost(mip) {
                if !self.solver.propagate(mip) {
                    return Fate::Empty;
                }
                if self.solver.point_is_outside(mip) {
                    continue;
                }
            }
            if !std::mem::replace(&mut separated, true)
                && node.depth() > 0
                && self.open.starts_plunge()
                && self.cutting.separate_in_tree(&mut self.focus, &mut self.solver, mip)
            {
                before_cuts = Some(objective);
                if !self.solver.propagate(mip) {
                    return Fate::Empty;
                }
                continue;
            }
            if !std::mem::replace(&mut searched, true) {
                self.run_node_heuristics(mip);
            }
            match self.branching.choose(objective, solves_left > 0, &mut self.solver, mip) {
                Choice::Branch(children) => return Fate::Branched(children),
                Choice::Tightened(bound) => {
                    self.focus.deduce(bound, &mut self.solver);
                    if !self.solver.propagate(mip) {
                        return Fate::Empty;
                    }
                }
                Choice::Infeasible => return Fate::Empty,
            }
        }
    }

    fn run_node_heuristics(&mut self, mip: &Mip) {
        self.run_heuristics(Timing::EveryLp, mip);
        if self.open.starts_plunge() && self.solver.domain.level() > 0 {
            self.run_heuristics(Timing::PlungeStart, mip);
        }
    }

    /// Imposes what symmetry implies. It may remove the `watched` point, but only in favour of one of its images.
    fn break_symmetry(&mut self, watched: &mut Option<&DebugSolution>, mip: &Mip) -> bool {
        let Some(symmetry) = &mut self.symmetry else { return true };
        let path = branching_order(&self.focus.stack);
        let ((lower, upper), mut implied) = (self.solver.domain.local_box(), Vec::new());
        self.solver.extra_work += 8 * lower.len() as u64;
        let is_open = symmetry.propagate(&path, &lower, &upper, &mut implied);
        let bounds = implied.iter().flat_map(|it| {
            [Bound::at_least(it.column as usize, it.lower), Bound::at_most(it.column as usize, it.upper)]
        });
        if let Some(known) = watched.take_if(|known| !(is_open && bounds.clone().all(|bound| known.satisfies(bound)))) {
            assert!(
                symmetry.has_greater_image(&path, &known.point),
                "symmetry removes every image of the debug solution"
            );
        }
        is_open && {
            bounds.for_each(|bound| _ = self.focus.deduce(bound, &mut self.solver));
            self.solver.propagate(mip)
        }
    }

    /// Keeps each integer column within the distance that its reduced cost leaves below the cutoff.
    fn fix_by_reduced_cost(&mut self, mip: &Mip) -> bool {
        let (room, mut any) = (self.solver.cutoff.limit - self.solver.lp.bound, false);
        if room.is_finite() {
            for j in mip.integer_columns() {
                if let Some(bound) = self.solver.lp.price(j, &self.solver.domain).and_then(|price| price.bound(room)) {
                    any |= self.focus.deduce(bound, &mut self.solver);
                }
            }
            self.solver.extra_work += 2 * mip.integers.len() as u64;
        }
        any
    }
}
