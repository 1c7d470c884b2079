//! Conditions that rows and bounds cannot state.

use super::{Cone, Global};

/// A row outside the matrix: `lower ≤ Σ value · x[index] ≤ upper`.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// `(column, coefficient)`, each column at most once.
    pub terms: Vec<(u32, f64)>,
    /// The lower limit, or `-∞`.
    pub lower: f64,
    /// The upper limit, or `∞`.
    pub upper: f64,
}

impl Row {
    /// The row's value at `x`.
    pub fn activity(&self, x: &[f64]) -> f64 {
        self.terms.iter().fold(0.0, |sum, &(column, value)| sum + value * x[column as usize])
    }
}

/// The statement that a binary column has a given value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Literal {
    /// The binary column.
    pub column: u32,
    /// Whether the column is 1.
    pub value: bool,
}

impl Literal {
    /// Whether the statement holds at `x`.
    pub fn holds(self, x: &[f64]) -> bool {
        (x[self.column as usize] > 0.5) == self.value
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { column: self.column, value: !self.value }
    }
}

/// A row that binds only while a literal holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Indicator {
    /// The switch.
    pub when: Literal,
    /// What must hold while the switch does.
    pub row: Row,
}

/// Which members of a special ordered set may be nonzero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SosKind {
    /// At most one.
    One,
    /// At most two, and those next to each other.
    Two,
}

/// A special ordered set.
#[derive(Clone, Debug, PartialEq)]
pub struct Sos {
    /// Which members may be nonzero.
    pub kind: SosKind,
    /// The columns, in the set's order.
    pub members: Vec<u32>,
}

/// A column that is zero or within `lower..=upper`. Its bounds in the problem span both cases.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Semicontinuous {
    /// The column.
    pub column: u32,
    /// The least value when not zero.
    pub lower: f64,
    /// The greatest value when not zero.
    pub upper: f64,
}

/// A choice among blocks: at least one literal holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Disjunction {
    /// The literal that selects each block.
    pub blocks: Vec<Literal>,
}

/// The logical part of a problem.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Logic {
    /// Conditional rows that only the backend can enforce.
    pub indicators: Vec<Indicator>,
    /// Special ordered sets.
    pub sos: Vec<Sos>,
    /// Semicontinuous columns; an integer one is semi-integer.
    pub semicontinuous: Vec<Semicontinuous>,
    /// Conditional rows that the matrix already enforces. A backend may use or ignore them.
    pub implied_indicators: Vec<Indicator>,
    /// Choices that the matrix already enforces. A backend may use or ignore them.
    pub disjunctions: Vec<Disjunction>,
    /// Global constraints. There are none unless the backend has said that it takes them.
    #[doc(hidden)]
    pub globals: Vec<Global>,
    /// Second-order cones. There are none unless the backend has said that it takes them.
    pub cones: Vec<Cone>,
}

impl Logic {
    /// Whether any condition needs enforcing beyond the rows, bounds and integrality marks.
    pub fn binds(&self) -> bool {
        self.is_discrete() || !self.cones.is_empty()
    }

    /// Whether any of those is not a cone, so that it takes a search.
    #[doc(hidden)]
    pub fn is_discrete(&self) -> bool {
        !(self.indicators.is_empty()
            && self.sos.is_empty()
            && self.semicontinuous.is_empty()
            && self.globals.is_empty())
    }
}
