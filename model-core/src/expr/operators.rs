//! Rust's operators on variables and expressions. Each takes time in proportion to the terms on its right.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use super::{Expr, ExprRef, Operand, Var};

impl<T: Operand> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        other.add_to(self, 1.0);
    }
}

impl<T: Operand> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        other.add_to(self, -1.0);
    }
}

impl Expr {
    fn map_numbers(&mut self, change: impl Fn(f64) -> f64) {
        self.constant = change(self.constant);
        self.terms.iter_mut().for_each(|term| term.1 = change(term.1));
        self.calls.iter_mut().for_each(|call| call.1 = change(call.1));
    }
}

impl MulAssign<f64> for Expr {
    fn mul_assign(&mut self, factor: f64) {
        self.map_numbers(|number| number * factor);
    }
}

impl<T: Operand> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(operands: I) -> Self {
        operands.fold(Self::default(), Add::add)
    }
}

macro_rules! conversions {
    ($($operand:ty),*) => {$(
        impl From<$operand> for Expr {
            fn from(operand: $operand) -> Self {
                Self::default() + operand
            }
        }
    )*};
}

conversions!(Var, &Var, ExprRef, &ExprRef, &Expr, f64);

macro_rules! operators {
    (@number $number:ty, $right:ty) => {
        impl Add<$right> for $number {
            type Output = Expr;

            fn add(self, other: $right) -> Expr {
                other + self
            }
        }

        impl Sub<$right> for $number {
            type Output = Expr;

            fn sub(self, other: $right) -> Expr {
                -other + self
            }
        }

        impl Mul<$right> for $number {
            type Output = Expr;

            fn mul(self, other: $right) -> Expr {
                other * super::Number::real(&self)
            }
        }
    };
    ($($left:ty),*) => {$(
        impl<T: Operand> Add<T> for $left {
            type Output = Expr;

            fn add(self, other: T) -> Expr {
                let mut sum = Expr::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Operand> Sub<T> for $left {
            type Output = Expr;

            fn sub(self, other: T) -> Expr {
                let mut difference = Expr::from(self);
                difference -= other;
                difference
            }
        }

        impl Mul<f64> for $left {
            type Output = Expr;

            fn mul(self, factor: f64) -> Expr {
                let mut product = Expr::from(self);
                product *= factor;
                product
            }
        }

        impl Div<f64> for $left {
            type Output = Expr;

            fn div(self, divisor: f64) -> Expr {
                let mut quotient = Expr::from(self);
                quotient.map_numbers(|number| number / divisor);
                quotient
            }
        }

        impl Neg for $left {
            type Output = Expr;

            fn neg(self) -> Expr {
                self * -1.0
            }
        }

        operators!(@number f64, $left);
        operators!(@number &f64, $left);
    )*};
}

operators!(Var, &Var, ExprRef, &ExprRef, Expr, &Expr);
