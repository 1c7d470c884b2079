//! The kinds of neighbourhood, and the columns that each leaves free.

use std::collections::VecDeque;

use fastrand::Rng;
use orthant_core::problem::Problem;

use super::Estimate;
use super::axes::{Axis, LOOSE};
use crate::engine::tolerance::INTEGRAL;
use crate::heuristics::sub_mip::apply_singleton_rows;

/// The largest share of the integer columns that a neighbourhood leaves free.
const WIDEST: f64 = 0.7;

/// A region or a choice of groups starts with one in so many of the integer columns, and at most this many.
const NATURAL_SIZE: (usize, usize) = (5, 400);

/// The columns that are freed beyond those on which the relaxation and the incumbent disagree.
const SPARE_COLUMNS: usize = 5;

/// A row is long with this many entries, and one in so many of all columns more.
const LONG_ROW: (usize, usize) = (10, 5);

/// The range of the power to which the first of two axes takes the share that is freed.
const SPLIT: (f64, f64) = (0.25, 0.75);

/// Of the continuous columns on a bound, the cheapest stay free: this many, or so many for each that is off its bounds.
const CORE: (usize, usize) = (8000, 8);

/// Which columns stay free. Where a kind is `local`, it fixes the continuous columns outside it too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// Those that are fractional in the relaxation, between their neighbouring whole values.
    Rens,
    /// Those on which the relaxation and the incumbent disagree.
    Rins,
    /// Those that are near one column in the matrix.
    Region { local: bool },
    /// Some groups of one axis, or what some groups of two axes have in common.
    Groups { axes: (usize, Option<usize>), local: bool },
    /// As a region or groups on a sequence, but only the columns that are in use or that the relaxation uses.
    Support { axis: Option<usize> },
}

/// A neighbourhood in the making. It starts with the global bounds.
pub(super) struct Choice<'a> {
    pub problem: &'a Problem,
    pub axes: &'a [Axis],
    /// The point at which columns are fixed.
    pub centre: &'a [f64],
    pub estimate: Option<&'a Estimate>,
    /// The column to build it around, if that is not left to chance.
    pub seed: Option<usize>,
    pub random: &'a mut Rng,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Choice<'_> {
    /// Fixes what lies outside a neighbourhood of `width` times its natural size. True if none could be wider.
    pub fn narrow(&mut self, kind: Kind, width: f64) -> bool {
        let columns = 0..self.lower.len();
        let open: Vec<usize> =
            columns.filter(|&j| self.problem.integer()[j] && self.lower[j] < self.upper[j]).collect();
        let widest = WIDEST * open.len() as f64;
        let natural = (open.len() / NATURAL_SIZE.0).min(NATURAL_SIZE.1) + SPARE_COLUMNS;
        let (size, is_free, local) = match (kind, self.estimate) {
            (Kind::Rens | Kind::Rins, Some(estimate)) => {
                let (order, differing) = self.by_disagreement(&open, estimate, kind == Kind::Rins && width < 1.0);
                let size = ((differing + SPARE_COLUMNS) as f64).min(widest) * width;
                let mut is_free = vec![false; self.lower.len()];
                order.iter().take(size.min(widest).ceil() as usize).for_each(|&j| is_free[j] = true);
                for &j in order[..differing].iter().filter(|_| kind == Kind::Rens) {
                    let (lower, upper, value) = (self.lower[j], self.upper[j], self.centre[j]);
                    (self.lower[j], self.upper[j]) =
                        (value.floor().max(lower).min(upper), value.ceil().max(lower).min(upper));
                }
                (size, is_free, false)
            }
            (Kind::Support { axis }, Some(estimate)) => {
                let used = |j: usize| self.centre[j].max(estimate.point[j]) > self.lower[j] + INTEGRAL;
                let used: Vec<bool> = (0..self.lower.len()).map(used).collect();
                let dilution = open.len() as f64 / (1 + open.iter().filter(|&&j| used[j]).count()) as f64;
                let size = natural as f64 * width * dilution;
                let mut is_free = match axis {
                    Some(axis) => self.groups((axis, None), size.min(open.len() as f64) / open.len() as f64),
                    None => self.region(size as usize),
                };
                let is_lasting = |j: usize| axis.is_some_and(|axis| self.axes[axis].labels[j] == LOOSE);
                (0..is_free.len()).for_each(|j| is_free[j] &= used[j] || is_lasting(j));
                (WIDEST * size, is_free, false)
            }
            (Kind::Groups { axes, local }, _) => {
                let size = natural as f64 * width;
                (size, self.groups(axes, size.min(widest) / open.len() as f64), local)
            }
            _ => {
                let size = natural as f64 * width;
                (size, self.region(size.min(widest).ceil() as usize), kind == Kind::Region { local: true })
            }
        };
        for (j, &is_free) in is_free.iter().enumerate() {
            if !is_free && (local || self.problem.integer()[j]) {
                let value = if self.problem.integer()[j] { self.centre[j].round() } else { self.centre[j] };
                self.fix(j, value);
            }
        }
        if let Some(estimate) = self.estimate.filter(|_| self.lower.len() - open.len() > CORE.0) {
            apply_singleton_rows(self.problem, &mut self.lower, &mut self.upper);
            self.keep_core(estimate);
        }
        size >= widest
    }

    fn fix(&mut self, j: usize, value: f64) {
        self.lower[j] = value.max(self.lower[j]).min(self.upper[j]);
        self.upper[j] = self.lower[j];
    }

    /// The columns, those that differ most from the estimate first and then the cheapest to move, and how many differ.
    fn by_disagreement(&mut self, open: &[usize], estimate: &Estimate, at_random: bool) -> (Vec<usize>, usize) {
        let mut ranked: Vec<(f64, usize)> = open.iter().map(|&j| (0.0, j)).collect();
        self.random.shuffle(&mut ranked);
        for (rank, j) in &mut ranked {
            let whole = self.centre[*j].round().max(self.lower[*j]).min(self.upper[*j]);
            let (difference, luck) = ((estimate.point[*j] - whole).abs(), 1.0 - self.random.f64());
            *rank = match difference > INTEGRAL {
                true if at_random => -difference / luck,
                true => -difference,
                false => estimate.reduced_costs[*j].abs() * (1.0 + luck),
            };
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        (ranked.iter().map(|entry| entry.1).collect(), ranked.partition_point(|entry| entry.0 < 0.0))
    }

    /// A column to build a neighbourhood around: in turn one that is in use, and one in proportion to what it costs.
    fn seed(&mut self) -> usize {
        if let Some(seed) = self.seed {
            return seed;
        }
        let by_cost = self.random.bool();
        let weight = |j: usize| {
            let cost = self.problem.cost()[j];
            let excess = (cost * (self.centre[j] - if cost < 0.0 { self.upper[j] } else { self.lower[j] })).abs();
            match by_cost {
                true if excess.is_finite() => excess,
                true => 0.0,
                false => f64::from(self.problem.integer()[j] && self.centre[j] != self.lower[j]),
            }
        };
        let columns = 0..self.lower.len();
        let total: f64 = columns.clone().map(weight).sum();
        let mut left = total * self.random.f64();
        let found = columns.clone().find(|&j| {
            left -= weight(j);
            left < 0.0
        });
        found.unwrap_or_else(|| self.random.usize(columns))
    }

    /// The columns that a breadth-first walk reaches until `size` of them are integer. It takes long rows last.
    fn region(&mut self, size: usize) -> Vec<bool> {
        let matrix = self.problem.matrix();
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let long = LONG_ROW.0 + matrix.num_columns() / LONG_ROW.1;
        let (mut is_free, mut seen) = (vec![false; matrix.num_columns()], vec![false; matrix.num_rows()]);
        let (mut near, mut far, mut count) = (VecDeque::new(), VecDeque::new(), 0);
        let mut reached = vec![self.seed()];
        loop {
            self.random.shuffle(&mut reached);
            for j in reached.drain(..) {
                if count < size && self.lower[j] < self.upper[j] && !std::mem::replace(&mut is_free[j], true) {
                    count += usize::from(self.problem.integer()[j]);
                    for (i, _) in columns.get(j).iter().filter(|&(i, _)| !std::mem::replace(&mut seen[i], true)) {
                        if rows.get(i).len() > long { &mut far } else { &mut near }.push_back(i);
                    }
                }
            }
            let Some(row) = near.pop_front().or_else(|| far.pop_front()).filter(|_| count < size) else {
                return is_free;
            };
            reached.extend(rows.get(row).iter().map(|(j, _)| j));
        }
    }

    /// The columns in a choice of groups that holds about `share` of all, and the loose ones that share a row with
    /// them.
    fn groups(&mut self, (first, second): (usize, Option<usize>), share: f64) -> Vec<bool> {
        let (seed, axes) = (self.seed(), self.axes);
        let power = if second.is_some() { SPLIT.0 + (SPLIT.1 - SPLIT.0) * self.random.f64() } else { 1.0 };
        let wanted = [(first, power)].into_iter().chain(second.map(|second| (second, 1.0 - power)));
        let chosen: Vec<(&Axis, Vec<bool>)> =
            wanted.map(|(axis, power)| (&axes[axis], self.pick(&axes[axis], seed, share.powf(power)))).collect();
        // A column is loose if no axis places it.
        let verdict =
            |j: usize| chosen.iter().filter_map(|(axis, chosen)| chosen.get(axis.labels[j] as usize)).min().copied();
        let verdicts: Vec<Option<bool>> = (0..self.lower.len()).map(verdict).collect();
        let mut is_free: Vec<bool> = verdicts.iter().map(|&verdict| verdict == Some(true)).collect();
        if verdicts.contains(&None) {
            let verdict = |&j: &u32| verdicts[j as usize];
            for line in self.problem.matrix().rows().iter() {
                if line.indices.iter().any(|j| verdict(j) == Some(true)) {
                    line.indices.iter().filter(|j| verdict(j).is_none()).for_each(|&j| is_free[j as usize] = true);
                }
            }
        }
        is_free
    }

    /// Groups with about `share` of an axis's columns, the seed's among them: a window of a sequence, or else any.
    fn pick(&mut self, axis: &Axis, seed: usize, share: f64) -> Vec<bool> {
        let count = axis.sizes.len();
        let first = Some(axis.labels[seed] as usize).filter(|&group| group < count);
        let first = first.unwrap_or_else(|| self.random.usize(..count));
        let mut order: Vec<usize> = (0..count).collect();
        if axis.is_sequence {
            let middle = first as f64 + (self.random.f64() - 0.5) * share * count as f64;
            order.sort_by(|&a, &b| (a as f64 - middle).abs().total_cmp(&(b as f64 - middle).abs()));
        } else {
            order.swap(0, first);
            self.random.shuffle(&mut order[1..]);
        }
        let (mut chosen, mut left) = (vec![false; count], share * axis.sizes.iter().sum::<usize>() as f64);
        for (place, group) in order.into_iter().enumerate() {
            let size = axis.sizes[group] as f64;
            if place > 0 && left < size * self.random.f64() {
                break;
            }
            (chosen[group], left) = (true, left - size);
        }
        chosen
    }

    /// Fixes the dearest of the continuous columns that neither the centre nor the estimate uses, if they are many.
    fn keep_core(&mut self, estimate: &Estimate) {
        let open = (0..self.lower.len()).filter(|&j| !self.problem.integer()[j] && self.lower[j] < self.upper[j]);
        let (mut idle, used): (Vec<usize>, Vec<usize>) =
            open.partition(|&j| self.centre[j].max(estimate.point[j]) <= self.lower[j]);
        let kept = CORE.0.max(CORE.1 * used.len());
        if idle.len() > kept {
            idle.select_nth_unstable_by(kept, |&a, &b| estimate.reduced_costs[a].total_cmp(&estimate.reduced_costs[b]));
            idle[kept..].iter().for_each(|&j| self.upper[j] = self.lower[j]);
        }
    }
}
