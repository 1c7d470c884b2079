//! Reads constraints: plain, ranged, conditional and quadratic.

use std::collections::BTreeMap;

use super::UPPER_HALF;
use super::cursor::{Cursor, Relation};
use super::expression::{self, Place};
use crate::io::draft::{Draft, Rows, limit, require_reachable};
use crate::io::entries::{Entries, Packed};
use crate::io::error::{FileError, Quoted, Result, fail};
use crate::io::names::NameTable;
use crate::io::quadratic::Products;
use crate::io::spelling;
use crate::problem::{Indicator, Literal, Matrix, Row};

#[derive(Default)]
pub(super) struct Constraints<'a> {
    entries: Entries,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// Empty for a row with no name.
    labels: Vec<&'a str>,
    lines: Vec<usize>,
    terms: Vec<(u32, f64)>,
    products: Products,
    /// By row, the line and the products of each that has some.
    quadratic: BTreeMap<usize, (usize, Products)>,
    previous_terms: Vec<(u32, f64)>,
    previous: (&'a str, Option<Literal>),
    /// The line and column of each right side that is just `= S1` or `= S2`.
    like_sets: Vec<(usize, u32)>,
}

impl<'a> Constraints<'a> {
    pub fn read(&mut self, cursor: &mut Cursor<'a>, draft: &mut Draft) -> Result<()> {
        let line = cursor.line;
        let label = cursor.label().unwrap_or("");
        if !label.is_empty() {
            // Some writers double the colon.
            cursor.eat(":");
        }
        std::mem::swap(&mut self.terms, &mut self.previous_terms);
        let mut limits = self.comparison(cursor, draft)?;
        let mut when = None;
        if cursor.eat("->") {
            let (&[(column, 1.0)], (0.0, 0.0) | (1.0, 1.0)) = (&self.terms[..], limits) else {
                fail!("before `->` stands a binary variable and `= 0` or `= 1`")
            };
            when = Some(Literal { column, value: limits.0 == 1.0 });
            limits = self.comparison(cursor, draft)?;
        }
        if when.is_some() && !self.products.is_empty() {
            fail!("a quadratic constraint takes no indicator");
        }
        // It would otherwise become the first coefficient of the next constraint.
        if cursor.at_stray_number() {
            fail!("{} follows the right-hand side; write numbers with no thousands separator", Quoted(cursor.word()));
        }
        let subject = if label.is_empty() { "the constraint" } else { label };
        let (lower, upper) =
            (limit(&mut draft.warnings, line, subject, limits.0), limit(&mut draft.warnings, line, subject, limits.1));
        require_reachable(subject, lower, upper)?;

        let previous = std::mem::replace(&mut self.previous, (label, when));
        let is_twin = label.strip_suffix(UPPER_HALF).is_some_and(|name| (name, when) == previous);
        let is_linear = self.products.is_empty() && !self.quadratic.contains_key(&self.lower.len().wrapping_sub(1));
        if is_twin && is_linear && lower == f64::NEG_INFINITY && self.terms == self.previous_terms {
            let first_half = match when {
                None => self.upper.last_mut(),
                Some(_) => draft.indicators.last_mut().map(|(_, indicator)| &mut indicator.row.upper),
            };
            if let Some(first) = first_half {
                *first = first.min(upper);
                return Ok(());
            }
        }
        if let Some(when) = when {
            let row = Row { terms: merged(&self.terms), lower, upper };
            draft.indicators.push((line, Indicator { when, row }));
            draft.indicator_names.push(label);
            return Ok(());
        }
        if !self.products.is_empty() {
            self.quadratic.insert(self.lower.len(), (line, std::mem::take(&mut self.products)));
        }
        self.entries.open(self.lower.len() as u32);
        self.entries.extend(&self.terms);
        self.lower.push(lower);
        self.upper.push(upper);
        self.labels.push(label);
        self.lines.push(line);
        Ok(())
    }

    /// Reads two or three expressions with relations between them into `terms`, and gives the limits on those.
    fn comparison(&mut self, cursor: &mut Cursor, draft: &mut Draft) -> Result<(f64, f64)> {
        let (terms, products) = (&mut self.terms, &mut self.products);
        terms.clear();
        let left =
            if cursor.at_relation() { 0.0 } else { expression::read(cursor, Place::Left, draft, terms, products)? };
        let (relation, on_left, products_on_left) = (cursor.relation()?, terms.len(), products.len());
        let begins_constant = on_left + products_on_left == 0;
        let (line, like_set) =
            (cursor.line, relation == Relation::Equal && matches!(cursor.word(), "S1" | "S2" | "s1" | "s2"));
        let right = expression::read(
            cursor,
            if begins_constant { Place::Middle } else { Place::Right },
            draft,
            terms,
            products,
        )?;
        if let (true, &[(column, _)], 0.0, 0.0) = (like_set && on_left > 1, &terms[on_left..], left, right) {
            self.like_sets.push((line, column));
        }
        let limits = if cursor.at_relation() && (begins_constant || !cursor.starts_line()) {
            let (second, in_middle) = (cursor.relation()?, terms.len() + products.len());
            let last = expression::read(cursor, Place::Right, draft, terms, products)?;
            match relation {
                _ if !begins_constant || terms.len() + products.len() > in_middle => {
                    fail!("a range has variables only in its middle")
                }
                Relation::AtMost if second == relation => (left - right, last - right),
                Relation::AtLeast if second == relation => (last - right, left - right),
                _ => fail!("the two relations of a range are both `<=` or both `>=`"),
            }
        } else if begins_constant && terms.len() + products.len() > 0 {
            one_sided(relation.mirrored(), left - right)
        } else {
            terms[on_left..].iter_mut().for_each(|term| term.1 = -term.1);
            products[products_on_left..].iter_mut().for_each(|product| product.2 = -product.2);
            one_sided(relation, right - left)
        };
        if limits.0.is_nan() || limits.1.is_nan() {
            fail!("both sides of the constraint are infinite");
        }
        Ok(limits)
    }

    pub fn finish(self, draft: &mut Draft) -> Result<Rows> {
        let Packed { starts, indices, values } = self.entries.pack(self.lower.len(), |_, _| {});
        // Xpress writes a special ordered set as `1 x + 2 y = S1`. A variable of that name would have another use.
        for &(line, column) in self.like_sets.first().into_iter().chain(self.like_sets.last()) {
            let uses = indices.iter().filter(|&&other| other == column).count();
            let j = column as usize;
            let is_plain =
                (draft.cost[j], draft.lower[j], draft.upper[j]) == (0.0, 0.0, f64::INFINITY) && !draft.integer[j];
            if is_plain && uses == self.like_sets.iter().filter(|other| other.1 == column).count() {
                let cause = "may be a variable or a special ordered set; move a set to the `SOS` section, or rename the variable";
                return Err(FileError::new(format!("{} {cause}", Quoted(draft.columns.name(column)))).at(line));
            }
        }
        let mut seen = NameTable::with_capacity(self.labels.len());
        for (label, &line) in self.labels.iter().zip(&self.lines) {
            if !label.is_empty() && !seen.insert(label) {
                draft.warnings.add(line, label, "names a second constraint, whose name gets `~` and its position");
            }
        }
        let names = match seen.len() == self.labels.len() {
            true => seen.names,
            false => spelling::distinct(self.labels.len(), |k| self.labels[k].into(), "c", &spelling::ANY),
        };
        let rows = Rows {
            lines: self.lines,
            matrix: Matrix::from_rows(draft.columns.len(), starts, indices, values),
            lower: self.lower,
            upper: self.upper,
            names,
        };
        draft.take_quadratic(rows, self.quadratic)
    }
}

fn one_sided(relation: Relation, value: f64) -> (f64, f64) {
    match relation {
        Relation::AtMost => (f64::NEG_INFINITY, value),
        Relation::AtLeast => (value, f64::INFINITY),
        Relation::Equal => (value, value),
    }
}

/// `terms` in the order of their columns, with repeats summed and zeros dropped.
fn merged(terms: &[(u32, f64)]) -> Vec<(u32, f64)> {
    let mut entries = Entries::default();
    entries.open(0);
    entries.extend(terms);
    let Packed { indices, values, .. } = entries.pack(1, |_, _| {});
    indices.into_iter().zip(values).collect()
}
