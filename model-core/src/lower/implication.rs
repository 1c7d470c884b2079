//! `b => { … }` guards its clauses by `b`. Under another guard, a new binary is the conjunction of the two,
//! unless only logic follows.

use super::{Guard, Interval, Lowering, add_guard, row};
use crate::problem::Literal;
use crate::written::Clause;

impl Lowering<'_> {
    pub(super) fn implication(&mut self, clause: u32, literal: Literal, guard: Guard) {
        let model = self.model;
        let is_row = |below: u32| matches!(model.clauses[below as usize], Clause::Row { .. });
        if guard.is_some() && !model.subtree(clause).any(is_row) {
            return self.enforce(clause, true, guard);
        }
        let literal = self.switchable(literal);
        let when = guard.map_or(literal, |outer| self.conjunction([outer, literal]));
        self.model.children(clause).for_each(|child| self.clause(child, Some(when)));
    }

    /// A new binary that is 1 exactly while both literals hold.
    pub(super) fn conjunction(&mut self, literals: [Literal; 2]) -> Literal {
        let both = self.binary();
        let mut forced = row([(both.column, 1.0)], Interval::at_least(-1.0));
        for literal in literals {
            let mut allowed = row([(both.column, 1.0)], Interval::at_most(0.0));
            add_guard(&mut allowed, Some(literal), -1.0);
            self.push(allowed);
            add_guard(&mut forced, Some(literal), -1.0);
        }
        self.push(forced);
        both
    }
}
