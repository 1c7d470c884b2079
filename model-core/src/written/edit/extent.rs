//! Tells the handles that were added to a model after some moment.

use crate::expr::{ConstraintRef, Expr, Operand, Shape};
use crate::written::Written;

/// Indices from here up stand for keys that a family lacks.
const MISSING: u32 = u32::MAX / 2;

/// How much a model had at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    model: u32,
    columns: u32,
    rows: u32,
    conditions: u32,
}

impl Written {
    /// How much the model has now.
    pub fn extent(&self) -> Extent {
        let [columns, rows, conditions] =
            [self.num_columns(), self.num_rows(), self.conditions.len()].map(|n| n as u32);
        Extent { model: self.id, columns, rows, conditions }
    }
}

impl Extent {
    /// Whether an operand has a variable that the model got later.
    pub fn lacks_variable(self, operand: &dyn Operand) -> bool {
        let mut expr = Expr::default();
        operand.add_to(&mut expr, 1.0);
        let mut variables = expr.nested().into_iter().flat_map(|each| &each.terms).map(|term| term.0);
        variables.any(|var| var.model == self.model && (self.columns..MISSING).contains(&var.index))
    }

    /// Whether the model got a constraint later.
    pub fn lacks_constraint(self, constraint: ConstraintRef) -> bool {
        let count = if constraint.shape == Shape::Condition { self.conditions } else { self.rows };
        constraint.model == self.model && (count..MISSING).contains(&constraint.index)
    }
}
