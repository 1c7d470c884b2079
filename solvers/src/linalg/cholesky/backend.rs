//! The calls into faer's sparse routines, at the one index and scalar type that we use.

use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};
use faer::sparse::linalg::{SymbolicSupernodalParams, amd};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use orthant_core::solver::Context;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Sparse;
use super::panels;
use super::triangular::{self, Columns, Supernodes};

/// Supernodes merge up to each width if at most this share of the result is zeros.
const MERGING: [(usize, f64); 4] = [(4, 1.0), (16, 0.5), (48, 0.15), (usize::MAX, 0.05)];

fn view(pattern: &Sparse) -> SymbolicSparseColMatRef<'_, u32> {
    let n = pattern.num_columns();
    SymbolicSparseColMatRef::new_unsorted_checked(n, n, &pattern.starts, None, &pattern.indices)
}

/// The approximate minimum degree order of the symmetric pattern with this triangle. `None` if it is too large.
pub(super) fn minimum_degree(triangle: &Sparse) -> Option<Vec<u32>> {
    let n = triangle.num_columns();
    let (mut order, mut position) = (vec![0u32; n], vec![0u32; n]);
    let mut memory = MemBuffer::try_new(amd::order_maybe_unsorted_scratch::<u32>(n, triangle.indices.len())).ok()?;
    let stack = MemStack::new(&mut memory);
    amd::order_maybe_unsorted(&mut order, &mut position, view(triangle), amd::Control::default(), stack).ok()?;
    Some(order)
}

fn shape(it: &supernodal::SymbolicSupernodalCholesky<u32>) -> Supernodes<'_> {
    let (first, end) = (it.supernode_begin(), it.supernode_end());
    Supernodes {
        first,
        end,
        row_starts: it.col_ptr_for_row_idx(),
        value_starts: it.col_ptr_for_val(),
        rows: it.row_idx(),
    }
}

/// How the numbers of a factor are computed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kernel {
    Columns,
    Supernodes,
    /// By supernodes, but so that the solve can be stopped.
    Panels,
}

enum Layout {
    Simplicial(simplicial::SymbolicSimplicialCholesky<u32>),
    Supernodal(supernodal::SymbolicSupernodalCholesky<u32>),
}

/// What becomes of a pivot that, taken with its expected sign, is at most `threshold`.
#[derive(Clone, Copy)]
pub(crate) struct Repair<'a> {
    pub signs: &'a [i8],
    pub threshold: f64,
    pub replacement: f64,
}

/// An `LDLᵀ` factorisation without pivoting: analysed once, computed many times.
pub(crate) struct Ldl {
    layout: Layout,
    values: Vec<f64>,
    memory: MemBuffer,
    parallelism: Par,
    /// The threads that faer may use, which would otherwise be one for each core.
    pool: Option<ThreadPool>,
    by_panels: bool,
    work: Vec<f64>,
}

impl Ldl {
    /// Analyses the matrix with this upper triangle. `None` if the factor does not fit in memory.
    pub(super) fn new(upper: &Sparse, kernel: Kernel, threads: usize) -> Option<Self> {
        let n = upper.num_columns();
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten();
        let parallelism = if pool.is_some() { Par::rayon(threads) } else { Par::Seq };
        let mut memory = MemBuffer::try_new(StackReq::new::<u32>(n).array(4)).ok()?;
        let stack = MemStack::new(&mut memory);
        let (mut parents, mut counts, pattern) = (vec![0i32; n], vec![0u32; n], view(upper));
        let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, pattern, stack);
        let (length, scratch, layout) = if kernel != Kernel::Columns {
            let merging = SymbolicSupernodalParams { relax: Some(&MERGING) };
            let it = supernodal::factorize_supernodal_symbolic_cholesky(pattern, tree, &counts, stack, merging).ok()?;
            let scratch =
                supernodal::factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(&it, parallelism, Default::default());
            (it.len_val(), scratch, Layout::Supernodal(it))
        } else {
            let it = simplicial::factorize_simplicial_symbolic_cholesky(pattern, tree, &counts, stack).ok()?;
            (it.len_val(), simplicial::factorize_simplicial_numeric_ldlt_scratch::<u32, f64>(n), Layout::Simplicial(it))
        };
        // Fresh zeros cost nothing until they are touched, but asking for them cannot fail gracefully.
        Vec::<f64>::new().try_reserve_exact(length).ok()?;
        let (values, memory, by_panels) =
            (vec![0.0; length], MemBuffer::try_new(scratch).ok()?, kernel == Kernel::Panels);
        Some(Self { layout, values, memory, parallelism, pool, by_panels, work: vec![0.0; n] })
    }

    /// Whether [`factor`](Self::factor) takes the lower triangle rather than the upper.
    pub fn takes_lower(&self) -> bool {
        matches!(self.layout, Layout::Supernodal(_))
    }

    /// Factorises the matrix and returns how many pivots were repaired, or `None` if one is not finite or the
    /// solve must stop.
    pub fn factor(&mut self, triangle: &Sparse, repair: Repair<'_>, context: &Context) -> Option<usize> {
        let matrix = SparseColMatRef::new(view(triangle), &triangle.values);
        let repair = LdltRegularization {
            dynamic_regularization_signs: Some(repair.signs),
            dynamic_regularization_delta: repair.replacement,
            dynamic_regularization_epsilon: repair.threshold,
        };
        let Self { layout, values, memory, parallelism, by_panels, .. } = self;
        let mut run = || {
            let stack = MemStack::new(memory);
            let report = match &*layout {
                Layout::Simplicial(it) => {
                    simplicial::factorize_simplicial_numeric_ldlt(values, matrix, repair, it, stack)
                }
                Layout::Supernodal(it) if *by_panels => {
                    return panels::factor(&shape(it), values, triangle, repair, *parallelism, context);
                }
                Layout::Supernodal(it) => {
                    let tuning = Default::default();
                    supernodal::factorize_supernodal_numeric_ldlt(
                        values,
                        matrix,
                        repair,
                        it,
                        *parallelism,
                        stack,
                        tuning,
                    )
                }
            };
            report.ok().map(|report| report.dynamic_regularization_count)
        };
        match &self.pool {
            Some(pool) => pool.install(run),
            None => run(),
        }
    }

    /// Overwrites `x` with `(LDLᵀ)⁻¹ x`.
    pub fn solve(&mut self, x: &mut [f64]) {
        let values = &self.values[..];
        match &self.layout {
            Layout::Simplicial(it) => {
                triangular::by_columns(Columns { starts: it.col_ptr(), rows: it.row_idx(), values }, x);
            }
            Layout::Supernodal(it) => triangular::by_supernodes(shape(it), values, x, &mut self.work),
        }
    }

    /// The diagonal of `D`.
    pub fn pivots(&self) -> Vec<f64> {
        match &self.layout {
            Layout::Simplicial(it) => it.col_ptr()[..it.ncols()].iter().map(|&e| self.values[e as usize]).collect(),
            Layout::Supernodal(it) => {
                let factor = supernodal::SupernodalLdltRef::new(it, &self.values);
                let blocks = (0..it.n_supernodes()).map(|s| factor.supernode(s).val());
                blocks.flat_map(|block| (0..block.ncols()).map(move |j| block[(j, j)])).collect()
            }
        }
    }
}
