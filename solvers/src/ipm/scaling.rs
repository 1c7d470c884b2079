//! Scales the standard form so that its matrix entries, costs and right sides are near 1.
//!
//! Newton steps do not depend on the scaling, but the starting point, the regularisation and the meaning of a small
//! residual do. Every factor is a power of two, so scaling loses no digit.

use super::standard::Standard;
use super::vector::larger;

/// More passes than this save no iterations.
const GEOMETRIC_PASSES: usize = 2;

/// A few tiny entries can drag the geometric means away from the rest. They are not used if that shows as a fall of
/// this much in the entries' mean binary exponent.
const HARMFUL_FALL: f64 = 0.5;

/// The original is `x = columns ∘ x̂` and `y = objective · rows ∘ ŷ`, and its objective is `objective` times ours.
pub(super) struct Scaling {
    pub columns: Vec<f64>,
    pub rows: Vec<f64>,
    pub objective: f64,
}

impl Scaling {
    /// The scaling that only negates some columns.
    pub fn of_signs(signs: Vec<f64>, rows: usize) -> Self {
        Self { columns: signs, rows: vec![1.0; rows], objective: 1.0 }
    }
}

impl Standard {
    /// Applies the scaling and records it.
    pub(super) fn scale(&mut self) {
        let (plain, geometric) = (self.equilibrate(0), self.equilibrate(GEOMETRIC_PASSES));
        let helps = self.mean_exponent(&geometric) > self.mean_exponent(&plain) - HARMFUL_FALL;
        let (mut rows, mut columns) = if helps { geometric } else { plain };
        let (bounded, n) = (self.bounded, self.num_columns());
        let column_of = |k: usize| if k < bounded { k } else { k - bounded };
        let sides = self.b.iter().zip(&rows).map(|(b, scale)| b * scale);
        let primal = typical(sides.chain(self.h.iter().enumerate().map(|(k, h)| h / columns[column_of(k)])));
        columns.iter_mut().for_each(|scale| *scale *= primal);
        rows.iter_mut().for_each(|scale| *scale /= primal);
        let objective = typical((0..n).map(|j| (self.c[j].abs() + self.curvature[j] * columns[j]) * columns[j]));

        for (j, &scale) in columns.iter().enumerate() {
            for e in self.a.span(j) {
                self.a.values[e] *= scale * rows[self.a.indices[e] as usize];
            }
            for e in self.coupling.span(j) {
                self.coupling.values[e] *= scale * columns[self.coupling.indices[e] as usize] / objective;
            }
            self.c[j] *= scale / objective;
            self.curvature[j] *= scale * scale / objective;
            self.scaling.columns[j] *= scale;
        }
        self.b.iter_mut().zip(&rows).for_each(|(b, scale)| *b *= scale);
        self.h.iter_mut().enumerate().for_each(|(k, h)| *h /= columns[column_of(k)]);
        self.offset /= objective;
        (self.scaling.rows, self.scaling.objective) = (rows, objective);
    }

    /// The mean binary exponent of the entries under some row and column factors.
    fn mean_exponent(&self, (rows, columns): &(Vec<f64>, Vec<f64>)) -> f64 {
        let of_column = |(j, scale): (usize, &f64)| {
            self.a.column(j).map(|(i, value)| exponent(value * rows[i] * scale)).sum::<i64>()
        };
        columns.iter().enumerate().map(of_column).sum::<i64>() as f64 / self.a.indices.len().max(1) as f64
    }

    /// Row and column factors for `A`: some `passes` of geometric means, then a largest entry of 1 in each line. A
    /// column of one entry has no say in its row's factor, since its own factor can absorb any.
    fn equilibrate(&self, passes: usize) -> (Vec<f64>, Vec<f64>) {
        let (m, n) = (self.num_rows(), self.num_columns());
        let (mut rows, mut columns) = (vec![1.0; m], vec![1.0; n]);
        let mut extremes = vec![Extremes::NONE; m];
        for pass in 0..=passes {
            let factor = |extremes: Extremes| {
                if pass < passes { extremes.centring() } else { extremes.capping() }
            };
            extremes.fill(Extremes::NONE);
            for j in (0..n).filter(|&j| self.a.span(j).len() > 1 || self.curvature[j] != 0.0) {
                self.a.column(j).for_each(|(i, value)| extremes[i] = extremes[i].with(value * columns[j]));
            }
            rows.iter_mut().zip(&extremes).for_each(|(scale, &extremes)| *scale = factor(extremes));
            for (j, scale) in columns.iter_mut().enumerate() {
                *scale = factor(self.a.column(j).fold(Extremes::NONE, |seen, (i, value)| seen.with(value * rows[i])));
            }
        }
        (rows, columns)
    }
}

/// The smallest and largest magnitudes in a line.
#[derive(Clone, Copy)]
struct Extremes(f64, f64);

impl Extremes {
    const NONE: Self = Self(f64::INFINITY, 0.0);
    /// Entries this far below the largest are taken for noise, and do not pull the mean down further.
    const SPREAD: f64 = 1e-8;

    #[inline]
    fn with(self, value: f64) -> Self {
        Self(if value.abs() < self.0 { value.abs() } else { self.0 }, larger(self.1, value.abs()))
    }

    fn centring(self) -> f64 {
        if self.1 > 0.0 { power_of_two(1.0 / (larger(self.0, Self::SPREAD * self.1) * self.1).sqrt()) } else { 1.0 }
    }

    fn capping(self) -> f64 {
        if self.1 > 0.0 { power_of_two(1.0 / self.1) } else { 1.0 }
    }
}

/// The power of two nearest to a positive number, within a range whose products cannot overflow.
fn power_of_two(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits((value.clamp(1e-60, 1e60) * std::f64::consts::SQRT_2).to_bits() & EXPONENT)
}

fn exponent(value: f64) -> i64 {
    (value.abs().to_bits() >> 52) as i64 - 1023
}

/// A power of two near the geometric mean of the nonzero magnitudes, or 1 if there are none.
fn typical(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.filter(|&v| v != 0.0).fold((0, 0), |(sum, count), v| (sum + exponent(v), count + 1));
    power_of_two((sum as f64 / f64::from(count.max(1))).exp2())
}
