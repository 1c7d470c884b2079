//! What can be read from a point of a model.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use orthant_core::written::{Names, Reading, Short, Site};

use crate::error::ModelError;
use crate::solve::Solved;
use crate::{Basis, BasisStatus, ConstraintRef, Error, Fields, Method, Operand, Status, Var};

/// How many warnings a printed solution shows before it only counts the rest.
const WARNINGS_SHOWN: usize = 8;

const ADDED_LATER: &str = "was added after this solution was found; solve the model again";

/// A feasible point of a model, checked against the model as written. It has the model's fields, holding values.
pub struct Solution<T: Fields> {
    pub(crate) values: T::Values,
    pub(crate) fields: Arc<T>,
    pub(crate) answer: Arc<Solved>,
}

impl<T: Fields> Solution<T> {
    /// The value of the first objective; 0 if there is none.
    pub fn objective(&self) -> f64 {
        self.objectives()[0]
    }

    /// The value of each objective, in order.
    pub fn objectives(&self) -> &[f64] {
        self.answer.reading.objectives()
    }

    /// The best value that the first objective can have, as far as was proved.
    pub fn bound(&self) -> f64 {
        self.answer.bound
    }

    /// The distance from the objective to the bound, as a share of the objective.
    pub fn gap(&self) -> f64 {
        self.answer.gap()
    }

    /// [`Status::Optimal`], or the limit that stopped the solve.
    pub fn status(&self) -> Status {
        self.answer.status
    }

    /// The algorithm that gave the answer.
    pub fn method(&self) -> Method {
        self.answer.method
    }

    /// The simplex pivots and interior-point steps taken.
    pub fn iterations(&self) -> u64 {
        self.answer.iterations
    }

    /// The branch-and-bound nodes searched.
    pub fn nodes(&self) -> u64 {
        self.answer.nodes
    }

    /// The time that the solve took.
    pub fn elapsed(&self) -> Duration {
        self.answer.elapsed
    }

    /// The value of a variable or an expression. It is NaN for a handle of another model, and for a function outside
    /// its range.
    ///
    /// # Panics
    /// If a variable was added to the model after this solve. [`try_value`](Self::try_value) does not.
    #[track_caller]
    pub fn value(&self, expression: impl Operand) -> f64 {
        let value = self.answer.reading.value(&expression);
        assert!(!(value.is_nan() && self.answer.extent.lacks_variable(&expression)), "a variable {ADDED_LATER}");
        value
    }

    /// The value of a variable or an expression, or an [`Error::Model`] that says why it has none.
    #[track_caller]
    pub fn try_value(&self, expression: impl Operand) -> Result<f64, Error> {
        let (value, site) = (self.answer.reading.value(&expression), Site::here("try_value"));
        let cause = match value.is_nan() {
            false => return Ok(value),
            true if self.answer.extent.lacks_variable(&expression) => format!("a variable {ADDED_LATER}"),
            true => {
                "there is no value: a handle is not of this model, a number is NaN, or a function is outside its range"
                    .into()
            }
        };
        Err(ModelError::at(site, site.text.into(), cause).into())
    }

    /// A constraint's [slack](crate::ConstraintValue::slack), by its handle; NaN for a handle of another model.
    ///
    /// # Panics
    /// If the constraint was added to the model after this solve.
    #[track_caller]
    pub fn slack(&self, constraint: ConstraintRef) -> f64 {
        assert!(!self.answer.extent.lacks_constraint(constraint), "the constraint {ADDED_LATER}");
        self.answer.reading.constraint(constraint).map_or(f64::NAN, |value| value.slack())
    }

    /// A constraint's [dual](crate::ConstraintValue::dual), by its handle.
    pub fn dual(&self, constraint: ConstraintRef) -> Option<f64> {
        self.answer.reading.constraint(constraint)?.dual()
    }

    /// The objective's derivative by the bound at which a variable stands, if the model has duals.
    pub fn reduced_cost(&self, var: Var) -> Option<f64> {
        Some(self.answer.reduced_costs.as_ref()?[self.answer.reading.column_of(var)?])
    }

    /// The optimal basis of the model's [`problem`](crate::Model::problem), if the method gave one.
    pub fn basis(&self) -> Option<&Basis> {
        self.answer.basis.as_ref()
    }

    /// Where a variable stands in the basis.
    pub fn column_status(&self, var: Var) -> Option<BasisStatus> {
        self.basis()?.columns.get(self.answer.reading.column_of(var)?).copied()
    }

    /// Where a constraint that is one row stands in the basis: basic, or held at one of its limits.
    pub fn row_status(&self, constraint: ConstraintRef) -> Option<BasisStatus> {
        self.basis()?.rows.get(self.answer.reading.row_of(constraint)?).copied()
    }
}

impl<T: Fields> Deref for Solution<T> {
    type Target = T::Values;

    fn deref(&self) -> &T::Values {
        &self.values
    }
}

impl<T: Fields> Clone for Solution<T> {
    fn clone(&self) -> Self {
        let (fields, answer) = (Arc::clone(&self.fields), Arc::clone(&self.answer));
        Self { values: fields.read(&answer.reading), fields, answer }
    }
}

/// The status and objective, then each scalar variable and each nonzero member of a family, then any warnings.
impl<T: Fields> fmt::Display for Solution<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.answer.write(&*self.fields, f)
    }
}

impl<T: Fields> fmt::Debug for Solution<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("Solution");
        summary.field("status", &self.status()).field("objectives", &self.objectives()).finish_non_exhaustive()
    }
}

impl Solved {
    fn gap(&self) -> f64 {
        let objective = self.reading.objectives()[0];
        (objective - self.bound).abs() / objective.abs().max(1e-9)
    }

    fn write(&self, names: &dyn Names, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.status {
            Status::Optimal => "optimal",
            Status::TimeLimit => "stopped by the time limit",
            Status::IterationLimit => "stopped by the iteration limit",
            Status::NodeLimit => "stopped by the node limit",
            _ => "cancelled",
        })?;
        for (rank, &objective) in self.reading.objectives().iter().enumerate() {
            write!(f, "{} {}", if rank == 0 { ": objective" } else { ", then" }, Short(objective))?;
        }
        if self.status != Status::Optimal && self.bound.is_finite() {
            write!(f, " (bound {}, gap {:.2}%)", Short(self.bound), 100.0 * self.gap())?;
        }
        self.reading.write(names, f)?;
        self.warnings.iter().take(WARNINGS_SHOWN).try_for_each(|warning| write!(f, "\nwarning: {warning}"))?;
        match self.warnings.len().saturating_sub(WARNINGS_SHOWN) {
            0 => Ok(()),
            more => write!(f, "\nand {more} more, which `warnings()` lists"),
        }
    }
}

/// A point that a search has found feasible so far. Like a [`Solution`], it has the model's fields.
pub struct Candidate<T: Fields> {
    values: T::Values,
    reading: Reading,
}

impl<T: Fields> Candidate<T> {
    pub(crate) fn new(fields: &T, reading: Reading) -> Self {
        Self { values: fields.read(&reading), reading }
    }

    /// The value of the first objective.
    pub fn objective(&self) -> f64 {
        self.reading.objectives()[0]
    }

    /// The value of a variable or an expression.
    pub fn value(&self, expression: impl Operand) -> f64 {
        self.reading.value(&expression)
    }
}

impl<T: Fields> Deref for Candidate<T> {
    type Target = T::Values;

    fn deref(&self) -> &T::Values {
        &self.values
    }
}

impl<T: Fields> fmt::Debug for Candidate<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Candidate").field("objective", &self.objective()).finish_non_exhaustive()
    }
}

/// A point of a relaxation, where integer variables can be fractional.
#[derive(Debug)]
pub struct Point(pub(crate) Reading);

impl Point {
    /// The value of the first objective.
    pub fn objective(&self) -> f64 {
        self.0.objectives()[0]
    }

    /// The value of a variable or an expression.
    pub fn value(&self, expression: impl Operand) -> f64 {
        self.0.value(&expression)
    }
}
