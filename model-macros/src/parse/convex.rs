//! Calls of `square`, `norm`, `quadratic` and `sqrt`, read as the language's own.

use proc_macro2::{Group, Ident};

use super::cursor::{Cursor, contents};
use super::expr::{arguments, expr, list, passed};
use super::rust;
use super::words::{bracketed, ended, misuse};
use crate::ast::{Argument, Convex, Curve, Node, Set};
use crate::diagnostic::Result;

/// The call, if it is one of these words. One that only a Rust function could be gives `None` too.
pub fn convex(name: &Ident, group: &Group) -> Result<Option<Convex>> {
    let Some(curve) = Curve::named(name) else { return Ok(None) };
    let tokens = contents(group);
    let mut cursor = Cursor::new(&tokens, group.span());
    let passed = passed(group).ok().filter(|_| cursor.ahead(0).until(|next| next.is_word("for")).len() == tokens.len());
    let read = match curve {
        Curve::Quadratic => quadratic(name, group, &mut cursor),
        Curve::Norm => arguments(group).map(|arguments| (arguments, None)),
        Curve::Square | Curve::Sqrt => arguments(group).and_then(|arguments| match &arguments[..] {
            [only] if only.generators.is_empty() => Ok((arguments, None)),
            _ => misuse(name, group, &format!("{name}(expression)")),
        }),
    };
    let (arguments, matrix) = match read {
        Ok(read) if passed.is_none() || !read.0.iter().any(is_borrow) => read,
        Err(error) if passed.is_none() || curve == Curve::Quadratic && rust::has_slice(&tokens) => return Err(error),
        _ => return Ok(None),
    };
    let callee = Box::new(rust::expression(&[name.clone().into()])?);
    let rust = passed.map(|passed| Node::Call(callee, passed));
    Ok(Some(Convex { name: name.clone(), curve, arguments, matrix, rust, typed: false, sure: false }))
}

fn is_borrow(argument: &Argument) -> bool {
    matches!(&argument.value.node, Node::Leaf(leaf) if Cursor::new(&leaf.rust.source, leaf.rust.extent.start).is("&"))
}

/// A slice, a list in brackets or a generator in parentheses, and then the matrix.
fn quadratic(name: &Ident, group: &Group, cursor: &mut Cursor<'_>) -> Result<(Vec<Argument>, Option<Set>)> {
    let first = cursor.until(|next| next.is(",") || next.is_word("for"));
    if !cursor.eat(",") || cursor.is_empty() || bracketed(first).is_none() && !rust::has_slice(first) {
        return misuse(name, group, "quadratic(x[_], &matrix)`, or give it `[a, b]` or `(x[i] for i in set)");
    }
    let values = bracketed(first).map_or_else(|| list(Cursor::new(first, group.span()), expr), arguments)?;
    let rust = rust::expression_until(cursor, "the matrix", |next| next.is(","))?;
    ended(*cursor, (values, Some(Set { rust, once: false })))
}
