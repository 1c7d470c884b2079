//! Crew scheduling as set partitioning: of all legal round trips, choose some that fly each leg exactly once.

use orthant::prelude::*;

const BASE: &str = "OSL";
const LONGEST_DUTY: u32 = 11;
/// From, to, hour of departure, hour of arrival.
const LEGS: [(&str, &str, u32, u32); 10] = [
    ("OSL", "BGO", 6, 7),
    ("OSL", "TRD", 7, 8),
    ("BGO", "TRD", 8, 9),
    ("TRD", "OSL", 9, 10),
    ("TRD", "BGO", 11, 12),
    ("OSL", "BGO", 11, 12),
    ("BGO", "OSL", 13, 14),
    ("OSL", "TRD", 15, 16),
    ("BGO", "OSL", 16, 17),
    ("TRD", "OSL", 17, 18),
];

/// Every way to extend `trip` to one that ends at the base, with an hour between legs.
fn round_trips(trip: Vec<usize>) -> Vec<Vec<usize>> {
    let (place, ready) = trip.last().map_or((BASE, 0), |&leg| (LEGS[leg].1, LEGS[leg].3 + 1));
    let next = (0..LEGS.len())
        .filter(|&leg| LEGS[leg].0 == place && LEGS[leg].2 >= ready)
        .map(|leg| [&trip[..], &[leg]].concat());
    let mut trips: Vec<_> = next.filter(|longer| hours(longer) <= LONGEST_DUTY).flat_map(round_trips).collect();
    trips.extend((place == BASE && !trip.is_empty()).then_some(trip));
    trips
}

fn hours(trip: &[usize]) -> u32 {
    LEGS[trip[trip.len() - 1]].3 - LEGS[trip[0]].2
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let trips = round_trips(Vec::new());
    let pay: Vec<u32> = trips.iter().map(|trip| 300 + 80 * hours(trip)).collect();
    let best = model! {
        var fly[t in 0..trips.len()]: binary;
        minimize sum(pay[t] * fly[t] for t in 0..trips.len());
        flown[leg in 0..LEGS.len()]: sum(fly[t] for t in 0..trips.len() if trips[t].contains(&leg)) == 1;
    }
    .solve()?;
    for (t, _) in best.fly.iter().filter(|trip| trip.1) {
        println!("a crew flies legs {:?} for {}", trips[t], pay[t]);
    }

    // The cheapest way to fly each subset of the legs, from smaller subsets.
    let mut cheapest = vec![0.0; 1 << LEGS.len()];
    for set in 1..cheapest.len() {
        let masks = trips.iter().map(|trip| trip.iter().map(|leg| 1 << leg).sum::<usize>()).zip(&pay);
        let ways =
            masks.filter(|(mask, _)| set & mask == *mask).map(|(mask, &pay)| cheapest[set ^ mask] + f64::from(pay));
        cheapest[set] = ways.fold(f64::INFINITY, f64::min);
    }
    assert_eq!(cheapest.last(), Some(&best.objective()));
    Ok(())
}
