//! A restored answer must carry its own proof for the problem as written.

use orthant_core::problem::{Matrix, Parts, Problem};
use orthant_core::solver::{Basis, BasisStatus, Context};
use orthant_core::verify;

use super::{assert_close, for_seeds, random};
use crate::presolve::{self, Presolved, Restored};
use crate::simplex::{Limits, LpStatus, Simplex};

pub fn solve(problem: &Problem) -> (LpStatus, Simplex) {
    let mut simplex = Simplex::new(problem);
    (simplex.solve_dual(Limits::NONE, &Context::default()), simplex)
}

pub fn answer(simplex: &Simplex) -> (Vec<f64>, Vec<f64>) {
    let (mut point, mut duals) = (Vec::new(), Vec::new());
    simplex.write_point(&mut point);
    simplex.write_duals(&mut duals);
    (point, duals)
}

/// Checks that the statuses match the point and prices, and that the simplex method takes the basis as optimal.
fn check_basis(problem: &Problem, point: &[f64], duals: &[f64], basis: &Basis) {
    let check = |status: BasisStatus, value: f64, price: f64, lower: f64, upper: f64| {
        let (place, wrong) = match status {
            BasisStatus::Basic => (value, price.abs()),
            BasisStatus::AtLower => (lower, -price),
            BasisStatus::AtUpper => (upper, price),
            BasisStatus::Free => (0.0, price.abs()),
        };
        assert_close(value, place);
        assert!(wrong < 1e-6, "a price of {price} on a variable that is {status:?}");
    };
    let (prices, activities) = (problem.reduced_costs(point, duals), problem.matrix().times(point));
    for (j, &status) in basis.columns.iter().enumerate() {
        check(status, point[j], prices[j], problem.lower()[j], problem.upper()[j]);
    }
    for (i, &status) in basis.rows.iter().enumerate() {
        check(status, activities[i], duals[i], problem.row_lower()[i], problem.row_upper()[i]);
    }
    let basic = basis.columns.iter().chain(&basis.rows).filter(|&&status| status == BasisStatus::Basic);
    assert_eq!(basic.count(), problem.num_rows());
    let mut simplex = Simplex::new(problem);
    simplex.set_basis(basis);
    assert_eq!(simplex.solve_dual(Limits::NONE, &Context::default()), LpStatus::Optimal);
    assert_eq!(simplex.iterations(), 0);
}

/// Compares presolve on and off. If the problem was found infeasible, says whether a certificate came back.
pub fn check(problem: &Problem) -> Option<bool> {
    let (expected, plain) = solve(problem);
    check_against(problem, expected, (expected == LpStatus::Optimal).then(|| plain.objective()))
}

/// Checks the presolved answer and its proof against a known status and, if given, optimal value.
pub fn check_against(problem: &Problem, expected: LpStatus, value: Option<f64>) -> Option<bool> {
    let reduction = match presolve::continuous(problem, &Context::default()) {
        Presolved::Unchanged => return None,
        Presolved::Reduced(reduction) => reduction,
        verdict => {
            assert!(
                expected == LpStatus::Infeasible
                    || matches!((verdict, expected), (Presolved::NoOptimum, LpStatus::Unbounded))
            );
            return None;
        }
    };
    let (status, mut simplex) = solve(reduction.problem());
    assert_eq!(status, expected);
    if status == LpStatus::Infeasible {
        let farkas = reduction.restore_farkas(&simplex.farkas());
        return Some(verify::tidy_farkas(problem, farkas).is_some());
    }
    if status == LpStatus::Optimal {
        // The check is stricter than the simplex's tolerance where costs are small, so a solve refines too.
        simplex.refine(status, Limits::NONE, &Context::default());
        value.inspect(|&value| assert_close(simplex.objective(), value));
        let (point, duals) = answer(&simplex);
        for basis in [Some(simplex.basis()), None] {
            let Restored { point, duals, basis } = reduction.restore(&point, &duals, basis.as_ref());
            verify::point(problem, &point).unwrap();
            verify::optimality(problem, &point, &duals).unwrap();
            basis.inspect(|basis| check_basis(problem, &point, &duals, basis));
        }
    }
    None
}

fn linear_programs(count: u64) {
    let mut certificates = Vec::new();
    for_seeds(0..count, |rng| certificates.extend(check(&random::linear(rng))));
    // A reduction that rests on the costs can spoil a certificate; the others must not.
    let restored = certificates.iter().filter(|&&restored| restored).count();
    assert!(restored > 0 && 100 * restored >= 97 * certificates.len(), "{restored} of {}", certificates.len());
}

#[test]
fn linear_programs_agree() {
    linear_programs(5000);
}

#[test]
#[ignore = "a long run"]
fn many_linear_programs_agree() {
    linear_programs(200_000);
}

#[test]
fn bad_scaling_changes_no_optimum() {
    let mut reduced_problems = 0;
    for_seeds(0..5000, |rng| {
        let problem = random::linear(rng);
        let (LpStatus::Optimal, plain) = solve(&problem) else { return };
        let scaled = random::rescaled(rng, &problem, 10);
        let reduction = match presolve::continuous(&scaled, &Context::default()) {
            Presolved::Unchanged => return,
            presolved => super::reduced(presolved),
        };
        let (status, simplex) = solve(reduction.problem());
        assert_eq!(status, LpStatus::Optimal);
        let point = reduction.restore_point(&answer(&simplex).0);
        verify::point(&scaled, &point).unwrap();
        assert_close(scaled.objective_at(&point), plain.objective());
        reduced_problems += 1;
    });
    assert!(reduced_problems > 1000);
}

#[test]
fn boxing_changes_no_answer() {
    let mut boxed_problems = 0;
    for_seeds(0..5000, |rng| {
        let problem = random::linear(rng);
        let Some(boxed) = presolve::boxed(&problem) else { return };
        let (status, simplex) = solve(boxed.problem());
        assert_eq!(status, solve(&problem).0);
        match status {
            LpStatus::Optimal => {
                let (point, duals) = answer(&simplex);
                check_basis(&problem, &point, &duals, &simplex.basis());
            }
            LpStatus::Infeasible => {
                assert!(verify::tidy_farkas(&problem, boxed.restore_farkas(&simplex.farkas())).is_some());
            }
            _ => assert!(verify::tidy_ray(&problem, simplex.ray()).is_some()),
        }
        boxed_problems += 1;
    });
    assert!(boxed_problems > 2000);
}

/// With `Q` added and the costs lowered by `Qx`, a linear optimum `x` and its duals stay optimal. The reduced problem
/// then has the same linear program as its tangent there, which the simplex method can solve for the duals.
#[test]
fn quadratic_columns_survive() {
    let mut checked = 0;
    for_seeds(0..3000, |rng| {
        let linear = random::linear(rng);
        let (LpStatus::Optimal, simplex) = solve(&linear) else { return };
        let (optimum, n) = (answer(&simplex).0, linear.num_columns());
        let (j, k) = (rng.usize(..n), rng.usize(..n));
        let hessian = Matrix::from_entries(n, n, [(j, j, 2.0), (k, k, 2.0), (j, k, 1.0), (k, j, 1.0)]);
        let mut parts = Parts::of(&linear);
        parts.cost =
            linear.cost().iter().zip(hessian.times(&optimum)).map(|(c, slope)| c - slope).collect::<Vec<_>>().into();
        parts.hessian = Some(hessian);
        let problem = parts.into_problem();
        let reduction = match presolve::continuous(&problem, &Context::default()) {
            Presolved::Unchanged => return,
            presolved => super::reduced(presolved),
        };
        // The objective is strictly convex in the Hessian's columns, so every optimum agrees on them.
        let (reduced, near) = (reduction.problem(), reduction.reduce_point(&optimum));
        let mut tangent = Parts::of(reduced);
        (tangent.cost, tangent.hessian) = (reduced.reduced_costs(&near, &vec![0.0; reduced.num_rows()]).into(), None);
        let duals = answer(&solve(&tangent.clone().into_problem()).1).1;
        for (at, _) in reduction.original_columns().iter().enumerate().filter(|&(_, &c)| [j, k].contains(&(c as usize)))
        {
            std::sync::Arc::make_mut(&mut tangent.lower)[at] = near[at];
            std::sync::Arc::make_mut(&mut tangent.upper)[at] = near[at];
        }
        let point = answer(&solve(&tangent.into_problem()).1).0;
        let restored = reduction.restore(&point, &duals, None);
        assert_close(reduced.objective_at(&point), problem.objective_at(&optimum));
        verify::point(&problem, &restored.point).unwrap();
        verify::optimality(&problem, &restored.point, &restored.duals).unwrap();
        checked += 1;
    });
    assert!(checked > 1000);
}
