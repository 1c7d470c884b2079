//! Large-neighbourhood search: fix most integer columns and search the rest as a problem of its own.
//!
//! A neighbourhood that is exhausted without gain is widened for its next turn, and one that runs out of work narrowed.

use std::collections::VecDeque;

use orthant_core::solver::Status;

use crate::engine::tolerance::INTEGRAL;
use crate::mip::gate::Gate;
use crate::mip::model::{Model, Plan, restricted};
use crate::mip::run::{Legacy, Run};
use crate::mip::search::Worker;

/// The nodes allowed in one neighbourhood.
const NODES: u64 = 500;

/// The largest share of the integer columns that a neighbourhood leaves free.
const WIDEST: f64 = 0.7;

/// Which columns stay free.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::mip) enum Neighbourhood {
    /// Those that are fractional in the LP, between their neighbouring whole values.
    Rens,
    /// Those on which the LP and the incumbent disagree.
    Rins,
    /// Those that are near a random column in the matrix; the rest follow the incumbent.
    Region,
}

impl Worker {
    pub(in crate::mip) fn search_at_root(&mut self, kind: Neighbourhood, model: &Model) {
        self.search_neighbourhood(kind, self.work() / 2 + 5_000_000, model);
    }

    pub(super) fn search_neighbourhood(&mut self, kind: Neighbourhood, budget: u64, model: &Model) {
        let Some(bounds) = self.neighbourhood(kind, model) else {
            return self.schedule.searches.record(budget / 20, false);
        };
        let problem = restricted(&model.plain, bounds, self.lp.lasting_rows()).into_problem();
        let seed = self.random.u64(..);
        let context =
            model.context.quiet(|settings| (settings.node_limit, settings.threads, settings.seed) = (NODES, 1, seed));
        let plan = Plan {
            nesting: model.plan.nesting + 1,
            work_limit: budget,
            presolve: true,
            offset: model.plan.offset,
            constant: model.plan.constant,
            ..Plan::new(&context)
        };
        let mut gate = Gate::new(&problem, &context);
        gate.ceiling = self.cutoff.limit;
        let legacy = Legacy { pseudocosts: Some(self.pseudocosts.clone()), cuts: Vec::new() };
        let summary = Run::new(&plan, &context).solve(&problem, &mut gate, Some(legacy));
        self.tally.other_work += summary.work;
        self.tally.other_iterations += summary.iterations;
        let found = gate.solutions.pop().is_some_and(|solution| self.offer(solution.point, model));
        self.schedule.searches.record(summary.work, found);
        let width = &mut self.schedule.widths[kind as usize];
        *width = (*width + if summary.status != Status::Optimal { -1 } else { i32::from(!found) }).clamp(-8, 12);
    }

    fn neighbourhood(&mut self, kind: Neighbourhood, model: &Model) -> Option<(Vec<f64>, Vec<f64>)> {
        let (mut lower, mut upper) = self.discrete_bounds(model);
        let centre = if kind == Neighbourhood::Rens { &self.point } else { &**self.guide.as_ref()? };
        let mut columns: Vec<usize> =
            model.integers.iter().map(|&j| j as usize).filter(|&j| lower[j] < upper[j]).collect();
        self.random.shuffle(&mut columns);
        self.tally.other_work += 50 * columns.len() as u64;
        let whole = |j: usize| centre[j].round().max(lower[j]).min(upper[j]);
        let differs = |j: usize| (self.point[j] - whole(j)).abs() > INTEGRAL;

        // The columns are put in the order in which they deserve to be free.
        let natural = if kind == Neighbourhood::Region {
            let distances = distances(*columns.iter().find(|&&j| whole(j) != lower[j]).or(columns.first())?, model);
            columns.sort_by_key(|&j| distances[j]);
            columns.len() / 5
        } else {
            let simplex = &self.lp.simplex;
            let rank =
                |j: usize| if differs(j) { -(self.point[j] - whole(j)).abs() } else { simplex.reduced_cost(j).abs() };
            let mut ranked: Vec<(f64, usize)> = columns.iter().map(|&j| (rank(j), j)).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            columns = ranked.iter().map(|entry| entry.1).collect();
            ranked.partition_point(|entry| entry.0 < 0.0)
        };
        let widest = WIDEST * columns.len() as f64;
        let free = ((natural as f64 + 5.0).min(widest) * 1.4f64.powi(self.schedule.widths[kind as usize])).min(widest)
            as usize;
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
fn distances(seed: usize, model: &Model) -> Vec<usize> {
    let matrix = model.problem.matrix();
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
