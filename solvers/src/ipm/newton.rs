//! Newton directions from one iterate, all from one factorisation.
//!
//! A direction removes a chosen share of every residual and changes each product `sₖzₖ` by a chosen amount. In the
//! embedding it is the direction with `τ` fixed plus a multiple of a second one. That one is written as the iterate
//! itself plus a Newton direction, which keeps the huge weights of active bounds out of its right side.

use super::iterate::{Iterate, Residuals};
use super::kkt::{Accuracy, Kkt, Regularisation};
use super::standard::Standard;
use super::tolerance;
use super::vector::{LANES, dot, norm, steepest_fall, steepest_falls};

/// What a direction is to do.
pub(super) struct Aim {
    /// The share of the residuals that a full step removes.
    pub share: f64,
    /// The first-order change in each `sₖzₖ`.
    pub products: Vec<f64>,
    /// The first-order change in `τκ`.
    pub tau_kappa: f64,
}

/// Lengths along a direction's primal and dual parts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    pub primal: f64,
    pub dual: f64,
}

pub(super) struct Newton<'a> {
    form: &'a Standard,
    pub kkt: Kkt<'a>,
    inverse_s: Vec<f64>,
    inverse_z: Vec<f64>,
    right: Vec<f64>,
    accuracy: Accuracy,
    /// In the embedding: the direction that raises `τ` by 1, and its coefficient in the gap equation.
    along_tau: Option<(Iterate, f64)>,
}

impl<'a> Newton<'a> {
    pub fn new(form: &'a Standard, kkt: Kkt<'a>) -> Self {
        let (bounds, right) = (vec![0.0; form.h.len()], vec![0.0; form.num_columns() + form.num_rows()]);
        let accuracy = Accuracy { dual: 1.0, primal: 1.0 };
        Self { form, kkt, inverse_s: bounds.clone(), inverse_z: bounds, right, accuracy, along_tau: None }
    }

    /// Factorises at `at`, with the regularisation multiplied by `boost`. False if that fails.
    pub fn prepare(&mut self, at: &Iterate, residuals: &Residuals, boost: f64) -> bool {
        let form = self.form;
        self.inverse_s.iter_mut().zip(&at.s).for_each(|(inverse, s)| *inverse = 1.0 / s);
        self.inverse_z.iter_mut().zip(&at.z).for_each(|(inverse, z)| *inverse = 1.0 / z);
        let barrier = &mut self.right[..form.num_columns()];
        barrier.fill(0.0);
        for span in [0..form.bounded, form.bounded..form.h.len()] {
            let weights = at.z[span.clone()].iter().zip(&self.inverse_s[span]);
            barrier.iter_mut().zip(weights).for_each(|(entry, (z, inverse))| *entry += z * inverse);
        }

        // An error in one block harms the gap in proportion to the other block's variables.
        let floor = at.tau * (form.num_columns() as f64).sqrt();
        let (primal, dual) = (floor + norm(at.x()), floor + norm(at.y()) + norm(&residuals.qx));
        let allowed = |residual: &[f64], own: f64, other: f64| {
            let harmless =
                (tolerance::GAP_SHARE * residuals.complementarity / other).min(tolerance::LOOSEST_SOLVE * own);
            (tolerance::INEXACTNESS * norm(residual)).max(harmless).max(tolerance::TIGHTEST_SOLVE * own)
        };
        self.accuracy = Accuracy {
            dual: allowed(&residuals.columns, dual, primal),
            primal: allowed(&residuals.rows, primal, dual),
        };
        let regularisation = Regularisation {
            bounded: boost * tolerance::BOUNDED_REGULARISATION * dual / primal,
            free: boost * tolerance::FREE_REGULARISATION * dual / primal,
            rows: boost * tolerance::ROW_REGULARISATION * primal / dual,
            curvature: boost * tolerance::CURVATURE_INFLATION,
            inflation: boost * tolerance::ROW_INFLATION,
        };
        self.along_tau = None;
        self.kkt.factor(barrier, regularisation)
    }

    /// Lets `τ` and `κ` move in the directions from this factorisation.
    pub fn embed(&mut self, at: &Iterate, residuals: &Residuals) {
        let products = at.s.iter().zip(&at.z).map(|(s, z)| -2.0 * s * z).collect();
        let mut along = Iterate::zero(self.form);
        self.direction(at, residuals, &Aim { share: 1.0, products, tau_kappa: 0.0 }, &mut along);
        let coefficient =
            (gap_residual(at, residuals) - 2.0 * at.kappa + self.gap_change(at, residuals, &along)) / at.tau;
        let mut sum = Iterate::zero(self.form);
        sum.advance(at, 1.0 / at.tau, 1.0 / at.tau);
        sum.advance(&along, 1.0 / at.tau, 1.0 / at.tau);
        sum.kappa = -at.kappa / at.tau;
        self.along_tau = Some((sum, coefficient));
    }

    /// Writes the direction that meets `aim` into `out`.
    pub fn direction(&mut self, at: &Iterate, residuals: &Residuals, aim: &Aim, out: &mut Iterate) {
        let (form, n, bounds) = (self.form, self.form.num_columns(), at.s.len());
        let (z, inverse_s, products) = (&at.z[..bounds], &self.inverse_s[..bounds], &aim.products[..bounds]);
        let (ds, dz, residual) = (&mut out.s[..bounds], &mut out.z[..bounds], &residuals.bounds[..bounds]);
        for k in 0..bounds {
            ds[k] = -aim.share * residual[k];
            dz[k] = (products[k] - z[k] * ds[k]) * inverse_s[k];
        }
        let (dual, primal) = self.right.split_at_mut(n);
        dual.iter_mut().zip(&residuals.columns).for_each(|(entry, residual)| *entry = aim.share * residual);
        primal.iter_mut().zip(&residuals.rows).for_each(|(entry, residual)| *entry = aim.share * residual);
        form.add_from_bounds(dual, -1.0, dz);
        self.kkt.solve(&self.right, &mut out.xy, self.accuracy);
        form.add_to_bounds(ds, 1.0, &out.xy[..n]);
        for k in 0..bounds {
            dz[k] = (products[k] - z[k] * ds[k]) * inverse_s[k];
        }
        (out.tau, out.kappa) = (0.0, 0.0);
        if let Some((along, coefficient)) = &self.along_tau {
            out.kappa = aim.tau_kappa / at.tau;
            let rest = aim.share * gap_residual(at, residuals) + out.kappa + self.gap_change(at, residuals, out);
            out.advance(along, -rest / coefficient, -rest / coefficient);
        }
    }

    /// The first-order change of `cᵀx + xᵀQx/τ − bᵀy − hᵀz` along a direction that leaves `τ` alone.
    fn gap_change(&self, at: &Iterate, residuals: &Residuals, direction: &Iterate) -> f64 {
        let primal = dot(&self.form.c, direction.x()) + 2.0 * dot(&residuals.qx, direction.x()) / at.tau;
        primal - dot(&self.form.b, direction.y()) - dot(&self.form.h, &direction.z)
    }

    /// The weights, from `least` to 1, with which the primal and dual parts of `corrector` let `direction` go furthest,
    /// and how far that is. They are one weight where the two parts are coupled.
    pub fn weigh(&self, at: &Iterate, direction: &Iterate, corrector: &Iterate, least: f64) -> (Lengths, Lengths) {
        let weights: [f64; LANES] = std::array::from_fn(|k| least + (1.0 - least) * k as f64 / (LANES - 1) as f64);
        let mut primal = steepest_falls(&direction.s, &corrector.s, &self.inverse_s, weights);
        let mut dual = steepest_falls(&direction.z, &corrector.z, &self.inverse_z, weights);
        if self.along_tau.is_some() {
            for (k, weight) in weights.iter().enumerate() {
                let (tau, kappa) = (direction.tau + weight * corrector.tau, direction.kappa + weight * corrector.kappa);
                primal[k] = primal[k].max(dual[k]).max(-tau / at.tau).max(-kappa / at.kappa);
                dual[k] = primal[k];
            }
        }
        let best =
            |fall: &dyn Fn(usize) -> f64| (0..LANES).fold(0, |best, k| if fall(k) <= fall(best) { k } else { best });
        let (p, d) = if self.form.is_quadratic {
            [best(&|k| primal[k].max(1.0) * dual[k].max(1.0)); 2].into()
        } else {
            (best(&|k| primal[k].max(1.0)), best(&|k| dual[k].max(1.0)))
        };
        let reach = Lengths { primal: 1.0 / primal[p].abs(), dual: 1.0 / dual[d].abs() };
        (Lengths { primal: weights[p], dual: weights[d] }, reach)
    }

    /// How far each part of `direction` can go before a variable reaches zero; possibly infinite.
    pub fn reach(&self, at: &Iterate, direction: &Iterate) -> Lengths {
        let (primal, dual) =
            (steepest_fall(&direction.s, &self.inverse_s), steepest_fall(&direction.z, &self.inverse_z));
        if self.along_tau.is_none() {
            return Lengths { primal: 1.0 / primal.abs(), dual: 1.0 / dual.abs() };
        }
        let both = 1.0 / primal.max(dual).max(-direction.tau / at.tau).max(-direction.kappa / at.kappa).abs();
        Lengths { primal: both, dual: both }
    }
}

fn gap_residual(at: &Iterate, residuals: &Residuals) -> f64 {
    at.kappa + residuals.cost + residuals.curvature - residuals.dual_value
}
