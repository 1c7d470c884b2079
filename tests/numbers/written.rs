//! Models written with `model!` in Unix time, against enumeration and against themselves at origin 0.

use fastrand::Rng;
use orthant::prelude::*;
use orthant::{Constraint, Error};

use crate::draw::Draw;
use crate::generated::setting;

/// The last time, counted from the origin.
const LAST: i32 = 6;

const ORIGINS: [f64; 5] = [0.0, 20_240_101.0, 1.7e9, -1_712_345_678.0, 1.7e12];

/// What keeps the times within their window.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Window {
    Bounds,
    Rows,
    /// Rows, within bounds that are far too wide.
    LooseBounds,
    /// Both blocks of an `either`.
    Blocks,
}

/// A constraint of one of several kinds on the times `i` and `j` and a switch, with the numbers `a` and `b`.
#[derive(Clone, Copy, Debug)]
struct Rule {
    kind: u8,
    times: (usize, usize),
    switch: usize,
    numbers: (f64, f64),
    is_lazy: bool,
}

#[derive(Debug)]
struct Plan {
    window: Window,
    rules: Vec<Rule>,
    /// The weights of the terms in [`Plan::objectives`].
    weights: [f64; 9],
    later: [f64; 3],
    due: f64,
    /// Whether the objective counts the times from the origin, and its constant.
    is_relative: bool,
    constant: f64,
    gap: f64,
}

impl Rule {
    fn holds(self, t: [f64; 3], on: [bool; 2]) -> bool {
        let (x, y, on, (a, b)) = (t[self.times.0], t[self.times.1], on[self.switch], self.numbers);
        match self.kind {
            0 => x + a <= y || y + b <= x,
            1 => x <= a - 1.0 || x >= a + b,
            2 => !on || x >= y + a,
            3 => y >= a + 2.0 || f64::from(on) * (x - 6.0) == -b,
            4 => (x - y).abs() >= a,
            5 => x.max(y) >= a + b,
            6 => 3.0 * x - 2.0 * y <= a + b,
            7 => x + y >= 2.0 * a + b,
            8 => (x - y) / 60.0 >= (a - b) / 60.0,
            _ => on || x.min(y) <= a,
        }
    }

    fn written(self, t: [Var; 3], on: [Var; 2], now: f64) -> Constraint {
        let (x, y, on, (a, b)) = (t[self.times.0], t[self.times.1], on[self.switch], self.numbers);
        match self.kind {
            0 => constraint!(either { x + a <= y; } or { y + b <= x; }),
            1 => constraint!(x <= now + a - 1 || x >= now + a + b),
            2 => constraint!(on => x >= y + a),
            3 => constraint!(either { y >= now + a + 2; } or { on * (x - now - 6) == -b; }),
            4 => constraint!(abs(x - y) >= a),
            5 => constraint!(max(x, y) >= now + a + b),
            6 => constraint!(3 * x - 2 * y <= now + a + b),
            7 => constraint!(0.1 * (x - now) + 0.1 * (y - now) >= 0.2 * a + 0.1 * b),
            8 => constraint!(x / 60 - y / 60 >= (a - b) / 60),
            _ => constraint!(!on => min(x, y) <= now + a),
        }
    }
}

impl Plan {
    fn draw(rng: &mut Rng) -> Self {
        let rule = |rng: &mut Rng| {
            let (first, numbers) = (rng.usize(..3), (rng.whole(1, 3), rng.whole(1, 3)));
            let times = (first, (first + rng.usize(1..3)) % 3);
            Rule { kind: rng.u8(..10), times, switch: rng.usize(..2), numbers, is_lazy: rng.one_in(6) }
        };
        let weight = |rng: &mut Rng| {
            let sizes = [0.0, 0.0, 0.0, 1.0, rng.whole(1, 9), rng.cents(3)];
            rng.sign() * rng.pick(&sizes)
        };
        let mut weights = [(); 9].map(|()| weight(rng));
        weights[8] = rng.pick(&[0.0, 1.0, 1e3, 1e6]);
        Self {
            window: rng.pick(&[Window::Bounds, Window::Bounds, Window::Rows, Window::LooseBounds, Window::Blocks]),
            rules: (0..rng.usize(1..=4)).map(|_| rule(rng)).collect(),
            weights,
            later: [(); 3].map(|()| rng.whole(-2, 2)),
            due: rng.whole(1, 5),
            is_relative: rng.bool(),
            constant: rng.pick(&[0.0, 0.0, 1e7, -1e9]),
            gap: rng.pick(&[0.0, 1e-4]),
        }
    }

    fn objectives(&self, t: [f64; 3], on: [bool; 2]) -> [f64; 2] {
        let tariff = if t[1] <= self.due { 3.0 * t[1] } else { 3.0 * self.due - (t[1] - self.due) };
        let (first, second) = (f64::from(on[0]), f64::from(on[1]));
        let terms = [t[0], t[1], t[2], first, second * t[2], tariff, t[0].max(t[2]), (t[0] - self.due).abs()];
        let terms = terms.into_iter().chain([(t[1] - self.due).max(0.0)]);
        [terms.zip(self.weights).map(|(term, w)| term * w).sum(), t.iter().zip(self.later).map(|(t, w)| t * w).sum()]
    }

    /// The best objectives at whole times.
    fn enumerate(&self) -> Option<[f64; 2]> {
        let times = (0..(LAST + 1).pow(3)).map(|k| [0, 1, 2].map(|i| f64::from(k / (LAST + 1).pow(i) % (LAST + 1))));
        let points = times.flat_map(|t| (0..4).map(move |k| (t, [k & 1 == 1, k & 2 == 2])));
        let feasible = points.filter(|&(t, on)| self.rules.iter().all(|rule| rule.holds(t, on)));
        let values = feasible.map(|(t, on)| self.objectives(t, on).map(|value| (100.0 * value).round() as i64));
        values.min().map(|best| best.map(|value| value as f64 / 100.0))
    }
}

/// Solves a plan with times of the given type, and gives the objectives as counted at origin 0.
macro_rules! solver {
    ($name:ident, $kind:ident) => {
        fn $name(plan: &Plan, now: f64) -> Result<[f64; 2], Error> {
            let (w, end, due) = (plan.weights, now + f64::from(LAST), now + plan.due);
            let (lower, upper) = match plan.window {
                Window::Bounds => (now, end),
                Window::LooseBounds => (now.min(0.0) * 2.0, now.max(0.0) * 2.0 + 1e4),
                Window::Rows | Window::Blocks => (f64::NEG_INFINITY, f64::INFINITY),
            };
            let tariff = [(now, 0.0), (due, 3.0 * plan.due), (end, 3.0 * plan.due - (end - due))];
            let from = if plan.is_relative { now } else { 0.0 };
            let mut m = model! {
                var t[i in 0..3]: $kind >= lower, <= upper;
                var on[k in 0..2]: binary;
                minimize sum(w[i] * (t[i] - from) for i in 0..3) + w[3] * on[0] + w[4] * (on[1] * (t[2] - now))
                    + w[5] * piecewise(t[1], tariff) + w[6] * (max(t[0], t[2]) - from) + w[7] * abs(t[0] - due)
                    + w[8] * max(t[1] - due, 0) + plan.constant;
                then minimize sum(plan.later[i] * (t[i] - from) for i in 0..3);
                for i in 0..3 {
                    if plan.window == Window::Blocks {
                        either { now <= t[i] <= due; } or { due <= t[i] <= end; };
                    } else if plan.window != Window::Bounds {
                        t[i] >= now;
                        t[i] <= end;
                    }
                }
            };
            let (t, on) = ([0, 1, 2].map(|i| m.t[i]), [0, 1].map(|k| m.on[k]));
            let rules =
                |lazy| plan.rules.iter().filter(move |it| it.is_lazy == lazy).map(move |it| it.written(t, on, now));
            rules(false).for_each(|rule| _ = m.add(rule));
            let options = Options::default().gap(plan.gap).node_limit(MOST_NODES);
            let s = match rules(true).count() {
                0 => m.solve_with(&options)?,
                _ => m.solve_lazy(&options, |_| rules(true).collect())?,
            };
            assert_eq!(s.status(), Status::Optimal, "from {now}: {plan:?}");
            Ok(plan.objectives([0, 1, 2].map(|i| s.value(m.t[i]) - now), [s.on[0], s.on[1]]))
        }
    };
}

const MOST_NODES: u64 = 20_000;

solver!(at_whole_times, integer);
solver!(at_real_times, real);

/// Holds each seed's answers against what is expected, and lists all that differ.
fn check(count: u64, mut faults: impl FnMut(&mut Rng) -> Vec<String>) {
    let first = setting("ORTHANT_SEED", 0);
    let seeds = first..first + setting("ORTHANT_CASES", count);
    let named = |seed| faults(&mut Rng::with_seed(seed)).into_iter().map(move |fault| format!("seed {seed}: {fault}"));
    let all: Vec<String> = seeds.flat_map(named).collect();
    assert!(all.is_empty(), "{} are wrong:\n{}", all.len(), all.join("\n"));
}

/// The fault in an answer whose objectives may miss the best ones by `allowed`. The second is judged only at gap 0.
fn fault(found: Result<[f64; 2], Error>, best: Option<[f64; 2]>, gap: f64, allowed: f64) -> Option<String> {
    let is_right = match (&found, best) {
        (Err(Error::Infeasible(_)), None) => true,
        (Ok(found), Some(best)) => {
            (found[0] - best[0]).abs() <= allowed + gap * best[0].abs() && (gap > 0.0 || found[1] <= best[1] + 0.1)
        }
        _ => false,
    };
    (!is_right).then(|| format!("{:?} for {best:?}", found.map_err(|error| error.to_string())))
}

#[test]
fn whole_times_agree_with_enumeration_from_any_origin() {
    check(60, |rng| {
        let plan = Plan::draw(rng);
        let best = plan.enumerate();
        let from = |now: f64| {
            // A float of the whole objective cannot tell cents apart at the last origin.
            let allowed =
                1e-3 + 4.0 * f64::EPSILON * now.abs() * plan.weights[..8].iter().map(|w| w.abs()).sum::<f64>();
            fault(at_whole_times(&plan, now), best, plan.gap, allowed).map(|it| format!("from {now}, {it}: {plan:?}"))
        };
        ORIGINS.into_iter().filter_map(from).collect()
    });
}

#[test]
fn real_times_agree_with_origin_zero() {
    check(60, |rng| {
        let plan = Plan::draw(rng);
        let best = at_real_times(&plan, 0.0).ok();
        let from = |&now: &f64| {
            // Each time may be off by its last digits, and by the tolerance of its rows.
            let allowed =
                1e-3 + (1e-6 + 4.0 * f64::EPSILON * now.abs()) * plan.weights.iter().map(|w| w.abs()).sum::<f64>();
            fault(at_real_times(&plan, now), best, plan.gap, allowed).map(|it| format!("from {now}, {it}: {plan:?}"))
        };
        ORIGINS[1..4].iter().filter_map(from).collect()
    });
}

#[test]
fn intervals_agree_with_enumeration_from_any_origin() {
    check(20, |rng| {
        let jobs = [(); 3].map(|()| (rng.whole(0, 4), rng.whole(1, 4), rng.whole(2, 16) / 2.0));
        let fines = [(); 3].map(|()| rng.cents(3) * rng.pick(&[1.0, 1.0, 1e6]));
        let (rent, gap, is_relative) = (rng.pick(&[0.0, 1.0, 0.37]), rng.pick(&[0.0, 1e-4]), rng.bool());
        let is_resource = rng.bool();
        let objectives = |ends: [f64; 3]| {
            let fine: f64 = (0..3).map(|j| fines[j] * (ends[j] - jobs[j].2).max(0.0)).sum();
            [fine + rent * ends.into_iter().fold(0.0, f64::max), ends[0]]
        };
        let in_order = |order: [usize; 3]| {
            let (mut ends, mut time) = ([0.0; 3], 0f64);
            order.into_iter().for_each(|j| (time, ends[j]) = [time.max(jobs[j].0) + jobs[j].1; 2].into());
            objectives(ends)
        };
        let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let best = orders.map(in_order).into_iter().min_by_key(|it| it.map(|value| (1e3 * value).round() as i64));
        let from = |now: f64| {
            let from = if is_relative { now } else { 0.0 };
            let release = |j: usize| now + jobs[j].0;
            let m = model! {
                var op[j in 0..3]: interval(jobs[j].1) >= release(j);
                var before: interval(2) >= now - 2.0, <= now;
                var late[j in 0..3] >= 0;
                minimize sum(fines[j] * late[j] for j in 0..3) + rent * (max(op[_].end) - from);
                then minimize op[0].end;
                if is_resource {
                    cumulative((before, 2), (op[0], 2), (op[1], 2), (op[2], 2)) <= 3;
                } else {
                    no_overlap(before, op[0], op[1], op[2]);
                }
                for j in 0..3 {
                    late[j] >= op[j].end - now - jobs[j].2;
                }
            };
            let solved = m.solve_with(&Options::default().gap(gap).node_limit(MOST_NODES));
            let found = solved.map(|s| objectives([0, 1, 2].map(|j| s.op[j].end as f64 - now)));
            fault(found, best, gap, 1e-3).map(|it| format!("from {now}, {it}: {jobs:?} {fines:?} {rent} {gap} {from}"))
        };
        ORIGINS.into_iter().filter_map(from).collect()
    });
}
