//! Tasks on one machine, with optional tasks and setups. Nothing is made for a pair of tasks until a search orders it.

mod precedences;
mod setups;

use std::sync::Arc;

use orthant_core::problem::{Constraint, NoOverlap, Setups};
use precedences::{Precedences, Rule};
use setups::Separation;

use super::resource::{EdgeFinding, Interval, Intervals};
use super::{Handler, Shape, lock_both_ways};
use crate::engine::{Bound, Domain};

impl Handler for NoOverlap {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::NoOverlap(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Pinned
    }

    fn post(&self, domain: &mut Domain) {
        if self.tasks.len() < 2 {
            return;
        }
        let Machine { mut tasks, setups } = Machine::new(self, domain);
        if let Some(setups) = setups {
            let least = setups::least_after(&setups);
            domain.add_propagator(Separation::new(Intervals::new(tasks.clone()), setups));
            tasks.iter_mut().zip(least).for_each(|(task, least)| *task = task.extended(least));
        }
        let (amounts, one) = (vec![1.0; tasks.len()].into(), domain.constant(1.0));
        let tasks = Intervals::new(tasks);
        domain.add_propagator(Precedences::new(tasks.clone(), Rule::Detectable));
        domain.add_propagator(EdgeFinding::new(tasks.clone(), amounts, one));
        domain.add_propagator(Precedences::new(tasks, Rule::NotLast));
    }
}

/// A machine as a search sees it: tasks to put in order.
#[derive(Clone)]
pub(crate) struct Machine {
    pub tasks: Vec<Interval>,
    setups: Option<Arc<Setups>>,
}

impl Machine {
    pub fn new(machine: &NoOverlap, domain: &mut Domain) -> Self {
        let tasks = machine.tasks.iter().map(|task| Interval::new(task, domain)).collect();
        Self { tasks, setups: machine.setups.clone().map(Arc::new) }
    }

    /// The time between two tasks, by position, in that order.
    #[inline]
    pub fn setup(&self, first: usize, second: usize) -> f64 {
        self.setups.as_ref().map_or(0.0, |setups| setups.between(first, second))
    }

    /// Adds the literals that put `a` before `b` and `b` before `a`, one of which holds if both tasks are present.
    pub fn add_order(&self, a: usize, b: usize, domain: &mut Domain) -> [Bound; 2] {
        let presences = [self.tasks[a].present, self.tasks[b].present];
        let forward = domain.add_literal();
        let mut backward = forward.negated();
        if !presences.iter().all(|&present| domain.holds_globally(present)) {
            backward = domain.add_literal();
            domain.add_clause([forward, backward, presences[0].negated(), presences[1].negated()]);
            domain.add_clause([forward.negated(), backward.negated()]);
            for (order, present) in [forward, backward].into_iter().flat_map(|order| presences.map(|it| (order, it))) {
                domain.add_clause([order.negated(), present]);
            }
        }
        for (first, second, order) in [(a, b, forward), (b, a, backward)] {
            let ready = self.tasks[first].end.plus(self.setup(first, second));
            domain.add_precedence(ready, self.tasks[second].start, order);
        }
        [forward, backward]
    }
}
