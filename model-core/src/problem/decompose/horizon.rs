//! An upper bound on times that keeps an optimum.
//!
//! Give each time column a *reach*: the most by which any constraint asks another time to exceed it. Let the *base*
//! lie above every constant that a time must exceed. If a unit of time after the base is within no column's reach,
//! every later column can be moved one unit earlier: each constraint still holds, and an objective that charges for
//! time gets no worse. So some optimum has no such unit, and ends by the base plus the sum of the reaches.
//!
//! That needs each constraint on times to be a difference of two, a sum with one sign, or about tasks.

use super::draft::Draft;
use crate::problem::{Constraint, Global, Setups, Shifted, Task};

/// Below this, sums of whole numbers are exact.
const WHOLE_LIMIT: f64 = 1e15;

struct Reaches {
    /// By column; `None` unless it is a time.
    reach: Vec<Option<f64>>,
    base: f64,
}

impl Draft<'_> {
    /// Bounds the times if they need it and that is safe. True if it did.
    pub(super) fn impose_horizon(&mut self) -> bool {
        let tasks = self.original.logic().globals.iter().flat_map(Global::tasks);
        let all: Vec<u32> = tasks.flat_map(|task| [task.start.column, task.end.column]).flatten().collect();
        let wide: Vec<u32> = all.iter().copied().filter(|&column| self.is_wide(column)).collect();
        if wide.is_empty() {
            return false;
        }
        // Moving every task gives the nearer horizon, but a bounded one may be held by constraints of any form.
        let Some(Reaches { reach, base }) = self.reaches(&all).or_else(|| self.reaches(&wide)) else { return false };
        let times = || reach.iter().enumerate().filter_map(|(j, reach)| Some((j, (*reach)?)));
        // A real column need not start at a whole time, so it can touch one more unit.
        let units = |(j, reach): (usize, f64)| reach.ceil() + f64::from(!self.original.integer()[j]);
        let horizon = base.ceil() + times().map(units).sum::<f64>();
        if horizon.is_nan() || horizon.abs() >= WHOLE_LIMIT {
            return false;
        }
        for (j, _) in times() {
            if horizon < self.upper[j] {
                self.upper[j] = horizon;
                self.capped.push(j as u32);
            }
        }
        self.derive_bounds();
        true
    }

    /// The reaches of `seeds` and of the wide columns that rows tie to them, unless something forbids moving them.
    fn reaches(&self, seeds: &[u32]) -> Option<Reaches> {
        let problem = self.original;
        let mut found = Reaches { reach: self.tied_to(seeds), base: f64::NEG_INFINITY };
        for j in (0..problem.num_columns()).filter(|&j| found.reach[j].is_some()) {
            let squared = problem.hessian().is_some_and(|hessian| !hessian.rows().get(j).is_empty());
            if problem.cost()[j] < 0.0 || squared {
                return None;
            }
            found.base = found.base.max(self.lower[j]);
        }
        for (i, row) in problem.matrix().rows().iter().enumerate() {
            let terms = row.iter().map(|(j, value)| (j as u32, value));
            self.admit_row(&mut found, terms, problem.row_lower()[i], problem.row_upper()[i])?;
        }
        for constraint in problem.constraints() {
            match constraint {
                Constraint::ImpliedIndicator(_) | Constraint::Disjunction(_) => {}
                Constraint::Indicator(c) => {
                    self.admit_row(&mut found, c.row.terms.iter().copied(), c.row.lower, c.row.upper)?
                }
                Constraint::NoOverlap(c) => self.admit_tasks(&mut found, &c.tasks, c.setups.as_ref()),
                Constraint::Cumulative(c) => {
                    self.admit_tasks(&mut found, &c.tasks, None);
                    found.of(c.capacity).is_none().then_some(())?;
                }
                Constraint::Alternative(c) => {
                    self.admit_tasks(&mut found, &[&c.options[..], &[c.whole]].concat(), None)
                }
                Constraint::Sos(_)
                | Constraint::Semicontinuous(_)
                | Constraint::Circuit(_)
                | Constraint::AllDifferent(_)
                | Constraint::Element(_)
                | Constraint::Cone(_)
                | Constraint::Table(_) => {
                    constraint.columns().iter().all(|&j| found.reach[j as usize].is_none()).then_some(())?;
                }
            }
        }
        Some(found)
    }

    /// A reach of 0 for the seeds that are not binary, and for each wide column that can hold a time up.
    fn tied_to(&self, seeds: &[u32]) -> Vec<Option<f64>> {
        let problem = self.original;
        // For each side of a row that reads "at least", the wide columns that count against it.
        let (mut against, mut sides) = (Vec::new(), vec![Vec::new(); problem.num_columns()]);
        let mut note = |terms: Vec<(u32, f64)>, lower: f64, upper: f64| {
            for (sign, _) in [(1.0, lower), (-1.0, upper)].into_iter().filter(|side| side.1.is_finite()) {
                let wide = terms.iter().filter(|term| sign * term.1 < 0.0 && self.is_wide(term.0));
                let wide: Vec<_> = wide.map(|term| term.0 as usize).collect();
                if !wide.is_empty() {
                    terms
                        .iter()
                        .filter(|term| sign * term.1 > 0.0)
                        .for_each(|term| sides[term.0 as usize].push(against.len()));
                    against.push(wide);
                }
            }
        };
        for (i, row) in problem.matrix().rows().iter().enumerate() {
            note(
                row.iter().map(|(j, value)| (j as u32, value)).collect(),
                problem.row_lower()[i],
                problem.row_upper()[i],
            );
        }
        problem.logic().indicators.iter().for_each(|c| note(c.row.terms.clone(), c.row.lower, c.row.upper));

        let binary = |j: usize| self.lower[j] >= 0.0 && self.upper[j] <= 1.0;
        let mut stack: Vec<usize> = seeds.iter().map(|&j| j as usize).filter(|&j| !binary(j)).collect();
        let mut reach = vec![None; problem.num_columns()];
        while let Some(j) = stack.pop() {
            if reach[j].replace(0.0).is_none() {
                sides[j].iter().for_each(|&side| stack.append(&mut against[side]));
            }
        }
        reach
    }

    fn admit_row(
        &self,
        found: &mut Reaches,
        terms: impl Iterator<Item = (u32, f64)> + Clone,
        lower: f64,
        upper: f64,
    ) -> Option<()> {
        for (sign, limit) in [(1.0, lower), (-1.0, -upper)].into_iter().filter(|side| side.1.is_finite()) {
            // This side says that the signed sum is at least `limit`. Moving times earlier helps if none counts for it.
            let signed = terms.clone().map(|(j, value)| (j, sign * value));
            let (times, others): (Vec<_>, Vec<_>) = signed.partition(|term| found.reach[term.0 as usize].is_some());
            if times.iter().all(|term| term.1 < 0.0) {
                continue;
            }
            let need = limit - self.range(others).0;
            match times[..] {
                [(a, up), (b, down)] if up == -down => {
                    found.stretch(if up > 0.0 { b } else { a }, need / up.abs());
                }
                [(_, value)] => found.base = found.base.max(need / value),
                _ if times.iter().all(|term| term.1 > 0.0) => {
                    let short = Some(need - self.range(times.iter().copied()).0).filter(|short| short.is_finite())?;
                    let enough = times.iter().map(|&(j, value)| self.lower[j as usize] + short / value);
                    found.base = enough.fold(found.base, f64::max);
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// Keeps every start and end that precedes another, by its setup, in that place.
    fn admit_tasks(&self, found: &mut Reaches, tasks: &[Task], setups: Option<&Setups>) {
        let longest: Option<Vec<f64>> = setups.map(|setups| {
            setups.times.chunks(setups.count.max(1)).map(|from| from.iter().copied().fold(0.0, f64::max)).collect()
        });
        let times = tasks.iter().flat_map(|task| [task.start, task.end]).filter(|&value| found.of(value).is_some());
        let earliest = times.map(|value| value.offset).fold(f64::INFINITY, f64::min);
        for (k, task) in tasks.iter().enumerate() {
            let setup = setups.zip(longest.as_ref()).map_or(0.0, |(setups, longest)| longest[setups.kinds[k] as usize]);
            for (value, after) in [(task.start, 0.0), (task.end, setup)] {
                match found.of(value) {
                    Some(column) => found.stretch(column, value.offset + after - earliest),
                    None if earliest.is_finite() => {
                        found.base = found.base.max(self.bounds(value).1 + after - earliest)
                    }
                    None => {}
                }
            }
        }
    }
}

impl Reaches {
    /// The column of a value, if it is a time.
    fn of(&self, value: Shifted) -> Option<u32> {
        value.column.filter(|&column| self.reach[column as usize].is_some())
    }

    fn stretch(&mut self, column: u32, to: f64) {
        self.reach[column as usize] = self.reach[column as usize].map(|reach| reach.max(to));
    }
}
