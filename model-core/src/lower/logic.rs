//! Conditions become clauses and conditional rows, by polarity (Plaisted and Greenbaum).
//!
//! Negations are pushed down to the literals and rows, and each part is then enforced only in the direction needed.
//! Logic on binaries alone gives rows `Σ literals ≥ 1`, with no big-M.

use super::polarity::Polarity;
use super::{Guard, Interval, Lowering, add_guard, row};
use crate::problem::{Disjunction, Global, Literal, Row, Shifted};
use crate::written::{Clause, Connective, whole_limits};

/// A condition in negation normal form.
enum Normal {
    Literal(Literal),
    Row(Row),
    All(Vec<Self>),
    Any(Vec<Self>),
    /// A clause that holds, and has a reformulation of its own.
    Clause(u32),
}

impl Normal {
    /// The conjunction of the operands if `all`, else their disjunction, flattened.
    fn join(all: bool, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for operand in operands {
            match (operand, all) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (Self::All(inner) | Self::Any(inner), _) if inner.is_empty() => return Self::known(!all),
                (operand, _) => flat.push(operand),
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ if all => Self::All(flat),
            _ => Self::Any(flat),
        }
    }

    fn known(holds: bool) -> Self {
        if holds { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }
}

impl Lowering<'_> {
    /// Makes a clause hold, or fail, under `guard`.
    pub(super) fn enforce(&mut self, clause: u32, holds: bool, guard: Guard) {
        let condition = self.normal(clause, holds);
        self.unless(condition, &mut guard.map(|when| !when).into_iter().collect());
    }

    /// Holds the binary `y` to the truth of a clause.
    pub(super) fn truth(&mut self, y: u32, clause: u32, polarity: Polarity) {
        let holds = Literal { column: y, value: true };
        self.integer[y as usize] = true;
        if polarity.at_most {
            self.enforce(clause, true, Some(holds));
        }
        if polarity.at_least {
            self.enforce(clause, false, Some(!holds));
        }
    }

    fn normal(&mut self, clause: u32, holds: bool) -> Normal {
        let model = self.model;
        let below: Vec<_> = model.children(clause).collect();
        let all_below = |this: &mut Self, all: bool| Normal::join(all, below.iter().map(|&c| this.normal(c, holds)));
        match &model.clauses[clause as usize] {
            Clause::Is(literal) => Normal::Literal(self.switchable(if holds { *literal } else { !*literal })),
            Clause::Row { form, lower, upper } => self.comparison(model.forms.get(*form).within(*lower, *upper), holds),
            Clause::Block { .. } | Clause::Detached { .. } => all_below(self, holds),
            Clause::When { literal, .. } => {
                let off = Normal::Literal(self.switchable(if holds { !*literal } else { *literal }));
                Normal::join(!holds, [off, all_below(self, holds)])
            }
            Clause::Either { .. } if !holds => all_below(self, true),
            Clause::Logic { connective: Connective::Any, .. } => all_below(self, !holds),
            Clause::Logic { connective: Connective::Not, .. } => self.normal(below[0], !holds),
            Clause::Logic { connective: Connective::Implies, .. } => {
                Normal::join(!holds, [self.normal(below[0], !holds), self.normal(below[1], holds)])
            }
            Clause::Logic { connective: Connective::Iff, .. } => self.equivalence(below[0], below[1], holds),
            Clause::Global(global) => self.spelt_out(global, holds).unwrap_or(Normal::Clause(clause)),
            Clause::Either { .. } | Clause::InRange { .. } | Clause::Sos { .. } => Normal::Clause(clause),
        }
    }

    /// A row, or its negation: strict on whole values, and with the limits allowed on reals.
    fn comparison(&mut self, mut compared: Row, holds: bool) -> Normal {
        let within = |row: &Row, value: f64| crate::verify::row_holds(&Row { terms: vec![(0, 1.0)], ..*row }, &[value]);
        if compared.terms.is_empty() {
            return Normal::known(within(&compared, 0.0) == holds);
        }
        let whole = self.model.is_whole_sum(compared.terms.iter().copied());
        if whole {
            (compared.lower, compared.upper) = whole_limits(compared.lower, compared.upper);
        }
        if let [(column, value)] = compared.terms[..]
            && whole
            && self.model.variable(column as usize).is_some_and(|run| run.domain == crate::written::Domain::Binary)
        {
            return match [0.0, value].map(|sum| (compared.lower..=compared.upper).contains(&sum) == holds) {
                [at_zero, at_one] if at_zero == at_one => Normal::known(at_one),
                [_, value] => Normal::Literal(Literal { column, value }),
            };
        }
        if holds {
            return if compared.lower > compared.upper { Normal::known(false) } else { Normal::Row(compared) };
        }
        let step = f64::from(whole);
        let below = compared.lower.is_finite().then(|| Interval::at_most(compared.lower - step));
        let above = compared.upper.is_finite().then(|| Interval::at_least(compared.upper + step));
        let outside = below.into_iter().chain(above).map(|limits| row(compared.terms.iter().copied(), limits));
        Normal::join(false, outside.map(Normal::Row))
    }

    /// That two clauses have the same truth value, or with `same` false, different ones.
    fn equivalence(&mut self, first: u32, second: u32, same: bool) -> Normal {
        let model = self.model;
        let (first, second) = if model.literal(second).is_some() { (second, first) } else { (first, second) };
        let first = self.equivalent(first);
        // Spelling out both truth values of a nested equivalence would double the size at each level.
        let is_iff = |c: u32| matches!(model.clauses[c as usize], Clause::Logic { connective: Connective::Iff, .. });
        let named = model.subtree(second).any(is_iff).then(|| self.equivalent(second));
        let cases = [(!first, same), (first, !same)].map(|(otherwise, holds)| {
            let second = match named {
                Some(literal) => Normal::Literal(if holds { literal } else { !literal }),
                None => self.normal(second, holds),
            };
            Normal::join(false, [Normal::Literal(otherwise), second])
        });
        Normal::join(true, cases)
    }

    /// A literal that has the truth value of a clause.
    fn equivalent(&mut self, clause: u32) -> Literal {
        if let Some(literal) = self.model.literal(clause).or_else(|| self.equivalents.get(&clause).copied()) {
            return self.switchable(literal);
        }
        let literal = self.binary();
        self.equivalents.insert(clause, literal);
        self.enforce(clause, true, Some(literal));
        self.enforce(clause, false, Some(!literal));
        literal
    }

    /// `all_different` or `table`, or its negation, as logic on equations.
    fn spelt_out(&mut self, global: &Global, holds: bool) -> Option<Normal> {
        let mut equal = |a: Shifted, b: Shifted, holds: bool| {
            let terms = a.column.map(|j| (j, 1.0)).into_iter().chain(b.column.map(|j| (j, -1.0)));
            self.comparison(row(terms, Interval::point(b.offset - a.offset)), holds)
        };
        match global {
            Global::AllDifferent(distinct) => {
                let values = &distinct.values;
                let pairs = (0..values.len()).flat_map(|j| (0..j).map(move |i| (values[i], values[j])));
                Some(Normal::join(holds, pairs.map(|(a, b)| equal(a, b, !holds))))
            }
            Global::Table(table) => {
                let rows = table.rows.chunks_exact(table.values.len()).map(|entries| {
                    let cells = table.values.iter().zip(entries);
                    Normal::join(holds, cells.map(|(&value, &entry)| equal(value, Shifted::constant(entry), holds)))
                });
                Some(Normal::join(!holds, rows))
            }
            _ => None,
        }
    }

    /// Enforces a condition unless one of the `escapes` holds. It leaves them as they were.
    fn unless(&mut self, condition: Normal, escapes: &mut Vec<Literal>) {
        let outer = escapes.len();
        match condition {
            Normal::Literal(literal) => self.unless(Normal::Any(vec![Normal::Literal(literal)]), escapes),
            Normal::Row(row) => {
                let guard = self.guard_unless(escapes);
                self.require(guard, row);
            }
            Normal::Clause(clause) => {
                let guard = self.guard_unless(escapes);
                self.clause(clause, guard);
            }
            Normal::All(all) => {
                let (literals, others): (Vec<_>, Vec<_>) =
                    all.into_iter().partition(|c| matches!(c, Normal::Literal(_)));
                literals.into_iter().for_each(|literal| self.unless(literal, escapes));
                // Rows share one guard; clauses are tighter with the escapes themselves.
                let rows = others.iter().filter(|each| matches!(each, Normal::Row(_) | Normal::Clause(_))).count();
                let shared = if rows > 1 { self.guard_unless(escapes) } else { None };
                let mut shared: Option<Vec<_>> = shared.map(|guard| vec![!guard]);
                others.into_iter().for_each(|each| self.unless(each, shared.as_mut().unwrap_or(escapes)));
            }
            Normal::Any(all) => {
                let mut others = Vec::new();
                for each in all {
                    if let Normal::Literal(literal) = each { escapes.push(literal) } else { others.push(each) }
                }
                match others.len() {
                    0 => self.at_least_one(escapes),
                    1 => self.unless(others.remove(0), escapes),
                    _ => self.one_of(others, escapes),
                }
            }
        }
        escapes.truncate(outer);
    }

    /// Chooses one of several conditions to enforce, unless one of the `escapes` holds.
    fn one_of(&mut self, conditions: Vec<Normal>, escapes: &[Literal]) {
        let chosen = match escapes {
            [] => self.choose(conditions.len(), None),
            _ => conditions.iter().map(|_| self.binary()).collect(),
        };
        let blocks = [&chosen[..], escapes].concat();
        if !escapes.is_empty() {
            self.at_least_one(&blocks);
        }
        conditions.into_iter().zip(chosen).for_each(|(condition, when)| self.unless(condition, &mut vec![!when]));
        if escapes.is_empty() {
            self.logic.disjunctions.push(Disjunction { blocks });
        }
    }

    /// A guard that holds at least wherever none of the `escapes` does.
    fn guard_unless(&mut self, escapes: &[Literal]) -> Guard {
        match *escapes {
            [] => None,
            [only] => Some(!only),
            _ => {
                let guard = self.binary();
                self.at_least_one(&[escapes, &[guard]].concat());
                Some(guard)
            }
        }
    }

    fn at_least_one(&mut self, literals: &[Literal]) {
        let mut literals = literals.to_vec();
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).all(|pair| pair[0].column != pair[1].column) {
            let mut clause = row([], Interval::at_least(1.0));
            literals.into_iter().for_each(|literal| add_guard(&mut clause, Some(literal), 1.0));
            self.push(clause);
        }
    }
}
