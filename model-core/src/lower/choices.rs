//! The continuous problem that is left once every discrete choice is made.
//!
//! It starts from a lowering with no big-M and no derived bound, either of which could take the dual of the row that
//! it came from. Each conditional row then becomes a plain row or nothing.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Lowered, gather, lower_with, reformulated};
use crate::function::Function;
use crate::problem::{Constraint, Element, Indicator, Logic, Parts, Problem, Row, Shifted, Sos, SosKind};
use crate::sum::merged;
use crate::tolerance::FEASIBILITY;
use crate::written::{Meaning, Origin, SparseRows, Written};

/// The values that a solution gives to a model's columns, and to the helpers of each statement.
#[derive(Debug)]
pub struct Choices {
    own: Vec<f64>,
    helpers: HashMap<Origin, Vec<f64>>,
}

impl Choices {
    /// The choices at `x`, a point of the model's first columns. `solve` gives an optimum of a problem, if it has one.
    pub fn at(model: &Written, x: &[f64], solve: &dyn Fn(&Problem) -> Option<Vec<f64>>) -> Option<Self> {
        let (gathered, mut choices) = (gather(model), Self { own: x.to_vec(), helpers: HashMap::new() });
        let model = gathered.as_ref().map_or(model, |gathered| &gathered.model);
        let lowered = reformulated(model, false, &|| false)?;
        let (problem, own) = (&lowered.problem, model.num_columns());
        if !problem.integer()[own..].contains(&true) && problem.logic().sos.is_empty() {
            return Some(choices);
        }
        let mut whole = x.to_vec();
        whole.resize(own, 0.0);
        let x = &model.favourable(&whole)[..x.len()];
        // The point may meet its constraints only to tolerance, and a function that nothing needs may be lowered to
        // another value than its own.
        let point =
            [(0.0, true), (FEASIBILITY, true), (FEASIBILITY, false)].into_iter().find_map(|(give, functions)| {
                let mut parts = Parts::of(problem);
                let (lower, upper) = (Arc::make_mut(&mut parts.lower), Arc::make_mut(&mut parts.upper));
                for (j, &value) in x.iter().enumerate().filter(|&(j, _)| functions || model.is_variable(j)) {
                    let give = if problem.integer()[j] { 0.0 } else { give };
                    (lower[j], upper[j]) = (value - give, value + give);
                }
                if functions {
                    (parts.cost, parts.hessian) = (vec![0.0; problem.num_columns()].into(), None);
                    Arc::make_mut(&mut parts.logic).cones.clear();
                    Arc::make_mut(&mut parts.row_lower)[..model.num_rows()].fill(f64::NEG_INFINITY);
                    Arc::make_mut(&mut parts.row_upper)[..model.num_rows()].fill(f64::INFINITY);
                }
                solve(&parts.into_problem())
            })?;
        for (&origin, &value) in lowered.column_origins.iter().zip(&point[own..]) {
            choices.helpers.entry(origin).or_default().push(value);
        }
        Some(choices)
    }

    /// A value for each column of `lowered`, but for those that edits have since added or reshaped.
    fn values(&self, model: &Written, lowered: &Lowered) -> Vec<Option<f64>> {
        let mut values: Vec<_> = self.own.iter().copied().map(Some).collect();
        values.resize(lowered.problem.num_columns(), None);
        let mut helpers: HashMap<Origin, Vec<usize>> = HashMap::new();
        for (j, &origin) in (model.num_columns()..).zip(&lowered.column_origins) {
            helpers.entry(origin).or_default().push(j);
        }
        for (origin, columns) in helpers {
            let known = self.helpers.get(&origin).filter(|known| known.len() == columns.len());
            columns.into_iter().zip(known.into_iter().flatten()).for_each(|(j, &value)| values[j] = Some(value));
        }
        values
    }
}

/// The bounds of a problem's columns, as choices narrow them.
pub(super) struct Narrowed {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
}

impl Narrowed {
    fn of(problem: &Problem) -> Self {
        let (mut lower, mut upper) = (problem.lower().to_vec(), problem.upper().to_vec());
        for ((lower, upper), &integer) in lower.iter_mut().zip(&mut upper).zip(problem.integer()) {
            if integer && lower.ceil() == upper.floor() {
                (*lower, *upper) = (upper.floor(), upper.floor());
            }
        }
        Self { lower, upper }
    }

    pub(super) fn value(&self, column: u32) -> Option<f64> {
        Some(self.lower[column as usize]).filter(|&value| value == self.upper[column as usize])
    }

    pub(super) fn hold(&mut self, column: u32, lower: f64, upper: f64) {
        let j = column as usize;
        (self.lower[j], self.upper[j]) = (self.lower[j].max(lower), self.upper[j].min(upper));
    }

    /// Leaves a set one member, or two that are next to each other, from its first that is not zero.
    fn choose_members(&mut self, set: &Sos, values: &[Option<f64>]) {
        let Some(values) = set.members.iter().map(|&j| values[j as usize]).collect::<Option<Vec<_>>>() else { return };
        let width = 1 + usize::from(set.kind == SosKind::Two);
        let first = values.iter().position(|value| value.abs() > FEASIBILITY);
        let open = first.map(|first| first.min(values.len().saturating_sub(width))).map_or(0..0, |at| at..at + width);
        set.members.iter().enumerate().filter(|(k, _)| !open.contains(k)).for_each(|(_, &j)| self.hold(j, 0.0, 0.0));
    }
}

/// Lowers a model with its logic decided as in `choices`. Its own integer variables are left to their bounds.
pub fn lower_chosen(model: &Written, choices: &Choices) -> Lowered {
    let lowered = lower_with(model, false);
    let (problem, values) = (&lowered.problem, choices.values(model, &lowered));
    let mut bounds = Narrowed::of(problem);
    for j in (0..values.len()).filter(|&j| problem.integer()[j] && !model.is_variable(j)) {
        values[j].inspect(|value| bounds.hold(j as u32, value.round(), value.round()));
    }
    problem.logic().sos.iter().for_each(|set| bounds.choose_members(set, &values));
    for semi in &problem.logic().semicontinuous {
        match values[semi.column as usize].filter(|_| bounds.value(semi.column).is_none()) {
            Some(value) if value.abs() > FEASIBILITY => bounds.hold(semi.column, semi.lower, semi.upper),
            Some(_) => bounds.hold(semi.column, 0.0, 0.0),
            None => {}
        }
    }
    lowered.decided(model, bounds)
}

/// The continuous problem of a model whose discrete variables are all fixed, if that leaves no choice open.
pub fn lower_if_decided(model: &Written) -> Option<Lowered> {
    let mut discrete = model.variables.iter().filter(|run| model.is_discrete(run.first as usize)).peekable();
    discrete.peek()?;
    let single = |j: usize| {
        model.lower[j] == model.upper[j] || model.integer[j] && model.lower[j].ceil() == model.upper[j].floor()
    };
    discrete.flat_map(|run| run.columns()).all(single).then_some(())?;
    let lowered = lower_with(model, false);
    let mut bounds = Narrowed::of(&lowered.problem);
    // A fixed finite variable has one binary for each value, unless it has only two.
    let mut first_helpers = HashMap::new();
    (model.num_columns() as u32..)
        .zip(&lowered.column_origins)
        .for_each(|(j, &origin)| _ = first_helpers.entry(origin).or_insert(j));
    for (column, values) in model.finite.iter().filter(|finite| finite.1.len() > 2) {
        let position = values.iter().position(|&value| Some(value) == bounds.value(*column))?;
        bounds.hold(first_helpers.get(&model.column_origin(*column as usize))? + position as u32, 1.0, 1.0);
    }
    bounds.imply(&lowered.problem, model.num_rows());
    Some(lowered.decided(model, bounds)).filter(Lowered::has_duals)
}

impl Lowered {
    /// The problem within `bounds`, without the logic that they decide.
    fn decided(mut self, model: &Written, bounds: Narrowed) -> Self {
        let (mut parts, mut logic, mut rows) = (Parts::of(&self.problem), Logic::default(), Vec::new());
        let mut indicators = std::mem::take(&mut self.indicator_origins).into_iter();
        let mut globals = std::mem::take(&mut self.global_origins).into_iter();
        let is_fixed = |column: &u32| bounds.value(*column).is_some();
        for constraint in self.problem.constraints().filter(|constraint| constraint.binds()) {
            match constraint {
                Constraint::Indicator(Indicator { when, row }) => {
                    let origin = indicators.next().expect("each indicator has an origin");
                    if !is_fixed(&when.column) {
                        logic.push(constraint);
                        self.indicator_origins.push(origin);
                    } else if when.holds(&bounds.lower) {
                        rows.push((row.clone(), origin));
                    }
                }
                Constraint::Sos(Sos { kind, members }) => {
                    let open = |column: &u32| bounds.value(*column) != Some(0.0);
                    let span = members.iter().position(open).zip(members.iter().rposition(open));
                    if span.is_some_and(|(first, last)| last - first > usize::from(*kind == SosKind::Two)) {
                        logic.push(constraint);
                    }
                }
                Constraint::Semicontinuous(semi) => {
                    let j = semi.column as usize;
                    let within = semi.lower <= bounds.lower[j] && bounds.upper[j] <= semi.upper;
                    if !within && bounds.value(semi.column) != Some(0.0) {
                        logic.push(constraint);
                    }
                }
                Constraint::Cone(_) => logic.push(constraint),
                _ => {}
            }
        }
        for (global, origin) in self.problem.logic().globals.iter().zip(&mut globals) {
            let chosen =
                if let Constraint::Element(element) = global.into() { chosen_item(element, &bounds) } else { None };
            if let Some(row) = chosen {
                rows.push((row, origin));
            } else if !(Constraint::from(global).columns().iter().all(is_fixed) && global.holds(&bounds.lower)) {
                logic.globals.push(global.clone());
                self.global_origins.push(origin);
            }
        }

        let mut matrix = SparseRows::default();
        matrix.append(parts.matrix.rows());
        for (row, origin) in rows {
            matrix.push(merged(row.terms));
            Arc::make_mut(&mut parts.row_lower).push(row.lower);
            Arc::make_mut(&mut parts.row_upper).push(row.upper);
            self.row_origins.push(origin);
        }
        debug_assert_eq!(matrix.len(), model.num_rows() + self.row_origins.len());
        parts.matrix = matrix.into_matrix(parts.lower.len());
        let is_whole = |j: usize| bounds.value(j as u32).is_some_and(|value| value.fract() == 0.0);
        // A function that is no switch is marked only as a hint: it is whole because its arguments are.
        let is_hint = |j: usize| {
            model.definition(j).is_some_and(|k| {
                let meaning = &model.definitions[k].meaning;
                matches!(meaning, Meaning::Apply(function, _) if !matches!(function, Function::Positive))
            })
        };
        let decided = |j: usize| !parts.integer[j] || is_whole(j);
        let variables_decided = model.variable_columns().all(decided);
        if !logic.is_discrete() && (0..parts.integer.len()).all(|j| decided(j) || variables_decided && is_hint(j)) {
            parts.integer = vec![false; parts.integer.len()].into();
        }
        (parts.lower, parts.upper, parts.logic) = (bounds.lower.into(), bounds.upper.into(), logic.into());
        self.problem = parts.into_problem();
        self
    }
}

/// The row that equates the result with its item, if the index is fixed at a position.
fn chosen_item(Element { index, items, result }: &Element, bounds: &Narrowed) -> Option<Row> {
    let position = index.column.map_or(Some(0.0), |column| bounds.value(column))? + index.offset;
    let item: &Shifted = items.get(position as usize).filter(|_| position >= 0.0)?;
    let terms =
        [(result.column, 1.0), (item.column, -1.0)].into_iter().filter_map(|(column, sign)| Some((column?, sign)));
    Some(Row { terms: terms.collect(), lower: item.offset - result.offset, upper: item.offset - result.offset })
}
