//! Reads precedences, time windows and budgets from the rows.

use hashbrown::HashMap;
use orthant_core::problem::Problem;

use super::form::{Form, Layout};
use super::time;
use crate::scheduling::columns::NOISE;
use crate::scheduling::difference::for_each_row;
use crate::scheduling::shop::{Activity, Budget, Choice, FAR, Precedence, Time};

/// What the rows that are understood ask for.
#[derive(Default)]
pub(super) struct Read {
    pub precedences: Vec<Precedence>,
    pub budgets: Vec<Budget>,
    /// An activity, whether these are releases rather than deadlines, and one for each mode.
    windows: Vec<(usize, bool, Vec<Time>)>,
    /// A choice, and whether each mode is allowed.
    allowed: Vec<(usize, Vec<bool>)>,
    /// The position of the last precedence between two activities.
    latest: HashMap<(usize, usize), usize>,
}

pub(super) fn read(problem: &Problem, layout: &Layout) -> Read {
    let (mut read, columns) = (Read::default(), layout.columns);
    for_each_row(problem, columns, |when, terms, lower, upper| {
        if terms.iter().any(|term| columns.is_binary(term.0) && layout.is_free(term.0)) {
            return;
        }
        for (sign, limit) in [(1.0, lower), (-1.0, -upper)].into_iter().filter(|side| side.1.is_finite()) {
            let Some(mut form) = layout.form(when, terms.iter().map(|&(j, value)| (j, sign * value))) else { return };
            // A column such as the makespan gives the row as much room as its bound allows.
            let room =
                |&(j, value): &(u32, f64)| (value * columns.lower[j as usize]).max(value * columns.upper[j as usize]);
            form.constant += form.free.iter().map(room).sum::<f64>() - limit;
            if form.constant.is_finite() {
                read.add(layout, form);
            }
        }
    });
    read
}

impl Read {
    /// Takes in `form ≥ 0`, if it has a shape that is understood.
    fn add(&mut self, layout: &Layout, form: Form) {
        let choice = |a: usize| layout.activities[a].choice;
        // What a start, of weight 1, has to make up in each mode.
        let shortfall = |a: usize, constant: f64, scale: f64, tabled: bool| -> Vec<Time> {
            let table = form.tables.iter().find(|table| tabled && table.0 == choice(a));
            let value = |m: usize| -(constant + table.map_or(0.0, |table| table.1[m])) / scale;
            (0..layout.activities[a].modes.len())
                .map(|m| if value(m).is_nan() { -FAR } else { time(value(m)) })
                .collect()
        };
        let own =
            |activities: &[usize]| form.tables.iter().all(|table| activities.iter().any(|&a| choice(a) == table.0));
        match (&form.starts[..], &form.tables[..]) {
            ([], []) => {}
            ([], [(c, table)]) => {
                self.allowed
                    .push((*c, table.iter().map(|value| value.is_nan() || value + form.constant >= -NOISE).collect()));
            }
            ([], tables) if tables.iter().flat_map(|table| &table.1).all(|value| !value.is_nan()) => {
                let negated = |(c, table): &(usize, Vec<f64>)| {
                    (layout.choices[*c].activities[0], table.iter().map(|v| -v).collect())
                };
                let budget = Budget { amounts: tables.iter().map(negated).collect(), limit: form.constant + NOISE };
                let most = budget.amounts.iter().map(|(_, amounts)| amounts.iter().copied().fold(f64::MIN, f64::max));
                if most.sum::<f64>() > budget.limit {
                    self.budgets.push(budget);
                }
            }
            (&[(a, weight)], _) if own(&[a]) => {
                self.windows.push((a, weight > 0.0, shortfall(a, form.constant, weight.abs(), true)))
            }
            (&[(a, weight), (b, other)], _) if weight == -other && own(&[a, b]) => {
                let (from, to) = if weight > 0.0 { (b, a) } else { (a, b) };
                let leaving = shortfall(from, form.constant, weight.abs(), true);
                let entering = shortfall(to, 0.0, weight.abs(), choice(from) != choice(to));
                self.add_precedence(Precedence { from, to, leaving, entering });
            }
            _ => {}
        }
    }

    /// Merges a precedence with the last between the same activities, where they differ at one end only.
    fn add_precedence(&mut self, arc: Precedence) {
        let raise = |lags: &mut [Time], others: &[Time]| {
            lags.iter_mut().zip(others).for_each(|(lag, &other)| *lag = other.max(*lag))
        };
        match self.latest.get(&(arc.from, arc.to)).map(|&k| &mut self.precedences[k]) {
            Some(known) if known.entering == arc.entering => raise(&mut known.leaving, &arc.leaving),
            Some(known) if known.leaving == arc.leaving => raise(&mut known.entering, &arc.entering),
            _ => {
                self.latest.insert((arc.from, arc.to), self.precedences.len());
                self.precedences.push(arc);
            }
        }
    }

    /// Narrows the modes' windows, and closes the modes that are ruled out.
    pub fn restrict(&self, activities: &mut [Activity], choices: &mut [Choice]) {
        for (a, is_release, times) in &self.windows {
            for (mode, &time) in activities[*a].modes.iter_mut().zip(times) {
                if *is_release {
                    mode.release = mode.release.max(time);
                } else {
                    mode.deadline = mode.deadline.min(-time);
                }
            }
        }
        for (c, allowed) in &self.allowed {
            choices[*c].open.retain(|&m| allowed[m as usize]);
        }
        for Activity { choice, modes, .. } in activities {
            choices[*choice].open.retain(|&m| modes[m as usize].release <= modes[m as usize].deadline);
        }
    }
}
