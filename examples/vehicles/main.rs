//! Deliveries from a depot by a few vans, each within its capacity and every stop within its hours.
//!
//! `routes` says that the legs form round trips. The loads, the times and the fleet are plain algebra, which the solver
//! recognises.

#[path = "../common/mod.rs"]
mod common;
mod picture;
#[cfg(test)]
mod tests;

use common::{Arguments, Outcome, table};
use orthant::prelude::*;

const VANS: usize = 5;
const CAPACITY: f64 = 30.0;

/// The minutes spent at each stop. A unit of distance takes one.
const SERVICE: f64 = 10.0;

/// The first place is the depot.
struct Place {
    name: String,
    spot: (f64, f64),
    demand: f64,
    opens: f64,
    closes: f64,
}

fn distance(from: &Place, to: &Place) -> f64 {
    f64::hypot(from.spot.0 - to.spot.0, from.spot.1 - to.spot.1).round()
}

model! {
    model Deliveries(places: &[Place]) {
        let n = places.len();
        let leg = |i: usize, j: usize| distance(&places[i], &places[j]);
        var go[i in 0..n, j in 0..n if i != j]: binary;
        var load[i in 1..n] >= places[i].demand, <= CAPACITY;
        var time[i in 1..n] >= places[i].opens, <= places[i].closes;

        minimize sum(leg(i, j) * go[i, j] for i in 0..n, j in 0..n if i != j);

        trips: routes(go, 0);
        fleet: sum(go[0, _]) <= VANS;
        fill[i in 1..n, j in 1..n if i != j]: go[i, j] => load[j] >= load[i] + places[j].demand;
        set_out[j in 1..n]: go[0, j] => time[j] >= places[0].opens + leg(0, j);
        drive[i in 1..n, j in 1..n if i != j]: go[i, j] => time[j] >= time[i] + SERVICE + leg(i, j);
        come_back[i in 1..n]: go[i, 0] => time[i] + SERVICE + leg(i, 0) <= places[0].closes;
    }
}

/// A trip's length, if driving it keeps to the capacity and the hours.
fn drive(places: &[Place], trip: &[usize]) -> Option<f64> {
    let (mut here, mut time, mut length) = (&places[0], places[0].opens, 0.0);
    for next in trip.iter().chain(&[0]).map(|&stop| &places[stop]) {
        let arrival =
            Some(time + distance(here, next)).filter(|&arrival| arrival.max(next.opens) <= next.closes + 1e-6)?;
        (time, length, here) = (arrival.max(next.opens) + SERVICE, length + distance(here, next), next);
    }
    (trip.iter().map(|&stop| places[stop].demand).sum::<f64>() <= CAPACITY + 1e-6).then_some(length)
}

fn solve(places: &[Place], arguments: &Arguments) -> Outcome<f64> {
    let best = Deliveries::build(places).solve_with(&arguments.options)?;
    println!("length {} ({:?}, bound {:.1})", best.objective(), best.status(), best.bound());
    let mut total = 0.0;
    for trip in &best.trips {
        let length = drive(places, trip).expect("the trip can be driven");
        let names: Vec<&str> = trip.iter().map(|&stop| places[stop].name.as_str()).collect();
        println!("{length:5}  {}", names.join(", "));
        total += length;
    }
    assert!(best.trips.len() <= VANS && best.trips.concat().len() == places.len() - 1);
    assert!((total - best.objective()).abs() <= 1e-9 * total);
    if let Some(path) = &arguments.svg {
        picture::draw(places, &best.trips, total).save(path)?;
    }
    Ok(total)
}

fn read(arguments: &Arguments) -> Outcome<Vec<Place>> {
    let (mut places, own) = (Vec::new(), include_str!("../data/deliveries.csv"));
    let columns = ["place", "x", "y", "demand", "opens", "closes"];
    table::read(arguments.file.as_deref(), own, columns, |fields| {
        let number = |k: usize| {
            let number = fields[k].parse().ok().filter(|number: &f64| number.is_finite());
            number.ok_or(format!("{} must be a number with a decimal point, not `{}`", columns[k], fields[k]))
        };
        let (spot, demand, opens, closes) = ((number(1)?, number(2)?), number(3)?, number(4)?, number(5)?);
        if !(0.0..=CAPACITY).contains(&demand) || opens > closes {
            return Err(format!("a place needs a demand from 0 to {CAPACITY}, and must open before it closes"));
        }
        places.push(Place { name: fields[0].to_owned(), spot, demand, opens, closes });
        Ok(())
    })?;
    if places.len() < 2 { Err("no place follows the depot".into()) } else { Ok(places) }
}

fn main() -> std::process::ExitCode {
    common::start(&[], |arguments| solve(&read(&arguments)?, &arguments))
}
