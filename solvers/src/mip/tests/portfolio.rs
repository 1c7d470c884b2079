//! Branch-and-cut paused and resumed.

use orthant_core::problem::{Problem, Row};
use orthant_core::repair::restricted;
use orthant_core::solver::{Context, Search};
use orthant_core::verify;

use super::oracle::knapsack;
use super::{exact, solve};
use crate::mip::BranchAndCut;
use crate::relaxation::bounds_of;
use crate::subsolver::{Incumbent, Shared, Subsolver};

/// Runs rounds as a portfolio would. Returns the incumbent's objective, and each round's bound and nodes.
fn rounds(problem: &Problem, lazy: Option<&Row>) -> (f64, Vec<(f64, u64)>) {
    let mut search = BranchAndCut::new(problem.clone(), problem.num_columns(), <[f64]>::to_vec);
    let mut shared = Shared { incumbent: None, bound: f64::NEG_INFINITY, lazy_rows: Vec::new() };
    let (context, mut history) = (Context::new(&exact(), problem.sense()), Vec::new());
    loop {
        let report = search.run(&shared, 500_000, &context);
        history.push((report.bound, report.nodes));
        for candidate in report.candidates {
            let point: Vec<f64> = candidate.iter().map(|entry| entry.1).collect();
            match lazy.filter(|row| !verify::row_holds(row, &point)) {
                Some(row) => shared.lazy_rows.push(row.clone()),
                None => {
                    shared.incumbent = Some(Incumbent { objective: problem.objective_at(&point), point: point.into() })
                }
            }
        }
        if report.finished {
            return (shared.incumbent.unwrap().objective, history);
        }
    }
}

#[test]
fn a_paused_search_repeats_itself_and_proves_the_optimum() {
    let problem = knapsack(20, 10, 3);
    let point = solve(&problem, Search::default(), &exact()).point.unwrap();
    let best = problem.objective_at(&point);
    let (found, history) = rounds(&problem, None);
    assert!(found == best && history.len() > 5 && history.last().unwrap().0 == best);
    assert!(history.iter().all(|round| round.0 <= best));
    assert_eq!(rounds(&problem, None).1, history);

    // The optimum as a shared incumbent leaves nothing to report.
    let mut search = BranchAndCut::new(problem.clone(), problem.num_columns(), <[f64]>::to_vec);
    let incumbent = Some(Incumbent { objective: best, point: point.into() });
    let shared = Shared { incumbent, bound: f64::NEG_INFINITY, lazy_rows: Vec::new() };
    let report = search.run(&shared, u64::MAX, &Context::new(&exact(), problem.sense()));
    assert!(report.finished && report.candidates.is_empty() && report.bound == best);
}

#[test]
fn a_rejected_point_restarts_the_search() {
    let problem = knapsack(16, 4, 1);
    let row = Row { terms: (0..16).map(|j| (j, 1.0)).collect(), lower: f64::NEG_INFINITY, upper: 4.0 };
    let whole = restricted(&problem, bounds_of(&problem), [&row]).into_problem();
    let best = whole.objective_at(&solve(&whole, Search::default(), &exact()).point.unwrap());
    assert_eq!(rounds(&problem, Some(&row)).0, best);
}

#[test]
fn without_a_thread_it_starts_afresh_with_more_work_until_it_is_done() {
    let problem = knapsack(20, 10, 3);
    let best = problem.objective_at(&solve(&problem, Search::default(), &exact()).point.unwrap());
    let mut search = BranchAndCut::new(problem.clone(), problem.num_columns(), <[f64]>::to_vec);
    let mut shared = Shared { incumbent: None, bound: f64::NEG_INFINITY, lazy_rows: Vec::new() };
    for turn in 0..30 {
        let report = search.run_afresh(&shared, 100_000, &Context::new(&exact(), problem.sense()));
        assert!(report.bound <= best && report.work == 100_000 << turn);
        for candidate in report.candidates {
            let point: Vec<f64> = candidate.iter().map(|entry| entry.1).collect();
            shared.incumbent = Some(Incumbent { objective: problem.objective_at(&point), point: point.into() });
        }
        if report.finished {
            return assert!(turn > 2 && report.bound == best && shared.incumbent.unwrap().objective == best);
        }
    }
    panic!("the search did not end");
}
