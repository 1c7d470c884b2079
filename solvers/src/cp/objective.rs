//! The objective as a whole column of the engine, so that its bounds can be assumed, explained and read.

use orthant_core::problem::{Problem, Row};

use crate::engine::granularity::granularity;
use crate::engine::tolerance::{FEASIBLE, NEGLIGIBLE, ROUNDING};
use crate::engine::{Bounds, Domain, Term, View};

/// An objective whose values are `constant + step · steps`.
#[derive(Clone, Copy)]
pub(super) struct Stepped {
    pub steps: View,
    step: f64,
    constant: f64,
}

impl Stepped {
    /// `None` if a cost is on a continuous column, or the costs have no common step.
    pub fn new(problem: &Problem, domain: &mut Domain) -> Option<Self> {
        let costs = || problem.cost().iter().copied().enumerate().filter(|entry| entry.1 != 0.0);
        let is_fixed = |j: usize| problem.lower()[j] == problem.upper()[j];
        let fixed: f64 = costs().filter(|entry| is_fixed(entry.0)).map(|(j, cost)| cost * problem.lower()[j]).sum();
        let step = if costs().all(|entry| is_fixed(entry.0)) { 1.0 } else { granularity(problem)? };
        let whole = costs().filter(|entry| !is_fixed(entry.0)).map(|(j, cost)| (j as u32, (cost / step).round()));
        let mut terms: Vec<(u32, f64)> = whole.collect();
        let steps = match terms[..] {
            [] => domain.constant(0.0),
            [(column, weight)] if weight.abs() == 1.0 => {
                View { side: Term::new(column as usize, weight).side, offset: 0.0 }
            }
            _ => {
                let column = domain.add_column(f64::NEG_INFINITY, f64::INFINITY);
                terms.push((column as u32, -1.0));
                domain.add_row(&Row { terms, lower: f64::NEG_INFINITY, upper: 0.0 }, None);
                View::of_column(column)
            }
        };
        Some(Self { steps, step, constant: problem.offset() + fixed })
    }

    /// The fewest steps that reach `objective`.
    pub fn steps_to(&self, objective: f64) -> f64 {
        let error = FEASIBLE + ROUNDING * (objective.abs() + self.constant.abs()) / self.step;
        ((objective - self.constant) / self.step - error.min(0.5)).ceil()
    }

    /// The least objective that the global bounds allow.
    pub fn bound(&self, domain: &Domain) -> f64 {
        self.constant + self.step * domain.global().least(self.steps)
    }
}

/// The greatest objective that is better than `objective` by more than noise, when there are no steps.
pub(super) fn just_below(objective: f64, offset: f64) -> f64 {
    objective - (NEGLIGIBLE * (objective - offset).abs()).clamp(NEGLIGIBLE, FEASIBLE).max(ROUNDING * objective.abs())
}
