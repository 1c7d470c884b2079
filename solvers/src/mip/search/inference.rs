//! Propagation and LP solves at the current bounds, and what a worker learns and shares from them.

use super::worker::Worker;
use crate::engine::tolerance::INTEGRAL;
use crate::mip::model::Model;
use crate::mip::relaxation::Accuracy;
use crate::simplex::LpStatus;

impl Worker {
    /// Propagates, and learns from a failure.
    pub fn propagate(&mut self, model: &Model) -> bool {
        let feasible = self.domain.propagate();
        if !feasible {
            self.learn(false, model.longest_conflict(), model);
        }
        feasible
    }

    /// Solves the LP within the current bounds, and learns from it if it holds nothing within the limit.
    pub fn solve_lp(&mut self, accuracy: Accuracy, model: &Model) -> LpStatus {
        let status = self.lp.solve(&mut self.domain, accuracy, self.cutoff.limit, model);
        self.tally.other_work += 200;
        if matches!(status, LpStatus::Infeasible | LpStatus::Cutoff) {
            self.learn(true, model.longest_conflict(), model);
        }
        status
    }

    /// Reads the LP's solution into `point` and `fractional`.
    pub fn read_point(&mut self, model: &Model) {
        self.lp.simplex.write_point(&mut self.point);
        self.fractional.clear();
        for &j in &model.integers {
            let (j, value) = (j as usize, self.point[j as usize]);
            if value > self.domain.lower(j) && value < self.domain.upper(j) && (value - value.round()).abs() > INTEGRAL
            {
                self.fractional.push((j, value));
            }
        }
        self.tally.other_work += (self.point.len() + model.integers.len()) as u64;
    }

    /// Records a conflict of at most `most` bounds for the last failure, if there is one, and leaves it in `conflict`.
    pub fn learn(&mut self, from_lp: bool, most: usize, model: &Model) -> bool {
        if !self.domain.analyse(from_lp.then_some(&self.lp.proof), most, &mut self.conflict) {
            return false;
        }
        self.witness(model).inspect(|witness| witness.check_conflict(&self.conflict));
        self.pseudocosts.observe_conflict(&self.conflict);
        self.domain.add_conflict(&self.conflict);
        if self.shares && self.conflict.len() <= 12 {
            self.outbox.conflicts.push(self.conflict.clone());
        }
        true
    }

    pub(super) fn observe_gain(&mut self, side: u32, gain: f64, distance: f64) {
        // A gain over a tiny distance is mostly the LP's error.
        let unit = gain.max(0.0) / distance.max(1e-3);
        self.pseudocosts.observe_gain(side, unit);
        if self.shares {
            self.outbox.gains.push((side, unit));
        }
    }
}
