//! Works out each definition's polarity: the sides from which it must be held to its function.
//!
//! Where the model only gains from a smaller value, `y ≥ f` is enough, which for a convex `f` is linear; likewise
//! `y ≤ f` for a concave one. Polarity flows from the rows and objectives to the definitions, and from each definition
//! to the earlier ones in its arguments. Nothing here depends on a variable's bounds, so an LP keeps its duals.

use super::{Interval, Lowering};
use crate::function::{Convex, Function};
use crate::problem::{Constraint, Literal};
use crate::written::{Clause, Connective, Meaning, Origin};

/// The sides from which a column is held to its function. For a clause, they are those of its truth value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Polarity {
    /// `y ≥ f`
    pub(super) at_least: bool,
    /// `y ≤ f`
    pub(super) at_most: bool,
}

impl Polarity {
    const BOTH: Self = Self { at_least: true, at_most: true };
    const AT_LEAST: Self = Self { at_least: true, at_most: false };
    /// That of a clause that must hold.
    const AT_MOST: Self = Self { at_least: false, at_most: true };

    /// The polarity of a term with this coefficient, in a sum with this polarity.
    pub(super) fn times(self, coefficient: f64) -> Self {
        self.through(coefficient > 0.0, coefficient < 0.0)
    }

    pub(super) fn any(self) -> bool {
        self.at_least || self.at_most
    }

    /// The limits on `y − f`.
    pub(super) fn limits(self) -> Interval {
        Interval::new(
            if self.at_least { 0.0 } else { f64::NEG_INFINITY },
            if self.at_most { 0.0 } else { f64::INFINITY },
        )
    }

    /// The polarity of an argument, given whether the function ever rises and ever falls with it.
    fn through(self, rises: bool, falls: bool) -> Self {
        Self {
            at_least: rises && self.at_least || falls && self.at_most,
            at_most: rises && self.at_most || falls && self.at_least,
        }
    }
}

impl Lowering<'_> {
    /// Sets `polarities`, and gives each definition the bounds that hold whatever the variables' values.
    pub(super) fn work_out_polarities(&mut self) {
        let model = self.model;
        if model.definitions.is_empty() {
            return;
        }
        self.free_ranges();
        let by_column = self.polarities_by_column(&|_| true);
        self.polarities = model.definitions.iter().map(|definition| by_column[definition.column as usize]).collect();
        model.variable_columns().for_each(|j| (self.lower[j], self.upper[j]) = (model.lower[j], model.upper[j]));
    }

    /// Frees the variables, and gives each definition the bounds that it has even so.
    pub(super) fn free_ranges(&mut self) {
        (self.lower, self.upper) = (vec![f64::NEG_INFINITY; self.lower.len()], vec![f64::INFINITY; self.lower.len()]);
        for definition in &self.model.definitions {
            let Interval { lower, upper } = self.range_of(&definition.meaning);
            (self.lower[definition.column as usize], self.upper[definition.column as usize]) = (lower, upper);
        }
    }

    /// The polarities that come from the constraints and objectives whose origin `counts`.
    pub(super) fn polarities_by_column(&self, counts: &dyn Fn(&dyn Fn() -> Origin) -> bool) -> Vec<Polarity> {
        let model = self.model;
        let mut all = vec![Polarity::default(); model.num_columns()];
        for (i, line) in model.matrix().rows().iter().enumerate().filter(|row| counts(&|| model.row_origin(row.0))) {
            let row = Polarity { at_least: model.row_upper[i].is_finite(), at_most: model.row_lower[i].is_finite() };
            pass_on(&mut all, line.iter(), row);
        }
        for objective in model.objectives.iter().filter(|objective| counts(&|| objective.origin())) {
            pass_on(&mut all, objective.cost.iter().copied().enumerate(), Polarity::AT_LEAST);
            for &(i, j, value) in &objective.squares {
                let grows = i == j && value > 0.0 && self.bounds(i).lower >= 0.0;
                let polarity = if grows { Polarity::AT_LEAST } else { Polarity::BOTH };
                pass_on(&mut all, [(i as usize, 1.0), (j as usize, 1.0)].into_iter(), polarity);
            }
        }
        let conditions = model.conditions_in_force().filter(|each| counts(&|| each.origin));
        conditions.for_each(|each| self.pass_down(&mut all, each.root, Polarity::AT_MOST));
        for definition in model.definitions.iter().rev() {
            let polarity = all[definition.column as usize];
            let (function, forms) = match &definition.meaning {
                Meaning::Apply(function, forms) => (function, forms),
                Meaning::Truth(clause) => {
                    self.pass_down(&mut all, *clause, polarity);
                    continue;
                }
            };
            for form in forms.clone() {
                let (rises, falls) = match function {
                    Function::Convex(Convex::Quotient) if form == forms.start => (false, true),
                    Function::Abs | Function::Convex(Convex::Square | Convex::Norm | Convex::Quotient) => {
                        (self.form_range(form).upper > 0.0, self.form_range(form).lower < 0.0)
                    }
                    Function::Convex(Convex::Quadratic(_)) => (true, true),
                    Function::Convex(Convex::Sqrt) => (true, false),
                    Function::Piecewise(points) => {
                        (points.windows(2).any(|p| p[1].1 > p[0].1), points.windows(2).any(|p| p[1].1 < p[0].1))
                    }
                    Function::Product | Function::Select | Function::Element => (true, form == forms.start),
                    Function::Identity | Function::Max | Function::Min | Function::Positive => (true, false),
                };
                pass_on(&mut all, model.forms.get(form).terms.iter(), polarity.through(rises, falls));
            }
        }
        all
    }

    /// Passes the polarity of a clause's truth on to the columns in it.
    fn pass_down(&self, all: &mut [Polarity], clause: u32, polarity: Polarity) {
        let (model, mixed) = (self.model, polarity.through(true, true));
        let term = |literal: Literal| [(literal.column as usize, if literal.value { 1.0 } else { -1.0 })].into_iter();
        let this = &model.clauses[clause as usize];
        match this {
            Clause::Is(literal) => pass_on(all, term(*literal), polarity),
            Clause::When { literal, .. } => pass_on(all, term(!*literal), polarity),
            Clause::Global(global) => {
                Constraint::from(&**global).for_each_column(|j| pass_on(all, [(j as usize, 1.0)].into_iter(), mixed));
            }
            _ => {}
        }
        if let Some(row) = model.clause_row(clause) {
            let range = if let Clause::InRange { .. } = this { self.range(row.terms.clone()) } else { Interval::ALL };
            let sum = polarity.through(row.lower > range.lower, row.upper < range.upper);
            pass_on(all, row.terms.iter().map(|&(column, value)| (column as usize, value)), sum);
        }
        for (position, child) in model.children(clause).enumerate() {
            let polarity = match (this, position) {
                (Clause::Logic { connective: Connective::Iff, .. }, _) => mixed,
                (Clause::Logic { connective: Connective::Not | Connective::Implies, .. }, 0) => polarity.times(-1.0),
                _ => polarity,
            };
            self.pass_down(all, child, polarity);
        }
    }
}

fn pass_on(all: &mut [Polarity], terms: impl Iterator<Item = (usize, f64)>, sum: Polarity) {
    for (column, coefficient) in terms {
        let term = sum.times(coefficient);
        all[column].at_least |= term.at_least;
        all[column].at_most |= term.at_most;
    }
}
