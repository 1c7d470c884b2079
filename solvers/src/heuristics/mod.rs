//! Primal heuristics: one file each, behind [`Heuristic`].

mod construction;
mod diving;
mod fixing;
mod jump;
mod kernel;
mod learning;
mod neighbourhood;
mod pump;
mod rounding;
mod simple_rounding;
mod sub_mip;

use dyn_clone::DynClone;
pub(crate) use neighbourhood::Experience;
pub(crate) use sub_mip::{SubMip, SubResult, SubSearch};

use crate::plugin::{Statistics, parameters};
use crate::relaxation::{Mip, NodeSolver};

/// The moments at which heuristics are called, in their order. Those from `RootLp` to `PlungeStart` have an LP optimum
/// with fractional columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Timing {
    BeforeLp,
    /// Once the root's first LP has proved long, and repeated while it brings better solutions.
    BeforeLongLp,
    /// For a while after that.
    Waiting,
    /// After the root's first LP, and now and then between its rounds of cuts.
    RootLp,
    AfterProbing,
    /// Repeated while it brings better solutions. It holds the work before the first call, and since.
    BeforeCuts {
        earlier: u64,
        spent: u64,
    },
    AfterCuts,
    /// The last call at the root for heuristics that need no incumbent.
    RootEnd {
        restarted: bool,
    },
    BeforeTree,
    /// At the root and at each node.
    EveryLp,
    PlungeStart,
    /// Between any two steps of the search, at any level, and in a round that all threads spend this way.
    LongTurn,
    /// At level 0.
    BetweenPlunges,
}

/// A way to find solutions, with whatever state it keeps between calls.
trait Heuristic: DynClone + Send {
    /// Its name in the log and in [`Parameters::off`].
    fn name(&self) -> &'static str;

    /// The work that it wants now, if it is due; 0 if it needs no limit.
    fn budget(&self, timing: Timing, node: &NodeSolver, mip: &Mip) -> Option<u64>;

    /// Offers candidates to `node`, and returns whether there was one. It leaves the domain, the LP and the point as
    /// it found them, but for what it learns.
    fn run(&mut self, timing: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool;

    /// Writes down what should outlast a restart.
    fn hand_on(&self, _: &mut Experience, _: &NodeSolver) {}
}

dyn_clone::clone_trait_object!(Heuristic);

parameters! {
    /// Which heuristics run, and the shares of all work that those in the tree get. A pair is the share of one that
    /// never succeeds and of one that always does.
    pub(crate) struct Parameters {
        /// The heuristics that do not run.
        off: &'static [&'static str] = &[],
        diving: (f64, f64) = (0.02, 0.3),
        /// The same while there is no incumbent.
        first_diving: (f64, f64) = (0.1, 0.3),
        neighbourhoods: (f64, f64) = (0.025, 0.15),
        /// The same in a long search with a wide gap.
        needed_neighbourhoods: (f64, f64) = (0.35, 0.82),
        /// Their share while there is no incumbent.
        first_neighbourhoods: f64 = 0.15,
        local_search: (f64, f64) = (0.003, 0.15),
        /// The same while there is no incumbent.
        first_local_search: (f64, f64) = (0.025, 0.15),
        learning: (f64, f64) = (0.01, 0.5),
        /// Before a long first LP a solution is improved with this much work for each entry and at most, or until so
        /// many calls in a row have failed.
        waiting: (u64, u64, u32) = (4000, 1_000_000_000, 8),
    }
}

impl Parameters {
    /// For a search that is there for its solutions, while another sees to the bound.
    pub fn primal(self) -> Self {
        Self {
            neighbourhoods: (0.7, 0.9),
            needed_neighbourhoods: (0.8, 0.95),
            first_neighbourhoods: 0.6,
            first_local_search: (0.3, 0.6),
            waiting: (u64::MAX, u64::MAX, 60),
            ..self
        }
    }
}

/// The power of its rate of success by which a heuristic's share grows.
const LUCK_POWER: f64 = 1.5;

/// Whether a heuristic with this record is within its share of `all` work.
fn is_due(record: &Statistics, all: u64, (least, most): (f64, f64)) -> bool {
    let luck = ((record.gains as f64 + 1.0) / (record.calls as f64 + 2.0)).powf(LUCK_POWER);
    (record.work as f64) < (least + (most - least) * luck) * all as f64
}

/// One thread's heuristics, known by their places in the list.
#[derive(Clone)]
pub(crate) struct Heuristics(Vec<(Box<dyn Heuristic>, Statistics)>);

impl Heuristics {
    pub fn new(parameters: Parameters, sub_search: SubSearch, experience: Experience) -> Self {
        let all: Vec<Box<dyn Heuristic>> = vec![
            Box::new(simple_rounding::SimpleRounding),
            Box::new(rounding::Rounding),
            Box::new(diving::Diving::new(parameters)),
            Box::new(kernel::Kernel::new(sub_search.clone())),
            Box::new(neighbourhood::Neighbourhoods::new(parameters, sub_search.clone(), experience)),
            Box::new(pump::Pump),
            Box::new(jump::FeasibilityJump::new(parameters)),
            Box::new(construction::Construction(sub_search)),
            Box::new(learning::Learning::new(parameters)),
        ];
        let wanted = all.into_iter().filter(|heuristic| !parameters.off.contains(&heuristic.name()));
        Self(wanted.map(|heuristic| (heuristic, Statistics::default())).collect())
    }

    /// The place and budget of the first heuristic that is due, from place `from` on.
    pub fn next_due(&self, from: usize, timing: Timing, node: &NodeSolver, mip: &Mip) -> Option<(usize, u64)> {
        (from..self.0.len()).find_map(|place| Some((place, self.0[place].0.budget(timing, node, mip)?)))
    }

    /// Runs one heuristic. True if it offered a candidate.
    pub fn run(&mut self, (place, budget): (usize, u64), timing: Timing, node: &mut NodeSolver, mip: &Mip) -> bool {
        let ((heuristic, statistics), start) = (&mut self.0[place], node.all_work());
        let found = heuristic.run(timing, budget, node, mip);
        statistics.record(node.all_work() - start, found.into());
        found
    }

    /// What the next tree's heuristics start from.
    pub fn experience(&self, node: &NodeSolver) -> Experience {
        let mut experience = Experience::default();
        self.0.iter().for_each(|(heuristic, _)| heuristic.hand_on(&mut experience, node));
        experience
    }

    /// Returns each heuristic's statistics, and starts them afresh.
    pub fn take_statistics(&mut self) -> impl Iterator<Item = (&'static str, Statistics)> {
        self.0.iter_mut().map(|(heuristic, statistics)| (heuristic.name(), std::mem::take(statistics)))
    }
}
