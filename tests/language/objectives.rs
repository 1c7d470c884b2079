//! Several objectives, and lazy rows: tolerances, shared time, and origins far from zero.

use std::cell::RefCell;
use std::time::Duration;

use orthant::prelude::*;
use orthant::solver::{Context, Outcome, Refusal, Solver};
use orthant::{Builtin, Error, Problem};

use crate::close;

#[test]
fn a_tolerance_trades_an_objective_for_the_later_ones() -> Result<(), Error> {
    let mut m = model! {
        var x: integer >= 0, <= 20; var y >= 0;
        maximize x - 30; then maximize y; then minimize x;
        x + y <= 20;
    };
    assert_eq!(m.solve()?.objectives(), [-10.0, 0.0, 20.0]);
    m.set_objective_tolerance(0, 2.0, 0.35);
    let s = m.solve_with(&Options::default().time_limit(Duration::from_secs(1000)))?;
    assert_eq!((s.objectives(), s.bound(), s.status()), (&[-13.0, 3.0, 17.0][..], -10.0, Status::Optimal));
    m.set_objective_tolerance(0, 5.0, 0.0);
    assert_eq!(m.solve()?.objectives(), [-15.0, 5.0, 15.0]);
    Ok(())
}

/// Claims each time that its time ran out, and notes the limit that it had.
struct Slow(RefCell<Vec<Duration>>);

impl Solver for Slow {
    fn solve(&self, problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
        self.0.borrow_mut().extend(context.settings().time_limit);
        let mut outcome = Builtin.solve(problem, context)?;
        outcome.status = Status::TimeLimit;
        Ok(outcome)
    }
}

#[test]
fn an_objective_that_runs_out_of_time_leaves_some_for_the_next() -> Result<(), Error> {
    let m =
        model! { var x[i in 0..2]: integer >= 0, <= 5; maximize x[0] + x[1]; then maximize x[1]; x[0] + x[1] <= 7; };
    let (slow, limit) = (Slow(RefCell::default()), Duration::from_secs(3000));
    let s = m.solve_using(&slow, &Options::default().time_limit(limit))?;
    assert_eq!((s.objectives(), s.status()), (&[7.0, 5.0][..], Status::TimeLimit));
    assert!(matches!(slow.0.borrow()[..], [first, second] if first < limit * 3 / 4 && second == limit));
    Ok(())
}

#[test]
fn later_objectives_do_not_depend_on_the_origin() -> Result<(), Error> {
    for (now, constant) in [(0.0, 0.0), (1.7e9, 0.0), (0.0, 1e12), (1.7e9, -1.7e9)] {
        let real = model! {
            var t[i in 0..2] >= now, <= now + 300.0;
            minimize t[0] + constant; then maximize t[1]; then maximize t[0];
            t[0] >= now + 10.25; t[1] <= t[0] + 7.5;
        };
        let s = real.solve()?;
        assert!((s.t[0] - now - 10.25).abs() < 1e-3 && (s.t[1] - now - 17.75).abs() < 1e-3, "{now}: {s}");
        let whole = model! {
            var t[i in 0..2]: integer >= now, <= now + 300.0;
            minimize t[0] + t[1] + constant; then maximize t[1];
            either { t[0] + 5 <= t[1]; } or { t[1] + 9 <= t[0]; };
        };
        let s = whole.solve()?;
        assert_eq!([s.t[0], s.t[1]].map(|t| t - now as i64), [0, 5], "{now}, {constant}");
    }
    Ok(())
}

#[test]
fn lazy_rows_do_not_depend_on_the_origin() -> Result<(), Error> {
    for now in [0.0, 1.7e9] {
        let mut calls = 0;
        let mut counted = |rows| {
            calls += 1;
            assert!(calls < 500, "the lazy loop does not end");
            rows
        };
        let real = model! { var t[i in 0..3] >= now, <= now + 300.0; minimize t[2] - now; };
        let apart = || (1..3).map(|i| constraint!(real.t[i] >= real.t[i - 1] + 0.3)).collect();
        let s = real.solve_lazy(&Options::default(), |_| counted(apart()))?;
        assert!((s.objective() - 0.6).abs() < 1e-3, "{now}: {s}");

        let whole = model! { var t[i in 0..3]: integer >= now, <= now + 300.0; minimize t[2] - now; };
        let apart = || (1..3).map(|i| constraint!(whole.t[i] >= whole.t[i - 1] + 3)).collect();
        close(whole.solve_lazy(&Options::default(), |_| counted(apart()))?.objective(), 6.0);

        let turns = || vec![constraint!(either { whole.t[2] >= whole.t[0] + 7; } or { whole.t[2] >= now + 9.0; })];
        close(whole.solve_lazy(&Options::default(), |_| counted(turns()))?.objective(), 7.0);
    }
    Ok(())
}
