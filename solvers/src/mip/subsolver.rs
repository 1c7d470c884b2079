//! Branch-and-cut as one search of a portfolio.
//!
//! The search runs on a thread of its own, but only while [`Subsolver::run`] waits for it. The thread is there to
//! keep its place: it can pause anywhere, in the root as in the tree, and what it does depends on counted work alone.
//! Where there are no threads it starts afresh in each turn instead, with twice the work.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use orthant_core::problem::Problem;
use orthant_core::repair::restricted;
use orthant_core::solver::{Cancel, ColumnGroups, Context, Search, Status};
use orthant_core::verify;

use super::checker::Checker;
use super::{Controls, Parameters, solve_with};
use crate::relaxation::bounds_of;
use crate::subsolver::{Report, Shared, Subsolver};

/// As much as a program's main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// What a paused search is told.
struct Resume {
    work: u64,
    /// The shared incumbent's objective and point, if it is new.
    incumbent: Option<(f64, Vec<f64>)>,
}

/// Where a search stands. The counts are totals, and objectives include their constant.
#[derive(Default)]
pub(super) struct Standing {
    pub work: u64,
    pub nodes: u64,
    pub iterations: u64,
    pub bound: f64,
    pub best: Option<(f64, Vec<f64>)>,
    pub finished: bool,
}

/// The search's end of the connection.
pub(super) struct Link {
    resume: Receiver<Resume>,
    report: Sender<Standing>,
    /// The work at which to pause.
    pub until: u64,
}

impl Link {
    /// Reports, waits for the next round, and hands the shared incumbent to the checker.
    pub fn pause(&mut self, standing: Standing, checker: &mut Checker) {
        let work = standing.work;
        // Without a portfolio to answer, the search has been cancelled and only has to end.
        self.until = u64::MAX;
        let Some(resume) = self.report.send(standing).ok().and_then(|()| self.resume.recv().ok()) else { return };
        self.until = work.saturating_add(resume.work);
        if let Some((objective, mut point)) = resume.incumbent {
            if checker.is_feasible(&point) {
                checker.admit(&mut point, false);
            } else {
                checker.pool.ceiling = objective - checker.offset;
            }
        }
    }
}

/// What is searched, and how.
#[derive(Clone)]
struct Job {
    problem: Problem,
    groups: Vec<ColumnGroups>,
    parameters: Parameters,
}

impl Job {
    fn solve(self, start: Vec<(u32, f64)>, controls: Controls<'_>, context: &Context) -> Standing {
        let (mut search, context) = (Search::default(), context.quiet(|settings| settings.threads = 1));
        (search.start, search.groups) = (start, self.groups);
        let controls = Controls { parameters: self.parameters, ..controls };
        let Ok((outcome, _)) = solve_with(&self.problem, search, controls, &context) else {
            return Standing { bound: f64::NEG_INFINITY, finished: true, ..Standing::default() };
        };
        Standing {
            work: 0,
            nodes: outcome.nodes,
            iterations: outcome.iterations,
            bound: if outcome.status == Status::Infeasible { f64::INFINITY } else { outcome.bound },
            best: outcome.point.map(|point| (self.problem.objective_at(&point), point)),
            finished: !outcome.status.is_limit(),
        }
    }
}

/// The portfolio's end.
struct Connection {
    resume: Sender<Resume>,
    report: Receiver<Standing>,
    cancel: Cancel,
    thread: JoinHandle<()>,
    last: Standing,
    /// The objective of the last shared incumbent that it was told of.
    told: f64,
    /// Whether the report from its first pause, at which it was already told to go on, is still to be read.
    is_new: bool,
}

impl Connection {
    /// Starts a search, which waits at its first pause. `None` if there is no thread to be had.
    fn open(job: Job, context: &Context) -> Option<Self> {
        let ((resume, resumed), (reporter, report), cancel) = (channel(), channel(), Cancel::new());
        let context = context.quiet(|_| {}).or_cancelled_by(&cancel);
        let search = move || {
            let mut link = Link { resume: resumed, report: reporter, until: 0 };
            let last = job.solve(Vec::new(), Controls { link: Some(&mut link), ..Controls::default() }, &context);
            _ = link.report.send(Standing { finished: true, ..last });
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(search).ok()?;
        Some(Self { resume, report, cancel, thread, last: Standing::default(), told: f64::INFINITY, is_new: true })
    }

    /// Ends the search, and passes on its panic if it had one.
    fn close(self) {
        self.cancel.cancel();
        drop((self.resume, self.report));
        if let (Err(panic), false) = (self.thread.join(), std::thread::panicking()) {
            std::panic::resume_unwind(panic);
        }
    }
}

/// Extends a point of the portfolio's problem to the columns of the searched one.
type Extend = Box<dyn Fn(&[f64]) -> Vec<f64> + Send>;

/// The tree search on a problem without global constraints.
pub(crate) struct BranchAndCut {
    job: Job,
    columns: usize,
    extend: Extend,
    connection: Option<Connection>,
    /// The work of the last search that started afresh.
    last_work: u64,
}

impl BranchAndCut {
    /// A search of `problem`, whose first `columns` are those of the portfolio's problem. `extend` gives the values
    /// of all its columns at a shared point.
    pub fn new(problem: Problem, columns: usize, extend: impl Fn(&[f64]) -> Vec<f64> + Send + 'static) -> Self {
        let job = Job { problem, groups: Vec::new(), parameters: Parameters::default() };
        Self { job, columns, extend: Box::new(extend), connection: None, last_work: 0 }
    }

    /// The same search with groups of columns for its neighbourhoods.
    pub fn with_groups(mut self, groups: Vec<ColumnGroups>) -> Self {
        self.job.groups = groups;
        self
    }

    pub(super) fn with_parameters(mut self, parameters: Parameters) -> Self {
        self.job.parameters = parameters;
        self
    }

    fn job(&self, shared: &Shared) -> Job {
        let problem = restricted(&self.job.problem, bounds_of(&self.job.problem), &shared.lazy_rows).into_problem();
        Job { problem, ..self.job.clone() }
    }

    /// Lets the search go on for `work` without waiting for it. False if there is no thread for that. It keeps the
    /// clock and cancellation of the `context` that starts it, and starts again if a lazy row rejects its best point.
    pub(super) fn resume(&mut self, shared: &Shared, work: u64, context: &Context) -> bool {
        let rejected = |best: &(f64, Vec<f64>)| shared.lazy_rows.iter().any(|row| !verify::row_holds(row, &best.1));
        if let Some(stale) = self.connection.take_if(|open| open.last.best.as_ref().is_some_and(rejected)) {
            stale.close();
        }
        if self.connection.is_none() {
            self.connection = Connection::open(self.job(shared), context);
        }
        let Some(open) = &mut self.connection else { return false };
        let news = shared.incumbent.as_ref().filter(|incumbent| incumbent.objective < open.told);
        open.told = news.map_or(open.told, |incumbent| incumbent.objective);
        let incumbent = news.map(|incumbent| (incumbent.objective, (self.extend)(&incumbent.point)));
        // A search that has ended no longer listens, and its last report says so.
        _ = open.resume.send(Resume { work, incumbent });
        true
    }

    /// Waits until the search has paused again.
    pub(super) fn wait(&mut self) -> Report {
        let Some(open) = &mut self.connection else { return Report { finished: true, ..Report::default() } };
        if open.last.finished {
            return Report { bound: open.last.bound, finished: true, ..Report::default() };
        }
        let mut standing = open.report.recv().ok();
        if std::mem::take(&mut open.is_new) && standing.as_ref().is_some_and(|standing| !standing.finished) {
            standing = open.report.recv().ok();
        }
        let Some(standing) = standing else {
            self.connection.take().into_iter().for_each(Connection::close);
            return Report { finished: true, ..Report::default() };
        };
        let report = standing.since(&open.last, open.told, self.columns);
        open.last = standing;
        report
    }

    /// Searches from the start, with the shared incumbent and at least twice the work of the last time.
    pub(super) fn run_afresh(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        self.last_work = work.max(self.last_work.saturating_mul(2));
        let start = shared.incumbent.iter().flat_map(|incumbent| (0..).zip((self.extend)(&incumbent.point))).collect();
        let controls = Controls { work_limit: Some(self.last_work), ..Controls::default() };
        let standing = Standing { work: self.last_work, ..self.job(shared).solve(start, controls, context) };
        let known = shared.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| incumbent.objective);
        standing.since(&Standing::default(), known, self.columns)
    }
}

impl Standing {
    /// What is new since the `last` report to a portfolio that knows a point of the objective `told`.
    fn since(&self, last: &Self, told: f64, columns: usize) -> Report {
        let known = last.best.as_ref().map_or(told, |best| best.0.min(told));
        let better = self.best.iter().filter(|best| best.0 < known);
        let candidates: Vec<_> = better.map(|best| (0..).zip(best.1[..columns].iter().copied()).collect()).collect();
        Report {
            work: self.work.saturating_sub(last.work),
            nodes: self.nodes.saturating_sub(last.nodes),
            iterations: self.iterations.saturating_sub(last.iterations),
            bound: self.bound,
            // One more round tells whether the last candidate was accepted.
            finished: self.finished && candidates.is_empty(),
            candidates,
        }
    }
}

impl Subsolver for BranchAndCut {
    fn name(&self) -> &'static str {
        "branch-and-cut"
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        if self.resume(shared, work, context) { self.wait() } else { self.run_afresh(shared, work, context) }
    }
}

impl Drop for BranchAndCut {
    fn drop(&mut self) {
        self.connection.take().into_iter().for_each(Connection::close);
    }
}
