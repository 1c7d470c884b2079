//! The choice of an origin. Any is correct; a good one lies near the optimum.

use orthant_core::problem::{Constraint, Construct, Problem, Task};
use orthant_core::tolerance::HUGE;

use super::Origin;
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

/// By what factor the objective's terms at the optimum must shrink, for a search to be repeated from another origin.
const SWAMPING: f64 = 100.0;

/// The share of a conditional row's limit within which a value is taken to be counted from it.
const NEAR_LIMIT: f64 = 1e-4;

/// The distance from which a problem with global constraints is moved. Their searches compute in whole numbers, so only
/// the rows beside them gain.
const FAR_TIME: f64 = 1e7;

/// What the constraints beyond rows allow.
struct Freedom {
    /// By column, whether it may be moved.
    movable: Vec<bool>,
    /// The columns at which tasks start or end. They can be moved only all together.
    times: Vec<usize>,
    /// Whether the searches read structure from the rows, which only an origin common to the columns keeps.
    has_globals: bool,
}

impl Freedom {
    fn of(problem: &Problem) -> Self {
        let (mut movable, mut times, mut has_globals) = (vec![true; problem.num_columns()], Vec::new(), false);
        let mut pin = |j: u32| movable[j as usize] = false;
        for constraint in problem.constraints() {
            has_globals |= constraint.construct() == Some(Construct::Global);
            let tasks: Vec<&Task> = match constraint {
                Constraint::Indicator(_) | Constraint::ImpliedIndicator(_) | Constraint::Disjunction(_) => continue,
                Constraint::NoOverlap(it) => it.tasks.iter().collect(),
                Constraint::Alternative(it) => it.options.iter().chain([&it.whole]).collect(),
                Constraint::Cumulative(it) => {
                    it.capacity.column.into_iter().for_each(&mut pin);
                    it.tasks.iter().collect()
                }
                Constraint::Sos(_)
                | Constraint::Semicontinuous(_)
                | Constraint::Cone(_)
                | Constraint::Circuit(_)
                | Constraint::AllDifferent(_)
                | Constraint::Element(_)
                | Constraint::Table(_) => {
                    constraint.for_each_column(&mut pin);
                    continue;
                }
            };
            tasks.iter().filter_map(|task| task.length.column).for_each(&mut pin);
            times.extend(
                tasks.iter().flat_map(|task| [task.start.column, task.end.column]).flatten().map(|j| j as usize),
            );
        }
        Self { movable, times, has_globals }
    }
}

/// The end of a range that is nearer to zero.
fn inner_end(lower: f64, upper: f64) -> f64 {
    if lower.abs() <= upper.abs() { lower } else { upper }
}

fn is_far(value: f64) -> bool {
    (FAR..FARTHEST).contains(&value.abs())
}

/// The far values at which a term alone meets a limit of its conditional row, ascending.
fn conditional_limits(problem: &Problem) -> Vec<f64> {
    let mut values = Vec::new();
    for constraint in problem.constraints() {
        if let Constraint::Indicator(it) | Constraint::ImpliedIndicator(it) = constraint {
            let balances = it.row.terms.iter().flat_map(|term| [it.row.lower / term.1, it.row.upper / term.1]);
            values.extend(balances.filter(|&value| is_far(value)));
        }
    }
    values.sort_unstable_by(f64::total_cmp);
    values
}

impl Origin {
    /// The origin that the bounds and rows suggest, unless that is zero.
    pub(super) fn find(problem: &Problem) -> Option<Self> {
        let mut bounds = problem.lower().iter().zip(problem.upper());
        let mut limits = problem.row_lower().iter().zip(problem.row_upper());
        let excludes_zero = |(&lower, &upper): (&f64, &f64)| (FAR..HUGE).contains(&lower.max(-upper));
        if !bounds.any(|(&lower, &upper)| is_far(inner_end(lower, upper))) && !limits.any(excludes_zero) {
            return None;
        }
        let Freedom { movable, times, has_globals } = Freedom::of(problem);

        // The bounds serve even if propagation ends in a contradiction.
        let mut domain = Domain::new(problem);
        domain.propagate();
        let nearest = |j: usize| {
            let (lower, upper) = (problem.lower()[j], problem.upper()[j]);
            let (written, derived) = (0f64.max(lower).min(upper), domain.clamp(j, 0.0).max(lower).min(upper));
            let value = if is_far(written) && !is_far(derived - written) { written } else { derived };
            if movable[j] && is_far(value) { value.round() } else { 0.0 }
        };
        let mut origin = Self((0..problem.num_columns()).map(nearest).collect());
        origin.adopt_bounds(problem, &movable);
        if origin.0.iter().all(|&value| value == 0.0) {
            return None;
        }
        (0..FOLLOWING_PASSES).take_while(|_| origin.follow(problem, &movable)).for_each(drop);
        if has_globals { origin.made_common(&times, &movable) } else { Some(origin) }
    }

    /// The nearest of the origins that can be a timestamp, for every column that lies about there and for all `times`.
    fn made_common(mut self, times: &[usize], movable: &[bool]) -> Option<Self> {
        let is_time = |value: &f64| value.abs() >= FAR_TIME;
        let of_tasks = times.iter().map(|&j| self.0[j]).filter(is_time).reduce(inner_end);
        let common = of_tasks.or_else(|| self.0.iter().copied().filter(is_time).reduce(inner_end))?;
        // A column takes it if that brings it nearer to zero.
        self.0.iter_mut().for_each(|value| *value = if (*value - common).abs() < value.abs() { common } else { 0.0 });
        let moves_times = times.iter().all(|&j| movable[j]) && times.iter().any(|&j| self.0[j] != 0.0);
        times.iter().for_each(|&j| self.0[j] = if moves_times { common } else { 0.0 });
        Some(self)
    }

    /// An origin of far bounds and conditional limits that lies so much nearer to a search's optimum that this one's
    /// cost has swamped the objective, if there is one.
    pub(super) fn nearer_to(&self, best: &[f64], problem: &Problem) -> Option<Self> {
        let Freedom { movable, .. } = Some(Freedom::of(problem)).filter(|it| !it.has_globals)?;
        let limits = conditional_limits(problem);
        let nearest = |j: usize| {
            let (value, bounds) = (best[j], [problem.lower()[j], problem.upper()[j]]);
            let has_far_bounds = is_far(inner_end(bounds[0], bounds[1]));
            let place = limits.partition_point(|&limit| limit < value - NEAR_LIMIT * value.abs());
            let limit = limits.get(place).copied().filter(|limit| limit - value <= NEAR_LIMIT * value.abs());
            let others = bounds.into_iter().filter(|&bound| has_far_bounds && is_far(bound)).chain(limit);
            let nearer = |known: f64, other: f64| (other - value).abs() < (known - value).abs();
            others
                .fold(self.of(j), |known, other| if movable[j] && nearer(known, other) { other.round() } else { known })
        };
        let origin = Self((0..best.len()).map(nearest).collect());
        let size = |origin: &Self| -> f64 {
            let offsets: Vec<f64> = best.iter().enumerate().map(|(j, value)| value - origin.of(j)).collect();
            let mut slopes = problem.cost().to_vec();
            problem.hessian().inspect(|hessian| hessian.for_each_entry(|i, j, q| slopes[i] += q * origin.of(j)));
            let mut size: f64 = slopes.iter().zip(&offsets).map(|(slope, offset)| (slope * offset).abs()).sum();
            problem.hessian().inspect(|it| it.for_each_entry(|i, j, q| size += (q * offsets[i] * offsets[j]).abs()));
            size
        };
        (size(self) > SWAMPING * size(&origin).max(1.0)).then_some(origin)
    }

    /// Counts columns from a far bound although they can reach zero, as with `x ≥ −1e7`, where that takes digits off
    /// the limits of the rows and the gradient. A bound that is merely loose would add digits.
    fn adopt_bounds(&mut self, problem: &Problem, movable: &[bool]) {
        let bound = |j: usize| inner_end(problem.lower()[j], problem.upper()[j]).round();
        let is_candidate = |&j: &usize| movable[j] && self.0[j] == 0.0 && is_far(bound(j));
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
            if is_far(first)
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
}
