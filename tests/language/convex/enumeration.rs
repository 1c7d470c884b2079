//! Convex functions among integers and logic, against enumeration.

use orthant::Error;
use orthant::prelude::*;

use super::{length, numbers};
use crate::{close, seeds};

fn exact() -> Options {
    Options::default().gap(0.0)
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

#[test]
fn whole_points_under_logic() -> Result<(), Error> {
    for seed in seeds(24) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (c, p, r) = (numbers(&mut rng, 4, -2.0, 2.0), numbers(&mut rng, 4, -3.0, 3.0), rng.i32(2..20));
        let m = model! {
            var x: integer >= -3, <= 3;
            var y: integer >= -3, <= 3;
            var on: binary;
            minimize c[0] * x + c[1] * y + c[2] * on + max(norm(x - p[0], y), square(y - p[1]) / 2)
                + if on { square(x - 1) / (y + 1) - sqrt(x + 1) } else { 1 } + square(x + y - c[3]) / 4
                - 2 * count(norm(x - p[k], y - p[k + 1]) <= 2 for k in 0..3);
            either { square(x) + 2 * square(y) < r; } or { norm(x - p[2], y - p[3]) <= 1.5; sqrt(y) >= 0.5; };
            square(x) + square(y) >= 10 => on;
        };
        let value = |x: f64, y: f64, on: bool| {
            let within = x * x + 2.0 * y * y < f64::from(r) || length([x - p[2], y - p[3]]) <= 1.5 && y >= 0.25;
            let defined = x >= -1.0 && (y > -1.0 || y == -1.0 && x == 1.0);
            let branch = if on { (x - 1.0).powi(2) / (y + 1.0).max(0.5) - (x + 1.0).sqrt() } else { 1.0 };
            let reached = (0..3).filter(|&k| length([x - p[k], y - p[k + 1]]) <= 2.0).count() as f64;
            let farthest = length([x - p[0], y]).max((y - p[1]).powi(2) / 2.0);
            (within && if on { defined } else { x * x + y * y < 10.0 }).then(|| {
                c[0] * x + c[1] * y + c[2] * f64::from(on) + farthest + branch + (x + y - c[3]).powi(2) / 4.0
                    - 2.0 * reached
            })
        };
        let points = (0..98).filter_map(|k| value(f64::from(k % 7 - 3), f64::from(k / 7 % 7 - 3), k >= 49));
        let s = m.solve_with(&exact())?;
        close(s.objective(), least(points));
        close(s.objective(), value(s.x as f64, s.y as f64, s.on).unwrap());
        assert!(m.relaxed().solve()?.objective() <= s.objective() + 1e-6, "seed {seed}");
        close(m.fixed(&s).solve()?.objective(), s.objective());
    }
    Ok(())
}

#[test]
fn the_nearest_of_several_discs() -> Result<(), Error> {
    for seed in seeds(8) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (a, b, r) =
            (numbers(&mut rng, 3, 3.0, 9.0), numbers(&mut rng, 3, -9.0, 9.0), numbers(&mut rng, 3, 0.5, 2.0));
        let most = [20.0, f64::INFINITY][seed as usize % 2];
        let m = model! {
            var x >= -most, <= most;
            var y >= -most, <= most;
            minimize norm(x, y);
            any(square(x - a[k]) + square(y - b[k]) <= r[k] * r[k] for k in 0..3);
        };
        close(m.solve_with(&exact())?.objective(), least((0..3).map(|k| length([a[k], b[k]]) - r[k])));
    }
    Ok(())
}

#[test]
fn a_few_holdings_under_a_cap_on_risk() -> Result<(), Error> {
    for seed in seeds(5) {
        // Of independent assets, the best are those of greatest mean over deviation.
        let (mut rng, n) = (fastrand::Rng::with_seed(seed), 6);
        let (mean, deviation) = (numbers(&mut rng, n, 0.5, 2.0), numbers(&mut rng, n, 0.5, 2.0));
        let mut ratios = Vec::from_iter((0..n).map(|i| mean[i] / deviation[i]));
        ratios.sort_by(|a, b| b.total_cmp(a));
        let m = model! {
            var share[i in 0..n] >= 0, <= 1;
            var held[i in 0..n]: binary;
            maximize sum(mean[i] * share[i] for i in 0..n);
            risk: sum(square(deviation[i] * share[i]) for i in 0..n) <= 0.04;
            for i in 0..n { !held[i] => share[i] == 0; }
            sum(held[_]) <= 2;
        };
        let s = m.solve_with(&exact())?;
        close(s.objective(), 0.2 * length([ratios[0], ratios[1]]));
        super::near(m.fixed(&s).solve()?.risk.dual().unwrap(), s.objective() / 0.08);
    }
    Ok(())
}

#[test]
fn a_perspective_switches_a_plant_off() -> Result<(), Error> {
    for seed in seeds(6) {
        // Open plants share the load in inverse proportion to their rates.
        let (mut rng, n) = (fastrand::Rng::with_seed(seed), 4);
        let (rate, fixed) = (numbers(&mut rng, n, 0.5, 2.0), numbers(&mut rng, n, 2.0, 30.0));
        let m = model! {
            var power[g in 0..n] >= 0;
            var on[g in 0..n]: binary;
            minimize sum(rate[g] * square(power[g]) / on[g] + fixed[g] * on[g] for g in 0..n);
            sum(power[_]) == 10;
        };
        let cost = |open: u32| {
            let plants = || (0..n).filter(move |g| open >> g & 1 == 1);
            100.0 / plants().map(|g| 1.0 / rate[g]).sum::<f64>() + plants().map(|g| fixed[g]).sum::<f64>()
        };
        close(m.solve_with(&exact())?.objective(), least((1..16).map(cost)));
    }
    Ok(())
}

#[test]
fn squares_and_cones_stand_beside_global_constraints() -> Result<(), Error> {
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    for seed in seeds(4) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (time, w) = ([0; 3].map(|_| rng.i32(1..6)), numbers(&mut rng, 3, 0.5, 3.0));
        let cost = |order: [usize; 3]| {
            let ends = order.into_iter().scan(0, |end, j| {
                *end += time[j];
                Some(w[j] * f64::from(*end).powi(2))
            });
            ends.sum::<f64>()
        };
        let best = least(orders.map(cost));
        let mut m = model! {
            var op[j in 0..3]: interval(time[j]);
            minimize sum(w[j] * op[j].end * op[j].end for j in 0..3);
            no_overlap(op[_]);
        };
        close(m.solve_with(&exact())?.objective(), best);
        m.minimize(expr!(sum(w[j] * square(m.op[j].end) for j in 0..3)));
        close(m.solve_with(&exact())?.objective(), best);
        m.minimize(expr!(norm(w[j].sqrt() * m.op[j].end for j in 0..3)));
        close(m.solve_with(&exact())?.objective(), best.sqrt());

        let distinct = model! {
            var q[j in 0..3]: integer >= 0, <= 2;
            var z;
            minimize sum((q[j] - w[j]) * (q[j] - w[j]) for j in 0..3) + z * z;
            all_different(q[_]);
            z >= element(q[0], [1.5, 0.0, 0.5]);
        };
        let cost = |q: [usize; 3]| (0..3).map(|j| (q[j] as f64 - w[j]).powi(2)).sum::<f64>() + [2.25, 0.0, 0.25][q[0]];
        close(distinct.solve_with(&exact())?.objective(), least(orders.map(cost)));
    }
    Ok(())
}
