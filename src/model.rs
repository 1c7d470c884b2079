//! A built model.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use orthant_core::lower::Lowered;
use orthant_core::written::{Builder, Namer, Names, Warning, Written};

use crate::error::ModelError;
use crate::io::Instance;
use crate::solve::{self, Solved};
use crate::solver::{Context, Solver};
use crate::view::View;
use crate::{Basis, Error, Fields, Options, Problem, Solution};

/// A model, made by [`model!`](crate::model). Its variables, named expressions and named constraints are the fields
/// of `T`, reached as `m.x`.
///
/// Building and editing never panic on unsound data. The first mistake is kept, and is the [`Error::Model`] of every
/// later call that needs the model.
pub struct Model<T> {
    pub(crate) fields: Arc<T>,
    pub(crate) state: State,
}

/// The part of a model that does not depend on its fields, so that its code is compiled once.
pub(crate) struct State {
    pub(crate) written: Written,
    pub(crate) view: View,
    /// By objective, if any has one.
    pub(crate) tolerances: Vec<Tolerance>,
    /// Differs between any two models that differ, clones included.
    pub(crate) revision: u64,
    derived: Derived,
    /// The last answer, which the first solve after an edit starts from.
    last: Mutex<Option<Arc<Solved>>>,
}

/// What is worked out from a model when first needed, and dropped by an edit.
#[derive(Clone, Default)]
struct Derived {
    lowered: OnceLock<Lowered>,
    /// The continuous problem that is solved instead, if fixed variables leave no choice.
    decided: OnceLock<Option<Lowered>>,
    warnings: OnceLock<Arc<[Warning]>>,
    convex: OnceLock<Result<(), Error>>,
}

/// How far an objective may worsen for the sake of the later ones.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tolerance {
    pub(crate) absolute: f64,
    pub(crate) relative: f64,
}

impl Tolerance {
    /// The distance allowed from the best value.
    pub(crate) fn at(self, best: f64) -> f64 {
        self.absolute.max(self.relative * best.abs())
    }
}

/// Ends a `model!` block.
pub fn finish<T>(builder: Builder, fields: T) -> Model<T> {
    Model { fields: Arc::new(fields), state: State::new(builder.finish(), View::default(), Vec::new()) }
}

impl State {
    fn new(written: Written, view: View, tolerances: Vec<Tolerance>) -> Self {
        Self {
            written,
            view,
            tolerances,
            revision: next_revision(),
            derived: Derived::default(),
            last: Mutex::default(),
        }
    }

    /// A variant of the model, seen in the same way.
    pub(crate) fn with(&self, written: Written) -> Self {
        Self::new(written, self.view.clone(), self.tolerances.clone())
    }

    /// The first mistake in the model's data, or else the first statement that makes it non-convex.
    pub(crate) fn lowerable(&self, names: &dyn Names) -> Result<(), Error> {
        let namer = Namer { model: &self.written, names };
        namer.sound().and_then(|()| self.derived.convex.get_or_init(|| namer.convex()).clone())
    }

    /// The lowered model that is solved, unless its data are unsound.
    pub(crate) fn lowered(&self, names: &dyn Names) -> Result<&Lowered, Error> {
        self.lowered_within(names, &Context::default())
    }

    /// The same, unless a limit comes first.
    pub(crate) fn lowered_within(&self, names: &dyn Names, context: &Context) -> Result<&Lowered, Error> {
        self.lowerable(names)?;
        let decided = self.derived.decided.get_or_init(|| self.view.decided(&self.written));
        decided.as_ref().map_or_else(|| self.as_declared(context), Ok)
    }

    /// The lowered model in which an integer variable stays one even if it is fixed.
    fn as_declared(&self, context: &Context) -> Result<&Lowered, Error> {
        if let Some(lowered) = self.derived.lowered.get() {
            return Ok(lowered);
        }
        let lowered =
            self.view.lower(&self.written, &|| context.stop().is_some()).map_err(|abandoned| match context.stop() {
                Some(limit) => solve::stopped(limit, self.written.sense(0)),
                None => ModelError::new(abandoned.to_string()).into(),
            })?;
        Ok(self.derived.lowered.get_or_init(|| lowered))
    }

    /// The lowered model for users and files, with its global constraints decomposed.
    fn exported(&self, names: &dyn Names) -> Result<Cow<'_, Lowered>, Error> {
        self.lowerable(names)?;
        let lowered = self.as_declared(&Context::default())?;
        if lowered.problem().logic().globals.is_empty() {
            return Ok(Cow::Borrowed(lowered));
        }
        Ok(Cow::Owned(lowered.decomposed(&|| false).map_err(|abandoned| ModelError::new(abandoned.to_string()))?))
    }

    pub(crate) fn warnings(&self, names: &dyn Names) -> Arc<[Warning]> {
        Arc::clone(self.derived.warnings.get_or_init(|| Namer { model: &self.written, names }.warnings().into()))
    }

    /// The model as written, for a change.
    pub(crate) fn edit(&mut self) -> &mut Written {
        (self.derived, self.revision) = (Derived::default(), next_revision());
        &mut self.written
    }

    pub(crate) fn last_answer(&self) -> Option<Arc<Solved>> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn remember(&self, answer: Solved) -> Arc<Solved> {
        Arc::clone(self.last.lock().unwrap_or_else(PoisonError::into_inner).insert(Arc::new(answer)))
    }

    pub(crate) fn forget(&mut self) {
        self.last = Mutex::default();
    }

    fn write(&self, names: &dyn Names, path: &Path) -> Result<(), Error> {
        let (lowered, namer) = (self.exported(names)?, Namer { model: &self.written, names });
        let problem = lowered.problem().clone();
        Ok(Instance::with_names(problem, lowered.column_names(namer), lowered.row_names(namer)).write(path)?)
    }
}

fn next_revision() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}

impl Clone for State {
    fn clone(&self) -> Self {
        let (derived, last) = (self.derived.clone(), Mutex::new(self.last_answer()));
        Self { revision: self.revision, derived, last, ..self.with(self.written.clone()) }
    }
}

impl<T: Fields> Model<T> {
    /// Solves the model with the default options.
    pub fn solve(&self) -> Result<Solution<T>, Error> {
        self.solve_with(&Options::default())
    }

    /// Solves the model. After an edit, this starts from the basis or the point of the solve before.
    pub fn solve_with(&self, options: &Options) -> Result<Solution<T>, Error> {
        solve::builtin(&self.state, self.names(), None, options).map(|answer| self.solution(answer))
    }

    /// Solves a continuous model from a [basis](Solution::basis) of this model or of another of the same shape.
    pub fn solve_from(&self, basis: &Basis, options: &Options) -> Result<Solution<T>, Error> {
        solve::builtin(&self.state, self.names(), Some(basis), options).map(|answer| self.solution(answer))
    }

    /// Solves the model with a backend of your own. An answer that fails its check is an [`Error::Numerical`].
    pub fn solve_using(&self, solver: &impl Solver, options: &Options) -> Result<Solution<T>, Error> {
        solve::external(&self.state, self.names(), solver, options).map(|answer| self.solution(answer))
    }

    /// The model in the sparse standard form, under its first objective. Schedules, routes and other global constraints
    /// are stated in rows, binaries and indicators, and open-ended times may get a horizon that keeps an optimum.
    pub fn problem(&self) -> Result<Problem, Error> {
        Ok(self.state.exported(self.names())?.problem().clone())
    }

    /// Writes [`problem`](Self::problem) to a file, in the [format](crate::io::Format) that its extension names.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.state.write(self.names(), path.as_ref())
    }

    /// What is allowed in the model, but is more often a mistake. These also stand in the log, and under a printed
    /// solution.
    pub fn warnings(&self) -> Vec<Warning> {
        self.state.warnings(self.names()).to_vec()
    }

    pub(crate) fn names(&self) -> &dyn Names {
        &*self.fields
    }

    pub(crate) fn namer(&self) -> Namer<'_> {
        Namer { model: &self.state.written, names: self.names() }
    }

    pub(crate) fn solution(&self, answer: Arc<Solved>) -> Solution<T> {
        Solution { values: self.fields.read(&answer.reading), fields: Arc::clone(&self.fields), answer }
    }
}

impl<T> Deref for Model<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.fields
    }
}

/// The handles of a model also fit its clones. One that is added to either afterwards is foreign to the other.
impl<T> Clone for Model<T> {
    fn clone(&self) -> Self {
        let mut state = self.state.clone();
        state.written.branch_off();
        Self { fields: Arc::clone(&self.fields), state }
    }
}

/// The model as algebra, with every sum written out.
impl<T: Fields> fmt::Display for Model<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.namer().fmt(f)
    }
}

impl<T> fmt::Debug for Model<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = &self.state.written;
        let mut summary = f.debug_struct("Model");
        summary.field("variables", &written.variable_columns().count()).field("rows", &written.num_rows());
        summary.finish_non_exhaustive()
    }
}
