//! Decides whether a backend's point is an answer. What is checked is what the user will read: the rounded point.

use std::time::Duration;

use orthant_core::repair::{fix_choices, round};
use orthant_core::tolerance::DUALITY_GAP;
use orthant_core::verify::Fault;
use orthant_core::written::Origin;

use super::scale::Scale;
use super::{Failure, Job, backend};
use crate::error::{LimitReached, Numerical};
use crate::solver::Outcome;
use crate::{Builtin, Error, Method, Problem, Status};

/// A point found as time ran out may be polished for this long past the limit, or for 4% of the limit if that is more.
const GRACE: Duration = Duration::from_millis(80);

impl Job<'_> {
    /// The model's own columns as a user sees them at a backend's point.
    pub(super) fn shown(&self, point: &[f64]) -> Vec<f64> {
        self.state.view.shown(self.namer.model, point)
    }

    /// Checks a point that is to be shown, and says where it fails.
    pub(super) fn check(&self, x: &[f64]) -> Result<(), Origin> {
        self.state.view.check(self.namer.model, x)
    }

    /// The minimised objective at a shown point, at its best within the tolerance of the convex functions.
    pub(super) fn judged(&self, objective: usize, x: &[f64]) -> f64 {
        let model = self.namer.model;
        let x = if self.state.view.relaxed { model.favourable_in_relaxation(x) } else { model.favourable(x) };
        model.objective_at(objective, &x)
    }

    /// The accepted point of an outcome under the given objective, or why there is none.
    pub(super) fn point(
        &self,
        problem: &Problem,
        outcome: &Outcome,
        objective: usize,
    ) -> Result<Vec<f64>, Box<Failure>> {
        let Outcome { status, point, ray, .. } = outcome;
        match (status, point, ray) {
            (Status::Infeasible, ..) => Err(self.lowered.infeasible(self.namer, outcome.farkas.clone()).into()),
            (Status::Unbounded, Some(point), Some(ray)) => {
                let error = self.lowered.unbounded(self.namer, ray);
                let ray = (outcome.method != Method::BranchAndBound).then(|| (point.clone(), ray.clone()));
                Err(Box::new(Failure { error, ray }))
            }
            (Status::Optimal, Some(point), _) => {
                let (settings, claimed) = (self.context.settings(), problem.objective_at(point));
                let allowed =
                    outcome.bound + settings.absolute_gap.max(settings.gap * (claimed - problem.offset()).abs());
                let worst = if problem.is_discrete() { claimed.max(allowed) } else { claimed };
                Ok(self.accept(
                    problem,
                    point,
                    objective,
                    worst + Scale::of_objective(problem, point).error(DUALITY_GAP),
                )?)
            }
            (limit, Some(point), _) if limit.is_limit() => Ok(self.accept(problem, point, objective, f64::INFINITY)?),
            (limit, ..) if limit.is_limit() => {
                Err(LimitReached::new(*limit, problem.sense().sign() * outcome.bound).into())
            }
            _ => Err(Numerical::new("the solver lost accuracy; rescale very large or small coefficients").into()),
        }
    }

    /// Rounds and checks a point whose minimised objective must not exceed `worst`. If rounding spoils it, the
    /// continuous variables are solved for again.
    pub(super) fn accept(
        &self,
        problem: &Problem,
        point: &[f64],
        objective: usize,
        worst: f64,
    ) -> Result<Vec<f64>, Error> {
        let checked = |point: &[f64]| {
            let x = self.shown(point);
            self.check(&x).map_err(|origin| format!("`{}` does not hold", self.namer.origin(origin)))?;
            let as_claimed = self.judged(objective, &x) <= worst;
            if as_claimed { Ok(x) } else { Err("the objective is worse than the solver found it to be".to_owned()) }
        };
        let polished = |cause| self.polish(problem, point).map_or(Err(cause), |point| checked(&point));
        checked(point).or_else(polished).map_err(|cause| Numerical::new(cause).into())
    }

    /// The best point with the same whole values, and zeros where logic has them.
    fn polish(&self, problem: &Problem, point: &[f64]) -> Option<Vec<f64>> {
        if !problem.is_discrete() {
            return None;
        }
        let mut rounded = point.to_vec();
        round(problem, &mut rounded);
        let context = self.context.quiet(|settings| {
            settings.method = Method::Auto;
            settings.time_limit = settings.time_limit.map(|limit| limit.saturating_add(GRACE.max(limit / 25)));
        });
        let polished = backend::verified(
            self.outside.unwrap_or(&Builtin),
            &fix_choices(problem, &rounded, &[]),
            &context,
            &mut None,
        );
        polished.ok()?.point
    }

    /// The error for an answer that failed verification.
    pub(super) fn faulty(&self, fault: &Fault) -> Error {
        let (model, problem) = (self.namer.model, self.lowered.problem());
        let origin = match *fault {
            Fault::Row(row, _) | Fault::RowDual(row, _) if row < problem.num_rows() => {
                Some(self.lowered.row_origin(model, row))
            }
            Fault::Bound(column, _) | Fault::Fractional(column, _) | Fault::ReducedCost(column, _)
                if column < problem.num_columns() =>
            {
                Some(self.lowered.column_origin(model, column))
            }
            _ => None,
        };
        let place = origin.map(|origin| format!(", in `{}`", self.namer.origin(origin))).unwrap_or_default();
        Numerical::new(format!("{fault}{place}")).into()
    }
}
