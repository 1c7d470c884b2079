//! Finds a conflict in a problem from a file.

use orthant_solvers::analysis::{self, conflict};

use super::{Conflict, Member, MemberKind, text, undecided};
use crate::io::Instance;
use crate::solver::{Context, SosKind};
use crate::{Error, Options};

/// An irreducible conflict in a problem from a file, or `None` if it is feasible. Limits act as they do in
/// [`Model::explain_infeasibility_with`](crate::Model::explain_infeasibility_with).
pub fn explain_infeasibility(instance: &Instance, options: &Options) -> Result<Option<Conflict>, Error> {
    let problem = instance.problem();
    let found = conflict(problem, &Context::new(options, problem.sense()));
    Ok(found.map_err(|status| undecided(status, problem.sense()))?.map(|found| Conflict {
        members: found.members.into_iter().map(|member| describe(instance, member)).collect(),
        unproven: found.unproven,
        discrete: problem.integer().contains(&true),
    }))
}

fn describe(instance: &Instance, member: analysis::Member) -> Member {
    let (problem, logic) = (instance.problem(), instance.problem().logic());
    let column = |j: usize| instance.column_name(j).into_owned();
    let (name, text) = match member {
        analysis::Member::Lower(j) => return Member::bound(MemberKind::LowerBound, column(j), problem.lower()[j]),
        analysis::Member::Upper(j) => return Member::bound(MemberKind::UpperBound, column(j), problem.upper()[j]),
        analysis::Member::Row(i) => {
            let row = Member::constraint(instance.row_name(i).into_owned(), true, text::row(instance, i));
            return Member { line: instance.row_line(i), ..row };
        }
        analysis::Member::Indicator(k) => {
            let (when, row) = (logic.indicators[k].when, &logic.indicators[k].row);
            let sum = text::sum(instance, row.terms.iter().map(|&(j, value)| (j as usize, value)), 0.0);
            let (not, switch) = (if when.value { "" } else { "!" }, column(when.column as usize));
            let text = format!("{not}{switch} => {}", text::within(&sum, row.lower, row.upper));
            (instance.indicator_name(k).into_owned(), text)
        }
        analysis::Member::Sos(k) => {
            let members: Vec<_> = logic.sos[k].members.iter().map(|&j| column(j as usize)).collect();
            (
                String::new(),
                format!("sos{}({})", if logic.sos[k].kind == SosKind::One { 1 } else { 2 }, members.join(", ")),
            )
        }
        analysis::Member::Global(k) => {
            let constraint = orthant_core::problem::Constraint::from(&logic.globals[k]);
            let columns: Vec<_> = constraint.columns().into_iter().map(|j| column(j as usize)).collect();
            (String::new(), format!("{}({})", constraint.kind(), columns.join(", ")))
        }
        analysis::Member::Cone(k) => {
            let sum = |entry: &crate::solver::Affine| {
                text::sum(instance, entry.terms.iter().map(|&(j, value)| (j as usize, value)), entry.constant)
            };
            let heads: Vec<_> = logic.cones[k].heads().iter().map(sum).collect();
            let tail = logic.cones[k].tail().iter().map(sum).collect::<Vec<_>>().join(", ");
            let text = match &heads[..] {
                [p, q] => format!("square(norm({tail})) <= 2 * ({p}) * ({q})"),
                _ => format!("norm({tail}) <= {}", heads[0]),
            };
            (instance.cone_name(k).into_owned(), text)
        }
        analysis::Member::Semicontinuous(k) => {
            let semi = logic.semicontinuous[k];
            let name = column(semi.column as usize);
            (String::new(), format!("{name} == 0 or {}", text::within(&name, semi.lower, semi.upper)))
        }
    };
    if name.is_empty() { Member::constraint(text.clone(), false, text) } else { Member::constraint(name, true, text) }
}
