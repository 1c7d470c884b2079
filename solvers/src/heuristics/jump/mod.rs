//! Feasibility jump: local search on a weighted sum of row breaches, with no LP. From a feasible point it goes on, with
//! the objective in the sum, back and forth across the edge of the feasible set.

mod rows;
#[cfg(test)]
mod tests;
mod walk;

use orthant_core::problem::Problem;
use orthant_core::repair::restricted;
use walk::Walk;

use super::{Heuristic, Parameters, Timing, is_due};
use crate::plugin::Statistics;
use crate::relaxation::{Mip, NodeSolver, bounds_of};

/// The work of the first call for each matrix entry, and at most.
const WORK: (u64, u64) = (100, 20_000_000);

/// How many times that a call gets before a long LP, and at the end of the root.
const LAST_EFFORT: u64 = 10;

/// A turn gets one part in so many of all work, and is not worth it with less than this much for each entry and in all.
const TURN_WORK: (u64, u64, u64) = (40, 100, 15_000_000);

/// What a usual cost weighs against a breach at first.
const EMPHASIS: f64 = 0.3;

/// The work between two looks at the clock.
const CLOCK_WORK: u64 = 1_000_000;

#[derive(Clone)]
pub(super) struct FeasibilityJump {
    parameters: Parameters,
    record: Statistics,
}

impl FeasibilityJump {
    pub fn new(parameters: Parameters) -> Self {
        Self { parameters, record: Statistics::default() }
    }
}

/// The work for a call that looks for a first point, before a long LP or after the root.
pub(super) fn thorough_work(mip: &Mip) -> u64 {
    LAST_EFFORT * (WORK.0 * mip.problem.matrix().num_entries() as u64).min(WORK.1)
}

impl Heuristic for FeasibilityJump {
    fn name(&self) -> &'static str {
        "feasibility jump"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, mip: &Mip) -> Option<u64> {
        match timing {
            _ if mip.integers.is_empty() => None,
            Timing::BeforeLp if node.incumbent.is_none() => Some(thorough_work(mip) / LAST_EFFORT),
            Timing::RootEnd { .. } if node.incumbent.is_none() => Some(thorough_work(mip)),
            Timing::LongTurn if mip.is_main() => {
                let Parameters { local_search, first_local_search, .. } = self.parameters;
                let share = if node.incumbent.is_some() { local_search } else { first_local_search };
                let least = (TURN_WORK.1 * mip.problem.matrix().num_entries() as u64).max(TURN_WORK.2);
                Some(node.work() / TURN_WORK.0)
                    .filter(|&work| work >= least && is_due(&self.record, node.work(), share))
            }
            _ => None,
        }
    }

    fn run(&mut self, timing: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        let (before, calls) = (node.work(), self.record.calls);
        // The calls take turns between the incumbent and the LP as their start, and with and without chains.
        let start = match &node.incumbent {
            Some(incumbent) if calls % 3 != 2 || node.root_point.is_empty() => incumbent.to_vec(),
            _ if timing == Timing::LongTurn => rounded_lp(node, mip),
            _ => vec![0.0; mip.problem.num_columns()],
        };
        let goal = Aim { budget, chains: (calls % 2) as usize, improves: timing == Timing::LongTurn };
        let found = search(&start, goal, node, mip).is_ok_and(|point| node.offer(point, mip));
        self.record.record(node.work() - before, found.into());
        found
    }
}

/// The LP's last point with its integer columns rounded, or zeros if there is none yet.
pub(super) fn rounded_lp(node: &NodeSolver, mip: &Mip) -> Vec<f64> {
    let value = |(j, &whole): (usize, &bool)| node.point.get(j).map_or(0.0, |x| if whole { x.round() } else { *x });
    mip.problem.integer().iter().enumerate().map(value).collect()
}

/// What one local search is for.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub budget: u64,
    /// How many chains of moves it tries at a local minimum.
    pub chains: usize,
    /// Whether it goes on from a feasible point.
    pub improves: bool,
}

/// Where a search that found no point ended.
pub(super) struct Miss {
    pub point: Vec<f64>,
    /// The columns of the rows that it breaks.
    pub suspects: Vec<u32>,
}

/// The best feasible point that local search finds from `start`, under the lazy rows so far.
pub(super) fn search(start: &[f64], aim: Aim, node: &mut NodeSolver, mip: &Mip) -> Result<Vec<f64>, Miss> {
    let problem: Problem = restricted(&mip.problem, bounds_of(&mip.problem), node.lp.lasting_rows()).into_problem();
    let bounds = (0..problem.num_columns()).map(|j| node.domain.global_bounds(j)).collect();
    let mut walk = Walk::new(&problem, bounds, start);
    let (mut best, mut next_check) = (None::<(f64, Vec<f64>)>, 0);
    let mut heeds = aim.improves && node.incumbent.is_some();
    if heeds {
        walk.heed_objective(EMPHASIS);
    }
    loop {
        let mut ends = walk.work >= aim.budget;
        if walk.work > next_check {
            (next_check, ends) = (walk.work + CLOCK_WORK, ends || mip.context.stop().is_some());
        }
        if walk.broken().is_empty() && (ends || !heeds || walk.is_at_minimum()) {
            let point = walk.point();
            let objective = problem.objective_at(&point);
            best = best.filter(|best| best.0 <= objective).or(Some((objective, point)));
            ends |= !aim.improves;
            if !ends && !std::mem::replace(&mut heeds, true) {
                walk.heed_objective(EMPHASIS);
            }
        }
        if ends {
            break;
        }
        walk.step(aim.chains, &mut node.random);
    }
    node.extra_work += walk.work;
    best.map(|best| best.1).ok_or_else(|| {
        let suspects = walk.broken().iter().flat_map(|&i| problem.matrix().rows().get(i).indices).copied().collect();
        Miss { point: walk.point(), suspects }
    })
}
