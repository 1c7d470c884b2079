//! Detectable precedences and not-last, each in O(n log n) on a Θ-tree (Vilím).
//!
//! A task that cannot end by another's latest start comes after it, and so after the whole set of such tasks. A task
//! that cannot start after a whole set comes before one of its members.

use crate::constraints::resource::{Envelope, Interval, Intervals, MIRRORED, ThetaTree, Window, Windows, latest_first};
use crate::engine::{Bound, Bounds, Domain, Explanation, Hint, Priority, Propagation, Propagator};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    Detectable,
    NotLast,
}

#[derive(Clone)]
pub(super) struct Precedences {
    tasks: Intervals,
    rule: Rule,
    windows: [Windows; 2],
    by_end: Vec<(f64, u32)>,
    by_latest_start: Vec<(f64, u32)>,
    tree: ThetaTree<Envelope>,
}

impl Precedences {
    pub fn new(tasks: Intervals, rule: Rule) -> Self {
        let (by_end, by_latest_start) = (Vec::new(), Vec::new());
        Self { tasks, rule, windows: Default::default(), by_end, by_latest_start, tree: ThetaTree::default() }
    }

    /// Visits the tasks by their ends, with the present tasks that must start before that in the tree.
    fn sweep(&mut self, direction: u32, domain: &mut Domain) -> Propagation {
        let (tasks, windows) = (self.tasks.facing(direction), &mut self.windows[direction as usize]);
        let detects = self.rule == Rule::Detectable;
        windows.read(tasks, domain);
        windows.sort_into(&mut self.by_end, |window| if detects { window.earliest_end } else { window.latest_end });
        windows.sort_into(&mut self.by_latest_start, |window| window.latest_start);
        self.by_latest_start.retain(|entry| windows.list[entry.1 as usize].present);
        self.tree.clear(windows.list.len());
        domain.add_work(2 * windows.work());
        let mut entered = 0;
        for &(end, place) in &self.by_end {
            while let Some(&(_, other)) = self.by_latest_start.get(entered).filter(|entry| entry.0 < end) {
                let Window { earliest_start, length, .. } = windows.list[other as usize];
                self.tree.set(other as usize, Envelope { energy: length, envelope: earliest_start + length });
                entered += 1;
            }
            let window = &windows.list[place as usize];
            let to_beat = if detects { window.earliest_start } else { window.latest_start };
            if self.tree.root().envelope <= to_beat {
                continue;
            }
            let finish = self.tree.without(place as usize).envelope;
            if finish <= to_beat {
                continue;
            }
            let (task, hint) =
                (&tasks[window.task as usize], Hint { rule: direction, subject: window.task, ..Hint::default() });
            if detects {
                task.raise_start(finish, hint, domain)?;
            } else if let Some(latest) = self.by_latest_start[..entered].iter().rfind(|entry| entry.1 != place) {
                task.mirrored().raise_start(-latest.0, hint, domain)?;
            }
        }
        Ok(())
    }
}

/// Explains why some tasks other than `subject`, all of which start by `latest`, cannot all have ended before `finish`.
/// Returns them.
fn explain_finish(
    tasks: &[Interval],
    subject: usize,
    latest: f64,
    finish: f64,
    past: &mut Explanation,
) -> Vec<(f64, u32)> {
    let mut order = latest_first(tasks, past, |index, task, past| {
        index != subject && past.entails(task.present) && past.most(task.late_start) <= latest
    });
    let mut length = 0.0;
    let enough = order.iter().position(|&(start, index)| {
        length += past.least(tasks[index as usize].length);
        start + length >= finish
    });
    debug_assert!(enough.is_some(), "the tasks can end sooner");
    order.truncate(enough.map_or(0, |last| last + 1));
    for task in order.iter().map(|entry| &tasks[entry.1 as usize]) {
        past.push(task.present);
        past.push(task.start.at_least(finish - length));
        past.push_bound_of(task.length.side);
    }
    order
}

impl Propagator for Precedences {
    fn priority(&self) -> Priority {
        Priority::Occasional
    }

    fn watches(&self, watch: &mut dyn FnMut(u32, u32)) {
        self.tasks.watches(watch);
    }

    fn propagate(&mut self, domain: &mut Domain) -> Propagation {
        self.sweep(0, domain)?;
        self.sweep(MIRRORED, domain)
    }

    fn explain(&self, hint: Hint, bound: Bound, past: &mut Explanation) {
        let (tasks, subject) = (self.tasks.facing(hint.rule), hint.subject as usize);
        let task = &tasks[subject];
        let (latest, finish) = match self.rule {
            Rule::Detectable => (past.least(task.early_end) - 1.0, task.needed_start(hint, bound, past)),
            Rule::NotLast => (-task.mirrored().needed_start(hint, bound, past), past.most(task.late_start) + 1.0),
        };
        let others = explain_finish(tasks, subject, latest, finish, past);
        let starts = others.iter().map(|entry| tasks[entry.1 as usize].late_start);
        let latest = match self.rule {
            Rule::Detectable => {
                // What the subject's end has to spare is shared between it and the others.
                let tightest = starts.clone().map(|start| past.most(start)).fold(f64::NEG_INFINITY, f64::max);
                let latest = ((tightest + latest) / 2.0).floor();
                past.push(task.early_end.at_least(latest + 1.0));
                latest
            }
            Rule::NotLast => {
                past.push_bound_of((-task.late_start).side);
                latest
            }
        };
        starts.for_each(|start| past.push(start.at_most(latest)));
    }
}
