//! Solving on the ranks of an MPI job.
//!
//! Rank 0 runs the user's program and coordinates. Every rank, rank 0 too, has a [`Station`](station::Station) that
//! runs one job at a time on a thread of its own, so that the thread that started MPI is always free for messages.

mod checkpoint;
mod findings;
mod message;
mod network;
mod race;
mod scenarios;
mod sharing;
mod station;
mod transport;

use std::cell::{Cell, RefCell};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use checkpoint::Journal;
use network::Network;
use transport::Transport;

use crate::solver::{Construct, Context, GuidedSearch, Outcome, Refusal, Search, Solver};
use crate::{Builtin, Error, Fields, Method, Model, Options, Problem, Solution, Status};

/// The stack of the threads that build and solve: as much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// The ranks of an MPI job, as a [`Solver`] for one hard model and a pool for [many](Self::solve_each). It needs the
/// cargo feature `mpi`, and a program that is started by `mpirun` or `srun`.
///
/// ```no_run
/// use orthant::Cluster;
/// use orthant::prelude::*;
///
/// let cluster = Cluster::start()?;
/// let plan = |capacity: &f64| model! { var x[i in 0..50]: binary; maximize sum(x[_]); sum(i * x[i] for i in 0..50) <=
/// *capacity; };
///
/// let best = plan(&300.0).solve_using(&cluster, &Options::default())?;
/// let all = cluster.solve_each(&[100.0, 200.0, 300.0], plan, &Options::default());
/// # Ok::<(), orthant::Error>(())
/// ```
pub struct Cluster {
    network: RefCell<Network>,
    ranks: usize,
    folder: Option<PathBuf>,
    /// What the searches have written to the folder, once one has begun.
    searches: RefCell<Option<Journal>>,
    /// The calls of `solve_each` so far.
    batches: Cell<usize>,
}

impl Cluster {
    /// Starts MPI. **Only rank 0 returns**: the other ranks work for it until it drops the cluster, and then exit. So
    /// call this first, and write the rest of the program as if it ran alone. It can be called once in a process.
    pub fn start() -> Result<Self, Error> {
        let transport = Transport::start()?;
        if transport.rank() != 0 {
            network::serve(transport);
            std::process::exit(0);
        }
        Ok(Self {
            ranks: transport.ranks(),
            network: RefCell::new(Network::new(transport)),
            folder: None,
            searches: RefCell::default(),
            batches: Cell::default(),
        })
    }

    /// Writes finished scenarios and each search's best solution to `folder` as they come, and resumes from what an
    /// earlier run left there. A solve is refused if the folder holds another problem in its place.
    pub fn checkpoint(self, folder: impl AsRef<Path>) -> Result<Self, Error> {
        checkpoint::prepare(folder.as_ref())?;
        let folder = Some(folder.as_ref().to_owned());
        Ok(Self { folder, searches: RefCell::default(), batches: Cell::default(), ..self })
    }

    /// The number of ranks, all of which solve.
    pub fn ranks(&self) -> usize {
        self.ranks
    }

    /// Builds a model for each scenario, solves it on a free rank, and checks the answer here. The results stand in the
    /// order of `scenarios`, and the limits in `options` apply to each.
    ///
    /// A scenario that fails has its own error and stops no other. That includes a panic in `build`, which is called
    /// on rank 0, from several threads at once.
    pub fn solve_each<'s, S: Sync, T: Fields + Send + Sync>(
        &self,
        scenarios: &'s [S],
        build: impl Fn(&'s S) -> Model<T> + Sync,
        options: &Options,
    ) -> Vec<Result<Solution<T>, Error>> {
        let batch = self.batches.replace(self.batches.get() + 1);
        let file = |index| self.folder.as_ref().map(|folder| folder.join(format!("scenario-{batch}-{index}")));
        let files: Vec<_> = (0..scenarios.len()).map(file).collect();
        let fields: Vec<Mutex<Option<Arc<T>>>> = scenarios.iter().map(|_| Mutex::default()).collect();
        let answers = scenarios::solve(&mut self.network.borrow_mut(), &files, options, &|index, solver| {
            let model = build(&scenarios[index]);
            *fields[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::clone(&model.fields));
            crate::solve::external(&model.state, model.names(), solver, options)
        });
        let typed = answers.into_iter().zip(fields).map(|(answer, fields)| {
            let (answer, fields) = (answer?, fields.into_inner().ok().flatten().expect("a solved model was built"));
            Ok(Solution { values: fields.read(&answer.reading), fields, answer })
        });
        typed.collect()
    }
}

/// All ranks work on a problem that needs a search. Rank 0 solves any other alone.
impl Solver for Cluster {
    fn solve(&self, problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
        self.search(problem, Search::default(), context)
    }

    fn takes(&self, construct: Construct) -> bool {
        Builtin.takes(construct)
    }
}

/// It takes a start, but neither callbacks nor runners-up.
impl GuidedSearch for Cluster {
    fn search(&self, problem: &Problem, search: Search<'_>, context: &Context) -> Result<Outcome, Refusal> {
        if search.hooks.is_some() || search.runners_up > 0 {
            return Err(Refusal::new("a cluster takes no callbacks, and finds only the best solution"));
        }
        let method = context.settings().method;
        if problem.is_continuous() || method == Method::Network {
            return Builtin.search(problem, search, context);
        }
        if method == Method::Auto
            && let as_network = context.derive(problem.sense(), |settings| settings.method = Method::Network)
            && let Ok(outcome) = Builtin.solve(problem, &as_network)
            && !outcome.status.is_limit()
            && outcome.status != Status::Numerical
        {
            return Ok(outcome);
        }
        let (Ok(mut network), Ok(mut searches)) = (self.network.try_borrow_mut(), self.searches.try_borrow_mut())
        else {
            return Err(Refusal::new("the cluster is in the middle of another solve"));
        };
        let journal = match &mut *searches {
            Some(journal) => journal,
            none => none.insert(Journal::open(self.folder.as_ref().map(|folder| folder.join("search")))?),
        };
        race::solve(&mut network, journal, problem, search, context)
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cluster").field("ranks", &self.ranks).field("checkpoint", &self.folder).finish_non_exhaustive()
    }
}
