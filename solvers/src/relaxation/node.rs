//! Propagation and LP solves at the current bounds, and what is learnt from them.

use std::sync::Arc;

use super::{Accuracy, Cutoff, DebugSolution, Mip, Pseudocosts, Relaxation};
use crate::engine::tolerance::{FEASIBLE, INTEGRAL, LP_ERROR};
use crate::engine::{Bound, Domain};
use crate::simplex::{Checkpoint, LpStatus};

/// The longest conflict that other threads are told of.
const LONGEST_SHARED: usize = 12;

/// A gain over a distance shorter than this is mostly the LP's error.
const LEAST_DISTANCE: f64 = 1e-3;

/// The work of starting a solve.
const SOLVE_WORK: u64 = 200;

/// The work of checking a candidate: a fixed amount, and so much for each entry.
const CHECK_WORK: (u64, u64) = (20_000, 4);

/// What a thread has to tell the others.
#[derive(Clone, Default)]
pub(crate) struct Outbox {
    /// Points that may be solutions.
    pub candidates: Vec<Vec<f64>>,
    pub conflicts: Vec<Vec<Bound>>,
    /// Pseudocost observations, by side.
    pub gains: Vec<(u32, f64)>,
}

/// One thread's domain and LP.
#[derive(Clone)]
pub(crate) struct NodeSolver {
    pub domain: Domain,
    pub lp: Relaxation,
    pub pseudocosts: Pseudocosts,
    pub cutoff: Cutoff,
    /// The whole search's bound at the last exchange.
    pub search_bound: f64,
    /// The incumbent's values. After a restart they need not be feasible.
    pub incumbent: Option<Arc<Vec<f64>>>,
    /// The last LP solution that was read, and its fractional integer columns.
    pub point: Vec<f64>,
    pub fractional: Vec<(usize, f64)>,
    pub root_point: Arc<Vec<f64>>,
    /// The last conflict learnt.
    pub conflict: Vec<Bound>,
    pub outbox: Outbox,
    /// The number of its thread, by which threads vary what they try.
    pub thread: usize,
    /// Whether other threads want to hear what this one learns.
    pub shares: bool,
    pub random: fastrand::Rng,
    /// What the domain and the LP do not count.
    pub extra_work: u64,
    pub extra_iterations: u64,
    /// The work of neighbourhood search. It may be most of all, so no other technique's budget grows with it.
    pub primal_work: u64,
    /// The LP's state before a trial, and the number of its added rows.
    checkpoint: (Checkpoint, usize),
}

impl NodeSolver {
    pub fn new(mip: &Mip, pseudocosts: Pseudocosts) -> Self {
        let seed = mip.context.settings().seed;
        Self {
            domain: crate::constraints::domain(&mip.problem),
            lp: Relaxation::new(&mip.problem, seed),
            pseudocosts,
            cutoff: Cutoff::NONE,
            search_bound: f64::NEG_INFINITY,
            incumbent: None,
            point: Vec::new(),
            fractional: Vec::new(),
            root_point: Arc::default(),
            conflict: Vec::new(),
            outbox: Outbox::default(),
            thread: 0,
            shares: false,
            random: fastrand::Rng::with_seed(seed),
            extra_work: 0,
            extra_iterations: 0,
            primal_work: 0,
            checkpoint: Default::default(),
        }
    }

    pub fn work(&self) -> u64 {
        self.domain.work() + self.lp.work() + self.extra_work
    }

    pub fn all_work(&self) -> u64 {
        self.work() + self.primal_work
    }

    pub fn iterations(&self) -> u64 {
        self.lp.simplex.iterations() + self.extra_iterations
    }

    /// Propagates, and learns from a failure.
    pub fn propagate(&mut self, mip: &Mip) -> bool {
        let feasible = self.domain.propagate();
        if !feasible {
            self.learn(false, mip.longest_conflict(), mip);
        }
        feasible
    }

    /// Solves the LP within the current bounds, and learns from it if it holds nothing within the cutoff.
    pub fn solve_lp(&mut self, accuracy: Accuracy, mip: &Mip) -> LpStatus {
        let status = self.lp.solve(&mut self.domain, accuracy, self.cutoff.limit, mip);
        self.extra_work += SOLVE_WORK;
        if matches!(status, LpStatus::Infeasible | LpStatus::Cutoff) {
            self.learn(true, mip.longest_conflict(), mip);
        }
        status
    }

    /// Saves the LP's state before a trial.
    pub fn save_lp(&mut self) {
        self.lp.simplex.save(&mut self.checkpoint.0);
        self.checkpoint.1 = self.lp.added.len();
    }

    /// Undoes a trial that began at `level` with [`save_lp`](Self::save_lp).
    pub fn undo_trial(&mut self, level: usize, mip: &Mip) {
        self.domain.backtrack(level);
        self.lp.load_bounds(&mut self.domain, mip);
        self.lp.truncate(self.checkpoint.1);
        self.lp.simplex.restore(&self.checkpoint.0);
    }

    /// Reads the LP's solution into `point` and `fractional`.
    pub fn read_point(&mut self, mip: &Mip) {
        self.lp.simplex.write_point(&mut self.point);
        let values = mip.integer_columns().map(|j| (j, self.point[j]));
        self.fractional.clear();
        self.fractional.extend(values.filter(|&(j, value)| is_fractional(j, value, &self.domain)));
        self.extra_work += (self.point.len() + mip.integers.len()) as u64;
    }

    /// The first integer column that is fractional at the LP's optimum, and its value.
    pub fn first_fractional(&self, mip: &Mip) -> Option<(usize, f64)> {
        mip.integer_columns().map(|j| (j, self.lp.simplex.value(j))).find(|&(j, x)| is_fractional(j, x, &self.domain))
    }

    /// Whether the LP is about to be given bounds that exclude its last point. A breach of bounds that it already has
    /// is its own error, which solving again would only repeat.
    pub fn point_is_outside(&self, mip: &Mip) -> bool {
        let outside = |j: usize| {
            (self.domain.clamp(j, self.point[j]) - self.point[j]).abs() > FEASIBLE
                && self.lp.simplex.bounds(j) != (self.domain.lower(j), self.domain.upper(j))
        };
        (0..self.point.len()).any(|j| mip.discrete[j] && outside(j))
    }

    /// Whether the rows can take a `step` of column `j` from the LP's optimum, after the `shifts` to their activities.
    pub fn has_room(&self, j: usize, step: f64, shifts: &[f64], mip: &Mip) -> bool {
        let problem = &mip.problem;
        problem.matrix().columns().get(j).iter().all(|(i, value)| {
            let activity = self.lp.activity(i, mip) + shifts.get(i).unwrap_or(&0.0) + value * step;
            if value * step > 0.0 {
                activity <= problem.row_upper()[i] + LP_ERROR
            } else {
                activity >= problem.row_lower()[i] - LP_ERROR
            }
        })
    }

    /// Whether a fractional column can be made whole at no cost and with nothing else moving, as the switch of a
    /// disjunction can when one of its blocks already holds. Branching on it would gain nothing.
    pub fn rounds_freely(&self, j: usize, value: f64, mip: &Mip) -> bool {
        let free = |step: f64| mip.problem.cost()[j] * step <= 0.0 && self.has_room(j, step, &[], mip);
        !mip.problem.logic().binds() && (free(value.ceil() - value) || free(value.floor() - value))
    }

    /// The direction in which a column has moved since the root, if it has moved by more than `least`: true for up.
    pub fn drift(&self, j: usize, value: f64, least: f64) -> Option<bool> {
        self.root_point.get(j).filter(|&root| (value - root).abs() > least).map(|&root| value > root)
    }

    /// Records a conflict of at most `most` bounds for the last failure, if there is one, and leaves it in `conflict`.
    pub fn learn(&mut self, from_lp: bool, most: usize, mip: &Mip) -> bool {
        if !self.domain.analyse(from_lp.then_some(&self.lp.proof), most, &mut self.conflict) {
            return false;
        }
        self.debug_solution(mip).inspect(|solution| solution.check_conflict(&self.conflict));
        self.pseudocosts.observe_conflict(&self.conflict);
        self.domain.add_conflict(&self.conflict);
        if self.shares && self.conflict.len() <= LONGEST_SHARED {
            self.outbox.conflicts.push(self.conflict.clone());
        }
        true
    }

    /// Records that raising `side` by `distance` raised the objective by `gain`.
    pub fn observe_gain(&mut self, side: u32, gain: f64, distance: f64) {
        let unit = gain.max(0.0) / distance.max(LEAST_DISTANCE);
        self.pseudocosts.observe_gain(side, unit);
        if self.shares {
            self.outbox.gains.push((side, unit));
        }
    }

    /// Sends `point` to be checked if it would improve on the incumbent.
    pub fn offer(&mut self, point: Vec<f64>, mip: &Mip) -> bool {
        let improves = mip.problem.objective_at(&point) <= self.cutoff.limit;
        if improves {
            self.outbox.candidates.push(point);
            self.extra_work += CHECK_WORK.0 + CHECK_WORK.1 * mip.problem.matrix().num_entries() as u64;
        }
        improves
    }

    /// Offers the LP's optimum if its integer columns are whole.
    pub fn offer_if_integral(&mut self, mip: &Mip) -> bool {
        if self.first_fractional(mip).is_some() {
            return false;
        }
        let mut point = Vec::new();
        self.lp.simplex.write_point(&mut point);
        self.offer(point, mip)
    }

    /// The global bounds of the discrete columns, and the problem's own for the rest. Bounds that propagation gave
    /// to continuous columns carry its tolerances, and would only hinder presolve.
    pub fn discrete_bounds(&self, mip: &Mip) -> (Vec<f64>, Vec<f64>) {
        let own = |j: usize| (mip.problem.lower()[j], mip.problem.upper()[j]);
        (0..mip.discrete.len()).map(|j| if mip.discrete[j] { self.domain.global_bounds(j) } else { own(j) }).unzip()
    }

    /// The debug solution, as long as it must survive.
    pub fn debug_solution<'m>(&self, mip: &'m Mip) -> Option<&'m DebugSolution> {
        mip.debug_solution.as_ref().filter(|solution| solution.is_wanted(self.cutoff.worthwhile))
    }
}

#[inline]
fn is_fractional(j: usize, value: f64, domain: &Domain) -> bool {
    value > domain.lower(j) && value < domain.upper(j) && (value - value.round()).abs() > INTEGRAL
}
