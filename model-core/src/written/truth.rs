//! Whether a clause holds at a point.

use super::{Clause, Connective, Written};
use crate::problem::Row;
use crate::tolerance::INTEGRALITY;
use crate::verify;

/// The truth values that a clause may have. A comparison of reals has both where its sides are equal.
#[derive(Clone, Copy)]
pub(crate) struct Truth {
    pub(crate) can_hold: bool,
    pub(crate) can_fail: bool,
}

impl Truth {
    fn exactly(holds: bool) -> Self {
        Self { can_hold: holds, can_fail: !holds }
    }

    fn not(self) -> Self {
        Self { can_hold: self.can_fail, can_fail: self.can_hold }
    }

    fn and(self, other: Self) -> Self {
        Self { can_hold: self.can_hold && other.can_hold, can_fail: self.can_fail || other.can_fail }
    }

    fn or(self, other: Self) -> Self {
        self.not().and(other.not()).not()
    }
}

/// The least and the greatest whole number within a row's limits, which may carry the rounding of the data.
pub(crate) fn whole_limits(lower: f64, upper: f64) -> (f64, f64) {
    ((lower - INTEGRALITY).ceil(), (upper + INTEGRALITY).floor())
}

impl Written {
    pub(crate) fn holds(&self, clause: u32, x: &[f64]) -> bool {
        self.truth(clause, x).can_hold
    }

    pub(super) fn truth(&self, clause: u32, x: &[f64]) -> Truth {
        let mut below = self.children(clause).map(|child| self.truth(child, x));
        let (yes, no) = (Truth::exactly(true), Truth::exactly(false));
        match &self.clauses[clause as usize] {
            Clause::InRange { definition } if !self.has_value(*definition, x) => no,
            Clause::Row { .. } | Clause::InRange { .. } => {
                self.clause_row(clause).map_or(no, |row| self.row_truth(row, x))
            }
            Clause::Is(literal) => Truth::exactly(literal.holds(x)),
            Clause::Sos { kind, members } => Truth::exactly(verify::set_holds(*kind, members, x)),
            Clause::Global(global) => Truth::exactly(global.holds(x)),
            Clause::When { literal, .. } if !literal.holds(x) => yes,
            Clause::Block { .. } | Clause::When { .. } | Clause::Detached { .. } => below.fold(yes, Truth::and),
            Clause::Either { .. } | Clause::Logic { connective: Connective::Any, .. } => below.fold(no, Truth::or),
            Clause::Logic { connective, .. } => {
                let (first, second) = (below.next().unwrap_or(yes), below.next().unwrap_or(yes));
                match connective {
                    Connective::Implies => first.not().or(second),
                    Connective::Iff => first.and(second).or(first.not().and(second.not())),
                    _ => first.not(),
                }
            }
        }
    }

    fn row_truth(&self, mut row: Row, x: &[f64]) -> Truth {
        let (lower, upper) = (row.lower, row.upper);
        if !row.terms.is_empty() && self.is_whole_sum(row.terms.iter().copied()) {
            let (lower, upper) = whole_limits(lower, upper);
            return Truth::exactly((lower - INTEGRALITY..=upper + INTEGRALITY).contains(&row.activity(x)));
        }
        let mut within = |lower: f64, upper: f64| {
            (row.lower, row.upper) = (lower, upper);
            verify::row_holds(&row, x)
        };
        let can_hold = within(lower, upper);
        let can_fail = !can_hold
            || lower.is_finite() && within(f64::NEG_INFINITY, lower)
            || upper.is_finite() && within(upper, f64::INFINITY);
        Truth { can_hold, can_fail }
    }
}
