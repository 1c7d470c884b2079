//! What only large models bring into play: the method for the first LP, delayed rows and kernel search.

use fastrand::Rng;
use orthant_core::problem::Problem;
use orthant_core::solver::{Context, Search, Status};

use super::techniques::{HEURISTICS, solve_under, warehouses};
use super::{assert_close, exact, solve_watching};
use crate::mip::{Controls, Parameters, solve_with};
use crate::relaxation::{Accuracy, DebugSolution, Goal, Mip, NodeSolver, Pseudocosts, relaxed, solve_continuous};
use crate::simplex::LpStatus;
use crate::testing::samples::Sample;

const SITES: usize = 14;
const TOWNS: usize = 40;

/// Sites, which come first, and the shares of each town that they serve, with the optimum by brute force.
fn sites(seed: u64) -> (Problem, DebugSolution) {
    let (mut sample, mut random) = (Sample::default(), Rng::with_seed(seed));
    let fixed: Vec<f64> = (0..SITES).map(|_| f64::from(random.i32(500..700))).collect();
    let costs: Vec<f64> = (0..SITES * TOWNS).map(|_| f64::from(random.i32(1..200))).collect();
    fixed.iter().for_each(|&cost| _ = sample.column(true, 0.0, 1.0, cost));
    for town in costs.chunks(SITES) {
        let shares: Vec<u32> = town.iter().map(|&cost| sample.column(false, 0.0, f64::INFINITY, cost)).collect();
        sample.row(shares.iter().map(|&j| (j, 1.0)), 1.0, 1.0);
        for (site, &j) in (0..).zip(&shares) {
            match random.bool() {
                true => sample.row([(j, 1.0), (site, -1.0)], f64::NEG_INFINITY, 0.0),
                false => sample.row([(j, -2.0), (site, 2.0)], 0.0, f64::INFINITY),
            };
        }
    }
    let plan = |mask: u32| {
        let mut point = vec![0.0; SITES + costs.len()];
        let open = || (0..SITES).filter(|site| mask >> site & 1 == 1);
        open().for_each(|site| point[site] = 1.0);
        for first in (0..costs.len()).step_by(SITES) {
            let nearest = open().map(|site| first + site).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
            point[SITES + nearest.unwrap()] = 1.0;
        }
        DebugSolution { objective: fixed.iter().chain(&costs).zip(&point).map(|(c, x)| c * x).sum(), point }
    };
    let plans = (1u32..1 << SITES).filter(|mask| mask.count_ones() <= 6).map(plan);
    let best = plans.min_by(|a, b| a.objective.total_cmp(&b.objective)).unwrap();
    let least_service: f64 = costs.chunks(SITES).map(|town| town.iter().copied().fold(f64::MAX, f64::min)).sum();
    assert!(best.objective <= 7.0 * 500.0 + least_service, "seven sites might be better");
    (sample.problem(), best)
}

#[test]
fn an_lp_with_delayed_rows_has_the_whole_optimum_and_survives_a_trial() {
    let (problem, context) = (warehouses(14, 40, 0), Context::default());
    let whole = solve_continuous(&relaxed(orthant_core::problem::Parts::of(&problem)), &context).bound;
    let goal = Goal::new(&context);
    let mip = Mip::new(problem.clone(), &[], &goal, None, &context);
    let solved = |basis: Option<_>| {
        let mut solver = NodeSolver::new(&mip, Pseudocosts::new(problem.num_columns()));
        basis.inspect(|basis| solver.lp.set_basis(basis, &mip));
        assert!(solver.propagate(&mip));
        assert_eq!(solver.solve_lp(Accuracy::Proven, &mip), LpStatus::Optimal);
        assert_close(solver.lp.bound, whole, 0);
        solver
    };
    let mut solver = solved(None);
    let rows = solver.lp.simplex.num_rows();
    assert!(solver.lp.num_delayed() == 14 * 40 && rows < problem.num_rows() / 2, "{rows}");
    assert_eq!(solved(Some(solver.lp.basis())).iterations(), 0);

    solver.read_point(&mip);
    solver.save_lp();
    solver.domain.open_level();
    (0..14).filter(|&site| solver.point[site] > 0.3).for_each(|site| solver.domain.confine(site, 0.0, 0.0));
    assert!(solver.propagate(&mip));
    assert_eq!(solver.solve_lp(Accuracy::Trial(10_000), &mip), LpStatus::Optimal);
    assert!(solver.lp.simplex.num_rows() > rows);
    solver.undo_trial(0, &mip);
    assert_eq!(solver.solve_lp(Accuracy::Proven, &mip), LpStatus::Optimal);
    assert_close(solver.lp.bound, whole, 0);
}

#[test]
fn sites_with_delayed_rows_match_brute_force() {
    for seed in 0..4 {
        let (problem, best) = sites(seed);
        let context = Context::new(&exact().presolve(seed % 2 == 0).threads(1 + seed as usize / 2), problem.sense());
        let outcome = solve_watching(&problem, Some(best.clone()), &context);
        assert_eq!(outcome.status, Status::Optimal);
        assert_close(problem.objective_at(&outcome.point.unwrap()), best.objective, seed);
    }
}

#[test]
fn kernel_search_finds_points_on_its_own() {
    let ((problem, best), mut parameters) = (sites(0), Parameters::default());
    parameters.heuristics.off = HEURISTICS.into_iter().filter(|&it| it != "kernel search").collect::<Vec<_>>().leak();
    parameters.root.long_lp = 0;
    let (found, table) = solve_under(&problem, parameters);
    assert_close(found, best.objective, 0);
    assert!(table.0.iter().any(|row| row.0 == "kernel search" && row.1.gains > 0), "{table:?}");
}

#[test]
fn a_long_first_lp_is_solved_apart_and_hands_over_its_basis() {
    let problem = warehouses(6, 10, 0);
    let iterations = |long_lp: u64| {
        let mut controls = Controls::default();
        controls.parameters.root.long_lp = long_lp;
        let context = Context::new(&exact().presolve(false), problem.sense());
        let outcome = solve_with(&problem, Search::default(), controls, &context).unwrap().0;
        (problem.objective_at(&outcome.point.unwrap()), outcome.iterations)
    };
    let (apart, in_place) = (iterations(0), iterations(u64::MAX));
    assert_close(apart.0, in_place.0, 0);
    assert_ne!(apart.1, in_place.1);
}
