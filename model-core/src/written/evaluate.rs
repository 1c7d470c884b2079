//! The value at a point of an expression that is not part of the model.

use hashbrown::HashMap;

use super::Reading;
use crate::expr::{Call, Expr, Formula, Operand, Relation};
use crate::verify::allowance;

impl Reading {
    /// The value of an operand: NaN if it has a handle that has no value here, or a function that has none.
    pub fn value(&self, operand: &dyn Operand) -> f64 {
        let mut expr = Expr::default();
        operand.add_to(&mut expr, 1.0);
        let mut evaluation = Evaluation { reading: self, calls: HashMap::new() };
        for (call, _) in expr.nested().into_iter().rev().flat_map(|each| &each.calls) {
            evaluation.calls.insert(call, evaluation.call(call));
        }
        evaluation.evaluate(&expr)
    }
}

/// An evaluation from the inside out.
struct Evaluation<'r> {
    reading: &'r Reading,
    /// By address, the value of each call so far.
    calls: HashMap<*const Call, f64>,
}

impl Evaluation<'_> {
    /// Each coefficient, with the value that it multiplies.
    fn terms<'a>(&'a self, expr: &'a Expr) -> impl Iterator<Item = (f64, f64)> {
        let value = |var| self.reading.column_of(var).map_or(f64::NAN, |column| self.reading.point()[column]);
        let terms = expr.terms.iter().map(move |&(var, scale)| (scale, value(var)));
        terms.chain(expr.calls.iter().map(|(call, scale)| (*scale, self.calls[&std::ptr::from_ref(call)])))
    }

    fn evaluate(&self, expr: &Expr) -> f64 {
        self.terms(expr).fold(expr.constant, |sum, (scale, value)| sum + scale * value)
    }

    /// The value of a sum of expressions, each with its sign, and the error that the value may carry.
    fn with_noise(&self, sum: &[(&Expr, f64)]) -> (f64, f64) {
        let terms = sum.iter().flat_map(|&(expr, sign)| self.terms(expr).map(move |term| (sign * term.0, term.1)));
        let (scales, values): (Vec<f64>, Vec<f64>) = terms.unzip();
        let constant: f64 = sum.iter().map(|(expr, sign)| sign * expr.constant).sum();
        let value = scales.iter().zip(&values).fold(constant, |sum, (scale, value)| sum + scale * value);
        let whole = scales.iter().chain(&values).chain([&constant]).all(|number| number.fract() == 0.0);
        (value, if whole { 0.0 } else { allowance(scales.into_iter().enumerate(), &values) })
    }

    fn call(&self, call: &Call) -> f64 {
        match call {
            Call::Named(named) => self.reading.named_value(*named).unwrap_or(f64::NAN),
            Call::Apply(function, arguments) => {
                let (first, noise) =
                    arguments.first().map_or((f64::NAN, 0.0), |first| self.with_noise(&[(first, 1.0)]));
                let argument = |k| if k == 0 { first } else { self.evaluate(&arguments[k]) };
                function.of_numbers(arguments.len(), argument, noise)
            }
            Call::Truth(formula) => self.holds(formula).map_or(f64::NAN, f64::from),
            Call::Mistake(_) => f64::NAN,
        }
    }

    /// Whether a sum stands in a relation to zero.
    fn relates(&self, sum: &[(&Expr, f64)], relation: Relation) -> Option<bool> {
        let ((value, noise), (lower, upper)) = (self.with_noise(sum), relation.limits(0.0));
        (!value.is_nan()).then_some((lower - noise..=upper + noise).contains(&value))
    }

    fn holds(&self, formula: &Formula) -> Option<bool> {
        let count = |all: &[Formula]| all.iter().map(|each| self.holds(each).map(usize::from)).sum::<Option<usize>>();
        let wholes = |values: &[Expr]| -> Option<Vec<f64>> {
            values.iter().map(|value| Some(self.evaluate(value).round() + 0.0).filter(|v| !v.is_nan())).collect()
        };
        Some(match formula {
            Formula::Known(holds) => *holds,
            Formula::Relate(left, negated, relation) => self.relates(&[(left, 1.0), (negated, 1.0)], *relation)?,
            Formula::Chain(sides, relation) => {
                let link = |k: usize| self.relates(&[(&sides[k], 1.0), (&sides[k + 1], -1.0)], *relation);
                link(0)? & link(1)?
            }
            Formula::Strict(difference, relation) => !self.relates(&[(difference, 1.0)], *relation)?,
            Formula::Is(value) => wholes(std::slice::from_ref(value))?[0] >= 1.0,
            Formula::Not(inner) => !self.holds(inner)?,
            Formula::All(all) => count(all)? == all.len(),
            Formula::Any(all) | Formula::Either(_, all) => count(all)? > 0,
            Formula::Implies(pair) => !self.holds(&pair[0])? || self.holds(&pair[1])?,
            Formula::Iff(pair) => count(&pair[..])? != 1,
            Formula::AllDifferent(values) => {
                let mut values = wholes(values)?;
                values.sort_by(f64::total_cmp);
                values.windows(2).all(|pair| pair[0] != pair[1])
            }
            Formula::Table(values, rows) => {
                let values = wholes(values)?;
                rows.chunks_exact(values.len()).any(|row| row == values)
            }
            Formula::Sos(..) | Formula::Plan(_) | Formula::Mistake(_) => return None,
        })
    }
}
