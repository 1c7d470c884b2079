//! A copy of a model whose constraints may give at a price, and how far a point breaks the model itself.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::problem::{Literal, Row};
use crate::verify::row_holds;
use crate::written::{Clause, Domain, Objective, Origin, Site, Written};

impl Written {
    /// The model with a first objective that adds up the violations of the constraints that have a `weight`. A row
    /// gets a slack for each of its limits, and any other constraint a binary without which it holds.
    pub fn elastic(&self, weight: &dyn Fn(Origin) -> Option<f64>, site: Site) -> Self {
        // Each new column's domain and weight, in the order of `slacks` and then `switched`.
        let (mut columns, mut slacks, mut switched) = (Vec::new(), Vec::new(), Vec::new());
        for (i, line) in self.matrix().rows().iter().enumerate() {
            let Some(weight) = weight(self.row_origin(i)) else { continue };
            let whole = line.iter().all(|(column, value)| self.integer[column] && value.fract() == 0.0);
            for (limit, sign) in [(self.row_lower[i], 1.0), (self.row_upper[i], -1.0)] {
                if limit.is_finite() {
                    columns.push((if whole && limit.fract() == 0.0 { Domain::Integer } else { Domain::Real }, weight));
                    slacks.push((i as u32, sign));
                }
            }
        }
        for (position, condition) in self.conditions.iter().enumerate() {
            if let Some(weight) = weight(condition.origin).filter(|_| self.can_give(position)) {
                columns.push((Domain::Binary, weight));
                switched.push(position);
            }
        }

        let (mut model, first) = (self.clone(), self.num_columns() as u32);
        let statement = model.new_statement(site);
        model.build(statement, |builder| {
            columns.iter().for_each(|column| builder.variable(column.0, 0.0, f64::INFINITY))
        });
        (first..).zip(&slacks).for_each(|(column, &(row, sign))| model.rows.set(row, column, sign));
        for (column, position) in (first + slacks.len() as u32..).zip(switched) {
            model.conditions[position].root =
                model.guarded_copy(self.conditions[position].root, Literal { column, value: false });
        }
        model.objectives.retain(|own| !own.squares.is_empty() || own.cost.iter().any(|&cost| cost != 0.0));
        let cost = std::iter::repeat_n(0.0, first as usize).chain(columns.iter().map(|column| column.1));
        model.objectives.insert(0, Objective { cost: Arc::new(cost.collect()), ..Objective::default() });
        model
    }

    /// The constraints that `x` breaks, in the order written: a row with its amount, and if `logic` counts, any other.
    pub fn breaches(&self, x: &[f64], logic: bool) -> BTreeMap<Origin, Option<f64>> {
        let (mut breaches, judged) = (BTreeMap::new(), self.favourable(x));
        for (i, line) in self.matrix().rows().iter().enumerate() {
            let terms = line.iter().map(|(column, value)| (column as u32, value)).collect();
            let row = Row { terms, lower: self.row_lower[i], upper: self.row_upper[i] };
            if !row_holds(&row, &judged) {
                let missed = (row.lower - row.activity(x)).max(0.0) + (row.activity(x) - row.upper).max(0.0);
                *breaches.entry(self.row_origin(i)).or_insert(None).get_or_insert(0.0) += missed;
            }
        }
        for (position, condition) in self.conditions.iter().enumerate().filter(|_| logic) {
            if self.can_give(position) && !self.holds(condition.root, &judged) {
                breaches.entry(condition.origin).or_insert(None);
            }
        }
        breaches
    }

    /// Whether a condition is in force, and more than the range outside which a function has no value.
    fn can_give(&self, position: usize) -> bool {
        let condition = &self.conditions[position];
        !condition.dropped && !self.is_restriction(condition.root)
    }

    /// Appends a tree that holds a copy of `root`'s while `literal` does, and gives its root.
    fn guarded_copy(&mut self, root: u32, literal: Literal) -> u32 {
        let (guard, tree) = (self.clauses.len() as u32, self.subtree(root));
        self.clauses.push(Clause::When { literal, end: guard + 1 + tree.len() as u32 });
        for clause in tree {
            let mut copy = self.clauses[clause as usize].clone();
            copy.end_mut().into_iter().for_each(|end| *end += guard + 1 - root);
            self.clauses.push(copy);
        }
        guard
    }
}
