//! Adding, changing, removing and restoring constraints.
//!
//! A constraint is all the rows and conditions of one origin. A removed one keeps its place, so that handles and a
//! basis still fit: its rows lose their limits, and its conditions are dropped.

use std::sync::Arc;

use super::{Mistake, finite};
use crate::expr::{Constraint, ConstraintRef, Shape, Var};
use crate::written::lineage::Kind;
use crate::written::{Origin, Relation, Site, Written};

impl Written {
    /// Adds a constraint.
    pub fn add(&mut self, constraint: &Constraint) -> ConstraintRef {
        let statement = self.statement_at(constraint.site);
        self.build(statement, |builder| builder.require(constraint))
    }

    /// Adds a constraint under a name.
    pub fn add_named(&mut self, name: String, constraint: &Constraint) -> ConstraintRef {
        if name.is_empty() {
            return self.add(constraint);
        }
        let statement = self.new_statement(Site { name: "added", ..constraint.site });
        self.edits.names.insert(Origin { statement, member: 0 }, name);
        self.build(statement, |builder| builder.require(constraint))
    }

    /// Where one of this model's constraints was written, or what is wrong with the handle.
    pub fn origin_of_handle(&self, constraint: ConstraintRef) -> Result<Origin, Mistake> {
        if constraint.shape != Shape::Condition {
            return Ok(self.row_origin(self.rows_of(constraint)?.start));
        }
        let position = self.position(Kind::Condition, constraint.model, constraint.index, self.conditions.len())?;
        Ok(self.conditions[position].origin)
    }

    /// Whether the constraint of this origin has been removed.
    pub fn is_removed(&self, origin: Origin) -> bool {
        self.edits.is_removed(origin)
    }

    /// Takes a constraint out of force.
    pub fn remove(&mut self, constraint: ConstraintRef) -> Result<(), Mistake> {
        let origin = self.origin_of_handle(constraint)?;
        if !self.is_removed(origin) {
            let rows = self.rows_of(constraint).unwrap_or_default();
            let limits = rows.clone().map(|row| (row, self.row_lower[row], self.row_upper[row])).collect();
            rows.for_each(|row| self.write_limits(row, f64::NEG_INFINITY, f64::INFINITY));
            self.edits.removed.insert(origin, limits);
            self.set_dropped(origin, true);
        }
        Ok(())
    }

    /// Puts a removed constraint back in force.
    pub fn restore(&mut self, constraint: ConstraintRef) -> Result<(), Mistake> {
        let origin = self.origin_of_handle(constraint)?;
        if let Some(limits) = self.edits.removed.remove(&origin) {
            limits.into_iter().for_each(|(row, lower, upper)| self.write_limits(row, lower, upper));
            self.set_dropped(origin, false);
        }
        Ok(())
    }

    /// Replaces the constant on a plain constraint's right side. A removed one stays removed.
    pub fn set_rhs(&mut self, constraint: ConstraintRef, value: f64) -> Result<(), Mistake> {
        let row = self.rows_of(constraint)?.end - 1;
        let (relation, origin) = (self.relation(row), self.row_origin(row));
        let (lower, upper) = relation.limits(value - self.left_constant(row));
        if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
            return Err(format!("the right side is {value}"));
        }
        let limits = match self.edits.removed.get_mut(&origin).and_then(|rows| rows.last_mut()) {
            Some((_, lower, upper)) => (lower, upper),
            None => (&mut Arc::make_mut(&mut self.row_lower)[row], &mut Arc::make_mut(&mut self.row_upper)[row]),
        };
        if relation != Relation::AtMost {
            *limits.0 = lower;
        }
        if relation != Relation::AtLeast {
            *limits.1 = upper;
        }
        Ok(())
    }

    /// Replaces a variable's own coefficient in a plain constraint, with all variables taken to its left side.
    pub fn set_coefficient(&mut self, constraint: ConstraintRef, var: Var, value: f64) -> Result<(), Mistake> {
        let (rows, column) = (self.rows_of(constraint)?, self.column_of(var)?);
        let value = finite("the coefficient", value)?;
        rows.for_each(|row| self.rows.set(row as u32, column as u32, value));
        Ok(())
    }

    fn write_limits(&mut self, row: usize, lower: f64, upper: f64) {
        (Arc::make_mut(&mut self.row_lower)[row], Arc::make_mut(&mut self.row_upper)[row]) = (lower, upper);
    }

    /// Drops the conditions of an origin, or takes them back.
    pub(super) fn set_dropped(&mut self, origin: Origin, dropped: bool) {
        for (position, condition) in self.conditions.iter().enumerate().skip(self.edits.indexed) {
            self.edits.conditions.entry(condition.origin).or_default().push(position);
        }
        self.edits.indexed = self.conditions.len();
        self.edits.conditions.get(&origin).into_iter().flatten().for_each(|&k| self.conditions[k].dropped = dropped);
    }
}
