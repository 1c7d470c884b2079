//! Diving: round one column, propagate, solve the LP again, and take one step back from a dead end.

use super::fixing::{COMPLETION_PIVOTS, DeadEnd, fix_towards};
use super::{Heuristic, Parameters, Timing, is_due, rounding, simple_rounding};
use crate::engine::Bound;
use crate::plugin::Statistics;
use crate::relaxation::{Accuracy, Mip, NodeSolver};
use crate::simplex::LpStatus;

/// The work for a dive at the root, beyond that of the LP so far.
const ROOT_WORK: u64 = 3_000_000;

/// A dive in the tree gets this much work, and one part in so many of all so far.
const TREE_WORK: (u64, u64) = (1_000_000, 20);

/// The pivots for one step, beyond one a row.
const STEP_PIVOTS: u64 = 500;

/// One step rounds at most one in so many of the fractional columns.
const LARGEST_STEP: usize = 8;

/// The pseudocost rule follows a column that has moved this far since the root, or lies this far from a half.
const CLEAR_LEAD: (f64, f64) = (0.4, 0.2);

/// The first steps round one column each, to learn what a step costs.
const SINGLE_STEPS: u64 = 3;

/// What the pseudocost rule makes of a step down, which decides less than one up.
const DOWNWARD_WEIGHT: f64 = 0.1;

/// The cost that a free column is rated with, so that its length still counts.
const LEAST_COST: f64 = 1e-6;

/// How the next column and its direction are chosen.
#[derive(Clone, Copy, Debug)]
enum Dive {
    /// The one nearest to a whole value.
    Fraction,
    /// The one that the fewest rows resist.
    Locks,
    /// The one whose other direction would cost most.
    Pseudocost,
    /// The one that covers rows most cheaply.
    VectorLength,
    /// The one nearest to its value in the incumbent.
    Guided,
}

#[derive(Clone)]
pub(super) struct Diving {
    parameters: Parameters,
    record: Statistics,
}

impl Diving {
    pub fn new(parameters: Parameters) -> Self {
        Self { parameters, record: Statistics::default() }
    }
}

impl Heuristic for Diving {
    fn name(&self) -> &'static str {
        "diving"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, _: &Mip) -> Option<u64> {
        match timing {
            Timing::AfterProbing | Timing::AfterCuts => Some(node.lp.work() + ROOT_WORK),
            Timing::RootEnd { .. } if node.incumbent.is_none() => Some(node.lp.work() + ROOT_WORK),
            Timing::PlungeStart => {
                let share =
                    if node.cutoff.limit.is_finite() { self.parameters.diving } else { self.parameters.first_diving };
                is_due(&self.record, node.work(), share).then(|| TREE_WORK.0 + node.work() / TREE_WORK.1)
            }
            _ => None,
        }
    }

    fn run(&mut self, timing: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        let rules = [Dive::Guided, Dive::Pseudocost, Dive::Locks, Dive::VectorLength, Dive::Fraction];
        let rule = match timing {
            Timing::AfterProbing => Dive::VectorLength,
            Timing::AfterCuts => Dive::Pseudocost,
            Timing::RootEnd { .. } => Dive::Locks,
            _ => rules[(self.record.calls as usize + node.thread) % rules.len()],
        };
        let (level, start) = (node.domain.level(), node.work());
        let saved = (node.point.clone(), node.fractional.clone());
        node.lp.load_bounds(&mut node.domain, mip);
        node.save_lp();
        let (mut found, mut depth) = (false, 0);
        while !found && node.work() - start < budget && mip.context.stop().is_none() {
            let mut rated: Vec<(f64, Bound)> =
                node.fractional.iter().map(|&(j, x)| rate(node, rule, j, x, mip)).collect();
            node.extra_work += 20 * rated.len() as u64;
            // When the budget will not last at this pace, several columns are rounded for each LP.
            let (spent, left) = (node.work() - start, budget.saturating_sub(node.work() - start));
            let pace = if depth < SINGLE_STEPS { 1 } else { 1 + rated.len() as u64 * (spent / depth) / (left + 1) };
            let count = (pace as usize).min(1 + rated.len() / LARGEST_STEP);
            rated.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0));
            rated.truncate(count);
            rated.sort_by(|a, b| a.0.total_cmp(&b.0));
            let steps: Vec<Bound> = rated.iter().map(|entry| entry.1).collect();
            let descended = descend(node, &steps, mip)
                || count > 1 && descend(node, &steps[..1], mip)
                || descend(node, &[steps[0].negated()], mip);
            if !descended {
                break;
            }
            depth += 1;
            node.read_point(mip);
            if node.fractional.is_empty() {
                found = node.offer(node.point.clone(), mip);
                break;
            }
            found = simple_rounding::round(node, mip);
        }
        if !found && node.work() - start >= budget && !node.fractional.is_empty() {
            found = finish(node, mip);
        }
        node.undo_trial(level, mip);
        (node.point, node.fractional) = saved;
        self.record.record(node.work() - start, found.into());
        found
    }
}

/// Ends a dive that has run out of work by rounding all that is left at once.
fn finish(node: &mut NodeSolver, mip: &Mip) -> bool {
    let (point, mut target) = (node.point.clone(), rounding::target(node, mip));
    let pivots = Accuracy::Trial(COMPLETION_PIVOTS + node.lp.simplex.num_rows() as u64);
    fix_towards(node, &point, &mut target, DeadEnd::GiveUp, mip)
        && node.solve_lp(pivots, mip) == LpStatus::Optimal
        && node.offer_if_integral(mip)
}

/// Imposes the first step and as many of the others as propagation allows. Undone unless the LP is then optimal.
fn descend(node: &mut NodeSolver, steps: &[Bound], mip: &Mip) -> bool {
    let level = node.domain.level();
    for (k, &step) in steps.iter().enumerate() {
        if k > 0 && node.domain.holds(step.negated()) {
            continue;
        }
        node.domain.open_level();
        node.domain.decide(step);
        if !node.propagate(mip) {
            node.domain.backtrack(node.domain.level() - 1);
            break;
        }
    }
    let iterations = STEP_PIVOTS + node.lp.simplex.num_rows() as u64;
    let solved = node.domain.level() > level && node.solve_lp(Accuracy::Trial(iterations), mip) == LpStatus::Optimal;
    if !solved {
        node.domain.backtrack(level);
    }
    solved
}

/// The step that `rule` would take on a column, and its rank: lowest first.
fn rate(node: &NodeSolver, rule: Dive, j: usize, value: f64, mip: &Mip) -> (f64, Bound) {
    let fraction = value - value.floor();
    let distance = |up: bool| if up { 1.0 - fraction } else { fraction };
    let locks = [false, true].map(|up| mip.locks_against(Bound::rounding(j, value, up)));
    let (up, rank) = match (rule, &node.incumbent) {
        (Dive::Guided, Some(guide)) => (guide[j] > value, (guide[j] - value).abs()),
        (Dive::Fraction | Dive::Guided, _) => (fraction > 0.5, distance(fraction > 0.5)),
        (Dive::Locks, _) => {
            // A column that can always be rounded one way is pushed the other, where something is decided.
            let up = if locks[0] == locks[1] { fraction > 0.5 } else { (locks[1] < locks[0]) != locks.contains(&0) };
            (up, f64::from(locks[usize::from(up)]) + distance(up))
        }
        (Dive::Pseudocost, _) => {
            let gains = node.pseudocosts.gains(j, value);
            let otherwise = if (fraction - 0.5).abs() > CLEAR_LEAD.1 { fraction > 0.5 } else { gains[1] <= gains[0] };
            let up = node.drift(j, value, CLEAR_LEAD.0).unwrap_or(otherwise);
            let ratio = (1.0 + gains[usize::from(!up)]) / (1.0 + gains[usize::from(up)]);
            (up, -ratio * distance(!up).sqrt() * if up { 1.0 } else { DOWNWARD_WEIGHT })
        }
        (Dive::VectorLength, _) => {
            let cost = mip.problem.cost()[j];
            let length = mip.problem.matrix().columns().get(j).len() as f64;
            (cost >= 0.0, (cost.abs() + LEAST_COST) * distance(cost >= 0.0) / (length + 1.0))
        }
    };
    (if node.rounds_freely(j, value, mip) { f64::MAX } else { rank }, Bound::rounding(j, value, up))
}
