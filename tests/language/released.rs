//! Plain Rust that looks like the language's own forms keeps Rust's meaning.

use std::cmp::max;
use std::collections::HashMap;
use std::ops::{Index, IndexMut};
use std::time::{Duration, Instant};

use orthant::prelude::*;

use crate::close;

#[derive(PartialEq, PartialOrd)]
enum Kind {
    Coal,
    Wind,
}

/// Asserts the value of each number in `expr!`, in `constraint!` and in a block.
macro_rules! values {
    ($([$($number:tt)*] => $expected:literal;)*) => {$({
        let mut m = model! { var x <= 100; var y <= $($number)*; var z <= 1; maximize x + y + z; };
        m.add(constraint!(m.x <= $($number)*));
        let s = m.solve().unwrap();
        let found = [s.x, s.y, s.value(expr!($($number)* * m.z))];
        assert_eq!(found, [f64::from($expected); 3], "{}", stringify!($($number)*));
    })*};
}

#[test]
fn a_test_on_data_is_rust() {
    let (start, hour, n, k, flags) = (Instant::now(), Duration::from_secs(3600), 7u32, 3, 6u8);
    let (deadline, name, kind, limit) = (start + hour, String::from("ab"), Kind::Coal, Some(4));
    let (tenth, id, list) = (0.1f32, 9_007_199_254_740_992u64, [1, 2, 4]);
    values! {
        [if deadline - start > Duration::from_secs(5) { 2 } else { 1 }] => 2;
        [if start + hour * (n - 5) / 2 == deadline && n > 0 { 2 } else { 1 }] => 2;
        [if name.clone() + "c" == "abc" && name != "b" { 2 } else { 1 }] => 2;
        [if n / 2 == k && -7 / 2 == -3 { 2 } else { 1 }] => 2;
        [if kind < Kind::Wind && limit == Some(4) && (n, k) > (7, 2) { 2 } else { 1 }] => 2;
        [if tenth == 0.1 && id + 1 == 9_007_199_254_740_993 && id + 1 != id { 2 } else { 1 }] => 2;
        [if !flags & 1 == 1 { 2 } else { 1 }] => 2;
        [if !flags == 6 { 2 } else { 1 }] => 1;
        [if k > 3 && list[k as usize] / (k - 3) > 0 { 2 } else { 1 }] => 1;
        [if list.iter().any(|&v| v > 3 || v < k) && matches!(limit, Some(1..)) { 2 } else { 1 }] => 2;
        [if "7".parse() == Ok(n) && list.iter().sum::<u32>() / 2 == 3 { 2 } else { 1 }] => 2;
        [if max(n, 2) / 2 == 3 { 2 } else { 1 }] => 2;
    }
}

#[test]
fn a_branch_on_data_is_rust() {
    fn sum(list: &[f64]) -> f64 {
        list.iter().sum()
    }
    let (n, list, limit) = (7, [1.5, 2.5], Some(5));
    values! {
        [if n % 2 == 1 { n / 2 } else { n }] => 3;
        [if n > 0 { max(n / 2, 1) + max(n, 1) / 2 } else { 0 }] => 6;
        [match limit { Some(v) if v / 2 == 2 => v / 2, _ => 0 }] => 2;
        [if let Some(v) = limit { let half = v / 2; half * 3 } else { 0 }] => 6;
        [if n > 0 { list.iter().sum() } else { 0.0 }] => 4;
        [if n > 0 { sum(&list) } else { n.into() }] => 4;
    }
    let (s, mut calls) = (model! { var x <= 1; maximize x; }.solve().unwrap(), 5..);
    close(s.value(expr!(if calls.next().unwrap() + 1 == 6 { calls.next().unwrap() / 4 } else { 0 })), 1.0);
    assert_eq!(calls.next(), Some(7));
}

#[test]
fn two_handles_after_if_are_equal_if_they_are_the_same() {
    let m = model! { var x <= 3; var y <= 3; maximize x + y; };
    let (s, n) = (m.solve().unwrap(), 7);
    close(s.value(expr!(sum(if v == m.x { 10 } else { 1 } * v for v in [m.x, m.y]))), 33.0);
    close(s.value(expr!(if m.x != m.y { m.x } else { 0 })), 3.0);
    close(s.value(expr!(if m.x - m.y == 0 { 2 } else { 1 })), 2.0);
    close(s.value(expr!(if 2 * m.x / 4 + n * 0.25 < n / 2 && m.y <= 3_000_000_000 { 2 } else { 1 })), 2.0);
    close(s.value(expr!(element(m.x - 1, [0.5, m.y, 2 * m.y + 1]))), 7.0);
}

#[test]
fn the_users_own_functions_are_called() {
    let mut m = model! { var on: binary; var x <= 9; maximize x + 20 * on; };
    let (element, count) = (|i: usize, list: [i32; 2]| 10 * list[i], |v: Var| u8::from(v == m.x));
    let (on, i) = (m.on, 1);
    let (any, table, circuit, objective) = (|_: usize| on, |_: usize| on, |_: usize| on, |v: Var| v);
    let total = expr!(element(i, [1, 2]) + element(i - 1, [3, 4]) + count(m.x) + objective(m.x));
    m.add(constraint!(any(i) => m.x <= 8));
    m.add(constraint!(table(i) => m.x <= 7));
    m.add(constraint!(circuit(i) => m.x <= 6));
    close(m.solve().unwrap().value(total), 57.0);
}

#[test]
fn the_languages_words_name_data_and_variables() {
    struct Shift {
        start: i32,
        end: i32,
        length: i32,
        present: i32,
    }
    let (shift, setup) = (Shift { start: 1, end: 5, length: 2, present: 1 }, 2);
    let (routes, alternative, all) = (|n: i32| n + 1, |a: i32, b: i32| a * b, |list: [i32; 2]| list[1]);
    let m = model! {
        var part <= shift.end - shift.start;
        var optional[by in 0..2] <= by + shift.length;
        var interval;
        maximize part + sum(optional[_]) + shift.present * interval;
        routes(setup) + alternative(2, 3) + all([0, 1]) >= interval;
    };
    let s = m.solve().unwrap();
    close(s.objective(), 19.0);
    close(s.value(expr!(shift.end * m.part + routes(setup) + all([0, 1]))), 24.0);
}

#[test]
fn a_parameter_may_have_a_type_of_the_users_with_one_of_our_names() {
    struct Family {
        weight: f64,
    }
    struct Constraint {
        least: i32,
        most: i32,
    }
    model! {
        model Spread(families: &[Family], limit: &Constraint) {
            var x[i in 0..families.len()];
            expr cost = sum(families[i].weight * x[i] * x[i] for i in 0..2) + limit.most * x[0] * x[1];
            minimize sum(x[_]);
            within[i in 0..2]: limit.least <= x[i] <= limit.most;
            x[0] >= if limit.most / 2 == 3 { limit.most / 2 } else { 0 };
        }
    }
    let m = Spread::build(&[Family { weight: 1.0 }, Family { weight: 2.0 }], &Constraint { least: 2, most: 7 });
    let s = m.solve().unwrap();
    close(s.cost, 59.0);
    close(s.within[1].dual().unwrap(), 1.0);
}

#[test]
fn an_element_of_data_can_be_changed() {
    struct Grid(Vec<u8>);
    impl Index<(usize, usize)> for Grid {
        type Output = Vec<u8>;
        fn index(&self, _: (usize, usize)) -> &Vec<u8> {
            &self.0
        }
    }
    impl IndexMut<(usize, usize)> for Grid {
        fn index_mut(&mut self, _: (usize, usize)) -> &mut Vec<u8> {
            &mut self.0
        }
    }
    let (mut grid, map) = (Grid(vec![1, 2, 3, 4]), HashMap::from([((0, 1), vec![0; 5])]));
    let m = model! {
        let first = { grid[0, 1][0] |= 8; grid[0, 1][0] };
        var x <= grid[0, 1].pop().unwrap() + grid[(0, 1)].split_off(2)[0] + first + map[0, 1].len();
        maximize x;
    };
    close(m.solve().unwrap().objective(), 21.0);
}

#[test]
fn a_parameter_that_is_a_variable_cannot_scale_a_square() {
    model! { model Square(weight: Var) { var x; expr cost = weight * x * x; } }
    let m = model! { var w >= 1; part square = Square(w); minimize square.cost; };
    let message = m.problem().map(|_| ()).unwrap_err().to_string();
    assert!(message.contains("multipl"), "{message}");
}
