//! Branch-and-cut as one search of a portfolio.
//!
//! The search runs on a thread of its own, but only while [`Subsolver::run`] waits for it. The thread is there to
//! keep its place: it can pause anywhere, in the root as in the tree, and what it does depends on counted work alone.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use orthant_core::problem::Problem;
use orthant_core::repair::restricted;
use orthant_core::solver::{Cancel, Context, Search, Status};
use orthant_core::verify;

use super::checker::Checker;
use super::{Controls, solve_with};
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

/// The portfolio's end.
struct Connection {
    resume: Sender<Resume>,
    report: Receiver<Standing>,
    cancel: Cancel,
    thread: JoinHandle<()>,
    last: Standing,
    /// The objective of the last shared incumbent that it was told of.
    told: f64,
}

impl Connection {
    /// Starts a search, which waits at its first pause. `None` if there is no thread to be had.
    fn open(problem: Problem, context: &Context) -> Option<Self> {
        let ((resume, resumed), (reporter, report), cancel) = (channel(), channel(), Cancel::new());
        let context = context.quiet(|settings| settings.threads = 1).or_cancelled_by(&cancel);
        let search = move || {
            let mut link = Link { resume: resumed, report: reporter, until: 0 };
            let controls = Controls { link: Some(&mut link), ..Controls::default() };
            let mut last = Standing { bound: f64::NEG_INFINITY, finished: true, ..Standing::default() };
            if let Ok((outcome, _)) = solve_with(&problem, Search::default(), controls, &context) {
                (last.nodes, last.iterations) = (outcome.nodes, outcome.iterations);
                last.bound = if outcome.status == Status::Infeasible { f64::INFINITY } else { outcome.bound };
                last.best = outcome.point.map(|point| (problem.objective_at(&point), point));
            }
            _ = link.report.send(last);
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(search).ok()?;
        Some(Self { resume, report, cancel, thread, last: Standing::default(), told: f64::INFINITY })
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
    problem: Problem,
    columns: usize,
    extend: Extend,
    connection: Option<Connection>,
}

impl BranchAndCut {
    /// A search of `problem`, whose first `columns` are those of the portfolio's problem. `extend` gives the values
    /// of all its columns at a shared point.
    pub fn new(problem: Problem, columns: usize, extend: impl Fn(&[f64]) -> Vec<f64> + Send + 'static) -> Self {
        Self { problem, columns, extend: Box::new(extend), connection: None }
    }
}

impl Subsolver for BranchAndCut {
    fn name(&self) -> &'static str {
        "branch-and-cut"
    }

    /// The search keeps the clock and cancellation of the `context` that starts it. If a lazy row rejects its best
    /// point, it starts again with all such rows.
    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        let rejected = |best: &(f64, Vec<f64>)| shared.lazy_rows.iter().any(|row| !verify::row_holds(row, &best.1));
        if let Some(stale) = self.connection.take_if(|open| open.last.best.as_ref().is_some_and(rejected)) {
            stale.close();
        }
        let is_new = self.connection.is_none();
        if is_new {
            let problem = restricted(&self.problem, bounds_of(&self.problem), &shared.lazy_rows).into_problem();
            self.connection = Connection::open(problem, context);
        }
        let Some(open) = &mut self.connection else { return Report { finished: true, ..Report::default() } };
        if open.last.finished {
            return Report { bound: open.last.bound, finished: true, ..Report::default() };
        }
        let mut standing = if is_new { open.report.recv().ok() } else { Some(Standing::default()) };
        if standing.as_ref().is_some_and(|standing| !standing.finished) {
            let news = shared.incumbent.as_ref().filter(|incumbent| incumbent.objective < open.told);
            open.told = news.map_or(open.told, |incumbent| incumbent.objective);
            let incumbent = news.map(|incumbent| (incumbent.objective, (self.extend)(&incumbent.point)));
            standing = open.resume.send(Resume { work, incumbent }).ok().and_then(|()| open.report.recv().ok());
        }
        let Some(standing) = standing else {
            self.connection.take().into_iter().for_each(Connection::close);
            return Report { finished: true, ..Report::default() };
        };
        let known = open.last.best.as_ref().map_or(open.told, |best| best.0.min(open.told));
        let better = standing.best.iter().filter(|best| best.0 < known);
        let candidates: Vec<_> =
            better.map(|best| (0..).zip(best.1[..self.columns].iter().copied()).collect()).collect();
        let report = Report {
            work: standing.work.saturating_sub(open.last.work),
            nodes: standing.nodes.saturating_sub(open.last.nodes),
            iterations: standing.iterations.saturating_sub(open.last.iterations),
            bound: standing.bound,
            // One more round tells whether the last candidate was accepted.
            finished: standing.finished && candidates.is_empty(),
            candidates,
        };
        open.last = standing;
        report
    }
}

impl Drop for BranchAndCut {
    fn drop(&mut self) {
        self.connection.take().into_iter().for_each(Connection::close);
    }
}
