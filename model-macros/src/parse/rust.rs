//! The plain Rust inside a model: where it ends, whether it is valid, and which names it uses.
//!
//! Each piece is checked for the place where the expansion puts it, so that it cannot change the code around it.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{Parse, Parser};
use syn::visit::{self, Visit};

use super::brackets::is_own_macro;
pub use super::brackets::{ends_value, has_slice, rewritten, tuple_indices};
use super::cursor::Cursor;
use super::difference::{difference, in_indices};
pub use super::text::text;
use crate::ast::Rust;
use crate::diagnostic::{Diagnostic, Extent, Result, fail};

/// How many places [`shortest`] tries as the end of an expression.
const ENDINGS: usize = 16;

#[derive(Default)]
struct Names {
    uses: Vec<Ident>,
    binds: Vec<Ident>,
}

impl Visit<'_> for Names {
    fn visit_expr_path(&mut self, path: &syn::ExprPath) {
        self.uses.extend(path.path.get_ident().filter(|_| path.qself.is_none()).cloned());
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        fn names(tokens: TokenStream, found: &mut Vec<Ident>) {
            let mut field = false;
            for token in tokens {
                match &token {
                    TokenTree::Ident(name) if !field => found.push(name.clone()),
                    TokenTree::Group(group) => names(group.stream(), found),
                    _ => {}
                }
                field = matches!(token, TokenTree::Punct(punct) if ".:".contains(punct.as_char()));
            }
        }
        if call.path.segments.last().is_some_and(|last| is_own_macro(&last.ident)) {
            names(call.tokens.clone(), &mut self.uses);
            self.uses.retain(|name| !is_keyword(name) || name == "self");
        } else if call.path.is_ident("vec") {
            let items = &call.tokens;
            if let Ok(array) = syn::parse2::<syn::Expr>(quote!([#items])) {
                self.visit_expr(&array);
            }
        }
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.binds.push(pattern.ident.clone());
        visit::visit_pat_ident(self, pattern);
    }
}

impl Names {
    fn into_rust(mut self, tokens: &[TokenTree], rewritten: TokenStream, place: bool) -> Rust {
        self.uses.retain(|name| !self.binds.contains(name));
        let (source, extent) = (tokens.to_vec(), Extent::of(tokens));
        Rust {
            tokens: rewritten,
            source,
            extent,
            uses: self.uses,
            binds: self.binds,
            place,
            difference: Vec::new(),
            indices: Vec::new(),
        }
    }
}

fn invalid(tokens: &[TokenTree], what: &str, error: &syn::Error) -> Diagnostic {
    Diagnostic::new(Extent::of(tokens), format!("this is not a Rust {what}: {error}"))
}

/// `tokens`, which are not empty, as a Rust expression.
pub fn expression(tokens: &[TokenTree]) -> Result<Rust> {
    let rewritten = tuple_indices(tokens);
    let parsed: syn::Expr = syn::parse2(rewritten.clone()).map_err(|error| invalid(tokens, "expression", &error))?;
    let mut names = Names::default();
    names.visit_expr(&parsed);
    // To syn these are paths like any other, but at the start of a statement `crate` opens an item.
    if let Some(module) = names.uses.iter().find(|&name| name == "crate" || name == "super") {
        return fail(module.span(), format!("`{module}` is a module; name a value in it, as in `{module}::ITEMS`"));
    }
    Ok(Rust {
        difference: difference(&parsed),
        indices: in_indices(&parsed),
        ..names.into_rust(tokens, rewritten, is_place(&parsed))
    })
}

/// `tokens` as what follows `if`, where a brace would be taken for the body.
fn condition(tokens: &[TokenTree]) -> Result<Rust> {
    let rust = expression(tokens)?;
    let test = &rust.tokens;
    match syn::parse2::<syn::ExprIf>(quote!(if #test {})) {
        Ok(_) => Ok(rust),
        Err(_) => fail(rust.extent, "this cannot follow `if` as it stands; put it in parentheses"),
    }
}

/// The shortest Rust expression that ends where `stop` holds. A comma, say, can also stand inside one.
pub fn expression_until(cursor: &mut Cursor<'_>, what: &str, stop: impl Fn(&Cursor<'_>) -> bool) -> Result<Rust> {
    shortest(cursor, what, stop, expression)
}

/// The shortest condition that ends where `stop` holds.
pub fn condition_until(cursor: &mut Cursor<'_>, stop: impl Fn(&Cursor<'_>) -> bool) -> Result<Rust> {
    shortest(cursor, "a condition", stop, condition)
}

fn shortest(
    cursor: &mut Cursor<'_>,
    what: &str,
    stop: impl Fn(&Cursor<'_>) -> bool,
    parse: fn(&[TokenTree]) -> Result<Rust>,
) -> Result<Rust> {
    let (start, mut first_error) = (*cursor, None);
    let mut end = start;
    for _ in 0..ENDINGS {
        end.until(|next| next.is(";") || stop(next));
        if !end.since(start).is_empty() {
            match parse(end.since(start)) {
                Ok(rust) => {
                    *cursor = end;
                    return Ok(rust);
                }
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        if end.at_end() {
            break;
        }
        end.skip(1);
    }
    first_error.map_or_else(|| fail(start.previous(), format!("expected {what} after this")), Err)
}

/// `tokens` as a `let` statement, with its `;`.
pub fn local(tokens: &[TokenTree]) -> Result<Rust> {
    let rewritten = tuple_indices(tokens);
    let parsed = syn::parse2(rewritten.clone()).map_err(|error| invalid(tokens, "`let` statement", &error))?;
    let (mut names, mut declared) = (Names::default(), Names::default());
    if let syn::Stmt::Local(local) = &parsed {
        declared.visit_pat(&local.pat);
        local.init.iter().for_each(|init| names.visit_local_init(init));
    }
    Ok(Rust { binds: declared.binds, ..names.into_rust(tokens, rewritten, false) })
}

fn parse_as<P: Parser>(parser: P, what: &str, tokens: &[TokenTree]) -> Result<P::Output> {
    parser.parse2(tokens.iter().cloned().collect()).map_err(|error| invalid(tokens, what, &error))
}

/// `tokens` as what stands between `for` and `in`.
pub fn pattern(tokens: &[TokenTree]) -> Result<syn::Pat> {
    let pattern = parse_as(syn::Pat::parse_single, "pattern", tokens)?;
    match syn::parse2::<syn::ExprForLoop>(quote!(for #(#tokens)* in set {})) {
        Ok(_) => Ok(pattern),
        Err(_) => fail(Extent::of(tokens), "this cannot stand before `in`; write a name, or `_` to ignore the item"),
    }
}

/// The names that the pattern of a `match` arm binds.
pub fn arm_names(tokens: &[TokenTree]) -> Result<Vec<Ident>> {
    parse_as(syn::Pat::parse_multi_with_leading_vert, "pattern", tokens).map(|pattern| names_bound(&pattern))
}

pub fn path(tokens: &[TokenTree]) -> Result<TokenStream> {
    parse_as(syn::Path::parse_mod_style, "path", tokens).map(|_| tokens.iter().cloned().collect())
}

pub fn type_of(tokens: &[TokenTree]) -> Result<syn::Type> {
    parse_as(syn::Type::parse, "type", tokens)
}

pub fn attributes(tokens: &[TokenTree]) -> Result<TokenStream> {
    parse_as(syn::Attribute::parse_outer, "attribute", tokens).map(|_| tokens.iter().cloned().collect())
}

pub fn visibility(tokens: &[TokenTree]) -> Result<TokenStream> {
    parse_as(syn::Visibility::parse, "visibility", tokens).map(|_| tokens.iter().cloned().collect())
}

pub fn names_bound(pattern: &syn::Pat) -> Vec<Ident> {
    let mut names = Names::default();
    names.visit_pat(pattern);
    names.binds
}

fn is_place(expr: &syn::Expr) -> bool {
    match expr {
        syn::Expr::Path(_) | syn::Expr::Field(_) | syn::Expr::Index(_) => true,
        syn::Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Deref(_)),
        syn::Expr::Group(group) => is_place(&group.expr),
        syn::Expr::Paren(paren) => is_place(&paren.expr),
        _ => false,
    }
}

pub fn is_keyword(ident: &Ident) -> bool {
    syn::parse2::<Ident>(TokenTree::from(ident.clone()).into()).is_err()
}
