//! A built model.

use std::fmt;
use std::ops::Deref;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use orthant_core::lower::{Lowered, lower};
use orthant_core::problem::decompose::{Decomposition, Plan};
use orthant_core::written::{Builder, Namer, Names, Written};

use crate::error::ModelError;
use crate::io::Instance;
use crate::solve::{self, Solved};
use crate::solver::Solver;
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
    /// By objective, if any has one.
    pub(crate) tolerances: Vec<Tolerance>,
    /// Differs between any two models that differ, clones included.
    pub(crate) revision: u64,
    lowered: OnceLock<Lowered>,
    /// The last answer, which the first solve after an edit starts from.
    last: Mutex<Option<Arc<Solved>>>,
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
    Model { fields: Arc::new(fields), state: State::new(builder.finish()) }
}

impl State {
    pub(crate) fn new(written: Written) -> Self {
        Self {
            written,
            tolerances: Vec::new(),
            revision: next_revision(),
            lowered: OnceLock::new(),
            last: Mutex::default(),
        }
    }

    /// The lowered model, unless its data are unsound.
    pub(crate) fn lowered(&self, names: &dyn Names) -> Result<&Lowered, Error> {
        Namer { model: &self.written, names }.sound()?;
        Ok(self.lowered.get_or_init(|| lower(&self.written)))
    }

    /// The model as written, for a change.
    pub(crate) fn edit(&mut self) -> &mut Written {
        (self.lowered, self.revision) = (OnceLock::new(), next_revision());
        &mut self.written
    }

    pub(crate) fn last_answer(&self) -> Option<Arc<Solved>> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn remember(&self, answer: Solved) -> Arc<Solved> {
        Arc::clone(self.last.lock().unwrap_or_else(PoisonError::into_inner).insert(Arc::new(answer)))
    }

    fn write(&self, names: &dyn Names, path: &Path) -> Result<(), Error> {
        let (lowered, namer) = (self.lowered(names)?, Namer { model: &self.written, names });
        let problem = without_globals(lowered.problem())?;
        let added = (lowered.problem().num_columns()..problem.num_columns()).map(|j| format!("aux{j}"));
        let rows = (lowered.problem().num_rows()..problem.num_rows()).map(|i| format!("row{i}"));
        let (columns, rows) = (lowered.column_names(namer).chain(added), lowered.row_names(namer).chain(rows));
        Ok(Instance::with_names(problem, columns, rows).write(path)?)
    }
}

/// The problem with its global constraints decomposed.
pub(crate) fn without_globals(problem: &Problem) -> Result<Problem, Error> {
    if problem.logic().globals.is_empty() {
        return Ok(problem.clone());
    }
    let decomposition = Decomposition::new(problem, Plan::default()).map_err(|no| ModelError::new(no.to_string()))?;
    Ok(decomposition.problem().clone())
}

fn next_revision() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}

impl Clone for State {
    fn clone(&self) -> Self {
        let (written, lowered) = (self.written.clone(), self.lowered.clone());
        Self {
            written,
            tolerances: self.tolerances.clone(),
            revision: self.revision,
            lowered,
            last: Mutex::new(self.last_answer()),
        }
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

    /// The model in the sparse standard form, under its first objective.
    pub fn problem(&self) -> Result<Problem, Error> {
        without_globals(self.state.lowered(self.names())?.problem())
    }

    /// Writes [`problem`](Self::problem) to a file, in the [format](crate::io::Format) that its extension names.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.state.write(self.names(), path.as_ref())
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
