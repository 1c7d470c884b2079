//! Adding an [`Expr`] that Rust gives to the expression being written, checking each handle on the way.

use super::Builder;
use super::functions::Linear;
use crate::expr::{Call, Expr, ExprRef, Formula, Operand, Var, View};
use crate::function::Function;
use crate::problem::{Literal, Shifted};
use crate::written::lineage::Kind;
use crate::written::{Clause, Meaning};

/// What is left to do in adding an expression. Functions can nest too deep for recursion.
enum Step<'e> {
    Argument(&'e Expr),
    Call(&'e Call, f64),
    /// The constant of a sum.
    End(&'e Expr, f64),
    /// A function of the arguments opened since this depth.
    Apply(&'e Function, usize, f64),
    /// The end of one argument of an `if`.
    Branch(&'e [Expr], Branches, f64),
}

/// The arguments of an `if` so far, and how many restrictions there were before the last.
#[derive(Default)]
struct Branches {
    values: Vec<Linear>,
    restrictions: usize,
}

impl Builder {
    /// Adds a multiple of a Rust value, which may be a number, a handle or an expression.
    #[inline]
    pub fn operand<T: Operand + ?Sized>(&mut self, operand: &T, scale: f64) {
        match operand.view() {
            View::Number(number) => self.constant(scale * number),
            View::Var(var) => self.add_variable(var, scale),
            View::Named(named) => self.add_named(named, scale),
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
        let mut steps = Vec::new();
        self.begin_sum(expr, scale, &mut steps);
        while let Some(step) = steps.pop() {
            match step {
                Step::Argument(expr) => {
                    self.open();
                    self.begin_sum(expr, 1.0, &mut steps);
                }
                Step::Call(call, scale) => self.call(call, scale, &mut steps),
                Step::End(expr, scale) => self.end_sum(expr, scale),
                Step::Apply(function, depth, scale) => self.apply_from(function.clone(), depth, scale),
                Step::Branch(branches, done, scale) => self.branch(branches, done, scale, &mut steps),
            }
        }
    }

    fn begin_sum<'e>(&mut self, expr: &'e Expr, scale: f64, steps: &mut Vec<Step<'e>>) {
        expr.terms.iter().for_each(|&(var, coefficient)| self.add_variable(var, scale * coefficient));
        if expr.calls.is_empty() {
            return self.end_sum(expr, scale);
        }
        steps.push(Step::End(expr, scale));
        steps.extend(expr.calls.iter().rev().map(|(call, coefficient)| Step::Call(call, scale * coefficient)));
    }

    fn end_sum(&mut self, expr: &Expr, scale: f64) {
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

    fn add_named(&mut self, named: ExprRef, scale: f64) {
        match self.model.position(Kind::Named, named.model, named.index, self.model.named.len()) {
            Ok(_) => self.add(named, scale),
            Err(message) => self.fail(message),
        }
    }

    fn call<'e>(&mut self, call: &'e Call, scale: f64, steps: &mut Vec<Step<'e>>) {
        match call {
            Call::Named(named) => self.add_named(*named, scale),
            Call::Apply(Function::Select, arguments) => {
                steps.extend([Step::Branch(arguments, Branches::default(), scale), Step::Argument(&arguments[0])]);
            }
            Call::Apply(function, arguments) => {
                steps.push(Step::Apply(function, self.depth(), scale));
                steps.extend(arguments.iter().rev().map(Step::Argument));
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

    /// Ends one argument of `if test { then } else { otherwise }`, and begins the next or adds a multiple of the whole.
    /// A branch restricts its arguments only while chosen.
    fn branch<'e>(&mut self, arguments: &'e [Expr], mut done: Branches, scale: f64, steps: &mut Vec<Step<'e>>) {
        done.values.push(self.close_owned());
        let [(column, sign)] = done.values[0].0[..] else { return };
        if done.values.len() > 1 {
            let chosen = Literal { column, value: (sign > 0.0) == (done.values.len() == 2) };
            self.restrictions[done.restrictions..].iter_mut().for_each(|restriction| restriction.guards.push(chosen));
        }
        match &done.values[..] {
            [test, then, otherwise] if then.0 == otherwise.0 && (then.1 - otherwise.1).is_finite() => {
                self.add_linear(otherwise, scale);
                self.add_linear(test, scale * (then.1 - otherwise.1));
            }
            [_, _, _] => self.apply(Function::Select, done.values, scale),
            so_far => {
                let next = Step::Argument(&arguments[so_far.len()]);
                done.restrictions = self.restrictions.len();
                steps.extend([Step::Branch(arguments, done, scale), next]);
            }
        }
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
