//! The two structs of a model: its handles, and the same fields as a solution holds them.

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;

use super::{Expander, code, hidden};
use crate::ast::Header;

pub(super) struct Field {
    pub name: Ident,
    /// The local variable that holds it while the model is built.
    pub local: Ident,
    pub statement: usize,
    pub docs: TokenStream,
    /// The types of a family's key parts; `_` where they are inferred.
    pub parts: Vec<TokenStream>,
    pub optional: bool,
    pub content: Content,
}

/// What each member of a field is.
pub(super) enum Content {
    /// The type of its handle, and what that reads as.
    Handles { handle: TokenStream, value: TokenStream },
    /// A model of this type.
    Part(TokenStream),
    /// A tour, or routes from a depot. The local variable and hidden field `nodes` hold each member's nodes.
    Routes { node: TokenStream, nodes: Ident, depot: bool },
}

/// The pieces of the two structs and their `impl`s.
#[derive(Default)]
struct Pieces {
    generics: Vec<Ident>,
    bounds: Vec<TokenStream>,
    handles: TokenStream,
    values: TokenStream,
    reads: TokenStream,
    initialisers: TokenStream,
    families: TokenStream,
    parts: TokenStream,
    /// Each field with its name as text, and for a tour or routes how deep the nodes lie.
    stored: TokenStream,
}

impl Pieces {
    /// The type `written` in a named model, and otherwise a new parameter.
    fn inferred(&mut self, named: bool, written: &TokenStream, name: String, bound: TokenStream) -> TokenStream {
        if named {
            return written.clone();
        }
        let generic = hidden(&name);
        self.generics.push(generic.clone());
        self.bounds.push(bound);
        code!(#generic)
    }
}

impl Expander {
    /// The items, and an expression for the handles. Without a header, each family's key is a type parameter.
    pub(super) fn fields(&self, header: Option<&Header>) -> (TokenStream, TokenStream) {
        let (support, mut pieces) = (&self.support, Pieces::default());
        self.fields.iter().for_each(|field| self.add_field(field, &mut pieces));
        let Pieces { generics, bounds, handles, values, reads, initialisers, families, parts, stored } = pieces;

        let name = header.map_or_else(|| hidden("ModelFields"), |header| header.name.clone());
        let (bounded, generics) = (code!(<#(#generics: #bounds),*>), code!(<#(#generics),*>));
        let names: Vec<_> = self.fields.iter().map(|field| &field.name).collect();
        let (attributes, visibility) = header.map(|header| (&header.attributes, &header.visibility)).unzip();
        let (option, index) = (code!(::core::option::Option), code!(::core::primitive::usize));
        let types = code! {
            #attributes
            #[allow(dead_code, non_snake_case, private_interfaces, clippy::pub_underscore_fields)]
            #visibility struct #name #bounded { #handles }
            const _: () = {
                /// What a solution holds for each of the model's fields.
                #[allow(dead_code, non_snake_case, private_interfaces)]
                pub struct SolutionFields #bounded { #values }
                impl #bounded ::core::clone::Clone for SolutionFields #generics {
                    fn clone(&self) -> Self {
                        Self { #(#names: ::core::clone::Clone::clone(&self.#names)),* }
                    }
                }
                #support::serialize_fields! { [#bounded] SolutionFields #generics; #stored }
                impl #bounded #support::Names for #name #generics {
                    fn family(&self, statement: #index) -> #option<&dyn #support::KeyNames> {
                        match statement { #families _ => #option::None }
                    }
                    fn part(&self, statement: #index, _member: #index) -> #option<&dyn #support::Names> {
                        match statement { #parts _ => #option::None }
                    }
                }
                impl #bounded #support::Fields for #name #generics {
                    type Values = SolutionFields #generics;
                    fn read(&self, _reading: &#support::Reading) -> Self::Values {
                        SolutionFields { #reads }
                    }
                }
            };
        };
        let constructor = if header.is_some() { code!(Self) } else { code!(#name) };
        (types, code!(#constructor { #initialisers }))
    }

    fn add_field(&self, field: &Field, pieces: &mut Pieces) {
        let (support, option) = (&self.support, code!(::core::option::Option));
        let Field { name, local, statement, docs, parts, optional, content } = field;
        let mut read = code!(#support::Read::read(&self.#name, _reading));
        let (text, mut depth) = (name.unraw().to_string(), None);
        let (mut handle, mut value) = match content {
            Content::Handles { handle, value } => (handle.clone(), value.clone()),
            Content::Part(model) => {
                pieces.parts.extend(match parts.is_empty() {
                    true => code!(#statement => #option::Some(&*self.#name),),
                    false => code!(#statement => #option::Some(self.#name.fields_at(_member)?),),
                });
                (code!(#support::Submodel<#model>), code!(<#model as #support::Fields>::Values))
            }
            Content::Routes { node, nodes, depot } => {
                let node = pieces.inferred(
                    self.named,
                    node,
                    format!("Node{statement}"),
                    code!(::core::clone::Clone + ::core::fmt::Debug),
                );
                depth = Some(if *depot { code!(as 2) } else { code!(as 1) });
                let (tour, lists) = (code!(#support::Vec<#node>), code!(#support::Vec<#support::Vec<#node>>));
                pieces.handles.extend(code!(#nodes: #lists,));
                pieces.initialisers.extend(code!(#nodes: (#nodes),));
                read = code!(#support::ReadRoutes::<#node, _>::read_routes(&self.#name, &self.#nodes, _reading));
                (code!(#support::ConstraintRef), if *depot { lists } else { tour })
            }
        };
        if !parts.is_empty() {
            let key =
                pieces.inferred(self.named, &code!((#(#parts,)*)), format!("Key{statement}"), code!(#support::Key));
            handle = match content {
                Content::Part(model) => code!(#support::Submodels<#key, #model>),
                _ => code!(#support::Family<#key, #handle>),
            };
            value = code!(#support::Values<#key, #value>);
            let family = if *optional { code!(self.#name.as_ref()?) } else { code!(&self.#name) };
            pieces.families.extend(code!(#statement => #option::Some(#support::Keyed::key_names(#family)),));
        }
        if *optional {
            (handle, value) = (code!(#option<#handle>), code!(#option<#value>));
        }
        pieces.handles.extend(code!(#docs pub #name: #handle,));
        pieces.values.extend(code!(#docs pub #name: #value,));
        pieces.stored.extend(code!(#text: #name #depth,));
        pieces.reads.extend(code!(#name: #read,));
        let mut name = name.clone();
        name.set_span(proc_macro2::Span::mixed_site().located_at(name.span()));
        pieces.initialisers.extend(code!(#name: (#local),));
    }
}
