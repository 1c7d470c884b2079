//! The functions of a model with a type name: one that builds it into any builder, and `build`, which calls that.

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};

use super::{Expander, code, hidden};
use crate::ast::Header;

impl Expander {
    /// `body` is an expression that gives the `Submodel`.
    pub(super) fn named_functions(&self, header: &Header, body: TokenStream) -> TokenStream {
        let (support, Header { visibility, name, signature, .. }) = (&self.support, header);
        let (generics, where_clause, inputs) =
            (&signature.generics, &signature.generics.where_clause, &signature.inputs);
        let explicit = generics.params.iter().filter_map(|parameter| match parameter {
            syn::GenericParam::Type(each) => Some(&each.ident),
            syn::GenericParam::Const(each) => Some(&each.ident),
            syn::GenericParam::Lifetime(_) => None,
        });
        let typed =
            inputs.iter().filter_map(|input| if let syn::FnArg::Typed(typed) = input { Some(typed) } else { None });
        let (names, types): (Vec<_>, Vec<_>) = (typed.enumerate())
            .map(|(position, typed)| match &*typed.pat {
                syn::Pat::Ident(pattern) => (hidden(&pattern.ident.to_string().replace('#', "_")), &typed.ty),
                _ => (hidden(&format!("argument{position}")), &typed.ty),
            })
            .unzip();
        let (mut part, mut model) = (code!(#support::Submodel<Self>), code!(#support::Model<Self>));
        let built = code!(Self::__build_into::<#(#explicit),*>(&mut the_builder, #(#names),*));
        let finish = code!(#support::finish(the_builder, the_part.into_fields()));
        let (body, build, must_use) = if uses_question_mark(&body) {
            let (result, text) = (code!(::core::result::Result), name.to_string());
            let attempt = code!((|| -> #result<#part, #support::Interrupted> { #result::Ok(#body) })());
            (part, model) = (code!(#result<#part, #support::Error>), code!(#result<#model, #support::Error>));
            (
                code!(#attempt.map_err(|error| error.in_model(#text))),
                code!(let the_part = #built?; #result::Ok(#finish)),
                None,
            )
        } else {
            (body, code!(let the_part = #built; #finish), Some(code!(#[must_use])))
        };
        code! {
            #[allow(dead_code, non_snake_case, clippy::too_many_arguments, clippy::redundant_closure_call)]
            #[allow(clippy::missing_errors_doc, clippy::used_underscore_binding, clippy::used_underscore_items)]
            impl #name {
                /// Builds the model from its data.
                #must_use
                #visibility fn build #generics (#(#names: #types),*) -> #model #where_clause {
                    let mut the_builder = #support::Builder::new(&[]);
                    #build
                }

                #[doc(hidden)]
                #visibility fn __build_into #generics (builder: &mut #support::Builder, #inputs) -> #part #where_clause {
                    #body
                }
            }
        }
    }
}

/// Whether the code has a `?` that would return from the function around it.
fn uses_question_mark(body: &TokenStream) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_expr(&mut self, expr: &syn::Expr) {
            match expr {
                syn::Expr::Try(_) => self.0 = true,
                syn::Expr::Closure(_) | syn::Expr::Async(_) => {}
                _ => visit::visit_expr(self, expr),
            }
        }

        fn visit_item(&mut self, _: &syn::Item) {}
    }
    fn has_mark(tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            proc_macro2::TokenTree::Group(group) => has_mark(group.stream()),
            proc_macro2::TokenTree::Punct(punct) => punct.as_char() == '?',
            _ => false,
        })
    }
    let mut finder = Finder(false);
    if has_mark(body.clone()) {
        syn::parse2::<syn::Expr>(body.clone()).iter().for_each(|expr| finder.visit_expr(expr));
    }
    finder.0
}
