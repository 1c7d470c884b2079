//! Reductions that shrink a problem, and the way back from the smaller problem's answer.

mod approx;
mod boxing;
mod convert;
mod debug_solution;
mod discrete;
mod interval;
mod linear;
mod matrix;
mod origin;
mod postsolve;
mod queue;
mod schedule;
mod state;
#[cfg(test)]
mod tests;
mod tolerance;
mod workspace;

use std::sync::OnceLock;

use orthant_core::problem::{Literal, Problem};
use orthant_core::solver::{Basis, Context};

pub(crate) use boxing::boxed;
use debug_solution::DebugSolution;
pub(crate) use num_integer::gcd;
pub(crate) use origin::at_origin;
use postsolve::{Fate, PrimalDual, Trail};
use workspace::{Halt, Workspace};

/// What presolve made of a problem.
pub(crate) enum Presolved {
    /// Nothing worth a copy was found.
    Unchanged,
    /// A smaller problem, possibly empty.
    Reduced(Box<Reduction>),
    /// There is no feasible point, or none below the cutoff.
    Infeasible,
    /// The problem is infeasible or unbounded.
    NoOptimum,
}

/// What the integer presolve must leave alone.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rules<'a> {
    /// Remove no feasible point, because rows are still to come or more than one solution is wanted.
    pub keep_feasible_points: bool,
    /// Only points with an objective below this are wanted.
    pub cutoff: Option<f64>,
    /// Skip the costly reductions, such as probing, because the search will be short.
    pub quick: bool,
    /// An optimal point that no reduction may wrongly remove; for the debug check.
    pub debug_solution: Option<&'a [f64]>,
    /// The names of the techniques to switch off.
    pub disabled: &'a [&'a str],
}

/// Reduces a continuous problem so that its point, duals and basis can be restored. Columns in the Hessian are fixed
/// or kept, never substituted. If a row of a linear program turns out infeasible, the reduced problem is that row, so
/// that its certificate can be restored.
pub(crate) fn continuous(problem: &Problem, context: &Context) -> Presolved {
    let mut model = match Workspace::load(problem, false, context) {
        Ok(model) => model,
        Err(answer) => return answer,
    };
    match model.reduce_continuous() {
        Ok(()) if model.size == problem.num_rows() + problem.num_columns() => return Presolved::Unchanged,
        Ok(()) => {}
        Err(Halt::Infeasible(Some(row))) if problem.hessian().is_none() => model.isolate(row),
        Err(Halt::Infeasible(_)) => return Presolved::Infeasible,
        Err(Halt::NoOptimum) => return Presolved::NoOptimum,
    }
    Presolved::Reduced(Box::new(model.extract()))
}

/// Reduces a problem with integer columns or logic; only points can be restored.
///
/// # Panics
/// If a reduction loses [`Rules::debug_solution`].
pub(crate) fn integer(problem: &Problem, rules: Rules<'_>, context: &Context) -> Presolved {
    let known = rules.debug_solution.map(|point| DebugSolution::new(point, problem.objective_at(point)));
    let known = known.filter(|known| rules.cutoff.is_none_or(|cutoff| known.objective < cutoff));
    let mut model = match Workspace::load(problem, true, context) {
        Ok(model) => model,
        Err(answer) => return answer,
    };
    (model.dual_reductions, model.debug_solution, model.disabled) =
        (!rules.keep_feasible_points, known, rules.disabled);
    match model.reduce_discrete(rules) {
        Ok(()) => {
            let edited = model.edits > 0;
            let reduction = model.extract_discrete();
            let useful = edited || !reduction.conflicts.is_empty() || reduction.implied_integers.contains(&true);
            if useful { Presolved::Reduced(Box::new(reduction)) } else { Presolved::Unchanged }
        }
        Err(halt) if model.debug_solution.is_some() => panic!("presolve lost the known optimum: it concluded {halt:?}"),
        Err(Halt::Infeasible(_)) => Presolved::Infeasible,
        Err(Halt::NoOptimum) => Presolved::NoOptimum,
    }
}

/// Only rewrites the integer equations that no search can be expected to meet, and keeps every feasible point. This is
/// for a solve without presolve.
pub(crate) fn lattices(problem: &Problem, context: &Context) -> Presolved {
    let Ok(mut model) = Workspace::load(problem, true, context) else { return Presolved::Unchanged };
    model.dual_reductions = false;
    match model.reduce_lattices() {
        Ok(true) => Presolved::Reduced(Box::new(model.extract_discrete())),
        Err(Halt::Infeasible(_)) => Presolved::Infeasible,
        Ok(false) | Err(Halt::NoOptimum) => Presolved::Unchanged,
    }
}

/// A reduced problem with the steps that undo it.
pub(crate) struct Reduction {
    problem: Problem,
    /// The rows and columns that there have been.
    shape: (usize, usize),
    /// The original number of each reduced row.
    rows: Vec<u32>,
    /// The number that each reduced column had during presolve, which is the original one unless presolve added it.
    columns: Vec<u32>,
    /// The same, but for an added column one of those that it replaced.
    sources: Vec<u32>,
    given_columns: usize,
    conflicts: Vec<[Literal; 2]>,
    trail: Trail,
    fates: OnceLock<Vec<Fate>>,
    implied_integers: Vec<bool>,
    debug_solution: Option<Vec<f64>>,
}

/// An answer in the original problem's rows and columns.
pub(crate) struct Restored {
    pub point: Vec<f64>,
    pub duals: Vec<f64>,
    pub basis: Option<Basis>,
}

impl Reduction {
    /// The reduced problem. Its objective, offset included, equals the original's at corresponding points.
    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The original column from which each reduced one came.
    pub(crate) fn original_columns(&self) -> &[u32] {
        &self.sources
    }

    /// The original number of each reduced row. One that presolve added has a higher number than all of those.
    pub(crate) fn original_rows(&self) -> &[u32] {
        &self.rows
    }

    /// Pairs of literals in the reduced columns that cannot both hold, for the search's clique table.
    pub(crate) fn conflicts(&self) -> &[[Literal; 2]] {
        &self.conflicts
    }

    /// By reduced column, whether it is continuous and yet whole at some optimum, all such columns at once.
    pub(crate) fn implied_integers(&self) -> &[bool] {
        &self.implied_integers
    }

    /// An optimum of the reduced problem, if [`Rules::debug_solution`] gave one of the original.
    pub(crate) fn debug_solution(&self) -> Option<&[f64]> {
        self.debug_solution.as_deref()
    }

    /// The original point for a feasible point of the reduced problem.
    pub(crate) fn restore_point(&self, point: &[f64]) -> Vec<f64> {
        PrimalDual::restore(self, Some(point), &[], None).point
    }

    /// The original answer for an optimum of the reduced problem.
    pub(crate) fn restore(&self, point: &[f64], duals: &[f64], basis: Option<&Basis>) -> Restored {
        let answer = PrimalDual::restore(self, Some(point), duals, basis);
        Restored { point: answer.point, duals: answer.duals, basis: basis.map(|_| answer.basis) }
    }

    /// The original Farkas multipliers for those of the reduced problem. The caller verifies them.
    pub(crate) fn restore_farkas(&self, farkas: &[f64]) -> Vec<f64> {
        PrimalDual::restore(self, None, farkas, None).duals
    }
}
