//! Keeps Rust's meaning in what may be plain Rust: an `if`, a `match` or a call of `element` whose names may be data.

use proc_macro2::{Delimiter, TokenTree};

use crate::ast::{Expr, Form, Items, Node, Relation, Role, Rule, Rust, Step};
use crate::parse::{self, words};

/// The functions whose result has the type that its use asks for.
const INFERRED: [&str; 6] = ["default", "into", "parse", "product", "sum", "try_into"];

/// Whether a checked expression is only operators on Rust values.
fn is_operators(expr: &Expr) -> bool {
    match &expr.node {
        Node::Number(..) => true,
        Node::Leaf(leaf) => {
            let keyed = leaf.steps.iter().any(|step| matches!(step, Step::Index { keyed: true, .. }));
            matches!(leaf.role, Role::Data | Role::Operand) && !keyed && !leaf.is_slice()
        }
        Node::Sum(terms) => terms.iter().all(|term| is_operators(&term.1)),
        Node::Product(factors) => factors.iter().all(|factor| is_operators(&factor.1)),
        Node::Native(inner) => is_operators(inner),
        Node::Convex(call) => call.typed,
        _ => false,
    }
}

/// Leaves the comparisons of a checked test to their types. With `identity`, `==` asks whether two handles are the
/// same.
pub(super) fn leave_to_types(test: &mut Form, identity: bool) {
    match &mut test.rule {
        Rule::Not(inner) => leave_to_types(inner, identity),
        Rule::Join { operands, call: false, .. } => {
            operands.iter_mut().for_each(|each| leave_to_types(&mut each.value, identity));
        }
        Rule::Compare { sides, comparisons } if sides.len() == 2 && sides.iter().all(is_operators) => {
            let (comparison, sides) = (comparisons[0], Box::new([sides.remove(0), sides.remove(0)]));
            test.rule = Rule::Typed { sides, comparison, identity: identity && comparison.relation == Relation::Equal };
        }
        _ => {}
    }
}

/// Makes a checked `element` a call of the function `name`, if its arguments could be those of the user's own.
pub(super) fn leave_element_to_types(expr: &mut Expr, name: Rust) {
    if let Node::Element(index, items) = &mut expr.node
        && let Items::Listed(items) = &mut **items
        && is_operators(index)
        && items.iter().all(|item| is_operators(&item.value))
    {
        let items = items.drain(..).map(|item| item.value).collect();
        let index = Expr { node: std::mem::replace(&mut index.node, Node::Count(Vec::new())), ..**index };
        expr.node = Node::TypedElement(Box::new(name), Box::new(index), items);
    }
}

fn is_one_of(token: &TokenTree, symbols: &str) -> bool {
    matches!(token, TokenTree::Punct(punct) if symbols.contains(punct.as_char()))
}

/// Whether the tokens have a call that only Rust can read: one such as `.into()`, or a `sum` of one Rust value.
pub(super) fn has_rust_call(tokens: &[TokenTree]) -> bool {
    tokens.windows(2).enumerate().any(|(position, pair)| {
        let [TokenTree::Ident(name), TokenTree::Group(group)] = pair else { return false };
        let arguments: Vec<_> = group.stream().into_iter().collect();
        match tokens[..position].last().is_some_and(|before| is_one_of(before, ".:")) {
            _ if group.delimiter() != Delimiter::Parenthesis => false,
            true => arguments.is_empty() && INFERRED.iter().any(|inferred| name == inferred),
            false => {
                name == "sum" && !words::beyond_rust(group) && !arguments.iter().any(|token| is_one_of(token, ","))
            }
        }
    })
}

/// Whether a branch of an `if` or a `match` has a value that only Rust can read.
pub(super) fn has_rust_branch(tokens: &[TokenTree]) -> bool {
    tokens.iter().any(|token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            let block: Vec<_> = group.stream().into_iter().collect();
            let value = block.rsplit(|token| is_one_of(token, ";")).next().unwrap_or_default();
            has_rust_call(value) || has_rust_branch(value)
        }
        _ => false,
    })
}

/// Whether a test is one that only Rust can read, or has `!a == b`, where Rust negates `a` alone.
pub(super) fn is_rust_test(tokens: &[TokenTree]) -> bool {
    let negates_a_side = tokens.split(|token| is_one_of(token, "&|")).any(|part| {
        part.first().is_some_and(|first| is_one_of(first, "!"))
            && parse::expression(part).is_ok_and(|rust| matches!(syn::parse2(rust.tokens), Ok(syn::Expr::Binary(_))))
    });
    let nested = tokens.iter().enumerate().any(|(position, token)| match token {
        TokenTree::Group(group) if !parse::ends_value(tokens[..position].last()) => {
            is_rust_test(&group.stream().into_iter().collect::<Vec<_>>())
        }
        _ => false,
    });
    negates_a_side || nested || has_rust_call(tokens)
}
