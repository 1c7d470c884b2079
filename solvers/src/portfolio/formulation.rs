//! The problem as the portfolio's searches take it: with whole times, and with the machines and routes that it implies.

use std::sync::Arc;

use orthant_core::problem::decompose::{Decomposition, Plan};
use orthant_core::problem::{Global, Parts, Problem};
use orthant_core::solver::{Context, Method, Search, Status};
use orthant_core::tolerance::DUALITY_GAP;

use super::whole::make_whole;
use crate::engine::Domain;
use crate::{cp, lp, routing, scheduling};

/// Recognised structure counts if it explains at least one binary column in this many. Otherwise it is a detail of a
/// general integer program, which is better left to branch-and-cut.
const BINARIES_PER_DECISION: usize = 8;

pub(super) struct Formulation<'a> {
    pub original: &'a Problem,
    /// The original with whole times, for a search that needs no global constraint that was not written.
    pub whole: Problem,
    /// That, with the global constraints that were recognised.
    pub problem: Problem,
    /// Its number of columns and entries.
    pub size: u64,
    /// By column, the factor from the original's values to these. Empty if all are 1.
    scales: Vec<f64>,
    /// A lower bound on the objective, from the rows and bounds alone.
    pub floor: f64,
    /// Whether the user may add rows, so that no point may be left out for being no better than another.
    pub has_lazy_rows: bool,
}

impl<'a> Formulation<'a> {
    /// `None` if the problem is one for branch-and-cut alone.
    pub fn new(original: &'a Problem, search: &Search<'_>, context: &Context) -> Option<Self> {
        let (settings, is_written) = (context.settings(), !original.logic().globals.is_empty());
        // Without written structure, a node limit, cuts or lazy rows show that the user has a tree in mind.
        let wants_tree = !is_written
            && (settings.node_limit < u64::MAX
                || search.hooks.as_ref().is_some_and(|it| it.has_cuts() || it.has_lazy_rows()));
        if wants_tree
            || settings.method == Method::BranchAndBound
            || search.runners_up > 0
            || original.hessian().is_some()
            || !original.cones().is_empty()
        {
            return None;
        }
        let has_lazy_rows = search.hooks.as_ref().is_some_and(|hooks| hooks.has_lazy_rows());
        let (whole, scales) = if has_lazy_rows { (original.clone(), Vec::new()) } else { make_whole(original) };
        let mut found = if settings.presolve { recognise(&whole) } else { Vec::new() };
        let is_binary = |&j: &usize| original.integer()[j] && original.upper()[j] - original.lower()[j] == 1.0;
        let binaries = (0..original.num_columns()).filter(is_binary).count();
        if !is_written
            && (found.is_empty() || BINARIES_PER_DECISION * found.iter().map(decisions).sum::<usize>() < binaries)
        {
            return None;
        }
        let mut parts = Parts::of(&whole);
        if !found.is_empty() {
            context.log(format_args!("recognised {} machines, alternatives or routes", found.len()));
            Arc::make_mut(&mut parts.logic).globals.append(&mut found);
        }
        let floor = floor(&whole, context)?;
        let problem = parts.into_problem();
        Some(Self { original, whole, size: cp::size(&problem), problem, scales, floor, has_lazy_rows })
    }

    /// A value of an original column, in this problem's unit.
    pub fn scaled(&self, column: usize, value: f64) -> f64 {
        self.scales.get(column).map_or(value, |scale| value * scale)
    }

    /// The least objective that a point can have with these values, where they are not NaN.
    pub fn least_objective(&self, partial: &[f64]) -> f64 {
        let given = |bounds: &[f64]| {
            Vec::from_iter(partial.iter().zip(bounds).map(|(&x, &bound)| if x.is_nan() { bound } else { x }))
        };
        least_within(&self.problem, &given(self.problem.lower()), &given(self.problem.upper()))
    }

    /// A point of this problem as one of the original.
    pub fn restore(&self, point: &[f64]) -> Vec<f64> {
        point.iter().enumerate().map(|(j, value)| value / self.scaled(j, 1.0) + 0.0).collect()
    }
}

/// The problem with an upper bound on its times that keeps an optimum, if they have none and one is known. A search on
/// the times themselves could otherwise go on for ever where there is no schedule.
pub(super) fn with_horizon(problem: &Problem) -> Problem {
    let is_open = |global: &Global| matches!(global, Global::Cumulative(_) | Global::NoOverlap(_));
    if !problem.upper().contains(&f64::INFINITY) || !problem.logic().globals.iter().any(is_open) {
        return problem.clone();
    }
    let capped = Decomposition::new(problem, Plan { keep: &|_| true, ..Plan::default() });
    let upper =
        capped.map_or_else(|_| problem.upper().to_vec(), |it| it.problem().upper()[..problem.num_columns()].to_vec());
    Parts { upper: upper.into(), ..Parts::of(problem) }.into_problem()
}

/// The global constraints that the rows imply, of the kinds that are not written.
fn recognise(problem: &Problem) -> Vec<Global> {
    let mut found = scheduling::detect(problem);
    if !problem.logic().globals.iter().any(|global| matches!(global, Global::Circuit(_))) {
        found.extend(routing::detect(problem).map(Global::Circuit));
    }
    found
}

/// The number of binary decisions that a recognised constraint stands for.
fn decisions(global: &Global) -> usize {
    match global {
        Global::NoOverlap(machine) => machine.tasks.len() * machine.tasks.len().saturating_sub(1) / 2,
        Global::Circuit(circuit) => circuit.arcs.len(),
        _ => 0,
    }
}

fn least_within(problem: &Problem, lower: &[f64], upper: &[f64]) -> f64 {
    let costs = problem.cost().iter().enumerate().filter(|entry| *entry.1 != 0.0);
    problem.offset() + costs.map(|(j, &cost)| cost * if cost > 0.0 { lower[j] } else { upper[j] }).sum::<f64>()
}

/// A finite lower bound on the objective: by the bounds, after propagation, or from the LP. Without one the problem may
/// be unbounded, which only branch-and-cut can show.
fn floor(problem: &Problem, context: &Context) -> Option<f64> {
    let within = |lower: &[f64], upper: &[f64]| Some(least_within(problem, lower, upper)).filter(|it| it.is_finite());
    let propagated = || {
        let mut domain = Domain::new(problem);
        let (lower, upper) = domain.propagate().then(|| domain.global_box())?;
        within(&lower, &upper)
    };
    let relaxed = || {
        let outcome = lp::solve(problem, None, &context.quiet(|settings| settings.method = Method::Auto));
        let objective = problem.objective_at(&outcome.point.filter(|_| outcome.status == Status::Optimal)?);
        Some(objective - DUALITY_GAP * objective.abs().max(1.0))
    };
    within(problem.lower(), problem.upper()).or_else(propagated).or_else(relaxed)
}
