//! The best values for the continuous columns once every integer column is fixed.

use orthant_core::problem::{Constraint, Global, Logic, Parts, Problem, Row};
use orthant_core::solver::{Context, Method, Search, Status};
use orthant_core::verify;

use super::restriction::{Ranges, Restriction};
use crate::engine::Domain;
use crate::{lp, mip};

/// What is known about the points with the domain's integer values.
pub(super) enum Leaf {
    Best(Vec<f64>),
    Infeasible,
    Unknown,
}

pub(super) fn solve(problem: &Problem, rows: &[Row], domain: &Domain, context: &Context) -> Leaf {
    let mut ranges = Ranges::of(problem);
    (0..problem.num_columns()).filter(|&j| problem.integer()[j]).for_each(|j| ranges.fix(j as u32, domain.lower(j)));
    // Of the global constraints, only an element can have continuous columns. It is now an equation.
    let equations: Vec<Row> = problem.logic().globals.iter().filter_map(|it| equation(it, &ranges.lower)).collect();
    let is_local =
        |it: &Constraint| matches!(it, Constraint::Indicator(_) | Constraint::Sos(_) | Constraint::Semicontinuous(_));
    let logic: Logic = problem.constraints().filter(is_local).collect();
    let without_globals = Parts { logic: logic.into(), ..Parts::of(problem) }.into_problem();
    let Some(restriction) = Restriction::new(&without_globals, ranges, rows.iter().chain(&equations)) else {
        return Leaf::Infeasible;
    };
    let context = context.quiet(|settings| {
        (settings.method, settings.threads, settings.gap) = (Method::DualSimplex, 1, 0.0);
        (settings.iteration_limit, settings.node_limit) = (u64::MAX, u64::MAX);
    });
    let rest = &restriction.problem;
    let outcome = match rest.is_continuous() {
        true => Ok(lp::solve(rest, None, &context)),
        false => mip::solve(rest, Search::default(), &context),
    };
    match outcome.ok().filter(|outcome| verify::outcome(rest, outcome).is_ok()).map(|it| (it.status, it.point)) {
        Some((Status::Optimal, Some(point))) => Leaf::Best(restriction.restore(&point)),
        Some((Status::Infeasible, _)) => Leaf::Infeasible,
        _ => Leaf::Unknown,
    }
}

fn equation(global: &Global, x: &[f64]) -> Option<Row> {
    let Global::Element(element) = global else { return None };
    let (item, result) = (element.items.get(element.index.at(x) as usize)?, element.result);
    let terms = [(result.column, 1.0), (item.column, -1.0)].into_iter().filter(|_| item.column != result.column);
    let gap = item.offset - result.offset;
    Some(Row { terms: terms.filter_map(|(column, sign)| Some((column?, sign))).collect(), lower: gap, upper: gap })
}
