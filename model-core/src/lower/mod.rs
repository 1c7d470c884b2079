//! Turns a model as written into the standard form, one reformulation a file.
//!
//! The model's own columns and plain rows keep their numbers, and helpers follow them. The result is exact: a point
//! of the model extends to one of the problem with the same objective, and a point of the problem, once its
//! definitions are worked out again, is one of the model with an objective at least as good.

mod bounds;
mod choices;
mod conditional;
mod cones;
mod curvature;
mod disjunction;
mod dispatch;
mod extremum;
mod finite;
mod fixed_charge;
mod gather;
mod global;
mod hull;
mod implication;
mod implied;
mod logarithmic;
mod logic;
mod lowered;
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
use gather::{Gathered, gather};
use hashbrown::HashMap;
pub use lowered::Lowered;
use lowered::set_objective;
use polarity::Polarity;

use crate::function::Interval;
use crate::problem::{Literal, Logic, Parts, Row};
use crate::sum::merged;
use crate::written::{Origin, SparseRows, Written};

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
    let Some(Gathered { model, dual_scales, .. }) = gather(model) else { return reformulated(model, derive, stop) };
    let lowered = reformulated(&model, derive, stop)?;
    Some(Lowered { objectives: Some(model.objectives), dual_scales, ..lowered })
}

/// Lowers a model whose squares have been gathered.
fn reformulated(model: &Written, derive: bool, stop: &dyn Fn() -> bool) -> Option<Lowered> {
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
        objectives: None,
        dual_scales: Vec::new(),
    })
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
