//! Expressions that belong to no model yet.

use std::ops::Deref;
use std::sync::Arc;

use super::{ExprRef, Formula, Var};
use crate::function::Function;

/// An expression over a model's handles, made by `expr!` or with `+`, `-`, `* f64` and [`sum`](Iterator::sum). The
/// default is 0.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Expr {
    pub(crate) constant: f64,
    pub(crate) terms: Vec<(Var, f64)>,
    pub(crate) calls: Vec<(Call, f64)>,
    /// The first slice in it that matched nothing.
    pub(crate) empty_slice: Option<Box<str>>,
}

/// A term that is not a multiple of one variable.
#[derive(Clone, Debug)]
pub(crate) enum Call {
    Named(ExprRef),
    Apply(Function, Arguments),
    /// 1 where the formula holds, else 0.
    Truth(Box<Formula>),
    /// Unsound data, reported once it is added to a model.
    Mistake(String),
}

/// The arguments of a function. A loop can nest these thousands deep, so nothing that walks them may recurse.
#[derive(Clone, Debug)]
pub(crate) struct Arguments(Arc<Vec<Expr>>);

impl Deref for Arguments {
    type Target = [Expr];

    fn deref(&self) -> &[Expr] {
        &self.0
    }
}

impl Drop for Arguments {
    fn drop(&mut self) {
        let take = |arguments: &mut Self| Arc::get_mut(&mut arguments.0).map(std::mem::take).unwrap_or_default();
        let mut pending = take(self);
        while let Some(expr) = pending.pop() {
            for (mut call, _) in expr.calls {
                if let Call::Apply(_, inner) = &mut call {
                    pending.append(&mut take(inner));
                }
            }
        }
    }
}

impl Expr {
    /// Adds a multiple of a function. What the data decide is worked out now, so that it leaves a row linear.
    pub(crate) fn apply(&mut self, function: Function, arguments: Vec<Self>, scale: f64) {
        let number = |position: usize| arguments.get(position).and_then(Operand::as_number);
        let (chosen, factor) = match (&function, number(0), number(1)) {
            (Function::Product, Some(factor), _) => (Some(1), factor),
            (Function::Product, _, Some(factor)) => (Some(0), factor),
            (Function::Select, Some(test), _) => (Some(if test > 0.5 { 1 } else { 2 }), 1.0),
            (Function::Element, Some(k), _) if k >= 0.0 && k.fract() == 0.0 => ((k as usize).checked_add(1), 1.0),
            _ => (None, 1.0),
        };
        if let Some(chosen) = chosen.and_then(|position| arguments.get(position)) {
            return chosen.add_to(self, scale * factor);
        }
        let numbers = (0..arguments.len()).all(|position| number(position).is_some());
        match numbers.then(|| function.only_value(arguments.len(), |k| arguments[k].constant)).flatten() {
            Some(value) => self.constant += scale * value,
            None => self.calls.push((Call::Apply(function, Arguments(arguments.into())), scale)),
        }
    }

    /// Itself and the expressions in its functions and conditions, each before those inside it.
    pub(crate) fn nested(&self) -> Vec<&Self> {
        let (mut all, mut next) = (vec![self], 0);
        while let Some(&expr) = all.get(next) {
            for (call, _) in &expr.calls {
                match call {
                    Call::Apply(_, arguments) => all.extend(arguments.iter()),
                    Call::Truth(formula) => formula.for_each_expr(&mut |each| all.push(each)),
                    Call::Named(_) | Call::Mistake(_) => {}
                }
            }
            next += 1;
        }
        all
    }

    /// The variable, if that is all there is.
    pub(crate) fn as_variable(&self) -> Option<Var> {
        match self.terms[..] {
            [(var, 1.0)] if self.constant == 0.0 && self.calls.is_empty() => Some(var),
            _ => None,
        }
    }
}

/// The item at position `index`, from 0, which holds `index` to the positions that there are.
///
/// This is the language's `element` as a Rust function, for `expr!` and `constraint!` to find.
pub fn element(index: impl Operand, items: impl IntoIterator<Item: Operand>) -> Expr {
    let (index, mut element) = (Expr::default() + index, Expr::default());
    let items = items.into_iter().map(|item| Expr::default() + item);
    element.apply(Function::Element, std::iter::once(index).chain(items).collect(), 1.0);
    element
}

/// What an [`Operand`] is.
pub enum View<'a> {
    /// A number.
    Number(f64),
    /// A variable.
    Var(Var),
    /// A named expression.
    Named(ExprRef),
    /// Any other expression.
    Expr(&'a Expr),
}

/// What can stand in an expression: a number, a [`Var`], an [`Expr`], an [`ExprRef`], or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand in a model's arithmetic",
    label = "expected a number, a variable or an expression",
    note = "index a collection to get one of its numbers, and convert other types with `as f64` or a method"
)]
pub trait Operand {
    #[doc(hidden)]
    fn view(&self) -> View<'_>;

    /// The value, if the type is one of Rust's integers.
    #[doc(hidden)]
    fn as_integer(&self) -> Option<i128> {
        None
    }

    /// The value, if it depends on no variable.
    #[doc(hidden)]
    #[inline]
    fn as_number(&self) -> Option<f64> {
        match self.view() {
            View::Number(number) => Some(number),
            View::Expr(expr) if expr.terms.is_empty() && expr.calls.is_empty() => Some(expr.constant),
            _ => None,
        }
    }

    #[doc(hidden)]
    #[inline]
    fn add_to(&self, sum: &mut Expr, scale: f64) {
        self.view().add_to(sum, scale);
    }
}

impl View<'_> {
    pub(crate) fn add_to(self, sum: &mut Expr, scale: f64) {
        match self {
            Self::Number(number) => sum.constant += scale * number,
            Self::Var(var) => sum.terms.push((var, scale)),
            Self::Named(named) => sum.calls.push((Call::Named(named), scale)),
            Self::Expr(expr) => {
                if expr.constant != 0.0 {
                    sum.constant += scale * expr.constant;
                }
                sum.terms.extend(expr.terms.iter().map(|&(var, coefficient)| (var, scale * coefficient)));
                sum.calls.extend(expr.calls.iter().map(|(call, coefficient)| (call.clone(), scale * coefficient)));
                if sum.empty_slice.is_none() {
                    sum.empty_slice.clone_from(&expr.empty_slice);
                }
            }
        }
    }
}

macro_rules! operands {
    ($($operand:ty: |$value:ident| $view:expr),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Operand for $operand {
            #[inline]
            fn view(&self) -> View<'_> {
                let $value = self;
                $view
            }
        }
    )*};
}

operands!(Var: |var| View::Var(*var), ExprRef: |named| View::Named(*named), Expr: |expr| View::Expr(expr));

macro_rules! references {
    ($($reference:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Operand + ?Sized> Operand for $reference {
            #[inline]
            fn view(&self) -> View<'_> {
                T::view(self)
            }

            #[inline]
            fn as_integer(&self) -> Option<i128> {
                T::as_integer(self)
            }
        }
    )*};
}

references!(&T, &mut T);
