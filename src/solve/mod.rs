//! From a model to checked answers. Nothing here is generic, so none of it is compiled again for each model.

mod accept;
pub(crate) mod backend;
mod guided;
mod hooks;
mod scale;
mod stages;
mod warm;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use guided::{Guidance, guided};
use orthant_core::lower::Lowered;
use orthant_core::written::{Extent, Namer, Names, Reading, Warning};
use warm::Start;

use crate::error::{LimitReached, ModelError};
use crate::model::State;
use crate::solver::{Context, Outcome, Refusal, Solver};
use crate::{Basis, Error, Method, Options, Problem, Sense, Status};

/// A checked point, with all that is known about it.
pub(crate) struct Solved {
    pub(crate) reading: Reading,
    /// The revision of the model that was solved.
    pub(crate) revision: u64,
    pub(crate) extent: Extent,
    pub(crate) warnings: Arc<[Warning]>,
    pub(crate) status: Status,
    pub(crate) method: Method,
    /// On the first objective, as written.
    pub(crate) bound: f64,
    /// By column of the problem, for the first objective as written.
    pub(crate) reduced_costs: Option<Vec<f64>>,
    /// Of the problem under its first objective, and only where the model has duals.
    pub(crate) basis: Option<Basis>,
    pub(crate) iterations: u64,
    pub(crate) nodes: u64,
    pub(crate) elapsed: Duration,
}

/// One solve of one model.
#[derive(Clone, Copy)]
struct Job<'a> {
    namer: Namer<'a>,
    lowered: &'a Lowered,
    state: &'a State,
    context: &'a Context,
    /// The user's backend, if it is not the built-in one that solves.
    outside: Option<&'a dyn Solver>,
}

/// Solves the problem under one objective.
type Attempt<'a> = dyn FnMut(&Problem, Start, &Context) -> Result<Outcome, Refusal> + 'a;

/// Why there is no answer.
struct Failure {
    error: Error,
    /// For an unbounded problem, a feasible point and the ray from it, unless a search has already shown the ray to
    /// the lazy callback.
    ray: Option<(Vec<f64>, Vec<f64>)>,
}

impl<E: Into<Error>> From<E> for Box<Failure> {
    fn from(error: E) -> Self {
        Self::new(Failure { error: error.into(), ray: None })
    }
}

impl<'a> Job<'a> {
    fn new(state: &'a State, names: &'a dyn Names, context: &'a Context) -> Result<Self, Error> {
        let (namer, lowered) = (Namer { model: &state.written, names }, state.lowered_within(names, context)?);
        Ok(Self { namer, lowered, state, context, outside: None })
    }

    fn best(&self, start: Start, attempt: &mut Attempt<'_>) -> Result<Solved, Error> {
        self.run(start, attempt).map(|mut answers| answers.swap_remove(0)).map_err(|failure| failure.error)
    }
}

/// Starts the clock, and logs the model's warnings.
fn begin(state: &State, names: &dyn Names, options: &Options) -> Context {
    let context = Context::new(options, state.written.sense(0));
    state.warnings(names).iter().for_each(|warning| context.log(format_args!("warning: {warning}")));
    context
}

/// The error for a limit that came before anything was proved.
pub(crate) fn stopped(limit: Status, sense: Sense) -> Error {
    LimitReached::new(limit, sense.sign() * f64::NEG_INFINITY).into()
}

/// Solves with the built-in backends, from `basis` or else from what the last solve before an edit left.
pub(crate) fn builtin(
    state: &State,
    names: &dyn Names,
    basis: Option<&Basis>,
    options: &Options,
) -> Result<Arc<Solved>, Error> {
    let context = begin(state, names, options);
    let job = Job::new(state, names, &context)?;
    let start = match basis {
        Some(_) if !job.lowered.problem().cones().is_empty() => {
            return Err(ModelError::new("a model with convex functions in its constraints has no basis").into());
        }
        Some(_) if !job.lowered.problem().is_continuous() => {
            return Err(ModelError::new("only a continuous model starts from a basis; use `search().start(…)`").into());
        }
        Some(basis) => Start::Basis(basis.clone()),
        None => state.last_answer().map_or(Start::Cold, |last| job.start_after(&last)),
    };
    job.best(start, &mut |problem, start, context| job.solve(problem, start, context))
        .map(|answer| state.remember(answer))
}

/// Solves with a backend whose every claim is verified.
pub(crate) fn external(
    state: &State,
    names: &dyn Names,
    solver: &dyn Solver,
    options: &Options,
) -> Result<Arc<Solved>, Error> {
    let context = begin(state, names, options);
    let job = Job { outside: Some(solver), ..Job::new(state, names, &context)? };
    let mut fault = None;
    let answer =
        job.best(Start::Cold, &mut |problem, _, context| backend::verified(solver, problem, context, &mut fault));
    answer.map(Arc::new).map_err(|error| fault.map_or(error, |fault| job.faulty(&fault)))
}
