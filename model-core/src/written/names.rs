//! Names such as `serve[2,3]`, made only when something is printed.

use std::fmt::Write;

use super::{Fault, Origin, Scope, Statement, Written};
use crate::error::{Error, ModelError};
use crate::family::KeyNames;

/// A model's fields, as far as they are needed for names.
pub trait Names {
    /// The family that a statement declares, if it declares one.
    fn family(&self, statement: usize) -> Option<&dyn KeyNames>;

    /// The fields of a member of a `part` statement.
    fn part(&self, _statement: usize, _member: usize) -> Option<&dyn Names> {
        None
    }
}

/// A model together with its keys.
#[derive(Clone, Copy)]
pub struct Namer<'a> {
    /// The model.
    pub model: &'a Written,
    /// Its keys.
    pub names: &'a dyn Names,
}

/// All that names are made from.
#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    pub(super) statements: &'a [Statement],
    pub(super) scopes: &'a [Scope],
    pub(super) names: &'a dyn Names,
}

impl<'a> Directory<'a> {
    /// The part that a statement stands in, if any.
    fn scope(self, statement: u32) -> Option<&'a Scope> {
        let after = self.scopes.partition_point(|scope| scope.statements.start <= statement);
        self.scopes[..after].last().filter(|scope| scope.statements.contains(&statement))
    }

    /// The fields of the model or part that a statement stands in, and its number there.
    fn fields(self, statement: u32) -> Option<(&'a dyn Names, usize)> {
        let Some(scope) = self.scope(statement) else { return Some((self.names, statement as usize)) };
        let (outer, owner) = self.fields(scope.owner.statement)?;
        Some((outer.part(owner, scope.owner.member as usize)?, (statement - scope.statements.start) as usize))
    }

    /// The keys of the family that a statement declares, if it declares one.
    pub(super) fn family(self, statement: u32) -> Option<&'a dyn KeyNames> {
        self.fields(statement).and_then(|(names, statement)| names.family(statement))
    }

    /// The parts that a statement stands in, outermost first.
    pub(super) fn owners(self, statement: u32) -> Vec<Origin> {
        let owner = |statement| self.scope(statement).map(|scope| scope.owner);
        let mut owners: Vec<_> = std::iter::successors(owner(statement), |inner| owner(inner.statement)).collect();
        owners.reverse();
        owners
    }

    /// The parts of a member's key as text; none unless its statement declares a family.
    pub(super) fn key_texts(self, origin: Origin) -> Vec<String> {
        let Some(keys) = self.family(origin.statement) else { return Vec::new() };
        let codes = keys.layout().codes(origin.member as usize);
        (0..keys.layout().extents().len()).map(|position| keys.part_text(position, codes[position])).collect()
    }

    /// The name of a statement's member. One without a name goes by its text, numbered if it ran often.
    pub(super) fn name(self, origin: Origin) -> String {
        let Statement { site, members } = self.statements[origin.statement as usize];
        let mut name = String::from(if site.name.is_empty() { site.text } else { site.name });
        match self.family(origin.statement) {
            Some(family) if origin.member < members => family.write_key(origin.member as usize, &mut name),
            None if members > 1 => _ = write!(name, " (#{})", origin.member + 1),
            _ => {}
        }
        match self.scope(origin.statement).map(|scope| self.name(scope.owner)) {
            Some(part) if site.name.is_empty() => format!("{name} (in {part})"),
            Some(part) => format!("{part}.{name}"),
            None => name,
        }
    }
}

pub(super) fn added_variable(column: usize) -> String {
    format!("added{column}")
}

impl<'a> Namer<'a> {
    pub(super) fn directory(self) -> Directory<'a> {
        Directory { statements: &self.model.statements, scopes: &self.model.scopes, names: self.names }
    }

    /// The name of a statement's member.
    pub fn origin(self, origin: Origin) -> String {
        self.model.edits.name(origin).map_or_else(|| self.directory().name(origin), String::from)
    }

    /// The name of a declared or added variable.
    pub fn variable(self, column: usize) -> String {
        let origin = self.model.column_origin(column);
        if (origin.statement as usize) < self.model.declared {
            return self.origin(origin) + self.model.variable(column).map_or("", |run| run.field);
        }
        self.model.labels.get(&(column as u32)).cloned().unwrap_or_else(|| added_variable(column))
    }

    /// The error for a mistake at an origin.
    pub fn error(self, origin: Origin, message: impl Into<String>) -> Error {
        ModelError::at(self.model.site(origin), self.origin(origin), message).into()
    }

    /// The first mistake in the model's data, if there is one.
    pub fn sound(self) -> Result<(), Error> {
        let Some(Fault { origin, message, column }) = &self.model.fault else { return Ok(()) };
        let Some(column) = column.map(|column| column as usize) else { return Err(self.error(*origin, message)) };
        let term =
            if self.model.is_variable(column) { format!("`{}`", self.variable(column)) } else { "a term".into() };
        Err(self.error(*origin, message.replace("{}", &term)))
    }
}
