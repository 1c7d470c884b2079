//! Models made of parts and Rust helpers, and the data that steers them.

use std::collections::{BTreeMap, HashMap};

use orthant::Family;
use orthant::prelude::*;

use crate::close;

pub struct Spec {
    power: f64,
    energy: f64,
    initial: f64,
    wear: f64,
}

struct Plant {
    id: u32,
    rate: f64,
    cap: f64,
}

mod units {
    use super::Spec;

    orthant::model! {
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
}
use units::Battery;

fn fuel(power: Var, plant: &Plant) -> Expr {
    expr!(plant.rate * power + 2)
}

fn ramp(before: Var, after: Var) -> Constraint {
    constraint!(-5 <= after - before <= 5)
}

#[test]
fn a_grid_is_built_from_parts_and_helpers() {
    let specs = [Spec { power: 10.0, energy: 20.0, initial: 0.0, wear: 0.1 }];
    let (plants, hours, load) =
        ([Plant { id: 7, rate: 1.0, cap: 10.0 }, Plant { id: 3, rate: 5.0, cap: 10.0 }], 2, [0, 19]);
    for carbon_limit in [None, Some(100.0)] {
        let grid = model! {
            part store[b in 0..specs.len()] = Battery(&specs[b], hours);
            var power[plant in &plants, t in 0..hours; by (plant.id, t)] >= 0, <= plant.cap;
            minimize sum(fuel(power[plant.id, t], plant) for plant in &plants, t in 0..hours)
                + sum(objective(store[b]) for b in 0..specs.len());
            balance[t in 0..hours]: sum(power[_, t]) + sum(store[b].output[t] for b in 0..specs.len()) == load[t];
            smooth[plant in &plants, t in 1..hours; by (plant.id, t)]: ramp(power[plant.id, t - 1], power[plant.id, t]);
            if let Some(limit) = carbon_limit { carbon: sum(power[_, _]) <= limit; }
        };
        let s = grid.solve().unwrap();
        // The cheap plant runs flat out, and the 9 units stored wear the battery by 0.9.
        close(s.objective(), 20.0 + 8.0 + 0.9);
        close(s.store[0].level[0], 9.0);
        close(s.value(grid.store[0].objective()), 0.9);
        close(s.smooth[(7, 1)].slack(), 5.0);
        assert_eq!(s.carbon.and_then(|c| c.dual()), carbon_limit.map(|_| 0.0));
        assert!(s.to_string().contains("store[0].level[0] = 9"), "{s}");
        assert!(grid.to_string().contains("store[0].carry[1]: "), "{grid}");
        assert_eq!((&s.store).into_iter().map(|(b, store)| (b, store.level.len())).collect::<Vec<_>>(), [(0, 2)]);
    }
}

model! {
    model Scenario(demand: f64, build: &Family<(usize,), Var>, spare: Expr, open: Var) {
        var short >= 0;
        minimize 3 * short;
        then maximize short;
        meet: sum(build[_]) + spare + short >= demand;
        !open => build[1] == 0;
    }
}

model! {
    model Region(demands: &[f64]) {
        var build[i in 0..2] >= 0, <= 5;
        var open: binary;
        expr spare = open / 2;
        part future[k in 0..demands.len()] = Scenario(demands[k], &build, spare, open);
        minimize sum(build[_]) + 2 * open + sum(objective(future[_])) / demands.len();
    }
}

#[test]
fn parts_nest_and_use_the_outer_variables() {
    let m = model! {
        part east = Region(&[4.0, 10.0]);
        part west = crate::parts::Region(&[2.0]);
        minimize objective(east) + objective(west);
        sum(east.future[_].short) <= 100;
    };
    let s = m.solve().unwrap();
    close(s.objective(), 9.5 + 2.0 + 2.0);
    assert!(s.east.open && !s.west.open);
    close(s.east.future[0].meet.slack(), 6.0);

    let m = model! { part east = Region(&[4.0, 11.0]); tight: east.future[1].short <= 0; };
    let conflict = m.explain_infeasibility().unwrap().to_string();
    assert!(conflict.contains("east.future[1].meet") && conflict.contains("east.build[0] <= 5"), "{conflict}");

    let alone = Scenario::build(1.0, &m.east.build, Expr::default(), m.east.open).solve().unwrap_err();
    assert!(alone.to_string().contains("a handle of another model"), "{alone}");
}

#[test]
fn a_missing_member_names_the_constraint() {
    let spec = Spec { power: 1.0, energy: 1.0, initial: 0.0, wear: 0.0 };
    let ends = |error: orthant::Error, end: &str| assert!(error.to_string().ends_with(end), "{error}");
    let m = model! { var s[t in 0..3usize]; carry[t in 0..3usize]: s[t] >= s[t - 1]; };
    ends(m.solve().unwrap_err(), "in `carry[0]`: there is no `s[t - 1]`: the index is below zero");
    let m = model! { var s[t in 0..3usize]; carry[t in 0..3usize]: ramp(s[t - 1], s[t]); };
    ends(m.solve().unwrap_err(), "in `carry[0]`: there is no `s[t - 1]`: the index is below zero");
    let m = model! { var s[t in -1..3]; carry[t in 0..3]: s[t] >= s[t - 1]; };
    assert!(m.solve().is_ok());
    let m = model! { part store[b in 0..1] = Battery(&spec, 2); full: store[1].level[0] >= 1; };
    ends(m.solve().unwrap_err(), "in `full`: there is no `store[1]`: the key is not in the family's sets");
    let total = |family: &Family<(usize,), Var>| family[0] + family[5];
    let m = model! { part store = Battery(&spec, 2); full: total(&store.level) >= 1; };
    ends(m.solve().unwrap_err(), "in `full`: there is no `level[5]`: the key is not in the family's sets");
}

model! {
    model Parsed(limits: &[&str]) {
        var x[i in 0..limits.len()] <= limits[i].parse::<f64>()?;
        maximize sum(x[_]);
    }
}

#[test]
fn a_named_model_with_a_question_mark_builds_to_a_result() -> Result<(), orthant::Error> {
    close(Parsed::build(&["1", "2.5"])?.solve()?.objective(), 3.5);
    close(model! { part p = Parsed(&["4"])?; maximize objective(p); }.solve()?.objective(), 4.0);
    let error = Parsed::build(&["many"]).unwrap_err().to_string();
    assert!(error.contains("parts.rs:") && error.ends_with("in `Parsed`: invalid float literal"), "{error}");
    Ok(())
}

#[derive(Clone, Copy)]
enum Rule {
    Cap(f64),
    Half,
    Free,
}

#[test]
fn data_choose_among_terms_and_constraints() {
    let (rules, wanted) = ([Rule::Cap(1.0), Rule::Half, Rule::Free], [true, true, false]);
    let m = model! {
        var x[i in 0..3] >= 0, <= 8;
        maximize sum(wanted[i] * x[i] for i in 0..3)
            + sum(match rules[i] { Rule::Cap(cap) if cap > 0.0 => cap / 2, Rule::Cap(_) => unreachable!(), _ => x[i] / 4 } for i in 0..3);
        for i in 0..3 {
            match rules[i] {
                Rule::Cap(cap) => x[i] <= cap,
                Rule::Half => { 2 * x[i] <= x[2]; }
                Rule::Free => {}
            }
        }
        start[i in 0..2]: if i == 0 { x[i] >= 0 } else { x[i] >= x[i - 1] };
        if wanted[2] { never[i in 0..3]: x[i] <= 0; } else { always[i in 0..3]: x[i] <= 9; }
        if wanted[0] { x[0] } else { let half = 0.5; half * x[1] } + x[2] <= 20;
    };
    let s = m.solve().unwrap();
    close(s.objective(), 5.0 + 0.5 + 3.0);
    assert_eq!((s.never.is_none(), s.always.as_ref().map(|all| all[2].slack())), (true, Some(1.0)));
    assert_eq!(s.start[1].dual(), Some(0.0));
}

#[test]
fn new_words_and_plain_branches_keep_their_rust_meaning() {
    let count = |values: &[i32]| values.len();
    let any = |values: &[i32]| values.contains(&2);
    let (cumulative, objective, element) = (|t: (i32, i32)| t.0 + t.1, |k: i32| k + 1, |i: i32, j: i32| i * j);
    let (data, n, name) = ([1, 2, 3], 7, String::from("a"));
    let m = model! {
        var part[by in 0..2] <= count(&data);
        var interval <= if n > 2 { n / 2 } else { 0 };
        maximize sum(part[_]) + interval + objective(1) + (if any(&data) { 1 / 2 } else { 9 });
        cumulative((1, 1)) <= part[0];
        part[1] <= element(1, 2);
        match n { k if k >= 2 => 1, _ => 2 } * interval <= 3;
    };
    let s = m.solve().unwrap();
    close(s.objective(), 3.0 + 2.0 + 3.0 + 2.0);
    close(s.value(expr!((if n / 2 == 3 && name == "a" && any(&data) { n / 2 } else { 0 }) * m.interval)), 9.0);
    close(s.value(expr!(count(&data) + element(2, 2) + if n < 0 { data[n as usize] } else { m.interval / 2 })), 8.5);
}

#[test]
fn operators_build_expressions_outside_a_macro() {
    let mut m = model! { var x[i in 0..3] >= 0, <= 4; expr total = sum(x[_]); maximize total; };
    let mut limit = 2.0 * m.x[0] - m.x[1] * 0.5 + 1;
    for (i, x) in &m.x {
        limit += x * f64::from(i);
    }
    limit -= m.total / 2.0;
    m.add(constraint!(limit <= 4));
    let s = m.solve().unwrap();
    close(s.objective(), 6.0);
    close(s.value(-&limit + m.x.iter().map(|(_, x)| x).sum::<Expr>()), 2.0);
    close((&s.x).into_iter().map(|(_, value)| value).sum(), 6.0);
}

#[test]
fn a_map_is_indexed_like_a_family() {
    let cost = HashMap::from([((0usize, 1usize), 2.0), ((1, 0), 3.0)]);
    let by_name = &BTreeMap::from([((String::from("a"), 1), 5)]);
    let m = model! {
        var x[&(i, j) in cost.keys()] >= 0, <= by_name["a", 1];
        maximize sum(cost[i, j] * x[i, j] + cost[(*i, *j)] for (i, j) in cost.keys());
    };
    close(m.solve().unwrap().objective(), 30.0);
}

model! {
    model Line(jobs: &Family<(usize,), orthant::IntervalVar>, extra: &[Var], weight: Expr, unit: &orthant::Submodel<Region>) {
        let count = extra.len();
        minimize max(jobs[_].end) + sum(v * weight * count for v in extra) + objective(unit) + unit.build[0];
        busy: no_overlap(jobs);
        all(v >= 1 for v in extra);
    }
}

#[test]
fn helpers_and_parts_take_whatever_rust_can_hold() {
    let gap = |(a, b): (Var, Var)| a - b;
    let total = |terms: Vec<Var>| terms.into_iter().sum::<Expr>();
    let (double, floor) = (|e: Expr| e * 2.0, |v: Var| constraint!(v >= 1));
    let m = model! {
        var job[j in 0..3 if j != 1]: interval(j + 1);
        var x[i in 0..2] <= 9;
        part region = Region(&[0.0]);
        part line = Line(&job, &[x[0], x[1]], expr!(3), &region);
        let ends = total(vec![x[0], x[1]]);
        minimize objective(line) + double(x[0] + 1) + sum(double(max(x[_], 0)) for _ in 0..1) + ends;
        gap((x[1], x[0])) >= 1;
        for j in 0..job.len() + 1 if job.get(j).is_some() { job[j].start >= 1; }
        for (j, each) in job.iter() { each.end <= 9 + j; floor(if j == 0 { x[0] } else { x[1] }); }
    };
    close(m.solve().unwrap().objective(), 5.0 + 18.0 + 4.0 + 4.0 + 3.0);
}

#[test]
fn columns_are_grouped_by_each_part_of_their_keys() {
    use orthant_core::written::{Builder, Namer};

    model! { model Crew(days: &[usize]) { var works[&d in days]: binary; var lead: binary; works[1] <= lead; } }
    model! { model Teams() { part crew[name: String in ["b", "a"]] = Crew(&[9, 8, 7, 6, 5, 4, 3, 2, 10, 1]); } }
    let mut builder = Builder::new(&[]);
    let fields = Teams::__build_into(&mut builder).into_fields();
    let [groups] = &Namer { model: &builder.finish(), names: &fields }.column_groups()[..] else { panic!() };
    assert_eq!(groups.columns, Vec::from_iter((0..10).chain(11..21)));
    assert_eq!(groups.axes, [[[0; 10], [1; 10]].concat(), [8, 7, 6, 5, 4, 3, 2, 1, 9, 0].repeat(2)]);
}
