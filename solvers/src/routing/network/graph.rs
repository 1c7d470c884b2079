//! The arcs of a circuit that the columns' bounds leave.

use orthant_core::problem::{Circuit, Problem, RouteArc};

use super::implications::{Bounds, Difference, Implications};
use crate::routing::NONE;

/// A circuit beside the problem that it belongs to.
pub(in crate::routing) struct Graph<'a> {
    pub problem: &'a Problem,
    pub circuit: &'a Circuit,
    pub bounds: Bounds,
    /// By column, its arc or [`NONE`].
    pub arc_of: Vec<u32>,
    /// By arc, whether it may be chosen.
    pub usable: Vec<bool>,
}

impl<'a> Graph<'a> {
    /// An arc that must be chosen leaves its rivals unusable, which says the same.
    pub fn new(problem: &'a Problem, circuit: &'a Circuit) -> Self {
        let bounds = Bounds::of(problem);
        let mut arc_of = vec![NONE; problem.num_columns()];
        let (mut leaves, mut enters) = (vec![NONE; circuit.nodes], vec![NONE; circuit.nodes]);
        for (k, arc) in circuit.arcs.iter().enumerate() {
            arc_of[arc.column as usize] = k as u32;
            if bounds.lower[arc.column as usize] > 0.5 {
                for (node, taken) in [(arc.from, &mut leaves), (arc.to, &mut enters)] {
                    if circuit.depot != Some(node) || arc.from == arc.to {
                        taken[node as usize] = k as u32;
                    }
                }
            }
        }
        let is_usable = |(k, arc): (usize, &RouteArc)| {
            let rivals = [leaves[arc.from as usize], enters[arc.to as usize]];
            bounds.upper[arc.column as usize] > 0.5 && rivals.iter().all(|&rival| rival == NONE || rival == k as u32)
        };
        let usable = circuit.arcs.iter().enumerate().map(is_usable).collect();
        let mut graph = Self { problem, circuit, bounds, arc_of, usable };
        graph.apply_forced_depot_arcs();
        graph
    }

    /// Turns what such arcs imply into bounds. Degree rows do not show which node a lone arc belongs to.
    fn apply_forced_depot_arcs(&mut self) {
        let depot = self.circuit.depot;
        let is_forced = |arc: &RouteArc| {
            (depot == Some(arc.from) || depot == Some(arc.to)) && self.bounds.lower[arc.column as usize] > 0.5
        };
        if !self.circuit.arcs.iter().any(is_forced) {
            return;
        }
        let mut found = Vec::new();
        self.for_each_difference(|_, _, difference| {
            found.extend(is_forced(&self.circuit.arcs[self.arc_of[difference.switch] as usize]).then_some(difference));
        });
        let Bounds { lower, upper } = &mut self.bounds;
        for Difference { high, low, gap, .. } in found {
            if let Some(high) = high {
                lower[high] = lower[high].max(gap + low.map_or(0.0, |low| lower[low]));
            }
            if let Some(low) = low {
                upper[low] = upper[low].min(high.map_or(0.0, |high| upper[high]) - gap);
            }
        }
    }

    /// The usable arcs, as `(arc, from, to)`.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        let arcs = self.circuit.arcs.iter().enumerate().filter(|(k, _)| self.usable[*k]);
        arcs.map(|(k, arc)| (k, arc.from as usize, arc.to as usize))
    }

    /// By node, whether it has a usable loop.
    pub fn optional(&self) -> Vec<bool> {
        let mut optional = vec![false; self.circuit.nodes];
        self.arcs().filter(|(_, from, to)| from == to).for_each(|(_, node, _)| optional[node] = true);
        optional
    }

    /// Visits `(high, low, gap)` for each row that says `x[high] − x[low] ≥ gap` whatever the arcs.
    pub fn for_each_plain_difference(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (i, row) in self.problem.matrix().rows().iter().enumerate() {
            if let (&[a, b], &[weight, opposite]) = (row.indices, row.values)
                && weight == -opposite
                && [a, b].iter().all(|&column| self.arc_of[column as usize] == NONE)
            {
                let (plus, minus) = if weight > 0.0 { (a as usize, b as usize) } else { (b as usize, a as usize) };
                let sides = [(plus, minus, self.problem.row_lower()[i]), (minus, plus, -self.problem.row_upper()[i])];
                for (high, low, gap) in sides.into_iter().filter(|side| side.2.is_finite()) {
                    visit(high, low, gap / weight.abs());
                }
            }
        }
    }

    /// Visits the differences of the usable arcs that are not loops, with each arc's two nodes.
    pub fn for_each_difference(&self, mut visit: impl FnMut(usize, usize, Difference)) {
        let arcs = &self.circuit.arcs;
        let is_arc = |column: usize| self.arc_of[column] != NONE;
        Implications { problem: self.problem, bounds: &self.bounds, is_arc }.for_each(|difference| {
            let k = self.arc_of[difference.switch] as usize;
            if self.usable[k] && arcs[k].from != arcs[k].to {
                visit(arcs[k].from as usize, arcs[k].to as usize, difference);
            }
        });
    }
}
