//! The elimination tree and the column counts of a Cholesky factor, in time nearly linear in the matrix.
//!
//! The counts follow Gilbert, Ng and Peyton: each row of the factor is a subtree, which is marked by +1 at its leaves
//! and −1 where their paths meet and above its root, so that sums over subtrees count the rows in each column.

use super::Sparse;

pub(super) const NONE: u32 = u32::MAX;

/// The upper triangle of the pattern with either `triangle`, once node `k` has moved to `position[k]`.
pub(super) fn permuted_upper(triangle: &Sparse, position: &[u32]) -> Sparse {
    Sparse::pattern(position.len(), |buckets| {
        for (j, &to) in position.iter().enumerate() {
            for &i in triangle.indices_of(j) {
                buckets.put(position[i as usize].max(to), position[i as usize].min(to));
            }
        }
    })
}

/// Each column's parent in the elimination tree.
pub(super) fn parents(upper: &Sparse) -> Vec<u32> {
    let n = upper.num_columns();
    let (mut parents, mut ancestors) = (vec![NONE; n], vec![NONE; n]);
    for j in 0..n as u32 {
        for &start in upper.indices_of(j as usize) {
            let mut node = start;
            while node < j {
                let above = std::mem::replace(&mut ancestors[node as usize], j);
                if above == NONE {
                    parents[node as usize] = j;
                }
                node = above;
            }
        }
    }
    parents
}

/// Each node's place in a postorder of the tree, and the place of its first descendant. Siblings keep their order.
pub(super) fn postorder(parents: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let n = parents.len();
    let above = |j: usize| (parents[j] as usize).min(n);
    let mut sizes = vec![1; n + 1];
    (0..n).for_each(|j| sizes[above(j)] += sizes[j]);
    let (mut places, mut free_end) = (vec![0; n], vec![n as u32; n + 1]);
    for j in (0..n).rev() {
        places[j] = free_end[above(j)] - 1;
        free_end[above(j)] -= sizes[j];
        free_end[j] = places[j];
    }
    let firsts = (0..n).map(|j| places[j] + 1 - sizes[j]).collect();
    (places, firsts)
}

/// The entries in each column of the factor, diagonal included.
pub(super) fn column_counts(upper: &Sparse, parents: &[u32], places: &[u32], firsts: &[u32]) -> Vec<u32> {
    let n = parents.len();
    let lower = upper.transposed_pattern(n);
    let mut marks: Vec<i32> = (0..n).map(|j| i32::from(places[j] == firsts[j])).collect();
    let (mut latest, mut last_leaf) = (vec![NONE; n], vec![NONE; n]);
    let mut set: Vec<u32> = (0..n as u32).collect();
    for j in inverse(places).into_iter().map(|j| j as usize) {
        for i in lower.indices_of(j).iter().map(|&i| i as usize).filter(|&i| i > j) {
            let previous = std::mem::replace(&mut latest[i], places[j]);
            if previous != NONE && previous >= firsts[j] {
                continue;
            }
            marks[j] += 1;
            let mut meeting = std::mem::replace(&mut last_leaf[i], j as u32) as usize;
            if meeting != NONE as usize {
                while set[meeting] as usize != meeting {
                    set[meeting] = set[set[meeting] as usize];
                    meeting = set[meeting] as usize;
                }
                marks[meeting] -= 1;
            }
        }
        if parents[j] != NONE {
            set[j] = parents[j];
            marks[parents[j] as usize] += marks[j] - 1;
        }
    }
    marks.into_iter().map(|count| count as u32).collect()
}

/// The inverse of a permutation.
pub(super) fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    permutation.iter().enumerate().for_each(|(k, &item)| inverse[item as usize] = k as u32);
    inverse
}
