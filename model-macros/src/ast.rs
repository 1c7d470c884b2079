//! The syntax of a model. Fields marked *checked* are filled in by the check.

use proc_macro2::{Ident, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Extent};

/// The most parts that a key can have.
pub const MAX_PARTS: usize = 8;

/// The part of a named model before its statements.
pub struct Header {
    pub attributes: TokenStream,
    pub visibility: TokenStream,
    pub name: Ident,
    /// That of `build`, as written.
    pub signature: syn::Signature,
    pub parameters: Vec<Parameter>,
}

/// A name that a named model's parameters bind.
pub struct Parameter {
    pub name: Ident,
    pub holds: Holds,
    /// The key type, if it is a family.
    pub key: Option<TokenStream>,
}

/// What a Rust variable may hold, as far as its source shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Data,
    /// Data, handles or expressions, as its type will say.
    Anything,
    Family,
}

/// Plain Rust, passed through.
#[derive(Clone)]
pub struct Rust {
    pub tokens: TokenStream,
    /// As it was written, before `a[i, j]` was rewritten.
    pub source: Vec<TokenTree>,
    pub extent: Extent,
    /// The names that it reads from its surroundings.
    pub uses: Vec<Ident>,
    /// The names that its patterns bind.
    pub binds: Vec<Ident>,
    /// Whether it is a variable, field or element, which iterating would move out of.
    pub place: bool,
    /// The operands, if it is `a - b - …` and they can be evaluated twice.
    pub difference: Vec<TokenStream>,
}

/// Something to iterate.
pub struct Set {
    pub rust: Rust,
    /// *Checked:* whether it is a variable that the block reads only here, and only once.
    pub once: bool,
}

/// The values of a finite variable, or the points of `piecewise`.
pub enum Table {
    /// An array written out, whose numbers are model arithmetic and so can mix types. A row is a number or a pair.
    Written(Vec<Vec<Expr>>),
    Set(Set),
}

/// `pattern in set if filter`
pub struct Generator {
    pub pattern: TokenStream,
    /// The names that the pattern binds, each with the type of its key part if that is written.
    pub names: Vec<(Ident, Option<TokenStream>)>,
    pub set: Set,
    pub filters: Vec<Rust>,
}

/// `name`, `name[generators]` or `name[generators; by key]`
pub struct Head {
    pub name: Ident,
    pub generators: Vec<Generator>,
    /// What makes up a member's key, each with its type if that is written.
    pub parts: Vec<(Rust, Option<TokenStream>)>,
    /// Whether the key follows `by`, and is not the names that the patterns bind.
    pub by: bool,
}

/// `pattern if guard`, before the `=>` of a `match`.
pub struct Arm {
    pub pattern: TokenStream,
    pub binds: Vec<Ident>,
    pub guard: Option<Rust>,
}

pub struct Statement {
    pub kind: Kind,
    pub extent: Extent,
    /// The start of its source.
    pub text: String,
    pub docs: TokenStream,
    /// What did not parse in it, if it is at the top level, kept here so that errors are reported in source order.
    pub errors: Vec<Diagnostic>,
}

pub enum Kind {
    Var {
        head: Head,
        domain: Domain,
        lower: Option<Expr>,
        upper: Option<Expr>,
    },
    Part {
        head: Head,
        model: TokenStream,
        /// `::<…>`, if that follows the model's name.
        generics: TokenStream,
        arguments: Vec<Passed>,
        /// The `?` after a model whose building can fail.
        question: Option<TokenTree>,
    },
    Let(Rust),
    Expr {
        head: Head,
        value: Expr,
    },
    Objective {
        then: bool,
        maximize: bool,
        keyword: Ident,
        value: Expr,
    },
    Constraint {
        head: Option<Head>,
        form: Form,
    },
    For {
        generators: Vec<Generator>,
        body: Vec<Statement>,
    },
    /// The branches in order; an `else` has no condition.
    If(Vec<(Option<Rust>, Vec<Statement>)>),
    Match(Rust, Vec<(Arm, Vec<Statement>)>),
    /// One that did not parse, with the variable or expression that it meant to declare.
    Broken(Option<Ident>),
}

pub enum Domain {
    Real,
    Integer,
    Binary,
    Semicontinuous,
    Finite(Table),
    Interval { optional: bool, length: Length },
}

pub enum Length {
    /// A number, or a Rust value that may be a range.
    One(Expr),
    /// The least, and any greatest with whether that is included.
    Range(Expr, Option<(Expr, bool)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy)]
pub enum Style {
    Auto,
    BigM,
    Hull,
}

/// One of `<=`, `>=`, `==`, `<`, `>` and `!=`.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub operator: &'static str,
    pub relation: Relation,
    /// Whether it says that the relation does not hold.
    pub negated: bool,
    pub extent: Extent,
}

impl Comparison {
    /// Whether the right side is the larger, unless it is `==` or `!=`.
    pub fn rises(self) -> Option<bool> {
        (self.relation != Relation::Equal).then_some((self.relation == Relation::AtMost) != self.negated)
    }
}

/// A constraint or a condition.
pub struct Form {
    pub rule: Rule,
    pub extent: Extent,
}

pub enum Rule {
    /// Two sides, or three for a chain.
    Compare {
        sides: Vec<Expr>,
        comparisons: Vec<Comparison>,
    },
    /// A binary, a `bool`, an expression that is 0 or 1, or a `Constraint` that Rust gives.
    Is(Expr),
    Not(Box<Form>),
    /// `&&` or `||`, or as a `call`, `all` or `any`.
    Join {
        all: bool,
        operands: Vec<Argument<Form>>,
        call: bool,
    },
    Implies(Box<[Form; 2]>),
    Iff(Box<[Form; 2]>),
    Block(Vec<Statement>),
    Either {
        style: Style,
        blocks: Vec<Vec<Statement>>,
    },
    Sos {
        two: bool,
        members: Vec<Argument>,
    },
    AllDifferent(Vec<Argument>),
    Table {
        values: Vec<Argument>,
        rows: Set,
    },
    NoOverlap(Vec<Argument>),
    /// `no_overlap` of intervals with their kinds.
    Setups {
        tasks: Vec<Argument<(Expr, Rust)>>,
        setup: Rust,
    },
    /// Intervals with their amounts.
    Cumulative {
        usages: Vec<Argument<(Expr, Expr)>>,
        capacity: Expr,
    },
    Alternative {
        whole: Expr,
        options: Vec<Argument>,
    },
    /// With a depot, `routes`.
    Circuit {
        arcs: Box<Leaf>,
        depot: Option<Rust>,
    },
}

pub struct Expr {
    pub node: Node,
    pub extent: Extent,
    /// *Checked:* whether it is a number, with no variable in it.
    pub data: bool,
}

pub enum Node {
    /// With whether it is written as an integer.
    Number(f64, bool),
    Leaf(Box<Leaf>),
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Expr)>),
    /// Factors, each after its operator; the first has `*`.
    Product(Vec<(char, Expr)>),
    Aggregate(Aggregate, Vec<Argument>),
    Abs(Box<Expr>),
    Piecewise(Box<Expr>, Box<Table>),
    FixedCharge(Box<Expr>, Box<Expr>),
    /// A condition as 0 or 1.
    Truth(Box<Form>),
    Count(Vec<Argument<Form>>),
    Element(Box<Expr>, Box<Items>),
    /// `objective(part)`
    Objective(Box<Leaf>),
    /// A Rust function that is given handles.
    Call(Rust, Vec<Passed>),
    If(Box<Test>, Box<[Expr; 2]>),
    Match(Rust, Vec<(Arm, Expr)>),
    /// A branch that starts with `let`s.
    Let(Vec<Rust>, Box<Expr>),
    /// A branch that panics or jumps away.
    Diverges(Rust),
    /// *Checked:* a quotient that is Rust's, with whole results for integers, if it turns out to have no variable.
    Native(Box<Expr>),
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
