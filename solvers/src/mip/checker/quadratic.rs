//! Outer approximation of a convex quadratic objective.
//!
//! `½ xᵀQx` is factorised into a sum of squares `½ zₖ²`, and each square gets a column `tₖ` that tangents hold up.
//! Tangents never overestimate, so the LP's bound is valid; incumbents are always valued by the true objective.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};
use orthant_core::problem::{Matrix, Parts, Problem, Row};
use orthant_core::solver::Context;

use super::Verdict;
use crate::engine::tolerance::{FEASIBLE, NEGLIGIBLE};
use crate::relaxation::{bounds_of, relaxed, solve_continuous};

/// The share of a diagonal entry below which what elimination leaves of it is rounding error.
const SINGULAR: f64 = 1e-11;

/// `t ≥ ½ (scale · x[argument])²`, where `scale · x[argument]` equals `form` applied to the original columns.
struct Square {
    form: Vec<(u32, f64)>,
    argument: u32,
    scale: f64,
    epigraph: u32,
    /// Whether the argument is an integer column, so that chords between neighbours serve as tangents.
    whole: bool,
    /// Where the lasting tangents touch.
    touched: Vec<f64>,
}

impl Square {
    fn argument_at(&self, x: &[f64]) -> f64 {
        self.form.iter().map(|&(j, value)| value * x[j as usize]).sum::<f64>() / self.scale
    }

    fn value(&self, argument: f64) -> f64 {
        0.5 * (self.scale * argument).powi(2)
    }

    /// The line through the parabola's points at `a` and `b`, which is its tangent if they are equal.
    fn line(&self, a: f64, b: f64) -> Row {
        let half = 0.5 * self.scale * self.scale;
        let terms = [(self.argument, -half * (a + b)), (self.epigraph, 1.0)].into_iter().filter(|term| term.1 != 0.0);
        Row { terms: terms.collect(), lower: -half * a * b, upper: f64::INFINITY }
    }

    fn touch(&mut self, at: f64, rows: &mut Vec<Row>) {
        let points = if self.whole { [(at.round() - 1.0, 1.0), (at.round(), 1.0)] } else { [(at, 0.0); 2] };
        for (at, width) in points {
            let error = if self.whole { 0.0 } else { NEGLIGIBLE * (1e-2 + self.value(at)) };
            if self.touched.iter().all(|other| self.value(at - other) > error) {
                self.touched.push(at);
                rows.push(self.line(at, at + width));
            }
        }
    }
}

pub(in crate::mip) struct OuterApproximation {
    squares: Vec<Square>,
    columns: usize,
    visited: HashSet<(u64, bool)>,
    /// The optimum of each assignment whose quadratic program has been solved.
    optima: HashMap<u64, f64>,
}

impl OuterApproximation {
    /// The approximation of `problem`, and its linear form with the first tangents in `rows`. `None` if stopped.
    pub fn new(problem: &Problem, hessian: &Matrix, rows: &mut Vec<Row>, context: &Context) -> Option<(Self, Problem)> {
        let (mut lower, mut upper) = bounds_of(problem);
        let (mut cost, mut entries) = (problem.cost().to_vec(), Vec::new());
        let (mut row_lower, mut row_upper) = (problem.row_lower().to_vec(), problem.row_upper().to_vec());
        problem.matrix().for_each_entry(|i, j, value| entries.push((i, j, value)));
        let mut add_column = |least: f64, price: f64| {
            lower.push(least);
            upper.push(f64::INFINITY);
            cost.push(price);
            cost.len() as u32 - 1
        };
        let mut squares = Vec::new();
        for form in factorise(hessian, context)? {
            let (mut argument, mut scale) = form[0];
            let whole = form.len() == 1 && problem.integer()[argument as usize];
            if form.len() > 1 {
                (argument, scale) = (add_column(f64::NEG_INFINITY, 0.0), 1.0);
                let terms = form.iter().copied().chain([(argument, -1.0)]);
                entries.extend(terms.map(|(j, value)| (row_lower.len(), j as usize, value)));
                row_lower.push(0.0);
                row_upper.push(0.0);
            }
            squares.push(Square { form, argument, scale, epigraph: add_column(0.0, 1.0), whole, touched: Vec::new() });
        }

        // Tangents on both sides of the relaxation's optimum keep the LP bounded.
        if let Some(optimum) = solve_continuous(&relaxed(Parts::of(problem)), context).point {
            for square in &mut squares {
                let at = square.argument_at(&optimum);
                let step = 0.2 * at.abs().max(1.0);
                [at, at - step, at + step].into_iter().for_each(|at| square.touch(at, rows));
            }
        }
        let columns = cost.len();
        let mut integer = problem.integer().to_vec();
        integer.resize(columns, false);
        let matrix = Matrix::from_entries(row_lower.len(), columns, entries);
        let linear = Parts {
            sense: problem.sense(),
            offset: problem.offset(),
            integer: integer.into(),
            logic: Parts::of(problem).logic,
            ..Parts::linear(matrix, cost, (lower, upper), (row_lower, row_upper))
        };
        Some((Self { squares, columns, visited: HashSet::new(), optima: HashMap::new() }, linear.into_problem()))
    }

    /// Appends the values of the added columns to a point of the original problem.
    pub fn extend(&self, point: &mut Vec<f64>) {
        point.resize(self.columns, 0.0);
        for square in &self.squares {
            let argument = square.argument_at(point);
            if square.form.len() > 1 {
                point[square.argument as usize] = argument;
            }
            point[square.epigraph as usize] = square.value(argument);
        }
    }

    /// Whether these discrete choices are new, for LP optima or for other points.
    pub fn first_visit(&mut self, choices: u64, is_lp_optimum: bool) -> bool {
        self.visited.insert((choices, is_lp_optimum))
    }

    /// The verdict on a point with these discrete choices, sharpened by what their first visit proved.
    pub fn recall(&mut self, choices: u64, verdict: Verdict) -> Verdict {
        match verdict {
            Verdict::Optimal(objective) => _ = self.optima.insert(choices, objective),
            Verdict::Feasible(_) if self.optima.contains_key(&choices) => {
                return Verdict::Optimal(self.optima[&choices]);
            }
            _ => {}
        }
        verdict
    }

    /// Adds the lasting tangents at a point of the original problem that are not there yet.
    pub fn touch_at(&mut self, point: &[f64], rows: &mut Vec<Row>) {
        self.squares.iter_mut().for_each(|square| square.touch(square.argument_at(point), rows));
    }

    /// Adds tangents that stop `ray` from `point`, if the objective curves along it.
    pub fn block(&mut self, point: &[f64], ray: &[f64], cost: &[f64], rows: &mut Vec<Row>) {
        let (mut slope, mut curvature) = (cost.iter().zip(ray).map(|(cost, step)| cost * step).sum::<f64>(), 0.0);
        for square in &self.squares {
            let size: f64 = square.form.iter().map(|&(j, value)| (value * ray[j as usize]).abs()).sum();
            let step = square.scale * square.argument_at(ray);
            if step.abs() > NEGLIGIBLE * size {
                slope += step * square.scale * square.argument_at(point);
                curvature += step * step;
            }
        }
        if curvature > 0.0 {
            let length = 2.0 * (-slope).max(0.0) / curvature + 1.0 / curvature.sqrt();
            let far: Vec<f64> = point.iter().zip(ray).map(|(x, step)| x + length * step).collect();
            self.touch_at(&far, rows);
        }
    }

    /// Adds the tangents that clearly cut off a point of the linear form.
    pub fn separate(&self, point: &[f64], rows: &mut Vec<Row>) {
        let total: f64 = self.squares.iter().map(|square| point[square.epigraph as usize]).sum();
        let least = FEASIBLE + 1e-4 * total / self.squares.len() as f64;
        for square in &self.squares {
            let at = point[square.argument as usize];
            let row = if square.whole { square.line(at.floor(), at.floor() + 1.0) } else { square.line(at, at) };
            if row.lower - row.activity(point) > least {
                rows.push(row);
            }
        }
    }
}

/// Sparse vectors `lₖ` with `Q = Σ lₖlₖᵀ`, by elimination in order of least degree. `None` if stopped.
fn factorise(hessian: &Matrix, context: &Context) -> Option<Vec<Vec<(u32, f64)>>> {
    let mut lines: Vec<Vec<(u32, f64)>> =
        hessian.rows().iter().map(|line| line.iter().map(|(j, value)| (j as u32, value)).collect()).collect();
    let diagonal =
        |line: &[(u32, f64)], j: usize| line.iter().find(|term| term.0 as usize == j).map_or(0.0, |term| term.1);
    let original: Vec<f64> = lines.iter().enumerate().map(|(j, line)| diagonal(line, j)).collect();
    let mut order: BTreeSet<(usize, usize)> = lines.iter().map(Vec::len).zip(0..).filter(|entry| entry.0 > 0).collect();
    let mut forms = Vec::new();
    while let Some((_, pivot)) = order.pop_first() {
        let line = std::mem::take(&mut lines[pivot]);
        let value = diagonal(&line, pivot);
        let usable = value > SINGULAR * original[pivot].abs();
        for &(other, entry) in line.iter().filter(|term| term.0 as usize != pivot) {
            if context.stop().is_some() {
                return None;
            }
            let target = &mut lines[other as usize];
            order.remove(&(target.len(), other as usize));
            if usable {
                target.extend(line.iter().map(|&(j, term)| (j, -term * entry / value)));
                target.sort_by_key(|term| term.0);
                target.dedup_by(|next, kept| {
                    kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
                    next.0 == kept.0
                });
            }
            target.retain(|term| term.0 as usize != pivot);
            order.insert((target.len(), other as usize));
        }
        if usable {
            forms.push(line.iter().filter(|term| term.1 != 0.0).map(|&(j, term)| (j, term / value.sqrt())).collect());
        }
    }
    Some(forms)
}
