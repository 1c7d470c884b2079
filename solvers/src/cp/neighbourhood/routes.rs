//! Neighbourhoods of tours and routes: the chosen arcs at some nodes are cut, and the pieces joined again in any way.

use std::sync::Arc;

use fastrand::Rng;
use orthant_core::problem::{Circuit, Global, Problem};

use super::{Kept, Neighbourhood};

/// At which nodes the arcs are cut.
#[derive(Clone, Copy)]
enum Selection {
    /// Those that are cheapest to reach from one.
    Near,
    /// Stretches of the routes through those.
    Stretches,
    Random,
}

/// The number of stretches that are cut together.
const STRETCHES: usize = 3;

struct Routes {
    problem: Problem,
}

pub(super) fn neighbourhoods(problem: &Problem) -> Vec<Box<dyn Neighbourhood>> {
    let routes = Arc::new(Routes { problem: problem.clone() });
    let selections = [Selection::Near, Selection::Stretches, Selection::Random];
    selections.map(|selection| Box::new((routes.clone(), selection)) as Box<dyn Neighbourhood>).into()
}

impl Routes {
    fn circuits(&self) -> impl Iterator<Item = &Circuit> {
        self.problem
            .logic()
            .globals
            .iter()
            .filter_map(|it| if let Global::Circuit(circuit) = it { Some(circuit) } else { None })
    }

    /// Which nodes of a circuit are freed, given the one at the centre.
    fn select(
        &self,
        circuit: &Circuit,
        selection: Selection,
        centre: usize,
        size: usize,
        point: &[f64],
        rng: &mut Rng,
    ) -> Vec<bool> {
        let (mut distance, mut next) = (vec![f64::INFINITY; circuit.nodes], vec![0; circuit.nodes]);
        for arc in &circuit.arcs {
            let (from, to, column) = (arc.from as usize, arc.to as usize, arc.column as usize);
            if from == centre || to == centre {
                let other = from + to - centre;
                distance[other] = distance[other].min(self.problem.cost()[column]);
            }
            if point[column] > 0.5 {
                next[from] = to;
            }
        }
        distance[centre] = f64::NEG_INFINITY;
        let is_depot = |node: usize| circuit.depot == Some(node as u32);
        let mut order: Vec<usize> = (0..circuit.nodes).filter(|&node| !is_depot(node)).collect();
        rng.shuffle(&mut order);
        if !matches!(selection, Selection::Random) {
            order.sort_by(|&a, &b| distance[a].total_cmp(&distance[b]));
        }
        let length = if matches!(selection, Selection::Stretches) { size.div_ceil(STRETCHES) } else { 1 };
        let stretch = |&first: &usize| {
            std::iter::successors(Some(first), |&node| Some(next[node]).filter(|&to| !is_depot(to))).take(length)
        };
        let mut free = vec![false; circuit.nodes];
        order.iter().flat_map(stretch).filter(|&node| !std::mem::replace(&mut free[node], true)).take(size).count();
        free
    }
}

impl Neighbourhood for (Arc<Routes>, Selection) {
    fn extent(&self) -> usize {
        self.0.circuits().map(|circuit| circuit.nodes).max().unwrap_or(0)
    }

    fn keep(&self, point: &[f64], size: usize, rng: &mut Rng, kept: &mut Kept) {
        // Circuits of one size, such as one for each vehicle, most likely share their nodes, and so free the same ones.
        let (share, seed) = (rng.f64(), rng.u64(..));
        for circuit in self.0.circuits().filter(|circuit| circuit.nodes > 0) {
            let centre = (share * circuit.nodes as f64) as usize;
            let free = self.0.select(circuit, self.1, centre, size, point, &mut Rng::with_seed(seed));
            let (mut may_leave, mut may_enter) = (free.clone(), free.clone());
            for arc in circuit.arcs.iter().filter(|arc| point[arc.column as usize] > 0.5) {
                let is_cut = free[arc.from as usize] || free[arc.to as usize];
                may_leave[arc.from as usize] |= is_cut;
                may_enter[arc.to as usize] |= is_cut;
            }
            circuit
                .depot
                .iter()
                .for_each(|&depot| (may_leave[depot as usize], may_enter[depot as usize]) = (true, true));
            for arc in circuit.arcs.iter().filter(|arc| !(may_leave[arc.from as usize] && may_enter[arc.to as usize])) {
                kept.ranges.fix(arc.column, point[arc.column as usize]);
            }
        }
    }
}
