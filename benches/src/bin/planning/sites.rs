//! Choosing sites: the p-median problem, and warehouses with capacities. Costs are by customer, then by site.

use orthant::Error;
use orthant::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Budget;

/// Exactly `p` places open, and each place pays its distance to the nearest.
#[derive(Deserialize)]
pub struct Median {
    p: i64,
    distance: Vec<Vec<i64>>,
}

/// A cost is that of a customer's whole demand, which may be split between sites.
#[derive(Deserialize)]
pub struct Warehouses {
    capacity: Vec<f64>,
    fixed: Vec<f64>,
    demand: Vec<f64>,
    cost: Vec<Vec<f64>>,
}

pub fn median(Median { p, distance }: &Median, budget: &Budget) -> Result<Value, Error> {
    let n = distance.len();
    let m = model! {
        var open[s in 0..n]: binary;
        var serve[c in 0..n, s in 0..n] >= 0;
        minimize sum(distance[c][s] * serve[c, s] for c in 0..n, s in 0..n);
        count: sum(open[_]) == *p;
        served[c in 0..n]: sum(serve[c, _]) == 1;
        only_if_open[c in 0..n, s in 0..n]: serve[c, s] <= open[s];
    };
    budget.solve(&m, |best| {
        let open: Vec<usize> = (0..n).filter(|&s| best.open[s]).collect();
        let nearest = distance.iter().filter_map(|row| open.iter().map(|&s| row[s]).min());
        (nearest.sum::<i64>(), json!({ "open": open }))
    })
}

pub fn warehouses(Warehouses { capacity, fixed, demand, cost }: &Warehouses, budget: &Budget) -> Result<Value, Error> {
    let (sites, n) = (fixed.len(), demand.len());
    let m = model! {
        var open[s in 0..sites]: binary;
        var serve[c in 0..n, s in 0..sites] >= 0;
        minimize sum(fixed[s] * open[s] + sum(cost[c][s] * serve[c, s] for c in 0..n) for s in 0..sites);
        served[c in 0..n]: sum(serve[c, _]) == 1;
        room[s in 0..sites]: sum(demand[c] * serve[c, s] for c in 0..n) <= capacity[s] * open[s];
        only_if_open[c in 0..n, s in 0..sites]: serve[c, s] <= open[s];
    };
    budget.solve(&m, |best| {
        let open: Vec<usize> = (0..sites).filter(|&s| best.open[s]).collect();
        let shares = (0..n).flat_map(|c| open.iter().map(move |&s| (c, s, best.serve[(c, s)])));
        let serve: Vec<_> = shares.filter(|entry| entry.2 > 0.0).collect();
        (best.objective(), json!({ "open": open, "serve": serve }))
    })
}
