//! Schedules and routes that are not the textbook's, beside CP-SAT on the same model: `side_rules SECONDS FILE.json…`.
//!
//! `benches/run dump` writes the files. A job shop is solved for weighted tardiness and with setups, and vehicle routes
//! with a budget for tolls. The added data are seeded. `PYTHON` names an interpreter that has OR-Tools.

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use orthant::Fields;
use orthant::prelude::*;
use orthant_benches::peers;
use serde::{Deserialize, Serialize};

/// A job is due after this many tenths of its own length, and a fifth of the jobs weigh 4 and a fifth 1, as in Singer
/// and Pinedo's instances.
const DUE_TENTHS: i64 = 13;
const WEIGHTS: [i64; 5] = [4, 2, 2, 2, 1];

/// The number of families of jobs, between which machines need a setup.
const FAMILIES: usize = 5;

/// Tolls are drawn from 0 to 9, and the budget is this much for each place.
const TOLL_PER_PLACE: i64 = 3;

#[derive(Clone, Deserialize, Serialize)]
struct Operation {
    machine: usize,
    duration: i64,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Instance {
    Jobshop { machines: usize, jobs: Vec<Vec<Operation>> },
    Cvrp { vehicles: i64, capacity: i64, demand: Vec<i64>, distance: Vec<Vec<i64>> },
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Case {
    Tardiness { machines: usize, jobs: Vec<Vec<Operation>>, due: Vec<i64>, weight: Vec<i64> },
    Setups { machines: usize, jobs: Vec<Vec<Operation>>, family: Vec<usize>, setup: Vec<Vec<i64>> },
    Tolls { vehicles: i64, capacity: i64, demand: Vec<i64>, distance: Vec<Vec<i64>>, toll: Vec<Vec<i64>>, budget: i64 },
}

fn cases(instance: Instance, rng: &mut Rng) -> Vec<(&'static str, Case)> {
    let mut square = |n: usize, most: i64| -> Vec<Vec<i64>> {
        (0..n).map(|i| (0..n).map(|j| if i == j { 0 } else { rng.i64(0..=most) }).collect()).collect()
    };
    match instance {
        Instance::Jobshop { machines, jobs } => {
            let length = |job: &Vec<Operation>| job.iter().map(|step| step.duration).sum::<i64>();
            let due = jobs.iter().map(|job| length(job) * DUE_TENTHS / 10).collect();
            let weight = (0..jobs.len()).map(|j| WEIGHTS[j * WEIGHTS.len() / jobs.len()]).collect();
            let mean = jobs.iter().map(length).sum::<i64>() / jobs.iter().map(Vec::len).sum::<usize>() as i64;
            let (family, setup) = ((0..jobs.len()).map(|j| j % FAMILIES).collect(), square(FAMILIES, mean));
            vec![
                ("tardiness", Case::Tardiness { machines, jobs: jobs.clone(), due, weight }),
                ("setups", Case::Setups { machines, jobs, family, setup }),
            ]
        }
        Instance::Cvrp { vehicles, capacity, demand, distance } => {
            let (toll, budget) = (square(demand.len(), 9), TOLL_PER_PLACE * demand.len() as i64);
            vec![("tolls", Case::Tolls { vehicles, capacity, demand, distance, toll, budget })]
        }
    }
}

/// The objective, if there is a point by `deadline`, and whether it is proved optimal.
fn solve<T: Fields>(model: Model<T>, deadline: Instant) -> Result<Option<(f64, bool)>, orthant::Error> {
    match model.solve_with(&Options::default().time_limit(deadline.saturating_duration_since(Instant::now()))) {
        Ok(best) => Ok(Some((best.objective(), best.status() == Status::Optimal))),
        Err(orthant::Error::LimitReached(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

fn ours(case: &Case, deadline: Instant) -> Result<Option<(f64, bool)>, orthant::Error> {
    match case {
        Case::Tardiness { machines, jobs, due, weight } => {
            let model = model! {
                var op[j in 0..jobs.len(), k in 0..jobs[j].len()]: interval(jobs[j][k].duration);
                minimize sum(weight[j] * max(0, op[j, jobs[j].len() - 1].end - due[j]) for j in 0..jobs.len());
                for j in 0..jobs.len() { for k in 1..jobs[j].len() { op[j, k - 1].end <= op[j, k].start; } }
                for m in 0..*machines {
                    no_overlap(op[j, k] for j in 0..jobs.len(), k in 0..jobs[j].len() if jobs[j][k].machine == m);
                }
            };
            solve(model, deadline)
        }
        Case::Setups { machines, jobs, family, setup } => {
            let model = model! {
                var op[j in 0..jobs.len(), k in 0..jobs[j].len()]: interval(jobs[j][k].duration);
                minimize max(op[j, jobs[j].len() - 1].end for j in 0..jobs.len());
                for j in 0..jobs.len() { for k in 1..jobs[j].len() { op[j, k - 1].end <= op[j, k].start; } }
                for m in 0..*machines {
                    no_overlap(
                        (op[j, k], family[j]) for j in 0..jobs.len(), k in 0..jobs[j].len() if jobs[j][k].machine == m;
                        setup = |from, to| setup[from][to]
                    );
                }
            };
            solve(model, deadline)
        }
        Case::Tolls { vehicles, capacity, demand, distance, toll, budget } => {
            let n = demand.len();
            let model = model! {
                var go[i in 0..n, j in 0..n if i != j]: binary;
                var load[i in 1..n] >= demand[i], <= *capacity;
                minimize sum(distance[i][j] * go[i, j] for i in 0..n, j in 0..n if i != j);
                routes(go, 0);
                sum(go[0, _]) <= *vehicles;
                fill[i in 1..n, j in 1..n if i != j]: go[i, j] => load[j] >= load[i] + demand[j];
                sum(toll[i][j] * go[i, j] for i in 0..n, j in 0..n if i != j) <= *budget;
            };
            solve(model, deadline)
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (seconds, paths) = arguments.split_first().ok_or("usage: side_rules SECONDS FILE.json…")?;
    let seconds: f64 = seconds.parse()?;
    let show = |run: Option<(f64, bool)>| {
        run.map_or("none".into(), |run| format!("{}{}", run.0, if run.1 { "*" } else { "" }))
    };
    println!("{:<14}{:<12}{:>12}{:>12}   (* is proved optimal)", "instance", "model", "orthant", "CP-SAT");
    for path in paths.iter().map(Path::new) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        for (kind, case) in cases(serde_json::from_slice(&std::fs::read(path)?)?, &mut Rng::with_seed(1)) {
            let ours = ours(&case, Instant::now() + Duration::try_from_secs_f64(seconds)?)?;
            let file = tempfile::NamedTempFile::new()?;
            std::fs::write(&file, serde_json::to_vec(&case)?)?;
            println!("{name:<14}{kind:<12}{:>12}{:>12}", show(ours), show(peers::cp_sat(file.path(), seconds)?));
        }
    }
    Ok(())
}
