//! Cliques and probing against every feasible point of small random problems.

use fastrand::Rng;
use orthant_core::solver::Context;

use super::*;
use crate::testing::samples::Sample;

fn keeps(implied: &Implied, point: &[f64]) -> bool {
    let value = point[implied.column as usize];
    let slack = 1e-9 * (1.0 + value.abs());
    implied.lower - slack <= value && value <= implied.upper + slack
}

#[test]
fn every_deduction_holds_at_every_feasible_point() {
    let (mut extracted, mut probed, mut implications, mut tightenings) = (0, 0, 0, 0);
    for seed in 0..1500 {
        let family = [Sample::mixed, Sample::mixed, Sample::packing, Sample::flow, Sample::either][seed % 5];
        let sample = family(&mut Rng::with_seed(seed as u64));
        let (problem, points) = (sample.problem(), sample.points());
        let mut table = CliqueTable::new(&problem);
        let before = table.num_cliques();
        let Some(global) = table.probe(&problem, &Context::default()) else {
            assert!(points.is_empty(), "seed {seed} is feasible");
            continue;
        };
        for point in &points {
            assert!(global.iter().all(|implied| keeps(implied, point)), "seed {seed}");
            for column in (0..point.len()).filter(|&column| is_binary(&problem, column)) {
                let literal = Literal { column: column as u32, value: point[column] == 1.0 };
                assert!(table.implications(literal).iter().all(|implied| keeps(implied, point)), "seed {seed}");
                table.for_each_conflict(literal, |other| {
                    assert!(!other.holds(point) && table.conflict(other, literal), "seed {seed}");
                });
            }
        }
        (extracted, probed) = (extracted + before, probed + table.num_cliques() - before);
        (implications, tightenings) = (implications + table.num_implications(), tightenings + global.len());
    }
    let counts = [extracted, probed, implications, tightenings];
    assert!(counts.iter().all(|&count| count > 100), "too few deductions: {counts:?}");
}

#[test]
fn a_knapsack_gives_exactly_its_conflicting_pairs() {
    let (mut sample, weights) = (Sample::default(), [9.0, 7.0, -6.0, 5.0, 3.0, 1.0]);
    let terms = weights.map(|weight| (sample.column(true, 0.0, 1.0, 0.0), weight));
    sample.row(terms, f64::NEG_INFINITY, 4.0);
    let table = CliqueTable::new(&sample.problem());
    for (a, x) in terms {
        for (b, y) in terms.into_iter().filter(|term| term.0 != a) {
            let conflict = table.conflict(Literal { column: a, value: x > 0.0 }, Literal { column: b, value: y > 0.0 });
            assert_eq!(conflict, x.abs() + y.abs() > 10.0, "{a} and {b}");
        }
    }
}
