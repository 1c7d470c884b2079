//! Lin–Kernighan and Or-opt moves from a queue of nodes, and the kicks that disturb their local optimum.

use std::collections::VecDeque;
use std::sync::Arc;

use super::candidates::{greedy_tour, neighbours};
use super::order::Order;
use crate::routing::network::Network;

/// How many alternatives a Lin–Kernighan move tries at its first steps. After them it takes the best alone.
const BREADTH: [usize; 2] = [4, 2];
const MOST_BREADTH: usize = 4;

/// The most edges that a move exchanges.
const MOST_DEPTH: usize = 12;

/// The longest path that a kick along the tour moves, and the steps of a kick's random walk among neighbours.
const KICK_SPAN: usize = 50;
const KICK_WALK: usize = 12;

/// A gain counts when it is more than this share of the cost of a missing arc, which bounds every sum's terms.
const LEAST_GAIN: f64 = 1e-14;

/// The work of looking at one neighbour, and of exchanging two nodes.
const LOOK_WORK: u64 = 11;
const SWAP_WORK: u64 = 2;

/// A tour under local search.
pub(super) struct Improver {
    network: Arc<Network>,
    neighbours: Vec<Vec<(u32, f64)>>,
    pub order: Order,
    /// The tour's cost, missing arcs included.
    pub cost: f64,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The steps of the move in hand: the edge added, and the far end of the edge removed.
    steps: Vec<[usize; 3]>,
    /// The best gain that the move has had on closing the tour, with its steps and its place in the journal.
    best: (f64, usize, usize),
    looks: u64,
}

impl Improver {
    /// A greedy tour, with every node queued.
    pub fn new(network: &Arc<Network>) -> Self {
        let neighbours = neighbours(network);
        let tour = greedy_tour(network, &neighbours);
        let mut improver = Self {
            network: network.clone(),
            neighbours,
            order: Order::default(),
            cost: 0.0,
            queue: VecDeque::new(),
            is_queued: vec![false; network.nodes],
            steps: Vec::new(),
            best: (0.0, 0, 0),
            looks: 2 * network.arcs.len() as u64,
        };
        improver.assign(&tour);
        tour.iter().for_each(|&node| improver.wake(node as usize));
        improver
    }

    pub fn assign(&mut self, tour: &[u32]) {
        self.order.assign(tour);
        self.recount();
    }

    /// Works the cost out afresh, free of the rounding in a long sum of gains.
    pub fn recount(&mut self) {
        self.cost = (0..self.network.nodes).map(|node| self.leg(node, self.order.next(node))).sum();
        self.looks += self.network.nodes as u64;
    }

    pub fn work(&self) -> u64 {
        LOOK_WORK * self.looks + SWAP_WORK * self.order.swaps
    }

    pub fn least_gain(&self) -> f64 {
        LEAST_GAIN * self.network.missing
    }

    #[inline(always)]
    fn leg(&self, from: usize, to: usize) -> f64 {
        self.network.guide.get(from, to)
    }

    fn wake(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_queued[node], true) {
            self.queue.push_back(node as u32);
        }
    }

    /// Makes improving moves until no queued node has one.
    pub fn descend(&mut self) {
        while let Some(node) = self.queue.pop_front().map(|node| node as usize) {
            self.is_queued[node] = false;
            let is_symmetric = self.network.is_symmetric;
            let _ = (is_symmetric && (self.lin_kernighan(node, true) || self.lin_kernighan(node, false)))
                || self.or_opt(node);
        }
    }

    /// Tries a move that begins by removing the edge from `base` to the next node or the previous one.
    fn lin_kernighan(&mut self, base: usize, forward: bool) -> bool {
        let last = if forward { self.order.next(base) } else { self.order.previous(base) };
        self.best = (self.least_gain(), 0, 0);
        self.steps.clear();
        self.extend(base, last, self.leg(base, last));
        let (gain, steps, mark) = self.best;
        if steps > 0 {
            self.order.undo(mark);
            self.cost -= gain;
            (0..steps).for_each(|k| self.steps[k].into_iter().for_each(|node| self.wake(node)));
            self.wake(base);
        }
        steps > 0
    }

    /// Deepens a move that has gained `gain` with the tour open between `base` and `last`. The tour is left changed
    /// only if some depth improved it.
    fn extend(&mut self, base: usize, last: usize, gain: f64) {
        let forward = self.order.next(base) == last;
        let breadth = BREADTH.get(self.steps.len()).copied().unwrap_or(1);
        let mut choices = [(f64::NEG_INFINITY, 0, 0); MOST_BREADTH];
        for &(joined, cost) in &self.neighbours[last] {
            self.looks += 1;
            if gain - cost <= self.best.0 {
                break;
            }
            let joined = joined as usize;
            let freed = if forward { self.order.previous(joined) } else { self.order.next(joined) };
            let was_added = |step: &[usize; 3]| step[..2] == [joined, freed] || step[..2] == [freed, joined];
            if joined == base || freed == last || self.steps.iter().any(was_added) {
                continue;
            }
            let mut choice = (gain - cost + self.leg(joined, freed), joined, freed);
            for slot in &mut choices[..breadth] {
                if choice.0 > slot.0 {
                    std::mem::swap(slot, &mut choice);
                }
            }
        }
        for (gain, joined, freed) in choices.into_iter().take_while(|choice| choice.0 > f64::NEG_INFINITY) {
            let closed = gain - self.leg(freed, base);
            let goes_on = self.steps.len() + 1 < MOST_DEPTH
                && self.neighbours[freed].first().is_some_and(|nearest| gain - nearest.1 > self.best.0);
            if closed <= self.best.0 && !goes_on {
                continue;
            }
            let mark = self.order.mark();
            if self.order.next(base) == last {
                self.order.flip(last, freed)
            } else {
                self.order.flip(freed, last)
            }
            self.steps.push([last, joined, freed]);
            self.looks += 4;
            if closed > self.best.0 {
                self.best = (closed, self.steps.len(), self.order.mark());
            }
            if goes_on {
                self.extend(base, freed, gain);
            }
            if self.best.1 > 0 {
                return;
            }
            self.steps.pop();
            self.order.undo(mark);
        }
    }

    /// Tries to exchange the path that follows `a` with the path after it: the one 3-opt move that reverses nothing.
    fn or_opt(&mut self, a: usize) -> bool {
        let first = self.order.next(a);
        let mut best = (self.least_gain(), None);
        for &(second, cost) in &self.neighbours[a] {
            let (second, gain) = (second as usize, self.leg(a, first) - cost);
            self.looks += 1;
            if gain <= 0.0 {
                break;
            }
            let b = self.order.previous(second);
            let (gain, reach) = (gain + self.leg(b, second), self.order.steps(first, second));
            for &(third, cost) in self.neighbours[b].iter().take_while(|entry| entry.1 < gain) {
                self.looks += 1;
                if self.order.steps(first, third as usize) > reach {
                    let c = self.order.previous(third as usize);
                    let gain = gain - cost + self.leg(c, third as usize) - self.leg(c, first);
                    best = if gain > best.0 { (gain, Some([first, second, third as usize])) } else { best };
                }
            }
        }
        best.1.inspect(|&firsts| self.exchange(firsts)).is_some()
    }

    fn exchange(&mut self, firsts: [usize; 3]) {
        let lasts = firsts.map(|first| self.order.previous(first));
        for k in 0..3 {
            self.cost += self.leg(lasts[k], firsts[(k + 1) % 3]) - self.leg(lasts[k], firsts[k]);
            self.wake(firsts[k]);
            self.wake(lasts[k]);
        }
        self.order.exchange(firsts);
    }

    /// Makes a double bridge, which no sequential move undoes, at four nodes close together in the tour or in space.
    pub fn kick(&mut self, random: &mut fastrand::Rng) {
        let nodes = self.network.nodes;
        let mut start = random.usize(..nodes);
        if self.cost > 0.5 * self.network.missing && random.bool() {
            let is_broken = |&node: &usize| self.network.arc(self.order.previous(node), node).is_none();
            start = (start..nodes).chain(0..start).find(is_broken).unwrap_or(start);
            self.looks += nodes as u64 / 2;
        }
        let by_walk = random.bool();
        let mut pick = || {
            if !by_walk {
                return self.order.ahead(start, random.usize(1..nodes.min(KICK_SPAN)));
            }
            let step = |node: usize, _| random.choice(&self.neighbours[node]).map_or(node, |entry| entry.0 as usize);
            (0..KICK_WALK).fold(start, step)
        };
        let mut firsts = vec![start, pick(), pick(), pick()];
        firsts.sort_unstable_by_key(|&node| self.order.steps(start, node));
        firsts.dedup();
        self.looks += 3 * KICK_WALK as u64;
        match firsts[..] {
            [a, b, c] => self.exchange([a, b, c]),
            [a, b, c, d] => {
                self.exchange([a, b, c]);
                self.exchange([b, c, d]);
            }
            _ => {}
        }
    }
}
