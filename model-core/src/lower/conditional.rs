//! A row that binds while a literal holds becomes a big-M row for each of its sides, or stays an indicator.
//!
//! M is exactly as far as the side can be broken while the literal does not hold. A side with no such limit, or with
//! one so large that a nearly whole switch would let it leak, is left to the branch-and-bound.
//!
//! So is a row under an arc of a circuit. There are millions of those, the searches for routes read them as they are,
//! and a backend that needs big-Ms gets them when the circuit is decomposed.

use super::{Guard, Interval, Lowering, add_guard};
use crate::problem::{Indicator, Literal, Row, SAFE_BIG_M};

impl Lowering<'_> {
    /// Adds a row that binds under `guard`.
    pub(super) fn require(&mut self, guard: Guard, mut row: Row) {
        let Some(when) = guard else { return self.push(row) };
        self.tighten();
        let range = self.range(row.terms.iter().copied());
        if range.lower >= row.lower {
            row.lower = f64::NEG_INFINITY;
        }
        if range.upper <= row.upper {
            row.upper = f64::INFINITY;
        }
        let is_arc = self.is_arc.get(when.column as usize) == Some(&true);
        self.switch(when, row, if is_arc { Interval::ALL } else { range });
    }

    /// Adds a row that binds while `when` holds, given the range of its sum while it does not.
    pub(super) fn switch(&mut self, when: Literal, row: Row, otherwise: Interval) {
        let unit = row.terms.iter().map(|term| term.1.abs()).reduce(f64::max);
        let Some(unit) = unit else {
            if !crate::verify::row_holds(&row, &[]) {
                self.forbid(when);
            }
            return;
        };
        let (mut enforced, mut left) = (Interval::ALL, Interval::ALL);
        let mut side = |limits: Interval, big_m: f64| {
            let safe = self.derive && big_m.abs() <= SAFE_BIG_M * unit;
            if safe {
                let mut relaxed = Row { terms: row.terms.clone(), lower: limits.lower, upper: limits.upper };
                add_guard(&mut relaxed, Some(!when), -big_m);
                self.push(relaxed);
            }
            safe
        };
        if row.lower.is_finite() {
            let safe = side(Interval::at_least(row.lower), otherwise.lower - row.lower);
            (if safe { &mut enforced } else { &mut left }).lower = row.lower;
        }
        if row.upper.is_finite() {
            let safe = side(Interval::at_most(row.upper), otherwise.upper - row.upper);
            (if safe { &mut enforced } else { &mut left }).upper = row.upper;
        }
        for (limits, list) in [(enforced, &mut self.logic.implied_indicators), (left, &mut self.logic.indicators)] {
            if limits != Interval::ALL {
                let row = Row { terms: row.terms.clone(), lower: limits.lower, upper: limits.upper };
                list.push(Indicator { when, row });
            }
        }
        self.indicator_origins.resize(self.logic.indicators.len(), self.origin);
    }

    fn forbid(&mut self, literal: Literal) {
        self.push(super::row([(literal.column, 1.0)], Interval::point(f64::from(!literal.value))));
    }

    /// One literal for each of `count` alternatives: exactly one holds under `guard`, and none otherwise.
    pub(super) fn choose(&mut self, count: usize, guard: Guard) -> Vec<Literal> {
        if let (2, None) = (count, guard) {
            let first = self.binary();
            return vec![first, !first];
        }
        let literals: Vec<_> = (0..count).map(|_| self.binary()).collect();
        let mut one = super::row(literals.iter().map(|literal| (literal.column, 1.0)), Interval::point(0.0));
        add_guard(&mut one, guard, -1.0);
        self.push(one);
        literals
    }
}
