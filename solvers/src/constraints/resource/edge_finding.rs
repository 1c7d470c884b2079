//! Overload checking and edge finding, by energy: if a task does not fit beside those that must end by some time, it
//! ends after that time. On a machine, detectable precedences then move its start past all of them.

use std::sync::Arc;

use super::theta_tree::{Summary, WithOne};
use super::{Envelope, Intervals, MIRRORED, ThetaTree, Window, Windows, latest_first};
use crate::engine::tolerance::{NEGLIGIBLE, rounding_error};
use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Priority, Propagation, Propagator, UNTAGGED, View};

#[derive(Clone)]
pub(in crate::constraints) struct EdgeFinding {
    tasks: Intervals,
    amounts: Arc<[f64]>,
    /// The greatest load that is accepted.
    capacity: View,
    windows: [Windows; 2],
    order: Vec<(f64, u32)>,
    tree: ThetaTree<WithOne>,
}

impl EdgeFinding {
    pub fn new(tasks: Intervals, amounts: Arc<[f64]>, capacity: View) -> Self {
        Self { tasks, amounts, capacity, windows: Default::default(), order: Vec::new(), tree: ThetaTree::default() }
    }

    fn find_edges(&mut self, rule: u32, capacity: f64, domain: &mut Domain) -> Propagation {
        let (tasks, windows) = (self.tasks.facing(rule), &mut self.windows[rule as usize]);
        windows.read(tasks, domain);
        windows.sort_into(&mut self.order, |window| window.latest_end);
        domain.add_work(3 * windows.work());
        // Times count from here, so that timestamps lose no digits.
        let Some(origin) = self.order.first().map(|first| first.0).filter(|time| time.is_finite()) else {
            return Ok(());
        };
        let leaf = |window: &Window, in_theta: bool| {
            let energy = self.amounts[window.task as usize] * window.length;
            let with_one = Envelope { energy, envelope: capacity * (window.earliest_start - origin) + energy };
            WithOne { theta: if in_theta { with_one } else { Envelope::EMPTY }, with_one }
        };
        self.tree.fill(windows.list.iter().map(|window| leaf(window, window.present)));
        let energy = self.tree.root().with_one.energy;
        for &(deadline, place) in self.order.iter().rev() {
            let last = &windows.list[place as usize];
            let room = capacity * (deadline - origin);
            let room = room + rounding_error(2.0 * (room + energy), self.order.len());
            let hint = |window: &Window| Hint { rule, subject: window.task, to: deadline, ..Hint::default() };
            if last.present && self.tree.root().theta.envelope > room {
                return tasks[last.task as usize].raise_end(deadline + 1.0, hint(last), domain);
            }
            while self.tree.root().with_one.envelope > room && self.tree.root().theta.envelope <= room {
                let place = self.tree.responsible();
                let window = &windows.list[place];
                tasks[window.task as usize].raise_end(deadline + 1.0, hint(window), domain)?;
                self.tree.set(place, WithOne::EMPTY);
            }
            if last.present {
                self.tree.set(place as usize, leaf(last, false));
            }
        }
        Ok(())
    }
}

impl Propagator for EdgeFinding {
    fn priority(&self) -> Priority {
        Priority::Occasional
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        self.tasks.watches(watch);
        watch((-self.capacity).side, UNTAGGED);
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        let capacity = domain.most(self.capacity);
        if capacity <= 0.0 || capacity == f64::INFINITY {
            return Ok(());
        }
        self.find_edges(0, capacity, domain)?;
        self.find_edges(MIRRORED, capacity, domain)
    }

    /// The fewest tasks that would overload a window up to the deadline, were the subject to end by then too.
    fn explain(&self, hint: Hint, bound: Bound, explanation: &mut Explanation) {
        let (tasks, subject, deadline) = (self.tasks.facing(hint.rule), hint.subject as usize, hint.to);
        tasks[subject].needed_end(hint, bound, explanation);
        explanation.push_bound_of((-self.capacity).side);
        let capacity = explanation.most(self.capacity);
        let mut order = latest_first(tasks, explanation, |index, task, past| {
            index == subject || past.entails(task.present) && past.most(task.end) <= deadline
        });
        let (mut energy, mut from) = (0.0, 0.0);
        let enough = order.iter().position(|&(start, index)| {
            energy += self.amounts[index as usize] * explanation.least(tasks[index as usize].length);
            from = start;
            energy - rounding_error(energy, tasks.len()) > capacity * (deadline - start)
        });
        debug_assert!(enough.is_some(), "no window is overloaded");
        order.truncate(enough.map_or(0, |last| last + 1));
        let from = from.min(deadline + 1.0 - (energy / capacity * (1.0 - NEGLIGIBLE)).ceil());
        for (_, index) in order {
            let task = &tasks[index as usize];
            explanation.push(task.start.at_least(from));
            explanation.push_bound_of(task.length.side);
            if index as usize != subject {
                explanation.push(task.end.at_most(deadline));
                explanation.push(task.present);
            }
        }
    }
}
