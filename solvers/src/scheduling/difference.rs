//! Rows that keep one time after another.

use hashbrown::HashMap;
use orthant_core::problem::{Literal, Problem};

use super::columns::{Columns, NOISE};

/// A row with more time columns than this is given up, although some might yet cancel.
const MOST_TIMES: usize = 4;

/// `x[to] ≥ x[from] + constant + Σ weight · binary`, while `when` holds.
#[derive(Clone, Debug)]
pub(super) struct Difference {
    pub from: u32,
    pub to: u32,
    pub when: Option<Literal>,
    pub constant: f64,
    /// `(binary, weight)`, with the members of a group side by side.
    pub terms: Vec<(u32, f64)>,
}

/// A length column as `(end, start, constant)`: it equals `x[end] − x[start] + constant`.
pub(super) type Lengths = HashMap<u32, (u32, u32, f64)>;

/// Calls `visit` with the switch, terms and limits of every row, conditional or not, that can bind.
pub(super) fn for_each_row(
    problem: &Problem,
    columns: &Columns,
    mut visit: impl FnMut(Option<Literal>, &[(u32, f64)], f64, f64),
) {
    let logic = problem.logic();
    for indicator in logic.indicators.iter().chain(&logic.implied_indicators) {
        let (row, truth) = (&indicator.row, columns.truth(indicator.when));
        if truth != Some(false) {
            visit(truth.is_none().then_some(indicator.when), &row.terms, row.lower, row.upper);
        }
    }
    let mut terms = Vec::new();
    for (i, row) in problem.matrix().rows().iter().enumerate() {
        terms.clear();
        terms.extend(row.iter().map(|(j, value)| (j as u32, value)));
        visit(None, &terms, problem.row_lower()[i], problem.row_upper()[i]);
    }
}

/// Every side of a row that is a difference, once lengths are written as `end − start`. The big-M form of a
/// conditional difference is left out.
pub(super) fn differences(problem: &Problem, columns: &Columns, lengths: &Lengths) -> Vec<Difference> {
    let mut found: Vec<Difference> = Vec::new();
    let mut switched = vec![[(u32::MAX, u32::MAX); 2]; problem.num_columns()];
    let mut times: Vec<(u32, f64)> = Vec::new();
    for_each_row(problem, columns, |when, terms, lower, upper| {
        times.clear();
        let mut fixed_part = 0.0;
        for &(j, value) in terms {
            let mut add = |j: u32, value: f64| match times.iter().position(|time| time.0 == j) {
                Some(k) => times[k].1 += value,
                None => times.push((j, value)),
            };
            if let Some(fixed) = columns.fixed(j) {
                fixed_part += value * fixed;
            } else if let Some(&(end, start, constant)) = lengths.get(&j) {
                add(end, value);
                add(start, -value);
                fixed_part += value * constant;
            } else if !columns.is_binary(j) {
                add(j, value);
            }
            if times.len() > MOST_TIMES {
                return;
            }
        }
        times.retain(|time| time.1 != 0.0);
        let [(a, scale), (b, other)] = times[..] else { return };
        if scale != -other {
            return;
        }
        let binaries = terms.iter().filter(|term| columns.is_binary(term.0) && !lengths.contains_key(&term.0));
        for (sign, limit) in [(1.0, lower), (-1.0, upper)].into_iter().filter(|side| side.1.is_finite()) {
            let (from, to) = if sign * scale > 0.0 { (b, a) } else { (a, b) };
            let unit = sign * scale.abs();
            let terms = binaries.clone().map(|&(j, value)| (j, -value / unit));
            let difference = Difference::new(columns, (from, to), when, (limit - fixed_part) / unit, terms);
            if let Some(when) = when {
                switched[when.column as usize][usize::from(when.value)] = (from, to);
            } else if let [only] = difference.guards(columns)[..]
                && lower != upper
                && switched[only.column as usize][usize::from(only.value)] == (from, to)
            {
                continue;
            }
            found.push(difference);
        }
    });
    found
}

/// The least whole number that is not below `value`, noise aside.
pub(super) fn round_up(value: f64) -> f64 {
    (value - NOISE).ceil()
}

impl Difference {
    fn new(
        columns: &Columns,
        (from, to): (u32, u32),
        when: Option<Literal>,
        constant: f64,
        terms: impl Iterator<Item = (u32, f64)>,
    ) -> Self {
        let mut terms: Vec<_> = terms.collect();
        terms.sort_unstable_by_key(|term| (columns.group(term.0), term.0));
        Self { from, to, when, constant, terms }
    }

    /// The lag that is certain when the `assumed` literals hold, or `-∞`.
    pub fn least(&self, columns: &Columns, assumed: &[Literal]) -> f64 {
        if self.when.is_some_and(|when| !assumed.contains(&when)) {
            return f64::NEG_INFINITY;
        }
        self.extreme(columns, assumed, 1.0)
    }

    /// The greatest lag that it can ask for when the `assumed` literals hold.
    pub fn most(&self, columns: &Columns, assumed: &[Literal]) -> f64 {
        self.extreme(columns, assumed, -1.0)
    }

    /// The least lag for a `sign` of 1, and the greatest for −1.
    fn extreme(&self, columns: &Columns, assumed: &[Literal], sign: f64) -> f64 {
        let mut lag = self.constant;
        for terms in self.terms.chunk_by(|a, b| columns.group(a.0) == columns.group(b.0)) {
            let group = columns.group(terms[0].0);
            if let Some(chosen) = assumed.iter().find(|l| l.value && columns.group(l.column) == group) {
                lag += terms.iter().find(|term| term.0 == chosen.column).map_or(0.0, |term| term.1);
                continue;
            }
            let covered = columns.is_exact(group) && terms.len() == columns.members(group).len();
            let open = terms.iter().filter(|term| !assumed.contains(&Literal { column: term.0, value: false }));
            let least = open.map(|term| sign * term.1).chain((!covered).then_some(0.0)).reduce(f64::min);
            lag += sign * least.unwrap_or(0.0);
        }
        lag
    }

    /// The literals without which it keeps nothing apart: its switch, and those with a big M.
    pub fn guards(&self, columns: &Columns) -> Vec<Literal> {
        let most = self.most(columns, &[]);
        // Several negative weights in one group are a length that is taken away, rather than a big M.
        let groups = self.terms.chunk_by(|a, b| columns.group(a.0) == columns.group(b.0));
        let large =
            groups.flat_map(|terms| terms.iter().filter(move |t| t.1.abs() >= most && (t.1 > 0.0 || terms.len() == 1)));
        let literals = large.map(|&(column, weight)| Literal { column, value: weight > 0.0 });
        let needed = |&literal: &Literal| {
            let without = self.most(columns, &[!literal]);
            without < most && without <= 0.0 && Some(literal) != self.when
        };
        self.when.into_iter().chain(literals.filter(needed)).collect()
    }
}
