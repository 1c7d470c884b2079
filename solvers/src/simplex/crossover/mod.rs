//! Crossover from an interior point to an optimal basis.
//!
//! The point and duals are rounded to a complementary pair, and the variables between their bounds are offered to the
//! factorisation as a basis. Until the end, a nonbasic variable may lie between its bounds, and a basic one may have a
//! reduced cost, which *pins* it to a bound.
//!
//! Rounding leaves residuals, which the basis at the far end of the pushes would magnify a millionfold. So the pair is
//! first *mended*: each half is computed from the basis, and simplex steps remove what that shows to be infeasible.
//! Megiddo's pushes then drive each basic reduced cost to zero and each nonbasic variable to a bound. The simplex
//! method proper has the last word.

mod dual;
mod primal;

use orthant_core::solver::{Context, Method, Status};

use super::driver::Run;
use super::state::Place;
use super::tolerance::CROSSOVER_PIVOTING;
use super::{Limits, LpStatus, Simplex, Tolerances};
use crate::linalg::Pivoting;

/// The steps that mending may take, and how many more for each variable that needs it at first. It has no defence
/// against cycling, and leaves what it cannot do quickly to the simplex method.
const MENDING_STEPS: (usize, usize) = (100, 10);

/// The share of the usual tolerances that applies here, since the last basis magnifies whatever is let pass. If that
/// basis is too ill-conditioned to solve from, the second share leads to another.
const TOLERANCE_SHARES: [f64; 2] = [0.01, 0.1];

/// Steps here choose among many pivots of equal merit, so they can refuse small ones.
const LEAST_PIVOT: f64 = 1e-7;

/// What came of a step.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Taken,
    /// Nothing ends it.
    Endless,
    /// The factorisation is not accurate enough for its pivot.
    Unsafe,
}

impl Simplex {
    /// Moves from a nearly optimal point and row duals to a nearby basis, then solves from it.
    pub(crate) fn crossover(&mut self, point: &[f64], duals: &[f64], context: &Context) -> LpStatus {
        let last = self.iterations.saturating_add(context.settings().iteration_limit);
        let limits = |this: &Self| Limits { iterations: last.saturating_sub(this.iterations), ..Limits::NONE };
        if self.bounds_cross() || !point.iter().chain(duals).all(|value| value.is_finite()) {
            return self.solve_warm(limits(self), context);
        }
        let (usual, mut status) = (self.tolerances, LpStatus::Stopped(Status::Numerical));
        for share in TOLERANCE_SHARES {
            self.tolerances = Tolerances { primal: share * usual.primal, dual: share * usual.dual, ..usual };
            self.start_from(point, duals);
            let pushed = self.mend_and_push(&mut Run::new(self, limits(self), context));
            context.log(format_args!("crossover: {} pivots to a basis", self.iterations));
            self.set_tolerances(usual);
            self.state.flags.costs_differ = true;
            status = match pushed {
                Err(status @ (Status::TimeLimit | Status::Interrupted)) => LpStatus::Stopped(status),
                _ => self.solve_warm(limits(self), context),
            };
            if status != LpStatus::Stopped(Status::Numerical) {
                break;
            }
        }
        status
    }

    fn mend_and_push(&mut self, run: &mut Run) -> Result<(), Status> {
        self.mend_values(run)?;
        self.mend_duals(run)?;
        self.push_duals(run)?;
        self.mend_values(run)?;
        self.push_values(run)
    }

    /// Rounds the pair, taking the smaller of each distance from a bound and reduced cost for zero, and finds a basis.
    fn start_from(&mut self, point: &[f64], duals: &[f64]) {
        let (columns, rows) = self.variables.split_at(self.num_columns());
        let duals: Vec<f64> = duals.iter().zip(rows).map(|(dual, own)| dual * own.scale / self.cost_scale).collect();
        let mut values: Vec<f64> = point.iter().zip(columns).map(|(value, own)| value / own.scale).collect();
        for i in 0..rows.len() {
            values.push(self.matrix.row(i).iter().map(|entry| entry.value * values[entry.at()]).sum());
        }
        let round = |(variable, (own, &value)): (usize, (&super::Variable, &f64))| {
            let column = self.matrix.columns.get(variable);
            let reduced = column.iter().fold(own.cost, |sum, entry| sum - entry.value * duals[entry.at()]);
            if own.lower >= own.upper {
                (Place::Fixed, reduced)
            } else if value - own.lower <= reduced.max(0.0) {
                (Place::Lower, reduced.max(0.0))
            } else if own.upper - value <= (-reduced).max(0.0) {
                (Place::Upper, reduced.min(0.0))
            } else {
                (Place::Basic, 0.0)
            }
        };
        let (places, reduced) = self.variables.iter().zip(&values).enumerate().map(round).unzip();
        self.state.adopt(&self.variables, places, |_| 1.0);
        self.restore_costs();
        self.restore_bounds();
        let state = &mut self.state;
        state.reduced = reduced;
        state
            .basics
            .iter_mut()
            .zip(&state.basic)
            .for_each(|(basic, &variable)| basic.value = values[variable as usize]);
        self.factorize_keeping_pair(CROSSOVER_PIVOTING);
    }

    /// Factorises, with every variable that leaves or enters the basis keeping its value and reduced cost.
    fn factorize_keeping_pair(&mut self, pivoting: Pivoting) {
        self.factorize(pivoting, |this, variable, value| {
            let side = this.pinned_side(variable);
            this.unpin(variable);
            if let Some(side) = side {
                this.place_nonbasic(variable, side);
            } else {
                this.state.put(variable, Place::Superbasic);
                this.state.value[variable] = value;
                this.matrix.set_priced(variable, true);
            }
        });
        for position in 0..self.num_rows() {
            let variable = self.state.basic[position] as usize;
            if let Some(side) = self.pinned_side(variable) {
                let own = self.variables[variable];
                let bound = if side == Place::Lower { own.lower } else { own.upper };
                (self.state.lower[variable], self.state.upper[variable]) = (bound, bound);
                self.widen(position);
            }
        }
    }

    /// Factorises if `step` or the updates call for it, and says whether it did.
    fn refactorize_after(&mut self, step: Step) -> bool {
        let due = step != Step::Taken && self.lu.num_updates() > 0 || self.refactoring_is_due();
        if due {
            self.factorize_keeping_pair(self.tolerances.pivoting());
        }
        due
    }

    /// The bound at which a basic variable's reduced cost holds it, if any.
    fn pinned_side(&self, variable: usize) -> Option<Place> {
        let (own, reduced) = (self.variables[variable], self.state.reduced[variable]);
        let (side, bound) = if reduced > 0.0 { (Place::Lower, own.lower) } else { (Place::Upper, own.upper) };
        (reduced != 0.0 && bound.is_finite()).then_some(side)
    }

    fn unpin(&mut self, variable: usize) {
        let own = self.variables[variable];
        (self.state.lower[variable], self.state.upper[variable]) = (own.lower, own.upper);
    }

    /// [`exchange`](Self::exchange), where the leaving variable may be pinned.
    fn exchange_pinned(&mut self, position: usize, entering: usize, value: f64, side: Place, pivot: f64) {
        let leaving = self.state.basic[position] as usize;
        let reduced = self.state.reduced[leaving];
        self.unpin(leaving);
        self.exchange(position, entering, value, side, pivot);
        self.state.reduced[leaving] += reduced;
    }

    /// Calls `step` on each variable of `queue`, again if the factorisation had to be renewed for it.
    fn push_each(
        &mut self,
        queue: Vec<usize>,
        run: &mut Run,
        step: impl Fn(&mut Self, usize) -> Step,
    ) -> Result<(), Status> {
        for variable in queue.into_iter().rev() {
            loop {
                run.check(self, Method::InteriorPoint)?;
                let step = step(self, variable);
                if !self.refactorize_after(step) || step == Step::Taken {
                    break;
                }
            }
        }
        Ok(())
    }
}
