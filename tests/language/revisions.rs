//! Removing, fixing and rewriting parts of a built model, against enumeration.

use orthant::prelude::*;
use orthant::{Column, ConstraintRef, Error};

use crate::{close, seeds};

model! {
    model Mixed() {
        var x[j in 0..3]: integer >= -1, <= 3;
        var on: binary;
        maximize x[0] + 2 * x[1] - x[2] + on;
        plain: x[0] + 2 * x[1] + 1 <= 4;
        range: 1 <= x[1] - x[2] <= 2;
        chain: x[0] <= x[1] + x[2] <= 3 - x[0];
        choice: either { x[0] <= 0; } or { x[2] >= 2; };
        switch: on => x[1] <= 0;
        curve: piecewise(x[2], [(0, 0), (1, 3), (2, 4)]) >= 3;
    }
}

/// What the edits so far should have made of [`Mixed`].
struct Expected {
    in_force: [bool; 6],
    plain: ([f64; 4], f64),
    bounds: [(f64, f64); 4],
    fixed: [Option<f64>; 4],
    /// To be maximised.
    gain: [f64; 4],
}

impl Expected {
    fn best(&self) -> Option<f64> {
        let dot = |a: [f64; 4], x: [f64; 4]| (0..4).map(|j| a[j] * x[j]).sum::<f64>();
        let feasible = |&x: &[f64; 4]| {
            let holds = [
                dot(self.plain.0, x) + 1.0 <= self.plain.1,
                (1.0..=2.0).contains(&(x[1] - x[2])),
                x[0] <= x[1] + x[2] && x[1] + x[2] <= 3.0 - x[0],
                x[0] <= 0.0 || x[2] >= 2.0,
                x[3] == 0.0 || x[1] <= 0.0,
                (1.0..=2.0).contains(&x[2]),
            ];
            let within =
                |j: usize| self.fixed[j].map_or((self.bounds[j].0..=self.bounds[j].1).contains(&x[j]), |at| x[j] == at);
            (0..6).all(|k| holds[k] || !self.in_force[k]) && (0..4).all(within)
        };
        let points = (0..7 * 7 * 7 * 2).map(|k| [k % 7 - 2, k / 7 % 7 - 2, k / 49 % 7 - 2, k / 343].map(f64::from));
        points.filter(feasible).map(|x| dot(self.gain, x)).reduce(f64::max)
    }
}

#[test]
fn any_sequence_of_edits_gives_the_enumerated_optimum() -> Result<(), Error> {
    let mut feasible = 0;
    for seed in seeds(25) {
        let (mut rng, mut m) = (fastrand::Rng::with_seed(seed), Mixed::build());
        let (vars, constraints) =
            ([m.x[0], m.x[1], m.x[2], m.on], [m.plain, m.range, m.chain, m.choice, m.switch, m.curve]);
        let mut expected = Expected {
            in_force: [true; 6],
            plain: ([1.0, 2.0, 0.0, 0.0], 4.0),
            bounds: [(-1.0, 3.0), (-1.0, 3.0), (-1.0, 3.0), (0.0, 1.0)],
            fixed: [None; 4],
            gain: [1.0, 2.0, -1.0, 1.0],
        };
        let mut sign = 1.0;
        for _ in 0..16 {
            let (j, k, value) = (rng.usize(..4), rng.usize(..6), f64::from(rng.i32(-2..=4)));
            match rng.u8(..11) {
                0..=2 => expected.in_force[k] = m.try_remove(constraints[k]).is_err(),
                3 => expected.in_force[k] = m.try_restore(constraints[k]).is_ok(),
                4 => {
                    m.fix(vars[j], value);
                    expected.fixed[j] = Some(value);
                }
                5 | 6 => {
                    m.unfix(vars[j]);
                    expected.fixed[j] = None;
                    assert_eq!(m.bounds(vars[j]), expected.bounds[j]);
                }
                7 => {
                    m.set_coefficient(m.plain, vars[j], value);
                    expected.plain.0[j] = value;
                }
                8 => {
                    m.set_rhs(m.plain, 2.0 * value);
                    expected.plain.1 = 2.0 * value;
                }
                9 => {
                    m.set_bounds(vars[j % 3], -2.0, value);
                    (expected.bounds[j % 3], expected.fixed[j % 3]) = ((-2.0, value), None);
                }
                _ => {
                    let cost = [0; 4].map(|_| f64::from(rng.i32(-3..=3)));
                    let objective = expr!(sum(c * x for (c, x) in cost.iter().zip(&vars)));
                    sign = if rng.bool() { 1.0 } else { -1.0 };
                    if sign > 0.0 {
                        m.maximize(objective)
                    } else {
                        m.try_minimize(objective)?
                    }
                    expected.gain = cost.map(|cost| sign * cost);
                }
            }
            match (m.solve(), expected.best()) {
                (Ok(s), Some(best)) => {
                    close(sign * s.objective(), best);
                    feasible += 1;
                }
                (Err(Error::Infeasible(_)), None) => {}
                (found, best) => panic!("seed {seed}: {found:?} for {best:?} in\n{m}"),
            }
        }
    }
    assert!(feasible > 100);
    Ok(())
}

#[test]
fn a_failed_try_leaves_the_model_as_it_was() -> Result<(), Error> {
    let mut m = model! { var x >= 0; var y >= 0; maximize 2 * x + y; room: x + y <= 4; };
    let other = model! { var z; cap: z <= 1; };
    let (before, s) = (m.to_string(), m.solve()?);
    let failures = [
        m.try_add(constraint!(m.x + other.z <= 1)).map(drop),
        m.try_add_named("bad", constraint!(abs(f64::NAN * m.x) <= 1)).map(drop),
        m.try_add_var(Column::new().cost(1.0).entry(m.room, 1.0).entry(other.cap, 1.0)).map(drop),
        m.try_set_bounds(m.x, f64::NAN, 1.0),
        m.try_set_cost(m.x, f64::INFINITY),
        m.try_set_rhs(m.room, f64::NEG_INFINITY),
        m.try_set_coefficient(m.room, other.z, 1.0),
        m.try_remove(other.cap),
        m.try_restore(other.cap),
        m.try_fix(m.x, f64::NAN),
        m.try_unfix(other.z),
        m.try_minimize(expr!(other.z)),
        m.try_maximize(expr!(f64::NAN * m.x)),
        m.try_set_objective_tolerance(1, 0.0, 0.0),
    ];
    for failure in failures {
        assert!(matches!(&failure, Err(Error::Model(error)) if error.location().unwrap().0 == file!()), "{failure:?}");
    }
    assert_eq!(m.to_string(), before);
    assert_eq!(m.sensitivity(&s)?.rhs(m.room), 0.0..=f64::INFINITY);

    m.fix(m.x, f64::NAN);
    assert!(matches!(m.solve(), Err(Error::Model(error)) if error.statement() == Some("fix")));
    Ok(())
}

#[test]
fn a_replaced_objective_takes_its_ranges_with_it() -> Result<(), Error> {
    let mut m = model! { var x >= 0, <= 9; minimize piecewise(x, [(1, 1), (2, 3)]); then maximize x; };
    m.maximize(m.x);
    assert_eq!(m.solve()?.objectives(), [9.0]);
    Ok(())
}

#[test]
fn a_fixed_semicontinuous_variable_cannot_fall_to_zero() -> Result<(), Error> {
    let mut m = model! { var x: semicontinuous >= 2, <= 5; minimize x; };
    m.fix(m.x, 3.0);
    assert_eq!(m.solve()?.x, 3.0);
    m.unfix(m.x);
    assert_eq!((m.solve()?.x, m.bounds(m.x)), (0.0, (2.0, 5.0)));
    Ok(())
}

#[test]
fn removing_and_restoring_start_warm() -> Result<(), Error> {
    let mut m = model! { var x[j in 0..20] >= 0, <= 9; maximize sum(x[_]); cap[j in 1..20]: x[j - 1] + 2 * x[j] <= 6; };
    let (best, cap): (_, ConstraintRef) = (m.solve()?.objective(), m.cap[7]);
    m.remove(cap);
    let without = m.solve()?;
    assert!(without.objective() > best && without.iterations() < 6, "{}", without.iterations());
    assert_eq!((without.slack(cap), without.dual(cap)), (f64::INFINITY, Some(0.0)));
    m.restore(cap);
    close(m.solve()?.objective(), best);
    Ok(())
}

#[test]
fn what_was_added_after_a_solve_says_so() -> Result<(), Error> {
    let mut m = model! { var x >= 1; minimize x; };
    let s = m.solve()?;
    let (y, cap) = (m.add_var(Column::new()), m.add(constraint!(m.x <= 2)));
    assert_eq!(s.try_value(m.x)?, 1.0);
    assert!(s.try_value(expr!(m.x + y)).unwrap_err().to_string().contains("added after"));
    let reads: [&dyn Fn() -> f64; 2] = [&|| s.value(y), &|| s.slack(cap)];
    assert!(reads.into_iter().all(|read| std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)).is_err()));
    Ok(())
}
