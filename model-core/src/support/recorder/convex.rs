//! Recording the convex functions.

use std::sync::Arc;

use super::Recorder;
use super::logic::TableRow;
use crate::expr::{Expr, Operand};
use crate::function::{Convex, Function, QuadraticForm};

/// One of the convex functions, with its matrix if it has one.
pub struct Curve(Convex);

#[allow(missing_docs, reason = "each is the language's function of its name")]
impl Curve {
    pub fn square() -> Self {
        Self(Convex::Square)
    }

    pub fn norm() -> Self {
        Self(Convex::Norm)
    }

    pub fn sqrt() -> Self {
        Self(Convex::Sqrt)
    }

    pub fn quadratic(matrix: impl IntoIterator<Item: TableRow>) -> Self {
        let entries = |row: &dyn TableRow| {
            let mut entries = Vec::new();
            row.append_to(&mut entries);
            entries
        };
        Self(Convex::Quadratic(Arc::new(QuadraticForm::new(matrix.into_iter().map(|row| entries(&row)).collect()))))
    }

    /// The function of these arguments.
    pub fn of<const N: usize>(self, arguments: [Expr; N]) -> Expr {
        Expr::convex(self.0, arguments.into())
    }
}

impl Recorder {
    /// Adds a multiple of a function of the arguments opened since [`depth`](Self::depth) was `depth`.
    pub fn convex(&mut self, function: Curve, depth: usize, scale: f64) {
        self.apply(Function::Convex(function.0), depth, scale);
    }

    /// Adds a multiple of the quotient of the last two arguments.
    pub fn quotient(&mut self, scale: f64) {
        let (divisor, dividend) = (self.close(), self.close());
        dividend.over(divisor).add_to(&mut self.current, scale);
    }
}
