//! What a `model!` block's expansion calls, statement by statement.
//!
//! Terms stream into the tail of the matrix's own arrays. Ending a plain constraint only closes the row; an argument
//! of a function is a *frame* at the very end of the tail, and is moved out when the function is applied. A mistake
//! in the data is noted and building goes on, so nothing here panics.
//!
//! What runs for each term or row is forced inline, which the optimiser would not do by itself, but only in release
//! builds: in a debug build it would slow the user's compiler down.

mod constraints;
mod declarations;
mod formulas;
mod functions;
mod parts;
mod plans;
mod recorded;
mod repeats;
mod terms;
mod zero_one;

use std::cell::{Cell, OnceCell};
use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub(super) use declarations::unsound_bounds;

use super::{Domain, Fault, Objective, Origin, Restriction, Site, SparseRows, Square, Statement, Written};
use crate::expr::{ExprRef, Operand};
use crate::family::Layout;

/// Builds a [`Written`] model, or adds to one.
pub struct Builder {
    model: Written,
    // The model's shared vectors, taken out so that a push is not an atomic operation.
    lower: Vec<f64>,
    upper: Vec<f64>,
    integer: Vec<bool>,
    /// These two can lag behind the rows, whose missing limits repeat the last.
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
    /// The plain rows that the model had before.
    earlier_rows: usize,
    /// The family member declared last, with its bounds' bits, and how many more like it are not yet written out.
    last_variable: Option<(Domain, u64, u64)>,
    repeated_variables: u32,
    last_limits: (f64, f64),
    /// The new plain rows, then the terms of the expression being written.
    rows: SparseRows,
    squares: Vec<Square>,
    /// The constant of the innermost frame.
    constant: f64,
    left_constant: f64,
    frames: Vec<Frame>,
    /// The clauses that have been begun and not ended, each with the number of `restrictions` before it.
    open_clauses: Vec<(u32, usize)>,
    /// What the functions applied so far ask of their arguments. The constraint or block around them states it.
    restrictions: Vec<Restriction>,
    /// How many of the open formulas are tested rather than stated.
    tests: usize,
    /// A slice that matched nothing, in a statement that had no term yet.
    empty_slice: Option<Box<str>>,
    /// The number of the first statement of the part being built; 0 outside any.
    first_statement: u32,
    part_objective: Option<ExprRef>,
    origin: Origin,
    /// The statement whose run of single rows is the last, so that its next row needs no record.
    open_run: Option<u32>,
    /// The members of the family being declared.
    layout: Layout,
    /// Whether a handle stood where the block expected a number.
    stray_handle: Cell<bool>,
    /// The first index that would have overflowed. It is met while a coefficient is worked out, and so under a borrow.
    below_zero: OnceCell<Fault>,
    scratch: Vec<(u32, f64)>,
}

/// Where an argument's terms and squares start, and the constant of the expression around it.
#[derive(Clone, Copy)]
struct Frame {
    terms: usize,
    squares: usize,
    outer_constant: f64,
}

pub(super) const FOREIGN: &str = "a handle of another model is used; use this model's own fields";

const STRAY_IN_PART: &str = "a handle stands where a number is expected; pass it to the part as a `Var`, an `Expr`, a `&Family` or a `&Submodel`";

pub(crate) fn missing_member(member: &str) -> String {
    format!("there is no `{member}`: the key is not in the family's sets")
}

pub(crate) fn negative_index(member: &str) -> String {
    format!("there is no `{member}`: the index is below zero")
}

impl Builder {
    /// Starts a model with these statements.
    pub fn new(sites: &[Site]) -> Self {
        static NEXT_ID: AtomicU32 = AtomicU32::new(1);
        Self::resume(Written {
            id: NEXT_ID.fetch_add(1, Relaxed),
            statements: sites.iter().map(|&site| Statement { site, members: 0 }).collect(),
            declared: sites.len(),
            ..Written::default()
        })
    }

    pub(super) fn resume(mut model: Written) -> Self {
        fn take<T: Clone>(shared: &mut Arc<Vec<T>>) -> Vec<T> {
            mem::take(Arc::make_mut(shared))
        }
        model.rows.reopen();
        Self {
            earlier_rows: model.row_lower.len(),
            last_variable: None,
            repeated_variables: 0,
            last_limits: (f64::NAN, f64::NAN),
            lower: take(&mut model.lower),
            upper: take(&mut model.upper),
            integer: take(&mut model.integer),
            row_lower: take(&mut model.row_lower),
            row_upper: take(&mut model.row_upper),
            model,
            rows: SparseRows::default(),
            squares: Vec::new(),
            constant: 0.0,
            left_constant: 0.0,
            frames: Vec::new(),
            open_clauses: Vec::new(),
            restrictions: Vec::new(),
            tests: 0,
            empty_slice: None,
            first_statement: 0,
            part_objective: None,
            origin: Origin::default(),
            open_run: None,
            layout: Layout::default(),
            stray_handle: Cell::new(false),
            below_zero: OnceCell::new(),
            scratch: Vec::new(),
        }
    }

    /// The finished model.
    pub fn finish(mut self) -> Written {
        self.write_repeated_limits();
        let Self { mut model, mut rows, .. } = self;
        model.fault = model.fault.or(self.below_zero.into_inner());
        let columns = self.lower.len();
        let used = rows.starts[rows.len()];
        rows.indices.truncate(used);
        rows.values.truncate(used);
        model.rows.append(rows, columns);
        if model.objectives.is_empty() {
            model.objectives.push(Objective { cost: vec![0.0; columns].into(), ..Objective::default() });
        }
        for objective in model.objectives.iter_mut().filter(|objective| objective.cost.len() < columns) {
            Arc::make_mut(&mut objective.cost).resize(columns, 0.0);
        }
        *Arc::make_mut(&mut model.lower) = self.lower;
        *Arc::make_mut(&mut model.upper) = self.upper;
        *Arc::make_mut(&mut model.integer) = self.integer;
        *Arc::make_mut(&mut model.row_lower) = self.row_lower;
        *Arc::make_mut(&mut model.row_upper) = self.row_upper;
        model
    }

    /// Starts one run of a statement that is not a family.
    #[inline]
    pub fn begin(&mut self, statement: u32) {
        let statement = self.first_statement + statement;
        let members = &mut self.model.statements[statement as usize].members;
        self.origin = Origin { statement, member: *members };
        *members += 1;
    }

    /// A Rust value as a real. A handle here can only be another model's, and gives NaN.
    #[inline]
    pub fn number<T: Operand + ?Sized>(&self, value: &T) -> f64 {
        match value.as_number() {
            Some(number) => number,
            None => {
                self.stray_handle.set(true);
                f64::NAN
            }
        }
    }

    pub(super) fn model(&self) -> &Written {
        &self.model
    }

    #[inline]
    fn num_rows(&self) -> usize {
        self.earlier_rows + self.rows.len()
    }

    /// Notes a mistake in the current statement, unless an earlier one has been noted.
    #[cold]
    pub(super) fn fail(&mut self, message: impl Into<String>) {
        self.fail_at(None, message);
    }

    #[cold]
    fn fail_at(&mut self, column: Option<u32>, message: impl Into<String>) {
        let stray = if self.first_statement > 0 { STRAY_IN_PART } else { FOREIGN };
        let (column, message) = if self.stray_handle.get() { (None, stray.into()) } else { (column, message.into()) };
        self.model.fault.get_or_insert(self.below_zero.take().unwrap_or(Fault {
            origin: self.origin,
            message,
            column,
        }));
    }

    #[inline]
    fn push_column(&mut self, lower: f64, upper: f64, integer: bool) -> u32 {
        self.lower.push(lower);
        self.upper.push(upper);
        self.integer.push(integer);
        (self.lower.len() - 1) as u32
    }
}
