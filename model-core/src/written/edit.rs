//! Changes to a built model. They change it as written, so everything derived from it is derived afresh.

use std::mem;
use std::sync::Arc;

use hashbrown::HashMap;

use super::builder::unsound_bounds;
use super::lineage::Kind;
use super::replay::Replay;
use super::{Builder, Domain, Fault, Names, Origin, Relation, Site, Statement, Written};
use crate::expr::{Constraint, ConstraintRef, Shape, Var};

/// What edits have left to remember.
#[derive(Clone, Debug, Default)]
#[allow(dead_code)]
pub(crate) struct Edits {
    names: HashMap<Origin, String>,
    /// For each removed constraint, its rows with the limits that they had.
    removed: HashMap<Origin, Vec<(usize, f64, f64)>>,
}

#[allow(dead_code)]
impl Edits {
    /// The name under which a constraint was added.
    pub(crate) fn name(&self, origin: Origin) -> Option<&str> {
        self.names.get(&origin).map(String::as_str)
    }

    pub(crate) fn is_removed(&self, origin: Origin) -> bool {
        self.removed.contains_key(&origin)
    }
}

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
    /// The column of one of this model's variables, or what is wrong with the handle.
    pub fn column_of(&self, var: Var, names: &dyn Names) -> Result<usize, String> {
        let count = if self.is_variable(var.index as usize) { usize::MAX } else { 0 };
        self.own(Kind::Column, var.model, var.index, count, names)
    }

    /// The rows of one of this model's plain constraints, or what is wrong with the handle. There are two for a chain
    /// with variables at an end, and the last has the right side.
    pub fn rows_of(&self, constraint: ConstraintRef, names: &dyn Names) -> Result<std::ops::Range<usize>, String> {
        if constraint.shape == Shape::Condition {
            self.own(Kind::Condition, constraint.model, constraint.index, self.conditions.len(), names)?;
            return Err("the constraint is an `either`, an implication or a special ordered set, not one row".into());
        }
        let more = usize::from(constraint.shape == Shape::Pair);
        let first =
            self.own(Kind::Row, constraint.model, constraint.index, self.num_rows().saturating_sub(more), names)?;
        Ok(first..first + 1 + more)
    }

    /// Adds a constraint.
    pub fn add(&mut self, constraint: &Constraint, names: &dyn Names) -> ConstraintRef {
        self.build(constraint.site, |builder| Replay { builder, names }.constraint(constraint))
    }

    /// Adds a variable.
    pub fn add_variable(&mut self, column: Column, site: Site, names: &dyn Names) -> Var {
        let var = self.build(site, |builder| {
            let var = builder.next_variable();
            builder.variable(column.domain, column.lower, column.upper);
            var
        });
        self.labels.extend(column.name.map(|name| (var.index, name)));
        self.set_cost(var, column.cost, site, names);
        self.edit(site, |model| {
            let mut entries = Vec::new();
            for (constraint, value) in column.entries {
                entries.extend(model.rows_of(constraint, names)?.map(|row| (row as u32, value)));
            }
            entries.sort_by_key(|entry| entry.0);
            for same in entries.chunk_by(|a, b| a.0 == b.0) {
                let value = finite("a coefficient", same.iter().map(|entry| entry.1).sum())?;
                if value != 0.0 {
                    model.rows.insert(same[0].0, var.index, value);
                }
            }
            Ok(())
        });
        var
    }

    /// Replaces a variable's bounds.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64, site: Site, names: &dyn Names) {
        self.edit(site, |model| {
            let column = model.column_of(var, names)?;
            if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
                return Err(unsound_bounds(lower, upper));
            }
            model.write_bounds(column, lower, upper);
            Ok(())
        });
    }

    /// Replaces a variable's coefficient in the first objective.
    pub fn set_cost(&mut self, var: Var, cost: f64, site: Site, names: &dyn Names) {
        self.edit(site, |model| {
            let column = model.column_of(var, names)?;
            let objective = &mut model.objectives[0];
            Arc::make_mut(&mut objective.cost)[column] = objective.sense.sign() * finite("the cost", cost)? + 0.0;
            Ok(())
        });
    }

    /// Replaces the constant on a plain constraint's right side.
    pub fn set_rhs(&mut self, constraint: ConstraintRef, value: f64, site: Site, names: &dyn Names) {
        self.edit(site, |model| {
            let row = model.rows_of(constraint, names)?.end - 1;
            let relation = model.relation(row);
            let (lower, upper) = relation.limits(value - model.left_constant(row));
            if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
                return Err(format!("the right side is {value}"));
            }
            if relation != Relation::AtMost {
                Arc::make_mut(&mut model.row_lower)[row] = lower;
            }
            if relation != Relation::AtLeast {
                Arc::make_mut(&mut model.row_upper)[row] = upper;
            }
            Ok(())
        });
    }

    fn edit(&mut self, site: Site, change: impl FnOnce(&mut Self) -> Result<(), String>) {
        if let Err(message) = change(self) {
            let origin = Origin { statement: self.statement_at(site), member: 0 };
            self.fault.get_or_insert(Fault { origin, message, column: None });
        }
    }

    fn build<R>(&mut self, site: Site, add: impl FnOnce(&mut Builder) -> R) -> R {
        let statement = self.statement_at(site);
        let mut builder = Builder::resume(mem::take(self));
        builder.begin(statement);
        let added = add(&mut builder);
        *self = builder.finish();
        added
    }

    /// The statement that stands for edits made at `site`.
    fn statement_at(&mut self, site: Site) -> u32 {
        let known = self.statements[self.declared..].iter().position(|statement| statement.site == site);
        known.map_or_else(
            || {
                self.statements.push(Statement { site, members: 0 });
                self.statements.len() - 1
            },
            |position| self.declared + position,
        ) as u32
    }
}

fn finite(what: &str, value: f64) -> Result<f64, String> {
    if value.is_finite() { Ok(value) } else { Err(format!("{what} is {value}")) }
}
