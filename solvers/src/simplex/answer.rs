//! Reading the current iterate, unscaled.

use orthant_core::solver::{Basis, BasisStatus};

use super::Simplex;
use super::state::Place;
use crate::linalg::SparseVector;

impl Simplex {
    /// The objective, offset included. After `Cutoff` it is a proven bound; after a limit, only an estimate.
    pub(crate) fn objective(&self) -> f64 {
        self.state.objective * self.cost_scale + self.offset
    }

    /// A variable's bounds.
    #[inline]
    pub(crate) fn bounds(&self, variable: usize) -> (f64, f64) {
        let own = self.variables[variable];
        (own.lower * own.scale, own.upper * own.scale)
    }

    /// A column's value or a row's activity.
    #[inline]
    pub(crate) fn value(&self, variable: usize) -> f64 {
        let state = &self.state;
        let is_basic = state.place[variable] == Place::Basic;
        let scaled =
            if is_basic { state.basics[state.position[variable] as usize].value } else { state.value[variable] };
        scaled * self.variables[variable].scale
    }

    /// A column's reduced cost, or the dual of the row whose activity this is.
    #[inline]
    pub(crate) fn reduced_cost(&self, variable: usize) -> f64 {
        self.reduced_cost_of(variable) * self.cost_scale / self.variables[variable].scale
    }

    /// Where a variable stands. A fixed one is on the side that its reduced cost prefers.
    #[inline]
    pub(crate) fn status(&self, variable: usize) -> BasisStatus {
        match self.side_of(variable) {
            Place::Basic => BasisStatus::Basic,
            Place::Lower | Place::Fixed => BasisStatus::AtLower,
            Place::Upper => BasisStatus::AtUpper,
            Place::Superbasic => BasisStatus::Free,
        }
    }

    /// The status of every variable.
    pub(crate) fn basis(&self) -> Basis {
        let statuses = |range: std::ops::Range<usize>| range.map(|variable| self.status(variable)).collect();
        Basis { columns: statuses(0..self.num_columns()), rows: statuses(self.num_columns()..self.variables.len()) }
    }

    /// Overwrites `point` with the columns' values.
    pub(crate) fn write_point(&self, point: &mut Vec<f64>) {
        point.clear();
        point.extend(self.state.value[..self.num_columns()].iter().zip(&self.variables).map(|(x, own)| x * own.scale));
        for (&variable, basic) in self.state.basic.iter().zip(&self.state.basics) {
            if let Some(x) = point.get_mut(variable as usize) {
                *x = basic.value * self.variables[variable as usize].scale;
            }
        }
    }

    /// Overwrites `duals` with the rows' duals.
    pub(crate) fn write_duals(&self, duals: &mut Vec<f64>) {
        duals.clear();
        duals.extend((self.num_columns()..self.variables.len()).map(|variable| self.reduced_cost(variable)));
    }

    /// After `Infeasible`: row multipliers that prove it, signed as `verify::farkas` takes them. They are all zero
    /// when one variable's own bounds cross.
    pub(crate) fn farkas(&self) -> Vec<f64> {
        let (mut multipliers, rows) = (vec![0.0; self.num_rows()], &self.variables[self.num_columns()..]);
        self.certificate.iter().for_each(|entry| multipliers[entry.at()] = entry.value / rows[entry.at()].scale);
        multipliers
    }

    /// After `Unbounded`: the direction, by column. The current point is feasible.
    pub(crate) fn ray(&self) -> Vec<f64> {
        let mut ray = vec![0.0; self.num_columns()];
        for entry in self.certificate.iter().filter(|entry| entry.at() < self.num_columns()) {
            ray[entry.at()] = entry.value * self.variables[entry.at()].scale;
        }
        ray
    }

    /// The variable that is basic at each position. Positions change at every solve.
    pub(crate) fn basic_variables(&self) -> &[u32] {
        &self.state.basic
    }

    /// Row `position` of the basis inverse: the weights `w` for which `wᵀ(Ax − r) = 0` has coefficient 1 on that
    /// position's variable and 0 on the other basic ones. `out` is resized. Only after a solve.
    pub(crate) fn inverse_row(&mut self, position: usize, out: &mut SparseVector) {
        self.lu.btran_unit(position, &mut self.workspace, &mut self.inverse_row);
        let (scale, rows) =
            (self.variables[self.state.basic[position] as usize].scale, &self.variables[self.num_columns()..]);
        out.reset(rows.len());
        self.inverse_row.iter().for_each(|entry| out.add(entry.at(), entry.value * scale / rows[entry.at()].scale));
    }

    /// By position, how much each basic variable falls as the nonbasic `variable` rises by 1. `out` is resized. Only
    /// after a solve.
    pub(crate) fn tableau_column(&mut self, variable: usize, out: &mut SparseVector) {
        self.compute_column(variable);
        out.reset(self.num_rows());
        for solved in &self.column {
            let scale = self.variables[self.state.basic[solved.position] as usize].scale;
            out.add(solved.position, solved.lanes[0] * scale / self.variables[variable].scale);
        }
    }
}
