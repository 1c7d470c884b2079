//! Changes to a built model. They change it as written, so everything derived from it is derived afresh.
//!
//! An edit that returns a mistake has changed nothing. One that replays an expression notes its mistake in the model,
//! as building does.

mod constraints;
mod elastic;
mod extent;
mod matching;
mod objectives;
mod variables;

use std::mem;

pub use extent::Extent;
use hashbrown::HashMap;
pub use variables::Column;

use super::lineage::Kind;
use super::{Builder, Fault, Origin, Site, Statement, Written};
use crate::expr::{ConstraintRef, Shape, Var};

/// What is wrong with an edit.
type Mistake = String;

/// What edits have left to remember.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edits {
    /// By text, file and line, the statement that stands for the edits made there.
    statements: HashMap<(&'static str, &'static str, u32), u32>,
    names: HashMap<Origin, String>,
    /// For each removed constraint, its rows with their limits.
    removed: HashMap<Origin, Vec<(usize, f64, f64)>>,
    /// By column, the bounds that a fixed variable had before.
    unfixed: HashMap<usize, (f64, f64)>,
    /// The first `indexed` conditions, by origin.
    conditions: HashMap<Origin, Vec<usize>>,
    indexed: usize,
}

impl Edits {
    /// The name under which a constraint was added.
    pub(crate) fn name(&self, origin: Origin) -> Option<&str> {
        self.names.get(&origin).map(String::as_str)
    }

    pub(crate) fn is_removed(&self, origin: Origin) -> bool {
        self.removed.contains_key(&origin)
    }
}

impl Written {
    /// The column of one of this model's variables, or what is wrong with the handle.
    pub fn column_of(&self, var: Var) -> Result<usize, String> {
        let count = if self.is_variable(var.index as usize) { usize::MAX } else { 0 };
        self.position(Kind::Column, var.model, var.index, count)
    }

    /// The rows of one of this model's plain constraints, or what is wrong with the handle. There are two for a chain
    /// with variables at an end, and the last has the right side.
    pub fn rows_of(&self, constraint: ConstraintRef) -> Result<std::ops::Range<usize>, String> {
        if constraint.shape == Shape::Condition {
            self.position(Kind::Condition, constraint.model, constraint.index, self.conditions.len())?;
            return Err("the constraint is an `either`, an implication or other logic, not one row".into());
        }
        let more = usize::from(constraint.shape == Shape::Pair);
        let first =
            self.position(Kind::Row, constraint.model, constraint.index, self.num_rows().saturating_sub(more))?;
        Ok(first..first + 1 + more)
    }

    /// Keeps the mistake of an edit made at `site`, unless the model already has one.
    pub fn note_mistake(&mut self, site: Site, message: Mistake) {
        let origin = Origin { statement: self.statement_at(site), member: 0 };
        self.fault.get_or_insert(Fault { origin, message, column: None });
    }

    /// Runs a statement once more.
    fn build<R>(&mut self, statement: u32, add: impl FnOnce(&mut Builder) -> R) -> R {
        let mut builder = Builder::resume(mem::take(self));
        builder.begin(statement);
        let added = add(&mut builder);
        *self = builder.finish();
        added
    }

    /// The statement that stands for edits made at `site`.
    fn statement_at(&mut self, site: Site) -> u32 {
        let key = (site.text, site.file, site.line);
        self.edits.statements.get(&key).copied().unwrap_or_else(|| {
            let statement = self.new_statement(site);
            self.edits.statements.insert(key, statement);
            statement
        })
    }

    fn new_statement(&mut self, site: Site) -> u32 {
        self.statements.push(Statement { site, members: 0 });
        self.statements.len() as u32 - 1
    }
}

fn finite(what: &str, value: f64) -> Result<f64, Mistake> {
    if value.is_finite() { Ok(value) } else { Err(format!("{what} is {value}")) }
}
