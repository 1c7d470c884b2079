//! Several shipments share the capacity of one network. The shared rows make it a general LP, and their duals are
//! tolls.

use orthant::prelude::*;

const NODES: usize = 5;
/// From, to, cost, capacity.
const LINKS: [(usize, usize, f64, f64); 7] = [
    (0, 2, 1.0, 20.0),
    (1, 2, 1.0, 20.0),
    (2, 3, 1.0, 15.0),
    (3, 4, 1.0, 8.0),
    (0, 3, 5.0, 10.0),
    (1, 4, 8.0, 10.0),
    (2, 4, 5.0, 3.0),
];
/// Origin, destination, amount.
const SHIPMENTS: [(usize, usize, f64); 2] = [(0, 3, 12.0), (1, 4, 14.0)];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let sent = |k: usize, v: usize| SHIPMENTS[k].2 * (f64::from(v == SHIPMENTS[k].0) - f64::from(v == SHIPMENTS[k].1));
    let shipments = 0..SHIPMENTS.len();
    let best = model! {
        var flow[k in shipments, (u, v, _, _) in LINKS] >= 0;
        minimize sum(cost * sum(flow[_, u, v]) for (u, v, cost, _) in LINKS);
        kept[k in shipments, v in 0..NODES]: sum(flow[k, v, _]) - sum(flow[k, _, v]) == sent(k, v);
        shared[link in 0..LINKS.len()]: sum(flow[_, LINKS[link].0, LINKS[link].1]) <= LINKS[link].3;
    }
    .solve()?;
    println!("{best}");

    // If each shipment takes its cheapest route under the tolls, the total less the tolls' yield is a lower bound.
    let toll = |link: usize| -best.shared[link].dual().expect("a linear model has duals");
    let cheapest = |&(origin, destination, amount): &(usize, usize, f64)| {
        let mut distance = [f64::INFINITY; NODES];
        distance[origin] = 0.0;
        for (link, &(u, v, cost, _)) in (0..NODES).flat_map(|_| LINKS.iter().enumerate()) {
            distance[v] = distance[v].min(distance[u] + cost + toll(link));
        }
        amount * distance[destination]
    };
    let collected: f64 = (0..LINKS.len()).map(|link| toll(link) * LINKS[link].3).sum();
    assert!((SHIPMENTS.iter().map(cheapest).sum::<f64>() - collected - best.objective()).abs() < 1e-9);
    Ok(())
}
