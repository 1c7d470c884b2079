//! Gives the searches their turns by stride scheduling: the next to run are those furthest behind their shares.

use std::time::Duration;

use orthant_core::solver::{Context, Method, Progress, Status};

use super::members::{Cost, Factory, Member, Role};
use super::{Parameters, Repository};
use crate::subsolver::{Report, Shared, Subsolver};

/// No search is started unless this much time is left for each unit of that work, as loading cannot be stopped.
const STARTING_TIME: Duration = Duration::from_nanos(3);

#[derive(Clone, Copy)]
pub(super) struct Summary {
    /// `Optimal` whenever the search is complete, even if it found nothing.
    pub status: Status,
    pub nodes: u64,
    pub iterations: u64,
}

enum State {
    Waiting(Factory),
    Running(Box<dyn Subsolver>),
    Finished,
}

struct Entry {
    state: State,
    role: Role,
    share: f64,
    cost: Cost,
    /// Its work so far, each round's divided by the share that it then had.
    pass: f64,
    /// All searches' work when it last improved the incumbent, or first ran.
    gained_at: u64,
    statistics: Statistics,
}

#[derive(Default)]
struct Statistics {
    name: &'static str,
    rounds: u64,
    work: u64,
    time: Duration,
    nodes: u64,
    solutions: u64,
    bounds: u64,
}

impl Entry {
    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        let began = context.elapsed();
        let search = match std::mem::replace(&mut self.state, State::Finished) {
            State::Waiting(factory) => factory(context),
            State::Running(search) => Some(search),
            State::Finished => None,
        };
        let Some(mut search) = search else { return Report::default() };
        let report = search.run(shared, work, context);
        self.statistics.name = search.name();
        self.statistics.time += context.elapsed() - began;
        if !report.finished {
            self.state = State::Running(search);
        }
        report
    }

    fn current_share(&self, total: u64, parameters: &Parameters) -> f64 {
        let since_gain = parameters.patience * self.gained_at as f64 / total.max(1) as f64;
        self.share * if let Role::Heuristic(least) = self.role { since_gain.clamp(least, 1.0) } else { 1.0 }
    }
}

struct Rounds<'a> {
    entries: Vec<Entry>,
    parameters: &'a Parameters,
    context: &'a Context,
    /// The work of all searches so far.
    total: u64,
    summary: Summary,
}

/// Runs the searches on a problem of `size` entries until the repository is closed or a limit is reached.
pub(super) fn run(
    members: Vec<Member>,
    size: u64,
    repository: &mut Repository,
    parameters: &Parameters,
    context: &Context,
) -> Summary {
    let entry = |Member { factory, role, share, cost }| Entry {
        state: State::Waiting(factory),
        role,
        share,
        cost,
        pass: 0.0,
        gained_at: 0,
        statistics: Statistics::default(),
    };
    let summary = Summary { status: Status::Optimal, nodes: 0, iterations: 0 };
    let mut rounds =
        Rounds { entries: members.into_iter().map(entry).collect(), parameters, context, total: 0, summary };
    rounds.summary.status = loop {
        repository.hear_news();
        if repository.is_closed() {
            break Status::Optimal;
        } else if let Some(status) = context.stop() {
            break status;
        } else if rounds.summary.nodes >= context.settings().node_limit {
            break Status::NodeLimit;
        }
        let chosen = rounds.choose(repository.objective().is_some());
        if chosen.is_empty() {
            break Status::Numerical;
        }
        let work = ((rounds.total as f64 * parameters.round_part) as u64).min(parameters.longest_round);
        // The first point is worth checking at once, whatever that costs.
        let worthwhile = if repository.objective().is_some() { parameters.round_per_entry * size } else { 0 };
        rounds.play(&chosen, work.max(parameters.shortest_round).max(worthwhile), repository);
    };
    rounds.log_statistics();
    rounds.summary
}

impl Rounds<'_> {
    /// The searches of the next round, one for each thread. None if nothing is left that could end the solve.
    fn choose(&self, has_incumbent: bool) -> Vec<usize> {
        let (settings, all) = (self.context.settings(), 0..self.entries.len());
        let alive: Vec<usize> = all.filter(|&k| !matches!(self.entries[k].state, State::Finished)).collect();
        if settings.time_limit.is_none() && alive.iter().all(|&k| self.entries[k].role != Role::Complete) {
            return Vec::new();
        }
        let time_left = settings.time_limit.map(|limit| limit.saturating_sub(self.context.elapsed()));
        let shares: f64 = alive.iter().map(|&k| self.entries[k].share).sum();
        let complete = alive.iter().filter(|&&k| self.entries[k].role == Role::Complete);
        let last_resort = complete.min_by_key(|&&k| self.entries[k].cost.memory).filter(|_| !has_incumbent);
        // A search starts once its share of the work so far pays for that.
        let is_due = |k: &usize| {
            let Entry { state, cost, share, .. } = &self.entries[*k];
            let earned = (self.total + self.parameters.shortest_round) as f64 * share / shares;
            matches!(state, State::Running(_))
                || earned >= cost.work as f64
                    && (cost.memory <= self.parameters.most_memory || last_resort == Some(k))
                    && time_left.is_none_or(|left| left >= STARTING_TIME.mul_f64(cost.work as f64))
        };
        let mut chosen: Vec<usize> = alive.iter().copied().filter(is_due).collect();
        if chosen.is_empty() {
            chosen.extend(alive.iter().min_by_key(|&&k| self.entries[k].cost.work));
        }
        chosen.sort_by(|&a, &b| self.entries[a].pass.total_cmp(&self.entries[b].pass));
        chosen.truncate(settings.threads);
        chosen.sort_unstable();
        chosen
    }

    /// Runs the `chosen` searches, which ascend, side by side, and takes in their reports in that order.
    fn play(&mut self, chosen: &[usize], work: u64, repository: &mut Repository) {
        // One that joins late has no claim to the turns that it missed.
        let running = self.entries.iter().filter(|entry| matches!(entry.state, State::Running(_)));
        let front = running.map(|entry| entry.pass).reduce(f64::min).unwrap_or(0.0);
        let (shared, quiet) = (&repository.shared, self.context.quiet(|settings| settings.threads = 1));
        let mut players =
            self.entries.iter_mut().enumerate().filter(|entry| chosen.contains(&entry.0)).map(|entry| entry.1);
        let reports: Vec<Report> = std::thread::scope(|scope| {
            let (first, quiet) = (players.next(), &quiet);
            let others: Vec<_> = players.map(|entry| scope.spawn(move || entry.run(shared, work, quiet))).collect();
            let first = first.map(|entry| entry.run(shared, work, quiet));
            let join = |thread: std::thread::ScopedJoinHandle<Report>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            first.into_iter().chain(others.into_iter().map(join)).collect()
        });
        for (&k, report) in chosen.iter().zip(reports) {
            self.entries[k].pass = self.entries[k].pass.max(front);
            self.take_in(k, report, work, repository);
        }
        let (Summary { nodes, iterations, .. }, mut progress) =
            (self.summary, Progress::new(Method::BranchAndBound, 0));
        (progress.nodes, progress.iterations) = (nodes, iterations);
        (progress.objective, progress.bound) = (repository.objective(), Some(repository.shared.bound));
        self.context.report(|| progress);
    }

    fn take_in(&mut self, k: usize, report: Report, allowed: u64, repository: &mut Repository) {
        let (entry, before, bound) = (&mut self.entries[k], repository.work(), repository.shared.bound);
        let is_heuristic = matches!(entry.role, Role::Heuristic(_));
        let repair_budget = if is_heuristic {
            (self.parameters.repair_part * self.total as f64) as u64 + self.parameters.shortest_round
        } else {
            0
        };
        let gained = repository.offer(&report.candidates, repair_budget);
        repository.raise_bound(report.bound, &report.candidates);

        // A search with nothing to do yet, as without an incumbent, passes its turn.
        let work = if report.work == 0 { allowed } else { report.work + repository.work() - before };
        self.total += work;
        if gained || entry.statistics.rounds == 0 {
            entry.gained_at = self.total;
        }
        entry.pass += work as f64 / entry.current_share(self.total, self.parameters);
        self.summary.nodes += report.nodes;
        self.summary.iterations += report.iterations;
        let statistics = &mut entry.statistics;
        statistics.rounds += 1;
        statistics.work += work;
        statistics.nodes += report.nodes;
        statistics.solutions += u64::from(gained);
        statistics.bounds += u64::from(repository.shared.bound > bound);
        if let Some(objective) = repository.written_objective().filter(|_| gained) {
            self.context.log(format_args!("new incumbent {objective:.10e} from {}", statistics.name));
        }
    }

    fn log_statistics(&self) {
        self.context.log(format_args!(
            "{:<22}{:>8}{:>12}{:>9}{:>10}{:>10}{:>8}",
            "search", "rounds", "work/1e6", "seconds", "nodes", "solutions", "bounds"
        ));
        for entry in self.entries.iter().filter(|entry| !entry.statistics.name.is_empty()) {
            let Statistics { name, rounds, work, time, nodes, solutions, bounds } = entry.statistics;
            let (work, time) = (work / 1_000_000, time.as_secs_f64());
            self.context
                .log(format_args!("{name:<22}{rounds:>8}{work:>12}{time:>9.2}{nodes:>10}{solutions:>10}{bounds:>8}"));
        }
    }
}
