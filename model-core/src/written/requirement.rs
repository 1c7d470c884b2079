//! The parts of a model that can be left out one by one, in the search for a conflict.

use std::sync::Arc;

use super::{Domain, Origin, Written};

/// Something that a model asks of a point, beyond its variables' kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Requirement {
    /// A plain row.
    Row(usize),
    /// Any other constraint, or the domain of a function, by its number.
    Condition(usize),
    /// The lower bound of a declared variable's column.
    Lower(usize),
    /// The upper bound of a declared variable's column.
    Upper(usize),
}

impl Written {
    /// Everything that can be left out. Bounds that a variable's kind implies cannot.
    pub fn requirements(&self) -> Vec<Requirement> {
        let rows = (0..self.num_rows()).filter(|&i| self.row_lower[i].is_finite() || self.row_upper[i].is_finite());
        let conditions = (0..self.conditions.len()).filter(|&k| !self.conditions[k].dropped);
        let mut all: Vec<_> = rows.map(Requirement::Row).chain(conditions.map(Requirement::Condition)).collect();
        for column in self.variable_columns() {
            let (loosest, (lower, upper)) = (self.loosest_bounds(column), self.bounds(column));
            all.extend((lower > loosest.0).then_some(Requirement::Lower(column)));
            all.extend((upper < loosest.1).then_some(Requirement::Upper(column)));
        }
        all
    }

    /// A declared variable's bounds as written; those of a semicontinuous one hold when it is not zero.
    pub fn bounds(&self, column: usize) -> (f64, f64) {
        match self.semicontinuous.binary_search_by_key(&column, |semi| semi.column as usize) {
            Ok(position) => (self.semicontinuous[position].lower, self.semicontinuous[position].upper),
            Err(_) => (self.lower[column], self.upper[column]),
        }
    }

    pub(super) fn loosest_bounds(&self, column: usize) -> (f64, f64) {
        match self.finite.binary_search_by_key(&column, |entry| entry.0 as usize) {
            Ok(position) => (self.finite[position].1[0], self.finite[position].1[self.finite[position].1.len() - 1]),
            Err(_) if self.variable(column).is_some_and(|run| run.domain == Domain::Binary) => (0.0, 1.0),
            Err(_) if self.variable(column).is_some_and(|run| run.field == ".length") => (0.0, f64::INFINITY),
            Err(_) => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// Where a requirement was written.
    pub fn origin_of(&self, requirement: Requirement) -> Origin {
        match requirement {
            Requirement::Row(row) => self.row_origin(row),
            Requirement::Condition(condition) => self.conditions[condition].origin,
            Requirement::Lower(column) | Requirement::Upper(column) => self.column_origin(column),
        }
    }

    /// The model without these requirements and without objectives. Its rows and columns keep their numbers.
    pub fn without(&self, requirements: impl IntoIterator<Item = Requirement>) -> Self {
        self.matrix();
        let mut model = self.clone();
        model.objectives = vec![super::Objective { cost: vec![0.0; self.num_columns()].into(), ..Default::default() }];
        for requirement in requirements {
            match requirement {
                Requirement::Row(row) => {
                    Arc::make_mut(&mut model.row_lower)[row] = f64::NEG_INFINITY;
                    Arc::make_mut(&mut model.row_upper)[row] = f64::INFINITY;
                }
                Requirement::Condition(condition) => model.conditions[condition].dropped = true,
                Requirement::Lower(j) => model.write_bounds(j, self.loosest_bounds(j).0, model.bounds(j).1),
                Requirement::Upper(j) => model.write_bounds(j, model.bounds(j).0, self.loosest_bounds(j).1),
            }
        }
        model
    }

    /// Replaces a declared variable's bounds as written.
    pub(super) fn write_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        if let Ok(position) = self.semicontinuous.binary_search_by_key(&column, |semi| semi.column as usize) {
            (self.semicontinuous[position].lower, self.semicontinuous[position].upper) = (lower, upper);
        }
        let (lower, upper) = self.variable(column).map_or(Domain::Real, |run| run.domain).column_bounds(lower, upper);
        Arc::make_mut(&mut self.lower)[column] = lower;
        Arc::make_mut(&mut self.upper)[column] = upper;
    }
}
