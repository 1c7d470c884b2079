//! Conditions and global constraints, as the language writes them.

use std::fmt::{self, Display, Formatter};

use super::list;
use crate::problem::{Global, Literal, Shifted, SosKind, Task};
use crate::written::{Clause, Connective, Namer, Short};

impl Namer<'_> {
    /// The clauses below one that were written, and do not come from a function's domain.
    fn written_children(self, clause: u32) -> Vec<u32> {
        self.model.children(clause).filter(|&child| !self.model.is_restriction(child)).collect()
    }

    pub(super) fn clause(self, f: &mut Formatter<'_>, clause: u32) -> fmt::Result {
        let (model, below) = (self.model, self.written_children(clause));
        let statements = |f: &mut Formatter<'_>, all| list(f, "{ ", all, "; ", " }", |f, each| self.clause(f, each));
        let joined = |f: &mut Formatter<'_>, by| list(f, "", &below, by, "", |f, &each| self.operand(f, each));
        match &model.clauses[clause as usize] {
            Clause::Row { form, lower, upper } => self.row(f, model.forms.get(*form).terms, *lower, *upper),
            Clause::InRange { .. } | Clause::Detached { .. } => Ok(()),
            Clause::Is(literal) => self.literal(f, *literal),
            Clause::Sos { kind, members } => {
                let open = if *kind == SosKind::One { "sos1(" } else { "sos2(" };
                list(f, open, members, ", ", ")", |f, &member| self.column(f, member as usize))
            }
            Clause::Global(global) => self.global(f, global),
            Clause::Block { .. } if below.is_empty() => f.write_str("true"),
            Clause::Block { .. } => joined(f, " && "),
            Clause::When { literal, .. } => {
                self.literal(f, *literal)?;
                f.write_str(" => ")?;
                statements(f, below)
            }
            Clause::Either { .. } => {
                list(f, "either ", below, " or ", "", |f, block| statements(f, self.written_children(block)))
            }
            Clause::Logic { connective: Connective::Any, .. } if below.is_empty() => f.write_str("false"),
            Clause::Logic { connective: Connective::Any, .. } => joined(f, " || "),
            Clause::Logic { connective: Connective::Implies, .. } => joined(f, " => "),
            Clause::Logic { connective: Connective::Iff, .. } => joined(f, " <=> "),
            Clause::Logic { connective: Connective::Not, .. } => self.negation(f, below[0]),
        }
    }

    /// A clause beside a connective, in parentheses if it has one of its own.
    fn operand(self, f: &mut Formatter<'_>, clause: u32) -> fmt::Result {
        match (&self.model.clauses[clause as usize], &self.written_children(clause)[..]) {
            (Clause::Block { .. }, &[only]) => self.operand(f, only),
            (Clause::Logic { connective: Connective::Not, .. }, _) | (_, []) => self.clause(f, clause),
            _ => list(f, "(", [clause], "", ")", |f, clause| self.clause(f, clause)),
        }
    }

    fn negation(self, f: &mut Formatter<'_>, clause: u32) -> fmt::Result {
        match self.model.clauses[clause as usize] {
            Clause::Is(literal) => self.literal(f, !literal),
            Clause::Row { form, lower, upper } if lower == upper || lower.is_finite() != upper.is_finite() => {
                self.sum(f, self.model.forms.get(form).terms.iter(), &[], 0.0, 1.0)?;
                let sign = if lower.is_finite() { ["<", "!="][usize::from(lower == upper)] } else { ">" };
                write!(f, " {sign} {}", Short(if lower.is_finite() { lower } else { upper }))
            }
            _ => list(f, "!(", [clause], "", ")", |f, clause| self.clause(f, clause)),
        }
    }

    fn literal(self, f: &mut Formatter<'_>, literal: Literal) -> fmt::Result {
        f.write_str(if literal.value { "" } else { "!" })?;
        self.column(f, literal.column as usize)
    }

    fn shifted(self, f: &mut Formatter<'_>, value: &Shifted) -> fmt::Result {
        self.sum(f, value.column.map(|column| (column as usize, 1.0)).into_iter(), &[], value.offset, 1.0)
    }

    fn task(self, f: &mut Formatter<'_>, task: &Task) -> fmt::Result {
        task.start.column.map_or(Ok(()), |start| f.write_str(&self.origin(self.model.column_origin(start as usize))))
    }

    fn global(self, f: &mut Formatter<'_>, global: &Global) -> fmt::Result {
        let task = |f: &mut Formatter<'_>, task| self.task(f, task);
        let values =
            |f: &mut Formatter<'_>, open, all, close| list(f, open, all, ", ", close, |f, v| self.shifted(f, v));
        let rows = |f: &mut Formatter<'_>, entries: &[f64], width: usize| {
            list(f, "[", entries.chunks(width.max(1)), ", ", "])", |f, row| {
                list(f, "[", row, ", ", "]", |f, &entry| Short(entry).fmt(f))
            })
        };
        match global {
            Global::NoOverlap(machine) => match &machine.setups {
                None => list(f, "no_overlap(", &machine.tasks, ", ", ")", task),
                Some(setups) => {
                    let each = machine.tasks.iter().zip(&setups.kinds);
                    list(f, "no_overlap(", each, ", ", "; setup = ", |f, (each, kind)| {
                        list(f, "(", [each], "", &format!(", {kind})"), task)
                    })?;
                    rows(f, &setups.times, setups.count)
                }
            },
            Global::Cumulative(resource) => {
                let each = resource.tasks.iter().zip(&resource.amounts);
                list(f, "cumulative(", each, ", ", ") <= ", |f, (each, &amount)| {
                    list(f, "(", [each], "", &format!(", {})", Short(amount)), task)
                })?;
                self.shifted(f, &resource.capacity)
            }
            Global::Alternative(choice) => {
                list(f, "alternative(", std::iter::once(&choice.whole).chain(&choice.options), ", ", ")", task)
            }
            Global::Circuit(circuit) => {
                let open = if circuit.depot.is_some() { "routes(" } else { "circuit(" };
                let family =
                    circuit.arcs.first().map(|arc| self.model.site(self.model.column_origin(arc.column as usize)));
                let name = family.map_or("", |site| site.name);
                write!(f, "{open}{name}: {} arcs between {} nodes)", circuit.arcs.len(), circuit.nodes)
            }
            Global::AllDifferent(distinct) => values(f, "all_different(", &distinct.values, ")"),
            Global::Table(table) => {
                values(f, "table([", &table.values, "], ")?;
                rows(f, &table.rows, table.values.len())
            }
            Global::Element(element) => {
                self.shifted(f, &element.result)?;
                f.write_str(" == element(")?;
                self.shifted(f, &element.index)?;
                values(f, ", [", &element.items, "])")
            }
        }
    }
}
