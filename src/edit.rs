//! Changes to a built model.

use orthant_core::written::{Domain, Namer, Names, Site, Written};

use crate::error::ModelError;
use crate::model::{State, Tolerance};
use crate::{Column, Constraint, ConstraintRef, Error, Expr, Fields, Model, Operand, Sense, Var};

/// An edit that changes nothing if it finds a mistake.
type Change<'a, R> = &'a mut dyn FnMut(&mut Written) -> Result<R, String>;

impl State {
    /// Makes a change, or keeps its mistake for the next call that needs the model.
    fn apply(&mut self, site: Site, change: Change<'_, ()>) {
        let written = self.edit();
        change(written).unwrap_or_else(|message| written.note_mistake(site, message));
    }

    /// Makes a change, or returns its mistake.
    fn attempt<R>(&mut self, site: Site, names: &dyn Names, change: Change<'_, R>) -> Result<R, Error> {
        Namer { model: &self.written, names }.sound()?;
        let made = change(&mut self.written).map_err(|message| ModelError::at(site, site.text.into(), message))?;
        self.edit();
        Ok(made)
    }

    /// Makes a change whose mistakes show only once it is made, on a copy unless it is known to be `sound`.
    fn attempt_replay<R>(
        &mut self,
        names: &dyn Names,
        sound: bool,
        change: impl FnOnce(&mut Written) -> R,
    ) -> Result<R, Error> {
        Namer { model: &self.written, names }.sound()?;
        if sound {
            return Ok(change(self.edit()));
        }
        let mut copy = self.written.clone();
        let made = change(&mut copy);
        let namer = Namer { model: &copy, names };
        namer.sound().and_then(|()| namer.convex())?;
        *self.edit() = copy;
        Ok(made)
    }

    fn set_tolerance(&mut self, rank: usize, absolute: f64, relative: f64) -> Result<(), String> {
        let count = self.written.num_objectives();
        if rank >= count {
            return Err(format!("there is no objective {rank}: the model has {count}, counted from 0"));
        }
        if let Some(bad) = [absolute, relative].into_iter().find(|each| !(each.is_finite() && *each >= 0.0)) {
            return Err(format!("a tolerance is {bad}"));
        }
        self.edit();
        self.tolerances.resize(count, Tolerance::default());
        self.tolerances[rank] = Tolerance { absolute, relative };
        Ok(())
    }
}

/// Declares edits that `Written` makes under the same name, each with its `try_` form.
macro_rules! edits {
    ($($(#[$doc:meta])* $name:ident, $try_name:ident($($argument:ident: $type:ty),*);)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name(&mut self, $($argument: $type),*) {
            self.state.apply(Site::here(stringify!($name)), &mut |model| model.$name($($argument),*));
        }

        #[doc = concat!("Like [`", stringify!($name), "`](Self::", stringify!($name), "), but returns a mistake.")]
        #[track_caller]
        pub fn $try_name(&mut self, $($argument: $type),*) -> Result<(), Error> {
            let names = &*self.fields;
            self.state.attempt(Site::here(stringify!($try_name)), names, &mut |model| model.$name($($argument),*))
        }
    )*};
}

/// After an edit the model is as if it had been written so: big-Ms and curvature are worked out afresh. The next solve
/// starts warm.
///
/// A mistake in an edit is kept, like one in the model's data. The `try_` form of each edit returns it instead, and
/// leaves the model as it was.
impl<T: Fields> Model<T> {
    /// Adds a constraint. Its handle reads a [`slack`](crate::Solution::slack) or [`dual`](crate::Solution::dual).
    pub fn add(&mut self, constraint: Constraint) -> ConstraintRef {
        self.state.edit().add(&constraint)
    }

    /// Like [`add`](Self::add), but returns a mistake. For a constraint that is not linear, it copies the model.
    pub fn try_add(&mut self, constraint: Constraint) -> Result<ConstraintRef, Error> {
        self.try_add_named("", constraint)
    }

    /// Adds a constraint that goes by `name` in the printed model, conflicts, repairs, files and errors.
    pub fn add_named(&mut self, name: impl Into<String>, constraint: Constraint) -> ConstraintRef {
        self.state.edit().add_named(name.into(), &constraint)
    }

    /// Like [`add_named`](Self::add_named), but returns a mistake.
    pub fn try_add_named(&mut self, name: impl Into<String>, constraint: Constraint) -> Result<ConstraintRef, Error> {
        let (names, linear) = (&*self.fields, self.state.written.plain_rows(&constraint).is_some());
        self.state.attempt_replay(names, linear, |model| model.add_named(name.into(), &constraint))
    }

    /// Adds a variable with its column. Its handle reads a [`value`](crate::Solution::value).
    ///
    /// ```
    /// use orthant::{Column, prelude::*};
    ///
    /// let mut m = model! { var x >= 0; minimize 3 * x; need: x >= 4; };
    /// let y = m.add_var(Column::new().name("y").at_least(0.0).cost(5.0).entry(m.need, 2.0));
    /// assert_eq!(m.solve()?.value(y), 2.0);
    /// # Ok::<(), orthant::Error>(())
    /// ```
    #[track_caller]
    pub fn add_var(&mut self, column: Column) -> Var {
        let (site, written) = (Site::here("add_var"), self.state.edit());
        written.add_variable(column, site).unwrap_or_else(|message| {
            written.note_mistake(site, message);
            written.declare(site, Domain::Real, 0.0, 0.0)
        })
    }

    /// Like [`add_var`](Self::add_var), but returns a mistake.
    #[track_caller]
    pub fn try_add_var(&mut self, column: Column) -> Result<Var, Error> {
        let (site, names) = (Site::here("try_add_var"), &*self.fields);
        self.state.attempt(site, names, &mut |model| model.add_variable(column.clone(), site))
    }

    edits! {
        /// Takes a constraint of any kind out of force. Its handle stays good, for [`restore`](Self::restore) and for
        /// other edits. Removing it again does nothing.
        remove, try_remove(constraint: ConstraintRef);
        /// Puts a removed constraint back in force. It does nothing to any other.
        restore, try_restore(constraint: ConstraintRef);
        /// Replaces a variable's bounds, and ends any [`fix`](Self::fix). It keeps its kind, so a binary stays within
        /// 0 and 1.
        set_bounds, try_set_bounds(var: Var, lower: f64, upper: f64);
        /// Holds a variable at a value, whatever its bounds were. It keeps its kind, so an integer fixed at 2.5 makes
        /// the model infeasible.
        fix, try_fix(var: Var, value: f64);
        /// Gives a fixed variable the bounds that it had before. It does nothing to any other.
        unfix, try_unfix(var: Var);
        /// Replaces a variable's own coefficient in the first objective, as written.
        set_cost, try_set_cost(var: Var, cost: f64);
        /// Replaces the constant on the right side of a `<=`, `>=` or `==` as written, or at the right end of a chain.
        set_rhs, try_set_rhs(constraint: ConstraintRef, value: f64);
        /// Replaces a variable's own coefficient in a `<=`, `>=`, `==` or chain. It is the one that the printed model
        /// shows, with every variable on the left side, or in the middle of a chain.
        set_coefficient, try_set_coefficient(constraint: ConstraintRef, var: Var, value: f64);
    }

    /// A variable's lower and upper bound, as written or last edited.
    ///
    /// # Panics
    /// If the variable is not of this model.
    #[track_caller]
    pub fn bounds(&self, var: Var) -> (f64, f64) {
        match self.state.written.column_of(var) {
            Ok(column) => self.state.written.bounds(column),
            Err(message) => panic!("{message}"),
        }
    }

    /// Replaces all objectives by this one, to minimise.
    #[track_caller]
    pub fn minimize(&mut self, objective: impl Operand) {
        self.set_objective(Sense::Minimize, &[objective].into_iter().sum(), Site::here("minimize"));
    }

    /// Replaces all objectives by this one, to maximise.
    #[track_caller]
    pub fn maximize(&mut self, objective: impl Operand) {
        self.set_objective(Sense::Maximize, &[objective].into_iter().sum(), Site::here("maximize"));
    }

    /// Like [`minimize`](Self::minimize), but returns a mistake.
    #[track_caller]
    pub fn try_minimize(&mut self, objective: impl Operand) -> Result<(), Error> {
        self.try_set_objective(Sense::Minimize, &[objective].into_iter().sum(), Site::here("try_minimize"))
    }

    /// Like [`maximize`](Self::maximize), but returns a mistake.
    #[track_caller]
    pub fn try_maximize(&mut self, objective: impl Operand) -> Result<(), Error> {
        self.try_set_objective(Sense::Maximize, &[objective].into_iter().sum(), Site::here("try_maximize"))
    }

    /// Lets the objective of this rank, from 0, worsen for the sake of the later ones: by `absolute`, or by the share
    /// `relative` of its best value if that is more. Both are 0 at first.
    ///
    /// ```
    /// use orthant::prelude::*;
    ///
    /// let mut m = model! { var cost >= 100; var speed; minimize cost; then maximize speed; speed <= cost / 2; };
    /// m.set_objective_tolerance(0, 0.0, 0.25);
    /// assert_eq!(m.solve()?.objectives(), [125.0, 62.5]);
    /// # Ok::<(), orthant::Error>(())
    /// ```
    #[track_caller]
    pub fn set_objective_tolerance(&mut self, rank: usize, absolute: f64, relative: f64) {
        if let Err(message) = self.state.set_tolerance(rank, absolute, relative) {
            self.state.edit().note_mistake(Site::here("set_objective_tolerance"), message);
        }
    }

    /// Like [`set_objective_tolerance`](Self::set_objective_tolerance), but returns a mistake.
    #[track_caller]
    pub fn try_set_objective_tolerance(&mut self, rank: usize, absolute: f64, relative: f64) -> Result<(), Error> {
        let site = Site::here("try_set_objective_tolerance");
        self.namer().sound()?;
        Ok(self
            .state
            .set_tolerance(rank, absolute, relative)
            .map_err(|no| ModelError::at(site, site.text.into(), no))?)
    }

    fn set_objective(&mut self, sense: Sense, objective: &Expr, site: Site) {
        self.state.edit().set_objective(sense, objective, site);
        self.state.tolerances.clear();
    }

    fn try_set_objective(&mut self, sense: Sense, objective: &Expr, site: Site) -> Result<(), Error> {
        let names = &*self.fields;
        self.state.attempt_replay(names, false, |model| model.set_objective(sense, objective, site))?;
        self.state.tolerances.clear();
        Ok(())
    }
}
