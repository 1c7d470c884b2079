//! Sparse linear algebra: the LU factors of a simplex basis, and symmetric factors with their orderings.

mod argmax;
#[cfg(feature = "ipm")]
pub(crate) mod cholesky;
pub(crate) mod disjoint_sets;
mod lists;
mod lu;
mod simd;
mod sparse_vector;
#[cfg_attr(not(feature = "ipm"), expect(dead_code, reason = "only the factorisation waits and races"))]
pub(crate) mod team;
#[cfg(test)]
mod tests;

pub(crate) use argmax::ArgMax;
pub(crate) use lists::{Entry, Lists};
pub(crate) use lu::{Deficiency, Factorizer, Lu, Pivoting, Solved, Workspace};
pub(crate) use simd::vectorized;
pub(crate) use sparse_vector::{CANCELLED, SparseVector};

/// Implements `Clone` field by field, so that `clone_from` reuses each field's storage; the derived one does not.
macro_rules! clone_in_place {
    ($type:ty { $($field:ident),* $(,)? }) => {
        impl Clone for $type {
            fn clone(&self) -> Self {
                Self { $($field: Clone::clone(&self.$field)),* }
            }

            fn clone_from(&mut self, source: &Self) {
                $(self.$field.clone_from(&source.$field);)*
            }
        }
    };
}
pub(crate) use clone_in_place;
