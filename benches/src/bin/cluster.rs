//! The gain from the ranks of an MPI job over one process without MPI: `mpirun -n 2 cluster [FILE...]`.
//!
//! First come [`SCENARIOS`] facility-location models with random demands. Then comes each file; one counts if a single
//! process needs more than [`LEAST`] seconds and finishes it within [`LIMIT`]. A cluster that does not finish counts
//! as the limit.

use std::error::Error;
use std::time::{Duration, Instant};

use orthant::Cluster;
use orthant::io::Instance;
use orthant::prelude::*;
use orthant::solver::{Context, Solver};
use orthant_benches::{geometric_mean, timed_solve};

const SCENARIOS: u64 = 100;
const SITES: usize = 20;
const TOWNS: usize = 40;

const LEAST: f64 = 5.0;
const LIMIT: Duration = Duration::from_secs(20);

/// Two optima agree if they differ by no more than the default gap.
const GAP: f64 = 1e-4;

model! {
    model Sites(seed: u64) {
        let mut map = fastrand::Rng::with_seed(0);
        let places: Vec<(f64, f64)> = (0..SITES + TOWNS).map(|_| (map.f64(), map.f64())).collect();
        let capacity: Vec<f64> = (0..SITES).map(|_| f64::from(map.u32(60..200))).collect();
        let distance = |s: usize, t: usize| (places[s].0 - places[SITES + t].0).hypot(places[s].1 - places[SITES + t].1);
        let mut random = fastrand::Rng::with_seed(1 + seed);
        let demand: Vec<f64> = (0..TOWNS).map(|_| f64::from(random.u32(5..36))).collect();

        var open[s in 0..SITES]: binary;
        var share[s in 0..SITES, t in 0..TOWNS] >= 0;

        minimize sum(100.0 * capacity[s].sqrt() * open[s] for s in 0..SITES)
            + sum(10.0 * distance(s, t) * demand[t] * share[s, t] for s in 0..SITES, t in 0..TOWNS);

        served[t in 0..TOWNS]: sum(share[_, t]) == 1;
        room[s in 0..SITES]: sum(demand[t] * share[s, t] for t in 0..TOWNS) <= capacity[s] * open[s];
        only_if_open[s in 0..SITES, t in 0..TOWNS]: share[s, t] <= open[s];
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

fn assert_agree(one: f64, other: f64) {
    assert!((one - other).abs() <= GAP * one.abs().max(other.abs()).max(1.0), "the optima {one} and {other} differ");
}

fn scenarios(cluster: &Cluster) -> Result<(), Box<dyn Error>> {
    let seeds = Vec::from_iter(0..SCENARIOS);
    let (building, _) = timed(|| seeds.iter().try_for_each(|&seed| Sites::build(seed).problem().map(drop)));
    let (one, alone) = timed(|| Vec::from_iter(seeds.iter().map(|&seed| Sites::build(seed).solve())));
    let (all, shared) = timed(|| cluster.solve_each(&seeds, |&seed| Sites::build(seed), &Options::default()));
    for (alone, shared) in alone.into_iter().zip(shared) {
        assert_agree(alone?.objective(), shared?.objective());
    }
    println!("{SCENARIOS} scenarios: {one:.2} s alone, {all:.2} s on {} ranks, gain {:.2}", cluster.ranks(), one / all);
    println!("building them on rank 0 takes {building:.3} s");
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let cluster = Cluster::start()?;
    scenarios(&cluster)?;
    let (options, mut gains) = (Options::default().time_limit(LIMIT), Vec::new());
    for file in std::env::args().skip(1) {
        let instance = Instance::read(&file)?;
        let (problem, name) = (instance.problem(), file.rsplit('/').next().unwrap_or_default());
        let (one, alone) = timed_solve(problem, &options)?;
        if one <= LEAST || alone.status != Status::Optimal {
            println!("{name:28} {one:6.2} s, {:?}: does not count", alone.status);
            continue;
        }
        let (all, shared) = timed(|| cluster.solve(problem, &Context::new(&options, problem.sense())));
        let shared = shared?;
        if let (Status::Optimal, Some(x), Some(y)) = (shared.status, &alone.point, &shared.point) {
            assert_agree(problem.objective_at(x), problem.objective_at(y));
        }
        let (gain, nodes, status) = (one / all, (alone.nodes, shared.nodes), shared.status);
        println!(
            "{name:28} {one:6.2} s {:8} nodes   {all:6.2} s {:8} nodes   {status:?}, gain {gain:.2}",
            nodes.0, nodes.1
        );
        gains.push(gain);
    }
    if !gains.is_empty() {
        println!("{} searches: gain {:.2}", gains.len(), geometric_mean(&gains));
    }
    Ok(())
}
