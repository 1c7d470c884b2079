//! Adding terms to the expression being written, and putting them in order.

use std::mem;

use super::{Builder, Frame, missing_member, negative_index};
use crate::expr::{ExprRef, Handle, Var};
use crate::family::EmptySlice;
use crate::tolerance::CANCELLED;
use crate::written::Fault;

/// A handle that can be a term.
pub trait Term: Handle {
    fn add_to(self, builder: &mut Builder, scale: f64);
}

impl Term for Var {
    #[inline]
    fn add_to(self, builder: &mut Builder, scale: f64) {
        builder.push_term(self.index, scale);
    }
}

impl Term for ExprRef {
    fn add_to(self, builder: &mut Builder, scale: f64) {
        let Builder { model, rows, squares, constant, restrictions, empty_slice, .. } = builder;
        let named = &model.named[self.index as usize];
        let form = model.forms.get(named.form);
        rows.indices.extend_from_slice(form.terms.indices);
        rows.values.extend(form.terms.values.iter().map(|value| scale * value));
        squares.extend(named.squares.iter().map(|&(i, j, coefficient)| (i, j, scale * coefficient)));
        *constant += scale * form.constant;
        restrictions.extend_from_slice(&named.restrictions);
        if empty_slice.is_none() {
            empty_slice.clone_from(&named.empty_slice);
        }
    }
}

impl Builder {
    /// Adds a multiple of one of this model's variables or named expressions.
    #[inline]
    pub fn add(&mut self, term: impl Term, scale: f64) {
        term.add_to(self, scale);
    }

    /// Adds a multiple of a family's member, or notes that there is none of that name.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn term(&mut self, member: Result<impl Term, String>, scale: f64) {
        match member {
            Ok(member) => member.add_to(self, scale),
            Err(name) => self.missing(name),
        }
    }

    /// Notes that a family has no such member.
    #[cold]
    pub fn missing(&mut self, member: String) {
        self.fail(missing_member(&member));
    }

    /// Notes that an index of this member, which is given as written, would overflow.
    #[cold]
    pub fn negative_index(&self, member: &'static str) {
        self.below_zero.get_or_init(|| Fault { origin: self.origin, message: negative_index(member), column: None });
    }

    /// Where a slice that matches nothing leaves its name, unless the statement has variables anyway.
    #[inline]
    pub fn empty_slice(&mut self) -> EmptySlice<'_> {
        let wanted = self.rows.indices.len() == self.statement_start() && self.empty_slice.is_none();
        wanted.then_some(&mut self.empty_slice)
    }

    pub(super) fn note_empty_slice(&mut self, slice: Option<&str>) {
        if self.empty_slice.is_none() {
            self.empty_slice = slice.map(Box::from);
        }
    }

    /// Adds a constant.
    #[inline]
    pub fn constant(&mut self, value: f64) {
        self.constant += value;
    }

    #[inline]
    pub(super) fn push_term(&mut self, column: u32, coefficient: f64) {
        self.rows.indices.push(column);
        self.rows.values.push(coefficient);
    }

    /// The number of arguments that are open.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Starts an argument.
    pub fn open(&mut self) {
        let outer_constant = mem::take(&mut self.constant);
        self.frames.push(Frame { terms: self.rows.indices.len(), squares: self.squares.len(), outer_constant });
    }

    /// Where the terms of a whole statement start.
    #[inline]
    pub(super) fn statement_start(&self) -> usize {
        self.rows.starts[self.rows.len()]
    }

    /// Ends the innermost argument, which must be linear, and returns its constant. Its terms are left in `scratch`.
    pub(super) fn close(&mut self) -> f64 {
        let frame = self.frames.pop().expect("an argument is open");
        self.refuse_squares(frame.squares);
        self.take_terms(frame.terms);
        mem::replace(&mut self.constant, frame.outer_constant)
    }

    /// Ends the innermost argument and returns its terms and its constant.
    pub(super) fn close_owned(&mut self) -> (Vec<(u32, f64)>, f64) {
        let constant = self.close();
        (self.scratch.clone(), constant)
    }

    /// Moves the terms from `start` on into `scratch`, in order.
    pub(super) fn take_terms(&mut self, start: usize) {
        self.normalise(start);
        self.scratch.clear();
        self.scratch.extend(self.rows.indices.drain(start..).zip(self.rows.values.drain(start..)));
    }

    #[inline]
    pub(super) fn refuse_squares(&mut self, start: usize) {
        if self.squares.len() > start {
            self.squares.truncate(start);
            self.fail(
                "variables are multiplied: that needs a binary factor, except directly in the objective; for a convex \
                 product write `square`, `norm` or `quadratic`",
            );
        }
    }

    pub(super) fn require_finite(&mut self, constant: f64) -> f64 {
        if !constant.is_finite() {
            self.fail(format!("a constant term is {constant}"));
        }
        constant
    }

    /// Leaves the terms from `start` on with ascending columns and finite, nonzero coefficients.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn normalise(&mut self, start: usize) {
        let (columns, values) = (&mut self.rows.indices[start..], &mut self.rows.values[start..]);
        let done = match (columns, values) {
            ([first, second], [a, b]) => {
                // The product is usable only if both are; if it overflows, the long way is merely slower.
                let done = first != second && is_usable(*a * *b);
                if first > second {
                    mem::swap(first, second);
                    mem::swap(a, b);
                }
                done
            }
            (columns, values) => is_normal(columns, values),
        };
        if !done {
            self.sort_and_merge(start);
        }
    }

    fn sort_and_merge(&mut self, start: usize) {
        let mut terms = mem::take(&mut self.scratch);
        terms.clear();
        terms.extend(self.rows.indices.drain(start..).zip(self.rows.values.drain(start..)));
        // The stable sort merges the ascending runs that sums make, but allocates for a long slice.
        terms.sort_by_key(|term| term.0);
        for same in terms.chunk_by(|a, b| a.0 == b.0) {
            let (sum, size) = same.iter().fold((0.0, 0.0), |(sum, size), term| (sum + term.1, size + term.1.abs()));
            if !sum.is_finite() {
                self.fail_coefficient(same[0].0, sum);
            } else if sum.abs() > CANCELLED * size {
                self.push_term(same[0].0, sum);
            }
        }
        self.scratch = terms;
    }

    #[cold]
    pub(super) fn fail_coefficient(&mut self, column: u32, value: f64) {
        self.fail_at(Some(column), format!("the coefficient of {{}} is {value}"));
    }
}

/// Finite and not zero, in one comparison.
#[inline]
fn is_usable(coefficient: f64) -> bool {
    (coefficient.to_bits() << 1).wrapping_sub(1) < (f64::INFINITY.to_bits() << 1) - 1
}

/// Whether the columns ascend and every coefficient is usable. With no early exit, both loops are vectorised.
pub(super) fn is_normal(columns: &[u32], values: &[f64]) -> bool {
    columns.windows(2).fold(true, |all, pair| all & (pair[0] < pair[1]))
        & values.iter().fold(true, |all, &value| all & value.is_finite() & (value != 0.0))
}
