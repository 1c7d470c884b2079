//! Routes against enumeration.

use super::*;

/// Every trip that can be driven is listed, and the best few that serve each place once are found by recursion.
#[test]
fn the_length_agrees_with_enumeration() -> Outcome {
    let arguments = Arguments::parse([""; 0], &[])?;
    let places = &read(&arguments)?[..10];
    let all = (1usize << places.len()) - 2;
    let (mut shortest, mut trips) = (vec![f64::INFINITY; all + 1], vec![(0, Vec::new())]);
    while let Some((set, trip)) = trips.pop() {
        for stop in (1..places.len()).filter(|stop| set >> stop & 1 == 0) {
            let (set, trip) = (set | 1 << stop, [&trip[..], &[stop]].concat());
            if let Some(length) = drive(places, &trip) {
                shortest[set] = length.min(shortest[set]);
                trips.push((set, trip));
            }
        }
    }
    let mut best = shortest.clone();
    for _ in 1..VANS {
        let split = |set: usize| (1..set).filter(move |part| part & set == *part).map(move |part| (part, set ^ part));
        best = (0..=all).map(|set| split(set).map(|(a, b)| shortest[a] + best[b]).fold(best[set], f64::min)).collect();
    }
    assert_eq!(solve(places, &arguments)?, best[all]);
    solve(&read(&arguments)?, &arguments).map(drop)
}
