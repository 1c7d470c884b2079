//! The decomposition as it grows.

use std::sync::Arc;

use hashbrown::HashMap;

use super::extend::Meaning;
use super::linear::{Linear, Precedence};
use super::selectors::Selectors;
use super::{Abandoned, Decomposition, MOST_ROWS, Source};
use crate::problem::{Disjunction, Indicator, Literal, Logic, Matrix, Parts, Problem, Row, SAFE_BIG_M, Shifted};
use crate::tolerance::{FEASIBILITY, INTEGRALITY};

pub(super) struct Draft<'a> {
    pub(super) original: &'a Problem,
    /// Bounds that hold at every point that is kept: the original's, and those derived. An integer's are whole.
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) logic: Logic,
    /// What is being restated.
    pub(super) source: Source,
    /// By column, the binaries that stand for its values.
    pub(super) selectors: HashMap<u32, Selectors>,
    /// The columns that a horizon bounds.
    pub(super) capped: Vec<u32>,
    integer: Vec<bool>,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
    column_sources: Vec<Source>,
    row_sources: Vec<Source>,
    indicator_sources: Vec<Source>,
    meanings: Vec<Meaning>,
    stop: &'a dyn Fn() -> bool,
}

impl<'a> Draft<'a> {
    pub(super) fn new(original: &'a Problem, stop: &'a dyn Fn() -> bool) -> Self {
        let rows = original.matrix().rows();
        let whole = |bounds: &[f64], round: fn(f64) -> f64| -> Vec<f64> {
            bounds
                .iter()
                .zip(original.integer())
                .map(|(&bound, &whole)| if whole { round(bound) } else { bound })
                .collect()
        };
        Self {
            original,
            lower: whole(original.lower(), |bound| (bound - INTEGRALITY).ceil() + 0.0),
            upper: whole(original.upper(), |bound| (bound + INTEGRALITY).floor()),
            logic: Logic::default(),
            source: Source::Global(0),
            selectors: HashMap::new(),
            capped: Vec::new(),
            integer: original.integer().to_vec(),
            starts: rows.starts.to_vec(),
            indices: rows.indices.to_vec(),
            values: rows.values.to_vec(),
            row_lower: original.row_lower().to_vec(),
            row_upper: original.row_upper().to_vec(),
            column_sources: Vec::new(),
            row_sources: Vec::new(),
            indicator_sources: Vec::new(),
            meanings: Vec::new(),
            stop,
        }
    }

    pub(super) fn finish(mut self) -> Decomposition {
        let (mut parts, known, columns) = (Parts::of(self.original), self.original.num_columns(), self.lower.len());
        let horizon: Vec<_> = self.capped.iter().map(|&j| (j as usize, self.upper[j as usize])).collect();
        self.lower[..known].copy_from_slice(self.original.lower());
        self.upper[..known].copy_from_slice(self.original.upper());
        horizon.into_iter().for_each(|(j, upper)| self.upper[j] = upper);
        Arc::make_mut(&mut parts.cost).resize(columns, 0.0);
        parts.hessian = parts.hessian.map(|hessian| {
            let mut entries = Vec::new();
            hessian.for_each_entry(|i, j, value| entries.push((i, j, value)));
            Matrix::from_entries(columns, columns, entries)
        });
        parts.matrix = Matrix::from_rows(columns, self.starts, self.indices, self.values);
        (parts.lower, parts.upper, parts.integer) = (self.lower.into(), self.upper.into(), self.integer.into());
        (parts.row_lower, parts.row_upper) = (self.row_lower.into(), self.row_upper.into());
        parts.logic = self.logic.into();
        let Self { column_sources, row_sources, indicator_sources, meanings, .. } = self;
        let (original, problem) = (self.original.clone(), parts.into_problem());
        Decomposition { original, problem, column_sources, row_sources, indicator_sources, meanings }
    }

    /// Whether to go on.
    pub(super) fn poll(&self) -> Result<(), Abandoned> {
        if self.row_sources.len() + self.indicator_sources.len() > MOST_ROWS {
            return Err(Abandoned::TooLarge);
        }
        if (self.stop)() { Err(Abandoned::Stopped) } else { Ok(()) }
    }

    pub(super) fn real(&mut self, lower: f64, upper: f64, meaning: Meaning) -> u32 {
        self.lower.push(lower);
        self.upper.push(upper);
        self.integer.push(false);
        self.column_sources.push(self.source);
        self.meanings.push(meaning);
        (self.lower.len() - 1) as u32
    }

    pub(super) fn binary(&mut self, meaning: Meaning) -> Literal {
        let column = self.real(0.0, 1.0, meaning);
        self.integer[column as usize] = true;
        Literal { column, value: true }
    }

    /// Adds a row whose columns ascend.
    pub(super) fn push(&mut self, row: Row) {
        if row.terms.is_empty() && row.lower <= 0.0 && row.upper >= 0.0 {
            return;
        }
        self.indices.extend(row.terms.iter().map(|term| term.0));
        self.values.extend(row.terms.iter().map(|term| term.1));
        self.starts.push(self.indices.len());
        self.row_lower.push(row.lower);
        self.row_upper.push(row.upper);
        self.row_sources.push(self.source);
    }

    pub(super) fn indicator(&mut self, indicator: Indicator) {
        self.logic.indicators.push(indicator);
        self.indicator_sources.push(self.source);
    }

    /// Adds a row that binds while `when` holds: a big-M row for each side whose M is safe, with a hint, and an
    /// indicator for any other.
    pub(super) fn require(&mut self, when: Literal, row: Row) {
        let Some(unit) = row.terms.iter().map(|term| term.1.abs()).reduce(f64::max) else {
            if row.lower > FEASIBILITY || row.upper < -FEASIBILITY {
                self.push(Linear::default().plus_if(1.0, Some(when)).equals(0.0));
            }
            return;
        };
        let (least, most) = self.range(row.terms.iter().copied());
        let free = (f64::NEG_INFINITY, f64::INFINITY);
        let (mut enforced, mut left) = (free, free);
        let relaxed = |big_m: f64| Linear::weighted(row.terms.iter().copied()).plus_if(big_m, Some(!when));
        if least < row.lower {
            let safe = row.lower - least <= SAFE_BIG_M * unit;
            (if safe { &mut enforced } else { &mut left }).0 = row.lower;
            safe.then(|| self.push(relaxed(row.lower - least).at_least(row.lower)));
        }
        if most > row.upper {
            let safe = most - row.upper <= SAFE_BIG_M * unit;
            (if safe { &mut enforced } else { &mut left }).1 = row.upper;
            safe.then(|| self.push(relaxed(row.upper - most).at_most(row.upper)));
        }
        let within = |(lower, upper)| Indicator { when, row: Row { terms: row.terms.clone(), lower, upper } };
        self.logic.implied_indicators.extend((enforced != free).then(|| within(enforced)));
        if left != free {
            self.indicator(within(left));
        }
    }

    /// The same, where no literal always holds.
    pub(super) fn require_if(&mut self, when: Option<Literal>, row: Row) {
        match when {
            Some(when) => self.require(when, row),
            None => self.push(row),
        }
    }

    /// A binary that enforces `precedence`. It extends as 1 wherever that and the `given` literals hold.
    pub(super) fn switch(&mut self, precedence: Precedence, given: [Option<Literal>; 2]) -> Literal {
        let literal = self.binary(Meaning::Precedes(precedence, given));
        self.require(literal, precedence.row());
        literal
    }

    /// Makes one of two precedences hold wherever the `given` literals do.
    pub(super) fn either(&mut self, orders: [Precedence; 2], given: [Option<Literal>; 2]) {
        if orders.iter().any(|&order| self.is_certain(order)) {
            return;
        }
        let possible: Vec<_> = orders.into_iter().filter(|&order| self.is_possible(order)).collect();
        match (&possible[..], given) {
            (&[only], [when, None] | [None, when]) => self.require_if(when, only.row()),
            (&[first, second], [None, None]) => {
                let literal = self.switch(first, given);
                self.require(!literal, second.row());
                self.logic.disjunctions.push(Disjunction { blocks: vec![literal, !literal] });
            }
            _ => {
                let chosen = Linear::sum(possible.iter().map(|&order| self.switch(order, given).column));
                self.push(chosen.plus_if(-1.0, given[0]).plus_if(-1.0, given[1]).at_least(-1.0));
            }
        }
    }

    pub(super) fn is_certain(&self, precedence: Precedence) -> bool {
        precedence.is_certain(&self.lower, &self.upper)
    }

    pub(super) fn is_possible(&self, precedence: Precedence) -> bool {
        precedence.is_possible(&self.lower, &self.upper)
    }

    /// The least and the greatest value of a sum.
    pub(super) fn range(&self, terms: impl IntoIterator<Item = (u32, f64)>) -> (f64, f64) {
        let (least, most) = terms.into_iter().fold((0.0, 0.0), |(least, most), (column, value)| {
            let (low, high) = (value * self.lower[column as usize], value * self.upper[column as usize]);
            if value > 0.0 { (least + low, most + high) } else { (least + high, most + low) }
        });
        // An end that overflows the wrong way is taken to be absent.
        (
            if least < f64::INFINITY { least } else { f64::NEG_INFINITY },
            if most > f64::NEG_INFINITY { most } else { f64::INFINITY },
        )
    }

    pub(super) fn bounds(&self, value: Shifted) -> (f64, f64) {
        let (least, most) = self.range(value.column.map(|column| (column, 1.0)));
        (least + value.offset, most + value.offset)
    }

    /// Whether a column's bounds are too far apart for a big-M.
    pub(super) fn is_wide(&self, column: u32) -> bool {
        self.upper[column as usize] - self.lower[column as usize] > SAFE_BIG_M
    }
}
