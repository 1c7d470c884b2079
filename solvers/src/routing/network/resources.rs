//! Loads and times: quantities that each arc carries from one node to the next.

use super::graph::Graph;
use super::timing::{Charge, Order};
use crate::routing::pairs::Pairs;

/// The two parts of an [`allowance`].
const ABSOLUTE_ALLOWANCE: f64 = 1e-7;
pub(in crate::routing) const RELATIVE_ALLOWANCE: f64 = 1e-12;

/// Data that differ by less than this share of an allowance count as equal.
const NOISE_SHARE: f64 = 1e-2;

/// How far a quantity may pass `limit`: enough for rounding, and less than an answer's check allows.
pub(in crate::routing) fn allowance(limit: f64) -> f64 {
    ABSOLUTE_ALLOWANCE + if limit.is_finite() { RELATIVE_ALLOWANCE * limit.abs() } else { 0.0 }
}

/// Along each chosen arc, `value[to] ≥ value[from] + transit`, and each value lies in its node's window.
///
/// The depot's window is 0 alone, so the transit of an arc from it is the least value at the first stop, and that of
/// an arc to it is minus the greatest value at the last. A quantity that falls along a route is kept negated.
#[derive(Clone, Debug)]
pub(in crate::routing) struct Resource {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// `-∞` where nothing is known.
    pub transit: Pairs<f64>,
    /// Whether any arc between customers adds to it. If none does, more stops can mend a route that breaks it.
    pub grows: bool,
    /// By node: `2j` if its value is column `j`, `2j + 1` if it is that column's negation, or `NONE`.
    pub members: Vec<u32>,
    /// By node; empty if no node has any.
    pub charges: Vec<Vec<Charge>>,
    pub orders: Vec<Order>,
}

/// The demands on a route add up to at most `limit`. No demand is negative.
#[derive(Clone, Debug)]
pub(in crate::routing) struct Capacity {
    pub demand: Vec<f64>,
    pub limit: f64,
}

impl Resource {
    /// The least value at `to` when it follows `from` with `value`.
    #[inline(always)]
    pub fn advance(&self, value: f64, from: usize, to: usize) -> f64 {
        let arrival = value + self.transit.get(from, to);
        if arrival > self.lower[to] { arrival } else { self.lower[to] }
    }

    /// Whether `value` is too much at `node`.
    #[inline]
    pub fn exceeds(&self, value: f64, node: usize) -> bool {
        value > self.upper[node] + allowance(self.upper[node])
    }

    /// Whether some route might break it.
    pub fn can_bind(&self, graph: &Graph, depot: usize) -> bool {
        let moves = || graph.arcs().filter(|(_, from, to)| from != to);
        if self.lower.iter().enumerate().any(|(node, &least)| self.exceeds(least, node)) {
            return true;
        }
        if moves().all(|(_, from, to)| !self.exceeds(self.advance(self.upper[from], from, to), to)) {
            return false;
        }
        let (mut steps, mut start, mut end) = (vec![0.0f64; self.lower.len()], f64::NEG_INFINITY, f64::INFINITY);
        for (_, from, to) in moves() {
            let transit = self.transit.get(from, to);
            if to == depot {
                end = end.min(-transit);
                continue;
            }
            (start, end) = (start.max(self.lower[to]), end.min(self.upper[to]));
            if from == depot { start = start.max(transit) } else { steps[to] = steps[to].max(transit) }
        }
        start + steps.iter().sum::<f64>() > end
    }

    /// A capacity that the resource implies, and whether that is all it says. Each node's demand is the least transit
    /// into it, or out of it if `mirrored`.
    pub fn capacity(&self, graph: &Graph, depot: usize, mirrored: bool) -> Option<(Capacity, bool)> {
        let nodes = self.lower.len();
        let window = |node: usize| {
            let (lower, upper) = (self.lower[node], self.upper[node]);
            if mirrored { (-upper, -lower) } else { (lower, upper) }
        };
        let (mut demand, mut most) = (vec![f64::INFINITY; nodes], vec![f64::NEG_INFINITY; nodes]);
        let (mut start, mut end) = (vec![None; nodes], vec![None; nodes]);
        for (_, from, to) in graph.arcs().filter(|(_, from, to)| from != to) {
            let transit = self.transit.get(from, to);
            let (from, to) = if mirrored { (to, from) } else { (from, to) };
            if from == depot {
                start[to] = Some(transit.max(window(to).0));
            } else if to == depot {
                end[from] = Some(window(from).1.min(-transit));
            } else {
                (demand[to], most[to]) = (demand[to].min(transit), most[to].max(transit));
            }
        }
        let base_of = |demand: &[f64]| {
            let known = (0..nodes).filter(|&node| demand[node].is_finite());
            known.filter_map(|node| Some(start[node]? - demand[node])).reduce(f64::min)
        };
        // A node that can only come first shows its demand by its least value.
        let base = base_of(&demand).unwrap_or(0.0);
        for node in 0..nodes {
            if demand[node] == f64::INFINITY {
                demand[node] = start[node].map_or(0.0, |start| (start - base).max(0.0));
            }
        }
        let (base, top) = (base_of(&demand)?, end.iter().flatten().copied().reduce(f64::max)?);
        if !(top - base).is_finite() || top <= base || demand.iter().any(|&demand| demand < 0.0) {
            return None;
        }
        let noise = NOISE_SHARE * allowance(top.abs().max(base.abs()));
        let is_exact = (0..nodes).filter(|&node| node != depot).all(|node| {
            let (lower, upper) = (start[node].unwrap_or(window(node).0), end[node].unwrap_or(window(node).1));
            most[node] <= demand[node] + noise && lower <= base + demand[node] + noise && upper >= top - noise
        });
        Some((Capacity { demand, limit: top - base + allowance(top.abs().max(base.abs())) }, is_exact))
    }
}
