//! The moves around a critical path, each with an estimate of the longest path through what it changes.
//!
//! Within a block these are the moves of the neighbourhood N7, with the estimates of Balas and Vazacopoulos. A change
//! of machine tries the positions that Mastrolilli and Gambardella show to include the best.

use super::graph::{Graph, Move, NO_MACHINE, Operation};
use crate::scheduling::shop::{FAR, SetupTimes, Time};

/// With setups, any activity of a block may move this far within it.
const SETUP_REACH: usize = 6;

/// A run of activities on a machine, summed up so that two runs join in constant time.
#[derive(Clone, Copy)]
struct Run {
    /// From the first start to the last end, with no waiting.
    span: Time,
    /// The last end, by the precedences that enter the run.
    end: Time,
    /// The longest path from the first start that leaves by a precedence.
    tail: Time,
    /// The longest path that enters and leaves by precedences.
    through: Time,
    kinds: (u32, u32),
}

#[derive(Clone, Copy)]
struct Machine<'a> {
    graph: &'a Graph,
    sequence: &'a [u32],
    setups: Option<&'a SetupTimes>,
}

impl Run {
    #[inline]
    fn new(length: Time, kind: u32, (head, tail): (Time, Time)) -> Self {
        Self { span: length, end: head + length, tail, through: head + tail, kinds: (kind, kind) }
    }
}

impl<'a> Machine<'a> {
    #[inline]
    fn new(graph: &'a Graph, machine: usize) -> Self {
        Self { graph, sequence: &graph.sequences[machine], setups: graph.shop.setups(machine) }
    }

    #[inline]
    fn setup(self, first: u32, second: u32) -> Time {
        self.setups.map_or(0, |setups| setups.between(first, second))
    }

    #[inline]
    fn run(self, position: usize) -> Run {
        let a = self.sequence[position] as usize;
        Run::new(self.graph.operations[a].length, self.graph.operations[a].kind, self.graph.job_paths(a))
    }

    #[inline]
    fn join(self, a: Run, b: Run) -> Run {
        let setup = self.setup(a.kinds.1, b.kinds.0);
        Run {
            span: a.span + setup + b.span,
            end: b.end.max(a.end + setup + b.span),
            tail: a.tail.max(a.span + setup + b.tail),
            through: a.through.max(b.through).max(a.end + setup + b.tail),
            kinds: (a.kinds.0, b.kinds.1),
        }
    }

    /// The longest path through a run that takes the place of the positions `first..last`.
    #[inline]
    fn longest(self, run: Run, first: usize, last: usize) -> Time {
        let Graph { operations, heads, tails, .. } = self.graph;
        let head = self.sequence.get(first.wrapping_sub(1)).map_or(-FAR, |&a| {
            let Operation { length, kind, .. } = operations[a as usize];
            heads[a as usize] + length + self.setup(kind, run.kinds.0)
        });
        let tail = self
            .sequence
            .get(last)
            .map_or(-FAR, |&b| self.setup(run.kinds.1, operations[b as usize].kind) + tails[b as usize]);
        run.through.max(head + run.tail).max(run.end.max(head + run.span) + tail)
    }

    #[inline]
    fn shift(self, from: usize, to: usize) -> Move {
        let activity = self.sequence[from] as usize;
        Move { activity, mode: self.graph.modes[activity], position: to }
    }

    /// Moves the activity at `from` after each one up to `last`.
    #[inline]
    fn push_later(self, from: usize, last: usize, visit: &mut impl FnMut(Move, Time)) {
        let (moved, mut passed) = (self.run(from), None);
        for to in from + 1..=last {
            if !self.graph.may_follow(self.sequence[from] as usize, self.sequence[to] as usize) {
                break;
            }
            let run = *passed.insert(passed.map_or(self.run(to), |passed| self.join(passed, self.run(to))));
            visit(self.shift(from, to), self.longest(self.join(run, moved), from, to + 1));
        }
    }

    /// Moves the activity at `from` before each one down to `first`.
    #[inline]
    fn push_earlier(self, from: usize, first: usize, visit: &mut impl FnMut(Move, Time)) {
        let (moved, mut passed) = (self.run(from), None);
        for to in (first..from).rev() {
            if !self.graph.may_precede(self.sequence[from] as usize, self.sequence[to] as usize) {
                break;
            }
            let run = *passed.insert(passed.map_or(self.run(to), |passed| self.join(self.run(to), passed)));
            visit(self.shift(from, to), self.longest(self.join(moved, run), to, from + 1));
        }
    }

    /// Moves each inner activity of the block `first..=last` to its end.
    #[inline]
    fn send_last(self, first: usize, last: usize, visit: &mut impl FnMut(Move, Time)) {
        let mut passed = self.run(last);
        for from in (first..last).rev() {
            let moved = self.run(from);
            if from + 1 < last && self.graph.may_follow(self.sequence[from] as usize, self.sequence[last] as usize) {
                visit(self.shift(from, last), self.longest(self.join(passed, moved), from, last + 1));
            }
            passed = self.join(moved, passed);
        }
    }

    /// Moves each inner activity of the block `first..=last` to its front.
    #[inline]
    fn send_first(self, first: usize, last: usize, visit: &mut impl FnMut(Move, Time)) {
        let mut passed = self.run(first);
        for from in first + 1..=last {
            let moved = self.run(from);
            if from > first + 1 && self.graph.may_precede(self.sequence[from] as usize, self.sequence[first] as usize) {
                visit(self.shift(from, first), self.longest(self.join(moved, passed), first, from + 1));
            }
            passed = self.join(passed, moved);
        }
    }
}

/// Visits the moves within each block of a critical path.
#[inline]
pub(super) fn shifts(graph: &Graph, path: &[u32], mut visit: impl FnMut(Move, Time)) {
    for block in path.chunk_by(|&a, &b| graph.after[a as usize].machine == b) {
        let (front, back) = (block[0] as usize, block[block.len() - 1] as usize);
        let Operation { machine, position, .. } = graph.operations[front];
        if machine == NO_MACHINE {
            continue;
        }
        let (machine, first, last) =
            (Machine::new(graph, machine as usize), position as usize, position as usize + block.len() - 1);
        if machine.setups.is_some() {
            for from in first..=last {
                machine.push_later(from, last.min(from + SETUP_REACH), &mut visit);
                machine.push_earlier(from, first.max(from.saturating_sub(SETUP_REACH)), &mut visit);
            }
            if block.len() <= SETUP_REACH {
                continue;
            }
        }
        if first == last {
            continue;
        }
        // A new first activity cannot shorten the path unless it can start earlier; and likewise a new last one.
        let opens =
            block[0] != path[0] || block[1..].iter().any(|&a| graph.job_paths(a as usize).0 < graph.heads[front]);
        let closes = back as u32 != path[path.len() - 1]
            || block[..block.len() - 1].iter().any(|&a| graph.job_paths(a as usize).1 < graph.tails[back]);
        if opens {
            machine.push_later(first, last, &mut visit);
            machine.send_first(first, last - usize::from(closes), &mut visit);
        }
        if closes && !(opens && block.len() == 2) {
            machine.push_earlier(last, first, &mut visit);
            machine.send_last(first + usize::from(opens), last, &mut visit);
        }
    }
}

/// The best position for an activity in another mode, if any seems to close no cycle.
pub(super) fn reassignment(graph: &Graph, activity: usize, mode: u32) -> Option<(Move, Time)> {
    let (old, (head, tail)) = (graph.operations[activity], graph.job_paths_in(activity, mode));
    let Some(used) = graph.shop.activities[activity].modes[mode as usize].uses.first() else {
        return Some((Move { activity, mode, position: 0 }, head + tail));
    };
    let length = used.offset + used.length;
    let (machine, run) = (Machine::new(graph, used.resource), Run::new(length, used.kind, (head, tail)));
    if used.resource == old.machine as usize {
        let position = old.position as usize;
        return Some((Move { activity, mode, position }, machine.longest(run, position, position + 1)));
    }
    let ended =
        machine.sequence.partition_point(|&a| graph.heads[a as usize] + graph.operations[a as usize].length <= head);
    let urgent = machine.sequence.partition_point(|&a| graph.tails[a as usize] + length > tail);
    let estimates =
        (ended.min(urgent)..=ended.max(urgent)).map(|position| (machine.longest(run, position, position), position));
    let (estimate, position) = estimates.min()?;
    let (previous, next) = (graph.before[activity].machine as usize, graph.after[activity].machine as usize);
    let left = graph.heads[previous] + graph.operations[previous].length + graph.tails[next];
    Some((Move { activity, mode, position }, estimate.max(left)))
}
