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

/// A number with this many trailing zero bits, as a scaled whole number has, is taken to be exact.
const EXACT_ZEROS: u32 = 20;

/// The share of a reduced cost's noise that is left when the data that cancel in it are followed exactly.
const SHARPEST: f64 = 1e-6;

/// The noise of a reduced cost may hide something from this share of the least cost, or of 1 over its range.
const HIDING: (f64, f64) = (1e-5, 1e-8);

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
        let residuals = |this: &Self, duals: &[f64]| this.dual_residuals(cost, duals);
        let duals = self.refined(vec![0.0; self.num_rows()], &residuals, Self::solve_for_duals)?;
        let reduced = |variable: usize| {
            if self.state.place[variable] == Place::Basic {
                return (0.0, 0.0);
            }
            let (sum, column) =
                (self.excess(variable, cost[variable], &duals.values), self.matrix.columns.get(variable));
            let inherited: f64 = column.iter().map(|entry| entry.value.abs() * duals.noise[entry.at()]).sum();
            (-sum.value(), DATA_ERROR * sum.size() + inherited)
        };
        let (values, noise) = (0..self.variables.len()).map(reduced).unzip();
        let mut reduced = Accurate { values, noise };
        self.sharpen(&mut reduced, cost, &duals.values);
        Some(reduced)
    }

    /// Tells from zero the reduced costs that the noise of large duals hides. A penalty that enters several duals
    /// cancels in their differences, its rounding included, and whole numbers have no rounding at all.
    fn sharpen(&mut self, reduced: &mut Accurate, cost: &[f64], duals: &[f64]) {
        let least_cost = cost.iter().filter(|&&it| it != 0.0).fold(f64::INFINITY, |least, it| least.min(it.abs()));
        let may_hide = |&variable: &usize| {
            let (noise, own) = (reduced.noise[variable], self.variables[variable]);
            let range = own.upper - own.lower;
            reduced.values[variable].abs() <= noise
                && (noise > HIDING.0 * least_cost || range.is_finite() && noise * range > HIDING.1)
        };
        let hidden: Vec<usize> = (0..cost.len()).filter(may_hide).collect();
        if hidden.is_empty() {
            return;
        }
        let doubt = |this: &Self, variable: usize| {
            let terms = this.matrix.columns.get(variable).iter().map(|entry| (entry.value, duals[entry.at()]));
            let inexact =
                terms.chain([(cost[variable], 1.0)]).filter(|it| it.0.to_bits().trailing_zeros() < EXACT_ZEROS);
            DATA_ERROR * inexact.map(|(datum, factor)| (datum * factor).abs()).sum::<f64>()
        };
        let (remainders, mut random) = (self.remainders(cost, duals), fastrand::Rng::with_seed(0));
        let samples = [(); SAMPLES].map(|()| {
            let side = self.state.basic.iter().map(|&v| shaken(doubt(self, v as usize), &mut random)).collect();
            self.magnified_solve(side, duals.len(), Self::solve_for_duals)
        });
        for variable in hidden {
            let change = |duals: &[f64]| self.excess(variable, 0.0, duals).value();
            let value = reduced.values[variable] - change(&remainders);
            let inherited = samples.iter().map(|sample| change(sample).abs()).sum::<f64>();
            let noise = doubt(self, variable) + inherited + SHARPEST * reduced.noise[variable];
            if value.abs() > noise {
                (reduced.values[variable], reduced.noise[variable]) = (value, noise);
            }
        }
    }

    /// By row, what the unscaled `duals` lack of the basis's exact ones. Only after a solve.
    pub(crate) fn dual_remainders(&mut self, duals: &[f64]) -> Vec<f64> {
        let units: Vec<f64> =
            self.variables[self.num_columns()..].iter().map(|row| self.cost_scale / row.scale).collect();
        let scaled: Vec<f64> = duals.iter().zip(&units).map(|(dual, unit)| dual / unit).collect();
        let cost: Vec<f64> = self.variables.iter().map(|own| own.cost).collect();
        self.remainders(&cost, &scaled).iter().zip(&units).map(|(remainder, unit)| remainder * unit).collect()
    }

    fn remainders(&mut self, cost: &[f64], duals: &[f64]) -> Vec<f64> {
        self.workspace.work += (2 * self.matrix.num_entries() + 4 * self.variables.len()) as u64;
        let side = self.dual_residuals(cost, duals).iter().map(|sum| -sum.value()).collect();
        self.magnified_solve(side, duals.len(), Self::solve_for_duals)
    }

    /// The negated reduced cost of a variable.
    fn excess(&self, variable: usize, cost: f64, duals: &[f64]) -> Sum {
        let mut sum = Sum::default();
        sum.add(-cost);
        self.matrix.columns.get(variable).iter().for_each(|entry| sum.add_product(entry.value, duals[entry.at()]));
        sum
    }

    fn dual_residuals(&self, cost: &[f64], duals: &[f64]) -> Vec<Sum> {
        self.state.basic.iter().map(|&v| self.excess(v as usize, cost[v as usize], duals)).collect()
    }

    fn solve_for_duals(&mut self, side: &[Entry], out: &mut [f64]) {
        let side = side.iter().map(|entry| (entry.at(), entry.value));
        self.lu.btran(side, &mut self.workspace, &mut self.inverse_row);
        self.inverse_row.iter().for_each(|entry| out[entry.at()] = entry.value);
    }

    /// The `len` values of the solution for a right side of any size.
    fn magnified_solve(&mut self, side: Vec<f64>, len: usize, solve: Solve) -> Vec<f64> {
        let factor = MAGNIFIED / largest(&side).max(f64::MIN_POSITIVE.sqrt());
        let nonzeros = side.iter().enumerate().filter(|&(_, &value)| value != 0.0);
        let side: Vec<_> = nonzeros.map(|(k, value)| Entry::new(k, value * factor)).collect();
        let mut out = vec![0.0; len];
        solve(self, &side, &mut out);
        out.iter_mut().for_each(|value| *value /= factor);
        out
    }

    /// Corrects `values` until their `residuals` call for no change beyond the noise.
    fn refined(&mut self, mut values: Vec<f64>, residuals: &Residuals<'_>, solve: Solve) -> Option<Accurate> {
        let len = values.len();
        let (mut noise, mut random) = (vec![0.0; len], fastrand::Rng::with_seed(0));
        for step in 0..STEPS {
            let sums = residuals(self, &values);
            self.workspace.work += (4 * self.matrix.num_entries() + 8 * self.variables.len()) as u64;
            let correction = self.magnified_solve(sums.iter().map(|sum| sum.value()).collect(), len, solve);
            values.iter_mut().zip(&correction).for_each(|(value, correction)| *value -= correction);
            if step == 0 {
                continue;
            }
            noise.fill(0.0);
            for _ in 0..SAMPLES {
                let side = sums.iter().map(|sum| shaken(DATA_ERROR * sum.size(), &mut random)).collect();
                let sample = self.magnified_solve(side, len, solve);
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

/// A random error of at least this size and at most twice that.
fn shaken(size: f64, random: &mut fastrand::Rng) -> f64 {
    size * (1.0 + random.f64()).copysign(random.f64() - 0.5)
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}
