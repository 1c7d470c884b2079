//! The workers' rounds.
//!
//! In a round each worker runs alone for a counted amount of work. Between rounds the starting thread takes their
//! findings in a fixed order, so the same seed and thread count give the same search however threads are scheduled.

use orthant_core::problem::Problem;
use orthant_core::solver::{Method, Progress, Status};

use super::node::Node;
use super::root::ReducedCosts;
use super::worker::{Tally, Worker};
use crate::mip::gate::Gate;
use crate::mip::model::{Model, restricted};
use crate::mip::pseudocost::Pseudocosts;
use crate::mip::run::{Legacy, Summary};

/// The least and most work in a round: a few milliseconds, against which the exchange costs nothing.
const ROUND_WORK: (u64, u64) = (1_000_000, 30_000_000);

/// A worker finishes its last node of a round while the others wait, so a round holds this many of the usual cost.
const ROUND_NODES: u64 = 10;

/// The share of the integer columns that must be fixed globally for a restart in the tree to pay.
const RESTART_SHARE: f64 = 0.2;

pub(in crate::mip) enum Ending {
    Done(Status),
    /// Start again on this tighter problem.
    Restart(Problem, Legacy),
    /// The LP of a presolved problem is unbounded.
    MaybeUnbounded,
}

pub(in crate::mip) struct Tree<'t, 'g> {
    pub(super) model: Model<'t>,
    pub(super) gate: &'t mut Gate<'g>,
    /// The totals of earlier trees, to which this one's are added at its end.
    pub(super) summary: &'t mut Summary,
    pub(super) workers: Vec<Worker>,
    pub(super) reduced_costs: Vec<ReducedCosts>,
    pub(super) ending: Option<Ending>,
    pub(super) may_restart: bool,
    pub(super) root_bound: f64,
    /// How many of the gate's rows the workers have.
    pub(super) known_rows: usize,
    pub(super) guide_objective: Option<f64>,
    /// The work and iterations that workers were born with.
    inherited: (u64, u64),
    pub(super) shared_changes: u64,
    pool: Option<rayon::ThreadPool>,
}

impl<'t, 'g> Tree<'t, 'g> {
    pub fn new(
        model: Model<'t>,
        legacy: Legacy,
        gate: &'t mut Gate<'g>,
        summary: &'t mut Summary,
        may_restart: bool,
    ) -> Self {
        let pseudocosts = legacy.pseudocosts.unwrap_or_else(|| Pseudocosts::new(model.problem.num_columns()));
        let mut worker = Worker::new(&model, pseudocosts);
        let cuts: Vec<_> = legacy.cuts.into_iter().filter(|cut| cut.terms.len() > 1).collect();
        cuts.iter().for_each(|cut| worker.separator.remember(cut.clone()));
        worker.lp.add_rows(cuts, false);
        Self {
            root_bound: summary.bound,
            model,
            gate,
            summary,
            workers: vec![worker],
            reduced_costs: Vec::new(),
            ending: None,
            may_restart,
            known_rows: 0,
            guide_objective: None,
            inherited: (0, 0),
            shared_changes: 0,
            pool: None,
        }
    }

    pub fn search(mut self) -> Ending {
        self.solve_root();
        self.workers[0].queue.push(Node::root(self.root_bound));
        let ending = loop {
            if let Some(ending) = self.ending.take().or_else(|| self.check()) {
                break ending;
            }
            self.run_round();
            self.exchange();
        };
        self.summary.bound = if self.summary.ray.is_some() { f64::NEG_INFINITY } else { self.bound() };
        (self.summary.nodes, self.summary.iterations, self.summary.work) =
            (self.nodes(), self.iterations(), self.work());
        ending
    }

    pub(super) fn total(&self, count: impl Fn(&Worker) -> u64) -> u64 {
        self.workers.iter().map(count).sum()
    }

    fn nodes(&self) -> u64 {
        self.summary.nodes + self.total(|worker| worker.tally.nodes)
    }

    fn iterations(&self) -> u64 {
        let own = self.total(|worker| worker.lp.simplex.iterations() + worker.tally.other_iterations);
        self.summary.iterations + own - self.inherited.1
    }

    pub(super) fn work(&self) -> u64 {
        self.summary.work + self.total(Worker::work) - self.inherited.0
    }

    fn floor(&self) -> f64 {
        self.workers.iter().fold(f64::INFINITY, |floor, worker| floor.min(worker.floor))
    }

    fn bound(&self) -> f64 {
        let open = self.workers.iter().fold(self.floor(), |bound, worker| bound.min(worker.bound()));
        // Points waived before a restart need not lie on this problem's steps.
        self.model.proven(open.max(self.root_bound)).min(self.summary.waived)
    }

    pub(super) fn report(&self, bound: impl FnOnce() -> f64) {
        self.model.context.report(|| {
            let mut progress = Progress::new(Method::BranchAndBound, self.iterations());
            progress.nodes = self.nodes();
            progress.objective = self.gate.best_objective().map(|objective| objective + self.gate.offset);
            progress.bound = Some((bound() + self.gate.offset).min(progress.objective.unwrap_or(f64::INFINITY)));
            progress
        });
    }

    /// Why the search should not go on, if it should not.
    fn check(&mut self) -> Option<Ending> {
        let worthwhile = self.workers[0].cutoff.worthwhile;
        if self.workers.iter().any(|worker| worker.domain.is_exhausted()) {
            self.workers.iter_mut().for_each(Worker::forget_nodes);
        }
        if self.workers.iter().all(|worker| worker.num_open() == 0 || worker.bound() > worthwhile) {
            let floor = self.floor();
            let proven = floor == f64::INFINITY
                || floor.is_finite() && worthwhile.is_finite() && self.model.reaches(floor, worthwhile);
            return Some(Ending::Done(if proven { Status::Optimal } else { Status::Numerical }));
        }
        self.report(|| self.bound());
        if let Some(status) = self.model.context.stop() {
            return Some(Ending::Done(status));
        }
        let waits = self.workers.iter().any(|worker| worker.waiting.is_some());
        if !waits && self.nodes() >= self.model.context.settings().node_limit
            || self.work() >= self.model.plan.work_limit
        {
            return Some(Ending::Done(Status::NodeLimit));
        }
        let closed: f64 = self.workers.iter().map(|worker| worker.tally.closed).sum();
        (closed < 0.5 && self.model.plan.nesting == 0).then(|| self.restart(RESTART_SHARE)).flatten()
    }

    /// A restart, if at least `share` of the integer columns are fixed globally.
    pub(super) fn restart(&self, share: f64) -> Option<Ending> {
        let (worker, problem) = (&self.workers[0], &self.model.plain);
        let newly_fixed = |j: usize| {
            let (lower, upper) = worker.domain.global_bounds(j);
            lower == upper && problem.lower()[j] != problem.upper()[j]
        };
        let fixed = self.model.integers.iter().filter(|&&j| newly_fixed(j as usize)).count();
        if !self.may_restart || fixed == 0 || (fixed as f64) < share * self.model.integers.len() as f64 {
            return None;
        }
        self.model.context.log(format_args!("restarting with {fixed} more integer columns fixed"));
        let legacy =
            Legacy { pseudocosts: Some(worker.pseudocosts.clone()), cuts: worker.lp.cuts().cloned().collect() };
        Some(Ending::Restart(restricted(problem, worker.discrete_bounds(&self.model), []).into_problem(), legacy))
    }

    fn run_round(&mut self) {
        self.recruit();
        let (all, count) = (self.work(), self.workers.len());
        let usual_node = self.total(|worker| worker.tally.node_work) / self.total(|worker| worker.tally.nodes).max(1);
        let shared = (all / 100).clamp(ROUND_WORK.0, ROUND_WORK.1).max((ROUND_NODES * usual_node).min(all / 20));
        let mut work = if count == 1 { ROUND_WORK.0 } else { shared };
        if let Some(allowance) = self.workers[0].schedule.search_allowance(self.workers[0].work(), &self.model) {
            // All search their neighbourhoods in the same round, so that none waits for another.
            self.workers.iter_mut().for_each(|worker| worker.schedule.allowance = allowance);
            work = if count == 1 { work } else { work.max(allowance) };
        }
        let left = self.model.context.settings().node_limit.saturating_sub(self.nodes());
        let left = if self.workers[0].tally.nodes == 0 { left.min(1) } else { left };
        let nodes = share_out(left, &self.workers.iter().map(Worker::num_open).collect::<Vec<_>>());
        let (model, (first, others)) = (&self.model, self.workers.split_at_mut(1));
        match &self.pool {
            None => first[0].run(model, work, nodes[0]),
            Some(pool) => pool.in_place_scope(|scope| {
                for (worker, &nodes) in others.iter_mut().zip(&nodes[1..]) {
                    scope.spawn(move |_| worker.run(model, work, nodes));
                }
                first[0].run(model, work, nodes[0]);
            }),
        }
    }

    /// Starts the other workers as copies of the first, once there are nodes for them.
    fn recruit(&mut self) {
        let (threads, first) = (self.model.context.settings().threads, &mut self.workers[0]);
        if self.pool.is_some() || threads == 1 || first.num_open() < threads || first.waiting.is_some() {
            return;
        }
        // Without threads the first worker simply carries on alone.
        let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build() else { return };
        first.shares = true;
        let mut copy = first.clone();
        copy.forget_nodes();
        copy.tally = Tally { nodes: 0, node_work: 0, closed: 0.0, ..copy.tally };
        for k in 1..threads {
            let mut worker = copy.clone();
            worker.random = self.workers[0].random.fork();
            worker.schedule.rotate(k);
            self.inherited.0 += worker.work();
            self.inherited.1 += worker.lp.simplex.iterations() + worker.tally.other_iterations;
            self.workers.push(worker);
        }
        self.pool = Some(pool);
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
