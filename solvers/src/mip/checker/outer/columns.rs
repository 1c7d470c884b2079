//! What the linear constraints say about the columns of a cone: their ranges, which are others under another name, and
//! which a binary switches off.

use orthant_core::problem::{Affine, Literal, Problem};

use super::square::Switch;
use crate::constraints;
use crate::relaxation::bounds_of;

/// The greatest ratio between the two coefficients of an equation that makes one column an alias.
const WIDEST_ALIAS: f64 = 1e6;

/// The most aliases that are followed from one column.
const LONGEST_CHAIN: usize = 8;

pub(super) struct Columns<'a> {
    problem: &'a Problem,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// By column, what an equation makes it equal to: a constant, or a function of one other column.
    aliases: Vec<Option<Affine>>,
    /// Ascending by column: the limits that it is within while a literal holds.
    implied: Vec<(u32, Literal, f64, f64)>,
}

impl<'a> Columns<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut domain = constraints::domain(problem);
        let (lower, upper) = if domain.propagate() { domain.global_box() } else { bounds_of(problem) };
        let aliases = lower.iter().zip(&upper).map(|(lower, upper)| (lower == upper).then(|| Affine::constant(*lower)));
        let mut columns = Self { problem, aliases: aliases.collect(), lower, upper, implied: Vec::new() };
        let rows = || {
            let short = problem.matrix().rows().iter().enumerate().filter(|(_, row)| row.len() <= 3);
            short.map(|(i, row)| {
                let sum = Affine::new(row.iter().map(|(j, value)| (j as u32, value)), 0.0);
                (sum, problem.row_lower()[i], problem.row_upper()[i])
            })
        };
        for (sum, limit, _) in rows().filter(|(_, lower, upper)| lower == upper) {
            columns.note_equation(&columns.resolve(&Affine { constant: -limit, ..sum }));
        }
        for (sum, lower, upper) in rows() {
            let sum = columns.resolve(&sum);
            let [first, second] = sum.terms[..] else { continue };
            for (term, (column, weight)) in [(first, second), (second, first)] {
                for value in [false, true].into_iter().filter(|_| columns.is_binary(column)).collect::<Vec<_>>() {
                    let rest = sum.constant + if value { weight } else { 0.0 };
                    columns.note_implication(Literal { column, value }, term, lower - rest, upper - rest);
                }
            }
        }
        for indicator in problem.logic().indicators.iter().chain(&problem.logic().implied_indicators) {
            let (row, sum) = (&indicator.row, columns.resolve(&Affine::new(indicator.row.terms.iter().copied(), 0.0)));
            if let [term] = sum.terms[..] {
                columns.note_implication(indicator.when, term, row.lower - sum.constant, row.upper - sum.constant);
            }
        }
        columns.implied.sort_by_key(|it| (it.0, it.1));
        columns
    }

    /// Makes an alias of a continuous column in the equation `sum = 0`: for choice, of the one in fewer rows.
    fn note_equation(&mut self, sum: &Affine) {
        let rows = |term: &(u32, f64)| self.problem.matrix().columns().get(term.0 as usize).len();
        let is_free = |term: &&(u32, f64)| !self.is_integer(term.0) && self.aliases[term.0 as usize].is_none();
        let Some(&(column, pivot)) = sum.terms.iter().filter(is_free).min_by_key(|term| rows(term)) else { return };
        let others = sum.terms.iter().filter(|term| term.0 != column).map(|&(j, value)| (j, -value / pivot));
        if sum.terms.len() <= 2 && others.clone().all(|term| (1.0 / WIDEST_ALIAS..WIDEST_ALIAS).contains(&term.1.abs()))
        {
            self.aliases[column as usize] = Some(Affine::new(others, -sum.constant / pivot));
        }
    }

    fn note_implication(&mut self, when: Literal, (column, weight): (u32, f64), lower: f64, upper: f64) {
        let (a, b) = (lower / weight, upper / weight);
        self.implied.push((column, when, a.min(b), a.max(b)));
    }

    /// The same function with each alias replaced.
    pub fn resolve(&self, function: &Affine) -> Affine {
        let mut constant = function.constant;
        let follow = |&(mut column, mut weight): &(u32, f64)| {
            for _ in 0..LONGEST_CHAIN {
                let Some(alias) = &self.aliases[column as usize] else { break };
                constant += weight * alias.constant;
                let &(next, factor) = alias.terms.first()?;
                (column, weight) = (next, weight * factor);
            }
            Some((column, weight))
        };
        let terms: Vec<_> = function.terms.iter().filter_map(follow).collect();
        Affine::new(terms, constant)
    }

    pub fn is_integer(&self, column: u32) -> bool {
        self.problem.integer().get(column as usize) == Some(&true)
    }

    pub fn is_binary(&self, column: u32) -> bool {
        self.is_integer(column) && self.lower[column as usize] >= 0.0 && self.upper[column as usize] <= 1.0
    }

    /// The least and the greatest value of a function of the problem's columns.
    pub fn range(&self, function: &Affine) -> (f64, f64) {
        function.terms.iter().fold((function.constant, function.constant), |(least, most), &(j, value)| {
            let (a, b) = (value * self.lower[j as usize], value * self.upper[j as usize]);
            (least + a.min(b), most + a.max(b))
        })
    }

    /// A literal that fixes every column of a function, if there is one.
    pub fn switch(&self, function: &Affine) -> Option<Switch> {
        let of = |column: u32| {
            let first = self.implied.partition_point(|it| it.0 < column);
            &self.implied[first..first + self.implied[first..].partition_point(|it| it.0 == column)]
        };
        let fixed = |column: u32, when: Literal| {
            let (all, whole) = (of(column), (self.lower[column as usize], self.upper[column as usize]));
            let limits = all[all.partition_point(|it| it.1 < when)..].iter().take_while(|it| it.1 == when);
            let (lower, upper) = limits.fold(whole, |(lower, upper), it| (lower.max(it.2), upper.min(it.3)));
            (lower == upper).then_some(lower)
        };
        of(function.terms.first()?.0).iter().find_map(|&(_, when, ..)| {
            let terms = function.terms.iter().map(|&(j, value)| Some(value * fixed(j, when)?));
            let off = if when.value { Affine::column(when.column) } else { Affine::new([(when.column, -1.0)], 1.0) };
            Some(Switch { value: function.constant + terms.sum::<Option<f64>>()?, off })
        })
    }
}
