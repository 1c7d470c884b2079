//! Follows the central path to an optimum or a certificate.
//!
//! The first attempt holds `τ = 1`, which allows separate primal and dual steps and saves a solve in each iteration.
//! If it stops making progress, a second starts afresh on the homogeneous self-dual embedding, which also converges
//! when there is no optimum. Nothing is called a certificate or an optimum here until it has passed `verify`.

use orthant_core::problem::Problem;
use orthant_core::solver::{Context, Method, Progress, Status};
use orthant_core::verify;

use super::iterate::{Errors, Iterate, Residuals};
use super::kkt::{Kkt, Plan};
use super::newton::Newton;
use super::stall::StallDetector;
use super::standard::Standard;
use super::start::starting_point;
use super::step::Stepper;
use super::vector::dot;
use super::{certificate, tolerance};

/// Iterations without progress that an attempt is allowed.
const STALL_LIMIT: usize = 8;
/// The same for the embedding, after which only the simplex is left.
const EMBEDDED_STALL_LIMIT: usize = 15;
/// The same once an answer that would do is in hand.
const STALL_LIMIT_WITH_ANSWER: usize = 2;
/// What a failed solve multiplies the regularisation by.
const BOOST_STEP: f64 = 100.0;
/// The most by which failed solves multiply the regularisation.
const MOST_BOOST: f64 = 1e4;
/// The simplex method's units of work that take as long as one of a plan's.
pub(super) const SIMPLEX_UNITS: f64 = 0.7;

/// What a solve has taken so far.
#[derive(Default)]
pub(crate) struct Effort {
    pub iterations: u64,
    /// In the simplex method's units.
    pub work: u64,
}

/// A point and row duals of the problem as given.
pub(crate) struct Estimate {
    pub point: Vec<f64>,
    pub duals: Vec<f64>,
}

/// A problem's standard form, and how to factorise its Newton systems.
pub(crate) struct Prepared {
    form: Standard,
    pub(super) plan: Plan,
}

impl Prepared {
    /// `None` if an iteration would take more than `work`, or the solve must stop.
    pub(super) fn within(problem: &Problem, work: f64, context: &Context) -> Option<Self> {
        let form = Standard::new(problem);
        Some(Self { plan: Plan::choose(&form, work, context)?, form })
    }
}

/// What the iterations are for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// An optimum that passes the checks.
    Optimum,
    /// A point near enough to the optimum for crossover.
    Crossover,
    /// Any point that passes the checks.
    Feasibility,
}

/// How the iterations ended.
pub(crate) enum End {
    /// The goal is met.
    Reached(Estimate),
    /// Verified Farkas multipliers.
    Infeasible(Vec<f64>),
    /// A verified ray. Whether there is a feasible point is not known.
    Ray(Vec<f64>),
    /// No more progress: the best iterate, if any came near an optimum.
    Stalled(Option<Estimate>),
    /// A limit or a cancellation.
    Stopped(Status),
}

/// Iterates on the rows, bounds and objective of `problem`, whose bounds must not cross, counting in `effort`.
pub(crate) fn follow(
    problem: &Problem,
    prepared: Option<Prepared>,
    goal: Goal,
    effort: &mut Effort,
    context: &Context,
) -> End {
    if let Some(status) = context.stop() {
        return End::Stopped(status);
    }
    let failed = |cause: &str| {
        context.stop().map(End::Stopped).unwrap_or_else(|| {
            context.log(format_args!("interior point: {cause}"));
            End::Stalled(None)
        })
    };
    let too_large = || failed("the factor does not fit in memory");
    let Some(Prepared { form, plan }) = prepared.or_else(|| Prepared::within(problem, f64::INFINITY, context)) else {
        return too_large();
    };
    let Some(mut kkt) = Kkt::new(&form, &plan, context) else { return too_large() };
    context.log(format_args!(
        "interior point: {} rows and {} of {} columns in the factor, {} entries, {:.1e} multiplications",
        form.num_rows(),
        plan.kept.len(),
        form.num_columns(),
        plan.ordering.entries,
        plan.ordering.products,
    ));
    let Some(start) = starting_point(&form, &mut kkt) else {
        return failed("the first factorisation failed");
    };
    let stepper = Stepper::new(&form, &plan, Newton::new(&form, kkt));
    let iteration_work = (SIMPLEX_UNITS * plan.work()) as u64;
    drop(plan);
    let mut path =
        Path { problem, form: &form, goal, context, stepper, effort, iteration_work, best: None, passed: None };
    let end = path.attempt(start.clone(), false).or_else(|| {
        context.log(format_args!("interior point: no progress; turning to the self-dual embedding"));
        path.attempt(start, true)
    });
    context.log(format_args!("interior point: {} iterations", path.effort.iterations));
    end.unwrap_or_else(|| End::Stalled(path.best.take().map(|(_, best)| path.estimate(&best))))
}

/// The state that the attempts share.
struct Path<'a> {
    problem: &'a Problem,
    form: &'a Standard,
    goal: Goal,
    context: &'a Context,
    stepper: Stepper<'a>,
    effort: &'a mut Effort,
    iteration_work: u64,
    /// The iterate of least error, with that error.
    best: Option<(f64, Iterate)>,
    /// The estimate of least error that would do if no better comes, with that error.
    passed: Option<(f64, Estimate)>,
}

impl Path<'_> {
    /// Iterates from `at` to an end, or to `None` when progress stops short of one.
    fn attempt(&mut self, mut at: Iterate, embedded: bool) -> Option<End> {
        let mut residuals = Residuals::new(self.form);
        if embedded {
            at.kappa = if at.s.is_empty() { 1.0 } else { dot(&at.s, &at.z) / at.s.len() as f64 };
        }
        let mut stall = StallDetector::default();
        let mut boost = 1.0;
        loop {
            residuals.update(self.form, &at);
            let errors = residuals.errors(self.form, &at);
            if let Some(end) = self.conclude(&at, &residuals, errors) {
                return Some(end);
            }
            let limit = match self.passed {
                Some(_) => STALL_LIMIT_WITH_ANSWER,
                None if embedded => EMBEDDED_STALL_LIMIT,
                None => STALL_LIMIT,
            };
            if stall.idle(&at, &residuals, errors) >= limit {
                break;
            }
            let limited = self.effort.iterations >= self.context.settings().iteration_limit;
            if let Some(status) = self.context.stop().or(limited.then_some(Status::IterationLimit)) {
                return Some(End::Stopped(status));
            }
            self.context.report(|| {
                let mut progress = Progress::new(Method::InteriorPoint, self.effort.iterations);
                progress.objective = Some(errors.objective * self.form.scaling.objective);
                progress
            });
            self.effort.iterations += 1;
            self.effort.work += self.iteration_work;
            let lengths = self.stepper.propose(&at, &residuals, embedded, boost);
            let accurate = self.stepper.newton.kkt.shortfall < tolerance::REJECTED;
            match lengths {
                Some(lengths) if accurate || boost >= MOST_BOOST => self.stepper.take(&mut at, lengths),
                None if boost >= MOST_BOOST => break,
                _ => boost *= BOOST_STEP,
            }
        }
        self.passed.take().map(|(_, estimate)| End::Reached(estimate))
    }

    /// The end, if `at` is one. Otherwise remembers it if it is the best so far.
    fn conclude(&mut self, at: &Iterate, residuals: &Residuals, errors: Errors) -> Option<End> {
        let error = if self.goal == Goal::Feasibility { errors.primal } else { errors.worst() };
        if error < self.best.as_ref().map_or(tolerance::INFORMATIVE, |best| best.0) {
            self.best = Some((error, at.clone()));
        }
        let (enough, tolerable) = match self.goal {
            Goal::Crossover => (tolerance::crossover(self.form.num_rows()), tolerance::CROSSOVER_AT_STALL),
            Goal::Optimum | Goal::Feasibility => (tolerance::OPTIMAL, tolerance::OPTIMAL_AT_STALL),
        };
        if error <= enough || error < self.passed.as_ref().map_or(tolerable, |passed| passed.0) {
            let estimate = self.estimate(at);
            let Estimate { point, duals } = &estimate;
            let passes = self.goal == Goal::Crossover
                || verify::point(self.problem, point).is_ok()
                    && (self.goal == Goal::Feasibility || verify::optimality(self.problem, point, duals).is_ok());
            if passes && error <= enough {
                return Some(End::Reached(estimate));
            }
            if passes {
                self.passed = Some((error, estimate));
            }
        }
        certificate::farkas(self.problem, self.form, at, residuals)
            .map(End::Infeasible)
            .or_else(|| certificate::ray(self.problem, self.form, at, residuals).map(End::Ray))
    }

    fn estimate(&self, at: &Iterate) -> Estimate {
        Estimate {
            point: self.form.original_point(self.problem, at.x(), at.tau),
            duals: self.form.original_duals(self.problem, at.y(), at.tau),
        }
    }
}
