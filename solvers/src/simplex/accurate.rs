//! Solves with the basis to the last digit, by iterative refinement with residuals in twice the precision.
//!
//! Each value comes with its *noise*: how far the rounding of the problem's data could have moved it. That is
//! `ε |B⁻¹|` times the size of each equation's terms, which solves with random signs estimate.

use orthant_core::sum::Sum;

use super::Simplex;
use super::state::Place;
use crate::linalg::Entry;

/// Steps of refinement. Each gains as many digits as the basis's condition leaves, so one that needs more has none.
const STEPS: usize = 8;

/// Solves with random signs from which the noise is estimated.
const SAMPLES: usize = 2;

/// The relative error that the data are taken to have: a few roundings.
const DATA_ERROR: f64 = 2.0 * f64::EPSILON;

/// The share of the largest noise that refinement itself leaves in every value.
const LEAST_NOISE: f64 = 1e-12;

/// A value that is within its noise and below this becomes zero. A larger one is needed for its equations to hold.
const NEGLIGIBLE: f64 = 1e-11;

/// The size to which a right side is scaled, so that the solves drop none of it as too small.
const MAGNIFIED: f64 = 1e12;

/// Writes the nonzeros of the solution for a right side.
type Solve = fn(&mut Simplex, &[Entry], &mut [f64]);

/// Values with their noise.
pub(super) struct Accurate {
    pub values: Vec<f64>,
    pub noise: Vec<f64>,
}

/// The residuals of a system at some values.
type Residuals<'a> = dyn Fn(&Simplex, &[f64]) -> Vec<Sum> + 'a;

impl Simplex {
    /// By variable: the given nonbasic `values`, and the basic ones that satisfy the rows, for which `values` holds a
    /// first guess. `None` if the basis is too ill-conditioned.
    pub(super) fn accurate_primals(&mut self, values: Vec<f64>) -> Option<Accurate> {
        let residuals = |this: &Self, values: &[f64]| {
            let mut sums = vec![Sum::default(); this.num_rows()];
            for (variable, &value) in values.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
                let column = this.matrix.columns.get(variable);
                column.iter().for_each(|entry| sums[entry.at()].add_product(entry.value, value));
            }
            sums
        };
        let solve = |this: &mut Self, side: &[Entry], out: &mut [f64]| {
            this.lu.load::<1>(0, side, 1.0, &mut this.workspace);
            this.lu.ftran(&mut this.workspace, &mut this.column);
            this.column.iter().for_each(|solved| out[this.state.basic[solved.position] as usize] = solved.lanes[0]);
        };
        self.refined(values, &residuals, solve)
    }

    /// By variable: the reduced costs under `cost`, which for a row's activity is its dual. `None` if the basis is too
    /// ill-conditioned.
    pub(super) fn accurate_duals(&mut self, cost: &[f64]) -> Option<Accurate> {
        let excess = |this: &Self, variable: usize, duals: &[f64]| {
            let mut sum = Sum::default();
            sum.add(-cost[variable]);
            this.matrix.columns.get(variable).iter().for_each(|entry| sum.add_product(entry.value, duals[entry.at()]));
            sum
        };
        let residuals = |this: &Self, duals: &[f64]| {
            this.state.basic.iter().map(|&variable| excess(this, variable as usize, duals)).collect()
        };
        let solve = |this: &mut Self, side: &[Entry], out: &mut [f64]| {
            let side = side.iter().map(|entry| (entry.at(), entry.value));
            this.lu.btran(side, &mut this.workspace, &mut this.inverse_row);
            this.inverse_row.iter().for_each(|entry| out[entry.at()] = entry.value);
        };
        let duals = self.refined(vec![0.0; self.num_rows()], &residuals, solve)?;
        let reduced = |variable: usize| {
            if self.state.place[variable] == Place::Basic {
                return (0.0, 0.0);
            }
            let (sum, column) = (excess(self, variable, &duals.values), self.matrix.columns.get(variable));
            let inherited: f64 = column.iter().map(|entry| entry.value.abs() * duals.noise[entry.at()]).sum();
            (-sum.value(), DATA_ERROR * sum.size() + inherited)
        };
        let (values, noise) = (0..self.variables.len()).map(reduced).unzip();
        Some(Accurate { values, noise })
    }

    /// Corrects `values` until their `residuals` call for no change beyond the noise.
    fn refined(&mut self, mut values: Vec<f64>, residuals: &Residuals<'_>, solve: Solve) -> Option<Accurate> {
        let len = values.len();
        let solution = |this: &mut Self, side: Vec<f64>| {
            let factor = MAGNIFIED / largest(&side).max(f64::MIN_POSITIVE.sqrt());
            let nonzeros = side.iter().enumerate().filter(|&(_, &value)| value != 0.0);
            let side: Vec<_> = nonzeros.map(|(k, value)| Entry::new(k, value * factor)).collect();
            let mut out = vec![0.0; len];
            solve(this, &side, &mut out);
            out.iter_mut().for_each(|value| *value /= factor);
            out
        };
        let (mut noise, mut random) = (vec![0.0; len], fastrand::Rng::with_seed(0));
        for step in 0..STEPS {
            let sums = residuals(self, &values);
            self.workspace.work += (4 * self.matrix.num_entries() + 8 * self.variables.len()) as u64;
            let correction = solution(self, sums.iter().map(|sum| sum.value()).collect());
            values.iter_mut().zip(&correction).for_each(|(value, correction)| *value -= correction);
            if step == 0 {
                continue;
            }
            noise.fill(0.0);
            for _ in 0..SAMPLES {
                let shaken = |sum: &Sum| DATA_ERROR * sum.size() * (1.0 + random.f64()).copysign(random.f64() - 0.5);
                let sample = solution(self, sums.iter().map(shaken).collect());
                noise.iter_mut().zip(sample).for_each(|(noise, sample)| *noise = sample.abs().max(*noise));
            }
            let floor = LEAST_NOISE * largest(&noise);
            noise.iter_mut().for_each(|noise| *noise += floor);
            if correction.iter().zip(&noise).all(|(correction, noise)| correction.abs() <= *noise) {
                for (value, noise) in values.iter_mut().zip(&noise) {
                    *value = if value.abs() <= noise.min(NEGLIGIBLE) { 0.0 } else { *value };
                }
                return floor.is_finite().then_some(Accurate { values, noise });
            }
        }
        None
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}
