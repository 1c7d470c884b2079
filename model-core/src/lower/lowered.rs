//! A lowered model, and the problems of its later objectives.

use std::sync::Arc;

use hashbrown::HashSet;

use crate::problem::{Matrix, Parts, Problem};
use crate::written::{Domain, Objective, Origin, SparseRows, Written};

/// A model in the standard form, with the way back.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub(super) problem: Problem,
    pub(super) column_origins: Vec<Origin>,
    pub(super) row_origins: Vec<Origin>,
    /// By global constraint and by indicator.
    pub(super) global_origins: Vec<Origin>,
    pub(super) indicator_origins: Vec<Origin>,
    pub(super) tightened: bool,
    /// The objectives, if their squares have been gathered.
    pub(super) objectives: Option<Vec<Objective>>,
    /// For each row whose limit has been restated, the derivative of that limit by the one written.
    pub(super) dual_scales: Vec<(usize, f64)>,
}

pub(super) fn set_objective(parts: &mut Parts, objective: &Objective) {
    let columns = parts.lower.len();
    (parts.sense, parts.offset, parts.cost) = (objective.sense, objective.offset, objective.cost.clone());
    if parts.cost.len() < columns {
        Arc::make_mut(&mut parts.cost).resize(columns, 0.0);
    }
    let squares = objective.squares.iter().map(|&(i, j, value)| (i.min(j) as usize, i.max(j) as usize, value));
    parts.hessian = (!objective.squares.is_empty())
        .then(|| Matrix::from_entries(columns, columns, squares.flat_map(|(i, j, q)| [(i, j, q), (j, i, q)])))
        .filter(|hessian| hessian.num_entries() > 0);
}

impl Lowered {
    /// The problem, under the first objective.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The problem under a later objective, with the minimised value of each earlier one at most its `limit`.
    pub fn stage(&self, model: &Written, limits: &[f64]) -> Problem {
        let (mut parts, objectives) = (Parts::of(&self.problem), self.objectives.as_ref().unwrap_or(&model.objectives));
        let mut rows = SparseRows::default();
        rows.append(parts.matrix.rows());
        for (objective, limit) in objectives.iter().zip(limits) {
            rows.push((0..).zip(objective.cost.iter().copied()).filter(|term| term.1 != 0.0));
            Arc::make_mut(&mut parts.row_lower).push(f64::NEG_INFINITY);
            Arc::make_mut(&mut parts.row_upper).push(limit - objective.offset);
        }
        parts.matrix = rows.into_matrix(parts.lower.len());
        set_objective(&mut parts, &objectives[limits.len()]);
        parts.into_problem()
    }

    /// Whether the problem is a continuous one whose duals, ranges and certificates are those of the model. That
    /// fails once anything in it rests on derived bounds.
    pub fn has_duals(&self) -> bool {
        !self.tightened && !self.problem.is_discrete()
    }

    /// The duals of the model's own rows, given those of the problem.
    pub fn row_duals(&self, model: &Written, duals: &[f64]) -> Vec<f64> {
        let mut duals = duals[..model.num_rows()].to_vec();
        for &(row, scale) in &self.dual_scales {
            duals[row] *= if duals[row] == 0.0 { 0.0 } else { scale };
        }
        duals
    }

    /// The integer columns that tell apart the values of the declared integer, binary and finite variables.
    pub fn distinguishing(&self, model: &Written) -> Vec<u32> {
        let runs = model.variables.iter().filter(|run| run.domain == Domain::Finite);
        let statements: HashSet<u32> = runs.map(|run| run.origin.statement).collect();
        let finite = |origin: Origin| statements.contains(&origin.statement);
        let helper = |j: usize| j >= model.num_columns() && finite(self.column_origin(model, j));
        let integer = (0..self.problem.num_columns()).filter(|&j| self.problem.integer()[j]);
        integer.filter(|&j| model.is_variable(j) || helper(j)).map(|j| j as u32).collect()
    }

    /// Where one of the problem's global constraints was written.
    pub fn global_origin(&self, global: usize) -> Origin {
        self.global_origins[global]
    }

    /// Where one of the problem's indicators was written.
    pub fn indicator_origin(&self, indicator: usize) -> Origin {
        self.indicator_origins[indicator]
    }

    /// Where a row of the problem comes from. A helper row has the origin of the statement that needs it.
    pub fn row_origin(&self, model: &Written, row: usize) -> Origin {
        row.checked_sub(model.num_rows()).map_or_else(|| model.row_origin(row), |helper| self.row_origins[helper])
    }

    /// Where a column of the problem comes from. A helper column has the origin of the statement that needs it.
    pub fn column_origin(&self, model: &Written, column: usize) -> Origin {
        let helper = column.checked_sub(model.num_columns());
        helper.map_or_else(|| model.column_origin(column), |helper| self.column_origins[helper])
    }
}
