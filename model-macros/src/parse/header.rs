//! The start of a model with a type name.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};

use super::cursor::Cursor;
use super::rust;
use crate::ast::{Header, Holds, Parameter};
use crate::diagnostic::{Extent, Result, fail, nearest};

/// A parameter whose type mentions one of these may hold handles.
const HANDLES: [&str; 10] = [
    "Var",
    "Expr",
    "ExprRef",
    "Family",
    "Constraint",
    "Operand",
    "IntervalVar",
    "OptionalIntervalVar",
    "Submodel",
    "Submodels",
];

/// `pub model Name<T>(parameters) where …`, if the input starts so.
pub fn header(outer: &mut Cursor<'_>) -> Result<Option<Header>> {
    let stream = |tokens: &[TokenTree]| tokens.iter().cloned().collect::<TokenStream>();
    let mut cursor = *outer;
    while cursor.is("#") && cursor.ahead(1).group(Delimiter::Bracket).is_some() {
        cursor.skip(2);
    }
    let (attributes, start) = (cursor.since(*outer), cursor);
    let public = cursor.eat_word("pub");
    cursor.eat_group(if public { Delimiter::Parenthesis } else { Delimiter::None });
    let visibility = cursor.since(start);
    let near = cursor.ident().is_some_and(|word| nearest(&word.to_string(), ["model"]).is_some());
    let name = match cursor.ahead(1).ident() {
        Some(name) if cursor.is_word("model") && !rust::is_keyword(name) => name.clone(),
        name if public || near && name.is_some() => {
            return fail(cursor.extent(1), "a model with a type name is written `model Name(parameters) { … }`");
        }
        _ => return Ok(None),
    };
    let (attributes, visibility) = (rust::attributes(attributes)?, rust::visibility(visibility)?);
    cursor.skip(2);
    let written = cursor.until(|next| next.is_word("where") || next.group(Delimiter::Brace).is_some());
    let where_clause = stream(cursor.until(|next| next.group(Delimiter::Brace).is_some()));
    let parameters = if written.is_empty() { quote!(()) } else { stream(written) };
    let signature = match syn::parse2::<syn::Signature>(quote!(fn build #parameters #where_clause)) {
        Ok(signature) if matches!(signature.output, syn::ReturnType::Default) => signature,
        _ => {
            let extent = if written.is_empty() { name.span().into() } else { Extent::of(written) };
            return fail(extent, "a model's parameters are written like a function's: `(cost: &[f64], n: usize)`");
        }
    };
    let mut parameters = Vec::new();
    for input in &signature.inputs {
        let syn::FnArg::Typed(typed) = input else {
            return fail(Extent::of(written), "a model has no `self`; pass what it needs as parameters");
        };
        let (holds, key) = holds(&typed.ty);
        parameters.extend(rust::names_bound(&typed.pat).into_iter().map(|name| Parameter {
            name,
            holds,
            key: key.clone(),
        }));
    }
    *outer = cursor;
    Ok(Some(Header { attributes, visibility, name, signature, parameters }))
}

/// What a parameter of this type holds, and the key type if it is a family.
fn holds(written: &syn::Type) -> (Holds, Option<TokenStream>) {
    struct Mentions(bool);
    impl Visit<'_> for Mentions {
        fn visit_path_segment(&mut self, segment: &syn::PathSegment) {
            // A `Family` without a key is the user's own.
            let own = segment.ident == "Family" && segment.arguments.is_empty();
            self.0 |= !own && HANDLES.iter().any(|name| segment.ident == name);
            visit::visit_path_segment(self, segment);
        }
    }
    match written {
        syn::Type::Reference(reference) => return holds(&reference.elem),
        syn::Type::Path(path) => {
            if let Some(last) =
                path.path.segments.last().filter(|last| last.ident == "Family" || last.ident == "Submodels")
                && let syn::PathArguments::AngleBracketed(generics) = &last.arguments
                && generics.args.len() == 2
            {
                return (Holds::Family, Some(generics.args[0].to_token_stream()));
            }
        }
        _ => {}
    }
    let mut mentions = Mentions(false);
    mentions.visit_type(written);
    (if mentions.0 { Holds::Anything } else { Holds::Data }, None)
}
