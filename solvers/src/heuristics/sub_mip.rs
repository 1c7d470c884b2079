//! A search of what is left of the problem within narrower bounds. Its cost follows the part that is free.

use std::sync::Arc;

use orthant_core::problem::{Constraint, Logic, Matrix, Parts, Problem};
use orthant_core::repair::restricted;
use orthant_core::solver::Context;

use crate::engine::tolerance::{FEASIBLE, INTEGRAL};
use crate::relaxation::{Goal, Mip, NodeSolver, Pseudocosts};

/// The nodes allowed in one search, at an effort of 1.
const NODES: f64 = 500.0;

/// The work allowed at an effort of 1, and so much more for each entry of what is left.
const WORK: (f64, f64) = (4e6, 400.0);

/// A problem for a search of its own.
pub(crate) struct SubMip {
    pub problem: Problem,
    pub goal: Goal,
    pub context: Context,
    /// The objective to beat.
    pub cutoff: f64,
    pub pseudocosts: Pseudocosts,
    /// A good point for its dives to steer by.
    pub guide: Option<Vec<f64>>,
    /// Whether it looks for cuts.
    pub separates: bool,
}

/// How such a search ended.
#[derive(Default)]
pub(crate) struct SubResult {
    pub best: Option<Vec<f64>>,
    /// Whether nothing better is left.
    pub is_complete: bool,
    /// Whether its work ran out in the first LP.
    pub starved: bool,
    pub work: u64,
    pub iterations: u64,
}

/// The search that solves them, which the tree search supplies.
pub(crate) type SubSearch = Arc<dyn Fn(SubMip) -> SubResult + Send + Sync>;

/// What a heuristic asks of such a search.
pub(super) struct Request<'a> {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub cutoff: f64,
    /// The multiple of the usual work that it may take, and the work that it gets in any case.
    pub effort: (f64, u64),
    pub guide: Option<&'a [f64]>,
    /// The problem with other costs or limits, which is then searched in its place.
    pub variant: Option<Problem>,
    pub separates: bool,
}

impl Request<'_> {
    /// A search within some bounds for a point that improves on the incumbent.
    pub fn new((lower, upper): (Vec<f64>, Vec<f64>), effort: (f64, u64), node: &NodeSolver) -> Self {
        Self { lower, upper, cutoff: node.cutoff.limit, effort, guide: None, variant: None, separates: true }
    }

    /// Runs the search and charges `node` for it. The best point is in the columns of `mip`.
    pub fn solve(mut self, search: &SubSearch, node: &mut NodeSolver, mip: &Mip) -> SubResult {
        let whole = self.variant.as_ref().unwrap_or(&mip.plain);
        let whole = restricted(whole, (self.lower.clone(), self.upper.clone()), node.lp.lasting_rows()).into_problem();
        node.extra_work += (6 * whole.matrix().num_entries() + 10 * (whole.num_columns() + whole.num_rows())) as u64;
        apply_singleton_rows(&whole, &mut self.lower, &mut self.upper);
        let Some((problem, columns)) = self.remainder(&whole) else {
            return SubResult { is_complete: true, ..SubResult::default() };
        };
        let (seed, (effort, least_work)) = (node.random.u64(..), self.effort);
        let nodes = (NODES * effort.max(1.0)) as u64;
        let context =
            mip.context.quiet(|settings| (settings.node_limit, settings.threads, settings.seed) = (nodes, 1, seed));
        let usual = WORK.0 + WORK.1 * problem.matrix().num_entries() as f64;
        let (work_limit, Goal { nesting, offset, constant, .. }) = (least_work.max((effort * usual) as u64), mip.goal);
        let (nesting, offset, constant) = (nesting + 1, *offset, *constant);
        let mut result = search(SubMip {
            problem,
            goal: Goal { nesting, work_limit, presolve: true, offset, constant, ..Goal::new(&context) },
            context,
            cutoff: self.cutoff,
            separates: self.separates,
            pseudocosts: node.pseudocosts.inherited(columns.iter().copied()),
            guide: self.guide.map(|guide| columns.iter().map(|&j| guide[j]).collect()),
        });
        node.extra_work += result.work;
        node.extra_iterations += result.iterations;
        result.best = result.best.map(|values| {
            columns.iter().zip(values).for_each(|(&j, value)| self.lower[j] = value);
            self.lower
        });
        result
    }

    fn is_free(&self, j: usize) -> bool {
        self.lower[j] < self.upper[j]
    }

    /// The problem without its fixed columns and idle rows, and the columns that stay. `None` if a row cannot hold.
    fn remainder(&self, problem: &Problem) -> Option<(Problem, Vec<usize>)> {
        let mut stays: Vec<bool> = (0..problem.num_columns()).map(|j| self.is_free(j)).collect();
        let touches = |constraint: &Constraint<'_>| {
            let mut any = false;
            constraint.for_each_column(|j| any |= self.is_free(j as usize));
            any
        };
        let constraints: Vec<_> = problem.constraints().filter(touches).collect();
        constraints.iter().for_each(|constraint| constraint.for_each_column(|j| stays[j as usize] = true));
        let columns: Vec<usize> = (0..stays.len()).filter(|&j| stays[j]).collect();
        let mut places = vec![u32::MAX; stays.len()];
        columns.iter().zip(0..).for_each(|(&j, place)| places[j] = place);
        let mut logic = Logic::default();
        constraints.into_iter().for_each(|constraint| logic.push_renumbered(constraint, |j| places[j as usize]));

        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        let mut limits = (Vec::new(), Vec::new());
        for (i, line) in problem.matrix().rows().iter().enumerate() {
            let (start, mut fixed, mut least, mut most) = (indices.len(), 0.0, 0.0, 0.0);
            for (j, a) in line.iter() {
                if stays[j] {
                    indices.push(places[j]);
                    values.push(a);
                    let ends = (a * self.lower[j], a * self.upper[j]);
                    (least, most) = (least + ends.0.min(ends.1), most + ends.0.max(ends.1));
                } else {
                    fixed += a * self.lower[j];
                }
            }
            let (lower, upper) = (problem.row_lower()[i] - fixed, problem.row_upper()[i] - fixed);
            let tolerance = FEASIBLE * fixed.abs().max(1.0);
            if least > upper + tolerance || most < lower - tolerance {
                return None;
            }
            if least == most || least >= lower && most <= upper {
                indices.truncate(start);
                values.truncate(start);
            } else {
                starts.push(indices.len());
                limits.0.push(lower.min(most));
                limits.1.push(upper.max(least));
            }
        }
        let pick = |all: &[f64]| columns.iter().map(|&j| all[j]).collect::<Vec<_>>();
        let matrix = Matrix::from_rows(columns.len(), starts, indices, values);
        let gone: f64 = (0..stays.len()).filter(|&j| !stays[j]).map(|j| problem.cost()[j] * self.lower[j]).sum();
        let parts = Parts {
            offset: problem.offset() + gone,
            integer: Arc::new(columns.iter().map(|&j| problem.integer()[j]).collect()),
            logic: Arc::new(logic),
            ..Parts::linear(matrix, pick(problem.cost()), (pick(&self.lower), pick(&self.upper)), limits)
        };
        Some((parts.into_problem(), columns))
    }
}

/// Turns each row with one free column into bounds, which above all closes the columns behind a closed switch.
pub(super) fn apply_singleton_rows(problem: &Problem, lower: &mut [f64], upper: &mut [f64]) {
    for (i, line) in problem.matrix().rows().iter().enumerate() {
        let mut free = line.iter().filter(|entry| lower[entry.0] < upper[entry.0]);
        let (Some((j, a)), None) = (free.next(), free.next()) else { continue };
        let rest: f64 = line.iter().filter(|entry| entry.0 != j).map(|(k, value)| value * lower[k]).sum();
        let ends = [problem.row_lower()[i], problem.row_upper()[i]].map(|limit| (limit - rest) / a);
        let (mut least, mut most) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        if problem.integer()[j] {
            (least, most) = ((least - INTEGRAL).ceil(), (most + INTEGRAL).floor());
        }
        lower[j] = lower[j].max(least.min(upper[j]));
        upper[j] = upper[j].min(most.max(lower[j]));
    }
}
