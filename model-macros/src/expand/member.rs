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
            Node::Call(function, arguments) => {
                let call = self.with_arguments(arguments, false, Vec::new(), &|arguments| {
                    let function = &function.tokens;
                    body(code!(at expr.extent.end => #function(#arguments)))
                });
                let plain = arguments.iter().filter(|each| each.value.is_none()).flat_map(|each| &each.rust);
                self.all_guarded(plain, call)
            }
            Node::Convex(call) if call.typed => {
                let passed = if let Some(Node::Call(_, passed)) = &call.rust { &passed[..] } else { &[] };
                self.all_guarded(passed.iter().flat_map(|each| &each.rust), body(self.typed_call(call)))
            }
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
            0 => {
                let place = if leaf.rust.place { rust.clone() } else { code!(at leaf.rust.extent.end => (#rust)) };
                self.all_guarded([&leaf.rust], body(place))
            }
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
        let differences = indices.iter().flatten().flat_map(|index| index.indices.iter().chain([&index.difference]));
        self.unless_below_zero(differences, &leaf.rust, lookup, TokenStream::new())
    }

    /// The same for statements that evaluate these pieces of plain Rust.
    pub(super) fn all_guarded<'a>(&self, pieces: impl IntoIterator<Item = &'a Rust>, body: TokenStream) -> TokenStream {
        let guard = |body, rust: &Rust| self.unless_below_zero(rust.indices.iter(), rust, body, TokenStream::new());
        pieces.into_iter().fold(body, guard)
    }

    /// The same for the `number` that plain Rust gives.
    pub(super) fn guarded_number(&self, rust: &Rust, number: TokenStream) -> TokenStream {
        self.unless_below_zero(rust.indices.iter(), rust, number, code!(::core::primitive::f64::NAN))
    }

    fn unless_below_zero<'a>(
        &self,
        differences: impl Iterator<Item = &'a Vec<TokenStream>>,
        member: &Rust,
        body: TokenStream,
        otherwise: TokenStream,
    ) -> TokenStream {
        let support = &self.support;
        let unsigned = |operand: &TokenStream| match &operand.clone().into_iter().collect::<Vec<_>>()[..] {
            [TokenTree::Literal(literal)] if literal.to_string().bytes().all(|digit| digit.is_ascii_digit()) => {
                code!(::core::option::Option::Some(#literal))
            }
            _ => code!((&&#support::Subtracted(&(#operand))).unsigned_value()),
        };
        let tests: Vec<_> = differences
            .filter(|operands| operands.iter().any(|operand| syn::parse2::<syn::Lit>(operand.clone()).is_err()))
            .map(|operands| {
                let (first, rest) = (unsigned(&operands[0]), operands[1..].iter().map(unsigned));
                code!(#support::below_zero(#first, [#(#rest),*]))
            })
            .collect();
        if tests.is_empty() {
            return body;
        }
        let text = parse::text(&member.source);
        let guarded = code!(if #(#tests)||* { builder.negative_index(#text); #otherwise } else { #body });
        if otherwise.is_empty() { guarded } else { code!((#guarded)) }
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
