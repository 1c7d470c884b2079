//! Statements and the loops around them.

use proc_macro2::{Span, TokenStream};

use super::branch::matching;
use super::expr::Scale;
use super::{Expander, code};
use crate::ast::{Generator, Kind, Rust, Set, Statement, Table};

/// An `if` whose branches run the statements that `body` makes.
fn branching(
    branches: &[(Option<Rust>, Vec<Statement>)],
    mut body: impl FnMut(&[Statement]) -> TokenStream,
) -> TokenStream {
    let branches = branches.iter().map(|(condition, statements)| {
        let (condition, body) = (condition.iter().map(|rust| &rust.tokens), body(statements));
        code!(#(if #condition)* { #body })
    });
    code!(#(#branches)else*)
}

impl Expander {
    /// The block's own statements, or those `under` its control flow.
    pub(super) fn statements(&mut self, statements: &[Statement], under: bool) -> TokenStream {
        statements.iter().map(|statement| self.statement(statement, under)).collect()
    }

    fn statement(&mut self, statement: &Statement, under: bool) -> TokenStream {
        let support = self.support.clone();
        match &statement.kind {
            Kind::Var { head, domain, lower, upper } => {
                self.variable(statement, head, domain, [lower.as_ref(), upper.as_ref()])
            }
            Kind::Expr { head, value } => self.named_expression(statement, head, value),
            Kind::Part { head, model, generics, arguments, question } => {
                self.part(statement, head, model, [generics.clone(), code!(#question)], arguments)
            }
            Kind::Constraint { head: Some(head), form } => self.named_constraint(statement, head, form, under),
            Kind::Constraint { head: None, form } => {
                let (id, form) = (self.register("", statement), self.form(form));
                code!(builder.begin(#id); #form)
            }
            Kind::Objective { maximize, value, .. } => {
                let (id, terms) = (self.register("", statement), self.add(value, Scale::ONE));
                let sense = if *maximize { code!(Maximize) } else { code!(Minimize) };
                code!(builder.begin(#id); #terms builder.objective(#support::Sense::#sense);)
            }
            Kind::Let(local) => local.tokens.clone(),
            Kind::For { generators, body } => {
                let body = self.statements(body, true);
                self.loops(generators, body)
            }
            Kind::If(branches) => branching(branches, |body| self.statements(body, true)),
            Kind::Match(subject, arms) => matching(subject, arms, |body| self.statements(body, true)),
            Kind::Broken(_) => TokenStream::new(),
        }
    }

    /// Statements inside a constraint, which count as part of it.
    pub(super) fn nested(&self, statements: &[Statement]) -> TokenStream {
        let statements = statements.iter().map(|statement| match &statement.kind {
            Kind::Constraint { form, .. } => self.form(form),
            Kind::Let(local) => local.tokens.clone(),
            Kind::For { generators, body } => self.loops(generators, self.nested(body)),
            Kind::If(branches) => branching(branches, |body| self.nested(body)),
            Kind::Match(subject, arms) => matching(subject, arms, |body| self.nested(body)),
            _ => TokenStream::new(),
        });
        code!({ #(#statements)* })
    }

    /// The number of a new statement.
    pub(super) fn register(&mut self, name: &str, statement: &Statement) -> u32 {
        self.sites.push(self.site(name, if name.is_empty() { &statement.text } else { "" }, statement.extent));
        self.sites.len() as u32 - 1
    }

    /// Runs `body` for each combination of the generators.
    pub(super) fn loops(&self, generators: &[Generator], body: TokenStream) -> TokenStream {
        generators.iter().rev().fold(body, |body, Generator { pattern, set, filters, .. }| {
            let body =
                filters.iter().rev().map(|filter| &filter.tokens).fold(body, |body, test| code!(if #test { #body }));
            let set = self.set(set);
            code!(for #pattern in #set { #body })
        })
    }

    /// Something to iterate, and where to show an error about its items.
    pub(super) fn table(&self, table: &Table) -> (TokenStream, Span) {
        match table {
            Table::Written(rows) => {
                let rows = rows.iter().map(|row| {
                    let numbers = row.iter().map(|entry| self.number(entry));
                    code!((#(#numbers),*))
                });
                (code!([#(#rows),*]), Span::call_site())
            }
            Table::Set(set) => (self.set(set), set.rust.extent.start),
        }
    }

    /// A set, without using up one that is held in a variable.
    pub(super) fn set(&self, set: &Set) -> TokenStream {
        let (support, tokens) = (&self.support, &set.rust.tokens);
        let place = code!(at set.rust.extent.start => (&&#support::Place(&#tokens)));
        match (set.rust.place, set.once) {
            (true, true) => code! { at set.rust.extent.start =>
                match #place.try_clone() {
                    ::core::option::Option::Some(clone) => clone,
                    ::core::option::Option::None => { #place.give_up(); #tokens }
                }
            },
            (true, false) => code!(at set.rust.extent.start => #place.reuse()),
            (false, _) => code!(at set.rust.extent.start => (#tokens)),
        }
    }
}
