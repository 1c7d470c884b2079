//! The convex functions in an [`Expr`], and the Rust functions of their names.
//!
//! In `expr!` and `constraint!` only types can tell `square(m.x)` from a call of the user's own `square` on data, so
//! the name must resolve either way. The prelude has these functions for that.

use std::sync::Arc;

use super::{Call, Expr, Number, Operand};
use crate::function::{Convex, Function, QuadraticForm};

impl Expr {
    pub(crate) fn convex(function: Convex, arguments: Vec<Self>) -> Self {
        let mut result = Self::default();
        result.apply(Function::Convex(function), arguments, 1.0);
        result
    }

    pub(crate) fn mistake(message: &str) -> Self {
        Self { calls: vec![(Call::Mistake(message.into()), 1.0)], ..Self::default() }
    }

    /// The quotient by a number, or that of a sum of squares by any expression.
    pub(crate) fn over(self, divisor: Self) -> Self {
        if let Some(number) = divisor.as_number() {
            return self / number;
        }
        let constant = Some((vec![Self::from(1.0)], self.constant)).filter(|_| self.constant != 0.0);
        let square = |(call, weight)| match call {
            Call::Apply(Function::Convex(Convex::Square), arguments) => Some((arguments.to_vec(), weight)),
            _ => None,
        };
        let squares: Option<Vec<_>> = self.calls.into_iter().map(square).chain(constant.map(Some)).collect();
        let Some(mut squares) = squares.filter(|_| self.terms.is_empty()) else {
            return Self::mistake("a divisor cannot depend on variables, except in `square(e) / y`");
        };
        squares.retain(|square| square.1 != 0.0);
        let scale = squares.first().map_or(1.0, |first| first.1);
        if squares.iter().any(|square| square.1 / scale < 0.0) {
            return Self::mistake("squares over one divisor must all have the same sign");
        }
        let mut arguments = vec![divisor];
        for (roots, weight) in squares {
            arguments.extend(roots.into_iter().map(|root| root * (weight / scale).sqrt()));
        }
        arguments.resize(arguments.len().max(2), Self::default());
        Self::convex(Convex::Quotient, arguments) * scale
    }
}

/// The square of a number. Given a variable in a macro, `square` is the language's own.
pub fn square(number: impl Number) -> f64 {
    number.real().powi(2)
}

/// The square root of a number. Given a variable in a macro, `sqrt` is the language's own.
pub fn sqrt(number: impl Number) -> f64 {
    number.real().sqrt()
}

/// The Euclidean length of a list of expressions: the language's `norm` as a Rust function.
pub fn norm(items: Vec<Expr>) -> Expr {
    Expr::convex(Convex::Norm, items)
}

/// `xᵀ M x` for a positive semidefinite `matrix[i][j]`: the language's `quadratic` as a Rust function.
pub fn quadratic(x: Vec<Expr>, matrix: &[Vec<f64>]) -> Expr {
    Expr::convex(Convex::Quadratic(Arc::new(QuadraticForm::new(matrix.to_vec()))), x)
}
