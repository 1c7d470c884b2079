//! The Nesterov–Todd scaling `W`, for which `W⁻¹s = Wᵀz = λ`, and the algebra of the scaled space.
//!
//! For an inequality `W = √(s/z)`. For a plain cone it is `η` times the hyperbolic rotation
//!
//! ```text
//! [ w₀   w₁ᵀ                 ]
//! [ w₁   I + w₁w₁ᵀ/(1 + w₀) ]
//! ```
//!
//! A rotated cone's `W` also takes `(a, b)` to `(σ(a + b), (a − b)/σ)/√2`. The balance `σ` makes its heads alike in
//! size at each iterate, so that no digit is lost when one is far larger. In the scaled space every cone is plain, with
//! the product `u ∘ v = (uᵀv, u₀v₁ + v₀u₁)` and its unit `e = (1, 0)`. The lines of equations are left as they are.

use std::f64::consts::FRAC_1_SQRT_2;

use super::form::{Form, Part};
use super::system::Block;
use crate::ipm::vector::larger;

/// The four maps between a line's own space and the scaled one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Map {
    /// `W⁻¹`.
    ScalePrimal,
    /// `W`.
    UnscalePrimal,
    /// `Wᵀ`.
    ScaleDual,
    /// `W⁻ᵀ`.
    UnscaleDual,
}

/// The numbers of one cone's scaling, beside `w`.
#[derive(Clone, Copy)]
struct Factors {
    eta: f64,
    balance: f64,
    /// `1/η`, `1/σ` and `1/(1 + w₀)`.
    inverses: [f64; 3],
    /// `√det λ`.
    root: f64,
}

pub(super) struct Scaling<'a> {
    form: &'a Form,
    /// By line: an inequality's `W`, or an entry of its cone's `w`.
    pub w: Vec<f64>,
    /// By line; zero for an equation.
    pub lambda: Vec<f64>,
    factors: Vec<Factors>,
}

/// Most cones are too short for the vectorised inner product to pay.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// Changes between the heads of a rotated cone and the first entries of a plain one.
#[inline(always)]
pub(super) fn turn(v: &mut [f64]) {
    (v[0], v[1]) = (FRAC_1_SQRT_2 * (v[0] + v[1]), FRAC_1_SQRT_2 * (v[0] - v[1]));
}

/// The lesser and the greater eigenvalue of a plain cone's vector.
#[inline]
pub(super) fn eigenvalues(v: &[f64]) -> (f64, f64) {
    let length = dot(&v[1..], &v[1..]).sqrt();
    (v[0] - length, v[0] + length)
}

impl<'a> Scaling<'a> {
    /// The scaling that changes no length.
    pub fn new(form: &'a Form) -> Self {
        let mut w = vec![0.0; form.h.len()];
        form.linear().chain(form.cones.iter().map(|cone| cone.lines.start)).for_each(|k| w[k] = 1.0);
        let factors = vec![Factors { eta: 1.0, balance: 1.0, inverses: [1.0, 1.0, 0.5], root: 1.0 }; form.cones.len()];
        Self { form, lambda: w.clone(), w, factors }
    }

    /// Becomes the scaling of `s` and `z`. False if rounding has put one on its boundary.
    pub fn update(&mut self, s: &[f64], z: &[f64]) -> bool {
        let mut is_inside = true;
        for k in self.form.linear() {
            (self.w[k], self.lambda[k]) = ((s[k] / z[k]).sqrt(), (s[k] * z[k]).sqrt());
            is_inside &= self.lambda[k] > 0.0;
        }
        for (Block { lines, is_rotated }, factors) in self.form.cones.iter().zip(&mut self.factors) {
            // The two points stand where `w` and `λ` will.
            let (a, b) = (&mut self.w[lines.clone()], &mut self.lambda[lines.clone()]);
            a.copy_from_slice(&s[lines.clone()]);
            b.copy_from_slice(&z[lines.clone()]);
            let balance = if *is_rotated { (a[0] / a[1] * (b[1] / b[0])).sqrt().sqrt() } else { 1.0 };
            if *is_rotated {
                (a[0], a[1], b[0], b[1]) = (a[0] / balance, a[1] * balance, b[0] * balance, b[1] / balance);
                turn(a);
                turn(b);
            }
            let [primal, dual] = [&mut *a, &mut *b].map(|v| {
                let (lesser, greater) = eigenvalues(v);
                let root = (lesser * greater).sqrt();
                is_inside &= lesser > 0.0;
                let inverse = 1.0 / root;
                v.iter_mut().for_each(|entry| *entry *= inverse);
                root
            });
            let gamma = (0.5 + 0.5 * larger(dot(a, b), 1.0)).sqrt();
            let (root, eta) = ((primal * dual).sqrt(), (primal / dual).sqrt());
            let (share, half) = (root / (a[0] + b[0] + 2.0 * gamma), 0.5 / gamma);
            let weights = (share * (gamma + b[0]), share * (gamma + a[0]));
            for (a, b) in a[1..].iter_mut().zip(&mut b[1..]) {
                (*a, *b) = (half * (*a - *b), weights.0 * *a + weights.1 * *b);
            }
            (a[0], b[0]) = ((1.0 + dot(&a[1..], &a[1..])).sqrt(), gamma * root);
            *factors = Factors { eta, balance, inverses: [1.0 / eta, 1.0 / balance, 1.0 / (1.0 + a[0])], root };
        }
        is_inside
    }

    /// Maps `v`, which has the lines of the cone at position `k`.
    #[inline(always)]
    pub fn map_cone(&self, map: Map, k: usize, v: &mut [f64]) {
        let (cone, Factors { eta, balance, inverses, .. }) = (&self.form.cones[k], self.factors[k]);
        let is_inverse = matches!(map, Map::ScalePrimal | Map::UnscaleDual);
        let (sign, size, heads) = match is_inverse {
            true => (-1.0, inverses[0], (inverses[1], balance)),
            false => (1.0, eta, (balance, inverses[1])),
        };
        let into_scaled = matches!(map, Map::ScalePrimal | Map::ScaleDual);
        if cone.is_rotated && into_scaled {
            (v[0], v[1]) = (v[0] * heads.0, v[1] * heads.1);
            turn(v);
        }
        let w = &self.w[cone.lines.start..][..v.len()];
        let overlap = sign * dot(&w[1..], &v[1..]);
        let along = sign * (v[0] + overlap * inverses[2]);
        v[0] = size * (w[0] * v[0] + overlap);
        v[1..].iter_mut().zip(&w[1..]).for_each(|(v, w)| *v = size * (*v + along * w));
        if cone.is_rotated && !into_scaled {
            turn(v);
            (v[0], v[1]) = (v[0] * heads.0, v[1] * heads.1);
        }
    }

    /// Maps the lines of `part` in `v`, which has all lines.
    #[inline(always)]
    pub fn map_part(&self, map: Map, part: &Part, v: &mut [f64]) {
        let linear = v[part.linear.clone()].iter_mut().zip(&self.w[part.linear.clone()]);
        match map {
            Map::ScalePrimal | Map::UnscaleDual => linear.for_each(|(v, w)| *v /= w),
            Map::UnscalePrimal | Map::ScaleDual => linear.for_each(|(v, w)| *v *= w),
        }
        for k in part.cones.clone() {
            let v = &mut v[self.form.cones[k].lines.clone()];
            // The commonest length gets a copy of its own, without loops.
            match <&mut [f64; 3]>::try_from(&mut *v) {
                Ok(three) => self.map_cone(map, k, three),
                Err(_) => self.map_cone(map, k, v),
            }
        }
    }

    /// Maps all lines.
    #[inline(always)]
    pub fn map(&self, map: Map, v: &mut [f64]) {
        for part in self.form.parts() {
            self.map_part(map, part, v);
        }
    }

    /// Visits `(line, d, u, v)` for cone `k`, where `WWᵀ = diag(d) + uuᵀ − vvᵀ`. These are along its two outer
    /// eigenvectors, so that the least eigenvalue is a difference of moderate numbers.
    pub fn expand(&self, k: usize, mut visit: impl FnMut(usize, f64, f64, f64)) {
        let (cone, Factors { eta, balance, .. }) = (&self.form.cones[k], self.factors[k]);
        let w = &self.w[cone.lines.clone()];
        let length = dot(&w[1..], &w[1..]).sqrt();
        let (rise, inverse) = ((length * (w[0] + length)).sqrt(), if length > 0.0 { 1.0 / length } else { 0.0 });
        let (up, down) = (eta * rise, eta * rise / (w[0] + length));
        let heads = cone.heads().len();
        let second = w.get(1).map_or(0.0, |w| w * inverse);
        let (mut u, mut v, mut sizes) = ([up, up * second], [down, -down * second], [1.0; 2]);
        if cone.is_rotated {
            turn(&mut u);
            turn(&mut v);
            sizes = [balance, 1.0 / balance];
        }
        (0..heads)
            .for_each(|i| visit(cone.lines.start + i, (eta * sizes[i]).powi(2), u[i] * sizes[i], v[i] * sizes[i]));
        cone.tail()
            .zip(&w[heads..])
            .for_each(|(line, w)| visit(line, eta * eta, up * w * inverse, -down * w * inverse));
    }

    /// The inverse of the longest step from `λ` along `d` that stays in the cones; 0 if none leaves them.
    pub fn fall(&self, d: &[f64]) -> f64 {
        let mut fall = self.form.linear().fold(0.0, |fall, k| larger(-d[k] / self.lambda[k], fall));
        for (cone, factors) in self.form.cones.iter().zip(&self.factors) {
            // The rotation that takes `λ` to `e` leaves an eigenvalue to be read off.
            let (lambda, d, inverse) = (&self.lambda[cone.lines.clone()], &d[cone.lines.clone()], 1.0 / factors.root);
            let head = (lambda[0] * d[0] - dot(&lambda[1..], &d[1..])) * inverse;
            let along = (head + d[0]) / (lambda[0] + factors.root);
            let squares = d[1..].iter().zip(&lambda[1..]).fold(0.0, |sum, (d, l)| sum + (d - along * l).powi(2));
            fall = larger((squares.sqrt() - head) * inverse, fall);
        }
        fall
    }

    /// Overwrites `u` with `u ∘ v`.
    pub fn multiply(&self, u: &mut [f64], v: &[f64]) {
        self.form.linear().for_each(|k| u[k] *= v[k]);
        for cone in &self.form.cones {
            let (u, v) = (&mut u[cone.lines.clone()], &v[cone.lines.clone()]);
            let (head, product) = (u[0], dot(u, v));
            u[1..].iter_mut().zip(&v[1..]).for_each(|(u, other)| *u = head * other + v[0] * *u);
            u[0] = product;
        }
    }

    /// Overwrites `v` with the `u` for which `λ ∘ u = v`.
    pub fn divide(&self, v: &mut [f64]) {
        self.form.linear().for_each(|k| v[k] /= self.lambda[k]);
        for (cone, factors) in self.form.cones.iter().zip(&self.factors) {
            let (lambda, v) = (&self.lambda[cone.lines.clone()], &mut v[cone.lines.clone()]);
            let head = (lambda[0] * v[0] - dot(&lambda[1..], &v[1..])) / (factors.root * factors.root);
            let inverse = 1.0 / lambda[0];
            v[1..].iter_mut().zip(&lambda[1..]).for_each(|(v, lambda)| *v = (*v - head * lambda) * inverse);
            v[0] = head;
        }
    }

    /// Adds `amount · e` to `v`.
    pub fn shift(&self, v: &mut [f64], amount: f64) {
        self.form.linear().chain(self.form.cones.iter().map(|cone| cone.lines.start)).for_each(|k| v[k] += amount);
    }

    /// Replaces each eigenvalue of `v` by its image under `change`.
    pub fn change_spectrum(&self, v: &mut [f64], change: impl Fn(f64) -> f64) {
        self.form.linear().for_each(|k| v[k] = change(v[k]));
        for cone in &self.form.cones {
            let v = &mut v[cone.lines.clone()];
            let (lesser, greater) = eigenvalues(v);
            let (low, high) = (change(lesser), change(greater));
            let factor = if greater > lesser { (high - low) / (greater - lesser) } else { 0.0 };
            v[1..].iter_mut().for_each(|entry| *entry *= factor);
            v[0] = 0.5 * (low + high);
        }
    }
}
