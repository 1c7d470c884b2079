//! Detection against known groups, and propagation against complete searches of small problems.

use std::collections::BTreeSet;

use fastrand::Rng;
use orthant_core::problem::{Indicator, Literal, Row, Sos, SosKind};

use super::*;
use crate::testing::samples::{Sample, holds};

const INF: f64 = f64::INFINITY;

/// Items of the given sizes, `copies` of each, spread over alike bins. The columns come in a random order.
fn bins(sizes: &[f64], copies: f64, count: usize, rng: &mut Rng) -> Sample {
    let mut sample = Sample::default();
    let mut columns: Vec<_> = (0..sizes.len() * count).map(|_| sample.column(true, 0.0, copies, 0.0)).collect();
    rng.shuffle(&mut columns);
    columns.chunks(count).for_each(|item| sample.row(item.iter().map(|&column| (column, 1.0)), copies, copies));
    for bin in 0..count {
        sample.row(sizes.iter().enumerate().map(|(item, &size)| (columns[item * count + bin], size)), -INF, 9.0);
    }
    sample
}

/// Independent sets of a graph.
fn independent(vertices: u32, edges: impl IntoIterator<Item = (u32, u32)>) -> Sample {
    let mut sample = Sample::default();
    (0..vertices).for_each(|_| _ = sample.column(true, 0.0, 1.0, -1.0));
    edges.into_iter().for_each(|(a, b)| sample.row([(a, 1.0), (b, 1.0)], -INF, 1.0));
    sample
}

/// The images of `point` under the group that was detected.
fn orbit(sample: &Sample, point: Vec<i32>) -> BTreeSet<Vec<i32>> {
    let problem = sample.problem();
    let generators = search::generators(&Graph::new(&problem), problem.integer(), &Context::default());
    let (mut seen, mut stack) = (BTreeSet::from([point.clone()]), vec![point]);
    while let Some(point) = stack.pop() {
        for generator in &generators {
            let mut image = point.clone();
            generator.moves().iter().for_each(|&(from, to)| image[to as usize] = point[from as usize]);
            stack.extend(seen.insert(image.clone()).then_some(image));
        }
    }
    seen
}

fn group_order(sample: &Sample) -> usize {
    orbit(sample, (0..sample.cost.len() as i32).collect()).len()
}

#[test]
fn known_groups_are_found_whole() {
    let rng = &mut Rng::with_seed(1);
    assert_eq!(group_order(&bins(&[2.0, 3.0, 4.0], 1.0, 5, rng)), 120);
    assert_eq!(group_order(&bins(&[2.0, 2.0, 2.0, 5.0, 5.0], 1.0, 4, rng)), 24 * 6 * 2);
    let petersen = (0..5).flat_map(|k| [(k, (k + 1) % 5), (k, k + 5), (k + 5, (k + 2) % 5 + 5)]);
    assert_eq!(group_order(&independent(10, petersen)), 120);
    // Refinement alone cannot tell a hexagon from two triangles.
    let rings = (0..6).flat_map(|k| [(k, (k + 1) % 6), (6 + k, 6 + (k + 2) % 6)]);
    assert_eq!(group_order(&independent(12, rings)), 12 * 72);
}

#[test]
fn any_difference_in_the_data_breaks_a_symmetry() {
    type Change = fn(&mut Sample);
    let changes: [(Change, usize); 7] = [
        (|_| {}, 6),
        (|sample| sample.cost[0] = -1.0 - 1e-12, 2),
        (|sample| sample.rows[0].upper = 2.0, 2),
        (|sample| sample.rows[0].terms[0].1 = 0.5, 1),
        (|sample| sample.logic.sos.push(Sos { kind: SosKind::One, members: vec![0, 1] }), 2),
        (|sample| sample.logic.sos.push(Sos { kind: SosKind::Two, members: vec![0, 1, 2] }), 1),
        (
            |sample| {
                let row = Row { terms: vec![(1, 1.0)], lower: 1.0, upper: INF };
                sample.logic.indicators.push(Indicator { when: Literal { column: 0, value: false }, row });
            },
            1,
        ),
    ];
    for (change, order) in changes {
        let mut sample = independent(3, [(0, 1), (1, 2), (2, 0)]);
        change(&mut sample);
        assert_eq!(group_order(&sample), order);
    }
}

struct Tree<'a> {
    sample: &'a Sample,
    symmetry: Symmetry,
    rng: Rng,
    path: Vec<u32>,
    leaves: BTreeSet<Vec<i32>>,
}

impl Tree<'_> {
    /// Branches at random down to every solution that symmetry keeps.
    fn search(&mut self, mut lower: Vec<f64>, mut upper: Vec<f64>) {
        let mut implied = Vec::new();
        if !self.symmetry.propagate(&self.path, &lower, &upper, &mut implied) {
            return;
        }
        implied.iter().for_each(|i| (lower[i.column as usize], upper[i.column as usize]) = (i.lower, i.upper));
        let rows = &self.sample.rows;
        if rows.iter().any(|row| row.activity(&lower) > row.upper || row.activity(&upper) < row.lower) {
            return;
        }
        let open: Vec<_> = (0..lower.len()).filter(|&column| lower[column] < upper[column]).collect();
        let Some(column) = self.rng.choice(open) else {
            assert!(rows.iter().all(|row| holds(row, &lower, 0.0)));
            self.leaves.insert(lower.iter().map(|&value| value as i32).collect());
            return;
        };
        let split = f64::from(self.rng.i32(lower[column] as i32..upper[column] as i32));
        for up in [false, true] {
            let (mut lower, mut upper) = (lower.clone(), upper.clone());
            (lower[column], upper[column]) = if up { (split + 1.0, upper[column]) } else { (lower[column], split) };
            self.path.push(column as u32);
            self.search(lower, upper);
            self.path.pop();
        }
    }
}

#[test]
fn one_image_of_every_solution_survives_and_most_do_not() {
    let (mut kept, mut all) = (0, 0);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let sizes: Vec<_> = (0..4).map(|_| f64::from(rng.u8(2..5))).collect();
        let step = rng.u32(2..5);
        let sample = match seed % 3 {
            0 => bins(&sizes, 1.0, 3, &mut rng),
            1 => bins(&sizes[..2], 2.0, 4, &mut rng),
            _ => independent(10, (0..10).flat_map(|k| [(k, (k + 1) % 10), (k, (k + step) % 10)])),
        };
        let problem = sample.problem();
        let symmetry = Symmetry::detect(&problem, &Context::default()).expect("the sample is symmetric");
        let mut tree = Tree { sample: &sample, symmetry, rng, path: Vec::new(), leaves: BTreeSet::new() };
        tree.search(problem.lower().to_vec(), problem.upper().to_vec());
        let reached: BTreeSet<_> = tree.leaves.iter().flat_map(|leaf| orbit(&sample, leaf.clone())).collect();
        let solutions = sample.points().iter().map(|point| point.iter().map(|&x| x as i32).collect()).collect();
        assert_eq!(reached, solutions, "seed {seed}");
        (kept, all) = (kept + tree.leaves.len(), all + reached.len());
    }
    assert!(4 * kept < all, "{kept} of {all} solutions were kept");
}
