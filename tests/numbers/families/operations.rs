//! Assignments, packings, blends, portfolios and goals, in the units that their trades use.

use fastrand::Rng;

use crate::draw::{Draw, tidy};
use crate::model::{INF, Model, Terms};

/// Tasks for agents with limited hours, where a huge cost forbids a pairing.
pub fn assignment(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (forbidden, base, hour) = (rng.big(), rng.pick(&[0.0, 0.0, 1e6]), rng.pick(&[1.0, 0.25, 3600.0, 3.6e6]));
    let (mut loads, whole) = (vec![Terms::new(); rng.usize(2..=3)], !rng.one_in(4));
    for _ in 0..rng.usize(3..=4) {
        let mut cost = || if rng.one_in(4) { forbidden } else { tidy(base + rng.cents(3)) };
        let choices: Terms = loads.iter().map(|_| (model.column(whole, 0.0, 1.0, cost()), 1.0)).collect();
        loads.iter_mut().zip(&choices).for_each(|(load, choice)| load.push((choice.0, hour * rng.whole(1, 8))));
        model.row(1.0, choices, 1.0);
    }
    for mut load in loads {
        load.extend(rng.one_in(3).then(|| (model.real(0.0, INF, rng.figure(2, -6, 6)), -1.0)));
        model.row(-INF, load, hour * rng.whole(4, 14) - rng.pick(&[0.0, 0.0, 1.0]));
    }
    model
}

/// Files on like disks, whose sizes in bytes only just fit or only just fail to.
pub fn packing(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (block, byte, price) = (rng.power(3, 9), rng.pick(&[1.0, 1.0, 0.01]), rng.figure(3, -2, 6));
    let mut disks: Vec<Terms> = (0..rng.usize(2..=3)).map(|_| vec![(model.binary(price), -6.0 * block)]).collect();
    for _ in 0..rng.usize(3..=4) {
        let size = tidy(rng.whole(1, 4) * block + byte * rng.whole(-1, 1));
        let places: Terms = disks.iter().map(|_| (model.binary(0.0), 1.0)).collect();
        disks.iter_mut().zip(&places).for_each(|(disk, place)| disk.push((place.0, size)));
        model.row(1.0, places, 1.0);
    }
    disks.into_iter().for_each(|disk| model.row(-INF, disk, 0.0));
    model
}

/// Tonnes of ingredients, with contents from parts per million to per cent.
pub fn blend(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (batch, count, bags) = (rng.figure(2, -1, 7), rng.usize(3..=7), rng.one_in(4));
    for j in 0..count {
        let stock = if rng.bool() { INF } else { tidy(batch * rng.whole(1, 9) / 10.0) };
        model.column(bags && j == 0, 0.0, stock, rng.figure(4, -2, 4));
    }
    model.row(batch, (0..count).map(|j| (j, 1.0)), batch);
    for _ in 0..rng.usize(2..=5) {
        let unit = rng.power(-8, 1);
        let mut content = |j| (j, if rng.one_in(4) { 0.0 } else { tidy(rng.figure(3, -1, 1) * unit) });
        let contents: Terms = (0..count).map(&mut content).collect();
        let level = rng.pick(&contents).1;
        let (lower, upper) = rng.pick(&[(0.0, INF), (-INF, 0.0)]);
        if rng.bool() {
            model.row(
                lower,
                contents.into_iter().map(|(j, value)| (j, crate::exact::rounded(value - level, 6))),
                upper,
            );
        } else {
            model.row(tidy(lower + level * batch), contents, tidy(upper + level * batch));
        }
    }
    model
}

/// The least risk of a fund in money, with one common factor and by chance a limit on the number of holdings.
pub fn portfolio(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (fund, aversion, own_risk) = (rng.power(0, 8), rng.power(-9, 0), rng.power(-6, 0));
    let betas: Vec<f64> = (0..rng.usize(2..=4)).map(|_| rng.whole(5, 15) / 10.0).collect();
    for (i, beta) in betas.iter().enumerate() {
        model.real(if rng.one_in(5) { -INF } else { 0.0 }, rng.pick(&[INF, fund]), -rng.whole(1, 150) / 1000.0);
        model.products.extend((0..i).map(|j| (j, i, tidy(2.0 * aversion * beta * betas[j]))));
        model.products.push((i, i, tidy(aversion * (beta * beta + own_risk * rng.whole(0, 3)))));
    }
    model.row(fund, (0..betas.len()).map(|j| (j, 1.0)), fund);
    if rng.one_in(3) {
        let held: Terms = betas.iter().map(|_| (model.binary(rng.pick(&[0.0, 9.95])), 1.0)).collect();
        held.iter().enumerate().for_each(|(j, &(held, _))| model.row(-INF, [(j, 1.0), (held, -fund)], 0.0));
        model.row(-INF, held, 2.0);
    }
    model
}

/// Moments in Unix time that must lie at exact distances from each other, or in one of two windows.
pub fn appointments(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (now, reach, whole) = (rng.pick(&[0.0, 1.7e9, 1.7e9]), rng.pick(&[5.0, 300.0, 1e4]), rng.bool());
    let count = rng.usize(2..=4);
    (0..count).for_each(|_| _ = model.column(whole, now - reach, now + reach, rng.pick(&[0.0, 0.0, 1.0, -1.0])));
    for _ in 0..rng.usize(1..=3) {
        let first = rng.usize(..count);
        let (a, b) = (rng.pick(&[1.0, 1.0, 4.0, 7.0]), rng.pick(&[-1.0, -1.0, -4.0, 0.0]));
        let form = [(first, a), ((first + rng.usize(1..count)) % count, b)];
        let negated = form.map(|(j, value)| (j, -value));
        let (target, side) = ((a + b) * now + rng.whole(-6, 6), model.binary(0.0));
        let big = if rng.bool() { 30.0 * reach } else { rng.big() };
        // The distance is `form − target` on one side and its negation on the other.
        let distance = model.real(if rng.bool() { rng.whole(1, 4) } else { 0.0 }, INF, rng.whole(-1, 3));
        let with = |terms: [(usize, f64); 2], switch: f64| terms.into_iter().chain([(distance, 1.0), (side, switch)]);
        model.row(-target, with(negated, 0.0), INF);
        model.row(target, with(form, 0.0), INF);
        model.row(-INF, with(negated, big), big - target);
        model.row(-INF, with(form, -big), target);
    }
    model
}
