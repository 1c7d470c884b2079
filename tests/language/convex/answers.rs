//! Mistakes, conflicts, repairs, edits, text and files.

use orthant::Error;
use orthant::io::Instance;
use orthant::prelude::*;
use orthant::solver::{Context, Outcome, Refusal, Solver};

use super::near;
use crate::close;

#[test]
fn a_sign_in_the_data_names_the_statement() {
    let w = [1.0, -1.0];
    let rows = model! { var x; expr cost = square(x); fine: cost <= 9; cap[i in 0..2]: w[i] * cost <= 4; };
    let mut edited = model! { var x >= 0; minimize x; };
    let refused = edited.try_add_named("floor", constraint!(norm(edited.x, 1) >= 2)).unwrap_err();
    close(edited.solve().unwrap().objective(), 0.0);
    for (error, expected) in [
        (rows.solve().err(), "in `cap[1]`: this is not convex with these data: `square` is convex"),
        (rows.problem().err(), "in `cap[1]`"),
        (rows.explain_infeasibility().err(), "in `cap[1]`"),
        (rows.repair(&Options::default()).err(), "in `cap[1]`"),
        (Some(refused), "in `floor`: this is not convex with these data: `norm`"),
        (model! { var x; minimize w[0] * sqrt(x); }.solve().err(), "in `minimize w[0] * sqrt(x)`: this is not convex"),
        (
            model! { var x; a: quadratic([x, 1], [[1, 2], [2, 1]]) <= 1; }.solve().err(),
            "in `a`: the matrix of `quadratic` is not positive",
        ),
        (model! { var x; a: quadratic([x], [[1], [2]]) <= 1; }.solve().err(), "has 2 rows, for 1 expressions"),
        (model! { var x; a: quadratic([x], [[1, 2]]) <= 1; }.solve().err(), "row 0 of the matrix of `quadratic` has 2"),
        (model! { var x; a: quadratic([x], [[f64::NAN]]) <= 1; }.solve().err(), "entry [0][0] of the matrix"),
        (model! { var x; a: norm(x, f64::NAN) <= 1; }.solve().err(), "in `a`: a constant term is NaN"),
        (model! { var x; a: sum(w[i] * square(x - i) for i in 0..2) / x <= 1; }.solve().err(), "the same sign"),
    ] {
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
    let mut mended = rows.clone();
    mended.remove(mended.cap[1]);
    mended.maximize(mended.x);
    close(mended.solve().unwrap().objective(), 2.0);
}

#[test]
fn a_conflict_is_named_and_repaired() -> Result<(), Error> {
    let m = model! {
        var x <= 50;
        var y;
        maximize y;
        wide: norm(x, y) <= 20;
        disc: square(x) + square(y) <= 4;
        far: x >= 3;
    };
    let conflict = m.explain_infeasibility()?;
    let members: Vec<_> = conflict.members().iter().map(|member| (member.name(), member.algebra())).collect();
    assert_eq!(members, [("disc", "square(x) + square(y) <= 4"), ("far", "x >= 3")]);
    assert!(conflict.is_minimal());

    let fix = m.repair(&Options::default())?;
    assert_eq!(Vec::from_iter(fix.broken().iter().map(|broken| broken.name())), ["far"]);
    near(fix.cost(), 1.0);
    near(m.repair_only([(m.disc, 2.0)], &Options::default())?.cost(), 10.0);

    let domain = model! { var x <= -1; var y; root: y <= sqrt(x); }.explain_infeasibility()?.to_string();
    assert!(domain.contains("root: y - sqrt(x) <= 0; sqrt needs x >= 0"), "{domain}");
    Ok(())
}

#[test]
fn edits_and_lazy_constraints_take_them() -> Result<(), Error> {
    let mut m = model! { var x; var y >= 0, <= 9; maximize x; disc: square(x) + square(y) <= 25; };
    close(m.solve()?.objective(), 5.0);
    m.fix(m.y, 3.0);
    close(m.solve()?.objective(), 4.0);
    m.set_rhs(m.disc, 10.0);
    close(m.solve()?.objective(), 1.0);
    m.set_coefficient(m.disc, m.y, -1.0);
    close(m.solve()?.objective(), 2.0);
    let root = m.add(constraint!(m.x <= sqrt(m.y - 2)));
    let s = m.solve()?;
    close(s.objective(), 1.0);
    near(s.dual(root).unwrap(), 1.0);
    close(s.value(expr!(square(m.x + 1) / m.y + quadratic([m.x, 2 * m.y], [[1, 0], [0, 1]]))), 4.0 / 3.0 + 37.0);
    assert!(m.sensitivity(&s).unwrap_err().to_string().contains("needs a linear program"));
    m.remove(root);
    close(m.solve()?.objective(), 2.0);

    let grid = model! { var p[i in 0..2]: integer >= 0, <= 9; maximize 3 * p[0] + 2 * p[1]; };
    close(grid.solve_lazy(&Options::default(), |_| vec![constraint!(norm(grid.p[_]) <= 5)])?.objective(), 18.0);
    Ok(())
}

#[test]
fn they_print_as_written_and_survive_each_file() -> Result<(), Error> {
    let m = model! {
        var x[i in 0..2];
        var y <= 4;
        maximize sum(x[_]) + sqrt(y);
        a: norm(x[0] - 1, 2 * x[1]) <= 10;
        b: quadratic(x[_], [[2, 1], [1, 2]]) <= 6;
        c: 3 * square(x[0]) / y <= 5;
    };
    let printed = m.to_string();
    for line in [
        "maximize x[0] + x[1] + sqrt(y)",
        "a: norm(x[0] - 1, 2 x[1]) <= 10",
        "b: quadratic([x[0], x[1]], [[2, 1], [1, 2]]) <= 6",
        "c: 3 square(x[0]) / (y) <= 5",
    ] {
        assert!(printed.contains(line), "{printed}");
    }
    close(m.solve()?.objective(), 4.0);
    let folder = tempfile::tempdir().unwrap();
    for name in ["m.cbf", "m.mps", "m.lp"] {
        m.write(folder.path().join(name))?;
        let read = Instance::read(folder.path().join(name))?;
        let x = orthant::Builtin.solve(read.problem(), &Context::default()).unwrap().point.unwrap();
        close(read.problem().sense().sign() * read.problem().objective_at(&x), 4.0);
    }
    Ok(())
}

#[test]
fn a_backend_without_cones_is_refused_and_a_wrong_point_too() {
    /// Claims that a point of ones is optimal.
    struct Ones(bool);
    impl Solver for Ones {
        fn takes(&self, _: orthant::solver::Construct) -> bool {
            self.0
        }

        fn solve(&self, problem: &orthant::Problem, _: &Context) -> Result<Outcome, Refusal> {
            let mut outcome = Outcome::new(Status::Optimal, Method::External);
            outcome.point = Some(vec![1.0; problem.num_columns()]);
            Ok(outcome)
        }
    }
    let m = model! { var x; var y; maximize x; ball: norm(x, y) <= 1; };
    let message = m.solve_using(&Ones(false), &Options::default()).unwrap_err().to_string();
    assert!(message.contains("cone"), "{message}");
    assert!(matches!(m.solve_using(&Ones(true), &Options::default()), Err(Error::Numerical(_))));
}
