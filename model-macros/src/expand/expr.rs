//! Expressions. No expression object is made: each term goes to the builder with its coefficient multiplied out.

use proc_macro2::{Literal, TokenStream};

use super::member::key;
use super::{Expander, code};
use crate::ast::{Aggregate, Expr, Leaf, Node, Role, Rust, Step};
use crate::diagnostic::Extent;

/// The factor that an expression stands under.
#[derive(Clone)]
pub(super) struct Scale {
    negated: bool,
    /// An `f64` expression of products and quotients, if the size is not 1.
    size: Option<TokenStream>,
}

impl Scale {
    pub(super) const ONE: Self = Self { negated: false, size: None };

    pub(super) fn negated(self) -> Self {
        Self { negated: !self.negated, ..self }
    }

    fn apply(self, operator: char, number: TokenStream) -> Self {
        let size = match (self.size, operator) {
            (None, '*') => number,
            (None, _) => code!(1.0 / #number),
            (Some(size), '*') => code!(#size * #number),
            (Some(size), _) => code!(#size / #number),
        };
        Self { size: Some(size), ..self }
    }

    pub(super) fn tokens(&self) -> TokenStream {
        let size = self.size.clone().unwrap_or_else(|| code!(1.0));
        if self.negated { code!(-#size) } else { size }
    }

    /// Runs `body` with a scale that is worked out once, however often it is used.
    pub(super) fn shared(self, body: impl FnOnce(Self) -> TokenStream) -> TokenStream {
        let Some(size) = &self.size else { return body(self) };
        let body = body(Self { size: Some(code!(scale)), ..self });
        code!({ let scale = #size; #body })
    }
}

/// A reference to a Rust expression, shown where that stands.
pub(super) fn borrowed(rust: &Rust) -> TokenStream {
    let tokens = &rust.tokens;
    let operand = if rust.place { tokens.clone() } else { code!(at rust.extent.end => (#tokens)) };
    code!(at rust.extent.start => &#operand)
}

/// Whether [`Expander::number`] works it out without a recorder, if it is data.
fn is_arithmetic(expr: &Expr) -> bool {
    use Node::{Abs, Aggregate, FixedCharge, Leaf, Number, Piecewise, Product, Sum};
    matches!(
        expr.node,
        Number(..) | Leaf(_) | Sum(_) | Product(_) | Aggregate(..) | Abs(_) | Piecewise(..) | FixedCharge(..)
    )
}

impl Expander {
    /// Statements that add `scale` times an expression to the one being written.
    pub(super) fn add(&self, expr: &Expr, scale: Scale) -> TokenStream {
        let factor = scale.tokens();
        match &expr.node {
            Node::Leaf(leaf) if !expr.data => self.add_leaf(leaf, &factor),
            Node::Sum(terms) if !expr.data => scale.shared(|scale| {
                let signed = |negated| if negated { scale.clone().negated() } else { scale.clone() };
                terms.iter().map(|(negated, term)| self.add(term, signed(*negated))).collect()
            }),
            Node::Product(_) if expr.quotient().is_some() => self.add_choice(expr, scale),
            Node::Product(factors) if !expr.data => self.add_product(factors, scale),
            Node::Aggregate(Aggregate::Sum, arguments) if !expr.data => scale.shared(|scale| {
                arguments.iter().map(|each| self.each(each, self.add(&each.value, scale.clone()))).collect()
            }),
            Node::Aggregate(aggregate, arguments) if !expr.data => {
                let method = if *aggregate == Aggregate::Max { code!(max) } else { code!(min) };
                let arguments = arguments.iter().map(|each| self.each(each, self.open(&each.value)));
                code!({ let depth = builder.depth(); #(#arguments)* builder.#method(depth, #factor); })
            }
            Node::Abs(argument) if !expr.data => {
                let argument = self.open(argument);
                code!(#argument builder.abs(#factor);)
            }
            Node::Piecewise(argument, points) if !expr.data => {
                let (argument, (points, span)) = (self.open(argument), self.table(points));
                code!(at span => #argument builder.piecewise(#points, #factor);)
            }
            Node::FixedCharge(argument, charge) if !expr.data => {
                let (argument, factor) = (self.open(argument), scale.apply('*', self.number(charge)).tokens());
                code!(#argument builder.positive(#factor);)
            }
            _ if matches!(expr.node, Node::Call(..)) || expr.typed_call().is_some() => {
                self.with_value(expr, &|value| code!(at expr.extent.start => builder.operand(&#value, #factor);))
            }
            Node::Objective(part) => self
                .with_leaf(part, &|part| code!(at expr.extent.start => builder.operand(&#part.objective(), #factor);)),
            _ if !is_arithmetic(expr) => self.add_choice(expr, scale),
            _ => {
                let constant = scale.apply('*', self.number(expr)).tokens();
                code!(builder.constant(#constant);)
            }
        }
    }

    /// Statements that write an expression as an argument.
    pub(super) fn open(&self, expr: &Expr) -> TokenStream {
        let terms = self.add(expr, Scale::ONE);
        code!(builder.open(); #terms)
    }

    fn add_leaf(&self, leaf: &Leaf, factor: &TokenStream) -> TokenStream {
        let (family, Extent { start, end }) = (&leaf.base, leaf.rust.extent);
        match (leaf.role, &leaf.steps[..]) {
            (Role::Operand | Role::Data, _) => {
                self.with_leaf(leaf, &|place| code!(at start => builder.operand(&#place, #factor);))
            }
            (_, [Step::Index { indices, .. }]) if !leaf.is_slice() => {
                let key = key(leaf, indices);
                self.guarded(leaf, indices, code!(at end => builder.term(#family.lookup(#key), #factor);))
            }
            _ => self.with_leaf(leaf, &|place| code!(builder.add(#place, #factor);)),
        }
    }

    fn add_product(&self, factors: &[(char, Expr)], mut scale: Scale) -> TokenStream {
        let (data, rest) =
            factors.split_at(factors.iter().rposition(|factor| factor.0 == '%').map_or(0, |last| last + 1));
        if !data.is_empty() {
            scale = scale.apply('*', self.product(data));
        }
        let mut variable = Vec::new();
        for (operator, factor) in rest {
            match factor.data {
                true => scale = scale.apply(*operator, self.number(factor)),
                false => variable.push(factor),
            }
        }
        let (first, last) = match variable[..] {
            [first, .., last] => (first, last),
            _ => return variable.first().map(|only| self.add(only, scale)).unwrap_or_default(),
        };
        let opens = variable[2..].iter().map(|_| code!(builder.open();));
        let middle = variable[1..variable.len() - 1].iter().map(|factor| self.open(factor));
        let (first, last, factor) = (self.open(first), self.open(last), scale.tokens());
        code!(#(#opens)* #first #(#middle builder.product(1.0);)* #last builder.product(#factor);)
    }

    /// An `f64` expression, which binds as tightly as a call, for an expression that is data.
    pub(super) fn number(&self, expr: &Expr) -> TokenStream {
        let (support, real) = (&self.support, code!(::core::primitive::f64));
        match &expr.node {
            Node::Number(value, _) => {
                let mut literal = Literal::f64_suffixed(*value);
                literal.set_span(proc_macro2::Span::mixed_site());
                code!((#literal))
            }
            Node::Leaf(leaf) => {
                let value = borrowed(&leaf.rust);
                self.guarded_number(&leaf.rust, code!(at expr.extent.start => builder.number(#value)))
            }
            // One statement for each term keeps a long sum flat.
            Node::Sum(terms) => {
                let terms = terms.iter().map(|(negated, term)| {
                    let term = self.number(term);
                    if *negated { code!(total -= #term;) } else { code!(total += #term;) }
                });
                code!(({ let mut total = 0f64; #(#terms)* total }))
            }
            Node::Product(factors) => self.product(factors),
            Node::Aggregate(aggregate, arguments) => {
                let steps = arguments.iter().map(|argument| {
                    let value = self.number(&argument.value);
                    let step = match aggregate {
                        Aggregate::Sum => code!(total += #value;),
                        Aggregate::Max => code!(best = #support::larger(best, #value);),
                        Aggregate::Min => code!(best = #support::smaller(best, #value);),
                    };
                    self.each(argument, step)
                });
                match aggregate {
                    Aggregate::Sum => code!(({ let mut total = 0f64; #(#steps)* total })),
                    _ => {
                        code!(({ let mut best = ::core::option::Option::None; #(#steps)* best.unwrap_or(#real::NAN) }))
                    }
                }
            }
            Node::Abs(argument) => {
                let argument = self.number(argument);
                code!(#real::abs(#argument))
            }
            Node::Piecewise(argument, points) => {
                let (argument, points) = (self.number(argument), self.table(points).0);
                code!(#support::piecewise(#argument, #points))
            }
            Node::FixedCharge(argument, charge) => {
                let (argument, charge) = (self.number(argument), self.number(charge));
                code!(#support::fixed_charge(#argument, #charge))
            }
            _ => {
                let terms = self.recorder(|| self.add(expr, Scale::ONE));
                code!(({ #terms builder.into_number() }))
            }
        }
    }

    fn product(&self, factors: &[(char, Expr)]) -> TokenStream {
        let factors = factors.iter().enumerate().map(|(position, (operator, factor))| {
            let factor = self.number(factor);
            match operator {
                _ if position == 0 => factor,
                '*' => code!(* #factor),
                '/' => code!(/ #factor),
                _ => code!(% #factor),
            }
        });
        code!((#(#factors)*))
    }
}
