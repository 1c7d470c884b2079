//! Whether an expression can only be 0 or 1, and so can stand as a condition.

use super::Builder;
use super::functions::Linear;
use crate::function::Function;
use crate::written::Meaning;

/// The most binaries whose values are all tried, and the most columns that are looked at to find them.
const MOST_BINARIES: usize = 8;
const MOST_COLUMNS: usize = 64;

impl Builder {
    /// The bounds decide, or for a small polynomial in binaries such as `a * (1 - b)`, trying every value.
    pub(super) fn is_zero_or_one(&self, (terms, constant): &Linear) -> bool {
        if !self.model.is_whole_sum(terms.iter().copied()) || constant.fract() != 0.0 {
            return false;
        }
        let range = self.declared_range(terms.iter().copied(), *constant);
        let value = |binaries: &[u32], ones: u32| {
            terms.iter().fold(*constant, |sum, &(column, scale)| sum + scale * self.value_among(column, binaries, ones))
        };
        range.lower >= 0.0 && range.upper <= 1.0
            || self.binaries_behind(terms).is_some_and(|binaries| {
                (0..1 << binaries.len()).all(|ones| (0.0..=1.0).contains(&value(&binaries, ones)))
            })
    }

    /// The forms that a column is the product of, if it is one.
    fn factors(&self, column: u32) -> Option<std::ops::Range<u32>> {
        match &self.model.definitions[self.model.definition(column as usize)?].meaning {
            Meaning::Apply(Function::Product, forms) => Some(forms.clone()),
            _ => None,
        }
    }

    /// The binaries that a sum is a polynomial in, if it is one and they are few.
    fn binaries_behind(&self, terms: &[(u32, f64)]) -> Option<Vec<u32>> {
        let (mut pending, mut binaries): (Vec<u32>, _) = (terms.iter().map(|term| term.0).collect(), Vec::new());
        for _ in 0..MOST_COLUMNS {
            let Some(column) = pending.pop() else { break };
            match self.factors(column) {
                Some(forms) => pending.extend(forms.flat_map(|form| self.model.forms.get(form).terms.indices)),
                None if !self.is_binary(column) => return None,
                None => binaries.extend(Some(column).filter(|column| !binaries.contains(column))),
            }
        }
        (pending.is_empty() && binaries.len() <= MOST_BINARIES).then_some(binaries)
    }

    /// A column's value where the binaries at the set bits of `ones` are 1 and the others 0.
    fn value_among(&self, column: u32, binaries: &[u32], ones: u32) -> f64 {
        let Some(forms) = self.factors(column) else {
            return f64::from(binaries.iter().position(|&each| each == column).is_some_and(|k| ones >> k & 1 == 1));
        };
        let factors = forms.map(|form| self.model.forms.get(form));
        let value = |(j, scale): (u32, f64)| scale * self.value_among(j, binaries, ones);
        factors.map(|form| form.constant + form.scaled(1.0).map(value).sum::<f64>()).product()
    }
}
