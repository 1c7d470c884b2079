//! Applying the language's functions to the open arguments.

use super::Builder;
use crate::error::listing;
use crate::expr::Breakpoint;
use crate::function::{Convex, Function, Interval};
use crate::written::{Definition, Domain, Meaning, Restriction};

/// Terms by ascending column, and a constant.
pub(super) type Linear = (Vec<(u32, f64)>, f64);

impl Builder {
    /// Adds a multiple of the last argument's absolute value.
    pub fn abs(&mut self, scale: f64) {
        self.apply_from(Function::Abs, self.depth() - 1, scale);
    }

    /// Adds a multiple of the largest of the arguments opened since [`depth`](Self::depth) was `depth`.
    pub fn max(&mut self, depth: usize, scale: f64) {
        self.apply_from(Function::Max, depth, scale);
    }

    /// Like [`max`](Self::max), for the smallest.
    pub fn min(&mut self, depth: usize, scale: f64) {
        self.apply_from(Function::Min, depth, scale);
    }

    /// Adds `scale` where the last argument is positive.
    pub fn positive(&mut self, scale: f64) {
        self.apply_from(Function::Positive, self.depth() - 1, scale);
    }

    /// Adds a multiple of the function through `points` at the last argument, and holds that between their ends.
    pub fn piecewise(&mut self, points: impl IntoIterator<Item: Breakpoint>, scale: f64) {
        let points = points.into_iter().map(|point| point.pair()).collect();
        self.apply_from(Function::Piecewise(points), self.depth() - 1, scale);
    }

    /// Adds a multiple of the product of the last two arguments.
    pub fn product(&mut self, scale: f64) {
        let [left, right] = [2, 1].map(|back| self.frames[self.depth() - back]);
        let (factor, other) = match ((left.terms, left.squares), (right.terms, right.squares)) {
            (_, start) if start == (self.rows.indices.len(), self.squares.len()) => {
                (self.constant, right.outer_constant)
            }
            (start, end) if start == end => (right.outer_constant, self.constant),
            _ => return self.apply_from(Function::Product, self.depth() - 2, scale),
        };
        // One argument has turned out to be a number, so the other is scaled where it lies.
        self.rows.values[left.terms..].iter_mut().for_each(|value| *value *= scale * factor);
        self.squares[left.squares..].iter_mut().for_each(|square| square.2 *= scale * factor);
        self.frames.truncate(self.depth() - 2);
        self.require_finite(factor);
        self.constant = left.outer_constant + scale * factor * other;
    }

    pub(super) fn apply_from(&mut self, function: Function, depth: usize, scale: f64) {
        let mut arguments: Vec<_> = (depth..self.depth()).map(|_| self.close_owned()).collect();
        arguments.reverse();
        self.apply(function, arguments, scale);
    }

    /// Adds a multiple of a function, which needs no column if its arguments are constant or it picks among one.
    pub(super) fn apply(&mut self, mut function: Function, mut arguments: Vec<Linear>, scale: f64) {
        if let Some(flaw) = function.flaw(arguments.len()) {
            return self.fail(flaw);
        }
        arguments.iter().for_each(|argument| _ = self.require_finite(argument.1));
        match (&mut function, &mut arguments[..]) {
            (Function::Product, [left, right]) => return self.multiply(left, right, scale),
            (Function::Max | Function::Min, [only]) => return self.add_linear(only, scale),
            (Function::Piecewise(points), _) => points.dedup(),
            (Function::Element, [index, ..]) => self.require_whole(&index.0, index.1, "the position in `element`"),
            _ => {}
        }
        if arguments.iter().all(|argument| argument.0.is_empty())
            && let Some(value) = function.only_value(arguments.len(), |k| arguments[k].1)
        {
            return self.constant(scale * value);
        }
        if let Function::Convex(Convex::Quadratic(form)) = &function
            && let Err(rows) = form.factor()
        {
            let rows = listing(rows.iter().map(u32::to_string));
            return self.fail(format!("the matrix of `quadratic` is not positive semidefinite; see its rows {rows}"));
        }
        self.model.has_convex |= matches!(function, Function::Convex(_));
        if function.domain(arguments.len()).is_some() {
            self.restrictions.push(Restriction { definition: self.model.definitions.len() as u32, guards: Vec::new() });
        }
        self.add_function(function, arguments, scale);
    }

    fn add_function(&mut self, function: Function, arguments: impl IntoIterator<Item = Linear>, scale: f64) {
        let first = self.model.forms.len();
        arguments.into_iter().for_each(|(terms, constant)| _ = self.model.forms.push(terms, constant));
        let column = self.define(Meaning::Apply(function, first..self.model.forms.len()));
        self.push_term(column, scale);
    }

    pub(super) fn add_linear(&mut self, (terms, constant): &Linear, scale: f64) {
        terms.iter().for_each(|&(column, value)| self.push_term(column, scale * value));
        self.constant(scale * constant);
    }

    fn multiply(&mut self, left: &Linear, right: &Linear, scale: f64) {
        let all_binary = |factor: &Linear| factor.0.iter().all(|term| self.is_binary(term.0));
        let (left_binary, right_binary) = (all_binary(left), all_binary(right));
        let (left, right) = if right_binary && !left_binary { (right, left) } else { (left, right) };
        let switch = |column| (vec![(column, 1.0)], 0.0);
        self.require_finite(left.1 * right.1);
        self.add_linear(right, scale * left.1);
        if left_binary != right_binary {
            // The factor keeps its constant, so that `on * (t - now)` stays small where `t` is a timestamp.
            for &(column, value) in &left.0 {
                self.add_function(Function::Product, [switch(column), right.clone()], scale * value);
            }
            return;
        }
        left.0.iter().for_each(|&(column, value)| self.push_term(column, scale * right.1 * value));
        for (&(i, a), &(j, b)) in left.0.iter().flat_map(|first| right.0.iter().map(move |second| (first, second))) {
            if !left_binary {
                self.squares.push((i, j, scale * a * b));
            } else if i == j {
                self.push_term(i, scale * a * b);
            } else {
                self.add_function(Function::Product, [switch(i), switch(j)], scale * a * b);
            }
        }
    }

    /// Whether a column is a binary variable, the truth of a condition or a product of those.
    pub(super) fn is_binary(&self, column: u32) -> bool {
        match self.model.variable(column as usize) {
            Some(run) => run.domain == Domain::Binary,
            None => self.integer.get(column as usize) == Some(&true),
        }
    }

    /// The values that a sum can take within the variables' bounds.
    pub(super) fn declared_range(&self, terms: impl Iterator<Item = (u32, f64)>, constant: f64) -> Interval {
        terms.fold(Interval::point(constant), |sum, (column, value)| {
            let j = column as usize;
            let defined = self.model.definition(j).map(|position| self.model.definitions[position].declared_range);
            sum + defined.unwrap_or_else(|| Interval::new(self.lower[j], self.upper[j])) * value
        })
    }

    /// A new column with this meaning. Only a [binary](Self::is_binary) one is marked integer.
    pub(super) fn define(&mut self, meaning: Meaning) -> u32 {
        let (mut whole, mut binary, mut declared_range) = (true, true, Interval::new(0.0, 1.0));
        if let Meaning::Apply(function, forms) = &meaning {
            let form = |k: usize| self.model.forms.get(forms.start + k as u32);
            let is_whole = |k| form(k).constant.fract() == 0.0 && self.model.is_whole_sum(form(k).scaled(1.0));
            whole = match function {
                Function::Positive => true,
                Function::Convex(Convex::Square) => (0..forms.len()).all(is_whole),
                Function::Piecewise(_) | Function::Convex(_) => false,
                _ => (0..forms.len()).all(is_whole),
            };
            binary = matches!(function, Function::Product) && form(1).terms.indices.iter().all(|&j| self.is_binary(j));
            declared_range =
                function.range(forms.len(), |k| self.declared_range(form(k).scaled(1.0), form(k).constant));
        }
        let column = self.push_column(f64::NEG_INFINITY, f64::INFINITY, binary);
        self.model.definitions.push(Definition { column, origin: self.origin, meaning, whole, declared_range });
        column
    }
}
