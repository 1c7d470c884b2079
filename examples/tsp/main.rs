//! The travelling salesman, symmetric or not, from a TSPLIB file.

#[path = "../common/mod.rs"]
mod common;
mod picture;
#[cfg(test)]
mod tests;
mod tsplib;

use common::words::Words;
use common::{Arguments, Outcome};
use orthant::prelude::*;
use tsplib::Cities;

model! {
    model Tour(cities: &Cities) {
        let n = cities.count;
        var go[i in 0..n, j in 0..n if i != j]: binary;
        minimize sum(cities.distance(i, j) * go[i, j] for i in 0..n, j in 0..n if i != j);
        order: circuit(go);
        for &(i, j) in &cities.fixed {
            go[i, j] + f64::from(cities.symmetric) * go[j, i] == 1;
        }
    }
}

fn solve(cities: &Cities, arguments: &Arguments) -> Outcome<f64> {
    let best = Tour::build(cities).solve_with(&arguments.options)?;
    let length = cities.length(&best.order);
    assert!(best.order.len() == cities.count && (length - best.objective()).abs() <= 1e-9 * length.abs());
    println!("length {length} ({:?}, bound {:.1}, {:.3?})", best.status(), best.bound(), best.elapsed());
    println!("{:?}", best.order.iter().map(|city| city + 1).collect::<Vec<_>>());
    if let Some(path) = &arguments.svg {
        picture::draw(cities, &best.order).save(path)?;
    }
    Ok(length)
}

fn read(arguments: &Arguments) -> Outcome<Cities> {
    tsplib::read(Words::read(arguments.file.as_deref(), include_str!("../data/villages.tsp"))?)
}

fn main() -> std::process::ExitCode {
    common::start(&[], |arguments| solve(&read(&arguments)?, &arguments))
}
