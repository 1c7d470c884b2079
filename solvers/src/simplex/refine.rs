//! Iterative refinement of a linear program (Gleixner, Steffy and Wolter).
//!
//! A basis that is optimal within the tolerances can be far from optimal: a cost beside a penalty, or a row under a
//! big-M, lies below them. Its values are computed to the last digit, and whatever they break by more than their noise
//! is magnified in a *correction problem*: the bounds measured from the point, and the reduced costs as costs. Only the
//! basis that solves it is kept.

use orthant_core::solver::{Context, Status};
use orthant_core::tolerance::LAST_DIGIT;

use super::accurate::Accurate;
use super::state::Place;
use super::{Limits, LpStatus, Simplex, Tolerances, Variable};
use crate::linalg::Entry;

/// Correction problems in one refinement. Each gains about seven digits.
const ROUNDS: usize = 8;

/// The least magnification, so that mending one side does not break the other by as much again.
const LEAST_ZOOM: f64 = 1e3;

/// The cap on a correction problem's costs. Those above it only say which variables stay at their bounds.
const LARGEST_COST: f64 = 1e8;

impl Simplex {
    /// Goes on from a solve that ended in `status` until the optimum or the certificate holds to about the last digit.
    /// A cutoff is ignored. The basis is kept if that fails, as `Stopped(Numerical)`.
    pub(crate) fn refine(&mut self, mut status: LpStatus, limits: Limits, context: &Context) -> LpStatus {
        if self.bounds_cross() {
            self.certificate.clear();
            return LpStatus::Infeasible;
        }
        let (last, mut tolerances) = (self.iterations.saturating_add(limits.iterations), Tolerances::USUAL);
        let mut zoom = (LEAST_ZOOM, LEAST_ZOOM);
        for round in 0..ROUNDS {
            self.state.flags.costs_differ = true;
            self.state.flags.unfactored |= round > 0 || self.lu.num_updates() > 0 || self.state.flags.bounds_differ;
            self.bring_up_to_date();
            let mut guess = self.state.value.clone();
            self.state.basic.iter().zip(&self.state.basics).for_each(|(&v, basic)| guess[v as usize] = basic.value);
            let cost: Vec<f64> = self.variables.iter().map(|own| own.cost).collect();
            let (Some(primals), Some(duals)) = (self.accurate_primals(guess), self.accurate_duals(&cost)) else {
                break;
            };
            let (correction, breaches) = self.correction_problem(&primals, &duals);
            self.take_values(&primals, &duals);
            match status {
                _ if breaches == (0.0, 0.0) => return LpStatus::Optimal,
                LpStatus::Stopped(limit) if limit.is_limit() && round > 0 => return status,
                LpStatus::Infeasible if self.refine_farkas() => return status,
                LpStatus::Unbounded if breaches.0 == 0.0 && self.refine_ray() => return status,
                LpStatus::Infeasible | LpStatus::Unbounded => tolerances.cancellation = LAST_DIGIT,
                _ => {}
            }
            let magnify = |zoom: f64, breach: f64| if breach > 0.0 { LEAST_ZOOM.max(1.0 / breach) } else { zoom };
            zoom = (magnify(zoom.0, breaches.0), magnify(zoom.1, breaches.1));
            let magnified = correction.into_iter().map(|own| Variable {
                cost: (own.cost * zoom.1).clamp(-LARGEST_COST, LARGEST_COST),
                lower: own.lower * zoom.0,
                upper: own.upper * zoom.0,
                scale: 1.0,
            });
            let own = (std::mem::replace(&mut self.variables, magnified.collect()), self.tolerances);
            self.set_tolerances(Tolerances { threshold: own.1.threshold, ..tolerances });
            self.state.flags.costs_differ = true;
            let limits = Limits { iterations: last.saturating_sub(self.iterations), ..Limits::NONE };
            status = self.solve_warm(limits, context);
            self.variables = own.0;
            self.set_tolerances(own.1);
        }
        self.state.flags.costs_differ = true;
        self.bring_up_to_date();
        LpStatus::Stopped(Status::Numerical)
    }

    /// The correction problem before it is magnified, with the largest primal and dual breaches beyond the noise.
    fn correction_problem(&self, primals: &Accurate, duals: &Accurate) -> (Vec<Variable>, (f64, f64)) {
        let mut breaches = (0.0f64, 0.0f64);
        let corrected = |(variable, own): (usize, &Variable)| {
            let (value, mut cost) = (primals.values[variable], duals.values[variable]);
            let (mut lower, mut upper) = (own.lower - value, own.upper - value);
            let place = self.state.place[variable];
            let breach = lower.max(-upper);
            if place == Place::Basic && breach > primals.noise[variable] {
                breaches.0 = breaches.0.max(breach);
            } else if breach > 0.0 {
                (lower, upper) = if lower >= upper { (0.0, 0.0) } else { (lower.min(0.0), upper.max(0.0)) };
            }
            let breach = if place == Place::Superbasic { cost.abs() } else { -cost * self.state.direction[variable] };
            if breach > duals.noise[variable] {
                breaches.1 = breaches.1.max(breach);
            } else if breach > 0.0 {
                cost = 0.0;
            }
            Variable { cost, lower, upper, scale: 1.0 }
        };
        (self.variables.iter().enumerate().map(corrected).collect(), breaches)
    }

    fn take_values(&mut self, primals: &Accurate, duals: &Accurate) {
        let state = &mut self.state;
        state.basic.iter().zip(&mut state.basics).for_each(|(&v, basic)| basic.value = primals.values[v as usize]);
        state.reduced.copy_from_slice(&duals.values);
        state.rescore();
        state.compute_objective();
        state.flags.refined = true;
    }

    /// Computes the last run's row multipliers again to the last digit, and says whether they still prove it right.
    fn refine_farkas(&mut self) -> bool {
        let (mut cost, columns) = (vec![0.0; self.variables.len()], self.num_columns());
        self.breached.iter().for_each(|entry| cost[entry.at()] = entry.value);
        let Some(reduced) = self.accurate_duals(&cost) else { return false };
        let weights = reduced.values[columns..].iter().zip(&cost[columns..]).map(|(reduced, cost)| reduced - cost);
        self.inverse_row = weights.enumerate().filter(|entry| entry.1 != 0.0).map(|(i, y)| Entry::new(i, y)).collect();
        self.strictly(|this| this.proves_infeasible(1.0))
    }

    /// The same for the last run's ray.
    fn refine_ray(&mut self) -> bool {
        let mut guess = vec![0.0; self.variables.len()];
        self.certificate.iter().for_each(|step| guess[step.at()] = step.value);
        let Some(ray) = self.accurate_primals(guess) else { return false };
        let open = |&(variable, &step): &(usize, &f64)| {
            let own = self.variables[variable];
            step != 0.0 && (if step > 0.0 { own.upper } else { own.lower }).is_infinite()
        };
        self.certificate = ray.values.iter().enumerate().filter(open).map(|(v, &step)| Entry::new(v, step)).collect();
        self.strictly(|this| this.ray_holds())
    }

    /// A test of a certificate in which only the last digit may cancel.
    fn strictly(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let usual = self.tolerances;
        self.tolerances = Tolerances { primal: 0.0, cancellation: LAST_DIGIT, ..usual };
        let holds = test(self);
        self.tolerances = usual;
        holds
    }
}
