//! Arithmetic that is Rust's or the model's, as the types of its operands say.
//!
//! `(&&&Probe(..)).reading()` gives [`Data`] or [`Symbolic`] for one operand, and `or` joins those. Rust's own operators then
//! act on what the result makes of each operand: the value itself, or a [`Term`].

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use super::recorder::TableRow;
use super::{Curve, Recorder};
use crate::expr::{Expr, Number, Operand, Relation, View};
use crate::function::Function;

/// An operand whose type is in question.
pub struct Probe<'a, T: ?Sized>(pub &'a T);

macro_rules! readings {
    ($($(#[$doc:meta])* $name:ident: [$($bound:tt)*] $probe:ty => $reading:ident;)*) => {$(
        $(#[$doc])*
        pub trait $name {
            /// How arithmetic on it is read.
            #[inline]
            fn reading(&self) -> $reading {
                $reading
            }
        }

        impl<T: ?Sized $($bound)*> $name for $probe {}
    )*};
}

readings! {
    /// A number. It is tried first, so that a type which is not inferred yet is taken for one.
    OfNumber: [+ Number] &&Probe<'_, T> => Data;
    /// A variable or an expression.
    OfOperand: [+ Operand] &Probe<'_, T> => Symbolic;
    /// Any other data.
    OfOther: [] Probe<'_, T> => Data;
}

/// No operand is a variable or an expression.
#[derive(Clone, Copy)]
pub struct Data;

/// Some operand is a variable or an expression.
#[derive(Clone, Copy)]
pub struct Symbolic;

impl Data {
    /// The reading with one more operand.
    pub fn or<R>(self, other: R) -> R {
        other
    }

    /// What an operator acts on.
    pub fn operand<T: Clone>(self, operand: &T) -> T {
        operand.clone()
    }

    /// The same for a literal, given as written and as a real.
    pub fn literal<T>(self, written: T, _: f64) -> T {
        written
    }

    /// What a function is given for the result of the operators.
    pub fn result<T>(self, result: T) -> T {
        result
    }

    /// What `quadratic` is given for its matrix.
    pub fn matrix<M>(self, matrix: M) -> M {
        matrix
    }

    /// `abs`
    pub fn abs<T: Clone + PartialOrd + Neg<Output = T>>(self, value: T) -> T {
        self.max([-value.clone(), value])
    }

    /// `max`
    pub fn max<T: PartialOrd, const N: usize>(self, values: [T; N]) -> T {
        values.into_iter().reduce(|best, next| if next > best { next } else { best }).expect("a list is not empty")
    }

    /// `min`
    pub fn min<T: PartialOrd, const N: usize>(self, values: [T; N]) -> T {
        values.into_iter().reduce(|best, next| if next < best { next } else { best }).expect("a list is not empty")
    }

    /// Gives the sides, for Rust to compare.
    pub fn compare<'a, A: ?Sized, B: ?Sized>(
        self,
        sides: (&'a A, &'a B),
        _: &mut Recorder,
        _: (Relation, bool),
        _: bool,
    ) -> Option<(&'a A, &'a B)> {
        Some(sides)
    }
}

#[allow(missing_docs, reason = "each method is documented on `Data`")]
impl Symbolic {
    pub fn or<R>(self, _: R) -> Self {
        self
    }

    pub fn operand<T: Operand + ?Sized>(self, operand: &T) -> Term {
        Term::of(operand)
    }

    pub fn literal<T>(self, _: T, real: f64) -> Term {
        Term::literal(real, false)
    }

    pub fn result(self, result: Term) -> Expr {
        result.real
    }

    pub fn matrix(self, matrix: impl IntoIterator<Item: TableRow>) -> Curve {
        Curve::quadratic(matrix)
    }

    pub fn abs(self, value: Term) -> Term {
        value.abs()
    }

    pub fn max<const N: usize>(self, values: [Term; N]) -> Term {
        Term::max(values)
    }

    pub fn min<const N: usize>(self, values: [Term; N]) -> Term {
        Term::min(values)
    }

    /// Records the comparison, and gives nothing. With `identity`, two handles are equal if they are the same one.
    pub fn compare<A: Operand + ?Sized, B: Operand + ?Sized>(
        self,
        (left, right): (&A, &B),
        recorder: &mut Recorder,
        relation: (Relation, bool),
        identity: bool,
    ) -> Option<(&'static u8, &'static u8)> {
        match (left.view(), right.view()) {
            (View::Var(left), View::Var(right)) if identity => recorder.decided((left == right) != relation.1),
            (View::Named(left), View::Named(right)) if identity => recorder.decided((left == right) != relation.1),
            (left, right) => recorder.compare_values([(left, None), (right, None)], relation),
        }
        None
    }
}

/// A value under the model's real arithmetic, and under Rust's in case it has no variable.
pub struct Term {
    real: Expr,
    native: f64,
    /// Whether its Rust type is an integer, so that a quotient is whole.
    integer: bool,
}

impl Term {
    /// A number, a variable or an expression.
    pub fn of<T: Operand + ?Sized>(operand: &T) -> Self {
        let mut real = Expr::default();
        operand.add_to(&mut real, 1.0);
        Self { real, native: operand.as_number().unwrap_or(f64::NAN), integer: operand.as_integer().is_some() }
    }

    /// A number that is written out.
    pub fn literal(value: f64, integer: bool) -> Self {
        Self { real: Expr::from(value), native: value, integer }
    }

    /// `abs`
    pub fn abs(self) -> Self {
        Self { real: applied(Function::Abs, vec![self.real]), native: self.native.abs(), ..self }
    }

    /// `max`
    pub fn max<const N: usize>(terms: [Self; N]) -> Self {
        Self::extreme(terms.into(), Function::Max, f64::max)
    }

    /// `min`
    pub fn min<const N: usize>(terms: [Self; N]) -> Self {
        Self::extreme(terms.into(), Function::Min, f64::min)
    }

    fn extreme(terms: Vec<Self>, function: Function, better: fn(f64, f64) -> f64) -> Self {
        let (natives, integer) = (terms.iter().map(|term| term.native), terms.iter().all(|term| term.integer));
        let native = if natives.clone().any(f64::is_nan) { f64::NAN } else { natives.fold(f64::NAN, better) };
        Self { real: applied(function, terms.into_iter().map(|term| term.real).collect()), native, integer }
    }

    /// Rust's value if there is no variable, and else the model's.
    pub fn into_expr(self) -> Expr {
        if self.real.as_number().is_some() { Expr { constant: self.native, ..self.real } } else { self.real }
    }
}

impl Operand for Term {
    fn view(&self) -> View<'_> {
        View::Expr(&self.real)
    }
}

fn applied(function: Function, arguments: Vec<Expr>) -> Expr {
    let mut result = Expr::default();
    result.apply(function, arguments, 1.0);
    result
}

impl Neg for Term {
    type Output = Self;

    fn neg(self) -> Self {
        Self { real: -&self.real, native: -self.native, ..self }
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident: |$left:ident, $right:ident| $real:expr;)*) => {$(
        impl $operator for Term {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                let (native, integer) = (self.native.$method(other.native), self.integer && other.integer);
                let ($left, $right) = (self.real, other.real);
                Self { real: $real, native: if integer { native.trunc() } else { native }, integer }
            }
        }
    )*};
}

arithmetic! {
    Add add: |left, right| left + right;
    Sub sub: |left, right| left - right;
    Mul mul: |left, right| applied(Function::Product, vec![left, right]);
    Div div: |left, right| left.over(right);
    Rem rem: |left, right| match (left.as_number(), right.as_number()) {
        (Some(left), Some(right)) => Expr::from(left % right),
        _ => Expr::mistake("a remainder cannot depend on variables"),
    };
}
