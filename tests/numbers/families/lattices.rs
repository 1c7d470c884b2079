//! Equations in whole numbers, which branching alone is slow to solve.

use fastrand::Rng;

use crate::draw::{Draw, tidy};
use crate::exact::{Exact, decimal};
use crate::model::{INF, Model, Terms};
use crate::oracle::Truth;

/// Pays an amount exactly in a few large denominations. The truth comes from trying every count.
pub fn equality_knapsack(rng: &mut Rng) -> (Model, Truth) {
    fn cheapest(items: &[(i64, i64, i64)], amount: i64) -> Option<i64> {
        let (&(weight, cost, most), rest) = items.split_first()?;
        if rest.is_empty() {
            return (amount % weight == 0 && amount / weight <= most).then(|| amount / weight * cost);
        }
        (0..=most.min(amount / weight)).filter_map(|k| Some(k * cost + cheapest(rest, amount - k * weight)?)).min()
    }
    let (count, size) = (rng.usize(2..=4), rng.power(2, 7) as i64);
    let most = [3000, 40, 8][count - 2];
    let spread = rng.pick(&[size, size, 50]);
    let mut item = || (size + rng.i64(0..spread), rng.i64(-20..=99), rng.pick(&[i64::MAX, most]));
    let items: Vec<_> = (0..count).map(|_| item()).collect();
    let amount = items.iter().map(|item| item.0 * rng.i64(0..=most)).sum::<i64>() + rng.pick(&[0, 0, 0, 1, 2]);
    let (mut model, unit) = (Model::default(), rng.pick(&[1.0, 1.0, 1.0, 100.0]));
    let column = |&(weight, cost, most): &(i64, i64, i64)| {
        (model.column(true, 0.0, if most == i64::MAX { INF } else { most as f64 }, cost as f64), weight as f64 / unit)
    };
    let terms: Terms = items.iter().map(column).collect();
    model.row(amount as f64 / unit, terms, amount as f64 / unit);
    (model, cheapest(&items, amount).map_or(Truth::Infeasible, |cost| Truth::Optimal(cost.into())))
}

/// The first time at which some cycles are all in given phases. The truth comes from a sieve.
pub fn congruences(rng: &mut Rng) -> (Model, Truth) {
    let mut model = Model::default();
    let count = rng.usize(2..=4);
    let (earliest, latest) = (rng.pick(&[0, 0, 1000, 1_700_000_000]), rng.pick(&[INF, INF, 4e9]));
    let price = rng.pick(&[1.0, 1.0, 0.01]);
    let time = model.column(!rng.one_in(5), earliest as f64, latest, price);
    let (mut first, mut period) = (Some(earliest), 1i64);
    for _ in 0..count {
        let length = rng.i64(7..=[9000, 2500, 300][count - 2]) | i64::from(!rng.one_in(4));
        let phase = rng.i64(0..length.min(30));
        let turns = model.column(true, rng.pick(&[0.0, 0.0, -INF]), INF, 0.0);
        model.row(phase as f64, [(time, 1.0), (turns, -length as f64)], phase as f64);
        first = first.and_then(|first| (0..length).map(|k| first + k * period).find(|time| time % length == phase));
        period *= (1..=length).find(|k| k * period % length == 0).unwrap();
    }
    let first = first.filter(|&first| first as f64 <= latest);
    (model, first.map_or(Truth::Infeasible, |first| Truth::Optimal(decimal(price) * Exact::from(first))))
}

/// As many equations as unknowns, or one fewer, with large right sides that are sometimes off by a little.
pub fn integer_system(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (count, size) = (rng.usize(2..=4), rng.power(2, 8) as i64);
    let point: Vec<f64> = (0..count).map(|_| rng.whole(0, size)).collect();
    (0..count).for_each(|_| _ = model.column(true, 0.0, rng.pick(&[INF, INF, 1e9]), rng.whole(0, 9)));
    let short = rng.one_in(3);
    let mut weights: Vec<f64> = (0..count).map(|_| rng.whole(1, if short { 9 } else { 99 })).collect();
    for row in usize::from(short)..count {
        weights[row] += rng.whole(1, 5);
        let sum =
            weights.iter().zip(&point).map(|(a, x)| a * x).sum::<f64>() + rng.pick(&[0.0, 0.0, 0.0, 0.0, 1.0, 2.0]);
        model.row(tidy(sum), weights.iter().copied().enumerate(), tidy(sum + rng.pick(&[0.0, 0.0, 0.0, 1.0])));
    }
    model
}
