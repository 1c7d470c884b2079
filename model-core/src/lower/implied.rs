//! Fixes the helper binaries that fixed variables leave no real choice in: those that a helper row forces, and those
//! with one value at least as good as the other. The model's own rows take no part, so their right sides stay free.

use super::choices::Narrowed;
use crate::problem::{Constraint, Indicator, Problem};
use crate::tolerance::FEASIBILITY;

/// Each pass follows at least one level of nesting.
const PASSES: usize = 32;

/// By column, whether something may be broken by lowering it, and by raising it.
type Locks = Vec<[bool; 2]>;

impl Narrowed {
    /// Narrows the binaries of `problem`, whose first `own_rows` rows are the model's.
    pub(super) fn imply(&mut self, problem: &Problem, own_rows: usize) {
        let binary = |j: &usize| problem.integer()[*j] && problem.lower()[*j] == 0.0 && problem.upper()[*j] == 1.0;
        let mut open: Vec<usize> = (0..problem.num_columns()).filter(binary).collect();
        for _ in 0..PASSES {
            let count = open.len();
            if count == 0 {
                return;
            }
            let locks = self.propagate(problem, own_rows);
            open.retain(|&j| self.value(j as u32).is_none());
            for &j in &open {
                let unlocked = locks[j].iter().position(|&locked| !locked);
                unlocked.inspect(|&value| self.hold(j as u32, value as f64, value as f64));
            }
            open.retain(|&j| self.value(j as u32).is_none());
            if open.len() == count {
                return;
            }
        }
    }

    /// Fixes what the helper rows and indicators force, and gives the locks of all that can still be broken.
    fn propagate(&mut self, problem: &Problem, own_rows: usize) -> Locks {
        let mut locks: Locks = problem.cost().iter().map(|&cost| [cost < 0.0, cost > 0.0]).collect();
        problem.hessian().inspect(|hessian| hessian.for_each_entry(|j, _, _| locks[j] = [true; 2]));
        for (i, line) in problem.matrix().rows().iter().enumerate() {
            let (terms, limits) = (Vec::from_iter(line.iter()), (problem.row_lower()[i], problem.row_upper()[i]));
            if i < own_rows {
                lock_sides(&terms, [limits.0.is_finite(), limits.1.is_finite()], &mut locks);
            } else {
                self.force(problem, &terms, limits);
                self.lock(&terms, limits, &mut locks);
            }
        }
        for constraint in problem.constraints().filter(|constraint| constraint.binds()) {
            let Constraint::Indicator(Indicator { when, row }) = constraint else {
                constraint.for_each_column(|column| locks[column as usize] = [true; 2]);
                continue;
            };
            let terms: Vec<_> = row.terms.iter().map(|&(column, value)| (column as usize, value)).collect();
            let ((least, most), off) = (self.range(&terms), f64::from(!when.value));
            match self.value(when.column) {
                Some(value) if value == off => continue,
                Some(_) => self.force(problem, &terms, (row.lower, row.upper)),
                None if least > row.upper + FEASIBILITY || most < row.lower - FEASIBILITY => {
                    self.hold(when.column, off, off)
                }
                None => {}
            }
            locks[when.column as usize][usize::from(when.value)] |=
                self.lock(&terms, (row.lower, row.upper), &mut locks);
        }
        locks
    }

    fn range(&self, terms: &[(usize, f64)]) -> (f64, f64) {
        terms.iter().fold((0.0, 0.0), |(least, most), &(j, value)| {
            let (a, b) = (value * self.lower[j], value * self.upper[j]);
            (least + a.min(b), most + a.max(b))
        })
    }

    /// Fixes each open binary that would break the row at one of its values.
    fn force(&mut self, problem: &Problem, terms: &[(usize, f64)], (lower, upper): (f64, f64)) {
        let (least, most) = self.range(terms);
        for &(j, value) in terms {
            if problem.integer()[j] && (self.lower[j], self.upper[j]) == (0.0, 1.0) {
                let (too_high, too_low) =
                    (least + value.abs() > upper + FEASIBILITY, most - value.abs() < lower - FEASIBILITY);
                let forced = f64::from(too_high != (value > 0.0));
                (too_high || too_low).then(|| self.hold(j as u32, forced, forced));
            }
        }
    }

    /// Adds the locks of the sides that can be broken. True if there is one.
    fn lock(&self, terms: &[(usize, f64)], (lower, upper): (f64, f64), locks: &mut Locks) -> bool {
        let (least, most) = self.range(terms);
        lock_sides(terms, [least < lower, most > upper], locks);
        least < lower || most > upper
    }
}

/// Adds the locks of a row's lower and upper side, for each that counts.
fn lock_sides(terms: &[(usize, f64)], [lower, upper]: [bool; 2], locks: &mut Locks) {
    for &(j, value) in terms {
        locks[j][usize::from(value < 0.0)] |= lower;
        locks[j][usize::from(value > 0.0)] |= upper;
    }
}
