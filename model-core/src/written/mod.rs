//! A model as its author wrote it, in arrays.
//!
//! Every expression is linear in *columns*. A column is a declared variable or a `Definition`: a function such as
//! `abs` of earlier columns. Plain constraints are the rows of one matrix, which the lowered problem shares; all other
//! constraints are `Condition`s. Lowering keeps these columns and rows in place and appends its own.

mod builder;
mod check;
mod condition;
mod definition;
mod display;
mod edit;
mod evaluate;
mod fields;
mod groups;
mod leeway;
mod lineage;
mod names;
mod reading;
mod relaxation;
mod replay;
mod requirement;
mod rows;
mod statement;
#[cfg(feature = "serde")]
mod stored;
mod truth;
mod warnings;

use std::sync::Arc;

pub use builder::Builder;
pub(crate) use builder::{missing_member, negative_index};
pub(crate) use condition::{Clause, Condition, Connective, Restriction};
pub(crate) use definition::{Definition, Meaning};
pub use edit::{Column, Extent};
pub use fields::{Fields, Read, ReadRoutes};
use hashbrown::HashMap;
use lineage::Ancestors;
pub use names::{Namer, Names};
pub use reading::{ConstraintValue, Reading};
pub use requirement::Requirement;
pub(crate) use rows::{Form, Forms, Rows, SparseRows};
pub use statement::{Domain, Origin};
pub(crate) use statement::{Fault, RowRun, Scope, Statement, VariableRun};
#[cfg(feature = "serde")]
pub use stored::{Hidden, Tree};
pub(crate) use truth::whole_limits;
pub use warnings::Warning;

pub use crate::expr::{Relation, Style};
use crate::family::MissingKeys;
use crate::problem::{Matrix, Semicontinuous, Sense, Task};
pub use crate::short::Short;
pub use crate::site::Site;
use crate::sum::Sum;

/// A model without its keys and field names.
#[derive(Clone, Debug, Default)]
pub struct Written {
    /// Tells this model's handles from those of others.
    pub(crate) id: u32,
    pub(crate) ancestors: Ancestors,
    pub(crate) statements: Vec<Statement>,
    /// How many of `statements` are the block's own and its parts'. The rest stand for places that edited the model.
    pub(crate) declared: usize,
    /// The parts, by ascending statement.
    pub(crate) scopes: Vec<Scope>,
    pub(crate) edits: edit::Edits,
    pub(crate) missing_keys: MissingKeys,
    /// The constraints that have no variable, with the slice in each that matched nothing.
    pub(crate) empty_slices: Vec<(Origin, Box<str>)>,
    /// The first mistake in the data. A model that has one is never lowered.
    pub(crate) fault: Option<Fault>,

    pub(crate) lower: Arc<Vec<f64>>,
    pub(crate) upper: Arc<Vec<f64>>,
    pub(crate) integer: Arc<Vec<bool>>,
    /// This and the next four lists ascend by column.
    pub(crate) variables: Vec<VariableRun>,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) semicontinuous: Vec<Semicontinuous>,
    /// The intervals. Lowering adds `start + length = end` for those whose length is a column.
    pub(crate) tasks: Vec<Task>,
    /// Columns that take one of a list of values, which ascend.
    pub(crate) finite: Vec<(u32, Vec<f64>)>,
    /// Whether any definition is of a convex function.
    pub(crate) has_convex: bool,
    /// The names given to variables that were added later.
    pub(crate) labels: HashMap<u32, String>,

    pub(crate) rows: Rows,
    pub(crate) row_lower: Arc<Vec<f64>>,
    pub(crate) row_upper: Arc<Vec<f64>>,
    pub(crate) row_runs: Vec<RowRun>,
    /// By ascending row, the constant written on its left side, where there is one.
    pub(crate) left_constants: Vec<(u32, f64)>,

    /// The linear expressions that definitions, clauses and named expressions refer to.
    pub(crate) forms: Forms,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) named: Vec<Named>,
    /// In order of priority. There is always one, zero if none was written.
    pub(crate) objectives: Vec<Objective>,
}

/// `coefficient · x[i] · x[j]`, as `(i, j, coefficient)`.
pub(crate) type Square = (u32, u32, f64);

/// A named expression.
#[derive(Clone, Debug, Default)]
pub(crate) struct Named {
    pub(crate) form: u32,
    pub(crate) squares: Vec<Square>,
    /// What its functions ask of their arguments, which binds only where the name is used.
    pub(crate) restrictions: Vec<Restriction>,
    pub(crate) empty_slice: Option<Box<str>>,
}

/// An objective, negated if it was written to be maximised.
#[derive(Clone, Debug, Default)]
pub(crate) struct Objective {
    pub(crate) sense: Sense,
    pub(crate) statement: Option<u32>,
    pub(crate) cost: Arc<Vec<f64>>,
    pub(crate) offset: f64,
    pub(crate) squares: Vec<Square>,
}

impl Objective {
    /// Where it was written, if it was.
    pub(crate) fn origin(&self) -> Origin {
        Origin { statement: self.statement.unwrap_or(0), member: 0 }
    }

    /// The minimised value at `x`.
    pub(crate) fn at(&self, x: &[f64]) -> f64 {
        quadratic_at(self.offset, self.cost.iter().copied().enumerate(), &self.squares, x)
    }
}

/// The value at `x`, summed so that large terms may cancel.
fn quadratic_at(constant: f64, terms: impl Iterator<Item = (usize, f64)>, squares: &[Square], x: &[f64]) -> f64 {
    let mut sum = Sum::default();
    sum.add(constant);
    terms.filter(|term| term.1 != 0.0).for_each(|(column, coefficient)| sum.add_product(coefficient, x[column]));
    squares.iter().for_each(|&(i, j, coefficient)| sum.add_triple_product(coefficient, x[i as usize], x[j as usize]));
    sum.value()
}

impl Written {
    /// The number of columns: declared variables and definitions.
    pub fn num_columns(&self) -> usize {
        self.lower.len()
    }

    /// The number of plain rows.
    pub fn num_rows(&self) -> usize {
        self.row_lower.len()
    }

    /// The number of objectives, at least 1.
    pub fn num_objectives(&self) -> usize {
        self.objectives.len()
    }

    /// The direction of an objective.
    pub fn sense(&self, objective: usize) -> Sense {
        self.objectives[objective].sense
    }

    /// The plain rows.
    pub(crate) fn matrix(&self) -> &Matrix {
        self.rows.matrix(self.num_columns())
    }

    /// The columns of the declared variables, ascending.
    pub fn variable_columns(&self) -> impl Iterator<Item = usize> {
        self.variables.iter().flat_map(VariableRun::columns)
    }

    /// The declaration of a column, unless it is a definition or lies beyond the model's own.
    pub(crate) fn variable(&self, column: usize) -> Option<&VariableRun> {
        let after = self.variables.partition_point(|run| run.first as usize <= column);
        self.variables[..after].last().filter(|run| run.columns().contains(&column))
    }

    /// The position in `definitions` of a column that has one.
    pub(crate) fn definition(&self, column: usize) -> Option<usize> {
        self.definitions.binary_search_by_key(&column, |definition| definition.column as usize).ok()
    }

    /// The interval that starts at this column.
    pub(crate) fn task_at(&self, start: u32) -> Option<&Task> {
        self.tasks
            .binary_search_by_key(&Some(start), |task| task.start.column)
            .ok()
            .map(|position| &self.tasks[position])
    }

    /// Whether a column is a declared variable rather than a helper.
    pub fn is_variable(&self, column: usize) -> bool {
        self.variable(column).is_some()
    }

    /// Whether a column is a declared variable that takes any value within its bounds.
    pub fn is_real(&self, column: usize) -> bool {
        self.variable(column).is_some_and(|run| run.domain == Domain::Real)
    }

    /// Whether a column is a declared variable that takes whole or listed values.
    pub fn is_discrete(&self, column: usize) -> bool {
        self.variable(column).is_some_and(|run| matches!(run.domain, Domain::Integer | Domain::Binary | Domain::Finite))
    }

    pub(crate) fn row_run(&self, row: usize) -> &RowRun {
        &self.row_runs[self.row_runs.partition_point(|run| run.first as usize <= row) - 1]
    }

    /// The constant written on the left side of a plain row. The row's limit is its right side less this.
    pub fn left_constant(&self, row: usize) -> f64 {
        let found = self.left_constants.binary_search_by_key(&row, |entry| entry.0 as usize);
        found.map_or(0.0, |position| self.left_constants[position].1)
    }

    /// The relation between a plain row and its right side.
    pub fn relation(&self, row: usize) -> Relation {
        self.row_run(row).relation
    }

    /// Where a plain row was written.
    pub fn row_origin(&self, row: usize) -> Origin {
        let run = self.row_run(row);
        Origin { member: run.origin.member + (row as u32 - run.first) / (1 + u32::from(run.paired)), ..run.origin }
    }

    /// Where one of the model's own columns was written.
    pub fn column_origin(&self, column: usize) -> Origin {
        match self.variable(column) {
            Some(run) => Origin { member: run.origin.member + column as u32 - run.first, ..run.origin },
            None => self.definitions[self.definition(column).expect("a column is declared or defined")].origin,
        }
    }

    /// The statement behind an origin.
    pub fn site(&self, origin: Origin) -> Site {
        self.statements[origin.statement as usize].site
    }
}
