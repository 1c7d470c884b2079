//! Flow covers, lifted by rounding (Louveaux and Wolsey).
//!
//! An inequality is read as the balance of one node, whose arcs are the columns with a binary switch. A cover is a set
//! of open arcs whose capacities overload the node. It decides which arcs are measured from their capacity and which
//! from zero; any such choice gives a valid base, so the cut is valid whatever the cover.

use super::base::{self, Origin};
use super::mir::Rounding;
use super::tolerance::{LEAST_EXCESS, ON_BOUND};
use super::variable_bounds::VariableBounds;
use super::view::LpView;

#[derive(Clone, Copy)]
struct Arc {
    variable: u32,
    /// What the arc adds to the left side when open and full; negative for an outflow.
    capacity: f64,
    /// What it adds at the point.
    flow: f64,
    /// How far it is open at the point.
    open: f64,
    /// The two ways to measure it: from its capacity, and from zero.
    origins: (Origin, Origin),
}

impl Arc {
    /// How far the arc is in the state that loads the node: open for an inflow, shut for an outflow.
    fn loading(&self) -> f64 {
        if self.capacity > 0.0 { self.open } else { 1.0 - self.open }
    }
}

#[derive(Clone, Default)]
pub(super) struct FlowCover {
    arcs: Vec<Arc>,
    /// Where the cover's choice differs from the nearest bound, by ascending variable.
    changes: Vec<(u32, Origin)>,
}

impl FlowCover {
    /// Finds a cover of `Σ terms ≤ 0`. Returns the divisor that lifts it, unless the nearest bounds already express it.
    pub(super) fn find(
        &mut self,
        terms: impl Iterator<Item = (u32, f64)>,
        lp: &LpView,
        bounds: &VariableBounds,
    ) -> Option<f64> {
        let room = self.load(terms, lp, bounds)?;
        self.arcs.sort_unstable_by(|a, b| {
            b.loading().total_cmp(&a.loading()).then(b.capacity.abs().total_cmp(&a.capacity.abs()))
        });
        let mut excess = self.arcs.iter().map(|arc| arc.capacity.min(0.0)).sum::<f64>() - room;
        let margin = LEAST_EXCESS * excess.abs().max(1.0);
        let size = 1 + self.arcs.iter().position(|arc| {
            excess += arc.capacity.abs();
            excess > margin
        })?;
        let divisor = self.arcs[..size].iter().fold(0.0, |largest, arc| arc.capacity.abs().max(largest));
        let rounding = Rounding::new(-excess, divisor)?;
        self.changes.clear();
        for (index, arc) in self.arcs.iter().enumerate().filter(|(_, arc)| arc.origins.0 != arc.origins.1) {
            let in_cover = (index < size) == (arc.capacity > 0.0);
            let spare = (arc.flow - arc.capacity * arc.open).min(0.0);
            let from_capacity = rounding.integer(arc.capacity) * arc.open + rounding.continuous() * spare;
            let gain = from_capacity - rounding.continuous() * arc.flow.min(0.0);
            let origin = if in_cover || gain > ON_BOUND { arc.origins.0 } else { arc.origins.1 };
            let sign = if arc.origins.1 == Origin::Lower { arc.capacity } else { -arc.capacity };
            if (in_cover || gain.abs() > ON_BOUND) && origin != base::nearest(arc.variable, sign, lp, bounds) {
                self.changes.push((arc.variable, origin));
            }
        }
        self.changes.sort_unstable_by_key(|change| change.0);
        (!self.changes.is_empty()).then_some(divisor)
    }

    /// The origin that the last cover gives `variable`, if it is not the nearest bound.
    pub(super) fn origin(&self, variable: u32) -> Option<Origin> {
        self.changes.binary_search_by_key(&variable, |change| change.0).ok().map(|index| self.changes[index].1)
    }

    /// Lists the arcs and returns the room left with all of them shut and the other variables at their nearest bounds.
    fn load(&mut self, terms: impl Iterator<Item = (u32, f64)>, lp: &LpView, bounds: &VariableBounds) -> Option<f64> {
        self.arcs.clear();
        let (mut room, mut switched) = (0.0, false);
        for (variable, coefficient) in terms {
            let own = lp.variable(variable);
            if own.is_binary() {
                let (flow, origins) = (coefficient * own.value, (Origin::Lower, Origin::Lower));
                self.arcs.push(Arc { variable, capacity: coefficient, flow, open: own.value, origins });
            } else if let Some((arc, rest)) = switched_arc(variable, coefficient, lp, bounds) {
                room -= coefficient * rest;
                switched = true;
                self.arcs.push(arc);
            } else {
                room -=
                    coefficient * if own.value - own.lower <= own.upper - own.value { own.lower } else { own.upper };
            }
        }
        (switched && room.is_finite()).then_some(room)
    }
}

/// The arc of a column that a binary holds at one of its bounds, with that bound.
fn switched_arc(variable: u32, coefficient: f64, lp: &LpView, bounds: &VariableBounds) -> Option<(Arc, f64)> {
    let own = lp.variable(variable);
    let ways = [
        (true, own.lower, (Origin::VariableUpper, Origin::Lower)),
        (false, own.upper, (Origin::VariableLower, Origin::Upper)),
    ];
    ways.into_iter().find_map(|(upper, rest, origins)| {
        let (bound, _) = bounds.nearest(variable, upper)?;
        let switch = lp.variable(bound.switch);
        let shut = bound.sign * (bound.constant + bound.slope.min(0.0));
        (switch.is_binary() && (shut - rest).abs() <= ON_BOUND).then(|| {
            let open = if bound.slope > 0.0 { switch.value } else { 1.0 - switch.value };
            let (capacity, flow) = (coefficient * bound.sign * bound.slope.abs(), coefficient * (own.value - rest));
            (Arc { variable, capacity, flow, open, origins }, rest)
        })
    })
}
