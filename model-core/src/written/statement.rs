//! Where the parts of a model were written.

use std::ops::Range;

use super::{Relation, Site};

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) site: Site,
    /// The size of its family, or how many times it ran.
    pub(crate) members: u32,
}

/// The statements of one part that is built into the model.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub(crate) statements: Range<u32>,
    /// The `part` statement, and which of its members this is.
    pub(crate) owner: Origin,
}

/// One member of one statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Origin {
    pub(crate) statement: u32,
    pub(crate) member: u32,
}

/// The values that a variable can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Any within its bounds.
    Real,
    /// Whole numbers.
    Integer,
    /// 0 and 1.
    Binary,
    /// Zero, or any within its bounds.
    Semicontinuous,
    /// Those in a list.
    Finite,
}

/// Consecutive columns that are consecutive members of one statement.
#[derive(Clone, Debug)]
pub(crate) struct VariableRun {
    pub(crate) first: u32,
    pub(crate) count: u32,
    pub(crate) origin: Origin,
    pub(crate) domain: Domain,
    /// For the columns of an interval, what follows its name, such as `.start`.
    pub(crate) field: &'static str,
}

impl VariableRun {
    pub(crate) fn columns(&self) -> Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }
}

/// The rows from `first` up to the next run, which are consecutive members of one statement.
#[derive(Clone, Debug)]
pub(crate) struct RowRun {
    pub(crate) first: u32,
    pub(crate) origin: Origin,
    pub(crate) relation: Relation,
    /// Whether each member has two rows.
    pub(crate) paired: bool,
}

/// A mistake in a model's data, kept until the model is used.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) origin: Origin,
    pub(crate) message: String,
    /// A column whose name takes the place of `{}` in the message.
    pub(crate) column: Option<u32>,
}
