//! What a solve can start from.

use super::{Job, Solved, backend};
use crate::solver::{Context, Outcome, Refusal, Search, WarmStart};
use crate::{Basis, BasisStatus, Builtin, Method, Problem};

#[derive(Clone)]
pub(super) enum Start {
    Cold,
    Basis(Basis),
    /// Values for some columns.
    Point(Vec<(u32, f64)>),
}

impl Start {
    /// The start at a point of the first columns.
    pub(super) fn at(point: &[f64]) -> Self {
        Self::Point((0..).zip(point.iter().copied()).collect())
    }
}

impl Job<'_> {
    /// Solves with the built-in backends.
    pub(super) fn solve(&self, problem: &Problem, start: Start, context: &Context) -> Result<Outcome, Refusal> {
        match start {
            Start::Cold => backend::search(problem, self.search(Vec::new()), context),
            Start::Basis(basis) => Builtin.solve_from(problem, &basis, context),
            Start::Point(values) => backend::search(problem, self.search(values), context),
        }
    }

    /// A search from values for some columns, which knows the columns that belong together.
    pub(super) fn search<'s>(&self, start: Vec<(u32, f64)>) -> Search<'s> {
        let mut search = Search::default();
        search.start = start;
        if self.lowered.problem().is_discrete() {
            search.groups = self.namer.column_groups();
        }
        search
    }

    /// The start that an answer from before an edit gives. An unedited model is solved cold, and so alike each time.
    pub(super) fn start_after(&self, last: &Solved) -> Start {
        let (model, problem) = (self.namer.model, self.lowered.problem());
        if last.revision == self.state.revision {
            return Start::Cold;
        }
        if !problem.is_discrete() {
            let basis =
                last.basis.as_ref().filter(|_| problem.is_continuous() && takes_basis(self.context.settings().method));
            return basis.map_or(Start::Cold, |basis| Start::Basis(self.extended(basis, last)));
        }
        if last.method == Method::Network || self.context.settings().method == Method::Network {
            return Start::Cold;
        }
        // A point that an edit has cut off can often be mended by moving only its continuous variables.
        let mut x = last.reading.point().to_vec();
        let known = x.len();
        x.resize(model.num_columns(), 0.0);
        let whole = model.check(&model.rounded(&x)).is_ok();
        let columns = model.variable_columns().filter(|&j| whole || j < known && model.is_discrete(j));
        Start::Point(columns.map(|j| (j as u32, x[j])).collect())
    }

    /// An earlier basis in the problem's present shape: new rows are basic, and new columns are at a bound. Helpers
    /// follow the model's own rows and columns, so they move.
    fn extended(&self, basis: &Basis, last: &Solved) -> Basis {
        let (model, problem) = (self.namer.model, self.lowered.problem());
        let stretch =
            |old: &[BasisStatus], own_before: usize, own: usize, all: usize, new: &dyn Fn(usize) -> BasisStatus| {
                let (kept, helpers) = old.split_at(own_before);
                let before = |k: usize| if k < own { kept.get(k) } else { helpers.get(k - own) };
                (0..all).map(|k| before(k).copied().unwrap_or_else(|| new(k))).collect()
            };
        let at_bound = |j: usize| match (problem.lower()[j].is_finite(), problem.upper()[j].is_finite()) {
            (true, _) => BasisStatus::AtLower,
            (_, true) => BasisStatus::AtUpper,
            _ => BasisStatus::Free,
        };
        let (columns, rows) = (last.reading.point().len(), last.reading.num_rows());
        Basis {
            columns: stretch(&basis.columns, columns, model.num_columns(), problem.num_columns(), &at_bound),
            rows: stretch(&basis.rows, rows, model.num_rows(), problem.num_rows(), &|_| BasisStatus::Basic),
        }
    }
}

/// Whether a solve by this method can use a basis.
pub(super) fn takes_basis(method: Method) -> bool {
    matches!(method, Method::Auto | Method::PrimalSimplex | Method::DualSimplex)
}
