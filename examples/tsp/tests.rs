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
            // A misread distance would put the nearest-neighbour tour far from the optimum.
            let mut order = vec![0];
            let mut left: Vec<usize> = (1..cities.count).collect();
            while let Some(&last) = order.last().filter(|_| !left.is_empty()) {
                left.sort_by(|&a, &b| cities.distance(last, b).total_cmp(&cities.distance(last, a)));
                order.extend(left.pop());
            }
            let length = cities.length(&order);
            assert!(best <= length && length <= 1.5 * best, "{name}: {length} for {best}");
        }
    }
    assert_eq!(proved, named.len() + other_kinds.len());
    Ok(())
}
