//! The workers' rounds.
//!
//! In a round each worker runs alone for a counted amount of work. Between rounds the starting thread takes their
//! findings in a fixed order, so the same seed and thread count give the same search however threads are scheduled.

use orthant_core::problem::Problem;
use orthant_core::repair::restricted;
use orthant_core::solver::{Method, Progress, Status};

use super::node::Node;
use super::root::ReducedCosts;
use super::worker::Worker;
use crate::heuristics::Timing;
use crate::linalg::team::Team;
use crate::mip::checker::Checker;
use crate::mip::run::{Carryover, Run};
use crate::plugin::parameters;
use crate::relaxation::Mip;

parameters! {
    pub(in crate::mip) struct Parameters {
        /// The least and most work in a round: a few milliseconds, against which the exchange costs nothing.
        round_work: (u64, u64) = (1_000_000, 30_000_000),
        /// A worker finishes its last node of a round while the others wait, so a round holds this many usual ones.
        round_nodes: u64 = 10,
        /// A round holds one part in so many of all work so far, and for the sake of those nodes one in so many.
        round_parts: (u64, u64) = (100, 20),
        /// The share of the integer columns that must be fixed globally for a restart in the tree to pay.
        restart_share: f64 = 0.2,
        /// There is no restart once this share of the tree is finished.
        restart_until: f64 = 0.5,
        /// The work after which propagation, too, gives up the points within the gap. Shorter searches tend to end
        /// exact.
        exact_work: u64 = 50_000_000,
    }
}

pub(in crate::mip) enum Ending {
    Done(Status),
    /// Start again on this tighter problem.
    Restart(Problem, Box<Carryover>),
    /// The LP of a presolved problem is unbounded.
    MaybeUnbounded,
}

pub(in crate::mip) struct Tree<'t, 'r, 'g> {
    pub(super) mip: Mip<'r>,
    pub(super) checker: &'t mut Checker<'g>,
    /// Its summary has the totals of earlier trees, to which this one's are added at its end.
    pub(super) run: &'t mut Run<'r>,
    pub(super) workers: Vec<Worker>,
    pub(super) reduced_costs: Vec<ReducedCosts>,
    pub(super) ending: Option<Ending>,
    pub(super) may_restart: bool,
    pub(super) root_bound: f64,
    /// Whether the first node is still to be made.
    pub(super) at_root: bool,
    /// How many of the checker's rows the workers have.
    pub(super) known_rows: usize,
    pub(super) incumbent_objective: Option<f64>,
    /// The work and iterations that workers were born with.
    inherited: (u64, u64),
    pub(super) shared_changes: u64,
}

impl<'t, 'r, 'g> Tree<'t, 'r, 'g> {
    pub fn new(
        mip: Mip<'r>,
        carryover: Carryover,
        checker: &'t mut Checker<'g>,
        run: &'t mut Run<'r>,
        may_restart: bool,
    ) -> Self {
        Self {
            root_bound: run.summary.bound,
            at_root: true,
            workers: vec![Worker::new(&mip, carryover, *run.parameters)],
            mip,
            checker,
            run,
            reduced_costs: Vec::new(),
            ending: None,
            may_restart,
            known_rows: 0,
            incumbent_objective: None,
            inherited: (0, 0),
            shared_changes: 0,
        }
    }

    pub fn search(mut self) -> Ending {
        self.solve_root();
        self.workers[0].open.queue.push(Node::root(self.root_bound));
        self.at_root = false;
        self.run_rounds()
    }

    /// Joins a tree whose root another process has solved, and whose nodes come from there.
    pub fn search_given(mut self) -> Ending {
        self.join_root();
        self.at_root = false;
        self.meet_peers();
        self.run_rounds()
    }

    fn run_rounds(mut self) -> Ending {
        let ending = loop {
            if let Some(ending) = self.ending.take().or_else(|| self.check()) {
                break ending;
            }
            self.run_round();
            self.exchange();
            self.meet_peers();
        };
        self.run.summary.bound = if self.run.summary.ray.is_some() { f64::NEG_INFINITY } else { self.bound() };
        (self.run.summary.nodes, self.run.summary.iterations, self.run.summary.work) =
            (self.nodes(), self.iterations(), self.work());
        self.workers.iter_mut().for_each(|worker| worker.hand_in_statistics(&mut self.run.summary.table));
        ending
    }

    pub(super) fn total(&self, count: impl Fn(&Worker) -> u64) -> u64 {
        self.workers.iter().map(count).sum()
    }

    pub(super) fn nodes(&self) -> u64 {
        self.run.summary.nodes + self.total(|worker| worker.open.selected)
    }

    pub(super) fn iterations(&self) -> u64 {
        let own = self.total(|worker| worker.solver.iterations());
        self.run.summary.iterations + own - self.inherited.1
    }

    pub(super) fn work(&self) -> u64 {
        self.run.summary.work + self.total(|worker| worker.solver.all_work()) - self.inherited.0
    }

    fn floor(&self) -> f64 {
        self.workers.iter().filter_map(|worker| worker.open.floor).fold(f64::INFINITY, f64::min)
    }

    pub(super) fn bound(&self) -> f64 {
        let open = self.workers.iter().fold(self.floor(), |bound, worker| bound.min(worker.open.bound()));
        let open = if self.at_root { self.root_bound } else { open };
        // Points waived before a restart need not lie on this problem's steps.
        self.mip.proven(open.max(self.root_bound)).min(self.run.summary.waived)
    }

    pub(super) fn report(&self) {
        self.mip.context.report(|| {
            let mut progress = Progress::new(Method::BranchAndBound, self.iterations());
            progress.nodes = self.nodes();
            progress.objective = self.checker.pool.best_objective().map(|objective| objective + self.checker.offset);
            progress.bound =
                Some((self.bound() + self.checker.offset).min(progress.objective.unwrap_or(f64::INFINITY)));
            progress
        });
    }

    /// Whether no worker has a node that is worth processing.
    pub(super) fn is_out_of_nodes(&mut self) -> bool {
        let worthwhile = self.workers[0].solver.cutoff.worthwhile;
        if self.workers.iter().any(|worker| worker.solver.domain.is_exhausted()) {
            self.workers.iter_mut().for_each(|worker| worker.open.clear());
        }
        self.workers.iter().all(|worker| worker.open.len() == 0 || worker.open.bound() > worthwhile)
    }

    /// Why the search should not go on, if it should not.
    fn check(&mut self) -> Option<Ending> {
        if self.is_out_of_nodes() {
            let (floor, worthwhile) = (self.floor(), self.workers[0].solver.cutoff.worthwhile);
            let proven = floor == f64::INFINITY
                || floor.is_finite() && worthwhile.is_finite() && self.mip.reaches(floor, worthwhile);
            return Some(Ending::Done(if proven { Status::Optimal } else { Status::Numerical }));
        }
        self.report();
        if let Some(status) = self.mip.context.stop() {
            return Some(Ending::Done(status));
        }
        let waits = self.workers.iter().any(|worker| worker.open.waiting.is_some());
        if !waits && self.nodes() >= self.mip.context.settings().node_limit || self.work() >= self.mip.goal.work_limit {
            return Some(Ending::Done(Status::NodeLimit));
        }
        let closed: f64 = self.workers.iter().map(|worker| worker.open.closed).sum();
        let Parameters { restart_share, restart_until, .. } = self.run.parameters.tree;
        (closed < restart_until && self.mip.is_main()).then(|| self.restart(restart_share)).flatten()
    }

    /// A restart, if at least `share` of the integer columns are fixed globally.
    pub(super) fn restart(&self, share: f64) -> Option<Ending> {
        let (worker, problem) = (&self.workers[0], &self.mip.plain);
        let newly_fixed = |j: usize| {
            let (lower, upper) = worker.solver.domain.global_bounds(j);
            lower == upper && problem.lower()[j] != problem.upper()[j]
        };
        let fixed = self.mip.integers.iter().filter(|&&j| newly_fixed(j as usize)).count();
        if !self.may_restart || fixed == 0 || (fixed as f64) < share * self.mip.integers.len() as f64 {
            return None;
        }
        self.mip.context.log(format_args!("restarting with {fixed} more integer columns fixed"));
        let carryover = Box::new(worker.carryover());
        Some(Ending::Restart(
            restricted(problem, worker.solver.discrete_bounds(&self.mip), []).into_problem(),
            carryover,
        ))
    }

    fn run_round(&mut self) {
        self.recruit();
        let Parameters { round_work, round_nodes, round_parts, .. } = self.run.parameters.tree;
        let (all, count) = (self.work(), self.workers.len());
        let usual_node = self.total(|worker| worker.node_work) / self.total(|worker| worker.open.selected).max(1);
        let shared = (all / round_parts.0)
            .clamp(round_work.0, round_work.1)
            .max((round_nodes * usual_node).min(all / round_parts.1));
        let work = if count == 1 { round_work.0 } else { shared };
        let Worker { heuristics, solver, long_turn, .. } = &self.workers[0];
        if let (None, Some(turn)) = (*long_turn, heuristics.next_due(0, Timing::LongTurn, solver, &self.mip)) {
            // All take a long turn in the same round, so that none waits for another.
            self.workers.iter_mut().for_each(|worker| worker.long_turn = Some(turn));
        }
        let left = self.mip.context.settings().node_limit.saturating_sub(self.nodes());
        let left = if self.workers[0].open.selected == 0 { left.min(1) } else { left };
        let nodes = share_out(left, &self.workers.iter().map(|worker| worker.open.len()).collect::<Vec<_>>());
        let (mip, tasks) = (&self.mip, self.workers.iter_mut().zip(nodes));
        Team::share(&mut vec![(); count], tasks, |_, (), (worker, nodes)| {
            worker.run(mip, work, nodes);
            Some(())
        });
    }

    /// Starts the other workers as copies of the first, once there are nodes for them.
    fn recruit(&mut self) {
        let (threads, first) = (self.mip.context.settings().threads, &mut self.workers[0]);
        if first.solver.shares
            || threads == 1
            || self.run.rival.is_some()
            || first.open.len() < threads
            || first.open.waiting.is_some()
        {
            return;
        }
        first.solver.shares = true;
        first.hand_in_statistics(&mut self.run.summary.table);
        let mut copy = first.clone();
        copy.open.clear();
        (copy.open.selected, copy.open.closed, copy.node_work) = (0, 0.0, 0);
        for k in 1..threads {
            let mut worker = copy.clone();
            worker.solver.random = self.workers[0].solver.random.fork();
            worker.solver.thread = k;
            self.inherited.0 += worker.solver.all_work();
            self.inherited.1 += worker.solver.iterations();
            self.workers.push(worker);
        }
        self.deal_nodes();
    }
}

/// Divides the nodes that may still be processed among workers with these numbers of `open` ones. The remainder goes
/// to those that can use it, or the last few nodes would never be processed.
fn share_out(nodes: u64, open: &[usize]) -> Vec<u64> {
    let (each, remainder) = (nodes / open.len() as u64, nodes % open.len() as u64);
    let mut shares = vec![each; open.len()];
    (0..open.len()).filter(|&k| open[k] > 0).take(remainder as usize).for_each(|k| shares[k] += 1);
    shares
}

#[test]
fn the_last_node_goes_to_a_worker_that_has_one() {
    assert_eq!(share_out(1, &[0, 1]), [0, 1]);
    assert_eq!(share_out(5, &[4, 0, 9]), [2, 1, 2]);
}
