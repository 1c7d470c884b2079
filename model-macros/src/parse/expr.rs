//! Model arithmetic. Sums and products are flat lists, so that a long one costs no stack.

use proc_macro2::{Delimiter, Group, Ident, Literal, TokenTree};

use super::cursor::{Cursor, contents};
use super::generator::generators;
use super::{branch, condition, convex, leaf, rust, words};
use crate::ast::{Aggregate, Argument, Expr, Node, Passed, Rust, Set, Table};
use crate::diagnostic::{Diagnostic, Extent, Result, fail, nearest};

pub const FUNCTIONS: [&str; 9] = ["sum", "abs", "max", "min", "piecewise", "fixed_charge", "square", "norm", "sqrt"];

const TAKE_GENERATORS: [&str; 14] = [
    "sum",
    "max",
    "min",
    "norm",
    "count",
    "any",
    "all",
    "sos1",
    "sos2",
    "all_different",
    "element",
    "no_overlap",
    "cumulative",
    "alternative",
];

const NUMBER_SUFFIXES: [&str; 14] =
    ["f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];

pub fn node(node: Node, tokens: &[TokenTree]) -> Expr {
    Expr { node, extent: Extent::of(tokens), data: true }
}

pub fn expr(cursor: &mut Cursor<'_>) -> Result<Expr> {
    let start = *cursor;
    let mut terms = vec![(false, product(cursor)?)];
    while cursor.is("+") || cursor.is("-") {
        let negated = cursor.is("-");
        cursor.skip(1);
        terms.push((negated, product(cursor)?));
    }
    Ok(if terms.len() == 1 { terms.remove(0).1 } else { node(Node::Sum(terms), cursor.since(start)) })
}

fn product(cursor: &mut Cursor<'_>) -> Result<Expr> {
    let start = *cursor;
    let mut factors = vec![('*', signed(cursor)?)];
    while let Some(operator) = ["*", "/", "%"].into_iter().find(|operator| cursor.eat(operator)) {
        factors.extend(operator.chars().next().zip(Some(signed(cursor)?)));
    }
    Ok(if factors.len() == 1 { factors.remove(0).1 } else { node(Node::Product(factors), cursor.since(start)) })
}

fn signed(cursor: &mut Cursor<'_>) -> Result<Expr> {
    let (start, mut negated) = (*cursor, false);
    while cursor.is("-") || cursor.is("+") {
        negated ^= cursor.is("-");
        cursor.skip(1);
    }
    let base = *cursor;
    let operand = operand(cursor)?;
    let exponent = cursor.ahead(2).peek().filter(|_| cursor.is("**"));
    if cursor.is("^") || matches!(exponent, Some(TokenTree::Literal(_))) {
        let (written, length) = (rust::text(cursor.since(base)), if cursor.is("^") { 2 } else { 3 });
        let message = format!("a model has no power operator; write `square({written})`, or use `.powi(n)` on a float");
        return fail(Extent::of(cursor.ahead(length).since(base)), message);
    }
    Ok(if negated { node(Node::Sum(vec![(true, operand)]), cursor.since(start)) } else { operand })
}

fn operand(cursor: &mut Cursor<'_>) -> Result<Expr> {
    let (start, after) = (*cursor, cursor.ahead(1));
    let arguments = after.group(Delimiter::Parenthesis);
    let (parsed, length) = match cursor.peek() {
        Some(TokenTree::Literal(literal)) if arguments.is_some() || !leaf::continues(&after) => (number(literal)?, 1),
        Some(TokenTree::Group(group)) if !leaf::continues(&after) => (grouped(group)?, 1),
        Some(TokenTree::Ident(word)) if word == "if" || word == "match" => {
            let mut end = *cursor;
            leaf::skip_blocks(&mut end);
            let tokens = end.since(start);
            let plain = !rust::has_slice(tokens) && rust::expression(tokens).is_ok();
            (if plain || leaf::continues(&end) { None } else { Some(branch::branches(tokens)?) }, tokens.len())
        }
        Some(TokenTree::Ident(name)) => match arguments {
            Some(group) if !leaf::continues(&after.ahead(1)) => (call(name, group)?, 2),
            _ => (None, 0),
        },
        _ => (None, 0),
    };
    let parsed = match parsed {
        Some(parsed) => {
            cursor.skip(length);
            parsed
        }
        None => Node::Leaf(Box::new(leaf::leaf(cursor)?)),
    };
    Ok(node(parsed, cursor.since(start)))
}

/// The value of a number without a type. Any other literal is left to Rust.
fn number(literal: &Literal) -> Result<Option<Node>> {
    let parsed = syn::parse2::<syn::Lit>(TokenTree::from(literal.clone()).into());
    let (digits, suffix) = match &parsed {
        Ok(syn::Lit::Int(integer)) => (integer.base10_digits(), integer.suffix()),
        Ok(syn::Lit::Float(float)) => (float.base10_digits(), float.suffix()),
        _ => return Ok(None),
    };
    match digits.parse::<f64>() {
        _ if NUMBER_SUFFIXES.contains(&suffix) => Ok(None),
        _ if !suffix.is_empty() => {
            fail(literal.span(), format!("a product needs its `*`: write `{digits} * {suffix}`"))
        }
        Ok(value) if value.is_finite() => Ok(parsed.ok().map(|written| Node::Number(value, written))),
        _ => fail(literal.span(), "this number is too large for an `f64`; write `f64::INFINITY` for no limit"),
    }
}

/// The arithmetic in parentheses, or in an `$expression` of `macro_rules!`. Anything else there is left to Rust.
fn grouped(group: &Group) -> Result<Option<Node>> {
    if matches!(group.delimiter(), Delimiter::Brace | Delimiter::Bracket) {
        return Ok(None);
    }
    let tokens = contents(group);
    let mut cursor = Cursor::new(&tokens, group.span());
    let inner = if cursor.is("!") { None } else { Some(expr(&mut cursor)?) };
    match inner {
        Some(inner) if cursor.is_empty() => Ok(Some(inner.node)),
        _ if cursor.is_word("for") => fail(group.span(), "a generator needs `sum`, `max` or `min` before its `(`"),
        _ if !rust::has_slice(&tokens) && rust::expression(&tokens).is_ok() => Ok(None),
        _ if cursor.is(",") => {
            fail(group.span(), "a pair stands only in `cumulative`, and in `no_overlap` with `; setup = …`")
        }
        _ => Ok(Some(Node::Truth(Box::new(condition::grouped_condition(group)?)))),
    }
}

/// The error for a token that follows a whole expression.
pub fn unexpected(cursor: &Cursor<'_>, expected: &str) -> Diagnostic {
    let operand = matches!(cursor.peek(), Some(TokenTree::Ident(_) | TokenTree::Literal(_) | TokenTree::Group(_)));
    let message = if cursor.is_word("for") {
        "`for` belongs inside `sum(…)`; for a family of constraints write `name[i in set]: …`, or `for i in set { … }`"
            .into()
    } else if cursor.is_word("if") {
        "a filter follows a set, as in `sum(x[i] for i in 0..n if i != j)`".into()
    } else if operand {
        "an operator is missing before this; a product needs its `*`, as in `2 * x`".into()
    } else {
        format!("expected an operator or {expected} here")
    };
    Diagnostic::new(cursor.extent(1), message)
}

/// A call of one of the language's functions. Any other is left to Rust.
fn call(name: &Ident, group: &Group) -> Result<Option<Node>> {
    let tokens = contents(group);
    let mut cursor = Cursor::new(&tokens, group.span());
    let word = name.to_string();
    let usage =
        |form: &str| Diagnostic::new(Extent { start: name.span(), end: group.span() }, format!("write `{form}`"));
    let mut first_of_two = |form: &str| {
        let first = if cursor.is_empty() { Err(usage(form)) } else { expr(&mut cursor) }?;
        if cursor.eat(",") && !cursor.is_empty() { Ok(Box::new(first)) } else { Err(usage(form)) }
    };
    let (parsed, form) = match word.as_str() {
        "sum" => return Ok(Some(Node::Aggregate(Aggregate::Sum, arguments(group)?))),
        "max" => return Ok(Some(Node::Aggregate(Aggregate::Max, arguments(group)?))),
        "min" => return Ok(Some(Node::Aggregate(Aggregate::Min, arguments(group)?))),
        "abs" => (Node::Abs(Box::new(expr(&mut cursor)?)), "abs(expression)"),
        "piecewise" => {
            let form = "piecewise(expression, [(x, y), …])";
            let argument = first_of_two(form)?;
            let rust = rust::expression_until(&mut cursor, "the points", |next| next.is(","))?;
            (Node::Piecewise(argument, Box::new(table(rust, 2))), form)
        }
        "fixed_charge" => {
            let form = "fixed_charge(expression, charge)";
            (Node::FixedCharge(first_of_two(form)?, Box::new(expr(&mut cursor)?)), form)
        }
        _ if rust::is_keyword(name) || !words::beyond_rust(group) => return Ok(None),
        "cumulative" => return words::misuse(name, group, words::CUMULATIVE),
        _ if words::PLANS.contains(&word.as_str()) => {
            return fail(name.span(), format!("`{word}` is a whole constraint, and has no value"));
        }
        _ => {
            if let Some(node) = words::value(name, group)? {
                return Ok(Some(node));
            }
            if let Some(call) = convex(name, group)? {
                return Ok(Some(Node::Convex(Box::new(call))));
            }
            if cursor.until(|next| next.is_word("for")).len() == tokens.len() {
                return Ok(Some(Node::Call(Box::new(rust::expression(&[name.clone().into()])?), passed(group)?)));
            }
            let hint = nearest(&word, TAKE_GENERATORS).map(|near| format!("; did you mean `{near}`?"));
            let hint = hint.unwrap_or("; only the model's own `sum`, `max`, `any`, `count` and their like do".into());
            return fail(name.span(), format!("`{word}` does not take a generator{hint}"));
        }
    };
    match cursor.eat(",") || cursor.is_word("for") {
        _ if cursor.is_empty() => Ok(Some(parsed)),
        true => Err(usage(form)),
        false => Err(unexpected(&cursor, "`)`")),
    }
}

/// Rust that gives numbers, `width` at a time.
pub fn table(rust: Rust, width: usize) -> Table {
    fn list<T>(group: &Group, item: impl Fn(&mut Cursor<'_>) -> Option<T>) -> Option<Vec<T>> {
        let tokens = contents(group);
        let (mut cursor, mut items) = (Cursor::new(&tokens, group.span()), Vec::new());
        while items.is_empty() || cursor.eat(",") && !cursor.is_empty() {
            items.push(item(&mut cursor)?);
        }
        cursor.is_empty().then_some(items)
    }
    let row = |cursor: &mut Cursor<'_>| match width {
        1 => Some(vec![expr(cursor).ok()?]),
        _ => list(cursor.eat_group(Delimiter::Parenthesis)?, |part| expr(part).ok()).filter(|row| row.len() == width),
    };
    let written = match &rust.tokens.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(array)] if array.delimiter() == Delimiter::Bracket => list(array, row),
        _ => None,
    };
    written.map_or(Table::Set(Set { rust, once: false }), Table::Written)
}

/// The arguments of a Rust function or of a part.
pub fn passed(group: &Group) -> Result<Vec<Passed>> {
    let tokens = contents(group);
    let (mut cursor, mut all) = (Cursor::new(&tokens, group.span()), Vec::new());
    while !cursor.is_empty() {
        let (mut as_rust, mut as_value) = (cursor, cursor);
        let rust = rust::expression_until(&mut as_rust, "an argument", |next| next.is(","));
        let value = expr(&mut as_value).and_then(|value| match as_value.is_empty() || as_value.is(",") {
            true => Ok(value),
            false => Err(unexpected(&as_value, "`,`")),
        });
        let rust = rust.ok().filter(|rust| !rust::has_slice(&rust.source));
        let value = if rust.is_some() { value.ok() } else { Some(value?) };
        cursor = if rust.is_some() { as_rust } else { as_value };
        if !cursor.is_empty() && !cursor.eat(",") {
            return Err(unexpected(&cursor, "`,`"));
        }
        all.push(Passed { rust, value });
    }
    Ok(all)
}

/// Expressions, as in `a, b, c for i in s, j in t`.
pub fn arguments(group: &Group) -> Result<Vec<Argument>> {
    list(Cursor::new(&contents(group), group.span()), expr)
}

/// Items between commas, up to the end. A generator takes up the rest.
pub fn list<T>(mut cursor: Cursor<'_>, item: impl Fn(&mut Cursor<'_>) -> Result<T>) -> Result<Vec<Argument<T>>> {
    if cursor.is_empty() {
        return fail(cursor.extent(1), "expected `(x[i] for i in set)`, `(x[_])` or a list `(a, b)`");
    }
    let mut all = Vec::new();
    while !cursor.is_empty() {
        if cursor.ahead(1).is_word("in") {
            return fail(cursor.extent(2), "the term comes first and then `for`, as in `sum(x[i] for i in 0..n)`");
        }
        let value = item(&mut cursor)?;
        let generators = if cursor.eat_word("for") { generators(&mut cursor, |_| false)? } else { Vec::new() };
        if cursor.at_relation() {
            return fail(cursor.extent(2), "a comparison is not a term; write `count(…)` for how many hold");
        }
        if !cursor.is_empty() && !cursor.eat(",") {
            return Err(unexpected(&cursor, "`for`"));
        }
        all.push(Argument { value, generators, slice: None });
    }
    Ok(all)
}
