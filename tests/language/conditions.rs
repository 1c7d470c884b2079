//! Logic on binaries and comparisons: what it lowers to, and random nestings against enumeration.

use std::rc::Rc;

use fastrand::Rng;
use orthant::prelude::*;

use crate::enumeration::{assert_optimum, piecewise_values};
use crate::schedules::product;
use crate::{close, integers, seeds};

/// Three integers, counted from the origin, and three binaries.
type Point = [i32];

/// A condition, and whether it holds at a point, worked out apart from it.
struct Condition(Constraint, Rc<dyn Fn(&Point) -> bool>);

/// A whole-valued expression, and its value at a point.
struct Term(Expr, Rc<dyn Fn(&Point) -> i32>);

struct Maker {
    rng: Rng,
    x: [Expr; 3],
    b: [Var; 3],
}

impl Maker {
    fn term(&mut self, depth: u32) -> Term {
        let (i, j, k, c) = (self.rng.usize(0..3), self.rng.usize(0..3), self.rng.i32(-2..3), self.rng.i32(-2..3));
        let on = self.b[j];
        if depth == 0 {
            return match self.rng.bool() {
                true => Term(expr!(self.x[i] + c), Rc::new(move |p| p[i] + c)),
                false => Term(expr!(k * self.x[i] + on + c), Rc::new(move |p| k * p[i] + p[3 + j] + c)),
            };
        }
        let ([Term(a, f), Term(b, g)], Condition(test, holds)) =
            ([depth - 1, 0].map(|d| self.term(d)), self.condition(depth - 1));
        match self.rng.u8(0..9) {
            0 => Term(expr!(if test { a } else { b }), Rc::new(move |p| if holds(p) { f(p) } else { g(p) })),
            1 => Term(expr!(if test { k } else { c }), Rc::new(move |p| if holds(p) { k } else { c })),
            2 => {
                let value =
                    move |p: &Point| k * (i32::from(holds(p)) + (0..2).map(|n| i32::from(f(p) >= n)).sum::<i32>());
                Term(expr!(k * count(test, a >= n for n in 0..2)), Rc::new(value))
            }
            3 => {
                let value = move |p: &Point| [f(p), k, g(p)][(p[3 + j] + i32::from(holds(p))) as usize];
                Term(expr!(element(on + (if test { 1 } else { 0 }), [a, k, b])), Rc::new(value))
            }
            4 => Term(expr!(max(a, b)), Rc::new(move |p| f(p).max(g(p)))),
            5 => Term(expr!(k * abs(a)), Rc::new(move |p| k * f(p).abs())),
            6 => Term(expr!(on * a), Rc::new(move |p| p[3 + j] * f(p))),
            7 => Term(expr!(fixed_charge(a, k)), Rc::new(move |p| k * i32::from(f(p) > 0))),
            _ => Term(a - b, Rc::new(move |p| f(p) - g(p))),
        }
    }

    fn comparison(&mut self, depth: u32) -> Condition {
        let [Term(a, f), Term(b, g), Term(c, h)] = [depth, 0, 0].map(|depth| self.term(depth));
        let ([i, j], v) = ([(); 2].map(|()| self.rng.usize(0..3)), self.b);
        let rows = [(); 4].map(|()| [self.rng.i32(-2..3), self.rng.i32(-2..3)]);
        match self.rng.u8(0..13) {
            0 => Condition(constraint!(a <= b), Rc::new(move |p| f(p) <= g(p))),
            1 => Condition(constraint!(a == b), Rc::new(move |p| f(p) == g(p))),
            2 => Condition(constraint!(a != b), Rc::new(move |p| f(p) != g(p))),
            3 => Condition(constraint!(a > b), Rc::new(move |p| f(p) > g(p))),
            4 => Condition(constraint!(-1 <= a < 2.5), Rc::new(move |p| (-1..3).contains(&f(p)))),
            5 => Condition(constraint!(c >= a >= b), Rc::new(move |p| (g(p)..=h(p)).contains(&f(p)))),
            6 => Condition(
                constraint!(all_different(a, b, c)),
                Rc::new(move |p| f(p) != g(p) && g(p) != h(p) && f(p) != h(p)),
            ),
            7 => Condition(constraint!(table([a, b], &rows)), Rc::new(move |p| rows.contains(&[f(p), g(p)]))),
            8 => Condition(constraint!(v[i] * (1 - v[j])), Rc::new(move |p| p[3 + i] > p[3 + j])),
            9 => Condition(constraint!(min(v[i], v[j])), Rc::new(move |p| p[3 + i] + p[3 + j] == 2)),
            _ => Condition(constraint!(v[i]), Rc::new(move |p| p[3 + i] == 1)),
        }
    }

    fn condition(&mut self, depth: u32) -> Condition {
        if depth == 0 || self.rng.u8(0..5) == 0 {
            return self.comparison(depth);
        }
        let depths = [depth - 1, self.rng.u32(0..depth), 0];
        let [Condition(a, f), Condition(b, g), Condition(c, h)] = depths.map(|depth| self.condition(depth));
        match self.rng.u8(0..8) {
            0 => Condition(constraint!(!a), Rc::new(move |p| !f(p))),
            1 => Condition(constraint!(a && !b || c), Rc::new(move |p| f(p) && !g(p) || h(p))),
            2 => Condition(constraint!(a || b), Rc::new(move |p| f(p) || g(p))),
            3 => Condition(constraint!(c && b => a), Rc::new(move |p| !(h(p) && g(p)) || f(p))),
            4 => Condition(constraint!(a <=> b), Rc::new(move |p| f(p) == g(p))),
            5 => Condition(constraint!(c => { a; b; }), Rc::new(move |p| !h(p) || f(p) && g(p))),
            6 => Condition(constraint!(either { a; c; } or { b; }), Rc::new(move |p| f(p) && h(p) || g(p))),
            _ => Condition(constraint!(a => c <=> b), Rc::new(move |p| (!f(p) || h(p)) == g(p))),
        }
    }
}

#[test]
fn random_conditions_agree_with_enumeration() {
    let mut feasible = 0;
    for seed in seeds(250) {
        let mut rng = Rng::with_seed(seed);
        let range = [(); 3].map(|()| rng.i32(-2..1)..=rng.i32(0..3));
        let (now, loose) = [(0.0, 0.0), (0.0, 0.0), (1.7e9, 0.0), (0.0, f64::INFINITY)][rng.usize(0..4)];
        let (sign, weights) = (if rng.bool() { 1 } else { -1 }, [(); 6].map(|()| rng.i32(-3..4)));
        let mut m = model! {
            var x[i in 0..3]: integer >= now + range[i].start() - loose, <= now + range[i].end() + loose;
            var b[i in 0..3]: binary;
            var goal;
            maximize 5 * sign * goal + sum(weights[i] * (x[i] - now) + weights[3 + i] * b[i] for i in 0..3);
            for i in 0..3 if loose > 0.0 {
                range[i].start() <= x[i] <= 0 || 0 <= x[i] <= range[i].end();
            }
        };
        let mut maker = Maker { rng, x: [0, 1, 2].map(|i| m.x[i] - now), b: [0, 1, 2].map(|i| m.b[i]) };
        let Term(goal, value) = maker.term(seed as u32 % 3);
        m.add(if seed % 2 == 0 { constraint!(m.goal == goal) } else { constraint!(sign * (m.goal - goal) <= 0) });
        let conditions = [1, 3].map(|most| maker.rng.u32(0..=most)).map(|depth| maker.condition(depth));
        conditions.iter().for_each(|condition| _ = m.add(condition.0.clone()));

        let choices: Vec<Vec<i32>> = range.into_iter().chain([0..=1, 0..=1, 0..=1]).map(Vec::from_iter).collect();
        let points = product(&choices).into_iter().filter(|p| conditions.iter().all(|condition| condition.1(p)));
        let best = points.map(|p| 5 * sign * value(&p) + p.iter().zip(weights).map(|(v, w)| v * w).sum::<i32>()).max();
        feasible += usize::from(best.is_some());
        assert_optimum(&m, best.map(f64::from), seed);
        if let Ok(s) = m.solve() {
            let point: Vec<i32> =
                s.x.values().map(|x| (x as f64 - now) as i32).chain(s.b.values().map(i32::from)).collect();
            assert_eq!(s.value(&goal), f64::from(value(&point)), "seed {seed}");
        }
    }
    assert!(feasible * 2 > seeds(250).count());
}

#[test]
fn logic_on_binaries_is_clauses() {
    let (nurses, days) = (0..2, 3usize);
    let m = model! {
        var night[n in nurses, d in 0..days]: binary;
        var works[n in nurses, d in 0..days, s in 0..2]: binary;
        maximize sum(works[_, _, _]) + 3 * sum(night[_, 0]) - 4 * sum(night[_, 1]) - sum(night[_, 2]);
        rest[n in nurses, d in 0..days]: d > 0 && night[n, d - 1] && !night[n, d] => !any(works[n, d, _]);
    };
    let problem = m.problem().unwrap();
    assert_eq!((problem.num_rows(), problem.num_columns(), problem.logic().binds()), (8, 18, false));
    problem.matrix().for_each_entry(|_, _, value| assert_eq!(value.abs(), 1.0));
    assert_eq!(m.solve().unwrap().objective(), 14.0);
    assert!(m.to_string().contains("rest[0,1]: (night[0,0] && !night[0,1]) => !(works[0,1,0] || works[0,1,1])"), "{m}");
}

#[test]
fn a_condition_that_is_needed_one_way_costs_one_implication() {
    let m = model! { var late[j in 0..3] >= 0, <= 9; maximize sum(late[_]); count(late[j] >= 1 for j in 0..3) <= 2; };
    assert_eq!((m.problem().unwrap().num_rows(), integers(&m)), (4, 3));
    // A real may count either way where the sides are equal.
    close(m.solve().unwrap().objective(), 19.0);
}

#[test]
fn conditions_stand_in_a_block() {
    let (windows, cost, names) = ([(2, 4), (8, 9)], [5.0, 1.5, 4.0], ["a", "b"]);
    let m = model! {
        var q[i in 0..4]: integer >= 0, <= 3;
        var start >= 5;
        var hours: integer >= 0, <= 50;
        var senior: binary;
        var k: integer;
        expr busy = count(q[_] > 1) + (start >= 8);
        minimize q[0] + start + hours - 50 * senior + element(k, &cost) + element(k, q[i] / 10 for i in 0..3);
        all_different(q[_]);
        all_different(q[i] + i for i in 0..4) && all_different(q[i] - i for i in 0..4);
        any(from <= start <= to for &(from, to) in &windows);
        all((if i == 0 { true } else { q[i - 1] >= 0 }) && q[i] >= 0 for i in 0..4);
        full_time: senior <=> hours >= 40;
        all(names[i] == "a" || q[i] != 1 for i in 0..2);
        table([q[0], k], &[(1, 1), (2, 0)]);
    };
    let s = m.solve().unwrap();
    assert_eq!(
        (s.q.values().collect::<Vec<_>>(), s.hours, s.senior, s.k, s.busy),
        (vec![1, 3, 0, 2], 40, true, 1, 3.0)
    );
    close(s.objective(), 1.0 + 8.0 - 10.0 + 1.5 + 0.3);
}

#[test]
fn what_must_be_whole_is_checked_on_the_data() {
    let m = model! { var x: integer; var y in [0.5, 1]; apart: x != y; };
    assert!(
        m.solve()
            .unwrap_err()
            .to_string()
            .ends_with("each side of `<`, `>` or `!=` must be whole-valued, and `y` is not")
    );
    let m = model! { var b[i in 0..2]: binary; rule: sum(b[_]) => b[0]; };
    assert!(m.solve().unwrap_err().to_string().contains("in `rule`: a condition can only be 0 or 1"));
}

#[test]
fn a_name_changes_nothing() {
    let curve = [(20.0, 50.0), (60.0, 90.0), (100.0, 190.0)];
    for need in [0.0, 10.0, 40.0] {
        let burn = piecewise_values(&curve, need).first().copied();
        let m = model! {
            var p >= need, <= need;
            var on: binary;
            var fuel >= 0;
            expr burn = piecewise(p, curve);
            expr twice = 2 * burn;
            minimize fuel - 100 * on;
            on => fuel >= burn;
            either { !on; } or { twice <= 1000; };
        };
        let s = m.solve().unwrap();
        assert_eq!((s.on, s.burn.is_nan()), (burn.is_some(), s.value(expr!(piecewise(m.p, curve))).is_nan()));
        close(s.fuel, burn.unwrap_or(0.0));

        let chosen = model! { var p >= need, <= need; var on: binary; expr burn = piecewise(p, curve); minimize if on { burn - 100 } else { 0 }; };
        assert_optimum(&chosen, Some(burn.map_or(0.0, |burn| burn - 100.0)), 0);
        // A factor is not a condition.
        let named =
            model! { var p >= need, <= need; var on: binary; expr burn = piecewise(p, curve); minimize on * burn; };
        let inline = model! { var p >= need, <= need; var on: binary; minimize on * piecewise(p, curve); };
        assert_optimum(&named, burn.map(|_| 0.0), 0);
        assert_optimum(&inline, burn.map(|_| 0.0), 0);
    }
}

#[test]
fn an_element_holds_its_position_only_while_it_binds() {
    let cost = [3, 1, 2];
    let m = model! { var k: integer >= 0, <= 9; var on: binary; maximize k + 5 * on; on => element(k, cost) <= 1; };
    assert_optimum(&m, Some(9.0), 0);
    let m = model! { var k: integer >= 0, <= 9; maximize k + element(k, cost) / 2; };
    assert_optimum(&m, Some(3.0), 0);
}

#[test]
fn timestamps_give_the_answers_of_origin_zero() {
    for now in [0.0, 1.7e9, 1.7e12] {
        let m = model! {
            var t >= now, <= now + 300;
            var late >= 0;
            var on: binary;
            var slot in [now + 10, now + 20, now + 45];
            minimize late + piecewise(t, [(now, 9), (now + 100, 2), (now + 300, 8)]) + abs(slot - now - 22);
            choice: either { late >= 7; } or { on * (t - now - 300) == 60; };
        };
        let s = m.solve().unwrap();
        assert_eq!((s.choice, s.slot - now), (0, 20.0));
        close(s.objective(), 11.0);
    }
}
