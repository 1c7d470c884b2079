//! `if` and `match` with model arithmetic in their branches.

use proc_macro2::{Delimiter, Group, TokenTree};

use super::condition::condition;
use super::cursor::{Cursor, contents};
use super::expr::{expr, node, unexpected};
use super::{leaf, rust};
use crate::ast::{Arm, Expr, Form, Node, Test};
use crate::diagnostic::{Extent, Result, fail};

/// The longest chain of `else if`, which no brackets count.
const MAX_BRANCHES: usize = 256;

pub fn at_brace(cursor: &Cursor<'_>) -> bool {
    cursor.group(Delimiter::Brace).is_some()
}

/// An `if` or a `match` that is all of `tokens`.
pub fn branches(tokens: &[TokenTree]) -> Result<Node> {
    let mut cursor = Cursor::new(tokens, Extent::of(tokens).start);
    let parsed = if cursor.eat_word("match") {
        let subject = rust::condition_until(&mut cursor, at_brace)?;
        Node::Match(Box::new(subject), arms(&mut cursor, arm_value)?)
    } else {
        chain(&mut cursor, 0)?
    };
    if cursor.is_empty() { Ok(parsed) } else { Err(unexpected(&cursor, "`;`")) }
}

fn chain(cursor: &mut Cursor<'_>, count: usize) -> Result<Node> {
    let keyword = cursor.extent(1);
    cursor.skip(1);
    let test = match rust::condition_until(&mut { *cursor }, at_brace) {
        Ok(_) => Test::Data(rust::condition_until(cursor, at_brace)?),
        Err(_) => Test::Variables(test(cursor.until(at_brace), keyword)?),
    };
    let then = block(cursor)?;
    if !cursor.eat_word("else") || count == MAX_BRANCHES {
        return fail(keyword, "an `if` in an expression needs an `else`, such as `else { 0 }`");
    }
    let start = *cursor;
    let otherwise = match cursor.is_word("if") {
        true => node(chain(cursor, count + 1)?, cursor.since(start)),
        false => block(cursor)?,
    };
    Ok(Node::If(Box::new(test), Box::new([then, otherwise])))
}

/// What follows `if`, as a condition of the model.
pub fn test(tokens: &[TokenTree], around: Extent) -> Result<Form> {
    let mut cursor = Cursor::new(tokens, around.start);
    let form = condition(&mut cursor)?;
    if cursor.is_empty() { Ok(form) } else { Err(unexpected(&cursor, "`{`")) }
}

fn block(cursor: &mut Cursor<'_>) -> Result<Expr> {
    let Some(group) = cursor.eat_group(Delimiter::Brace) else {
        return fail(cursor.previous(), "expected `{ … }` after this");
    };
    let whole = [group.clone().into()];
    block_value(group).or_else(|error| leaf::alone(&whole).map_err(|_| error))
}

/// Any `let`s, and then a value.
fn block_value(group: &Group) -> Result<Expr> {
    let tokens = contents(group);
    let (mut cursor, mut locals) = (Cursor::new(&tokens, group.span()), Vec::new());
    while cursor.is_word("let") {
        let start = cursor;
        cursor.until(Cursor::at_end);
        cursor.skip(1);
        locals.push(rust::local(cursor.since(start))?);
    }
    let value = value(&mut cursor)?;
    if matches!(value.node, Node::Diverges(_)) {
        cursor.eat(";");
    }
    match locals.is_empty() {
        _ if !cursor.is_empty() => Err(unexpected(&cursor, "`}`")),
        true => Ok(value),
        false => Ok(node(Node::Let(locals, Box::new(value)), &tokens)),
    }
}

fn value(cursor: &mut Cursor<'_>) -> Result<Expr> {
    let start = *cursor;
    let jumps = ["return", "break", "continue"].iter().any(|word| cursor.is_word(word));
    let panics = ["panic", "unreachable", "todo", "unimplemented"].iter().any(|word| cursor.is_word(word));
    if jumps || panics && cursor.ahead(1).is("!") {
        let rust = rust::expression_until(cursor, "an expression", |next| next.is(","))?;
        return Ok(node(Node::Diverges(Box::new(rust)), cursor.since(start)));
    }
    expr(cursor)
}

fn arm_value(cursor: &mut Cursor<'_>) -> Result<Expr> {
    if at_brace(cursor) {
        return block(cursor);
    }
    let start = *cursor;
    let parsed = value(cursor).and_then(|value| match cursor.is_empty() || cursor.is(",") {
        true => Ok(value),
        false => Err(unexpected(cursor, "`,`")),
    });
    parsed.or_else(|error| {
        *cursor = start;
        let plain = rust::expression_until(cursor, "a value", |next| next.is(",")).map_err(|_| error)?;
        Ok(leaf::plain(plain))
    })
}

/// The braces of a `match`, with `body` reading what follows each `=>`.
pub fn arms<T>(cursor: &mut Cursor<'_>, mut body: impl FnMut(&mut Cursor<'_>) -> Result<T>) -> Result<Vec<(Arm, T)>> {
    let Some(group) = cursor.eat_group(Delimiter::Brace) else {
        return fail(cursor.previous(), "expected the arms in `{ … }` after this");
    };
    let tokens = contents(group);
    let (mut cursor, mut arms) = (Cursor::new(&tokens, group.span()), Vec::new());
    while !cursor.is_empty() {
        let start = cursor.extent(1);
        let pattern = cursor.until(|next| next.is_word("if") || next.is("=>"));
        let guard = cursor.eat_word("if").then(|| rust::expression_until(&mut cursor, "a guard", |next| next.is("=>")));
        if pattern.is_empty() || !cursor.eat("=>") {
            return fail(start, "expected an arm here, as in `Kind::Coal => …,`");
        }
        let arm = Arm {
            pattern: pattern.iter().cloned().collect(),
            binds: rust::arm_names(pattern)?,
            guard: guard.transpose()?,
        };
        arms.push((arm, body(&mut cursor)?));
        cursor.eat(",");
    }
    Ok(arms)
}
