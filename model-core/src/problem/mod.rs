//! The sparse standard form that every backend solves.

mod builder;
mod cone;
mod constraint;
pub mod decompose;
mod global;
mod holds;
mod logic;
mod matrix;
mod renumber;

use std::sync::Arc;

pub use builder::{InvalidProblem, ProblemBuilder};
pub use cone::{Affine, Cone};
pub use constraint::{Constraint, Construct};
pub use global::{
    AllDifferent, Alternative, Circuit, Cumulative, Element, Global, NoOverlap, RouteArc, Setups, Shifted, Table, Task,
};
pub use logic::{Disjunction, Indicator, Literal, Logic, Row, Semicontinuous, Sos, SosKind};
pub use matrix::{Compressed, Line, Lines, Matrix};

use crate::sum::Sum;

/// The largest big-M, relative to its row's largest coefficient. With a switch within 1e-6 of whole, the row then leaks
/// by a tenth of a unit at most, which the search closes by enforcing the conditional row that is kept as a hint.
pub(crate) const SAFE_BIG_M: f64 = 1e5;

/// The direction in which the objective was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// The factor, 1 or −1, between the objective as written and the one that is minimised.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// The pieces of a [`Problem`]. They are shared, so that a model and its problems hold one copy between them; edit
/// one through [`Arc::make_mut`].
#[derive(Clone, Debug, PartialEq)]
pub struct Parts {
    /// How the objective was written. `cost`, `hessian` and `offset` are already negated for a maximum.
    pub sense: Sense,
    /// The constant `c₀`.
    pub offset: f64,
    /// The linear costs `c`.
    pub cost: Arc<Vec<f64>>,
    /// The symmetric `Q`, both triangles stored.
    pub hessian: Option<Matrix>,
    /// The constraint matrix `A`, with no stored zero.
    pub matrix: Matrix,
    /// Column lower bounds `l`.
    pub lower: Arc<Vec<f64>>,
    /// Column upper bounds `u`.
    pub upper: Arc<Vec<f64>>,
    /// Row lower limits `L`.
    pub row_lower: Arc<Vec<f64>>,
    /// Row upper limits `U`.
    pub row_upper: Arc<Vec<f64>>,
    /// Which columns are integer.
    pub integer: Arc<Vec<bool>>,
    /// Conditions beyond rows and bounds.
    pub logic: Arc<Logic>,
}

impl Parts {
    /// A linear program to minimise, given `(lower, upper)` for its columns and for its rows.
    pub fn linear(matrix: Matrix, cost: Vec<f64>, columns: (Vec<f64>, Vec<f64>), rows: (Vec<f64>, Vec<f64>)) -> Self {
        Self {
            sense: Sense::Minimize,
            offset: 0.0,
            integer: vec![false; cost.len()].into(),
            cost: cost.into(),
            hessian: None,
            matrix,
            lower: columns.0.into(),
            upper: columns.1.into(),
            row_lower: rows.0.into(),
            row_upper: rows.1.into(),
            logic: Arc::default(),
        }
    }

    /// The pieces of `problem`, shared with it.
    pub fn of(problem: &Problem) -> Self {
        problem.0.clone()
    }

    /// The problem made of these pieces.
    ///
    /// # Panics
    /// If a vector's length disagrees with the matrix.
    pub fn into_problem(self) -> Problem {
        let (rows, columns) = (self.matrix.num_rows(), self.matrix.num_columns());
        assert_eq!([self.cost.len(), self.lower.len(), self.upper.len(), self.integer.len()], [columns; 4]);
        assert_eq!([self.row_lower.len(), self.row_upper.len()], [rows; 2]);
        assert!(self.hessian.as_ref().is_none_or(|q| q.num_rows() == columns && q.num_columns() == columns));
        Problem(self)
    }
}

/// Minimise `cᵀx + ½ xᵀQx + c₀` subject to `L ≤ Ax ≤ U`, `l ≤ x ≤ u`, integrality marks, logical conditions and cones.
///
/// A maximisation is stored negated, and [`sense`](Self::sense) says so. No number is NaN, only bounds and limits can
/// be infinite, and bounds that cross make the problem infeasible. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem(Parts);

impl Problem {
    /// The number of rows.
    #[inline]
    pub fn num_rows(&self) -> usize {
        self.0.row_lower.len()
    }

    /// The number of columns.
    #[inline]
    pub fn num_columns(&self) -> usize {
        self.0.cost.len()
    }

    /// How the objective was written.
    #[inline]
    pub fn sense(&self) -> Sense {
        self.0.sense
    }

    /// The constant `c₀`.
    #[inline]
    pub fn offset(&self) -> f64 {
        self.0.offset
    }

    /// The linear costs `c`.
    #[inline]
    pub fn cost(&self) -> &[f64] {
        &self.0.cost
    }

    /// The symmetric `Q` with both triangles stored, if the objective is quadratic.
    #[inline]
    pub fn hessian(&self) -> Option<&Matrix> {
        self.0.hessian.as_ref()
    }

    /// The constraint matrix `A`.
    #[inline]
    pub fn matrix(&self) -> &Matrix {
        &self.0.matrix
    }

    /// Column lower bounds `l`.
    #[inline]
    pub fn lower(&self) -> &[f64] {
        &self.0.lower
    }

    /// Column upper bounds `u`.
    #[inline]
    pub fn upper(&self) -> &[f64] {
        &self.0.upper
    }

    /// Row lower limits `L`.
    #[inline]
    pub fn row_lower(&self) -> &[f64] {
        &self.0.row_lower
    }

    /// Row upper limits `U`.
    #[inline]
    pub fn row_upper(&self) -> &[f64] {
        &self.0.row_upper
    }

    /// Which columns are integer.
    #[inline]
    pub fn integer(&self) -> &[bool] {
        &self.0.integer
    }

    /// Conditions beyond rows, bounds and integrality.
    #[inline]
    pub fn logic(&self) -> &Logic {
        &self.0.logic
    }

    /// Every constraint beyond rows, bounds and integrality, hints included.
    #[doc(hidden)]
    pub fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> + Clone {
        self.logic().constraints()
    }

    /// The second-order cones. There are none unless the backend has said that it takes them.
    #[inline]
    pub fn cones(&self) -> &[Cone] {
        &self.0.logic.cones
    }

    /// The length of a vector of duals: one for each row, then one for each entry of each cone.
    pub fn num_duals(&self) -> usize {
        self.num_rows() + self.cones().iter().map(|cone| cone.entries().len()).sum::<usize>()
    }

    /// Whether it takes a search: there is an integer column, or a condition to enforce that is not a cone.
    pub fn is_discrete(&self) -> bool {
        self.logic().is_discrete() || self.integer().contains(&true)
    }

    /// Whether rows and bounds are all that there is to enforce: no integer column, logical condition or cone.
    pub fn is_continuous(&self) -> bool {
        !self.logic().binds() && !self.integer().contains(&true)
    }

    /// The minimised objective at `x`, constant included.
    pub fn objective_at(&self, x: &[f64]) -> f64 {
        let mut sum = Sum::default();
        self.cost().iter().zip(x).for_each(|(&cost, &x)| sum.add_product(cost, x));
        if let Some(hessian) = self.hessian() {
            hessian.for_each_entry(|i, j, q| sum.add_triple_product(0.5 * q, x[i], x[j]));
        }
        sum.add(self.offset());
        sum.value()
    }

    /// The reduced costs `c + Qx − Aᵀy` at the point `x` and duals `y`. A cone's entries count as rows.
    pub fn reduced_costs(&self, x: &[f64], y: &[f64]) -> Vec<f64> {
        let mut reduced = self.cost().to_vec();
        if let Some(hessian) = self.hessian() {
            hessian.for_each_entry(|i, j, q| reduced[i] += q * x[j]);
        }
        self.matrix().for_each_entry(|row, column, value| reduced[column] -= value * y[row]);
        for (entry, dual) in self.cones().iter().flat_map(Cone::entries).zip(&y[self.num_rows()..]) {
            entry.terms.iter().for_each(|&(column, value)| reduced[column as usize] -= value * dual);
        }
        reduced
    }
}
