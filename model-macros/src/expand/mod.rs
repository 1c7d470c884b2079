//! Syntax to calls of the support module.
//!
//! A block expands to straight-line Rust with no closure, so `?`, `return` and borrows work in it as they would
//! outside. The user's tokens keep their spans. Generated ones have the macro's hygiene, which also keeps lints away.

mod branch;
mod convex;
mod declaration;
mod expr;
mod failure;
mod fields;
mod form;
mod member;
mod named;
mod plan;
mod statement;
mod typed;

use std::cell::Cell;

use failure::failure;
use fields::{Content, Field};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote_spanned;

use crate::check::Checker;
use crate::diagnostic::Extent;
use crate::parse::{self, Parser};

/// `quote!` with the macro's own hygiene, optionally shown at a place in the user's source.
macro_rules! code {
    (at $span:expr => $($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site().located_at($span)=> $($tokens)*)
    };
    ($($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($tokens)*)
    };
}
use code;

#[derive(Default)]
struct Expander {
    /// The path of the support module.
    support: TokenStream,
    /// Whether this is a model with a type name, where an index is `usize` unless its type is written.
    named: bool,
    /// Its parameters that are families, with their key types.
    family_keys: Vec<(Ident, TokenStream)>,
    /// Whether `builder` is a recorder, as it always is in `expr!` and `constraint!`.
    recording: Cell<bool>,
    /// How many [`fresh`](Self::fresh) names there have been.
    names: Cell<usize>,
    /// The declarations of fields that control flow gives their values.
    hoisted: TokenStream,
    sites: Vec<TokenStream>,
    fields: Vec<Field>,
}

impl Expander {
    /// Takes the path of the crate off the front of the input.
    fn new(input: TokenStream) -> (Self, Vec<TokenTree>) {
        let mut tokens = input.into_iter();
        let krate = tokens.next();
        let support = code!(#krate::__private);
        (Self { support, ..Self::default() }, tokens.collect())
    }

    /// Statements that make a recorder the `builder`, and then those that `body` makes for it.
    fn recorder(&self, body: impl FnOnce() -> TokenStream) -> TokenStream {
        let (support, outer) = (&self.support, self.recording.replace(true));
        let body = body();
        self.recording.set(outer);
        code!(let mut builder = <#support::Recorder as ::core::default::Default>::default(); #body)
    }

    /// A name that hides no other.
    fn fresh(&self, stem: &str) -> Ident {
        hidden(&format!("{stem}{}", self.names.replace(self.names.get() + 1)))
    }

    fn site(&self, name: &str, text: &str, extent: Extent) -> TokenStream {
        let (support, line) = (&self.support, quote_spanned!(extent.start=> ::core::line!()));
        code!(#support::Site { name: #name, text: #text, file: FILE_OF_THE_MODEL, line: #line })
    }

    /// An expression that runs `body`.
    fn scope(&self, body: TokenStream) -> TokenStream {
        let support = &self.support;
        // Clippy reads the number from `line!()` as the token at its span, which can be a coefficient such as `0.5`.
        code!({
            #[allow(clippy::zero_prefixed_literal)]
            #[allow(for_loops_over_fallibles, non_snake_case, unreachable_code, unused_braces, unused_imports, unused_parens)]
            let built = {
                use #support::dispatch::*;
                #body
            };
            built
        })
    }

    fn file() -> TokenStream {
        code!(
            const FILE_OF_THE_MODEL: &::core::primitive::str = ::core::file!();
        )
    }
}

pub fn model(input: TokenStream) -> TokenStream {
    let ((mut expander, tokens), mut parser) = (Expander::new(input), Parser::default());
    let (header, mut statements, body) = match parser.model(&tokens) {
        Ok(parsed) => parsed,
        Err(error) => return error.to_tokens(),
    };
    let mut checker = Checker::model(&mut statements, body, header.as_ref().map_or(&[], |h| &h.parameters));
    if !(parser.errors.is_empty() && checker.errors.is_empty()) {
        parser.errors.append(&mut checker.errors);
        return failure(header.as_ref(), &parser.errors, &checker);
    }

    expander.named = header.is_some();
    let parameters = header.iter().flat_map(|header| &header.parameters);
    expander.family_keys = parameters.filter_map(|each| Some((each.name.clone(), each.key.clone()?))).collect();
    let statements = expander.statements(&statements, false);
    let unused = checker.declared.iter().filter(|declared| declared.is_unused_variable()).map(|unused| {
        let name = &unused.name;
        quote_spanned!(name.span()=> { let #name = 0; })
    });
    let (Expander { support, sites, hoisted, .. }, file) = (&expander, Expander::file());
    let ((types, value), sites) = (expander.fields(header.as_ref()), code!(const { &[#(#sites),*] }));
    let body = code!(#hoisted #statements #(#unused)*);
    let Some(header) = &header else {
        // A family whose key is unfit has rustc's error type. This passes that on, so that no use of the model fails
        // too.
        let is_family =
            |field: &&Field| !(field.parts.is_empty() || field.optional || matches!(field.content, Content::Part(_)));
        let families = expander.fields.iter().filter(is_family).map(|field| &field.local);
        return expander.scope(code! {
            #file
            #types
            #[allow(unused_mut)]
            let mut builder = #support::Builder::new(#sites);
            #body
            #(if false { #families.stand_in() } else)* { #support::finish(builder, #value) }
        });
    };
    let body = expander.scope(code!(#file let outer = builder.enter(#sites); #body builder.leave(outer, #value)));
    let functions = expander.named_functions(header, body);
    code!(#types #functions)
}

pub fn expr(input: TokenStream) -> TokenStream {
    let ((expander, tokens), mut parser) = (Expander::new(input), Parser::default());
    let mut value = match parser.expr(&tokens) {
        Ok(value) => value,
        Err(error) => return error.to_tokens(),
    };
    let checker = Checker::expr_outside(&mut value);
    if !checker.errors.is_empty() {
        return failure(None, &checker.errors, &checker);
    }
    let terms = expander.recorder(|| expander.add(&value, expr::Scale::ONE));
    expander.scope(code!(#terms builder.into_expr()))
}

pub fn constraint(input: TokenStream) -> TokenStream {
    let ((expander, tokens), mut parser) = (Expander::new(input), Parser::default());
    let mut form = match parser.constraint(&tokens) {
        Ok(form) => form,
        Err(error) => return error.to_tokens(),
    };
    let mut checker = Checker::form_outside(&mut form);
    parser.errors.append(&mut checker.errors);
    if !parser.errors.is_empty() {
        return failure(None, &parser.errors, &checker);
    }
    let (steps, file) = (expander.recorder(|| expander.form(&form)), Expander::file());
    let site = expander.site("", &parse::text(&tokens), Extent::of(&tokens));
    expander.scope(code!(#file #steps builder.into_constraint(#site)))
}

/// An identifier of the macro's own.
fn hidden(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}
