//! Gives a backend only what it takes, and puts its answer in the columns of the problem that was asked.

use super::peers::{News, Peers};
use super::{Context, Method, Outcome, Refusal, Search, SearchHooks, Status};
use crate::problem::decompose::{Abandoned, Decomposition, Plan};
use crate::problem::{Constraint, Construct, Problem, Row};

/// Runs a backend on `problem`, with whatever it does not `take` decomposed. The start, the callbacks and the outcome
/// are all in the columns of `problem`.
pub fn decomposing(
    takes: &dyn Fn(Construct) -> bool,
    problem: &Problem,
    search: Search<'_>,
    context: &Context,
    run: &mut dyn FnMut(&Problem, Search<'_>) -> Result<Outcome, Refusal>,
) -> Result<Outcome, Refusal> {
    let keep = |constraint: Constraint<'_>| constraint.construct().is_none_or(takes);
    if problem.constraints().all(keep) {
        return run(problem, search);
    }
    if let Some(cone) = problem.cones().first().filter(|_| !takes(Construct::Cone)) {
        let mut refusal = Refusal::new(
            "this backend takes no second-order cone, which a convex constraint needs; use the built-in backends",
        );
        refusal.columns = Constraint::Cone(cone).columns().into_iter().map(|j| j as usize).collect();
        return Err(refusal);
    }
    let Search { mut start, hooks, runners_up, distinguishing, groups } = search;
    let horizon = runners_up == 0 && hooks.as_ref().is_none_or(|hooks| !hooks.has_lazy_rows());
    let stop = || context.stop().is_some();
    let decomposition = match Decomposition::new(problem, Plan { keep: &keep, horizon, stop: &stop }) {
        Ok(decomposition) => decomposition,
        Err(Abandoned::Stopped) => {
            return Ok(Outcome::new(context.stop().unwrap_or(Status::Interrupted), Method::BranchAndBound));
        }
        Err(too_large) => return Err(Refusal::new(too_large.to_string())),
    };
    let (restated, columns) = (decomposition.problem(), problem.num_columns());
    if let Some(left) = restated.logic().indicators.first().filter(|_| !takes(Construct::Indicator)) {
        let mut refusal = Refusal::new("this backend takes no condition on variables without close bounds");
        refusal.columns = left.row.terms.iter().map(|term| term.0 as usize).filter(|&j| j < columns).collect();
        return Err(refusal);
    }

    let mut given = vec![None; columns];
    start.iter().for_each(|&(column, value)| given[column as usize] = Some(value));
    if let Some(x) = given.into_iter().collect::<Option<Vec<f64>>>() {
        start = (0..).zip(decomposition.extend(&x)).collect();
    }
    let integer = || (0..columns as u32).filter(|&j| problem.integer()[j as usize]).collect();
    let distinguishing = distinguishing.or_else(|| (runners_up > 0).then(integer));
    let mut hooks = hooks.map(|inner| Truncating { inner, columns, decomposition: &decomposition });
    let hooks = hooks.as_mut().map(|hooks| hooks as &mut dyn SearchHooks);
    let mut outcome = run(restated, Search { start, hooks, runners_up, distinguishing, groups })?;

    if let (Status::Optimal, Some(x)) = (outcome.status, &outcome.point)
        && !restated.is_discrete()
        && x.len() == restated.num_columns()
    {
        outcome.bound = restated.objective_at(x);
    }
    let points = outcome.point.iter_mut().chain(&mut outcome.ray).chain(&mut outcome.runners_up);
    points.for_each(|x| x.truncate(columns));
    (outcome.duals, outcome.basis, outcome.farkas) = (None, None, None);
    Ok(outcome)
}

/// Callbacks that see only the first columns.
struct Truncating<'a> {
    inner: &'a mut dyn SearchHooks,
    columns: usize,
    decomposition: &'a Decomposition,
}

impl SearchHooks for Truncating<'_> {
    fn has_lazy_rows(&self) -> bool {
        self.inner.has_lazy_rows()
    }

    fn lazy_rows(&mut self, candidate: &[f64]) -> Vec<Row> {
        self.inner.lazy_rows(&candidate[..self.columns])
    }

    fn has_cuts(&self) -> bool {
        self.inner.has_cuts()
    }

    fn cuts(&mut self, point: &[f64]) -> Vec<Row> {
        self.inner.cuts(&point[..self.columns])
    }

    fn incumbent(&mut self, point: &[f64]) {
        self.inner.incumbent(&point[..self.columns]);
    }

    fn news(&mut self) -> News {
        let News { point, bound } = self.inner.news();
        News { point: point.map(|point| self.decomposition.extend(&point)), bound }
    }

    fn peers(&mut self) -> Option<&mut dyn Peers> {
        self.inner.peers()
    }
}
