//! The statements that are fields: variables, parts, and named expressions and constraints.

use proc_macro2::{Ident, Literal, TokenStream};

use super::expr::{Scale, borrowed};
use super::fields::{Content, Field};
use super::form::next_handle;
use super::{Expander, code, hidden};
use crate::ast::{Domain, Expr, Form, Head, Leaf, Length, Node, Passed, Rule, Statement, Step};

/// How the members of a field are made.
enum Members {
    /// By statements, with handles that follow from the one that the builder's method `next` gives first.
    Spaced { next: TokenStream, member: TokenStream },
    /// By an expression that gives each one's handle, of the type that `like` gives.
    Listed { like: TokenStream, member: TokenStream },
    /// By statements that push each onto `members`, or for a single one by an expression.
    Parts(TokenStream),
}

impl Expander {
    pub(super) fn variable(
        &mut self,
        statement: &Statement,
        head: &Head,
        domain: &Domain,
        bounds: [Option<&Expr>; 2],
    ) -> TokenStream {
        let (support, real) = (&self.support, code!(::core::primitive::f64));
        let least = if matches!(domain, Domain::Interval { .. }) { code!(0.0) } else { code!(#real::NEG_INFINITY) };
        let lower = bounds[0].map_or(least, |bound| self.number(bound));
        let upper = bounds[1].map_or(code!(#real::INFINITY), |bound| self.number(bound));
        let method = if head.parts.is_empty() { code!(variable) } else { code!(member_variable) };
        let declare = |kind| code!(builder.#method(#support::Domain::#kind, #lower, #upper););
        let (member, value) = match domain {
            Domain::Real => (declare(code!(Real)), real),
            Domain::Integer => (declare(code!(Integer)), code!(::core::primitive::i64)),
            Domain::Binary => (declare(code!(Binary)), code!(::core::primitive::bool)),
            Domain::Semicontinuous => (declare(code!(Semicontinuous)), real),
            Domain::Finite(values) => {
                let (values, span) = self.table(values);
                (code!(at span => builder.finite(#values);), real)
            }
            Domain::Interval { optional, length } => {
                let (like, method, handle, value) = match optional {
                    true => (
                        code!(next_optional_interval),
                        code!(optional_interval),
                        code!(OptionalIntervalVar),
                        code!(::core::option::Option<#support::Interval>),
                    ),
                    false => (code!(next_interval), code!(interval), code!(IntervalVar), code!(#support::Interval)),
                };
                let lengths = self.lengths(length);
                let member =
                    code!({ let given = (#lengths, #lower, #upper); builder.#method(given.0, given.1, given.2) });
                let content = Content::Handles { handle: code!(#support::#handle), value };
                return self.field(statement, head, content, Members::Listed { like, member }, None);
            }
        };
        let content = Content::Handles { handle: code!(#support::Var), value };
        self.field(statement, head, content, Members::Spaced { next: code!(next_variable), member }, None)
    }

    /// An expression for the least and the greatest length.
    fn lengths(&self, length: &Length) -> TokenStream {
        let value = match length {
            Length::One(Expr { node: Node::Leaf(leaf), .. }) => borrowed(&leaf.rust),
            Length::One(only) => {
                let only = self.number(only);
                code!(&#only)
            }
            Length::Range(least, most) => {
                let dots = if matches!(most, Some((_, true))) { code!(..=) } else { code!(..) };
                let (least, most) = (self.number(least), most.as_ref().map(|most| self.number(&most.0)));
                code!(&(#least #dots #most))
            }
        };
        let support = &self.support;
        code!(#support::Lengths::lengths(#value))
    }

    pub(super) fn named_expression(&mut self, statement: &Statement, head: &Head, value: &Expr) -> TokenStream {
        let (support, terms) = (&self.support, self.add(value, Scale::ONE));
        let content = Content::Handles { handle: code!(#support::ExprRef), value: code!(::core::primitive::f64) };
        let members = Members::Spaced { next: code!(next_expression), member: code!(#terms builder.expression();) };
        self.field(statement, head, content, members, None)
    }

    /// `call` is what stands before the arguments and after them: any generic arguments, and any `?`.
    pub(super) fn part(
        &mut self,
        statement: &Statement,
        head: &Head,
        model: &TokenStream,
        call: [TokenStream; 2],
        arguments: &[Passed],
    ) -> TokenStream {
        let [generics, after] = call;
        let at = model.clone().into_iter().last().map_or(head.name.span(), |last| last.span());
        let build = |arguments| code!(at at => #model::__build_into #generics (builder.lend(), #arguments) #after);
        let member = if head.parts.is_empty() {
            // A single part cannot be skipped, so a missing key gives it a handle that is reported where it is used.
            let arguments = arguments.iter().map(|Passed { rust, value }| match (rust, value) {
                (Some(rust), Some(value @ Expr { node: Node::Leaf(_), .. })) => self.passed(value, &rust.tokens, true),
                (_, Some(value)) if value.data => self.number(value),
                (_, Some(value)) => self.recorded_expr(value),
                (rust, None) => rust.iter().map(|rust| rust.tokens.clone()).collect(),
            });
            build(code!(#(#arguments),*))
        } else {
            self.with_arguments(arguments, true, Vec::new(), &|arguments| {
                let part = build(arguments);
                code!(members.push(#part);)
            })
        };
        self.field(statement, head, Content::Part(model.clone()), Members::Parts(member), None)
    }

    /// Under an `if` or a `match`, the field is `optional`.
    pub(super) fn named_constraint(
        &mut self,
        statement: &Statement,
        head: &Head,
        form: &Form,
        optional: bool,
    ) -> TokenStream {
        let (support, id) = (&self.support, self.sites.len());
        let (local, nodes) = (hidden(&format!("constraint{id}")), hidden(&format!("__nodes{id}")));
        let handles = |value| Content::Handles { handle: code!(#support::ConstraintRef), value };
        let content = match &form.rule {
            Rule::Circuit { arcs, depot } => {
                self.hoisted.extend(code!(let mut #nodes = #support::Vec::new();));
                Content::Routes { node: self.node_type(arcs), nodes: nodes.clone(), depot: depot.is_some() }
            }
            Rule::Either { .. } => handles(code!(::core::primitive::usize)),
            _ => handles(code!(#support::ConstraintValue)),
        };
        let members = match next_handle(form) {
            Some(next) => Members::Spaced { next, member: self.form(form) },
            None => Members::Listed { like: code!(next_row), member: self.required(form, Some(code!(#nodes))) },
        };
        // A constraint is often named after its data, as in `cap[p in …]: … <= cap[p]`, which it must not hide.
        self.field(statement, head, content, members, Some((local, optional)))
    }

    /// In a named model, the type of the nodes of these arcs. It is `usize` unless their declaration is in sight.
    fn node_type(&self, arcs: &Leaf) -> TokenStream {
        let (support, default) = (&self.support, code!(::core::primitive::usize));
        let field = self.fields.iter().find(|field| Some(&field.name) == arcs.name.as_ref());
        let parameter = self.family_keys.iter().find(|family| Some(&family.0) == arcs.name.as_ref());
        let node = |key: TokenStream| code!(<<#key as #support::Key>::Owned as #support::Pair>::Node);
        match (field.map(|field| &field.parts[..]), parameter, &arcs.steps[..]) {
            (Some([from, _]), _, []) => from.clone(),
            (Some([arc]), _, []) => node(code!((#arc,))),
            (Some(parts), _, [Step::Index { indices, .. }]) => {
                parts.iter().zip(indices).find(|part| part.1.is_none()).map_or(default, |part| part.0.clone())
            }
            (None, Some((_, key)), []) => node(key.clone()),
            _ => default,
        }
    }

    /// Declares a field. `own_local` is where it is kept if not under its name, and whether that is an `Option`.
    fn field(
        &mut self,
        statement: &Statement,
        head: &Head,
        content: Content,
        members: Members,
        own_local: Option<(Ident, bool)>,
    ) -> TokenStream {
        let id = self.register(head.name.to_string().trim_start_matches("r#"), statement);
        let (local, optional) = own_local.unwrap_or((head.name.clone(), false));
        let default = if self.named { code!(::core::primitive::usize) } else { code!(_) };
        let parts: Vec<_> = head.parts.iter().map(|part| part.1.clone().unwrap_or_else(|| default.clone())).collect();
        let value = match members {
            _ if !parts.is_empty() => self.family(id, head, &parts, members),
            Members::Spaced { next, member } => {
                code!({ let first = builder.#next(); builder.begin(#id); #member first })
            }
            Members::Listed { member, .. } | Members::Parts(member) => code!({ builder.begin(#id); #member }),
        };
        let declare = if optional {
            self.hoisted.extend(code!(#[allow(unused_assignments)] let mut #local = ::core::option::Option::None;));
            code!(#local = ::core::option::Option::Some(#value);)
        } else {
            code!(let #local = #value;)
        };
        let text = format!("`{}`", statement.text);
        let docs = if statement.docs.is_empty() { code!(#[doc = #text]) } else { statement.docs.clone() };
        self.fields.push(Field {
            name: head.name.clone(),
            local,
            statement: id as usize,
            docs,
            parts,
            optional,
            content,
        });
        declare
    }

    fn family(&self, id: u32, head: &Head, parts: &[TokenStream], members: Members) -> TokenStream {
        let (support, count, key) = (&self.support, parts.len(), code!((#(#parts,)*)));
        let list = code!(let mut members = #support::Vec::new(););
        let (before, member, end) = match members {
            Members::Spaced { next, member } => {
                (code!(let first = builder.#next();), member, code!(end_family::<#key, _>(axes, first)))
            }
            Members::Listed { like, member } => (
                code!(#list let like = builder.#like();),
                code!(members.push(#member);),
                code!(end_listed::<#key, _>(axes, like, members)),
            ),
            Members::Parts(member) => (list, member, code!(end_parts::<#key, _>(axes, members))),
        };
        let codes = head.parts.iter().zip(0..).map(|((part, _), position)| {
            let (position, at, part) = (Literal::usize_unsuffixed(position), part.extent.start, borrowed(part));
            code!(at at => {
                let part = #part;
                let part = #support::KeyPart(part).as_key();
                if false { break 'family part.family(); }
                #support::bind(part.0, &mut axes.#position).intern()
            })
        });
        let members = self.loops(&head.generators, code!(builder.member([#(#codes),*]); #member));
        code!('family: {
            #before
            let mut axes = #support::axes::<#key>();
            builder.begin_family(#id, #count);
            #members
            builder.#end
        })
    }
}
