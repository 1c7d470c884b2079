//! The data of a problem as counted from an origin.

use std::sync::Arc;

use orthant_core::problem::{
    Alternative, Constraint, Cumulative, Indicator, Logic, NoOverlap, Parts, Problem, Row, Task,
};
use orthant_core::sum::Sum;
use orthant_core::tolerance::{HUGE, LAST_DIGIT};

use super::Origin;
use crate::presolve::approx::{Approx, doubt, excess_of_decimal};
use crate::presolve::interval::Side;
use crate::presolve::tolerance::NEGLIGIBLE;

impl Origin {
    /// `constant + sign · Σ value · origin`, in the decimals that were written: `1700000000.1 − 1700000000` is `0.1`.
    /// If any datum is no short decimal, all are taken to be rounded.
    fn add(&self, constant: f64, sign: f64, terms: impl Iterator<Item = (usize, f64)> + Clone) -> Approx {
        let mut moved =
            terms.filter(|&(j, _)| self.of(j) != 0.0).map(|(j, value)| (value, sign * self.0[j])).peekable();
        if constant.abs() >= HUGE || moved.peek().is_none() {
            return Approx::new(constant, 0.0);
        }
        let (mut sum, mut rounding, mut is_exact) = (Sum::default(), 0.0, true);
        for (value, factor) in moved.clone().chain([(constant, 1.0)]) {
            let excess = excess_of_decimal(value);
            sum.add_product(value, factor);
            sum.add_product(excess.unwrap_or(0.0), factor);
            (rounding, is_exact) = (rounding + doubt(value) * factor.abs(), is_exact && excess.is_some());
        }
        let cleaned = |error: f64| Approx::new(sum.value(), error).cleaned().value;
        if is_exact {
            return Approx::new(cleaned(LAST_DIGIT * rounding), 0.0);
        }
        // The errors of equal coefficients cancel as their terms do, as in `a / 60 - b / 60`.
        let of_terms: f64 = moved.map(|(value, factor)| doubt(value).copysign(value) * factor).sum();
        Approx::new(cleaned(rounding), doubt(constant) + of_terms.abs())
    }

    /// A range of `terms`, and the error in it. With `widens`, it keeps every point that the error leaves open.
    fn range(
        &self,
        ends: [f64; 2],
        terms: impl Iterator<Item = (usize, f64)> + Clone,
        widens: bool,
    ) -> ([f64; 2], f64) {
        let ends = ends.map(|end| self.add(end, -1.0, terms.clone()));
        let end = |side: Side| match ends[side as usize] {
            end if widens && end.error > NEGLIGIBLE => end.safe(side),
            end => end.value,
        };
        (Side::BOTH.map(end), ends[0].error.max(ends[1].error))
    }

    /// Moves a conditional or lazy row.
    pub(super) fn shift_row(&self, row: &mut Row) {
        let terms = row.terms.iter().map(|&(j, value)| (j as usize, value));
        [row.lower, row.upper] = self.range([row.lower, row.upper], terms, true).0;
    }

    /// The moved problem, and whether its bounds and rows say exactly what the original's do. Only a search gets wider
    /// ones: a continuous answer is checked by its duals or certificate.
    pub(super) fn shift(&self, problem: &Problem) -> (Problem, bool) {
        let (widens, mut is_exact) = (!problem.is_continuous(), true);
        let mut ends = |([lower, upper], error): ([f64; 2], f64)| {
            is_exact &= error <= NEGLIGIBLE;
            (lower, upper)
        };
        let column = |j: usize| self.range([problem.lower()[j], problem.upper()[j]], [(j, 1.0)].into_iter(), widens);
        let rows = problem.matrix().rows();
        let row = |i: usize| self.range([problem.row_lower()[i], problem.row_upper()[i]], rows.get(i).iter(), widens);
        let mut parts = Parts::of(problem);
        let (lower, upper): (Vec<_>, Vec<_>) = (0..problem.num_columns()).map(column).map(&mut ends).unzip();
        (parts.lower, parts.upper) = (lower.into(), upper.into());
        let (lower, upper): (Vec<_>, Vec<_>) = (0..problem.num_rows()).map(row).map(&mut ends).unzip();
        (parts.row_lower, parts.row_upper) = (lower.into(), upper.into());
        if let Some(hessian) = problem.hessian() {
            let gradient = problem.cost().iter().zip(hessian.rows().iter());
            parts.cost = gradient.map(|(&cost, row)| self.add(cost, 1.0, row.iter()).value).collect::<Vec<_>>().into();
        }
        // A quadratic rises by the mean of its gradients at the two ends of a step.
        let mut offset = Sum::default();
        offset.add(problem.offset());
        let slopes = problem.cost().iter().enumerate().chain(parts.cost.iter().enumerate());
        slopes.for_each(|(j, slope)| offset.add_product(0.5 * slope, self.0[j]));
        parts.offset = offset.value();
        parts.logic = Arc::new(self.shift_logic(problem));
        (parts.into_problem(), is_exact)
    }

    /// Only conditional rows and tasks mention columns that may be moved.
    fn shift_logic(&self, problem: &Problem) -> Logic {
        let shifted = |indicator: &Indicator| {
            let mut indicator = indicator.clone();
            self.shift_row(&mut indicator.row);
            indicator
        };
        let mut logic = Logic::default();
        for constraint in problem.constraints() {
            match constraint {
                Constraint::Indicator(it) => logic.push(Constraint::Indicator(&shifted(it))),
                Constraint::ImpliedIndicator(it) => logic.push(Constraint::ImpliedIndicator(&shifted(it))),
                Constraint::NoOverlap(it) => {
                    logic.push(Constraint::NoOverlap(&NoOverlap { tasks: self.shift_tasks(&it.tasks), ..it.clone() }));
                }
                Constraint::Cumulative(it) => {
                    logic
                        .push(Constraint::Cumulative(&Cumulative { tasks: self.shift_tasks(&it.tasks), ..it.clone() }));
                }
                Constraint::Alternative(it) => {
                    let mut options = self.shift_tasks(&[&it.options[..], &[it.whole]].concat());
                    let whole = options.remove(it.options.len());
                    logic.push(Constraint::Alternative(&Alternative { whole, options }));
                }
                unmoved => logic.push(unmoved),
            }
        }
        logic
    }

    /// The columns of tasks' times share one origin, so only the constant times need moving.
    fn shift_tasks(&self, tasks: &[Task]) -> Vec<Task> {
        let column = tasks.iter().find_map(|task| task.start.column.or(task.end.column));
        let (mut tasks, origin) = (tasks.to_vec(), column.map_or(0.0, |j| self.of(j as usize)));
        let times = tasks.iter_mut().flat_map(|task| [&mut task.start, &mut task.end]);
        times.filter(|time| time.column.is_none()).for_each(|time| time.offset -= origin);
        tasks
    }
}

#[test]
fn a_shift_is_exact_in_decimals_and_otherwise_keeps_every_point() {
    let origin = Origin(vec![-9_999_998.0, -9_999_999.0, 1.7e12]);
    let shifted = |terms: &[(u32, f64)], limit: f64| {
        let mut row = Row { terms: terms.to_vec(), lower: limit, upper: limit };
        origin.shift_row(&mut row);
        (row.lower, row.upper)
    };
    assert_eq!(shifted(&[(0, 5723.7), (1, 0.00011)], -57_236_989_652.5), (0.09989, 0.09989));
    assert_eq!(shifted(&[(1, 0.47)], -4_699_999.53), (0.0, 0.0));
    let (lower, upper) = shifted(&[(2, 1.0)], 1.7e12 + 1.0 / 3.0);
    assert!(lower < 1.0 / 3.0 && 1.0 / 3.0 < upper && upper - lower < 1e-3, "{lower} to {upper}");
}
