//! Ending the expression being written as a constraint, and nesting constraints.

use std::mem;

use super::Builder;
use crate::expr::{ConstraintRef, Shape, Var};
use crate::problem::Literal;
use crate::written::{Clause, Condition, Relation, Restriction, RowRun, Style};

impl Builder {
    /// The handle of the next plain constraint.
    pub fn next_row(&self) -> ConstraintRef {
        ConstraintRef { model: self.model.id, index: self.num_rows() as u32, shape: Shape::Row }
    }

    /// The handle of the next [`chain`](Self::chain).
    pub fn next_pair(&self) -> ConstraintRef {
        ConstraintRef { shape: Shape::Pair, ..self.next_row() }
    }

    /// The handle of the next constraint of any other kind.
    pub fn next_condition(&self) -> ConstraintRef {
        ConstraintRef { model: self.model.id, index: self.model.conditions.len() as u32, shape: Shape::Condition }
    }

    /// Marks the end of a constraint's left side. The right side's terms follow, negated.
    #[inline]
    pub fn right_side(&mut self) {
        self.left_constant = self.constant;
    }

    /// Ends a constraint that relates the expression to zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn relate(&mut self, relation: Relation) {
        let (lower, upper) = relation.limits(0.0 - self.constant);
        let ordinary = self.open_run == Some(self.origin.statement)
            && self.constant.is_finite()
            && self.left_constant == 0.0
            && self.squares.is_empty()
            && self.open_clauses.is_empty()
            && self.restrictions.is_empty()
            && self.empty_slice.is_none();
        if !ordinary {
            return self.end_row(lower, upper, relation, false);
        }
        self.constant = 0.0;
        self.push_row(lower, upper);
    }

    /// Ends `first <= expression <= last`, or the same with `>=`.
    pub fn between(&mut self, first: f64, last: f64, relation: Relation) {
        let (lower, upper) = if relation == Relation::AtMost { (first, last) } else { (last, first) };
        self.left_constant = self.require_finite(self.constant);
        self.end_row(lower - self.constant, upper - self.constant, relation, false);
    }

    /// Relates the second of the last three arguments to the first and to the third, in two rows.
    pub fn chain(&mut self, relation: Relation) {
        let (last, middle, first) = (self.close_owned(), self.close_owned(), self.close_owned());
        for (end, relation) in [(first, relation.mirrored()), (last, relation)] {
            middle.0.iter().for_each(|&(column, value)| self.push_term(column, value));
            end.0.iter().for_each(|&(column, value)| self.push_term(column, -value));
            self.left_constant = middle.1;
            let (lower, upper) = relation.limits(end.1 - middle.1);
            self.end_row(lower, upper, relation, true);
        }
        if self.open_clauses.is_empty() {
            self.model.row_runs.last_mut().expect("rows were just added").relation = relation;
        }
    }

    fn end_row(&mut self, lower: f64, upper: f64, relation: Relation, paired: bool) {
        if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
            self.fail_limit(lower, upper);
        }
        self.refuse_squares(0);
        self.constant = 0.0;
        let left_constant = mem::take(&mut self.left_constant);
        if !self.open_clauses.is_empty() {
            return self.end_conditional_row(lower, upper);
        }
        let row = self.num_rows() as u32;
        let continues = |run: &RowRun| run.origin.statement == self.origin.statement && run.paired == paired;
        if !self.model.row_runs.last().is_some_and(continues) {
            self.model.row_runs.push(RowRun { first: row, origin: self.origin, relation, paired });
        }
        self.open_run = (!paired).then_some(self.origin.statement);
        if left_constant != 0.0 {
            self.model.left_constants.push((row, left_constant));
        }
        let start = self.statement_start();
        self.push_row(lower, upper);
        self.end_constraint(self.statement_start() == start);
    }

    /// Keeps the warning for a constraint that is `empty` of variables, and states what its functions need unless a
    /// block around it will.
    pub(super) fn end_constraint(&mut self, empty: bool) {
        if let Some(slice) = self.empty_slice.take().filter(|_| empty) {
            self.model.empty_slices.push((self.origin, slice));
        }
        if self.open_clauses.is_empty() {
            self.state_restrictions(0);
        }
    }

    fn state_restrictions(&mut self, first: usize) {
        for Restriction { definition, guards } in self.restrictions.split_off(first) {
            let end = (self.model.clauses.len() + guards.len() + 1) as u32;
            let mut clauses =
                guards.into_iter().map(|literal| Clause::When { literal, end }).chain([Clause::InRange { definition }]);
            clauses.next().into_iter().for_each(|root| _ = self.push_clause(root));
            self.model.clauses.extend(clauses);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push_row(&mut self, lower: f64, upper: f64) {
        self.normalise(self.statement_start());
        if (lower, upper) != self.last_limits {
            self.write_repeated_limits();
            self.row_lower.push(lower);
            self.row_upper.push(upper);
            self.last_limits = (lower, upper);
        }
        self.rows.starts.push(self.rows.indices.len());
    }

    #[cold]
    pub(super) fn fail_limit(&mut self, lower: f64, upper: f64) {
        self.fail(if lower.is_nan() || upper.is_nan() {
            "a constant term is NaN"
        } else {
            "a constant term is infinite, so that no value can satisfy the constraint"
        });
    }

    fn end_conditional_row(&mut self, lower: f64, upper: f64) {
        self.take_terms(self.statement_start());
        let form = self.model.forms.push(self.scratch.iter().copied(), 0.0);
        self.push_clause(Clause::Row { form, lower, upper });
        self.end_constraint(self.scratch.is_empty());
    }

    /// Begins an `either`, whose [`block`](Self::block)s follow.
    pub fn either(&mut self, style: Style) {
        self.begin_clause(Clause::Either { style, end: 0 });
    }

    /// Begins one block of an `either`.
    pub fn block(&mut self) {
        self.begin_clause(Clause::Block { end: 0 });
    }

    /// Begins the constraints that hold while `switch` has `value`.
    pub fn when(&mut self, switch: Var, value: bool) {
        if !self.is_binary(switch.index) {
            self.fail_at(Some(switch.index), "`=>` needs a binary variable before it, and {} is not one");
        }
        self.begin_clause(Clause::When { literal: Literal { column: switch.index, value }, end: 0 });
    }

    /// Ends what was begun last.
    pub fn end(&mut self) {
        let &(clause, first_restriction) = self.open_clauses.last().expect("a clause is open");
        if self.tests == 0 && matches!(self.model.clauses[clause as usize], Clause::Block { .. } | Clause::When { .. })
        {
            self.state_restrictions(first_restriction);
        }
        self.open_clauses.pop();
        let len = self.model.clauses.len() as u32;
        self.model.clauses[clause as usize].end_mut().into_iter().for_each(|end| *end = len);
    }

    pub(super) fn begin_clause(&mut self, clause: Clause) {
        let position = self.push_clause(clause);
        self.open_clauses.push((position, self.restrictions.len()));
    }

    pub(super) fn push_clause(&mut self, clause: Clause) -> u32 {
        let position = self.model.clauses.len() as u32;
        if self.open_clauses.is_empty() && !matches!(clause, Clause::Detached { .. }) {
            self.model.conditions.push(Condition { root: position, origin: self.origin, dropped: false });
        }
        self.model.clauses.push(clause);
        position
    }
}
