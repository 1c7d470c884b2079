//! A solve that the user takes part in.

use std::fmt;
use std::sync::Arc;

use orthant_core::written::Site;

use crate::solve::{self, Guidance};
use crate::{Candidate, Constraint, Error, Fields, Model, Options, Point, Solution, Var};

/// A solve with a starting point, callbacks or several solutions, made by [`Model::search`]. Callbacks run on the
/// thread that solves.
///
/// ```
/// use orthant::prelude::*;
///
/// let m = model! { var x[i in 0..3]: binary; maximize sum((i + 1) * x[i] for i in 0..3); sum(x[_]) <= 2; };
/// let mut seen = Vec::new();
/// let best = m.search().start([(m.x[0], 1.0)]).on_incumbent(|c| seen.push(c.objective())).best(3,
/// &Options::default())?; assert_eq!(best.iter().map(|s| s.objective()).collect::<Vec<_>>(), [5.0, 4.0, 3.0]);
/// assert_eq!(seen.last(), Some(&5.0));
/// # Ok::<(), orthant::Error>(())
/// ```
#[must_use = "a search does nothing until `solve` or `best` is called"]
pub struct ModelSearch<'a, T> {
    model: &'a Model<T>,
    guidance: Guidance<'a>,
}

impl<T: Fields> Model<T> {
    /// Begins a solve with a starting point, callbacks or several solutions.
    pub fn search(&self) -> ModelSearch<'_, T> {
        ModelSearch { model: self, guidance: Guidance::default() }
    }

    /// Solves with constraints that are made only once a candidate breaks them; see [`ModelSearch::lazy`].
    pub fn solve_lazy(
        &self,
        options: &Options,
        separate: impl FnMut(&Candidate<T>) -> Vec<Constraint>,
    ) -> Result<Solution<T>, Error> {
        self.search().lazy(separate).solve(options)
    }
}

impl<'a, T: Fields> ModelSearch<'a, T> {
    /// Gives starting values to some or all variables. The search completes them if it can, and else goes on without.
    #[track_caller]
    pub fn start(mut self, values: impl IntoIterator<Item = (Var, f64)>) -> Self {
        let site = Site::here("start");
        self.guidance.start.extend(values.into_iter().map(|(var, value)| (var, value, site)));
        self
    }

    /// Starts from an earlier solution of this model, which may have been edited since, or from one of another build
    /// of the same type. Variables are then matched by name and key, and those without a match are left out.
    #[track_caller]
    pub fn start_from(self, solution: &Solution<T>) -> Self {
        let (reading, namer) = (&solution.answer.reading, self.model.namer());
        if reading.is_of(namer.model) {
            return self.start(reading.variables());
        }
        self.start(namer.matching(reading, &*solution.fields))
    }

    /// Shows every candidate to `separate`, which returns constraints that all solutions must satisfy. The candidate
    /// is accepted if it breaks none of them, so return a constraint whenever it is broken, even if it was returned
    /// before. The model itself does not change.
    ///
    /// A linear constraint joins the running search, and any other restarts it. A continuous model is solved again
    /// from its last basis until its optimum is accepted.
    ///
    /// If the constraints so far leave the objective unbounded, `separate` is shown points along the ray, with values
    /// of up to 10¹⁵. [`Error::Unbounded`] then means that it accepted them, which is no proof that it would accept
    /// every point beyond. Bounds on the variables avoid both the doubt and such values.
    pub fn lazy(mut self, mut separate: impl FnMut(&Candidate<T>) -> Vec<Constraint> + 'a) -> Self {
        let fields = &*self.model.fields;
        self.guidance.lazy = Some(Box::new(move |reading| separate(&Candidate::new(fields, reading))));
        self
    }

    /// Shows fractional points to `separate`, which returns linear constraints that no solution breaks. The search
    /// may use them to tighten its relaxation, but need not.
    pub fn cuts(mut self, mut separate: impl FnMut(&Point) -> Vec<Constraint> + 'a) -> Self {
        self.guidance.cuts = Some(Box::new(move |reading| separate(&Point(reading))));
        self
    }

    /// Calls `report` with each accepted point that improves on those before.
    pub fn on_incumbent(mut self, mut report: impl FnMut(&Candidate<T>) + 'a) -> Self {
        let fields = &*self.model.fields;
        self.guidance.incumbent = Some(Box::new(move |reading| report(&Candidate::new(fields, reading))));
        self
    }

    /// Finds the best solution.
    pub fn solve(self, options: &Options) -> Result<Solution<T>, Error> {
        self.best(1, options).map(|mut best| best.swap_remove(0))
    }

    /// Finds the `count` best solutions that differ in an integer, binary or finite variable, best first, or as many
    /// as there are. The model can have only one objective, unless `count` is 1.
    pub fn best(self, count: usize, options: &Options) -> Result<Vec<Solution<T>>, Error> {
        let Self { model, guidance } = self;
        let answers = solve::guided(&model.state, model.names(), guidance, count, options)?;
        Ok(answers.into_iter().map(|answer| model.solution(Arc::new(answer))).collect())
    }
}

impl<T> fmt::Debug for ModelSearch<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelSearch").field("model", self.model).finish_non_exhaustive()
    }
}
