//! The quadratic rows of MPS and LP files, which a problem holds as second-order cones.

mod recognise;
mod restate;

pub(super) use recognise::Signs;
pub(super) use restate::restate;

use crate::problem::{Cone, Row};

/// The terms `value · x[i] · x[j]` of a sum.
pub(super) type Products = Vec<(u32, u32, f64)>;

/// A row whose limits hold for its terms and its products together.
#[derive(Clone, Debug)]
pub(super) struct QuadraticRow {
    pub row: Row,
    /// Ascending, each with `i ≤ j`, and none zero.
    pub products: Products,
}

impl QuadraticRow {
    /// Sums the products that stand in one place or its mirror image.
    pub fn new(row: Row, mut products: Products) -> Self {
        products.iter_mut().for_each(|(i, j, _)| (*i, *j) = (*i.min(j), *i.max(j)));
        products.sort_by_key(|&(i, j, _)| (i, j));
        let places = products.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let summed = places.map(|same| (same[0].0, same[0].1, same.iter().map(|it| it.2).sum::<f64>()));
        Self { row, products: summed.filter(|it| it.2 != 0.0).collect() }
    }

    /// The factor, 1 or −1, that makes its limit an upper one.
    fn sign(&self) -> f64 {
        if self.row.upper < f64::INFINITY { 1.0 } else { -1.0 }
    }

    /// The value at `x`.
    pub fn activity(&self, x: &[f64]) -> f64 {
        self.products
            .iter()
            .fold(self.row.activity(x), |sum, &(i, j, value)| sum + value * x[i as usize] * x[j as usize])
    }

    /// The minimised objective's derivative by the limit, given the first dual of the row's `cone`. The row is
    /// `‖w‖² − t²` or `‖w‖² − 2pq` in the cone's entries, so there is none at the cone's tip.
    pub fn dual(&self, cone: &Cone, first_dual: f64, x: &[f64]) -> f64 {
        -self.sign() * first_dual / (2.0 * cone.heads()[cone.heads().len() - 1].at(x))
    }
}
