use orthant_core::problem::{Parts, Problem};
use orthant_core::solver::{Context, Search, decomposing};
use orthant_core::verify;

use super::*;
use crate::subsolver::{Incumbent, Shared, Subsolver};
use crate::testing::globals::{FAMILIES, Sample, optimum, points, shop};

/// Runs one search alone in short rounds, from `start`, and gives the best objective and the bound.
fn run(search: &mut dyn Subsolver, problem: &Problem, start: Option<&[f64]>, rounds: usize) -> (Option<f64>, f64) {
    let incumbent = |point: &[f64]| Incumbent { objective: problem.objective_at(point), point: point.into() };
    let mut shared = Shared { incumbent: start.map(incumbent), bound: f64::NEG_INFINITY, lazy_rows: Vec::new() };
    for _ in 0..rounds {
        let report = search.run(&shared, 20_000, &Context::default());
        for candidate in &report.candidates {
            let found = incumbent(&Vec::from_iter(candidate.iter().map(|entry| entry.1)));
            verify::point(problem, &found.point).unwrap();
            assert!(shared.incumbent.is_none_or(|old| found.objective < old.objective));
            shared.incumbent = Some(found);
        }
        shared.bound =
            shared.bound.max(report.bound.min(shared.incumbent.as_ref().map_or(f64::INFINITY, |it| it.objective)));
        if report.finished {
            break;
        }
    }
    (shared.incumbent.map(|incumbent| incumbent.objective), shared.bound)
}

/// Restarts come often, so that small problems meet them.
fn parameters(replays: bool) -> Parameters {
    Parameters { restart_unit: 2, easy_conflicts: 3, bound_conflicts: 2, replays, ..Parameters::default() }
}

#[test]
fn clause_learning_and_the_bound_search_match_enumeration() {
    for (kind, family) in FAMILIES.into_iter().enumerate() {
        for seed in 2000..2100 {
            let problem = Sample::draw(family, seed);
            let best = optimum(&problem, &points(&problem));
            let expected = (best, best.unwrap_or(f64::INFINITY));
            let mut proof = ProofSearch::new(&problem, super::size(&problem), parameters(true), seed);
            assert_eq!(run(&mut proof, &problem, None, 10_000), expected, "kind {kind}, seed {seed}");
            let mut bound = BoundSearch::new(&problem, super::size(&problem), parameters(false), seed);
            assert_eq!(run(&mut bound, &problem, None, 10_000), expected, "kind {kind}, seed {seed}");
        }
    }
}

#[test]
fn neighbourhoods_lead_from_the_worst_point_to_the_best() {
    let (mut cases, mut reached) = (0, 0);
    for family in FAMILIES {
        for seed in 3000..3030 {
            let problem = Sample::draw(family, seed);
            let all = points(&problem);
            let Some(worst) = all.iter().max_by(|a, b| problem.objective_at(a).total_cmp(&problem.objective_at(b)))
            else {
                continue;
            };
            let mut search = NeighbourhoodSearch::new(
                &problem,
                super::size(&problem),
                Parameters { first_size: 1.0, ..parameters(false) },
                seed,
            );
            let (found, _) = run(&mut search, &problem, Some(worst), 30);
            cases += 1;
            reached += usize::from(found == optimum(&problem, &all));
        }
    }
    assert!(cases > 100 && 10 * reached >= 9 * cases, "{reached} of {cases}");
}

fn by_branch_and_cut(problem: &Problem) -> Option<f64> {
    let (context, takes) =
        (Context::default().quiet(|it| it.gap = 0.0), |it| it != orthant_core::problem::Construct::Global);
    let mut solve = |problem: &Problem, search: Search<'_>| crate::mip::solve(problem, search, &context);
    let outcome = decomposing(&takes, problem, Search::default(), &context, &mut solve).unwrap();
    outcome.point.map(|point| problem.objective_at(&point))
}

#[test]
fn shops_and_projects_without_a_horizon_match_branch_and_cut() {
    for seed in 0..12 {
        let problem = if seed % 2 == 0 { shop(seed, 5, 4, false) } else { shop(seed, 3, 2, true) };
        let best = by_branch_and_cut(&problem).unwrap();
        assert_eq!(
            run(
                &mut ProofSearch::new(&problem, super::size(&problem), parameters(false), seed),
                &problem,
                None,
                100_000
            ),
            (Some(best), best)
        );
    }
}

#[test]
fn continuous_columns_are_completed_by_an_lp() {
    for family in FAMILIES {
        for seed in 4000..4015 {
            let drawn = Sample::draw(family, seed);
            // The added column is at least 0.7 times the first, from its lower bound on, and costs 1.5.
            let (columns, rows) = (drawn.num_columns(), drawn.num_rows());
            let with = |values: &[f64], more: f64| [values, &[more]].concat();
            let mut entries = vec![(rows, 0, -0.7), (rows, columns, 1.0)];
            drawn.matrix().for_each_entry(|i, j, value| entries.push((i, j, value)));
            if columns == 0 || drawn.lower().iter().any(|bound| bound.abs() > 1e6) {
                continue;
            }
            let linear = Parts::linear(
                orthant_core::problem::Matrix::from_entries(rows + 1, columns + 1, entries),
                with(drawn.cost(), 1.5),
                (with(drawn.lower(), 0.0), with(drawn.upper(), f64::INFINITY)),
                (with(drawn.row_lower(), 0.0), with(drawn.row_upper(), f64::INFINITY)),
            );
            let integer = Vec::from_iter((0..=columns).map(|j| j < columns)).into();
            let problem = Parts { integer, logic: Parts::of(&drawn).logic, ..linear }.into_problem();
            let worth = |point: &Vec<f64>| drawn.objective_at(point) + 1.5 * (0.7 * point[0]).max(0.0);
            let best = points(&drawn).iter().map(worth).reduce(f64::min);
            let (found, bound) = run(
                &mut ProofSearch::new(&problem, super::size(&problem), parameters(false), seed),
                &problem,
                None,
                100_000,
            );
            assert_eq!((found.is_some(), bound), (best.is_some(), found.unwrap_or(f64::INFINITY)));
            assert!(found.zip(best).is_none_or(|(found, best)| (found - best).abs() < 1e-6), "{found:?} for {best:?}");
        }
    }
}

#[test]
fn a_completion_keeps_the_given_values_and_a_repair_need_not() {
    let problem = shop(1, 4, 3, false);
    let shared = Shared { incumbent: None, bound: 0.0, lazy_rows: Vec::new() };
    let (mut completion, context) =
        (Completion::new(&problem, super::size(&problem), Parameters::default()), Context::default());
    let late = completion.complete(&completion.spread(&[(0, 500.0)]), &shared, &context).unwrap();
    assert!(late[0] == 500.0 && verify::point(&problem, &late).is_ok());
    let clashing = completion.spread(&[(0, 0.0), (1, 0.0)]);
    assert_eq!(completion.complete(&clashing, &shared, &context), None);
    verify::point(&problem, &completion.repair(&clashing, &shared, &context).unwrap()).unwrap();
}
