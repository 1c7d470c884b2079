//! Delayed rows: variable bounds such as `serve ≤ open`, which join the LP only while they matter.
//!
//! A model of sites or networks has one for nearly every column, and few of them bind. The domain propagates them
//! all, and no solve calls a point optimal that breaks one. An LP with fewer rows is still a relaxation, so its
//! proofs hold.

use orthant_core::problem::{Matrix, Parts, Problem, Row};

use super::Relaxation;
use super::added::Kind;
use crate::engine::tolerance::NEGLIGIBLE;
use crate::relaxation::Mip;
use crate::simplex::LpStatus;

/// A switch has at least this many rows of two terms, and a column that it switches at most so many.
const FAN: (u32, u32) = (10, 3);

/// Rows are delayed only if they are at least this many, and this share of all.
const WORTHWHILE: (usize, f64) = (500, 0.5);

/// A row of two terms that holds for every value of its switch as long as `column` stays at its bound `rest`.
#[derive(Clone, Copy)]
struct VariableBound {
    row: u32,
    column: u32,
    rest: f64,
}

/// Which of a problem's rows are delayed.
pub(super) struct DelayedRows {
    rows: Vec<VariableBound>,
    /// For each of the problem's rows, its number in the LP unless it is delayed.
    pub places: Vec<Option<u32>>,
    /// For each column, whether a delayed row switches it.
    pub switched: Vec<bool>,
}

impl DelayedRows {
    pub fn find(problem: &Problem) -> Self {
        let (matrix, mut fans) = (problem.matrix().rows(), vec![0; problem.num_columns()]);
        let pairs = || (0..problem.num_rows()).filter(|&i| matrix.get(i).len() == 2);
        pairs().flat_map(|i| matrix.get(i).indices).for_each(|&j| fans[j as usize] += 1);
        let variable_bound = |i: usize| {
            let line = matrix.get(i);
            let own = usize::from(fans[line.indices[1] as usize] < fans[line.indices[0] as usize]);
            let (column, switch) = (line.indices[own] as usize, line.indices[1 - own] as usize);
            let (sign, limit) = match (problem.row_lower()[i], problem.row_upper()[i]) {
                (f64::NEG_INFINITY, upper) => (1.0, upper),
                (lower, f64::INFINITY) => (-1.0, -lower),
                _ => return None,
            };
            let least_at = |j: usize, value: f64| if value > 0.0 { problem.lower()[j] } else { problem.upper()[j] };
            let (value, slope) = (sign * line.values[own], sign * line.values[1 - own]);
            let rest = least_at(column, value);
            let holds_at_rest = rest.is_finite() && value * rest + slope * least_at(switch, -slope) <= limit;
            (problem.integer()[switch] && fans[switch] >= FAN.0 && fans[column] <= FAN.1 && holds_at_rest)
                .then_some(VariableBound { row: i as u32, column: column as u32, rest })
        };
        let mut rows: Vec<VariableBound> = pairs().filter_map(variable_bound).collect();
        let least = WORTHWHILE.0.max((WORTHWHILE.1 * problem.num_rows() as f64) as usize);
        if rows.len() < least || !problem.logic().indicators.is_empty() {
            rows.clear();
        }
        let (mut places, mut switched) = (vec![Some(0); problem.num_rows()], vec![false; problem.num_columns()]);
        rows.iter().for_each(|bound| (places[bound.row as usize], switched[bound.column as usize]) = (None, true));
        places.iter_mut().flatten().zip(0..).for_each(|(place, number)| *place = number);
        Self { rows, places, switched }
    }

    /// Each row's column and its value at rest, with the switch and the bound at which that holds the column back.
    pub fn switches(&self, mip: &Mip) -> impl Iterator<Item = (usize, f64, usize, f64)> {
        self.rows.iter().map(|&VariableBound { row, column, rest }| {
            let (problem, line) = (&mip.problem, mip.problem.matrix().rows().get(row as usize));
            let place = usize::from(line.indices[0] == column);
            let switch = line.indices[place] as usize;
            let rises = (line.values[place] > 0.0) == problem.row_upper()[row as usize].is_finite();
            (column as usize, rest, switch, if rises { problem.upper()[switch] } else { problem.lower()[switch] })
        })
    }

    /// `problem` without these rows.
    pub fn leave_out(&self, problem: &Problem) -> Problem {
        if self.rows.is_empty() {
            return problem.clone();
        }
        let kept = || (0..problem.num_rows()).filter(|&i| self.places[i].is_some());
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for line in kept().map(|i| problem.matrix().rows().get(i)) {
            indices.extend_from_slice(line.indices);
            values.extend_from_slice(line.values);
            starts.push(indices.len());
        }
        let limits = |all: &[f64]| kept().map(|i| all[i]).collect::<Vec<_>>().into();
        let (row_lower, row_upper) = (limits(problem.row_lower()), limits(problem.row_upper()));
        let matrix = Matrix::from_rows(problem.num_columns(), starts, indices, values);
        Parts { matrix, row_lower, row_upper, ..Parts::of(problem) }.into_problem()
    }
}

impl Relaxation {
    /// The number of the problem's rows that are delayed, whether or not the LP has them now.
    pub fn num_delayed(&self) -> usize {
        self.delayed.rows.len()
    }

    /// The activity of the problem's row `i` at the LP's point.
    #[inline]
    pub fn activity(&self, i: usize, mip: &Mip) -> f64 {
        match self.delayed.places[i] {
            Some(place) => self.simplex.value(self.base.num_columns() + place as usize),
            None => mip.problem.matrix().rows().get(i).iter().map(|(j, value)| value * self.simplex.value(j)).sum(),
        }
    }

    /// Adds the delayed rows that the answer of a solve breaks, and says whether any was new.
    pub(super) fn add_broken_rows(&mut self, status: LpStatus, mip: &Mip) -> bool {
        if self.delayed.rows.is_empty() || !matches!(status, LpStatus::Optimal | LpStatus::Unbounded) {
            return false;
        }
        let ray = if status == LpStatus::Unbounded { self.simplex.ray() } else { Vec::new() };
        let is_broken = |bound: &&VariableBound| {
            let (i, j) = (bound.row as usize, bound.column as usize);
            let is_outside = |activity: f64| {
                let margin = NEGLIGIBLE * activity.abs().max(1.0);
                activity > mip.problem.row_upper()[i] + margin || activity < mip.problem.row_lower()[i] - margin
            };
            self.simplex.value(j) != bound.rest && is_outside(self.activity(i, mip))
                || ray.get(j).is_some_and(|&step| step != 0.0)
        };
        let broken: Vec<u32> = self.delayed.rows.iter().filter(is_broken).map(|bound| bound.row).collect();
        self.work += 2 * self.delayed.rows.len() as u64;
        let before = self.added.len();
        self.add_delayed(broken, mip);
        self.added.len() > before
    }

    /// Adds every delayed row, so that the LP is whole.
    pub(super) fn add_all_delayed(&mut self, mip: &Mip) {
        self.add_delayed(self.delayed.rows.iter().map(|bound| bound.row).collect(), mip);
    }

    /// Adds these rows of the problem, unless the LP has them.
    pub(super) fn add_delayed(&mut self, rows: Vec<u32>, mip: &Mip) {
        let problem = &mip.problem;
        self.add_as(rows.into_iter().map(|number| {
            let i = number as usize;
            let terms = problem.matrix().rows().get(i).iter().map(|(j, value)| (j as u32, value)).collect();
            (Row { terms, lower: problem.row_lower()[i], upper: problem.row_upper()[i] }, Kind::Delayed(number))
        }));
    }
}
