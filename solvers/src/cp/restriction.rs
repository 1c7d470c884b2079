//! What is left of a problem once many of its columns are fixed, so that the work on it follows the part that is free.

use orthant_core::problem::{Circuit, Constraint, Logic, Matrix, Parts, Problem, RouteArc, Row};

use crate::engine::tolerance::{FEASIBLE, rounding_error};

const DROPPED: u32 = u32::MAX;

/// The number of columns, entries and mentions of columns in a problem.
pub(crate) fn size(problem: &Problem) -> u64 {
    let mut size = problem.num_columns() + problem.matrix().num_entries();
    problem.constraints().filter(|it| it.binds()).for_each(|it| it.for_each_column(|_| size += 1));
    size as u64
}

/// Bounds on every column of a problem.
#[derive(Clone)]
pub(super) struct Ranges {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Ranges {
    pub fn of(problem: &Problem) -> Self {
        Self { lower: problem.lower().to_vec(), upper: problem.upper().to_vec() }
    }

    /// Fixes a column. The bounds cross if `value` lies outside them.
    #[inline]
    pub fn fix(&mut self, column: u32, value: f64) {
        let j = column as usize;
        (self.lower[j], self.upper[j]) = (self.lower[j].max(value), self.upper[j].min(value));
    }

    #[inline]
    fn is_fixed(&self, column: usize) -> bool {
        self.lower[column] == self.upper[column]
    }
}

/// A problem in fewer columns, with the way there and back.
pub(super) struct Restriction {
    pub problem: Problem,
    /// The original number of each column.
    columns: Vec<u32>,
    /// A value for every original column, which is right for those that are gone.
    values: Vec<f64>,
}

/// The rows that remain, in the original columns.
#[derive(Default)]
struct Remainder {
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Remainder {
    /// Adds what the row says about the free columns. `None` if it cannot hold, by more than a point may miss it.
    fn add(
        &mut self,
        terms: impl Iterator<Item = (usize, f64)>,
        limits: (f64, f64),
        ranges: &mut Ranges,
        integer: &[bool],
    ) -> Option<()> {
        let start = self.indices.len();
        let (mut fixed, mut size, mut least, mut most, mut count) = (0.0, 0.0, 0.0, 0.0, 0);
        for (j, value) in terms.filter(|term| term.1 != 0.0) {
            let ends = (value * ranges.lower[j], value * ranges.upper[j]);
            count += 1;
            if ranges.is_fixed(j) {
                (fixed, size) = (fixed + ends.0, size + ends.0.abs());
            } else {
                (least, most) = (least + ends.0.min(ends.1), most + ends.0.max(ends.1));
                self.indices.push(j as u32);
                self.values.push(value);
            }
        }
        let (lower, upper, slack) = (limits.0 - fixed, limits.1 - fixed, FEASIBLE + rounding_error(size, count));
        match self.indices[start..] {
            _ if least >= lower && most <= upper => {}
            [] => (lower <= slack && upper >= -slack).then_some(())?,
            [column] if integer[column as usize] => {
                let (j, value) = (column as usize, self.values[start]);
                let ends = ((lower - slack) / value, (upper + slack) / value);
                ranges.lower[j] = ranges.lower[j].max(ends.0.min(ends.1).ceil());
                ranges.upper[j] = ranges.upper[j].min(ends.0.max(ends.1).floor());
            }
            _ => {
                self.starts.push(self.indices.len());
                self.lower.push(lower);
                self.upper.push(upper);
                return Some(());
            }
        }
        self.indices.truncate(start);
        self.values.truncate(start);
        Some(())
    }
}

impl Restriction {
    /// `problem` within `ranges` and with further rows. `None` if that plainly has no point.
    pub fn new<'a>(problem: &Problem, mut ranges: Ranges, rows: impl IntoIterator<Item = &'a Row>) -> Option<Self> {
        let mut rest = Remainder { starts: vec![0], ..Remainder::default() };
        let add_row = |row: &Row, rest: &mut Remainder, ranges: &mut Ranges| {
            let mut terms = row.terms.clone();
            terms.sort_unstable_by_key(|term| term.0);
            rest.add(
                terms.iter().map(|term| (term.0 as usize, term.1)),
                (row.lower, row.upper),
                ranges,
                problem.integer(),
            )
        };
        for (i, line) in problem.matrix().rows().iter().enumerate() {
            rest.add(line.iter(), (problem.row_lower()[i], problem.row_upper()[i]), &mut ranges, problem.integer())?;
        }
        rows.into_iter().try_for_each(|row| add_row(row, &mut rest, &mut ranges))?;
        let mut logic = Logic::default();
        for constraint in problem.constraints().filter(|it| it.binds()) {
            match constraint {
                Constraint::Indicator(it) if ranges.is_fixed(it.when.column as usize) => {
                    if it.when.holds(&ranges.lower) {
                        add_row(&it.row, &mut rest, &mut ranges)?;
                    }
                }
                Constraint::Circuit(it) => {
                    // A loop at the depot means something even when it cannot be chosen.
                    let stays = |arc: &&RouteArc| ranges.upper[arc.column as usize] > 0.0 || arc.from == arc.to;
                    let arcs = it.arcs.iter().filter(stays).copied().collect();
                    logic.push(Constraint::Circuit(&Circuit { arcs, nodes: it.nodes, depot: it.depot }));
                }
                _ => logic.push(constraint),
            }
        }
        let Ranges { lower, upper } = ranges;
        if lower.iter().zip(&upper).any(|(lower, upper)| lower > upper) {
            return None;
        }
        let mut places: Vec<u32> = lower.iter().zip(&upper).map(|(l, u)| if l == u { DROPPED } else { 0 }).collect();
        rest.indices.iter().for_each(|&j| places[j as usize] = 0);
        logic.constraints().for_each(|it| it.for_each_column(|j| places[j as usize] = 0));
        let columns: Vec<u32> = (0..lower.len() as u32).filter(|&j| places[j as usize] != DROPPED).collect();
        columns.iter().zip(0..).for_each(|(&j, place)| places[j as usize] = place);
        rest.indices.iter_mut().for_each(|j| *j = places[*j as usize]);

        let pick = |values: &[f64]| columns.iter().map(|&j| values[j as usize]).collect::<Vec<_>>();
        let matrix = Matrix::from_rows(columns.len(), rest.starts, rest.indices, rest.values);
        let gone = (0..lower.len()).filter(|&j| places[j] == DROPPED);
        let parts = Parts {
            offset: problem.offset() + gone.map(|j| problem.cost()[j] * lower[j]).sum::<f64>(),
            integer: columns.iter().map(|&j| problem.integer()[j as usize]).collect::<Vec<_>>().into(),
            logic: logic.renumbered(|j| places[j as usize]).into(),
            ..Parts::linear(matrix, pick(problem.cost()), (pick(&lower), pick(&upper)), (rest.lower, rest.upper))
        };
        Some(Self { problem: parts.into_problem(), columns, values: lower })
    }

    /// An original point in the remaining columns.
    pub fn reduce(&self, point: &[f64]) -> Vec<f64> {
        self.columns.iter().map(|&j| point[j as usize]).collect()
    }

    /// The original point that a point in the remaining columns stands for.
    pub fn restore(self, point: &[f64]) -> Vec<f64> {
        let mut values = self.values;
        self.columns.iter().zip(point).for_each(|(&j, &value)| values[j as usize] = value);
        values
    }
}
