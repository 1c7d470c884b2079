//! The words are the language's only where they are given a variable.

use orthant::Error;
use orthant::prelude::*;

use crate::close;

#[test]
fn the_users_own_functions_on_data_are_called() -> Result<(), Error> {
    fn norm(list: &[f64]) -> f64 {
        list.iter().sum()
    }
    fn square<T: Into<f64>>(side: T) -> f64 {
        4.0 * side.into()
    }
    let (sqrt, quadratic) = (|n: f64| n / 3.0, |a: f64, b: f64, c: f64| a + b + c);
    let (list, n) = (vec![1.0, 2.0], 7);
    let mut m = model! {
        var x <= norm(&list) + square(n / 2);
        var y[i in 0..2] <= sqrt(sum(3 * v for v in &list)) + quadratic(1.0, 2.0, 3.0);
        var z;
        maximize sqrt(6.0) * x + sum(y[_]) + z;
        sqrt(y.len() as f64 * 3.0) * z + norm(x - 15, 0) <= square(1) / 2;
    };
    close(m.solve()?.objective(), 30.0 + 18.0 + 1.0);
    m.add(constraint!(sqrt(square(n / 4) + max(2.0, 1.0)) * m.x <= norm(&list) * quadratic(5.0, 3.0, 2.0)));
    let s = m.solve()?;
    close(s.x, 15.0);
    close(s.value(expr!(square(n) / n + if square(n) > 27.0 { sqrt(9.0) } else { 0 })), 7.0);
    close(s.value(expr!(sqrt(m.x + 1) + norm(m.x, 8) + square(m.x - 13))), 25.0);
    Ok(())
}

#[test]
fn they_name_variables_and_data() -> Result<(), Error> {
    let (sqrt, quadratic) = (3.0, [2.0]);
    let s = model! { var norm <= sqrt; var square <= quadratic[0]; maximize norm + square; }.solve()?;
    close(s.norm + s.square, 5.0);
    Ok(())
}

#[test]
fn helpers_and_parts_take_them() -> Result<(), Error> {
    fn cost(power: Var, on: Var, rate: i32) -> Expr {
        expr!(rate * square(2 * power - 2) / on / 4)
    }
    model! {
        model Tether(x: Var, y: Expr, reach: f64) {
            var _unused;
            minimize square(x - 1);
            rope: norm(x, y) <= sqrt(reach);
        }
    }
    let m = model! {
        var x >= 3;
        var y;
        var on <= 2;
        part tether = Tether(x, y - 1, 25.0);
        minimize objective(tether) + cost(x, on, 3) - y + sum(square(on - k) for k in [2, 2]);
    };
    let s = m.solve()?;
    close(s.objective(), 4.0 + 6.0 - 5.0);
    super::near(s.tether.rope.dual().unwrap(), -1.25);
    let sides = vec![Expr::from(m.x), m.y - 1.0];
    close(s.value(norm(sides.clone()) + quadratic(sides, &[vec![1.0, 0.0], vec![0.0, 0.0]])), 14.0);
    Ok(())
}
