//! Setup times: a task that cannot come before another starts after it and the setup between them.

use std::sync::Arc;

use orthant_core::problem::Setups;

use crate::constraints::resource::{Intervals, MIRRORED};
use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Priority, Propagation, Propagator};

/// For each task, the least setup from it to any other. The rules without setups can add that to its length.
pub(super) fn least_after(setups: &Setups) -> Vec<f64> {
    let mut counts = vec![0; setups.count];
    setups.kinds.iter().for_each(|&kind| counts[kind as usize] += 1);
    let least = |from: usize| {
        let others = (0..setups.count).filter(|&to| counts[to] > usize::from(to == from));
        others.map(|to| setups.times[setups.count * from + to]).reduce(f64::min).unwrap_or(0.0)
    };
    let by_kind: Vec<f64> = (0..setups.count).map(least).collect();
    setups.kinds.iter().map(|&kind| by_kind[kind as usize]).collect()
}

#[derive(Clone)]
pub(super) struct Separation {
    tasks: Intervals,
    setups: Arc<Setups>,
    /// The tasks that have changed since they were last compared with the others.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
}

impl Separation {
    pub fn new(tasks: Intervals, setups: Arc<Setups>) -> Self {
        let count = setups.kinds.len();
        Self { tasks, setups, changed: (0..count as u32).collect(), is_changed: vec![true; count] }
    }

    #[inline]
    fn setup(&self, direction: u32, first: usize, second: usize) -> f64 {
        if direction & MIRRORED == 0 { self.setups.between(first, second) } else { self.setups.between(second, first) }
    }

    /// If `late` cannot come before `early`, moves each away from the other.
    #[inline]
    fn separate(&self, early: usize, late: usize, domain: &mut Domain) -> Propagation {
        let tasks = self.tasks.facing(0);
        if domain.least(tasks[late].early_end) + self.setup(0, late, early) <= domain.most(tasks[early].late_start) {
            return Ok(());
        }
        for (rule, first, second) in [(0, early, late), (MIRRORED, late, early)] {
            let tasks = self.tasks.facing(rule);
            if domain.holds(tasks[first].present) {
                let ready = domain.least(tasks[first].early_end) + self.setup(rule, first, second);
                let hint = Hint { rule, subject: second as u32, from: first as f64, ..Hint::default() };
                tasks[second].raise_start(ready, hint, domain)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Separation {
    fn priority(&self) -> Priority {
        Priority::Costly
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        self.tasks.facing(0).iter().zip(0..).for_each(|(task, tag)| task.watches(tag, watch));
    }

    fn notify(&mut self, task: u32) {
        if !std::mem::replace(&mut self.is_changed[task as usize], true) {
            self.changed.push(task);
        }
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        while let Some(task) = self.changed.pop().map(|task| task as usize) {
            self.is_changed[task] = false;
            if domain.refutes(self.tasks.facing(0)[task].present) {
                continue;
            }
            domain.add_work(4 * self.is_changed.len());
            for other in (0..self.is_changed.len()).filter(|&other| other != task) {
                self.separate(task, other, domain)?;
                self.separate(other, task, domain)?;
            }
        }
        Ok(())
    }

    fn explain(&self, hint: Hint, bound: Bound, explanation: &mut Explanation) {
        let (tasks, first, second) = (self.tasks.facing(hint.rule), hint.from as usize, hint.subject as usize);
        let ready = tasks[second].needed_start(hint, bound, explanation);
        explanation.push(tasks[first].present);
        explanation.push(tasks[first].early_end.at_least(ready - self.setup(hint.rule, first, second)));
        let (end, start) =
            (tasks[second].early_end.plus(self.setup(hint.rule, second, first)), -tasks[first].late_start);
        explanation.push_sum([end.side, start.side], 1.0 - end.offset - start.offset);
    }
}
