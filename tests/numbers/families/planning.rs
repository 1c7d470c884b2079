//! Textbook planning models with big-Ms, penalties and money.

use fastrand::Rng;

use crate::draw::{Draw, tidy};
use crate::model::{INF, Model, Row, Terms};

/// Production with set-ups, and by chance least lots, backlogs, capacities and whole quantities.
pub fn lot_sizing(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (big, unit) = (rng.big(), rng.pick(&[0.01, 0.01, 1.0, 1.0, 1000.0, 1e4]));
    let (whole, items) = (unit >= 1.0 && rng.one_in(4), rng.usize(1..=2));
    let periods = rng.usize(2..=7 / items + 1);
    let (least_lot, shortage) = (rng.one_in(3).then(|| tidy(40.0 * unit)), rng.one_in(4).then(|| rng.big()));
    let mut loads = vec![Terms::new(); periods];
    for _ in 0..items {
        let mut carried = None;
        for load in &mut loads {
            let make = model.column(whole, 0.0, INF, if rng.one_in(6) { 0.0 } else { rng.cents(5) });
            let store = if rng.one_in(8) { tidy(rng.whole(0, 60) * unit) } else { INF };
            let stock = model.column(whole, 0.0, store, if rng.one_in(6) { 0.0 } else { rng.cents(2) });
            let short = shortage.map(|penalty| (model.real(0.0, INF, penalty), 1.0));
            let units = [0.0, 1.0, rng.whole(1, 60), rng.whole(1, 150)];
            let demand = tidy(rng.pick(&units) * unit);
            model.row(demand, [(make, 1.0), (stock, -1.0)].into_iter().chain(carried).chain(short), demand);
            carried = Some((stock, 1.0));
            load.push((make, rng.pick(&[1.0, 1.0, 0.5, 1.25])));
            if !rng.one_in(8) {
                let set_up = model.binary(rng.whole(0, 900) * rng.pick(&[1.0, 1.0, 1000.0]));
                model.row(-INF, [(make, 1.0), (set_up, -big)], 0.0);
                least_lot.into_iter().for_each(|lot| model.row(0.0, [(make, 1.0), (set_up, -lot)], INF));
            }
        }
    }
    if rng.one_in(3) {
        loads.into_iter().for_each(|load| model.row(-INF, load, tidy(rng.whole(40, 200) * unit)));
    }
    model
}

/// Jobs on one machine, kept apart by big-Ms or conditional rows, in Unix time or from zero.
pub fn schedule(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (now, tick) = rng.pick(&[(0.0, 1.0), (0.0, 0.25), (0.0, 60.0), (1.7e9, 1.0), (1.7e9, 60.0), (1.7e12, 1000.0)]);
    let (big, conditional, whole) = (rng.big(), rng.one_in(4), tick >= 1.0 && rng.bool());
    let (releases_are_rows, end) = (rng.one_in(3), rng.bool().then(|| model.column(whole, 0.0, INF, 1.0)));
    let mut jobs: Vec<(usize, f64)> = Vec::new();
    for _ in 0..rng.usize(2..=4) {
        let (release, length) = (now + tick * rng.whole(0, 12), tick * rng.whole(1, 9));
        let deadline = if conditional || rng.bool() { release + tick * rng.whole(2, 30) } else { INF };
        let start = model.column(whole, if releases_are_rows { 0.0 } else { release }, deadline, 0.0);
        if releases_are_rows {
            model.row(release, [(start, 1.0)], INF);
        }
        let weights = [1.0, rng.cents(9), rng.big()];
        let late = model.real(0.0, INF, rng.pick(&weights));
        model.row(-INF, [(start, 1.0), (late, -1.0)], release + tick * rng.whole(0, 6));
        end.into_iter().for_each(|end| model.row(length, [(end, 1.0), (start, -1.0)], INF));
        for &(other, other_length) in &jobs {
            let first = model.binary(0.0);
            if conditional {
                for (a, b, gap, on) in [(start, other, length, true), (other, start, other_length, false)] {
                    let terms = vec![(b, 1.0), (a, -1.0)];
                    model.rows.push(Row { terms, lower: gap, upper: INF, when: Some((first, on)) });
                }
            } else {
                model.row(length - big, [(other, 1.0), (start, -1.0), (first, -big)], INF);
                model.row(other_length, [(start, 1.0), (other, -1.0), (first, big)], INF);
            }
        }
        jobs.push((start, length));
    }
    model
}

/// Depots that must be opened to serve customers, who may be refused at a penalty.
pub fn fixed_charge(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (big, unit, refusal) = (rng.big(), rng.power(-3, 4), rng.bool().then(|| rng.big()));
    let mut served = vec![Terms::new(); rng.usize(2..=4)];
    let mut depots = Terms::new();
    for _ in 0..rng.usize(2..=4) {
        let open = model.binary(rng.figure(3, 0, 6));
        let flows: Terms = served.iter().map(|_| (model.real(0.0, INF, rng.cents(20)), 1.0)).collect();
        served.iter_mut().zip(&flows).for_each(|(customer, &flow)| customer.push(flow));
        if rng.one_in(3) {
            model.row(-INF, flows.clone(), tidy(rng.whole(20, 200) * unit));
        }
        if rng.bool() {
            flows.iter().for_each(|&flow| model.row(-INF, [flow, (open, -big)], 0.0));
        } else {
            model.row(-INF, flows.into_iter().chain([(open, -big)]), 0.0);
        }
        depots.push((open, 1.0));
    }
    for mut customer in served {
        customer.extend(refusal.map(|penalty| (model.real(0.0, INF, penalty), 1.0)));
        let demand = tidy(rng.whole(1, 99) * unit * rng.pick(&[1.0, 1.0, 0.001]));
        model.row(demand, customer, rng.pick(&[demand, INF]));
    }
    if rng.one_in(3) {
        model.row(-INF, depots, rng.whole(1, 2));
    }
    model
}

/// A network with tiny and huge costs and quantities, by chance with gains and a side row.
pub fn flow(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (unit, whole, gains) = (rng.pick(&[0.01, 1.0, 1e3, 1e7]), rng.bool(), rng.one_in(5));
    let mut nodes = vec![(Terms::new(), 0.0); rng.usize(3..=6)];
    let price = rng.power(-9, 0);
    for _ in 0..rng.usize(5..=11) {
        let amount = tidy(rng.whole(0, 9) * unit);
        let costs = [0.0, rng.big(), rng.cents(1), tidy(rng.whole(1, 20) * price), tidy(rng.whole(-5, 20) * price)];
        let upper = rng.pick(&[INF, INF, 1e9, tidy(amount + 3.0 * unit)]);
        let arc = model.column(whole, if rng.one_in(8) { -INF } else { 0.0 }, upper, rng.pick(&costs));
        let from = rng.usize(..nodes.len());
        let to = (from + rng.usize(1..nodes.len())) % nodes.len();
        for (node, value) in [(from, 1.0), (to, if gains { -rng.pick(&[1.0, 0.98, 1.05]) } else { -1.0 })] {
            nodes[node].0.push((arc, value));
            nodes[node].1 += value * amount;
        }
    }
    for (terms, supply) in nodes.into_iter().skip(rng.usize(..2)) {
        let supply = (supply * 1e4).round() / 1e4 + if rng.one_in(25) { rng.pick(&[1.0, 0.01]) } else { 0.0 };
        model.row(tidy(supply), terms, if rng.one_in(4) { INF } else { tidy(supply) });
    }
    if rng.one_in(3) {
        model.row(-INF, [(0, 2.0), (1, rng.whole(1, 3))], tidy(rng.whole(1, 30) * rng.pick(&[1.0, unit])));
    }
    model
}

/// Projects priced to the cent, under budgets that some choice meets exactly or misses by a cent.
pub fn budget(rng: &mut Rng) -> Model {
    let mut model = Model { constant: rng.pick(&[0.0, 0.0, 1e7, -1e9]), ..Model::default() };
    let (base, scale) = (rng.pick(&[0.0, 0.0, 1e4, 1e6, 1e8]), rng.pick(&[10, 1000, 100_000]));
    let count = rng.usize(3..=8);
    let chosen: Vec<bool> = (0..count).map(|_| rng.bool()).collect();
    (0..count).for_each(|_| _ = model.column(true, 0.0, rng.pick(&[1.0, 1.0, 3.0]), -tidy(base + rng.cents(scale))));
    for _ in 0..rng.usize(1..=2) {
        let (base, unit) = (rng.pick(&[0.0, 0.0, 1e3, 1e6]), rng.pick(&[1.0, 1.0, 100.0]));
        let prices: Terms = (0..count).map(|j| (j, tidy((base + rng.cents(scale)) * unit))).collect();
        let spent: f64 = prices.iter().filter(|term| chosen[term.0]).map(|term| term.1).sum();
        let limit = tidy(spent + unit * rng.pick(&[0.0, 0.0, -0.01, 5.0]));
        let overdraft = rng.one_in(4).then(|| (model.real(0.0, INF, rng.big()), -1.0));
        model.row(if rng.one_in(5) { limit } else { -INF }, prices.into_iter().chain(overdraft), limit);
    }
    for _ in 0..rng.usize(..4) {
        let first = rng.usize(1..count);
        let sign = rng.sign();
        model.row(-INF, [(first, 1.0), (rng.usize(..first), sign)], sign.max(0.0));
    }
    model
}

/// Generators that are off or run within a range, with ramps and a penalty for lost load.
pub fn commitment(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (unit, penalty) = (rng.power(-2, 6), rng.big());
    let mut hours = vec![Terms::new(); rng.usize(1..=2)];
    for _ in 0..rng.usize(2..=3) {
        let (least, price) = (tidy(rng.whole(1, 40) * unit), rng.figure(3, -4, 2));
        let most = if rng.one_in(3) { rng.big().max(least) } else { tidy(least + rng.whole(0, 60) * unit) };
        let (semicontinuous, mut before) = (rng.bool(), None);
        for hour in &mut hours {
            let output = model.real(if semicontinuous { least } else { 0.0 }, most, price);
            model.columns[output].semicontinuous = semicontinuous;
            if !semicontinuous {
                let on = model.binary(rng.figure(3, 0, 5));
                model.row(-INF, [(output, 1.0), (on, -most)], 0.0);
                model.row(0.0, [(output, 1.0), (on, -least)], INF);
            }
            if let Some(before) = before.replace(output) {
                let ramp = tidy(rng.whole(5, 50) * unit);
                model.row(-ramp, [(output, 1.0), (before, -1.0)], ramp);
            }
            hour.push((output, 1.0));
        }
    }
    for mut hour in hours {
        hour.extend(rng.bool().then(|| (model.real(0.0, INF, penalty), 1.0)));
        let load = tidy(rng.whole(1, 9000) * unit / 100.0);
        model.row(load, hour, load);
    }
    model
}

/// A balance that compounds from period to period, with withdrawals and a target.
pub fn growth(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (rate, periods) = rng.pick(&[(1.05, 25), (1.0025, 12), (2.0, 24), (10.0, 8), (50.0, 6), (0.1, 7), (0.5, 20)]);
    let mut balance = model.column(rng.one_in(3), rng.whole(0, 5), rng.pick(&[INF, 1000.0]), 1.0);
    for _ in 0..rng.usize(periods / 2..=periods) {
        let next = model.real(rng.pick(&[0.0, 0.0, -INF]), INF, 0.0);
        let drawn = rng.one_in(4).then(|| (model.real(0.0, rng.whole(1, 100), -rng.cents(1)), 1.0));
        let paid = if rng.one_in(4) { rng.sign() * rng.cents(10) } else { 0.0 };
        model.row(rng.pick(&[paid, paid, paid, -INF]), [(next, 1.0), (balance, -rate)].into_iter().chain(drawn), paid);
        balance = next;
    }
    if rng.bool() {
        model.row(rng.figure(3, -2, 6), [(balance, 1.0)], INF);
    } else {
        let ([low, high], spread) = ([(); 2].map(|()| model.real(0.0, INF, 0.0)), rng.whole(-1, 3));
        model.row(0.0, [(low, 1.0), (balance, -1.0)], 0.0);
        model.row(spread, [(high, 1.0), (balance, -1.0)], spread);
        model.row(0.0, [(high, 1.0), (low, -1.0)], INF);
    }
    model
}
