//! Finds which parts of an expression are data, and that the rest is linear where it must be.

use proc_macro2::TokenTree;

use super::Checker;
use super::form::Stance;
use super::leaf::Want;
use super::names::Mention;
use super::typed::{is_rust_test, leave_element_to_types, leave_to_types};
use crate::ast::{Aggregate, Argument, Expr, Items, Node, Passed, Role, Test};
use crate::diagnostic::Extent;
use crate::parse;

pub(super) const ONLY_CONVEX: &str =
    "only the objective may be quadratic, but `square(e)`, `norm(a, b)` and `quadratic(x[_], &matrix)` may be limited";

/// How an expression depends on the variables. After an error it is `Binary`, which causes no further one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Degree {
    Data,
    /// On binary variables alone, so that it can multiply anything linear.
    Binary,
    Linear,
    Quadratic,
}

/// What an expression may be, with words for where it stands.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Objective,
    Linear(&'static str),
    Data(&'static str),
}

impl Place {
    /// The place of something nested that must be linear.
    pub(super) fn inside(self, what: &'static str) -> Self {
        if matches!(self, Self::Data(_)) { self } else { Self::Linear(what) }
    }
}

impl Checker {
    pub(super) fn expr(&mut self, expr: &mut Expr, place: Place) -> Degree {
        let function = |degree: Degree| if degree == Degree::Data { degree } else { Degree::Linear };
        let native = self.native;
        let element = self.own_element(expr);
        self.native |= !matches!(place, Place::Data(_)) && self.reread(expr);
        let degree = match &mut expr.node {
            Node::Number(..) => Degree::Data,
            Node::Leaf(leaf) => self.leaf(leaf, expr.extent, place, Want::Value),
            Node::Sum(terms) => {
                terms.iter_mut().fold(Degree::Data, |most, term| most.max(self.expr(&mut term.1, place)))
            }
            Node::Product(factors) => self.product(factors, expr.extent, place),
            Node::Aggregate(aggregate, arguments) => {
                let sum = *aggregate == Aggregate::Sum;
                let place = if sum { place } else { place.inside("`max` or `min`") };
                let most = self.arguments(arguments, |checker, each| checker.expr(each, place));
                if sum { most } else { function(most) }
            }
            Node::Abs(argument) => function(self.expr(argument, place.inside("`abs`"))),
            Node::Piecewise(argument, points) => {
                self.table(points, "the points of `piecewise`");
                function(self.expr(argument, place.inside("`piecewise`")))
            }
            Node::FixedCharge(argument, charge) => {
                self.expr(charge, Place::Data("the charge of `fixed_charge`, which is a number"));
                function(self.expr(argument, place.inside("`fixed_charge`")))
            }
            node @ Node::Convex(_) => self.convex(node, place),
            Node::Truth(form) => self.form(form, place.inside("a condition"), Stance::Tested).min(Degree::Binary),
            Node::Count(conditions) => {
                let place = place.inside("a condition");
                self.arguments(conditions, |checker, each| checker.form(each, place, Stance::Tested))
                    .min(Degree::Binary)
            }
            Node::Element(index, items) => {
                let place = place.inside("`element`");
                let items = match &mut **items {
                    Items::Listed(items) => self.arguments(items, |checker, item| checker.expr(item, place)),
                    Items::Set(set) => {
                        self.set(set, "these items; for the members of a family, write `element(k, x[_])`");
                        if self.mention(&set.rust) == Mention::None { Degree::Data } else { Degree::Binary }
                    }
                };
                function(self.whole(index, place, "the position in `element`").max(items))
            }
            Node::Objective(part) => self.leaf(part, expr.extent, place, Want::Part).max(Degree::Binary),
            Node::Call(function, arguments) => {
                self.mark_all(function);
                self.passed(arguments);
                let is_data = |each: &Passed| match (&each.value, &each.rust) {
                    (Some(value), _) => value.data,
                    (_, rust) => rust.iter().all(|rust| self.mention(rust) == Mention::None),
                };
                if !self.outside && arguments.iter().all(is_data) { Degree::Data } else { Degree::Binary }
            }
            Node::If(test, branches) => self.conditional(test, branches, place),
            Node::Match(subject, arms) => self.arms(subject, arms, |checker, value| checker.branch(value, place)),
            Node::Let(locals, value) => {
                let outer = self.locals.len();
                locals.iter().for_each(|local| self.bind_from(local, &local.binds, super::LET));
                let degree = self.branch(value, place);
                self.locals.truncate(outer);
                degree
            }
            Node::Diverges(rust) => {
                self.rust(rust, "plain Rust");
                Degree::Data
            }
            Node::Native(inner) => self.expr(inner, place),
            Node::TypedElement(..) => Degree::Binary,
        };
        self.native = native;
        if let Some(name) = element {
            leave_element_to_types(expr, name);
        }
        if matches!(place, Place::Data(_))
            && degree != Degree::Data
            && matches!(expr.node, Node::Call(..) | Node::Objective(_))
        {
            self.error(expr.extent, "this depends on variables, but only data can stand here");
        }
        expr.data = degree == Degree::Data;
        degree
    }

    /// Checks each argument with its generators' names bound, and returns the highest degree.
    pub(super) fn arguments<T>(
        &mut self,
        arguments: &mut [Argument<T>],
        check: impl Fn(&mut Self, &mut T) -> Degree,
    ) -> Degree {
        let mut most = Degree::Data;
        for argument in arguments {
            let outer = self.slices.replace(Vec::new());
            most = most.max(self.generators(&mut argument.generators, |checker| {
                // A slice is a loop too.
                checker.loops += 1;
                check(checker, &mut argument.value)
            }));
            let mut slices = std::mem::replace(&mut self.slices, outer).unwrap_or_default().into_iter();
            argument.slice = slices.next();
            if let Some((first, second)) = argument.slice.as_ref().zip(slices.next()) {
                let message = "only one member here can have `_`; give each a `sum` of its own, or use `for i in …`";
                self.error(first.rust.extent.to(second.rust.extent), message);
            }
        }
        most
    }

    fn product(&mut self, factors: &mut Vec<(char, Expr)>, extent: Extent, place: Place) -> Degree {
        let (errors, mut degrees) = (self.errors.len(), Vec::new());
        let quotient = self.divided_square(factors, place);
        let last_remainder = factors.iter().rposition(|factor| factor.0 == '%');
        for (position, (operator, factor)) in factors.iter_mut().enumerate() {
            let place = match operator {
                '/' => Place::Data(
                    "a divisor; multiply both sides by it, divide only by numbers, or write `square(e) / y`",
                ),
                _ if Some(position) <= last_remainder => {
                    Place::Data("a remainder; write `x == n * q + r` with integers")
                }
                _ => place,
            };
            let checked = quotient.filter(|quotient| quotient.0 == position);
            degrees.push(checked.map_or_else(|| self.expr(factor, place), |quotient| quotient.1));
        }
        let count = |degree| degrees.iter().filter(|&&other| other == degree).count();
        let power = count(Degree::Linear) + 2 * count(Degree::Quadratic);
        // A parameter's type may be the user's own `Constraint` or `Expr`, which holds numbers.
        let unsure = |(_, factor): &&(char, Expr)| match &factor.node {
            Node::Leaf(leaf) => !factor.data && self.mention(&leaf.rust) == Mention::Unsure,
            _ => factor.typed_call().is_some() || factor.quotient().is_some(),
        };
        let binaries = count(Degree::Binary).saturating_sub(factors.iter().filter(unsure).count());
        let message = match place {
            _ if power < 2 => return degrees.into_iter().max().unwrap_or(Degree::Data),
            _ if self.errors.len() > errors => return Degree::Binary,
            Place::Objective if power == 2 && binaries == 0 => return Degree::Quadratic,
            Place::Objective => "this multiplies more than two variables; an objective is at most quadratic".into(),
            Place::Linear(what) | Place::Data(what) => {
                format!("variables cannot be multiplied in {what} unless one factor is binary; {ONLY_CONVEX}")
            }
        };
        self.error(extent, message);
        Degree::Binary
    }

    /// Checks a branch, or a side of a comparison, whose quotients are Rust's where all may be data.
    pub(super) fn branch(&mut self, expr: &mut Expr, place: Place) -> Degree {
        fn divides(expr: &Expr) -> Option<bool> {
            match &expr.node {
                Node::Number(..) => Some(false),
                Node::Leaf(leaf) => {
                    (!leaf.is_slice() && matches!(leaf.role, Role::Data | Role::Operand)).then_some(false)
                }
                Node::Sum(terms) => terms.iter().try_fold(false, |any, term| Some(any | divides(&term.1)?)),
                Node::Product(all) => {
                    all.iter().try_fold(false, |any, each| Some(any | (each.0 == '/') | divides(&each.1)?))
                }
                Node::Abs(argument) => divides(argument),
                Node::Convex(call) => call.typed.then_some(false),
                Node::Aggregate(Aggregate::Max | Aggregate::Min, all) => all.iter().try_fold(false, |any, each| {
                    Some(any | divides(&each.value).filter(|_| each.generators.is_empty())?)
                }),
                _ => None,
            }
        }
        let degree = self.expr(expr, place);
        if self.native && divides(expr) == Some(true) {
            let inner = Expr { node: std::mem::replace(&mut expr.node, Node::Count(Vec::new())), ..*expr };
            (expr.node, expr.data) = (Node::Native(Box::new(inner)), false);
            return degree.max(Degree::Binary);
        }
        degree
    }

    fn conditional(&mut self, test: &mut Test, [then, otherwise]: &mut [Expr; 2], place: Place) -> Degree {
        let unsure = matches!(test, Test::Data(rust) if self.mention(rust) == Mention::Unsure && !parse::has_slice(&rust.source));
        if let Test::Data(rust) = test
            && !(unsure && is_rust_test(&rust.source))
            && !matches!(place, Place::Data(_))
            && !rust.source.iter().any(|token| matches!(token, TokenTree::Ident(word) if word == "let"))
            && (self.mention(rust) != Mention::None || parse::has_slice(&rust.source))
        {
            match parse::test(&rust.source, rust.extent) {
                Ok(form) => *test = Test::Variables(form),
                Err(_) if self.mention(rust) == Mention::Unsure => {}
                Err(error) => {
                    self.errors.push(error);
                    return Degree::Binary;
                }
            }
        }
        let outer = self.locals.len();
        let (tested, place) = match test {
            Test::Data(rust) => {
                self.bind_from(rust, &rust.binds, "the pattern of `if let`, which is for data");
                (Degree::Data, place)
            }
            Test::Variables(form) => {
                let inner = place.inside("a condition");
                let tested = self.form(form, inner, Stance::Tested);
                if unsure {
                    leave_to_types(form, self.outside);
                }
                (tested, if self.outside { place } else { place.inside("an `if` on variables") })
            }
        };
        let first = self.branch(then, place);
        self.locals.truncate(outer);
        first.max(self.branch(otherwise, place)).max(tested.min(Degree::Binary))
    }
}
