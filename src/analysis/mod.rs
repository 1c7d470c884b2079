#![doc = include_str!("../../docs/answers.md")]

mod conflict;
mod dual;
mod explain;
mod explain_file;
mod parametric;
mod repair;
mod sensitivity;
mod tableau;
mod text;

pub use conflict::{Conflict, Member, MemberKind};
pub use dual::Dual;
pub use explain_file::explain_infeasibility;
use orthant_core::lower::Lowered;
use orthant_core::written::{Names, Relation, Written};
pub use orthant_solvers::analysis::Segment;
use orthant_solvers::analysis::{Limit, Parameter, Vertex, basis_at};
pub use parametric::Parametric;
pub use repair::{Broken, Repair};
pub use sensitivity::Sensitivity;
pub use tableau::Tableau;

use crate::error::{ModelError, Numerical};
use crate::model::State;
use crate::solve::{Solved, stopped};
use crate::solver::Context;
use crate::{Error, Sense, Status};

/// The lowered model, if it is a linear program. `subject` is what needs one.
fn linear<'a>(state: &'a State, names: &dyn Names, subject: &str) -> Result<&'a Lowered, Error> {
    let lowered = state.lowered(names)?;
    let obstacle = match (lowered.has_duals(), lowered.problem().hessian()) {
        (true, _) if !lowered.problem().cones().is_empty() => "has convex functions that are not linear",
        (true, None) => return Ok(lowered),
        (true, Some(_)) => "has a quadratic objective",
        (false, _) => "has no duals: it has integer variables, logic or a function that is not convex where it stands",
    };
    Err(ModelError::new(format!("{subject} needs a linear program, and this model {obstacle}")).into())
}

/// The optimal basis behind an answer, or another if the answer has none.
fn vertex(state: &State, lowered: &Lowered, answer: &Solved) -> Result<Vertex, Error> {
    let mistake = if !answer.reading.is_of(&state.written) {
        "the solution is of another model"
    } else if answer.revision != state.revision {
        "the model has been edited since this solution was found; solve it again"
    } else if answer.status != Status::Optimal {
        "the solution is not optimal, as a limit stopped the solve"
    } else {
        let (problem, context) = (lowered.problem(), &Context::default());
        // The answer's basis is from before the later objectives, which can move to another optimum of the first.
        let moved = (state.written.num_objectives() > 1).then(|| basis_at(problem, answer.reading.point(), context));
        let found = Vertex::find(problem, moved.flatten().as_ref().or(answer.basis.as_ref()), context);
        return found.map_err(|status| undecided(status, problem.sense()));
    };
    Err(ModelError::new(mistake).into())
}

/// The right side of a plain row, as [`Model::set_rhs`](crate::Model::set_rhs) takes it.
fn right_side(model: &Written, row: usize) -> Parameter {
    let limit = match model.relation(row) {
        Relation::AtMost => Limit::Upper,
        Relation::AtLeast => Limit::Lower,
        Relation::Equal => Limit::Both,
    };
    Parameter::Rhs { row, limit, constant: model.left_constant(row) }
}

/// The error for a solve that did not reach the verdict that an analysis needs.
fn undecided(status: Status, sense: Sense) -> Error {
    if status.is_limit() {
        return stopped(status, sense);
    }
    Numerical::new("the solver lost accuracy; rescale very large or small coefficients").into()
}
