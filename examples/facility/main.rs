//! Capacitated warehouse location: which sites to open, and which serves each town.
//!
//! Reads an OR-Library `cap` file. `--operating-cost` adds a piecewise-linear cost of running each site, with economies
//! of scale up to 80% of its capacity and overtime beyond.

#[path = "../common/mod.rs"]
mod common;
mod picture;
#[cfg(test)]
mod tests;

use common::words::Words;
use common::{Arguments, Outcome};
use orthant::prelude::*;

const SWITCHES: [&str; 1] = ["--operating-cost"];

struct Site {
    capacity: f64,
    fixed: f64,
}

struct Town {
    demand: f64,
    /// Of serving all its demand, by site.
    cost: Vec<f64>,
}

impl Site {
    /// `(load, cost)` at each breakpoint.
    fn operating_curve(&self) -> [(f64, f64); 4] {
        [(0.0, 0.0), (0.3, 0.9), (0.8, 1.4), (1.0, 2.4)]
            .map(|(load, cost)| (load * self.capacity, cost * self.capacity))
    }
}

model! {
    model Location(sites: &[Site], towns: &[Town], operating: bool) {
        let (m, n) = (sites.len(), towns.len());
        var open[s in 0..m]: binary;
        var serve[s in 0..m, t in 0..n] >= 0;
        expr load[s in 0..m] = sum(towns[t].demand * serve[s, t] for t in 0..n);

        minimize sum(sites[s].fixed * open[s] for s in 0..m)
            + sum(towns[t].cost[s] * serve[s, t] for s in 0..m, t in 0..n)
            + sum(piecewise(load[s], sites[s].operating_curve()) for s in 0..m if operating);

        demand[t in 0..n]: sum(serve[_, t]) == 1;
        capacity[s in 0..m]: load[s] <= sites[s].capacity * open[s];
        only_if_open[s in 0..m, t in 0..n]: serve[s, t] <= open[s];
    }
}

fn read(arguments: &Arguments) -> Outcome<(Vec<Site>, Vec<Town>)> {
    let mut words = Words::read(arguments.file.as_deref(), include_str!("../data/warehouses.txt"))?;
    let (m, n) = (words.count("the number of sites")?, words.count("the number of towns")?);
    let sites = words.list(m, |w| Ok(Site { capacity: w.amount("a capacity")?, fixed: w.amount("a fixed cost")? }))?;
    let towns =
        words.list(n, |w| Ok(Town { demand: w.amount("a demand")?, cost: w.list(m, |w| w.amount("a cost"))? }))?;
    words.finish()?;
    Ok((sites, towns))
}

/// What a plan costs, worked out without the model.
fn audit(sites: &[Site], towns: &[Town], plan: &Solution<Location>, operating: bool) -> f64 {
    let cost_of = |(s, site): (usize, &Site)| {
        let served = || towns.iter().enumerate().map(move |(t, town)| (town, plan.serve[(s, t)]));
        let load: f64 = served().map(|(town, share)| town.demand * share).sum();
        assert!(load <= f64::from(plan.open[s]) * site.capacity + 1e-6 * (1.0 + site.capacity));
        let along = |ends: &[(f64, f64)]| {
            (ends[1].1 - ends[0].1) * ((load - ends[0].0) / (ends[1].0 - ends[0].0)).clamp(0.0, 1.0)
        };
        let running: f64 = site.operating_curve().windows(2).filter(|_| operating && load > 0.0).map(along).sum();
        f64::from(plan.open[s]) * site.fixed + running + served().map(|(town, share)| town.cost[s] * share).sum::<f64>()
    };
    sites.iter().enumerate().map(cost_of).sum()
}

fn run(arguments: Arguments) -> Outcome<f64> {
    let ((sites, towns), operating) = (read(&arguments)?, arguments.has(SWITCHES[0]));
    let plan = Location::build(&sites, &towns, operating).solve_with(&arguments.options)?;
    assert!((audit(&sites, &towns, &plan, operating) - plan.objective()).abs() <= 1e-6 * (1.0 + plan.objective()));

    println!("cost {:.3} ({:?}, {:.3?})", plan.objective(), plan.status(), plan.elapsed());
    for (s, site) in sites.iter().enumerate().filter(|&(s, _)| plan.open[s]) {
        let served: Vec<_> = (0..towns.len()).filter(|&t| plan.serve[(s, t)] > 1e-6).map(|t| t + 1).collect();
        println!("site {:2} is open, uses {:.0} of {}, serves {served:?}", s + 1, plan.load[s], site.capacity);
    }
    if let Some(path) = &arguments.svg {
        picture::draw(&sites, towns.len(), &plan).save(path)?;
    }
    Ok(plan.objective())
}

fn main() -> std::process::ExitCode {
    common::start(&SWITCHES, run)
}
