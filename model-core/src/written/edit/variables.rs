//! Adding variables, and changing their bounds.

use std::sync::Arc;

use super::{Mistake, finite};
use crate::expr::{ConstraintRef, Var};
use crate::written::builder::unsound_bounds;
use crate::written::{Domain, Site, Written};

/// A variable to add to a model, with its cost and its coefficients in the model's constraints.
///
/// Like one declared with `var`, it is real and free until told otherwise.
#[derive(Clone, Debug)]
#[must_use]
pub struct Column {
    name: Option<String>,
    domain: Domain,
    lower: f64,
    upper: f64,
    cost: f64,
    entries: Vec<(ConstraintRef, f64)>,
}

impl Default for Column {
    fn default() -> Self {
        let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
        Self { name: None, domain: Domain::Real, lower, upper, cost: 0.0, entries: Vec::new() }
    }
}

impl Column {
    /// A free real variable that appears nowhere.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names it in printed models, solutions, files and errors.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Gives it a lower bound.
    pub fn at_least(mut self, lower: f64) -> Self {
        self.lower = lower;
        self
    }

    /// Gives it an upper bound.
    pub fn at_most(mut self, upper: f64) -> Self {
        self.upper = upper;
        self
    }

    /// Makes it integer.
    pub fn integer(mut self) -> Self {
        self.domain = Domain::Integer;
        self
    }

    /// Makes it binary.
    pub fn binary(mut self) -> Self {
        self.domain = Domain::Binary;
        self
    }

    /// Sets its coefficient in the first objective.
    pub fn cost(mut self, cost: f64) -> Self {
        self.cost = cost;
        self
    }

    /// Adds this multiple of it to the left side of a constraint, or to the middle of a chain.
    pub fn entry(mut self, constraint: ConstraintRef, coefficient: f64) -> Self {
        self.entries.push((constraint, coefficient));
        self
    }

    /// Adds an [`entry`](Self::entry) for each pair.
    pub fn entries(mut self, entries: impl IntoIterator<Item = (ConstraintRef, f64)>) -> Self {
        self.entries.extend(entries);
        self
    }
}

impl Written {
    /// Adds a variable.
    pub fn add_variable(&mut self, column: Column, site: Site) -> Result<Var, Mistake> {
        sound_bounds(column.lower, column.upper)?;
        finite("the cost", column.cost)?;
        let mut entries = Vec::new();
        for (constraint, value) in column.entries {
            entries.extend(self.rows_of(constraint)?.map(|row| (row as u32, value)));
        }
        entries.sort_by_key(|entry| entry.0);
        let sum =
            |same: &[(u32, f64)]| Ok((same[0].0, finite("a coefficient", same.iter().map(|entry| entry.1).sum())?));
        let entries: Vec<_> = entries.chunk_by(|a, b| a.0 == b.0).map(sum).collect::<Result<_, Mistake>>()?;

        let var = self.declare(site, column.domain, column.lower, column.upper);
        self.labels.extend(column.name.map(|name| (var.index, name)));
        entries
            .into_iter()
            .filter(|entry| entry.1 != 0.0)
            .for_each(|(row, value)| self.rows.set(row, var.index, value));
        self.set_cost(var, column.cost).map(|()| var)
    }

    /// Adds a variable that appears nowhere.
    pub fn declare(&mut self, site: Site, domain: Domain, lower: f64, upper: f64) -> Var {
        let statement = self.statement_at(site);
        self.build(statement, |builder| {
            let var = builder.next_variable();
            builder.variable(domain, lower, upper);
            var
        })
    }

    /// Replaces a variable's bounds, for good.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64) -> Result<(), Mistake> {
        let column = self.column_of(var)?;
        sound_bounds(lower, upper)?;
        self.edits.unfixed.remove(&column);
        self.write_bounds(column, lower, upper);
        Ok(())
    }

    /// Holds a variable at a value, until [`unfix`](Self::unfix).
    pub fn fix(&mut self, var: Var, value: f64) -> Result<(), Mistake> {
        self.fix_column(self.column_of(var)?, finite("the value", value)?);
        Ok(())
    }

    /// The same, for a declared variable's column and a finite value.
    pub fn fix_column(&mut self, column: usize, value: f64) {
        let bounds = self.bounds(column);
        self.edits.unfixed.entry(column).or_insert(bounds);
        self.write_bounds(column, value, value);
        // A semicontinuous variable could otherwise still be zero.
        let (lower, upper) = (self.lower[column].max(value), self.upper[column].min(value));
        (Arc::make_mut(&mut self.lower)[column], Arc::make_mut(&mut self.upper)[column]) = (lower, upper);
    }

    /// Gives a fixed variable the bounds that it had before.
    pub fn unfix(&mut self, var: Var) -> Result<(), Mistake> {
        let column = self.column_of(var)?;
        if let Some((lower, upper)) = self.edits.unfixed.remove(&column) {
            self.write_bounds(column, lower, upper);
        }
        Ok(())
    }
}

fn sound_bounds(lower: f64, upper: f64) -> Result<(), Mistake> {
    if lower < f64::INFINITY && upper > f64::NEG_INFINITY { Ok(()) } else { Err(unsound_bounds(lower, upper)) }
}
