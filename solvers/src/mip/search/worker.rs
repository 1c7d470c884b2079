//! One thread's share of the tree: its domain, its LP and its open nodes.
//!
//! A worker touches nothing shared. What it finds goes into its outbox and is handed on between rounds, so its course
//! depends only on counted work. Domain level `k` holds the bounds of `stack[k - 1]`.

use std::ops::Range;
use std::sync::Arc;

use orthant_core::problem::Row;

use super::node::{Node, Path, Queue};
use crate::engine::{Bound, Domain};
use crate::mip::cuts::Separator;
use crate::mip::gate::Verdict;
use crate::mip::heuristics::Schedule;
use crate::mip::model::{Cutoff, Model};
use crate::mip::pseudocost::Pseudocosts;
use crate::mip::relaxation::Relaxation;
use crate::mip::symmetry::Symmetry;
use crate::mip::witness::Witness;
use crate::simplex::Checkpoint;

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

/// What a worker has to tell the others.
#[derive(Clone, Default)]
pub(in crate::mip) struct Outbox {
    pub candidates: Vec<Vec<f64>>,
    pub(super) conflicts: Vec<Vec<Bound>>,
    pub(super) gains: Vec<(u32, f64)>,
}

/// Counts of what a worker did and where its work went.
#[derive(Clone, Default)]
pub(in crate::mip) struct Tally {
    pub nodes: u64,
    /// The work of the nodes, with all that ran at them.
    pub node_work: u64,
    pub node_solves: u64,
    pub node_iterations: u64,
    pub branching_work: u64,
    /// The strong branching trials, and those that moved the bound.
    pub trials: (u64, u64),
    pub cutting_work: u64,
    /// The separation rounds in the tree, and the shares of their nodes' gaps that they closed.
    pub cutting_gain: (f64, f64),
    /// Whether cuts raised the bound at the root.
    pub cuts_help: bool,
    /// Work that the domain, the LP and the separator do not count.
    pub other_work: u64,
    pub other_iterations: u64,
    /// The share of the tree that is finished.
    pub closed: f64,
}

#[derive(Clone)]
pub(in crate::mip) struct Worker {
    pub domain: Domain,
    pub lp: Relaxation,
    pub pseudocosts: Pseudocosts,
    pub cutoff: Cutoff,
    /// The incumbent's values, or a guess at them after a restart.
    pub guide: Option<Arc<Vec<f64>>>,
    /// The last LP solution, and its fractional integer columns.
    pub point: Vec<f64>,
    pub fractional: Vec<(usize, f64)>,
    pub root_point: Arc<Vec<f64>>,
    pub outbox: Outbox,
    pub tally: Tally,
    pub schedule: Schedule,
    pub checkpoint: Checkpoint,
    pub random: fastrand::Rng,
    /// The last conflict learnt.
    pub conflict: Vec<Bound>,
    pub(super) separator: Separator,
    pub(super) symmetry: Option<Symmetry>,
    pub(super) queue: Queue,
    /// The open nodes of the current plunge, deepest last.
    pub(super) plunge: Vec<Node>,
    pub(super) waiting: Option<(Node, Question)>,
    pub(super) answer: Option<Verdict>,
    /// The least bound of a node that was closed without proof that it holds nothing better.
    pub(super) floor: f64,
    /// Whether other workers want to hear what this one learns.
    pub(super) shares: bool,
    /// The work at which the current round began and ends.
    round: Range<u64>,
    pub(super) stack: Vec<Arc<Path>>,
    /// Bounds found at the current node that propagation would not find again.
    pub(super) deduced: Vec<Bound>,
    /// Global bounds and rows that wait for the return to level 0.
    pub(super) pending_bounds: Vec<Bound>,
    pub(super) pending_rows: Vec<Row>,
    /// The objective limit that the domain has, and its count of global changes when its rows were last refreshed.
    pub(super) applied_limit: f64,
    pub(super) refreshed_at: u64,
    /// The node count when the limit last fell.
    pub(super) improved_at: u64,
    pub(super) plunges: u64,
    /// The steps back in the current plunge.
    pub(super) backtracks: u32,
}

impl Worker {
    pub(super) fn new(model: &Model, pseudocosts: Pseudocosts) -> Self {
        let lp = Relaxation::new(&model.problem, model.context.settings().seed);
        Self {
            domain: crate::constraints::domain(&model.problem),
            separator: Separator::new(&lp.base).seeded(model.context.settings().seed),
            lp,
            pseudocosts,
            cutoff: Cutoff::NONE,
            guide: None,
            point: Vec::new(),
            fractional: Vec::new(),
            root_point: Arc::default(),
            outbox: Outbox::default(),
            tally: Tally::default(),
            schedule: Schedule::default(),
            checkpoint: Checkpoint::default(),
            random: fastrand::Rng::with_seed(model.context.settings().seed),
            symmetry: None,
            queue: Queue::default(),
            plunge: Vec::new(),
            waiting: None,
            answer: None,
            floor: f64::INFINITY,
            shares: false,
            round: 0..0,
            stack: Vec::new(),
            deduced: Vec::new(),
            pending_bounds: Vec::new(),
            pending_rows: Vec::new(),
            applied_limit: f64::INFINITY,
            refreshed_at: 0,
            improved_at: 0,
            plunges: 0,
            backtracks: 0,
            conflict: Vec::new(),
        }
    }

    pub fn work(&self) -> u64 {
        self.domain.work() + self.lp.work() + self.separator.work() + self.tally.other_work
    }

    pub(super) fn num_open(&self) -> usize {
        self.queue.len() + self.plunge.len() + usize::from(self.waiting.is_some())
    }

    /// The least bound of the worker's open nodes.
    pub(super) fn bound(&self) -> f64 {
        let active = self.plunge.iter().chain(self.waiting.iter().map(|(node, _)| node));
        active.fold(self.queue.bound(), |least, node| least.min(node.bound))
    }

    /// Processes nodes until `work` is spent, `nodes` are done, or there is something that cannot wait.
    pub(super) fn run(&mut self, model: &Model, work: u64, nodes: u64) {
        let (work, nodes) = (self.work().saturating_add(work), self.tally.nodes.saturating_add(nodes));
        self.round = self.work()..work;
        if let Some((node, question)) = self.waiting.take() {
            self.resume(node, &question, model);
        }
        if self.shares && self.schedule.allowance > 0 {
            // A neighbourhood is searched as a plunge starts, and must be now, while the others search theirs.
            self.end_plunge();
        }
        while self.waiting.is_none()
            && (self.shares || self.outbox.candidates.is_empty())
            && self.work() < work
            && self.tally.nodes < nodes
            && model.context.stop().is_none()
            && !self.search_between_plunges(model)
            && let Some(node) = self.select_node()
        {
            self.tally.nodes += 1;
            let before = self.work();
            self.process(node, model);
            self.tally.node_work += self.work() - before;
        }
    }

    /// How much of `budget` a heuristic may have without keeping other workers waiting: none late in a round.
    pub fn fitted_to_round(&self, budget: u64) -> Option<u64> {
        let (left, length) = (self.round.end.saturating_sub(self.work()), self.round.end - self.round.start);
        if !self.shares || budget <= left { Some(budget) } else { (2 * left >= length).then_some(left) }
    }

    pub(super) fn forget_nodes(&mut self) {
        (self.queue, self.plunge, self.waiting) = Default::default();
    }

    /// The global bounds of the discrete columns, and the problem's own for the rest. Bounds that propagation gave
    /// to continuous columns carry its tolerances, and would only hinder presolve.
    pub fn discrete_bounds(&self, model: &Model) -> (Vec<f64>, Vec<f64>) {
        let own = |j: usize| (model.problem.lower()[j], model.problem.upper()[j]);
        (0..model.discrete.len()).map(|j| if model.discrete[j] { self.domain.global_bounds(j) } else { own(j) }).unzip()
    }

    /// Finishes with a node. It holds nothing within the objective limit, or else nothing below `bound`.
    pub(super) fn close(&mut self, node: &Node, bound: Option<f64>) {
        self.tally.closed += node.weight();
        if let Some(bound) = bound.filter(|&bound| bound <= self.cutoff.limit) {
            self.floor = self.floor.min(bound);
        }
    }

    /// The witness, as long as it must survive.
    pub(super) fn witness<'m>(&self, model: &'m Model) -> Option<&'m Witness> {
        model.witness.as_ref().filter(|witness| witness.is_wanted(self.cutoff.worthwhile))
    }
}
