//! The operands of model arithmetic that are written in Rust: `x`, `cost[i][j]`, `plant.size() as f64`, `{ … }`.

use proc_macro2::{Delimiter, Group, TokenTree};

use super::cursor::{Cursor, contents};
use super::rust;
use crate::ast::{Expr, Leaf, Node, Role, Rust, Step, Values};
use crate::diagnostic::{Extent, Result, fail};

/// Whether the next token would continue a Rust operand.
pub fn continues(cursor: &Cursor<'_>) -> bool {
    cursor.is(".") && !cursor.is("..")
        || cursor.is("?")
        || cursor.is_word("as")
        || cursor.group(Delimiter::Bracket).is_some()
        || cursor.group(Delimiter::Parenthesis).is_some()
}

pub fn leaf(cursor: &mut Cursor<'_>) -> Result<Leaf> {
    let start = *cursor;
    while cursor.eat("&") || cursor.eat("*") || cursor.eat("!") {}
    skip_atom(cursor, start)?;
    while continues(cursor) {
        if cursor.eat(".") || cursor.eat_word("as") {
            skip_path(cursor);
        } else {
            cursor.skip(1);
        }
    }
    split(cursor.since(start))
}

/// The expression that is `tokens` as one piece of Rust.
pub fn alone(tokens: &[TokenTree]) -> Result<Expr> {
    Ok(Expr { node: Node::Leaf(Box::new(split(tokens)?)), extent: Extent::of(tokens), data: true })
}

/// Any Rust expression, with no steps told apart.
pub fn plain(rust: Rust) -> Expr {
    let (base, extent) = (rust.tokens.clone(), rust.extent);
    let leaf = Leaf { rust, base, name: None, steps: Vec::new(), role: Role::Data, values: Values::Unknown };
    Expr { node: Node::Leaf(Box::new(leaf)), extent, data: true }
}

fn split(tokens: &[TokenTree]) -> Result<Leaf> {
    let (mut base, mut steps) = (tokens, Vec::new());
    loop {
        match base {
            [before @ .., TokenTree::Group(last)]
                if last.delimiter() == Delimiter::Bracket && rust::ends_value(before.last()) =>
            {
                let plain = rust::rewritten(base, before.len(), false);
                steps.push(Step::Index { indices: indices(last)?, plain, keyed: false });
                base = before;
            }
            [before @ .., TokenTree::Punct(dot), TokenTree::Ident(field)]
                if dot.as_char() == '.' && rust::ends_value(before.last()) =>
            {
                steps.push(Step::Field(field.clone()));
                base = before;
            }
            _ => break,
        }
    }
    steps.reverse();
    let name = match base {
        [TokenTree::Ident(name)] => Some(name.clone()),
        _ => None,
    };
    // The base is checked too, as not all that is an expression can be indexed without parentheses.
    let rust = rust::expression(tokens)?;
    let base =
        if steps.iter().any(Step::is_slice) { rust::expression(base)?.tokens } else { rust::tuple_indices(base) };
    Ok(Leaf { rust, base, name, steps, role: Role::Data, values: Values::Unknown })
}

/// Passes an `if` with all its branches, a `match` or another block that starts with a word.
pub fn skip_blocks(cursor: &mut Cursor<'_>) {
    loop {
        if cursor.ahead(1).is_word("let") {
            cursor.until(|next| next.is(";") || next.is("="));
        }
        cursor.until(|next| next.is(";") || next.group(Delimiter::Brace).is_some());
        if cursor.eat_group(Delimiter::Brace).is_none() || !cursor.eat_word("else") {
            return;
        }
    }
}

fn skip_atom(cursor: &mut Cursor<'_>, start: Cursor<'_>) -> Result<()> {
    if ["if", "match", "unsafe", "const"].iter().any(|word| cursor.is_word(word)) {
        skip_blocks(cursor);
        return Ok(());
    }
    let starts_path =
        cursor.ident().is_some_and(|word| word != "for" && word != "in" && word != "_") || cursor.is("::");
    match cursor.peek() {
        Some(TokenTree::Group(_) | TokenTree::Literal(_)) => cursor.skip(1),
        _ if starts_path => {
            cursor.eat("::");
            skip_path(cursor);
            if cursor.is("!") && matches!(cursor.ahead(1).peek(), Some(TokenTree::Group(_))) {
                cursor.skip(2);
            }
        }
        _ if start.at_end() => return fail(start.previous(), "expected a number, a variable or data after this"),
        _ => return fail(start.extent(1), "expected a number, a variable or data here"),
    }
    Ok(())
}

/// Passes `a::b::<T>::c`, or one token of any other kind.
fn skip_path(cursor: &mut Cursor<'_>) {
    cursor.skip(usize::from(!cursor.at_end()));
    while cursor.eat("::") {
        let mut depth = 0;
        while !cursor.at_end() {
            depth += i32::from(cursor.is("<")) - i32::from(cursor.is(">"));
            cursor.skip(if cursor.is("->") { 2 } else { 1 });
            if depth <= 0 {
                break;
            }
        }
    }
}

pub fn indices(group: &Group) -> Result<Vec<Option<Rust>>> {
    let tokens = contents(group);
    let mut cursor = Cursor::new(&tokens, group.span());
    let mut indices = Vec::new();
    while !cursor.is_empty() || indices.is_empty() {
        if cursor.is_empty() || cursor.is(",") || cursor.is(";") {
            return fail(cursor.extent(1), "expected an index here");
        }
        if cursor.is_colon() || cursor.is("*") && (cursor.ahead(1).is_empty() || cursor.ahead(1).is(",")) {
            return fail(cursor.extent(1), "write `_` for every value of an index, as in `sum(flow[v, _])`");
        }
        if cursor.ahead(1).is_word("in") {
            let message = "a member takes indices, not sets; write `sum(x[i] for i in …)`, or `name[i in …]: …` for a \
                           family of constraints";
            return fail(group.span(), message);
        }
        let any =
            cursor.is_word("_") && (cursor.ahead(1).is_empty() || cursor.ahead(1).is(",")) && cursor.eat_word("_");
        indices.push(if any {
            None
        } else {
            Some(rust::expression_until(&mut cursor, "an index", |next| next.is(","))?)
        });
        cursor.eat(",");
    }
    Ok(indices)
}
