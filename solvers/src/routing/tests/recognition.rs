//! What is read from a problem, however it is spelled.

use fastrand::Rng;
use orthant_core::problem::Circuit;

use super::cases;
use super::instance::{Instance, Spelling};
use crate::routing::detect;
use crate::routing::network::Network;

fn detected(instance: &Instance, spelling: Spelling) -> (Option<Circuit>, Circuit) {
    let (problem, circuit) = instance.problem(Spelling { by_rows: true, departures: false, ..spelling });
    (detect(&problem), circuit)
}

/// The columns of some arcs, at 1.
fn point(circuit: &Circuit, arcs: &[(usize, usize)]) -> Vec<f64> {
    circuit.arcs.iter().map(|arc| f64::from(arcs.contains(&(arc.from as usize, arc.to as usize)))).collect()
}

#[test]
fn a_detected_circuit_holds_at_every_solution() {
    let mut found = 0;
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let (instance, spelling) = (cases::small(random), cases::spelling(random));
        let (Some(circuit), written) = detected(&instance, spelling) else { continue };
        found += 1;
        for arcs in cases::assignments(&instance) {
            // The rows also allow a cycle of customers where nothing is carried round it.
            let is_free =
                |node: usize| instance.windows.is_empty() && instance.demand.get(node).is_none_or(|&it| it == 0.0);
            let mut cycles = arcs.clone();
            for _ in 0..instance.nodes() {
                let before = cycles.clone();
                cycles.retain(|&(i, j)| i != j && i != 0 && is_free(i) && before.iter().any(|arc| arc.1 == i));
            }
            let is_allowed = instance.worth_beside(&arcs, cycles.len()).is_some();
            assert!(!is_allowed || circuit.holds(&point(&written, &arcs)), "seed {seed}: {arcs:?}");
        }
    }
    assert!(found > 300, "{found} detected");
}

#[test]
fn routes_and_tours_are_detected_in_every_spelling() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut instance = cases::complete(random, 6, seed % 2 == 0);
        if seed % 3 != 0 {
            cases::add_loads(random, &mut instance, 1);
            instance.capacity += 8.0;
        }
        if seed % 3 != 1 {
            cases::add_windows(random, &mut instance);
            instance.windows[1..].iter_mut().for_each(|window| window.1 = 50.0);
        }
        let (circuit, written) = detected(&instance, cases::spelling(random));
        let circuit = circuit.unwrap_or_else(|| panic!("seed {seed}"));
        for x in cases::assignments(&instance).iter().map(|arcs| point(&written, arcs)) {
            assert_eq!(circuit.holds(&x), written.holds(&x), "seed {seed}");
        }
    }
}

#[test]
fn rows_that_allow_a_subtour_are_not_a_circuit() {
    let random = &mut Rng::with_seed(0);
    for is_tour in [false, true] {
        let mut instance = cases::complete(random, 7, is_tour);
        assert_eq!(detected(&instance, Spelling::default()).0, None);
        cases::add_loads(random, &mut instance, 1);
        instance.demand[2] = 0.0;
        assert!(detected(&instance, Spelling::default()).0.is_some());
        instance.demand[5] = 0.0;
        assert_eq!(detected(&instance, Spelling::default()).0, None);
    }
}

#[test]
fn loads_are_a_capacity_and_the_fleet_is_no_side_constraint_in_every_spelling() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut instance = cases::complete(random, 12, false);
        cases::add_loads(random, &mut instance, 3);
        (instance.capacity, instance.fleet) = (17.0, Some((3.0, 9.0)));
        let (problem, circuit) = instance.problem(Spelling { by_rows: random.bool(), ..cases::spelling(random) });
        let network = Network::read(&problem, &circuit);
        assert_eq!((network.fleet, network.resources.len(), network.sides.len()), ((3, 9), 0, 0), "seed {seed}");
        let [capacity] = &network.capacities[..] else { panic!("seed {seed}") };
        assert_eq!((&capacity.demand, capacity.limit.floor()), (&instance.demand, 17.0), "seed {seed}");
        assert!(network.usable().all(|(k, i, j)| Some(network.costs[k]) == instance.cost[i][j]), "seed {seed}");
    }
}
