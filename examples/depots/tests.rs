//! The plan against every division of the towns.

use super::*;

/// What one depot carries for the towns in a set, at the place that Weiszfeld's iteration finds.
fn carried(set: usize) -> f64 {
    let towns = || (0..TOWNS.len()).filter(|t| set >> t & 1 == 1).map(|t| TOWNS[t]);
    let (mut x, mut y) = (SIDE / 2.0, SIDE / 2.0);
    for _ in 0..200 {
        let pull = |town: (f64, f64, f64)| town.2 / (town.0 - x).hypot(town.1 - y).max(1e-12);
        let sums = towns()
            .fold([0.0; 3], |[a, b, all], town| [a + pull(town) * town.0, b + pull(town) * town.1, all + pull(town)]);
        (x, y) = (sums[0] / sums[2], sums[1] / sums[2]);
    }
    towns().map(|town| town.2 * (town.0 - x).hypot(town.1 - y)).sum()
}

#[test]
fn no_division_of_the_towns_carries_less() -> Outcome {
    let all = (1 << TOWNS.len()) - 1;
    let least = (0..=all / 2).map(|set| carried(set) + carried(all ^ set)).fold(f64::INFINITY, f64::min);
    assert!((run(Arguments::parse([""; 0], &[])?)? - least).abs() < 1e-5 * least);
    Ok(())
}
