//! Seeded instances, and their solutions by enumeration and by dynamic programming.

use fastrand::Rng;

use super::instance::{Instance, Side, Spelling};

pub(super) type Arcs = Vec<(usize, usize)>;

pub(super) fn spelling(random: &mut Rng) -> Spelling {
    let [balanced, big_m, equal, falling, before, integer, scaled, depot_columns, total] =
        [(); 9].map(|()| random.bool());
    Spelling {
        by_rows: false,
        balanced,
        big_m,
        equal,
        falling,
        before,
        integer,
        scaled,
        depot_columns,
        departures: random.u8(..4) == 0,
        total,
    }
}

/// A complete graph, with costs from points in the plane or at random, and no other rule.
pub(super) fn complete(random: &mut Rng, nodes: usize, is_tour: bool) -> Instance {
    let points: Vec<_> = (0..nodes).map(|_| (100.0 * random.f64(), 100.0 * random.f64())).collect();
    let noise: Vec<Vec<f64>> =
        (0..nodes).map(|_| (0..nodes).map(|_| f64::from(random.i8(-10..50))).collect()).collect();
    let kind = random.u8(..5);
    let cost = |i: usize, j: usize| {
        let distance = f64::hypot(points[i].0 - points[j].0, points[i].1 - points[j].1);
        [distance.round(), distance, 3.0 * noise[i.min(j)][i.max(j)], noise[i][j], distance.round() + noise[i][j]]
            [kind as usize]
    };
    let cost = (0..nodes).map(|i| (0..nodes).map(|j| (i != j).then(|| cost(i, j))).collect()).collect();
    Instance { is_tour, cost, ..Instance::default() }
}

pub(super) fn add_loads(random: &mut Rng, instance: &mut Instance, least: u8) {
    instance.demand =
        (0..instance.nodes()).map(|i| if i == 0 { 0.0 } else { f64::from(random.u8(least..9)) }).collect();
    let total: f64 = instance.demand.iter().sum();
    instance.capacity = if instance.is_tour { total + 8.0 } else { f64::from(random.u8(8..24)) };
}

pub(super) fn add_windows(random: &mut Rng, instance: &mut Instance) {
    let nodes = instance.nodes();
    instance.travel = (0..nodes).map(|_| (0..nodes).map(|_| f64::from(random.u8(1..12))).collect()).collect();
    let mut window = || {
        let open = f64::from(random.u8(0..30));
        (open, open + f64::from(random.u8(5..35)))
    };
    instance.windows = (0..nodes).map(|i| if i == 0 { (2.0, 60.0) } else { window() }).collect();
}

/// A few nodes, with any mix of the rules.
pub(super) fn small(random: &mut Rng) -> Instance {
    let (nodes, is_tour) = (random.usize(2..=7), random.u8(..3) == 0);
    let mut instance = complete(random, nodes, is_tour);
    let [loads, windows, sparse, optional, fleet, fixed, sides] =
        [2, 3, 4, 4, 2, 6, 3].map(|odds| random.u8(..odds) == 0);
    if loads {
        add_loads(random, &mut instance, 0);
    }
    if windows {
        add_windows(random, &mut instance);
    }
    let mirrored = random.bool();
    for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))) {
        if i == j && optional && random.bool() && !(i == 0 && is_tour) {
            instance.cost[i][i] = Some(f64::from(random.u8(0..90)));
        } else if i != j && sparse && random.u8(..6) == 0 {
            instance.cost[i][j] = None;
            instance.cost[j][i] = instance.cost[j][i].filter(|_| !mirrored);
        }
    }
    if fleet && !is_tour {
        let size = f64::from(random.u8(1..4));
        instance.fleet = random.choice([(f64::NEG_INFINITY, size), (size, size), (size, f64::INFINITY)]);
    }
    let arc = (random.usize(..nodes), random.usize(..nodes));
    instance.fixed.extend((fixed && instance.cost[arc.0][arc.1].is_some()).then_some(arc));
    for _ in 0..if sides { random.u8(1..3) } else { 0 } {
        let mut terms = Vec::new();
        for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))).filter(|(i, j)| !mirrored || i < j) {
            let value = f64::from(random.i8(-1..4));
            if value != 0.0 && random.u8(..3) == 0 {
                terms.extend([((i, j), value)].into_iter().chain(mirrored.then_some(((j, i), value))));
            }
        }
        let limit = f64::from(random.u8(0..6));
        let limits = [(f64::NEG_INFINITY, limit), (limit, f64::INFINITY), (limit, limit + 1.0)][random.usize(..3)];
        instance.sides.push(Side { terms, limits });
    }
    instance
}

/// Every choice of arcs that gives each customer one arc in and one out, subtours and all.
pub(super) fn assignments(instance: &Instance) -> Vec<Arcs> {
    fn extend(instance: &Instance, arcs: &mut Arcs, all: &mut Vec<Arcs>) {
        let (nodes, from) = (instance.nodes(), arcs.len() + 1);
        let free: Vec<_> = (1..nodes).filter(|&to| arcs.iter().all(|arc| arc.1 != to)).collect();
        if from == nodes {
            let idle = (free.is_empty() && instance.cost[0][0].is_some()).then_some(0);
            let whole: Arcs = arcs.iter().copied().chain(free.into_iter().chain(idle).map(|to| (0, to))).collect();
            all.extend(whole.iter().all(|&(i, j)| instance.cost[i][j].is_some()).then_some(whole));
            return;
        }
        for to in free.into_iter().chain([0]) {
            arcs.push((from, to));
            extend(instance, arcs, all);
            arcs.pop();
        }
    }
    let mut all = Vec::new();
    extend(instance, &mut Vec::new(), &mut all);
    all
}

/// The least cost of any solution, or `∞`.
pub(super) fn enumerated(instance: &Instance) -> f64 {
    assignments(instance).iter().filter_map(|arcs| instance.worth(arcs)).fold(f64::INFINITY, f64::min)
}

/// The optimum of a complete graph with at most a capacity, by Held and Karp's recursion over sets of customers.
pub(super) fn held_karp(instance: &Instance) -> f64 {
    let customers = instance.nodes() - 1;
    let cost = |i: usize, j: usize| instance.cost[i][j].unwrap_or(f64::INFINITY);
    let members = |set: usize| (0..customers).filter(move |c| set >> c & 1 == 1);
    let (mut path, mut route) =
        (vec![vec![f64::INFINITY; customers]; 1 << customers], vec![f64::INFINITY; 1 << customers]);
    for set in 1..1 << customers {
        for last in members(set) {
            let rest = set ^ 1 << last;
            let steps = members(rest).map(|before| path[rest][before] + cost(before + 1, last + 1));
            path[set][last] = steps.reduce(f64::min).unwrap_or(cost(0, last + 1));
        }
        if members(set).filter_map(|c| instance.demand.get(c + 1)).sum::<f64>() <= instance.capacity {
            route[set] = members(set).map(|last| path[set][last] + cost(last + 1, 0)).fold(f64::INFINITY, f64::min);
        }
    }
    for set in (1..1usize << customers).filter(|_| !instance.is_tour) {
        let parts = std::iter::successors(Some(set), |part| Some((part - 1) & set).filter(|&part| part > 0));
        route[set] = parts.map(|part| route[part] + route[set ^ part]).fold(route[set], f64::min);
    }
    route[(1 << customers) - 1]
}
