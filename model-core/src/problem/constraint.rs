//! One list of the kinds of constraint beyond rows and bounds.

use super::renumber::Renumber;
use super::{
    AllDifferent, Alternative, Circuit, Cone, Cumulative, Disjunction, Element, Global, Indicator, Logic, NoOverlap,
    Semicontinuous, Shifted, Sos, Table, Task,
};

/// Something beyond rows, bounds and integrality that a backend may or may not take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Construct {
    /// An [`Indicator`] that the matrix does not enforce.
    Indicator,
    /// A special ordered set.
    Sos,
    /// A semicontinuous column.
    Semicontinuous,
    /// Any global constraint. Only the built-in backends can read them.
    #[doc(hidden)]
    Global,
    /// A second-order [`Cone`]. It cannot be restated in rows, so a backend that does not take it is refused.
    Cone,
}

/// A constraint beyond rows and bounds. Match it without a wildcard, so that a new kind cannot be forgotten.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constraint<'a> {
    /// A conditional row that only the backend can enforce.
    Indicator(&'a Indicator),
    /// A conditional row that the matrix already enforces.
    ImpliedIndicator(&'a Indicator),
    /// A choice that the matrix already enforces.
    Disjunction(&'a Disjunction),
    /// A special ordered set.
    Sos(&'a Sos),
    /// A column that is zero or within a range.
    Semicontinuous(&'a Semicontinuous),
    /// Tasks on one machine.
    NoOverlap(&'a NoOverlap),
    /// Tasks that share a resource.
    Cumulative(&'a Cumulative),
    /// A task with several ways to carry it out.
    Alternative(&'a Alternative),
    /// A tour, or routes from a depot.
    Circuit(&'a Circuit),
    /// Distinct values.
    AllDifferent(&'a AllDifferent),
    /// An item chosen by position.
    Element(&'a Element),
    /// Allowed combinations.
    Table(&'a Table),
    /// A second-order cone.
    Cone(&'a Cone),
}

impl<'a> From<&'a Global> for Constraint<'a> {
    fn from(global: &'a Global) -> Self {
        match global {
            Global::NoOverlap(c) => Self::NoOverlap(c),
            Global::Cumulative(c) => Self::Cumulative(c),
            Global::Alternative(c) => Self::Alternative(c),
            Global::Circuit(c) => Self::Circuit(c),
            Global::AllDifferent(c) => Self::AllDifferent(c),
            Global::Element(c) => Self::Element(c),
            Global::Table(c) => Self::Table(c),
        }
    }
}

impl Constraint<'_> {
    /// What a message calls this kind.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Indicator(_) => "indicator",
            Self::ImpliedIndicator(_) => "conditional row",
            Self::Disjunction(_) => "disjunction",
            Self::Sos(_) => "special ordered set",
            Self::Semicontinuous(_) => "semicontinuous bound",
            Self::NoOverlap(_) => "no_overlap",
            Self::Cumulative(_) => "cumulative",
            Self::Alternative(_) => "alternative",
            Self::Circuit(_) => "circuit",
            Self::AllDifferent(_) => "all_different",
            Self::Element(_) => "element",
            Self::Table(_) => "table",
            Self::Cone(_) => "second-order cone",
        }
    }

    /// What a backend must take to be given it. A hint needs nothing.
    pub fn construct(self) -> Option<Construct> {
        match self {
            Self::ImpliedIndicator(_) | Self::Disjunction(_) => None,
            Self::Indicator(_) => Some(Construct::Indicator),
            Self::Sos(_) => Some(Construct::Sos),
            Self::Semicontinuous(_) => Some(Construct::Semicontinuous),
            Self::NoOverlap(_)
            | Self::Cumulative(_)
            | Self::Alternative(_)
            | Self::Circuit(_)
            | Self::AllDifferent(_)
            | Self::Element(_)
            | Self::Table(_) => Some(Construct::Global),
            Self::Cone(_) => Some(Construct::Cone),
        }
    }

    /// Whether it needs enforcing. One that does not is a hint, which the matrix already enforces.
    pub fn binds(self) -> bool {
        self.construct().is_some()
    }

    /// The columns that it mentions, ascending and each once.
    pub fn columns(self) -> Vec<u32> {
        let mut columns = Vec::new();
        self.for_each_column(|column| columns.push(column));
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Calls `visit` for each mention of a column, without allocating.
    pub fn for_each_column(self, mut visit: impl FnMut(u32)) {
        let of_task = |task: &Task| {
            let present = task.present.map(|literal| literal.column);
            [task.start.column, task.end.column, task.length.column, present].into_iter().flatten()
        };
        let of_value = |value: &Shifted| value.column;
        match self {
            Self::Indicator(c) | Self::ImpliedIndicator(c) => {
                visit(c.when.column);
                c.row.terms.iter().for_each(|term| visit(term.0));
            }
            Self::Disjunction(c) => c.blocks.iter().for_each(|literal| visit(literal.column)),
            Self::Sos(c) => c.members.iter().copied().for_each(visit),
            Self::Semicontinuous(c) => visit(c.column),
            Self::NoOverlap(c) => c.tasks.iter().flat_map(of_task).for_each(visit),
            Self::Cumulative(c) => c.tasks.iter().flat_map(of_task).chain(c.capacity.column).for_each(visit),
            Self::Alternative(c) => c.options.iter().chain([&c.whole]).flat_map(of_task).for_each(visit),
            Self::Circuit(c) => c.arcs.iter().for_each(|arc| visit(arc.column)),
            Self::AllDifferent(c) => c.values.iter().filter_map(of_value).for_each(visit),
            Self::Element(c) => c.items.iter().chain([&c.index, &c.result]).filter_map(of_value).for_each(visit),
            Self::Table(c) => c.values.iter().filter_map(of_value).for_each(visit),
            Self::Cone(c) => c.entries().iter().flat_map(|entry| &entry.terms).for_each(|term| visit(term.0)),
        }
    }
}

impl Logic {
    /// Every constraint: indicators, implied indicators, disjunctions, sets, semicontinuous columns, globals, cones.
    #[doc(hidden)]
    pub fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> + Clone {
        let Self { indicators, sos, semicontinuous, implied_indicators, disjunctions, globals, cones } = self;
        (indicators.iter().map(Constraint::Indicator))
            .chain(implied_indicators.iter().map(Constraint::ImpliedIndicator))
            .chain(disjunctions.iter().map(Constraint::Disjunction))
            .chain(sos.iter().map(Constraint::Sos))
            .chain(semicontinuous.iter().map(Constraint::Semicontinuous))
            .chain(globals.iter().map(Constraint::from))
            .chain(cones.iter().map(Constraint::Cone))
    }

    /// Adds a copy of `constraint`.
    #[doc(hidden)]
    pub fn push(&mut self, constraint: Constraint<'_>) {
        self.push_renumbered(constraint, |column| column);
    }

    /// Adds a copy of `constraint` with `new(column)` for each column. Distinct columns must stay distinct.
    #[doc(hidden)]
    pub fn push_renumbered(&mut self, constraint: Constraint<'_>, new: impl Fn(u32) -> u32) {
        let new: &dyn Fn(u32) -> u32 = &new;
        match constraint {
            Constraint::Indicator(c) => self.indicators.push(c.renumbered(new)),
            Constraint::ImpliedIndicator(c) => self.implied_indicators.push(c.renumbered(new)),
            Constraint::Disjunction(c) => self.disjunctions.push(Disjunction { blocks: c.blocks.renumbered(new) }),
            Constraint::Sos(c) => self.sos.push(Sos { kind: c.kind, members: c.members.renumbered(new) }),
            Constraint::Semicontinuous(c) => self.semicontinuous.push(Semicontinuous { column: new(c.column), ..*c }),
            Constraint::NoOverlap(c) => self.globals.push(Global::NoOverlap(c.renumbered(new))),
            Constraint::Cumulative(c) => self.globals.push(Global::Cumulative(c.renumbered(new))),
            Constraint::Alternative(c) => self.globals.push(Global::Alternative(c.renumbered(new))),
            Constraint::Circuit(c) => self.globals.push(Global::Circuit(c.renumbered(new))),
            Constraint::AllDifferent(c) => self.globals.push(Global::AllDifferent(c.renumbered(new))),
            Constraint::Element(c) => self.globals.push(Global::Element(c.renumbered(new))),
            Constraint::Table(c) => self.globals.push(Global::Table(c.renumbered(new))),
            Constraint::Cone(c) => self.cones.push(Cone::of(c.is_rotated, c.entries.renumbered(new))),
        }
    }

    /// A copy with `new(column)` for each column. Distinct columns must stay distinct.
    #[doc(hidden)]
    pub fn renumbered(&self, new: impl Fn(u32) -> u32) -> Self {
        let mut logic = Self::default();
        self.constraints().for_each(|constraint| logic.push_renumbered(constraint, &new));
        logic
    }
}

#[doc(hidden)]
impl<'a> FromIterator<Constraint<'a>> for Logic {
    fn from_iter<I: IntoIterator<Item = Constraint<'a>>>(constraints: I) -> Self {
        let mut logic = Self::default();
        constraints.into_iter().for_each(|constraint| logic.push(constraint));
        logic
    }
}
