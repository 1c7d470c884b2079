//! Other problems made from a lowered model: without its global constraints, and without anything discrete.

use std::sync::Arc;

use super::Lowered;
use crate::problem::decompose::{Abandoned, Decomposition, Plan, Source};
use crate::problem::{Logic, Parts};
use crate::written::Written;

impl Lowered {
    /// The same model with its global constraints decomposed. `stop` is polled, and true abandons the work.
    pub fn decomposed(&self, stop: &dyn Fn() -> bool) -> Result<Self, Abandoned> {
        if self.problem.logic().globals.is_empty() {
            return Ok(self.clone());
        }
        let decomposition = Decomposition::new(&self.problem, Plan { stop, ..Plan::default() })?;
        let origin = |source: &Source| match *source {
            Source::Global(k) => self.global_origins[k as usize],
            Source::Indicator(k) => self.indicator_origins[k as usize],
            Source::Sos(_) | Source::Semicontinuous(_) => unreachable!("the default plan keeps these"),
        };
        let mut lowered = Self { problem: decomposition.problem().clone(), global_origins: Vec::new(), ..self.clone() };
        lowered.column_origins.extend(decomposition.column_sources().iter().map(origin));
        lowered.row_origins.extend(decomposition.row_sources().iter().map(origin));
        lowered.indicator_origins = decomposition.indicator_sources().iter().map(origin).collect();
        Ok(lowered)
    }

    /// The rows, bounds and cones alone. The variables get their own bounds back, as a derived one would take a row's
    /// dual.
    pub fn relaxed(mut self, model: &Written) -> Self {
        let mut parts = Parts::of(&self.problem);
        let (lower, upper) = (Arc::make_mut(&mut parts.lower), Arc::make_mut(&mut parts.upper));
        model.variable_columns().for_each(|j| (lower[j], upper[j]) = (model.lower[j], model.upper[j]));
        let logic = Logic { cones: self.problem.cones().to_vec(), ..Logic::default() };
        (parts.integer, parts.logic) = (vec![false; lower.len()].into(), logic.into());
        (self.problem, self.tightened) = (parts.into_problem(), false);
        (self.global_origins, self.indicator_origins) = (Vec::new(), Vec::new());
        self
    }
}
