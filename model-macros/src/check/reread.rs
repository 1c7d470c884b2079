//! Rust that mentions variables, read again as the model's own `if`, `count` and the like, or as a call of a helper.

use proc_macro2::{Delimiter, Group, Ident, TokenTree};

use super::Checker;
use super::leaf::Want;
use super::names::{Mention, Sort};
use super::typed::has_rust_branch;
use crate::ast::{Expr, Items, Node, Passed, Role, Rule, Rust, Test};
use crate::diagnostic::Result;
use crate::parse::{self, words};

/// The methods of `f64` that are tried on variables.
const MATHEMATICS: &str = "abs acos asin atan atan2 cbrt ceil clamp cos cosh exp exp2 floor fract hypot ln log log10 log2 \
                           max min mul_add pow powf powi recip rem_euclid round signum sin sinh sqrt tan tanh trunc";

/// The name and the arguments, if the tokens are `name(…)`.
pub(super) fn simple_call(tokens: &[TokenTree]) -> Option<(&Ident, &Group)> {
    match tokens {
        [TokenTree::Ident(name), TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
            Some((name, group))
        }
        _ => None,
    }
}

impl Checker {
    /// Reads a leaf again as the model's own syntax, if it mentions variables. True if it is one that may not, so that
    /// its arithmetic on data must stay Rust's.
    pub(super) fn reread(&mut self, expr: &mut Expr) -> bool {
        let Node::Leaf(leaf) = &expr.node else { return false };
        let (mention, tokens) = (self.mention(&leaf.rust), &leaf.rust.source[..]);
        let branches = matches!(tokens.first(), Some(TokenTree::Ident(word)) if word == "if" || word == "match");
        let read = match tokens {
            _ if mention == Mention::None => return false,
            _ if branches && mention == Mention::Unsure && has_rust_branch(tokens) => return false,
            [.., TokenTree::Group(last)] if branches && last.delimiter() == Delimiter::Brace => parse::branches(tokens),
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
                parse::grouped_condition(group).map(|form| Node::Truth(Box::new(form)))
            }
            [TokenTree::Punct(bang), ..] if bang.as_char() == '!' && mention == Mention::Sure => {
                parse::test(tokens, expr.extent).map(|form| Node::Truth(Box::new(form)))
            }
            _ => {
                let convex = self.reread_convex(&leaf.rust).transpose();
                if let Some(read) = convex.or_else(|| self.reread_call(tokens, mention).transpose()) {
                    self.adopt(expr, read);
                }
                return false;
            }
        };
        if read.is_ok() || mention == Mention::Sure {
            self.adopt(expr, read);
        }
        mention == Mention::Unsure
    }

    /// The function, if this is a call of `element` outside a block.
    pub(super) fn own_element(&self, expr: &Expr) -> Option<Rust> {
        let Node::Leaf(leaf) = &expr.node else { return None };
        simple_call(&leaf.rust.source).filter(|call| self.outside && call.0 == "element")?;
        parse::expression(&leaf.rust.source[..1]).ok()
    }

    fn adopt(&mut self, expr: &mut Expr, read: Result<Node>) {
        expr.node = read.unwrap_or_else(|error| {
            self.errors.push(error);
            Node::Count(Vec::new())
        });
    }

    fn reread_call(&self, tokens: &[TokenTree], mention: Mention) -> Result<Option<Node>> {
        let [callee @ .., TokenTree::Group(group)] = tokens else { return Ok(None) };
        // Outside a block `element` is a Rust function, unless its items are written out and so may be of mixed types.
        let listed = matches!(&group.stream().into_iter().collect::<Vec<_>>()[..],
            [.., TokenTree::Punct(comma), TokenTree::Group(last)] if comma.as_char() == ',' && last.delimiter() == Delimiter::Bracket);
        if let Some((name, _)) = simple_call(tokens).filter(|call| call.0 == "element" && listed) {
            let read = words::value(name, group);
            let listed = matches!(&read, Ok(Some(Node::Element(_, items))) if matches!(&**items, Items::Listed(_)));
            let pair = parse::passed(group).is_ok_and(|arguments| arguments.len() == 2);
            return if self.outside && !(listed && pair) { Ok(None) } else { read };
        }
        if self.outside || group.delimiter() != Delimiter::Parenthesis || !parse::ends_value(callee.last()) {
            return Ok(None);
        }
        if let Some((name, _)) = simple_call(tokens).filter(|_| mention == Mention::Sure || !self.native)
            && (name != "objective" || self.names_part(group))
            && let Some(node) = words::value(name, group)?
        {
            return Ok(Some(node));
        }
        match parse::expression(callee) {
            Ok(callee)
                if mention == Mention::Sure && self.mention(&callee) != Mention::Sure && !is_mathematics(tokens) =>
            {
                Ok(Some(Node::Call(Box::new(callee), parse::passed(group)?)))
            }
            _ => Ok(None),
        }
    }

    fn names_part(&self, group: &Group) -> bool {
        let Some(TokenTree::Ident(name)) = group.stream().into_iter().next() else { return false };
        self.lookup(&name).is_none_or(|found| self.declared[found].sort == Sort::Part)
    }

    /// Checks the arguments of a Rust function or of a part, and leaves each with the one reading that is meant.
    pub(super) fn passed(&mut self, arguments: &mut [Passed]) {
        for Passed { rust, value } in arguments {
            let sure = rust.as_ref().is_none_or(|rust| self.mention(rust) == Mention::Sure);
            if let Some(expr) = value.as_mut().filter(|_| sure) {
                if !is_tuple(expr) {
                    self.reread(expr);
                }
                let plain = matches!(&expr.node, Node::Leaf(leaf) if leaf.name.as_ref().and_then(|name| self.lookup(name)).is_none());
                if !plain || rust.is_none() {
                    self.wanted(expr, Want::Anything);
                    if rust.is_none() || !chooses_a_variable(expr) {
                        continue;
                    }
                }
            }
            *value = None;
            rust.iter().for_each(|rust| self.mark_all(rust));
        }
    }
}

/// Whether the tokens end in a call such as `x.sqrt()` or `f64::exp(x)`.
pub(super) fn is_mathematics(tokens: &[TokenTree]) -> bool {
    let [before @ .., TokenTree::Punct(punct), TokenTree::Ident(method), TokenTree::Group(_)] = tokens else {
        return false;
    };
    let float = before.iter().any(|token| matches!(token, TokenTree::Ident(name) if name == "f64" || name == "f32"));
    (punct.as_char() == '.' || float) && MATHEMATICS.split_whitespace().any(|name| method == name)
}

fn is_tuple(expr: &Expr) -> bool {
    let Node::Leaf(leaf) = &expr.node else { return false };
    let is_comma = |token| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
    matches!(&leaf.rust.source[..], [TokenTree::Group(group)] if group.stream().into_iter().any(is_comma))
}

/// Whether the data choose between two variables, so that Rust can pass the one chosen as a `Var`.
fn chooses_a_variable(expr: &Expr) -> bool {
    let is_variable = |branch: &Expr| matches!(&branch.node, Node::Leaf(leaf) if leaf.role == Role::Variable);
    let is_plain = |side: &Expr| match &side.node {
        Node::Leaf(leaf) => leaf.role == Role::Operand && leaf.steps.is_empty() || side.data,
        _ => side.data,
    };
    let Node::If(test, branches) = &expr.node else { return false };
    let on_data = match &**test {
        Test::Data(_) => true,
        Test::Variables(form) => match &form.rule {
            Rule::Compare { sides, .. } => sides.iter().all(is_plain),
            Rule::Typed { sides, .. } => sides.iter().all(is_plain),
            _ => false,
        },
    };
    on_data && branches.iter().all(is_variable)
}
