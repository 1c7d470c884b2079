//! Points without the LP: fix and propagate towards a trivial point, repair what is broken by local search, and let a
//! small search choose the continuous columns.

use super::fixing::{DeadEnd, fix_towards};
use super::jump::{self, Aim, Miss};
use super::sub_mip::{Request, SubSearch};
use super::{Heuristic, Timing};
use crate::engine::Bound;
use crate::relaxation::{Mip, NodeSolver};

/// The multiple of a neighbourhood's usual work that completing a point may take.
const COMPLETION_EFFORT: f64 = 5.0;

/// The part of a thorough local search that each repair gets.
const REPAIR_PART: u64 = 2;

/// How far the guide lies from the target at most. It only orders the columns.
const JITTER: f64 = 0.1;

/// The point that the integer columns are fixed towards.
#[derive(Clone, Copy)]
enum Rule {
    /// The bound that fewer rows resist.
    Locks,
    /// The value nearest to zero.
    Zero,
    /// The upper bound.
    Upper,
}

#[derive(Clone)]
pub(super) struct Construction(pub SubSearch);

impl Heuristic for Construction {
    fn name(&self) -> &'static str {
        "fix and propagate"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, mip: &Mip) -> Option<u64> {
        let is_due = match timing {
            Timing::BeforeLongLp => true,
            Timing::RootEnd { restarted } => !restarted,
            _ => false,
        };
        (is_due && node.incumbent.is_none() && !mip.integers.is_empty()).then(|| jump::thorough_work(mip) / REPAIR_PART)
    }

    fn run(&mut self, _: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        let rules = [Rule::Locks, Rule::Zero, Rule::Upper].into_iter().enumerate();
        rules.take_while(|_| mip.context.stop().is_none()).any(|(turn, rule)| {
            let (point, is_consistent) = dive(rule, node, mip);
            if is_consistent && self.complete(&point, &[], node, mip) {
                return true;
            }
            match jump::search(&point, Aim { budget, chains: turn % 2, improves: false }, node, mip) {
                Ok(point) => self.complete(&point, &[], node, mip) || node.offer(point, mip),
                Err(Miss { point, suspects }) => self.complete(&point, &suspects, node, mip),
            }
        })
    }
}

impl Construction {
    /// Offers the best point that has the integer columns of `point`, apart from the `suspects`.
    fn complete(&self, point: &[f64], suspects: &[u32], node: &mut NodeSolver, mip: &Mip) -> bool {
        let (mut lower, mut upper) = node.discrete_bounds(mip);
        let mut is_suspect = vec![false; point.len()];
        suspects.iter().for_each(|&j| is_suspect[j as usize] = true);
        for j in mip.integer_columns().filter(|&j| !is_suspect[j]) {
            lower[j] = point[j].round().max(lower[j]).min(upper[j]);
            upper[j] = lower[j];
        }
        let request = Request { guide: Some(point), ..Request::new((lower, upper), (COMPLETION_EFFORT, 0), node) };
        request.solve(&self.0, node, mip).best.is_some_and(|point| node.offer(point, mip))
    }
}

/// The point that fixing by `rule` leads to, and whether propagation met no dead end on the way.
fn dive(rule: Rule, node: &mut NodeSolver, mip: &Mip) -> (Vec<f64>, bool) {
    let preferred = |j: usize| {
        let [down, up] = [Bound::at_most(j, 0.0), Bound::at_least(j, 0.0)].map(|bound| mip.locks_against(bound));
        let bound = match rule {
            Rule::Locks if (up, mip.problem.cost()[j]) < (down, 0.0) => node.domain.upper(j),
            Rule::Locks => node.domain.lower(j),
            Rule::Zero => 0.0,
            Rule::Upper => node.domain.upper(j),
        };
        node.domain.clamp(j, if bound.is_finite() && mip.plain.integer()[j] { bound } else { 0.0 })
    };
    let mut target: Vec<f64> = (0..mip.problem.num_columns()).map(preferred).collect();
    let guide: Vec<f64> = target.iter().map(|value| value + JITTER * node.random.f64()).collect();
    let level = node.domain.level();
    let is_consistent = fix_towards(node, &guide, &mut target, DeadEnd::Skip, mip);
    target.iter_mut().enumerate().for_each(|(j, value)| *value = node.domain.clamp(j, *value));
    node.domain.backtrack(level);
    (target, is_consistent)
}
