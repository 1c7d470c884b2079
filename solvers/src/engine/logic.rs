//! Propagation of special ordered sets and semicontinuous columns. Indicators are guarded rows.

use std::sync::Arc;

use orthant_core::problem::{Problem, Semicontinuous, SosKind};

use super::{Bound, Domain, GLOBAL, Reason};
use crate::engine::tolerance::FEASIBLE;

#[derive(Clone, Copy)]
enum Role {
    Member {
        set: usize,
        place: usize,
    },
    /// The side is at most zero, or this bound holds.
    Gap(Bound),
}

#[derive(Clone)]
pub(super) struct Sets {
    problem: Problem,
    /// By column; empty if there is no such logic.
    roles: Arc<Vec<Vec<Role>>>,
}

/// The bound that a semicontinuous column obeys when it is not zero, if that leaves a gap.
pub(crate) fn gap_above_zero(semi: &Semicontinuous) -> Option<Bound> {
    let column = semi.column as usize;
    [Bound::at_least(column, semi.lower), Bound::at_most(column, semi.upper)].into_iter().find(|gap| gap.value > 0.0)
}

impl Sets {
    pub fn new(problem: &Problem) -> Self {
        let logic = problem.logic();
        let any = !logic.sos.is_empty() || !logic.semicontinuous.is_empty();
        let mut roles = vec![Vec::new(); if any { problem.num_columns() } else { 0 }];
        for (set, sos) in logic.sos.iter().enumerate() {
            for (place, &column) in sos.members.iter().enumerate() {
                roles[column as usize].push(Role::Member { set, place });
            }
        }
        for gap in logic.semicontinuous.iter().filter_map(gap_above_zero) {
            roles[gap.column()].push(Role::Gap(gap));
        }
        Self { problem: problem.clone(), roles: roles.into() }
    }
}

impl Domain {
    pub(super) fn start_logic(&mut self) {
        for semi in &self.logic.problem.clone().logic().semicontinuous {
            let (lower, upper) = if semi.lower <= semi.upper { (semi.lower, semi.upper) } else { (0.0, 0.0) };
            self.confine(semi.column as usize, lower.min(0.0), upper.max(0.0));
        }
        (0..2 * self.logic.roles.len() as u32).for_each(|side| self.propagate_logic(side));
    }

    #[inline]
    pub(super) fn propagate_logic(&mut self, side: u32) {
        if self.logic.roles.get(side as usize / 2).is_some_and(|roles| !roles.is_empty()) {
            self.propagate_roles(side);
        }
    }

    fn propagate_roles(&mut self, side: u32) {
        let (value, position) = (self.values[side as usize], self.positions[side as usize]);
        let reason = if position == GLOBAL { Reason::Decision } else { Reason::Change(position) };
        let Sets { problem, roles } = self.logic.clone();
        for &role in &roles[side as usize / 2] {
            match role {
                Role::Member { set, place } if value > FEASIBLE => {
                    let sos = &problem.logic().sos[set];
                    let width = usize::from(sos.kind == SosKind::Two);
                    for (_, &other) in sos.members.iter().enumerate().filter(|(at, _)| at.abs_diff(place) > width) {
                        self.tighten(Bound::at_least(other as usize, 0.0), reason);
                        self.tighten(Bound::at_most(other as usize, 0.0), reason);
                    }
                    self.work += sos.members.len() as u64;
                }
                Role::Gap(gap) if gap.side == side && value > FEASIBLE => {
                    let value = if self.integer[gap.column()] { (gap.value - FEASIBLE).ceil() } else { gap.value };
                    self.tighten(Bound { side, value }, reason);
                }
                Role::Gap(gap) if gap.side != side && -value < gap.value - FEASIBLE * gap.value.max(1.0) => {
                    self.tighten(Bound { side, value: 0.0 }, reason);
                }
                _ => {}
            }
        }
    }
}
