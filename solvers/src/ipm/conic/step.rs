//! The iterate of the embedding, its start, and one step by Mehrotra's predictor and Gondzio's correctors.
//!
//! The embedding asks for `Px + Gᵀz + cτ = 0`, `Gx + s − hτ = 0` and `κ + cᵀx + hᵀz + xᵀPx/τ = 0`. A direction takes
//! the share `η` off each residual, and has `ŝ + ẑ = v` and `τ·dκ + κ·dτ = t` in the scaled space. It is a solution of
//! the Newton system plus `dτ/τ` times the iterate and a correction to it. In that form every right-hand side, and
//! every term of the equation for `dτ`, vanishes with the gap, so none is a difference of large numbers.

use super::cones::{Map, Scaling, eigenvalues};
use super::factor::Regularisation;
use super::form::Form;
use super::kkt::Kkt;
use crate::ipm::vector::{add_scaled, dot, largest, norm};

/// The regularisation of the columns and of the lines, for primal and dual values of one size.
const REGULARISATION: Regularisation = Regularisation { columns: 1e-10, lines: 3e-8 };
/// That for the start, which need not be accurate.
const START_REGULARISATION: Regularisation = Regularisation { columns: 1e-8, lines: 1e-8 };
/// How far inside its cones the start lies: this many times its typical entry, and at least this.
const MARGIN: (f64, f64) = (2.0, 1e-2);
/// The share of a residual that a direction may leave through inexact solves.
const INEXACTNESS: f64 = 0.1;
/// The share of the gap that a residual counts as, however much smaller it is.
const GAP_SHARE: f64 = 0.5;
/// The error of a solve, beside the size of the iterate, below which refinement would only chase rounding.
const TIGHTEST_SOLVE: f64 = 1e-15;
/// The share of the way to the boundary that a step goes.
const TO_BOUNDARY: f64 = 0.99;
/// The least centring.
const LEAST_CENTRING: f64 = 1e-4;
/// A corrector aims at a step this much longer, and is kept if it gains this share of that.
const AIM: (f64, f64) = (0.25, 0.1);
/// The products that a corrector leaves alone, as shares of their target.
const CENTRED: (f64, f64) = (0.2, 5.0);
/// The most correctors in one step.
const CORRECTORS: usize = 2;
/// After a predictor shorter than this, its second-order term says little about the step that will be taken.
const SHORT_PREDICTOR: f64 = 0.1;
/// A step this long needs no corrector.
const LONG_STEP: f64 = 0.85;

#[derive(Clone)]
pub(super) struct Iterate {
    pub x: Vec<f64>,
    pub s: Vec<f64>,
    pub z: Vec<f64>,
    pub tau: f64,
    pub kappa: f64,
}

/// What an iterate leaves of the first two equations.
pub(super) struct Residuals {
    pub dual: Vec<f64>,
    pub primal: Vec<f64>,
    /// `Px`.
    pub curved: Vec<f64>,
}

impl Residuals {
    pub fn new(form: &Form) -> Self {
        Self { dual: form.c.clone(), primal: form.h.clone(), curved: form.c.clone() }
    }

    pub fn update(&mut self, form: &Form, at: &Iterate) {
        form.curve(&at.x, &mut self.curved);
        self.dual.copy_from_slice(&self.curved);
        form.multiply(&at.x, &at.z, &mut self.dual, &mut self.primal);
        add_scaled(&mut self.dual, at.tau, &form.c);
        self.primal.iter_mut().zip(at.s.iter().zip(&form.h)).for_each(|(sum, (s, h))| *sum += s - at.tau * h);
    }
}

#[derive(Clone)]
struct Direction {
    /// `dx`, then `ẑ`.
    unknowns: Vec<f64>,
    /// `ŝ`, and the `v` and `t` that it was made for.
    s: Vec<f64>,
    v: Vec<f64>,
    t: f64,
    tau: f64,
    kappa: f64,
    /// The longest step, up to 1, that keeps clear of the boundary.
    length: f64,
}

pub(super) struct Stepper<'a> {
    form: &'a Form,
    scaling: Scaling<'a>,
    pub kkt: Kkt<'a>,
    right: Vec<f64>,
    /// What `dτ = τ` adds to the unknowns, and its weight in the equation for `dτ`.
    homogeneous: (Vec<f64>, f64),
    /// The dual residual, then the negated primal one scaled like `s`: the unknowns' weights in that equation.
    weights: Vec<f64>,
    directions: Option<[Direction; 2]>,
}

impl<'a> Stepper<'a> {
    pub fn new(form: &'a Form, scaling: Scaling<'a>, kkt: Kkt<'a>) -> Self {
        let (all, lines) = (vec![0.0; form.c.len() + form.h.len()], vec![0.0; form.h.len()]);
        let blank =
            Direction { unknowns: all.clone(), s: lines.clone(), v: lines, t: 0.0, tau: 0.0, kappa: 0.0, length: 0.0 };
        let (right, homogeneous, directions) = (all.clone(), (all.clone(), 0.0), Some([blank.clone(), blank]));
        Self { form, scaling, kkt, right, homogeneous, weights: all, directions }
    }

    /// The least-squares solutions of the primal and the dual equations, each moved well inside the cones.
    pub fn start(&mut self) -> Option<Iterate> {
        let Self { form, scaling, kkt, right, homogeneous: (solution, _), .. } = self;
        let n = form.c.len();
        kkt.update(scaling, START_REGULARISATION).then_some(())?;
        right[..n].fill(0.0);
        right[n..].copy_from_slice(&form.h);
        kkt.factor.solve(scaling, right, solution);
        let (x, mut s) = (solution[..n].to_vec(), Vec::from_iter(solution[n..].iter().map(|z| -z)));
        s[..form.equations].fill(0.0);
        right.fill(0.0);
        add_scaled(&mut right[..n], -1.0, &form.c);
        kkt.factor.solve(scaling, right, solution);
        let mut z = solution[n..].to_vec();
        for v in [&mut s, &mut z] {
            let cones = form.cones.iter().map(|cone| eigenvalues(&v[cone.lines.clone()]).0);
            let least = form.linear().map(|k| v[k]).chain(cones).fold(f64::INFINITY, f64::min);
            let typical = norm(&v[form.equations..]) / (form.degree() as f64).sqrt();
            let margin = (MARGIN.0 * typical).max(MARGIN.1);
            scaling.shift(v, (margin - least).max(0.0));
        }
        let kappa = if form.degree() > 0 { dot(&s, &z) / form.degree() as f64 } else { 1.0 };
        scaling.map(Map::UnscalePrimal, &mut s);
        scaling.map(Map::UnscaleDual, &mut z);
        Some(Iterate { x, s, z, tau: 1.0, kappa })
    }

    /// Moves `at` one step, and gives its length. `None` if there is no direction. `caution` raises the regularisation.
    pub fn advance(&mut self, at: &mut Iterate, residuals: &Residuals, caution: f64) -> Option<f64> {
        self.prepare(at, residuals, caution)?;
        let n = self.form.c.len();
        let mu =
            (dot(&self.scaling.lambda, &self.scaling.lambda) + at.tau * at.kappa) / (self.form.degree() + 1) as f64;
        let [mut best, mut other] = self.directions.take()?;

        other.v.iter_mut().zip(&self.scaling.lambda).for_each(|(v, lambda)| *v = -lambda);
        other.t = -at.tau * at.kappa;
        self.solve(&mut other, 1.0, at, residuals);
        let centring = (1.0 - other.length).powi(3).max(LEAST_CENTRING);
        let (target, share) = (centring * mu, 1.0 - centring);
        let trust = if other.length < SHORT_PREDICTOR { other.length } else { 1.0 };
        best.v.iter_mut().zip(&other.s).for_each(|(v, s)| *v = -trust * s);
        self.scaling.multiply(&mut best.v, &other.unknowns[n..]);
        self.scaling.shift(&mut best.v, target);
        self.scaling.divide(&mut best.v);
        add_scaled(&mut best.v, -1.0, &self.scaling.lambda);
        best.t = target - at.tau * at.kappa - trust * other.tau * other.kappa;
        self.solve(&mut best, share, at, residuals);

        for _ in 0..CORRECTORS {
            if best.length >= LONG_STEP {
                break;
            }
            let aim = (best.length + AIM.0).min(1.0);
            self.recentre(&best, aim, target, at, &mut other);
            self.solve(&mut other, share, at, residuals);
            let gain = other.length - best.length;
            if gain > 0.0 {
                std::mem::swap(&mut best, &mut other);
            }
            if gain < AIM.1 * AIM.0 {
                break;
            }
        }
        let length = best.length;
        let is_sound = dot(&best.unknowns, &best.unknowns).is_finite() && best.tau.is_finite();
        if is_sound {
            let (x, z) = best.unknowns.split_at_mut(n);
            self.scaling.map(Map::UnscalePrimal, &mut best.s);
            self.scaling.map(Map::UnscaleDual, z);
            for (values, change) in [(&mut at.x, &*x), (&mut at.s, &best.s), (&mut at.z, z)] {
                add_scaled(values, length, change);
            }
            (at.tau, at.kappa) = (at.tau + length * best.tau, at.kappa + length * best.kappa);
        }
        self.directions = Some([best, other]);
        is_sound.then_some(length)
    }

    /// Factorises at `at`, and finds the part of a direction that goes with `dτ`.
    fn prepare(&mut self, at: &Iterate, residuals: &Residuals, caution: f64) -> Option<()> {
        let Self { form, scaling, kkt, right, homogeneous: (unknowns, weight), weights, .. } = self;
        let n = form.c.len();
        scaling.update(&at.s, &at.z).then_some(())?;
        let (primal, dual) = (at.tau + norm(&at.x), at.tau + norm(&at.z));
        let ratio = (at.tau + largest(&at.z)) / (at.tau + largest(&at.x));
        let least = Regularisation {
            columns: REGULARISATION.columns * caution * ratio,
            lines: REGULARISATION.lines * caution / ratio,
        };
        kkt.update(scaling, least).then_some(())?;
        let gap = dot(&scaling.lambda, &scaling.lambda) + at.tau * at.kappa;
        let allowed = |residual: &[f64], own: f64, other: f64| {
            (INEXACTNESS * norm(residual).max(GAP_SHARE * gap / other)).max(TIGHTEST_SOLVE * own)
        };
        kkt.allowed = (allowed(&residuals.dual, dual, primal), allowed(&residuals.primal, primal, dual));

        weights[..n].copy_from_slice(&residuals.dual);
        weights[n..].iter_mut().zip(&residuals.primal).for_each(|(weight, residual)| *weight = -residual);
        right.copy_from_slice(weights);
        scaling.map(Map::ScalePrimal, &mut weights[n..]);
        right[..n].iter_mut().for_each(|entry| *entry = -*entry);
        add_scaled(&mut right[n..], 2.0, &at.s);
        kkt.solve(scaling, right, unknowns);
        let (x, z) = unknowns.split_at_mut(n);
        form.curve(x, &mut right[..n]);
        *weight = at.tau * at.kappa + dot(x, &right[..n]);
        add_scaled(x, 1.0, &at.x);
        add_scaled(z, 1.0, &scaling.lambda);
        add_scaled(&mut z[..form.equations], 1.0, &at.z);
        *weight += dot(&z[form.equations..], &z[form.equations..]);
        Some(())
    }

    /// Completes the direction for its `v` and `t` that takes `share` off the residuals.
    fn solve(&mut self, direction: &mut Direction, share: f64, at: &Iterate, residuals: &Residuals) {
        let Self { form, scaling, kkt, right, homogeneous, weights, .. } = self;
        let Direction { unknowns, s, v, t, .. } = direction;
        let (n, lambda) = (form.c.len(), &scaling.lambda);
        right[..n].iter_mut().zip(&residuals.dual).for_each(|(entry, residual)| *entry = -share * residual);
        right[n..].copy_from_slice(v);
        scaling.map(Map::UnscalePrimal, &mut right[n..]);
        right[n..].iter_mut().zip(&residuals.primal).for_each(|(entry, residual)| *entry = -*entry - share * residual);
        kkt.solve(scaling, right, unknowns);
        let gap = dot(lambda, lambda) + at.tau * at.kappa;
        let growth = (dot(lambda, v) + *t + share * gap + dot(unknowns, weights)) / homogeneous.1;
        add_scaled(unknowns, growth, &homogeneous.0);
        let z = &unknowns[n..];
        s.iter_mut().zip(v.iter().zip(z)).skip(form.equations).for_each(|(s, (v, z))| *s = v - z);
        (direction.tau, direction.kappa) = (growth * at.tau, *t / at.tau - growth * at.kappa);
        let fall = scaling.fall(s).max(scaling.fall(z)).max(-growth).max(-direction.kappa / at.kappa);
        direction.length = (TO_BOUNDARY / fall).min(1.0);
    }

    /// Sets the `v` and `t` of `next` to those of `last`, corrected for the products that a step of `aim` would leave
    /// far from `target`.
    fn recentre(&mut self, last: &Direction, aim: f64, target: f64, at: &Iterate, next: &mut Direction) {
        let (scaling, n) = (&self.scaling, self.form.c.len());
        for (trial, change) in [(&mut next.v, &last.s[..]), (&mut next.s, &last.unknowns[n..])] {
            trial.iter_mut().zip(scaling.lambda.iter().zip(change)).for_each(|(it, (l, d))| *it = l + aim * d);
            trial[..self.form.equations].fill(0.0);
        }
        scaling.multiply(&mut next.v, &next.s);
        let (low, high) = (CENTRED.0 * target, CENTRED.1 * target);
        let correction = |product: f64| (product.max(low).min(high) - product).max(-high);
        scaling.change_spectrum(&mut next.v, correction);
        scaling.divide(&mut next.v);
        add_scaled(&mut next.v, 1.0, &last.v);
        next.t = last.t + correction((at.tau + aim * last.tau) * (at.kappa + aim * last.kappa));
    }
}
