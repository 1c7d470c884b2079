//! Branch-and-cut.
//!
//! A [`Run`] presolves and grows a tree for each restart. Candidates become incumbents only through the [`Gate`],
//! which checks them against the problem as given, and a node is dropped only with a proof or with its bound on record.

mod components;
mod cuts;
mod disjoint_sets;
mod gate;
mod heuristics;
mod model;
mod polish;
mod pseudocost;
mod quadratic;
mod relaxation;
mod run;
mod search;
mod symmetry;
#[cfg(test)]
mod tests;
mod unbounded;
mod witness;

use orthant_core::problem::{Parts, Problem};
use orthant_core::solver::{Context, Method, Outcome, Refusal, Search, Status};
use orthant_core::verify;

use gate::Gate;
use model::{Plan, bounds_of, restricted};
use quadratic::Outer;
use run::Run;
use witness::Witness;

/// The nodes spent on completing a partial start.
const START_NODES: u64 = 500;

/// The size up to which re-solving every incumbent costs next to nothing.
const TIDY_ENTRIES: usize = 2000;

/// Solves a problem with integer columns or logical conditions.
pub(crate) fn solve(problem: &Problem, search: Search<'_>, context: &Context) -> Result<Outcome, Refusal> {
    solve_watching(problem, search, None, context)
}

fn solve_watching(
    problem: &Problem,
    search: Search<'_>,
    witness: Option<Witness>,
    context: &Context,
) -> Result<Outcome, Refusal> {
    check_columns(problem, &search)?;
    // The search never sees the objective's constant, so that it costs no digits.
    let (offset, problem) = (problem.offset(), &Parts { offset: 0.0, ..Parts::of(problem) }.into_problem());
    let mut gate = Gate { offset, ..Gate::new(problem, context) };
    gate.tidies = problem.matrix().num_entries() <= TIDY_ENTRIES && problem.hessian().is_none();
    let witness = witness.map(|witness| Witness { objective: witness.objective - offset, ..witness });
    let origin: Vec<f64> = problem.lower().iter().zip(problem.upper()).map(|(l, u)| l.max(0.0).min(*u)).collect();
    let mut plan = Plan { witness, offset, constant: problem.objective_at(&origin), ..Plan::new(context) };
    if let Some(hooks) = search.hooks {
        plan.asks_for_cuts = hooks.has_cuts();
        plan.keep_feasible_points = hooks.has_cuts() || hooks.has_lazy_rows();
        gate.hooks = Some(hooks);
    }
    if search.runners_up > 0 {
        let integers: Vec<u32> = (0..problem.num_columns() as u32).filter(|&j| problem.integer()[j as usize]).collect();
        gate.wanted = search.runners_up.saturating_add(1);
        gate.distinguishing = search.distinguishing.unwrap_or_else(|| integers.clone());
        let all_integer = gate.distinguishing.iter().all(|&j| problem.integer()[j as usize]);
        plan.distinguishing = Some(if all_integer { gate.distinguishing.clone() } else { integers });
        (plan.keep_feasible_points, plan.presolve) = (true, false);
    }
    let mut linear = problem.clone();
    if let Some(hessian) = problem.hessian() {
        let Some((outer, form)) = Outer::new(problem, hessian, &mut gate.rows, context) else {
            return Ok(Outcome::new(context.stop().unwrap_or(Status::Numerical), Method::BranchAndBound));
        };
        (gate.outer, linear) = (Some(outer), form);
        (plan.keep_feasible_points, plan.asks_for_cuts, plan.quadratic) = (true, true, true);
    }

    complete_start(&search.start, &linear, &mut gate, &plan);
    let summary = Run::new(&plan, context).solve(&linear, &mut gate, None);
    if let Some(complaint) = gate.complaint {
        return Err(Refusal::new(complaint));
    }
    let mut outcome = Outcome::new(summary.status, Method::BranchAndBound);
    (outcome.nodes, outcome.iterations, outcome.ray) =
        (summary.nodes, summary.iterations + gate.iterations, summary.ray);
    outcome.bound = summary.bound.min(gate.best_objective().unwrap_or(f64::INFINITY)) + offset;
    let mut points = gate.solutions.into_iter().map(|solution| solution.point);
    (outcome.point, outcome.runners_up) = (points.next(), points.collect());
    if outcome.status == Status::Optimal && outcome.point.is_none() {
        outcome.status = Status::Infeasible;
        let relaxation = unbounded::without_objective(Parts::of(problem));
        let farkas = polish::solve_relaxed(Parts::of(&relaxation), context).farkas;
        outcome.farkas = farkas.filter(|farkas| verify::farkas(problem, farkas).is_ok());
    }
    let Outcome { status, nodes, iterations, .. } = outcome;
    context.log(format_args!(
        "{status:?} after {nodes} nodes, {iterations} iterations and {} units of work",
        summary.work
    ));
    Ok(outcome)
}

fn check_columns(problem: &Problem, search: &Search<'_>) -> Result<(), Refusal> {
    let columns = problem.num_columns();
    let mut named = search.start.iter().map(|entry| entry.0).chain(search.distinguishing.iter().flatten().copied());
    if let Some(j) = named.find(|&j| j as usize >= columns) {
        return Err(Refusal::new(format!("the search names column {j}, but there are only {columns}")));
    }
    let Some(&(j, value)) = search.start.iter().find(|entry| !entry.1.is_finite()) else { return Ok(()) };
    let mut refusal = Refusal::new(format!("a starting value is {value}; give a finite number or leave it out"));
    refusal.columns.push(j as usize);
    Err(refusal)
}

/// Makes a first incumbent of the starting values: as they are, or by a short search with them fixed.
fn complete_start(start: &[(u32, f64)], linear: &Problem, gate: &mut Gate, plan: &Plan) {
    if start.is_empty() {
        return;
    }
    let mut point = vec![f64::NAN; gate.problem.num_columns()];
    start.iter().for_each(|&(j, value)| point[j as usize] = value);
    if !point.iter().any(|value| value.is_nan()) {
        polish::snap(gate.problem, &mut point);
        gate.admit(point.clone(), false, &mut Vec::new());
    }
    let plan = Plan { nesting: 1, witness: None, distinguishing: None, ..plan.clone() };
    let context = gate.context.quiet(|settings| settings.node_limit = START_NODES.min(settings.node_limit).max(1));
    let has_continuous = start.iter().any(|entry| !linear.integer()[entry.0 as usize]);
    for integers_only in [false, true] {
        if !gate.solutions.is_empty() || integers_only && !has_continuous {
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
        gate.iterations += Run::new(&plan, &context).solve(&fixed, gate, None).iterations;
    }
    if gate.solutions.is_empty() {
        gate.context.log(format_args!("the starting values lead to no solution"));
    }
}

/// A hash that is the same in every run.
fn hash(words: impl Iterator<Item = u64>) -> u64 {
    words.fold(0, |hash, word| {
        let product = u128::from(hash ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}
