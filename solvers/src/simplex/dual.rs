//! The dual simplex method with steepest-edge pricing.
//!
//! Every iterate is dual feasible for the working costs, within the tolerance; a cost is shifted wherever a step or a
//! recomputation would break that. Phase 1 solves the same problem with every bound replaced by 0 or ±1, whose optimum
//! is dual feasible for the real bounds if any basis is.

use orthant_core::solver::{Method, Status};

use super::Simplex;
use super::driver::{PassStatus, Run};
use super::dual_ratio::Leaving;
use super::state::Place;
use super::tolerance::{
    COLD_PERTURBATION, FRESH_PIVOT_DISAGREEMENT, LEAST_PIVOT, LEAST_WEIGHT, NEGLIGIBLE_SHIFT, PERTURBATION, PIVOT,
    PIVOT_DISAGREEMENT, SMALL_PIVOT,
};
use crate::linalg::Entry;

/// Degenerate steps in a row after which the costs are perturbed. A warm start seldom needs that many.
const STALL: usize = 10;

/// Steps after which the costs are perturbed in any case, since undoing it is then cheap beside the solve.
const LONG_RUN: u64 = 50;

/// Steps after which a warm start has proved as degenerate as a cold one, and is perturbed as much.
const VERY_LONG_RUN: u64 = 200;

/// Dual infeasibilities below this come from rounding or earlier shifts, and do not merit a phase 1.
const SLIGHT: f64 = 1e-4;

/// The phase 1 bound of a free variable; large, to bring it into the basis early.
const FREE_BOUND: f64 = 1000.0;

/// A row whose weight proves to be this many times its estimate must compete for the choice again.
const WEIGHT_ERROR: f64 = 4.0;

/// The least number of steps between attempts to prove a cutoff.
const CUTOFF_PAUSE: u64 = 5;

/// Factors that decay within this many updates were inaccurate from the start.
const EARLY_UPDATES: usize = 10;

/// Their pivoting threshold then rises by this factor, up to this value.
const THRESHOLD_RISE: (f64, f64) = (1.5, 0.9);

/// What came of trying one row.
enum Step {
    Taken,
    /// Nothing ends the step: the row may prove infeasibility.
    Endless,
    /// The factorisation is not accurate enough for this pivot.
    Unsafe,
}

impl Simplex {
    /// One turn of the dual simplex. Unless it is the `first`, dual infeasibilities are shifted away.
    pub(super) fn run_dual(&mut self, first: bool, run: &mut Run) -> Result<PassStatus, Status> {
        let mut perturbed = false;
        if self.flip_to_dual_feasibility() > SLIGHT && first {
            self.state.flags.bounds_differ = true;
            self.impose_bounds(|lower, upper| match (lower.is_finite(), upper.is_finite()) {
                (true, true) => (0.0, 0.0),
                (true, false) => (0.0, 1.0),
                (false, true) => (-1.0, 0.0),
                (false, false) => (-FREE_BOUND, FREE_BOUND),
            });
            self.compute_primals();
            self.dual_iterations(&mut perturbed, run)?;
            self.restore_bounds();
            self.compute_primals();
            perturbed = false;
        }
        self.dual_iterations(&mut perturbed, run)
    }

    /// Flips the boxed variables that are dual infeasible, and returns the largest infeasibility among the rest.
    fn flip_to_dual_feasibility(&mut self) -> f64 {
        self.workspace.work += self.variables.len() as u64 / 2;
        if self.is_dual_feasible() {
            return 0.0;
        }
        let (mut worst, mut farthest) = (0.0f64, 0.0f64);
        for variable in 0..self.variables.len() {
            let breach = self.state.dual_breach(variable);
            if breach <= self.tolerances.dual {
                continue;
            }
            if (self.state.upper[variable] - self.state.lower[variable]).is_finite() {
                let distance = self.flip(variable);
                self.note_move(variable, distance);
                farthest = farthest.max(distance.abs());
            } else {
                worst = worst.max(breach);
            }
        }
        if farthest > 0.0 {
            self.apply_moves();
            self.note_distance(farthest);
        }
        worst
    }

    /// Flips or shifts whatever is dual infeasible.
    fn force_dual_feasibility(&mut self) {
        if self.flip_to_dual_feasibility() > 0.0 {
            for variable in 0..self.variables.len() {
                if self.state.dual_breach(variable) > self.tolerances.dual {
                    let margin = self.state.direction[variable] * self.tolerances.dual * (1.0 + self.random.f64());
                    self.shift_cost(variable, margin);
                }
            }
        }
        self.state.compute_objective();
    }

    /// Moves a boxed variable to its other bound, and returns the distance.
    #[inline]
    pub(super) fn flip(&mut self, variable: usize) -> f64 {
        let (state, old) = (&self.state, self.state.value[variable]);
        self.state.put(variable, if state.place[variable] == Place::Lower { Place::Upper } else { Place::Lower });
        self.state.value[variable] - old
    }

    /// Shifts a cost so that the reduced cost becomes `reduced`.
    fn shift_cost(&mut self, variable: usize, reduced: f64) {
        let state = &mut self.state;
        let shift = reduced - std::mem::replace(&mut state.reduced[variable], reduced);
        if shift.abs() > NEGLIGIBLE_SHIFT {
            state.cost[variable] += shift;
            state.objective += shift * state.value[variable];
            state.flags.costs_differ = true;
        }
    }

    fn refresh_dual(&mut self) {
        self.refresh();
        self.force_dual_feasibility();
    }

    fn dual_iterations(&mut self, perturbed: &mut bool, run: &mut Run) -> Result<PassStatus, Status> {
        let phase_one = self.state.flags.bounds_differ;
        self.force_dual_feasibility();
        let (start, mut next_cutoff_test, mut set_aside) = (self.iterations, self.iterations, false);
        loop {
            if self.state.objective > run.cutoff && !phase_one && self.iterations >= next_cutoff_test {
                if self.proves_cutoff(run.cutoff) {
                    return Ok(PassStatus::Cutoff);
                }
                next_cutoff_test = self.iterations + CUTOFF_PAUSE + (self.iterations - start) / 2;
            }
            let bland = run.needs_bland(self);
            let state = &mut self.state;
            let chosen =
                if bland { state.scores.positive().min_by_key(|&p| state.basic[p]) } else { state.scores.best() };
            let Some(position) = chosen else {
                if self.correct_drift() {
                    self.force_dual_feasibility();
                    continue;
                }
                return Ok(if set_aside && !self.state.is_primal_feasible() {
                    PassStatus::Undecided
                } else {
                    PassStatus::Optimal
                });
            };
            run.check(self, Method::DualSimplex)?;
            if self.refactoring_is_due() {
                self.refresh_dual();
                continue;
            }
            if !*perturbed && (run.is_cold || run.stalled > STALL || self.iterations - start > LONG_RUN) {
                self.perturb_costs(if run.is_cold { COLD_PERTURBATION } else { PERTURBATION });
                *perturbed = true;
            }
            if run.is_warm && self.iterations - start > VERY_LONG_RUN {
                self.perturb_costs(COLD_PERTURBATION);
                run.is_warm = false;
            }

            self.lu.btran_unit(position, &mut self.workspace, &mut self.inverse_row);
            let weight = self.inverse_row.iter().map(|entry| entry.value * entry.value).sum::<f64>().max(LEAST_WEIGHT);
            let basic = &mut self.state.basics[position];
            if weight > WEIGHT_ERROR * std::mem::replace(&mut basic.weight, weight) {
                self.state.scores.set(position, basic.score());
                if !bland && self.state.scores.best() != Some(position) {
                    continue;
                }
            }
            self.price();

            let mut step = self.dual_step(position, PIVOT, bland, run);
            if matches!(step, Step::Endless) {
                let sign =
                    if self.state.basics[position].value > self.state.basics[position].ceiling { 1.0 } else { -1.0 };
                if !phase_one && self.proves_infeasible(sign) {
                    self.breached = vec![Entry::new(self.state.basic[position] as usize, sign)];
                    return Ok(PassStatus::Infeasible);
                }
                if self.is_fresh() {
                    step = self.dual_step(position, LEAST_PIVOT, bland, run);
                }
            }
            if !matches!(step, Step::Taken) {
                run.note_rejected_step(self)?;
                if self.is_fresh() {
                    self.state.scores.set(position, 0.0);
                    set_aside = true;
                } else {
                    self.refresh_dual();
                }
            }
        }
    }

    /// One iteration on the row at `position`, whose pivot row has been computed.
    fn dual_step(&mut self, position: usize, least_pivot: f64, bland: bool, run: &mut Run) -> Step {
        let (leaving, basic) = (self.state.basic[position] as usize, self.state.basics[position]);
        let (sign, side, bound) = match basic.value > basic.ceiling {
            true => (1.0, Place::Upper, self.state.upper[leaving]),
            false => (-1.0, Place::Lower, self.state.lower[leaving]),
        };
        let candidate = Leaving { sign, slope: basic.breach(), least_pivot };
        let answer = if bland { self.dual_bland_test(candidate) } else { self.dual_ratio_test(candidate) };
        let Some(entering) = answer else { return Step::Endless };
        let row_pivot = self.pivot_row.at(entering);
        if row_pivot.abs() < SMALL_PIVOT && self.lu.num_updates() > 0 {
            return Step::Unsafe;
        }

        if self.breakpoints.is_empty() {
            self.solve_columns::<2>(entering)
        } else {
            self.solve_columns::<3>(entering)
        }
        let [pivot, _, flipped] =
            self.column.iter().find(|solved| solved.position == position).map_or([0.0; 3], |solved| solved.lanes);
        if !self.pivots_agree(row_pivot, pivot) {
            return Step::Unsafe;
        }

        if self.state.reduced[entering] * row_pivot * sign < 0.0 {
            self.shift_cost(entering, 0.0);
        }
        let mut gain = 0.0;
        for k in 0..self.breakpoints.len() {
            let variable = self.breakpoints[k].variable;
            let distance = self.flip(variable);
            gain += distance * self.state.reduced[variable];
            self.note_distance(distance);
        }
        let step = (basic.value - flipped - bound) / pivot;
        gain += step * self.state.reduced[entering];
        self.note_distance(step);
        self.state.objective += gain;
        run.note_gain(gain, self.state.objective);

        let (state, inverse) = (&mut self.state, 1.0 / pivot);
        let basics = &mut state.basics[..];
        state.scores.set_many(self.column.iter().map(|solved| {
            let [entry, projection, flipped] = solved.lanes;
            let (other, ratio) = (&mut basics[solved.position], entry * inverse);
            other.value -= step * entry + flipped;
            let weight = other.weight + ratio * (ratio * basic.weight - 2.0 * projection);
            other.weight = if weight > LEAST_WEIGHT { weight } else { LEAST_WEIGHT };
            (solved.position, other.score())
        }));
        self.workspace.work += 4 * self.column.len() as u64;
        state.basics[position].weight = (basic.weight * inverse * inverse).max(LEAST_WEIGHT);
        self.exchange(position, entering, self.state.value[entering] + step, side, pivot);
        self.state.scores.set(position, self.state.basics[position].score());
        Step::Taken
    }

    /// Transforms in one pass the entering column, the row of the inverse for the weights, and the flips.
    fn solve_columns<const N: usize>(&mut self, entering: usize) {
        let (lu, workspace, state) = (&mut self.lu, &mut self.workspace, &self.state);
        lu.load::<N>(0, self.matrix.columns.get(entering), 1.0, workspace);
        lu.load::<N>(1, &self.inverse_row, 1.0, workspace);
        for variable in self.breakpoints.iter().map(|point| point.variable) {
            let distance = state.direction[variable] * (state.upper[variable] - state.lower[variable]);
            lu.load::<N>(N - 1, self.matrix.columns.get(variable), distance, workspace);
        }
        lu.ftran_entering::<N>(workspace, &mut self.column);
    }

    /// Whether the factors and the values are as accurate as they can be made.
    pub(super) fn is_fresh(&self) -> bool {
        self.lu.num_updates() == 0 && self.state.drift < super::tolerance::DRIFT
    }

    /// Whether a pivot, computed once by row and once by column, can be trusted.
    #[inline]
    pub(super) fn pivots_agree(&mut self, by_row: f64, by_column: f64) -> bool {
        let updates = self.lu.num_updates();
        let allowed = if updates == 0 { FRESH_PIVOT_DISAGREEMENT } else { PIVOT_DISAGREEMENT };
        let agree = (by_row - by_column).abs() < allowed * by_column.abs();
        if !agree && updates < EARLY_UPDATES {
            self.tolerances.threshold = (THRESHOLD_RISE.0 * self.tolerances.threshold).min(THRESHOLD_RISE.1);
        }
        agree
    }
}
