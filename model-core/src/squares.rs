//! Writes a convex quadratic form as a sum of squares, by a sparse Cholesky factorisation that reveals its rank.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::sum::merged;

/// A pivot is at least this share of the largest diagonal entry left when its round began, which limits growth.
const PIVOT_SHARE: f64 = 0.1;

/// On a unit diagonal, a pivot below this is what rounding left of a zero.
const ZERO_PIVOT: f64 = 1e-13;

/// What may be left over when the pivots run out, if only arithmetic is to blame.
const NEGLIGIBLE: f64 = 1e-10;

/// The share of its row's absolute sum by which a diagonal entry may fall short. Printing a singular matrix to six
/// digits can make it indefinite by this much.
const FORGIVEN: f64 = 5e-6;

/// In a semidefinite matrix no entry exceeds the geometric mean of its two diagonals. Beyond this multiple, it is
/// noise.
const PAIR_EXCESS: f64 = 2.0;

/// The most columns that are named to show that a form is not convex.
const NAMED: usize = 8;

/// `(column, coefficient)`
type Terms = Vec<(u32, f64)>;

/// The rows `r` for which `Σ value · x[i] · x[j] = Σ (r · x)²`, each by ascending column, given finite products
/// `(i, j, value)`. Repeats and the two triangles are summed.
///
/// # Errors
/// Columns that show that the form is not convex.
pub fn sum_of_squares(products: &[(u32, u32, f64)]) -> Result<Vec<Terms>, Vec<u32>> {
    let mut columns: Vec<u32> = products.iter().flat_map(|&(i, j, _)| [i, j]).collect();
    columns.sort_unstable();
    columns.dedup();
    let original = |mut nodes: Vec<u32>| {
        nodes.sort_unstable();
        nodes.dedup();
        nodes.into_iter().take(NAMED).map(|node| columns[node as usize]).collect::<Vec<_>>()
    };
    let (matrix, roots) = Schur::scaled(products, &columns).map_err(original)?;

    let (mut factor, rest) = matrix.clone().factorise();
    if rest.largest().0 > NEGLIGIBLE {
        // The raised matrix only decides. Dropping a small remainder is more accurate, and keeps the rank low.
        let (raised_factor, raised_rest) = matrix.raised().factorise();
        let (size, nodes) = raised_rest.largest();
        if size > NEGLIGIBLE {
            let touched = raised_factor.iter().rev().filter(|row| row.iter().any(|term| nodes.contains(&term.0)));
            return Err(original(nodes.into_iter().chain(touched.map(|row| row[0].0).take(NAMED - 2)).collect()));
        }
        if rest.largest().0 > 2.0 * FORGIVEN {
            factor = raised_factor;
        }
    }
    let unscaled = |(node, value): (u32, f64)| (columns[node as usize], value * roots[node as usize]);
    Ok(factor.into_iter().map(|row| merged(row.into_iter().map(unscaled))).collect())
}

/// What is left of a symmetric matrix after some pivots.
#[derive(Clone)]
struct Schur {
    diagonal: Vec<f64>,
    /// The other entries, in no order. Those of eliminated nodes linger until their row is next updated.
    rows: Vec<Terms>,
    degrees: Vec<usize>,
    eliminated: Vec<bool>,
}

impl Schur {
    /// The matrix over the positions in `columns`, scaled to a unit diagonal, with the roots of its own diagonal.
    fn scaled(products: &[(u32, u32, f64)], columns: &[u32]) -> Result<(Self, Vec<f64>), Vec<u32>> {
        let node = |column: u32| columns.partition_point(|&other| other < column);
        let mut rows = vec![Terms::new(); columns.len()];
        for (i, j, value) in products.iter().map(|&(i, j, value)| (node(i), node(j), 0.5 * value)) {
            rows[i].push((j as u32, value));
            rows[j].push((i as u32, value));
        }
        let mut rows: Vec<_> = rows.into_iter().map(merged).collect();
        let mut roots = Vec::new();
        for (i, row) in (0..).zip(&mut rows) {
            let diagonal = row.iter().position(|entry| entry.0 == i).map_or(0.0, |at| row.swap_remove(at).1);
            if diagonal < 0.0 || diagonal == 0.0 && !row.is_empty() {
                return Err([i]
                    .into_iter()
                    .chain(row.first().filter(|_| diagonal == 0.0).map(|entry| entry.0))
                    .collect());
            }
            roots.push(diagonal.sqrt());
        }
        for (i, row) in rows.iter_mut().enumerate() {
            row.iter_mut().for_each(|(j, value)| *value = *value / roots[i] / roots[*j as usize]);
        }
        let (diagonal, degrees) =
            roots.iter().zip(&rows).map(|(&root, row)| (f64::from(root > 0.0), row.len())).unzip();
        Ok((Self { diagonal, degrees, eliminated: vec![false; rows.len()], rows }, roots))
    }

    fn raised(mut self) -> Self {
        for (diagonal, row) in self.diagonal.iter_mut().zip(&self.rows) {
            *diagonal += FORGIVEN * (*diagonal + row.iter().map(|entry| entry.1.abs()).sum::<f64>());
        }
        self
    }

    fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&node| !self.eliminated[node])
    }

    fn neighbours(&self, node: usize) -> impl Iterator<Item = (u32, f64)> {
        self.rows[node].iter().copied().filter(|entry| !self.eliminated[entry.0 as usize])
    }

    /// The size of the largest entry, and its row and column.
    fn largest(&self) -> (f64, [u32; 2]) {
        let row = |i: usize| self.neighbours(i).chain([(i as u32, self.diagonal[i])]).map(move |entry| (i, entry));
        let entries = self.nodes().flat_map(row).map(|(i, (j, value))| (value.abs(), [i as u32, j]));
        entries.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// The rows of the factor, each starting at its pivot, and the remainder. Rounds take ever smaller pivots, in order
    /// of least degree.
    fn factorise(mut self) -> (Vec<Terms>, Self) {
        let (mut factor, mut work) = (Vec::new(), vec![None; self.rows.len()]);
        let mut least = f64::INFINITY;
        loop {
            least = PIVOT_SHARE * self.nodes().map(|node| self.diagonal[node]).fold(0.0, f64::max).min(least);
            if least < PIVOT_SHARE * ZERO_PIVOT {
                return (factor, self);
            }
            let rank = |this: &Self, node: usize| {
                let pivot = this.diagonal[node];
                (pivot >= least.max(ZERO_PIVOT)).then(|| (this.degrees[node], Reverse(pivot.to_bits()), node))
            };
            let mut queue: BTreeSet<_> = self.nodes().filter_map(|node| rank(&self, node)).collect();
            while let Some((.., node)) = queue.pop_first() {
                let (column, pivot) = (Vec::from_iter(self.neighbours(node)), self.diagonal[node]);
                if column.iter().any(|entry| entry.1 * entry.1 > PAIR_EXCESS * pivot * least / PIVOT_SHARE) {
                    continue;
                }
                let ranks =
                    |this: &Self| Vec::from_iter(column.iter().filter_map(|entry| rank(this, entry.0 as usize)));
                ranks(&self).iter().for_each(|rank| _ = queue.remove(rank));
                self.eliminate(node, &column, &mut work);
                queue.extend(ranks(&self));
                let row = [(node as u32, pivot)].into_iter().chain(column);
                factor.push(row.map(|(j, value)| (j, value / pivot.sqrt())).collect());
            }
        }
    }

    /// Subtracts the outer product of a pivot's `column`. `work` is empty before and after.
    fn eliminate(&mut self, node: usize, column: &[(u32, f64)], work: &mut [Option<f64>]) {
        (self.eliminated[node], self.rows[node]) = (true, Vec::new());
        for &(i, entry) in column {
            let (row, multiplier) = (&mut self.rows[i as usize], entry / self.diagonal[node]);
            self.diagonal[i as usize] -= multiplier * entry;
            self.degrees[i as usize] -= 1;
            if column.len() == 1 {
                break;
            }
            column.iter().for_each(|&(j, value)| work[j as usize] = Some(multiplier * value));
            work[i as usize] = None;
            row.retain_mut(|(j, value)| {
                *value -= work[*j as usize].take().unwrap_or(0.0);
                !self.eliminated[*j as usize]
            });
            row.extend(column.iter().filter_map(|&(j, _)| Some((j, -work[j as usize].take()?))));
            self.degrees[i as usize] = row.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::sum_of_squares;

    /// `BᵀB` for a random `B` of this rank, with columns of very different sizes, and each entry to `digits` digits.
    fn gram(seed: u64, n: u32, rank: usize, digits: usize) -> Vec<(u32, u32, f64)> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let density = 0.2 + 0.8 * rng.f64();
        let mut column = |_| {
            let size = 10f64.powi(rng.i32(-4..=4));
            Vec::from_iter((0..rank).map(|_| size * (rng.f64() - 0.5) * f64::from(rng.f64() < density)))
        };
        let columns: Vec<_> = (0..n).map(&mut column).collect();
        let entry = |i: u32, j: u32| {
            let dot: f64 = columns[i as usize].iter().zip(&columns[j as usize]).map(|(a, b)| a * b).sum();
            (3 * i, 3 * j, format!("{dot:.*e}", digits - 1).parse().unwrap())
        };
        (0..n).flat_map(|i| (0..n).map(move |j| (i, j))).map(|(i, j)| entry(i, j)).collect()
    }

    /// The largest error of the factor's product, relative to the diagonal.
    fn error(products: &[(u32, u32, f64)], rows: &[Vec<(u32, f64)>]) -> f64 {
        let at = |row: &[(u32, f64)], j: u32| row.iter().find(|term| term.0 == j).map_or(0.0, |term| term.1);
        let product = |i, j| rows.iter().map(|row| at(row, i) * at(row, j)).sum::<f64>();
        let relative = |&(i, j, value): &(u32, u32, f64)| {
            (product(i, j) - value).abs() / (product(i, i) * product(j, j)).sqrt().max(f64::MIN_POSITIVE)
        };
        products.iter().map(relative).fold(0.0, f64::max)
    }

    #[test]
    fn a_semidefinite_matrix_is_reproduced_at_its_rank() {
        for seed in 0..200 {
            let (n, rank) = (1 + seed as u32 % 17, 1 + seed as usize % 13);
            let (exact, printed) = (gram(seed, n, rank, 17), gram(seed, n, rank, 6));
            let rows = sum_of_squares(&exact).unwrap();
            assert!(rows.len() <= rank && error(&exact, &rows) < 1e-10, "seed {seed}");
            assert!(error(&printed, &sum_of_squares(&printed).unwrap()) < 1e-4, "seed {seed}");
        }
    }

    #[test]
    fn an_indefinite_matrix_is_refused_with_its_columns() {
        assert_eq!(sum_of_squares(&[(4, 4, 1.0), (7, 7, -1e-12)]), Err(vec![7]));
        assert_eq!(sum_of_squares(&[(4, 4, 1.0), (7, 4, 1e-9)]), Err(vec![4, 7]));
        assert_eq!(sum_of_squares(&[(1, 1, 1.0), (2, 2, 1.0), (1, 2, 2.001), (5, 5, 1.0)]), Err(vec![1, 2]));
        let triangle = [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (0, 1, -1.01), (1, 2, -1.01), (0, 2, -1.01)];
        assert_eq!(sum_of_squares(&triangle), Err(vec![0, 1, 2]));
    }

    #[test]
    fn an_arrow_gets_no_fill() {
        let n = 20_000;
        let arrow: Vec<_> = (1..=n).flat_map(|j| [(0, 0, 1.0), (j, j, 1.0), (0, j, -2.0)]).collect();
        assert!(sum_of_squares(&arrow).unwrap().iter().all(|row| row.len() <= 2));
    }
}
