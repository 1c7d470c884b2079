//! Steps of the duals along a row of the tableau: to mend a basic value, or to push a reduced cost to zero.

use orthant_core::solver::{Method, Status};

use super::{LEAST_PIVOT, MENDING_STEPS, Step};
use crate::simplex::Simplex;
use crate::simplex::driver::Run;
use crate::simplex::state::Place;

impl Simplex {
    /// Computes the basic values, and brings them within their bounds by dual simplex steps with Devex weights.
    pub(super) fn mend_values(&mut self, run: &mut Run) -> Result<(), Status> {
        self.compute_primals();
        let breaches = self.state.scores.positive().count();
        for _ in 0..MENDING_STEPS.0 + MENDING_STEPS.1 * breaches {
            let Some(position) = self.state.scores.best() else { break };
            run.check(self, Method::InteriorPoint)?;
            let step = self.mend_value(position);
            if self.refactorize_after(step) {
                self.compute_primals();
            } else {
                let score = if step == Step::Taken { self.state.basics[position].score() } else { 0.0 };
                self.state.scores.set(position, score);
            }
        }
        Ok(())
    }

    fn mend_value(&mut self, position: usize) -> Step {
        let (variable, basic) = (self.state.basic[position] as usize, self.state.basics[position]);
        let (sign, side, bound) = match basic.value > basic.ceiling {
            true => (1.0, Place::Upper, self.state.upper[variable]),
            false => (-1.0, Place::Lower, self.state.lower[variable]),
        };
        let (own, reduced) = (self.variables[variable], self.state.reduced[variable]);
        let may_come_free = sign * reduced > 0.0 && own.lower < own.upper;
        self.compute_pivot_row(position);
        let Some(entering) = self.blocking_dual(sign, if may_come_free { reduced.abs() } else { f64::INFINITY }) else {
            return if may_come_free { self.release(position) } else { Step::Endless };
        };
        self.compute_column(entering);
        let pivot = self.column.iter().find(|solved| solved.position == position).map_or(0.0, |solved| solved.lanes[0]);
        if !self.pivots_agree(self.pivot_row.at(entering), pivot) {
            return Step::Unsafe;
        }
        let distance = (basic.value - bound) / pivot;
        let state = &mut self.state;
        let basics = &mut state.basics[..];
        state.scores.set_many(self.column.iter().map(|solved| {
            let (other, ratio) = (&mut basics[solved.position], solved.lanes[0] / pivot);
            other.value -= distance * solved.lanes[0];
            other.weight = other.weight.max(ratio * ratio * basic.weight);
            (solved.position, other.score())
        }));
        self.workspace.work += 4 * self.column.len() as u64;
        state.basics[position].weight = (basic.weight / (pivot * pivot)).max(1.0);
        self.stop_dual_at_zero(entering, sign);
        let side = self.pinned_side(variable).unwrap_or(side);
        self.exchange_pinned(position, entering, self.state.value[entering] + distance, side, pivot);
        Step::Taken
    }

    /// Drives each basic variable's reduced cost to zero, or the variable out.
    pub(super) fn push_duals(&mut self, run: &mut Run) -> Result<(), Status> {
        let is_pinned = |&v: &usize| self.state.place[v] == Place::Basic && self.state.reduced[v] != 0.0;
        self.push_each((0..self.variables.len()).filter(is_pinned).collect(), run, Self::push_dual)
    }

    fn push_dual(&mut self, variable: usize) -> Step {
        let (position, reduced) = (self.state.position[variable] as usize, self.state.reduced[variable]);
        if self.state.place[variable] != Place::Basic {
            return Step::Taken;
        }
        self.compute_pivot_row(position);
        let Some(entering) = self.blocking_dual(reduced.signum(), reduced.abs()) else { return self.release(position) };
        self.lu.load::<1>(0, self.matrix.columns.get(entering), 1.0, &mut self.workspace);
        let pivot = self.lu.prepare_entering(&mut self.workspace);
        if !self.pivots_agree(self.pivot_row.at(entering), pivot) {
            return Step::Unsafe;
        }
        self.stop_dual_at_zero(entering, reduced.signum());
        let side = if reduced > 0.0 { Place::Lower } else { Place::Upper };
        self.exchange_pinned(position, entering, self.state.value[entering], side, pivot);
        Step::Taken
    }

    /// Keeps the step from going backwards, if the entering reduced cost is just past zero.
    fn stop_dual_at_zero(&mut self, entering: usize, sign: f64) {
        if self.state.reduced[entering] * self.pivot_row.at(entering) * sign < 0.0 {
            self.state.reduced[entering] = 0.0;
        }
    }

    /// Takes the step along the pivot row that leaves the variable at `position` without a reduced cost.
    fn release(&mut self, position: usize) -> Step {
        let variable = self.state.basic[position] as usize;
        let reduced = self.state.reduced[variable];
        self.pivot_row.subtract_from(&mut self.state.reduced, reduced);
        self.state.reduced[variable] = 0.0;
        self.unpin(variable);
        self.widen(position);
        Step::Taken
    }

    /// Harris's test: the variable that ends a step of this sign along the pivot row before it has gone `room`.
    fn blocking_dual(&self, sign: f64, room: f64) -> Option<usize> {
        let (state, tolerance) = (&self.state, self.tolerances.dual);
        let approach = |j: usize, entry: f64| {
            let direction =
                if state.place[j] == Place::Superbasic { (sign * entry).signum() } else { state.direction[j] };
            Some((state.reduced[j] * direction, sign * entry * direction)).filter(|&(_, pivot)| pivot > LEAST_PIVOT)
        };
        let mut limit = room;
        self.pivot_row.for_each(|j, entry| {
            if let Some((slack, pivot)) = approach(j, entry) {
                limit = limit.min((slack.max(0.0) + tolerance) / pivot);
            }
        });
        if limit >= room {
            return None;
        }
        let (mut blocking, mut largest) = (None, 0.0);
        self.pivot_row.for_each(|j, entry| match approach(j, entry) {
            Some((slack, pivot)) if slack <= limit * pivot && pivot > largest => (blocking, largest) = (Some(j), pivot),
            _ => {}
        });
        blocking
    }
}
