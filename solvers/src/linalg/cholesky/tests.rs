//! Each kernel against a known solution, and the orderings against patterns whose least fill is known.

use fastrand::Rng;
use orthant_core::problem::Sense;
use orthant_core::solver::{Cancel, Context, Options};

use super::backend::Kernel;
use super::numeric::Supernodal;
use super::panels::Panels;
use super::shared_solve::SharedSolve;
use super::{Ldl, Ordering, Repair, Sparse, tree};

/// The upper triangle of a matrix with these entries off the diagonal, dominated by a diagonal of the given signs.
fn triangle(signs: &[i8], mut entry: impl FnMut(usize, usize) -> f64) -> Sparse {
    let mut upper = Sparse::new();
    for (j, &sign) in signs.iter().enumerate() {
        (0..j).map(|i| (i, entry(i, j))).filter(|entry| entry.1 != 0.0).for_each(|(i, value)| upper.push(i, value));
        upper.push(j, f64::from(sign) * signs.len() as f64);
        upper.close_column();
    }
    upper
}

/// The factor of `upper` in the order that `position` gives, with the triangle that it takes.
fn analysed(upper: &Sparse, position: &[u32], kernel: Kernel, threads: usize) -> (Ldl, Sparse) {
    let permuted = tree::permuted_upper(upper, position);
    let ldl = Ldl::new(&permuted, kernel, threads).unwrap();
    let mut matrix = if ldl.takes_lower() { permuted.transposed_pattern(position.len()) } else { permuted };
    let place = |a: u32, b: u32| if ldl.takes_lower() { (a.min(b), a.max(b)) } else { (a.max(b), a.min(b)) };
    let entries = (0..position.len()).flat_map(|j| upper.column(j).map(move |(i, value)| (i, j, value)));
    let entries: Vec<_> = entries.map(|(i, j, value)| (place(position[i], position[j]), value)).collect();
    matrix.values = matrix.lay_out(&entries);
    (ldl, matrix)
}

#[test]
fn every_kernel_solves_a_quasi_definite_system() {
    for (n, density) in [(1, 1.0), (40, 0.1), (500, 0.006), (900, 0.02), (450, 1.0)] {
        let (random, context) = (&mut Rng::with_seed(n as u64), &Context::default());
        let signs: Vec<i8> = (0..n).map(|_| if random.bool() { 1 } else { -1 }).collect();
        let upper = triangle(&signs, |_, _| if random.f64() < density { random.f64() - 0.5 } else { 0.0 });
        let position = Ordering::new(&upper, context).unwrap().position;
        let (mut right, mut ordered_signs) = (vec![0.0; n], signs.clone());
        for j in 0..n {
            ordered_signs[position[j] as usize] = signs[j];
            for (i, value) in upper.column(j) {
                right[position[i] as usize] += value * j as f64;
                right[position[j] as usize] += if i == j { 0.0 } else { value * i as f64 };
            }
        }
        let mut pivots = Vec::new();
        for (kernel, threads) in
            [(Kernel::Columns, 1), (Kernel::Supernodes, 1), (Kernel::Supernodes, 2), (Kernel::Supernodes, 3)]
        {
            let ((mut ldl, matrix), mut x) = (analysed(&upper, &position, kernel, threads), right.clone());
            let repair = Repair { signs: &ordered_signs, threshold: 1e-12, replacement: 1e30 };
            // The second factorisation must not depend on what the first left.
            assert_eq!([0, 1].map(|_| ldl.factor(&matrix, repair, context)), [Some(0); 2]);
            ldl.solve(&mut x);
            assert!((0..n).all(|j| (x[position[j] as usize] - j as f64).abs() < 1e-9), "{n} nodes");
            pivots.push(ldl.pivots());
        }
        assert!(pivots[1] == pivots[2] && pivots[1] == pivots[3], "threads changed the factor of {n} nodes");
    }
}

#[test]
fn a_pivot_of_the_wrong_sign_is_replaced() {
    let upper = triangle(&[1, -1, 1], |_, _| 0.5);
    for kernel in [Kernel::Columns, Kernel::Supernodes] {
        let (mut ldl, matrix) = analysed(&upper, &[0, 1, 2], kernel, 1);
        let repair = Repair { signs: &[1; 3], threshold: 1e-12, replacement: 1e30 };
        assert_eq!(ldl.factor(&matrix, repair, &Context::default()), Some(1));
        assert_eq!(ldl.pivots()[..2], [3.0, 1e30]);
    }
}

#[test]
fn a_tree_is_ordered_without_fill() {
    let random = &mut Rng::with_seed(0);
    let parents: Vec<usize> = (0..300).map(|j| random.usize(0..j.max(1))).collect();
    let upper = triangle(&[1; 300], |i, j| f64::from(parents[j] == i));
    assert_eq!(Ordering::new(&upper, &Context::default()).unwrap().entries, 599.0);
}

#[test]
fn a_cancelled_solve_stops_an_ordering_and_a_factorisation() {
    let cancel = Cancel::new();
    cancel.cancel();
    let context = &Context::new(&Options::default().cancel(&cancel), Sense::Minimize);
    let upper = triangle(&[1; 20], |_, _| 0.5);
    assert!(Ordering::new(&upper, context).is_none());
    let (mut ldl, matrix) = analysed(&upper, &Vec::from_iter(0..20), Kernel::Supernodes, 2);
    assert_eq!(ldl.factor(&matrix, Repair { signs: &[1; 20], threshold: 0.0, replacement: 1.0 }, context), None);
}

#[test]
fn threads_share_a_solve_without_changing_it() {
    // Dense blocks that meet only in a wide border.
    let (n, border, random) = (2600, 500, &mut Rng::with_seed(0));
    let is_entry = |i: usize, j: usize| j >= n - border || i / 20 == j / 20;
    let upper = triangle(&vec![1; n], |i, j| if is_entry(i, j) { random.f64() - 0.5 } else { 0.0 });
    let panels = |size: usize| (0..n - border).step_by(size).map(move |first| first..first + size);
    let below: Vec<u32> = (n - border..n).map(|i| i as u32).collect();
    let shape = Panels::new(panels(20).map(|columns| (columns, &below[..])).chain([(n - border..n, &[][..])]));
    let entries = (0..n).flat_map(|j| upper.column(j).map(move |(i, value)| ((i as u32, j as u32), value)));
    let mut lower = upper.transposed_pattern(n);
    lower.values = lower.lay_out(&entries.collect::<Vec<_>>());
    let (mut values, mut factor) = (vec![0.0; shape.num_values()], Supernodal::new(shape, 2));
    let repair = Repair { signs: &vec![1; n], threshold: 0.0, replacement: 1.0 };
    assert_eq!(factor.factor(&mut values, &lower, repair, &Context::default()), Some(0));

    let mut right = vec![0.0; n];
    for j in 0..n {
        upper.add_to(j, j as f64, &mut right);
        right[j] += upper.column(j).filter(|&(i, _)| i < j).map(|(i, value)| value * i as f64).sum::<f64>();
    }
    let mut shared = SharedSolve::new(&factor.shape, n, 2).unwrap();
    let [first, second] = [0, 1].map(|_| {
        let mut x = right.clone();
        shared.solve(&factor.shape, &values, &mut x);
        x
    });
    assert!(first.iter().enumerate().all(|(j, x)| (x - j as f64).abs() < 1e-9));
    assert_eq!(first, second);
}

#[test]
fn an_ordering_is_given_up_only_beyond_its_budget() {
    let (upper, context) = (triangle(&[1; 200], |_, _| 0.5), &Context::default());
    let sparse = triangle(&[1; 200], |i, j| f64::from(j - i < 60));
    for matrix in [&upper, &sparse] {
        let work = Ordering::new(matrix, context).unwrap().factor_work();
        assert!(Ordering::within(matrix, work, context).is_some());
    }
    assert!(Ordering::within(&sparse, 100.0, context).is_none());
}
