//! Job-shop scheduling: each job visits the machines in its own order, and a machine does one step at a time.
//!
//! Reads an OR-Library job-shop file. Each step is an interval, and each machine a `no_overlap`.

#[path = "../common/mod.rs"]
mod common;
mod picture;
#[cfg(test)]
mod tests;

use common::words::Words;
use common::{Arguments, Outcome};
use orthant::prelude::*;

/// The longest time that a file may give a step.
const LONGEST: usize = 1_000_000_000;

struct Step {
    job: usize,
    machine: usize,
    time: i64,
}

model! {
    model Shop(steps: &[Step], machines: usize) {
        let n = steps.len();
        var op[a in 0..n]: interval(steps[a].time);

        minimize max(op[a].end for a in 0..n);

        in_order[a in 1..n if steps[a - 1].job == steps[a].job]: op[a - 1].end <= op[a].start;
        machine[k in 0..machines]: no_overlap(op[a] for a in 0..n if steps[a].machine == k);
    }
}

fn read(arguments: &Arguments) -> Outcome<(Vec<Step>, usize)> {
    let mut words = Words::read(arguments.file.as_deref(), include_str!("../data/jobs.txt"))?;
    let (jobs, machines) = (words.count("the number of jobs")?, words.count("the number of machines")?);
    let mut steps = Vec::new();
    for job in 0..jobs {
        steps.extend(words.list(machines, |w| {
            Ok(Step {
                job,
                machine: w.index("a machine", 0, machines)?,
                time: w.index("a time", 0, LONGEST + 1)? as i64,
            })
        })?);
    }
    words.finish()?;
    Ok((steps, machines))
}

/// The length of a schedule, once it has been checked without the model.
fn audit(steps: &[Step], start: &[i64]) -> i64 {
    let before = |a: usize, b: usize| start[a] + steps[a].time <= start[b];
    for (a, b) in (0..steps.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        assert!(steps[a].job != steps[b].job || before(a, b));
        assert!(steps[a].machine != steps[b].machine || before(a, b) || before(b, a));
    }
    steps.iter().zip(start).map(|(step, start)| start + step.time).fold(0, i64::max)
}

fn run(arguments: Arguments) -> Outcome<i64> {
    let (steps, machines) = read(&arguments)?;
    let best = Shop::build(&steps, machines).solve_with(&arguments.options)?;
    let start: Vec<i64> = best.op.iter().map(|(_, op)| op.start).collect();
    let makespan = audit(&steps, &start);

    println!("makespan {makespan} ({:?}, {:.3?})", best.status(), best.elapsed());
    let timed: Vec<_> = steps.iter().zip(&start).collect();
    for job in timed.chunk_by(|a, b| a.0.job == b.0.job) {
        let slots = job.iter().map(|(step, start)| format!("  m{} {start}-{}", step.machine, *start + step.time));
        println!("job {:2}:{}", job[0].0.job + 1, slots.collect::<String>());
    }
    if let Some(path) = &arguments.svg {
        picture::gantt(&steps, machines, &start, makespan as f64).save(path)?;
    }
    Ok(makespan)
}

fn main() -> std::process::ExitCode {
    common::start(&[], run)
}
