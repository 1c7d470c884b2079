//! One model for each part of the language, as a user would first write it, with an answer worked out by hand.

use orthant::prelude::*;
use orthant::{Error, Family, Interval};

use crate::close;

pub struct Spec {
    power: f64,
    energy: f64,
    initial: f64,
    wear: f64,
}

struct Plant {
    id: u32,
    cap: f64,
    rate: f64,
}

model! {
    pub model Battery(spec: &Spec, hours: usize) {
        var charge[t in 0..hours] >= 0, <= spec.power;
        var discharge[t in 0..hours] >= 0, <= spec.power;
        var level[t in 0..hours] >= 0, <= spec.energy;
        expr output[t in 0..hours] = discharge[t] - charge[t];
        minimize spec.wear * sum(discharge[_]);
        carry[t in 0..hours]:
            level[t] == (if t == 0 { spec.initial } else { level[t - 1] }) + 0.9 * charge[t] - discharge[t];
    }
}

fn fuel(power: Var, plant: &Plant) -> Expr {
    expr!(plant.rate * power + 2)
}
fn ramp(before: Var, after: Var) -> Constraint {
    constraint!(-5 <= after - before <= 5)
}

#[test]
fn parts_helpers_and_data() -> Result<(), Error> {
    let specs = [Spec { power: 4.0, energy: 9.0, initial: 3.0, wear: 0.5 }];
    let plants = vec![Plant { id: 7, cap: 10.0, rate: 1.0 }, Plant { id: 3, cap: 20.0, rate: 4.0 }];
    let (hours, load) = (4, [10.0, 10.0, 12.0, 14.0]);
    for carbon_limit in [None, Some(100.0)] {
        let mut grid = model! {
            part store[b in 0..specs.len()] = Battery(&specs[b], hours);
            var power[plant in &plants, t in 0..hours; by (plant.id, t)] >= 0, <= plant.cap;
            minimize sum(fuel(power[plant.id, t], plant) for plant in &plants, t in 0..hours)
                + sum(objective(store[b]) for b in 0..specs.len());
            balance[t in 0..hours]: sum(power[_, t]) + sum(store[b].output[t] for b in 0..specs.len()) == load[t];
            smooth[plant in &plants, t in 1..hours; by (plant.id, t)]: ramp(power[plant.id, t - 1], power[plant.id, t]);
            if let Some(limit) = carbon_limit { carbon: sum(power[_, _]) <= limit; }
        };
        let s = grid.solve()?;
        let level: f64 = s.store[0].level[3];
        let price: Option<f64> = s.carbon.and_then(|c| c.dual());
        close(s.objective(), 40.0 + 3.0 * 4.0 + 3.0 * 0.5 + 16.0);
        assert_eq!((level, price), (0.0, carbon_limit.map(|_| 0.0)));
        close(s.dual(grid.store[0].carry[1]).unwrap(), -3.5);

        // Edits, conflicts and repairs reach into a part, and to what a helper made.
        grid.fix(grid.store[0].level[0], 8.0);
        let conflict = grid.explain_infeasibility()?;
        assert!(conflict.members().iter().any(|member| member.name() == "store[0].carry[0]"), "{conflict}");
        let fix = grid.repair(&Options::default())?;
        assert_eq!(fix.broken().iter().map(|broken| broken.name()).collect::<Vec<_>>(), ["store[0].carry[0]"]);
        close(fix.cost(), 8.0 - 3.0 - 0.9 * 4.0);
        grid.remove(grid.store[0].carry[0]);
        close(grid.solve()?.objective(), 34.0 + 12.0 * 0.5 + 16.0);
        grid.fix(grid.power[(3, 1)], 6.0);
        grid.fix(grid.power[(3, 2)], 0.0);
        assert!(grid.solve().is_err());
        grid.remove(grid.smooth[(3, 2)]);
        assert!(grid.solve().is_ok());
    }
    Ok(())
}

model! {
    model Scenario(demand: &f64, build: &Family<(usize,), Var>) {
        var short >= 0;
        minimize 3 * short;
        met: sum(build[_]) + short >= demand;
    }
}

#[test]
fn a_part_uses_the_outer_variables() -> Result<(), Error> {
    let (data, n) = ([2.0, 5.0, 9.0], 3);
    let m = model! {
        var build[i in 0..2] >= 0;
        part future[k in 0..n] = Scenario(&data[k], &build);
        minimize 4 * build[0] + 5 * build[1] + sum(objective(future[k]) for k in 0..n);
    };
    let s = m.solve()?;
    assert_eq!((s.build[0], s.future[2].short, s.objective()), (5.0, 4.0, 32.0));

    let mut total = m.build[0] + m.build[1] * 2.0 - m.future[0].short;
    total += m.future[2].short;
    total -= (&m.build).into_iter().map(|(_, var)| var).sum::<Expr>();
    assert_eq!(s.value(total), 4.0);
    Ok(())
}

#[test]
fn conditions() -> Result<(), Error> {
    let (nurses, days, jobs, windows, rows) = (0..2, 3, 0..4, [(2, 4), (8, 9)], [[1, 2, 3], [3, 1, 0], [2, 2, 2]]);
    let m = model! {
        var works[n in nurses, d in 0..days, shift in 0..2]: binary;
        var night[n in nurses, d in 0..days]: binary;
        var senior[n in nurses]: binary;
        var hours[n in nurses]: integer >= 0, <= 50;
        var start >= 5, <= 20;
        var late[j in jobs]: integer >= 0, <= 3;
        var q[i in 0..3]: integer >= 0, <= 3;
        var k: integer;
        maximize sum(works[_, _, _]) + sum(hours[_]) - 20 * senior[0] - start + sum(late[_])
            + element(k, [4, 9, 2]) + (if q[0] > q[1] { q[0] } else { 0 });
        rest[n in nurses, d in 1..days]: night[n, d - 1] && !night[n, d] => !any(works[n, d, _]);
        full_time[n in nurses]: senior[n] <=> hours[n] >= 40;
        any(from <= start <= to for &(from, to) in &windows);
        count(late[j] >= 1 for j in jobs) <= 2;
        night[0, 0] && !night[0, 2];
        all_different(q[i] + i for i in 0..3);
        table([q[0], q[1], q[2]], &rows);
        k != 1 || k < 0;
    };
    let s = m.solve_with(&Options::default().gap(0.0))?;
    assert_eq!((s.hours[0], s.hours[1], s.start, s.k), (39, 50, 8.0, 0));
    close(s.objective(), 10.0 + 89.0 - 8.0 + 6.0 + 4.0);
    close(m.fixed(&s).solve()?.objective(), s.objective());
    assert_eq!(m.fixed(&s).solve()?.reduced_cost(m.start), Some(0.0));
    assert!(m.relaxed().solve()?.objective() >= s.objective());
    Ok(())
}

model! {
    model Small(limit: f64) {
        var x: integer >= 0, <= 9;
        var y >= 0, <= 9;
        maximize 2 * x + y;
        cap[k in 0..3]: x + y <= limit - k;
        cover[k in 0..4]: y >= k;
    }
}

#[test]
fn edits_prices_and_repair() -> Result<(), Error> {
    let (mut m, options, yesterday) = (Small::build(10.0), Options::default(), Small::build(9.0).solve()?);
    m.remove(m.cap[2]);
    m.restore(m.cap[2]);
    m.fix(m.x, 3.0);
    m.unfix(m.x);
    let (lower, upper) = m.bounds(m.x);
    m.set_coefficient(m.cap[2], m.x, 1.5);
    m.minimize(expr!(m.x + m.y));
    m.maximize(expr!(m.x));
    m.add_named("ramp[3]", constraint!(m.x <= 4));
    let s = m.search().start_from(&yesterday).solve(&options)?;

    let relaxed: Model<_> = m.relaxed();
    let prices = m.fixed(&s).solve()?;
    assert_eq!((lower, upper, s.x, prices.cap[2].dual()), (0.0, 9.0, 3, Some(0.0)));
    close(relaxed.solve()?.value(m.x), 5.0 / 1.5);

    m.fix(m.x, 4.0);
    assert_eq!(m.repair(&options)?.cost(), 1.0);
    let fix = m.repair_only([(m.cover[3], 10.0), (m.cap[2], 1.0)], &options)?;
    assert_eq!((fix.cost(), fix.solution().y), (1.0, 3.0));
    for broken in fix.broken() {
        assert_eq!((broken.name(), broken.amount()), ("cap[2]", 1.0));
    }
    Ok(())
}

#[test]
fn schedules() -> Result<(), Error> {
    let (n, machines, precedences) = (3, 2, [(0, 2)]);
    let (shortest, longest, release, workers) = ([2, 3, 1], [5, 4, 6], [0, 1, 0], [4, 3, 2]);
    let modes = [vec![(0, 2), (1, 5)], vec![(0, 3), (1, 4)], vec![(0, 1), (1, 6)]];
    let m = model! {
        var op[a in 0..n]: interval(shortest[a]..=longest[a]) >= release[a];
        var mode[a in 0..n, &(k, time) in &modes[a]; by (a, k)]: optional interval(time);
        minimize max(op[a].end for a in 0..n);
        one_machine[a in 0..n]: alternative(op[a], mode[a, _]);
        in_order[&(a, b) in &precedences]: op[a].end <= op[b].start;
        machine[k in 0..machines]: no_overlap(mode[_, k]);
        crew: cumulative((op[a], workers[a]) for a in 0..n) <= 6;
    };
    let s = m.solve()?;
    let (first, unused): (Interval, Option<Interval>) = (s.op[0], s.mode[(0, 1)]);
    assert_eq!((s.objective(), first.end - first.start, unused), (6.0, 2, None));
    assert_eq!(m.solve_using(&crate::backends::RowsOnly, &Options::default())?.objective(), 6.0);
    assert_eq!(m.fixed(&s).solve()?.in_order[(0, 2)].dual(), Some(0.0));

    let (s, kind, table) = (0..3, [0, 1, 0], [[0, 4], [1, 0]]);
    let m = model! {
        var op[a in s]: interval(2);
        minimize max(op[a].end for a in s);
        no_overlap((op[a], kind[a]) for a in s; setup = |from, to| table[from][to]);
    };
    assert_eq!((m.solve()?.objective(), m.solve()?.op[1]), (7.0, Interval { start: 0, end: 2 }));
    Ok(())
}

#[test]
fn routes() -> Result<(), Error> {
    let (n, capacity, demand, place) = (5, 7, [0, 3, 4, 3, 4], [0_i32, -2, -5, 1, 6]);
    let distance = place.map(|from| place.map(|to| from.abs_diff(to)));
    let m = model! {
        var go[i in 0..n, j in 0..n if i != j]: binary;
        var load[i in 1..n] >= demand[i], <= capacity;
        minimize sum(distance[i][j] * go[i, j] for i in 0..n, j in 0..n if i != j);
        trips: routes(go, 0);
        fill[i in 1..n, j in 1..n if i != j]: go[i, j] => load[j] >= load[i] + demand[j];
    };
    let s = m.solve()?;
    let mut trips: Vec<Vec<usize>> = s.trips.clone();
    trips.iter_mut().for_each(|trip| trip.sort_unstable());
    trips.sort();
    assert_eq!((s.objective(), trips), (22.0, vec![vec![1, 2], vec![3, 4]]));
    Ok(())
}
