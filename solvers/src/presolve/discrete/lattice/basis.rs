//! The whole solutions of linear equations, as a point plus a lattice with a reduced basis.
//!
//! The vectors change only by unimodular steps in exact arithmetic. Floating point merely chooses those steps, so its
//! errors can make the basis less reduced but never wrong.

/// Lovász's constant.
const DELTA: f64 = 0.99;

/// The steps allowed to one reduction, for each pair of vectors. They end a cycle that rounding may cause.
const STEPS_PER_PAIR: usize = 200;

/// How often a vector is size-reduced in a row; each time gains as many digits as a float holds.
const SIZE_REDUCTIONS: usize = 4;

type Vector = Vec<i128>;

/// Why there is no lattice.
#[derive(Debug, PartialEq)]
pub enum Failure {
    NoSolution,
    Overflow,
}

/// The points `origin + Σ λ · basis` for whole `λ`.
pub struct Lattice {
    pub origin: Vector,
    pub basis: Vec<Vector>,
    /// By coordinate, the length of a unit step.
    weights: Vec<f64>,
    /// The Gram–Schmidt vectors of the weighted basis, each with its squared length.
    orthogonal: Vec<(Vec<f64>, f64)>,
}

fn dot(a: &[i128], b: &[i128]) -> Result<i128, Failure> {
    a.iter().zip(b).try_fold(0i128, |sum, (a, b)| sum.checked_add(a.checked_mul(*b)?)).ok_or(Failure::Overflow)
}

fn subtract(target: &mut [i128], factor: i128, source: &[i128]) -> Result<(), Failure> {
    let step = |(a, b): (&mut i128, &i128)| a.checked_sub(factor.checked_mul(*b)?).map(|difference| *a = difference);
    target.iter_mut().zip(source).try_for_each(step).ok_or(Failure::Overflow)
}

fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Lattice {
    /// All whole points.
    pub fn new(weights: Vec<f64>) -> Self {
        let n = weights.len();
        let basis = (0..n).map(|i| (0..n).map(|j| i128::from(i == j)).collect()).collect();
        Self { origin: vec![0; n], basis, weights, orthogonal: Vec::new() }
    }

    /// Keeps the points with `row · x = limit`. This is one row of the Hermite normal form.
    pub fn intersect(&mut self, row: &[i128], limit: i128) -> Result<(), Failure> {
        let missing = limit.checked_sub(dot(row, &self.origin)?).ok_or(Failure::Overflow)?;
        let mut values = self.basis.iter().map(|vector| dot(row, vector)).collect::<Result<Vec<_>, _>>()?;
        // Euclid's algorithm leaves one vector that changes the row, by the greatest common divisor.
        while let Some(least) = (0..values.len()).filter(|&k| values[k] != 0).min_by_key(|&k| values[k].unsigned_abs())
        {
            let (pivot, divisor) = (self.basis.remove(least), values.remove(least));
            for (vector, value) in self.basis.iter_mut().zip(&mut values) {
                subtract(vector, *value / divisor, &pivot)?;
                *value %= divisor;
            }
            if values.iter().all(|&value| value == 0) {
                if missing % divisor != 0 {
                    return Err(Failure::NoSolution);
                }
                subtract(&mut self.origin, -(missing / divisor), &pivot)?;
                return self.reduce();
            }
            self.basis.push(pivot);
            values.push(divisor);
        }
        if missing == 0 { Ok(()) } else { Err(Failure::NoSolution) }
    }

    /// The algorithm of Lenstra, Lenstra and Lovász. The origin moves near zero.
    fn reduce(&mut self) -> Result<(), Failure> {
        self.orthogonal.clear();
        let mut swaps = STEPS_PER_PAIR * self.basis.len().pow(2);
        while self.orthogonal.len() < self.basis.len() {
            let k = self.orthogonal.len();
            let mut vector = std::mem::take(&mut self.basis[k]);
            let (rest, last) = self.size_reduce(&mut vector)?;
            self.basis[k] = vector;
            let length = inner(&rest, &rest);
            if k > 0 && swaps > 0 && length < (DELTA - last * last) * self.orthogonal[k - 1].1 {
                self.basis.swap(k, k - 1);
                self.orthogonal.pop();
                swaps -= 1;
            } else {
                self.orthogonal.push((rest, length));
            }
        }
        let mut origin = std::mem::take(&mut self.origin);
        self.size_reduce(&mut origin)?;
        self.origin = origin;
        Ok(())
    }

    /// Takes from `vector` the nearest lattice point by Babai's method, among the vectors orthogonalised so far.
    /// Returns its part that is orthogonal to them, and its coefficient on the last.
    fn size_reduce(&self, vector: &mut [i128]) -> Result<(Vec<f64>, f64), Failure> {
        for _ in 0..SIZE_REDUCTIONS {
            let mut changed = false;
            for (source, (direction, length)) in self.basis.iter().zip(&self.orthogonal).rev() {
                let factor = (inner(&self.weighted(vector), direction) / length).round() as i128;
                changed |= factor != 0;
                subtract(vector, factor, source)?;
            }
            if !changed {
                break;
            }
        }
        let (mut rest, mut share) = (self.weighted(vector), 0.0);
        for (direction, length) in &self.orthogonal {
            share = inner(&rest, direction) / length;
            rest.iter_mut().zip(direction).for_each(|(value, along)| *value -= share * along);
        }
        Ok((rest, share))
    }

    fn weighted(&self, vector: &[i128]) -> Vec<f64> {
        vector.iter().zip(&self.weights).map(|(&value, weight)| value as f64 * weight).collect()
    }

    /// For each basis vector, the linear form that gives its `λ` from `x − origin`, up to rounding.
    pub fn coordinates(&self) -> Vec<Vec<f64>> {
        let mut forms: Vec<Vec<f64>> = Vec::new();
        for (direction, length) in self.orthogonal.iter().rev() {
            let mut form: Vec<f64> = direction.iter().zip(&self.weights).map(|(d, w)| d * w / length).collect();
            for (later, vector) in forms.iter().zip(self.basis.iter().rev()) {
                let share = inner(&self.weighted(vector), direction) / length;
                form.iter_mut().zip(later).for_each(|(value, other)| *value -= share * other);
            }
            forms.push(form);
        }
        forms.reverse();
        forms
    }
}

#[test]
fn the_lattice_holds_exactly_the_whole_solutions() {
    let (mut rng, mut solutions) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..300 {
        let rows: Vec<(Vector, i128)> =
            (0..rng.usize(1..=2)).map(|_| ((0..4).map(|_| rng.i128(1..=30)).collect(), rng.i128(-40..=40))).collect();
        let mut lattice = Lattice::new(vec![1.0, 0.5, 0.01, 1.0]);
        let result = rows.iter().try_for_each(|(row, limit)| lattice.intersect(row, *limit));
        let points = (0..9i128.pow(4)).map(|code| [1, 9, 81, 729].map(|place| code / place % 9 - 4));
        for point in points.filter(|point| rows.iter().all(|(row, limit)| dot(row, point) == Ok(*limit))) {
            assert_eq!(result, Ok(()));
            let mut rest = point.to_vec();
            subtract(&mut rest, 1, &lattice.origin).unwrap();
            let offset: Vec<f64> = rest.iter().map(|&value| value as f64).collect();
            for (form, vector) in lattice.coordinates().iter().zip(&lattice.basis) {
                assert!(rows.iter().all(|(row, _)| dot(row, vector) == Ok(0)));
                subtract(&mut rest, inner(form, &offset).round() as i128, vector).unwrap();
            }
            assert_eq!(rest, [0; 4]);
            solutions += 1;
        }
    }
    assert!(solutions > 1000);
}
