//! Reading the exact iterate, rounded to floats.

use std::ops::Range;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use orthant_core::solver::{Basis, BasisStatus};
use orthant_core::verify;

use super::ActiveSet;

/// The nearest float.
pub(super) fn float(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN) + 0.0
}

impl ActiveSet<'_> {
    pub(super) fn floats(&self, variables: Range<usize>) -> Vec<f64> {
        variables.map(|variable| float(&self.value(variable))).collect()
    }

    /// How the columns change as `moving` rises or falls, if that is a ray.
    pub(super) fn ray(&self, moving: usize, rises: bool) -> Option<Vec<f64>> {
        let rate = |j: usize| match self.tableau.entry(j, moving).zip(self.tableau.entry(j, j)) {
            Some((entry, own)) => float(&BigRational::new_raw(-entry, own.clone())),
            None => f64::from(j == moving),
        };
        let ray: Vec<_> =
            (0..self.problem.num_columns()).map(|j| if rises { rate(j) } else { 0.0 - rate(j) }).collect();
        verify::ray(self.problem, &ray).ok().and_then(|()| verify::tidy_ray(self.problem, ray))
    }

    pub(super) fn basis(&self) -> Basis {
        let status = |k: usize| match self.bounds[k].each_ref().map(|bound| bound.as_ref() == Some(&self.values[k])) {
            _ if self.is_basic(k) => BasisStatus::Basic,
            [true, true] if self.value(self.pairs + k).is_negative() => BasisStatus::AtUpper,
            [true, _] => BasisStatus::AtLower,
            [false, true] => BasisStatus::AtUpper,
            [false, false] => BasisStatus::Free,
        };
        let columns = self.problem.num_columns();
        Basis { columns: (0..columns).map(status).collect(), rows: (columns..self.pairs).map(status).collect() }
    }
}
