//! Project scheduling: tasks wait for one another, and share resources such as crews.
//!
//! Reads a Patterson (`.rcp`) file, as PSPLIB has. Each task is an interval, and each resource a `cumulative`.

#[path = "../common/mod.rs"]
mod common;
mod picture;
#[cfg(test)]
mod tests;

use common::words::Words;
use common::{Arguments, Outcome};
use orthant::prelude::*;

/// The largest duration, need or capacity that a file may give.
const LARGEST: usize = 1_000_000_000;

struct Task {
    duration: i64,
    needs: Vec<i64>,
    successors: Vec<usize>,
}

model! {
    model Project(tasks: &[Task], capacity: &[i64]) {
        let n = tasks.len();
        var task[a in 0..n]: interval(tasks[a].duration);

        minimize max(task[a].end for a in 0..n);

        in_order[a in 0..n, &b in &tasks[a].successors]: task[a].end <= task[b].start;
        resource[r in 0..capacity.len()]: cumulative((task[a], tasks[a].needs[r]) for a in 0..n) <= capacity[r];
    }
}

fn read(arguments: &Arguments) -> Outcome<(Vec<Task>, Vec<i64>)> {
    let mut words = Words::read(arguments.file.as_deref(), include_str!("../data/project.txt"))?;
    let (count, resources) = (words.count("the number of tasks")?, words.count("the number of resources")?);
    let whole = |words: &mut Words, what| words.index(what, 0, LARGEST + 1).map(|number| number as i64);
    let capacity = words.list(resources, |w| whole(w, "a capacity"))?;
    let tasks = words.list(count, |w| {
        let (duration, needs) = (whole(w, "a duration")?, w.list(resources, |w| whole(w, "a need"))?);
        let successors = w.index("the number of successors", 0, count)?;
        Ok(Task { duration, needs, successors: w.list(successors, |w| w.index("a successor", 1, count))? })
    })?;
    words.finish()?;
    Ok((tasks, capacity))
}

/// How much of a resource is in use at a time.
fn load(tasks: &[Task], start: &[i64], resource: usize, time: i64) -> i64 {
    let running = tasks.iter().zip(start).filter(|&(task, &start)| (start..start + task.duration).contains(&time));
    running.map(|(task, _)| task.needs[resource]).sum()
}

/// The length of a schedule, once it has been checked without the model.
fn audit(tasks: &[Task], capacity: &[i64], start: &[i64]) -> i64 {
    for (task, &begins) in tasks.iter().zip(start) {
        assert!(task.successors.iter().all(|&next| begins + task.duration <= start[next]));
        assert!((0..capacity.len()).all(|r| load(tasks, start, r, begins) <= capacity[r]));
    }
    tasks.iter().zip(start).map(|(task, start)| start + task.duration).fold(0, i64::max)
}

fn run(arguments: Arguments) -> Outcome<i64> {
    let (tasks, capacity) = read(&arguments)?;
    let best = Project::build(&tasks, &capacity).solve_with(&arguments.options)?;
    let start: Vec<i64> = best.task.iter().map(|(_, task)| task.start).collect();
    let makespan = audit(&tasks, &capacity, &start);

    println!("makespan {makespan} ({:?}, {:.3?})", best.status(), best.elapsed());
    for (a, task) in best.task.iter() {
        println!("task {:3}: {}-{}", a + 1, task.start, task.end);
    }
    if let Some(path) = &arguments.svg {
        picture::chart(&tasks, &capacity, &start, makespan as f64).save(path)?;
    }
    Ok(makespan)
}

fn main() -> std::process::ExitCode {
    common::start(&[], run)
}
