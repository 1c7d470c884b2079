//! Recording conditions. What the data decide is folded away at once, so that `t > 0 && on[t - 1]` short-circuits.

use std::cmp::Ordering;
use std::mem;

use super::Recorder;
use crate::expr::{Call, Constraint, Expr, Formula, Number, Operand, Relation, Style, Var, View};
use crate::problem::SosKind;

/// What joins the conditions between [`Recorder::begin`] and [`Recorder::end`].
#[derive(Clone, Copy)]
pub enum Connective {
    /// `!`
    Not,
    /// `&&`, `all` or a block.
    All,
    /// `||` or `any`.
    Any,
    /// `=>`
    Implies,
    /// `<=>`
    Iff,
    /// `either`
    Either(Style),
}

/// A connective that has been begun, and what was being written around it.
pub(super) struct Open {
    connective: Connective,
    formulas: Vec<Formula>,
    sides: [Expr; 2],
}

/// A Rust value that can stand as a condition.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a condition",
    label = "expected a `Constraint`, a binary variable, an expression that is 0 or 1, or a `bool`"
)]
pub trait Condition {
    /// Records it.
    fn record(&self, recorder: &mut Recorder);
}

#[diagnostic::do_not_recommend]
impl<T: Operand + ?Sized> Condition for T {
    fn record(&self, recorder: &mut Recorder) {
        recorder.open();
        recorder.operand(self, 1.0);
        recorder.is_one();
    }
}

#[diagnostic::do_not_recommend]
impl Condition for Constraint {
    fn record(&self, recorder: &mut Recorder) {
        recorder.formulas.push(self.formula.clone());
        recorder.empty_slice = recorder.empty_slice.take().or_else(|| self.empty_slice.clone());
    }
}

#[diagnostic::do_not_recommend]
impl Condition for &Constraint {
    fn record(&self, recorder: &mut Recorder) {
        Constraint::record(self, recorder);
    }
}

/// The conjunction of the operands if `all`, else their disjunction.
pub(super) fn joined(mut operands: Vec<Formula>, all: bool) -> Formula {
    operands.retain(|operand| !operand.is_known(all));
    match operands.len() {
        _ if operands.iter().any(|operand| operand.is_known(!all)) => Formula::Known(!all),
        0 => Formula::Known(all),
        1 => operands.remove(0),
        _ if all => Formula::All(operands),
        _ => Formula::Any(operands),
    }
}

/// Whether two numbers so ordered stand in the relation, or with `negated` do not. NaN stands in none, as in Rust.
fn decide(order: Option<Ordering>, relation: Relation, negated: bool) -> Formula {
    Formula::Known(order.map_or(negated && relation == Relation::Equal, |order| {
        negated
            != match relation {
                Relation::AtMost => order.is_le(),
                Relation::AtLeast => order.is_ge(),
                Relation::Equal => order.is_eq(),
            }
    }))
}

impl Recorder {
    /// Begins a connective, whose operands follow.
    pub fn begin(&mut self, connective: Connective) {
        let sides = [mem::take(&mut self.left), mem::take(&mut self.current)];
        self.open.push(Open { connective, formulas: mem::take(&mut self.formulas), sides });
    }

    /// Whether further operands can still matter to the innermost connective.
    pub fn undecided(&self) -> bool {
        let deciding = matches!(self.open.last(), Some(Open { connective: Connective::Any, .. }));
        !self.formulas.last().is_some_and(|last| last.is_known(deciding))
    }

    /// Ends the connective that was begun last.
    pub fn end(&mut self) {
        let Open { connective, formulas, sides } = self.open.pop().expect("a connective is open");
        let mut operands = mem::replace(&mut self.formulas, formulas);
        [self.left, self.current] = sides;
        // An operand is absent only where it cannot matter, or after a mistake.
        let mut pair = || {
            let rest = joined(operands.split_off(operands.len().min(1)), true);
            (operands.pop().unwrap_or(Formula::Known(true)), rest)
        };
        let formula = match connective {
            Connective::Not => !joined(operands, true),
            Connective::All => joined(operands, true),
            Connective::Any => joined(operands, false),
            Connective::Either(style) => Formula::Either(style, operands),
            Connective::Implies => match pair() {
                (Formula::Known(false), _) | (_, Formula::Known(true)) => Formula::Known(true),
                (Formula::Known(true), consequence) => consequence,
                (premise, consequence) => Formula::Implies(Box::new([premise, consequence])),
            },
            Connective::Iff => match pair() {
                (Formula::Known(true), other) | (other, Formula::Known(true)) => other,
                (Formula::Known(false), other) | (other, Formula::Known(false)) => !other,
                (left, right) => Formula::Iff(Box::new([left, right])),
            },
        };
        self.formulas.push(formula);
    }

    /// Ends the connective that was begun last, and adds `scale` to the expression around it where it holds.
    pub fn end_as_term(&mut self, scale: f64) {
        self.end();
        match self.formulas.pop().expect("a formula was just ended") {
            Formula::Known(holds) => self.constant(if holds { scale } else { 0.0 }),
            formula => self.current.calls.push((Call::Truth(Box::new(formula)), scale)),
        }
    }

    /// States a Rust value.
    pub fn holds<T: Condition + ?Sized>(&mut self, condition: &T) {
        condition.record(self);
    }

    /// States what the data decide.
    pub fn decided(&mut self, holds: bool) {
        self.formulas.push(Formula::Known(holds));
    }

    /// States that the last argument, which is 0 or 1, is 1.
    pub fn is_one(&mut self) {
        let value = self.close();
        match value.as_number() {
            Some(number) if number == 0.0 || number == 1.0 => self.decided(number == 1.0),
            Some(number) => self.fail(format!("a condition is 0 or 1, but this one is {number}")),
            None => self.formulas.push(Formula::Is(value)),
        }
    }

    /// States that each of the last arguments stands in a relation to the next, or with `true` does not.
    pub fn compare(&mut self, relations: &[(Relation, bool)]) {
        let sides = self.close_to(self.depth() - relations.len() - 1);
        let links = sides.windows(2).zip(relations).map(|(pair, &(relation, negated))| {
            match (pair[0].as_number(), pair[1].as_number()) {
                (Some(left), Some(right)) => decide(left.partial_cmp(&right), relation, negated),
                // The first link of a chain is turned round, to print as a limit on the middle.
                (Some(left), None) if sides.len() > 2 && !negated => {
                    Formula::Relate(pair[1].clone(), Expr::from(-left), relation.mirrored())
                }
                _ if negated => Formula::Strict(&pair[0] - &pair[1], relation),
                _ => Formula::Relate(pair[0].clone(), -&pair[1], relation),
            }
        });
        self.formulas.push(joined(links.collect(), true));
    }

    /// Like [`compare`](Self::compare) for two Rust values. Integers compare exactly, however large.
    pub(in crate::support) fn compare_values(
        &mut self,
        sides: [(View<'_>, Option<i128>); 2],
        relation: (Relation, bool),
    ) {
        if let [(_, Some(left)), (_, Some(right))] = sides {
            return self.formulas.push(decide(Some(left.cmp(&right)), relation.0, relation.1));
        }
        for (side, _) in sides {
            self.open();
            side.add_to(&mut self.current, 1.0);
        }
        self.compare(&[relation]);
    }

    /// Adds the next member of a special ordered set.
    pub fn sos_member(&mut self, member: Var) {
        self.members.push(member);
    }

    /// States that the members added are a special ordered set.
    pub fn end_sos(&mut self, kind: SosKind) {
        self.formulas.push(Formula::Sos(kind, mem::take(&mut self.members)));
    }

    /// States that the arguments opened since [`depth`](Self::depth) was `depth` differ.
    pub fn all_different(&mut self, depth: usize) {
        let values = self.close_to(depth);
        let numbers: Option<Vec<f64>> = values.iter().map(|value| Some(value.as_number()? + 0.0)).collect();
        self.formulas.push(match numbers {
            Some(mut numbers) => {
                numbers.sort_by(f64::total_cmp);
                Formula::Known(numbers.windows(2).all(|pair| pair[0] != pair[1]))
            }
            None => Formula::AllDifferent(values),
        });
    }

    /// States that the arguments opened since [`depth`](Self::depth) was `depth` equal one of the rows.
    pub fn table(&mut self, depth: usize, rows: impl IntoIterator<Item: TableRow>) {
        let (values, mut entries, mut count) = (self.close_to(depth), Vec::new(), 0);
        for row in rows {
            row.append_to(&mut entries);
            let length = entries.len() - count * values.len();
            if length != values.len() {
                let (row, expected) = (count, values.len());
                return self.fail(format!("row {row} of `table` has {length} entries, for {expected} expressions"));
            }
            count += 1;
        }
        if let Some(entry) = entries.iter().find(|entry| entry.fract() != 0.0) {
            return self.fail(format!("the rows of `table` hold whole numbers, but one has {entry}"));
        }
        let numbers: Option<Vec<f64>> = values.iter().map(Operand::as_number).collect();
        self.formulas.push(match numbers {
            _ if count == 0 || values.is_empty() => Formula::Known(count > 0),
            Some(numbers) => Formula::Known(entries.chunks_exact(numbers.len()).any(|row| row == numbers)),
            None => Formula::Table(values, entries),
        });
    }
}

/// One row of a `table`, or of the matrix of `quadratic`.
#[diagnostic::on_unimplemented(
    message = "the rows of a table or a matrix must be lists of numbers, but these are `{Self}`",
    label = "expected arrays, slices, vectors or tuples of numbers"
)]
pub trait TableRow {
    /// Appends its entries.
    fn append_to(&self, entries: &mut Vec<f64>);
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Number, $($generics)*> TableRow for $list {
            fn append_to(&self, entries: &mut Vec<f64>) {
                entries.extend(self.iter().map(|entry| entry.real() + 0.0));
            }
        }
    )*};
}

lists!([] [T], [] Vec<T>, [const N: usize] [T; N]);

macro_rules! tuples {
    ($(($($n:tt $entry:ident),*))*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($entry: Number),*> TableRow for ($($entry,)*) {
            fn append_to(&self, entries: &mut Vec<f64>) {
                entries.extend([$(self.$n.real() + 0.0),*]);
            }
        }
    )*};
}

tuples!((0 A) (0 A, 1 B) (0 A, 1 B, 2 C) (0 A, 1 B, 2 C, 3 D) (0 A, 1 B, 2 C, 3 D, 4 E) (0 A, 1 B, 2 C, 3 D, 4 E, 5 F));

#[diagnostic::do_not_recommend]
impl<T: TableRow + ?Sized> TableRow for &T {
    fn append_to(&self, entries: &mut Vec<f64>) {
        T::append_to(self, entries);
    }
}
