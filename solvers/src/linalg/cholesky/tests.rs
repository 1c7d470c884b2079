//! Each kernel against a known solution, and the orderings against patterns whose least fill is known.

use fastrand::Rng;
use orthant_core::problem::Sense;
use orthant_core::solver::{Cancel, Context, Options};

use super::backend::Kernel;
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
        for (kernel, threads) in
            [(Kernel::Columns, 1), (Kernel::Supernodes, 2), (Kernel::Panels, 1), (Kernel::Panels, 2)]
        {
            let ((mut ldl, matrix), mut x) = (analysed(&upper, &position, kernel, threads), right.clone());
            let repair = Repair { signs: &ordered_signs, threshold: 1e-12, replacement: 1e30 };
            // The second factorisation must not depend on what the first left.
            assert_eq!([0, 1].map(|_| ldl.factor(&matrix, repair, context)), [Some(0); 2]);
            ldl.solve(&mut x);
            assert!((0..n).all(|j| (x[position[j] as usize] - j as f64).abs() < 1e-9), "{n} nodes");
        }
    }
}

#[test]
fn a_pivot_of_the_wrong_sign_is_replaced() {
    let upper = triangle(&[1, -1, 1], |_, _| 0.5);
    for kernel in [Kernel::Columns, Kernel::Supernodes, Kernel::Panels] {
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
fn a_cancelled_solve_stops_an_ordering_and_a_factorisation_by_panels() {
    let cancel = Cancel::new();
    cancel.cancel();
    let context = &Context::new(&Options::default().cancel(&cancel), Sense::Minimize);
    let upper = triangle(&[1; 20], |_, _| 0.5);
    assert!(Ordering::new(&upper, context).is_none());
    let (mut ldl, matrix) = analysed(&upper, &Vec::from_iter(0..20), Kernel::Panels, 1);
    assert_eq!(ldl.factor(&matrix, Repair { signs: &[1; 20], threshold: 0.0, replacement: 1.0 }, context), None);
}
