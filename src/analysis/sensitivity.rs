//! Cost and right-hand-side ranging.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use orthant_core::written::{Namer, Relation, Short};
use orthant_solvers::analysis::{Parameter, Vertex};

use super::{linear, right_side, text, vertex};
use crate::solve::Solved;
use crate::{ConstraintRef, Error, Fields, Model, Problem, Solution, Var};

/// How far each cost and right side can move, one at a time, while an optimal basis stays optimal.
///
/// It does not borrow the model. Each range is worked out when it is asked for, by one solve with the basis.
pub struct Sensitivity<T> {
    model: Model<T>,
    ranges: Ranges,
}

struct Ranges {
    problem: Problem,
    answer: Arc<Solved>,
    vertex: Mutex<Vertex>,
}

impl<T: Fields> Model<T> {
    /// The ranges at an optimal `solution`, for the first objective.
    ///
    /// It is an [`Error::Model`] if the model is not a linear program, or the solution is not an optimum of the model
    /// as it now stands.
    pub fn sensitivity(&self, solution: &Solution<T>) -> Result<Sensitivity<T>, Error> {
        let (lowered, answer) = (linear(&self.state, self.names(), "ranging")?, Arc::clone(&solution.answer));
        let vertex = vertex(&self.state, lowered, &answer)?.into();
        Ok(Sensitivity { model: self.clone(), ranges: Ranges { problem: lowered.problem().clone(), answer, vertex } })
    }
}

impl<T: Fields> Sensitivity<T> {
    /// The values of a variable's cost, as [`Model::set_cost`] takes it, at which the point stays optimal. Both ends
    /// are NaN for a handle that is not of the model.
    pub fn cost(&self, var: Var) -> RangeInclusive<f64> {
        let column = self.model.state.written.column_of(var);
        column.map_or(f64::NAN..=f64::NAN, |column| self.ranges.of(Parameter::Cost(column)))
    }

    /// The values of a constraint's right side, as [`Model::set_rhs`] takes it, at which the duals stay optimal. Both
    /// ends are NaN for a handle that is not of the model.
    pub fn rhs(&self, constraint: ConstraintRef) -> RangeInclusive<f64> {
        let rows = self.model.state.written.rows_of(constraint);
        rows.map_or(f64::NAN..=f64::NAN, |rows| self.ranges.rhs(self.model.namer(), rows.end - 1))
    }
}

impl Ranges {
    fn of(&self, parameter: Parameter) -> RangeInclusive<f64> {
        self.vertex.lock().unwrap_or_else(PoisonError::into_inner).range(parameter)
    }

    fn present_rhs(&self, namer: Namer<'_>, row: usize) -> f64 {
        let at_most = namer.model.relation(row) == Relation::AtMost;
        namer.model.left_constant(row) + if at_most { self.problem.row_upper() } else { self.problem.row_lower() }[row]
    }

    fn rhs(&self, namer: Namer<'_>, row: usize) -> RangeInclusive<f64> {
        let (model, present) = (namer.model, self.present_rhs(namer, row));
        let line = self.problem.matrix().rows().get(row);
        if present.is_finite() || line.iter().all(|(column, _)| model.is_variable(column)) {
            return self.of(right_side(model, row));
        }
        // Under an infinite limit, nothing in the problem ties a function's column to the function.
        let level = model.left_constant(row) + line.dot(self.answer.reading.point());
        level.min(present)..=level.max(present)
    }

    fn write(&self, namer: Namer<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |name: String, present: f64, range: RangeInclusive<f64>| {
            [name].into_iter().chain([*range.start(), present, *range.end()].map(|n| Short(n).to_string())).collect()
        };
        let heading = |title: &str| Vec::from([title, "from", "now", "to"].map(String::from));
        let (model, sign) = (namer.model, self.problem.sense().sign());
        let mut lines = vec![heading("cost of")];
        for j in model.variable_columns() {
            lines.push(line(
                format!("  {}", namer.variable(j)),
                sign * self.problem.cost()[j],
                self.of(Parameter::Cost(j)),
            ));
        }
        lines.push(heading("right side of"));
        // Of the two rows of a chain, the second has the right side.
        let last = |&i: &usize| i + 1 == model.num_rows() || model.row_origin(i) != model.row_origin(i + 1);
        for i in (0..model.num_rows()).filter(last).filter(|&i| !model.is_removed(model.row_origin(i))) {
            let name = format!("  {}", namer.origin(model.row_origin(i)));
            lines.push(line(name, self.present_rhs(namer, i), self.rhs(namer, i)));
        }
        text::table(f, &lines)
    }
}

/// A table of every cost and right side with its range.
impl<T: Fields> fmt::Display for Sensitivity<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ranges.write(self.model.namer(), f)
    }
}

impl<T> fmt::Debug for Sensitivity<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sensitivity").finish_non_exhaustive()
    }
}
