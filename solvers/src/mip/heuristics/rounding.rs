//! Rounding: within the slack of the rows, or one column at a time with propagation.

use crate::engine::Bound;
use crate::engine::tolerance::LP_ERROR;
use crate::mip::model::Model;
use crate::mip::relaxation::Accuracy;
use crate::mip::search::Worker;
use crate::simplex::LpStatus;

/// How often a rounding may be taken back before the attempt is given up.
const MOST_REPAIRS: usize = 20;

impl Worker {
    /// Whether the rows can take a `step` of column `j` from the LP's optimum, after the `shifts` to their activities.
    fn has_room(&self, j: usize, step: f64, shifts: &[f64], model: &Model) -> bool {
        let problem = &model.problem;
        problem.matrix().columns().get(j).iter().all(|(i, value)| {
            let activity =
                self.lp.simplex.value(problem.num_columns() + i) + shifts.get(i).unwrap_or(&0.0) + value * step;
            if value * step > 0.0 {
                activity <= problem.row_upper()[i] + LP_ERROR
            } else {
                activity >= problem.row_lower()[i] - LP_ERROR
            }
        })
    }

    /// Whether a fractional column can be made whole at no cost and with nothing else moving, as the switch of a
    /// disjunction can when one of its blocks already holds. Branching on it would gain nothing.
    pub(in crate::mip) fn is_idle(&self, j: usize, value: f64, model: &Model) -> bool {
        let free = |step: f64| model.problem.cost()[j] * step <= 0.0 && self.has_room(j, step, &[], model);
        !model.problem.logic().binds() && (free(value.ceil() - value) || free(value.floor() - value))
    }

    /// Offers the LP's optimum if each fractional column in turn can move to a whole value without breaking a row.
    pub(in crate::mip) fn round_within_slack(&mut self, model: &Model) -> bool {
        let (problem, mut shifts, mut steps) = (&model.problem, Vec::new(), Vec::new());
        let mut objective = self.lp.simplex.objective();
        for &(j, value) in &self.fractional {
            let mut both = [value.floor() - value, value.ceil() - value];
            both.rotate_left(usize::from(problem.cost()[j] < 0.0));
            let Some(step) = both.into_iter().find(|&step| self.has_room(j, step, &shifts, model)) else {
                return false;
            };
            objective += problem.cost()[j] * step;
            if objective > self.cutoff.limit {
                return false;
            }
            shifts.resize(problem.num_rows(), 0.0);
            problem.matrix().columns().get(j).iter().for_each(|(i, value)| shifts[i] += value * step);
            steps.push((j, step));
        }
        let mut point = self.point.clone();
        steps.into_iter().for_each(|(j, step)| point[j] += step);
        self.tally.other_work += 2 * point.len() as u64;
        self.offer(point, model)
    }

    /// Fixes the integer columns near the LP's point, and lets the LP choose the rest.
    pub(in crate::mip) fn round_with_propagation(&mut self, model: &Model) {
        let mut target = self.point.clone();
        for &(j, value) in &self.fractional {
            // Lean towards the side that fewer rows resist.
            let [down, up] = [false, true].map(|up| f64::from(model.locks_against(Bound::rounding(j, value, up))));
            target[j] = (value + (down + 0.01) / (down + up + 0.02)).floor();
        }
        let level = self.domain.level();
        if self.fix_towards(&self.point.clone(), &mut target, model) {
            self.complete(target, level, model);
        }
        self.domain.backtrack(level);
    }

    /// Fixes each integer column at its `target` or the nearest value left, those that `guide` is surest of first.
    /// The target receives the values. False if propagation runs into a dead end.
    pub(super) fn fix_towards(&mut self, guide: &[f64], target: &mut [f64], model: &Model) -> bool {
        let mut order: Vec<usize> =
            model.integers.iter().map(|&j| j as usize).filter(|&j| !self.domain.is_fixed(j)).collect();
        // Raising a column decides much, and leaving it at its lower bound little.
        let doubt = |j: usize| {
            (guide[j] - target[j]).abs()
                + if target[j] <= self.domain.lower(j) { 2.0 - 2.0 * (guide[j] - target[j]).abs() } else { 0.0 }
        };
        order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
        self.tally.other_work += 20 * order.len() as u64;
        let mut repairs = 0;
        for (step, j) in order.into_iter().enumerate() {
            if step % 256 == 255 && model.context.stop().is_some() {
                return false;
            }
            while !self.domain.is_fixed(j) {
                let (value, level) = (self.domain.clamp(j, target[j]), self.domain.level());
                self.domain.open_level();
                self.domain.confine(j, value, value);
                if self.propagate(model) {
                    break;
                }
                self.domain.backtrack(level);
                let up = value <= self.domain.lower(j) || value < self.domain.upper(j) && guide[j] > value;
                self.domain.open_level();
                self.domain.decide(if up { Bound::at_least(j, value + 1.0) } else { Bound::at_most(j, value - 1.0) });
                repairs += 1;
                if repairs > MOST_REPAIRS || !self.propagate(model) {
                    return false;
                }
            }
            target[j] = self.domain.lower(j);
        }
        true
    }

    /// Offers the best point with the integer columns as they are now fixed, and returns to `level`.
    pub(super) fn complete(&mut self, mut point: Vec<f64>, level: usize, model: &Model) -> bool {
        if (0..point.len()).all(|j| self.domain.is_fixed(j)) {
            point.iter_mut().enumerate().for_each(|(j, value)| *value = self.domain.lower(j));
            self.domain.backtrack(level);
            return self.offer(point, model);
        }
        // The LP has not seen the fixings yet, so its state is that of `level`.
        self.lp.simplex.save(&mut self.checkpoint);
        let iterations = 1000 + self.lp.simplex.num_rows() as u64;
        let found =
            self.solve_lp(Accuracy::Trial(iterations), model) == LpStatus::Optimal && self.offer_if_integral(model);
        self.return_to_checkpoint(level, model);
        found
    }
}
