//! Reaching a member such as `store[b].level[t - 1]`, or the value of a Rust function that is given some.
//!
//! Each method takes what to do with the value and returns statements, so that a missing key can skip it.

use proc_macro2::{TokenStream, TokenTree};

use super::expr::borrowed;
use super::{Expander, code};
use crate::ast::{Argument, Expr, Leaf, Node, Passed, Role, Rust, Step};
use crate::parse;

/// Statements that use a place expression.
pub(super) type Use<'a> = &'a dyn Fn(TokenStream) -> TokenStream;

impl Expander {
    /// Runs `body` for each value that an argument stands for.
    pub(super) fn each<T>(&self, argument: &Argument<T>, mut body: TokenStream) -> TokenStream {
        if let Some(leaf) = &argument.slice {
            body = self.walk(leaf, leaf.base.clone(), &leaf.steps[..after_slices(leaf)], &|_| body.clone());
        }
        self.loops(&argument.generators, body)
    }

    /// Uses the value of a leaf or of a call.
    pub(super) fn with_value(&self, expr: &Expr, body: Use<'_>) -> TokenStream {
        match &expr.node {
            Node::Leaf(leaf) => self.with_leaf(leaf, body),
            Node::Call(function, arguments) => self.with_arguments(arguments, false, Vec::new(), &|arguments| {
                let function = &function.tokens;
                body(code!(at expr.extent.end => #function(#arguments)))
            }),
            _ if expr.data => body(self.number(expr)),
            _ => body(self.recorded_expr(expr)),
        }
    }

    pub(super) fn with_leaf(&self, leaf: &Leaf, body: Use<'_>) -> TokenStream {
        let (rust, keyed) =
            (&leaf.rust.tokens, leaf.steps.iter().any(|step| matches!(step, Step::Index { keyed: true, .. })));
        match after_slices(leaf) {
            0 if keyed || matches!(leaf.role, Role::Variable | Role::Expression) => {
                self.walk(leaf, leaf.base.clone(), &leaf.steps, body)
            }
            0 if leaf.rust.place => body(rust.clone()),
            0 => body(code!(at leaf.rust.extent.end => (#rust))),
            first => self.walk(leaf, code!(at leaf.rust.extent.start => member), &leaf.steps[first..], body),
        }
    }

    /// Follows `steps` from `place`. The last slice's member is called `member`.
    pub(super) fn walk(&self, leaf: &Leaf, place: TokenStream, steps: &[Step], body: Use<'_>) -> TokenStream {
        let Some((step, rest)) = steps.split_first() else { return body(place) };
        let (start, end) = (leaf.rust.extent.start, leaf.rust.extent.end);
        match step {
            Step::Field(field) => self.walk(leaf, code!(at field.span() => #place.#field), rest, body),
            Step::Index { indices, .. } if step.is_slice() => {
                let (filters, inner) = (self.filters(indices), self.walk(leaf, code!(member), rest, body));
                let members = code!(at end => #place.slice(#filters, builder.empty_slice()));
                self.guarded(leaf, indices, code!(for member in (#members) { #inner }))
            }
            Step::Index { plain, keyed: false, .. } => self.walk(leaf, code!(#place #plain), rest, body),
            Step::Index { indices, .. } => {
                let (key, inner) = (key(leaf, indices), self.walk(leaf, code!(at start => found), rest, body));
                let found = code!(at end => #place.lookup(#key));
                let lookup = code! {
                    match (#found) {
                        ::core::result::Result::Ok(found) => { #inner }
                        ::core::result::Result::Err(name) => builder.missing(name),
                    }
                };
                self.guarded(leaf, indices, lookup)
            }
        }
    }

    /// The tuple that stands for a slice.
    pub(super) fn filters(&self, indices: &[Option<Rust>]) -> TokenStream {
        let support = &self.support;
        let filters = indices.iter().map(|index| match index {
            Some(index) => {
                let part = borrowed(index);
                code!(at index.extent.start => (#part,))
            }
            None => code!(#support::Any),
        });
        code!((#(#filters,)*))
    }

    /// Runs `lookup` unless an index such as `t - 1` would overflow, which is then a mistake in the data.
    pub(super) fn guarded(&self, leaf: &Leaf, indices: &[Option<Rust>], lookup: TokenStream) -> TokenStream {
        let support = &self.support;
        let unsigned = |operand: &TokenStream| match &operand.clone().into_iter().collect::<Vec<_>>()[..] {
            [TokenTree::Literal(literal)] if literal.to_string().bytes().all(|digit| digit.is_ascii_digit()) => {
                code!(::core::option::Option::Some(#literal))
            }
            _ => code!((&&#support::Subtracted(&(#operand))).unsigned_value()),
        };
        let tests: Vec<_> = (indices.iter().flatten())
            .filter(|index| index.difference.iter().any(|operand| syn::parse2::<syn::Lit>(operand.clone()).is_err()))
            .map(|index| {
                let (first, rest) = (unsigned(&index.difference[0]), index.difference[1..].iter().map(unsigned));
                code!(#support::below_zero(#first, [#(#rest),*]))
            })
            .collect();
        let text = parse::text(&leaf.rust.source);
        if tests.is_empty() {
            lookup
        } else {
            code!(if #(#tests)||* { builder.negative_index(#text); } else { #lookup })
        }
    }

    /// Uses the arguments of a function or, with `convert`, of a part, which takes a variable for an `Expr` too.
    pub(super) fn with_arguments(
        &self,
        arguments: &[Passed],
        convert: bool,
        mut done: Vec<TokenStream>,
        body: Use<'_>,
    ) -> TokenStream {
        let mut rest = arguments;
        while let [Passed { value: None, rust }, others @ ..] = rest {
            done.extend(rust.iter().map(|rust| rust.tokens.clone()));
            rest = others;
        }
        let [Passed { value: Some(value), .. }, rest @ ..] = rest else { return body(code!(#(#done),*)) };
        let mut name = self.fresh("argument");
        name.set_span(name.span().located_at(value.extent.start));
        let inner = self.with_arguments(rest, convert, [done, vec![code!(#name)]].concat(), body);
        self.with_value(value, &|place| {
            let passed = self.passed(value, &place, convert);
            code!({ let #name = #passed; #inner })
        })
    }

    /// An argument whose value is at `place`.
    pub(super) fn passed(&self, value: &Expr, place: &TokenStream, convert: bool) -> TokenStream {
        let (support, at) = (&self.support, value.extent.start);
        match &value.node {
            Node::Leaf(_) if convert => {
                code!(at at => ::core::convert::Into::into(#support::Argument::passed(&#place)))
            }
            Node::Leaf(_) => code!(at at => #support::Argument::passed(&#place)),
            _ => place.clone(),
        }
    }
}

/// The position of the step after the last slice, or 0.
fn after_slices(leaf: &Leaf) -> usize {
    leaf.steps.iter().rposition(Step::is_slice).map_or(0, |last| last + 1)
}

/// What looks up a member: a reference to its one index, or a tuple of them.
pub(super) fn key(leaf: &Leaf, indices: &[Option<Rust>]) -> TokenStream {
    let parts = indices.iter().flatten().map(borrowed);
    if indices.len() == 1 { code!(#(#parts)*) } else { code!(at leaf.rust.extent.end => (#(#parts),*)) }
}
