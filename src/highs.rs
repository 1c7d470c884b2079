//! HiGHS as a backend.

use ::highs::{ColProblem, HessianFormat, HighsModelStatus, HighsSolutionStatus, Integrality, SolvedModel};
use orthant_core::problem::{Constraint, Construct, Matrix, Parts, Semicontinuous};
use orthant_core::verify;

use crate::solver::{Context, Outcome, Refusal, Solver};
use crate::{Method, Problem, Status};

/// HiGHS lowers a semicontinuous column's upper bound to this, and then answers for that other problem.
const SEMICONTINUOUS_CAP: f64 = 1e5;

/// The HiGHS solver, behind the cargo feature `highs`, which needs CMake, a C++ compiler and libclang to build.
///
/// ```
/// use orthant::{Highs, prelude::*};
///
/// let m = model! { var x: integer >= 0; maximize x; 2 * x <= 7; };
/// assert_eq!(m.solve_using(&Highs, &Options::default())?.x, 3);
/// # Ok::<(), orthant::Error>(())
/// ```
///
/// It takes the options for limits, gaps, seed, presolve and log, and leaves the method and the threads to HiGHS. A
/// running solve cannot be cancelled and reports no progress. Special ordered sets and conditions without a safe
/// big-M, semicontinuous variables that can be negative or exceed 1e5, convex constraints, and quadratic objectives
/// with integer variables are refused.
#[derive(Clone, Copy, Debug, Default)]
pub struct Highs;

impl Solver for Highs {
    fn solve(&self, problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
        if let Some(semi) =
            semicontinuous(problem)?.into_iter().find(|semi| semi.lower < 0.0 || semi.upper > SEMICONTINUOUS_CAP)
        {
            let mut refusal = Refusal::new("HiGHS takes a semicontinuous variable only with bounds from 0 to 1e5");
            refusal.columns.push(semi.column as usize);
            return Err(refusal);
        }
        if problem.hessian().is_some() && !problem.is_continuous() {
            return Err(Refusal::new("HiGHS takes no quadratic objective with integer variables"));
        }
        if let Some(status) = orthant_solvers::require_convex(problem, context)?.or(context.stop()) {
            return Ok(Outcome::new(status, Method::External));
        }
        let mut outcome = run(problem, context)?;
        if outcome.status == Status::Unbounded {
            // HiGHS may mean "or infeasible", and an unbounded answer needs a point and a ray.
            let aimless = Parts { cost: vec![0.0; problem.num_columns()].into(), hessian: None, ..Parts::of(problem) };
            outcome = run(&aimless.into_problem(), context)?;
            (outcome.bound, outcome.duals) = (f64::NEG_INFINITY, None);
            if outcome.status == Status::Optimal {
                let direction = run(&recession(problem), context)?.point;
                outcome.ray = direction.and_then(|ray| verify::tidy_ray(problem, ray));
                outcome.status = if outcome.ray.is_some() { Status::Unbounded } else { Status::Numerical };
            }
        }
        Ok(outcome)
    }

    fn takes(&self, construct: Construct) -> bool {
        construct == Construct::Semicontinuous
    }
}

/// The best direction, within a unit box, that meets no bound or row and along which the objective is straight.
fn recession(problem: &Problem) -> Problem {
    let (rows, columns) = (problem.num_rows(), problem.num_columns());
    let open = |limits: &[f64], reach: f64, len: usize| {
        let mut open: Vec<f64> = limits.iter().map(|limit| if limit.is_finite() { 0.0 } else { reach }).collect();
        open.resize(len, 0.0);
        open
    };
    let mut entries = Vec::new();
    problem.matrix().for_each_entry(|i, j, value| entries.push((i, j, value)));
    problem.hessian().inspect(|hessian| hessian.for_each_entry(|i, j, value| entries.push((rows + i, j, value))));
    let all = rows + problem.hessian().map_or(0, Matrix::num_rows);
    Parts::linear(
        Matrix::from_entries(all, columns, entries),
        problem.cost().to_vec(),
        (open(problem.lower(), -1.0, columns), open(problem.upper(), 1.0, columns)),
        (open(problem.row_lower(), f64::NEG_INFINITY, all), open(problem.row_upper(), f64::INFINITY, all)),
    )
    .into_problem()
}

fn refused(cause: impl std::fmt::Debug) -> Refusal {
    Refusal::new(format!("HiGHS refused the problem ({cause:?}); `Options::log` shows why"))
}

fn run(problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
    let mut model = load(problem)?;
    let settings = context.settings();
    let count = |limit: u64| i32::try_from(limit).unwrap_or(i32::MAX);
    let time_left =
        settings.time_limit.map_or(f64::INFINITY, |limit| limit.saturating_sub(context.elapsed()).as_secs_f64());
    for (name, value) in
        [("time_limit", time_left), ("mip_rel_gap", settings.gap), ("mip_abs_gap", settings.absolute_gap)]
    {
        model.try_set_option(name, value).map_err(refused)?;
    }
    let iterations = ["simplex_iteration_limit", "ipm_iteration_limit", "qp_iteration_limit"]
        .map(|name| (name, settings.iteration_limit));
    let others = [("mip_max_nodes", settings.node_limit), ("random_seed", settings.seed % (1 << 31))];
    for (name, value) in others.into_iter().chain(iterations.into_iter().filter(|_| problem.is_continuous())) {
        model.try_set_option(name, count(value)).map_err(refused)?;
    }
    for name in ["output_flag", "log_to_console"] {
        model.try_set_option(name, settings.log).map_err(refused)?;
    }
    model.try_set_option("presolve", if settings.presolve { "choose" } else { "off" }).map_err(refused)?;
    // By default HiGHS adds 1e-7 to the Hessian's diagonal, and its duals then miss our check.
    model.try_set_option("qp_regularization_value", 0.0).map_err(refused)?;
    Ok(model
        .try_solve()
        .map_or(Outcome::new(Status::Numerical, Method::External), |solved| outcome_of(&solved, problem)))
}

fn load(problem: &Problem) -> Result<::highs::Model, Refusal> {
    let mut theirs = ColProblem::new();
    let rows: Vec<_> = problem
        .row_lower()
        .iter()
        .zip(problem.row_upper())
        .map(|(&lower, &upper)| theirs.add_row(lower..=upper))
        .collect();
    let mut ranges = vec![None; problem.num_columns()];
    semicontinuous(problem)?.into_iter().for_each(|semi| ranges[semi.column as usize] = Some(semi.lower..=semi.upper));
    for (j, (column, semi)) in problem.matrix().columns().iter().zip(ranges).enumerate() {
        let kind = match (problem.integer()[j], semi.is_some()) {
            (false, false) => Integrality::Continuous,
            (true, false) => Integrality::Integer,
            (false, true) => Integrality::SemiContinuous,
            (true, true) => Integrality::SemiInteger,
        };
        let bounds = semi.unwrap_or(problem.lower()[j]..=problem.upper()[j]);
        theirs.add_column_with_integrality_kind(
            problem.cost()[j],
            bounds,
            column.iter().map(|(i, value)| (rows[i], value)),
            kind,
        );
    }
    // The constant, as a fixed column, counts in the gap; it also keeps HiGHS from calling a model empty.
    theirs.add_column(problem.offset(), 1.0..=1.0, std::iter::empty::<(::highs::Row, f64)>());
    let mut model = theirs.try_optimise(::highs::Sense::Minimise).map_err(refused)?;
    if let Some(hessian) = problem.hessian() {
        let lower = hessian
            .columns()
            .iter()
            .enumerate()
            .map(|(j, column)| column.iter().filter(|entry| entry.0 >= j).collect::<Vec<_>>());
        model
            .try_pass_hessian(HessianFormat::Triangular, lower.chain([Vec::new()]).collect::<Vec<_>>())
            .map_err(refused)?;
    }
    Ok(model)
}

fn outcome_of(solved: &SolvedModel, problem: &Problem) -> Outcome {
    let status = match solved.status() {
        HighsModelStatus::Optimal => Status::Optimal,
        HighsModelStatus::Infeasible => Status::Infeasible,
        HighsModelStatus::Unbounded | HighsModelStatus::UnboundedOrInfeasible => Status::Unbounded,
        HighsModelStatus::ReachedTimeLimit => Status::TimeLimit,
        HighsModelStatus::ReachedIterationLimit => Status::IterationLimit,
        HighsModelStatus::ReachedSolutionLimit => Status::NodeLimit,
        _ => Status::Numerical,
    };
    let (mut outcome, solution) = (Outcome::new(status, Method::External), solved.get_solution());
    outcome.iterations = (solved.simplex_iteration_count().max(0)
        + solved.ipm_iteration_count().max(0)
        + solved.qp_iteration_count().max(0)) as u64;
    if solved.primal_solution_status() == HighsSolutionStatus::Feasible {
        outcome.point = Some(solution.columns()[..problem.num_columns()].to_vec());
    }
    if !problem.is_continuous() {
        outcome.bound = solved.double_info_value(c"mip_dual_bound").unwrap_or(f64::NEG_INFINITY);
    } else if status == Status::Optimal {
        (outcome.bound, outcome.duals) = (solved.objective_value(), Some(solution.dual_rows().to_vec()));
    }
    outcome
}

/// The semicontinuous columns, which are the only constraints beyond rows that HiGHS takes.
fn semicontinuous(problem: &Problem) -> Result<Vec<Semicontinuous>, Refusal> {
    let take = |constraint| match constraint {
        Constraint::Semicontinuous(semi) => Some(Ok(*semi)),
        other => other.binds().then(|| Err(Refusal::new(format!("HiGHS takes no {}", other.kind())))),
    };
    problem.constraints().filter_map(take).collect()
}
