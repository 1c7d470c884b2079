//! `square`, `norm`, `quadratic` and `sqrt`.

use proc_macro2::{Ident, Span, TokenStream};

use super::typed::Operands;
use super::{Expander, code, hidden};
use crate::ast::{Convex, Curve};

impl Expander {
    /// An expression for a function that needs no matrix.
    fn curve(&self, curve: Curve) -> TokenStream {
        let (support, word) = (&self.support, Ident::new(curve.word(), Span::mixed_site()));
        code!(#support::Curve::#word())
    }

    /// Statements that record a multiple of a call.
    pub(super) fn convex(&self, call: &Convex, factor: &TokenStream) -> TokenStream {
        let support = &self.support;
        let arguments = call.arguments.iter().map(|each| self.each(each, self.open(&each.value)));
        let curve = call.matrix.as_ref().map_or_else(
            || self.curve(call.curve),
            |matrix| {
                let rows = self.set(matrix);
                code!(at matrix.rust.extent.start => #support::Curve::quadratic(#rows))
            },
        );
        code!({ let depth = builder.depth(); #(#arguments)* let curve = #curve; builder.convex(curve, depth, #factor); })
    }

    /// An expression that calls the Rust function of that name if every operand is data, and else the language's.
    pub(super) fn typed_call(&self, call: &Convex) -> TokenStream {
        let (support, name, mut operands) = (&self.support, &call.name, Operands::default());
        let values: Vec<_> = call.arguments.iter().map(|each| self.typed(&each.value, &mut operands)).collect();
        let (count, values) = (values.len(), code!(#(reading.result(#values)),*));
        let (own, arguments) = match &call.matrix {
            Some(matrix) => {
                let matrix = &matrix.rust.tokens;
                let own = code!(|all: [#support::Expr; #count], curve: #support::Curve| curve.of(all));
                (own, code!([#values], reading.matrix(#matrix)))
            }
            None => {
                let names: Vec<_> = (0..count).map(|position| hidden(&format!("argument{position}"))).collect();
                let curve = self.curve(call.curve);
                (code!(|#(#names: #support::Expr),*| #curve.of([#(#names),*])), values)
            }
        };
        let called = code!(at name.span() => (&&#support::Callee(reading, &#name)).or_own(#own)(#arguments));
        self.with_reading(&operands, operands.len(), &called)
    }
}
