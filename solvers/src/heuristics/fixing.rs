//! Fixing integer columns one at a time with propagation, and completing the point. Several heuristics share this.

use crate::engine::Bound;
use crate::relaxation::{Accuracy, Mip, NodeSolver};
use crate::simplex::LpStatus;

/// How often a fixing may be taken back before the attempt is given up.
const MOST_REPAIRS: usize = 20;

/// The pivots for completing a point, beyond one a row.
pub(super) const COMPLETION_PIVOTS: u64 = 1000;

/// How many columns are fixed between two looks at the clock.
const CLOCK_COLUMNS: usize = 256;

/// The work that fixing may take for each matrix entry, when it goes on past dead ends.
const SKIPPING_WORK: u64 = 300;

/// What is done with a column that has no value left.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DeadEnd {
    GiveUp,
    /// It stays unfixed, for a repair to deal with.
    Skip,
}

/// Fixes each integer column at its `target` or the nearest value left, those that `guide` is surest of first.
/// The target receives the values. False if propagation runs into a dead end.
pub(super) fn fix_towards(
    node: &mut NodeSolver,
    guide: &[f64],
    target: &mut [f64],
    dead_end: DeadEnd,
    mip: &Mip,
) -> bool {
    let mut order: Vec<usize> = mip.integer_columns().filter(|&j| !node.domain.is_fixed(j)).collect();
    // Raising a column decides much, and leaving it at its lower bound little.
    let doubt = |j: usize| {
        (guide[j] - target[j]).abs()
            + if target[j] <= node.domain.lower(j) { 2.0 - 2.0 * (guide[j] - target[j]).abs() } else { 0.0 }
    };
    order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    node.extra_work += 20 * order.len() as u64;
    let (mut repairs, mut is_consistent) = (0, true);
    let most_work = node.work() + SKIPPING_WORK * mip.problem.matrix().num_entries() as u64;
    for (step, j) in order.into_iter().enumerate() {
        if (step + 1) % CLOCK_COLUMNS == 0 && mip.context.stop().is_some()
            || repairs > MOST_REPAIRS && node.work() > most_work
        {
            return false;
        }
        while !node.domain.is_fixed(j) {
            let (value, level) = (node.domain.clamp(j, target[j]), node.domain.level());
            node.domain.open_level();
            node.domain.confine(j, value, value);
            if node.propagate(mip) {
                break;
            }
            node.domain.backtrack(level);
            let up = value <= node.domain.lower(j) || value < node.domain.upper(j) && guide[j] > value;
            node.domain.open_level();
            node.domain.decide(if up { Bound::at_least(j, value + 1.0) } else { Bound::at_most(j, value - 1.0) });
            repairs += 1;
            let is_spent = repairs > MOST_REPAIRS && (dead_end == DeadEnd::GiveUp || node.work() > most_work);
            if is_spent || !node.propagate(mip) {
                node.domain.backtrack(level);
                if dead_end == DeadEnd::GiveUp {
                    return false;
                }
                is_consistent = false;
                break;
            }
        }
        target[j] = node.domain.clamp(j, target[j]);
    }
    is_consistent
}

/// Offers the best point with the integer columns as they are now fixed, and returns to `level`.
pub(super) fn complete(node: &mut NodeSolver, mut point: Vec<f64>, level: usize, mip: &Mip) -> bool {
    if (0..point.len()).all(|j| node.domain.is_fixed(j)) {
        point.iter_mut().enumerate().for_each(|(j, value)| *value = node.domain.lower(j));
        node.domain.backtrack(level);
        return node.offer(point, mip);
    }
    // The LP has not seen the fixings yet, so its state is that of `level`.
    node.save_lp();
    let iterations = COMPLETION_PIVOTS + node.lp.simplex.num_rows() as u64;
    let found = node.solve_lp(Accuracy::Trial(iterations), mip) == LpStatus::Optimal && node.offer_if_integral(mip);
    node.undo_trial(level, mip);
    found
}
