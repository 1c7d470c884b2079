//! The most that a network of pipes can carry, and the bottleneck, read from the reduced costs.

use orthant::prelude::*;

const PIPES: [(&str, &str, f64); 8] = [
    ("well", "north", 16.0),
    ("well", "south", 13.0),
    ("south", "north", 4.0),
    ("north", "east", 12.0),
    ("south", "west", 10.0),
    ("west", "east", 7.0),
    ("east", "town", 20.0),
    ("west", "town", 2.0),
];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let capacity = std::collections::BTreeMap::from(PIPES.map(|(from, to, most)| ((from, to), most)));
    let network = model! {
        var flow[&(from, to) in capacity.keys()] >= 0, <= capacity[&(from, to)];
        maximize sum(flow["well", _]);
        kept[junction in ["north", "south", "east", "west"]]: sum(flow[_, junction]) == sum(flow[junction, _]);
    };
    let best = network.solve()?;

    let is_bottleneck =
        |pipe: &(&str, &str, f64)| best.reduced_cost(network.flow[(pipe.0, pipe.1)]).is_some_and(|gain| gain > 0.5);
    let (cut, rest): (Vec<_>, Vec<_>) = PIPES.into_iter().partition(is_bottleneck);
    println!("{} reaches the town; the minimum cut is {cut:?}", best.objective());

    // Without those pipes nothing reaches the town, so no flow can be greater than their capacity.
    let mut wet = vec!["well"];
    while let Some(pipe) = rest.iter().find(|pipe| wet.contains(&pipe.0) && !wet.contains(&pipe.1)) {
        wet.push(pipe.1);
    }
    assert!(!wet.contains(&"town"));
    assert_eq!(cut.iter().map(|pipe| pipe.2).sum::<f64>(), best.objective());
    Ok(())
}
