//! A solve: bringing the iterate up to date, then alternating the two methods until no shift is left to undo.

use orthant_core::solver::{Context, Method, Progress, Status};

use super::state::Place;
use super::tolerance::PROGRESS;
use super::{Limits, LpStatus, Simplex};

/// Each change of method only undoes tiny shifts, so needing more than this means that rounding has taken over.
const MOST_ROUNDS: usize = 20;

/// The work between looks at the clock: well under a millisecond.
const CLOCK_WORK: u64 = 200_000;

/// A watch is asked again when the work has grown by one part in this many.
const WATCH_ONE_IN: u64 = 4;

/// A solve may take this many steps, and this many more for each variable.
const MOST_STEPS: (u64, u64) = (100_000, 1000);

/// The steps that may be rejected, beyond one for each row.
const MOST_REJECTED: usize = 1000;

/// What is added to the number of rows in measuring a stall.
const LEAST_STALL: usize = 500;

/// How far a solve has come, for one who may know a faster method.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "ipm"), expect(dead_code, reason = "only the interior point takes over a slow run"))]
pub(crate) struct Pace {
    pub work: u64,
    pub pivots: u64,
    /// The variables that the method at work could choose for its next step.
    pub candidates: usize,
}

/// Is shown the pace each time the work has grown by a share, and says whether to go on.
pub(crate) type Watch<'a> = &'a mut dyn FnMut(Pace) -> bool;

/// The limits and stall counts of one solve.
pub(super) struct Run<'a> {
    context: &'a Context,
    last_iteration: u64,
    next_clock_check: u64,
    watch: Option<Watch<'a>>,
    next_watch: u64,
    /// The cutoff on the scaled objective.
    pub cutoff: f64,
    /// Whether this is the first turn of the first solve, and so likely to be long.
    pub is_cold: bool,
    /// Whether this is the first turn of a later dual solve.
    pub is_warm: bool,
    /// Degenerate steps in a row.
    pub stalled: usize,
    /// Steps given up for numerical reasons.
    rejected_steps: usize,
    /// Steps after which the solve is taken to be cycling through rounding.
    steps_left: u64,
}

impl<'a> Run<'a> {
    pub(super) fn new(simplex: &Simplex, limits: Limits, context: &'a Context) -> Self {
        Self {
            context,
            last_iteration: simplex.iterations.saturating_add(limits.iterations),
            next_clock_check: simplex.work() + CLOCK_WORK,
            watch: None,
            next_watch: 0,
            cutoff: (limits.cutoff - simplex.offset) / simplex.cost_scale,
            is_cold: false,
            is_warm: false,
            stalled: 0,
            rejected_steps: 0,
            steps_left: MOST_STEPS.0 + MOST_STEPS.1 * simplex.variables.len() as u64,
        }
    }

    /// Fails if the solve must stop before its next step.
    #[inline]
    pub(super) fn check(&mut self, simplex: &Simplex, method: Method) -> Result<(), Status> {
        if simplex.iterations >= self.last_iteration {
            return Err(Status::IterationLimit);
        }
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Status::Numerical)?;
        if simplex.work() >= self.next_clock_check {
            self.next_clock_check = simplex.work() + CLOCK_WORK;
            self.context.report(|| {
                let mut progress = Progress::new(method, simplex.iterations);
                progress.objective = Some(simplex.objective());
                progress
            });
            if let Some(watch) = self.watch.as_mut().filter(|_| simplex.work() >= self.next_watch) {
                self.next_watch = simplex.work() + simplex.work() / WATCH_ONE_IN;
                let candidates = match method {
                    Method::PrimalSimplex => simplex.edges.num_candidates(),
                    _ => simplex.state.scores.positive().count(),
                };
                if !watch(Pace { work: simplex.work(), pivots: simplex.iterations, candidates }) {
                    return Err(Status::IterationLimit);
                }
            }
            return self.context.stop().map_or(Ok(()), Err);
        }
        Ok(())
    }

    /// Counts a step that changed `objective` by `gain`.
    #[inline]
    pub(super) fn note_gain(&mut self, gain: f64, objective: f64) {
        self.stalled = if gain > PROGRESS * objective.abs() { 0 } else { self.stalled + 1 };
    }

    /// Counts a step given up for numerical reasons, and fails when they have become the rule.
    pub(super) fn note_rejected_step(&mut self, simplex: &Simplex) -> Result<(), Status> {
        self.rejected_steps += 1;
        if self.rejected_steps > MOST_REJECTED + simplex.num_rows() { Err(Status::Numerical) } else { Ok(()) }
    }

    /// Whether perturbation has failed to end a stall, so that Bland's rule, which cannot cycle, must.
    #[inline]
    pub(super) fn needs_bland(&self, simplex: &Simplex) -> bool {
        self.stalled >= simplex.tolerances.stall_limit * (LEAST_STALL + simplex.num_rows())
    }
}

/// How one method's turn ended, for the working costs and bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PassStatus {
    Optimal,
    /// Proven for the problem's own bounds.
    Infeasible,
    /// A ray was found.
    Unbounded,
    Cutoff,
    /// This method cannot decide; the other should try.
    Undecided,
}

impl Simplex {
    /// Solves from the current basis with the dual simplex, finishing with the primal where needed.
    pub(crate) fn solve_dual(&mut self, limits: Limits, context: &Context) -> LpStatus {
        self.solve(Method::DualSimplex, limits, context)
    }

    /// Solves from the current basis with the primal simplex.
    pub(crate) fn solve_primal(&mut self, limits: Limits, context: &Context) -> LpStatus {
        self.solve(Method::PrimalSimplex, limits, context)
    }

    /// Solves from a basis that is near the optimum, with whichever method it is nearer to being feasible for.
    pub(crate) fn solve_warm(&mut self, limits: Limits, context: &Context) -> LpStatus {
        self.solve(Method::Auto, limits, context)
    }

    /// Sharpens an optimal point by one step of iterative refinement in working precision.
    pub(crate) fn polish(&mut self) {
        if !self.state.flags.refined {
            self.refine_primals();
            self.state.compute_objective();
        }
    }

    fn solve(&mut self, first: Method, limits: Limits, context: &Context) -> LpStatus {
        self.solve_watched(first, limits, None, context)
    }

    /// Solves by the `first` method, or as [`solve_warm`](Self::solve_warm) does if that is `Auto`. If `watch` says so,
    /// it stops as at an iteration limit.
    pub(crate) fn solve_watched<'a>(
        &mut self,
        first: Method,
        limits: Limits,
        watch: Option<Watch<'a>>,
        context: &'a Context,
    ) -> LpStatus {
        self.state.flags.refined = false;
        if self.bounds_cross() {
            self.certificate.clear();
            return LpStatus::Infeasible;
        }
        self.bring_up_to_date();
        let status = self.alternate(first, &mut Run { watch, ..Run::new(self, limits, context) });
        if self.state.flags.bounds_differ {
            self.restore_bounds();
            self.compute_primals();
        }
        match status {
            Ok(LpStatus::Optimal) if !self.state.objective.is_finite() => LpStatus::Stopped(Status::Numerical),
            status => status.unwrap_or_else(LpStatus::Stopped),
        }
    }

    pub(super) fn bounds_cross(&self) -> bool {
        let crosses = |variable: usize| {
            let own = self.variables[variable];
            own.lower > own.upper + self.tolerances.primal_for(own.scale)
                || own.lower == f64::INFINITY
                || own.upper == f64::NEG_INFINITY
        };
        if self.state.flags.bounds_differ {
            (0..self.variables.len()).any(crosses)
        } else {
            self.state.rebounded.iter().any(|&variable| crosses(variable as usize))
        }
    }

    /// Takes in the edits since the last solve, as cheaply as they allow.
    pub(super) fn bring_up_to_date(&mut self) {
        let flags = self.state.flags;
        if flags.costs_differ {
            self.restore_costs();
        }
        if flags.unfactored {
            self.restore_bounds();
            return self.refresh();
        }
        if flags.costs_differ {
            self.compute_duals();
        }
        let mut rebounded = std::mem::take(&mut self.state.rebounded);
        let mut farthest: f64 = 0.0;
        for variable in rebounded.drain(..).map(|variable| variable as usize) {
            let own = self.variables[variable];
            (self.state.lower[variable], self.state.upper[variable]) = (own.lower, own.upper);
            if self.state.place[variable] == Place::Basic {
                let position = self.state.position[variable] as usize;
                self.widen(position);
                self.state.scores.set(position, self.state.basics[position].score());
            } else {
                let distance = self.refit_nonbasic(variable);
                self.note_move(variable, distance);
                farthest = farthest.max(distance.abs());
            }
        }
        self.state.rebounded = rebounded;
        if farthest > 0.0 {
            self.apply_moves();
            self.note_distance(farthest);
        }
    }

    fn alternate(&mut self, first: Method, run: &mut Run) -> Result<LpStatus, Status> {
        let mut dual = match first {
            Method::Auto => !self.state.is_primal_feasible(),
            _ => first == Method::DualSimplex,
        };
        for round in 0..MOST_ROUNDS {
            (run.stalled, run.is_cold) = (0, round == 0 && first == Method::DualSimplex && self.iterations == 0);
            run.is_warm = round == 0 && first == Method::DualSimplex && !run.is_cold;
            let verdict = if dual {
                self.run_dual(round == 0 && first == Method::DualSimplex, run)?
            } else {
                self.run_primal(run)?
            };
            match verdict {
                PassStatus::Infeasible => return Ok(LpStatus::Infeasible),
                PassStatus::Cutoff => return Ok(LpStatus::Cutoff),
                _ => self.undo_shifts(),
            }
            let feasible = self.state.is_primal_feasible();
            match verdict {
                PassStatus::Optimal if feasible && self.is_dual_feasible() => {
                    self.state.compute_objective();
                    return Ok(LpStatus::Optimal);
                }
                PassStatus::Unbounded if feasible => return Ok(LpStatus::Unbounded),
                _ => dual = !dual,
            }
        }
        Err(Status::Numerical)
    }

    /// Returns to the problem's own costs and bounds.
    pub(super) fn undo_shifts(&mut self) {
        if self.state.flags.costs_differ {
            self.restore_costs();
            self.compute_duals();
        }
        if self.state.flags.bounds_differ {
            self.restore_bounds();
            self.compute_primals();
        }
    }

    pub(super) fn is_dual_feasible(&self) -> bool {
        let (state, tolerance) = (&self.state, self.tolerances.dual);
        if state.num_superbasic > 0 {
            return (0..self.variables.len()).all(|variable| state.dual_breach(variable) <= tolerance);
        }
        // No early exit, so that it vectorises.
        state
            .reduced
            .iter()
            .zip(&state.direction)
            .fold(true, |all, (reduced, direction)| all & (reduced * direction >= -tolerance))
    }
}
