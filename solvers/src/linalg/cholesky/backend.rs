//! The calls into faer's sparse routines, at the one index and scalar type that we use.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};
use faer::sparse::linalg::{SymbolicSupernodalParams, amd};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use orthant_core::solver::Context;

use super::Sparse;
use super::numeric::Supernodal;
use super::panels::Panels;
use super::shared_solve::SharedSolve;
use super::triangular::{self, Columns, Sweep};

/// Supernodes merge up to each width if at most this share of the result is zeros.
const MERGING: [(usize, f64); 3] = [(16, 0.2), (48, 0.1), (usize::MAX, 0.05)];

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

/// How the numbers of a factor are computed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kernel {
    Columns,
    Supernodes,
}

/// The pattern of a factor, with the scratch space for computing it.
enum Layout {
    Simplicial(simplicial::SymbolicSimplicialCholesky<u32>, MemBuffer),
    Supernodal(Supernodal, Option<Box<SharedSolve>>),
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
    work: Vec<f64>,
}

impl Ldl {
    /// Analyses the postordered matrix with this upper triangle. `None` if the factor does not fit in memory.
    pub(super) fn new(upper: &Sparse, kernel: Kernel, threads: usize) -> Option<Self> {
        let n = upper.num_columns();
        let mut memory = MemBuffer::try_new(StackReq::new::<u32>(n).array(4)).ok()?;
        let stack = MemStack::new(&mut memory);
        let (mut parents, mut counts, pattern) = (vec![0i32; n], vec![0u32; n], view(upper));
        let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, pattern, stack);
        let (length, layout) = if kernel == Kernel::Supernodes {
            let merging = SymbolicSupernodalParams { relax: Some(&MERGING) };
            let it = supernodal::factorize_supernodal_symbolic_cholesky(pattern, tree, &counts, stack, merging).ok()?;
            let columns = it.supernode_begin().iter().zip(it.supernode_end()).map(|(&a, &b)| a as usize..b as usize);
            let rows =
                it.col_ptr_for_row_idx().windows(2).map(|ends| &it.row_idx()[ends[0] as usize..ends[1] as usize]);
            let panels = Panels::new(columns.zip(rows));
            let it = Supernodal::new(panels, threads);
            let shared = SharedSolve::new(&it.shape, n, threads).map(Box::new);
            (it.shape.num_values(), Layout::Supernodal(it, shared))
        } else {
            let it = simplicial::factorize_simplicial_symbolic_cholesky(pattern, tree, &counts, stack).ok()?;
            let scratch = simplicial::factorize_simplicial_numeric_ldlt_scratch::<u32, f64>(n);
            (it.len_val(), Layout::Simplicial(it, MemBuffer::try_new(scratch).ok()?))
        };
        // Fresh zeros cost nothing until they are touched, but asking for them cannot fail gracefully.
        Vec::<f64>::new().try_reserve_exact(length).ok()?;
        Some(Self { layout, values: vec![0.0; length], work: vec![0.0; n] })
    }

    /// Whether [`factor`](Self::factor) takes the lower triangle rather than the upper.
    pub fn takes_lower(&self) -> bool {
        matches!(self.layout, Layout::Supernodal(..))
    }

    /// Factorises the matrix and returns how many pivots were repaired, or `None` if one is not finite or the
    /// solve must stop.
    pub fn factor(&mut self, triangle: &Sparse, repair: Repair<'_>, context: &Context) -> Option<usize> {
        match &mut self.layout {
            Layout::Simplicial(it, memory) => {
                let (matrix, stack) = (SparseColMatRef::new(view(triangle), &triangle.values), MemStack::new(memory));
                let repair = LdltRegularization {
                    dynamic_regularization_signs: Some(repair.signs),
                    dynamic_regularization_delta: repair.replacement,
                    dynamic_regularization_epsilon: repair.threshold,
                };
                let report = simplicial::factorize_simplicial_numeric_ldlt(&mut self.values, matrix, repair, it, stack);
                report.ok().map(|report| report.dynamic_regularization_count)
            }
            Layout::Supernodal(it, _) => it.factor(&mut self.values, triangle, repair, context),
        }
    }

    /// Overwrites `x` with `(LDLᵀ)⁻¹ x`.
    pub fn solve(&mut self, x: &mut [f64]) {
        let values = &self.values[..];
        match &mut self.layout {
            Layout::Simplicial(it, _) => {
                triangular::by_columns(Columns { starts: it.col_ptr(), rows: it.row_idx(), values }, x);
            }
            Layout::Supernodal(it, Some(shared)) => shared.solve(&it.shape, values, x),
            Layout::Supernodal(it, None) => {
                for sweep in [Sweep::Forward, Sweep::Backward] {
                    triangular::by_supernodes(&it.shape, values, sweep, 0..it.shape.len(), x, &mut self.work);
                }
            }
        }
    }

    /// The diagonal of `D`.
    pub fn pivots(&self) -> Vec<f64> {
        match &self.layout {
            Layout::Simplicial(it, _) => it.col_ptr()[..it.ncols()].iter().map(|&e| self.values[e as usize]).collect(),
            Layout::Supernodal(Supernodal { shape, .. }, _) => {
                let diagonal = |panel: usize| {
                    let (_, width, below) = shape.pattern(panel);
                    self.values[shape.span(panel)].iter().step_by(width + below.len() + 1).take(width)
                };
                (0..shape.len()).flat_map(diagonal).copied().collect()
            }
        }
    }
}
