//! The optimal value as a function of one cost or right side.

use std::fmt;
use std::ops::RangeInclusive;

use orthant_core::written::{Names, Short};
use orthant_solvers::analysis::{Parameter, parametric};

use super::{Segment, linear, right_side, text, undecided};
use crate::error::ModelError;
use crate::model::State;
use crate::solver::Context;
use crate::{ConstraintRef, Error, Fields, Model, Status, Var};

/// The optimal value of a linear program as a piecewise-linear function of one cost or right side.
#[derive(Clone, Debug, PartialEq)]
pub struct Parametric {
    segments: Vec<Segment>,
}

impl<T: Fields> Model<T> {
    /// The first objective's optimum as a variable's cost, as [`set_cost`](Self::set_cost) takes it, runs through
    /// `interval`, whose ends may be infinite. The model must be a linear program.
    pub fn parametric_cost(&self, var: Var, interval: RangeInclusive<f64>) -> Result<Parametric, Error> {
        let column = self.state.written.column_of(var).map_err(ModelError::new)?;
        Parametric::of(&self.state, self.names(), Parameter::Cost(column), interval)
    }

    /// The first objective's optimum as a constraint's right side, as [`set_rhs`](Self::set_rhs) takes it, runs through
    /// `interval`, whose ends may be infinite. The model must be a linear program.
    pub fn parametric_rhs(
        &self,
        constraint: ConstraintRef,
        interval: RangeInclusive<f64>,
    ) -> Result<Parametric, Error> {
        Parametric::of_rhs(&self.state, self.names(), constraint, interval)
    }
}

impl Parametric {
    fn of_rhs(
        state: &State,
        names: &dyn Names,
        constraint: ConstraintRef,
        interval: RangeInclusive<f64>,
    ) -> Result<Self, Error> {
        let row = state.written.rows_of(constraint).map_err(ModelError::new)?.end - 1;
        let parameter = right_side(&state.written, row);
        // How a function in the row is lowered depends on which of the row's limits are finite.
        let mut finite = state.written.clone();
        finite.restore(constraint).and_then(|()| finite.set_rhs(constraint, 0.0)).map_err(ModelError::new)?;
        Self::of(&state.with(finite), names, parameter, interval)
    }

    fn of(
        state: &State,
        names: &dyn Names,
        parameter: Parameter,
        interval: RangeInclusive<f64>,
    ) -> Result<Self, Error> {
        let problem = linear(state, names, "parametric analysis")?.problem();
        if interval.is_empty() || *interval.start() == f64::INFINITY || *interval.end() == f64::NEG_INFINITY {
            return Err(ModelError::new(format!("the interval {interval:?} holds no number")).into());
        }
        let segments = parametric(problem, parameter, interval, &Context::default());
        Ok(Self { segments: segments.map_err(|status| undecided(status, problem.sense()))? })
    }

    /// The segments, which ascend and cover the interval. Neighbours differ in status or slope.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The optimal value, or `None` outside the interval and where the model is infeasible or unbounded.
    pub fn value_at(&self, parameter: f64) -> Option<f64> {
        self.segments.iter().find_map(|segment| segment.value_at(parameter))
    }
}

/// A table with a line for each segment.
impl fmt::Display for Parametric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![Vec::from(["status", "from", "to", "value from", "value to", "slope"].map(String::from))];
        for segment in &self.segments {
            let status = match segment.status() {
                Status::Optimal => "optimal",
                Status::Infeasible => "infeasible",
                _ => "unbounded",
            };
            let (from, to) = segment.range().into_inner();
            let numbers = [Some(from), Some(to), segment.value_at(from), segment.value_at(to), segment.slope()];
            let cells = numbers.map(|number| number.map(|number| Short(number).to_string()).unwrap_or_default());
            lines.push([status.to_owned()].into_iter().chain(cells).collect());
        }
        text::table(f, &lines)
    }
}
