//! A search by propagation and conflict learning alone, as in a SAT solver, that calls the LP only at its leaves.
//!
//! It finds solutions where the LP is a poor guide, as in schedules and puzzles. Its conflicts are as valid as the
//! tree's, so it can also fix columns or finish the proof.

use crate::engine::Bound;
use crate::mip::model::Model;
use crate::mip::relaxation::Accuracy;
use crate::mip::search::Worker;
use crate::simplex::LpStatus;

/// The conflicts between returns to the top.
const RESTART: usize = 60;

/// Integer columns with a wider range are left to the LP, like continuous ones.
const WIDEST: f64 = 30.0;

/// How many columns from the latest conflicts are decided before all others.
const RECENT: usize = 100;

/// A search whose conflicts grow longer than this learns nothing of use.
const LONGEST: usize = 1000;

/// The order and direction of decisions, kept from one call to the next.
#[derive(Clone, Default)]
pub(super) struct Habits {
    /// The value that each column last had.
    phases: Vec<f64>,
    activities: Vec<f64>,
    recent: Vec<usize>,
}

impl Worker {
    /// Searches from level 0 for at most `budget` work, or until a better solution is found.
    pub(in crate::mip) fn search_by_learning(&mut self, budget: u64, model: &Model) -> bool {
        let fixed = |this: &Self| model.integers.iter().filter(|&&j| this.domain.is_fixed(j as usize)).count();
        let (start, known) = (self.work(), fixed(self));
        let mut habits = std::mem::take(&mut self.schedule.habits);
        if habits.activities.is_empty() {
            habits.activities = self.root_point.iter().map(|value| 1e-3 * value.abs().min(1.0)).collect();
        }
        let follows_lp = self.schedule.learning.calls % 2 == 1;
        habits.phases.clone_from(self.guide.as_ref().filter(|_| !follows_lp).unwrap_or(&self.root_point));
        self.lp.simplex.save(&mut self.checkpoint);
        let mut found = None;
        while found.is_none() && self.work() - start < budget && model.context.stop().is_none() {
            found = self.learning_episode(&mut habits, start + budget, model);
            self.domain.backtrack(0);
            self.domain.tidy_conflicts();
            if !self.domain.propagate() {
                break;
            }
        }
        self.return_to_checkpoint(0, model);
        self.schedule.habits = habits;
        let success = found == Some(true) || fixed(self) > known;
        self.schedule.learning.record(self.work() - start, success);
        found == Some(true)
    }

    /// Searches until a restart is due. Returns whether a solution was found, if there is no point in going on.
    fn learning_episode(&mut self, habits: &mut Habits, until: u64, model: &Model) -> Option<bool> {
        let narrow = |&j: &usize| !self.domain.is_fixed(j) && self.domain.upper(j) - self.domain.lower(j) <= WIDEST;
        let mut order: Vec<usize> = model.integers.iter().map(|&j| j as usize).filter(narrow).collect();
        order.sort_by(|&a, &b| habits.activities[b].total_cmp(&habits.activities[a]));
        order.iter().for_each(|&j| habits.activities[j] *= 0.5);
        self.tally.other_work += 1000 + 20 * model.integers.len() as u64;
        let (mut conflicts, mut next) = (0, 0);
        while conflicts < RESTART && self.work() < until {
            if self.domain.level() % 64 == 63 && model.context.stop().is_some() {
                return Some(false);
            }
            next += order[next..].iter().take_while(|&&j| self.domain.is_fixed(j)).count();
            let recent = habits.recent.iter().rev().find(|&&j| !self.domain.is_fixed(j));
            self.tally.other_work += 20 + habits.recent.len() as u64 / 2;
            let decision = match recent.or(order.get(next)) {
                Some(&j) => Some(self.towards(j, habits.phases[j].round())),
                None => match self.solve_leaf(model) {
                    LpStatus::Infeasible | LpStatus::Cutoff => None,
                    LpStatus::Optimal => match self.first_fractional(model) {
                        Some((j, value)) => Some(Bound::rounding(j, value, value - value.floor() > 0.5)),
                        None => return Some(self.offer_if_integral(model)),
                    },
                    _ => return Some(false),
                },
            };
            let mut from_lp = decision.is_none();
            if let Some(decision) = decision {
                self.domain.open_level();
                self.domain.decide(decision);
            }
            while from_lp || !self.domain.propagate() {
                if !self.learn(std::mem::take(&mut from_lp), LONGEST, model)
                    || self.conflict.is_empty()
                    || model.context.stop().is_some()
                {
                    return Some(false);
                }
                for &j in order.iter().filter(|&&j| self.domain.is_fixed(j)) {
                    habits.phases[j] = self.domain.lower(j);
                }
                self.tally.other_work += order.len() as u64;
                let narrow = |&j: &usize| {
                    let (lower, upper) = self.domain.global_bounds(j);
                    model.plain.integer()[j] && upper - lower <= WIDEST
                };
                for j in self.conflict.iter().rev().map(|bound| bound.column()).filter(narrow) {
                    habits.activities[j] += 1.0;
                    habits.recent.push(j);
                }
                habits.recent.drain(..habits.recent.len().saturating_sub(RECENT));
                let level = |place: usize| self.conflict.get(place).map_or(0, |&bound| self.domain.level_of(bound));
                let back = (1..self.conflict.len()).map(level).max().unwrap_or(0).min(level(0).saturating_sub(1));
                self.domain.backtrack(back);
                (conflicts, next) = (conflicts + 1, 0);
            }
        }
        None
    }

    fn solve_leaf(&mut self, model: &Model) -> LpStatus {
        let accuracy = Accuracy::Trial(1000 + self.lp.simplex.num_rows() as u64);
        self.lp.solve(&mut self.domain, accuracy, self.cutoff.limit, model)
    }

    /// A bound that narrows an unfixed integer column and keeps the value nearest to `target`.
    fn towards(&self, j: usize, target: f64) -> Bound {
        let value = self.domain.clamp(j, target);
        if value > self.domain.lower(j) { Bound::at_least(j, value) } else { Bound::at_most(j, value) }
    }
}
