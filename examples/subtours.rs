//! Callbacks: a tour whose subtours are forbidden only as they appear.
//!
//! The model says only that each city has two legs. `lazy` sees each whole candidate, and `cuts` the fractional points
//! on the way. For a real tour write `circuit(go)`, as the `tsp` example does; this is the way to add a rule that has
//! too many rows to write down.

use orthant::prelude::*;

const CITIES: usize = 24;

model! {
    model Tour(distance: &[Vec<f64>]) {
        var go[i in 0..CITIES, j in 0..i]: binary;
        minimize sum(distance[i][j] * go[i, j] for i in 0..CITIES, j in 0..i);
        for i in 0..CITIES { sum(go[i, _]) + sum(go[_, i]) == 2; }
    }
}

/// If the legs in use leave the cities in several groups: that each group holds fewer legs than cities.
fn no_subtours(model: &Model<Tour>, used: impl Iterator<Item = (usize, usize)>) -> Vec<Constraint> {
    let mut group: Vec<usize> = (0..CITIES).collect();
    for (i, j) in used {
        let (old, new) = (group[i], group[j]);
        group.iter_mut().filter(|label| **label == old).for_each(|label| *label = new);
    }
    let groups = (0..CITIES).map(|label| Vec::from_iter((0..CITIES).filter(|&city| group[city] == label)));
    let forbid =
        |set: Vec<usize>| constraint!(sum(model.go[i, j] for &i in &set, &j in &set if j < i) <= set.len() - 1);
    groups.filter(|set| (1..CITIES).contains(&set.len())).map(forbid).collect()
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let mut random = fastrand::Rng::with_seed(3);
    let spots: Vec<(f64, f64)> = (0..CITIES).map(|_| (100.0 * random.f64(), 100.0 * random.f64())).collect();
    let distance: Vec<Vec<f64>> =
        spots.iter().map(|a| spots.iter().map(|b| f64::hypot(a.0 - b.0, a.1 - b.1).round()).collect()).collect();

    let model = Tour::build(&distance);
    let best = model
        .search()
        .lazy(|candidate| no_subtours(&model, candidate.go.iter().filter(|leg| leg.1).map(|leg| leg.0)))
        .cuts(|point| no_subtours(&model, model.go.iter().filter(|leg| point.value(leg.1) > 1e-6).map(|leg| leg.0)))
        .solve(&Options::default())?;
    println!("length {}, against {} with subtours", best.objective(), model.solve()?.objective());

    let direct = model! {
        var go[i in 0..CITIES, j in 0..CITIES if i != j]: binary;
        minimize sum(distance[i][j] * go[i, j] for i in 0..CITIES, j in 0..CITIES if i != j);
        circuit(go);
    };
    assert_eq!(best.objective(), direct.solve()?.objective());
    Ok(())
}
