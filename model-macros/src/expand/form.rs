//! Constraints. In a block, rows, `either` and `b => …` go straight to the builder, and the rest through a recorder.

use proc_macro2::TokenStream;

use super::expr::{Scale, borrowed};
use super::{Expander, code};
use crate::ast::{
    Argument, Comparison, Expr, Form, Leaf, Node, Relation, Role, Rule, Rust, Statement, Step, Style, Values,
};

/// The binary variable that a premise is, and the value that it asks of it.
fn switch(premise: &Form) -> Option<(&Leaf, bool)> {
    match &premise.rule {
        Rule::Not(inner) => switch(inner).map(|(leaf, value)| (leaf, !value)),
        Rule::Is(Expr { node: Node::Leaf(leaf), .. })
            if leaf.role == Role::Variable && leaf.values == Values::Binary =>
        {
            Some((leaf, true))
        }
        _ => None,
    }
}

/// The Rust value that a side of a comparison is, if it is one.
fn plain(side: &Expr) -> Option<&Rust> {
    let Node::Leaf(leaf) = &side.node else { return None };
    let keyed = leaf.steps.iter().any(|step| matches!(step, Step::Index { keyed: true, .. }));
    (matches!(leaf.role, Role::Data | Role::Operand) && !leaf.is_slice() && !keyed).then_some(&leaf.rust)
}

/// The relation of a comparison that is a row.
fn relation(comparisons: &[Comparison]) -> Option<Relation> {
    comparisons.iter().all(|comparison| !comparison.negated).then(|| comparisons[0].relation)
}

/// The builder's method that gives the handle of a form that goes straight to it.
pub(super) fn next_handle(form: &Form) -> Option<TokenStream> {
    match &form.rule {
        Rule::Compare { comparisons, .. } if relation(comparisons).is_none() => None,
        Rule::Compare { sides, .. } if matches!(&sides[..], [a, _, b] if !(a.data && b.data)) => Some(code!(next_pair)),
        Rule::Compare { .. } => Some(code!(next_row)),
        Rule::Either { .. } => Some(code!(next_condition)),
        Rule::Implies(pair) => switch(&pair[0]).map(|_| code!(next_condition)),
        _ => None,
    }
}

impl Expander {
    /// Statements that state a constraint.
    pub(super) fn form(&self, form: &Form) -> TokenStream {
        let support = &self.support;
        match &form.rule {
            Rule::Block(body) if !self.recording.get() => self.nested(body),
            _ if next_handle(form).is_none() && !self.recording.get() => {
                let required = self.required(form, None);
                code!(let _ = #required;)
            }
            Rule::Compare { sides, comparisons } if next_handle(form).is_some() => {
                self.row(sides, comparisons[0].relation)
            }
            _ if self.recording.get() => self.condition(form),
            Rule::Either { style, blocks } => {
                let (style, blocks) = (self::style(*style), blocks.iter().map(|block| self.nested(block)));
                code!(builder.either(#support::Style::#style); #(builder.block(); #blocks builder.end();)* builder.end();)
            }
            Rule::Implies(pair) => {
                let ((leaf, value), body) = (switch(&pair[0]).expect("it has a handle"), self.form(&pair[1]));
                self.with_leaf(leaf, &|switch| code!(builder.when(#switch, #value); #body builder.end();))
            }
            _ => unreachable!("any other form has no handle"),
        }
    }

    /// An expression that records a constraint, states it and gives its handle. A tour pushes its nodes onto `nodes`.
    pub(super) fn required(&self, form: &Form, nodes: Option<TokenStream>) -> TokenStream {
        let support = &self.support;
        let steps = self.recorder(|| match &form.rule {
            Rule::Circuit { arcs, depot } => self.circuit(arcs, depot.as_ref(), nodes),
            _ => self.form(form),
        });
        code!({ let constraint = { #steps builder.into_constraint(#support::Site::here("")) }; builder.require(&constraint) })
    }

    fn row(&self, sides: &[Expr], relation: Relation) -> TokenStream {
        let relation = self.relation(relation);
        match sides {
            [left, right] => {
                let (left, right) = (self.add(left, Scale::ONE), self.add(right, Scale::ONE.negated()));
                code!(#left builder.right_side(); #right builder.relate(#relation);)
            }
            [first, middle, last] if first.data && last.data && !self.recording.get() => {
                let (first, middle, last) = (self.number(first), self.add(middle, Scale::ONE), self.number(last));
                code!(#middle builder.between(#first, #last, #relation);)
            }
            _ => {
                let sides = sides.iter().map(|side| self.open(side));
                code!(#(#sides)* builder.chain(#relation);)
            }
        }
    }

    pub(super) fn relation(&self, relation: Relation) -> TokenStream {
        let support = &self.support;
        match relation {
            Relation::AtMost => code!(#support::Relation::AtMost),
            Relation::AtLeast => code!(#support::Relation::AtLeast),
            Relation::Equal => code!(#support::Relation::Equal),
        }
    }

    fn connected(&self, connective: TokenStream, operands: TokenStream) -> TokenStream {
        let support = &self.support;
        code!(builder.begin(#support::Connective::#connective); #operands builder.end();)
    }

    /// Statements that record a form as one condition.
    pub(super) fn condition(&self, form: &Form) -> TokenStream {
        let support = &self.support;
        let block = |body: &[Statement]| self.connected(code!(All), self.nested(body));
        let opened = |values: &[Argument]| {
            values.iter().map(|each| self.each(each, self.open(&each.value))).collect::<TokenStream>()
        };
        match &form.rule {
            Rule::Compare { sides, comparisons } => self.comparison(sides, comparisons),
            Rule::Typed { sides, comparison, identity } => self.typed_comparison(sides, *comparison, *identity),
            Rule::Is(value) if matches!(value.node, Node::Leaf(_) | Node::Call(..)) => {
                self.with_value(value, &|place| code!(at value.extent.start => builder.holds(&#place);))
            }
            Rule::Is(value) => {
                let value = self.open(value);
                code!(#value builder.is_one();)
            }
            Rule::Not(inner) => self.connected(code!(Not), self.condition(inner)),
            Rule::Join { all, operands, .. } => {
                let operands = operands.iter().map(|each| self.each(each, self.if_undecided(&each.value)));
                self.connected(if *all { code!(All) } else { code!(Any) }, operands.collect())
            }
            Rule::Implies(pair) => {
                // A row after `=>` is checked like any other, to tolerance, even if it has no variable.
                let (premise, consequence) = (self.condition(&pair[0]), self.consequence(&pair[1]));
                self.connected(code!(Implies), code!(#premise if builder.undecided() { #consequence }))
            }
            Rule::Iff(pair) => self.connected(code!(Iff), pair.iter().map(|side| self.condition(side)).collect()),
            Rule::Block(body) => block(body),
            Rule::Either { style, blocks } => {
                let style = self::style(*style);
                self.connected(code!(Either(#support::Style::#style)), blocks.iter().map(|body| block(body)).collect())
            }
            Rule::Sos { two, members } => {
                let kind = if *two { code!(Two) } else { code!(One) };
                let members = members.iter().map(|member| {
                    let at = member.value.extent.start;
                    self.each(
                        member,
                        self.with_value(
                            &member.value,
                            &|place| code!(at at => builder.sos_member(#support::variable(&#place));),
                        ),
                    )
                });
                code!(#(#members)* builder.end_sos(#support::SosKind::#kind);)
            }
            Rule::AllDifferent(values) => {
                let values = opened(values);
                code!({ let depth = builder.depth(); #values builder.all_different(depth); })
            }
            Rule::Table { values, rows } => {
                let (values, at, rows) = (opened(values), rows.rust.extent.start, self.set(rows));
                let table = code!(at at => builder.table(depth, #rows));
                code!({ let depth = builder.depth(); #values #table; })
            }
            _ => self.plan(&form.rule),
        }
    }

    fn consequence(&self, form: &Form) -> TokenStream {
        let both_leaves = |sides: &[Expr]| sides.iter().all(|side| matches!(side.node, Node::Leaf(_)));
        match &form.rule {
            Rule::Compare { sides, .. } if !both_leaves(sides) => self.form(form),
            _ => self.condition(form),
        }
    }

    fn if_undecided(&self, form: &Form) -> TokenStream {
        let condition = self.condition(form);
        code!(if builder.undecided() { #condition })
    }

    fn comparison(&self, sides: &[Expr], comparisons: &[Comparison]) -> TokenStream {
        let support = &self.support;
        let relations = comparisons.iter().map(|comparison| {
            let (relation, negated) = (self.relation(comparison.relation), comparison.negated);
            code!((#relation, #negated))
        });
        // Two Rust values may be strings or anything else that Rust compares.
        if let ([left, right], [comparison]) = (sides, comparisons)
            && let (Some(first), Some(second)) = (plain(left), plain(right))
        {
            let (left, right) = (borrowed(first), borrowed(second));
            let operator: TokenStream = comparison.operator.parse().expect("it is an operator");
            let compared = code!(at comparison.extent.start => *sides.0 #operator *sides.1);
            let compared = code! {
                if let ::core::option::Option::Some(sides) = (&&#support::Sides(#left, #right)).compare_in(&mut builder, #(#relations)*) {
                    builder.decided(#compared);
                }
            };
            return self.all_guarded([first, second], compared);
        }
        let sides = sides.iter().map(|side| self.open(side));
        code!(#(#sides)* builder.compare(&[#(#relations),*]);)
    }
}

fn style(style: Style) -> TokenStream {
    match style {
        Style::Auto => code!(Auto),
        Style::BigM => code!(BigM),
        Style::Hull => code!(Hull),
    }
}
