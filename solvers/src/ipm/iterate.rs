//! A point of the homogeneous self-dual embedding, and how far it is from solving it:
//!
//! ```text
//! Ax = bτ      Gx − s = hτ      Aᵀy + Gᵀz − Qx = cτ      bᵀy + hᵀz − cᵀx − xᵀQx/τ = κ      s, z, τ, κ ≥ 0
//! ```
//!
//! With `τ` held at 1 and the last equation dropped, these are the problem's own optimality conditions.

use super::standard::Standard;
use super::vector::{add_scaled, dot, larger, largest};

/// An iterate, or a direction from one.
#[derive(Clone)]
pub(super) struct Iterate {
    /// The columns `x`, then the row duals `y`.
    pub xy: Vec<f64>,
    /// The distances to the bounds.
    pub s: Vec<f64>,
    /// The duals of the bounds.
    pub z: Vec<f64>,
    pub tau: f64,
    pub kappa: f64,
    columns: usize,
}

impl Iterate {
    pub fn zero(form: &Standard) -> Self {
        let (columns, bounds) = (form.num_columns(), vec![0.0; form.h.len()]);
        Self { xy: vec![0.0; columns + form.num_rows()], s: bounds.clone(), z: bounds, tau: 0.0, kappa: 0.0, columns }
    }

    pub fn x(&self) -> &[f64] {
        &self.xy[..self.columns]
    }

    pub fn y(&self) -> &[f64] {
        &self.xy[self.columns..]
    }

    /// Moves along `direction`, by one length in `x`, `s` and `τ` and another in the rest.
    pub fn advance(&mut self, direction: &Self, primal: f64, dual: f64) {
        let (x, y) = self.xy.split_at_mut(self.columns);
        add_scaled(x, primal, direction.x());
        add_scaled(y, dual, direction.y());
        add_scaled(&mut self.s, primal, &direction.s);
        add_scaled(&mut self.z, dual, &direction.z);
        self.tau += primal * direction.tau;
        self.kappa += dual * direction.kappa;
    }
}

/// What an iterate leaves of each equation.
pub(super) struct Residuals {
    /// `bτ − Ax`.
    pub rows: Vec<f64>,
    /// `hτ + s − Gx`.
    pub bounds: Vec<f64>,
    /// `cτ + Qx − Aᵀy − Gᵀz`.
    pub columns: Vec<f64>,
    /// `Qx`.
    pub qx: Vec<f64>,
    /// `cᵀx`.
    pub cost: f64,
    /// `xᵀQx / τ`.
    pub curvature: f64,
    /// `bᵀy + hᵀz`.
    pub dual_value: f64,
    /// `sᵀz`.
    pub complementarity: f64,
}

/// Relative distances from optimality of an iterate divided by its `τ`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Errors {
    pub primal: f64,
    pub dual: f64,
    /// A bound on the duality gap in which no part can cancel another.
    pub gap: f64,
    /// The part of `gap` that is complementarity.
    pub products: f64,
    /// The scaled objective, constant included.
    pub objective: f64,
}

impl Errors {
    /// The largest error; infinite if one is not a number.
    pub fn worst(&self) -> f64 {
        if (self.primal + self.dual + self.gap).is_nan() {
            f64::INFINITY
        } else {
            self.primal.max(self.dual).max(self.gap)
        }
    }
}

impl Residuals {
    pub fn new(form: &Standard) -> Self {
        let (rows, bounds, columns) =
            (vec![0.0; form.num_rows()], vec![0.0; form.h.len()], vec![0.0; form.num_columns()]);
        let qx = columns.clone();
        Self { rows, bounds, columns, qx, cost: 0.0, curvature: 0.0, dual_value: 0.0, complementarity: 0.0 }
    }

    pub fn update(&mut self, form: &Standard, at: &Iterate) {
        let (x, y, tau) = (at.x(), at.y(), at.tau);
        if form.is_quadratic {
            self.qx.iter_mut().enumerate().for_each(|(j, entry)| *entry = form.hessian_times(j, x));
            self.curvature = dot(x, &self.qx) / tau;
        }
        self.rows.iter_mut().zip(&form.b).for_each(|(entry, b)| *entry = b * tau);
        for (j, entry) in self.columns.iter_mut().enumerate() {
            let mut sum = form.c[j] * tau + self.qx[j];
            for (i, value) in form.a.column(j) {
                sum -= value * y[i];
                self.rows[i] -= value * x[j];
            }
            *entry = sum;
        }
        form.add_from_bounds(&mut self.columns, -1.0, &at.z);
        for ((entry, h), s) in self.bounds.iter_mut().zip(&form.h).zip(&at.s) {
            *entry = h * tau + s;
        }
        form.add_to_bounds(&mut self.bounds, -1.0, x);
        self.cost = dot(&form.c, x);
        self.dual_value = dot(&form.b, y) + dot(&form.h, &at.z);
        self.complementarity = dot(&at.s, &at.z);
    }

    pub fn errors(&self, form: &Standard, at: &Iterate) -> Errors {
        let tau = at.tau;
        let varying = (self.cost + 0.5 * self.curvature) / tau;
        let objective = varying + form.offset;
        let bounds =
            self.bounds.iter().zip(&form.h).fold(0.0, |worst, (r, h)| larger(worst, r.abs() / (tau + h.abs())));
        let primal = bounds.max(largest(&self.rows) / (tau + largest(at.x())));
        let dual = largest(&self.columns) / (tau + largest(at.y()).max(largest(&at.z)).max(largest(&self.qx)));
        let infeasible = (dot(at.y(), &self.rows) + dot(&at.z, &self.bounds)).abs() + dot(at.x(), &self.columns).abs();
        // A large constant must not excuse a poor point, nor a scaling hide what the check will see.
        let size = objective.abs().min(varying.abs()).max((1.0 / form.scaling.objective).min(1.0));
        let products = self.complementarity / (tau * tau * size);
        Errors { primal, dual, gap: products + infeasible / (tau * tau * size), products, objective }
    }
}

impl Standard {
    /// `bounds += factor · G columns`.
    pub(super) fn add_to_bounds(&self, bounds: &mut [f64], factor: f64, columns: &[f64]) {
        let (lower, upper) = bounds.split_at_mut(self.bounded);
        add_scaled(lower, factor, columns);
        add_scaled(upper, -factor, columns);
    }

    /// `columns += factor · Gᵀ bounds`.
    pub(super) fn add_from_bounds(&self, columns: &mut [f64], factor: f64, bounds: &[f64]) {
        let (lower, upper) = bounds.split_at(self.bounded);
        add_scaled(columns, factor, lower);
        add_scaled(columns, -factor, upper);
    }
}
