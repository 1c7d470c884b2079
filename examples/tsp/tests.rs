//! Tours against dynamic programming and published optima.

use super::*;

/// Held and Karp's recursion over subsets.
fn shortest(cities: &Cities) -> f64 {
    let n = cities.count;
    let mut best = vec![vec![f64::INFINITY; n]; 1 << n];
    best[1][0] = 0.0;
    for (set, last, next) in (1..1usize << n).flat_map(|set| (0..n * n).map(move |k| (set, k / n, k % n))) {
        if set & 1 << next == 0 {
            best[set | 1 << next][next] =
                best[set | 1 << next][next].min(best[set][last] + cities.distance(last, next));
        }
    }
    (1..n).map(|last| best[(1 << n) - 1][last] + cities.distance(last, 0)).fold(f64::INFINITY, f64::min)
}

/// The nearest-neighbour tour, with stretches reversed while that shortens it.
fn two_optimal(cities: &Cities) -> Vec<usize> {
    let n = cities.count;
    let distance: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| cities.distance(i, j)).collect()).collect();
    let mut order: Vec<usize> = (0..n).collect();
    for k in 1..n {
        let from = &distance[order[k - 1]];
        let nearest = (k..n).min_by(|&a, &b| from[order[a]].total_cmp(&from[order[b]])).unwrap();
        order.swap(k, nearest);
    }
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for (i, j) in (1..n).flat_map(|j| (1..j).map(move |i| (i, j))) {
            let (a, b, c, d) = (order[i - 1], order[i], order[j], order[(j + 1) % n]);
            if distance[a][c] + distance[b][d] < distance[a][b] + distance[c][d] {
                order[i..=j].reverse();
                improved = true;
            }
        }
    }
    order
}

#[test]
fn tours_agree_with_dynamic_programming() -> Outcome {
    let mut random = fastrand::Rng::with_seed(1);
    let weights: String = (0..81).map(|_| format!(" {}", random.u8(1..100))).collect();
    let header =
        "TYPE: ATSP\nDIMENSION: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n";
    let asymmetric = tsplib::read(Words::new("random", &format!("{header}{weights}")))?;
    let arguments = Arguments::parse([""; 0], &[])?;
    for cities in [&read(&arguments)?, &asymmetric] {
        assert_eq!(solve(cities, &arguments)?, shortest(cities));
    }
    Ok(())
}

#[test]
#[ignore = "needs ORTHANT_DATA"]
fn published_optima_are_proved_for_every_kind_of_distance() -> Outcome {
    let named = ["berlin52", "st70", "eil76", "kroA100", "ch130", "ftv44", "ry48p"];
    let other_kinds = ["att48", "ulysses22", "gr96", "bays29", "gr24", "brazil58"];
    let mut proved = 0;
    for (name, file, best) in common::published("tsplib", 3) {
        let arguments = Arguments::parse([file], &[])?;
        let cities = read(&arguments)?;
        if named.contains(&&*name) || other_kinds.contains(&&*name) {
            assert_eq!(solve(&cities, &arguments)?, best, "{name}");
            proved += 1;
        } else if cities.symmetric && cities.fixed.is_empty() {
            // A misread distance would put a decent tour far from the optimum.
            let length = cities.length(&two_optimal(&cities));
            assert!(best <= length && length <= 1.25 * best, "{name}: {length} for {best}");
        }
    }
    assert_eq!(proved, named.len() + other_kinds.len());
    Ok(())
}
