//! Finds the indices such as `t - 1`, which the expansion tests before they can overflow.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit::{self, Visit};

/// The operands of `a - b - …`, unless evaluating one could have an effect.
pub fn difference(expr: &syn::Expr) -> Vec<TokenStream> {
    fn is_pure(expr: &syn::Expr) -> bool {
        match expr {
            syn::Expr::Lit(_) | syn::Expr::Path(_) => true,
            syn::Expr::Binary(binary) => is_pure(&binary.left) && is_pure(&binary.right),
            syn::Expr::Index(index) => is_pure(&index.expr) && is_pure(&index.index),
            syn::Expr::MethodCall(call) => call.method == "len" && is_pure(&call.receiver),
            syn::Expr::Cast(syn::ExprCast { expr, .. })
            | syn::Expr::Field(syn::ExprField { base: expr, .. })
            | syn::Expr::Group(syn::ExprGroup { expr, .. })
            | syn::Expr::Paren(syn::ExprParen { expr, .. })
            | syn::Expr::Unary(syn::ExprUnary { expr, .. }) => is_pure(expr),
            _ => false,
        }
    }
    let (mut operands, mut first) = (Vec::new(), expr);
    while let syn::Expr::Binary(syn::ExprBinary { left, op: syn::BinOp::Sub(_), right, .. }) = first {
        operands.push(right.to_token_stream());
        first = left;
    }
    operands.push(first.to_token_stream());
    operands.reverse();
    if operands.len() > 1 && is_pure(expr) { operands } else { Vec::new() }
}

/// The operands of each such index that is evaluated whenever `expr` is, in that order.
pub fn in_indices(expr: &syn::Expr) -> Vec<Vec<TokenStream>> {
    struct Finder(Vec<Vec<TokenStream>>);
    impl Visit<'_> for Finder {
        fn visit_expr(&mut self, expr: &syn::Expr) {
            use syn::Expr::{Binary, Call, Cast, Field, Group, Index, MethodCall, Paren, Reference, Tuple, Unary};
            match expr {
                Binary(binary) if matches!(binary.op, syn::BinOp::And(_) | syn::BinOp::Or(_)) => {
                    self.visit_expr(&binary.left);
                }
                Index(indexed) => {
                    visit::visit_expr(self, expr);
                    let parts = if let Tuple(all) = &*indexed.index {
                        all.elems.iter().collect()
                    } else {
                        vec![&*indexed.index]
                    };
                    self.0.extend(parts.into_iter().map(difference).filter(|operands| !operands.is_empty()));
                }
                Binary(_) | Call(_) | Cast(_) | Field(_) | Group(_) | MethodCall(_) | Paren(_) | Reference(_)
                | Tuple(_) | Unary(_) => visit::visit_expr(self, expr),
                _ => {}
            }
        }
    }
    let mut finder = Finder(Vec::new());
    finder.visit_expr(expr);
    finder.0
}
