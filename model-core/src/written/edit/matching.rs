//! Carries values from one build of a model to another.

use hashbrown::HashMap;

use crate::expr::Var;
use crate::written::lineage::Kind;
use crate::written::{Namer, Names, Reading};

impl Namer<'_> {
    /// The variables that have a namesake in `reading`, whose keys are `names`, each with its value there.
    pub fn matching(self, reading: &Reading, names: &dyn Names) -> Vec<(Var, f64)> {
        let model = self.model;
        if model.fault.is_some() {
            return Vec::new();
        }
        let named = |(var, value): (Var, f64)| (reading.variable_name(var.index as usize, names), value);
        let values: HashMap<String, f64> = reading.variables().map(named).collect();
        let handle = |index: u32| Var { model: model.ancestors.issuer(model.id, Kind::Column, index), index };
        model.variable_columns().filter_map(|j| Some((handle(j as u32), *values.get(&self.variable(j))?))).collect()
    }
}
