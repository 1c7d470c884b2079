//! A problem as affine *lines*, each of which must be zero, be at least zero, or lie in a cone with its neighbours;
//! and the way from an answer for the lines that are left back to one for the problem.

use std::collections::BTreeSet;
use std::ops::Range;

use orthant_core::problem::{Affine, Logic, Parts, Problem, Row};
use orthant_core::repair::restricted;
use orthant_core::tolerance::HUGE;
use orthant_core::verify;

/// The least dual of the free head of a cone on a face, beside the length of its tail's. The other head's dual is
/// inversely proportional to it.
const LEAST_HEAD: f64 = 1e-10;

/// What is asked of a line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    Zero,
    Positive,
    InCone,
    /// Nothing any more.
    Gone,
}

/// The lines of one cone, heads first.
#[derive(Clone)]
pub(super) struct Block {
    pub lines: Range<usize>,
    pub is_rotated: bool,
}

impl Block {
    pub fn heads(&self) -> Range<usize> {
        self.lines.start..self.tail().start
    }

    pub fn tail(&self) -> Range<usize> {
        self.lines.start + 1 + usize::from(self.is_rotated)..self.lines.end
    }
}

/// A reduction, as its reversal needs it.
pub(super) enum Step {
    /// The `equation`, in which `column` has the coefficient `pivot`, took that column out of these other lines.
    Substitution { column: usize, pivot: f64, equation: usize, others: Range<usize> },
    /// A cone whose `head` is zero became equations for its tail.
    Face { block: Block, head: usize },
    /// A plain cone `(t, w, …)` became the rotated `(t + w, (t − w) / 2, …)`, where `w` came from the line `from`.
    Rotation { head: usize, from: usize },
}

pub(super) struct System<'a> {
    pub problem: &'a Problem,
    pub lines: Vec<Affine>,
    pub demands: Vec<Demand>,
    pub blocks: Vec<Block>,
    /// The linear part of the objective in the columns that are left, and its constant.
    pub cost: Vec<f64>,
    pub offset: f64,
    /// By column, whether it is left: neither fixed nor substituted.
    pub is_live: Vec<bool>,
    pub steps: Vec<Step>,
    /// The `(line, coefficient)` that the substitutions point into.
    pub mentions: Vec<(u32, f64)>,
    /// For the lines before the bounds, the dual that each adds to and with which sign.
    origins: Vec<(u32, f64)>,
}

impl<'a> System<'a> {
    /// The lines of the rows, the cones and the bounds, with the fixed columns' values put in.
    pub fn new(problem: &'a Problem) -> Self {
        let (lower, upper) = (problem.lower(), problem.upper());
        let is_live: Vec<bool> = lower.iter().zip(upper).map(|(lower, upper)| lower < upper).collect();
        let fixed: Vec<f64> = is_live.iter().zip(lower).map(|(&live, &value)| if live { 0.0 } else { value }).collect();
        let mut system = Self {
            problem,
            lines: Vec::new(),
            demands: Vec::new(),
            blocks: Vec::new(),
            cost: problem.reduced_costs(&fixed, &vec![0.0; problem.num_duals()]),
            offset: problem.objective_at(&fixed),
            is_live,
            steps: Vec::new(),
            mentions: Vec::new(),
            origins: Vec::new(),
        };
        for (i, row) in problem.matrix().rows().iter().enumerate() {
            for (sign, limit, demand) in sides(problem.row_lower()[i], problem.row_upper()[i]) {
                system.push(row.iter().map(|(j, value)| (j as u32, sign * value)), -sign * limit, demand);
                system.origins.push((i as u32, sign));
            }
        }
        let mut duals = problem.num_rows() as u32..;
        for cone in problem.cones() {
            let start = system.lines.len();
            for (entry, dual) in cone.entries().iter().zip(&mut duals) {
                system.push(entry.terms.iter().copied(), entry.constant, Demand::InCone);
                system.origins.push((dual, 1.0));
            }
            system.blocks.push(Block { lines: start..system.lines.len(), is_rotated: cone.is_rotated() });
        }
        for j in (0..lower.len()).filter(|&j| lower[j] < upper[j]) {
            for (sign, limit, demand) in sides(lower[j], upper[j]) {
                system.push([(j as u32, sign)].into_iter(), -sign * limit, demand);
            }
        }
        system
    }

    fn push(&mut self, terms: impl Iterator<Item = (u32, f64)>, mut constant: f64, demand: Demand) {
        let mut live = Vec::with_capacity(terms.size_hint().0);
        for (j, value) in terms {
            match self.is_live[j as usize] {
                true => live.push((j, value)),
                false => constant += value * self.problem.lower()[j as usize],
            }
        }
        self.lines.push(Affine { terms: live, constant });
        self.demands.push(demand);
    }

    /// Completes a point, or if `weight` is 0 a direction, of which only the live columns are filled in.
    pub fn complete(&self, mut x: Vec<f64>, weight: f64) -> Vec<f64> {
        let bounds = self.problem.lower().iter().zip(self.problem.upper());
        x.iter_mut().zip(bounds).filter(|(_, (l, u))| l == u).for_each(|(x, (value, _))| *x = weight * value);
        for step in self.steps.iter().rev() {
            if let Step::Substitution { column, pivot, equation, .. } = *step {
                let Affine { terms, constant } = &self.lines[equation];
                let rest = terms.iter().fold(weight * constant, |sum, &(j, value)| sum + value * x[j as usize]);
                x[column] = -rest / pivot + 0.0;
            }
        }
        x
    }

    /// The problem's duals at the point `x`, given those of the lines that are left. Without a point they are the
    /// weights of a certificate, in which the objective has no part.
    pub fn duals(&self, y: Vec<f64>, x: Option<&[f64]>) -> Vec<f64> {
        self.restore(y, x, true)
    }

    /// Whether these weights of the lines prove the problem infeasible, and the checked certificate if they give one.
    /// They need not where a cone has a zero head: no finite weight on that head need bring out that its tail is zero.
    pub fn refute(&self, y: Vec<f64>) -> Option<Option<Vec<f64>>> {
        if let Some(farkas) = verify::tidy_farkas(self.problem, self.duals(y.clone(), None)) {
            return Some(Some(farkas));
        }
        let first_dual = |step: &Step| match step {
            Step::Face { block, .. } => Some(self.origins[block.lines.start].0 as usize),
            _ => None,
        };
        let faces: BTreeSet<usize> = self.steps.iter().filter_map(first_dual).collect();
        faces.first()?;
        // The weights are checked on the problem in which those cones are the rows that they came down to.
        let (all, mut first) = (self.restore(y, None, false), self.problem.num_rows());
        let (mut weights, mut in_cones, mut rows, mut logic) =
            (all[..first].to_vec(), Vec::new(), Vec::new(), Logic::default());
        for cone in self.problem.cones() {
            let own = &all[first..][..cone.entries().len()];
            if faces.contains(&first) {
                rows.extend(cone.entries().iter().enumerate().map(|(k, Affine { terms, constant })| {
                    let upper = if k < cone.heads().len() { f64::INFINITY } else { -constant };
                    Row { terms: terms.clone(), lower: -constant, upper }
                }));
                weights.extend(own);
            } else {
                logic.cones.push(cone.clone());
                in_cones.extend(own);
            }
            first += own.len();
        }
        weights.append(&mut in_cones);
        let parts = restricted(self.problem, (self.problem.lower().to_vec(), self.problem.upper().to_vec()), &rows);
        verify::tidy_farkas(&Parts { logic: logic.into(), ..parts }.into_problem(), weights).map(|_| None)
    }

    /// Undoes the steps. Unless `into_cones`, a cone on a face keeps the duals of its linear lines.
    fn restore(&self, mut y: Vec<f64>, x: Option<&[f64]>, into_cones: bool) -> Vec<f64> {
        let mut duals = vec![0.0; self.problem.num_duals()];
        let mut gradient = x.map_or_else(|| vec![0.0; self.cost.len()], |x| self.problem.reduced_costs(x, &duals));
        for step in &self.steps {
            if let Step::Substitution { column, pivot, equation, .. } = *step {
                let share = gradient[column] / pivot;
                self.lines[equation].terms.iter().for_each(|&(j, value)| gradient[j as usize] -= share * value);
            }
        }
        for step in self.steps.iter().rev() {
            match step {
                Step::Substitution { column, pivot, equation, others } => {
                    let taken: f64 = self.mentions[others.clone()].iter().map(|&(k, a)| a * y[k as usize]).sum();
                    y[*equation] = (gradient[*column] - taken) / pivot;
                }
                Step::Face { .. } if !into_cones => {}
                Step::Face { block, head } => {
                    let length = crate::ipm::vector::norm(&y[block.tail()]);
                    y[*head] = length;
                    if let Some(other) = block.heads().find(|other| other != head && length > 0.0) {
                        y[other] = y[other].max(LEAST_HEAD * length);
                        y[*head] = 0.5 * length * length / y[other];
                    }
                }
                &Step::Rotation { head, from } => {
                    (y[head], y[head + 1]) = (y[head] + 0.5 * y[head + 1], y[head] - 0.5 * y[head + 1]);
                    y.swap(head + 1, from);
                }
            }
        }
        self.origins.iter().zip(y).for_each(|(&(place, sign), y)| duals[place as usize] += sign * y);
        duals
    }
}

/// The lines that hold a sum within limits, each as its sign, its limit and its demand.
fn sides(lower: f64, upper: f64) -> impl Iterator<Item = (f64, f64, Demand)> {
    let demand = if lower == upper { Demand::Zero } else { Demand::Positive };
    let above = (lower > -HUGE).then_some((1.0, lower, demand));
    above.into_iter().chain((upper < HUGE && lower < upper).then_some((-1.0, upper, demand)))
}
