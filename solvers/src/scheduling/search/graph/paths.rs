//! Heads, tails and critical paths.

use fastrand::Rng;

use super::{Graph, NO_MACHINE, Operation};
use crate::scheduling::shop::Time;

/// The visits that a node with setups or several precedences is worth besides.
const VISITS_PER_RAISE: u64 = 4;

impl Graph {
    /// Works out the heads that a change may have touched.
    pub fn update_heads(&mut self) {
        let (first, count) = (self.stale.0, self.modes.len());
        let (mut heads, mut makespans) = (std::mem::take(&mut self.heads), std::mem::take(&mut self.makespans));
        let (mut makespan, mut raised) = (makespans[first], 0);
        for (&a, so_far) in self.order[first..].iter().zip(&mut makespans[first + 1..]) {
            let (a, links) = (a as usize, &self.before[a as usize]);
            let by_job = links.floor.max(heads[links.job as usize] + links.job_lag);
            let mut head = by_job.max(heads[links.machine as usize] + links.machine_lag);
            if links.more {
                head = self.raise_head(a, head, &heads);
                raised += 1;
            }
            heads[a] = head;
            makespan = makespan.max(head + self.after[a].floor);
            *so_far = makespan;
        }
        (self.heads, self.makespans, self.stale.0) = (heads, makespans, count);
        self.visits += (count - first) as u64 + VISITS_PER_RAISE * raised;
    }

    /// Works out the tails that a change may have touched.
    pub fn update_tails(&mut self) {
        let (mut tails, mut raised) = (std::mem::take(&mut self.tails), 0);
        for &a in self.order[..self.stale.1].iter().rev() {
            let (a, links) = (a as usize, &self.after[a as usize]);
            let by_job = links.floor.max(tails[links.job as usize] + links.job_lag);
            let tail = by_job.max(tails[links.machine as usize] + links.machine_lag);
            tails[a] = if links.more { self.raise_tail(a, tail, &tails) } else { tail };
            raised += u64::from(links.more);
        }
        self.visits += self.stale.1 as u64 + VISITS_PER_RAISE * raised;
        (self.tails, self.stale.1) = (tails, 0);
    }

    /// Puts back the heads from before a move that has been undone. The makespan is then out of date.
    pub fn restore_heads(&mut self, heads: &[Time]) {
        self.heads.copy_from_slice(heads);
        self.stale.0 = self.modes.len();
    }

    /// Takes in the other precedences, and the setups from tasks further back.
    #[inline(never)]
    fn raise_head(&self, a: usize, mut head: Time, heads: &[Time]) -> Time {
        for arc in self.shop.before[a].iter().skip(1).map(|&k| &self.shop.precedences[k as usize]) {
            head = head.max(heads[arc.from] + arc.lag(&self.modes));
        }
        let Operation { machine, position, kind, .. } = self.operations[a];
        let Some(setups) = (machine != NO_MACHINE).then(|| self.setups(machine)).flatten() else { return head };
        for &b in self.sequences[machine as usize][..position as usize].iter().rev().skip(1) {
            let (other, start) = (&self.operations[b as usize], heads[b as usize]);
            if start + other.length + setups.longest <= head {
                break;
            }
            head = head.max(start + other.length + setups.between(other.kind, kind));
        }
        head
    }

    #[inline(never)]
    fn raise_tail(&self, a: usize, mut tail: Time, tails: &[Time]) -> Time {
        for arc in self.shop.after[a].iter().skip(1).map(|&k| &self.shop.precedences[k as usize]) {
            tail = tail.max(tails[arc.to] + arc.lag(&self.modes));
        }
        let Operation { machine, position, kind, length } = self.operations[a];
        let Some(setups) = (machine != NO_MACHINE).then(|| self.setups(machine)).flatten() else { return tail };
        for &b in self.sequences[machine as usize][position as usize + 1..].iter().skip(1) {
            if length + setups.longest + tails[b as usize] <= tail {
                break;
            }
            tail = tail.max(length + setups.between(kind, self.operations[b as usize].kind) + tails[b as usize]);
        }
        tail
    }

    /// The longest path, which counts a missed deadline as a makespan past the aim.
    pub fn makespan(&self) -> Time {
        self.makespans[self.modes.len()]
    }

    /// The total time by which paths pass the aim.
    pub fn overrun(&self) -> f64 {
        let overruns = self.heads.iter().zip(&self.after).map(|(head, links)| head + links.floor - self.aim);
        overruns.filter(|&overrun| overrun > 0).fold(0.0, |sum, overrun| sum + overrun as f64)
    }

    /// The head and the tail that an activity would have without its machine.
    #[inline]
    pub fn job_paths(&self, a: usize) -> (Time, Time) {
        let (before, after) = (&self.before[a], &self.after[a]);
        if before.more | after.more {
            return self.job_paths_in(a, self.modes[a]);
        }
        let head = before.floor.max(self.heads[before.job as usize] + before.job_lag);
        (head, after.floor.max(self.tails[after.job as usize] + after.job_lag))
    }

    /// The same, were it in `mode`.
    pub fn job_paths_in(&self, a: usize, mode: u32) -> (Time, Time) {
        let (shop, m) = (&*self.shop, mode as usize);
        let arc = |&k: &u32| &shop.precedences[k as usize];
        let heads = shop.before[a]
            .iter()
            .map(arc)
            .map(|arc| self.heads[arc.from] + arc.leaving[self.modes[arc.from] as usize] + arc.entering[m]);
        let tails = shop.after[a]
            .iter()
            .map(arc)
            .map(|arc| self.tails[arc.to] + arc.leaving[m] + arc.entering[self.modes[arc.to] as usize]);
        (heads.fold(shop.activities[a].modes[m].release, Time::max), tails.fold(self.floor(a, mode), Time::max))
    }

    /// Whether no path can lead from `a` to `b`, judging by their ranks, heads and tails.
    #[inline]
    fn no_path(&self, a: usize, b: usize) -> bool {
        let (length, none) = (self.operations[a].length, self.modes.len());
        (a == none)
            | (b == none)
            | (self.rank[a] > self.rank[b])
            | (a != b) & ((self.tails[a] - length < self.tails[b]) | (self.heads[a] + length > self.heads[b]))
    }

    /// Whether `a` seems free to go after `b`: none of its successors by precedence leads there.
    #[inline]
    pub fn may_follow(&self, a: usize, b: usize) -> bool {
        let clear = |&k: &u32| self.no_path(self.shop.precedences[k as usize].to, b);
        self.no_path(self.after[a].job as usize, b)
            && (!self.after[a].more || self.shop.after[a].iter().skip(1).all(clear))
    }

    /// Whether `a` seems free to go before `b`.
    #[inline]
    pub fn may_precede(&self, a: usize, b: usize) -> bool {
        let clear = |&k: &u32| self.no_path(b, self.shop.precedences[k as usize].from);
        self.no_path(b, self.before[a].job as usize)
            && (!self.before[a].more || self.shop.before[a].iter().skip(1).all(clear))
    }

    /// A random activity at which a longest path ends.
    pub fn critical_end(&self, rng: &mut Rng) -> usize {
        let makespan = self.makespan();
        let first = self.makespans[1..].partition_point(|&so_far| so_far < makespan);
        let (mut end, mut ties) = (self.order[first], 0);
        for &a in
            self.order[first..].iter().filter(|&&a| self.heads[a as usize] + self.after[a as usize].floor == makespan)
        {
            ties += 1;
            if rng.u32(..ties) == 0 {
                end = a;
            }
        }
        end as usize
    }

    /// A random chain of activities that each hold up the next, ending at `end`.
    pub fn critical_path(&self, end: usize, path: &mut Vec<u32>, rng: &mut Rng) {
        path.clear();
        let mut a = end;
        while a < self.modes.len() {
            path.push(a as u32);
            let (links, head) = (&self.before[a], self.heads[a]);
            let mut by_job = (self.heads[links.job as usize] + links.job_lag == head).then_some(links.job as usize);
            if links.more {
                for arc in self.shop.before[a].iter().skip(1).map(|&k| &self.shop.precedences[k as usize]) {
                    if self.heads[arc.from] + arc.lag(&self.modes) == head && (by_job.is_none() || rng.bool()) {
                        by_job = Some(arc.from);
                    }
                }
            }
            let by_machine = self.heads[links.machine as usize] + links.machine_lag == head;
            a = match by_job {
                _ if head == links.floor => break,
                Some(job) if !by_machine || rng.bool() => job,
                _ if by_machine => links.machine as usize,
                _ => self.pass_to_setup(a, path),
            };
        }
        path.reverse();
    }

    /// The task further back on the machine whose setup holds `a` up. Those in between join the path.
    fn pass_to_setup(&self, a: usize, path: &mut Vec<u32>) -> usize {
        let Operation { machine, position, kind, .. } = self.operations[a];
        let Some(setups) = (machine != NO_MACHINE).then(|| self.setups(machine)).flatten() else {
            return self.modes.len();
        };
        for &b in self.sequences[machine as usize][..position as usize].iter().rev() {
            let other = &self.operations[b as usize];
            if self.heads[b as usize] + other.length + setups.between(other.kind, kind) == self.heads[a] {
                return b as usize;
            }
            path.push(b);
        }
        self.modes.len()
    }
}
