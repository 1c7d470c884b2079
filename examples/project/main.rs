//! Project scheduling: tasks wait for one another, and share resources such as crews.
//!
//! Reads a Patterson (`.rcp`) file, as PSPLIB has. Each task is an interval, and each resource a `cumulative`.

#[path = "../common/mod.rs"]
mod common;
mod picture;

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

#[path = "../quiet/mod.rs"]
mod quiet;
use quiet::println;

/// The shortest schedule over every order of the tasks that are not yet `placed`, each at the first time that fits.
#[cfg(test)]
fn shortest(tasks: &[Task], capacity: &[i64], start: &mut [i64], placed: &mut [bool]) -> i64 {
    let mut lengths = Vec::new();
    for (a, task) in tasks.iter().enumerate() {
        let mut earlier = (0..tasks.len()).filter(|&b| tasks[b].successors.contains(&a));
        let ready = earlier.try_fold(0, |ready, b| placed[b].then(|| (start[b] + tasks[b].duration).max(ready)));
        let Some(ready) = ready.filter(|_| !placed[a]) else { continue };
        let fits = |time| (0..capacity.len()).all(|r| load(tasks, start, r, time) + task.needs[r] <= capacity[r]);
        (start[a], placed[a]) = ((ready..).find(|&from| (from..from + task.duration).all(fits)).unwrap(), true);
        lengths.push(shortest(tasks, capacity, start, placed));
        (start[a], placed[a]) = (i64::MIN, false);
    }
    lengths.into_iter().min().unwrap_or_else(|| audit(tasks, capacity, start))
}

#[test]
fn the_built_in_data_give_the_optimum_of_an_exhaustive_search() -> Outcome {
    let (tasks, capacity) = read(&Arguments::parse([""; 0], &[])?)?;
    let optimum = shortest(&tasks, &capacity, &mut vec![i64::MIN; tasks.len()], &mut vec![false; tasks.len()]);
    assert_eq!(run(Arguments::parse([""; 0], &[])?)?, optimum);
    Ok(())
}

#[test]
#[ignore = "needs ORTHANT_DATA"]
fn published_optima_are_reached() -> Outcome {
    let folder = format!("{}/planning/project", std::env::var("ORTHANT_DATA")?);
    for (name, optimum) in [("j30_1_1", 43), ("j60_22_1", 64)] {
        assert_eq!(run(Arguments::parse([format!("{folder}/{name}.rcp.gz")], &[])?)?, optimum, "{name}");
    }
    Ok(())
}
