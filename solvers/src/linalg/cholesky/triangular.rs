//! Solves with an `LDLᵀ` factor for one right side. `D` is stored in place of the unit diagonal of `L`.
//!
//! Most supernodes are a few columns wide, where a general dense routine spends its time on being called.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::panels::Panels;

/// A factor in compressed columns, each led by its diagonal.
pub(super) struct Columns<'a> {
    pub starts: &'a [u32],
    pub rows: &'a [u32],
    pub values: &'a [f64],
}

pub(super) fn by_columns(factor: Columns<'_>, x: &mut [f64]) {
    let Columns { starts, rows, values } = factor;
    let below = |span: &[u32]| {
        let span = span[0] as usize + 1..span[1] as usize;
        rows[span.clone()].iter().zip(&values[span])
    };
    for (j, span) in starts.windows(2).enumerate() {
        let xj = x[j];
        below(span).for_each(|(&i, value)| x[i as usize] -= value * xj);
        x[j] = xj / values[span[0] as usize];
    }
    for (j, span) in starts.windows(2).enumerate().rev() {
        // The nearest rows were solved last, so they come last here too.
        x[j] = below(span).rev().fold(x[j], |rest, (&i, value)| rest - value * x[i as usize]);
    }
}

/// A half of a solve.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sweep {
    /// With `LD`.
    Forward,
    /// With `Lᵀ`.
    Backward,
}

/// One sweep over a `run` of panels. `work` is as long as `x`.
pub(super) fn by_supernodes(
    shape: &Panels,
    values: &[f64],
    sweep: Sweep,
    run: Range<usize>,
    x: &mut [f64],
    work: &mut [f64],
) {
    Arch::new().dispatch(Solve { shape, values, sweep, run, x, work });
}

struct Solve<'a> {
    shape: &'a Panels,
    values: &'a [f64],
    sweep: Sweep,
    run: Range<usize>,
    x: &'a mut [f64],
    work: &'a mut [f64],
}

/// Columns handled in one sweep over the work vector.
const PANEL: usize = 4;

impl WithSimd for Solve<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { shape, values, sweep, run, x, work } = self;
        let (up, down) = if sweep == Sweep::Forward { (run, 0..0) } else { (0..0, run) };
        for s in up {
            let ((first, width, rows), block) = (shape.pattern(s), &values[shape.span(s)]);
            if width == 1 {
                let xj = x[first];
                rows.iter().zip(&block[1..]).for_each(|(&i, value)| x[i as usize] -= value * xj);
                x[first] = xj / block[0];
                continue;
            }
            let work = &mut work[..width + rows.len()];
            work[..width].copy_from_slice(&x[first..first + width]);
            work[width..].fill(0.0);
            for j in (0..width).step_by(PANEL) {
                match width - j {
                    1 => forward::<S, 1>(simd, block, j, work),
                    2 => forward::<S, 2>(simd, block, j, work),
                    3 => forward::<S, 3>(simd, block, j, work),
                    _ => forward::<S, PANEL>(simd, block, j, work),
                }
            }
            x[first..first + width].copy_from_slice(&work[..width]);
            rows.iter().zip(&work[width..]).for_each(|(&i, change)| x[i as usize] += change);
        }
        for s in down.rev() {
            let ((first, width, rows), block) = (shape.pattern(s), &values[shape.span(s)]);
            if width == 1 {
                let below = rows.iter().zip(&block[1..]).rev();
                x[first] = below.fold(x[first], |rest, (&i, value)| rest - value * x[i as usize]);
                continue;
            }
            let work = &mut work[..width + rows.len()];
            work[..width].copy_from_slice(&x[first..first + width]);
            rows.iter().zip(&mut work[width..]).for_each(|(&i, entry)| *entry = x[i as usize]);
            for j in (0..width).step_by(PANEL).rev() {
                match width - j {
                    1 => backward::<S, 1>(simd, block, j, work),
                    2 => backward::<S, 2>(simd, block, j, work),
                    3 => backward::<S, 3>(simd, block, j, work),
                    _ => backward::<S, PANEL>(simd, block, j, work),
                }
            }
            x[first..first + width].copy_from_slice(&work[..width]);
        }
    }
}

/// Columns `j..j + W` of a block of this height, from row `j` down.
#[inline(always)]
fn panel<const W: usize>(block: &[f64], height: usize, j: usize) -> [&[f64]; W] {
    std::array::from_fn(|k| &block[(j + k) * height + j..][..height - j])
}

/// Applies the inverses of columns `j..j + W` of `L`, and of their pivots.
#[inline(always)]
fn forward<S: Simd, const W: usize>(simd: S, block: &[f64], j: usize, work: &mut [f64]) {
    let columns = panel::<W>(block, work.len(), j);
    let (own, below) = work[j..].split_at_mut(W);
    let mut solved = [0.0; W];
    for k in 0..W {
        solved[k] = (0..k).fold(own[k], |rest, earlier| rest - columns[earlier][k] * solved[earlier]);
        own[k] = solved[k] / columns[k][k];
    }
    let (vectors, rest) = S::as_mut_simd_f64s(below);
    let parts = columns.map(|column| S::as_simd_f64s(&column[W..]));
    let mut factors = [simd.splat_f64s(0.0); W];
    for k in 0..W {
        factors[k] = simd.splat_f64s(-solved[k]);
    }
    for (i, entry) in vectors.iter_mut().enumerate() {
        let mut sum = *entry;
        for k in 0..W {
            sum = simd.mul_add_e_f64s(parts[k].0[i], factors[k], sum);
        }
        *entry = sum;
    }
    for (i, entry) in rest.iter_mut().enumerate() {
        *entry = (0..W).fold(*entry, |sum, k| sum - parts[k].1[i] * solved[k]);
    }
}

/// Applies the inverses of rows `j..j + W` of `Lᵀ`.
#[inline(always)]
fn backward<S: Simd, const W: usize>(simd: S, block: &[f64], j: usize, work: &mut [f64]) {
    let columns = panel::<W>(block, work.len(), j);
    let (own, below) = work[j..].split_at_mut(W);
    let (vectors, rest) = S::as_simd_f64s(below);
    let parts = columns.map(|column| S::as_simd_f64s(&column[W..]));
    let mut sums = [simd.splat_f64s(0.0); W];
    for (i, &entry) in vectors.iter().enumerate() {
        for k in 0..W {
            sums[k] = simd.mul_add_e_f64s(parts[k].0[i], entry, sums[k]);
        }
    }
    for k in (0..W).rev() {
        let far = parts[k].1.iter().zip(rest).fold(simd.reduce_sum_f64s(sums[k]), |sum, (a, b)| sum + a * b);
        own[k] = (k + 1..W).fold(own[k] - far, |rest, later| rest - columns[k][later] * own[later]);
    }
}
