//! Dense reductions, written with independent partial results so that they compile to SIMD.

pub(super) const LANES: usize = 8;

#[inline(always)]
fn reduce(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64, join: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for k in 0..LANES {
            lanes[k] = join(lanes[k], term(a[k], b[k]));
        }
    }
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |rest, (&a, &b)| join(rest, term(a, b)));
    lanes.into_iter().fold(rest, join)
}

/// The larger of two numbers, without the cost of `f64::max`'s care for NaN.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    reduce(a, b, |a, b| a * b, |a, b| a + b)
}

/// The Euclidean norm.
#[inline]
pub(super) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// The largest magnitude.
#[inline]
pub(super) fn largest(a: &[f64]) -> f64 {
    reduce(a, a, |a, _| a.abs(), larger)
}

/// The largest of zero and every `−aₖbₖ`.
#[inline]
pub(super) fn steepest_fall(a: &[f64], b: &[f64]) -> f64 {
    reduce(a, b, |a, b| -a * b, larger)
}

/// For each of `weights`, the [`steepest_fall`] of `a + weight · change` against `b`.
pub(super) fn steepest_falls(a: &[f64], change: &[f64], b: &[f64], weights: [f64; LANES]) -> [f64; LANES] {
    let (mut falls, mut floor) = ([0.0; LANES], 0.0);
    let (least, most) = (weights[0], weights[LANES - 1]);
    for ((a, change), b) in a.iter().zip(change).zip(b) {
        // Few entries set a record, and the two end weights tell which cannot.
        let (fall, more) = (-a * b, -change * b);
        if larger(fall + least * more, fall + most * more) > floor {
            falls = std::array::from_fn(|k| larger(falls[k], fall + weights[k] * more));
            floor = falls.into_iter().fold(f64::INFINITY, f64::min);
        }
    }
    falls
}

/// `y += factor · x`.
#[inline]
pub(super) fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}
