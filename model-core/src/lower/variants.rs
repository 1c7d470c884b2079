//! Other problems made from a lowered model: without its global constraints, and without anything discrete.

use std::sync::Arc;

use super::Lowered;
use crate::problem::Parts;
use crate::problem::decompose::{Abandoned, Decomposition, Plan, Source};
use crate::verify::{self, Fault};
use crate::written::{Origin, Written};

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

    /// The rows and bounds alone. The variables get their own bounds back, as a derived one would take a row's dual.
    pub fn relaxed(mut self, model: &Written) -> Self {
        let mut parts = Parts::of(&self.problem);
        let (lower, upper) = (Arc::make_mut(&mut parts.lower), Arc::make_mut(&mut parts.upper));
        model.variable_columns().for_each(|j| (lower[j], upper[j]) = (model.lower[j], model.upper[j]));
        (parts.integer, parts.logic) = (vec![false; lower.len()].into(), Arc::default());
        (self.problem, self.tightened) = (parts.into_problem(), false);
        (self.global_origins, self.indicator_origins) = (Vec::new(), Vec::new());
        self
    }

    /// Checks the model's columns against its own rows and the bounds of its variables, and says where they fail.
    pub fn check_relaxed(&self, model: &Written, x: &[f64]) -> Result<(), Origin> {
        let own = |bounds: &[f64], open: f64| {
            (0..x.len()).map(|j| if model.is_variable(j) { bounds[j] } else { open }).collect()
        };
        let columns = (own(&model.lower, f64::NEG_INFINITY), own(&model.upper, f64::INFINITY));
        let rows = (model.row_lower.to_vec(), model.row_upper.to_vec());
        let plain = Parts::linear(model.matrix().clone(), vec![0.0; x.len()], columns, rows).into_problem();
        verify::point(&plain, x).map_err(|fault| match fault {
            Fault::Row(row, _) => model.row_origin(row),
            Fault::Bound(column, _) => model.column_origin(column),
            _ => Origin::default(),
        })
    }

    /// The model's columns at a point of the relaxation. A function takes its true value, unless the relaxation leans
    /// on another.
    pub fn relaxed_point(&self, model: &Written, point: &[f64]) -> Vec<f64> {
        let raw = &point[..model.num_columns()];
        let mut x = raw.to_vec();
        model.define(&mut x);
        let agrees = |a: f64, b: f64| (a - b).abs() <= crate::tolerance::FEASIBILITY * b.abs().max(1.0);
        let same_objectives = model.objectives.iter().all(|objective| agrees(objective.at(&x), objective.at(raw)));
        if !(same_objectives && self.check_relaxed(model, &x).is_ok()) {
            let columns = model.matrix().columns();
            for j in model.definitions.iter().map(|definition| definition.column as usize) {
                if !columns.get(j).is_empty() || model.objectives.iter().any(|objective| objective.cost[j] != 0.0) {
                    x[j] = raw[j];
                }
            }
        }
        x
    }
}
