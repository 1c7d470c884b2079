//! Complemented mixed-integer rounding (Marchand and Wolsey).
//!
//! Dividing a base by any `δ > 0` and rounding is valid; the search over divisors and over which integer variables
//! to measure from their other bound only decides how deep the cut is.

use super::base::{Base, Derived, Term};
use super::numbers::floor;
use super::tolerance::{LARGEST_QUOTIENT, LEAST_EFFICACY, LEAST_FRACTION, ON_BOUND};

/// The most divisors, and the most complementations, tried for one base.
const TRIALS: usize = 6;

/// A quotient this near below a whole number is taken for it, and leaves no trace in the cut.
const NUDGE: f64 = 1e-13;

/// Divisors or depths that differ by less than this share are the same.
const SAME: f64 = 1e-6;

/// A divisor leaves the quotients this factor below their limit, so that it can still be halved.
const HEADROOM: f64 = 1e2;

/// The best divisor is also tried divided by these.
const HALVINGS: [f64; 3] = [2.0, 4.0, 8.0];

/// The rounding function for one divisor and right side.
#[derive(Clone, Copy)]
pub(super) struct Rounding {
    scale: f64,
    fraction: f64,
    /// `1 / (1 − fraction)`.
    slope: f64,
    /// The rounded right side.
    pub limit: f64,
}

impl Rounding {
    pub(super) fn new(limit: f64, divisor: f64) -> Option<Self> {
        let scale = 1.0 / divisor;
        let quotient = limit * scale;
        let fraction = quotient - floor(quotient);
        (quotient.abs() <= LARGEST_QUOTIENT && (LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction))
            .then(|| Self { scale, fraction, slope: 1.0 / (1.0 - fraction), limit: floor(quotient) })
    }

    /// The cut's coefficient for an integer variable.
    #[inline]
    pub(super) fn integer(&self, coefficient: f64) -> f64 {
        let quotient = coefficient * self.scale;
        let whole = floor(quotient + NUDGE);
        whole + (quotient - whole - self.fraction).max(0.0) * self.slope
    }

    /// The factor on a continuous variable's negative coefficient.
    #[inline]
    pub(super) fn continuous(&self) -> f64 {
        self.scale * self.slope
    }
}

#[derive(Clone, Default)]
pub(super) struct Mir {
    /// The integer terms away from their bounds, with their positions in the base; only they affect the violation.
    active: Vec<(Term, usize)>,
    /// The coefficients and lengths of the integer terms that are at their bounds and add to the norm.
    resting: Vec<(f64, f64)>,
    divisors: Vec<f64>,
    continuous: (f64, f64),
    limit: f64,
    pub work: u64,
}

impl Mir {
    /// Writes the best rounding of `base` to `cut` if it cuts off the point. `hint` is a divisor to try first.
    pub(super) fn derive(&mut self, base: &Base, hint: f64, cut: &mut Derived) -> bool {
        let largest = self.load(base, hint);
        let mut best = (LEAST_EFFICACY, 0.0);
        for trial in 0..self.divisors.len() {
            self.improve(self.divisors[trial], &mut best);
        }
        let divisor = best.1;
        if divisor == 0.0 {
            return false;
        }
        for halved in HALVINGS.map(|factor| divisor / factor) {
            self.improve(halved, &mut best);
        }
        for index in 0..self.active.len().min(TRIALS) {
            if self.active[index].0.range.is_finite() {
                self.complement(index);
                if !self.improve(best.1, &mut best) {
                    self.complement(index);
                }
            }
        }
        largest <= LARGEST_QUOTIENT * best.1 && self.write(base, best.1, cut)
    }

    /// Sorts the base's terms and lists the divisors. Returns the largest coefficient.
    fn load(&mut self, base: &Base, hint: f64) -> f64 {
        self.active.clear();
        self.resting.clear();
        (self.limit, self.continuous) = (base.limit, base.continuous_part());
        let mut largest = 0.0f64;
        for (position, term) in base.integers.iter().enumerate() {
            largest = largest.max(term.coefficient.abs());
            if term.value > ON_BOUND {
                self.active.push((*term, position));
            } else if term.coefficient < 0.0 {
                self.resting.push((term.coefficient, term.length));
            }
        }
        self.active.sort_unstable_by(|a, b| b.0.value.total_cmp(&a.0.value));
        self.divisors.clear();
        let coefficients = self.active.iter().map(|entry| entry.0.coefficient.abs());
        for divisor in [hint].into_iter().chain(coefficients).chain([largest + 1.0]) {
            let repeated = self.divisors.iter().any(|old| (old - divisor).abs() <= SAME * divisor);
            if !repeated && divisor * LARGEST_QUOTIENT >= HEADROOM * largest {
                self.divisors.push(divisor);
                if self.divisors.len() == TRIALS {
                    break;
                }
            }
        }
        self.work += base.len() as u64;
        largest
    }

    fn complement(&mut self, index: usize) {
        let term = &mut self.active[index].0;
        self.limit -= term.coefficient * term.range;
        (term.coefficient, term.value) = (-term.coefficient, term.range - term.value);
    }

    /// Replaces `best`, an efficacy with its divisor, if `divisor` beats it.
    fn improve(&mut self, divisor: f64, best: &mut (f64, f64)) -> bool {
        let Some(rounding) = Rounding::new(self.limit, divisor) else { return false };
        let factor = rounding.continuous();
        let (mut violation, mut norm) =
            (factor * self.continuous.0 - rounding.limit, factor * factor * self.continuous.1);
        for (term, _) in &self.active {
            let coefficient = rounding.integer(term.coefficient);
            violation += coefficient * term.value;
            norm += coefficient * coefficient * term.length;
        }
        self.work += 4 + 2 * self.active.len() as u64;
        if violation <= ON_BOUND || violation * violation <= best.0 * best.0 * norm {
            return false;
        }
        self.work += 2 * self.resting.len() as u64;
        norm += self
            .resting
            .iter()
            .map(|&(coefficient, length)| rounding.integer(coefficient).powi(2) * length)
            .sum::<f64>();
        let efficacy = violation / norm.sqrt().max(ON_BOUND);
        let better = efficacy > best.0 * (1.0 + SAME);
        if better {
            *best = (efficacy, divisor);
        }
        better
    }

    fn write(&self, base: &Base, divisor: f64, cut: &mut Derived) -> bool {
        let complemented = self.active.iter().filter(|(term, at)| term.coefficient != base.integers[*at].coefficient);
        // Summed afresh, since trials that were taken back left their rounding in the running value.
        let limit = complemented.clone().fold(base.limit, |limit, (term, _)| limit + term.coefficient * term.range);
        let Some(rounding) = Rounding::new(limit, divisor) else { return false };
        cut.integers.clear();
        cut.integers.extend(base.integers.iter().map(|term| rounding.integer(term.coefficient)));
        (cut.continuous, cut.limit) = (rounding.continuous(), rounding.limit);
        for (term, position) in complemented {
            let coefficient = rounding.integer(term.coefficient);
            cut.integers[*position] = -coefficient;
            cut.limit -= coefficient * term.range;
        }
        true
    }
}
