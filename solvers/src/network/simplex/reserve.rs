//! Sifting: the arcs of a dense network that pricing does not see.
//!
//! A basis has one arc for each node, and in a dense network those are nearly always among each node's cheapest.
//! So the simplex works on a few arcs a node, and the rest wait at a bound until a pass over all of them finds that
//! they could enter. The flow is optimal once a pass finds none.

use std::hint::select_unpredictable;

use super::link::Way;
use crate::network::graph::{NONE, Network};
use crate::network::number::Number;

/// Arcs for each node beyond which the scanning that sifting saves outweighs the pivots that it adds.
const DENSE: usize = 64;

/// The most arcs that a pass takes at each node at first, and how soon and how often that number doubles.
const SLOTS: usize = 8;
const PASSES_PER_DOUBLING: usize = 8;
const MOST_DOUBLINGS: usize = 20;

/// Where an arc is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ArcState {
    /// Waiting without flow.
    Empty,
    /// Waiting at its capacity.
    Full,
    /// In the tree or the pool, or without any capacity.
    Taken,
}

/// The arcs held back.
pub(super) struct Reserve {
    state: Vec<ArcState>,
    waiting: usize,
    passes: usize,
}

impl Reserve {
    pub(super) fn new(state: Vec<ArcState>) -> Self {
        let waiting = state.iter().filter(|&&state| state != ArcState::Taken).count();
        Self { state, waiting, passes: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting == 0
    }

    /// The arcs that wait at their capacity.
    pub(super) fn full(&self) -> impl Iterator<Item = usize> {
        self.state.iter().enumerate().filter(|&(_, &state)| state == ArcState::Full).map(|(arc, _)| arc)
    }

    /// The arcs to start with: all of a sparse network's, and the cheapest at each node of a dense one.
    pub(super) fn take_first(&mut self, network: &Network) -> Vec<Way> {
        if self.waiting > DENSE * network.num_nodes() {
            let potential = vec![0.0; network.num_nodes()];
            return self.take_best(network, network.cost, &potential, f64::INFINITY);
        }
        self.take(0..network.num_arcs())
    }

    /// A few arcs at each node with the least reduced costs, of those below `threshold`. Arcs cost nothing if
    /// `cost` is empty.
    pub(super) fn take_best<C: Number>(
        &mut self,
        network: &Network,
        cost: &[f64],
        potential: &[C],
        threshold: C,
    ) -> Vec<Way> {
        // More slots in later passes bound the number of passes.
        let most = (network.num_arcs() / network.num_nodes()).max(1).next_power_of_two();
        let slots = (SLOTS << (self.passes / PASSES_PER_DOUBLING).min(MOST_DOUBLINGS)).min(most);
        self.passes += 1;
        let mut candidates = Candidates { slots, best: vec![(threshold, NONE); slots * network.num_nodes()] };
        match cost.is_empty() {
            true => self.offer_all(network, std::iter::repeat(C::ZERO), potential, threshold, &mut candidates),
            false => {
                self.offer_all(network, cost.iter().map(|&cost| C::of(cost)), potential, threshold, &mut candidates)
            }
        }
        self.take(candidates.best.into_iter().filter(|&(_, arc)| arc != NONE).map(|(_, arc)| arc as usize))
    }

    #[inline(never)]
    fn offer_all<C: Number>(
        &self,
        network: &Network,
        costs: impl Iterator<Item = C>,
        potential: &[C],
        threshold: C,
        candidates: &mut Candidates<C>,
    ) {
        let arcs = self.state.iter().zip(network.tail).zip(network.head).zip(costs);
        for (arc, (((&state, &tail), &head), cost)) in arcs.enumerate() {
            let reduced = cost - potential[tail as usize] + potential[head as usize];
            let reduced = select_unpredictable(state == ArcState::Full, -reduced, reduced);
            if reduced < threshold && state != ArcState::Taken {
                candidates.offer(tail, arc as u32, reduced);
                candidates.offer(head, arc as u32, reduced);
            }
        }
    }

    fn take(&mut self, arcs: impl Iterator<Item = usize>) -> Vec<Way> {
        let mut ways = Vec::with_capacity(arcs.size_hint().1.unwrap_or(0));
        for arc in arcs {
            match std::mem::replace(&mut self.state[arc], ArcState::Taken) {
                ArcState::Taken => {}
                state => ways.push(Way::new(arc, state == ArcState::Full)),
            }
        }
        self.waiting -= ways.len();
        ways
    }
}

/// Each node has a few slots and each of its arcs competes for one of them, which is far cheaper than sorting.
struct Candidates<C> {
    /// A power of two.
    slots: usize,
    /// The least reduced cost seen in each slot, and its arc.
    best: Vec<(C, u32)>,
}

impl<C: Number> Candidates<C> {
    #[inline(always)]
    fn offer(&mut self, node: u32, arc: u32, reduced: C) {
        let hash = |arc: u32| (u64::from(arc) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let best = &mut self.best[node as usize * self.slots + ((hash(arc) >> 40) as usize & (self.slots - 1))];
        // Ties go by a hash, or every node would pick the same few neighbours.
        if reduced <= best.0 && (reduced < best.0 || hash(arc) < hash(best.1)) {
            *best = (reduced, arc);
        }
    }
}
