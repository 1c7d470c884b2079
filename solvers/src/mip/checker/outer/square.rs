//! One term `t ≥ w²/(2q)` of a disaggregated cone or objective, and the rows that hold `t` up.
//!
//! For any slope `a`, `(w − aq)² ≥ 0` gives the tangent `t ≥ aw − a²q/2`, which touches where `w = aq`.

use orthant_core::problem::{Affine, Cone, Row};
use orthant_core::tolerance::LAST_DIGIT;

use crate::engine::tolerance::{FEASIBLE, NEGLIGIBLE};

/// The greatest ratio between the coefficients of a tangent.
const WIDEST: f64 = 1e10;

/// The most by which a slope exceeds that of the nearest point on the cone. Without a limit, a point with `q` near zero
/// would get a row that says no more than `q ≥ 0`.
const STEEPEST: f64 = 30.0;

/// A binary condition under which the argument `w` has one value only.
#[derive(Clone)]
pub(super) struct Switch {
    /// 1 while the condition holds, and otherwise 0.
    pub off: Affine,
    pub value: f64,
}

pub(super) struct Square {
    /// `t`, `w` and `q`.
    pub epigraph: Affine,
    pub argument: Affine,
    pub divisor: Affine,
    /// The least and the greatest `w`.
    pub range: (f64, f64),
    /// Whether `w` and `q` have one column between them, an integer one, so that chords serve as tangents.
    pub is_whole: bool,
    /// Only if `q` is constant.
    pub switch: Option<Switch>,
}

/// The value of a function without compensated sums, which separation has no need of.
pub(super) fn value(function: &Affine, x: &[f64]) -> f64 {
    function.terms.iter().fold(function.constant, |sum, &(j, value)| sum + value * x[j as usize])
}

impl Square {
    /// The cone that it stands for, which under a switch is its perspective.
    pub fn cone(&self) -> Cone {
        let Self { epigraph: t, argument: w, divisor: q, .. } = self;
        let less = |function: &Affine, when_off: f64| match &self.switch {
            Some(switch) => Affine::combination(&[(1.0, function), (-when_off, &switch.off)]),
            None => function.clone(),
        };
        let off = self.switch.as_ref().map_or(0.0, |switch| switch.value);
        Cone::rotated(less(t, 0.5 * off * off / q.constant), less(q, q.constant), [less(w, off)])
    }

    /// The least `t` at `x`.
    pub fn height(&self, x: &[f64]) -> f64 {
        let (w, q) = (value(&self.argument, x), value(&self.divisor, x));
        if q > 0.0 { 0.5 * w * w / q } else { 0.0 }
    }

    /// The slope of the tangent that is highest at `x`. Under a switch that is where `w` would stand if it were fully
    /// on.
    pub fn slope_at(&self, x: &[f64]) -> f64 {
        let (w, q) = (value(&self.argument, x), value(&self.divisor, x));
        if let Some(switch) = &self.switch {
            let on = (1.0 - value(&switch.off, x)).max(FEASIBLE);
            return (switch.value + (w - switch.value) / on).max(self.range.0).min(self.range.1) / q;
        }
        if self.divisor.terms.is_empty() { w / q } else { slope(value(&self.epigraph, x), w, q) }
    }

    /// The points `w/q` at which the line of about this slope meets the curve: one twice, or two whole neighbours.
    fn contacts(&self, slope: f64) -> (f64, f64) {
        let neighbours = |Affine { terms, constant }: &Affine, value: f64| {
            let below = ((value - constant) / terms[0].1).floor();
            (terms[0].1 * below + constant, terms[0].1 * (below + 1.0) + constant)
        };
        let (w, q) = (self.argument.constant, self.divisor.constant);
        if self.is_whole && self.divisor.terms.is_empty() {
            let (a, b) = neighbours(&self.argument, slope * q);
            return (a / q, b / q);
        }
        match self.is_whole.then(|| neighbours(&self.divisor, w / slope)) {
            Some((a, b)) if a.min(b) > NEGLIGIBLE * a.max(b) => (w / a, w / b),
            _ => (slope, slope),
        }
    }

    /// The weights of `w`, `q` and the switch's `off` in the line of about this slope. The last lifts the line to the
    /// curve while the switch is off, which makes it a perspective cut.
    fn weights(&self, slope: f64) -> [f64; 3] {
        let ((a, b), q) = (self.contacts(slope), self.divisor.constant);
        let lift = self.switch.as_ref().map_or(0.0, |it| (0.5 * (it.value - a * q) * (it.value - b * q) / q).max(0.0));
        [0.5 * (a + b), -0.5 * a * b, lift]
    }

    /// The value at `x` of the line of about this slope.
    pub fn line_at(&self, slope: f64, x: &[f64]) -> f64 {
        let ([w, q, lift], off) = (self.weights(slope), self.switch.as_ref().map_or(0.0, |it| value(&it.off, x)));
        w * value(&self.argument, x) + q * value(&self.divisor, x) + lift * off
    }

    /// The row that holds `t` above that line, unless it says nothing new or its numbers are unsafe. It is lowered by
    /// more than the rounding of its coefficients, which is a few last digits of `a²q` where it touches.
    pub fn tangent(&self, slope: f64) -> Option<Row> {
        let ([w, q, lift], none) = (self.weights(slope), Affine::default());
        let off = self.switch.as_ref().map_or(&none, |it| &it.off);
        let unit = self.epigraph.terms.iter().map(|term| term.1.abs()).reduce(f64::max).unwrap_or(1.0);
        let parts =
            [(1.0, &self.epigraph), (-w, &self.argument), (LAST_DIGIT * w * w - q, &self.divisor), (-lift, off)];
        let parts = parts.map(|(weight, part)| (weight / unit, part));
        let Affine { terms, constant } = Affine::combination(&parts);
        let rounding = LAST_DIGIT * parts.iter().map(|(weight, part)| (weight * part.constant).abs()).sum::<f64>();
        let sizes = terms.iter().map(|term| term.1.abs());
        let is_safe = sizes.clone().fold(0.0, f64::max) <= WIDEST * sizes.fold(f64::INFINITY, f64::min);
        let is_flat = self.argument.terms.iter().all(|term| (w * term.1).abs() <= NEGLIGIBLE * unit)
            && lift == 0.0
            && q.abs() <= NEGLIGIBLE * unit;
        (is_safe && !is_flat && constant.is_finite()).then_some(Row {
            terms,
            lower: -constant - rounding,
            upper: f64::INFINITY,
        })
    }
}

/// The slope of a tangent that removes a point with `2tq < w²`.
pub(super) fn slope(t: f64, w: f64, q: f64) -> f64 {
    let (t, q) = (t.max(0.0), q.max(0.0));
    let (difference, radius) = (t - q, (t - q).hypot(std::f64::consts::SQRT_2 * w));
    let nearest =
        if difference > 0.0 { (radius + difference) / w.abs() } else { 2.0 * w.abs() / (radius - difference) };
    if w == 0.0 { 0.0 } else { (w.abs() / q).min(STEEPEST * nearest).copysign(w) }
}
