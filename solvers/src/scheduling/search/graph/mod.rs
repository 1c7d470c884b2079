//! The disjunctive graph of a sequence for each machine, with its longest paths.

mod paths;

use std::sync::Arc;

use crate::scheduling::shop::{Cost, FAR, Schedule, SetupTimes, Shop, Time};

/// The work of visiting a node, and the visits that loading one is worth.
const WORK_PER_VISIT: u64 = 4;
const VISITS_PER_LOAD: u64 = 20;

/// The machine of an activity that needs none.
pub(super) const NO_MACHINE: u32 = u32::MAX;

/// An aim so late that only deadlines can make a longest path.
pub(super) const DEADLINES_ONLY: Time = FAR / 4;

/// An activity's neighbours in one direction. A missing one is the extra node past the activities.
#[derive(Clone, Copy)]
pub(super) struct Links {
    /// Its neighbour on the machine, and the lag between their starts.
    pub machine: u32,
    machine_lag: Time,
    /// Its first neighbour by precedence, and the lag.
    job: u32,
    job_lag: Time,
    /// Its release, or its tail.
    floor: Time,
    /// Whether it has more precedences, or setups that can reach past the neighbour.
    more: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Operation {
    pub machine: u32,
    pub position: u32,
    pub length: Time,
    pub kind: u32,
}

/// Where to put an activity: a mode, and a position in its machine's sequence once the activity is taken out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Move {
    pub activity: usize,
    pub mode: u32,
    pub position: usize,
}

pub(super) struct Graph {
    pub shop: Arc<Shop>,
    pub modes: Vec<u32>,
    pub sequences: Vec<Vec<u32>>,
    pub operations: Vec<Operation>,
    pub before: Vec<Links>,
    pub after: Vec<Links>,
    /// The earliest starts.
    pub heads: Vec<Time>,
    /// The longest paths from each start to the makespan.
    pub tails: Vec<Time>,
    /// A topological order, and each activity's rank in it.
    pub order: Vec<u32>,
    pub rank: Vec<u32>,
    /// The makespan of the first so many activities in `order`.
    makespans: Vec<Time>,
    /// The ranks whose heads are stale begin here, and those whose tails are stale end here.
    stale: (usize, usize),
    /// A start past its deadline counts as a makespan that much past this one.
    pub aim: Time,
    marked: Vec<bool>,
    moved: Vec<u32>,
    /// The nodes visited since the work was last taken.
    visits: u64,
}

impl Graph {
    pub fn new(shop: &Arc<Shop>) -> Self {
        let count = shop.len();
        let none = count as u32;
        let links = Links { machine: none, machine_lag: 0, job: none, job_lag: 0, floor: 0, more: false };
        Self {
            shop: shop.clone(),
            modes: vec![0; count],
            sequences: vec![Vec::new(); shop.resources.len()],
            operations: vec![Operation { machine: NO_MACHINE, position: 0, length: 0, kind: 0 }; count + 1],
            before: vec![links; count],
            after: vec![links; count],
            heads: vec![-FAR; count + 1],
            tails: vec![-FAR; count + 1],
            order: Vec::new(),
            rank: vec![0; count + 1],
            makespans: vec![-FAR; count + 1],
            stale: (0, count),
            aim: 0,
            marked: vec![false; count + 1],
            moved: Vec::new(),
            visits: 0,
        }
    }

    /// The work since this was last called.
    pub fn take_work(&mut self) -> u64 {
        WORK_PER_VISIT * std::mem::take(&mut self.visits)
    }

    /// Copies the heads and modes into a schedule, which has this `cost`.
    pub fn save(&mut self, schedule: &mut Schedule, cost: Cost) {
        schedule.starts.copy_from_slice(self.starts());
        schedule.modes.copy_from_slice(&self.modes);
        schedule.cost = cost;
        self.visits += self.modes.len() as u64;
    }

    pub fn starts(&self) -> &[Time] {
        &self.heads[..self.modes.len()]
    }

    /// Sequences the activities in `order`, but each after its predecessors.
    pub fn load(&mut self, order: &[u32], modes: &[u32]) {
        let shop = self.shop.clone();
        self.modes.copy_from_slice(modes);
        self.sequences.iter_mut().for_each(Vec::clear);
        self.order.clear();
        let mut stack: Vec<_> = order.iter().rev().map(|&a| (a as usize, false)).collect();
        while let Some((a, is_ready)) = stack.pop() {
            if is_ready {
                self.rank[a] = self.order.len() as u32;
                self.order.push(a as u32);
                self.set_mode(a, modes[a]);
                self.link(a, self.sequences.get(self.operations[a].machine as usize).map_or(0, Vec::len));
            } else if !std::mem::replace(&mut self.marked[a], true) {
                stack.push((a, true));
                stack.extend(shop.before[a].iter().map(|&k| (shop.precedences[k as usize].from, false)));
            }
        }
        self.marked.fill(false);
        self.stale = (0, shop.len());
        self.visits += VISITS_PER_LOAD * shop.len() as u64;
    }

    /// Changes the makespan that deadlines are measured against.
    pub fn set_aim(&mut self, aim: Time) {
        self.aim = aim;
        (0..self.modes.len()).for_each(|a| self.after[a].floor = self.floor(a, self.modes[a]));
        self.stale = (0, self.modes.len());
    }

    /// The least tail of an activity in a mode.
    pub fn floor(&self, a: usize, mode: u32) -> Time {
        let mode = &self.shop.activities[a].modes[mode as usize];
        mode.tail.max(self.aim - mode.deadline)
    }

    fn set_mode(&mut self, a: usize, mode: u32) {
        self.modes[a] = mode;
        self.after[a].floor = self.floor(a, mode);
        let shop = &*self.shop;
        let mode = shop.mode(a, &self.modes);
        let (machine, length, kind) =
            mode.uses.first().map_or((NO_MACHINE, 0, 0), |u| (u.resource as u32, u.offset + u.length, u.kind));
        self.operations[a] = Operation { machine, position: 0, length, kind };
        let has_setups = machine != NO_MACHINE && shop.setups(machine as usize).is_some();
        self.before[a].floor = mode.release;
        self.before[a].more = has_setups || shop.before[a].len() > 1;
        self.after[a].more = has_setups || shop.after[a].len() > 1;
        for &k in shop.before[a].iter().chain(&shop.after[a]) {
            let arc = &shop.precedences[k as usize];
            if shop.before[arc.to][0] == k {
                (self.before[arc.to].job, self.before[arc.to].job_lag) = (arc.from as u32, arc.lag(&self.modes));
            }
            if shop.after[arc.from][0] == k {
                (self.after[arc.from].job, self.after[arc.from].job_lag) = (arc.to as u32, arc.lag(&self.modes));
            }
        }
    }

    #[inline]
    pub fn setups(&self, machine: u32) -> Option<&SetupTimes> {
        self.shop.setups(machine as usize)
    }

    /// Makes `b` follow `a` on a machine. Either may be the extra node.
    fn join(&mut self, machine: u32, a: usize, b: usize) {
        let (count, first, second) = (self.modes.len(), self.operations[a], self.operations[b]);
        let setups = if a < count && b < count { self.setups(machine) } else { None };
        let lag = first.length + setups.map_or(0, |setups| setups.between(first.kind, second.kind));
        if a < count {
            (self.after[a].machine, self.after[a].machine_lag) = (b as u32, if b < count { lag } else { 0 });
            self.stale.1 = self.stale.1.max(self.rank[a] as usize + 1);
        }
        if b < count {
            (self.before[b].machine, self.before[b].machine_lag) = (a as u32, lag);
            self.stale.0 = self.stale.0.min(self.rank[b] as usize);
        }
    }

    fn link(&mut self, a: usize, position: usize) {
        let (machine, none) = (self.operations[a].machine, self.modes.len());
        let (mut previous, mut next) = (none, none);
        if let Some(sequence) = self.sequences.get_mut(machine as usize) {
            previous = position.checked_sub(1).map_or(none, |k| sequence[k] as usize);
            next = sequence.get(position).map_or(none, |&b| b as usize);
            sequence.insert(position, a as u32);
            (position..).zip(&sequence[position..]).for_each(|(k, &b)| self.operations[b as usize].position = k as u32);
        }
        self.join(machine, previous, a);
        self.join(machine, a, next);
    }

    fn unlink(&mut self, a: usize) {
        let Operation { machine, position, .. } = self.operations[a];
        if let Some(sequence) = self.sequences.get_mut(machine as usize) {
            sequence.remove(position as usize);
            sequence[position as usize..].iter().for_each(|&b| self.operations[b as usize].position -= 1);
            self.join(machine, self.before[a].machine as usize, self.after[a].machine as usize);
        }
    }

    /// Makes the move unless it would close a cycle, and returns the move that undoes it.
    pub fn apply(&mut self, Move { activity: a, mode, position }: Move) -> Option<Move> {
        let undo = Move { activity: a, mode: self.modes[a], position: self.operations[a].position as usize };
        let put = |graph: &mut Self, mode: u32, position: usize| {
            graph.unlink(a);
            if mode != graph.modes[a] {
                graph.set_mode(a, mode);
            }
            graph.link(a, position);
        };
        put(self, mode, position);
        let (previous, next, none) =
            (self.before[a].machine as usize, self.after[a].machine as usize, self.modes.len());
        let mut arcs = [(previous, a), (a, next)].into_iter().filter(|arc| arc.0 != none && arc.1 != none);
        let against = arcs.find(|arc| self.rank[arc.0] > self.rank[arc.1]);
        if against.is_some_and(|(from, to)| !self.reorder(from, to)) {
            put(self, undo.mode, undo.position);
            return None;
        }
        Some(undo)
    }

    /// Mends the order for an arc that runs against it, by moving what `to` leads to past `from`. Fails on a cycle.
    fn reorder(&mut self, from: usize, to: usize) -> bool {
        let (first, last) = (self.rank[to] as usize, self.rank[from] as usize);
        self.moved.clear();
        self.moved.push(to as u32);
        self.marked[to] = true;
        for &a in &self.order[first + 1..=last] {
            let (links, shop) = (&self.before[a as usize], &*self.shop);
            let follows = |&k: &u32| self.marked[shop.precedences[k as usize].from];
            if self.marked[links.machine as usize] | self.marked[links.job as usize]
                || links.more && shop.before[a as usize].iter().any(follows)
            {
                self.marked[a as usize] = true;
                self.moved.push(a);
            }
        }
        let is_acyclic = !self.marked[from];
        if is_acyclic {
            let mut next = first;
            for k in first..=last {
                let a = self.order[k];
                (self.order[next], self.rank[a as usize]) = (a, next as u32);
                next += usize::from(!self.marked[a as usize]);
            }
            (next..).zip(&self.moved).for_each(|(k, &a)| (self.order[k], self.rank[a as usize]) = (a, k as u32));
            self.stale = (self.stale.0.min(first), self.stale.1.max(last + 1));
        }
        self.moved.iter().for_each(|&a| self.marked[a as usize] = false);
        self.visits += (last - first) as u64;
        is_acyclic
    }
}
