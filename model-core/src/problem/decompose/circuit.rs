//! `circuit` and `routes` become degree rows, and a position for each node that rises along every chosen arc except
//! those into the root (Miller, Tucker and Zemlin, with the lifting of Desrochers and Laporte). The root is the depot,
//! or a node that cannot be left out; where every node can, binaries choose it.

use hashbrown::HashMap;

use super::Abandoned;
use super::draft::Draft;
use super::extend::Meaning;
use super::linear::Linear;
use crate::problem::{Circuit, RouteArc, Shifted};

impl Draft<'_> {
    pub(super) fn circuit(&mut self, circuit: &Circuit) -> Result<(), Abandoned> {
        self.degrees(circuit);
        let (nodes, root) = (0..circuit.nodes as u32, root_of(circuit));
        let most = (circuit.nodes - usize::from(root.is_some())) as f64;
        let position: Vec<_> = nodes
            .clone()
            .map(|node| (Some(node) != root).then(|| self.real(1.0, most, Meaning::Position(node))))
            .collect();
        let roots: Vec<_> =
            nodes.filter(|_| root.is_none()).map(|node| self.binary(Meaning::Root(node)).column).collect();
        self.push(Linear::sum(roots.iter().copied()).at_most(1.0));
        let columns: HashMap<_, _> = circuit.arcs.iter().map(|arc| ((arc.from, arc.to), arc.column)).collect();
        for arcs in circuit.arcs.chunks(circuit.nodes.max(1)) {
            self.poll()?;
            for &RouteArc { from, to, column } in arcs.iter().filter(|arc| arc.from != arc.to) {
                let (Some(before), Some(after)) = (position[from as usize], position[to as usize]) else { continue };
                let extra = match roots.get(to as usize) {
                    Some(&is_root) => Some((is_root, -most)),
                    None => columns.get(&(to, from)).map(|&back| (back, most - 2.0)),
                };
                let terms = [(before, 1.0), (after, -1.0), (column, most)].into_iter().chain(extra);
                self.push(Linear::weighted(terms).at_most(most - 1.0));
            }
        }
        Ok(())
    }

    fn degrees(&mut self, Circuit { nodes, arcs, depot }: &Circuit) {
        let (mut leaving, mut entering, mut unused) = (vec![Vec::new(); *nodes], vec![Vec::new(); *nodes], None);
        for arc in arcs {
            if arc.from == arc.to && Some(arc.from) == *depot {
                unused = Some(arc.column);
            } else {
                leaving[arc.from as usize].push(arc.column);
                entering[arc.to as usize].push(arc.column);
            }
        }
        for (node, (leaving, entering)) in (0..).zip(leaving.into_iter().zip(entering)) {
            if Some(node) != *depot {
                self.push(Linear::sum(leaving).equals(1.0));
                self.push(Linear::sum(entering).equals(1.0));
            } else if let Some(unused) = unused {
                leaving.iter().for_each(|&first| self.push(Linear::sum([first, unused]).at_most(1.0)));
                self.push(Linear::sum(leaving).plus(1.0, Shifted::column(unused)).at_least(1.0));
            }
        }
    }
}

/// A node that every cycle passes through, if one is known.
pub(super) fn root_of(circuit: &Circuit) -> Option<u32> {
    let mut optional = vec![false; circuit.nodes];
    circuit.arcs.iter().filter(|arc| arc.from == arc.to).for_each(|arc| optional[arc.from as usize] = true);
    circuit.depot.or(optional.iter().position(|&optional| !optional).map(|node| node as u32))
}
