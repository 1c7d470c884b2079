//! A search by propagation and conflict learning alone, as in a SAT solver, that calls the LP only at its leaves.
//!
//! It finds solutions where the LP is a poor guide, as in schedules and puzzles. Its conflicts are as valid as the
//! tree's, so it can also fix columns or finish the proof.

use super::fixing::COMPLETION_PIVOTS;
use super::{Heuristic, Parameters, Timing, is_due};
use crate::engine::Bound;
use crate::plugin::Statistics;
use crate::relaxation::{Accuracy, Mip, NodeSolver};
use crate::simplex::LpStatus;

/// The conflicts between returns to the top.
const RESTART: usize = 60;

/// Integer columns with a wider range are left to the LP, like continuous ones.
const WIDEST: f64 = 30.0;

/// How many columns from the latest conflicts are decided before all others.
const RECENT: usize = 100;

/// A search whose conflicts grow longer than this learns nothing of use.
const LONGEST: usize = 1000;

/// A call at the root gets this much work, one part in so many of the root's, and half of what earlier calls took.
const ROOT_WORK: (u64, u64) = (500_000, 5);

/// A call in the tree gets one part in so many of all work, within these limits.
const TREE_WORK: (u64, u64, u64) = (30, 1_000_000, 30_000_000);

/// The activity that a unit in the root's LP starts with, which only breaks ties until there are conflicts.
const FIRST_ACTIVITY: f64 = 1e-3;

#[derive(Clone)]
pub(super) struct Learning {
    share: (f64, f64),
    record: Statistics,
    /// The value that each column last had.
    phases: Vec<f64>,
    /// How often each column has been in a conflict of late.
    activities: Vec<f64>,
    recent: Vec<usize>,
}

impl Heuristic for Learning {
    fn name(&self) -> &'static str {
        "conflict learning"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, mip: &Mip) -> Option<u64> {
        match timing {
            Timing::BeforeCuts { earlier, spent } => Some(ROOT_WORK.0 + earlier / ROOT_WORK.1 + spent / 2),
            Timing::BetweenPlunges
                if mip.is_main() && mip.goal.distinguishing.is_none() && !node.root_point.is_empty() =>
            {
                is_due(&self.record, node.work(), self.share)
                    .then(|| (node.work() / TREE_WORK.0).clamp(TREE_WORK.1, TREE_WORK.2))
            }
            _ => None,
        }
    }

    fn run(&mut self, _: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        let fixed = |node: &NodeSolver| mip.integer_columns().filter(|&j| node.domain.is_fixed(j)).count();
        let (start, known) = (node.work(), fixed(node));
        if self.activities.is_empty() {
            self.activities = node.root_point.iter().map(|value| FIRST_ACTIVITY * value.abs().min(1.0)).collect();
        }
        let follows_lp = self.record.calls % 2 == 1;
        self.phases.clone_from(node.incumbent.as_ref().filter(|_| !follows_lp).unwrap_or(&node.root_point));
        node.save_lp();
        let mut found = None;
        while found.is_none() && node.work() - start < budget && mip.context.stop().is_none() {
            found = self.episode(node, start + budget, mip);
            node.domain.backtrack(0);
            node.domain.tidy_conflicts();
            if !node.domain.propagate() {
                break;
            }
        }
        node.undo_trial(0, mip);
        let success = found == Some(true) || fixed(node) > known;
        self.record.record(node.work() - start, success.into());
        found == Some(true)
    }
}

impl Learning {
    pub fn new(parameters: Parameters) -> Self {
        let (share, record) = (parameters.learning, Statistics::default());
        Self { share, record, phases: Vec::new(), activities: Vec::new(), recent: Vec::new() }
    }

    /// Searches until a restart is due. Returns whether a solution was found, if there is no point in going on.
    fn episode(&mut self, node: &mut NodeSolver, until: u64, mip: &Mip) -> Option<bool> {
        let narrow = |&j: &usize| !node.domain.is_fixed(j) && node.domain.upper(j) - node.domain.lower(j) <= WIDEST;
        let mut order: Vec<usize> = mip.integer_columns().filter(narrow).collect();
        order.sort_by(|&a, &b| self.activities[b].total_cmp(&self.activities[a]));
        order.iter().for_each(|&j| self.activities[j] *= 0.5);
        node.extra_work += 1000 + 20 * mip.integers.len() as u64;
        let (mut conflicts, mut next) = (0, 0);
        while conflicts < RESTART && node.work() < until {
            if node.domain.level() % 64 == 63 && mip.context.stop().is_some() {
                return Some(false);
            }
            next += order[next..].iter().take_while(|&&j| node.domain.is_fixed(j)).count();
            let recent = self.recent.iter().rev().find(|&&j| !node.domain.is_fixed(j));
            node.extra_work += 20 + self.recent.len() as u64 / 2;
            let decision = match recent.or(order.get(next)) {
                Some(&j) => Some(towards(node, j, self.phases[j].round())),
                None => match solve_leaf(node, mip) {
                    LpStatus::Infeasible | LpStatus::Cutoff => None,
                    LpStatus::Optimal => match node.first_fractional(mip) {
                        Some((j, value)) => Some(Bound::rounding(j, value, value - value.floor() > 0.5)),
                        None => return Some(node.offer_if_integral(mip)),
                    },
                    _ => return Some(false),
                },
            };
            let mut from_lp = decision.is_none();
            if let Some(decision) = decision {
                node.domain.open_level();
                node.domain.decide(decision);
            }
            while from_lp || !node.domain.propagate() {
                if !node.learn(std::mem::take(&mut from_lp), LONGEST, mip)
                    || node.conflict.is_empty()
                    || mip.context.stop().is_some()
                {
                    return Some(false);
                }
                for &j in order.iter().filter(|&&j| node.domain.is_fixed(j)) {
                    self.phases[j] = node.domain.lower(j);
                }
                node.extra_work += order.len() as u64;
                let narrow = |&j: &usize| {
                    let (lower, upper) = node.domain.global_bounds(j);
                    mip.plain.integer()[j] && upper - lower <= WIDEST
                };
                for j in node.conflict.iter().rev().map(|bound| bound.column()).filter(narrow) {
                    self.activities[j] += 1.0;
                    self.recent.push(j);
                }
                self.recent.drain(..self.recent.len().saturating_sub(RECENT));
                let level = |place: usize| node.conflict.get(place).map_or(0, |&bound| node.domain.level_of(bound));
                let back = (1..node.conflict.len()).map(level).max().unwrap_or(0).min(level(0).saturating_sub(1));
                node.domain.backtrack(back);
                (conflicts, next) = (conflicts + 1, 0);
            }
        }
        None
    }
}

fn solve_leaf(node: &mut NodeSolver, mip: &Mip) -> LpStatus {
    let accuracy = Accuracy::Trial(COMPLETION_PIVOTS + node.lp.simplex.num_rows() as u64);
    node.lp.solve(&mut node.domain, accuracy, node.cutoff.limit, mip)
}

/// A bound that narrows an unfixed integer column and keeps the value nearest to `target`.
fn towards(node: &NodeSolver, j: usize, target: f64) -> Bound {
    let value = node.domain.clamp(j, target);
    if value > node.domain.lower(j) { Bound::at_least(j, value) } else { Bound::at_most(j, value) }
}
