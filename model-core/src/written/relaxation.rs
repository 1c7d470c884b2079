//! The points of a model's continuous relaxation, where a function's column need not equal the function.

use super::{Origin, Written};
use crate::problem::Parts;
use crate::verify::{self, Fault};

impl Written {
    /// Checks the model's columns against its own rows and the bounds of its variables, and says where they fail.
    pub fn check_relaxed(&self, x: &[f64]) -> Result<(), Origin> {
        let x = &*self.favourable_in_relaxation(x);
        let own = |bounds: &[f64], open: f64| {
            (0..x.len()).map(|j| if self.is_variable(j) { bounds[j] } else { open }).collect()
        };
        let columns = (own(&self.lower, f64::NEG_INFINITY), own(&self.upper, f64::INFINITY));
        let rows = (self.row_lower.to_vec(), self.row_upper.to_vec());
        let plain = Parts::linear(self.matrix().clone(), vec![0.0; x.len()], columns, rows).into_problem();
        verify::point(&plain, x).map_err(|fault| match fault {
            Fault::Row(row, _) => self.row_origin(row),
            Fault::Bound(column, _) => self.column_origin(column),
            _ => Origin::default(),
        })
    }

    /// The model's columns at a point of the relaxation. A function takes its true value, unless the relaxation leans
    /// on another.
    pub fn relaxed_point(&self, point: &[f64]) -> Vec<f64> {
        let raw = &point[..self.num_columns()];
        let mut x = raw.to_vec();
        self.define(&mut x);
        let agrees = |a: f64, b: f64| (a - b).abs() <= crate::tolerance::FEASIBILITY * b.abs().max(1.0);
        let leaning = leaning(self, x.clone(), raw);
        let same_objectives = self.objectives.iter().all(|objective| agrees(objective.at(&x), objective.at(&leaning)));
        if same_objectives && self.check_relaxed(&x).is_ok() { x } else { leaning }
    }
}

/// `x` with the `raw` value of each function that a row, an objective or a cone uses. A convex function is exact in a
/// relaxation too, but its own column may have been gathered into another.
fn leaning(model: &Written, mut x: Vec<f64>, raw: &[f64]) -> Vec<f64> {
    let (columns, convex) =
        (model.matrix().columns(), model.definitions.iter().filter_map(|each| Some((each, each.convex()?.1))));
    for j in model.definitions.iter().map(|definition| definition.column as usize) {
        if !columns.get(j).is_empty() || model.objectives.iter().any(|objective| objective.cost[j] != 0.0) {
            x[j] = raw[j];
        }
    }
    for (definition, forms) in convex {
        let arguments = forms.flat_map(|form| model.forms.get(form).terms.indices).map(|&j| j as usize);
        for j in arguments.filter(|&j| model.definition(j).is_some_and(|k| model.definitions[k].convex().is_none())) {
            x[j] = raw[j];
        }
        x[definition.column as usize] = model.value_of(definition, &x);
    }
    x
}
