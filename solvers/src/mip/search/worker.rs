//! One thread's share of the tree.
//!
//! A worker touches nothing shared. What it finds goes into its outbox and is handed on between rounds, so its course
//! depends only on counted work.

use std::ops::Range;
use std::sync::Arc;

use super::Parameters;
use super::branching::Branching;
use super::cutting::Cutting;
use super::focus::Focus;
use super::selection::OpenNodes;
use crate::heuristics::{Heuristics, Timing};
use crate::mip::checker::Verdict;
use crate::mip::run::{Carryover, solve_sub_mip};
use crate::plugin::Table;
use crate::relaxation::{Mip, NodeSolver, Pseudocosts};
use crate::symmetry::Symmetry;

/// After this much work in the LP, a restart keeps its basis. A small LP is solved as quickly from the start.
const WARM_RESTART: u64 = 100_000_000;

#[derive(Clone)]
pub(super) struct Worker {
    pub solver: NodeSolver,
    pub focus: Focus,
    pub open: OpenNodes,
    pub branching: Branching,
    pub cutting: Cutting,
    pub heuristics: Heuristics,
    pub symmetry: Option<Symmetry>,
    /// The checker's answer to the node that waits.
    pub answer: Option<Verdict>,
    /// The heuristic that has been granted a long turn, and its budget.
    pub long_turn: Option<(usize, u64)>,
    /// The work of the nodes, with all that ran at them.
    pub node_work: u64,
    /// The work at which the current round began and ends.
    round: Range<u64>,
}

impl Worker {
    pub fn new(mip: &Mip, carryover: Carryover, parameters: Parameters) -> Self {
        let pseudocosts = carryover.pseudocosts.unwrap_or_else(|| Pseudocosts::new(mip.problem.num_columns()));
        let mut solver = NodeSolver::new(mip, pseudocosts);
        carryover.basis.iter().for_each(|basis| solver.lp.set_basis(basis, mip));
        solver.incumbent = carryover.guide.map(Arc::new);
        let sub_search = Arc::new(move |sub| solve_sub_mip(sub, &parameters));
        Self {
            cutting: Cutting::new(carryover.cuts, &parameters, &mut solver, mip),
            solver,
            focus: Focus::default(),
            open: OpenNodes { parameters: parameters.selection, ..OpenNodes::default() },
            branching: Branching { parameters: parameters.branching, ..Branching::default() },
            heuristics: Heuristics::new(parameters.heuristics, sub_search, carryover.experience),
            symmetry: None,
            answer: None,
            long_turn: None,
            node_work: 0,
            round: 0..0,
        }
    }

    /// Processes nodes until `work` is spent, `nodes` are done, or there is something that cannot wait.
    pub fn run(&mut self, mip: &Mip, work: u64, nodes: u64) {
        let (work, nodes) = (self.solver.work().saturating_add(work), self.open.selected.saturating_add(nodes));
        self.round = self.solver.work()..work;
        if let Some((node, question)) = self.open.waiting.take() {
            self.resume(node, &question, mip);
        }
        if let Some(turn) = self.long_turn.take() {
            self.heuristics.run(turn, Timing::LongTurn, &mut self.solver, mip);
        }
        while self.open.waiting.is_none()
            && (self.solver.shares || self.solver.outbox.candidates.is_empty())
            && self.solver.work() < work
            && self.open.selected < nodes
            && mip.context.stop().is_none()
            && !(self.open.is_between_plunges() && self.run_heuristics(Timing::BetweenPlunges, mip))
            && let Some(node) = self.open.select(self.focus.stack.len(), &mut self.solver)
        {
            let before = self.solver.work();
            self.process(node, mip);
            self.node_work += self.solver.work() - before;
        }
    }

    /// What the next tree starts from after a restart.
    pub fn carryover(&self) -> Carryover {
        Carryover {
            pseudocosts: Some(self.solver.pseudocosts.clone()),
            cuts: self.solver.lp.cuts().cloned().collect(),
            experience: self.heuristics.experience(&self.solver),
            basis: (self.solver.lp.work() > WARM_RESTART).then(|| self.solver.lp.basis()),
            guide: None,
        }
    }

    /// Returns to level 0 and applies there all that has been learnt. False if no better point is left.
    pub fn return_to_root(&mut self, mip: &Mip) -> bool {
        self.note_improvement();
        self.focus.return_to_root(&mut self.solver, mip)
    }

    pub fn note_improvement(&mut self) {
        if self.focus.limit_is_stale(&self.solver) {
            self.open.improved_at = self.open.selected;
        }
    }

    /// Runs the heuristics that are due and fit into the round. True if one offered a candidate.
    pub fn run_heuristics(&mut self, timing: Timing, mip: &Mip) -> bool {
        let (mut from, mut found) = (0, false);
        while let Some((place, budget)) = self.heuristics.next_due(from, timing, &self.solver, mip) {
            from = place + 1;
            if let Some(budget) = self.fitted_to_round(budget)
                && (timing != Timing::BetweenPlunges || self.return_to_root(mip))
            {
                found |= self.heuristics.run((place, budget), timing, &mut self.solver, mip);
            }
        }
        found
    }

    /// How much of `budget` a heuristic may have without keeping other workers waiting: none late in a round.
    fn fitted_to_round(&self, budget: u64) -> Option<u64> {
        let (left, length) = (self.round.end.saturating_sub(self.solver.work()), self.round.end - self.round.start);
        if !self.solver.shares || budget <= left { Some(budget) } else { (2 * left >= length).then_some(left) }
    }

    /// Moves the statistics of its heuristics and separators to `table`.
    pub fn hand_in_statistics(&mut self, table: &mut Table) {
        let all = self.heuristics.take_statistics().chain(self.cutting.separation.take_statistics());
        all.for_each(|(name, statistics)| table.add(name, statistics));
    }
}
