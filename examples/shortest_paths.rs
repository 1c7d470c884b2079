//! Shortest paths as flow: the source sends a unit to every other node, and the duals are the distances.

use orthant::prelude::*;

const NODES: usize = 6;
/// From, to, length. One length is negative, but no cycle is.
const ROADS: [(usize, usize, f64); 10] = [
    (0, 1, 7.0),
    (0, 2, 9.0),
    (0, 5, 14.0),
    (1, 2, 10.0),
    (1, 3, 15.0),
    (2, 3, 11.0),
    (2, 5, -2.0),
    (3, 4, 6.0),
    (5, 4, 9.0),
    (4, 0, 3.0),
];

fn distances_from(source: usize) -> Result<Vec<f64>, orthant::Error> {
    let best = model! {
        var flow[(u, v, _) in ROADS] >= 0;
        minimize sum(length * flow[u, v] for (u, v, length) in ROADS);
        arrives[v in 0..NODES if v != source]: sum(flow[_, v]) - sum(flow[v, _]) == 1;
    }
    .solve()?;
    assert_eq!(best.method(), Method::Network);
    Ok((0..NODES).map(|v| best.arrives.get(v).and_then(|row| row.dual()).unwrap_or(0.0)).collect())
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let all_pairs = (0..NODES).map(distances_from).collect::<Result<Vec<_>, _>>()?;
    for (source, distances) in all_pairs.iter().enumerate() {
        println!("from {source}: {distances:5?}");
    }

    // Floyd and Warshall's recursion gives the same table.
    let mut table = vec![vec![f64::INFINITY; NODES]; NODES];
    (0..NODES).for_each(|v| table[v][v] = 0.0);
    ROADS.iter().for_each(|&(u, v, length)| table[u][v] = length);
    for (via, u, v) in (0..NODES).flat_map(|via| (0..NODES * NODES).map(move |k| (via, k / NODES, k % NODES))) {
        table[u][v] = table[u][v].min(table[u][via] + table[via][v]);
    }
    assert_eq!(all_pairs, table);
    Ok(())
}
