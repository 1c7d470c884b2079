//! Structures that the LP cannot see until a technique shows them to it: equal bins and fractional steps.

use orthant_core::solver::{Context, Search, Status};

use super::{assert_close, exact, solve};
use crate::testing::samples::Sample;

const INF: f64 = f64::INFINITY;

#[test]
fn the_least_of_some_averages_moves_in_steps() {
    // Eight rounds with 5 of 11 players each are 40 games, so someone plays at most 3 of them.
    let mut sample = Sample::default();
    let least = sample.column(false, 0.0, INF, -1.0);
    let plays: Vec<Vec<u32>> = (0..11).map(|_| (0..8).map(|_| sample.column(true, 0.0, 1.0, 0.0)).collect()).collect();
    (0..8).for_each(|round| sample.row(plays.iter().map(|own| (own[round], 1.0)), 5.0, 5.0));
    plays.iter().for_each(|own| sample.row(own.iter().map(|&j| (j, 0.125)).chain([(least, -1.0)]), 0.0, INF));
    let outcome = solve(&sample.problem(), Search::default(), &exact().node_limit(20));
    assert_eq!(outcome.status, Status::Optimal);
    assert_close(outcome.point.unwrap()[0], 3.0 / 8.0, 0);
}

#[test]
fn equal_bins_get_the_bound_of_their_patterns() {
    // A roll of 100 holds two pieces, or three short ones. So a long piece takes half a roll and a short one a third,
    // which makes 35 rolls. By length alone, 30 would do.
    let (mut sample, pieces) = (Sample::default(), [(45.0, 30.0), (36.0, 30.0), (33.0, 15.0)]);
    let mut counts = vec![Vec::new(); pieces.len()];
    for _ in 0..40 {
        let mut terms = vec![(sample.column(true, 0.0, 1.0, 1.0), -100.0)];
        for (own, &(length, _)) in counts.iter_mut().zip(&pieces) {
            let count = sample.column(true, 0.0, 3.0, 0.0);
            own.push((count, 1.0));
            terms.push((count, length));
        }
        sample.row(terms, -INF, 0.0);
    }
    counts.into_iter().zip(pieces).for_each(|(terms, (_, wanted))| sample.row(terms, wanted, wanted));
    let mut controls = crate::mip::Controls::default();
    controls.parameters.separators.off = &["rounding and cover cuts", "Gomory cuts", "zero-half cuts", "clique cuts"];
    controls.parameters.heuristics.off = &super::techniques::HEURISTICS;
    let (problem, options) = (sample.problem(), exact().node_limit(1));
    let context = Context::new(&options, problem.sense());
    assert_close(crate::mip::solve_with(&problem, Search::default(), controls, &context).unwrap().0.bound, 35.0, 0);
}
