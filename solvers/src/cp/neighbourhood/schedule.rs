//! Neighbourhoods of a schedule. The tasks that are not freed keep their options and a partial order, but not their
//! times, so the whole schedule can close up (Godard, Laborie and Nuijten).

use std::sync::Arc;

use fastrand::Rng;
use hashbrown::HashMap;
use orthant_core::problem::{Cumulative, Global, NoOverlap, Problem, Row, Shifted, Task};

use super::{Kept, Neighbourhood};

/// Which activities are freed.
#[derive(Clone, Copy)]
enum Selection {
    /// Those that start next to one another in time.
    Window,
    /// Those of a few machines or resources, nearest to some time first.
    Resources,
    /// Those that rows link, such as the operations of a job.
    Linked,
    Random,
}

struct Schedule {
    problem: Problem,
    /// The tasks, with the options of an alternative counted as the task that they carry out.
    activities: Vec<Task>,
    /// For each machine or resource: its position among the globals, and the activity of each of its tasks.
    resources: Vec<(usize, Vec<u32>)>,
    /// For each activity, those that share a short row with it.
    links: Vec<Vec<u32>>,
}

/// The longest row that is taken to link tasks.
const LINKING_ROW: usize = 3;

pub(super) fn neighbourhoods(problem: &Problem) -> Vec<Box<dyn Neighbourhood>> {
    let schedule = Arc::new(Schedule::new(problem));
    let selections = [Selection::Window, Selection::Resources, Selection::Linked, Selection::Random];
    selections.map(|selection| Box::new((schedule.clone(), selection)) as Box<dyn Neighbourhood>).into()
}

/// Whether it is a machine or a resource with some task.
pub(super) fn is_resource(global: &Global) -> bool {
    matches!(global, Global::NoOverlap(_) | Global::Cumulative(_)) && global.tasks().next().is_some()
}

impl Schedule {
    fn new(problem: &Problem) -> Self {
        let globals = &problem.logic().globals;
        let (mut activities, mut by_column) = (Vec::new(), HashMap::<u32, u32>::new());
        let mut activity_of = |task: &Task, whole: Option<u32>| {
            let known = whole.or_else(|| by_column.get(&task.start.column?).copied());
            let activity = known.unwrap_or_else(|| {
                activities.push(*task);
                activities.len() as u32 - 1
            });
            by_column.extend([task.start.column, task.end.column].into_iter().flatten().map(|j| (j, activity)));
            activity
        };
        for global in globals {
            if let Global::Alternative(alternative) = global {
                let whole = activity_of(&alternative.whole, None);
                alternative.options.iter().for_each(|option| _ = activity_of(option, Some(whole)));
            }
        }
        let used = globals.iter().enumerate().filter(|entry| is_resource(entry.1));
        let resources =
            used.map(|(k, global)| (k, global.tasks().map(|task| activity_of(task, None)).collect())).collect();
        let mut links = vec![Vec::new(); activities.len()];
        for row in problem.matrix().rows().iter().filter(|row| row.len() <= LINKING_ROW) {
            let ends: Option<Vec<u32>> = row.indices.iter().map(|j| by_column.get(j).copied()).collect();
            if let Some(&[a, .., b]) = ends.as_deref() {
                links[a as usize].push(b);
                links[b as usize].push(a);
            }
        }
        Self { problem: problem.clone(), activities, resources, links }
    }

    /// The activities in the order in which they are freed, some perhaps more than once.
    fn order(&self, selection: Selection, point: &[f64], size: usize, rng: &mut Rng) -> Vec<u32> {
        let start = |activity: u32| self.activities[activity as usize].start.at(point);
        let mut all: Vec<u32> = (0..self.activities.len() as u32).collect();
        rng.shuffle(&mut all);
        let centre = start(all[0]);
        let nearest_first =
            |list: &mut [u32]| list.sort_by(|&a, &b| (start(a) - centre).abs().total_cmp(&(start(b) - centre).abs()));
        match selection {
            Selection::Random => all,
            Selection::Window => {
                // An absent task has no place in time, so each gets its chance as if it were drawn at random.
                let is_drawn = |&a: &u32| {
                    !self.activities[a as usize].is_present(point) && rng.usize(..self.activities.len()) < size / 2
                };
                let drawn: Vec<u32> = all.iter().copied().filter(is_drawn).collect();
                nearest_first(&mut all);
                [drawn, all].concat()
            }
            Selection::Resources => {
                let mut resources: Vec<&Vec<u32>> = self.resources.iter().map(|resource| &resource.1).collect();
                rng.shuffle(&mut resources);
                let mut chosen = Vec::new();
                for (count, activities) in resources.into_iter().enumerate() {
                    if count < 2 || chosen.len() < size {
                        chosen.extend(activities);
                    }
                }
                nearest_first(&mut chosen);
                chosen
            }
            Selection::Linked => {
                let (mut order, mut seen) = (Vec::new(), vec![false; all.len()]);
                while let Some(activity) = all.pop().filter(|_| order.len() < size) {
                    if !std::mem::replace(&mut seen[activity as usize], true) {
                        order.push(activity);
                        all.extend(&self.links[activity as usize]);
                    }
                }
                order
            }
        }
    }
}

impl Neighbourhood for (Arc<Schedule>, Selection) {
    fn extent(&self) -> usize {
        self.0.activities.len()
    }

    fn keep(&self, point: &[f64], size: usize, rng: &mut Rng, kept: &mut Kept) {
        let (schedule, selection) = self;
        let mut free = vec![false; schedule.activities.len()];
        let order = schedule.order(*selection, point, size, rng).into_iter();
        order.filter(|&activity| !std::mem::replace(&mut free[activity as usize], true)).take(size).count();
        for (position, activities) in &schedule.resources {
            let global = &schedule.problem.logic().globals[*position];
            let tasks: Vec<&Task> = global.tasks().collect();
            let mut sequence: Vec<usize> = (0..tasks.len()).filter(|&k| !free[activities[k] as usize]).collect();
            for present in sequence.iter().filter_map(|&k| tasks[k].present) {
                kept.ranges.fix(present.column, point[present.column as usize]);
            }
            sequence.retain(|&k| tasks[k].is_present(point));
            let times = |k: usize| (tasks[k].start.at(point), tasks[k].end.at(point));
            sequence.sort_by(|&a, &b| times(a).0.total_cmp(&times(b).0).then(times(a).1.total_cmp(&times(b).1)));
            match global {
                Global::NoOverlap(machine) => chain_machine(machine, &sequence, point, kept),
                Global::Cumulative(resource) => chain_resource(resource, &sequence, point, rng, kept),
                _ => {}
            }
        }
    }
}

/// Keeps `end + gap ≤ start`, if it holds at `point`.
fn keep_order(end: Shifted, gap: f64, start: Shifted, point: &[f64], kept: &mut Kept) {
    if end.column != start.column && end.at(point) + gap <= start.at(point) {
        let terms = [(start.column, 1.0), (end.column, -1.0)].into_iter().filter_map(|(j, sign)| Some((j?, sign)));
        kept.rows.push(Row { terms: terms.collect(), lower: end.offset + gap - start.offset, upper: f64::INFINITY });
    }
}

fn chain_machine(machine: &NoOverlap, sequence: &[usize], point: &[f64], kept: &mut Kept) {
    for pair in sequence.windows(2) {
        let setup = machine.setups.as_ref().map_or(0.0, |setups| setups.between(pair[0], pair[1]));
        keep_order(machine.tasks[pair[0]].end, setup, machine.tasks[pair[1]].start, point, kept);
    }
}

/// Passes the resource from task to task: each takes its amount from some that have ended, and must follow those.
fn chain_resource(resource: &Cumulative, sequence: &[usize], point: &[f64], rng: &mut Rng, kept: &mut Kept) {
    let mut unused = resource.capacity.at(point);
    // `(task, amount)` that has not been passed on.
    let mut holders: Vec<(usize, f64)> = Vec::new();
    for &k in sequence.iter().filter(|&&k| resource.amounts[k] > 0.0 && resource.tasks[k].length.at(point) > 0.0) {
        let start = resource.tasks[k].start;
        let mut need = resource.amounts[k];
        (need, unused) = ((need - unused).max(0.0), (unused - need).max(0.0));
        rng.shuffle(&mut holders);
        for (holder, amount) in &mut holders {
            let end = resource.tasks[*holder].end;
            if need > 0.0 && end.at(point) <= start.at(point) {
                (need, *amount) = ((need - *amount).max(0.0), (*amount - need).max(0.0));
                keep_order(end, 0.0, start, point, kept);
            }
        }
        holders.retain(|holder| holder.1 > 0.0);
        holders.push((k, resource.amounts[k]));
    }
}
