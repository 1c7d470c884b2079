//! Job shops, flexible job shops and projects, each to its least makespan.

use orthant::Error;
use orthant::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Budget;

#[derive(Deserialize)]
pub struct Operation {
    machine: usize,
    duration: i64,
}

/// A step is an operation, or a list of them to choose from.
#[derive(Deserialize)]
pub struct Shop<Step> {
    machines: usize,
    jobs: Vec<Vec<Step>>,
}

#[derive(Deserialize)]
pub struct Task {
    duration: i64,
    need: Vec<i64>,
    successors: Vec<usize>,
}

#[derive(Deserialize)]
pub struct Project {
    capacity: Vec<i64>,
    tasks: Vec<Task>,
}

impl<Step> Shop<Step> {
    /// The job of each step, and the steps.
    fn steps(&self) -> (Vec<usize>, Vec<&Step>) {
        self.jobs.iter().enumerate().flat_map(|(j, job)| job.iter().map(move |step| (j, step))).unzip()
    }

    /// A value for each step, grouped by job.
    fn by_job<T>(&self, value: impl Fn(usize) -> T) -> Vec<Vec<T>> {
        let mut values = (0..).map(value);
        self.jobs.iter().map(|job| values.by_ref().take(job.len()).collect()).collect()
    }
}

pub fn jobshop(shop: &Shop<Operation>, budget: &Budget) -> Result<Value, Error> {
    let (job, step) = shop.steps();
    let n = job.len();
    let m = model! {
        var op[a in 0..n]: interval(step[a].duration);
        minimize max(op[a].end for a in 0..n);
        in_order[a in 1..n if job[a - 1] == job[a]]: op[a - 1].end <= op[a].start;
        machine[k in 0..shop.machines]: no_overlap(op[a] for a in 0..n if step[a].machine == k);
    };
    budget.solve(&m, |s| {
        ((0..n).map(|a| s.op[a].end).max().unwrap_or(0), json!({ "start": shop.by_job(|a| s.op[a].start) }))
    })
}

pub fn flexible(shop: &Shop<Vec<Operation>>, budget: &Budget) -> Result<Value, Error> {
    let (job, options) = shop.steps();
    let n = job.len();
    let durations = |a: usize| options[a].iter().map(|option| option.duration);
    let shortest: Vec<i64> = (0..n).map(|a| durations(a).min().unwrap_or(0)).collect();
    let longest: Vec<i64> = (0..n).map(|a| durations(a).max().unwrap_or(0)).collect();
    let m = model! {
        var op[a in 0..n]: interval(shortest[a]..=longest[a]);
        var mode[a in 0..n, option in options[a]; by (a, option.machine)]: optional interval(option.duration);
        minimize max(op[a].end for a in 0..n);
        one_machine[a in 0..n]: alternative(op[a], mode[a, _]);
        in_order[a in 1..n if job[a - 1] == job[a]]: op[a - 1].end <= op[a].start;
        machine[k in 0..shop.machines]: no_overlap(mode[_, k]);
    };
    budget.solve(&m, |s| {
        let chosen = |a: usize| options[a].iter().map(|option| option.machine).find(|&k| s.mode[(a, k)].is_some());
        let point = json!({ "start": shop.by_job(|a| s.op[a].start), "machine": shop.by_job(chosen) });
        ((0..n).map(|a| s.op[a].end).max().unwrap_or(0), point)
    })
}

pub fn project(Project { capacity, tasks }: &Project, budget: &Budget) -> Result<Value, Error> {
    let n = tasks.len();
    let m = model! {
        var task[i in 0..n]: interval(tasks[i].duration);
        minimize max(task[i].end for i in 0..n);
        in_order[i in 0..n, &j in &tasks[i].successors]: task[i].end <= task[j].start;
        room[r in 0..capacity.len()]: cumulative((task[i], tasks[i].need[r]) for i in 0..n) <= capacity[r];
    };
    budget.solve(&m, |s| {
        let start: Vec<i64> = (0..n).map(|i| s.task[i].start).collect();
        ((0..n).map(|i| s.task[i].end).max().unwrap_or(0), json!({ "start": start }))
    })
}
