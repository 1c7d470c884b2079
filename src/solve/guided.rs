//! A solve with a start, callbacks or runners-up.
//!
//! It goes in rounds. A round ends early if a lazy constraint cannot join the running search, and its result is void
//! if the lazy callback rejects it; what was found is then added to a copy of the model, and another round begins.

use std::borrow::Cow;

use orthant_core::repair::{Reception, follow_ray};
use orthant_core::written::{Names, Reading, Site};

use super::hooks::{Enforced, Hooks};
use super::{Failure, Job, Solved, Start, backend, begin, stopped};
use crate::error::{LimitReached, ModelError, Numerical};
use crate::model::State;
use crate::solver::SearchHooks;
use crate::{Constraint, Error, Method, Options, Var};

type Callback<'a, R> = Option<Box<dyn FnMut(Reading) -> R + 'a>>;

/// The user's part in a solve.
#[derive(Default)]
pub(crate) struct Guidance<'a> {
    pub(crate) start: Vec<(Var, f64, Site)>,
    pub(crate) lazy: Callback<'a, Vec<Constraint>>,
    pub(crate) cuts: Callback<'a, Vec<Constraint>>,
    pub(crate) incumbent: Callback<'a, ()>,
    /// The minimised objectives of the last incumbent.
    pub(super) reported: Option<Vec<f64>>,
}

/// Up to `count` answers, best first.
pub(crate) fn guided(
    state: &State,
    names: &dyn Names,
    mut guidance: Guidance<'_>,
    count: usize,
    options: &Options,
) -> Result<Vec<Solved>, Error> {
    let clock = begin(state, names, options);
    let start = starting_point(state, &guidance.start)?;
    if count > 1 && state.written.num_objectives() > 1 {
        return Err(ModelError::new("solutions are ranked by one objective, and this model has several").into());
    }
    let (mut state, mut last, mut spent) = (Cow::Borrowed(state), None::<Solved>, (0, 0));
    let mut enforced = Enforced::default();
    loop {
        let job = Job::new(&state, names, &clock)?;
        let mut hooks = Hooks::new(job, &enforced, &mut guidance);
        let context = clock
            .derive(state.written.sense(0), |settings| {
                settings.node_limit = settings.node_limit.saturating_sub(spent.1)
            })
            .or_cancelled_by(&hooks.abandon);
        let warm = last.as_ref().filter(|_| !job.lowered.problem().is_discrete()).map(|last| job.start_after(last));
        let result = Job { context: &context, ..job }.round(warm, &start, &mut hooks, count, &mut spent);

        if let Some(error) = hooks.error {
            return Err(error);
        }
        match result {
            _ if hooks.abandon.is_cancelled() => {}
            Ok(mut answers) => {
                let survived = last.is_some_and(|last| answers[0].reading.variables().eq(last.reading.variables()));
                hooks.stalled = None;
                let mut ranked = answers.iter().enumerate();
                if ranked.all(|(rank, answer)| hooks.rejects(answer.reading.point(), survived && rank == 0).is_none()) {
                    hooks.incumbent(answers[0].reading.point());
                    answers.iter_mut().for_each(|answer| (answer.iterations, answer.nodes) = spent);
                    answers.truncate(count);
                    return Ok(answers);
                }
                if let Some(limit) = Some(answers[0].status).filter(|status| status.is_limit()).or(clock.stop()) {
                    return Err(LimitReached::new(limit, answers[0].bound).into());
                }
                if let Some(error) = hooks.stalled {
                    return Err(error);
                }
                last = Some(answers.swap_remove(0));
            }
            Err(failure) if job.ends_ray(&failure, &mut hooks)? => {}
            Err(failure) => return Err(failure.error),
        }
        let found = hooks.found;
        let written = state.to_mut().edit();
        for constraint in &found {
            if let Some(limit) = clock.stop() {
                return Err(
                    last.map_or(stopped(limit, written.sense(0)), |last| LimitReached::new(limit, last.bound).into())
                );
            }
            written.plain_rows(constraint).iter().flatten().for_each(|row| enforced.insert(row));
            written.add(constraint);
        }
    }
}

fn starting_point(state: &State, values: &[(Var, f64, Site)]) -> Result<Vec<(u32, f64)>, Error> {
    let entry = |&(var, value, site): &(Var, f64, Site)| {
        let unsound = |message: String| Error::from(ModelError::at(site, site.text.into(), message));
        let column = state.written.column_of(var).map_err(unsound)?;
        if value.is_finite() {
            Ok((column as u32, value))
        } else {
            Err(unsound(format!("a starting value is {value}")))
        }
    };
    values.iter().map(entry).collect()
}

impl Job<'_> {
    /// One round, whose iterations and nodes are added to `spent`.
    fn round(
        &self,
        warm: Option<Start>,
        point: &[(u32, f64)],
        hooks: &mut Hooks<'_, '_>,
        count: usize,
        spent: &mut (u64, u64),
    ) -> Result<Vec<Solved>, Box<Failure>> {
        let searches = self.lowered.problem().is_discrete() || self.context.settings().method == Method::BranchAndBound;
        let first = if searches { Start::Point(point.to_vec()) } else { warm.unwrap_or(Start::Cold) };
        self.run(first, &mut |problem, start, context| {
            let outcome = match start {
                Start::Point(values) => {
                    let mut search = self.search(values);
                    search.runners_up = count.saturating_sub(1);
                    search.hooks = Some(hooks);
                    search.distinguishing = (count > 1).then(|| self.lowered.distinguishing(self.namer.model));
                    backend::search(problem, search, context)
                }
                start => self.solve(problem, start, context),
            }?;
            *spent = (spent.0 + outcome.iterations, spent.1 + outcome.nodes);
            Ok(outcome)
        })
    }

    /// Whether the lazy callback rejects a point along the ray of an unbounded problem. If it rejects none, it must at
    /// least have been shown the farthest.
    fn ends_ray(&self, failure: &Failure, hooks: &mut Hooks<'_, '_>) -> Result<bool, Error> {
        let Some((point, ray)) = failure.ray.as_ref().filter(|_| hooks.has_lazy_rows()) else { return Ok(false) };
        let reception = follow_ray(point, ray, |far| {
            let x = self.shown(&far);
            match self.check(&x).map(|()| hooks.rejects(&x, false)) {
                Err(_) => Reception::Unusable,
                Ok(None) => Reception::Accepted,
                Ok(Some(_)) => Reception::Rejected,
            }
        });
        let lost =
            "a ray could not be followed far enough to try the lazy constraints on it; give the variables bounds";
        if reception == Reception::Unusable {
            Err(Numerical::new(lost).into())
        } else {
            Ok(reception == Reception::Rejected)
        }
    }
}
