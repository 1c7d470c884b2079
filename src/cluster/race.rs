//! One problem on all ranks: racing ramp-up, and then a shared tree.
//!
//! Every rank searches the whole problem in its own way, and hears of the others' points and bounds. Once a
//! branch-and-cut has enough open nodes, the one with the best bound leads, and the other ranks drop their searches
//! to work on its tree. If that tree ends in no proof, the ranks race again to the end.

use std::time::Duration;

use orthant_core::solver::peers::{Order, Report};
use orthant_core::verify;

use super::checkpoint::{Fingerprint, Journal};
use super::findings::Findings;
use super::message::{Command, Event, Limits, Task, pack};
use super::network::Network;
use super::sharing::Sharing;
use crate::solver::{Context, Outcome, Refusal, Search};
use crate::{Method, Problem, Progress, Status};

/// The open nodes for each rank at which a tree is worth sharing, and the most that are ever waited for.
const READY_NODES: (usize, usize) = (4, 1000);

/// Once one tree is ready, the race goes on for this part of its length, for others to catch up.
const CATCHING_UP: f64 = 0.2;

/// The least time between two messages that carry only a bound.
const BOUND_INTERVAL: Duration = Duration::from_millis(100);

pub(super) fn solve(
    network: &mut Network,
    journal: &mut Journal,
    problem: &Problem,
    search: Search<'_>,
    context: &Context,
) -> Result<Outcome, Refusal> {
    network.clear();
    let packed = pack(problem);
    let fingerprint = Fingerprint::of(&packed);
    let mut earlier = journal.recall(fingerprint, problem)?;
    if let Some(entry) = earlier.take_if(|entry| entry.settles(&Limits::of(context.settings()))) {
        context.log(format_args!("{:?} in the checkpoint", entry.outcome.status));
        return Ok(entry.outcome);
    }
    let (ranks, mut findings) = (network.ranks(), Findings::new(problem, fingerprint, journal, context));
    if let Some(Outcome { point, bound, .. }) = earlier.map(|entry| entry.outcome) {
        if point.is_some_and(|point| findings.offer(&point)) {
            log_incumbent(&findings, problem, "the checkpoint", context);
        }
        findings.raise(bound);
    }
    let mut race = Race {
        network,
        problem,
        context,
        findings,
        phase: if ranks > 1 { Phase::Racing(vec![None; ranks], None) } else { Phase::Unshared },
        counts: vec![(0, 0); ranks + 1],
        ending: None,
        refusal: None,
        bound_news_at: Duration::ZERO,
    };
    let task = Task::Race(packed, search.start);
    race.run(task.clone());
    if matches!(race.ending, Some(Ending::Abandoned)) {
        context.log(format_args!("the shared tree gave no proof; racing to the end"));
        (race.phase, race.ending) = (Phase::Unshared, None);
        race.run(task);
    }
    race.conclude()
}

fn log_incumbent(findings: &Findings, problem: &Problem, source: &str, context: &Context) {
    if let Some(objective) = findings.objective() {
        context.log(format_args!("new incumbent {:.10e} from {source}", problem.sense().sign() * objective));
    }
}

enum Phase {
    /// By rank, the bound of its tree if that is ready; and when the race will be decided.
    Racing(Vec<Option<f64>>, Option<Duration>),
    /// The winner has been asked for its tree, or none will be.
    Unshared,
    /// With the packed tree.
    Shared(Sharing, Vec<u8>),
}

/// Why the ranks have been told to stop.
enum Ending {
    Verdict(Box<Outcome>),
    Limit(Status),
    /// The shared tree cannot be finished.
    Abandoned,
}

struct Race<'a> {
    network: &'a mut Network,
    problem: &'a Problem,
    context: &'a Context,
    findings: Findings<'a>,
    phase: Phase,
    /// The iterations and nodes of each rank's job, and then of all jobs that have ended.
    counts: Vec<(u64, u64)>,
    ending: Option<Ending>,
    refusal: Option<Refusal>,
    bound_news_at: Duration,
}

impl Race<'_> {
    /// Starts `task` on every rank, and coordinates until none has a job.
    fn run(&mut self, task: Task) {
        let all = Vec::from_iter(0..self.network.ranks());
        self.context.log(format_args!("racing on {} ranks", all.len()));
        self.network.send(&all, Command::Start(task, Limits::left(self.context)));
        self.spread_news(true);
        while self.network.has_jobs() {
            if let Some(limit) = self.context.stop() {
                self.end(Ending::Limit(limit));
            }
            if let Some((rank, event)) = self.network.next() {
                self.hear(rank, event);
            }
            self.choose_leader_if_due();
            if let Phase::Shared(sharing, _) = &mut self.phase {
                sharing.outbox.drain(..).for_each(|(ranks, order)| self.network.send(&ranks, Command::Order(order)));
            }
            self.findings.save_if_due();
            self.context.report(|| {
                self.take_tree_bound();
                let mut progress = Progress::new(Method::BranchAndBound, 0);
                (progress.iterations, progress.nodes) = self.totals();
                (progress.objective, progress.bound) = (self.findings.objective(), Some(self.findings.bound()));
                progress
            });
        }
        self.take_tree_bound();
    }

    fn hear(&mut self, rank: usize, event: Event) {
        match (event, &mut self.phase) {
            (Event::Point(point), _) => self.offer(rank, &point),
            (Event::Progress { iterations, nodes, bound }, _) => {
                self.counts[rank] = (iterations, nodes);
                if self.covers_all(rank, Sharing::bounds_all) && self.findings.raise(bound) {
                    self.spread_news(false);
                }
            }
            (Event::Report(Report::Standing { open, bound }), Phase::Racing(bounds, decided_at)) => {
                bounds[rank] = (open >= (READY_NODES.0 * bounds.len()).min(READY_NODES.1)).then_some(bound);
                if bounds[rank].is_some() {
                    decided_at.get_or_insert(self.context.elapsed().mul_f64(1.0 + CATCHING_UP));
                }
            }
            (Event::Report(report), Phase::Shared(sharing, _)) => sharing.hear(rank, report),
            (Event::Report(_), _) => {}
            (Event::Tree { offset, packed }, _) => self.share(rank, offset, packed),
            (Event::Done(result), _) => self.take_result(rank, result.map_err(Into::into)),
        }
    }

    fn covers_all(&self, rank: usize, test: fn(&Sharing, usize) -> bool) -> bool {
        if let Phase::Shared(sharing, _) = &self.phase { test(sharing, rank) } else { true }
    }

    fn offer(&mut self, rank: usize, point: &[f64]) {
        if self.findings.offer(point) {
            log_incumbent(&self.findings, self.problem, &format!("rank {rank}"), self.context);
            self.spread_news(true);
        }
    }

    /// Tells the racers of the bound, and perhaps of the best point. Helpers hear of points from their leader.
    fn spread_news(&mut self, with_point: bool) {
        if !with_point && self.context.elapsed() < self.bound_news_at {
            return;
        }
        self.bound_news_at = self.context.elapsed() + BOUND_INTERVAL;
        let ranks = if let Phase::Shared(it, _) = &self.phase { vec![it.leader] } else { self.network.busy_ranks() };
        let point = self.findings.best.as_ref().filter(|_| with_point).map(|best| best.1.clone());
        self.network.send(&ranks, Command::News(point, self.findings.bound()));
    }

    fn choose_leader_if_due(&mut self) {
        let Phase::Racing(bounds, decided_at) = &mut self.phase else { return };
        if decided_at.take_if(|at| self.context.elapsed() >= *at).is_none() {
            return;
        }
        let ready = self.network.busy_ranks().into_iter().filter_map(|rank| Some((rank, bounds[rank]?)));
        if let Some((winner, _)) = ready.max_by(|a, b| a.1.total_cmp(&b.1)) {
            self.network.send(&[winner], Command::Order(Order::Lead));
            self.phase = Phase::Unshared;
        }
    }

    /// Turns the other ranks to the leader's tree, each as soon as its own search has ended.
    fn share(&mut self, leader: usize, offset: f64, packed: Vec<u8>) {
        self.context.log(format_args!("rank {leader} has won the race, and shares its tree"));
        self.phase = Phase::Shared(Sharing::new(self.network.ranks(), leader, offset), packed);
        let others = (0..self.network.ranks()).filter(|&rank| rank != leader);
        let (racing, free): (Vec<_>, Vec<_>) = others.partition(|&rank| self.network.is_busy(rank));
        self.network.send(&racing, Command::Stop);
        free.into_iter().for_each(|rank| self.enlist(rank));
    }

    fn enlist(&mut self, rank: usize) {
        if let (Phase::Shared(sharing, packed), None) = (&mut self.phase, &self.ending) {
            self.network.send(&[rank], Command::Start(Task::Help(packed.clone()), Limits::left(self.context)));
            sharing.join(rank);
        }
    }

    fn take_result(&mut self, rank: usize, result: Result<Box<Outcome>, Refusal>) {
        let reported = std::mem::take(&mut self.counts[rank]);
        let spent = result.as_ref().map_or(reported, |outcome| (outcome.iterations, outcome.nodes));
        let ended = &mut self.counts[self.network.ranks()];
        *ended = (ended.0 + spent.0, ended.1 + spent.1);
        match result {
            Ok(outcome) => self.take_outcome(rank, outcome),
            Err(refusal) => {
                self.context.log(format_args!("rank {rank} has failed: {refusal}"));
                self.refusal.get_or_insert(refusal);
            }
        }
        let Phase::Shared(sharing, _) = &mut self.phase else { return };
        if !sharing.is_member(rank) {
            self.enlist(rank);
        } else if !sharing.leave(rank) {
            self.end(Ending::Abandoned);
        }
    }

    fn take_outcome(&mut self, rank: usize, outcome: Box<Outcome>) {
        outcome.point.iter().for_each(|point| self.offer(rank, point));
        if outcome.status.is_limit() {
            if self.covers_all(rank, Sharing::bounds_all) {
                self.findings.raise(outcome.bound);
            }
            // A job is interrupted only by rank 0.
            if outcome.status != Status::Interrupted {
                self.end(Ending::Limit(outcome.status));
            }
        } else if self.covers_all(rank, Sharing::decides_all) && self.stands(&outcome) {
            self.context.log(format_args!("{:?} on rank {rank}", outcome.status));
            self.end(Ending::Verdict(outcome));
        }
    }

    /// Whether `outcome` is a verdict that passes its check, and that no rank's point contradicts.
    fn stands(&self, outcome: &Outcome) -> bool {
        let is_consistent = match outcome.status {
            Status::Optimal => !self.findings.refutes(outcome.bound),
            Status::Infeasible => self.findings.best.is_none(),
            status => status == Status::Unbounded,
        };
        is_consistent && verify::outcome(self.problem, outcome).is_ok()
    }

    /// Stops every rank. A verdict that comes meanwhile still counts.
    fn end(&mut self, ending: Ending) {
        match (&self.ending, &ending) {
            (None, _) => self.network.send(&self.network.busy_ranks(), Command::Stop),
            (Some(Ending::Abandoned), _) | (Some(Ending::Limit(_)), Ending::Verdict(_)) => {}
            _ => return,
        }
        self.ending = Some(ending);
    }

    fn take_tree_bound(&mut self) {
        if let Phase::Shared(sharing, _) = &self.phase {
            self.findings.raise(sharing.bound());
        }
    }

    fn totals(&self) -> (u64, u64) {
        self.counts.iter().fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1))
    }

    fn conclude(mut self) -> Result<Outcome, Refusal> {
        if let Phase::Shared(sharing, _) = &self.phase {
            self.context.log(format_args!("nodes changed ranks {} times", sharing.transfers));
        }
        let mut outcome = match (self.ending.take(), self.refusal.take()) {
            // Points have come in since the verdict, so it is judged again.
            (Some(Ending::Verdict(verdict)), _) if self.stands(&verdict) => match verdict.status {
                Status::Optimal => {
                    self.findings.raise(verdict.bound);
                    self.findings.outcome(Status::Optimal)
                }
                _ => *verdict,
            },
            (Some(Ending::Limit(limit)), _) => self.findings.outcome(limit),
            (None, Some(refusal)) => return Err(refusal),
            _ => self.findings.outcome(Status::Numerical),
        };
        (outcome.iterations, outcome.nodes) = self.totals();
        self.findings.save(&outcome);
        Ok(outcome)
    }
}
