//! Simple rounding: each fractional column in turn moves to a whole value that breaks no row.

use super::{Heuristic, Timing};
use crate::relaxation::{Mip, NodeSolver};

#[derive(Clone)]
pub(super) struct SimpleRounding;

impl Heuristic for SimpleRounding {
    fn name(&self) -> &'static str {
        "simple rounding"
    }

    fn budget(&self, timing: Timing, _: &NodeSolver, _: &Mip) -> Option<u64> {
        (timing == Timing::EveryLp).then_some(0)
    }

    fn run(&mut self, _: Timing, _: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        round(node, mip)
    }
}

/// Offers the LP's optimum if it can be rounded within the slack of the rows.
pub(super) fn round(node: &mut NodeSolver, mip: &Mip) -> bool {
    let (problem, mut shifts, mut steps) = (&mip.problem, Vec::new(), Vec::new());
    let mut objective = node.lp.simplex.objective();
    for &(j, value) in &node.fractional {
        let mut both = [value.floor() - value, value.ceil() - value];
        both.rotate_left(usize::from(problem.cost()[j] < 0.0));
        let Some(step) = both.into_iter().find(|&step| node.has_room(j, step, &shifts, mip)) else {
            return false;
        };
        objective += problem.cost()[j] * step;
        if objective > node.cutoff.limit {
            return false;
        }
        shifts.resize(problem.num_rows(), 0.0);
        problem.matrix().columns().get(j).iter().for_each(|(i, value)| shifts[i] += value * step);
        steps.push((j, step));
    }
    let mut point = node.point.clone();
    steps.into_iter().for_each(|(j, step)| point[j] += step);
    node.extra_work += 2 * point.len() as u64;
    node.offer(point, mip)
}
