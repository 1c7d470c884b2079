//! Each search finds the optimum, offers nothing that breaks a rule, and never bounds above the optimum.

use fastrand::Rng;
use orthant_core::problem::{Circuit, Problem};
use orthant_core::solver::Context;

use super::cases::{self, Arcs};
use super::instance::{Instance, Side, Spelling};
use crate::routing::subsolvers;
use crate::subsolver::{Incumbent, Shared, Subsolver};

const INFINITY: f64 = f64::INFINITY;

/// One search, run as the portfolio would run it.
struct Trial {
    problem: Problem,
    circuit: Circuit,
    shared: Shared,
    nodes: u64,
}

impl Trial {
    fn new(instance: &Instance, spelling: Spelling) -> Self {
        let (problem, circuit) = instance.problem(spelling);
        Self { problem, circuit, shared: Shared { incumbent: None, bound: -INFINITY, lazy_rows: Vec::new() }, nodes: 0 }
    }

    fn best(&self) -> f64 {
        self.shared.incumbent.as_ref().map_or(INFINITY, |incumbent| incumbent.objective)
    }

    /// Runs a round, in which `judge` gives a candidate's objective or refuses it. Says whether the search goes on.
    fn round(&mut self, search: &mut dyn Subsolver, work: u64, judge: impl Fn(&Arcs) -> Option<f64>) -> bool {
        let report = search.run(&self.shared, work, &Context::default());
        for candidate in &report.candidates {
            let arcs = candidate.iter().map(|entry| self.circuit.arcs[entry.0 as usize]);
            let objective = judge(&arcs.map(|arc| (arc.from as usize, arc.to as usize)).collect());
            if let Some(objective) = objective.filter(|&objective| objective < self.best()) {
                let mut point = vec![0.0; self.problem.num_columns()];
                candidate.iter().for_each(|&(column, value)| point[column as usize] = value);
                self.shared.incumbent = Some(Incumbent { objective, point: point.into() });
            }
        }
        self.shared.bound = self.shared.bound.max(report.bound.min(self.best()));
        self.nodes += report.nodes;
        !report.finished
    }

    /// Runs the primal search until it reaches `target`, or for `rounds` rounds.
    fn improve(&mut self, seed: u64, rounds: usize, target: f64, judge: impl Fn(&Arcs) -> Option<f64>) {
        let mut search = subsolvers(&self.problem, seed).primal.remove(0);
        for _ in 0..rounds {
            if self.round(&mut *search, 500_000, &judge) && target.is_finite() && self.best() <= target + 1e-6 {
                break;
            }
        }
    }

    /// Runs the branch-and-cut to its end, if there is one.
    fn prove(&mut self, seed: u64, judge: impl Fn(&Arcs) -> Option<f64>) -> bool {
        let Some(mut search) = subsolvers(&self.problem, seed).bounding.pop() else { return false };
        while self.round(&mut *search, 100_000, &judge) {}
        true
    }
}

/// A judge that takes every candidate to be sound.
fn strict(instance: &Instance) -> impl Fn(&Arcs) -> Option<f64> {
    |arcs| Some(instance.worth(arcs).unwrap_or_else(|| panic!("{arcs:?} breaks a rule of {:?}", *instance)))
}

fn is_same(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 1e-6
}

#[test]
fn every_search_agrees_with_enumeration() {
    let (mut feasible, mut proved) = (0, 0);
    for seed in 0..1200 {
        let random = &mut Rng::with_seed(seed);
        let (instance, spelling) = (cases::small(random), cases::spelling(random));
        let optimum = cases::enumerated(&instance);
        let mut trial = Trial::new(&instance, spelling);
        trial.improve(seed, if optimum.is_finite() { 400 } else { 2 }, optimum, strict(&instance));
        assert!(is_same(trial.best(), optimum), "seed {seed}: found {}, not {optimum}", trial.best());
        feasible += usize::from(optimum.is_finite());

        let mut trial = Trial::new(&instance, spelling);
        if trial.prove(seed, strict(&instance)) {
            assert!(is_same(trial.best(), optimum), "seed {seed}: proved {}, not {optimum}", trial.best());
            assert!(is_same(trial.shared.bound, optimum), "seed {seed}: bound {}, not {optimum}", trial.shared.bound);
            proved += 1;
        }
    }
    assert!((700..1150).contains(&feasible) && proved > 1100, "{feasible} feasible, {proved} proved");
}

#[test]
fn every_search_agrees_with_dynamic_programming() {
    let mut branched = 0;
    for seed in 0..80 {
        let (random, is_tour) = (&mut Rng::with_seed(seed), seed % 2 == 0);
        let mut instance = cases::complete(random, if is_tour { 14 } else { 12 }, is_tour);
        if !is_tour {
            cases::add_loads(random, &mut instance, 1);
        }
        let (optimum, spelling) = (cases::held_karp(&instance), cases::spelling(random));
        let mut trial = Trial::new(&instance, spelling);
        trial.improve(seed, 400, optimum, strict(&instance));
        assert!(is_same(trial.best(), optimum), "seed {seed}: found {}, not {optimum}", trial.best());
        let mut trial = Trial::new(&instance, spelling);
        assert!(trial.prove(seed, strict(&instance)));
        assert!(is_same(trial.best(), optimum) && is_same(trial.shared.bound, optimum), "seed {seed}");
        branched += usize::from(trial.nodes > 1);
    }
    assert!(branched > 5, "{branched} needed a tree");
}

/// Combs, two-path cuts and pricing need more nodes than an exact oracle can take. Here the searches check each other:
/// a cut that removed the optimum would leave the bound above what the local search finds.
#[test]
fn bounds_and_local_searches_meet_on_larger_cases() {
    for seed in 0..36 {
        let (random, is_tour) = (&mut Rng::with_seed(seed), seed % 3 != 0);
        let mut instance = cases::complete(random, if is_tour { 60 } else { 16 }, is_tour);
        if !is_tour {
            cases::add_windows(random, &mut instance);
        }
        let mut exact = Trial::new(&instance, Spelling::default());
        assert!(exact.prove(seed, strict(&instance)));
        let mut local = Trial::new(&instance, Spelling::default());
        local.improve(seed, 60, -INFINITY, strict(&instance));
        let (bound, found) = (exact.shared.bound, local.best());
        assert!(is_same(exact.best(), bound) && bound <= found + 1e-6, "seed {seed}: {bound} above {found}");
        assert!(found <= bound + 0.05 * bound.abs().max(400.0), "seed {seed}: {found} far above {bound}");
    }
}

#[test]
fn lateness_makespans_and_orders_agree_with_enumeration() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let mut instance = cases::complete(random, 7, seed % 4 == 0);
        cases::add_windows(random, &mut instance);
        instance.windows.iter_mut().for_each(|window| window.1 += 40.0);
        match seed % 3 {
            0 => instance.lateness = (0..7).map(|_| (f64::from(random.u8(..30)), f64::from(random.u8(1..9)))).collect(),
            1 => instance.makespan = 7.0,
            _ => instance.orders = vec![(1, 2), (3, 4), (2, 5)],
        }
        let optimum = cases::enumerated(&instance);
        let spelling = Spelling { departures: false, ..cases::spelling(random) };
        let mut trial = Trial::new(&instance, spelling);
        trial.improve(seed, 400, optimum, strict(&instance));
        assert!(is_same(trial.best(), optimum), "seed {seed}: found {}, not {optimum}", trial.best());
        let mut trial = Trial::new(&instance, spelling);
        assert!(trial.prove(seed, |arcs| instance.worth(arcs)));
        assert!(trial.shared.bound <= optimum + 1e-6, "seed {seed}: bound {} above {optimum}", trial.shared.bound);
    }
}

#[test]
fn a_rule_that_cannot_be_read_leaves_bounds_valid_and_points_coming() {
    let mut hidden = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let mut instance = cases::complete(random, 7, seed % 2 == 0);
        cases::add_loads(random, &mut instance, 1);
        let judge =
            |arcs: &Arcs| instance.worth(arcs).filter(|_| arcs.iter().map(|(i, j)| i * j * j).sum::<usize>() % 3 == 0);
        let optimum = cases::assignments(&instance).iter().filter_map(judge).fold(INFINITY, f64::min);
        hidden += usize::from(optimum > cases::enumerated(&instance) + 1e-6);
        let mut trial = Trial::new(&instance, Spelling::default());
        trial.improve(seed, 60, optimum, judge);
        assert!(trial.best().is_finite(), "seed {seed}");
        assert!(trial.prove(seed, judge));
        assert!(trial.shared.bound <= optimum + 1e-6, "seed {seed}: bound {} above {optimum}", trial.shared.bound);
    }
    assert!(hidden > 15, "the rule mattered in {hidden} cases");
}

#[test]
fn a_fleet_with_no_room_to_spare_is_packed() {
    for seed in 0..6 {
        let random = &mut Rng::with_seed(seed);
        let mut instance = cases::complete(random, 25, false);
        let mut loads = || {
            let [a, b, c] = [(); 3].map(|()| f64::from(random.u8(15..30)));
            [a, b, c, 100.0 - a - b - c]
        };
        instance.demand = [0.0].into_iter().chain((0..6).flat_map(|_| loads())).collect();
        (instance.capacity, instance.fleet) = (100.0, Some((0.0, 6.0)));
        let mut trial = Trial::new(&instance, Spelling::default());
        trial.improve(seed, 1000, f64::MAX, strict(&instance));
        assert!(trial.best().is_finite(), "seed {seed}");
    }
}

#[test]
fn a_budget_on_a_second_measure_is_met_near_the_optimum() {
    for seed in 0..4 {
        let random = &mut Rng::with_seed(seed);
        let mut instance = cases::complete(random, 20, true);
        instance.cost.iter_mut().flatten().flatten().for_each(|cost| *cost += 30.0);
        let terms = (0..400).map(|k| ((k / 20, k % 20), f64::from(random.u8(1..10)))).collect();
        instance.sides.push(Side { terms, limits: (-INFINITY, 60.0) });
        let mut exact = Trial::new(&instance, Spelling::default());
        assert!(exact.prove(seed, strict(&instance)));
        let mut local = Trial::new(&instance, Spelling::default());
        local.improve(seed, 1000, 1.02 * exact.best(), strict(&instance));
        assert!((exact.best() - 1e-6..=1.02 * exact.best()).contains(&local.best()), "seed {seed}");
        let mut priced = Trial::new(&instance, Spelling::default());
        let mut search = subsolvers(&priced.problem, seed).primal.remove(1);
        while priced.round(&mut *search, 1_000_000, strict(&instance)) {}
        assert!((exact.best() - 1e-6..=1.05 * exact.best()).contains(&priced.best()), "seed {seed}");
    }
}

#[test]
fn the_same_seed_gives_the_same_rounds() {
    let random = &mut Rng::with_seed(1);
    let mut instance = cases::complete(random, 40, false);
    cases::add_loads(random, &mut instance, 1);
    let trial = Trial::new(&instance, Spelling::default());
    let rounds = || {
        let searches = subsolvers(&trial.problem, 5);
        let all = searches.primal.into_iter().chain(searches.bounding);
        let reports =
            all.flat_map(|mut search| [(); 2].map(|()| search.run(&trial.shared, 10_000_000, &Context::default())));
        reports.map(|report| (report.work, report.candidates, report.bound)).collect::<Vec<_>>()
    };
    assert_eq!(rounds(), rounds());
}
