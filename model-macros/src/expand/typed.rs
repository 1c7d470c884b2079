//! Arithmetic that only the types of its operands show to be Rust's or the model's.

use proc_macro2::{Punct, Spacing, TokenStream};

use super::expr::borrowed;
use super::{Expander, code};
use crate::ast::{Aggregate, Comparison, Expr, Node, Rust};

/// The operands that are evaluated first, each once, with the names of the references to them.
#[derive(Default)]
pub(super) struct Operands {
    values: Vec<TokenStream>,
    names: Vec<TokenStream>,
}

impl Operands {
    pub(super) fn len(&self) -> usize {
        self.names.len()
    }
}

impl Expander {
    /// Statements that record a comparison in the test of an `if`.
    pub(super) fn typed_comparison(&self, sides: &[Expr; 2], comparison: Comparison, identity: bool) -> TokenStream {
        let mut operands = Operands::default();
        // A side that is one value is only borrowed, as Rust's comparisons do.
        let [left, right] = sides.each_ref().map(|side| match &side.node {
            Node::Leaf(leaf) => self.named_operand(borrowed(&leaf.rust), side, &mut operands),
            _ => {
                let value = self.typed(side, &mut operands);
                code!(&#value)
            }
        });
        let (relation, negated) = (self.relation(comparison.relation), comparison.negated);
        let operator: TokenStream = comparison.operator.parse().expect("it is an operator");
        let compared = code!(at comparison.extent.start => *sides.0 #operator *sides.1);
        let body = code! {
            if let ::core::option::Option::Some(sides) =
                reading.compare((#left, #right), &mut builder, (#relation, #negated), #identity)
            {
                builder.decided(#compared);
            }
        };
        let compared = self.with_reading(&operands, operands.len(), &body);
        code!(#compared;)
    }

    /// Statements that add a call of the `element` in scope. Its items may be of mixed types if its position is a
    /// variable.
    pub(super) fn typed_element(&self, name: &Rust, index: &Expr, items: &[Expr], factor: &TokenStream) -> TokenStream {
        let mut operands = Operands::default();
        let (name, index) = (&name.tokens, self.typed(index, &mut operands));
        let deciding = operands.len();
        let items: Vec<_> = items.iter().map(|item| self.typed(item, &mut operands)).collect();
        let body = code!(builder.operand(&#name(reading.result(#index), [#(reading.result(#items)),*]), #factor););
        let added = self.with_reading(&operands, deciding, &body);
        code!(#added;)
    }

    /// An expression that runs `body` with the operands, and with the `reading` that the first `deciding` of them give.
    pub(super) fn with_reading(
        &self,
        Operands { values, names }: &Operands,
        deciding: usize,
        body: &TokenStream,
    ) -> TokenStream {
        let (support, deciding) = (&self.support, &names[..deciding]);
        // The model's reading takes each literal as a real, and leaves the written one to default to `i32`.
        code!(({
            #[allow(overflowing_literals)]
            let value = match (#(#values,)*) {
                (#(#names,)*) => {
                    let reading = #support::Data #(.or((&&&#support::Probe(#deciding)).reading()))*;
                    #body
                }
            };
            value
        }))
    }

    /// The name of a new operand, given a reference to its value.
    fn named_operand(&self, value: TokenStream, at: &Expr, operands: &mut Operands) -> TokenStream {
        let mut name = self.fresh("operand");
        name.set_span(name.span().located_at(at.extent.start));
        operands.values.push(value);
        operands.names.push(code!(#name));
        code!(#name)
    }

    pub(super) fn typed(&self, expr: &Expr, operands: &mut Operands) -> TokenStream {
        match &expr.node {
            Node::Number(value, written) => code!(reading.literal(#written, #value)),
            Node::Leaf(leaf) => {
                let name = self.named_operand(borrowed(&leaf.rust), expr, operands);
                code!(at expr.extent.start => reading.operand(#name))
            }
            Node::Convex(call) => {
                let value = self.typed_call(call);
                let name = self.named_operand(code!(&#value), expr, operands);
                code!(at expr.extent.start => reading.operand(#name))
            }
            Node::Abs(argument) => {
                let argument = self.typed(argument, operands);
                code!(reading.abs(#argument))
            }
            Node::Aggregate(aggregate, arguments) => {
                let function = if *aggregate == Aggregate::Max { code!(max) } else { code!(min) };
                let arguments: Vec<_> =
                    arguments.iter().map(|argument| self.typed(&argument.value, operands)).collect();
                code!(reading.#function([#(#arguments),*]))
            }
            Node::Native(inner) => self.typed(inner, operands),
            _ => operated(expr, |operand| self.typed(operand, operands)),
        }
    }

    /// The `Term` of a branch that divides.
    pub(super) fn term(&self, expr: &Expr) -> TokenStream {
        let support = &self.support;
        match &expr.node {
            Node::Number(value, written) => {
                let integer = matches!(written, syn::Lit::Int(_));
                code!(#support::Term::literal(#value, #integer))
            }
            Node::Leaf(leaf) => {
                let value = borrowed(&leaf.rust);
                code!(at expr.extent.start => #support::Term::of(#value))
            }
            Node::Convex(call) => {
                let value = self.typed_call(call);
                code!(at expr.extent.start => #support::Term::of(&#value))
            }
            Node::Abs(argument) => {
                let argument = self.term(argument);
                code!(#support::Term::abs(#argument))
            }
            Node::Aggregate(aggregate, arguments) => {
                let function = if *aggregate == Aggregate::Max { code!(max) } else { code!(min) };
                let arguments = arguments.iter().map(|argument| self.term(&argument.value));
                code!(#support::Term::#function([#(#arguments),*]))
            }
            _ => operated(expr, |operand| self.term(operand)),
        }
    }
}

/// A sum or a product, written with Rust's operators.
fn operated(expr: &Expr, mut operand: impl FnMut(&Expr) -> TokenStream) -> TokenStream {
    let parts: Vec<_> = match &expr.node {
        Node::Sum(terms) => terms.iter().map(|(negated, term)| (if *negated { '-' } else { '+' }, term)).collect(),
        Node::Product(factors) => factors.iter().map(|(operator, factor)| (*operator, factor)).collect(),
        _ => unreachable!("the check marks only arithmetic"),
    };
    let parts = parts.into_iter().enumerate().map(|(position, (operator, part))| {
        let (operator, part) =
            ((position > 0 || operator == '-').then(|| Punct::new(operator, Spacing::Alone)), operand(part));
        code!(#operator #part)
    });
    code!((#(#parts)*))
}
