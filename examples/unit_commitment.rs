//! Which generators run in each period. Implications tie output to the switches, with no big-M.

use orthant::prelude::*;

struct Unit {
    least: f64,
    most: f64,
    fuel: f64,
    start: f64,
}

/// In order of fuel cost.
const UNITS: [Unit; 3] = [
    Unit { least: 100.0, most: 300.0, fuel: 18.0, start: 2000.0 },
    Unit { least: 60.0, most: 200.0, fuel: 27.0, start: 900.0 },
    Unit { least: 10.0, most: 90.0, fuel: 45.0, start: 100.0 },
];
const DEMAND: [f64; 5] = [80.0, 330.0, 540.0, 290.0, 420.0];

/// The cost of a schedule, one bit for each unit and period, with the cheapest running units loaded first.
fn cost_of(schedule: usize) -> Option<f64> {
    let on = |g: usize, t: usize| schedule >> (t * UNITS.len() + g) & 1 == 1;
    let mut cost = 0.0;
    for (t, demand) in DEMAND.iter().enumerate() {
        let running = || UNITS.iter().enumerate().filter(move |&(g, _)| on(g, t));
        let mut left = demand - running().map(|(_, unit)| unit.least).sum::<f64>();
        for (g, unit) in running() {
            let extra = left.clamp(0.0, unit.most - unit.least);
            left -= extra;
            cost += unit.fuel * (unit.least + extra) + if t > 0 && on(g, t - 1) { 0.0 } else { unit.start };
        }
        (left == 0.0).then_some(())?;
    }
    Some(cost)
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let (units, periods) = (0..UNITS.len(), 0..DEMAND.len());
    let best = model! {
        var on[g in units, t in periods]: binary;
        var power[g in units, t in periods] >= 0;
        expr starts[g in units] = on[g, 0] + sum(max(on[g, t] - on[g, t - 1], 0) for t in 1..DEMAND.len());
        minimize sum(UNITS[g].fuel * sum(power[g, _]) + UNITS[g].start * starts[g] for g in units);
        met[t in periods]: sum(power[_, t]) == DEMAND[t];
        running[g in units, t in periods]: on[g, t] => UNITS[g].least <= power[g, t] <= UNITS[g].most;
        idle[g in units, t in periods]: !on[g, t] => power[g, t] == 0;
    }
    .solve_with(&Options::default().gap(0.0))?;

    println!("cost {}", best.objective());
    for g in units {
        println!("unit {g}: {:5.0?}", periods.clone().map(|t| best.power[(g, t)]).collect::<Vec<_>>());
    }
    let cheapest = (0..1 << (UNITS.len() * DEMAND.len())).filter_map(cost_of).fold(f64::INFINITY, f64::min);
    assert!((best.objective() - cheapest).abs() < 1e-6);
    Ok(())
}
