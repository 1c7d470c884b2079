//! The push–relabel method, highest label first, with global and gap relabelling.
//!
//! A node's label never exceeds its distance to the target in the residual graph, and excess moves only one label
//! down. A node whose label reaches the number of nodes is *cut off*: it has no path to the target. Excess is first
//! drained into the sink, and what is cut off from the sink is then drained back into the source.

use orthant_core::solver::Status;

use crate::network::graph::NONE;
use crate::network::monitor::Monitor;
use crate::network::number::Number;

/// What a relabelling costs beyond the edges it scans, and what a global one costs for each node, in edges.
const RELABEL_WORK: usize = 12;
const NODE_WORK: usize = 6;

/// The order in which nodes with excess are discharged.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    /// The best order for most networks. Its weakness is to send many small amounts, one at a time, down one long
    /// path, which shows as pushing without relabelling.
    HighestLabel,
    /// From the highest label down, with a relabelled node waiting for the next wave, so that small amounts merge.
    Waves,
}

/// One direction of an edge.
#[derive(Clone, Copy)]
struct Half<F> {
    to: u32,
    /// The opposite direction.
    twin: u32,
    residual: F,
}

/// A node's links in the lists of its label.
#[derive(Clone, Copy)]
struct Links {
    next: u32,
    previous: u32,
    next_active: u32,
}

/// The first of the nodes with one label, and the first of those with excess.
#[derive(Clone, Copy)]
struct Level {
    first: u32,
    first_active: u32,
}

const EMPTY: Level = Level { first: NONE, first_active: NONE };

/// The ratio of visits to relabelling work above which excess is taken to trickle down long paths.
const PUSH_HEAVY: usize = 4;

/// A flow in which nodes may receive more than they send.
pub(super) struct Preflow<F> {
    starts: Vec<u32>,
    halves: Vec<Half<F>>,
    /// By edge, its backward half, whose residual is the flow.
    backward: Vec<u32>,
    excess: Vec<F>,
    label: Vec<u32>,
    /// The half before which a node has no admissible one.
    current: Vec<u32>,
    links: Vec<Links>,
    levels: Vec<Level>,
    /// No node that is not cut off has a higher label, and no such node with excess one above `highest_active`.
    highest: usize,
    highest_active: usize,
    /// The number of nodes in the active lists.
    active: usize,
}

impl<F: Number> Preflow<F> {
    /// The empty flow on edges given as `(tail, head, capacity)`.
    pub(super) fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32, F)> + Clone) -> Self {
        let mut starts = vec![0u32; nodes + 1];
        for (tail, head, _) in edges.clone() {
            starts[tail as usize + 1] += 1;
            starts[head as usize + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        // Forward halves fill each node's span from the front and backward ones from the back, so that a scan tries
        // to send flow on before it tries to send it back.
        let (mut front, mut back) = (starts[..nodes].to_vec(), starts[1..].to_vec());
        let mut halves = vec![Half { to: 0, twin: 0, residual: F::ZERO }; starts[nodes] as usize];
        let mut backward = Vec::with_capacity(halves.len() / 2);
        for (tail, head, capacity) in edges {
            back[head as usize] -= 1;
            let (out, home) = (front[tail as usize], back[head as usize]);
            front[tail as usize] += 1;
            halves[out as usize] = Half { to: head, twin: home, residual: capacity };
            halves[home as usize] = Half { to: tail, twin: out, residual: F::ZERO };
            backward.push(home);
        }
        Self {
            starts,
            halves,
            backward,
            excess: vec![F::ZERO; nodes],
            label: back,
            current: front,
            links: vec![Links { next: NONE, previous: NONE, next_active: NONE }; nodes],
            levels: vec![EMPTY; nodes + 1],
            highest: 0,
            highest_active: 0,
            active: 0,
        }
    }

    /// The flow on each edge, in the order given.
    pub(super) fn flows(&self) -> impl Iterator<Item = F> {
        self.backward.iter().map(|&half| self.halves[half as usize].residual)
    }

    /// Makes this a maximum flow, and says which nodes lie on the sink's side of a minimum cut.
    pub(super) fn maximise(&mut self, source: usize, sink: usize, monitor: &mut Monitor) -> Result<Vec<bool>, Status> {
        for half in self.span(source) {
            self.push(source, half, self.halves[half].residual);
        }
        self.drain(sink, source, monitor)?;
        self.relabel_all(sink, source);
        let sink_side = self.label.iter().map(|&label| label < self.cut_off()).collect();
        self.drain(source, sink, monitor)?;
        Ok(sink_side)
    }

    #[inline]
    fn cut_off(&self) -> u32 {
        self.label.len() as u32
    }

    #[inline]
    fn span(&self, node: usize) -> std::ops::Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    #[inline]
    fn push(&mut self, node: usize, half: usize, amount: F) {
        let Half { to, twin, .. } = self.halves[half];
        self.halves[half].residual -= amount;
        self.halves[twin as usize].residual += amount;
        self.excess[node] -= amount;
        self.excess[to as usize] += amount;
    }

    /// Moves all the excess that can reach `target` there, never through `barred`.
    fn drain(&mut self, target: usize, barred: usize, monitor: &mut Monitor) -> Result<(), Status> {
        if !(0..self.excess.len()).any(|node| self.excess[node] > F::ZERO && node != target && node != barred) {
            return Ok(());
        }
        let mut order = Order::HighestLabel;
        loop {
            self.relabel_all(target, barred);
            let Some(pushes_dominate) = self.discharge_in(order, monitor)? else { return Ok(()) };
            order = if pushes_dominate && order == Order::HighestLabel { Order::Waves } else { Order::HighestLabel };
        }
    }

    /// Discharges nodes until none is active, or until the work done would pay for a global relabelling. In that
    /// case, says whether nearly all of it went into pushing.
    fn discharge_in(&mut self, order: Order, monitor: &mut Monitor) -> Result<Option<bool>, Status> {
        let budget = NODE_WORK * self.label.len() + self.halves.len();
        let (mut visits, mut relabelling, mut next_wave) = (0, 0, Vec::new());
        while visits + relabelling < budget {
            if self.active == 0 {
                self.highest_active = 0;
                for node in next_wave.drain(..) {
                    self.activate_unless_cut_off(node);
                }
                if self.active == 0 {
                    return Ok(None);
                }
            }
            visits += 1;
            let node = self.levels[self.highest_active].first_active as usize;
            if node == NONE as usize {
                self.highest_active -= 1;
                continue;
            }
            self.levels[self.highest_active].first_active = self.links[node].next_active;
            self.active -= 1;
            if !self.discharge(node) {
                relabelling += RELABEL_WORK + self.span(node).len();
                self.relabel(node);
                match order {
                    Order::HighestLabel => self.activate_unless_cut_off(node),
                    Order::Waves => next_wave.push(node),
                }
            }
            monitor.spend(1 + self.span(node).len())?;
        }
        Ok(Some(visits > PUSH_HEAVY * relabelling))
    }

    /// Pushes `node`'s excess one label down. False if some is left.
    #[inline]
    fn discharge(&mut self, node: usize) -> bool {
        let label = self.label[node];
        for half in self.current[node] as usize..self.span(node).end {
            let Half { to, residual, .. } = self.halves[half];
            if (residual > F::ZERO) & (self.label[to as usize] + 1 == label) {
                // The target alone has label 0, and is never active.
                if self.excess[to as usize] == F::ZERO && label > 1 {
                    self.activate(to as usize, label as usize - 1);
                }
                self.push(node, half, residual.least(self.excess[node]));
                if self.excess[node] == F::ZERO {
                    self.current[node] = half as u32;
                    return true;
                }
            }
        }
        false
    }

    /// Raises `node` to one above its lowest residual neighbour.
    #[inline]
    fn relabel(&mut self, node: usize) {
        let (old, cut_off) = (self.label[node] as usize, self.cut_off());
        let Links { next, previous, .. } = self.links[node];
        if next == NONE && previous == NONE {
            return self.cut_off_from(old);
        }
        match previous {
            NONE => self.levels[old].first = next,
            _ => self.links[previous as usize].next = next,
        }
        if next != NONE {
            self.links[next as usize].previous = previous;
        }
        let (mut lowest, mut first) = (cut_off - 1, 0);
        for (half, &Half { to, residual, .. }) in self.span(node).zip(&self.halves[self.span(node)]) {
            let label = if residual > F::ZERO { self.label[to as usize] } else { cut_off };
            (lowest, first) = if label < lowest { (label, half) } else { (lowest, first) };
        }
        (self.label[node], self.current[node]) = (lowest + 1, first as u32);
        if lowest + 1 < cut_off {
            self.enlist(node, lowest as usize + 1);
        }
    }

    /// Gap relabelling: once no node has the label `gap`, none above it can reach the target.
    fn cut_off_from(&mut self, gap: usize) {
        let cut_off = self.cut_off();
        for level in &mut self.levels[gap..=self.highest] {
            let mut node = std::mem::replace(&mut level.first, NONE);
            while node != NONE {
                self.label[node as usize] = cut_off;
                node = self.links[node as usize].next;
            }
        }
        self.highest = gap - 1;
    }

    /// Global relabelling: sets each label to the true distance, by breadth-first search from `target`.
    fn relabel_all(&mut self, target: usize, barred: usize) {
        let cut_off = self.cut_off();
        self.levels[..=self.highest].fill(EMPTY);
        self.label.fill(cut_off);
        (self.highest, self.highest_active, self.active, self.label[target]) = (0, 0, 0, 0);
        let mut queue = Vec::with_capacity(self.label.len());
        queue.push(target as u32);
        let mut done = 0;
        while let Some(&node) = queue.get(done) {
            done += 1;
            let label = self.label[node as usize] + 1;
            for half in self.span(node as usize) {
                let Half { to, twin, .. } = self.halves[half];
                let from = to as usize;
                if self.label[from] == cut_off && self.halves[twin as usize].residual > F::ZERO && from != barred {
                    (self.label[from], self.current[from]) = (label, self.starts[from]);
                    self.enlist(from, label as usize);
                    if self.excess[from] > F::ZERO {
                        self.activate(from, label as usize);
                    }
                    queue.push(to);
                }
            }
        }
    }

    #[inline]
    fn enlist(&mut self, node: usize, label: usize) {
        let next = std::mem::replace(&mut self.levels[label].first, node as u32);
        (self.links[node].next, self.links[node].previous) = (next, NONE);
        if next != NONE {
            self.links[next as usize].previous = node as u32;
        }
        self.highest = self.highest.max(label);
    }

    #[inline]
    fn activate_unless_cut_off(&mut self, node: usize) {
        if self.label[node] < self.cut_off() {
            self.activate(node, self.label[node] as usize);
        }
    }

    #[inline]
    fn activate(&mut self, node: usize, label: usize) {
        self.links[node].next_active = std::mem::replace(&mut self.levels[label].first_active, node as u32);
        self.highest_active = self.highest_active.max(label);
        self.active += 1;
    }
}
