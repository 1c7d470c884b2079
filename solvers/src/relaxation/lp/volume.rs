//! The volume algorithm (Barahona and Anbil): an estimate of the LP's optimum from a few hundred passes over the
//! matrix.
//!
//! The rows of the base are priced into the objective. Under the delayed rows alone, each switch is then decided by
//! itself: it opens if that pays together with the columns that gain from it. The prices climb along an average of the
//! rows' shortfalls, and the same average of the decisions tends to the LP's point. Nothing is proven by it.

use super::Relaxation;
use crate::engine::Domain;
use crate::relaxation::Mip;

/// The most passes.
const PASSES: usize = 1500;

/// A step aims this share above the best bound.
const AIM: f64 = 0.05;

/// The factor on the step: at first, at most, and when the search ends.
const PACE: (f64, f64, f64) = (0.1, 2.0, 2e-3);

/// The factor grows by so much after a good step, and shrinks by so much after this many bad ones.
const PACE_CHANGE: (f64, f64, usize) = (1.1, 0.66, 20);

/// The least and most weight of a new decision in the average.
const WEIGHT: (f64, f64) = (0.005, 0.05);

/// What the estimate says of a switch.
#[derive(Clone)]
pub(crate) struct Switch {
    pub column: usize,
    /// The value at which it holds its columns at rest.
    pub closed: f64,
    /// How far it is open, from 0 to 1.
    pub share: f64,
    /// What opening it would cost under the best prices.
    pub cost: f64,
}

/// A column that moves from one value to another, with the cost and the entries of that move.
struct Move {
    cost: f64,
    /// Where its entries end.
    end: usize,
}

/// A column that no other switches. Its move comes first, and those that it allows follow.
struct Block {
    column: usize,
    from: f64,
    is_switch: bool,
    /// Where its moves end.
    end: usize,
}

/// The problem as moves away from the point at which every switch is closed. Its rows have length 1.
#[derive(Default)]
struct Lagrangian {
    blocks: Vec<Block>,
    moves: Vec<Move>,
    entries: Vec<(u32, f32)>,
    limits: Vec<(f64, f64)>,
    constant: f64,
}

impl Lagrangian {
    fn new(lp: &Relaxation, domain: &Domain, mip: &Mip) -> Option<Self> {
        let (base, mut this) = (&lp.base, Self::default());
        let columns = base.num_columns();
        // An absent bound is taken to lie at the largest limit of any row.
        let limits = base.row_lower().iter().chain(base.row_upper()).filter(|limit| limit.is_finite());
        let far = limits.fold(1.0, |far: f64, limit| far.max(limit.abs()));
        let finite = |(lower, upper): (f64, f64)| match (lower.is_finite(), upper.is_finite()) {
            (true, true) => (lower, upper),
            _ => (lower.max(upper.min(0.0) - far), upper.min(lower.max(0.0) + far)),
        };
        let mut ranges: Vec<(f64, f64)> = (0..columns).map(|j| finite(domain.global_bounds(j))).collect();
        let mut owners: Vec<usize> = (0..columns).collect();
        for (column, rest, switch, closed) in lp.delayed.switches(mip) {
            let from = |(lower, upper): (f64, f64), at: f64| {
                if (at - lower).abs() <= (at - upper).abs() { (lower, upper) } else { (upper, lower) }
            };
            (ranges[column], ranges[switch]) = (from(ranges[column], rest), from(ranges[switch], closed));
            owners[column] = switch;
        }
        let mut order: Vec<usize> = (0..columns).collect();
        order.sort_by_key(|&j| (owners[j], owners[j] != j));
        let (mut levels, mut norms) = (vec![0.0; base.num_rows()], vec![0.0; base.num_rows()]);
        base.matrix().for_each_entry(|i, j, value| {
            levels[i] += value * ranges[j].0;
            norms[i] += (value * (ranges[j].1 - ranges[j].0)).powi(2);
        });
        norms.iter_mut().for_each(|norm: &mut f64| *norm = if *norm > 0.0 { norm.sqrt() } else { 1.0 });
        for j in order {
            let (from, to) = ranges[j];
            let entries = base.matrix().columns().get(j).iter();
            this.entries.extend(entries.map(|(i, value)| (i as u32, (value * (to - from) / norms[i]) as f32)));
            this.moves.push(Move { cost: base.cost()[j] * (to - from), end: this.entries.len() });
            this.constant += base.cost()[j] * from;
            if owners[j] == j {
                this.blocks.push(Block { column: j, from, is_switch: false, end: 0 });
            }
            let block = this.blocks.last_mut()?;
            (block.end, block.is_switch) = (this.moves.len(), owners[j] != j);
        }
        let scaled = |i: usize, limit: f64| (limit - levels[i]) / norms[i];
        this.limits =
            (0..norms.len()).map(|i| (scaled(i, base.row_lower()[i]), scaled(i, base.row_upper()[i]))).collect();
        Some(this)
    }

    /// Decides each block under the `prices`, writes the `costs` of opening them and the rows' `levels`, and returns
    /// the bound.
    fn decide(&self, prices: &[f64], costs: &mut [f64], levels: &mut [f64]) -> f64 {
        let priced = self.limits.iter().zip(prices).filter(|row| *row.1 != 0.0);
        let mut bound: f64 = priced.map(|(limits, &price)| price * if price > 0.0 { limits.0 } else { limits.1 }).sum();
        let (mut first, mut start, mut taken) = (0, 0, Vec::new());
        levels.fill(0.0);
        for (block, cost) in self.blocks.iter().zip(costs) {
            let mut total = 0.0;
            taken.clear();
            for Move { cost, end } in &self.moves[first..block.end] {
                let entries = &self.entries[std::mem::replace(&mut start, *end)..*end];
                let cost = entries.iter().fold(*cost, |cost, &(i, value)| cost - prices[i as usize] * f64::from(value));
                if cost < 0.0 || taken.is_empty() {
                    total += cost;
                    taken.push(entries);
                }
            }
            (first, *cost) = (block.end, total);
            if total < 0.0 {
                bound += total;
                taken.iter().copied().flatten().for_each(|&(i, value)| levels[i as usize] += f64::from(value));
            }
        }
        bound + self.constant
    }

    /// How far row `i` at `level` falls short of the limit that its `price` stands for.
    fn shortfall(&self, i: usize, level: f64, price: f64) -> f64 {
        let (lower, upper) = self.limits[i];
        let limit = if price == 0.0 {
            level.max(lower).min(upper)
        } else if price > 0.0 {
            lower
        } else {
            upper
        };
        limit - level
    }
}

impl Relaxation {
    /// Estimates the LP's values of the switches of the delayed rows.
    pub fn estimate_switches(&mut self, domain: &Domain, mip: &Mip) -> Option<Vec<Switch>> {
        let problem = Lagrangian::new(self, domain, mip)?;
        let rows = problem.limits.len();
        let (mut best, mut levels, mut costs) = (vec![0.0; rows], vec![0.0; rows], vec![0.0; problem.blocks.len()]);
        let mut bound = problem.decide(&best, &mut costs, &mut levels);
        let (mut prices, mut mean_levels) = (best.clone(), levels.clone());
        let mut shares: Vec<f64> = costs.iter().map(|&cost| f64::from(cost < 0.0)).collect();
        let usual_cost = problem.moves.iter().map(|step| step.cost.abs()).sum::<f64>() / problem.moves.len() as f64;
        let (mut pace, mut failures) = (PACE.0, 0);
        for _ in 0..PASSES {
            let direction: Vec<f64> = (0..rows).map(|i| problem.shortfall(i, mean_levels[i], best[i])).collect();
            let norm: f64 = direction.iter().map(|value| value * value).sum();
            if norm == 0.0 || pace < PACE.2 || mip.context.stop().is_some() {
                break;
            }
            let step = pace * (AIM * (bound - problem.constant).abs()).max(usual_cost) / norm;
            for (i, (price, &(lower, upper))) in prices.iter_mut().zip(&problem.limits).enumerate() {
                let allowed = |limit: f64| if limit.is_finite() { f64::INFINITY } else { 0.0 };
                *price = (best[i] + step * direction[i]).max(-allowed(upper)).min(allowed(lower));
            }
            let reached = problem.decide(&prices, &mut costs, &mut levels);
            self.work += (problem.moves.len() + problem.entries.len() + 8 * rows) as u64;

            // The weight that leaves the shortest average.
            let new = (0..rows).map(|i| problem.shortfall(i, levels[i], prices[i]));
            let (cross, own) = new.zip(&direction).fold((0.0, 0.0), |sums, (a, b)| (sums.0 + a * b, sums.1 + a * a));
            let weight = ((norm - cross) / (norm - 2.0 * cross + own)).max(WEIGHT.0).min(WEIGHT.1);
            mean_levels.iter_mut().zip(&levels).for_each(|(mean, level)| *mean += weight * (level - *mean));
            shares
                .iter_mut()
                .zip(&costs)
                .for_each(|(share, &cost)| *share += weight * (f64::from(cost < 0.0) - *share));
            if reached > bound {
                (bound, failures) = (reached, 0);
                best.clone_from(&prices);
                pace = if cross >= 0.0 { (pace * PACE_CHANGE.0).min(PACE.1) } else { pace };
            } else {
                failures += 1;
                pace *= if failures % PACE_CHANGE.2 == 0 { PACE_CHANGE.1 } else { 1.0 };
            }
        }
        problem.decide(&best, &mut costs, &mut levels);
        let blocks = problem.blocks.iter().zip(shares).zip(costs).filter(|((block, _), _)| block.is_switch);
        Some(
            blocks
                .map(|((block, share), cost)| Switch { column: block.column, closed: block.from, share, cost })
                .collect(),
        )
    }
}
