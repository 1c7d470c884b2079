//! `i in 0..n, (u, v) in &arcs if u != v`

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::cursor::{Cursor, contents};
use super::rust;
use crate::ast::{Generator, Head, Rust, Set};
use crate::diagnostic::{Extent, Result, fail};

/// One or more generators, up to the end or to where `stop` holds.
pub fn generators(cursor: &mut Cursor<'_>, stop: impl Fn(&Cursor<'_>) -> bool + Copy) -> Result<Vec<Generator>> {
    let mut all = vec![generator(cursor, stop)?];
    while (cursor.eat(",") || cursor.eat_word("for")) && !cursor.is_empty() {
        all.push(generator(cursor, stop)?);
    }
    Ok(all)
}

/// A family, from what stands between its brackets.
pub fn family(name: Ident, group: &Group) -> Result<Head> {
    let tokens = contents(group);
    let mut cursor = Cursor::new(&tokens, group.span());
    let generators = generators(&mut cursor, |_| false)?;
    let names = generators.iter().flat_map(|generator| &generator.names);
    if cursor.is_empty() {
        let part =
            |(name, written): &(Ident, Option<_>)| Ok((rust::expression(&[name.clone().into()])?, written.clone()));
        return Ok(Head { name, parts: names.map(part).collect::<Result<_>>()?, generators, by: false });
    }
    if !(cursor.eat(";") && cursor.eat_word("by")) {
        return fail(cursor.extent(1), "separate a family's sets with `,`, and give any key of your own after `; by`");
    }
    let mut parts = key(&mut cursor)?;
    // A part that is one of the names has the type written for that name.
    for (part, written) in parts.iter_mut().filter(|part| part.1.is_none()) {
        let named = names.clone().rfind(|name| matches!(&part.source[..], [TokenTree::Ident(only)] if *only == name.0));
        *written = named.and_then(|name| name.1.clone());
    }
    Ok(Head { name, parts, generators, by: true })
}

/// What follows `by`: an expression or a tuple of them, and optionally `: Type`.
fn key(cursor: &mut Cursor<'_>) -> Result<Vec<(Rust, Option<TokenStream>)>> {
    let mut parts = vec![rust::expression_until(cursor, "the key", |next| next.is_colon() || next.is(","))?];
    if let [TokenTree::Group(tuple)] = &parts[0].source.clone()[..]
        && tuple.delimiter() == Delimiter::Parenthesis
        && !tuple.stream().is_empty()
    {
        let tokens = contents(tuple);
        let mut inner = Cursor::new(&tokens, tuple.span());
        parts.clear();
        while parts.is_empty() || inner.eat(",") && !inner.is_empty() {
            parts.push(rust::expression_until(&mut inner, "a part of the key", |next| next.is(","))?);
        }
    }
    if cursor.is_empty() {
        return Ok(parts.into_iter().map(|part| (part, None)).collect());
    }
    if !cursor.eat(":") || cursor.is_empty() {
        return fail(cursor.extent(1), "a key of several parts stands in parentheses, as in `by (plant.id, t)`");
    }
    let types = match rust::type_of(cursor.rest())? {
        syn::Type::Tuple(tuple) if parts.len() > 1 => tuple.elems.into_iter().collect(),
        written => vec![written],
    };
    if types.len() != parts.len() {
        return fail(Extent::of(cursor.rest()), "write one type for each part, as in `by (plant.id, t): (u32, usize)`");
    }
    Ok(parts.into_iter().zip(types.iter().map(|written| Some(owned(written)))).collect())
}

fn generator(cursor: &mut Cursor<'_>, stop: impl Fn(&Cursor<'_>) -> bool) -> Result<Generator> {
    let start = *cursor;
    let pattern = cursor.until(|next| next.is_word("in") || next.is_colon() || next.is(",") || next.is(";"));
    let written =
        (cursor.is_colon() && cursor.eat(":")).then(|| cursor.until(|next| next.is_word("in") || next.is(";")));
    if pattern.is_empty() || written.is_some_and(<[_]>::is_empty) || !cursor.eat_word("in") {
        let extent = if pattern.is_empty() { start.extent(1) } else { Extent::of(pattern) };
        return fail(extent, "expected a name and its set, as in `i in 0..n` or `(u, v) in &arcs`");
    }
    let (parsed, mut names) = (rust::pattern(pattern)?, Vec::new());
    match written {
        Some(tokens) if !typed_names(&parsed, &rust::type_of(tokens)?, &mut names) => {
            return fail(Extent::of(tokens), "write one type for each name, as in `(u, v): (City, City) in &roads`");
        }
        Some(_) => {}
        None => names.extend(rust::names_bound(&parsed).into_iter().map(|name| (name, None))),
    }
    let ends = |next: &Cursor<'_>| next.is(",") || next.is_word("if") || next.is_word("for") || stop(next);
    let set = Set { rust: rust::expression_until(cursor, "a set", ends)?, once: false };
    let mut filters = Vec::new();
    while cursor.eat_word("if") {
        filters.push(rust::condition_until(cursor, ends)?);
    }
    Ok(Generator { pattern: pattern.iter().cloned().collect(), names, set, filters })
}

/// Pairs each name in `pattern` with its part of the type. False if their shapes differ.
fn typed_names(pattern: &syn::Pat, written: &syn::Type, names: &mut Vec<(Ident, Option<TokenStream>)>) -> bool {
    match (pattern, written) {
        (_, syn::Type::Reference(reference)) => typed_names(pattern, &reference.elem, names),
        (_, syn::Type::Group(group)) => typed_names(pattern, &group.elem, names),
        (syn::Pat::Reference(reference), _) => typed_names(&reference.pat, written, names),
        (syn::Pat::Ident(name), _) if name.subpat.is_none() => {
            names.push((name.ident.clone(), Some(owned(written))));
            true
        }
        (syn::Pat::Tuple(patterns), syn::Type::Tuple(types)) if patterns.elems.len() == types.elems.len() => {
            patterns.elems.iter().zip(&types.elems).all(|(pattern, written)| typed_names(pattern, written, names))
        }
        (syn::Pat::Slice(patterns), syn::Type::Array(array)) => {
            patterns.elems.iter().all(|pattern| typed_names(pattern, &array.elem, names))
        }
        _ => rust::names_bound(pattern).is_empty(),
    }
}

/// The type in which a key part is kept.
fn owned(written: &syn::Type) -> TokenStream {
    match written {
        syn::Type::Reference(reference) => owned(&reference.elem),
        syn::Type::Path(path) if path.path.is_ident("str") => quote!(::std::string::String),
        syn::Type::Slice(slice) => {
            let element = &slice.elem;
            quote!(::std::vec::Vec<#element>)
        }
        _ => written.to_token_stream(),
    }
}
