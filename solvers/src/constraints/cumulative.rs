//! Tasks that share a resource: time-tabling over the compulsory parts, and edge finding for their energy.
//!
//! A push is explained by the tasks that fill one short stretch of time (Schutt, Feydy, Stuckey and Wallace), so a
//! task crosses the profile one segment at a time.

use std::sync::Arc;

use orthant_core::problem::{Constraint, Cumulative, NoOverlap};

use super::resource::{EdgeFinding, Interval, Intervals, MIRRORED};
use super::{Handler, Shape, lock_both_ways};
use crate::engine::tolerance::rounding_error;
use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Priority, Propagation, Propagator, UNTAGGED, View};

/// In a hint's rule: the profile raised the capacity.
const PEAK: u32 = 2;

/// The fewest tasks, no two of which fit together, that are worth treating as a machine too.
const SMALLEST_MACHINE: usize = 3;

impl Handler for Cumulative {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Cumulative(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Pinned
    }

    fn post(&self, domain: &mut Domain) {
        let written = domain.view(self.capacity);
        let used: Vec<usize> = (0..self.tasks.len()).filter(|&k| self.amounts[k] > 0.0).collect();
        let amounts: Arc<[f64]> = used.iter().map(|&k| self.amounts[k]).collect();
        // Loads of fractional amounts are allowed their noise, here once for all rules.
        let largest = domain.most(written).min(amounts.iter().sum());
        let capacity = written.plus(Self::load_limit(largest) - largest);
        let tasks: Vec<Interval> = used.iter().map(|&k| Interval::new(&self.tasks[k], domain)).collect();
        domain.add_clause([at_least(capacity, 0.0)]);
        for (task, &amount) in tasks.iter().zip(amounts.iter()) {
            domain.add_clause([task.present.negated(), task.length.at_most(0.0), at_least(capacity, amount)]);
        }
        let is_large = |&k: &usize| 2.0 * amounts[k] > domain.most(capacity) && domain.least(tasks[k].length) > 0.0;
        let large: Vec<_> = (0..tasks.len()).filter(is_large).map(|k| self.tasks[used[k]]).collect();
        if large.len() >= SMALLEST_MACHINE {
            NoOverlap { tasks: large, setups: None }.post(domain);
        }
        let (parts, tasks) = (vec![(0.0, 0.0); tasks.len()], Intervals::new(tasks));
        domain.add_propagator(EdgeFinding::new(tasks.clone(), amounts.clone(), capacity));
        domain.add_propagator(TimeTable { tasks, amounts, capacity, parts, events: Vec::new(), profile: Vec::new() });
    }
}

/// The bound on the capacity's whole column under which it takes `load`.
fn at_least(capacity: View, load: f64) -> Bound {
    let bound = capacity.at_least(load);
    Bound { value: (bound.value - rounding_error(load + capacity.offset.abs(), 1).min(0.5)).ceil(), ..bound }
}

/// A stretch of time over which the compulsory load is the same.
#[derive(Clone, Copy)]
struct Segment {
    start: f64,
    end: f64,
    load: f64,
}

#[derive(Clone)]
struct TimeTable {
    tasks: Intervals,
    amounts: Arc<[f64]>,
    capacity: View,
    /// The compulsory part of each task in the profile, which may be empty.
    parts: Vec<(f64, f64)>,
    events: Vec<(f64, f64)>,
    /// Only the segments that leave too little for some task, in order of time.
    profile: Vec<Segment>,
}

impl TimeTable {
    /// Builds the profile, and returns its highest segment.
    fn build_profile(&mut self, capacity: f64, domain: &Domain) -> Option<Segment> {
        self.events.clear();
        let mut largest: f64 = 0.0;
        for ((task, &amount), part) in self.tasks.facing(0).iter().zip(self.amounts.iter()).zip(&mut self.parts) {
            *part = (domain.most(task.late_start), domain.least(task.early_end));
            largest = if amount > largest { amount } else { largest };
            if part.0 < part.1 && domain.holds(task.present) {
                self.events.extend([(part.0, amount), (part.1, -amount)]);
            } else {
                *part = (0.0, 0.0);
            }
        }
        self.events.sort_unstable_by_key(|event| event.0 as i64);
        self.profile.clear();
        let (mut load, mut peak) = (0.0, None::<Segment>);
        for pair in self.events.windows(2) {
            load += pair[0].1;
            let segment = Segment { start: pair[0].0, end: pair[1].0, load };
            if segment.start < segment.end {
                peak = peak.filter(|peak| peak.load >= load).or(Some(segment));
                self.profile.extend((load + largest > capacity).then_some(segment));
            }
        }
        peak
    }

    /// Moves each task past the segments that it cannot share. For the mirrored tasks, the profile must be mirrored.
    fn push_starts(&self, rule: u32, capacity: f64, domain: &mut Domain) -> Propagation {
        for (index, task) in self.tasks.facing(rule).iter().enumerate() {
            let (start, mut end) = (domain.least(task.start), domain.least(task.early_end));
            if start == domain.most(task.late_start) && domain.holds(task.present) || domain.refutes(task.present) {
                continue;
            }
            let (length, room) = (domain.least(task.length), capacity - self.amounts[index]);
            let (from, to) = self.parts[index];
            let own = if rule == MIRRORED { -to..-from } else { from..to };
            for segment in &self.profile[self.profile.partition_point(|segment| segment.end <= start)..] {
                if segment.start >= end || length < 1.0 {
                    break;
                }
                domain.add_work(1);
                if segment.load > room && !own.contains(&segment.start) {
                    let hint = Hint { rule, subject: index as u32, from: segment.start, ..Hint::default() };
                    task.raise_start(segment.end, hint, domain)?;
                    end = domain.least(task.early_end);
                }
            }
        }
        Ok(())
    }

    /// Explains why tasks other than `subject` need more than `room` all through `from..to`.
    fn explain_load(
        &self,
        tasks: &[Interval],
        subject: usize,
        (from, to): (f64, f64),
        room: f64,
        past: &mut Explanation,
    ) {
        past.add_work(20 + 4 * tasks.len());
        let covers = |&k: &usize| {
            let task = &tasks[k];
            k != subject
                && past.least(task.early_end) >= to
                && past.most(task.late_start) <= from
                && past.entails(task.present)
        };
        let mut covering: Vec<usize> = (0..tasks.len()).filter(covers).collect();
        covering.sort_by(|&a, &b| self.amounts[b].total_cmp(&self.amounts[a]));
        let mut load = 0.0;
        for k in covering {
            if load > room {
                break;
            }
            load += self.amounts[k];
            past.push(tasks[k].present);
            past.push(tasks[k].late_start.at_most(from));
            past.push(tasks[k].early_end.at_least(to));
        }
    }
}

impl Propagator for TimeTable {
    fn priority(&self) -> Priority {
        Priority::Costly
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        self.tasks.watches(watch);
        watch((-self.capacity).side, UNTAGGED);
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        let capacity = domain.most(self.capacity);
        let peak = self.build_profile(capacity, domain);
        domain.add_work(2 * self.amounts.len() + 6 * self.events.len());
        if let Some(Segment { start, end, load }) = peak {
            let hint = Hint { rule: PEAK, from: ((start + end - 1.0) / 2.0).floor(), ..Hint::default() };
            domain.infer(at_least(self.capacity, load), hint)?;
        }
        if self.profile.is_empty() {
            return Ok(());
        }
        domain.add_work(6 * self.amounts.len());
        self.push_starts(0, capacity, domain)?;
        self.profile.reverse();
        self.profile.iter_mut().for_each(|segment| (segment.start, segment.end) = (-segment.end, -segment.start));
        self.push_starts(MIRRORED, capacity, domain)
    }

    fn explain(&self, hint: Hint, bound: Bound, past: &mut Explanation) {
        let (tasks, subject) = (self.tasks.facing(hint.rule), hint.subject as usize);
        if hint.rule == PEAK {
            let room = self.capacity.under(bound) - 1.0;
            return self.explain_load(tasks, usize::MAX, (hint.from, hint.from + 1.0), room, past);
        }
        let task = &tasks[subject];
        let to = task.needed_start(hint, bound, past).max(hint.from + 1.0);
        let from = past.least(task.early_end).min(to) - 1.0;
        past.push(task.early_end.at_least(from + 1.0));
        past.push(task.length.at_least(1.0));
        past.push_bound_of((-self.capacity).side);
        self.explain_load(tasks, subject, (from, to), past.most(self.capacity) - self.amounts[subject], past);
    }
}
