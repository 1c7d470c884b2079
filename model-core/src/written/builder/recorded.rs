//! Adding an [`Expr`] that Rust gives to the expression being written, checking each handle on the way.

use super::Builder;
use super::functions::Linear;
use crate::expr::{Call, Expr, Formula, Operand, Var, View};
use crate::function::Function;
use crate::problem::{Literal, Shifted};
use crate::written::lineage::Kind;
use crate::written::{Clause, Meaning};

impl Builder {
    /// Adds a multiple of a Rust value, which may be a number, a handle or an expression.
    #[inline]
    pub fn operand<T: Operand + ?Sized>(&mut self, operand: &T, scale: f64) {
        match operand.view() {
            View::Number(number) => self.constant(scale * number),
            View::Var(var) => self.add_variable(var, scale),
            View::Named(named) => self.call(&Call::Named(named), scale),
            View::Expr(expr) => self.sum(expr, scale),
        }
    }

    /// The column of a variable, if it is one of this model's.
    pub(super) fn accept(&mut self, var: Var) -> Option<u32> {
        let count = if self.model.is_variable(var.index as usize) { usize::MAX } else { 0 };
        let column = self.model.position(Kind::Column, var.model, var.index, count);
        column.map_err(|message| self.fail(message)).ok().map(|column| column as u32)
    }

    fn add_variable(&mut self, var: Var, scale: f64) {
        if let Some(column) = self.accept(var) {
            self.push_term(column, scale);
        }
    }

    pub(in crate::written) fn sum(&mut self, expr: &Expr, scale: f64) {
        expr.terms.iter().for_each(|&(var, coefficient)| self.add_variable(var, scale * coefficient));
        expr.calls.iter().for_each(|(call, coefficient)| self.call(call, scale * coefficient));
        if expr.constant != 0.0 {
            self.constant(scale * expr.constant);
        }
        self.note_empty_slice(expr.empty_slice.as_deref());
    }

    /// The terms and the constant of a signed sum of expressions.
    pub(super) fn linear(&mut self, sum: &[(&Expr, f64)]) -> Linear {
        self.open();
        sum.iter().for_each(|&(expr, sign)| self.sum(expr, sign));
        self.close_owned()
    }

    fn call(&mut self, call: &Call, scale: f64) {
        match call {
            Call::Named(named) => {
                match self.model.position(Kind::Named, named.model, named.index, self.model.named.len()) {
                    Ok(_) => self.add(*named, scale),
                    Err(message) => self.fail(message),
                }
            }
            Call::Apply(Function::Select, arguments) => self.select(arguments, scale),
            Call::Apply(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|argument| self.linear(&[(argument, 1.0)])).collect();
                self.apply(function.clone(), arguments, scale);
            }
            Call::Truth(formula) => {
                let literal = self.truth(formula);
                self.push_term(literal.column, if literal.value { scale } else { -scale });
                self.constant(if literal.value { 0.0 } else { scale });
            }
            Call::Mistake(message) => self.fail(message),
        }
    }

    /// A literal with the truth value of a formula, which needs no definition if the formula is one.
    fn truth(&mut self, formula: &Formula) -> Literal {
        let (detached, definitions) = (self.model.clauses.len() as u32, self.model.definitions.len());
        self.begin_clause(Clause::Detached { end: 0 });
        self.test(formula);
        self.end();
        let clause = self.model.children(detached).next().expect("a formula is one clause");
        let Some(literal) = self.model.literal(clause) else {
            return Literal { column: self.define(Meaning::Truth(clause)), value: true };
        };
        // The clauses are needed only by any definitions among them.
        if self.model.definitions.len() == definitions {
            self.model.clauses.truncate(detached as usize);
        }
        literal
    }

    /// Adds a multiple of `if test { then } else { otherwise }`. A branch restricts its arguments only while chosen.
    fn select(&mut self, arguments: &[Expr], scale: f64) {
        let test = self.linear(&[(&arguments[0], 1.0)]);
        let [(column, sign)] = test.0[..] else { return };
        let [then, otherwise] = [1, 2].map(|branch| {
            let first = self.restrictions.len();
            let value = self.linear(&[(&arguments[branch], 1.0)]);
            let chosen = Literal { column, value: (sign > 0.0) == (branch == 1) };
            self.restrictions[first..].iter_mut().for_each(|restriction| restriction.guards.push(chosen));
            value
        });
        if then.0 == otherwise.0 && (then.1 - otherwise.1).is_finite() {
            self.add_linear(&otherwise, scale);
            return self.add_linear(&test, scale * (then.1 - otherwise.1));
        }
        self.apply(Function::Select, vec![test, then, otherwise], scale);
    }

    /// A whole-valued expression as a column and an offset, where `what` needs one.
    pub(super) fn shifted(&mut self, value: &Expr, what: &str, any_offset: bool) -> Shifted {
        let (terms, offset) = self.linear(&[(value, 1.0)]);
        self.require_whole(&terms, if any_offset { 0.0 } else { offset }, what);
        let offset = self.require_finite(offset);
        let column = match terms[..] {
            [] => None,
            [(column, 1.0)] => Some(column),
            _ => {
                let form = self.model.forms.push(terms, 0.0);
                Some(self.define(Meaning::Apply(Function::Identity, form..form + 1)))
            }
        };
        Shifted { column, offset }
    }

    /// Notes a mistake unless the sum takes only whole values, as `what` must.
    pub(super) fn require_whole(&mut self, terms: &[(u32, f64)], constant: f64, what: &str) {
        match terms.iter().find(|&&term| !self.model.is_whole_sum([term])) {
            Some(&(column, _)) if !self.model.is_whole(column as usize) => {
                self.fail_at(Some(column), format!("{what} must be whole-valued, and {{}} is not"));
            }
            Some(&(column, value)) => {
                self.fail_at(Some(column), format!("{what} must be whole-valued, but {{}} is multiplied by {value}"));
            }
            None if constant.fract() != 0.0 => {
                self.fail(format!("{what} must be whole-valued, but has {constant} in it"))
            }
            None => {}
        }
    }
}
