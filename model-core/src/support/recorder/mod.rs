//! What `expr!` and `constraint!` write to, and a `model!` block too for its conditions and global constraints.
//!
//! Its methods for arithmetic mirror those of the model's [`Builder`](crate::written::Builder), so that the macros
//! expand alike for both.

mod convex;
mod logic;
mod plans;

use std::cell::OnceCell;
use std::mem;

pub use convex::Curve;
pub(super) use logic::TableRow;
pub use logic::{Condition, Connective};
pub use plans::{Intervals, Kinds};

use crate::expr::{Breakpoint, Call, Constraint, Expr, Formula, Number, Operand, Relation, Var};
use crate::family::EmptySlice;
use crate::function::Function;
use crate::site::Site;
use crate::written::{missing_member, negative_index};

/// Records an expression or a constraint.
#[derive(Default)]
pub struct Recorder {
    current: Expr,
    outer: Vec<Expr>,
    left: Expr,
    /// The operands so far of the innermost connective.
    formulas: Vec<Formula>,
    open: Vec<logic::Open>,
    /// The members so far of a special ordered set, or the starts of a constraint's intervals.
    members: Vec<Var>,
    amounts: Vec<f64>,
    mistake: OnceCell<String>,
    empty_slice: Option<Box<str>>,
}

#[allow(missing_docs, reason = "each method is documented on `Builder`")]
impl Recorder {
    #[inline]
    pub fn number<T: Number + ?Sized>(&self, value: &T) -> f64 {
        value.real()
    }

    pub fn add(&mut self, operand: impl Operand, scale: f64) {
        self.operand(&operand, scale);
    }

    pub fn operand<T: Operand + ?Sized>(&mut self, operand: &T, scale: f64) {
        operand.add_to(&mut self.current, scale);
        self.empty_slice = self.empty_slice.take().or(self.current.empty_slice.take());
    }

    pub fn term(&mut self, member: Result<impl Operand, String>, scale: f64) {
        match member {
            Ok(member) => self.add(member, scale),
            Err(name) => self.missing(name),
        }
    }

    pub fn missing(&mut self, member: String) {
        self.fail(missing_member(&member));
    }

    pub fn negative_index(&self, member: &str) {
        self.fail(negative_index(member));
    }

    fn fail(&self, message: impl Into<String>) {
        self.mistake.get_or_init(|| message.into());
    }

    pub fn empty_slice(&mut self) -> EmptySlice<'_> {
        Some(&mut self.empty_slice).filter(|name| name.is_none())
    }

    pub fn constant(&mut self, value: f64) {
        self.current.constant += value;
    }

    pub fn depth(&self) -> usize {
        self.outer.len()
    }

    pub fn open(&mut self) {
        self.outer.push(mem::take(&mut self.current));
    }

    fn close(&mut self) -> Expr {
        mem::replace(&mut self.current, self.outer.pop().unwrap_or_default())
    }

    fn close_to(&mut self, depth: usize) -> Vec<Expr> {
        let mut arguments: Vec<_> = (depth..self.depth()).map(|_| self.close()).collect();
        arguments.reverse();
        arguments
    }

    fn apply(&mut self, function: Function, depth: usize, scale: f64) {
        let arguments = self.close_to(depth);
        self.current.apply(function, arguments, scale);
    }

    pub fn abs(&mut self, scale: f64) {
        self.apply(Function::Abs, self.depth() - 1, scale);
    }

    pub fn max(&mut self, depth: usize, scale: f64) {
        self.apply(Function::Max, depth, scale);
    }

    pub fn min(&mut self, depth: usize, scale: f64) {
        self.apply(Function::Min, depth, scale);
    }

    pub fn piecewise(&mut self, points: impl IntoIterator<Item: Breakpoint>, scale: f64) {
        let points = points.into_iter().map(|point| point.pair()).collect();
        self.apply(Function::Piecewise(points), self.depth() - 1, scale);
    }

    pub fn positive(&mut self, scale: f64) {
        self.apply(Function::Positive, self.depth() - 1, scale);
    }

    pub fn product(&mut self, scale: f64) {
        self.apply(Function::Product, self.depth() - 2, scale);
    }

    pub fn right_side(&mut self) {
        self.left = mem::take(&mut self.current);
    }

    pub fn relate(&mut self, relation: Relation) {
        self.formulas.push(Formula::Relate(mem::take(&mut self.left), mem::take(&mut self.current), relation));
    }

    pub fn chain(&mut self, relation: Relation) {
        let (last, middle, first) = (self.close(), self.close(), self.close());
        self.formulas.push(Formula::Chain(Box::new([first, middle, last]), relation));
    }
}

impl Recorder {
    /// Adds a multiple of one of the last two arguments, as the one before them is 1 or 0.
    pub fn select(&mut self, scale: f64) {
        self.apply(Function::Select, self.depth() - 3, scale);
    }

    /// Adds a multiple of an item. The index and the items were opened since [`depth`](Self::depth) was `depth`.
    pub fn element(&mut self, depth: usize, scale: f64) {
        self.apply(Function::Element, depth, scale);
    }

    /// Opens an argument for each item.
    pub fn items(&mut self, items: impl IntoIterator<Item: Operand>) {
        for item in items {
            self.open();
            self.add(item, 1.0);
        }
    }

    /// Whether each branch of an `if` can be taken, given its test as the expression being written.
    pub fn branches(&self) -> (bool, bool) {
        self.current.as_number().map_or((true, true), |test| (test > 0.5, test <= 0.5))
    }

    /// The expression recorded.
    pub fn into_expr(mut self) -> Expr {
        if let Some(mistake) = self.mistake.take() {
            self.current.calls.insert(0, (Call::Mistake(mistake), 1.0));
        }
        let empty_slice = self.empty_slice.filter(|_| self.current.as_number().is_some());
        Expr { empty_slice, ..self.current }
    }

    /// The value of what was recorded from data, or NaN if it has none.
    pub fn into_number(self) -> f64 {
        self.into_expr().as_number().unwrap_or(f64::NAN)
    }

    /// The constraint recorded.
    pub fn into_constraint(self, site: Site) -> Constraint {
        let formula = self.mistake.into_inner().map_or_else(|| logic::joined(self.formulas, true), Formula::Mistake);
        Constraint { site, formula, empty_slice: self.empty_slice }
    }
}
