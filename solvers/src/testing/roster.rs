//! A small roster, for the searches that work on groups of columns.

use fastrand::Rng;
use orthant_core::problem::Problem;
use orthant_core::solver::ColumnGroups;

use super::samples::Sample;

/// Each person works half of the days, and at most three in a row. A day that lacks half of the staff costs 100 for
/// each one missing. The shifts come first, in a random order, and the groups give each one's person and day.
pub fn roster(people: u32, days: u32, seed: u64) -> (Problem, ColumnGroups) {
    let (mut sample, mut random) = (Sample::default(), Rng::with_seed(seed));
    let mut columns: Vec<u32> =
        (0..people * days).map(|_| sample.column(true, 0.0, 1.0, f64::from(random.i32(0..9)))).collect();
    random.shuffle(&mut columns);
    let works = |e: u32, d: u32| (columns[(e * days + d) as usize], 1.0);
    for e in 0..people {
        sample.row((0..days).map(|d| works(e, d)), f64::from(days / 2), f64::from(days / 2));
        (4..=days).for_each(|end| sample.row((end - 4..end).map(|d| works(e, d)), f64::NEG_INFINITY, 3.0));
        for d in 1..days - 1 {
            sample.row([works(e, d - 1), (works(e, d).0, -1.0), works(e, d + 1)], 0.0, f64::INFINITY);
        }
    }
    for d in 0..days {
        let missing = sample.column(false, 0.0, f64::INFINITY, 100.0);
        sample.row((0..people).map(|e| works(e, d)).chain([(missing, 1.0)]), f64::from(people / 2), f64::INFINITY);
    }
    let axes = vec![(0..people * days).map(|k| k / days).collect(), (0..people * days).map(|k| k % days).collect()];
    (sample.problem(), ColumnGroups { columns, axes })
}
