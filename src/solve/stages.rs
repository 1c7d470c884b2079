//! Optimises each objective in turn, holding the earlier ones to the values that they reached.

use orthant_core::tolerance::FEASIBILITY;

use super::scale::Scale;
use super::warm::{Start, takes_basis};
use super::{Attempt, Failure, Job, Solved};
use crate::error::Numerical;
use crate::solver::{Context, Outcome};
use crate::{BasisStatus, Error, Method, Problem, Status};

/// How much an earlier objective may worsen, relative to its size. It gives way only if holding it exactly leaves the
/// solver without a point, which rounding alone can do.
const GIVE: [Option<f64>; 4] = [None, Some(0.0), Some(1e-9), Some(1e-7)];

/// The share of the time left that a search may take while later objectives wait.
const TIME_SHARE: f64 = 2.0 / 3.0;

/// A gap that any point meets.
const ANY_POINT: f64 = 1e30;

/// What an earlier objective is held to.
struct Held {
    /// The most that its minimised value may be.
    limit: f64,
    scale: Scale,
}

/// The solve of a later objective.
struct Stage {
    problem: Problem,
    outcome: Outcome,
    /// The accepted point, unless a limit came before any.
    point: Option<Vec<f64>>,
}

impl Job<'_> {
    /// The best answer, followed by the runners-up that `attempt` gives.
    pub(super) fn run(&self, start: Start, attempt: &mut Attempt<'_>) -> Result<Vec<Solved>, Box<Failure>> {
        let (model, problem) = (self.namer.model, self.lowered.problem());
        let mut first = self.first_stage(start, attempt)?;
        let mut x = self.point(problem, &first, 0)?;
        if first.status != Status::Optimal || !self.lowered.has_duals() {
            (first.duals, first.basis) = (None, None);
        }
        if first.status == Status::Optimal && !problem.is_discrete() {
            first.bound = model.objective_at(0, &x);
        }

        let (mut held, mut scale, mut last) = (Vec::new(), Scale::of_objective(problem, &x), None::<Outcome>);
        for objective in 1..model.num_objectives() {
            let before = last.as_ref().unwrap_or(&first);
            let had_its_share = before.status == Status::TimeLimit && self.context.stop().is_none();
            if before.status != Status::Optimal && !had_its_share {
                break;
            }
            let (reached, tolerance) =
                (model.objective_at(objective - 1, &x), self.state.tolerances.get(objective - 1));
            let allowed = scale.last_digits() + tolerance.map_or(0.0, |tolerance| tolerance.at(reached));
            held.push(Held { limit: reached + allowed, scale });
            let Stage { problem, outcome, point } = self.later_stage(&held, before, &x, attempt)?;
            if first.status == Status::Optimal || outcome.status == Status::Interrupted {
                first.status = outcome.status;
            }
            first.iterations += outcome.iterations;
            first.nodes += outcome.nodes;
            x = point
                .filter(|point| model.objective_at(objective, point) <= model.objective_at(objective, &x))
                .unwrap_or(x);
            (scale, last) = (Scale::of_objective(&problem, &x), Some(outcome));
        }

        let mut answers = vec![self.solved(x, &first)];
        first.bound = first.bound.min(model.objective_at(0, answers[0].reading.point()));
        for point in &first.runners_up {
            answers.push(self.solved(self.accept(problem, point, 0, f64::INFINITY)?, &first));
        }
        Ok(answers)
    }

    /// The context for one objective, if it must leave time for others. A continuous solve that is cut short has
    /// nothing to hand on, and so may take all the time.
    fn shared(&self, objective: usize) -> Option<Context> {
        let (model, elapsed) = (self.namer.model, self.context.elapsed());
        let shares = objective + 1 < model.num_objectives() && self.lowered.problem().is_discrete();
        let left = self.context.settings().time_limit.filter(|_| shares)?.saturating_sub(elapsed);
        let limit = elapsed + left.mul_f64(TIME_SHARE);
        Some(self.context.derive(model.sense(objective), |settings| settings.time_limit = Some(limit)))
    }

    /// Optimises the first objective. Until there is a point, it may take more than its share of the time.
    fn first_stage(&self, start: Start, attempt: &mut Attempt<'_>) -> Result<Outcome, Error> {
        let problem = self.lowered.problem();
        let mut solve = |start, context: &Context| {
            attempt(problem, start, context).map_err(|refusal| self.lowered.refused(self.namer, &refusal, 0))
        };
        let Some(shared) = self.shared(0) else { return solve(start, self.context) };
        if self.outside.is_some() {
            // It takes no start, so the work on a first point cannot be kept.
            let outcome = solve(start.clone(), &shared)?;
            let too_short = outcome.status == Status::TimeLimit && outcome.point.is_none();
            return if too_short && self.context.stop().is_none() { solve(start, self.context) } else { Ok(outcome) };
        }
        let any = solve(start, &self.context.derive(problem.sense(), |settings| settings.absolute_gap = ANY_POINT))?;
        let searched = any.status == Status::Optimal && any.method != Method::Network;
        let Some(point) = any.point.as_ref().filter(|_| searched) else { return Ok(any) };
        let mut best = solve(Start::at(point), &self.shared(0).unwrap_or(shared))?;
        if best.status.is_limit() && best.point.is_none() {
            best.point = any.point;
        }
        (best.iterations, best.nodes) = (best.iterations + any.iterations, best.nodes + any.nodes);
        Ok(best)
    }

    /// Optimises the objective after those that are `held`, from the point `x`.
    fn later_stage(
        &self,
        held: &[Held],
        before: &Outcome,
        x: &[f64],
        attempt: &mut Attempt<'_>,
    ) -> Result<Stage, Box<Failure>> {
        let (model, objective) = (self.namer.model, held.len());
        let context = self.shared(objective).unwrap_or_else(|| self.context.derive(model.sense(objective), |_| {}));
        for give in GIVE {
            let limit = |held: &Held| held.limit + give.map_or(0.0, |give| held.scale.error(give));
            let problem = self.lowered.stage(model, &held.iter().map(limit).collect::<Vec<_>>());
            let searched =
                before.method == Method::BranchAndBound || problem.is_discrete() && before.method != Method::Network;
            let start = match &before.basis {
                _ if searched => Start::at(before.point.as_deref().unwrap_or(x)),
                Some(basis) if problem.is_continuous() && takes_basis(context.settings().method) => {
                    let mut basis = basis.clone();
                    basis.rows.resize(problem.num_rows(), BasisStatus::Basic);
                    Start::Basis(basis)
                }
                _ => Start::Cold,
            };
            let outcome =
                attempt(&problem, start, &context).map_err(|no| self.lowered.refused(self.namer, &no, objective))?;
            let point = match outcome.status {
                Status::Infeasible | Status::Numerical => continue,
                status if status.is_limit() && outcome.point.is_none() => None,
                _ => match self.point(&problem, &outcome, objective) {
                    Err(failure) if matches!(failure.error, Error::Numerical(_)) => continue,
                    point => Some(point?),
                },
            };
            // A backend's tolerance on the rows that hold the objectives can grow with the origin of their variables.
            let holds = |point: &Vec<f64>| {
                let mut earlier = held.iter().enumerate();
                earlier.all(|(k, held)| self.judged(k, point) <= held.limit + held.scale.error(FEASIBILITY))
            };
            if point.as_ref().is_none_or(holds) {
                return Ok(Stage { problem, outcome, point });
            }
        }
        Err(Numerical::new("an earlier objective could not be held at its best value").into())
    }

    /// The answer at an accepted point. The duals are those of the first objective's optimum.
    fn solved(&self, x: Vec<f64>, first: &Outcome) -> Solved {
        let (model, problem) = (self.namer.model, self.lowered.problem());
        let sign = problem.sense().sign();
        let reduced_costs = first.point.as_ref().zip(first.duals.as_ref()).map(|(point, duals)| {
            problem.reduced_costs(point, duals).into_iter().map(|cost| sign * cost + 0.0).collect()
        });
        let proved = if first.bound.is_nan() { f64::NEG_INFINITY } else { first.bound };
        let exact = first.status == Status::Optimal && !problem.is_discrete() && self.state.tolerances.is_empty();
        let value = model.objective_at(0, &x);
        Solved {
            revision: self.state.revision,
            warnings: self.state.warnings(self.namer.names),
            extent: model.extent(),
            status: first.status,
            method: first.method,
            bound: sign * if exact && first.runners_up.is_empty() { value } else { proved.min(value) } + 0.0,
            reading: model.read(x, first.duals.as_ref().map(|duals| self.lowered.row_duals(model, duals)).as_deref()),
            reduced_costs,
            basis: first.basis.clone(),
            iterations: first.iterations,
            nodes: first.nodes,
            elapsed: self.context.elapsed(),
        }
    }
}
