//! Bound substitution: restates a valid inequality as `Σ aⱼ yⱼ ≤ b` over variables `0 ≤ yⱼ ≤ rangeⱼ`, each the distance
//! of a column or activity from one of its bounds, and carries a cut on those back to the columns.

use super::numbers::{Limit, Sum, fractionality};
use super::tolerance::{FRACTIONAL, NEGLIGIBLE, ON_BOUND};
use super::variable_bounds::VariableBounds;
use super::view::LpView;

/// The bound from which a variable is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Lower,
    Upper,
    VariableLower,
    VariableUpper,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub coefficient: f64,
    pub value: f64,
    pub range: f64,
    /// The squared length of `y` as a linear form in the columns, to estimate a cut's norm without expanding it.
    pub length: f64,
    pub variable: u32,
    pub origin: Origin,
}

/// The inequality to be rounded or lifted.
#[derive(Clone, Default)]
pub(super) struct Base {
    pub integers: Vec<Term>,
    /// Only those with negative coefficients; the others are relaxed away.
    pub continuous: Vec<Term>,
    pub limit: f64,
    /// The integer variables' coefficients before they are shifted.
    pending: Sum,
}

/// `Σ integers[j] · yⱼ + continuous · (the base's continuous part) ≤ limit`, valid wherever its base is.
#[derive(Clone, Default)]
pub(super) struct Derived {
    pub integers: Vec<f64>,
    pub continuous: f64,
    pub limit: f64,
}

/// The bound nearest to the point. A tie goes to the side that lets the term be dropped.
pub(super) fn nearest(variable: u32, coefficient: f64, lp: &LpView, bounds: &VariableBounds) -> Origin {
    let own = lp.variable(variable);
    let (mut below, mut above) = (own.value - own.lower, own.upper - own.value);
    let (mut lower, mut upper) = (Origin::Lower, Origin::Upper);
    // An integer variable gives up its integrality only for a variable bound that holds it away from its own.
    if !own.is_integer() || below.min(above) > ON_BOUND && bounds.distance(variable, lp) <= ON_BOUND {
        let margin = if coefficient > 0.0 { ON_BOUND } else { -ON_BOUND };
        if let Some(&(_, slack)) = bounds.nearest(variable, false).filter(|bound| bound.1 < below + margin) {
            (below, lower) = (slack, Origin::VariableLower);
        }
        if let Some(&(_, slack)) = bounds.nearest(variable, true).filter(|bound| bound.1 < above - margin) {
            (above, upper) = (slack, Origin::VariableUpper);
        }
    }
    if below < above - ON_BOUND || below <= above + ON_BOUND && coefficient > 0.0 { lower } else { upper }
}

impl Base {
    /// Restates `Σ terms ≤ limit`, measuring each variable from the origin that `choose` gives it. Returns false if a
    /// variable has no such bound, or if the integer variables are all whole so that nothing can be cut off.
    pub(super) fn build(
        &mut self,
        terms: impl Iterator<Item = (u32, f64)> + Clone,
        mut limit: Limit,
        lp: &LpView,
        bounds: &VariableBounds,
        choose: impl Fn(u32, f64) -> Origin,
    ) -> bool {
        self.integers.clear();
        self.continuous.clear();
        self.pending.reset(lp.variables.len());
        let negligible = NEGLIGIBLE * terms.clone().fold(0.0, |largest, term| term.1.abs().max(largest));
        for (variable, coefficient) in terms {
            let own = lp.variable(variable);
            let least = own.least_at(coefficient);
            if own.lower == own.upper || coefficient.abs() < negligible && least.is_finite() {
                limit.subtract(coefficient * least);
                continue;
            }
            let origin = choose(variable, coefficient);
            let upper = matches!(origin, Origin::Upper | Origin::VariableUpper);
            let measured = if upper { -coefficient } else { coefficient };
            let value = if matches!(origin, Origin::VariableLower | Origin::VariableUpper) {
                let Some(&(bound, slack)) = bounds.nearest(variable, upper) else { return false };
                limit.subtract(-measured * bound.constant);
                self.pending.add(bound.switch, -measured * bound.slope);
                slack
            } else if own.is_integer() {
                self.pending.add(variable, coefficient);
                continue;
            } else {
                let bound = if upper { own.upper } else { own.lower };
                limit.subtract(coefficient * bound);
                (own.value - bound).abs()
            };
            if measured < 0.0 {
                let (range, length) = (f64::INFINITY, own.length);
                self.continuous.push(Term { coefficient: measured, value, range, length, variable, origin });
            }
        }
        self.pending.charge(&mut limit, |variable| lp.variable(variable).reach());
        let mut fractional = false;
        for (variable, coefficient) in self.pending.iter() {
            let own = lp.variable(variable);
            let (below, above) = (own.value - own.lower, own.upper - own.value);
            let (origin, bound, distance, sign) = match below <= above {
                true => (Origin::Lower, own.lower, below, own.grain),
                false => (Origin::Upper, own.upper, above, -own.grain),
            };
            limit.subtract(coefficient * bound);
            let scale = 1.0 / own.grain;
            let (value, range) = ((distance * scale).max(0.0), (own.upper - own.lower) * scale);
            let range = if own.grain == 1.0 { range } else { range.round() };
            fractional |= value > FRACTIONAL && fractionality(value) > FRACTIONAL;
            let length = own.length * scale * scale;
            self.integers.push(Term { coefficient: sign * coefficient, value, range, length, variable, origin });
        }
        self.limit = limit.safe();
        fractional && limit.size.is_finite()
    }

    pub(super) fn len(&self) -> usize {
        self.integers.len() + self.continuous.len()
    }

    /// The value of the continuous part at the point, and its squared length.
    pub(super) fn continuous_part(&self) -> (f64, f64) {
        self.continuous.iter().fold((0.0, 0.0), |(value, length), term| {
            (value + term.coefficient * term.value, length + term.coefficient * term.coefficient * term.length)
        })
    }

    /// An estimate of the distance by which `cut` removes the point.
    pub(super) fn efficacy(&self, cut: &Derived) -> f64 {
        let (value, length) = self.continuous_part();
        let (mut violation, mut norm) = (cut.continuous * value - cut.limit, cut.continuous.powi(2) * length);
        for (term, &coefficient) in self.integers.iter().zip(&cut.integers) {
            violation += coefficient * term.value;
            norm += term.norm_share(coefficient);
        }
        violation / norm.sqrt().max(NEGLIGIBLE)
    }

    /// The terms of `cut` with their coefficients.
    pub(super) fn terms_of<'a>(&'a self, cut: &'a Derived) -> impl Iterator<Item = (&'a Term, f64)> {
        let continuous = self.continuous.iter().map(|term| (term, cut.continuous * term.coefficient));
        self.integers.iter().zip(cut.integers.iter().copied()).chain(continuous)
    }
}

impl Term {
    /// What the term adds to a cut's squared norm. One that only strengthens the cut away from the point is free.
    #[inline]
    pub(super) fn norm_share(&self, coefficient: f64) -> f64 {
        if coefficient > 0.0 && self.value <= ON_BOUND { 0.0 } else { coefficient * coefficient * self.length }
    }

    /// Adds `coefficient · y` to the inequality `sum ≤ limit` over the columns, and returns the work.
    pub(super) fn expand(
        &self,
        coefficient: f64,
        (lp, bounds): (&LpView, &VariableBounds),
        sum: &mut Sum,
        limit: &mut Limit,
    ) -> u64 {
        let own = lp.variable(self.variable);
        let (sign, bound) = match self.origin {
            Origin::Lower => (1.0, own.lower),
            Origin::Upper => (-1.0, own.upper),
            Origin::VariableLower | Origin::VariableUpper => {
                let nearest = bounds.nearest(self.variable, self.origin == Origin::VariableUpper);
                let (bound, _) = nearest.expect("the term was measured from this bound");
                sum.add(bound.column, -coefficient * bound.sign);
                sum.add(bound.switch, coefficient * bound.slope);
                limit.subtract(coefficient * bound.constant);
                return 2;
            }
        };
        let coefficient = sign * if own.is_integer() { coefficient / own.grain } else { coefficient };
        limit.subtract(-coefficient * bound);
        lp.add_in_columns(self.variable, coefficient, sum)
    }
}
