//! Continuous columns that may as well be whole, such as start times and loads.
//!
//! If every row has at most two columns of a connected set, with opposite coefficients, those rows are totally
//! unimodular. So with whole data, some optimum has the set whole whatever the integer columns are. Data in tenths or
//! quarters become whole when the set is measured in a smaller unit.

use orthant_core::problem::{Constraint, Logic, Matrix, Parts, Problem, Row};

use crate::engine::tolerance::ROUNDING;
use crate::linalg::disjoint_sets::DisjointSets;

/// The numbers of smaller units to a unit that are tried.
const SCALES: [f64; 12] = [1.0, 2.0, 4.0, 10.0, 20.0, 60.0, 100.0, 1e3, 3600.0, 1e4, 1e5, 1e6];

/// A number above this is not taken for whole, as rounding hides too much of it.
const LARGEST: f64 = 1e14;

/// The relative error of a decimal that was read, divided by a coefficient and scaled.
const PRODUCT_ERROR: f64 = 4.0 * f64::EPSILON;

/// One bit for each of the [`SCALES`] that makes `value` whole.
fn scales_of(value: f64) -> u16 {
    let fits = |scale: f64| {
        let scaled = value * scale;
        scaled.abs() < LARGEST && (scaled - scaled.round()).abs() <= PRODUCT_ERROR * scaled.abs() + ROUNDING * scale
    };
    if value.is_infinite() || value == value as i32 as f64 && value.abs() * SCALES[SCALES.len() - 1] < LARGEST {
        return u16::MAX;
    }
    SCALES.iter().enumerate().map(|(bit, &scale)| u16::from(fits(scale)) << bit).sum()
}

/// The connected sets of continuous columns, with the scales that suit each at its root.
struct Components<'a> {
    integer: &'a [bool],
    sets: DisjointSets,
    scales: Vec<u16>,
    /// Whether some row's continuous columns have a coefficient other than ±1.
    has_weights: bool,
}

impl Components<'_> {
    fn root(&mut self, column: usize) -> usize {
        self.sets.find(column as u32) as usize
    }

    fn restrict(&mut self, column: usize, scales: u16) {
        let root = self.root(column);
        self.scales[root] &= scales;
    }

    fn admit(&mut self, terms: impl Iterator<Item = (usize, f64)> + Clone, lower: f64, upper: f64) {
        let integer = self.integer;
        let mut continuous = terms.clone().filter(|term| !integer[term.0]);
        let Some((first, weight)) = continuous.next() else { return };
        let second = continuous.next();
        if second.is_some_and(|term| term.1 != -weight) || continuous.next().is_some() {
            return terms.filter(|term| !integer[term.0]).for_each(|term| self.restrict(term.0, 0));
        }
        if let Some((second, _)) = second {
            let [a, b] = [first, second].map(|column| self.root(column));
            self.sets.join(a as u32, b as u32);
            self.restrict(first, self.scales[a] & self.scales[b]);
        }
        self.has_weights |= weight.abs() != 1.0;
        let data = terms.filter(|term| integer[term.0]).map(|term| term.1).chain([lower, upper]);
        self.restrict(first, data.fold(u16::MAX, |scales, value| scales & scales_of(value / weight)));
    }
}

fn terms_of(row: &Row) -> impl Iterator<Item = (usize, f64)> + Clone {
    row.terms.iter().map(|&(column, value)| (column as usize, value))
}

/// The problem with such columns integer, and the factor by which each column's value has grown. It has the same
/// optimum, but not all the points.
pub(super) fn make_whole(problem: &Problem) -> (Problem, Vec<f64>) {
    let (columns, integer) = (problem.num_columns(), problem.integer());
    if !integer.contains(&false) {
        return (problem.clone(), Vec::new());
    }
    let own = |j: usize| if integer[j] { 0 } else { scales_of(problem.lower()[j]) & scales_of(problem.upper()[j]) };
    let scales = (0..columns).map(own).collect();
    let mut sets = Components { integer, sets: DisjointSets::new(columns), scales, has_weights: false };
    for (i, row) in problem.matrix().rows().iter().enumerate() {
        sets.admit(row.iter(), problem.row_lower()[i], problem.row_upper()[i]);
    }
    for constraint in problem.constraints() {
        match constraint {
            Constraint::Indicator(it) | Constraint::ImpliedIndicator(it) => {
                sets.admit(terms_of(&it.row), it.row.lower, it.row.upper)
            }
            Constraint::Sos(_) | Constraint::Semicontinuous(_) | Constraint::Element(_) | Constraint::Cone(_) => {
                constraint.for_each_column(|j| sets.restrict(j as usize, 0));
            }
            // These have only integer columns.
            Constraint::Disjunction(_) | Constraint::NoOverlap(_) | Constraint::Cumulative(_) => {}
            Constraint::Alternative(_)
            | Constraint::Circuit(_)
            | Constraint::AllDifferent(_)
            | Constraint::Table(_) => {}
        }
    }
    let scale_of = |j: usize| {
        let root = sets.root(j);
        SCALES.get(sets.scales[root].trailing_zeros() as usize).copied()
    };
    let scales: Vec<Option<f64>> = (0..columns).map(scale_of).collect();
    let marks: Vec<bool> = (0..columns).map(|j| integer[j] || scales[j].is_some()).collect();
    let parts = Parts { integer: marks.into(), ..Parts::of(problem) };
    if !sets.has_weights && scales.iter().flatten().all(|&scale| scale == 1.0) {
        return (parts.into_problem(), Vec::new());
    }
    (rescaled(parts, &scales).into_problem(), scales.iter().map(|scale| scale.unwrap_or(1.0)).collect())
}

/// The problem in the smaller units, with ±1 on those columns and whole numbers in their rows.
fn rescaled(mut parts: Parts, scales: &[Option<f64>]) -> Parts {
    let restate = |row: &mut Row| {
        let marked = row.terms.iter().find_map(|&(j, value)| Some(scales[j as usize]? / value.abs()));
        if let Some(factor) = marked {
            for (j, value) in &mut row.terms {
                *value = if scales[*j as usize].is_some() { value.signum() } else { (*value * factor).round() };
            }
            row.terms.retain(|term| term.1 != 0.0);
            (row.lower, row.upper) = ((row.lower * factor).round(), (row.upper * factor).round());
        }
    };
    let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    let (mut row_lower, mut row_upper) = (parts.row_lower.to_vec(), parts.row_upper.to_vec());
    for (i, line) in parts.matrix.rows().iter().enumerate() {
        let terms = line.iter().map(|(j, value)| (j as u32, value)).collect();
        let mut row = Row { terms, lower: row_lower[i], upper: row_upper[i] };
        restate(&mut row);
        (row_lower[i], row_upper[i]) = (row.lower, row.upper);
        indices.extend(row.terms.iter().map(|term| term.0));
        values.extend(row.terms.iter().map(|term| term.1));
        starts.push(indices.len());
    }
    let mut logic = Logic::clone(&parts.logic);
    logic.indicators.iter_mut().chain(&mut logic.implied_indicators).for_each(|indicator| restate(&mut indicator.row));
    let map = |values: &[f64], change: fn(f64, f64) -> f64| {
        values
            .iter()
            .zip(scales)
            .map(|(&value, scale)| scale.map_or(value, |scale| change(value, scale)))
            .collect::<Vec<_>>()
            .into()
    };
    parts.cost = map(&parts.cost, |cost, scale| cost / scale);
    parts.lower = map(&parts.lower, |bound, scale| (bound * scale).round());
    parts.upper = map(&parts.upper, |bound, scale| (bound * scale).round());
    parts.matrix = Matrix::from_rows(scales.len(), starts, indices, values);
    Parts { row_lower: row_lower.into(), row_upper: row_upper.into(), logic: logic.into(), ..parts }
}
