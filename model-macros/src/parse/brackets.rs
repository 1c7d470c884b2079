//! Brackets in plain Rust that the language reads its own way: `a[i, j]` and `a[i, _]`.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

use super::cursor::{Cursor, contents};
use super::rust::is_keyword;

/// The words in the names of methods that change their receiver.
const CHANGES: &str = "append assign clear dedup drain extend fill insert mut next pop push remove resize retain reverse \
                       set sort swap take truncate update";

/// Whether it is `expr!` or `constraint!`, whose input is not Rust.
pub fn is_own_macro(name: &Ident) -> bool {
    name == "expr" || name == "constraint"
}

/// Whether a bracket or parenthesis after this token applies to it.
pub fn ends_value(token: Option<&TokenTree>) -> bool {
    match token {
        Some(TokenTree::Ident(ident)) => ident == "self" || !is_keyword(ident),
        Some(TokenTree::Group(group)) => group.delimiter() != Delimiter::Brace,
        Some(TokenTree::Punct(punct)) => punct.as_char() == '?',
        Some(TokenTree::Literal(_)) => true,
        None => false,
    }
}

/// Whether there is a `_` among the indices of anything in `tokens`.
pub fn has_slice(tokens: &[TokenTree]) -> bool {
    tokens.iter().enumerate().any(|(position, token)| {
        let TokenTree::Group(group) = token else { return false };
        let (inner, before) = (contents(group), &tokens[..position]);
        let mut indices = inner.split(is_comma);
        let any = |index: &[TokenTree]| matches!(index, [TokenTree::Ident(name)] if name == "_");
        group.delimiter() == Delimiter::Bracket && ends_value(before.last()) && indices.any(any)
            || !follows_own_macro(before) && has_slice(&inner)
    })
}

fn is_comma(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',')
}

fn follows_own_macro(before: &[TokenTree]) -> bool {
    matches!(before, [.., TokenTree::Ident(name), TokenTree::Punct(bang)] if bang.as_char() == '!' && is_own_macro(name))
}

/// Whether what follows an element assigns to it or calls a method that changes it, as any may with `any_method`.
fn may_change(mut after: Cursor<'_>, any_method: bool) -> bool {
    loop {
        if after.is(".") && !after.is("..") {
            let (name, next) = (after.ahead(1).ident().map(Ident::to_string).unwrap_or_default(), after.ahead(2));
            if next.group(Delimiter::Parenthesis).is_some() || next.is("::") {
                return any_method || name.split('_').any(|word| CHANGES.split_whitespace().any(|verb| verb == word));
            }
            after = next;
        } else if after.eat_group(Delimiter::Bracket).is_none() {
            let compound = ["+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];
            return compound.iter().any(|operator| after.is(operator))
                || after.is("=") && !after.is("==") && !after.is("=>");
        }
    }
}

/// Rewrites each `a[i, j]` as `a[(i, j)]`, through a view that lets a map take it too unless `a` may be changed.
pub fn tuple_indices(tokens: &[TokenTree]) -> TokenStream {
    rewritten(tokens, 0, false)
}

/// The same for the tokens from `first` on.
pub fn rewritten(tokens: &[TokenTree], first: usize, mutable: bool) -> TokenStream {
    let mutable = mutable || tokens.iter().any(|token| matches!(token, TokenTree::Ident(word) if word == "mut"));
    let rewrite = |(position, token): (usize, &TokenTree)| {
        let TokenTree::Group(group) = token else { return token.to_token_stream() };
        let (inner, before) = (contents(group), &tokens[..position]);
        let spanned = |delimiter, stream| {
            let mut rebuilt = Group::new(delimiter, stream);
            rebuilt.set_span(group.span());
            rebuilt.into_token_stream()
        };
        let indexes = group.delimiter() == Delimiter::Bracket && ends_value(before.last());
        let tuple = match &inner[..] {
            [TokenTree::Group(only)]
                if only.delimiter() == Delimiter::Parenthesis && contents(only).iter().any(is_comma) =>
            {
                indexes.then(|| rewritten(&inner, 0, mutable))
            }
            _ => (indexes && inner.iter().any(is_comma))
                .then(|| spanned(Delimiter::Parenthesis, rewritten(&inner, 0, mutable))),
        };
        if let Some(tuple) = tuple {
            let changed = may_change(Cursor::new(&tokens[position + 1..], group.span()), inner.len() == 1);
            let at = Span::mixed_site().located_at(group.span());
            let mut view = if mutable || changed { quote!() } else { quote_spanned!(at=> .orthant_indexed().view()) };
            view.extend(spanned(Delimiter::Bracket, tuple));
            return view;
        }
        let nested = inner.iter().any(|token| matches!(token, TokenTree::Group(_)));
        match group.delimiter() != Delimiter::None && nested && !follows_own_macro(before) {
            true => spanned(group.delimiter(), rewritten(&inner, 0, mutable)),
            false => token.to_token_stream(),
        }
    };
    tokens.iter().enumerate().skip(first).map(rewrite).collect()
}
