//! Tours and routes. Rows keep the degrees, and a propagator forbids the arc that would close a path into a subtour.

use std::sync::Arc;

use orthant_core::problem::{Circuit, Constraint, RouteArc};

use super::{Handler, Shape, add_cardinality, lock_both_ways};
use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Priority, Propagation, Propagator};

const NONE: u32 = u32::MAX;

fn chosen(arc: &RouteArc) -> Bound {
    Bound::at_least(arc.column as usize, 1.0)
}

impl Handler for Circuit {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Circuit(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Pinned
    }

    fn post(&self, domain: &mut Domain) {
        let never = domain.always().negated();
        let (mut leaving, mut entering) = (vec![Vec::new(); self.nodes], vec![Vec::new(); self.nodes]);
        let mut loops = vec![never; self.nodes];
        for arc in &self.arcs {
            leaving[arc.from as usize].push(chosen(arc));
            entering[arc.to as usize].push(chosen(arc));
            if arc.from == arc.to {
                loops[arc.from as usize] = chosen(arc);
            }
        }
        for node in 0..self.nodes {
            if self.depot != Some(node as u32) {
                add_cardinality(domain, &leaving[node], 1.0, 1.0);
                add_cardinality(domain, &entering[node], 1.0, 1.0);
            } else if loops[node] != never {
                domain.add_clause(leaving[node].iter().copied());
                for route in leaving[node].iter().filter(|&&arc| arc != loops[node]) {
                    domain.add_clause([route.negated(), loops[node].negated()]);
                }
            }
        }
        let links = |arc: &&RouteArc| arc.from != arc.to && ![Some(arc.from), Some(arc.to)].contains(&self.depot);
        let mut arcs: Vec<RouteArc> = self.arcs.iter().filter(links).copied().collect();
        arcs.sort_unstable_by_key(|arc| (arc.from, arc.to));
        domain.add_propagator(NoSubtour {
            fresh: (0..arcs.len() as u32).filter(|&k| domain.holds(chosen(&arcs[k as usize]))).collect(),
            arcs: arcs.into(),
            loops: if self.depot.is_some() { Arc::default() } else { loops.into() },
            next: vec![NONE; self.nodes],
            previous: vec![NONE; self.nodes],
            visits: vec![0; self.nodes],
            clock: 0,
            never,
        });
    }
}

#[derive(Clone)]
struct NoSubtour {
    /// The arcs that are no loops and avoid the depot, in order of their ends.
    arcs: Arc<[RouteArc]>,
    /// What leaves each node out, or nothing if there is a depot: then no cycle may avoid it.
    loops: Arc<[Bound]>,
    /// The arcs that have been chosen since the last run.
    fresh: Vec<u32>,
    /// The last arc chosen out of and into each node. It counts only while it is still chosen.
    next: Vec<u32>,
    previous: Vec<u32>,
    /// The number of the last path that each node was seen on.
    visits: Vec<u64>,
    clock: u64,
    never: Bound,
}

impl NoSubtour {
    fn link(&self, arc: u32, bounds: &impl Bounds) -> Option<&RouteArc> {
        self.arcs.get(arc as usize).filter(|arc| bounds.entails(chosen(arc)))
    }

    /// Checks the path or cycle through `node`.
    fn check_path(&mut self, node: u32, domain: &mut Domain) -> Propagation {
        let mut first = node;
        while let Some(arc) = self.link(self.previous[first as usize], domain).filter(|arc| arc.from != node) {
            first = arc.from;
        }
        self.clock += 1;
        let mut last = first;
        let closed = loop {
            self.visits[last as usize] = self.clock;
            domain.add_work(4);
            match self.link(self.next[last as usize], domain) {
                Some(arc) if arc.to != first => last = arc.to,
                closing => break closing.is_some(),
            }
        };
        let hint = Hint { subject: first, rule: NONE, ..Hint::default() };
        let mut outside = (0..self.loops.len()).filter(|&other| self.visits[other] != self.clock);
        if closed && self.loops.is_empty() {
            return domain.infer(self.never, hint);
        } else if closed {
            return outside.try_for_each(|other| domain.infer(self.loops[other], hint));
        }
        let Ok(closing) = self.arcs.binary_search_by_key(&(last, first), |arc| (arc.from, arc.to)) else {
            return Ok(());
        };
        match outside.find(|&other| domain.refutes(self.loops[other])) {
            None if !self.loops.is_empty() => Ok(()),
            needed => {
                let hint = Hint { rule: needed.map_or(NONE, |other| other as u32), ..hint };
                domain.infer(chosen(&self.arcs[closing]).negated(), hint)
            }
        }
    }
}

impl Propagator for NoSubtour {
    fn priority(&self) -> Priority {
        Priority::Cheap
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        self.arcs.iter().enumerate().for_each(|(k, arc)| watch(chosen(arc).side, k as u32));
    }

    fn notify(&mut self, arc: u32) {
        self.fresh.push(arc);
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        let mut fresh = std::mem::take(&mut self.fresh);
        fresh.retain(|&arc| domain.holds(chosen(&self.arcs[arc as usize])));
        for &k in &fresh {
            let arc = self.arcs[k as usize];
            (self.next[arc.from as usize], self.previous[arc.to as usize]) = (k, k);
        }
        let began = self.clock;
        for k in fresh {
            let node = self.arcs[k as usize].from;
            if self.visits[node as usize] <= began {
                self.check_path(node, domain)?;
            }
        }
        Ok(())
    }

    /// The path from the hint's subject, and the node outside it, if any, that must be visited.
    fn explain(&self, hint: Hint, _: Bound, explanation: &mut Explanation) {
        let mut node = hint.subject;
        while let Some(arc) = self.link(self.next[node as usize], explanation) {
            explanation.push(chosen(arc));
            node = arc.to;
            if node == hint.subject {
                break;
            }
        }
        if let Some(left_out) = self.loops.get(hint.rule as usize) {
            explanation.push(left_out.negated());
        }
    }
}
