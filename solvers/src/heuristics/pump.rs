//! The feasibility pump: round, find the LP point nearest to the rounding, and repeat with a fading objective.

use hashbrown::HashSet;

use super::fixing::{COMPLETION_PIVOTS, DeadEnd, complete, fix_towards};
use super::{Heuristic, Timing};
use crate::relaxation::{Mip, NodeSolver, hash};
use crate::simplex::{Limits, LpStatus};

/// The most rounds of one call.
const ROUNDS: usize = 60;

/// The factor by which the objective's weight falls in each round.
const FADE: f64 = 0.8;

/// The work for one call, beyond that of the LP so far.
const WORK: u64 = 10_000_000;

/// The width of the range around a half in which the threshold for rounding up is drawn.
const JITTER: f64 = 0.4;

/// How many targets move to break a cycle.
const FLIPS: std::ops::Range<usize> = 5..20;

/// The most that chance adds to a distance when those are chosen.
const FLIP_NOISE: f64 = 0.3;

#[derive(Clone)]
pub(super) struct Pump;

impl Heuristic for Pump {
    fn name(&self) -> &'static str {
        "feasibility pump"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, _: &Mip) -> Option<u64> {
        (matches!(timing, Timing::RootEnd { .. }) && node.incumbent.is_none()).then(|| node.lp.work() + WORK)
    }

    fn run(&mut self, _: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        node.lp.load_bounds(&mut node.domain, mip);
        let mut simplex = node.lp.simplex.clone();
        let (start, iterations) = (simplex.work(), simplex.iterations());
        let (level, own, mut found) = (node.domain.level(), node.work(), false);
        let cost = mip.problem.cost();
        let norm = cost.iter().map(|cost| cost * cost).sum::<f64>().sqrt();
        let mut weight = if norm > 0.0 { (mip.integers.len() as f64).sqrt() / norm } else { 0.0 };
        let (mut point, mut seen) = (node.point.clone(), HashSet::new());
        for _ in 0..ROUNDS {
            let mut target = point.clone();
            let integers = || mip.integer_columns();
            integers().for_each(|j| target[j] = (point[j] + (1.0 - JITTER) / 2.0 + JITTER * node.random.f64()).floor());
            found = fix_towards(node, &point, &mut target, DeadEnd::GiveUp, mip)
                && complete(node, target.clone(), level, mip);
            node.domain.backtrack(level);
            if found || simplex.work() - start + node.work() - own > budget {
                break;
            }
            if !seen.insert(hash(integers().map(|j| target[j].to_bits()))) {
                flip(node, &point, &mut target, mip);
            }
            weight *= FADE;
            for (j, cost) in cost.iter().enumerate() {
                let pull = match () {
                    _ if !mip.plain.integer()[j] => 0.0,
                    _ if target[j] <= node.domain.lower(j) => 1.0,
                    _ if target[j] >= node.domain.upper(j) => -1.0,
                    _ => (point[j] - target[j]).clamp(-1.0, 1.0),
                };
                simplex.set_cost(j, pull + weight * cost);
            }
            let limits = Limits { iterations: COMPLETION_PIVOTS + 2 * simplex.num_rows() as u64, ..Limits::NONE };
            if simplex.solve_primal(limits, &mip.quiet) != LpStatus::Optimal {
                break;
            }
            simplex.write_point(&mut point);
        }
        node.extra_work += simplex.work() - start;
        node.extra_iterations += simplex.iterations() - iterations;
        found
    }
}

/// Breaks a cycle by moving some of the targets that lie farthest from the point.
fn flip(node: &mut NodeSolver, point: &[f64], target: &mut [f64], mip: &Mip) {
    let rated = mip.integer_columns().map(|j| ((point[j] - target[j]).abs() + FLIP_NOISE * node.random.f64(), j));
    let mut rated: Vec<(f64, usize)> = rated.collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    for &(_, j) in rated.iter().take(node.random.usize(FLIPS)) {
        let up = point[j] > target[j] || target[j] <= node.domain.lower(j);
        target[j] = node.domain.clamp(j, target[j] + if up { 1.0 } else { -1.0 });
    }
}
