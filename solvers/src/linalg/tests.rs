//! The LU factors against the matrix that they stand for, and the containers against plain vectors.

use fastrand::Rng;

use super::{ArgMax, Entry, Factorizer, Lists, Lu, Pivoting, SparseVector, Workspace};

const PIVOTING: Pivoting = Pivoting { threshold: 0.1, smallest: 1e-11 };

/// These columns, followed by those of `−I`.
fn with_logicals(rows: usize, columns: impl IntoIterator<Item = Vec<Entry>>) -> Lists {
    let mut matrix = Lists::default();
    matrix.reset(0);
    for column in columns.into_iter().chain((0..rows).map(|i| vec![Entry::new(i, -1.0)])) {
        matrix.entries.extend(column);
        matrix.close();
    }
    matrix
}

/// Checks an FTRAN and a BTRAN by multiplying their results back.
fn assert_solves(matrix: &Lists, basic: &[u32], lu: &mut Lu, workspace: &mut Workspace, random: &mut Rng) {
    let (side, mut solved, mut duals) = (matrix.get(random.usize(0..matrix.len())), Vec::new(), Vec::new());
    lu.load::<1>(0, side, 1.0, workspace);
    lu.ftran(workspace, &mut solved);
    let mut residual = vec![0.0; basic.len()];
    side.iter().for_each(|entry| residual[entry.at()] = entry.value);
    for x in solved {
        matrix
            .get(basic[x.position] as usize)
            .iter()
            .for_each(|entry| residual[entry.at()] -= entry.value * x.lanes[0]);
    }
    assert!(residual.iter().all(|left| left.abs() < 1e-8), "{residual:?}");

    let (cost, mut y) = (Vec::from_iter(basic.iter().map(|_| random.f64())), vec![0.0; basic.len()]);
    lu.btran(cost.iter().copied().enumerate(), workspace, &mut duals);
    duals.iter().for_each(|entry| y[entry.at()] = entry.value);
    for (&column, cost) in basic.iter().zip(cost) {
        let product: f64 = matrix.get(column as usize).iter().map(|entry| entry.value * y[entry.at()]).sum();
        assert!((product - cost).abs() < 1e-8, "{product} for {cost}");
    }
}

#[test]
fn the_factors_solve_the_basis_through_updates_and_refactorisations() {
    for (rows, density) in [(1, 1.0), (8, 0.5), (60, 0.05), (60, 0.9), (200, 0.015)] {
        let random = &mut Rng::with_seed(rows as u64);
        let mut entry = |i| (random.f64() < density).then(|| Entry::new(i, 2.0 * random.f64() - 1.0));
        let matrix =
            with_logicals(rows, Vec::from_iter((0..2 * rows).map(|_| (0..rows).filter_map(&mut entry).collect())));
        let mut basic = Vec::from_iter(2 * rows as u32..3 * rows as u32);
        let (mut factorizer, mut lu, mut workspace) = (Factorizer::default(), Lu::default(), Workspace::default());
        let (mut column, mut row, mut updates) = (Vec::new(), Vec::new(), 0);
        for step in 0..4 * rows {
            if step % 25 == 0 {
                assert!(factorizer.factorize(&matrix, rows, &basic, PIVOTING, &mut lu, &mut workspace).is_ok());
            }
            let entering = random.usize(0..2 * rows);
            lu.load::<1>(0, matrix.get(entering), 1.0, &mut workspace);
            lu.ftran_entering::<1>(&mut workspace, &mut column);
            let largest = column.iter().max_by(|a, b| a.lanes[0].abs().total_cmp(&b.lanes[0].abs()));
            if let Some(pivot) = largest {
                lu.btran_unit(pivot.position, &mut workspace, &mut row);
                lu.update(pivot.position, pivot.lanes[0], &mut workspace);
                (basic[pivot.position], updates) = (entering as u32, updates + 1);
            }
            assert_solves(&matrix, &basic, &mut lu, &mut workspace, random);
        }
        assert!(updates > rows);
    }
}

#[test]
fn a_band_with_a_dense_border_is_factorised_in_linear_work() {
    let work = [1000, 4000].map(|rows| {
        let random = &mut Rng::with_seed(0);
        let (band, mut entry) = (rows - 3, |i, size: f64| Entry::new(i, size * (1.0 + 0.1 * random.f64())));
        let mut column = |j: usize| match j < band {
            true => vec![entry(j, 2.0), entry((j + 1) % band, -1.0), entry(band + j % 3, 0.1)],
            false => (0..band).chain([j]).map(|i| entry(i, if i == j { 1.0 } else { -0.01 })).collect(),
        };
        let (matrix, basic) =
            (with_logicals(rows, Vec::from_iter((0..rows).map(&mut column))), Vec::from_iter(0..rows as u32));
        let (mut lu, mut workspace) = (Lu::default(), Workspace::default());
        assert!(Factorizer::default().factorize(&matrix, rows, &basic, PIVOTING, &mut lu, &mut workspace).is_ok());
        assert_solves(&matrix, &basic, &mut lu, &mut workspace, random);
        workspace.work
    });
    assert!(work[1] < 6 * work[0], "{work:?}");
}

#[test]
fn a_deficiency_says_how_to_make_a_basis() {
    let dense = |values: [f64; 3]| values.into_iter().enumerate().map(|(i, value)| Entry::new(i, value)).collect();
    let matrix = with_logicals(3, [dense([1.0, 2.0, 3.0]), dense([4.0, 5.0, 6.0]), dense([5.0, 7.0, 9.0])]);
    let (mut factorizer, mut lu, mut workspace) = (Factorizer::default(), Lu::default(), Workspace::default());
    let mut basic = vec![0, 1, 2];
    let Err(deficiency) = factorizer.factorize(&matrix, 3, &basic, PIVOTING, &mut lu, &mut workspace) else {
        panic!("the third column is the sum of the others")
    };
    assert_eq!((deficiency.positions.len(), deficiency.rows.len()), (1, 1));
    basic[deficiency.positions[0]] = 3 + deficiency.rows[0] as u32;
    assert!(factorizer.factorize(&matrix, 3, &basic, PIVOTING, &mut lu, &mut workspace).is_ok());
    assert_solves(&matrix, &basic, &mut lu, &mut workspace, &mut Rng::with_seed(0));
}

#[test]
fn the_best_score_follows_every_change() {
    let (random, mut scores, mut plain) = (&mut Rng::with_seed(0), ArgMax::default(), vec![0u8; 700]);
    scores.reset(plain.len());
    assert_eq!(scores.best(), None);
    for _ in 0..500 {
        let changes = Vec::from_iter((0..random.usize(1..60)).map(|_| (random.usize(0..700), random.u8(..))));
        changes.iter().for_each(|&(position, score)| plain[position] = score);
        scores.set_many(changes.iter().map(|&(position, score)| (position, f32::from(score))));
        assert_eq!(scores.best(), plain.iter().position(|score| Some(score) == plain.iter().max()));
    }
}

#[test]
fn a_sparse_vector_lists_a_cancelled_entry_once() {
    let mut vector = SparseVector::default();
    vector.reset(9);
    [(4, 1.0), (2, 5.0), (4, -1.0), (4, 3.0)].into_iter().for_each(|(position, value)| vector.add(position, value));
    assert_eq!(Vec::from_iter(vector.iter()), [(4, 3.0), (2, 5.0)]);
    vector.clear();
    assert_eq!((vector.indices().len(), &vector.values[..]), (0, &[0.0; 9][..]));
}
