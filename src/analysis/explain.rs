//! Finds a conflict in a model as written.
//!
//! Each trial lowers the model afresh without what it leaves out, so no big-M or derived bound outlives the
//! constraints and bounds that it came from.

use std::collections::BTreeMap;
use std::sync::Arc;

use orthant_core::lower::{Lowered, lower};
use orthant_core::problem::Parts;
use orthant_core::written::{Namer, Origin, Requirement, Written};
use orthant_solvers::analysis::{self, conflict_among, linear_conflict};

use super::{Conflict, Member, MemberKind, undecided};
use crate::error::ModelError;
use crate::solver::{Construct, Context, Solver};
use crate::view::View;
use crate::{Builtin, Error, Fields, Model, Options, Status};

/// What a user wrote as one thing. A chain or a constraint with `piecewise` is several requirements.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unit {
    Constraint(Origin),
    Lower(usize),
    Upper(usize),
}

type Units = BTreeMap<Unit, Vec<Requirement>>;

impl<T: Fields> Model<T> {
    /// An irreducible conflict: constraints and bounds that cannot all hold, though they can without any one of them.
    /// It is an [`Error::Model`] if the model is feasible.
    pub fn explain_infeasibility(&self) -> Result<Conflict, Error> {
        self.explain_infeasibility_with(&Options::default())
    }

    /// The same within limits. The time limit is for the whole search, and the iteration and node limits for each of
    /// its solves. Once the model is proven infeasible, a limit gives a conflict that is not
    /// [minimal](Conflict::is_minimal); before that, it gives [`Error::LimitReached`].
    pub fn explain_infeasibility_with(&self, options: &Options) -> Result<Conflict, Error> {
        self.state.lowerable(self.names())?;
        explain(self.namer(), &self.state.view, options)
    }
}

fn explain(namer: Namer<'_>, view: &View, options: &Options) -> Result<Conflict, Error> {
    let (model, mut units) = (namer.model, Units::new());
    for requirement in model.requirements() {
        let unit = match requirement {
            Requirement::Lower(column) => Unit::Lower(column),
            Requirement::Upper(column) => Unit::Upper(column),
            _ => Unit::Constraint(model.origin_of(requirement)),
        };
        units.entry(unit).or_default().push(requirement);
    }
    let found = search(model, view, &units, &Context::new(options, model.sense(0)));
    let found = found.map_err(|status| undecided(status, model.sense(0)))?;
    let found = found.ok_or_else(|| ModelError::new("the model is feasible, so there is no conflict to explain"))?;

    let describe = |unit: &Unit| {
        let bound = |kind, j, value| (model.column_origin(j), Member::bound(kind, namer.variable(j), value));
        let (origin, member) = match *unit {
            Unit::Lower(j) => bound(MemberKind::LowerBound, j, model.bounds(j).0),
            Unit::Upper(j) => bound(MemberKind::UpperBound, j, model.bounds(j).1),
            Unit::Constraint(origin) => {
                let text = Vec::from_iter(units[unit].iter().map(|&each| namer.requirement(each))).join("; ");
                (origin, Member::constraint(namer.origin(origin), !model.site(origin).name.is_empty(), text))
            }
        };
        Member { file: Some(model.site(origin).file), line: Some(model.site(origin).line as usize), ..member }
    };
    let discrete = model.variable_columns().any(|column| !model.is_real(column));
    Ok(Conflict { members: found.members.iter().map(describe).collect(), unproven: found.unproven, discrete })
}

fn search(
    model: &Written,
    view: &View,
    units: &Units,
    context: &Context,
) -> Result<Option<analysis::Conflict<Unit>>, Status> {
    let lowered = view.lower(&model.without([]), &|| context.stop().is_some());
    let lowered = lowered.map_err(|_| context.stop().unwrap_or(Status::Numerical))?;
    let problem = lowered.problem();
    let relaxed = relaxed_conflict(model, &lowered, context);
    let is_plain = lowered.has_duals()
        && (problem.num_rows(), problem.num_columns()) == (model.num_rows(), model.num_columns())
        && (0..model.num_columns()).all(|column| model.is_real(column))
        && units.values().all(|unit| unit.len() == 1);
    if is_plain {
        return relaxed;
    }
    let build = |kept: &[Unit]| {
        let left_out = units.iter().filter(|(unit, _)| kept.binary_search(unit).is_err());
        let part = model.without(left_out.flat_map(|(_, requirements)| requirements).copied());
        let lowered = view.lower(&part, &|| false).unwrap_or_else(|_| lower(&part));
        let restated = (!Builtin.takes(Construct::Global)).then(|| lowered.decomposed(&|| false).ok());
        restated.flatten().unwrap_or(lowered).problem().clone()
    };
    let suspects = relaxed.ok().flatten().map(|conflict| conflict.members);
    conflict_among(units.keys().copied().collect(), suspects, &build, context)
}

/// What stands behind a conflict in the linear relaxation. Only in a plain linear program is that surely a conflict.
fn relaxed_conflict(
    model: &Written,
    lowered: &Lowered,
    context: &Context,
) -> Result<Option<analysis::Conflict<Unit>>, Status> {
    // A derived bound would hide the rows that it came from.
    let mut parts = Parts::of(lowered.problem());
    for j in model.variable_columns() {
        let (lower, upper) = model.bounds(j);
        Arc::make_mut(&mut parts.lower)[j] = lower.min(parts.lower[j]);
        Arc::make_mut(&mut parts.upper)[j] = upper.max(parts.upper[j]);
    }
    let unit = |member| match member {
        analysis::Member::Row(row) => Some(Unit::Constraint(lowered.row_origin(model, row))),
        analysis::Member::Lower(j) if model.is_variable(j) => Some(Unit::Lower(j)),
        analysis::Member::Upper(j) if model.is_variable(j) => Some(Unit::Upper(j)),
        _ => None,
    };
    Ok(linear_conflict(&parts.into_problem(), context)?.map(|found| {
        let mut members: Vec<_> = found.members.into_iter().filter_map(unit).collect();
        members.sort_unstable();
        analysis::Conflict { members, unproven: found.unproven }
    }))
}
