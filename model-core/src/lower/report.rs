//! Puts what a backend says about the problem in the model's own names.

use super::Lowered;
use crate::error::{Error, Infeasible, ModelError, Unbounded, listing};
use crate::solver::Refusal;
use crate::written::{Namer, Origin};

impl Lowered {
    /// The error for an infeasible problem, with its certificate if that speaks of the model's own rows and bounds.
    pub fn infeasible(&self, namer: Namer<'_>, farkas: Option<Vec<f64>>) -> Error {
        let farkas = farkas.filter(|_| !self.tightened && self.problem.cones().is_empty());
        let named = |weights: &Vec<f64>| {
            let used = weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0);
            used.map(|(row, &weight)| (namer.origin(self.row_origin(namer.model, row)), weight)).collect()
        };
        Infeasible { certificate: farkas.as_ref().map(named), farkas }.into()
    }

    /// The error for an unbounded problem.
    pub fn unbounded(&self, namer: Namer<'_>, ray: &[f64]) -> Error {
        let moving = namer.model.variable_columns().filter(|&column| ray[column] != 0.0);
        Unbounded { ray: moving.map(|column| (namer.variable(column), ray[column])).collect() }.into()
    }

    /// The error for a problem that a backend would not take under the given objective.
    pub fn refused(&self, namer: Namer<'_>, refusal: &Refusal, objective: usize) -> Error {
        let model = namer.model;
        let rows = refusal.rows.iter().filter(|&&row| row < self.problem.num_rows());
        let rows: Vec<Origin> = rows.map(|&row| self.row_origin(model, row)).collect();
        let columns: Vec<usize> = refusal.columns.iter().copied().filter(|&j| j < self.problem.num_columns()).collect();

        let column_name = |&j: &usize| match model.is_variable(j) {
            true => namer.variable(j),
            false => namer.origin(self.column_origin(model, j)),
        };
        let mut names: Vec<_> =
            rows.iter().map(|&row| namer.origin(row)).chain(columns.iter().map(column_name)).collect();
        names.dedup();
        let mut message = refusal.reason.clone();
        if !names.is_empty() {
            message += &format!(" (see {})", listing(names.iter().map(|name| format!("`{name}`"))));
        }
        let quadratic = Some(&model.objectives[objective]).filter(|objective| !objective.squares.is_empty());
        let objective = quadratic.and_then(|objective| Some(Origin { statement: objective.statement?, member: 0 }));
        match rows.first().copied().or(objective).or(columns.first().map(|&j| self.column_origin(model, j))) {
            Some(origin) => namer.error(origin, message),
            None => ModelError::new(message).into(),
        }
    }

    /// A name for each column of the problem, for a file. A helper is named after its statement.
    pub fn column_names(&self, namer: Namer<'_>) -> impl Iterator<Item = String> {
        (0..self.problem.num_columns()).map(move |j| match namer.model.is_variable(j) {
            true => namer.variable(j),
            false => format!("{}_aux{j}", stem(namer, self.column_origin(namer.model, j))),
        })
    }

    /// A name for each row of the problem, for a file.
    pub fn row_names(&self, namer: Namer<'_>) -> impl Iterator<Item = String> {
        (0..self.problem.num_rows()).map(move |i| {
            let origin = self.row_origin(namer.model, i);
            let own = i < namer.model.num_rows() && !namer.model.site(origin).name.is_empty();
            if own { namer.origin(origin) } else { format!("{}_row{i}", stem(namer, origin)) }
        })
    }
}

fn stem(namer: Namer<'_>, origin: Origin) -> String {
    let site = namer.model.site(origin);
    if site.name.is_empty() { format!("line{}", site.line) } else { namer.origin(origin) }
}
