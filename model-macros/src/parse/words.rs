//! The words that are the language's only where they cannot be a Rust function on data.
//!
//! A generator or a slice settles it here. Otherwise the call stays Rust, and the check reads it again if it mentions a
//! variable.

use proc_macro2::{Delimiter, Group, Ident, TokenTree};

use super::condition::{comparator, condition, ends_condition};
use super::cursor::{Cursor, contents};
use super::expr::{arguments, expr, list, unexpected};
use super::{leaf, rust};
use crate::ast::{Argument, Expr, Items, Node, Rule, Set};
use crate::diagnostic::{Extent, Result, fail};

/// The words that make a condition.
pub const CONDITIONS: [&str; 4] = ["any", "all", "all_different", "table"];

/// The words that make a whole constraint on a schedule or on routes.
pub const PLANS: [&str; 4] = ["no_overlap", "alternative", "circuit", "routes"];

/// Whether a call's arguments have something that Rust has not.
pub fn beyond_rust(group: &Group) -> bool {
    let tokens = contents(group);
    !tokens.is_empty() && (rust::has_slice(&tokens) || rust::expression(&[group.clone().into()]).is_err())
}

/// The constraint that starts here with one of these words, if it is surely the language's.
pub fn form(cursor: &mut Cursor<'_>) -> Result<Option<Rule>> {
    let (Some(name), Some(group)) = (cursor.ident(), cursor.ahead(1).group(Delimiter::Parenthesis)) else {
        return Ok(None);
    };
    let word = name.to_string();
    let rule = match word.as_str() {
        "sos1" | "sos2" => Rule::Sos { two: word == "sos2", members: arguments(group)? },
        "cumulative" if beyond_rust(group) => {
            let usages = usages(group)?;
            cursor.skip(2);
            return match comparator(cursor)? {
                Some(comparison) if comparison.operator == "<=" => {
                    Ok(Some(Rule::Cumulative { usages, capacity: expr(cursor)? }))
                }
                _ => misuse(name, group, CUMULATIVE),
            };
        }
        word if PLANS.contains(&word) && beyond_rust(group) => rule(name, group)?,
        word if CONDITIONS.contains(&word) && ends_condition(&cursor.ahead(2)) && beyond_rust(group) => {
            rule(name, group)?
        }
        _ => return Ok(None),
    };
    cursor.skip(2);
    Ok(Some(rule))
}

pub const CUMULATIVE: &str = "cumulative((interval, amount) for i in set) <= capacity";

pub fn misuse<T>(name: &Ident, group: &Group, form: &str) -> Result<T> {
    fail(Extent { start: name.span(), end: group.span() }, format!("write `{form}`"))
}

/// A call of one of [`CONDITIONS`] or [`PLANS`].
pub fn rule(name: &Ident, group: &Group) -> Result<Rule> {
    let (word, tokens) = (name.to_string(), contents(group));
    let mut cursor = Cursor::new(&tokens, group.span());
    match word.as_str() {
        "any" | "all" => Ok(Rule::Join { all: word == "all", operands: list(cursor, condition)?, call: true }),
        "all_different" => Ok(Rule::AllDifferent(bracketed(&tokens).map_or_else(|| arguments(group), arguments)?)),
        "table" => {
            let first = cursor.until(|next| next.is(","));
            let values = match bracketed(first) {
                Some(values) => arguments(values)?,
                None if rust::has_slice(first) => list(Cursor::new(first, group.span()), expr)?,
                None => Vec::new(),
            };
            if values.is_empty() || !cursor.eat(",") || cursor.is_empty() {
                return misuse(name, group, "table([a, b, c], &rows)");
            }
            let rust = rust::expression_until(&mut cursor, "the rows", |next| next.is(","))?;
            ended(cursor, Rule::Table { values, rows: Set { rust, once: false } })
        }
        "no_overlap" => {
            let intervals = Cursor::new(cursor.until(|next| next.is(";")), group.span());
            if !cursor.eat(";") {
                return Ok(Rule::NoOverlap(list(intervals, expr)?));
            }
            let form = "no_overlap((interval, kind) for i in set; setup = |from, to| time)";
            if !(cursor.eat_word("setup") && cursor.eat("=")) {
                return misuse(name, group, form);
            }
            let setup = rust::expression_until(&mut cursor, "a function of two kinds", |_| false)?;
            let kind = |cursor: &mut Cursor<'_>| rust::expression_until(cursor, "a kind", |next| next.is(","));
            ended(cursor, Rule::Setups { tasks: list(intervals, |cursor| pair(cursor, form, kind))?, setup })
        }
        "alternative" => {
            let whole = if cursor.is_empty() { None } else { Some(expr(&mut cursor)?) };
            match whole.filter(|_| cursor.eat(",") && !cursor.is_empty()) {
                Some(whole) => Ok(Rule::Alternative { whole, options: listed(cursor)? }),
                None => misuse(name, group, "alternative(whole, options)"),
            }
        }
        _ => {
            let form = if word == "routes" { "routes(arcs, depot)" } else { "circuit(arcs)" };
            cursor.eat("&");
            let Ok(Expr { node: Node::Leaf(arcs), .. }) = expr(&mut cursor) else { return misuse(name, group, form) };
            let has_depot = cursor.eat(",") && !cursor.is_empty();
            if has_depot != (word == "routes") || !has_depot && !cursor.is_empty() {
                return misuse(name, group, form);
            }
            let depot = has_depot.then(|| rust::expression_until(&mut cursor, "the depot", |next| next.is(",")));
            ended(cursor, Rule::Circuit { arcs, depot: depot.transpose()? })
        }
    }
}

pub fn ended<T>(mut cursor: Cursor<'_>, parsed: T) -> Result<T> {
    cursor.eat(",");
    if cursor.is_empty() { Ok(parsed) } else { Err(unexpected(&cursor, "`)`")) }
}

/// The group, if the tokens are a list in brackets or a generator in parentheses.
pub fn bracketed(tokens: &[TokenTree]) -> Option<&Group> {
    let [TokenTree::Group(group)] = tokens else { return None };
    let inner = contents(group);
    let has = |found: fn(&Cursor<'_>) -> bool| Cursor::new(&inner, group.span()).until(found).len() < inner.len();
    let list = group.delimiter() == Delimiter::Bracket && !has(|next| next.is(";"));
    (list || group.delimiter() == Delimiter::Parenthesis && has(|next| next.is_word("for"))).then_some(group)
}

/// The rest of the arguments, with or without brackets around them.
fn listed(cursor: Cursor<'_>) -> Result<Vec<Argument>> {
    bracketed(cursor.rest()).map_or_else(|| list(cursor, expr), arguments)
}

/// `(interval, second)`
fn pair<T>(cursor: &mut Cursor<'_>, form: &str, second: impl Fn(&mut Cursor<'_>) -> Result<T>) -> Result<(Expr, T)> {
    let extent = cursor.extent(1);
    let tokens = cursor.eat_group(Delimiter::Parenthesis).map(contents).unwrap_or_default();
    let mut inner = Cursor::new(&tokens, extent.start);
    let first = if inner.is_empty() { None } else { Some(expr(&mut inner)?) };
    match first.filter(|_| inner.eat(",") && !inner.is_empty()) {
        Some(first) => second(&mut inner).and_then(|second| ended(inner, (first, second))),
        None => fail(extent, format!("expected a pair here, as in `{form}`")),
    }
}

/// The arguments of `cumulative`.
pub fn usages(group: &Group) -> Result<Vec<Argument<(Expr, Expr)>>> {
    list(Cursor::new(&contents(group), group.span()), |cursor| pair(cursor, CUMULATIVE, expr))
}

/// A call of `count`, `element`, `objective` or one of [`CONDITIONS`] as a value. Any other gives `None`.
pub fn value(name: &Ident, group: &Group) -> Result<Option<Node>> {
    let (word, tokens) = (name.to_string(), contents(group));
    let mut cursor = Cursor::new(&tokens, group.span());
    let extent = Extent { start: name.span(), end: group.span() };
    Ok(Some(match word.as_str() {
        "count" => Node::Count(list(cursor, condition)?),
        "objective" => match leaf::alone(&tokens) {
            Ok(Expr { node: Node::Leaf(part), .. }) => Node::Objective(part),
            _ => return misuse(name, group, "objective(part)"),
        },
        "element" => {
            let index = if cursor.is_empty() { None } else { Some(expr(&mut cursor)?) };
            let Some(index) = index.filter(|_| cursor.eat(",") && !cursor.is_empty()) else {
                return misuse(name, group, "element(position, items)");
            };
            let mut rest = cursor;
            let plain = bracketed(cursor.rest()).is_none() && !rust::has_slice(cursor.rest());
            let items = match rust::expression_until(&mut rest, "the items", |next| next.is(",")) {
                Ok(rust) if plain && ended(rest, ()).is_ok() => Items::Set(Set { rust, once: false }),
                _ => Items::Listed(listed(cursor)?),
            };
            Node::Element(Box::new(index), Box::new(items))
        }
        word if CONDITIONS.contains(&word) => {
            Node::Truth(Box::new(crate::ast::Form { rule: rule(name, group)?, extent }))
        }
        _ => return Ok(None),
    }))
}
