//! Adding a recorded [`Constraint`] to the model.

use super::Builder;
use super::functions::Linear;
use crate::expr::{Constraint, ConstraintRef, Expr, Formula, Operand, Plan, Relation};
use crate::problem::{AllDifferent, Global, Literal, Table};
use crate::written::{Clause, Connective};

impl Builder {
    /// States a constraint, and returns its handle unless it stands inside another.
    pub fn require(&mut self, constraint: &Constraint) -> ConstraintRef {
        self.note_empty_slice(constraint.empty_slice.as_deref());
        let (row, pair) = (self.next_row(), self.next_pair());
        match &constraint.formula {
            Formula::Relate(left, negated, relation) => {
                self.sum(left, 1.0);
                self.right_side();
                self.sum(negated, 1.0);
                self.relate(*relation);
                row
            }
            Formula::Chain(sides, relation) => match sides[0].as_number().zip(sides[2].as_number()) {
                Some((first, last)) => {
                    self.sum(&sides[1], 1.0);
                    self.between(first, last, *relation);
                    row
                }
                None => {
                    for side in sides.iter() {
                        self.open();
                        self.sum(side, 1.0);
                    }
                    self.chain(*relation);
                    pair
                }
            },
            formula => {
                let handle = self.next_condition();
                self.formula(formula);
                self.end_constraint(has_no_variable(formula));
                handle
            }
        }
    }

    /// Adds a formula whose failing can matter, as under `!`. Its functions restrict their arguments either way.
    pub(super) fn test(&mut self, formula: &Formula) {
        self.tests += 1;
        self.formula(formula);
        self.tests -= 1;
    }

    /// Adds a formula as one clause.
    fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Known(holds) => self.known(*holds),
            Formula::Relate(left, negated, relation) => {
                let difference = self.linear(&[(left, 1.0), (negated, 1.0)]);
                self.relation_clause(difference, *relation);
            }
            Formula::Chain(sides, relation) => self.chain_clause(sides, *relation),
            Formula::Strict(difference, relation) => {
                let difference = self.linear(&[(difference, 1.0)]);
                self.require_whole(&difference.0, 0.0, "each side of `<`, `>` or `!=`");
                self.connect(Connective::Not, |this| this.relation_clause(difference, *relation));
            }
            Formula::Is(value) => self.is_one(value),
            Formula::Not(inner) => self.connect(Connective::Not, |this| this.test(inner)),
            Formula::All(_) => self.block_of(formula),
            Formula::Any(all) => self.connect(Connective::Any, |this| all.iter().for_each(|each| this.block_of(each))),
            Formula::Implies(pair) => self.implication(&pair[0], &pair[1]),
            Formula::Iff(pair) => self.connect(Connective::Iff, |this| pair.iter().for_each(|side| this.test(side))),
            Formula::Either(style, blocks) => {
                self.either(*style);
                blocks.iter().for_each(|block| self.block_of(block));
                self.end();
            }
            Formula::AllDifferent(values) => {
                let values = values.iter().map(|v| self.shifted(v, "what `all_different` compares", false)).collect();
                self.push_global(Some(Global::AllDifferent(AllDifferent { values })));
            }
            Formula::Table(values, rows) => {
                let values = values.iter().map(|v| self.shifted(v, "what `table` looks up", false)).collect();
                self.push_global(Some(Global::Table(Table { values, rows: rows.clone() })));
            }
            Formula::Sos(..) | Formula::Plan(_) if self.tests > 0 => {
                self.fail("an ordered set, a schedule or a route cannot be negated, counted or tested");
                self.known(true);
            }
            Formula::Sos(kind, members) => {
                let members = members.iter().filter_map(|&member| self.accept(member)).collect();
                self.push_clause(Clause::Sos { kind: *kind, members });
            }
            Formula::Plan(plan) => self.plan(plan),
            Formula::Mistake(message) => {
                self.fail(message);
                self.known(true);
            }
        }
    }

    pub(super) fn known(&mut self, holds: bool) {
        self.begin_clause(if holds {
            Clause::Block { end: 0 }
        } else {
            Clause::Logic { connective: Connective::Any, end: 0 }
        });
        self.end();
    }

    fn connect(&mut self, connective: Connective, operands: impl FnOnce(&mut Self)) {
        self.begin_clause(Clause::Logic { connective, end: 0 });
        operands(self);
        self.end();
    }

    fn block_of(&mut self, formula: &Formula) {
        self.block();
        self.conjuncts(formula);
        self.end();
    }

    fn conjuncts(&mut self, formula: &Formula) {
        match formula {
            Formula::All(all) => all.iter().for_each(|each| self.conjuncts(each)),
            Formula::Known(true) => {}
            _ => self.formula(formula),
        }
    }

    fn implication(&mut self, premise: &Formula, consequence: &Formula) {
        let (negated, stated) = if let Formula::Not(inner) = premise { (true, &**inner) } else { (false, premise) };
        let switch = if let Formula::Is(value) = stated { value.as_variable() } else { None };
        if let Some(switch) = switch
            && let Some(column) = self.accept(switch)
            && (self.is_binary(column) || !self.is_zero_or_one(&(vec![(column, 1.0)], 0.0)))
        {
            self.when(switch, !negated);
            self.conjuncts(consequence);
            return self.end();
        }
        self.connect(Connective::Implies, |this| {
            this.test(premise);
            this.block_of(consequence);
        });
    }

    fn is_one(&mut self, value: &Expr) {
        let value = self.linear(&[(value, 1.0)]);
        match (&value.0[..], value.1) {
            (&[(column, sign @ 1.0)], 0.0) | (&[(column, sign @ -1.0)], 1.0) if self.is_binary(column) => {
                self.push_clause(Clause::Is(Literal { column, value: sign > 0.0 }));
            }
            _ => {
                if !self.is_zero_or_one(&value) {
                    let message = "a condition can only be 0 or 1, which the bounds do not show of the one with {}; \
                                   compare it, as in `… >= 1`";
                    self.fail_at(value.0.first().map(|term| term.0), message);
                }
                self.relation_clause((value.0, value.1 - 1.0), Relation::AtLeast);
            }
        }
    }

    /// Adds the clause that relates a sum to zero.
    fn relation_clause(&mut self, (terms, constant): Linear, relation: Relation) {
        let (lower, upper) = relation.limits(0.0 - constant);
        self.row_clause(terms, lower, upper);
    }

    fn row_clause(&mut self, terms: Vec<(u32, f64)>, lower: f64, upper: f64) {
        if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
            self.fail_limit(lower, upper);
        }
        let form = self.model.forms.push(terms, 0.0);
        self.push_clause(Clause::Row { form, lower, upper });
    }

    fn chain_clause(&mut self, sides: &[Expr; 3], relation: Relation) {
        let (low, high) = if relation == Relation::AtMost { (&sides[0], &sides[2]) } else { (&sides[2], &sides[0]) };
        let (terms, constant) = self.linear(&[(&sides[1], 1.0)]);
        if let Some((low, high)) = low.as_number().zip(high.as_number()) {
            let constant = self.require_finite(constant);
            return self.row_clause(terms, low - constant, high - constant);
        }
        let middle = (terms, constant);
        self.block();
        for (end, relation) in [(low, Relation::AtLeast), (high, Relation::AtMost)] {
            self.open();
            self.add_linear(&middle, 1.0);
            self.sum(end, -1.0);
            let difference = self.close_owned();
            self.relation_clause(difference, relation);
        }
        self.end();
    }
}

fn has_no_variable(formula: &Formula) -> bool {
    match formula {
        Formula::Known(_) => true,
        Formula::Sos(_, members) => members.is_empty(),
        Formula::Plan(plan) => match &**plan {
            Plan::NoOverlap(starts, _) | Plan::Cumulative(starts, ..) => starts.is_empty(),
            Plan::Alternative(starts) => starts.len() < 2,
            Plan::Circuit(circuit, _) => circuit.arcs.is_empty(),
        },
        _ => false,
    }
}
