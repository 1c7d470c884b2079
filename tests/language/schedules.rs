//! Intervals, the constraints on them, tours and routes: how they read, and against enumeration.

use fastrand::Rng;
use orthant::prelude::*;
use orthant::{Error, Interval};

use crate::enumeration::assert_optimum;
use crate::{integers, seeds};

/// Every list with one value from each of `choices`.
pub fn product<T: Clone>(choices: &[Vec<T>]) -> Vec<Vec<T>> {
    choices.iter().fold(vec![Vec::new()], |lists, values| {
        lists
            .iter()
            .flat_map(|list| values.iter().map(move |value| [&list[..], std::slice::from_ref(value)].concat()))
            .collect()
    })
}

#[test]
fn a_flexible_shop_reads_as_intervals() {
    let modes: [Vec<(usize, i64)>; 3] = [vec![(0, 3), (1, 5)], vec![(0, 2)], vec![(0, 4), (1, 6)]];
    let (n, machines, precedences) = (3, 2, [(0, 1)]);
    let (shortest, longest, release, workers) = ([3, 2, 4], [5, 2, 6], [0, 0, 1], [3, 3, 3]);
    let m = model! {
        var op[a in 0..n]: interval(shortest[a]..=longest[a]) >= release[a];
        var mode[a in 0..n, &(k, time) in &modes[a]; by (a, k)]: optional interval(time);
        minimize max(op[a].end for a in 0..n);
        then minimize sum(op[_].start);
        one_machine[a in 0..n]: alternative(op[a], mode[a, _]);
        in_order[&(a, b) in &precedences]: op[a].end <= op[b].start;
        machine[k in 0..machines]: no_overlap(mode[_, k]);
        crew: cumulative((op[a], workers[a]) for a in 0..n) <= 6;
    };
    let s = m.solve().unwrap();
    assert_eq!(s.objective(), 7.0);
    assert_eq!((s.op[0], s.op[1]), (Interval { start: 0, end: 3 }, Interval { start: 3, end: 5 }));
    assert_eq!((s.mode[(2, 0)], s.mode[(2, 1)]), (None, Some(Interval { start: 1, end: 7 })));
    assert_eq!((s.value(m.op[2].length), s.value(expr!(sum(m.mode[_, 0].present)))), (6.0, 2.0));
    assert!(s.to_string().contains("\n  mode[2,1] = 1..7") && !s.to_string().contains("mode[2,0]"), "{s}");
    for line in ["machine[1]: no_overlap(mode[0,1], mode[2,1])", "op[2]: interval(4..=6) >= 1", "op[1].start + 2"] {
        assert!(m.to_string().contains(line), "{m}");
    }
}

#[test]
fn a_fixed_length_is_one_column_and_the_makespan_is_whole() {
    let m = model! { var op[a in 0..3]: interval(a + 1); minimize max(op[_].end); };
    let problem = m.problem().unwrap();
    assert_eq!((problem.num_columns(), integers(&m), problem.upper()[0]), (4, 4, f64::INFINITY));
}

#[test]
fn an_optional_interval_that_cannot_fit_is_absent() {
    let (least, most) = (5, 4);
    let m = model! {
        var late: optional interval(5) >= 8, <= 10;
        var crossed: optional interval(least..=most);
        var fits: optional interval(2..) >= 8, <= 10;
        maximize late.present + crossed.present + fits.present;
    };
    let s = m.solve().unwrap();
    assert_eq!((s.late, s.crossed, s.fits), (None, None, Some(Interval { start: 8, end: 10 })));
}

#[test]
fn an_infeasible_schedule_is_explained_by_name() {
    let m = model! {
        var op[a in 0..3]: interval(3..=4) <= if a == 2 { 50 } else { 5 };
        oven: no_overlap(op[_]);
        crew: cumulative((op[a], 1) for a in 0..3) <= 3;
    };
    let text = m.explain_infeasibility().unwrap().to_string();
    assert!(["oven", "op[0].end <= 5", "op[1].length >= 3"].iter().all(|name| text.contains(name)), "{text}");
    assert!(!text.contains("crew") && !text.contains("op[2].end"), "{text}");
}

#[test]
fn unsound_schedules_name_their_statement() {
    let message = |error: Option<Error>| error.unwrap().to_string();
    let half = model! { var op[a in 0..2]: interval(a + 0.5); no_overlap(op); }.solve().err();
    assert!(
        message(half).ends_with("in `op[0]`: the length of an interval is whole and not negative, but this one is 0.5")
    );
    let twice = model! { var a: interval(1); oven: no_overlap(a, a); }.solve().err();
    assert!(message(twice).ends_with("in `oven`: `no_overlap` is given the interval that starts at `a.start` twice"));
    let amount = model! { var a: interval(1); crew: cumulative((a, -1)) <= 2; }.solve().err();
    assert!(
        message(amount).ends_with("in `crew`: the amounts of `cumulative` are finite and not negative, but one is -1")
    );
    let depot = model! { var go[i in 0..2, j in 0..2]: binary; trips: routes(go, 7); }.solve().err();
    assert!(message(depot).ends_with("in `trips`: the depot 7 is not a node: no arc leaves it or enters it"));
}

#[test]
fn schedules_agree_with_enumeration() {
    const END: i64 = 5;
    for seed in seeds(120) {
        let mut rng = Rng::with_seed(seed);
        let now = [0, -3, 1_700_000_000][rng.usize(0..3)];
        let least = [(); 3].map(|()| rng.i64(0..3));
        let most = least.map(|least| least + rng.i64(0..2));
        let (kind, setup) = ([(); 3].map(|()| rng.usize(0..2)), [(); 2].map(|()| [rng.i64(0..2), rng.i64(0..3)]));
        let [amount, reward, early, long] = [(); 4].map(|()| [(); 3].map(|()| rng.i64(0..4)));
        let (shape, guarded, bonus) = (seed % 4, rng.bool(), rng.i64(0..8));
        let m = model! {
            var op[a in 0..3]: optional interval(least[a]..=most[a]) >= now, <= now + END;
            var cap: integer >= -1, <= 4;
            var on: binary >= !guarded;
            maximize bonus * on - cap
                + sum(if op[a].present { 3 * reward[a] + long[a] * op[a].length - early[a] * (op[a].start - now) } else { 0 } for a in 0..3);
            on => match shape {
                0 => no_overlap(op[_]),
                1 => no_overlap((op[a], kind[a]) for a in 0..3; setup = |from, to| setup[from][to]),
                2 => cumulative((op[a], amount[a]) for a in 0..3) <= cap,
                _ => alternative(op[0], op[a] for a in 1..3),
            };
        };
        let placements = |a: usize| {
            let present =
                (least[a]..=most[a]).flat_map(|length| (0..=END - length).map(move |t| Some((t, t + length))));
            present.chain([None]).collect::<Vec<_>>()
        };
        let best = product(&[0, 1, 2].map(placements)).into_iter().flat_map(|ops| {
            let present = || (0..3).filter_map(|a| Some((a, ops[a]?)));
            let gap = |a: usize, b: usize| if shape == 1 { setup[kind[a]][kind[b]] } else { 0 };
            let apart = present()
                .all(|(a, p)| present().all(|(b, q)| a == b || p.1 + gap(a, b) <= q.0 || q.1 + gap(b, a) <= p.0));
            let load = |t| present().filter(|(_, p)| p.0 <= t && t < p.1).map(|(a, _)| amount[a]).sum::<i64>();
            let (holds, cap) = match shape {
                0 | 1 => (apart, -1),
                2 => ((0..END).all(|t| load(t) <= 4), (0..END).map(load).max().unwrap()),
                _ => (ops[1..].iter().flatten().eq(&ops[0]), -1),
            };
            let value: i64 = present().map(|(a, p)| 3 * reward[a] + long[a] * (p.1 - p.0) - early[a] * p.0).sum();
            [holds.then_some(value + bonus - cap), guarded.then_some(value + 1)]
        });
        assert_optimum(&m, best.flatten().max().map(|best| best as f64), seed);
    }
}

#[test]
fn tours_and_routes_read_as_nodes() {
    let towns = ["a", "b", "c", "d"];
    let next = |from: &str, to: &str| ["ac", "cb", "bd", "da"].contains(&format!("{from}{to}").as_str());
    let m = model! {
        var go[&i in &towns, &j in &towns if i != j]: binary;
        maximize sum(next(i, j) * go[i, j] for &i in &towns, &j in &towns if i != j);
        tour: circuit(go);
    };
    assert_eq!(m.solve().unwrap().tour, ["a", "c", "b", "d"]);

    let (n, demand, capacity) = (4, [0, 2, 2, 3], 4);
    let m = model! {
        var go[i in 0..n, j in 0..n if i != j]: binary;
        var load[i in 1..n] >= demand[i], <= capacity;
        minimize sum(go[0, _]) + go[2, 1];
        trips: routes(go, 0);
        fill[i in 1..n, j in 1..n if i != j]: go[i, j] => load[j] >= load[i] + demand[j];
    };
    assert_eq!(m.solve().unwrap().trips, [vec![1, 2], vec![3]]);
}

model! {
    model Fleet(vans: usize, stops: u8) {
        var go[van in 0..vans, i: u8 in 0..stops, j: u8 in 0..stops]: binary;
        maximize sum(go[van, i, (i + 1) % stops] for van in 0..vans, i in 0..stops);
        round[van in 0..vans]: circuit(go[van, _, _]);
        go[1, 0, 0];
    }
}

#[test]
fn a_slice_of_arcs_has_a_tour_of_its_own() {
    let s = Fleet::build(2, 3).solve().unwrap();
    assert_eq!((&s.round[0], &s.round[1]), (&vec![0, 1, 2], &vec![1, 2]));
}

#[test]
fn tours_and_routes_agree_with_enumeration() {
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let mut arcs: Vec<(usize, usize)> =
            (0..16).map(|k| (k / 4, k % 4)).filter(|arc| rng.u8(0..4) > u8::from(arc.0 == arc.1)).collect();
        rng.shuffle(&mut arcs);
        arcs.truncate(11);
        let cost: Vec<i32> = arcs.iter().map(|_| rng.i32(-3..6)).collect();
        let (depot, guarded, bonus) = (rng.bool().then(|| arcs[0].0), rng.bool(), rng.i32(0..20));
        let m = model! {
            var go[&(i, j) in &arcs]: binary;
            var on: binary >= !guarded;
            minimize sum(cost[k] * go[i, j] for (k, &(i, j)) in arcs.iter().enumerate()) - bonus * on;
            match (depot, guarded) {
                (Some(depot), true) => on => routes(go, depot),
                (Some(depot), false) => routes(go, depot),
                (None, true) => either { !on; } or { circuit(go); },
                (None, false) => circuit(go),
            }
        };
        let values = (0..1u32 << arcs.len()).flat_map(|set| {
            let chosen: Vec<_> = (0..arcs.len()).filter(|k| set >> k & 1 == 1).collect();
            let value: i32 = chosen.iter().map(|&k| cost[k]).sum();
            let chosen: Vec<_> = chosen.into_iter().map(|k| arcs[k]).collect();
            let nodes = || arcs.iter().flat_map(|arc| [arc.0, arc.1]).filter(|&v| Some(v) != depot);
            let once = |v| {
                chosen.iter().filter(|arc| arc.0 == v).count() == 1
                    && chosen.iter().filter(|arc| arc.1 == v).count() == 1
            };
            let next = |v: usize| chosen.iter().find(|arc| arc.0 == v).map(|arc| arc.1);
            let visited = || nodes().filter(|&v| next(v) != Some(v));
            let home = depot.or(visited().next());
            let returns = |v| std::iter::successors(Some(v), |&v| next(v)).take(5).any(|v| Some(v) == home);
            let idle = |d| !arcs.contains(&(d, d)) || chosen.contains(&(d, d)) == visited().next().is_none();
            let holds = nodes().all(once) && visited().all(returns) && depot.is_none_or(idle);
            [holds.then_some(value - bonus), guarded.then_some(value)]
        });
        assert_optimum(&m, values.flatten().min().map(f64::from), seed);
    }
}
