//! Large-neighbourhood search: fix most integer columns and search the rest as a problem of its own.
//!
//! It needs neither the LP nor the domain's level, so it can run before and between the root's steps.

mod axes;
mod bandit;
mod blocks;
mod calls;
mod choice;
mod pace;
mod repair;
#[cfg(test)]
mod tests;
mod wanderer;

use std::sync::Arc;

use axes::Axis;
use bandit::Bandit;
use calls::Turn;
use choice::Kind;
use orthant_core::solver::ColumnGroups;
use pace::Pace;
use repair::Repair;
use wanderer::Wanderer;

use super::sub_mip::SubSearch;
use super::{Heuristic, Parameters, Timing};
use crate::relaxation::{Mip, NodeSolver};

/// A search at the end of the root gets this much work, and one part in so many of all so far.
const ROOT_WORK: (u64, u64) = (5_000_000, 3);

/// After a first LP of this much work, the columns that it leaves fractional are searched at once, with as much again.
const LONG_LP: u64 = 100_000_000;

/// A turn ends after this much work, so that its points are checked and shown.
const LONGEST_TURN: u64 = 200_000_000;

/// The wanderer gets up to this share of the work, as the share of calls around the incumbent that gain falls from
/// this.
const WANDERING: (f64, f64) = (0.7, 0.3);

/// The share of the work that goes into mending a point, while there is no solution.
const REPAIRING: f64 = 0.8;

/// With this many continuous columns, it is worth trying to fix those outside a neighbourhood.
const MANY_CONTINUOUS: usize = 3000;

/// The LP's last optimum, and its reduced costs as they stand.
struct Estimate {
    point: Vec<f64>,
    reduced_costs: Vec<f64>,
}

impl Estimate {
    fn of(node: &mut NodeSolver, mip: &Mip) -> Option<Self> {
        node.root_point.first()?;
        node.extra_work += 4 * node.point.len() as u64;
        let reduced_costs = (0..mip.problem.num_columns()).map(|j| node.lp.simplex.reduced_cost(j)).collect();
        Some(Self { point: node.point.clone(), reduced_costs })
    }
}

/// What neighbourhood search knows before a tree starts: the model's groups, and what earlier trees taught it.
#[derive(Clone, Default)]
pub(crate) struct Experience {
    families: Arc<Vec<ColumnGroups>>,
    bandit: Bandit,
    /// The same for the wanderer's steps, which are smaller.
    steps: Bandit,
    /// And for repairs.
    repairs: Bandit,
    pace: Pace,
}

impl Experience {
    /// The start of a search. Families that do not fit a problem of so many `columns` are left out.
    pub fn new(mut families: Vec<ColumnGroups>, columns: usize) -> Self {
        families.retain(|family| {
            let fits = |numbers: &Vec<u32>| {
                numbers.len() == family.columns.len() && numbers.iter().all(|&k| (k as usize) < columns)
            };
            fits(&family.columns) && family.axes.iter().all(fits)
        });
        Self { families: Arc::new(families), ..Self::default() }
    }

    /// Moves on to a reduced problem, whose columns came from `origins`.
    pub fn reduce(&mut self, origins: &[u32]) {
        self.families = Arc::new(axes::reduced(&self.families, origins));
    }
}

#[derive(Clone)]
pub(super) struct Neighbourhoods {
    parameters: Parameters,
    search: SubSearch,
    experience: Experience,
    /// Found at the first call.
    axes: Option<Arc<Vec<Axis>>>,
    wanderer: Option<Wanderer>,
    repair: Option<Repair>,
    has_dived: bool,
    /// The share of the latest calls around the incumbent that gained.
    success: f64,
}

impl Heuristic for Neighbourhoods {
    fn name(&self) -> &'static str {
        "neighbourhood search"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, mip: &Mip) -> Option<u64> {
        match timing {
            _ if mip.integers.is_empty() || !mip.is_main() => None,
            Timing::Waiting => Some(0),
            Timing::PlungeStart if !self.has_dived => Some(0),
            Timing::RootEnd { restarted: true } if node.incumbent.is_some() => None,
            Timing::BeforeTree if node.incumbent.is_none() => None,
            Timing::RootEnd { .. } | Timing::BeforeTree => Some(ROOT_WORK.0 + node.work() / ROOT_WORK.1),
            Timing::AfterProbing => Some(if node.lp.work() >= LONG_LP { node.lp.work() } else { 0 }),
            // One dive on the LP often beats many small neighbourhoods, so they wait for it unless the LP drags on.
            Timing::LongTurn if self.has_dived || node.root_point.is_empty() && node.incumbent.is_some() => {
                let credit = self.experience.pace.credit(&self.parameters, node, mip);
                (credit > 0.0).then_some((credit as u64).min(LONGEST_TURN))
            }
            _ => None,
        }
    }

    fn run(&mut self, timing: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        self.experience.pace.confirm(node);
        let (end, estimate) = (node.all_work() + budget, Estimate::of(node, mip));
        let turn = &mut Turn { estimate, node, mip };
        if !matches!(timing, Timing::Waiting | Timing::LongTurn) {
            self.has_dived = true;
            let plan = self.experience.bandit.plan(if timing == Timing::BeforeTree { Kind::Rins } else { Kind::Rens });
            return budget > 0 && self.improve(plan, Some(budget), turn);
        }
        let kinds = self.kinds(turn.estimate.is_some(), turn.node, mip);
        // A gain ends the turn, so that the next neighbourhood is built around the new incumbent.
        loop {
            let found = self.next_call(&kinds, turn);
            if found || turn.node.all_work() >= end || mip.context.stop().is_some() {
                return found;
            }
        }
    }

    fn hand_on(&self, experience: &mut Experience, node: &NodeSolver) {
        *experience = Experience { pace: self.experience.pace.handed_on(node), ..self.experience.clone() };
    }
}

impl Neighbourhoods {
    pub fn new(parameters: Parameters, search: SubSearch, experience: Experience) -> Self {
        Self {
            parameters,
            search,
            experience,
            axes: None,
            wanderer: None,
            repair: None,
            has_dived: false,
            success: 1.0,
        }
    }

    /// The kinds that can be built from what is known.
    fn kinds(&mut self, has_estimate: bool, node: &mut NodeSolver, mip: &Mip) -> Vec<Kind> {
        let mut kinds = if has_estimate { vec![Kind::Rens] } else { Vec::new() };
        let axes = self.axes.get_or_insert_with(|| {
            let (axes, work) = axes::find(&mip.plain, &self.experience.families);
            node.extra_work += work;
            Arc::new(axes)
        });
        if has_estimate {
            kinds.push(Kind::Rins);
            kinds.extend((0..axes.len()).map(Some).chain([None]).map(|axis| Kind::Support { axis }));
        }
        let has_many = mip.problem.num_columns() - mip.integers.len() >= MANY_CONTINUOUS;
        for local in [true, false].into_iter().filter(|&local| !local || has_many) {
            for first in 0..axes.len() {
                let seconds = (0..first).filter(|&second| axes[first].is_sequence != axes[second].is_sequence);
                kinds.extend(
                    [None]
                        .into_iter()
                        .chain(seconds.map(Some))
                        .map(|second| Kind::Groups { axes: (first, second), local }),
                );
            }
            kinds.push(Kind::Region { local });
        }
        kinds
    }

    /// Searches around the incumbent or the LP, or takes a step away from those if that is behind its share.
    fn next_call(&mut self, kinds: &[Kind], turn: &mut Turn<'_, '_>) -> bool {
        let (Experience { bandit, steps, repairs, .. }, incumbent) =
            (&mut self.experience, turn.node.incumbent.clone());
        let (other, share) = match &incumbent {
            Some(_) if !turn.node.search_bound.is_finite() => (steps, 0.0),
            Some(_) => (steps, WANDERING.0 * (1.0 - self.success / WANDERING.1)),
            None => (repairs, if turn.estimate.is_some() { REPAIRING } else { f64::INFINITY }),
        };
        let strays = share > 0.0 && other.recent_work() <= share * (1.0 + other.recent_work() + bandit.recent_work());
        let (chooser, idle) = if strays { (other, bandit) } else { (bandit, other) };
        idle.forget();
        let fits = |kind: &Kind| match kind {
            Kind::Rens => !strays,
            Kind::Rins => !strays && incumbent.is_some(),
            _ => strays || incumbent.is_some(),
        };
        let Some(plan) = chooser.choose(kinds.iter().copied().filter(fits), &mut turn.node.random) else {
            return false;
        };
        match incumbent {
            Some(incumbent) if strays => self.wander(plan, &incumbent, turn),
            None if strays => self.mend(plan, turn),
            _ => self.improve(plan, None, turn),
        }
    }
}
