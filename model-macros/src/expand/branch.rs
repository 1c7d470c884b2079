//! The terms that choose: `if`, `match`, `element` and the truth of conditions. The convex functions are recorded
//! alike.

use proc_macro2::TokenStream;

use super::expr::Scale;
use super::{Expander, code};
use crate::ast::{Arm, Expr, Form, Items, Node, Rust, Test};

impl Expander {
    /// Statements that add `scale` times one of these terms to the expression being written.
    pub(super) fn add_choice(&self, expr: &Expr, scale: Scale) -> TokenStream {
        let factor = scale.tokens();
        match &expr.node {
            Node::If(test, branches) => match &**test {
                Test::Data(Rust { tokens, .. }) => scale.shared(|scale| {
                    let [then, otherwise] = [0, 1].map(|k| self.add(&branches[k], scale.clone()));
                    code!(if #tokens { #then } else { #otherwise })
                }),
                Test::Variables(_) if !self.recording.get() => self.through_recorder(expr, &factor),
                // Where the data decide, only the branch taken is evaluated.
                Test::Variables(form) => {
                    let (test, [then, otherwise]) =
                        (self.truth(form, &code!(1.0)), [0, 1].map(|k| self.add(&branches[k], Scale::ONE)));
                    code!({
                        builder.open();
                        #test
                        let (takes_first, takes_second) = builder.branches();
                        builder.open();
                        if takes_first { #then }
                        builder.open();
                        if takes_second { #otherwise }
                        builder.select(#factor);
                    })
                }
            },
            Node::Match(subject, arms) => {
                scale.shared(|scale| matching(subject, arms, |value| self.add(value, scale.clone())))
            }
            // The scale is worked out first, as a `let` may hide a name in it.
            Node::Let(locals, value) => scale.shared(|scale| {
                let (locals, value) = (locals.iter().map(|local| &local.tokens), self.add(value, scale));
                code!({ #(#locals)* #value })
            }),
            Node::Diverges(rust) => {
                let tokens = &rust.tokens;
                code!(#tokens;)
            }
            _ if !self.recording.get() => self.through_recorder(expr, &factor),
            Node::Truth(form) => self.truth(form, &factor),
            Node::Count(conditions) => scale.shared(|scale| {
                conditions.iter().map(|each| self.each(each, self.truth(&each.value, &scale.tokens()))).collect()
            }),
            Node::Element(index, items) => {
                let items = match &**items {
                    Items::Listed(items) => items.iter().map(|each| self.each(each, self.open(&each.value))).collect(),
                    Items::Set(set) => {
                        let items = self.set(set);
                        code!(at set.rust.extent.start => builder.items(#items);)
                    }
                };
                let index = self.open(index);
                code!({ let depth = builder.depth(); #index #items builder.element(depth, #factor); })
            }
            Node::Convex(call) => self.convex(call, &factor),
            Node::Product(factors) => {
                let sides = factors.iter().map(|factor| self.open(&factor.1));
                code!(#(#sides)* builder.quotient(#factor);)
            }
            Node::Native(inner) => {
                let term = self.term(inner);
                code!(builder.add(#term.into_expr(), #factor);)
            }
            Node::TypedElement(name, index, items) => self.typed_element(name, index, items, &factor),
            _ => unreachable!("the other terms are arithmetic"),
        }
    }

    fn truth(&self, form: &Form, factor: &TokenStream) -> TokenStream {
        let (support, condition) = (&self.support, self.condition(form));
        code!(builder.begin(#support::Connective::All); #condition builder.end_as_term(#factor);)
    }

    fn through_recorder(&self, expr: &Expr, factor: &TokenStream) -> TokenStream {
        let recorded = self.recorded_expr(expr);
        code!({ let term = #recorded; builder.operand(&term, #factor); })
    }

    /// A Rust expression that gives the `Expr`.
    pub(super) fn recorded_expr(&self, expr: &Expr) -> TokenStream {
        let terms = self.recorder(|| self.add(expr, Scale::ONE));
        code!(({ #terms builder.into_expr() }))
    }
}

/// A `match` whose arms run the statements that `body` makes.
pub(super) fn matching<T>(subject: &Rust, arms: &[(Arm, T)], mut body: impl FnMut(&T) -> TokenStream) -> TokenStream {
    let arms = arms.iter().map(|(Arm { pattern, guard, .. }, value)| {
        let (guard, body) = (guard.iter().map(|guard| &guard.tokens), body(value));
        code!(#pattern #(if #guard)* => { #body })
    });
    let subject = &subject.tokens;
    code!(match #subject { #(#arms)* })
}
