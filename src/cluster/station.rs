//! A rank's worker: it runs one job at a time, on a thread of its own.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use orthant_core::solver::peers::{Membership, News, Order, Peers, Report, Role};

use super::STACK_BYTES;
use super::message::{Command, Event, Limits, Start, Task, decode, encode, unpack};
use crate::solver::{Context, GuidedSearch, Outcome, Refusal, Search, SearchHooks};
use crate::{Builtin, Cancel, Method, Options, Problem, Sense};

/// How long a search without nodes waits for an order before it looks at the clock.
const IDLE_WAIT: Duration = Duration::from_millis(2);

/// The distance between two ranks' seeds. The searches within a rank take the seeds that follow its own.
const SEED_STEP: u64 = 1 << 32;

pub(super) struct Station {
    rank: usize,
    events: (Sender<Event>, Receiver<Event>),
    /// The way to the last job, which may have ended.
    job: Option<(Sender<Command>, Cancel)>,
}

impl Station {
    pub fn new(rank: usize) -> Self {
        Self { rank, events: channel(), job: None }
    }

    pub fn obey(&mut self, command: Command) {
        match (command, &self.job) {
            (Command::Start(task, limits), _) => self.start(task, limits),
            (Command::Stop | Command::Exit, Some((_, cancel))) => cancel.cancel(),
            (command, Some((commands, _))) => _ = commands.send(command),
            (_, None) => {}
        }
    }

    /// The job's next event, if one comes within `wait`.
    pub fn event(&self, wait: Duration) -> Option<Event> {
        self.events.1.recv_timeout(wait).ok()
    }

    fn start(&mut self, task: Task, limits: Limits) {
        let (rank, events, (sender, commands), cancel) = (self.rank, self.events.0.clone(), channel(), Cancel::new());
        let context = Context::new(&Options::default().cancel(&cancel), Sense::Minimize)
            .derive(Sense::Minimize, |settings| limits.apply(settings));
        self.job = Some((sender, cancel));
        let work = move || {
            let result = catch_unwind(AssertUnwindSafe(|| run(task, rank, commands, &events, context)))
                .unwrap_or_else(|panic| Err(Refusal::new(format!("rank {rank} panicked: {}", panic_text(&*panic)))));
            _ = events.send(Event::Done(result.map(Box::new).map_err(Into::into)));
        };
        if let Err(error) = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
            let refusal = Refusal::new(format!("rank {rank} cannot start a thread: {error}"));
            _ = self.events.0.send(Event::Done(Err(refusal.into())));
        }
    }
}

/// What a panic said.
pub(super) fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

fn run(
    task: Task,
    rank: usize,
    commands: Receiver<Command>,
    events: &Sender<Event>,
    context: Context,
) -> Result<Outcome, Refusal> {
    let search = |problem: &Problem, start: Start, hooks: Option<&mut Port>, context: &Context| {
        let mut search = Search::default();
        (search.start, search.hooks) = (start, hooks.map(|hooks| hooks as &mut dyn SearchHooks));
        Builtin.search(problem, search, context)
    };
    let port = |role, problem| Port {
        membership: Membership::new(role),
        problem,
        commands,
        events: events.clone(),
        orders: VecDeque::new(),
        news: News::default(),
        known: f64::INFINITY,
    };
    match task {
        Task::Solve(packed, start) => search(&unpack(&packed)?, start, None, &context),
        Task::Race(packed, start) => {
            let problem = unpack(&packed)?;
            let mut port = port(Role::Racing(rank), Some(problem.clone()));
            search(&problem, start, Some(&mut port), &reporting(&context, rank, events.clone()))
        }
        Task::Help(packed) => {
            let context = reporting(&context, rank, events.clone());
            Ok(orthant_solvers::help(decode(&packed)?, &mut port(Role::Helping, None), &context))
        }
    }
}

/// The context of a search among others: a seed of its own, and its progress sent to rank 0.
fn reporting(context: &Context, rank: usize, events: Sender<Event>) -> Context {
    let seed = context.settings().seed.wrapping_add(SEED_STEP.wrapping_mul(rank as u64));
    context.derive(Sense::Minimize, |settings| settings.seed = seed).observed_by(move |progress| {
        if progress.method == Method::BranchAndBound {
            let (iterations, nodes) = (progress.iterations, progress.nodes);
            _ = events.send(Event::Progress { iterations, nodes, bound: progress.bound.unwrap_or(f64::NEG_INFINITY) });
        }
    })
}

/// A search's end of the connection to rank 0.
struct Port {
    membership: Membership,
    /// The problem as given, which a helper never sees.
    problem: Option<Problem>,
    commands: Receiver<Command>,
    events: Sender<Event>,
    orders: VecDeque<Order>,
    news: News,
    /// The best objective that rank 0 is known to have.
    known: f64,
}

impl Port {
    /// Sorts the commands that have come, after waiting this long for the first.
    fn read(&mut self, wait: Option<Duration>) {
        let mut first = wait.and_then(|wait| self.commands.recv_timeout(wait).ok());
        while let Some(command) = first.take().or_else(|| self.commands.try_recv().ok()) {
            match command {
                Command::Order(order) => self.orders.push_back(order),
                Command::News(point, bound) => {
                    self.news.bound = bound;
                    if point.as_ref().is_some_and(|point| self.improves(point)) {
                        self.news.point = point;
                    }
                }
                Command::Start(..) | Command::Stop | Command::Exit => {}
            }
        }
    }

    /// Whether `point` is the best that has passed this port either way.
    fn improves(&mut self, point: &[f64]) -> bool {
        let objective = self.problem.as_ref().map_or(f64::INFINITY, |problem| problem.objective_at(point));
        let is_better = objective < self.known;
        self.known = self.known.min(objective);
        is_better
    }
}

impl SearchHooks for Port {
    fn incumbent(&mut self, point: &[f64]) {
        if self.membership.role == Role::Helping {
            self.send(Report::Candidate(point.to_vec()));
        } else if self.improves(point) {
            _ = self.events.send(Event::Point(point.to_vec()));
        }
    }

    fn news(&mut self) -> News {
        self.read(None);
        News { point: self.news.point.take(), bound: self.news.bound }
    }

    fn peers(&mut self) -> Option<&mut dyn Peers> {
        Some(self)
    }
}

impl Peers for Port {
    fn membership(&mut self) -> &mut Membership {
        &mut self.membership
    }

    fn receive(&mut self, wait: bool) -> Option<Order> {
        self.read((wait && self.orders.is_empty()).then_some(IDLE_WAIT));
        self.orders.pop_front()
    }

    fn send(&mut self, report: Report) {
        _ = self.events.send(match report {
            Report::Tree(tree) => Event::Tree { offset: tree.offset, packed: encode(&tree) },
            report => Event::Report(report),
        });
    }
}
