use fastrand::Rng;

use super::axes::{self, Axis, LOOSE};
use super::choice::{Choice, Kind};
use crate::relaxation::bounds_of;
use crate::testing::roster::roster;

/// Each shift's group on an axis, in the order of people and then days.
fn groups(axis: &Axis, columns: &[u32]) -> Vec<u32> {
    columns.iter().map(|&j| axis.labels[j as usize]).collect()
}

#[test]
fn indices_become_axes_that_other_columns_join() {
    let (problem, family) = roster(12, 14, 1);
    let (axes, _) = axes::find(&problem, &[family.clone(), family.clone()]);
    assert_eq!(
        axes.iter().map(|axis| (axis.sizes.len(), axis.is_sequence)).collect::<Vec<_>>(),
        [(12, false), (14, true)]
    );
    // What is missing on a day belongs to that day, and to nobody.
    assert_eq!(axes[1].labels[12 * 14..], (0..14).collect::<Vec<_>>());
    assert_eq!(axes[0].labels[12 * 14..], [LOOSE; 14]);
}

#[test]
fn a_shuffled_matrix_gives_up_its_people_and_its_days_in_order() {
    let (problem, family) = roster(12, 10, 2);
    let (axes, _) = axes::find(&problem, &[]);
    let (people, days) = (groups(&axes[0], &family.columns), groups(&axes[1], &family.columns));
    assert!(axes[0].sizes == [10; 12] && people.chunks(10).all(|line| line.iter().all(|&person| person == line[0])));
    assert!(axes[1].is_sequence && days.chunks(10).all(|line| line == &days[..10]));
    assert!(days[..10].windows(2).all(|pair| pair[0].abs_diff(pair[1]) == 1), "{days:?}");
}

#[test]
fn a_window_of_days_is_freed_for_everyone() {
    let (problem, family) = roster(12, 14, 3);
    let (axes, centre) = (axes::find(&problem, std::slice::from_ref(&family)).0, vec![0.0; problem.num_columns()]);
    for seed in 0..20 {
        let ((lower, upper), random) = (bounds_of(&problem), &mut Rng::with_seed(seed));
        let (axes, centre) = (&axes[..], &centre[..]);
        let mut choice = Choice { problem: &problem, axes, centre, estimate: None, seed: None, random, lower, upper };
        choice.narrow(Kind::Groups { axes: (1, None), local: false }, 1.0);
        let free: Vec<bool> = family.columns.iter().map(|&j| choice.upper[j as usize] > 0.0).collect();
        let days: Vec<usize> = (0..14).filter(|&d| free[d]).collect();
        assert!(free.chunks(14).all(|line| line == &free[..14]));
        assert!((3..=4).contains(&days.len()) && days[days.len() - 1] - days[0] == days.len() - 1, "{days:?}");
    }
}
