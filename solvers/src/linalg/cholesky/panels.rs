//! The right-looking supernodal `LDLᵀ` factorisation, one panel of columns at a time.
//!
//! It is for factors so large that a solve must be able to stop in the middle of one. No step between two looks at the
//! clock is more than a product of a panel with a square of its width.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{LdltRegularization, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use orthant_core::solver::Context;

use super::Sparse;
use super::triangular::Supernodes;

/// The most columns in a panel, and in the part of the matrix that one product updates.
const WIDTH: usize = 192;

/// Factorises the matrix with this `lower` triangle into `values`, laid out as `shape` says. Returns how many pivots
/// were repaired, or `None` if one is not finite or the solve must stop.
pub(super) fn factor(
    shape: &Supernodes<'_>,
    values: &mut [f64],
    lower: &Sparse,
    repair: LdltRegularization<'_, f64>,
    parallelism: Par,
    context: &Context,
) -> Option<usize> {
    let goes_on = || context.stop().is_none().then_some(());
    let mut places = vec![0; lower.num_columns()];
    let mut owner = Vec::with_capacity(places.len());
    for s in 0..shape.end.len() {
        let (first, width, _) = shape.pattern(s);
        let height = shape.number_rows(s, &mut places);
        owner.resize(first + width, s);
        for (j, column) in (first..).zip(values[shape.span(s)].chunks_exact_mut(height)) {
            (j % WIDTH == 0).then(goes_on).unwrap_or(Some(()))?;
            column.fill(0.0);
            lower.column(j).for_each(|(i, value)| column[places[i]] += value);
        }
    }

    let mut memory = MemBuffer::try_new(cholesky_in_place_scratch::<f64>(WIDTH, Par::Seq, Default::default())).ok()?;
    let (mut rows, mut scaled, mut unscaled, mut product) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let (mut repaired, mut targets) = (0, Vec::new());
    for s in 0..shape.end.len() {
        let (first, width, below) = shape.pattern(s);
        rows.clear();
        rows.extend((first..first + width).chain(below.iter().map(|&i| i as usize)));
        for start in (0..width).step_by(WIDTH) {
            goes_on()?;
            let count = WIDTH.min(width - start);
            let rest = &rows[start + count..];
            let block = MatMut::from_column_major_slice_mut(&mut values[shape.span(s)], rows.len(), width);
            let (mut top, mut bottom) =
                block.submatrix_mut(start, start, count + rest.len(), count).split_at_row_mut(count);
            let signs = repair.dynamic_regularization_signs.map(|signs| &signs[first + start..][..count]);
            let repair = LdltRegularization { dynamic_regularization_signs: signs, ..repair };
            let report =
                cholesky_in_place(top.rb_mut(), repair, Par::Seq, MemStack::new(&mut memory), Default::default());
            repaired += report.ok()?.dynamic_regularization_count;
            solve_unit_lower_triangular_in_place(top.rb(), bottom.rb_mut().transpose_mut(), parallelism);

            // The panel below its diagonal block, as `L` and as `LD`.
            scaled.clear();
            unscaled.clear();
            for (k, column) in bottom.col_iter_mut().enumerate() {
                let (column, inverse) = (column.try_as_col_major_mut()?.as_slice_mut(), 1.0 / top[(k, k)]);
                unscaled.extend_from_slice(column);
                column.iter_mut().for_each(|entry| *entry *= inverse);
                scaled.extend_from_slice(column);
            }
            let [left, right] = [&scaled, &unscaled].map(|it| MatRef::from_column_major_slice(it, rest.len(), count));

            let mut done = 0;
            for columns in rest.chunk_by(|&a, &b| owner[a] == owner[b]).flat_map(|run| run.chunks(WIDTH)) {
                (count == WIDTH).then(goes_on).unwrap_or(Some(()))?;
                let (target, height) = (owner[columns[0]], rest.len() - done);
                product.resize(product.len().max(height * columns.len()), 0.0);
                let product = &mut product[..height * columns.len()];
                let (left, right) = (left.subrows(done, height), right.subrows(done, columns.len()));
                let out = MatMut::from_column_major_slice_mut(product, height, columns.len());
                matmul(out, Accum::Replace, left, right.transpose(), 1.0, parallelism);

                let stride = shape.find_rows(target, &rest[done..], &mut targets);
                let block = &mut values[shape.span(target)];
                for (k, update) in product.chunks_exact(height).enumerate() {
                    let column = &mut block[targets[k] * stride..][..stride];
                    targets[k..].iter().zip(&update[k..]).for_each(|(&place, change)| column[place] -= change);
                }
                done += columns.len();
            }
        }
    }
    Some(repaired)
}

impl Supernodes<'_> {
    /// Writes the place of each row of supernode `s` within its block, and returns the block's height.
    fn number_rows(&self, s: usize, places: &mut [usize]) -> usize {
        let (first, width, below) = self.pattern(s);
        let rows = (first..first + width).chain(below.iter().map(|&i| i as usize));
        rows.enumerate().for_each(|(place, row)| places[row] = place);
        width + below.len()
    }

    /// Overwrites `places` with those of some ascending `rows` of supernode `s`, and returns its block's height.
    fn find_rows(&self, s: usize, rows: &[usize], places: &mut Vec<usize>) -> usize {
        let ((first, width, below), mut next) = (self.pattern(s), 0);
        places.clear();
        places.extend(rows.iter().map(|&row| {
            if row < first + width {
                return row - first;
            }
            if below[next] as usize != row {
                next += below[next..].partition_point(|&other| (other as usize) < row);
            }
            next += 1;
            width + next - 1
        }));
        width + below.len()
    }
}
