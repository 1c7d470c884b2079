//! Constraints that are not plain rows, as trees stored in pre-order.

use std::sync::Arc;

use super::{Origin, Style, Written};
use crate::problem::{Global, Literal, Row, SosKind};

/// A tree of clauses that must hold.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(crate) root: u32,
    pub(crate) origin: Origin,
    /// Whether it has been removed, or left out in the search for a conflict.
    pub(crate) dropped: bool,
}

/// That a definition's first argument lies in the function's domain, while all the guards hold.
#[derive(Clone, Debug)]
pub(crate) struct Restriction {
    pub(crate) definition: u32,
    pub(crate) guards: Vec<Literal>,
}

/// How the children of a [`Clause::Logic`] combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    /// The only one fails.
    Not,
    /// At least one holds.
    Any,
    /// The first fails or the second holds.
    Implies,
    /// Both hold or both fail.
    Iff,
}

/// A node of a tree. The clauses below one with an `end` are those after it and before `end`.
#[derive(Clone, Debug)]
pub(crate) enum Clause {
    /// A form within limits.
    Row {
        form: u32,
        lower: f64,
        upper: f64,
    },
    Is(Literal),
    Global(Arc<Global>),
    /// The first argument of a `piecewise` or an `element` lies in its domain.
    InRange {
        definition: u32,
    },
    Sos {
        kind: SosKind,
        members: Vec<u32>,
    },
    /// Every child holds.
    Block {
        end: u32,
    },
    /// Every child holds while the literal does.
    When {
        literal: Literal,
        end: u32,
    },
    /// At least one child, each a block, holds.
    Either {
        style: Style,
        end: u32,
    },
    Logic {
        connective: Connective,
        end: u32,
    },
    /// No part of the tree that it lies in, but the condition whose truth a definition is.
    Detached {
        end: u32,
    },
}

impl Clause {
    /// Where the clauses below it end, if there can be any.
    pub(crate) fn end_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::Block { end }
            | Self::When { end, .. }
            | Self::Either { end, .. }
            | Self::Logic { end, .. }
            | Self::Detached { end } => Some(end),
            _ => None,
        }
    }
}

impl Written {
    /// The position after a clause and all below it.
    fn end_of(&self, clause: u32) -> u32 {
        match self.clauses[clause as usize] {
            Clause::Block { end }
            | Clause::When { end, .. }
            | Clause::Either { end, .. }
            | Clause::Logic { end, .. }
            | Clause::Detached { end } => end,
            _ => clause + 1,
        }
    }

    /// The clauses directly below one.
    pub(crate) fn children(&self, clause: u32) -> impl Iterator<Item = u32> + Clone {
        let within = move |child| Some(child).filter(|&child| child < self.end_of(clause));
        let all = std::iter::successors(within(clause + 1), move |&child| within(self.end_of(child)));
        all.filter(|&child| !matches!(self.clauses[child as usize], Clause::Detached { .. }))
    }

    /// The literal that a clause states, if that is all it does.
    pub(crate) fn literal(&self, clause: u32) -> Option<Literal> {
        let mut below = self.children(clause);
        match (self.clauses.get(clause as usize)?, below.next(), below.next()) {
            (Clause::Is(literal), ..) => Some(*literal),
            (Clause::Block { .. }, Some(only), None) => self.literal(only),
            (Clause::Logic { connective: Connective::Not, .. }, Some(only), None) => self.literal(only).map(|l| !l),
            _ => None,
        }
    }

    /// Whether a clause only states a [`Restriction`].
    pub(crate) fn is_restriction(&self, clause: u32) -> bool {
        let mut below = self.subtree(clause).map(|each| &self.clauses[each as usize]);
        matches!(below.find(|each| !matches!(each, Clause::When { .. })), Some(Clause::InRange { .. }))
    }

    /// The conditions that have not been left out.
    pub(crate) fn conditions_in_force(&self) -> impl Iterator<Item = &Condition> {
        self.conditions.iter().filter(|condition| !condition.dropped)
    }

    /// A clause and all below it.
    pub(crate) fn subtree(&self, clause: u32) -> std::ops::Range<u32> {
        clause..self.end_of(clause)
    }

    /// The row that a clause states, if it states one.
    pub(crate) fn clause_row(&self, clause: u32) -> Option<Row> {
        match self.clauses[clause as usize] {
            Clause::Row { form, lower, upper } => Some(self.forms.get(form).within(lower, upper)),
            Clause::InRange { definition } => self.domain_row(definition),
            _ => None,
        }
    }
}
