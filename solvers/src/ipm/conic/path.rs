//! The main loop: it steps until an iterate gives a checked optimum or certificate, or progress stops.

use orthant_core::solver::{Context, Method, Progress, Status};
use orthant_core::verify;

use super::Precision;
use super::cones::Scaling;
use super::factor::Factor;
use super::form::Form;
use super::kkt::Kkt;
use super::step::{Iterate, Residuals, Stepper};
use super::system::System;
use crate::ipm::tolerance::{OPTIMAL, OPTIMAL_AT_STALL};
use crate::ipm::vector::{dot, largest};

/// The error that [`Precision::Fine`] aims at, and the work of a factorisation up to which it does.
const FINE: (f64, f64) = (1e-12, 1e5);
/// The error below which an iterate is kept, in case none better passes the checks.
const CANDIDATE: f64 = 10.0 * OPTIMAL_AT_STALL;
/// How many such iterates are kept.
const CANDIDATES: usize = 6;
/// How nearly a certificate's equations must hold before it is worth checking.
const PROMISING: f64 = 1e-6;
/// The iterations without progress that are allowed far from the optimum, and near it.
const PATIENCE: (usize, usize) = (10, 3);
/// A measure makes progress when it falls below this share of its least so far.
const PROGRESS: f64 = 0.9;
/// The share of the first gap below which its fall no longer counts as progress.
const EXHAUSTED: f64 = 1e-30;
const MOST_ITERATIONS: usize = 300;
/// The factor by which the regularisation rises when a step fails, and the most that it rises in all.
const CAUTION: (f64, f64) = (30.0, 1e3);
/// A step has failed if its factor lost pivots and a solve missed its allowance by this factor.
const REJECTED: f64 = 10.0;

/// How a path ends. Everything is in the terms of the problem, and has passed its check.
pub(super) enum End {
    Optimal {
        point: Vec<f64>,
        duals: Vec<f64>,
    },
    Infeasible(Option<Vec<f64>>),
    /// The problem is unbounded if it is feasible.
    Ray(Vec<f64>),
    /// No more progress: the best feasible point, if any.
    Stalled(Option<Vec<f64>>),
    /// A limit or a cancellation.
    Stopped(Status),
}

pub(super) struct Path<'a> {
    pub system: &'a System<'a>,
    pub form: &'a Form,
    pub precision: Precision,
    pub context: &'a Context,
}

impl Path<'_> {
    pub fn follow(&self, iterations: &mut u64) -> End {
        let Self { form, context, .. } = *self;
        let failed = || context.stop().map_or(End::Stalled(None), End::Stopped);
        let scaling = Scaling::new(form);
        let Some(factor) = Factor::new(form, &scaling, context) else { return failed() };
        let ordering = &factor.ordering;
        context.log(format_args!(
            "interior point: {} columns and {} cones; the factor has {} rows, {} entries, {:.1e} multiplications",
            form.c.len(),
            form.cones.len(),
            ordering.position.len(),
            ordering.entries,
            ordering.products
        ));
        let goal = if self.precision == Precision::Fine && ordering.factor_work() <= FINE.1 { FINE.0 } else { OPTIMAL };
        let mut stepper = Stepper::new(form, scaling, Kkt::new(form, factor, context));
        let Some(mut at) = stepper.start() else { return failed() };
        let (mut residuals, mut candidates) = (Residuals::new(form), Vec::<(f64, Iterate)>::new());
        let first_gap = dot(&at.s, &at.z) + at.tau * at.kappa;
        let (mut least, mut idle, mut caution) = ([f64::INFINITY; 2], 0, 1.0);
        for _ in 0..MOST_ITERATIONS {
            residuals.update(form, &at);
            let (objective, error) = self.measure(&at, &residuals);
            if error <= goal {
                if let end @ End::Optimal { .. } = self.judge(&at) {
                    return end;
                }
            } else if error <= CANDIDATE {
                candidates.insert(candidates.partition_point(|other| other.0 < error), (error, at.clone()));
                candidates.truncate(CANDIDATES);
            } else if let Some(end) = self.certificate(&at, &residuals) {
                return end;
            }
            let gap = (dot(&at.s, &at.z) + at.tau * at.kappa) / first_gap;
            let is_near = least[0] <= OPTIMAL_AT_STALL;
            idle += 1;
            for (least, measure) in least.iter_mut().zip([error, if is_near { 1.0 } else { gap.max(EXHAUSTED) }]) {
                if measure < PROGRESS * *least {
                    (*least, idle) = (measure, 0);
                }
            }
            if idle >= if is_near { PATIENCE.1 } else { PATIENCE.0 } {
                break;
            }
            let limited = (*iterations >= context.settings().iteration_limit).then_some(Status::IterationLimit);
            if let Some(status) = context.stop().or(limited) {
                return End::Stopped(status);
            }
            context.report(|| {
                let mut progress = Progress::new(Method::InteriorPoint, *iterations);
                progress.objective = Some(objective);
                progress
            });
            *iterations += 1;
            let length = stepper.advance(&mut at, &residuals, caution);
            if length.is_none() || stepper.kkt.lost > 0 && stepper.kkt.shortfall > REJECTED {
                caution = (caution * CAUTION.0).min(CAUTION.1);
            }
        }
        let mut feasible = None;
        for (_, candidate) in &candidates {
            match self.judge(candidate) {
                End::Stalled(point) => feasible = feasible.or(point),
                end => return end,
            }
        }
        context.stop().map_or(End::Stalled(feasible), End::Stopped)
    }

    fn has_objective(&self) -> bool {
        self.system.problem.hessian().is_some() || self.system.problem.cost().iter().any(|&cost| cost != 0.0)
    }

    /// The objective at an iterate, and the largest of its relative errors: in the two equations, and in the objective
    /// through the gap and through each residual.
    fn measure(&self, at: &Iterate, residuals: &Residuals) -> (f64, f64) {
        let (form, problem, square) = (self.form, self.system.problem, at.tau * at.tau);
        let scaled = dot(&form.c, &at.x) / at.tau + 0.5 * dot(&at.x, &residuals.curved) / square;
        let objective = form.unit * scaled + self.system.offset;
        let primal = largest(&residuals.primal) / (at.tau + largest(&at.x));
        if !self.has_objective() {
            return (objective, largest(&residuals.primal) / at.tau);
        }
        let dual = largest(&residuals.dual) / (at.tau + largest(&at.z));
        let gap = dot(&at.s, &at.z).max(dot(&at.x, &residuals.dual).abs()).max(dot(&at.z, &residuals.primal).abs());
        let least = if problem.hessian().is_some() { 1.0 } else { largest(problem.cost()).min(1.0) };
        let size = objective.abs().min((objective - problem.offset()).abs()).max(least.min(form.unit));
        (objective, (form.unit * gap / (square * size)).max(primal).max(dual))
    }

    /// `x / tau` in the problem's columns; a direction if `weight` is 0.
    fn columns(&self, x: &[f64], tau: f64, weight: f64) -> Vec<f64> {
        let mut point = vec![0.0; self.system.cost.len()];
        self.form.columns.iter().zip(x).for_each(|(&(j, unit), x)| point[j] = unit * x / tau);
        self.system.complete(point, weight)
    }

    /// `z / tau` in the system's lines.
    fn lines(&self, z: &[f64], tau: f64) -> Vec<f64> {
        let mut duals = vec![0.0; self.system.lines.len()];
        self.form.lines.iter().zip(z).for_each(|(&(k, unit), z)| duals[k] = unit * z / tau);
        duals
    }

    /// The optimum if the iterate passes as one, and otherwise its point if that is feasible.
    fn judge(&self, at: &Iterate) -> End {
        let problem = self.system.problem;
        let mut point = self.columns(&at.x, at.tau, 1.0);
        let bounds = problem.lower().iter().zip(problem.upper());
        point.iter_mut().zip(bounds).for_each(|(x, (&lower, &upper))| *x = x.clamp(lower, upper));
        let note = |fault: verify::Fault| self.context.log(format_args!("interior point: not yet optimal, as {fault}"));
        if verify::point(problem, &point).map_err(note).is_err() {
            return End::Stalled(None);
        }
        let duals = match self.has_objective() {
            true => self.system.duals(self.lines(&at.z, at.tau), Some(&point)),
            false => vec![0.0; problem.num_duals()],
        };
        match verify::optimality(problem, &point, &duals).map_err(note) {
            Ok(()) => End::Optimal { point, duals },
            Err(()) => End::Stalled(Some(point)),
        }
    }

    /// A checked proof of infeasibility if `Gᵀz` has all but vanished beside a negative `hᵀz`, or a ray if `Gx + s` and
    /// `Px` have beside a negative `cᵀx`.
    fn certificate(&self, at: &Iterate, residuals: &Residuals) -> Option<End> {
        let (form, problem) = (self.form, self.system.problem);
        let allowed = |gain: f64, entries: &[f64]| PROMISING * gain.min(largest(entries));
        let most = allowed(-dot(&form.h, &at.z), &at.z);
        let mut leftovers = (0..form.c.len()).map(|j| residuals.dual[j] - residuals.curved[j] - at.tau * form.c[j]);
        if most > 0.0
            && leftovers.all(|leftover| leftover.abs() <= most)
            && let Some(farkas) = self.system.refute(self.lines(&at.z, 1.0))
        {
            return Some(End::Infeasible(farkas));
        }
        let most = allowed(-dot(&form.c, &at.x), &at.x);
        let leftovers = residuals.primal.iter().zip(&form.h).map(|(residual, h)| residual + at.tau * h);
        (most > 0.0 && leftovers.chain(residuals.curved.iter().copied()).all(|it| it.abs() <= most)).then_some(())?;
        let mut ray = self.columns(&at.x, 1.0, 0.0);
        for (j, step) in ray.iter_mut().enumerate() {
            if (if *step > 0.0 { problem.upper()[j] } else { problem.lower()[j] }).is_finite() {
                *step = 0.0;
            }
        }
        verify::tidy_ray(problem, ray).map(End::Ray)
    }
}
