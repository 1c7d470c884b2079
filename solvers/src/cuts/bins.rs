//! Cuts for rows that are the same knapsack, as the bins of a packing and the rolls of a cutting problem are.
//!
//! The LP evades a cut on one bin by moving its load to the next, so the bins are cut together. Their mean load is
//! separated exactly from the hull of the patterns that fit (a Fenchel cut), and every bin gets that cut. Repeated,
//! this reaches the bound of the formulation with a column for each pattern.

use std::collections::BTreeMap;

use orthant_core::problem::{Matrix, Parts, Row};
use orthant_core::solver::Context;

use super::context::{Budget, SeparationContext};
use super::tolerance::ON_BOUND;
use super::view::LpView;
use super::{Effort, Round, Separator};
use crate::simplex::{Limits, LpStatus, Simplex};

/// The fewest rows that are cut together.
const FEWEST_BINS: usize = 3;

/// The largest capacity and the most distinct weights for which patterns are tabulated.
const LARGEST: (f64, usize) = (5000.0, 60);

/// The least share of its right side by which the mean load must break a cut.
const LEAST_VIOLATION: f64 = 1e-3;

/// What a full bin of one weight counts for beside the load, so that absent weights get large coefficients too.
const LIFTING: f64 = 1e-4;

/// A cut is scaled to whole coefficients with a right side up to this.
const LARGEST_SCALE: u32 = 1000;

/// Items of `(weight, most)`, by weight, in a capacity.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Knapsack {
    capacity: usize,
    items: Vec<(usize, usize)>,
}

/// A column whose distance from `origin`, in the direction `sign`, counts items of one kind.
#[derive(Clone)]
struct Count {
    column: u32,
    item: usize,
    sign: f64,
    origin: f64,
}

/// The knapsacks that several rows share, each with the columns of those rows. They are found in the first round.
#[derive(Clone, Default)]
pub(super) struct Bins(Option<BTreeMap<Knapsack, Vec<Vec<Count>>>>);

impl Separator for Bins {
    fn name(&self) -> &'static str {
        "bin cuts"
    }

    fn share(&self) -> u64 {
        30
    }

    fn separate(&mut self, cx: &mut SeparationContext, round: &mut Round<'_>, mut budget: Budget) {
        if round.effort != Effort::Root {
            return;
        }
        for (knapsack, bins) in &*self.0.get_or_insert_with(|| shared_knapsacks(cx)) {
            let mut load = vec![0.0; knapsack.items.len()];
            for &Count { column, item, sign, origin } in bins.iter().flatten() {
                load[item] += sign * (cx.lp.variable(column).value - origin) / bins.len() as f64;
            }
            cx.spent += (bins.len() * bins[0].len()) as u64;
            let Some((profits, most)) = knapsack.separate(&load, cx, &mut budget) else { continue };
            for counts in bins {
                let counts = counts.iter().filter(|count| profits[count.item] > 0.0);
                let mut terms: Vec<_> = counts.clone().map(|it| (it.column, it.sign * profits[it.item])).collect();
                terms.sort_unstable_by_key(|term| term.0);
                let upper = most + counts.map(|it| it.sign * profits[it.item] * it.origin).sum::<f64>();
                cx.output.joint.push(Row { terms, lower: f64::NEG_INFINITY, upper });
            }
        }
    }
}

fn shared_knapsacks(cx: &mut SeparationContext) -> BTreeMap<Knapsack, Vec<Vec<Count>>> {
    let mut classes = BTreeMap::<_, Vec<_>>::new();
    let sides = (0..cx.lp.num_model_rows).flat_map(|row| [(row, 1.0), (row, -1.0)]);
    for (knapsack, counts) in sides.filter_map(|(row, side)| knapsack_of(row, side, &cx.lp)) {
        classes.entry(knapsack).or_default().push(counts);
    }
    cx.spent += 4 * cx.lp.num_model_entries() as u64;
    classes.retain(|_, bins| bins.len() >= FEWEST_BINS);
    classes
}

/// `side` times a row as a knapsack, if it is a small one with several weights.
fn knapsack_of(row: usize, side: f64, lp: &LpView) -> Option<(Knapsack, Vec<Count>)> {
    let (activity, terms) = (lp.activity(row), lp.row(row));
    let whole = |value: f64| Some(value / activity.grain).filter(|x| x.is_finite() && *x == x.round());
    let mut capacity = whole(side * activity.least_at(-side))?;
    let (mut counts, mut ranges) = (Vec::new(), BTreeMap::new());
    for &(column, value) in terms {
        let (own, value) = (lp.variable(column), whole(side * value)?);
        let origin = own.least_at(value);
        capacity -= value * origin;
        if own.lower < own.upper {
            *ranges.entry(value.abs() as usize).or_insert(0.0) += own.upper - own.lower;
            counts.push(Count { column, item: value.abs() as usize, sign: value.signum(), origin });
        }
    }
    let capacity = (1.0..=LARGEST.0).contains(&capacity).then_some(capacity as usize)?;
    let items: Vec<_> =
        ranges.iter().map(|(&weight, &range)| (weight, (range as usize).min(capacity / weight))).collect();
    counts.iter_mut().for_each(|count| count.item = items.partition_point(|item| item.0 < count.item));
    // Weights of one size, beside a switch that fills the bin, leave nothing to cut.
    let sizes = items.iter().filter(|item| item.0 < capacity).count();
    (sizes >= 2 && items.len() <= LARGEST.1).then_some((Knapsack { capacity, items }, counts))
}

impl Knapsack {
    /// Whole profits by item and the most that a pattern earns, if `load` earns more. The LP only proposes the
    /// profits; their limit is computed exactly.
    fn separate(&self, load: &[f64], cx: &mut SeparationContext, budget: &mut Budget) -> Option<(Vec<f64>, f64)> {
        let earned = |profits: &[f64]| profits.iter().zip(load).map(|(profit, load)| profit * load).sum::<f64>();
        let lifted = |(item, load): (&(usize, usize), &f64)| -load - LIFTING * item.0 as f64 / self.capacity as f64;
        let bounds = self.items.iter().map(|item| (0.0, 1.0 / item.1.max(1) as f64)).unzip();
        let (matrix, cost) =
            (Matrix::from_entries(0, load.len(), []), self.items.iter().zip(load).map(lifted).collect());
        let mut lp = Simplex::new(&Parts::linear(matrix, cost, bounds, (Vec::new(), Vec::new())).into_problem());
        let (mut profits, context) = (Vec::new(), Context::default());
        loop {
            let before = lp.work();
            let is_solved = budget.remains(cx) && lp.solve_dual(Limits::NONE, &context) == LpStatus::Optimal;
            is_solved.then(|| lp.write_point(&mut profits))?;
            (earned(&profits) > 1.0 + LEAST_VIOLATION).then_some(())?;
            let (most, pattern) = self.best_pattern(&profits, &mut cx.spent);
            if most <= 1.0 + ON_BOUND {
                break;
            }
            lp.add_rows(&[Row { terms: (0..).zip(pattern).collect(), lower: f64::NEG_INFINITY, upper: 1.0 }]);
            cx.spent += lp.work() - before;
        }
        let is_whole =
            |scale: &f64| profits.iter().all(|x| (scale * x - (scale * x).round()).abs() <= scale * ON_BOUND);
        let scale = (1..LARGEST_SCALE).map(f64::from).find(is_whole).unwrap_or(f64::from(LARGEST_SCALE));
        profits.iter_mut().for_each(|profit| *profit = (scale * (*profit + ON_BOUND)).floor().max(0.0));
        let most = self.best_pattern(&profits, &mut cx.spent).0;
        (earned(&profits) > most * (1.0 + LEAST_VIOLATION)).then_some((profits, most))
    }

    /// The most that a pattern earns, and how many of each item it has, by dynamic programming over the capacity.
    fn best_pattern(&self, profits: &[f64], work: &mut u64) -> (f64, Vec<f64>) {
        // Bundles of 1, 2, 4, … items and a remainder make up every count.
        let mut bundles = Vec::new();
        for (item, &(_, most)) in self.items.iter().enumerate().filter(|entry| profits[entry.0] > 0.0) {
            let sizes = (0..).map(|power| 1 << power).take_while(|&size| size <= most);
            bundles.extend(sizes.map(|size: usize| (item, size.min(most + 1 - size))));
        }
        let width = self.capacity + 1;
        let (mut best, mut taken) = (vec![0.0; width], vec![false; bundles.len() * width]);
        for (&(item, count), taken) in bundles.iter().zip(taken.chunks_mut(width)) {
            let (weight, profit) = (count * self.items[item].0, count as f64 * profits[item]);
            for room in (weight..width).rev() {
                taken[room] = best[room - weight] + profit > best[room];
                best[room] = f64::max(best[room], best[room - weight] + profit);
            }
        }
        *work += taken.len() as u64;
        let (mut pattern, mut room) = (vec![0.0; profits.len()], self.capacity);
        for (&(item, count), taken) in bundles.iter().zip(taken.chunks(width)).rev() {
            if taken[room] {
                pattern[item] += count as f64;
                room -= count * self.items[item].0;
            }
        }
        (best[self.capacity], pattern)
    }
}
