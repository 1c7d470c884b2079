//! The moves of the local search.
//!
//! Each column has a jump value that would minimise the weighted sum of breaches and cost with the others held still,
//! and a score: what the sum would lose by that jump. At a local minimum the weights of the broken rows rise, or all
//! fall if none is broken.

use fastrand::Rng;
use orthant_core::problem::{Lines, Problem};

use super::rows::{Slack, SoftRow, fold};
use crate::engine::tolerance::NEGLIGIBLE;

/// How many columns are compared for each move.
const SAMPLE: usize = 25;

/// The most moves in a chain.
const CHAIN: usize = 4;

/// What is left of the weights after a feasible local minimum.
const DECAY: f64 = 0.8;

/// A set of indices with constant-time changes.
struct Members {
    list: Vec<usize>,
    places: Vec<usize>,
}

impl Members {
    fn new(size: usize) -> Self {
        Self { list: Vec::new(), places: vec![usize::MAX; size] }
    }

    #[inline]
    fn set(&mut self, index: usize, member: bool) {
        let place = self.places[index];
        if member && place == usize::MAX {
            self.places[index] = self.list.len();
            self.list.push(index);
        } else if !member && place != usize::MAX {
            self.list.swap_remove(place);
            self.list.get(place).inspect(|&&moved| self.places[moved] = place);
            self.places[index] = usize::MAX;
        }
    }
}

pub(super) struct Walk<'a> {
    problem: &'a Problem,
    lines: Lines<'a>,
    columns: Lines<'a>,
    /// A slack's are its cheapest value.
    bounds: Vec<(f64, f64)>,
    rows: Vec<SoftRow>,
    slacks: Vec<Slack>,
    point: Vec<f64>,
    /// What a unit of the objective counts for.
    emphasis: f64,
    /// The distance to each column's jump value.
    steps: Vec<f64>,
    scores: Vec<f64>,
    promising: Members,
    broken: Members,
    kinks: Vec<(f64, f64)>,
    pub work: u64,
}

impl<'a> Walk<'a> {
    /// A walk from the point within `bounds` that is nearest to `start`. It ignores the objective.
    pub fn new(problem: &'a Problem, mut bounds: Vec<(f64, f64)>, start: &[f64]) -> Self {
        let count = problem.num_columns();
        let mut point: Vec<f64> = start.iter().zip(&bounds).map(|(x, bounds)| x.max(bounds.0).min(bounds.1)).collect();
        let (rows, slacks) = fold(problem, &bounds, &mut point);
        slacks.iter().for_each(|slack| bounds[slack.column] = (point[slack.column], point[slack.column]));
        let mut broken = Members::new(rows.len());
        rows.iter().enumerate().for_each(|(i, row)| broken.set(i, row.is_broken()));
        let mut walk = Self {
            problem,
            lines: problem.matrix().rows(),
            columns: problem.matrix().columns(),
            bounds,
            rows,
            slacks,
            point,
            emphasis: 0.0,
            steps: vec![0.0; count],
            scores: vec![0.0; count],
            promising: Members::new(count),
            broken,
            kinks: Vec::new(),
            work: 5 * problem.matrix().num_entries() as u64,
        };
        walk.aim_all();
        walk
    }

    /// The rows that are broken.
    pub fn broken(&self) -> &[usize] {
        &self.broken.list
    }

    /// Whether no jump pays.
    pub fn is_at_minimum(&self) -> bool {
        self.promising.list.is_empty()
    }

    /// The current point, slacks included.
    pub fn point(&mut self) -> Vec<f64> {
        let mut point = self.point.clone();
        self.slacks.iter().for_each(|slack| point[slack.column] += slack.step(&self.rows));
        self.work += 2 * point.len() as u64;
        point
    }

    /// Counts the objective from now on, so that a usual cost weighs as much as `share` of a fresh breach.
    pub fn heed_objective(&mut self, share: f64) {
        let costs = self.problem.cost().iter().filter(|cost| **cost != 0.0);
        let (sum, count) = costs.fold((0.0, 0.0), |(sum, count), cost| (sum + cost.abs(), count + 1.0));
        self.emphasis = if sum > 0.0 { share * count / sum } else { 0.0 };
        self.aim_all();
    }

    fn aim_all(&mut self) {
        (0..self.point.len()).for_each(|j| self.aim(j));
    }

    fn set_score(&mut self, j: usize, score: f64) {
        self.scores[j] = score;
        self.promising.set(j, score > NEGLIGIBLE);
    }

    /// Finds a column's jump value and score afresh.
    fn aim(&mut self, j: usize) {
        let ((lower, upper), value) = (self.bounds[j], self.point[j]);
        let is_flip = lower == upper || self.problem.integer()[j] && upper - lower <= 1.0;
        self.steps[j] = if is_flip { lower + upper - value } else { self.best_value(j) } - value;
        let (column, step) = (self.columns.get(j), self.steps[j]);
        let relief = |(i, a): (usize, f64)| {
            let row = &self.rows[i];
            row.penalty(row.activity, self.emphasis) - row.penalty(row.activity + a * step, self.emphasis)
        };
        let score = column.iter().map(relief).sum::<f64>() - self.emphasis * self.problem.cost()[j] * step;
        self.set_score(j, score);
        self.work += 6 + 4 * column.len() as u64;
    }

    /// Where the sum, which is convex in one column, turns upward. An integer column never stays where it is.
    fn best_value(&mut self, j: usize) -> f64 {
        let ((lower, upper), value, integer) = (self.bounds[j], self.point[j], self.problem.integer()[j]);
        let mut slope = self.emphasis * self.problem.cost()[j];
        self.kinks.clear();
        for (i, a) in self.columns.get(j).iter() {
            let row = &self.rows[i];
            for side in 0..2 {
                for (limit, rate) in [(row.hard[side], row.weight), (row.soft[side], self.emphasis * row.rates[side])] {
                    if limit.is_finite() && rate > 0.0 {
                        let (at, needs_more) = (value + (limit - row.activity) / a, (side == 0) == (a > 0.0));
                        let whole = if needs_more { (at - NEGLIGIBLE).ceil() } else { (at + NEGLIGIBLE).floor() };
                        slope -= if needs_more { rate * a.abs() } else { 0.0 };
                        self.kinks.push((if integer { whole } else { at }, rate * a.abs()));
                    }
                }
            }
        }
        self.work += 20 + 15 * self.kinks.len() as u64;
        self.kinks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut target = if slope > NEGLIGIBLE { lower } else { value };
        for &(at, rate) in self.kinks.iter() {
            // On a level stretch the nearest value will do.
            if slope > NEGLIGIBLE || slope >= -NEGLIGIBLE && at >= value {
                break;
            }
            (slope, target) = (slope + rate, at);
        }
        let target = if slope < -NEGLIGIBLE {
            upper
        } else if slope <= NEGLIGIBLE {
            target.max(value)
        } else {
            target
        };
        match Some(target.max(lower).min(upper)).filter(|target| target.is_finite()).unwrap_or(value) {
            target if target == value && integer => value + if value < upper { 1.0 } else { -1.0 },
            target => target,
        }
    }

    fn shift(&mut self, j: usize, step: f64) {
        self.point[j] += step;
        for (i, coefficient) in self.columns.get(j).iter() {
            let old = self.rows[i].activity;
            self.rows[i].activity += coefficient * step;
            let (row, emphasis) = (self.rows[i], self.emphasis);
            self.broken.set(i, row.is_broken());
            self.work += 6;
            if row.is_idle(old) && row.is_idle(row.activity) {
                continue;
            }
            let rise = row.penalty(row.activity, emphasis) - row.penalty(old, emphasis);
            for (k, a) in self.lines.get(i).iter() {
                let step = a * self.steps[k];
                let change = rise - (row.penalty(row.activity + step, emphasis) - row.penalty(old + step, emphasis));
                if change != 0.0 {
                    self.set_score(k, self.scores[k] + change);
                }
            }
            self.work += 6 * self.lines.get(i).len() as u64;
        }
        self.aim(j);
    }

    fn raise_weights(&mut self, random: &mut Rng) {
        for place in 0..self.broken.list.len() {
            let i = self.broken.list[place];
            self.rows[i].weight += self.rows[i].unit;
            let row = self.rows[i];
            for (k, a) in self.lines.get(i).iter() {
                let relief = row.breach(row.activity) - row.breach(row.activity + a * self.steps[k]);
                self.set_score(k, self.scores[k] + row.unit * relief);
            }
            self.work += 6 + 4 * self.lines.get(i).len() as u64;
        }
        // Jump values go stale as other columns move.
        let line = self.lines.get(self.broken.list[random.usize(..self.broken.list.len())]);
        for _ in 0..line.len().min(SAMPLE) {
            self.aim(line.indices[random.usize(..line.len())] as usize);
        }
    }

    /// The best of a sample of the columns whose jumps pay, apart from the `barred` ones.
    fn sample(&mut self, barred: &[(usize, f64)], random: &mut Rng) -> Option<usize> {
        let list = &self.promising.list;
        let drawn = |k: usize| list[if list.len() <= SAMPLE { k } else { random.usize(..list.len()) }];
        let sample = (0..list.len().min(SAMPLE)).map(drawn).filter(|&j| barred.iter().all(|moved| moved.0 != j));
        self.work += 4 + 4 * list.len().min(SAMPLE) as u64;
        sample.max_by(|&a, &b| self.scores[a].total_cmp(&self.scores[b]))
    }

    /// Makes a jump that does not pay, and then those that it makes pay, as it takes to keep an equation. They are all
    /// undone unless they pay together.
    fn try_chain(&mut self, random: &mut Rng) -> bool {
        let mut next = match self.broken.list.len() {
            0 => Some(random.usize(..self.point.len())),
            count => {
                let (i, first) = (self.broken.list[random.usize(..count)], random.usize(..));
                let (line, row) = (self.lines.get(i), &self.rows[i]);
                let places = (0..line.len()).map(|k| (first % line.len() + k) % line.len());
                let helps = |&k: &usize| {
                    let step = line.values[k] * self.steps[line.indices[k] as usize];
                    row.breach(row.activity + step) < row.breach(row.activity)
                };
                self.work += 3 * line.len() as u64;
                places.filter(helps).map(|k| line.indices[k] as usize).next()
            }
        };
        let (mut moves, mut gain) = (Vec::new(), 0.0);
        while let Some(j) = next.filter(|_| moves.len() < CHAIN) {
            self.aim(j);
            gain += self.scores[j];
            moves.push((j, self.steps[j]));
            self.shift(j, self.steps[j]);
            if gain > NEGLIGIBLE {
                return true;
            }
            next = self.sample(&moves, random);
        }
        moves.into_iter().rev().for_each(|(j, step)| self.shift(j, -step));
        false
    }

    /// Makes one jump, or leaves a local minimum, first by so many `chains`.
    pub fn step(&mut self, chains: usize, random: &mut Rng) {
        if let Some(j) = self.sample(&[], random) {
            self.aim(j);
            if self.scores[j] > NEGLIGIBLE {
                self.shift(j, self.steps[j]);
            }
        } else if (0..chains).any(|_| self.try_chain(random)) {
        } else if self.broken.list.is_empty() {
            self.rows.iter_mut().for_each(|row| row.weight *= DECAY);
            self.aim_all();
        } else {
            self.raise_weights(random);
        }
    }
}
