//! Crossover from an interior point to an optimal basis, by Megiddo's pushes.
//!
//! The point and duals are first made complementary, and the variables between their bounds are offered to the
//! factorisation as a basis. Dual pushes then drive each basic variable's reduced cost to zero, and primal pushes drive
//! each nonbasic variable to a bound; both keep the pair complementary, and pivot when something blocks. The simplex
//! method mends whatever the interior point's inaccuracy left.

use orthant_core::solver::{Context, Method, Status};

use super::driver::Run;
use super::primal_ratio::{Entering, Stop};
use super::state::Place;
use super::tolerance::CROSSOVER_PIVOTING;
use super::{Limits, LpStatus, Simplex};

/// Pushes choose among many pivots of equal merit, so they can refuse small ones.
const PUSH_PIVOT: f64 = 1e-5;

/// Where the interior point says a variable belongs.
#[derive(Clone, Copy)]
struct Target {
    value: f64,
    /// Zero unless `value` is a bound.
    reduced: f64,
    /// `Basic` if `value` lies between the bounds.
    place: Place,
}

impl Simplex {
    /// Moves from a nearly optimal point and row duals to a nearby basis, then solves from it.
    pub(crate) fn crossover(&mut self, point: &[f64], duals: &[f64], context: &Context) -> LpStatus {
        let last = self.iterations.saturating_add(context.settings().iteration_limit);
        let limits = |this: &Self| Limits { iterations: last.saturating_sub(this.iterations), ..Limits::NONE };
        if !self.bounds_cross() && point.iter().chain(duals).all(|value| value.is_finite()) {
            let targets = self.complementary_targets(point, duals);
            self.state.adopt(&self.variables, targets.iter().map(|target| target.place).collect(), |_| 1.0);
            self.restore_costs();
            self.restore_bounds();
            let mut run = Run::new(self, limits(self), context);
            let pushed = self.push_duals(&targets, &mut run).and_then(|()| self.push_primals(&targets, &mut run));
            context.log(format_args!("crossover: {} pushes that pivoted", self.iterations));
            (self.state.flags.unfactored, self.state.flags.costs_differ) = (true, true);
            if let Err(status @ (Status::TimeLimit | Status::Interrupted)) = pushed {
                return LpStatus::Stopped(status);
            }
        }
        self.solve_warm(limits(self), context)
    }

    fn complementary_targets(&self, point: &[f64], duals: &[f64]) -> Vec<Target> {
        let (columns, rows) = self.variables.split_at(self.num_columns());
        let duals: Vec<f64> = duals.iter().zip(rows).map(|(dual, own)| dual * own.scale / self.cost_scale).collect();
        let mut values: Vec<f64> = point.iter().zip(columns).map(|(value, own)| value / own.scale).collect();
        for i in 0..rows.len() {
            values.push(self.matrix.row(i).iter().map(|entry| entry.value * values[entry.at()]).sum());
        }
        let target = |(variable, (own, &value)): (usize, (&super::Variable, &f64))| {
            let column = self.matrix.columns.get(variable);
            let reduced = column.iter().fold(own.cost, |sum, entry| sum - entry.value * duals[entry.at()]);
            if own.lower >= own.upper {
                Target { value: own.lower, reduced, place: Place::Fixed }
            } else if value - own.lower <= reduced.max(0.0) {
                Target { value: own.lower, reduced: reduced.max(0.0), place: Place::Lower }
            } else if own.upper - value <= (-reduced).max(0.0) {
                Target { value: own.upper, reduced: reduced.min(0.0), place: Place::Upper }
            } else {
                Target { value, reduced: 0.0, place: Place::Basic }
            }
        };
        self.variables.iter().zip(&values).enumerate().map(target).collect()
    }

    /// Makes a variable nonbasic at `value`, between its bounds.
    fn make_superbasic(&mut self, variable: usize, value: f64) {
        self.state.put(variable, Place::Superbasic);
        self.state.value[variable] = value;
        self.matrix.set_priced(variable, true);
    }

    /// Makes a variable nonbasic where its target is.
    fn return_to(&mut self, variable: usize, target: Target) {
        if target.place == Place::Basic {
            self.make_superbasic(variable, target.value)
        } else {
            _ = self.place_nonbasic(variable, target.place)
        }
    }

    fn push_duals(&mut self, targets: &[Target], run: &mut Run) -> Result<(), Status> {
        self.factorize(CROSSOVER_PIVOTING, |this, variable, _| this.return_to(variable, targets[variable]));
        // Here a basic variable has a reduced cost too, until it is pushed.
        self.state.reduced.iter_mut().zip(targets).for_each(|(reduced, target)| *reduced = target.reduced);
        let mut queue: Vec<usize> =
            self.state.basic.iter().map(|&v| v as usize).filter(|&v| targets[v].reduced != 0.0).collect();
        while let Some(&variable) = queue.last() {
            run.check(self, Method::InteriorPoint)?;
            let reduced = self.state.reduced[variable];
            let mut safe = true;
            if self.state.place[variable] == Place::Basic && reduced != 0.0 {
                safe = self.push_dual(variable, reduced, targets);
            }
            if safe || self.lu.num_updates() == 0 {
                queue.pop();
            }
            if !safe || self.refactoring_is_due() {
                self.factorize(self.tolerances.pivoting(), |this, variable, _| {
                    this.return_to(variable, targets[variable])
                });
            }
        }
        Ok(())
    }

    /// Drives a basic variable's reduced cost to zero, or the variable out. False if the pivot could not be trusted.
    fn push_dual(&mut self, variable: usize, reduced: f64, targets: &[Target]) -> bool {
        let position = self.state.position[variable] as usize;
        self.compute_pivot_row(position);
        let (state, sign, tolerance) = (&self.state, reduced.signum(), self.tolerances.dual);
        let approach = |j: usize, entry: f64| {
            let direction =
                if state.place[j] == Place::Superbasic { (sign * entry).signum() } else { state.direction[j] };
            Some(((state.reduced[j] * direction).max(0.0), sign * entry * direction))
                .filter(|&(_, pivot)| pivot > PUSH_PIVOT)
        };
        let mut limit = reduced.abs();
        self.pivot_row.for_each(|j, entry| {
            limit = approach(j, entry).map_or(limit, |(slack, pivot)| limit.min((slack + tolerance) / pivot));
        });
        let (mut blocking, mut largest) = (None, 0.0);
        self.pivot_row.for_each(|j, entry| match approach(j, entry) {
            Some((slack, pivot)) if slack <= limit * pivot && pivot > largest => {
                (blocking, largest) = (Some((j, slack)), pivot)
            }
            _ => {}
        });
        let Some((entering, slack)) = blocking.filter(|_| limit < reduced.abs()) else {
            self.pivot_row.subtract_from(&mut self.state.reduced, reduced);
            self.state.reduced[variable] = 0.0;
            return true;
        };
        self.compute_column(entering);
        let pivot = self.column.iter().find(|solved| solved.position == position).map_or(0.0, |solved| solved.lanes[0]);
        if !self.pivots_agree(self.pivot_row.at(entering), pivot) {
            return false;
        }
        self.state.reduced[entering] = slack * (sign * pivot).signum();
        self.exchange(position, entering, 0.0, targets[variable].place, pivot);
        self.state.reduced[variable] += reduced;
        true
    }

    fn push_primals(&mut self, targets: &[Target], run: &mut Run) -> Result<(), Status> {
        for position in 0..self.num_rows() {
            self.state.basics[position].value = targets[self.state.basic[position] as usize].value;
        }
        let mut queue: Vec<usize> = (0..targets.len()).filter(|&v| self.state.place[v] == Place::Superbasic).collect();
        while let Some(&variable) = queue.last() {
            run.check(self, Method::InteriorPoint)?;
            let safe = self.state.place[variable] != Place::Superbasic || self.push_primal(variable);
            if safe || self.lu.num_updates() == 0 {
                queue.pop();
            }
            if !safe || self.refactoring_is_due() {
                self.factorize(self.tolerances.pivoting(), Self::make_superbasic);
            }
        }
        Ok(())
    }

    /// Drives a nonbasic variable to its nearer bound, or into the basis. False if the pivot could not be trusted.
    fn push_primal(&mut self, variable: usize) -> bool {
        let (value, lower, upper) =
            (self.state.value[variable], self.state.lower[variable], self.state.upper[variable]);
        let side =
            self.state.allowed(variable, if upper - value < value - lower { Place::Upper } else { Place::Lower });
        let distance = match side {
            Place::Upper => upper - value,
            Place::Superbasic => -value,
            _ => lower - value,
        };
        self.compute_column(variable);
        for solved in &self.column {
            // Entries too small to pivot on may have carried a variable out; it must still block.
            let basic = &mut self.state.basics[solved.position];
            basic.value = basic.value.max(basic.floor).min(basic.ceiling);
        }
        let sign = distance.signum();
        let candidate = Entering { sign, room: distance.abs(), slope: 0.0, least_pivot: PUSH_PIVOT, bland: false };
        let Stop::Basic(block) = self.primal_ratio_test(candidate) else {
            self.move_basics(distance);
            self.place_nonbasic(variable, side);
            return true;
        };
        self.compute_pivot_row(block.position);
        if !self.pivots_agree(self.pivot_row.at(variable), block.pivot) {
            return false;
        }
        let distance = sign * block.ratio.max(0.0);
        self.move_basics(distance);
        self.state.reduced[variable] = 0.0;
        self.exchange(block.position, variable, value + distance, block.side, block.pivot);
        true
    }
}
