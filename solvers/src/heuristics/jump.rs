//! Feasibility jump: local search on a weighted sum of row breaches, with no LP.
//!
//! Each column has a jump value that would minimise the sum with the others held still, and a score: what the sum
//! would lose by that jump. At a local minimum the weights of the broken rows rise.

use orthant_core::problem::{Lines, Problem};

use super::{Heuristic, Timing};
use crate::engine::Domain;
use crate::engine::tolerance::{LP_ERROR, NEGLIGIBLE};
use crate::relaxation::{Mip, NodeSolver};

/// The work of the first call for each matrix entry, and at most.
const WORK: (u64, u64) = (100, 20_000_000);

/// How many times that the call at the end of the root gets.
const LAST_EFFORT: u64 = 10;

/// How many promising columns are compared for each move.
const SAMPLE: usize = 25;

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

struct Jump<'a> {
    problem: &'a Problem,
    domain: &'a Domain,
    rows: Lines<'a>,
    columns: Lines<'a>,
    point: Vec<f64>,
    activities: Vec<f64>,
    weights: Vec<f64>,
    /// What a row's weight rises by: the inverse of its largest coefficient.
    units: Vec<f64>,
    /// The distance to each column's jump value.
    steps: Vec<f64>,
    scores: Vec<f64>,
    promising: Members,
    broken: Members,
    kinks: Vec<(f64, f64)>,
    work: u64,
}

impl<'a> Jump<'a> {
    fn new(problem: &'a Problem, domain: &'a Domain) -> Self {
        let (rows, count) = (problem.matrix().rows(), problem.num_columns());
        let point: Vec<f64> = (0..count).map(|j| domain.clamp(j, 0.0)).collect();
        let unit = |values: &[f64]| 1.0 / values.iter().fold(NEGLIGIBLE, |most, value| most.max(value.abs()));
        let units: Vec<f64> = rows.iter().map(|line| unit(line.values)).collect();
        let mut jump = Self {
            problem,
            domain,
            rows,
            columns: problem.matrix().columns(),
            activities: problem.matrix().times(&point),
            point,
            weights: units.clone(),
            units,
            steps: vec![0.0; count],
            scores: vec![0.0; count],
            promising: Members::new(count),
            broken: Members::new(problem.num_rows()),
            kinks: Vec::new(),
            work: 0,
        };
        (0..problem.num_rows()).for_each(|i| jump.broken.set(i, jump.breach(i, jump.activities[i]) > LP_ERROR));
        (0..count).for_each(|j| jump.aim(j));
        jump
    }

    #[inline]
    fn breach(&self, row: usize, activity: f64) -> f64 {
        let (below, above) = (self.problem.row_lower()[row] - activity, activity - self.problem.row_upper()[row]);
        if below > 0.0 {
            below
        } else if above > 0.0 {
            above
        } else {
            0.0
        }
    }

    /// What a row's breach loses when its activity moves from `activity` by `change`.
    #[inline]
    fn relief(&self, row: usize, activity: f64, change: f64) -> f64 {
        self.breach(row, activity) - self.breach(row, activity + change)
    }

    fn set_score(&mut self, j: usize, score: f64) {
        self.scores[j] = score;
        self.promising.set(j, score > NEGLIGIBLE);
    }

    /// Finds a column's jump value and score afresh.
    fn aim(&mut self, j: usize) {
        let (lower, upper, value) = (self.domain.lower(j), self.domain.upper(j), self.point[j]);
        let (column, integer) = (self.columns.get(j), self.problem.integer()[j]);
        let mut target = lower + upper - value;
        if !(integer && upper - lower <= 1.0) {
            self.kinks.clear();
            let mut slope = 0.0;
            for (i, coefficient) in column.iter() {
                let reach = |limit: f64| value + (limit - self.activities[i]) / coefficient;
                let (a, b) = (reach(self.problem.row_lower()[i]), reach(self.problem.row_upper()[i]));
                let (from, to, rate) = (a.min(b), a.max(b), self.weights[i] * coefficient.abs());
                let (from, to) =
                    if integer { ((from - NEGLIGIBLE).ceil(), (to + NEGLIGIBLE).floor()) } else { (from, to) };
                slope -= if from.is_finite() { rate } else { 0.0 };
                self.kinks.extend([from, to].into_iter().filter(|at| at.is_finite()).map(|at| (at, rate)));
            }
            self.kinks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let turn = self.kinks.iter().find(|kink| {
                slope += kink.1;
                slope >= -NEGLIGIBLE
            });
            target = self.domain.clamp(j, turn.map_or(value, |kink| kink.0));
            if target == value && integer {
                target = self.domain.clamp(j, if value < upper { value + 1.0 } else { value - 1.0 });
            }
            self.work += 10 * column.len() as u64;
        }
        let step = target - value;
        self.steps[j] = step;
        let score = column.iter().map(|(i, a)| self.weights[i] * self.relief(i, self.activities[i], a * step)).sum();
        self.set_score(j, score);
        self.work += 4 + 2 * column.len() as u64;
    }

    fn apply(&mut self, j: usize) {
        let step = self.steps[j];
        self.point[j] += step;
        for (i, coefficient) in self.columns.get(j).iter() {
            let (old, new) = (self.activities[i], self.activities[i] + coefficient * step);
            self.activities[i] = new;
            self.broken.set(i, self.breach(i, new) > LP_ERROR);
            for (k, a) in self.rows.get(i).iter() {
                let change = self.relief(i, new, a * self.steps[k]) - self.relief(i, old, a * self.steps[k]);
                if change != 0.0 {
                    self.set_score(k, self.scores[k] + self.weights[i] * change);
                }
            }
            self.work += 4 * self.rows.get(i).len() as u64;
        }
        self.aim(j);
    }

    fn raise_weights(&mut self, random: &mut fastrand::Rng) {
        for place in 0..self.broken.list.len() {
            let i = self.broken.list[place];
            self.weights[i] += self.units[i];
            for (k, a) in self.rows.get(i).iter() {
                self.set_score(
                    k,
                    self.scores[k] + self.units[i] * self.relief(i, self.activities[i], a * self.steps[k]),
                );
            }
            self.work += 4 + 3 * self.rows.get(i).len() as u64;
        }
        // Jump values go stale as other columns move.
        let row = self.rows.get(self.broken.list[random.usize(..self.broken.list.len())]);
        for _ in 0..row.len().min(SAMPLE) {
            self.aim(row.indices[random.usize(..row.len())] as usize);
        }
    }

    fn step(&mut self, random: &mut fastrand::Rng) {
        let list = &self.promising.list;
        let sample = (0..list.len().min(SAMPLE)).map(|_| list[random.usize(..list.len())]);
        let Some(j) = sample.max_by(|&a, &b| self.scores[a].total_cmp(&self.scores[b])) else {
            return self.raise_weights(random);
        };
        self.work += 2 * list.len().min(SAMPLE) as u64;
        self.aim(j);
        if self.scores[j] > NEGLIGIBLE {
            self.apply(j);
        }
    }
}

#[derive(Clone)]
pub(super) struct FeasibilityJump;

impl Heuristic for FeasibilityJump {
    fn name(&self) -> &'static str {
        "feasibility jump"
    }

    fn budget(&self, timing: Timing, node: &NodeSolver, mip: &Mip) -> Option<u64> {
        let effort = match timing {
            Timing::BeforeLp => 1,
            Timing::RootEnd { .. } => LAST_EFFORT,
            _ => return None,
        };
        let wanted = node.incumbent.is_none() && !mip.integers.is_empty();
        wanted.then(|| effort * (WORK.0 * mip.problem.matrix().num_entries() as u64).min(WORK.1))
    }

    fn run(&mut self, _: Timing, budget: u64, node: &mut NodeSolver, mip: &Mip) -> bool {
        let mut jump = Jump::new(&mip.problem, &node.domain);
        let mut next_check = 0;
        while !jump.broken.list.is_empty() && jump.work < budget {
            jump.step(&mut node.random);
            if jump.work > next_check {
                next_check = jump.work + 1_000_000;
                if mip.context.stop().is_some() {
                    break;
                }
            }
        }
        let Jump { point, broken, work, .. } = jump;
        node.extra_work += work;
        broken.list.is_empty() && node.offer(point, mip)
    }
}
