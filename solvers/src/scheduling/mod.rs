//! Recognises schedules in a problem, constructs them and improves them by local search.

mod buckets;
mod columns;
mod detect;
mod difference;

use orthant_core::problem::{Global, Task};

pub(crate) use detect::detect;

/// The tasks that a constraint names.
fn tasks_of(global: &Global) -> impl Iterator<Item = &Task> {
    let (whole, tasks) = match global {
        Global::NoOverlap(machine) => (None, &machine.tasks[..]),
        Global::Cumulative(resource) => (None, &resource.tasks[..]),
        Global::Alternative(alternative) => (Some(&alternative.whole), &alternative.options[..]),
        Global::Circuit(_) | Global::AllDifferent(_) | Global::Element(_) | Global::Table(_) => (None, &[][..]),
    };
    whole.into_iter().chain(tasks)
}
