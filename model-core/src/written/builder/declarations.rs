//! Declaring families, variables, named expressions and objectives.

use std::mem;

use super::Builder;
use super::terms::is_normal;
use crate::expr::{ExprRef, Handle, Number, Var};
use crate::family::{Family, Key, Keys, Layout};
use crate::problem::{Semicontinuous, Sense};
use crate::written::{Domain, Named, Objective, Origin, Square, VariableRun};

impl Builder {
    /// Starts a family whose keys have this many parts.
    pub fn begin_family(&mut self, statement: u32, parts: usize) {
        self.origin = Origin { statement: self.first_statement + statement, member: 0 };
        self.layout = Layout::new(parts);
    }

    /// Starts the family's next member, given the codes of its key.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn member<const N: usize>(&mut self, codes: [u32; N]) {
        self.origin.member = self.layout.len() as u32;
        self.layout.push(codes);
    }

    /// Ends the family, whose first member has the handle `first`.
    pub fn end_family<K: Key, H: Handle>(&mut self, axes: K::Axes, first: H) -> Family<K, H> {
        Family::new(self.take_keys(axes), first, None, self.origin.statement, self.model.missing_keys.clone())
    }

    /// Ends a family whose handles are not evenly spaced. `like` is any handle of their type.
    pub fn end_listed<K: Key, H: Handle>(&mut self, axes: K::Axes, like: H, members: Vec<H>) -> Family<K, H> {
        Family::new(self.take_keys(axes), like, Some(members), self.origin.statement, self.model.missing_keys.clone())
    }

    pub(super) fn take_keys<K: Key>(&mut self, axes: K::Axes) -> Keys<K> {
        let (name, layout) = self.take_layout();
        Keys { name, axes, layout }
    }

    fn take_layout(&mut self) -> (&'static str, Layout) {
        self.write_repeated_variables();
        if let Some(repeat) = self.layout.finish() {
            self.origin.member = repeat as u32;
            self.fail("the key is repeated: the family's sets give it more than once");
        }
        let statement = &mut self.model.statements[self.origin.statement as usize];
        statement.members = self.layout.len() as u32;
        (statement.site.name, mem::take(&mut self.layout))
    }

    /// The handle of the next variable.
    pub fn next_variable(&self) -> Var {
        Var { model: self.model.id, index: self.lower.len() as u32 }
    }

    /// Declares the variable of a family's member.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn member_variable(&mut self, domain: Domain, lower: f64, upper: f64) {
        let this = Some((domain, lower.to_bits(), upper.to_bits()));
        if this == self.last_variable && domain != Domain::Semicontinuous {
            self.repeated_variables += 1;
            return;
        }
        if self.repeated_variables > 0 {
            self.write_repeated_variables();
        }
        self.variable(domain, lower, upper);
        self.last_variable = this;
    }

    /// Declares a variable.
    #[inline]
    pub fn variable(&mut self, domain: Domain, mut lower: f64, mut upper: f64) {
        if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
            self.fail(unsound_bounds(lower, upper));
        }
        let column = self.lower.len() as u32;
        if domain == Domain::Semicontinuous {
            self.model.semicontinuous.push(Semicontinuous { column, lower, upper });
        }
        (lower, upper) = domain.column_bounds(lower, upper);
        self.push_column(lower, upper, matches!(domain, Domain::Integer | Domain::Binary));
        match self.model.variables.last_mut() {
            Some(run)
                if run.origin.statement == self.origin.statement
                    && run.domain == domain
                    && run.first + run.count == column =>
            {
                run.count += 1;
            }
            _ => self.model.variables.push(VariableRun {
                first: column,
                count: 1,
                origin: self.origin,
                domain,
                field: "",
            }),
        }
    }

    /// Declares a variable that takes one of `values`.
    pub fn finite(&mut self, values: impl IntoIterator<Item: Number>) {
        self.finite_among(values.into_iter().map(|value| value.real() + 0.0).collect());
    }

    fn finite_among(&mut self, mut values: Vec<f64>) {
        if let Some(value) = values.iter().find(|value| !value.is_finite()) {
            self.fail(format!("one of the variable's values is {value}"));
        }
        if values.is_empty() {
            self.fail("the variable's set of values is empty");
            values.push(0.0);
        }
        values.sort_by(f64::total_cmp);
        values.dedup();
        self.variable(Domain::Finite, values[0], values[values.len() - 1]);
        self.model.finite.push((self.lower.len() as u32 - 1, values));
    }

    /// The handle of the next named expression.
    pub fn next_expression(&self) -> ExprRef {
        ExprRef { model: self.model.id, index: self.model.named.len() as u32 }
    }

    /// Ends the expression being written as a named one.
    pub fn expression(&mut self) {
        self.take_terms(self.statement_start());
        let (constant, squares) = self.take_constant_and_squares();
        let form = self.model.forms.push(self.scratch.iter().copied(), constant);
        let (restrictions, empty_slice) = (mem::take(&mut self.restrictions), self.empty_slice.take());
        let empty_slice = empty_slice.filter(|_| self.scratch.is_empty());
        self.model.named.push(Named { form, squares, restrictions, empty_slice });
    }

    /// Ends the expression being written as the next objective. That of a part is only a named expression.
    pub fn objective(&mut self, sense: Sense) {
        if self.first_statement > 0 {
            self.part_objective = self.part_objective.or(Some(self.next_expression()));
            return self.expression();
        }
        self.end_constraint(false);
        let (start, sign) = (self.statement_start(), sense.sign());
        let mut cost = vec![0.0; self.lower.len()];
        let (columns, values) = (&self.rows.indices[start..], &self.rows.values[start..]);
        if is_normal(columns, values) {
            // Reading a fresh page before writing to it would cost a second page fault.
            columns.iter().zip(values).for_each(|(&column, value)| cost[column as usize] = sign * value);
        } else {
            columns.iter().zip(values).for_each(|(&column, value)| cost[column as usize] += sign * value);
            if let Some(column) = cost.iter().position(|value| !value.is_finite()) {
                self.fail_coefficient(column as u32, sign * cost[column]);
            }
        }
        self.rows.indices.truncate(start);
        self.rows.values.truncate(start);
        if self.model.objectives.last().is_some_and(|earlier| !earlier.squares.is_empty()) {
            self.fail("an objective follows a quadratic one; only the last objective may multiply variables");
        }
        let (constant, mut squares) = self.take_constant_and_squares();
        squares.iter_mut().for_each(|square| square.2 *= sign);
        let statement = Some(self.origin.statement);
        self.model.objectives.push(Objective { sense, statement, cost: cost.into(), offset: sign * constant, squares });
    }

    fn take_constant_and_squares(&mut self) -> (f64, Vec<Square>) {
        if let Some(&(column, _, value)) = self.squares.iter().find(|square| !square.2.is_finite()) {
            self.fail_at(Some(column), format!("the coefficient of a product with {{}} is {value}"));
        }
        let constant = mem::take(&mut self.constant);
        self.squares.retain(|square| square.2 != 0.0);
        (self.require_finite(constant), mem::take(&mut self.squares))
    }
}

impl Domain {
    /// The bounds of the column for a variable declared with these.
    #[inline]
    pub(crate) fn column_bounds(self, lower: f64, upper: f64) -> (f64, f64) {
        match self {
            Self::Binary => (lower.max(0.0), upper.min(1.0)),
            Self::Semicontinuous if lower > upper => (0.0, 0.0),
            Self::Semicontinuous => (lower.min(0.0), upper.max(0.0)),
            _ => (lower, upper),
        }
    }
}

#[cold]
pub(in crate::written) fn unsound_bounds(lower: f64, upper: f64) -> String {
    if lower < f64::INFINITY { format!("the upper bound is {upper}") } else { format!("the lower bound is {lower}") }
}
