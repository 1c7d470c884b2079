//! Continuous models whose optima and duals are known.

use orthant::Error;
use orthant::prelude::*;

use super::{length, near, numbers};
use crate::{close, seeds};

#[test]
fn a_ball_of_any_size_gives_its_support_and_its_price() -> Result<(), Error> {
    for seed in seeds(12) {
        let (mut rng, n) = (fastrand::Rng::with_seed(seed), 1 + seed as usize % 5);
        let r = [1e-3, 1.0, 30.0, 1e4][seed as usize % 4];
        let (c, a) = (numbers(&mut rng, n, -2.0 / r, 2.0 / r), numbers(&mut rng, n, -r, r));
        let (size, centre) = (length(c.clone()), c.iter().zip(&a).map(|(c, a)| c * a).sum::<f64>());

        let by_norm = model! {
            var x[i in 0..n];
            maximize sum(c[i] * x[i] for i in 0..n);
            ball: norm(x[i] - a[i] for i in 0..n) <= r;
        };
        let s = by_norm.solve()?;
        close(s.objective(), centre + r * size);
        near(s.ball.dual().unwrap(), size);

        let by_squares = model! {
            var x[i in 0..n];
            minimize -sum(c[i] * x[i] for i in 0..n);
            ball: 3 * r * r >= sum(3 * square(x[i] - a[i]) for i in 0..n);
        };
        let s = by_squares.solve()?;
        assert_eq!(by_squares.problem()?.cones().len(), 1);
        close(s.objective(), -centre - r * size);
        near(s.ball.dual().unwrap(), size / (6.0 * r));
    }
    Ok(())
}

#[test]
fn a_cap_on_risk_has_the_known_return() -> Result<(), Error> {
    for seed in seeds(8) {
        // With M = D + ffᵀ, Sherman and Morrison give μᵀM⁻¹μ, and the best return is the root of that times the cap.
        let (mut rng, n, unit) = (fastrand::Rng::with_seed(seed), 5, [1.0, 1e-8][seed as usize % 2]);
        let (d, f, mean) =
            (numbers(&mut rng, n, 0.5, 2.0), numbers(&mut rng, n, -1.0, 1.0), numbers(&mut rng, n, 0.0, 1.0));
        let entry = |i: usize, j: usize| unit * (f[i] * f[j] + if i == j { d[i] } else { 0.0 });
        let covariance: Vec<Vec<_>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
        let dot = |a: &[f64], b: &[f64]| (0..n).map(|i| a[i] * b[i] / d[i]).sum::<f64>();
        let reach = dot(&mean, &mean) - dot(&mean, &f).powi(2) / (1.0 + dot(&f, &f));

        let mut m = model! {
            var x[i in 0..n];
            expr gain = sum(mean[i] * x[i] for i in 0..n);
            expr variance = quadratic(x[_], &covariance);
            maximize gain;
            risk: variance <= 4 * unit;
        };
        let s = m.solve()?;
        close(s.objective(), 2.0 * reach.sqrt());
        close(s.variance / unit, 4.0);
        near(s.risk.dual().unwrap(), reach.sqrt() / (4.0 * unit));

        m.remove(m.risk);
        m.maximize(expr!(m.gain - quadratic(m.x[_], &covariance) / unit));
        assert!(m.problem()?.cones().is_empty());
        close(m.solve()?.objective(), reach / 4.0);
    }
    Ok(())
}

#[test]
fn roots_and_quotients_share_a_budget_in_proportion() -> Result<(), Error> {
    for seed in seeds(6) {
        let (mut rng, n, budget) = (fastrand::Rng::with_seed(seed), 4, [0.01, 1.0, 500.0][seed as usize % 3]);
        let w = numbers(&mut rng, n, 0.5, 3.0);
        let roots =
            model! { var x[i in 0..n]; maximize sum(w[i] * sqrt(x[i]) for i in 0..n); cap: sum(x[_]) <= budget; };
        let s = roots.solve()?;
        close(s.objective(), length(w.clone()) * f64::sqrt(budget));
        near(s.cap.dual().unwrap(), s.objective() / (2.0 * budget));

        let delays =
            model! { var y[i in 0..n]; minimize sum(square(w[i]) / y[i] for i in 0..n); cap: sum(y[_]) <= budget; };
        let s = delays.solve()?;
        close(s.objective(), w.iter().sum::<f64>().powi(2) / budget);
        near(s.cap.dual().unwrap(), -s.objective() / budget);
    }
    let s = model! { var x; var y; minimize 2 * (square(x - 1) + 4 * square(3)) / y + y / 2; x >= 9; }.solve()?;
    close(s.objective(), 20.0);
    Ok(())
}

#[test]
fn squares_in_the_last_objective_are_a_hessian() -> Result<(), Error> {
    let (now, points) = (1.7e9, [(0.0, 1.0), (1.0, 2.0), (2.0, 6.0)]);
    let m = model! {
        var a; var b; var t; var z;
        minimize sum(square(a * x + b - y) for (x, y) in points) + square(t - now) + square(max(z - 1, 0)) + square(2 * z) / 4;
        least: z >= 3;
    };
    let problem = m.problem()?;
    assert!(problem.is_continuous() && problem.hessian().is_some());
    let s = m.solve()?;
    close(s.objective(), 1.5 + 4.0 + 9.0);
    near(s.a, 2.5);
    near(s.least.dual().unwrap(), 10.0);
    Ok(())
}

#[test]
fn an_optimum_may_lie_at_a_tip() -> Result<(), Error> {
    // A weight that is at least the sum of the others draws the median to its own point.
    let towns = [(1.0, 2.0, 5.0), (4.0, 6.0, 2.0), (-4.0, 14.0, 2.0)];
    let s = model! { var x; var y; minimize sum(w * norm(x - a, y - b) for (a, b, w) in towns); }.solve()?;
    close(s.objective(), 36.0);

    let s = model! { var x; var y; minimize square(x) / y + y + 1; }.solve()?;
    close(s.objective(), 1.0);
    close(model! { var x; var y; maximize x + y; norm(x - 1, y - 2) <= 0; }.solve()?.objective(), 3.0);
    close(model! { var x; maximize x; square(x - 7) <= 0; }.solve()?.objective(), 7.0);
    close(model! { var x <= 0; maximize 2 + sqrt(x); }.solve()?.objective(), 2.0);
    Ok(())
}

#[test]
fn functions_nest_where_they_stay_convex() -> Result<(), Error> {
    let s = model! { var x; var y; minimize max(norm(x, y), norm(x - 6, y), norm(x - 3, y - 1)); }.solve()?;
    close(s.objective(), 3.0);
    close(model! { var x; var y; maximize x + y; square(norm(x, y) + 1) <= 9; }.solve()?.objective(), 8f64.sqrt());
    close(model! { var x; maximize sqrt(sqrt(25 - square(x))); x >= 3; }.solve()?.objective(), 2.0);
    close(model! { var x; var y; minimize y - 2 * x; square(x) + square(x - 2) <= y; }.solve()?.objective(), -0.5);
    close(model! { var x; minimize square(square(x)) - 4 * x; }.solve()?.objective(), -3.0);
    Ok(())
}

#[test]
fn objectives_follow_one_another() -> Result<(), Error> {
    let s = model! { var x; var y <= 5; minimize square(x - 2) + square(x); then maximize y - x; }.solve()?;
    close(s.objective(), 2.0);
    near(s.objectives()[1], 4.0);
    let s = model! { var x; var y; maximize x + y; then minimize square(x) + 3 * square(y); x + y <= 4; }.solve()?;
    close(s.objectives()[1], 12.0);
    let mut m = model! { var x; var y; minimize norm(x, y - 1); then maximize x; y >= 4; };
    m.set_objective_tolerance(0, 2.0, 0.0);
    close(m.solve()?.objectives()[1], 4.0);
    Ok(())
}

#[test]
fn no_point_and_no_limit_are_told_apart() {
    let apart = model! { var x; var y; norm(x, y) <= 1; square(x - 3) + square(y) <= 1; };
    assert!(matches!(apart.solve(), Err(Error::Infeasible(_))));
    assert!(matches!(model! { var x; square(x) <= -1; }.solve(), Err(Error::Infeasible(_))));
    assert!(matches!(model! { var x <= -1; maximize sqrt(x); }.solve(), Err(Error::Infeasible(_))));
    let open = model! { var x; var y; var t; maximize 2 * x - t; norm(x, y) <= t; };
    let Err(Error::Unbounded(unbounded)) = open.solve() else { panic!("it is unbounded") };
    assert!(unbounded.ray().iter().any(|(name, step)| name == "x" && *step > 0.0));
}
