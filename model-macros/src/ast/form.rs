//! Constraints and conditions.

use super::{Argument, Expr, Leaf, Rust, Set, Statement};
use crate::diagnostic::Extent;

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
    /// *Checked:* a comparison after `if` that is Rust's if its operands turn out to be data.
    Typed {
        sides: Box<[Expr; 2]>,
        comparison: Comparison,
        /// Whether two handles are compared as Rust values.
        identity: bool,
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
