//! Large-neighbourhood search: fix most integer columns and search the rest as a problem of its own.
//!
//! A neighbourhood that is exhausted without gain is widened for its next turn, and one that runs out of work narrowed.

use std::collections::VecDeque;
use std::sync::Arc;

use orthant_core::problem::Problem;
use orthant_core::repair::restricted;
use orthant_core::solver::Context;

use super::{Heuristic, Parameters, Timing, is_due};
use crate::engine::tolerance::INTEGRAL;
use crate::plugin::Statistics;
use crate::relaxation::{Goal, Mip, NodeSolver, Pseudocosts};

/// The nodes allowed in one neighbourhood.
const NODES: u64 = 500;

/// The largest share of the integer columns that a neighbourhood leaves free.
const WIDEST: f64 = 0.7;

/// The factor by which one step widens a neighbourhood, and the range of steps.
const WIDENING: (f64, i32, i32) = (1.4, -8, 12);

/// A search at the root gets this much work, and half of all so far.
const ROOT_WORK: u64 = 5_000_000;

/// A search in the tree gets one part in so many of all work, within these limits.
const TREE_WORK: (u64, u64, u64) = (10, 5_000_000, 300_000_000);

/// A problem for a search of its own.
pub(crate) struct SubMip {
    pub problem: Problem,
    pub goal: Goal,
    pub context: Context,
    /// The objective to beat.
    pub cutoff: f64,
    pub pseudocosts: Pseudocosts,
}

/// How such a search ended.
pub(crate) struct SubResult {
    pub best: Option<Vec<f64>>,
    /// Whether nothing better is left.
    pub is_complete: bool,
    pub work: u64,
    pub iterations: u64,
}

/// The search that solves them, which the tree search supplies.
pub(crate) type SubSearch = Arc<dyn Fn(SubMip) -> SubResult + Send + Sync>;

/// Which columns stay free.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Neighbourhood {
    /// Those that are fractional in the LP, between their neighbouring whole values.
    Rens,
    /// Those on which the LP and the incumbent disagree.
    Rins,
    /// Those that are near a random column in the matrix; the rest follow the incumbent.
    Region,
}

#[derive(Clone)]
pub(super) struct Neighbourhoods {
    share: (f64, f64),
    search: SubSearch,
    record: Statistics,
    /// For each kind, how many steps it has been widened.
    widths: [i32; 3],
}

impl Heuristic for Neighbourhoods {
    fn name(&self) -> &'static str {
        "neighbourhood search"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, mip: &Mip) -> Option<u64> {
        match timing {
            Timing::RootEnd { restarted: true } if node.incumbent.is_some() => None,
            Timing::RootEnd { .. } | Timing::BeforeTree => Some(ROOT_WORK + node.work() / 2),
            Timing::LongTurn if mip.is_main() && is_due(&self.record, node.work(), self.share) => {
                Some((node.work() / TREE_WORK.0).clamp(TREE_WORK.1, TREE_WORK.2))
            }
            _ => None,
        }
    }

    fn run(&mut self, timing: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        let kinds = [Neighbourhood::Rins, Neighbourhood::Region, Neighbourhood::Rens];
        let kind = match timing {
            Timing::BeforeTree => Neighbourhood::Rins,
            Timing::LongTurn if node.incumbent.is_some() => {
                kinds[(self.record.calls as usize + node.thread) % kinds.len()]
            }
            _ => Neighbourhood::Rens,
        };
        let Some(bounds) = self.bounds(kind, node, mip) else {
            // A call that finds no neighbourhood is charged a little, or it would be due again at once.
            self.record.record(budget / 20, 0);
            return false;
        };
        let problem = restricted(&mip.plain, bounds, node.lp.lasting_rows()).into_problem();
        let seed = node.random.u64(..);
        let context =
            mip.context.quiet(|settings| (settings.node_limit, settings.threads, settings.seed) = (NODES, 1, seed));
        let Goal { nesting, offset, constant, .. } = *mip.goal;
        let goal =
            Goal { nesting: nesting + 1, work_limit: budget, presolve: true, offset, constant, ..Goal::new(&context) };
        let (cutoff, pseudocosts) = (node.cutoff.limit, node.pseudocosts.clone());
        let result = (self.search)(SubMip { problem, goal, context, cutoff, pseudocosts });
        node.extra_work += result.work;
        node.extra_iterations += result.iterations;
        let found = result.best.is_some_and(|point| node.offer(point, mip));
        self.record.record(result.work, found.into());
        let width = &mut self.widths[kind as usize];
        *width = (*width + if result.is_complete { i32::from(!found) } else { -1 }).clamp(WIDENING.1, WIDENING.2);
        found
    }
}

impl Neighbourhoods {
    pub fn new(parameters: Parameters, search: SubSearch) -> Self {
        Self { share: parameters.neighbourhoods, search, record: Statistics::default(), widths: [0; 3] }
    }

    fn bounds(&self, kind: Neighbourhood, node: &mut NodeSolver, mip: &Mip) -> Option<(Vec<f64>, Vec<f64>)> {
        let (mut lower, mut upper) = node.discrete_bounds(mip);
        let centre = if kind == Neighbourhood::Rens { &node.point } else { &**node.incumbent.as_ref()? };
        let mut columns: Vec<usize> = mip.integer_columns().filter(|&j| lower[j] < upper[j]).collect();
        node.random.shuffle(&mut columns);
        node.extra_work += 50 * columns.len() as u64;
        let whole = |j: usize| centre[j].round().max(lower[j]).min(upper[j]);
        let differs = |j: usize| (node.point[j] - whole(j)).abs() > INTEGRAL;

        // The columns are put in the order in which they deserve to be free.
        let natural = if kind == Neighbourhood::Region {
            let distances = distances(*columns.iter().find(|&&j| whole(j) != lower[j]).or(columns.first())?, mip);
            columns.sort_by_key(|&j| distances[j]);
            columns.len() / 5
        } else {
            let simplex = &node.lp.simplex;
            let rank =
                |j: usize| if differs(j) { -(node.point[j] - whole(j)).abs() } else { simplex.reduced_cost(j).abs() };
            let mut ranked: Vec<(f64, usize)> = columns.iter().map(|&j| (rank(j), j)).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            columns = ranked.iter().map(|entry| entry.1).collect();
            ranked.partition_point(|entry| entry.0 < 0.0)
        };
        let widest = WIDEST * columns.len() as f64;
        let free =
            ((natural as f64 + 5.0).min(widest) * WIDENING.0.powi(self.widths[kind as usize])).min(widest) as usize;
        let values: Vec<f64> = columns.iter().map(|&j| whole(j)).collect();
        for (place, (&j, &value)) in columns.iter().zip(&values).enumerate() {
            if place >= free {
                (lower[j], upper[j]) = (value, value);
            } else if kind == Neighbourhood::Rens && place < natural {
                (lower[j], upper[j]) =
                    (lower[j].max(centre[j].floor().min(value)), upper[j].min(centre[j].ceil().max(value)));
            }
        }
        (free > 0).then_some((lower, upper))
    }
}

/// Each column's place in a breadth-first walk of the matrix from `seed`, which takes long rows last.
fn distances(seed: usize, mip: &Mip) -> Vec<usize> {
    let matrix = mip.problem.matrix();
    let (rows, columns) = (matrix.rows(), matrix.columns());
    let long = 10 + matrix.num_columns() / 5;
    let (mut places, mut seen) = (vec![usize::MAX; matrix.num_columns()], vec![false; matrix.num_rows()]);
    let (mut near, mut far, mut count) = (VecDeque::new(), VecDeque::new(), 0);
    let mut reached = vec![seed];
    loop {
        for j in reached.drain(..) {
            if places[j] == usize::MAX {
                places[j] = count;
                count += 1;
                for (i, _) in columns.get(j).iter().filter(|&(i, _)| !std::mem::replace(&mut seen[i], true)) {
                    if rows.get(i).len() > long { &mut far } else { &mut near }.push_back(i);
                }
            }
        }
        let Some(row) = near.pop_front().or_else(|| far.pop_front()) else { return places };
        reached.extend(rows.get(row).iter().map(|(j, _)| j));
    }
}
