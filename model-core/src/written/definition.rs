//! Columns that stand for a function of earlier columns.

use std::ops::Range;

use super::leeway::or_zero;
use super::{Domain, Origin, Written};
use crate::function::{Convex, Function, Interval};
use crate::problem::Row;
use crate::verify::allowance;

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) column: u32,
    pub(crate) origin: Origin,
    pub(crate) meaning: Meaning,
    /// Whether its value is always a whole number.
    pub(crate) whole: bool,
    /// Its values within the bounds that the variables had when it was written.
    pub(crate) declared_range: Interval,
}

/// What a definition's column equals.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    /// A function of consecutive forms.
    Apply(Function, Range<u32>),
    /// 1 where a clause holds, else 0.
    Truth(u32),
}

impl Definition {
    /// Its function and arguments, if that is a convex one.
    pub(crate) fn convex(&self) -> Option<(&Convex, Range<u32>)> {
        match &self.meaning {
            Meaning::Apply(Function::Convex(convex), forms) => Some((convex, forms.clone())),
            _ => None,
        }
    }
}

impl Written {
    /// A definition's value at `x`. Where it may have several, this is the nearest to what `x` claims.
    pub(super) fn value_of(&self, definition: &Definition, x: &[f64]) -> f64 {
        let claimed = x[definition.column as usize];
        match &definition.meaning {
            Meaning::Apply(Function::Convex(convex), forms) => {
                or_zero(convex, self.convex_at(convex, forms.clone(), x))
            }
            Meaning::Apply(function, forms) => {
                let noise = allowance(self.forms.get(forms.start).terms.iter(), x);
                function.value(forms.len(), |k| self.forms.get(forms.start + k as u32).at(x), noise, claimed)
            }
            Meaning::Truth(clause) => {
                let truth = self.truth(*clause, x);
                f64::from(truth.can_hold && (claimed >= 0.5 || !truth.can_fail))
            }
        }
    }

    /// The row that holds a definition's first argument within the function's domain, if it has one.
    pub(crate) fn domain_row(&self, definition: u32) -> Option<Row> {
        let Meaning::Apply(function, forms) = &self.definitions[definition as usize].meaning else { return None };
        function.domain(forms.len()).map(|domain| self.forms.get(forms.start).within(domain.lower, domain.upper))
    }

    /// Whether one of the model's own columns takes only whole values.
    pub(crate) fn is_whole(&self, column: usize) -> bool {
        match self.variable(column).map(|run| run.domain) {
            Some(Domain::Finite) => {
                let position = self.finite.partition_point(|entry| (entry.0 as usize) < column);
                self.finite[position].1.iter().all(|value| value.fract() == 0.0)
            }
            Some(domain) => matches!(domain, Domain::Integer | Domain::Binary),
            None => self.definition(column).is_some_and(|position| self.definitions[position].whole),
        }
    }

    /// Whether a sum of the model's own columns takes only whole values.
    pub(crate) fn is_whole_sum(&self, terms: impl IntoIterator<Item = (u32, f64)>) -> bool {
        terms.into_iter().all(|(column, value)| value.fract() == 0.0 && self.is_whole(column as usize))
    }
}
