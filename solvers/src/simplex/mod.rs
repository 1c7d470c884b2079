//! The bounded-variable revised simplex method, dual and primal.
//!
//! The system is `Ax − r = 0`, where `r` holds the row activities. Variable `j < n` is column `j`, and variable
//! `n + i` is the activity of row `i`, bounded by the row's limits. Everything inside is scaled, and everything that
//! crosses this module's boundary is not.

mod accurate;
mod answer;
mod crash;
#[cfg(any(feature = "ipm", test))]
mod crossover;
mod driver;
mod dual;
mod dual_ratio;
mod edit;
mod matrix;
mod perturb;
mod pivot_row;
mod primal;
mod primal_pricing;
mod primal_ratio;
mod proof;
mod recompute;
mod refine;
mod scaling;
mod state;
#[cfg(test)]
mod tests;
mod tolerance;

use orthant_core::problem::Problem;
use orthant_core::solver::Status;

#[cfg(feature = "ipm")]
pub(crate) use self::driver::Pace;
pub(crate) use self::driver::Watch;
use self::matrix::ScaledMatrix;
use self::pivot_row::PivotRow;
use self::scaling::Scaling;
pub(crate) use self::scaling::Spread;
use self::state::State;
pub(crate) use self::tolerance::Tolerances;
use crate::linalg::{Entry, Factorizer, Lu, Solved, Workspace};

/// How a simplex run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    Infeasible,
    Unbounded,
    /// The dual objective passed the cutoff.
    Cutoff,
    /// A limit, or `Status::Numerical`.
    Stopped(Status),
}

/// When a run may end early.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Pivots allowed in this run.
    pub iterations: u64,
    /// The objective, offset included, above which the dual simplex stops.
    pub cutoff: f64,
}

impl Limits {
    pub(crate) const NONE: Self = Self { iterations: u64::MAX, cutoff: f64::INFINITY };
}

/// The scaled problem's data for one variable.
#[derive(Clone, Copy)]
struct Variable {
    cost: f64,
    lower: f64,
    upper: f64,
    /// The unscaled value is this multiple of the scaled one.
    scale: f64,
}

/// A linear program with its basis and factorisation, kept between solves.
#[derive(Clone)]
pub(crate) struct Simplex {
    matrix: ScaledMatrix,
    variables: Vec<Variable>,
    /// The unscaled objective is this multiple of the scaled one, plus `offset`.
    cost_scale: f64,
    offset: f64,
    tolerances: Tolerances,
    state: State,
    lu: Lu,
    /// The row multipliers or the direction that proves the last run infeasible or unbounded.
    certificate: Vec<Entry>,
    /// The basic variables whose breaches those multipliers combine: 1 above the upper bound, −1 below the lower.
    breached: Vec<Entry>,
    iterations: u64,
    random: fastrand::Rng,

    factorizer: Factorizer,
    workspace: Workspace,
    /// The last BTRAN's result.
    inverse_row: Vec<Entry>,
    /// The last FTRAN's result.
    column: Vec<Solved>,
    pivot_row: PivotRow,
    breakpoints: Vec<dual_ratio::Breakpoint>,
    blocks: Vec<primal_ratio::Block>,
    edges: primal_pricing::Edges,
}

/// A basis with its factorisation, values and weights, to return to after a trial.
#[derive(Clone, Default)]
pub(crate) struct Checkpoint {
    state: State,
    lu: Lu,
}

impl Simplex {
    /// The linear part of `problem`, at the all-logical basis.
    pub(crate) fn new(problem: &Problem) -> Self {
        Self::scaled(problem, Scaling::choose(problem))
    }

    /// Like [`new`](Self::new), but with tolerances that apply to the problem as it is written.
    pub(crate) fn unscaled(problem: &Problem) -> Self {
        Self::scaled(problem, Scaling::none(problem))
    }

    /// Like [`new`](Self::new), but scaled so that every nonzero datum stands far above the tolerances.
    pub(crate) fn magnified(problem: &Problem) -> Self {
        Self::scaled(problem, Scaling::magnifying(problem))
    }

    fn scaled(problem: &Problem, scaling: Scaling) -> Self {
        let columns = (0..problem.num_columns()).map(|j| {
            let cost = problem.cost()[j] / scaling.cost;
            Variable::new(cost, problem.lower()[j], problem.upper()[j], scaling.columns[j])
        });
        let rows = (0..problem.num_rows())
            .map(|i| Variable::new(0.0, problem.row_lower()[i], problem.row_upper()[i], 1.0 / scaling.rows[i]));
        let variables: Vec<_> = columns.chain(rows).collect();
        Self {
            matrix: ScaledMatrix::new(problem.matrix(), &scaling),
            state: State::logical(&variables, problem.num_columns()),
            variables,
            cost_scale: scaling.cost,
            offset: problem.offset(),
            tolerances: Tolerances::USUAL,
            lu: Lu::default(),
            certificate: Vec::new(),
            breached: Vec::new(),
            iterations: 0,
            random: fastrand::Rng::with_seed(0),
            factorizer: Factorizer::default(),
            workspace: Workspace::default(),
            inverse_row: Vec::new(),
            column: Vec::new(),
            pivot_row: PivotRow::default(),
            breakpoints: Vec::new(),
            blocks: Vec::new(),
            edges: primal_pricing::Edges::default(),
        }
    }

    /// The number of rows.
    #[inline]
    pub(crate) fn num_rows(&self) -> usize {
        self.matrix.num_rows()
    }

    /// The number of columns, not counting the rows' activities.
    #[inline]
    pub(crate) fn num_columns(&self) -> usize {
        self.matrix.num_columns()
    }

    /// Pivots over all runs.
    pub(crate) fn iterations(&self) -> u64 {
        self.iterations
    }

    /// A deterministic count of effort over all runs, roughly the nonzeros touched.
    pub(crate) fn work(&self) -> u64 {
        self.workspace.work
    }
}

impl Variable {
    /// Scales the given data. A huge bound is dropped only on the side where that relaxes the problem.
    fn new(cost: f64, lower: f64, upper: f64, scale: f64) -> Self {
        use orthant_core::tolerance::HUGE;
        let lower = if lower <= -HUGE { f64::NEG_INFINITY } else { lower / scale };
        let upper = if upper >= HUGE { f64::INFINITY } else { upper / scale };
        Self { cost: cost * scale, lower, upper, scale }
    }
}
