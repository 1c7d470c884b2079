//! Decides whether a backend's point is an answer. What is checked is what the user will read: the rounded point.

use std::time::Duration;

use orthant_core::problem::Parts;
use orthant_core::tolerance::{DUALITY_GAP, FEASIBILITY};
use orthant_core::verify::Fault;

use super::{Failure, Job, backend};
use crate::error::{LimitReached, Numerical};
use crate::solver::Outcome;
use crate::{Error, Method, Problem, Status};

/// A point found as time ran out may be repaired for this long past the limit, or for 4% of the limit if that is more.
const GRACE: Duration = Duration::from_millis(80);

impl Job<'_> {
    /// The settled point of an outcome under the given objective, or why there is none.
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
                let allowed = outcome.bound + settings.absolute_gap.max(settings.gap * claimed.abs());
                let worst = if problem.is_continuous() { claimed } else { claimed.max(allowed) };
                let size = problem.cost().iter().zip(point).fold(claimed.abs(), |size, (c, x)| size.max((c * x).abs()));
                Ok(self.settle(problem, point, objective, worst + DUALITY_GAP * size.max(1.0))?)
            }
            (limit, Some(point), _) if limit.is_limit() => Ok(self.settle(problem, point, objective, f64::INFINITY)?),
            (limit, ..) if limit.is_limit() => {
                Err(LimitReached::new(*limit, problem.sense().sign() * outcome.bound).into())
            }
            _ => Err(Numerical::new("the solver lost accuracy; rescale very large or small coefficients").into()),
        }
    }

    /// Settles and checks a point whose minimised objective must not exceed `worst`. If rounding spoils it, the
    /// continuous variables are solved for again.
    pub(super) fn settle(
        &self,
        problem: &Problem,
        point: &[f64],
        objective: usize,
        worst: f64,
    ) -> Result<Vec<f64>, Error> {
        let model = self.namer.model;
        let checked = |point: &[f64]| {
            let x = model.settle(point);
            model.check(&x).map_err(|origin| format!("`{}` does not hold", self.namer.origin(origin)))?;
            let as_claimed = model.objective_at(objective, &x) <= worst;
            if as_claimed { Ok(x) } else { Err("the objective is worse than the solver found it to be".to_owned()) }
        };
        let repaired = |cause| self.repair(problem, point).map_or(Err(cause), |point| checked(&point));
        checked(point).or_else(repaired).map_err(|cause| Numerical::new(cause).into())
    }

    /// The best point with the same whole values, and zeros where logic has them.
    fn repair(&self, problem: &Problem, point: &[f64]) -> Option<Vec<f64>> {
        if problem.is_continuous() {
            return None;
        }
        let mut parts = Parts::of(problem);
        let (mut lower, mut upper) = (problem.lower().to_vec(), problem.upper().to_vec());
        let members = problem.logic().sos.iter().flat_map(|set| &set.members).map(|&j| j as usize);
        let zeros = members.filter(|&j| point[j].abs() <= FEASIBILITY);
        for j in (0..point.len()).filter(|&j| problem.integer()[j]).chain(zeros) {
            (lower[j], upper[j]) = (point[j].round(), point[j].round());
        }
        (parts.lower, parts.upper) = (lower.into(), upper.into());
        if !problem.logic().binds() {
            (parts.integer, parts.logic) = (vec![false; point.len()].into(), Default::default());
        }
        let context = self.context.quiet(|settings| {
            settings.method = Method::Auto;
            settings.time_limit = settings.time_limit.map(|limit| limit.saturating_add(GRACE.max(limit / 25)));
        });
        let repaired = backend::verified(self.solver, &parts.into_problem(), &context, &mut None);
        repaired.ok()?.point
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
