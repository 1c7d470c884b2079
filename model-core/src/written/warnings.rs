//! What is allowed in a model, but is more often a slip.

use std::fmt;

use super::{Namer, Origin, Short};

/// Coefficients further apart than this leave the smallest within the tolerances of the largest.
const SAFE_SPREAD: f64 = 1e9;

/// Something in a model that is allowed, but is more often a mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    statement: String,
    location: (&'static str, u32),
    message: String,
}

impl Warning {
    /// What is suspect.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The statement: its name and key, or else its text.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// That statement's file and line.
    pub fn location(&self) -> (&'static str, u32) {
        self.location
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: in `{}`: {}", self.location.0, self.location.1, self.statement, self.message)
    }
}

impl Namer<'_> {
    /// Each constraint that a slice matching nothing has left without variables, and then, once for each statement,
    /// coefficients that are too widely spread.
    pub fn warnings(self) -> Vec<Warning> {
        let model = self.model;
        if model.fault.is_some() {
            return Vec::new();
        }
        let emptied = model.empty_slices.iter().filter(|(origin, _)| !model.edits.is_removed(*origin));
        let mut all: Vec<_> = emptied
            .map(|(origin, slice)| {
                self.warning(*origin, format!("`{slice}` matches no member, so the constraint has no variable"))
            })
            .collect();
        let mut warned = hashbrown::HashSet::new();
        let mut check = |values: &[f64], origin: &dyn Fn() -> Origin| {
            let Some((least, most)) = wide_spread(values) else { return };
            if !model.edits.is_removed(origin()) && warned.insert(origin().statement) {
                let (least, most) = (Short(least), Short(most));
                let advice = "change the units, or state a big-M with `=>` and a priority with `then`";
                let message = format!("coefficients from {least} to {most} are too widely spread to be safe; {advice}");
                all.push(self.warning(origin(), message));
            }
        };
        for objective in &model.objectives {
            if let Some(statement) = objective.statement {
                check(&objective.cost, &|| Origin { statement, member: 0 });
            }
        }
        for (row, line) in model.matrix().rows().iter().enumerate() {
            check(line.values, &|| model.row_origin(row));
        }
        for condition in model.conditions_in_force() {
            for clause in model.subtree(condition.root) {
                if let super::Clause::Row { form, .. } = model.clauses[clause as usize] {
                    check(model.forms.get(form).terms.values, &|| condition.origin);
                }
            }
        }
        all
    }

    fn warning(self, origin: Origin, message: String) -> Warning {
        let site = self.model.site(origin);
        Warning { statement: self.origin(origin), location: (site.file, site.line), message }
    }
}

/// The least and the greatest size among the nonzero values, if they are too far apart.
fn wide_spread(values: &[f64]) -> Option<(f64, f64)> {
    let sizes = values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
    let (least, most) = sizes.fold((f64::INFINITY, 0f64), |(least, most), size| (least.min(size), most.max(size)));
    (most > SAFE_SPREAD * least).then_some((least, most))
}
