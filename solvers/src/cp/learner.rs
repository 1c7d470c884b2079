//! Conflict-driven clause learning on integer bounds, with activities, phases and Luby restarts.

use std::sync::Arc;

use fastrand::Rng;
use orthant_core::problem::{Global, Parts, Problem, Row};
use orthant_core::solver::Context;
use orthant_core::verify;

use super::activities::Activities;
use super::branching::{DefaultOrder, nearest};
use super::leaf::{self, Leaf};
use super::objective::{Stepped, just_below};
use super::parameters::{ENGINE_WORK, LOADING_WORK, Parameters, READING_WORK};
use crate::constraints;
use crate::engine::{Bound, Bounds, Domain, Precision};

/// The work between two looks at the clock.
const POLL_WORK: u64 = 500_000;

/// The work of an LP at a leaf, beside reading the problem.
const LEAF_WORK: u64 = 100_000;

/// Why a search returned.
#[derive(Debug, PartialEq)]
pub(super) enum Step {
    /// A verified point within the objective limit.
    Solution(Vec<f64>),
    /// No such point is left.
    Exhausted,
    /// No such point satisfies the assumption, whose negation now holds globally.
    Refuted,
    Paused,
}

/// The counts of work and conflicts at which a search pauses.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub work: u64,
    pub conflicts: u64,
}

pub(super) struct Learner {
    pub problem: Problem,
    lazy_rows: Vec<Row>,
    parameters: Parameters,
    domain: Domain,
    default_order: DefaultOrder,
    activities: Activities,
    pub stepped: Option<Stepped>,
    /// A solution's objective must be at most this.
    limit: f64,
    /// What is decided before all else.
    assumption: Option<Bound>,
    conflict: Vec<Bound>,
    pub conflicts: u64,
    restarts: u64,
    next_restart: u64,
    /// Whether the point with every open column at its better bound has been tried since the last backtrack.
    tried_corner: bool,
    has_continuous: bool,
    /// Whether a leaf was given up without proof, so that exhausting the search proves nothing.
    has_gaps: bool,
    /// The problem's [`size`](super::size).
    pub size: u64,
    other_work: u64,
}

impl Learner {
    pub fn new(problem: &Problem, size: u64, parameters: Parameters, seed: u64) -> Self {
        let mut shared = Parts::of(problem);
        if problem.logic().globals.iter().any(|it| matches!(it, Global::Alternative(_))) {
            constraints::share_times(&mut Arc::make_mut(&mut shared.logic).globals);
        }
        let shared = shared.into_problem();
        let mut domain = constraints::domain_with_precision(&shared, Precision::Exact);
        domain.replay_explanations(parameters.replays);
        let stepped = Stepped::new(problem, &mut domain);
        domain.propagate();
        Self {
            problem: problem.clone(),
            lazy_rows: Vec::new(),
            parameters,
            default_order: DefaultOrder::new(&shared, &mut domain, &mut Rng::with_seed(seed)),
            domain,
            activities: Activities::default(),
            stepped,
            limit: f64::INFINITY,
            assumption: None,
            conflict: Vec::new(),
            conflicts: 0,
            restarts: 0,
            next_restart: parameters.restart_unit,
            tried_corner: false,
            has_continuous: (0..problem.num_columns())
                .any(|j| !problem.integer()[j] && problem.lower()[j] < problem.upper()[j]),
            has_gaps: false,
            size,
            other_work: LOADING_WORK * size,
        }
    }

    pub fn work(&self) -> u64 {
        ENGINE_WORK * self.domain.work() + self.other_work
    }

    /// Tries the values of `guide` first, where they are not NaN.
    pub fn follow(&mut self, guide: &[f64]) {
        self.default_order.follow(guide);
    }

    /// Admits only points that are better than `objective`, or with `or_equal` as good.
    pub fn require_below(&mut self, objective: f64, or_equal: bool) {
        let below = just_below(objective, self.problem.offset());
        let limit = if or_equal { 2.0 * objective - below } else { below };
        if limit < self.limit {
            self.limit = limit;
            self.backtrack(0);
            match self.stepped {
                Some(it) => self.domain.decide(it.steps.at_most(it.steps_to(objective) - f64::from(!or_equal))),
                None => self.domain.limit_objective(limit - self.problem.offset()),
            }
        }
    }

    /// Adds those of the user's rows that are new. The earlier ones stand first.
    pub fn add_lazy_rows(&mut self, rows: &[Row]) {
        for row in &rows[self.lazy_rows.len()..] {
            self.backtrack(0);
            self.domain.add_row(row, None);
            self.lazy_rows.push(row.clone());
        }
    }

    /// Decides `assumption` before all else from now on.
    pub fn assume(&mut self, assumption: Option<Bound>) {
        if self.assumption != assumption {
            self.assumption = assumption;
            self.backtrack(0);
        }
    }

    /// The least and the most steps that the objective may globally have.
    pub fn step_range(&self) -> Option<(f64, f64)> {
        let steps = self.stepped?.steps;
        Some((self.domain.global().least(steps), self.domain.global().most(steps)))
    }

    /// No point within the objective limit has a lower objective.
    pub fn bound(&self) -> f64 {
        match self.stepped {
            _ if self.has_gaps => f64::NEG_INFINITY,
            _ if self.domain.is_exhausted() => f64::INFINITY,
            Some(stepped) => stepped.bound(&self.domain),
            None => f64::NEG_INFINITY,
        }
    }

    /// Goes on from where it last returned.
    pub fn search(&mut self, limits: Limits, context: &Context) -> Step {
        let mut next_poll = self.work() + POLL_WORK;
        loop {
            if !self.domain.propagate() {
                if self.domain.is_exhausted() {
                    return Step::Exhausted;
                }
                self.learn(true);
                continue;
            }
            let work = self.work();
            if work >= limits.work
                || self.conflicts >= limits.conflicts
                || work >= next_poll && context.stop().is_some()
            {
                return Step::Paused;
            }
            next_poll = if work >= next_poll { work + POLL_WORK } else { next_poll };
            if self.conflicts >= self.next_restart {
                self.restart();
            } else if let Some(assumption) = self.assumption.filter(|&it| !self.domain.holds(it)) {
                if self.domain.refutes(assumption) {
                    return Step::Refuted;
                }
                self.decide(assumption);
            } else if let Some(bound) = self.activities.next(&mut self.domain) {
                self.decide(self.default_order.phases.polarity(bound.negated()));
            } else if let Some(bound) = self.default_order.next_choice(&mut self.domain) {
                self.decide(bound);
            } else if let Some(point) = self.try_corner() {
                return Step::Solution(point);
            } else if let Some(bound) = self.default_order.next_value(&mut self.domain) {
                self.decide(bound);
            } else if let Some(step) = self.close_leaf(context) {
                return step;
            }
        }
    }

    fn decide(&mut self, bound: Bound) {
        self.domain.add_work(20);
        self.domain.open_level();
        self.domain.decide(bound);
    }

    fn backtrack(&mut self, level: usize) {
        self.default_order.backtrack(level, &self.domain);
        self.activities.backtrack(level);
        self.domain.backtrack(level);
        self.tried_corner = false;
    }

    fn restart(&mut self) {
        self.restarts += 1;
        self.next_restart = self.conflicts + self.parameters.restart_unit * luby(self.restarts + 1);
        self.backtrack(0);
        if self.domain.propagate() {
            self.domain.tidy_conflicts();
        }
    }

    /// Learns from the failure of propagation, or else rules out the decisions so far, and jumps back.
    fn learn(&mut self, failed: bool) {
        self.conflicts += 1;
        let mut conflict = std::mem::take(&mut self.conflict);
        // A conflict must assert its first bound, which takes integer columns and one bound on the last level.
        let asserts = |conflict: &[Bound], domain: &Domain| {
            conflict.iter().all(|bound| domain.is_integer(bound.column()))
                && conflict.get(..2).is_none_or(|two| domain.level_of(two[0]) > domain.level_of(two[1]))
        };
        if failed && self.domain.analyse(None, usize::MAX, &mut conflict) && asserts(&conflict, &self.domain) {
            for &bound in
                self.domain.involved().iter().filter(|it| self.default_order.branches_on(it.column(), &self.domain))
            {
                self.activities.bump(bound, &self.domain);
            }
            self.activities.decay(self.parameters.activity_decay);
            self.domain.add_work(100 + 10 * self.domain.involved().len());
        } else {
            conflict.clear();
            let mut sides = hashbrown::HashSet::new();
            conflict.extend(self.domain.decisions().filter(|bound| sides.insert(bound.side)));
        }
        let mut levels: Vec<usize> = conflict.iter().map(|&bound| self.domain.level_of(bound)).collect();
        levels.dedup();
        self.backtrack(levels.get(1).copied().unwrap_or(0));
        self.domain.add_conflict_with_glue(&conflict, levels.len());
        self.conflict = conflict;
    }

    /// The point with every open column at its better bound.
    fn corner(&mut self) -> Vec<f64> {
        let better = |(j, &cost): (usize, &f64)| {
            nearest(j, if cost < 0.0 { f64::INFINITY } else { f64::NEG_INFINITY }, &self.domain)
        };
        self.problem.cost().iter().enumerate().map(better).collect()
    }

    fn is_feasible(&mut self, point: &[f64]) -> bool {
        self.other_work += READING_WORK * self.size;
        verify::point(&self.problem, point).is_ok() && self.lazy_rows.iter().all(|row| verify::row_holds(row, point))
    }

    /// Once machines are in order, the earliest times are usually a solution, which spares a decision for each.
    fn try_corner(&mut self) -> Option<Vec<f64>> {
        if self.has_continuous || std::mem::replace(&mut self.tried_corner, true) {
            return None;
        }
        let point = self.corner();
        (self.problem.objective_at(&point) <= self.limit && self.is_feasible(&point)).then_some(point)
    }

    /// With every integer column fixed, finds the solution there or learns that there is none.
    fn close_leaf(&mut self, context: &Context) -> Option<Step> {
        if !self.domain.propagate_fully() {
            return None;
        }
        let leaf = if self.has_continuous {
            self.other_work += LEAF_WORK + LOADING_WORK * self.size;
            leaf::solve(&self.problem, &self.lazy_rows, &self.domain, context)
        } else {
            Leaf::Best(self.corner())
        };
        match leaf {
            Leaf::Best(point) if self.problem.objective_at(&point) > self.limit => {}
            Leaf::Best(point) if self.is_feasible(&point) => return Some(Step::Solution(point)),
            Leaf::Best(_) => self.has_gaps |= self.has_continuous,
            Leaf::Infeasible => {}
            Leaf::Unknown if context.stop().is_some() => return Some(Step::Paused),
            Leaf::Unknown => self.has_gaps = true,
        }
        self.learn(false);
        None
    }
}

/// 1, 1, 2, 1, 1, 2, 4, …, from position 1.
fn luby(position: u64) -> u64 {
    let power = (position + 1).next_power_of_two() / 2;
    if position + 1 == 2 * power { power } else { luby(position + 1 - power) }
}
