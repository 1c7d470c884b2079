//! Finds a model's point again in the serialised fields of a solution, by name and key.

use std::collections::{HashMap, VecDeque};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::{Domain, Namer, Names, Origin, Reading, VariableRun};

/// The fields of a solution, as they were serialised.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
pub enum Tree {
    /// A real or an integer.
    Number(f64),
    /// A binary.
    Flag(bool),
    /// An absent interval, or a number that is not finite.
    Nothing,
    /// The fields of a model, a constraint or an interval, or the members of a family.
    Map(HashMap<String, Tree>),
    /// A tour.
    Other(IgnoredAny),
}

impl Tree {
    fn get(&self, name: &str) -> Option<&Self> {
        if let Self::Map(entries) = self { entries.get(name) } else { None }
    }

    fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Flag(flag) => Some(flag.into()),
            _ => None,
        }
    }

    /// The value of a variable, or of one of an interval's columns.
    fn column(&self, field: &str) -> Option<f64> {
        let time = |name| self.get(name)?.number();
        match field {
            "" => self.number(),
            ".present" => Some(f64::from(!matches!(self, Self::Nothing))),
            ".length" => Some(time("end")? - time("start")?),
            _ => time(&field[1..]),
        }
    }
}

/// What a point has that its fields do not show.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hidden {
    /// By name: variables that were added, the times of absent intervals, and the fractions of a relaxation.
    variables: Vec<(String, f64)>,
    /// The value of each function in turn, which tells the side of a jump.
    functions: Vec<f64>,
}

impl Reading {
    /// What the fields, whose keys are `names`, do not show.
    pub fn hidden(&self, names: &dyn Names) -> Hidden {
        let (mut variables, mut is_function) = (Vec::new(), vec![true; self.x.len()]);
        for interval_or_run in self.variables.chunk_by(|a, b| !a.field.is_empty() && a.origin == b.origin) {
            let absent = interval_or_run.iter().any(|run| run.field == ".present" && self.x[run.first as usize] != 1.0);
            for run in interval_or_run {
                let added = run.origin.statement as usize >= self.statements.len();
                let whole = matches!(run.domain, Domain::Integer | Domain::Binary);
                let hidden = run.columns().filter(|&j| added || absent || whole && self.x[j].fract() != 0.0);
                variables.extend(hidden.map(|j| (self.variable_name(j, names), self.x[j])));
                is_function[run.columns()].fill(false);
            }
        }
        let functions = self.x.iter().zip(is_function).filter(|each| each.1).map(|each| *each.0).collect();
        Hidden { variables, functions }
    }
}

impl Namer<'_> {
    /// What the stored fields hold for a statement's member.
    fn stored(self, fields: &Tree, origin: Origin) -> Option<&Tree> {
        let directory = self.directory();
        (origin.statement < self.model.declared as u32).then_some(())?;
        directory.owners(origin.statement).into_iter().chain([origin]).try_fold(fields, |tree, step| {
            directory
                .key_texts(step)
                .iter()
                .try_fold(tree.get(self.model.site(step).name)?, |tree, part| tree.get(part))
        })
    }

    /// The model's columns as they were stored, or the name of a variable that was not. Nothing is checked.
    pub fn stored_point(self, fields: &Tree, hidden: &Hidden) -> Result<Vec<f64>, String> {
        let (model, mut by_name) = (self.model, HashMap::<&str, VecDeque<f64>>::new());
        hidden.variables.iter().for_each(|(name, value)| by_name.entry(name).or_default().push_back(*value));
        let mut x = vec![0.0; model.num_columns()];
        for run @ VariableRun { field, .. } in &model.variables {
            for j in run.columns() {
                let named = (!by_name.is_empty()).then(|| by_name.get_mut(&*self.variable(j))?.pop_front()).flatten();
                let shown = || self.stored(fields, model.column_origin(j))?.column(field);
                x[j] = named.or_else(shown).ok_or_else(|| self.variable(j))?;
            }
        }
        for (definition, &value) in model.definitions.iter().zip(&hidden.functions) {
            x[definition.column as usize] = value;
        }
        Ok(x)
    }

    /// The stored dual of each plain row for the minimised objective, if any has one. It is NaN for those without.
    pub fn stored_duals(self, fields: &Tree) -> Option<Vec<f64>> {
        let (model, sign) = (self.model, self.model.sense(0).sign());
        let dual = |row: usize| {
            let origin = model.row_origin(row);
            let dual = self.stored(fields, origin)?.get("dual")?.number()?;
            // The two rows of a chain are read as their sum.
            Some(if row > 0 && model.row_origin(row - 1) == origin { 0.0 } else { sign * dual })
        };
        let duals: Vec<_> = (0..model.num_rows()).map(|row| dual(row).unwrap_or(f64::NAN)).collect();
        duals.iter().any(|dual| !dual.is_nan()).then_some(duals)
    }
}
