//! One iteration: Mehrotra's predictor and corrector, Gondzio's centrality correctors, and the step along the result.
//!
//! Each corrector is added with the weight that gives the longest step, as Colombo and Gondzio propose.
//! Every slack and bound dual, and in the embedding `τ` and `κ`, stays strictly positive.

use super::iterate::{Iterate, Residuals};
use super::kkt::Plan;
use super::newton::{Aim, Lengths, Newton};
use super::standard::Standard;
use super::vector::{dot, larger, norm};

/// The range of the share of the mean product that a step aims at.
const CENTRING: (f64, f64) = (1e-6, 0.9);
/// Below this affine step the second-order term describes a point that will never be reached, and is scaled down.
const SHORT_STEP: f64 = 0.1;
/// A step this long needs no centrality corrector.
const LONG_STEP: f64 = 0.9;
/// The most centrality correctors in an iteration, however dear its factorisation.
const MOST_CORRECTORS: f64 = 6.0;
/// A corrector aims at the present step times the first of these, plus the second.
const LOOK_AHEAD: (f64, f64) = (1.2, 0.2);
/// The least weight of Mehrotra's corrector, and of a centrality corrector.
const LEAST_WEIGHTS: (f64, f64) = (0.01, 0.2);
/// The share of its value that rounding may leave of the variable which blocks a step.
const AT_BOUNDARY: f64 = 1e-12;
/// Correctors leave alone the products within this factor of the target.
const SPREAD: f64 = 5.0;
/// Another corrector follows only one that raised the product of the two lengths by this factor.
const WORTHWHILE_GAIN: f64 = 1.05;
/// The share of the mean product that the blocking variable's product keeps.
const BLOCKING_PRODUCT: f64 = 0.01;
/// The range of the share of the way to the boundary that is left untravelled.
const MARGIN: (f64, f64) = (1e-4, 0.1);
/// The share of the way that the embedding goes, which is more cautious as it is the second resort.
const EMBEDDED_STEP: f64 = 0.99;
/// Unequal lengths may leave this many times the dual residual that equal ones would.
const UNEQUAL_EXCESS: f64 = 10.0;

/// Takes iterations, with the vectors that they need allocated once.
pub(super) struct Stepper<'a> {
    form: &'a Standard,
    pub newton: Newton<'a>,
    aim: Aim,
    direction: Iterate,
    trial: Iterate,
    /// The most centrality correctors in one iteration.
    correctors: usize,
}

impl Lengths {
    fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { primal: change(self.primal), dual: change(self.dual) }
    }

    fn capped(self) -> Self {
        self.map(|length| length.min(1.0))
    }

    pub fn shorter(self) -> f64 {
        self.primal.min(self.dual)
    }
}

impl<'a> Stepper<'a> {
    pub fn new(form: &'a Standard, plan: &Plan, newton: Newton<'a>) -> Self {
        // The dearer a factorisation is beside a solve, the more solves are worth trying to save one.
        let correctors = (0.5 + (plan.factor_work() / plan.solve_work()).log2()).clamp(0.0, MOST_CORRECTORS) as usize;
        let aim = Aim { share: 1.0, products: vec![0.0; form.h.len()], tau_kappa: 0.0 };
        Self { form, newton, aim, direction: Iterate::zero(form), trial: Iterate::zero(form), correctors }
    }

    /// Finds the direction from `at` and how far to go along it. `None` if the linear algebra breaks down.
    pub fn propose(&mut self, at: &Iterate, residuals: &Residuals, embedded: bool, boost: f64) -> Option<Lengths> {
        let Self { newton, aim, direction, trial, .. } = self;
        if !newton.prepare(at, residuals, boost) {
            return None;
        }
        if embedded {
            newton.embed(at, residuals);
        }
        let pairs = (at.s.len() + usize::from(embedded)) as f64;
        aim.products.iter_mut().zip(at.s.iter().zip(&at.z)).for_each(|(aim, (s, z))| *aim = -s * z);
        (aim.share, aim.tau_kappa) = (1.0, -at.tau * at.kappa);
        newton.direction(at, residuals, aim, direction);
        if pairs == 0.0 {
            return norm(&direction.xy).is_finite().then_some(Lengths { primal: 1.0, dual: 1.0 });
        }

        let mu = (residuals.complementarity + at.tau * at.kappa) / pairs;
        let affine = newton.reach(at, direction).capped();
        let sigma =
            (products_after(at, residuals, direction, affine) / pairs / mu).powi(3).clamp(CENTRING.0, CENTRING.1);
        let target = sigma * mu;
        let weight = (affine.shorter() / SHORT_STEP).min(1.0);
        let second_order = direction.s.iter().zip(&direction.z).map(|(ds, dz)| target - weight * ds * dz);
        if embedded {
            aim.products.iter_mut().zip(second_order).for_each(|(aim, change)| *aim += change);
            aim.tau_kappa += target - weight * direction.tau * direction.kappa;
            aim.share = 1.0 - sigma;
            newton.direction(at, residuals, aim, direction);
        } else {
            aim.products.iter_mut().zip(second_order).for_each(|(aim, change)| *aim = change);
            aim.share = 0.0;
            newton.direction(at, residuals, aim, trial);
            let least = (affine.primal * affine.dual).max(LEAST_WEIGHTS.0);
            let (weights, _) = newton.weigh(at, direction, trial, least);
            direction.advance(trial, weights.primal, weights.dual);
        }

        let reach = self.centre(at, residuals, target);
        let lengths = if embedded {
            reach.map(|reach| EMBEDDED_STEP * reach).capped()
        } else {
            self.back_off(at, residuals, reach)
        };
        (norm(&self.direction.xy) + lengths.primal + lengths.dual).is_finite().then_some(lengths)
    }

    /// Moves `at` along the proposed direction.
    pub fn take(&self, at: &mut Iterate, lengths: Lengths) {
        at.advance(&self.direction, lengths.primal, lengths.dual);
    }

    /// Gondzio's correctors: look further than the direction can go, and pull the outlying products there towards
    /// `target`, for as long as that lengthens the step. Returns the reach of the direction that is left.
    fn centre(&mut self, at: &Iterate, residuals: &Residuals, target: f64) -> Lengths {
        let Self { newton, aim, direction, trial, .. } = self;
        let mut reach = newton.reach(at, direction);
        let (low, high) = (target / SPREAD, target * SPREAD);
        let pull = |product: f64| larger(low - product, 0.0) - larger(product - high, 0.0).min(high);
        aim.share = 0.0;
        for _ in 0..self.correctors {
            let now = reach.capped();
            if now.shorter() > LONG_STEP {
                break;
            }
            let Lengths { primal, dual } = now.map(|length| LOOK_AHEAD.0 * length + LOOK_AHEAD.1).capped();
            let ahead = at.s.iter().zip(&direction.s).zip(at.z.iter().zip(&direction.z));
            for (aim, ((s, ds), (z, dz))) in aim.products.iter_mut().zip(ahead) {
                *aim = pull((s + primal * ds) * (z + dual * dz));
            }
            aim.tau_kappa = pull((at.tau + primal * direction.tau) * (at.kappa + dual * direction.kappa));
            newton.direction(at, residuals, aim, trial);
            let (weights, further) = newton.weigh(at, direction, trial, LEAST_WEIGHTS.1);
            let then = further.capped();
            let gain = (then.primal * then.dual) / (now.primal * now.dual);
            if gain > 1.0 {
                direction.advance(trial, weights.primal, weights.dual);
                reach = further;
            }
            if gain.is_nan() || gain <= WORTHWHILE_GAIN {
                break;
            }
        }
        reach
    }

    /// Mehrotra's step rule: stop where the blocking variable's product is a small share of the mean.
    fn back_off(&mut self, at: &Iterate, residuals: &Residuals, reach: Lengths) -> Lengths {
        let (direction, full) = (&self.direction, reach.capped());
        let mean = products_after(at, residuals, direction, full) / at.s.len() as f64;
        let length = |reach: f64, own: &[f64], change: &[f64], partner: &dyn Fn(usize) -> f64| {
            let blocking =
                own.iter().zip(change).position(|(value, change)| value + reach * change <= AT_BOUNDARY * value);
            let kept = blocking.map_or(0.0, |k| BLOCKING_PRODUCT * mean / (own[k] * partner(k)).max(f64::MIN_POSITIVE));
            (reach * (1.0 - kept.clamp(MARGIN.0, MARGIN.1))).min(1.0)
        };
        let primal = length(reach.primal, &at.s, &direction.s, &|k| at.z[k] + full.dual * direction.z[k]);
        let dual = length(reach.dual, &at.z, &direction.z, &|k| at.s[k] + full.primal * direction.s[k]);
        let lengths = Lengths { primal, dual };
        if self.form.is_quadratic && primal != dual {
            // Unequal steps leave a multiple of `Q dx` in the dual residual.
            let left = |(j, residual): (usize, &f64)| {
                ((1.0 - dual) * residual + (primal - dual) * self.form.hessian_times(j, direction.x())).powi(2)
            };
            let unequal = residuals.columns.iter().enumerate().map(left).sum::<f64>().sqrt();
            if unequal > UNEQUAL_EXCESS * (1.0 - lengths.shorter()) * norm(&residuals.columns) {
                return lengths.map(|_| lengths.shorter());
            }
        }
        lengths
    }
}

/// The sum of the complementary products after a step.
fn products_after(at: &Iterate, residuals: &Residuals, direction: &Iterate, lengths: Lengths) -> f64 {
    let Lengths { primal, dual } = lengths;
    let first = primal * dot(&direction.s, &at.z) + dual * dot(&at.s, &direction.z);
    let embedding = (at.tau + primal * direction.tau) * (at.kappa + dual * direction.kappa);
    (residuals.complementarity + first + primal * dual * dot(&direction.s, &direction.z) + embedding).max(0.0)
}
