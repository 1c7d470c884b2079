//! The postsolve stack: the reductions from the linear form of a problem to the one being searched.

use orthant_core::problem::Row;

use crate::presolve::Reduction;

#[derive(Default)]
pub(in crate::mip) struct PostsolveStack(pub Vec<Reduction>);

impl PostsolveStack {
    pub fn restore_point(&self, point: &[f64]) -> Vec<f64> {
        self.0.iter().rev().fold(point.to_vec(), |point, reduction| reduction.restore_point(&point))
    }

    /// A point in the searched columns. It need not be feasible there.
    pub fn reduce_point(&self, point: Vec<f64>) -> Vec<f64> {
        self.0.iter().fold(point, |point, reduction| reduction.reduce_point(&point))
    }

    /// A row in the searched columns. Presolve must have kept every feasible point.
    pub fn reduce_row(&self, row: &Row) -> Row {
        let reduce =
            |row: Row, reduction: &Reduction| reduction.reduce_row(&row).expect("every feasible point was kept");
        self.0.iter().fold(row.clone(), reduce)
    }
}
