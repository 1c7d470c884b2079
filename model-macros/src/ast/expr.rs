//! Expressions.

use proc_macro2::{Ident, TokenStream};

use super::{Arm, Form, Generator, Rust, Set, Table};
use crate::diagnostic::Extent;

pub struct Expr {
    pub node: Node,
    pub extent: Extent,
    /// *Checked:* whether it is a number, with no variable in it.
    pub data: bool,
}

pub enum Node {
    /// With how it is written.
    Number(f64, syn::Lit),
    Leaf(Box<Leaf>),
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Expr)>),
    /// Factors, each after its operator; the first has `*`. *Checked:* a divisor that may have variables is the second
    /// of two.
    Product(Vec<(char, Expr)>),
    Aggregate(Aggregate, Vec<Argument>),
    Abs(Box<Expr>),
    Piecewise(Box<Expr>, Box<Table>),
    FixedCharge(Box<Expr>, Box<Expr>),
    Convex(Box<Convex>),
    /// A condition as 0 or 1.
    Truth(Box<Form>),
    Count(Vec<Argument<Form>>),
    Element(Box<Expr>, Box<Items>),
    /// `objective(part)`
    Objective(Box<Leaf>),
    /// A Rust function that is given handles.
    Call(Box<Rust>, Vec<Passed>),
    If(Box<Test>, Box<[Expr; 2]>),
    Match(Box<Rust>, Vec<(Arm, Expr)>),
    /// A branch that starts with `let`s.
    Let(Vec<Rust>, Box<Expr>),
    /// A branch that panics or jumps away.
    Diverges(Box<Rust>),
    /// *Checked:* a quotient that is Rust's, with whole results for integers, if it turns out to have no variable.
    Native(Box<Expr>),
    /// *Checked:* `element(position, [items])` outside a block, where the function may be the user's own.
    TypedElement(Box<Rust>, Box<Expr>, Vec<Expr>),
}

/// A call of `square`, `norm`, `quadratic` or `sqrt`.
pub struct Convex {
    pub name: Ident,
    pub curve: Curve,
    pub arguments: Vec<Argument>,
    /// That of `quadratic`.
    pub matrix: Option<Set>,
    /// The same as a call of the Rust function of that name, which it is if it has only data.
    pub rust: Option<Node>,
    /// *Checked:* whether only the types of its operands can tell which it is.
    pub typed: bool,
    /// *Checked:* whether it surely has a variable.
    pub sure: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Curve {
    Square,
    Norm,
    Quadratic,
    Sqrt,
}

impl Curve {
    pub fn named(name: &Ident) -> Option<Self> {
        [Self::Square, Self::Norm, Self::Quadratic, Self::Sqrt].into_iter().find(|curve| name == curve.word())
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::Norm => "norm",
            Self::Quadratic => "quadratic",
            Self::Sqrt => "sqrt",
        }
    }
}

/// What follows `if` in an expression.
pub enum Test {
    Data(Rust),
    Variables(Form),
}

/// What `element` chooses from.
pub enum Items {
    Listed(Vec<Argument>),
    Set(Set),
}

/// An argument of a Rust function or of a part, in each way that it can be read. The check leaves `value` only where
/// that is the one meant.
pub struct Passed {
    pub rust: Option<Rust>,
    pub value: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aggregate {
    Sum,
    Max,
    Min,
}

/// One argument of `sum`, `any` or their like, which stands for any number of values.
pub struct Argument<T = Expr> {
    pub value: T,
    pub generators: Vec<Generator>,
    /// *Checked:* the slice in `value`, whose members it also runs over.
    pub slice: Option<Leaf>,
}

impl<T> Argument<T> {
    pub fn single(value: T) -> Self {
        Self { value, generators: Vec::new(), slice: None }
    }
}

/// A name, a member such as `store[b].level[t]`, or any other Rust expression.
#[derive(Clone)]
pub struct Leaf {
    /// All of it.
    pub rust: Rust,
    /// What stands before the steps.
    pub base: TokenStream,
    /// The base, if that is one name.
    pub name: Option<Ident>,
    /// The brackets and fields that it ends with.
    pub steps: Vec<Step>,
    /// *Checked.*
    pub role: Role,
    /// *Checked.*
    pub values: Values,
}

#[derive(Clone)]
pub enum Step {
    Index {
        /// `None` is `_`.
        indices: Vec<Option<Rust>>,
        /// The brackets as Rust reads them.
        plain: TokenStream,
        /// *Checked:* whether they follow a family, so that a missing key is a mistake in the data.
        keyed: bool,
    },
    Field(Ident),
}

impl Step {
    pub fn is_slice(&self) -> bool {
        matches!(self, Self::Index { indices, .. } if indices.iter().any(Option::is_none))
    }
}

impl Leaf {
    pub fn is_slice(&self) -> bool {
        self.steps.iter().any(Step::is_slice)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Data,
    /// One of this block's variables, or the start or the presence of one of its intervals.
    Variable,
    /// One of this block's named expressions, or another field of an interval.
    Expression,
    /// A number, a handle or whatever else its type will say.
    Operand,
}

/// What a variable's declaration says of its values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Values {
    Unknown,
    Binary,
    /// Whole, and not only 0 and 1.
    Whole,
    Real,
}

impl Expr {
    /// The dividend and the divisor, if it is a checked quotient whose divisor may have variables.
    pub fn quotient(&self) -> Option<(&Self, &Self)> {
        let Node::Product(factors) = &self.node else { return None };
        match &factors[..] {
            [(_, dividend), ('/', divisor)] if !divisor.data => Some((dividend, divisor)),
            _ => None,
        }
    }

    /// The call, if it is a checked one that types will decide.
    pub fn typed_call(&self) -> Option<&Convex> {
        if let Node::Convex(call) = &self.node { Some(&**call).filter(|call| call.typed) } else { None }
    }

    /// The value, if it is made of literals alone.
    pub fn literal(&self) -> Option<f64> {
        match &self.node {
            Node::Number(value, _) => Some(*value),
            Node::Sum(terms) => {
                terms.iter().map(|(negated, term)| term.literal().map(|v| if *negated { -v } else { v })).sum()
            }
            Node::Product(factors) => factors.iter().try_fold(1.0, |product, (operator, factor)| {
                factor.literal().map(|value| match operator {
                    '*' => product * value,
                    '/' => product / value,
                    _ => product % value,
                })
            }),
            _ => None,
        }
    }
}
