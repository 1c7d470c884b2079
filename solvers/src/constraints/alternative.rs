//! A task with several ways to carry it out: one option is present, and has the task's times.

use hashbrown::HashMap;
use orthant_core::problem::{Alternative, Constraint, Global, Literal, Task};

use super::hull::add_hull;
use super::{Handler, Shape, add_cardinality, lock_both_ways};
use crate::engine::{Bound, Domain};

impl Handler for Alternative {
    fn locks(&self, lock: &mut dyn FnMut(u32)) {
        lock_both_ways(Constraint::Alternative(self), lock);
    }

    fn symmetry(&self) -> Shape {
        Shape::Pinned
    }

    fn post(&self, domain: &mut Domain) {
        let present = domain.condition(self.whole.present);
        let mut lengths = Vec::new();
        for option in &self.options {
            let chosen = domain.condition(option.present);
            let whole = self.whole;
            for (own, shared) in [(option.start, whole.start), (option.end, whole.end), (option.length, whole.length)] {
                let (own, shared) = (domain.view(own), domain.view(shared));
                domain.add_precedence(own, shared, chosen);
                domain.add_precedence(shared, own, chosen);
            }
            lengths.push((chosen, domain.view(option.length)));
        }
        let literals: Vec<Bound> = lengths.iter().map(|option| option.0).chain([present.negated()]).collect();
        add_cardinality(domain, &literals, 1.0, 1.0);
        let length = domain.view(self.whole.length);
        add_hull(domain, present, length, &lengths);
    }
}

/// Gives each option on a machine or resource the start and end of its whole task, which are its own while it is
/// present. An option that is not yet chosen is then ruled out as soon as the whole task's window leaves no room for
/// it.
///
/// Such a task need not keep `start + length = end` while absent, which only the propagators can do without.
pub(crate) fn share_times(globals: &mut [Global]) {
    let mut wholes = HashMap::<Literal, (Task, Task)>::new();
    for global in globals.iter() {
        if let Global::Alternative(Alternative { whole, options }) = global {
            wholes.extend(options.iter().filter_map(|option| Some((option.present?, (*option, *whole)))));
        }
    }
    for global in globals {
        let tasks = match global {
            Global::NoOverlap(machine) => &mut machine.tasks,
            Global::Cumulative(resource) => &mut resource.tasks,
            _ => continue,
        };
        for task in tasks {
            if let Some((option, whole)) = task.present.and_then(|present| wholes.get(&present))
                && option == task
            {
                (task.start, task.end) = (whole.start, whole.end);
            }
        }
    }
}
