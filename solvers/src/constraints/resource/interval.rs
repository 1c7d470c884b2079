//! A task as the propagators see it.

use std::sync::Arc;

use orthant_core::problem::Task;

use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Propagation, UNTAGGED, View};

/// In a hint's rule: the deduction was about the mirrored tasks.
pub(in crate::constraints) const MIRRORED: u32 = 1;

/// In a hint's rule: the task was found to be absent, as it could not have moved so far.
const ABSENT: u32 = 1 << 31;

/// A task's times. While it is present, `late_start` equals `start` and `early_end` equals `end`; before that is known,
/// each of them is the view with the tighter bound on its side.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub start: View,
    pub late_start: View,
    pub early_end: View,
    pub end: View,
    pub length: View,
    pub present: Bound,
}

impl Interval {
    pub fn new(task: &Task, domain: &mut Domain) -> Self {
        let [start, end, length] = [task.start, task.end, task.length].map(|value| domain.view(value));
        let fixed = Some(domain.least(length)).filter(|&least| least == domain.most(length));
        Self {
            start,
            late_start: fixed.map_or(start, |length| end.plus(-length)),
            early_end: fixed.map_or(end, |length| start.plus(length)),
            end,
            length,
            present: domain.condition(task.present),
        }
    }

    /// The task with time running backwards.
    #[inline]
    pub fn mirrored(&self) -> Self {
        Self { start: -self.end, late_start: -self.early_end, early_end: -self.late_start, end: -self.start, ..*self }
    }

    /// The task made longer at its end.
    pub fn extended(&self, by: f64) -> Self {
        Self { early_end: self.early_end.plus(by), end: self.end.plus(by), length: self.length.plus(by), ..*self }
    }

    /// Names every side whose rise narrows the task.
    pub fn watches(&self, tag: u32, watch: &mut dyn FnMut(u32, u32)) {
        for view in [self.start, self.early_end, -self.late_start, -self.end, self.length] {
            watch(view.side, tag);
        }
        watch(self.present.side, tag);
    }

    /// Infers that the task, if present, starts at `time` or later.
    #[inline]
    pub fn raise_start(&self, time: f64, hint: Hint, domain: &mut Domain) -> Propagation {
        self.raise((self.start, self.late_start), time, hint, domain)
    }

    /// Infers that the task, if present, ends at `time` or later.
    #[inline]
    pub fn raise_end(&self, time: f64, hint: Hint, domain: &mut Domain) -> Propagation {
        self.raise((self.early_end, self.end), time, hint, domain)
    }

    /// Begins to explain [`raise_start`](Self::raise_start), and gives the time that remains to be justified.
    pub fn needed_start(&self, hint: Hint, bound: Bound, explanation: &mut Explanation) -> f64 {
        self.needed((self.start, self.late_start), hint, bound, explanation)
    }

    /// Begins to explain [`raise_end`](Self::raise_end), and gives the time that remains to be justified.
    pub fn needed_end(&self, hint: Hint, bound: Bound, explanation: &mut Explanation) -> f64 {
        self.needed((self.early_end, self.end), hint, bound, explanation)
    }

    #[inline]
    fn raise(&self, (early, late): (View, View), time: f64, hint: Hint, domain: &mut Domain) -> Propagation {
        if domain.holds(self.present) {
            domain.infer(early.at_least(time), hint)
        } else if time > domain.most(late) {
            domain.infer(self.present.negated(), Hint { rule: hint.rule | ABSENT, ..hint })
        } else {
            Ok(())
        }
    }

    fn needed(&self, (early, late): (View, View), hint: Hint, bound: Bound, explanation: &mut Explanation) -> f64 {
        if hint.rule & ABSENT == 0 {
            explanation.push(self.present);
            return early.under(bound);
        }
        let latest = explanation.most(late);
        explanation.push(late.at_most(latest));
        latest + 1.0
    }
}

/// Tasks as they are and mirrored.
#[derive(Clone)]
pub(in crate::constraints) struct Intervals([Arc<[Interval]>; 2]);

impl Intervals {
    pub fn new(tasks: Vec<Interval>) -> Self {
        let mirrored = tasks.iter().map(Interval::mirrored).collect();
        Self([tasks.into(), mirrored])
    }

    /// The tasks in the direction that a hint's `rule` names.
    #[inline]
    pub fn facing(&self, rule: u32) -> &[Interval] {
        &self.0[(rule & MIRRORED) as usize]
    }

    pub fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        self.0[0].iter().for_each(|task| task.watches(UNTAGGED, watch));
    }
}

/// The bounds of a task that may be present.
#[derive(Clone, Copy)]
pub(in crate::constraints) struct Window {
    pub task: u32,
    pub present: bool,
    pub earliest_start: f64,
    pub latest_start: f64,
    pub earliest_end: f64,
    pub latest_end: f64,
    pub length: f64,
}

/// The windows of all tasks that may be present, in order of earliest start.
#[derive(Clone, Default)]
pub(in crate::constraints) struct Windows {
    pub list: Vec<Window>,
    /// The tasks in the last order, which is nearly the next.
    order: Vec<(f64, u32)>,
}

impl Windows {
    pub fn read(&mut self, tasks: &[Interval], domain: &Domain) {
        self.order.extend((self.order.len() as u32..tasks.len() as u32).map(|task| (0.0, task)));
        self.order.iter_mut().for_each(|entry| entry.0 = domain.least(tasks[entry.1 as usize].start));
        sort_by_time(&mut self.order);
        self.list.clear();
        for &(earliest_start, index) in &self.order {
            let task = &tasks[index as usize];
            if !domain.refutes(task.present) {
                self.list.push(Window {
                    task: index,
                    present: domain.holds(task.present),
                    earliest_start,
                    latest_start: domain.most(task.late_start),
                    earliest_end: domain.least(task.early_end),
                    latest_end: domain.most(task.end),
                    length: domain.least(task.length),
                });
            }
        }
    }

    /// Fills `order` with `(key, place in the list)`, ascending.
    pub fn sort_into(&self, order: &mut Vec<(f64, u32)>, key: impl Fn(&Window) -> f64) {
        order.clear();
        order.extend(self.list.iter().zip(0..).map(|(window, place)| (key(window), place)));
        sort_by_time(order);
    }

    /// The work of sorting the windows and of visiting a tree once for each.
    pub fn work(&self) -> usize {
        self.order.len() * (2 + 2 * self.list.len().max(1).ilog2() as usize)
    }
}

fn sort_by_time(entries: &mut [(f64, u32)]) {
    entries.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
}

/// `(earliest start, task)` for the tasks that `select` takes, latest first.
pub(in crate::constraints) fn latest_first(
    tasks: &[Interval],
    explanation: &mut Explanation,
    select: impl Fn(usize, &Interval, &Explanation) -> bool,
) -> Vec<(f64, u32)> {
    explanation.add_work(20 + 6 * tasks.len());
    let selected = tasks.iter().enumerate().filter(|(index, task)| select(*index, task, explanation));
    let mut order: Vec<_> = selected.map(|(index, task)| (explanation.least(task.start), index as u32)).collect();
    sort_by_time(&mut order);
    order.reverse();
    order
}
