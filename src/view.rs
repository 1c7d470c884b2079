//! Models made from a model: its continuous relaxation, and what is left of it once a solution's choices are made.

use std::sync::Arc;

use orthant_core::lower::{Choices, Lowered, lower_chosen, lower_if_decided, lower_until};
use orthant_core::problem::decompose::Abandoned;
use orthant_core::written::{Origin, Site, Written};

use crate::model::State;
use crate::solve::{Solved, backend};
use crate::solver::Context;
use crate::{Builtin, Fields, Model, Problem, Solution};

/// Which problem a model as written stands for.
#[derive(Clone, Default)]
pub(crate) struct View {
    choices: Option<Arc<Choices>>,
    pub(crate) relaxed: bool,
}

impl View {
    /// Lowers a model for a file or for a user, who expect an integer variable to stay one even if it is fixed.
    pub(crate) fn lower(&self, model: &Written, stop: &dyn Fn() -> bool) -> Result<Lowered, Abandoned> {
        let lowered = match &self.choices {
            Some(choices) => lower_chosen(model, choices),
            None => lower_until(model, stop).ok_or(Abandoned::Stopped)?,
        };
        Ok(if self.relaxed { lowered.decomposed(stop)?.relaxed(model) } else { lowered })
    }

    /// The model's own columns as a user sees them at a point: rounded, with each function worked out.
    pub(crate) fn shown(&self, model: &Written, point: &[f64]) -> Vec<f64> {
        if self.relaxed { model.relaxed_point(point) } else { model.rounded(point) }
    }

    /// Checks such a point, and says where it fails.
    pub(crate) fn check(&self, model: &Written, x: &[f64]) -> Result<(), Origin> {
        if self.relaxed { model.check_relaxed(x) } else { model.check(x) }
    }

    /// The continuous problem to solve instead, if every discrete variable is fixed and that leaves no choice.
    pub(crate) fn decided(&self, model: &Written) -> Option<Lowered> {
        if self.choices.is_some() || self.relaxed { None } else { lower_if_decided(model) }
    }
}

impl<T: Fields> Model<T> {
    /// The continuous relaxation: the rows, bounds and cones of [`problem`](Self::problem), with no integrality and no
    /// logic beyond those rows. It has duals, takes this model's handles, and can be edited.
    ///
    /// Read its solutions with [`value`](Solution::value), since the field of an integer variable holds no fraction.
    ///
    /// ```
    /// use orthant::prelude::*;
    ///
    /// let m = model! { var x: integer >= 0; maximize x; 2 * x <= 7; };
    /// assert_eq!(m.relaxed().solve()?.value(m.x), 3.5);
    /// # Ok::<(), orthant::Error>(())
    /// ```
    #[must_use]
    pub fn relaxed(&self) -> Self {
        let mut relaxed = self.derived();
        relaxed.state.view.relaxed = true;
        relaxed
    }

    /// The model with every integer, binary and finite variable [fixed](Self::fix) as in `solution`, and with its
    /// choices: the block of each `either`, the piece of each function that is not convex where it stands, and what
    /// is zero in each set and semicontinuous variable. The rest is continuous, and so has duals and ranges.
    ///
    /// ```
    /// use orthant::prelude::*;
    ///
    /// let m = model! {
    ///     var on: binary; var power >= 0, <= 80;
    ///     minimize 500 * on + 20 * power;
    ///     !on => power == 0;
    ///     demand: power >= 50;
    /// };
    /// let prices = m.fixed(&m.solve()?).solve()?;
    /// assert_eq!(prices.demand.dual(), Some(20.0));
    /// # Ok::<(), orthant::Error>(())
    /// ```
    ///
    /// The solution may be from before edits. One of another model is a mistake, which the result keeps.
    #[must_use]
    #[track_caller]
    pub fn fixed(&self, solution: &Solution<T>) -> Self {
        let mut fixed = self.derived();
        if self.state.lowerable(self.names()).is_ok()
            && let Err(message) = fixed.state.fix_as_in(&solution.answer)
        {
            fixed.state.edit().note_mistake(Site::here("fixed"), message);
        }
        fixed
    }

    /// A clone that is about to become another problem, and so starts cold.
    fn derived(&self) -> Self {
        let mut derived = self.clone();
        derived.state.edit();
        derived.state.forget();
        derived
    }
}

impl State {
    fn fix_as_in(&mut self, solved: &Solved) -> Result<(), String> {
        let (model, x) = (&mut self.written, solved.reading.point());
        if !solved.reading.is_of(model) {
            return Err("the solution is of another model".into());
        }
        for (var, value) in solved.reading.variables() {
            let column = model.column_of(var)?;
            if model.is_discrete(column) {
                model.fix_column(column, value);
            }
        }
        if x.len() > model.num_columns() {
            return Err("the solution is of a clone that has since been added to".into());
        }
        let solve = |problem: &Problem| backend::solve(&Builtin, problem, &Context::default()).ok()?.point;
        let choices = Choices::at(model, x, &solve).ok_or("the solution does not satisfy the model's logic")?;
        self.view.choices = Some(Arc::new(choices));
        Ok(())
    }
}
