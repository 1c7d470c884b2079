//! Constraints that keep the structure of a schedule, a route or a choice, where rows would lose it.

use super::Literal;

/// A whole value: a column plus a constant, or the constant alone.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Shifted {
    /// An integer column, if the value is not constant.
    pub column: Option<u32>,
    /// A whole number.
    pub offset: f64,
}

impl Shifted {
    /// The value of `column` itself.
    pub fn column(column: u32) -> Self {
        Self { column: Some(column), offset: 0.0 }
    }

    /// A constant.
    pub fn constant(value: f64) -> Self {
        Self { column: None, offset: value }
    }

    /// The value at `x`.
    pub fn at(self, x: &[f64]) -> f64 {
        self.column.map_or(0.0, |column| x[column as usize]) + self.offset
    }
}

/// An interval of whole time, from `start` up to but not including `end`.
///
/// The problem's rows and bounds keep `start + length = end` and `length ≥ 0`, whether or not the task is present. A
/// task of fixed length has one column for `start` and `end`, and needs no row.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Task {
    /// When it starts.
    pub start: Shifted,
    /// When it ends.
    pub end: Shifted,
    /// How long it takes.
    pub length: Shifted,
    /// For an optional task, the literal without which it takes no part in any constraint.
    pub present: Option<Literal>,
}

impl Task {
    /// Whether the task is present at `x`.
    pub fn is_present(&self, x: &[f64]) -> bool {
        self.present.is_none_or(|literal| literal.holds(x))
    }
}

/// The time that must lie between a task and each later one, not only the next.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Setups {
    /// The kind of each task, below `count`.
    pub kinds: Vec<u32>,
    /// The number of kinds.
    pub count: usize,
    /// Whole and not negative, at `count * from + to`. They need not obey the triangle inequality.
    pub times: Vec<f64>,
}

impl Setups {
    /// The time between the tasks at positions `first` and `second`, in that order.
    #[inline]
    pub fn between(&self, first: usize, second: usize) -> f64 {
        self.times[self.count * self.kinds[first] as usize + self.kinds[second] as usize]
    }
}

/// Of any two present tasks, one ends by the other's start, less the setup. That goes for tasks of no length too.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NoOverlap {
    /// The tasks.
    pub tasks: Vec<Task>,
    /// The setup times, if any.
    pub setups: Option<Setups>,
}

/// At every time, the amounts of the present tasks that run then add up to at most the capacity, which is therefore at
/// least 0. A task of no length never runs.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cumulative {
    /// The tasks.
    pub tasks: Vec<Task>,
    /// What each task needs: finite and not negative, but not always whole.
    pub amounts: Vec<f64>,
    /// The capacity. Its offset alone need not be whole.
    pub capacity: Shifted,
}

/// If `whole` is present, exactly one option is, with the same start and end. Otherwise none is.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Alternative {
    /// The task that the options carry out.
    pub whole: Task,
    /// The ways to carry it out.
    pub options: Vec<Task>,
}

/// An arc that is chosen while its binary column is 1. A chosen loop leaves its node out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct RouteArc {
    /// The node that it leaves.
    pub from: u32,
    /// The node that it enters.
    pub to: u32,
    /// The binary column.
    pub column: u32,
}

/// Every node but the depot has one chosen arc in and one out, a loop counting as both.
///
/// Without a depot, the chosen arcs that are not loops form one cycle, or there are none. With one, every such cycle
/// passes through the depot, which has as many arcs in as out; a loop at the depot is chosen exactly when no route is.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Circuit {
    /// The number of nodes, which are numbered from 0.
    pub nodes: usize,
    /// The arcs, with each pair of nodes and each column at most once.
    pub arcs: Vec<RouteArc>,
    /// The node that may be visited any number of times.
    pub depot: Option<u32>,
}

/// No two values are equal.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AllDifferent {
    /// The values.
    pub values: Vec<Shifted>,
}

/// `index` is a position in `items`, from 0, and `result` equals the item there.
///
/// Here alone, the columns of `items` and `result` may be continuous, and their offsets fractional.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Element {
    /// The position.
    pub index: Shifted,
    /// What is chosen from.
    pub items: Vec<Shifted>,
    /// The chosen item.
    pub result: Shifted,
}

/// The values equal one of the rows.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Table {
    /// The values; at least one.
    pub values: Vec<Shifted>,
    /// Whole numbers, one row after another, each row as long as `values`.
    pub rows: Vec<f64>,
}

/// A global constraint, which always binds. A backend that does not take it gets an exact decomposition.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Global {
    /// Tasks on one machine.
    NoOverlap(NoOverlap),
    /// Tasks that share a resource.
    Cumulative(Cumulative),
    /// A task with several ways to carry it out.
    Alternative(Alternative),
    /// A tour, or routes from a depot.
    Circuit(Circuit),
    /// Distinct values.
    AllDifferent(AllDifferent),
    /// An item chosen by position.
    Element(Element),
    /// Allowed combinations.
    Table(Table),
}

impl Global {
    /// The tasks that the constraint names.
    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        let (whole, tasks) = match self {
            Self::NoOverlap(machine) => (None, &machine.tasks[..]),
            Self::Cumulative(resource) => (None, &resource.tasks[..]),
            Self::Alternative(alternative) => (Some(&alternative.whole), &alternative.options[..]),
            Self::Circuit(_) | Self::AllDifferent(_) | Self::Element(_) | Self::Table(_) => (None, &[][..]),
        };
        whole.into_iter().chain(tasks)
    }
}
