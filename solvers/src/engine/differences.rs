//! Difference constraints on integer columns, such as precedences, as a graph along whose edges bounds are pushed.
//!
//! A constraint is `y[a] + y[b] + y[c] ≤ limit` under a guard. The third term is a variable length, or zero. A cycle of
//! positive length is found from the reasons on the trail, as in Bellman–Ford, so no horizon is needed to end it.

use super::rows::whole_limit;
use super::tolerance::{LARGEST_WHOLE, is_whole};
use super::{Bound, Bounds, Domain, Explanation, Failure, GLOBAL, Reason, Term, View, list_of};

/// A side that has moved this often in one propagation is checked for a cycle, and again at each power of two.
const SUSPICIOUS_REPEATS: u32 = 4;

/// Sums of three bounds and a limit below this size are exact.
const LARGEST_TERM: f64 = LARGEST_WHOLE / 4.0;

#[derive(Clone, Copy)]
struct Difference {
    sides: [u32; 3],
    limit: f64,
    guard: Bound,
}

/// `y[to] ≥ y[from] + y[extra] − limit`, in the list of `from`.
#[derive(Clone, Copy)]
struct Edge {
    to: u32,
    extra: u32,
    id: u32,
    guard_side: u32,
    guard_value: f64,
    limit: f64,
}

#[derive(Clone, Default)]
pub(super) struct Differences {
    list: Vec<Difference>,
    edges: Vec<Vec<Edge>>,
    /// For each side, the constraints that it guards.
    guarded: Vec<Vec<u32>>,
    /// The constraints before this one have been checked against the global bounds.
    checked: usize,
    /// The bounds that close the cycle of the last [`Failure::Cycle`].
    pub cycle: Vec<Bound>,
}

impl Domain {
    /// Requires `before ≤ after` wherever `guard` holds. Above level 0, the guard must not hold yet.
    pub fn add_precedence(&mut self, before: View, after: View, guard: Bound) {
        let (zero, limit) = (self.constant(0.0).side, after.offset - before.offset);
        let sides = [before.side, after.side ^ 1].map(|side| if side == zero ^ 1 { zero } else { side });
        let shares_column = |side: &u32| *side != zero && side / 2 == guard.side / 2;
        if before.side == after.side {
            if limit < 0.0 {
                self.add_clause([guard.negated()]);
            }
        } else if let Some(constant) = sides.iter().position(|&side| side == zero) {
            self.add_clause([guard.negated(), Bound { side: sides[1 - constant] ^ 1, value: -limit }]);
        } else if sides.iter().any(shares_column) {
            // The guard is two-valued, so it fixes its own column's term.
            let fixed = |view: View| match view.column() == guard.column() {
                true => View {
                    side: zero,
                    offset: view.offset + if view.side == guard.side { guard.value } else { -guard.value },
                },
                false => view,
            };
            self.add_precedence(fixed(before), fixed(after), guard);
        } else if sides[0] == sides[1] {
            self.add_clause([guard.negated(), Bound { side: sides[0] ^ 1, value: -(limit / 2.0).floor() }]);
        } else {
            self.add_difference(Difference { sides: [sides[0], sides[1], zero], limit, guard });
        }
    }

    /// Adds `Σ terms ≤ limit` if it is a difference constraint, perhaps with a big-M, and says whether it is.
    pub(super) fn add_as_difference(
        &mut self,
        terms: impl Iterator<Item = (usize, f64)>,
        limit: f64,
        guard: Option<Bound>,
    ) -> bool {
        let (mut sides, mut count, mut switch) = ([0; 3], 0, None);
        for (column, value) in terms {
            let term = Term::new(column, value);
            let large = |side: usize| self.global[side].is_finite() && self.global[side].abs() > LARGEST_TERM;
            if !self.integer[column] || large(2 * column) || large(2 * column + 1) {
                return false;
            } else if self.is_two_valued(column) {
                if guard.is_some() || !is_whole(term.weight) || switch.replace(term).is_some() {
                    return false;
                }
            } else if term.weight == 1.0 && count < 3 {
                sides[count] = term.side;
                count += 1;
            } else {
                return false;
            }
        }
        let least_switch = switch.map_or(0.0, |term| term.weight * self.global[term.side as usize]);
        if count < 2 || limit.abs() + least_switch.abs() > LARGEST_TERM {
            return false;
        }
        let (limit, always) = (whole_limit(limit) - least_switch, self.always());
        let most: f64 = sides[..count].iter().map(|&side| -self.global[side as usize ^ 1]).sum();
        sides[count..].fill(always.side);
        if most > limit {
            self.add_difference(Difference { sides, limit, guard: guard.unwrap_or(always) });
        }
        if let Some(term) = switch.filter(|term| most > limit - term.weight) {
            let guard = Bound { side: term.side, value: self.global[term.side as usize] + 1.0 };
            self.add_difference(Difference { sides, limit: limit - term.weight, guard });
        }
        true
    }

    fn add_difference(&mut self, difference: Difference) {
        let Difference { sides, limit, guard } = difference;
        let (zero, id) = (self.constant(0.0).side, self.differences.list.len() as u32);
        for [from, to, extra] in [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]] {
            let [from, to, extra] = [sides[from], sides[to], sides[extra]];
            if from != zero && to != zero {
                let edge = Edge { to: to ^ 1, extra, id, guard_side: guard.side, guard_value: guard.value, limit };
                list_of(&mut self.differences.edges, from).push(edge);
            }
        }
        if !self.holds_globally(guard) {
            list_of(&mut self.differences.guarded, guard.side).push(id);
        }
        self.differences.list.push(difference);
    }

    pub(super) fn check_fresh_differences(&mut self) {
        for id in self.differences.checked..self.differences.list.len() {
            self.enforce_difference(id as u32);
        }
        self.differences.checked = self.differences.list.len();
    }

    fn enforce_difference(&mut self, id: u32) {
        let Difference { sides: [a, b, c], limit, guard } = self.differences.list[id as usize];
        self.work += 8;
        for [to, from, extra] in [[a, b, c], [b, a, c], [c, a, b]] {
            let value = self.value(from) + self.value(extra) - limit;
            if value > self.value(to ^ 1) {
                self.follow_edge(Bound { side: to ^ 1, value }, guard, id);
            }
        }
    }

    /// Follows the edges from `side`, which has just risen, and those that it guards.
    #[inline]
    pub(super) fn propagate_differences(&mut self, side: u32) {
        if self.differences.edges.get(side as usize).is_some_and(|edges| !edges.is_empty()) {
            let edges = std::mem::take(&mut self.differences.edges[side as usize]);
            self.work += edges.len() as u64;
            let from = self.value(side);
            for edge in &edges {
                let value = from + self.value(edge.extra) - edge.limit;
                let guard = Bound { side: edge.guard_side, value: edge.guard_value };
                if !self.refutes(guard) & (value > self.value(edge.to)) {
                    self.follow_edge(Bound { side: edge.to, value }, guard, edge.id);
                }
            }
            self.differences.edges[side as usize] = edges;
        }
        for k in 0..self.differences.guarded.get(side as usize).map_or(0, Vec::len) {
            self.enforce_difference(self.differences.guarded[side as usize][k]);
        }
    }

    #[inline]
    fn follow_edge(&mut self, bound: Bound, guard: Bound, id: u32) {
        if !self.holds(guard) {
            if self.refutes(bound) {
                self.tighten(guard.negated(), Reason::Difference(id));
            }
        } else if bound.value.abs() <= LARGEST_TERM && self.failure.is_none() {
            self.tighten(bound, Reason::Difference(id));
            let repeats = self.trail.last().map_or(0, |change| change.repeats);
            if repeats >= SUSPICIOUS_REPEATS && repeats.is_power_of_two() && self.failure.is_none() {
                self.find_cycle(bound.side);
            }
        }
    }

    /// Follows the reasons back from `start`, and fails if they come round to it by a positive length.
    #[cold]
    fn find_cycle(&mut self, start: u32) {
        let (mut side, mut length) = (start, 0.0);
        self.differences.cycle.clear();
        for _ in 0..(self.trail.len() - self.wave as usize).min(self.values.len()) {
            let position = self.positions[side as usize];
            if position == GLOBAL || position < self.wave {
                return;
            }
            let Reason::Difference(id) = self.trail[position as usize].reason else { return };
            let Difference { sides, limit, guard } = self.differences.list[id as usize];
            let Some([mut from, mut extra]) = others(sides, side ^ 1) else { return };
            let recency = |side: u32| self.positions[side as usize].wrapping_add(1);
            if recency(extra) > recency(from) {
                (from, extra) = (extra, from);
            }
            length += self.value(extra) - limit;
            let held = Bound { side: extra, value: self.value(extra) };
            self.differences.cycle.extend([guard, held]);
            self.work += 10;
            side = from;
            if side == start {
                self.failure = (length > 0.0).then_some(Failure::Cycle);
                return;
            }
        }
    }

    pub(super) fn explain_difference(&self, id: u32, bound: Bound, explanation: &mut Explanation) {
        let Difference { sides, limit, guard } = self.differences.list[id as usize];
        match others(sides, bound.side ^ 1) {
            Some(others) => {
                explanation.push(guard);
                explanation.push_sum(others, limit + bound.value);
            }
            None => explanation.push_sum(sides, limit + 1.0),
        }
    }
}

/// The two of `sides` that are not `side`, if it is among them.
#[inline]
fn others([a, b, c]: [u32; 3], side: u32) -> Option<[u32; 2]> {
    [(a, [b, c]), (b, [a, c]), (c, [a, b])].into_iter().find(|entry| entry.0 == side).map(|entry| entry.1)
}
