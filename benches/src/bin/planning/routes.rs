//! Tours, and vehicle routes with loads and time windows.

use orthant::Error;
use orthant::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Budget;

#[derive(Deserialize)]
pub struct Tour {
    distance: Vec<Vec<i64>>,
}

/// Place 0 is the depot. Without windows, the last three lists are empty.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Routing {
    vehicles: i64,
    capacity: i64,
    demand: Vec<i64>,
    distance: Vec<Vec<i64>>,
    earliest: Vec<i64>,
    latest: Vec<i64>,
    service: Vec<i64>,
}

pub fn tour(Tour { distance }: &Tour, budget: &Budget) -> Result<Value, Error> {
    let n = distance.len();
    let m = model! {
        var go[i in 0..n, j in 0..n if i != j]: binary;
        minimize sum(distance[i][j] * go[i, j] for i in 0..n, j in 0..n if i != j);
        tour: circuit(go);
    };
    budget.solve(&m, |s| (s.objective().round() as i64, json!({ "tour": s.tour })))
}

pub fn vehicles(routing: &Routing, budget: &Budget) -> Result<Value, Error> {
    let Routing { vehicles, capacity, demand, distance, earliest, latest, service } = routing;
    let (n, timed) = (distance.len(), !latest.is_empty());
    let gap = |i: usize, j: usize| service[i] + distance[i][j];
    let m = model! {
        var go[i in 0..n, j in 0..n if i != j]: binary;
        var load[i in 1..n] >= demand[i], <= *capacity;
        var time[i in 1..n if timed] >= earliest[i], <= latest[i];
        minimize sum(distance[i][j] * go[i, j] for i in 0..n, j in 0..n if i != j);
        trips: routes(go, 0);
        fleet: sum(go[0, _]) <= *vehicles;
        fill[i in 1..n, j in 1..n if i != j]: go[i, j] => load[j] >= load[i] + demand[j];
        set_out[j in 1..n if timed]: go[0, j] => time[j] >= earliest[0] + gap(0, j);
        drive[i in 1..n, j in 1..n if timed && i != j]: go[i, j] => time[j] >= time[i] + gap(i, j);
        come_back[i in 1..n if timed]: go[i, 0] => time[i] + gap(i, 0) <= latest[0];
    };
    budget.solve(&m, |s| (s.objective().round() as i64, json!({ "routes": s.trips })))
}
