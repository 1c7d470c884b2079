//! Turns a model as written into the standard form, one reformulation a file.
//!
//! The model's own columns and plain rows keep their numbers, and helpers follow them. The result is exact: a point
//! of the model extends to one of the problem with the same objective, and a point of the problem, once its
//! definitions are worked out again, is one of the model with an objective at least as good.

mod bounds;
mod choices;
mod conditional;
mod disjunction;
mod dispatch;
mod extremum;
mod finite;
mod fixed_charge;
mod global;
mod hull;
mod implication;
mod implied;
mod logarithmic;
mod logic;
mod piecewise;
mod polarity;
mod product;
mod report;
mod selection;
mod semicontinuous;
mod sos;
mod variants;

use std::sync::Arc;

pub use choices::{Choices, lower_chosen, lower_if_decided};
use hashbrown::{HashMap, HashSet};
use polarity::Polarity;

use crate::expr::merged;
use crate::function::Interval;
use crate::problem::{Literal, Logic, Matrix, Parts, Problem, Row};
use crate::written::{Domain, Objective, Origin, SparseRows, Written};

/// A model in the standard form, with the way back.
#[derive(Clone, Debug)]
pub struct Lowered {
    problem: Problem,
    column_origins: Vec<Origin>,
    row_origins: Vec<Origin>,
    /// By global constraint and by indicator.
    global_origins: Vec<Origin>,
    indicator_origins: Vec<Origin>,
    tightened: bool,
}

/// The literal under which a clause binds; `None` is always.
type Guard = Option<Literal>;

/// The problem as it grows.
struct Lowering<'a> {
    model: &'a Written,
    /// By definition.
    polarities: Vec<Polarity>,
    /// By definition, for those with a domain that have been reformulated: the row that ties it to its argument,
    /// unless that binds always.
    links: HashMap<u32, Option<Row>>,
    /// By clause, the literal that has been made equivalent to it.
    equivalents: HashMap<u32, Literal>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    integer: Vec<bool>,
    rows: SparseRows,
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
    logic: Logic,
    /// By column, whether it is an arc of a circuit that always binds. Empty if there is none.
    is_arc: Vec<bool>,
    /// What is being lowered.
    origin: Origin,
    column_origins: Vec<Origin>,
    row_origins: Vec<Origin>,
    global_origins: Vec<Origin>,
    indicator_origins: Vec<Origin>,
    /// Whether bounds may be derived, and big-Ms made from them.
    derive: bool,
    /// Whether bounds have been derived from the rows.
    tightened: bool,
    stop: &'a dyn Fn() -> bool,
}

/// Lowers a model that has no fault. One that is linear as written shares its arrays with the problem.
pub fn lower(model: &Written) -> Lowered {
    lower_with(model, true)
}

/// Like [`lower`]. Unless it may `derive` bounds, every conditional row stays an indicator.
pub(crate) fn lower_with(model: &Written, derive: bool) -> Lowered {
    lowered(model, derive, &|| false).expect("nothing stops it")
}

/// Like [`lower`], unless `stop`, which is polled, says to give up.
pub fn lower_until(model: &Written, stop: &dyn Fn() -> bool) -> Option<Lowered> {
    lowered(model, true, stop)
}

fn lowered(model: &Written, derive: bool, stop: &dyn Fn() -> bool) -> Option<Lowered> {
    let mut parts = Parts {
        sense: model.sense(0),
        offset: 0.0,
        cost: Arc::default(),
        hessian: None,
        matrix: model.matrix().clone(),
        lower: model.lower.clone(),
        upper: model.upper.clone(),
        row_lower: model.row_lower.clone(),
        row_upper: model.row_upper.clone(),
        integer: model.integer.clone(),
        logic: Arc::default(),
    };
    let (mut column_origins, mut row_origins, mut tightened) = (Vec::new(), Vec::new(), false);
    let (mut global_origins, mut indicator_origins) = (Vec::new(), Vec::new());
    let kinds = [model.definitions.len(), model.conditions.len(), model.semicontinuous.len(), model.finite.len()];
    if kinds != [0; 4] || !model.tasks.is_empty() {
        let mut lowering = Lowering::new(model, derive, stop);
        lowering.run()?;
        (global_origins, indicator_origins) = (lowering.global_origins, lowering.indicator_origins);
        let mut rows = SparseRows::default();
        rows.append(parts.matrix.rows());
        rows.append(lowering.rows.lines());
        parts.matrix = rows.into_matrix(lowering.lower.len());
        Arc::make_mut(&mut parts.row_lower).extend(lowering.row_lower);
        Arc::make_mut(&mut parts.row_upper).extend(lowering.row_upper);
        (parts.lower, parts.upper) = (lowering.lower.into(), lowering.upper.into());
        (parts.integer, parts.logic) = (lowering.integer.into(), lowering.logic.into());
        (column_origins, row_origins, tightened) = (lowering.column_origins, lowering.row_origins, lowering.tightened);
    }
    set_objective(&mut parts, &model.objectives[0]);
    Some(Lowered {
        problem: parts.into_problem(),
        column_origins,
        row_origins,
        global_origins,
        indicator_origins,
        tightened,
    })
}

fn set_objective(parts: &mut Parts, objective: &Objective) {
    let columns = parts.lower.len();
    (parts.sense, parts.offset, parts.cost) = (objective.sense, objective.offset, objective.cost.clone());
    if parts.cost.len() < columns {
        Arc::make_mut(&mut parts.cost).resize(columns, 0.0);
    }
    let squares = objective.squares.iter().map(|&(i, j, value)| (i.min(j) as usize, i.max(j) as usize, value));
    parts.hessian = (!objective.squares.is_empty())
        .then(|| Matrix::from_entries(columns, columns, squares.flat_map(|(i, j, q)| [(i, j, q), (j, i, q)])))
        .filter(|hessian| hessian.num_entries() > 0);
}

impl Lowered {
    /// The problem, under the first objective.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The problem under a later objective, with the minimised value of each earlier one at most its `limit`.
    pub fn stage(&self, model: &Written, limits: &[f64]) -> Problem {
        let mut parts = Parts::of(&self.problem);
        let mut rows = SparseRows::default();
        rows.append(parts.matrix.rows());
        for (objective, limit) in model.objectives.iter().zip(limits) {
            rows.push((0..).zip(objective.cost.iter().copied()).filter(|term| term.1 != 0.0));
            Arc::make_mut(&mut parts.row_lower).push(f64::NEG_INFINITY);
            Arc::make_mut(&mut parts.row_upper).push(limit - objective.offset);
        }
        parts.matrix = rows.into_matrix(parts.lower.len());
        set_objective(&mut parts, &model.objectives[limits.len()]);
        parts.into_problem()
    }

    /// Whether the problem is a continuous one whose duals, ranges and certificates are those of the model. That
    /// fails once anything in it rests on derived bounds.
    pub fn has_duals(&self) -> bool {
        !self.tightened && self.problem.is_continuous()
    }

    /// The integer columns that tell apart the values of the declared integer, binary and finite variables.
    pub fn distinguishing(&self, model: &Written) -> Vec<u32> {
        let runs = model.variables.iter().filter(|run| run.domain == Domain::Finite);
        let statements: HashSet<u32> = runs.map(|run| run.origin.statement).collect();
        let finite = |origin: Origin| statements.contains(&origin.statement);
        let helper = |j: usize| j >= model.num_columns() && finite(self.column_origin(model, j));
        let integer = (0..self.problem.num_columns()).filter(|&j| self.problem.integer()[j]);
        integer.filter(|&j| model.is_variable(j) || helper(j)).map(|j| j as u32).collect()
    }

    /// Where one of the problem's global constraints was written.
    pub fn global_origin(&self, global: usize) -> Origin {
        self.global_origins[global]
    }

    /// Where one of the problem's indicators was written.
    pub fn indicator_origin(&self, indicator: usize) -> Origin {
        self.indicator_origins[indicator]
    }

    /// Where a row of the problem comes from. A helper row has the origin of the statement that needs it.
    pub fn row_origin(&self, model: &Written, row: usize) -> Origin {
        row.checked_sub(model.num_rows()).map_or_else(|| model.row_origin(row), |helper| self.row_origins[helper])
    }

    /// Where a column of the problem comes from. A helper column has the origin of the statement that needs it.
    pub fn column_origin(&self, model: &Written, column: usize) -> Origin {
        let helper = column.checked_sub(model.num_columns());
        helper.map_or_else(|| model.column_origin(column), |helper| self.column_origins[helper])
    }
}

impl<'a> Lowering<'a> {
    fn new(model: &'a Written, derive: bool, stop: &'a dyn Fn() -> bool) -> Self {
        Self {
            model,
            polarities: Vec::new(),
            links: HashMap::new(),
            equivalents: HashMap::new(),
            lower: model.lower.to_vec(),
            upper: model.upper.to_vec(),
            // A definition is marked when it is reformulated.
            integer: (model.integer.iter().enumerate()).map(|(j, &whole)| whole && model.is_variable(j)).collect(),
            rows: SparseRows::default(),
            row_lower: Vec::new(),
            row_upper: Vec::new(),
            logic: Logic::default(),
            is_arc: global::arcs(model),
            origin: Origin::default(),
            column_origins: Vec::new(),
            row_origins: Vec::new(),
            global_origins: Vec::new(),
            indicator_origins: Vec::new(),
            derive,
            tightened: false,
            stop,
        }
    }

    fn column(&mut self, bounds: Interval) -> u32 {
        self.lower.push(bounds.lower);
        self.upper.push(bounds.upper);
        self.integer.push(false);
        self.column_origins.push(self.origin);
        (self.lower.len() - 1) as u32
    }

    fn binary(&mut self) -> Literal {
        Literal { column: self.whole_column(Interval::new(0.0, 1.0)), value: true }
    }

    fn whole_column(&mut self, bounds: Interval) -> u32 {
        let column = self.column(bounds);
        self.integer[column as usize] = true;
        column
    }

    /// Makes sure that the search branches on a literal's column, which may be a product of binaries.
    fn switchable(&mut self, literal: Literal) -> Literal {
        let j = literal.column as usize;
        (self.integer[j], self.lower[j], self.upper[j]) = (true, self.lower[j].max(0.0), self.upper[j].min(1.0));
        literal
    }

    fn push(&mut self, row: Row) {
        self.rows.push(merged(row.terms));
        self.row_lower.push(row.lower + 0.0);
        self.row_upper.push(row.upper + 0.0);
        self.row_origins.push(self.origin);
    }

    fn bounds(&self, column: u32) -> Interval {
        Interval::new(self.lower[column as usize], self.upper[column as usize])
    }

    /// The values that a sum can take within its columns' bounds.
    fn range(&self, terms: impl IntoIterator<Item = (u32, f64)>) -> Interval {
        terms.into_iter().fold(Interval::point(0.0), |sum, (column, value)| sum + self.bounds(column) * value)
    }

    fn form_range(&self, form: u32) -> Interval {
        let form = self.model.forms.get(form);
        self.range(form.scaled(1.0)) + Interval::point(form.constant)
    }
}

/// The row that holds a sum within `limits`.
fn row(terms: impl IntoIterator<Item = (u32, f64)>, limits: Interval) -> Row {
    Row { terms: merged(terms), lower: limits.lower, upper: limits.upper }
}

/// Adds to a row's sum `scale` while `guard` holds, and nothing otherwise.
fn add_guard(row: &mut Row, guard: Guard, scale: f64) {
    if let Some(literal) = guard {
        row.terms.push((literal.column, if literal.value { scale } else { -scale }));
    }
    if guard.is_none_or(|literal| !literal.value) {
        (row.lower, row.upper) = (row.lower - scale, row.upper - scale);
    }
}
