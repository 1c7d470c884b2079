//! Branch-and-cut.
//!
//! A [`Run`] presolves and grows a tree for each restart. Candidates become incumbents only through the [`Checker`],
//! which holds them to the problem as given, and a node is dropped only with a proof or with its bound on record.

mod checker;
mod components;
mod curved;
mod helping;
mod rival;
mod run;
mod search;
mod subsolver;
#[cfg(test)]
mod tests;
mod unbounded;

use checker::{Checker, OuterApproximation, SolutionPool, is_curved};
pub use helping::help;
use orthant_core::problem::{Construct, Parts, Problem};
use orthant_core::repair::{self, restricted};
use orthant_core::solver::{Context, Method, Outcome, Refusal, Search, Status};
use orthant_core::verify;
use rival::Rival;
use run::{Carryover, Run};
use search::Parameters;
pub(crate) use subsolver::BranchAndCut;
use subsolver::Link;

use crate::guidance::check_columns;
use crate::heuristics::Experience;
use crate::plugin::Table;
use crate::relaxation::{DebugSolution, Goal, bounds_of, relaxed, solve_continuous};
use crate::simplex::Spread;

/// The nodes spent on completing a partial start.
const START_NODES: u64 = 500;

/// The size up to which re-solving every incumbent costs next to nothing.
const SMALL_ENTRIES: usize = 2000;

/// The ratio between matrix entries at which a breach within the tolerance can switch a whole column on.
const BIG_M: f64 = 1e7;

/// What only tests, benchmarks and the portfolio set.
#[derive(Default)]
struct Controls<'a> {
    parameters: Parameters,
    debug_solution: Option<DebugSolution>,
    link: Option<&'a mut Link>,
    work_limit: Option<u64>,
}

/// Solves a problem with integer columns, indicators, special ordered sets or semicontinuous columns.
pub(crate) fn solve(problem: &Problem, search: Search<'_>, context: &Context) -> Result<Outcome, Refusal> {
    solve_with(problem, search, Controls::default(), context).map(|solved| solved.0)
}

fn solve_with(
    problem: &Problem,
    search: Search<'_>,
    mut controls: Controls<'_>,
    context: &Context,
) -> Result<(Outcome, Table), Refusal> {
    check_input(problem, &search)?;
    // The search never sees the objective's constant, so that it costs no digits.
    let (offset, problem) = (problem.offset(), &Parts { offset: 0.0, ..Parts::of(problem) }.into_problem());
    let sizes = problem.matrix().columns().values.iter().fold(Spread::EMPTY, |spread, value| spread.with(value.abs()));
    let is_small = problem.matrix().num_entries() <= SMALL_ENTRIES;
    let always_resolves = (is_small || sizes.ratio() >= BIG_M) && !is_curved(problem);
    let mut checker = Checker { offset, always_resolves, ..Checker::new(problem, context) };
    let debug_solution =
        controls.debug_solution.map(|known| DebugSolution { objective: known.objective - offset, ..known });
    let origin: Vec<f64> = problem.lower().iter().zip(problem.upper()).map(|(l, u)| l.max(0.0).min(*u)).collect();
    let mut goal = Goal { debug_solution, offset, constant: problem.objective_at(&origin), ..Goal::new(context) };
    if let Some(hooks) = search.hooks {
        goal.asks_for_cuts = hooks.has_cuts();
        goal.keep_feasible_points = hooks.has_cuts() || hooks.has_lazy_rows();
        checker.callbacks.hooks = Some(hooks);
    }
    if search.runners_up > 0 {
        let integers: Vec<u32> = (0..problem.num_columns() as u32).filter(|&j| problem.integer()[j as usize]).collect();
        let distinguishing = search.distinguishing.unwrap_or_else(|| integers.clone());
        let all_integer = distinguishing.iter().all(|&j| problem.integer()[j as usize]);
        goal.distinguishing = Some(if all_integer { distinguishing.clone() } else { integers });
        (goal.keep_feasible_points, goal.presolve) = (true, false);
        checker.pool = SolutionPool::new(search.runners_up.saturating_add(1), distinguishing);
    }
    let mut linear = problem.clone();
    if is_curved(problem) {
        let Some((outer, form)) = OuterApproximation::new(problem, &mut checker.rows, context) else {
            return Ok((
                Outcome::new(context.stop().unwrap_or(Status::Numerical), Method::BranchAndBound),
                Table::default(),
            ));
        };
        if outer.relaxation.status == Status::Infeasible && outer.relaxation.farkas.is_some() {
            return Ok((outer.relaxation, Table::default()));
        }
        (checker.outer, linear) = (Some(outer), form);
        (goal.keep_feasible_points, goal.asks_for_cuts, goal.quadratic) = (true, true, true);
        controls.parameters = curved::tuned(controls.parameters);
    }

    complete_start(&search.start, &linear, &mut checker, &goal);
    goal.work_limit = controls.work_limit.unwrap_or(u64::MAX);
    let mut run = Run::new(&goal, &controls.parameters, context).linked(controls.link);
    if context.settings().threads > 1 && goal.distinguishing.is_none() {
        run.rival = Some(Rival::new(&mut checker, search.groups.clone()));
    }
    let carryover =
        Carryover { experience: Experience::new(search.groups, problem.num_columns()), ..Carryover::default() };
    let summary = run.solve(&linear, &mut checker, Some(carryover));
    if let Some(error) = checker.callbacks.error {
        return Err(error);
    }
    let mut outcome = Outcome::new(summary.status, Method::BranchAndBound);
    (outcome.nodes, outcome.iterations, outcome.ray) =
        (summary.nodes, summary.iterations + checker.iterations, summary.ray);
    outcome.bound = summary.bound.min(checker.pool.best_objective().unwrap_or(checker.pool.ceiling)) + offset;
    let was_cut_off = checker.pool.ceiling.is_finite();
    let mut points = checker.pool.into_points();
    (outcome.point, outcome.runners_up) = (points.next(), points.collect());
    if outcome.status == Status::Optimal && outcome.point.is_none() && !was_cut_off {
        outcome.status = Status::Infeasible;
        let relaxation = relaxed(Parts::of(&unbounded::without_objective(Parts::of(problem))));
        outcome.farkas =
            solve_continuous(&relaxation, context).farkas.and_then(|farkas| verify::tidy_farkas(problem, farkas));
    }
    let (Outcome { status, nodes, iterations, .. }, work) = (&outcome, summary.work);
    context.log(format_args!("{status:?} after {nodes} nodes, {iterations} iterations and {work} units of work"));
    summary.table.log(context);
    Ok((outcome, summary.table))
}

fn check_input(problem: &Problem, search: &Search<'_>) -> Result<(), Refusal> {
    if let Some(global) = problem.constraints().find(|it| it.construct() == Some(Construct::Global)) {
        return Err(Refusal::new(format!("branch-and-cut takes `{}` only as rows", global.kind())));
    }
    check_columns(problem, search)
}

/// Makes a first incumbent of the starting values: as they are, or by a short search with them fixed.
fn complete_start(start: &[(u32, f64)], linear: &Problem, checker: &mut Checker, goal: &Goal) {
    if start.is_empty() {
        return;
    }
    let mut point = vec![f64::NAN; checker.problem.num_columns()];
    start.iter().for_each(|&(j, value)| point[j as usize] = value);
    if !point.iter().any(|value| value.is_nan()) {
        repair::round(checker.problem, &mut point);
        checker.admit(&mut point.clone(), false);
    }
    let goal = Goal { nesting: 1, debug_solution: None, distinguishing: None, ..goal.clone() };
    let context = checker.context.quiet(|settings| settings.node_limit = START_NODES.min(settings.node_limit).max(1));
    let has_continuous = start.iter().any(|entry| !linear.integer()[entry.0 as usize]);
    for integers_only in [false, true] {
        if checker.pool.best().is_some() || integers_only && !has_continuous {
            break;
        }
        let (mut lower, mut upper) = bounds_of(linear);
        for (j, &value) in point.iter().enumerate().filter(|entry| !entry.1.is_nan()) {
            if linear.integer()[j] || !integers_only {
                lower[j] = if linear.integer()[j] { value.round() } else { value }.max(lower[j]).min(upper[j]);
                upper[j] = lower[j];
            }
        }
        let fixed = restricted(linear, (lower, upper), []).into_problem();
        checker.iterations += Run::new(&goal, &Parameters::default(), &context).solve(&fixed, checker, None).iterations;
    }
    if checker.pool.best().is_none() {
        checker.context.log(format_args!("the starting values lead to no solution"));
    }
}
