//! Decides whether `square`, `norm`, `quadratic` and `sqrt` are the language's or Rust's, and finds `square(e) / y`.

use super::names::Mention;
use super::reread::simple_call;
use super::typed::has_rust_call;
use super::{Checker, Degree, Place};
use crate::ast::{Aggregate, Argument, Convex, Curve, Expr, Node, Rust};
use crate::diagnostic::Result;
use crate::parse;

/// The call that a piece of Rust is, if it can be one of these.
fn read(rust: &Rust) -> Result<Option<Convex>> {
    simple_call(&rust.source).map_or(Ok(None), |(name, group)| parse::convex(name, group))
}

/// Whether Rust's operators and types can work out an unchecked expression. Calls in it are left to types too.
fn leave_to_types(expr: &mut Expr) -> bool {
    match &mut expr.node {
        Node::Number(..) => true,
        Node::Leaf(leaf) => {
            let call = read(&leaf.rust).ok().flatten().filter(|_| !has_rust_arguments(&leaf.rust));
            if let Some(call) = call.and_then(|mut call| type_call(&mut call).then_some(call)) {
                expr.node = Node::Convex(Box::new(call));
            }
            true
        }
        Node::Sum(terms) => terms.iter_mut().all(|term| leave_to_types(&mut term.1)),
        Node::Product(factors) => factors.iter_mut().all(|factor| leave_to_types(&mut factor.1)),
        Node::Abs(argument) => leave_to_types(argument),
        Node::Aggregate(Aggregate::Max | Aggregate::Min, all) => {
            all.iter_mut().all(|each| leave_to_types(&mut each.value))
        }
        _ => false,
    }
}

fn type_call(call: &mut Convex) -> bool {
    call.typed = call.arguments.iter_mut().all(|each| leave_to_types(&mut each.value));
    call.typed
}

/// Whether a call has an argument that only Rust can read, such as `n.into()`.
fn has_rust_arguments(call: &Rust) -> bool {
    simple_call(&call.source).is_some_and(|(_, group)| has_rust_call(&Vec::from_iter(group.stream())))
}

/// Whether an unchecked expression is a `square`, or a sum of multiples of some.
fn has_square(expr: &Expr) -> bool {
    match &expr.node {
        Node::Leaf(leaf) => simple_call(&leaf.rust.source).is_some_and(|call| call.0 == Curve::Square.word()),
        Node::Convex(call) => call.curve == Curve::Square,
        Node::Sum(terms) => {
            terms.iter().all(|term| has_square(&term.1) || term.1.literal().is_some()) && expr.literal().is_none()
        }
        Node::Product(factors) => factors.iter().any(|factor| factor.0 == '*' && has_square(&factor.1)),
        Node::Aggregate(Aggregate::Sum, all) => all.iter().all(|each| has_square(&each.value)),
        _ => false,
    }
}

impl Checker {
    /// Reads Rust that may mention variables as one of these calls, if it can be.
    pub(super) fn reread_convex(&mut self, rust: &Rust) -> Result<Option<Node>> {
        let Some(mut call) = read(rust)? else { return Ok(None) };
        if !self.has_handles(rust) {
            if has_rust_arguments(rust) {
                return Ok(None);
            }
            if type_call(&mut call) {
                self.mark_all(rust);
            } else {
                // Part of it may have been left to types already.
                call = read(rust)?.unwrap_or(call);
            }
        }
        Ok(Some(Node::Convex(Box::new(call))))
    }

    /// Checks a call. One that has only data becomes a call of the Rust function, if it can be.
    pub(super) fn convex(&mut self, node: &mut Node, place: Place) -> Degree {
        let Node::Convex(call) = node else { return Degree::Data };
        if call.typed {
            return Degree::Binary;
        }
        let (errors, members) = (self.errors.len(), self.members);
        let place = place.inside(match call.curve {
            Curve::Square => "`square`",
            Curve::Norm => "`norm`",
            Curve::Quadratic => "`quadratic`",
            Curve::Sqrt => "`sqrt`",
        });
        // A slice in a function of one argument belongs to the `sum` around it.
        let degree = match call.curve {
            Curve::Square | Curve::Sqrt => self.expr(&mut call.arguments[0].value, place),
            _ => self.arguments(&mut call.arguments, |checker, each| checker.expr(each, place)),
        };
        call.sure = self.members > members;
        call.matrix.iter_mut().for_each(|matrix| _ = self.set(matrix, "the matrix of `quadratic`, which is data"));
        match call.rust.take().filter(|_| degree == Degree::Data && !self.outside && self.errors.len() == errors) {
            Some(mut rust) => {
                if let Node::Call(_, arguments) = &mut rust {
                    self.passed(arguments);
                }
                *node = rust;
                Degree::Data
            }
            None if call.sure => Degree::Linear,
            None => degree.min(Degree::Binary),
        }
    }

    /// If squares among `factors` have a divisor that may have variables, makes the two one factor. Gives the position
    /// and the degree of what that has checked.
    pub(super) fn divided_square(&mut self, factors: &mut Vec<(char, Expr)>, place: Place) -> Option<(usize, Degree)> {
        let square = factors.iter().position(|factor| factor.0 == '*' && has_square(&factor.1))?;
        let may_vary = |factor: &(char, Expr)| factor.0 == '/' && self.may_vary(&factor.1, Mention::Unsure);
        let sure = |factor: &(char, Expr)| factor.0 == '/' && self.may_vary(&factor.1, Mention::Sure);
        let after = &factors[square..];
        let divisor = square + after.iter().position(sure).or_else(|| after.iter().position(may_vary))?;
        let is_sure = sure(&factors[divisor]);
        // Rust's quotients of integers depend on their order.
        let reorders = self.native && !is_sure && divisor > 1;
        if reorders || matches!(place, Place::Data(_)) || factors.iter().any(|factor| factor.0 == '%') {
            return None;
        }
        let (mut divisor, dividend) = (factors.remove(divisor).1, &mut factors[square].1);
        if let Node::Leaf(leaf) = &dividend.node
            && let Ok(Some(call)) = read(&leaf.rust)
            && is_sure
        {
            dividend.node = Node::Convex(Box::new(Convex { rust: None, ..call }));
        }
        let place = place.inside("`square(e) / y`");
        let degree = self.expr(dividend, place).max(self.expr(&mut divisor, place));
        let extent = dividend.extent.to(divisor.extent);
        let inner = Expr { node: std::mem::replace(&mut dividend.node, Node::Count(Vec::new())), ..*dividend };
        let node = Node::Product(vec![('*', inner), ('/', divisor)]);
        *dividend = Expr { node, extent, data: degree == Degree::Data };
        Some((square, if is_sure { degree.max(Degree::Linear) } else { degree }))
    }

    /// Whether an unchecked divisor mentions a variable at least as surely as `least`.
    fn may_vary(&self, expr: &Expr, least: Mention) -> bool {
        let any = |all: &[Argument]| all.iter().any(|each| self.may_vary(&each.value, least));
        match &expr.node {
            Node::Leaf(leaf) if least == Mention::Sure => self.has_handles(&leaf.rust) || leaf.is_slice(),
            Node::Leaf(leaf) => self.mention(&leaf.rust) != Mention::None,
            Node::Sum(terms) => terms.iter().any(|term| self.may_vary(&term.1, least)),
            Node::Product(factors) => factors.iter().any(|factor| self.may_vary(&factor.1, least)),
            Node::Aggregate(_, all) => any(all),
            Node::Convex(call) => any(&call.arguments),
            Node::Abs(argument) | Node::Piecewise(argument, _) => self.may_vary(argument, least),
            _ => false,
        }
    }
}
