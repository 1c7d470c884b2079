//! Sifting, for problems with far more columns than rows: the simplex method works on a list of candidate columns
//! while the others rest at a bound, and each round's duals pick the next candidates.
//!
//! A column leaves the list only in a round that lowered the objective, so no list comes back.

use orthant_core::problem::{Matrix, Parts, Problem};
use orthant_core::solver::{Basis, BasisStatus, Context, Method, Outcome, Status};
use orthant_core::tolerance::HUGE;

use super::direct;
use super::dual_form::anchor;

/// The first list takes this many of the cheapest columns in each row.
const SEEDS_PER_ROW: usize = 3;

/// Columns added in a round, for each row.
const ADDED_PER_ROW: usize = 1;

/// A round may also add one in this many of all the columns.
const ADDED_ONE_IN: usize = 100;

/// The length, for each row, to which the list is cut back.
const KEPT_PER_ROW: usize = 4;

/// The share of its terms by which a reduced cost must be attractive. The last solve, on all columns, decides.
const ATTRACTIVE: f64 = 1e-8;

/// The candidate list, with the place of every column.
struct WorkingSet<'a> {
    problem: &'a Problem,
    listed: Vec<bool>,
    basis: Basis,
}

/// Whether few columns are likely to leave their lower bounds: no boxed one is drawn to its upper bound by its cost.
pub(super) fn suits(problem: &Problem) -> bool {
    problem.cost().iter().zip(problem.upper()).all(|(&cost, &upper)| cost >= 0.0 || upper >= HUGE)
}

/// Solves `problem`; the outcome is unchecked.
pub(super) fn solve(problem: &Problem, work: &mut u64, context: &Context) -> Outcome {
    let mut working = WorkingSet::new(problem);
    let (mut iterations, mut best, mut method) = (0, f64::INFINITY, Method::DualSimplex);
    loop {
        let list: Vec<usize> = (0..problem.num_columns()).filter(|&j| working.listed[j]).collect();
        let start = Basis {
            columns: list.iter().map(|&j| working.basis.columns[j]).collect(),
            rows: working.basis.rows.clone(),
        };
        let quiet = super::after(iterations, problem, context).quiet(|_| {});
        let round = direct::attempt(&working.restricted(&list), Some(&start), method, work, &quiet);
        *work += problem.matrix().num_entries() as u64;
        iterations += round.iterations;
        if let Some(basis) = round.basis {
            list.iter().zip(basis.columns).for_each(|(&j, status)| working.basis.columns[j] = status);
            working.basis.rows = basis.rows;
        }
        let added = match (round.duals, round.farkas) {
            (Some(duals), _) => working.reprice(&duals, 1.0, round.bound < best - ATTRACTIVE * round.bound.abs()),
            (_, Some(farkas)) => working.reprice(&farkas, 0.0, false),
            _ => 0,
        };
        // A round of few pivots never looks at the clock, though pricing all columns can take long.
        if added == 0 || context.stop().is_some() {
            break;
        }
        if round.status == Status::Optimal {
            (best, method) = (best.min(round.bound), Method::PrimalSimplex);
        }
        super::report(context, method, iterations, best);
    }
    let context = super::after(iterations, problem, context);
    let mut outcome = direct::attempt(problem, Some(&working.basis), Method::Auto, work, &context);
    outcome.iterations += iterations;
    outcome
}

impl<'a> WorkingSet<'a> {
    fn new(problem: &'a Problem) -> Self {
        let columns: Vec<_> = (0..problem.num_columns()).map(|j| anchor(problem, j).1).collect();
        let mut listed: Vec<bool> = columns.iter().map(|&status| status == BasisStatus::Free).collect();
        let mut cheapest = vec![[(f64::INFINITY, usize::MAX); SEEDS_PER_ROW]; problem.num_rows()];
        for (j, column) in problem.matrix().columns().iter().enumerate() {
            let unit_cost = problem.cost()[j] / column.len() as f64;
            for seeds in column.indices.iter().map(|&i| i as usize) {
                let seeds = &mut cheapest[seeds];
                if unit_cost < seeds[0].0 {
                    seeds[0] = (unit_cost, j);
                    seeds.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
                }
            }
            // A column of one entry and no cost is a slack.
            listed[j] |= column.len() == 1 && problem.cost()[j] == 0.0;
        }
        cheapest.iter().flatten().filter(|seed| seed.1 != usize::MAX).for_each(|seed| listed[seed.1] = true);
        Self { problem, listed, basis: Basis { columns, rows: vec![BasisStatus::Basic; problem.num_rows()] } }
    }

    /// The problem on the columns of `list`, with the others held where they rest.
    fn restricted(&self, list: &[usize]) -> Problem {
        let (problem, columns) = (self.problem, self.problem.matrix().columns());
        let (mut limits, mut offset) = ((problem.row_lower().to_vec(), problem.row_upper().to_vec()), problem.offset());
        for j in (0..problem.num_columns()).filter(|&j| !self.listed[j]) {
            let value =
                if self.basis.columns[j] == BasisStatus::AtUpper { problem.upper()[j] } else { problem.lower()[j] };
            if value != 0.0 {
                offset += problem.cost()[j] * value;
                for (i, entry) in columns.get(j).iter() {
                    limits.0[i] -= entry * value;
                    limits.1[i] -= entry * value;
                }
            }
        }
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for column in list.iter().map(|&j| columns.get(j)) {
            indices.extend_from_slice(column.indices);
            values.extend_from_slice(column.values);
            starts.push(indices.len());
        }
        let pick = |all: &[f64]| list.iter().map(|&j| all[j]).collect();
        let matrix = Matrix::from_columns(problem.num_rows(), starts, indices, values);
        let parts = Parts::linear(matrix, pick(problem.cost()), (pick(problem.lower()), pick(problem.upper())), limits);
        Parts { offset, ..parts }.into_problem()
    }

    /// Lists the most attractive columns under the row `prices`, with the costs counted `cost_weight` times, and
    /// returns how many. With `prune`, the least attractive of a long list leave it.
    fn reprice(&mut self, prices: &[f64], cost_weight: f64, prune: bool) -> usize {
        let (problem, rows) = (self.problem, self.problem.num_rows());
        let (mut attractive, mut idle) = (Vec::new(), Vec::new());
        for (j, column) in problem.matrix().columns().iter().enumerate() {
            let direction = match self.basis.columns[j] {
                BasisStatus::AtLower => 1.0,
                BasisStatus::AtUpper => -1.0,
                BasisStatus::Basic | BasisStatus::Free => continue,
            };
            let (cost, worth) = (cost_weight * problem.cost()[j], column.dot(prices));
            let gain = direction * (worth - cost) / (cost.abs() + worth.abs() + ATTRACTIVE);
            if self.listed[j] {
                idle.push((gain, j));
            } else if gain > ATTRACTIVE && problem.lower()[j] < problem.upper()[j] {
                attractive.push((gain, j));
            }
        }
        let best_first = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
        if prune && idle.len() > KEPT_PER_ROW * rows {
            idle.select_nth_unstable_by(KEPT_PER_ROW * rows, best_first)
                .2
                .iter()
                .for_each(|&(_, j)| self.listed[j] = false);
        }
        let wanted = (ADDED_PER_ROW * rows).max(problem.num_columns() / ADDED_ONE_IN).max(1);
        if attractive.len() > wanted {
            attractive.select_nth_unstable_by(wanted, best_first);
            attractive.truncate(wanted);
        }
        attractive.iter().for_each(|&(_, j)| self.listed[j] = true);
        attractive.len()
    }
}

#[cfg(test)]
#[test]
fn short_rounds_can_be_cancelled() {
    use orthant_core::problem::Sense;
    use orthant_core::solver::{Cancel, Options};

    let (rows, columns, random) = (10, 10_000, &mut fastrand::Rng::with_seed(0));
    let entries = (0..rows * columns).map(|k| (k / columns, k % columns, random.f64()));
    let matrix = Matrix::from_entries(rows, columns, entries);
    let cost = (0..columns).map(|_| 1.0 + 0.1 * random.f64()).collect();
    let at_least = |lower: f64, len: usize| (vec![lower; len], vec![f64::INFINITY; len]);
    let problem = Parts::linear(matrix, cost, at_least(0.0, columns), at_least(1.0, rows)).into_problem();
    let cancel = Cancel::new();
    cancel.cancel();
    let context = Context::new(&Options::default().cancel(&cancel), Sense::Minimize);
    assert_eq!(solve(&problem, &mut 0, &context).status, Status::Interrupted);
}
