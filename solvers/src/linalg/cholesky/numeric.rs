//! The left-looking supernodal `LDLᵀ` factorisation. `D` is stored in place of the unit diagonal of `L`.
//!
//! A panel takes in its sources in one fixed order, so the factor is the same to the last bit on any number of threads.

use std::ops::Range;
use std::sync::OnceLock;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};
use orthant_core::solver::Context;

use super::panels::Panels;
use super::schedule::{Schedule, parts};
use super::{Repair, Sparse};
use crate::linalg::team::Team;
use crate::linalg::vectorized;

/// The most columns that are factorised one by one rather than by halves.
const NARROW: usize = 8;
/// The columns of an update from which it pays to leave out the upper half of its top.
const TRIANGULAR: usize = 48;
/// A subtree is light if it has at most this share of the work.
const LIGHT: f64 = 1.0 / 128.0;
/// The multiplications that are done in the time that it takes threads to hand over a panel.
const HANDOVER: f64 = 50_000.0;
/// Multiplications between looks at the clock.
const CLOCK_WORK: usize = 20_000_000;

/// One thread's scratch space and counts.
#[derive(Clone, Default)]
struct Scratch {
    /// The place of each row in the current panel, and of each row of the current update.
    place_of_row: Vec<u32>,
    places: Vec<u32>,
    scaled: Vec<f64>,
    product: Vec<f64>,
    repaired: usize,
    work: usize,
}

/// Some finished columns of a block, of which the rows from `start` on make an update to `count` later columns.
#[derive(Clone, Copy)]
struct Update<'a> {
    block: &'a [f64],
    height: usize,
    /// The row of the first column's pivot.
    diagonal: usize,
    start: usize,
    count: usize,
}

/// The pattern of a factor, with its tasks and a scratch space for each thread.
pub(super) struct Supernodal {
    pub shape: Panels,
    runs: Vec<Range<usize>>,
    members: Vec<Scratch>,
}

impl Supernodal {
    pub fn new(mut shape: Panels, threads: usize) -> Self {
        let schedule = Schedule::new(&shape, |panel| shape.work(panel), LIGHT, HANDOVER);
        schedule.iter().for_each(|schedule| shape.put_last(&schedule.top));
        let Some(Schedule { subtrees, top }) = schedule.filter(|_| threads > 1) else {
            return Self { runs: std::iter::once(0..shape.len()).collect(), shape, members: vec![Scratch::default()] };
        };
        let runs = subtrees.into_iter().map(|(run, _)| run).chain(top.into_iter().map(|panel| panel..panel + 1));
        Self { shape, runs: runs.collect(), members: vec![Scratch::default(); threads] }
    }

    /// Factorises the matrix with this `lower` triangle into `values`. Returns how many pivots were repaired, or `None`
    /// if one is not finite or the solve must stop.
    pub fn factor(
        &mut self,
        values: &mut [f64],
        lower: &Sparse,
        repair: Repair<'_>,
        context: &Context,
    ) -> Option<usize> {
        let Self { shape, runs, members } = self;
        for member in &mut *members {
            member.place_of_row.resize(lower.num_columns(), 0);
            (member.repaired, member.work) = (0, CLOCK_WORK);
        }
        let finished: Vec<OnceLock<&[f64]>> = vec![OnceLock::new(); shape.len()];
        let spans = runs.iter().map(|run| shape.span(run.start).start..shape.span(run.end - 1).end);
        Team::share(members, runs.iter().cloned().zip(parts(values, spans)), |team, scratch, (run, mut values)| {
            for panel in run {
                let block;
                (block, values) = values.split_at_mut(shape.span(panel).len());
                let (first, width, below) = shape.pattern(panel);
                let height = width + below.len();
                scratch.spend(block.len() * width, context)?;
                scratch.load(block, first..first + width, below, lower);
                for source in shape.sources_of(panel) {
                    let (from, start) = (source.panel as usize, source.start as usize);
                    let (_, depth, rows) = shape.pattern(from);
                    let update = Update {
                        block: team.wait(&finished[from])?,
                        height: depth + rows.len(),
                        diagonal: 0,
                        start: depth + start,
                        count: source.count as usize,
                    };
                    scratch.spend(update.block.len() * update.count, context)?;
                    scratch.subtract(update, &rows[start..], block, height);
                }
                scratch.eliminate(block, height, 0, Repair { signs: &repair.signs[first..first + width], ..repair })?;
                finished[panel].set(block).ok()?;
            }
            Some(())
        })?;
        Some(members.iter().map(|member| member.repaired).sum())
    }
}

impl Scratch {
    /// Counts some work. `None` if the solve must stop.
    #[inline]
    fn spend(&mut self, work: usize, context: &Context) -> Option<()> {
        self.work = self.work.saturating_add(work);
        if self.work > CLOCK_WORK {
            self.work = context.stop().is_none().then_some(0)?;
        }
        Some(())
    }

    /// Makes `block` the current panel, and fills it from the matrix.
    fn load(&mut self, block: &mut [f64], columns: Range<usize>, below: &[u32], lower: &Sparse) {
        let rows = columns.clone().chain(below.iter().map(|&i| i as usize));
        rows.enumerate().for_each(|(place, row)| self.place_of_row[row] = place as u32);
        block.fill(0.0);
        for (column, j) in block.chunks_exact_mut(columns.len() + below.len()).zip(columns) {
            lower.column(j).for_each(|(i, value)| column[self.place_of_row[i] as usize] += value);
        }
    }

    /// Subtracts an update with these `rows` from the current panel.
    #[inline]
    fn subtract(&mut self, update: Update<'_>, rows: &[u32], block: &mut [f64], height: usize) {
        let Self { place_of_row, places, scaled, product, .. } = self;
        places.clear();
        places.extend(rows.iter().map(|&row| place_of_row[row as usize]));
        let (length, first) = (places.len(), places[0] as usize);
        match update.block.len() / update.height {
            1 => update.scatter::<1>(places, block, height),
            2 => update.scatter::<2>(places, block, height),
            3 => update.scatter::<3>(places, block, height),
            4 => update.scatter::<4>(places, block, height),
            _ if places[length - 1] as usize == first + length - 1 => {
                let width = block.len() / height;
                let block = MatMut::from_column_major_slice_mut(block, height, width);
                update.multiply(block.submatrix_mut(first, first, length, update.count), Accum::Add, scaled);
            }
            _ => {
                product.resize(product.len().max(length * update.count), 0.0);
                let product = &mut product[..length * update.count];
                let out = MatMut::from_column_major_slice_mut(product, length, update.count);
                update.multiply(out, Accum::Replace, scaled);
                for (k, changes) in product.chunks_exact(length).enumerate() {
                    let column = &mut block[places[k] as usize * height..][..height];
                    places[k..].iter().zip(&changes[k..]).for_each(|(&place, change)| column[place as usize] += change);
                }
            }
        }
    }

    /// Factorises the columns in `block`, whose first pivot is in row `top`. `None` if a pivot is not finite.
    fn eliminate(&mut self, block: &mut [f64], height: usize, top: usize, repair: Repair<'_>) -> Option<()> {
        let width = repair.signs.len();
        if width > NARROW {
            let half = (width / 2).next_multiple_of(NARROW);
            let ((left, right), signs) = (block.split_at_mut(half * height), repair.signs.split_at(half));
            self.eliminate(left, height, top, Repair { signs: signs.0, ..repair })?;
            let update = Update { block: left, height, diagonal: top, start: top + half, count: width - half };
            let out = MatMut::from_column_major_slice_mut(right, height, update.count);
            update.multiply(out.subrows_mut(update.start, height - update.start), Accum::Add, &mut self.scaled);
            return self.eliminate(right, height, top + half, Repair { signs: signs.1, ..repair });
        }
        vectorized(
            #[inline(always)]
            || {
                for (j, &sign) in repair.signs.iter().enumerate() {
                    let (earlier, own) = block.split_at_mut(j * height);
                    let own = &mut own[top + j..height];
                    for (k, column) in earlier.chunks_exact(height).enumerate() {
                        let factor = column[top + j] * column[top + k];
                        own.iter_mut().zip(&column[top + j..]).for_each(|(entry, other)| *entry -= factor * other);
                    }
                    if own[0] * f64::from(sign) <= repair.threshold {
                        own[0] = f64::from(sign) * repair.replacement;
                        self.repaired += 1;
                    }
                    let inverse = 1.0 / own[0];
                    (own[0].is_finite() && inverse.is_finite()).then_some(())?;
                    own[1..].iter_mut().for_each(|entry| *entry *= inverse);
                }
                Some(())
            },
        )
    }
}

impl Update<'_> {
    /// Subtracts an update of `W` columns, entry by entry, from the rows `places` of `block`.
    #[inline(always)]
    fn scatter<const W: usize>(self, places: &[u32], block: &mut [f64], height: usize) {
        let columns: [&[f64]; W] = std::array::from_fn(|k| &self.block[k * self.height + self.start..][..places.len()]);
        let pivots: [f64; W] = std::array::from_fn(|k| self.block[k * self.height + self.diagonal + k]);
        for j in 0..self.count {
            let factors: [f64; W] = std::array::from_fn(|k| columns[k][j] * pivots[k]);
            let target = &mut block[places[j] as usize * height..][..height];
            for i in j..places.len() {
                let change = (1..W).fold(columns[0][i] * factors[0], |sum, k| sum + columns[k][i] * factors[k]);
                target[places[i] as usize] -= change;
            }
        }
    }

    /// Adds or writes the negated update to `out`. What lies above the diagonal is left undefined.
    fn multiply(self, out: MatMut<'_, f64>, accumulate: Accum, scaled: &mut Vec<f64>) {
        scaled.clear();
        for (k, column) in self.block.chunks_exact(self.height).enumerate() {
            let pivot = column[self.diagonal + k];
            scaled.extend(column[self.start..][..self.count].iter().map(|entry| entry * pivot));
        }
        let width = self.block.len() / self.height;
        let left = MatRef::from_column_major_slice(self.block, self.height, width).subrows(self.start, out.nrows());
        let right = MatRef::from_column_major_slice(scaled, self.count, width).transpose();
        if self.count < TRIANGULAR {
            return matmul(out, accumulate, left, right, -1.0, Par::Seq);
        }
        let (out, left) = (out.split_at_row_mut(self.count), left.split_at_row(self.count));
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        triangular::matmul(out.0, lower, accumulate, left.0, full, right, full, -1.0, Par::Seq);
        matmul(out.1, accumulate, left.1, right, -1.0, Par::Seq);
    }
}
