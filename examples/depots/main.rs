//! Depots anywhere in the plane, so that the tonnes carried in a straight line travel least (the multi-source Weber
//! problem). `--svg FILE` draws them.

#[path = "../common/mod.rs"]
mod common;
mod picture;
#[cfg(test)]
mod tests;

use common::{Arguments, Outcome};
use orthant::prelude::*;

/// The side of the map, in kilometres.
const SIDE: f64 = 100.0;
const DEPOTS: usize = 2;

/// Where each town lies, and the tonnes that it needs.
const TOWNS: [(f64, f64, f64); 9] = [
    (8.0, 22.0, 6.0),
    (90.0, 70.0, 5.0),
    (14.0, 68.0, 4.0),
    (82.0, 14.0, 4.0),
    (36.0, 90.0, 3.0),
    (38.0, 10.0, 3.0),
    (70.0, 88.0, 3.0),
    (64.0, 46.0, 2.0),
    (34.0, 48.0, 2.0),
];

model! {
    model Depots(towns: &[(f64, f64, f64)]) {
        let n = towns.len();
        var x[d in 0..DEPOTS] >= 0, <= SIDE;
        var y[d in 0..DEPOTS] >= 0, <= SIDE;
        var serves[d in 0..DEPOTS, t in 0..n]: binary;
        var distance[t in 0..n] >= 0;

        minimize sum(towns[t].2 * distance[t] for t in 0..n);

        one_depot[t in 0..n]: sum(serves[_, t]) == 1;
        drive[d in 0..DEPOTS, t in 0..n]: serves[d, t] => norm(x[d] - towns[t].0, y[d] - towns[t].1) <= distance[t];
        // The depots are alike, so the first town may as well have the first.
        serves[0, 0] == 1;
    }
}

fn run(arguments: Arguments) -> Outcome<f64> {
    if arguments.file.is_some() {
        return Err("this example reads no file".into());
    }
    let plan = Depots::build(&TOWNS).solve_with(&arguments.options)?;
    println!("{:.1} tonne-kilometres ({:?}, {:.3?})", plan.objective(), plan.status(), plan.elapsed());
    let mut carried = 0.0;
    for d in 0..DEPOTS {
        let served: Vec<_> = (0..TOWNS.len()).filter(|&t| plan.serves[(d, t)]).collect();
        println!("a depot at ({:.1}, {:.1}) serves towns {served:?}", plan.x[d], plan.y[d]);
        carried += served
            .iter()
            .map(|&t| TOWNS[t])
            .map(|(x, y, tonnes)| tonnes * (plan.x[d] - x).hypot(plan.y[d] - y))
            .sum::<f64>();
    }
    assert!(carried <= plan.objective() * (1.0 + 1e-5));
    if let Some(path) = &arguments.svg {
        picture::draw(&plan).save(path)?;
    }
    Ok(carried)
}

fn main() -> std::process::ExitCode {
    common::start(&[], run)
}
