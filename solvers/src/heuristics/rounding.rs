//! Rounding with propagation: the integer columns are fixed near the LP's point, and the LP chooses the rest.

use super::fixing::{DeadEnd, complete, fix_towards};
use super::{Heuristic, Timing};
use crate::engine::Bound;
use crate::relaxation::{Mip, NodeSolver};

/// The locks that each side is credited with, so that a column without any rounds to the nearest value.
const LEAST_LOCKS: f64 = 0.01;

#[derive(Clone)]
pub(super) struct Rounding;

impl Heuristic for Rounding {
    fn name(&self) -> &'static str {
        "rounding"
    }

    fn budget(&self, timing: Timing, _: &NodeSolver, _: &Mip) -> Option<u64> {
        matches!(timing, Timing::RootLp | Timing::AfterCuts).then_some(0)
    }

    fn run(&mut self, _: Timing, _: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        let mut target = target(node, mip);
        let (level, point) = (node.domain.level(), node.point.clone());
        let found = fix_towards(node, &point, &mut target, DeadEnd::GiveUp, mip) && complete(node, target, level, mip);
        node.domain.backtrack(level);
        found
    }
}

/// The LP's point with its fractional columns rounded.
pub(super) fn target(node: &NodeSolver, mip: &Mip) -> Vec<f64> {
    let mut target = node.point.clone();
    for &(j, value) in &node.fractional {
        // Lean towards the side that fewer rows resist.
        let [down, up] = [false, true].map(|up| f64::from(mip.locks_against(Bound::rounding(j, value, up))));
        target[j] = (value + (down + LEAST_LOCKS) / (down + up + 2.0 * LEAST_LOCKS)).floor();
    }
    target
}
