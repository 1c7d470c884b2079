//! The rows over arcs: those that the circuit implies, the size of the fleet, and side constraints.

use orthant_core::problem::{RouteArc, Row};
use orthant_core::tolerance::{FEASIBILITY, INTEGRALITY};

use super::graph::Graph;
use super::resources::allowance;
use crate::routing::NONE;

/// A row with other columns in it and at most this many arcs is an implication, not a side constraint.
const SWITCHES: usize = 2;

/// What the rows ask of the arcs. Any other column in a row is given the benefit of its bounds.
pub(super) struct Rules {
    /// The fewest and the most routes.
    pub fleet: (usize, usize),
    /// Rows by arc, not by column.
    pub sides: Vec<Row>,
}

struct Reader<'a> {
    arcs: &'a [RouteArc],
    depot: u32,
    /// By node, how many usable arcs that are not forced leave it and enter it.
    free: Vec<[usize; 2]>,
    has_loop: Vec<bool>,
}

pub(super) fn read(graph: &Graph, depot: usize) -> Rules {
    let (problem, arcs, nodes) = (graph.problem, &graph.circuit.arcs, graph.circuit.nodes);
    let degrees_of = |counts: &dyn Fn(usize) -> bool| {
        let mut degrees = vec![[0; 2]; nodes];
        for (_, from, to) in graph.arcs().filter(|arc| counts(arc.0)) {
            degrees[from][0] += 1;
            degrees[to][1] += 1;
        }
        degrees
    };
    let degrees = degrees_of(&|_| true);
    let is_forced = |k: usize| {
        let (from, to) = (arcs[k].from as usize, arcs[k].to as usize);
        (from != depot && degrees[from][0] == 1) || (to != depot && degrees[to][1] == 1)
    };
    let reader = Reader { arcs, depot: depot as u32, free: degrees_of(&|k| !is_forced(k)), has_loop: graph.optional() };
    let forced = [0, 1].map(|side| (degrees[depot][side] - reader.free[depot][side]) as f64);
    let is_tour = graph.circuit.depot.is_none();
    let has_short_cycles = !is_tour || reader.has_loop.iter().filter(|&&optional| !optional).count() <= 2;
    let mut fleet = (if reader.has_loop[depot] { 0.0 } else { 1.0 }, if is_tour { 1.0 } else { nodes as f64 });
    if !is_tour && (0..nodes).all(|node| node == depot || reader.has_loop[node]) {
        fleet.0 = 0.0;
    }

    let (mut sides, mut terms) = (Vec::new(), Vec::new());
    for (i, row) in problem.matrix().rows().iter().enumerate() {
        let (mut lower, mut upper, mut is_mixed) = (problem.row_lower()[i], problem.row_upper()[i], false);
        terms.clear();
        for (column, value) in row.iter() {
            match graph.arc_of[column] {
                NONE => {
                    let (least, most) = graph.bounds.range(column, value);
                    (lower, upper, is_mixed) = (lower - most, upper - least, is_mixed || least < most);
                }
                k if !graph.usable[k as usize] => {}
                k if is_forced(k as usize) => (lower, upper) = (lower - value, upper - value),
                k => terms.push((k, value)),
            }
        }
        let size = || row.iter().map(|term| term.1.abs()).sum::<f64>();
        if terms.is_empty() && row.iter().all(|term| graph.arc_of[term.0] != NONE) {
            // No fleet is right for a row that the forced arcs break.
            fleet = if lower.max(-upper) > FEASIBILITY * (1.0 + size()) { (1.0, 0.0) } else { fleet };
        }
        if terms.is_empty() || (is_mixed && terms.len() <= SWITCHES) {
            continue;
        }
        let (least, most) = match (reader.as_degrees(&terms), &terms[..]) {
            (Some((node, [out, into])), _) if node == reader.depot => {
                let (factor, shift) = (out + into, out * forced[0] + into * forced[1]);
                if factor != 0.0 {
                    let (a, b) = ((lower + shift) / factor, (upper + shift) / factor);
                    let (a, b) = if factor > 0.0 { (a, b) } else { (b, a) };
                    fleet = (f64::max(fleet.0, (a - INTEGRALITY).ceil()), f64::min(fleet.1, (b + INTEGRALITY).floor()));
                    continue;
                }
                (-shift, -shift)
            }
            (Some((node, weights)), _) if reader.free[node as usize] == degrees[node as usize] => {
                (weights[0] + weights[1], weights[0] + weights[1])
            }
            (_, &[(a, first), (b, second)]) if reader.is_two_cycle(a, b, has_short_cycles) => {
                (first.min(second).min(0.0), first.max(second).max(0.0))
            }
            _ => {
                let ranges = [0, 1].map(|side| reader.range(&mut terms, side, &degrees));
                (ranges[0].0.max(ranges[1].0), ranges[0].1.min(ranges[1].1))
            }
        };
        let lower = if least >= lower - allowance(lower) { f64::NEG_INFINITY } else { lower };
        let upper = if most <= upper + allowance(upper) { f64::INFINITY } else { upper };
        if lower.is_finite() || upper.is_finite() {
            sides.push(Row { terms: terms.clone(), lower, upper });
        }
    }
    Rules { fleet: (fleet.0.min(nodes as f64 + 1.0) as usize, fleet.1 as usize), sides }
}

impl Reader<'_> {
    /// The node and the two weights, if the terms are a multiple of its arcs out plus a multiple of its arcs in.
    fn as_degrees(&self, terms: &[(u32, f64)]) -> Option<(u32, [f64; 2])> {
        let first = self.arcs[terms[0].0 as usize];
        let read = |node: u32| {
            let (mut weights, mut counts, mut on_loop) = ([0.0; 2], [0; 2], 0.0);
            for &(k, value) in terms {
                let arc = self.arcs[k as usize];
                let side = match (arc.from == node, arc.to == node) {
                    (true, true) => {
                        on_loop = value;
                        continue;
                    }
                    (false, false) => return None,
                    (_, enters) => usize::from(enters),
                };
                if counts[side] > 0 && weights[side] != value {
                    return None;
                }
                (weights[side], counts[side]) = (value, counts[side] + 1);
            }
            let loops = usize::from(self.has_loop[node as usize]);
            let is_full = |side: usize| counts[side] == 0 || counts[side] + loops == self.free[node as usize][side];
            let expected = if loops == 0 || node == self.depot { 0.0 } else { weights[0] + weights[1] };
            (is_full(0) && is_full(1) && on_loop == expected).then_some((node, weights))
        };
        read(first.from).or_else(|| read(first.to))
    }

    /// Whether two arcs make a cycle that the circuit forbids.
    fn is_two_cycle(&self, a: u32, b: u32, has_short_cycles: bool) -> bool {
        let (a, b) = (self.arcs[a as usize], self.arcs[b as usize]);
        let may_close =
            has_short_cycles && (a.from == self.depot || a.to == self.depot || self.has_loop[self.depot as usize]);
        (a.from, a.to) == (b.to, b.from) && !may_close
    }

    /// Limits on the sum, given that each customer has one arc out (`side` 0) or one arc in (`side` 1).
    fn range(&self, terms: &mut [(u32, f64)], side: usize, degrees: &[[usize; 2]]) -> (f64, f64) {
        let node = |term: &(u32, f64)| [self.arcs[term.0 as usize].from, self.arcs[term.0 as usize].to][side];
        terms.sort_by_key(node);
        let (mut least, mut most) = (0.0, 0.0);
        for group in terms.chunk_by(|a, b| node(a) == node(b)) {
            let values = group.iter().map(|term| term.1);
            if node(&group[0]) == self.depot {
                values.for_each(|value| (least, most) = (least + value.min(0.0), most + value.max(0.0)));
            } else {
                let other = if group.len() < degrees[node(&group[0]) as usize][side] { 0.0 } else { group[0].1 };
                (least, most) = (least + values.clone().fold(other, f64::min), most + values.fold(other, f64::max));
            }
        }
        (least, most)
    }
}
