//! Primal heuristics, and the share of the work that each may have.
//!
//! A heuristic only offers candidates. It leaves the worker's domain, LP and point as it found them.

mod diving;
mod jump;
mod learning;
mod neighbourhood;
mod pump;
mod rounding;

pub(super) use diving::Dive;
pub(super) use neighbourhood::Neighbourhood;

use super::model::Model;
use super::search::Worker;
use crate::engine::tolerance::INTEGRAL;

/// What one family of heuristics has cost and brought.
#[derive(Clone, Copy, Default)]
struct Account {
    work: u64,
    calls: usize,
    successes: usize,
}

impl Account {
    /// Whether the family is within its share of `all` work: `least`, and up to `most` while it succeeds.
    fn is_due(&self, all: u64, least: f64, most: f64) -> bool {
        let luck = ((self.successes as f64 + 1.0) / (self.calls as f64 + 2.0)).powf(1.5);
        (self.work as f64) < (least + (most - least) * luck) * all as f64
    }

    fn record(&mut self, work: u64, success: bool) {
        self.work += work;
        self.calls += 1;
        self.successes += usize::from(success);
    }
}

#[derive(Clone, Default)]
pub(super) struct Schedule {
    dives: Account,
    searches: Account,
    learning: Account,
    habits: learning::Habits,
    /// The work granted to the next neighbourhood search, or 0.
    pub allowance: u64,
    /// For each neighbourhood, how many steps it has been widened.
    widths: [i32; 3],
    turn: usize,
}

impl Schedule {
    /// Makes this worker take the heuristics in another order than the others.
    pub fn rotate(&mut self, by: usize) {
        self.turn += by;
    }

    /// The work for a neighbourhood search, if one is due after `all` work.
    pub fn search_allowance(&self, all: u64, model: &Model) -> Option<u64> {
        let due = model.plan.nesting == 0 && self.allowance == 0 && self.searches.is_due(all, 0.04, 0.6);
        due.then(|| (all / 10).clamp(5_000_000, 300_000_000))
    }
}

impl Worker {
    /// Runs the heuristics that are due at a node whose LP is solved and fractional.
    pub(super) fn search_near_node(&mut self, starts_plunge: bool, model: &Model) {
        self.round_within_slack(model);
        if !starts_plunge || self.domain.level() == 0 {
            return;
        }
        if self.schedule.allowance > 0 {
            let turn = self.schedule.searches.calls + self.schedule.turn;
            let kinds = [Neighbourhood::Rins, Neighbourhood::Region, Neighbourhood::Rens];
            let allowance = std::mem::take(&mut self.schedule.allowance);
            self.search_neighbourhood(
                if self.guide.is_some() { kinds[turn % 3] } else { Neighbourhood::Rens },
                allowance,
                model,
            );
        }
        let least = if self.cutoff.limit.is_finite() { 0.02 } else { 0.1 };
        if self.schedule.dives.is_due(self.work(), least, 0.3)
            && let Some(budget) = self.fitted_to_round(self.work() / 20 + 1_000_000)
        {
            let rules = [Dive::Guided, Dive::Pseudocost, Dive::Locks, Dive::VectorLength, Dive::Fraction];
            let rule = rules[(self.schedule.dives.calls + self.schedule.turn) % rules.len()];
            self.dive(rule, budget, model);
        }
    }

    /// Runs the heuristic that starts from the top of the tree, if it is due. True if it found a solution.
    pub(super) fn search_between_plunges(&mut self, model: &Model) -> bool {
        model.plan.nesting == 0
            && model.plan.distinguishing.is_none()
            && self.is_between_plunges()
            && self.schedule.learning.is_due(self.work(), 0.01, 0.5)
            && !self.root_point.is_empty()
            && self
                .fitted_to_round((self.work() / 30).clamp(1_000_000, 30_000_000))
                .is_some_and(|budget| self.return_to_root(model) && self.search_by_learning(budget, model))
    }

    /// The first integer column that is fractional at the LP's optimum, and its value.
    fn first_fractional(&self, model: &Model) -> Option<(usize, f64)> {
        let mut values = model.integers.iter().map(|&j| (j as usize, self.lp.simplex.value(j as usize)));
        values.find(|&(j, value)| (value - value.round()).abs() > INTEGRAL && self.domain.clamp(j, value) == value)
    }

    /// Passes `point` on to the gate if it would improve on the incumbent.
    fn offer(&mut self, point: Vec<f64>, model: &Model) -> bool {
        let improves = model.problem.objective_at(&point) <= self.cutoff.limit;
        if improves {
            self.outbox.candidates.push(point);
            self.tally.other_work += 20_000 + 4 * model.problem.matrix().num_entries() as u64;
        }
        improves
    }

    /// Offers the LP's optimum if its integer columns are whole.
    pub(super) fn offer_if_integral(&mut self, model: &Model) -> bool {
        if self.first_fractional(model).is_some() {
            return false;
        }
        let mut point = Vec::new();
        self.lp.simplex.write_point(&mut point);
        self.offer(point, model)
    }
}
