//! Tokens to syntax.
//!
//! The model's own grammar is read by hand from lists of tokens, which lets it name a newcomer's mistakes; the Rust
//! inside it is validated by syn and passed on as the user's own tokens.

mod brackets;
mod branch;
mod condition;
mod convex;
mod cursor;
mod declaration;
mod difference;
mod expr;
mod generator;
mod header;
mod leaf;
mod rust;
mod statement;
mod text;
pub mod words;

pub use branch::{branches, test};
pub use condition::grouped_condition;
pub use convex::convex;
use cursor::{Cursor, contents};
pub use expr::{FUNCTIONS, passed};
use header::header;
pub use leaf::indices;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
pub use rust::{ends_value, expression, has_slice, text};

use crate::ast::{Expr, Form, Header, Statement};
use crate::diagnostic::{Diagnostic, Extent, Result, fail};

/// The deepest nesting of brackets. It bounds every recursion in these passes.
const MAX_DEPTH: usize = 64;

/// Collects the errors that parsing goes on after.
#[derive(Default)]
pub struct Parser {
    pub errors: Vec<Diagnostic>,
}

impl Parser {
    /// The input of `model!`. An error is one that leaves nothing to go on with.
    pub fn model(&mut self, tokens: &[TokenTree]) -> Result<(Option<Header>, Vec<Statement>, TokenStream)> {
        limit_depth(tokens)?;
        let mut cursor = Cursor::new(tokens, Span::call_site());
        let Some(header) = header(&mut cursor)? else {
            return Ok((None, self.statements(cursor, true), tokens.iter().cloned().collect()));
        };
        let Some(body) = cursor.eat_group(Delimiter::Brace) else {
            return fail(cursor.previous(), "expected the model's statements in `{ … }` after this");
        };
        cursor.eat(";");
        if !cursor.is_empty() {
            self.errors.push(Diagnostic::new(cursor.extent(1), "each named model needs a `model!` of its own"));
        }
        Ok((Some(header), self.statements(Cursor::new(&contents(body), body.span()), true), body.stream()))
    }

    /// The input of `expr!`.
    pub fn expr(&mut self, tokens: &[TokenTree]) -> Result<Expr> {
        limit_depth(tokens)?;
        let mut cursor = Cursor::new(tokens, Span::call_site());
        let value = expr::expr(&mut cursor)?;
        if cursor.at_relation() {
            return fail(cursor.extent(2), "an expression has no relation; use `constraint!` for this");
        }
        if cursor.is_empty() { Ok(value) } else { Err(expr::unexpected(&cursor, "`)`")) }
    }

    /// The input of `constraint!`.
    pub fn constraint(&mut self, tokens: &[TokenTree]) -> Result<Form> {
        limit_depth(tokens)?;
        let mut cursor = Cursor::new(tokens, Span::call_site());
        if cursor.ahead(1).group(Delimiter::Bracket).is_some() && cursor.ahead(2).is_colon() {
            let message = "`constraint!` makes one constraint and not a family; call it in a Rust loop, or write \
                           `all(… for i in set)`";
            return fail(cursor.extent(3), message);
        }
        if cursor.ahead(1).is_colon() {
            return fail(
                cursor.extent(2),
                "`constraint!` takes no name; give one with `add_named`, or keep the handle that `add` returns",
            );
        }
        let form = self.form(&mut cursor)?;
        match cursor.eat(";") {
            _ if cursor.is_empty() => Ok(form),
            true => fail(Extent::of(cursor.rest()), "`constraint!` makes one constraint; use another for this"),
            false => Err(expr::unexpected(&cursor, "`)`")),
        }
    }
}

fn limit_depth(tokens: &[TokenTree]) -> Result<()> {
    let mut pending: Vec<_> = tokens.iter().map(|token| (token.clone(), 1)).collect();
    let mut operators = 0;
    while let Some((token, depth)) = pending.pop() {
        // Rust's prefix operators nest without brackets, and syn recurses on each.
        operators = if matches!(token, TokenTree::Punct(_)) { operators + 1 } else { 0 };
        if operators > MAX_DEPTH {
            return fail(token.span(), format!("operators nest more than {MAX_DEPTH} deep"));
        }
        let TokenTree::Group(group) = token else { continue };
        if depth > MAX_DEPTH {
            return fail(
                group.span_open(),
                format!("brackets nest more than {MAX_DEPTH} deep; name a part with `expr`"),
            );
        }
        pending.extend(group.stream().into_iter().map(|inner| (inner, depth + 1)));
    }
    Ok(())
}
