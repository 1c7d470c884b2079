//! Moves the columns that lie far from zero, such as timestamps, to an origin of their own.
//!
//! Tolerances are relative to the size of the terms, so a column near 1.7e9 hides breaches of many units. Each origin
//! is a whole number and each new limit is summed without rounding error, so the shifted problem is the one that
//! would have been written at that origin. Its rows, duals, bases, rays and objective values are the original's.

use std::sync::Arc;

use orthant_core::problem::{Parts, Problem, Row};
use orthant_core::solver::{Outcome, Refusal, Search, SearchHooks, Status};
use orthant_core::tolerance::HUGE;

use super::approx::{doubt, two_sum};
use crate::engine::Domain;

/// The distance from zero at which a column gets an origin. From here a relative tolerance nears a whole unit.
const FAR: f64 = 1e5;

/// The largest origin. Beyond it, whole numbers near the origin cannot all be told apart.
const FARTHEST: f64 = 4e15;

/// How many times further from zero than from the new origin each row of a column must lie, for the column to follow
/// the others in those rows.
const FOLLOWING_GAIN: f64 = 100.0;

/// The passes in which columns may follow others that have just done so.
const FOLLOWING_PASSES: usize = 3;

/// The most decimals that are looked for in a shifted limit.
const MOST_DECIMALS: i32 = 12;

/// How many times the rest of the objective the columns that rest on far bounds must cost, for a search to be repeated
/// with those bounds as their origins.
const SWAMPING: f64 = 1e3;

/// Runs `solve` on the problem moved to its origin, and moves the answer back. If the optimum shows that far bounds
/// are origins after all, whose cost has swamped the rest of the objective, it is run once more from there.
pub(crate) fn at_origin(
    problem: &Problem,
    search: Search<'_>,
    mut solve: impl FnMut(&Problem, Search<'_>) -> Result<Outcome, Refusal>,
) -> Result<Outcome, Refusal> {
    let may_repeat = search.hooks.is_none() && search.runners_up == 0;
    let origin = Origin::find(problem);
    let first = match &origin {
        Some(origin) => origin.solve(problem, search, &mut solve)?,
        None => solve(problem, search)?,
    };
    let best = first.point.as_deref().filter(|_| may_repeat && first.status == Status::Optimal);
    let Some((origin, best)) = best.and_then(|best| Some((Origin::of_optimum(problem, origin, best)?, best))) else {
        return Ok(first);
    };
    let mut again = Search::default();
    again.start = (0..).zip(best.iter().copied()).collect();
    let second = origin.solve(problem, again, &mut solve)?;
    let spent = (first.nodes + second.nodes, first.iterations + second.iterations);
    // The first answer is within the gap of the objective as written, so it stands unless the second is complete.
    let mut outcome = if second.status == Status::Optimal { second } else { first };
    (outcome.nodes, outcome.iterations) = spent;
    Ok(outcome)
}

/// By column, whether it may be moved. Zero has a meaning for the members of sets and for semicontinuous columns.
fn movable(problem: &Problem) -> Vec<bool> {
    let (logic, mut movable) = (problem.logic(), vec![true; problem.num_columns()]);
    let members = logic.sos.iter().flat_map(|set| &set.members);
    members.chain(logic.semicontinuous.iter().map(|semi| &semi.column)).for_each(|&j| movable[j as usize] = false);
    let entries = problem.cones().iter().flat_map(|cone| cone.entries());
    entries.flat_map(|entry| &entry.terms).for_each(|term| movable[term.0 as usize] = false);
    movable
}

/// The end of a range that is nearer to zero.
fn inner_end(lower: f64, upper: f64) -> f64 {
    if lower.abs() <= upper.abs() { lower } else { upper }
}

/// By column, the whole number from which it is counted.
struct Origin(Vec<f64>);

impl Origin {
    fn solve(
        &self,
        problem: &Problem,
        mut search: Search<'_>,
        solve: &mut impl FnMut(&Problem, Search<'_>) -> Result<Outcome, Refusal>,
    ) -> Result<Outcome, Refusal> {
        let mut hooks = search.hooks.take().map(|hooks| ShiftedHooks { hooks, origin: self });
        let mut shifted = Search::default();
        shifted.start = search.start.iter().map(|&(j, value)| (j, value - self.of(j as usize))).collect();
        (shifted.runners_up, shifted.distinguishing) = (search.runners_up, search.distinguishing);
        shifted.hooks = hooks.as_mut().map(|hooks| hooks as &mut dyn SearchHooks);
        let mut outcome = solve(&self.shift(problem), shifted)?;
        outcome.point.iter_mut().chain(&mut outcome.runners_up).for_each(|point| *point = self.restore(point));
        Ok(outcome)
    }

    /// The origin so far, with each far bound that a search's optimum lies near, if their cost swamps the rest.
    fn of_optimum(problem: &Problem, known: Option<Self>, best: &[f64]) -> Option<Self> {
        if problem.is_continuous() || !problem.logic().globals.is_empty() {
            return None;
        }
        let mut origin = known.unwrap_or_else(|| Self(vec![0.0; best.len()]));
        let (mut far, mut rest) = (0.0, 0.0);
        for (j, is_movable) in movable(problem).into_iter().enumerate() {
            let bound = inner_end(problem.lower()[j], problem.upper()[j]).round();
            let is_near = FOLLOWING_GAIN * (best[j] - bound).abs() <= bound.abs();
            if is_movable && is_near && origin.0[j] == 0.0 && (FAR..FARTHEST).contains(&bound.abs()) {
                origin.0[j] = bound;
                far += (problem.cost()[j] * bound).abs();
            }
            rest += (problem.cost()[j] * (best[j] - origin.0[j])).abs();
        }
        (far > SWAMPING * rest).then_some(origin)
    }

    fn find(problem: &Problem) -> Option<Self> {
        let is_far = |(&lower, &upper): (&f64, &f64)| (FAR..HUGE).contains(&inner_end(lower, upper).abs());
        let mut bounds = problem.lower().iter().zip(problem.upper());
        let logic = problem.logic();
        let excludes_zero = |(&lower, &upper): (&f64, &f64)| (FAR..HUGE).contains(&lower.max(-upper));
        let mut limits = problem.row_lower().iter().zip(problem.row_upper());
        if !(bounds.any(is_far) || limits.any(excludes_zero)) || !logic.globals.is_empty() {
            return None;
        }
        let movable = movable(problem);

        // Any origin is correct, so the bounds serve even if propagation ends in a contradiction.
        let mut domain = Domain::new(problem);
        domain.propagate();
        let nearest = |j: usize| {
            let (lower, upper) = (problem.lower()[j], problem.upper()[j]);
            let written = 0f64.max(lower).min(upper);
            let value = if written.abs() >= FAR { written } else { domain.clamp(j, 0.0).max(lower).min(upper) };
            if movable[j] && (FAR..FARTHEST).contains(&value.abs()) { value.round() } else { 0.0 }
        };
        let mut origin = Self((0..problem.num_columns()).map(nearest).collect());
        origin.adopt_bounds(problem, &movable);
        if origin.0.iter().all(|&value| value == 0.0) {
            return None;
        }
        (0..FOLLOWING_PASSES).take_while(|_| origin.follow(problem, &movable)).for_each(drop);
        Some(origin)
    }

    /// Counts columns from a far bound although they can reach zero, as with `x ≥ −1e7`, where that takes digits off
    /// the limits of the rows and the gradient. A bound that is merely loose would add digits.
    fn adopt_bounds(&mut self, problem: &Problem, movable: &[bool]) {
        let bound = |j: usize| inner_end(problem.lower()[j], problem.upper()[j]).round();
        let is_candidate = |&j: &usize| movable[j] && self.0[j] == 0.0 && (FAR..FARTHEST).contains(&bound(j).abs());
        let candidates: Vec<usize> = (0..self.0.len()).filter(is_candidate).collect();
        if candidates.is_empty() {
            return;
        }
        let (m, columns, hessian) = (problem.num_rows(), problem.matrix().columns(), problem.hessian());
        let entries = |j: usize| {
            let curved = hessian.into_iter().flat_map(move |hessian| hessian.columns().get(j).iter());
            columns.get(j).iter().chain(curved.map(move |(k, value)| (m + k, value)))
        };
        let limits =
            problem.row_lower().iter().zip(problem.row_upper()).map(|(&lower, &upper)| inner_end(lower, upper));
        let mut left: Vec<f64> = limits.chain(problem.cost().iter().map(|cost| -cost)).collect();
        let digits = |value: f64| value.abs().min(HUGE).ln_1p();
        let total = |left: &[f64]| left.iter().map(|&value| digits(value)).sum::<f64>();
        let take = |left: &mut [f64], j: usize, amount: f64| entries(j).for_each(|(i, a)| left[i] -= a * amount);
        (0..self.0.len()).for_each(|j| take(&mut left, j, self.0[j]));
        let before = total(&left);
        candidates.iter().for_each(|&j| take(&mut left, j, bound(j)));
        let mut kept = candidates;
        for _ in 0..FOLLOWING_PASSES {
            kept.retain(|&j| {
                let helps =
                    entries(j).map(|(i, a)| digits(left[i] + a * bound(j)) - digits(left[i])).sum::<f64>() >= 0.0;
                if !helps {
                    take(&mut left, j, -bound(j));
                }
                helps
            });
        }
        let pays = total(&left) + FOLLOWING_GAIN.ln() < before;
        for j in kept {
            let rests_there = entries(j).next().is_none() && problem.cost()[j] * bound(j) < 0.0;
            if rests_there || pays && entries(j).next().is_some() {
                self.0[j] = bound(j);
            }
        }
    }

    /// Gives an origin to each column that no bound holds far out, but that all its rows compare with columns that
    /// are, such as the earliest of some times. Returns whether there was one.
    fn follow(&mut self, problem: &Problem, movable: &[bool]) -> bool {
        let (mut moved, mut found) = (problem.matrix().times(&self.0), false);
        for (j, column) in problem.matrix().columns().iter().enumerate() {
            if self.0[j] != 0.0 || !movable[j] {
                continue;
            }
            // The value at which the column alone takes a row to its limit.
            let balance = |(i, value): (usize, f64)| {
                let limit = inner_end(problem.row_lower()[i], problem.row_upper()[i]);
                if moved[i].abs() >= FAR { (limit - moved[i]) / value } else { 0.0 }
            };
            let Some(first) = column.iter().next().map(balance).map(f64::round) else { continue };
            if (FAR..FARTHEST).contains(&first.abs())
                && (problem.lower()[j]..=problem.upper()[j]).contains(&first)
                && first * problem.cost()[j] <= 0.0
                && column.iter().all(|entry| FOLLOWING_GAIN * (balance(entry) - first).abs() <= first.abs())
            {
                (self.0[j], found) = (first, true);
                column.iter().for_each(|(i, value)| moved[i] += value * first);
            }
        }
        found
    }

    /// The origin of column `j`. A column that does not exist is left for the search to refuse.
    fn of(&self, j: usize) -> f64 {
        self.0.get(j).copied().unwrap_or(0.0)
    }

    fn restore(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.0).map(|(value, origin)| value + origin).collect()
    }

    /// `constant + sign · Σ value · origin`.
    fn add(&self, constant: f64, sign: f64, terms: impl Iterator<Item = (usize, f64)>) -> f64 {
        let mut moved = terms.filter(|&(j, _)| self.of(j) != 0.0).peekable();
        if constant.abs() >= HUGE || moved.peek().is_none() {
            return constant;
        }
        moved.fold(Sum::of(constant), |sum, (j, value)| sum.plus_product(sign * value, self.0[j])).simplest()
    }

    fn shift_row(&self, row: &mut Row) {
        let terms = || row.terms.iter().map(|&(j, value)| (j as usize, value));
        (row.lower, row.upper) = (self.add(row.lower, -1.0, terms()), self.add(row.upper, -1.0, terms()));
    }

    fn shift(&self, problem: &Problem) -> Problem {
        let rows = problem.matrix().rows();
        let bounds = |bounds: &[f64]| -> Vec<f64> {
            bounds.iter().enumerate().map(|(j, &bound)| self.add(bound, -1.0, [(j, 1.0)].into_iter())).collect()
        };
        let limits = |limits: &[f64]| -> Vec<f64> {
            limits.iter().zip(rows.iter()).map(|(&limit, row)| self.add(limit, -1.0, row.iter())).collect()
        };
        let mut parts = Parts::of(problem);
        (parts.lower, parts.upper) = (bounds(problem.lower()).into(), bounds(problem.upper()).into());
        (parts.row_lower, parts.row_upper) = (limits(problem.row_lower()).into(), limits(problem.row_upper()).into());
        if let Some(hessian) = problem.hessian() {
            let gradient = problem.cost().iter().zip(hessian.rows().iter());
            parts.cost = gradient.map(|(&cost, row)| self.add(cost, 1.0, row.iter())).collect::<Vec<_>>().into();
        }
        // A quadratic rises by the mean of its gradients at the two ends of a step.
        let slopes = problem.cost().iter().enumerate().chain(parts.cost.iter().enumerate());
        let halves = slopes.fold(Sum::of(problem.offset()), |sum, (j, slope)| sum.plus_product(0.5 * slope, self.0[j]));
        parts.offset = halves.value();
        let logic = Arc::make_mut(&mut parts.logic);
        let conditional = logic.indicators.iter_mut().chain(&mut logic.implied_indicators);
        conditional.for_each(|indicator| self.shift_row(&mut indicator.row));
        parts.into_problem()
    }
}

/// A sum in twice the working precision (Ogita, Rump and Oishi), whose only error is the doubt in its data.
#[derive(Clone, Copy, Default)]
struct Sum {
    high: f64,
    low: f64,
    doubt: f64,
}

impl Sum {
    fn of(value: f64) -> Self {
        Self { high: value, low: 0.0, doubt: doubt(value) }
    }

    /// Adds `value` times the exact number `factor`.
    fn plus_product(self, value: f64, factor: f64) -> Self {
        let product = value * factor;
        let (high, lost) = two_sum(self.high, product);
        let low = self.low + lost + value.mul_add(factor, -product);
        Self { high, low, doubt: self.doubt + doubt(value) * factor.abs() }
    }

    fn value(self) -> f64 {
        self.high + self.low
    }

    /// The number of fewest decimals that the data allow the sum to be: `1700000000.1 − 1700000000` is `0.1`.
    fn simplest(self) -> f64 {
        let value = self.value();
        let rounded =
            (0..=MOST_DECIMALS).map(|decimals| 10f64.powi(decimals)).map(|unit| (value * unit).round() / unit);
        rounded.into_iter().find(|rounded| (rounded - value).abs() <= self.doubt).unwrap_or(value) + 0.0
    }
}

/// The user's callbacks, as a search of the shifted problem sees them.
struct ShiftedHooks<'a> {
    hooks: &'a mut dyn SearchHooks,
    origin: &'a Origin,
}

impl ShiftedHooks<'_> {
    fn shifted(&self, mut rows: Vec<Row>) -> Vec<Row> {
        rows.iter_mut().for_each(|row| self.origin.shift_row(row));
        rows
    }
}

impl SearchHooks for ShiftedHooks<'_> {
    fn has_lazy_rows(&self) -> bool {
        self.hooks.has_lazy_rows()
    }

    fn lazy_rows(&mut self, candidate: &[f64]) -> Vec<Row> {
        let rows = self.hooks.lazy_rows(&self.origin.restore(candidate));
        self.shifted(rows)
    }

    fn has_cuts(&self) -> bool {
        self.hooks.has_cuts()
    }

    fn cuts(&mut self, point: &[f64]) -> Vec<Row> {
        let rows = self.hooks.cuts(&self.origin.restore(point));
        self.shifted(rows)
    }

    fn incumbent(&mut self, point: &[f64]) {
        self.hooks.incumbent(&self.origin.restore(point));
    }
}
