//! Derives bounds from the unconditional rows and the definitions, for big-Ms to be made from.
//!
//! Every derived bound holds at every point of the model, and is also put into the problem, so that no row that was
//! dropped or weakened on its strength can be what it rested on.

use super::global::interval_link;
use super::{Interval, Lowering};
use crate::function::{Convex, Function};
use crate::problem::Row;
use crate::tolerance::{INTEGRALITY, ROUNDING};
use crate::written::Meaning;

/// Sweeps alternate in direction, so a chain of rows in either order is followed in one.
const SWEEPS: usize = 24;

/// A term or bound beyond this counts as absent, as it would swamp the rest of its sum. Timestamps in milliseconds are
/// below it.
const USELESS: f64 = 1e13;

/// In a sum of this size or more, rounding could matter to the bound of a real column too.
const COARSE: f64 = 1e6;

/// A bound moves only if it gains this share of its size or of the range left, which ends slow convergence.
const WORTHWHILE: f64 = 1e-3;

/// One end of a row's activity: the sum of the usable terms, and how many are not.
#[derive(Clone, Copy, Default)]
struct End {
    sum: f64,
    /// What rounding took from `sum`, which matters once a large term is taken out again.
    lost: f64,
    size: f64,
    absent: u32,
}

impl End {
    fn add(&mut self, term: f64) {
        if term.abs() < USELESS {
            let (large, small) = if term.abs() > self.sum.abs() { (term, self.sum) } else { (self.sum, term) };
            self.sum = large + small;
            self.lost += (large - self.sum) + small;
            self.size += term.abs();
        } else {
            self.absent += 1;
        }
    }

    fn without(self, term: f64) -> Option<f64> {
        if term.abs() < USELESS {
            (self.absent == 0).then_some(self.sum - term + self.lost)
        } else {
            (self.absent == 1).then_some(self.sum + self.lost)
        }
    }
}

impl Lowering<'_> {
    /// Tightens the bounds of the model's own columns, the first time it is called.
    pub(super) fn tighten(&mut self) {
        if !self.derive || std::mem::replace(&mut self.tightened, true) {
            return;
        }
        let model = self.model;
        let rows = model.matrix().rows();
        let mut ranges: Vec<Row> = model.conditions_in_force().filter_map(|each| model.clause_row(each.root)).collect();
        ranges.extend(model.tasks.iter().filter_map(|task| Some(interval_link(task)?.1)));
        for sweep in 0..SWEEPS {
            let mut moved = false;
            for step in 0..model.num_rows() {
                if self.go_on(step).is_none() {
                    return;
                }
                let i = if sweep % 2 == 0 { step } else { model.num_rows() - 1 - step };
                let terms = rows.get(i).iter().map(|(column, value)| (column as u32, value));
                moved |= self.propagate(terms, Interval::new(model.row_lower[i], model.row_upper[i]));
            }
            for row in &ranges {
                moved |= self.propagate(row.terms.iter().copied(), Interval::new(row.lower, row.upper));
            }
            for definition in &model.definitions {
                moved |= self.narrow(definition.column, self.range_of(&definition.meaning));
                moved |= self.propagate_to_arguments(&definition.meaning, self.bounds(definition.column));
            }
            if !moved {
                break;
            }
        }
    }

    /// The values that a definition can take within its arguments' bounds.
    pub(super) fn range_of(&self, meaning: &Meaning) -> Interval {
        match meaning {
            Meaning::Apply(function, forms) => function.range(forms.len(), |k| self.form_range(forms.start + k as u32)),
            Meaning::Truth(_) => Interval::new(0.0, 1.0),
        }
    }

    fn propagate_to_arguments(&mut self, meaning: &Meaning, value: Interval) -> bool {
        let (limits, forms) = match meaning {
            Meaning::Apply(Function::Abs | Function::Convex(Convex::Norm), forms) => {
                (Interval::new(-value.upper, value.upper), forms)
            }
            Meaning::Apply(Function::Convex(Convex::Square), forms) => {
                (Interval::new(-value.upper.sqrt(), value.upper.sqrt()), forms)
            }
            Meaning::Apply(Function::Max, forms) => (Interval::at_most(value.upper), forms),
            Meaning::Apply(Function::Min, forms) => (Interval::at_least(value.lower), forms),
            _ => return false,
        };
        forms.clone().map(|form| self.model.forms.get(form)).fold(false, |moved, form| {
            let terms = form.terms.iter().map(|(column, value)| (column as u32, value));
            moved | self.propagate(terms, limits + Interval::point(-form.constant))
        })
    }

    /// Narrows each column of a sum that lies within `limits`. True if a bound moved.
    fn propagate(&mut self, terms: impl Iterator<Item = (u32, f64)> + Clone, limits: Interval) -> bool {
        let (mut least, mut most) = (End::default(), End::default());
        for (column, value) in terms.clone() {
            let term = self.bounds(column) * value;
            least.add(term.lower);
            most.add(term.upper);
        }
        let mut moved = false;
        for (column, value) in terms {
            let term = self.bounds(column) * value;
            // An integer's bound is rounded, which would turn the data's last digit into a whole unit.
            let noise = |end: End| match self.integer[column as usize] {
                true => ROUNDING * end.size,
                false if end.size >= COARSE => 2.0 * f64::EPSILON * end.size,
                false => 0.0,
            };
            let low =
                most.without(term.upper).map_or(f64::NEG_INFINITY, |rest| limits.lower - rest - noise(most)) / value;
            let high =
                least.without(term.lower).map_or(f64::INFINITY, |rest| limits.upper - rest + noise(least)) / value;
            moved |= self.narrow(column, if value > 0.0 { Interval::new(low, high) } else { Interval::new(high, low) });
        }
        moved
    }

    /// Adopts each end of `derived` that is worth it. One that would cross the other bound is left for the solver to
    /// find, with its own tolerances.
    fn narrow(&mut self, column: u32, mut derived: Interval) -> bool {
        let j = column as usize;
        if self.integer[j] {
            derived = Interval::new((derived.lower - INTEGRALITY).ceil(), (derived.upper + INTEGRALITY).floor());
        }
        let width = self.upper[j] - self.lower[j];
        let gains =
            |bound: f64, gain: f64| bound.abs() < USELESS && gain > WORTHWHILE * bound.abs().min(width).max(1e-3);
        let raise = gains(derived.lower, derived.lower - self.lower[j]) && derived.lower <= self.upper[j];
        if raise {
            self.lower[j] = derived.lower + 0.0;
        }
        let drop = gains(derived.upper, self.upper[j] - derived.upper) && derived.upper >= self.lower[j];
        if drop {
            self.upper[j] = derived.upper + 0.0;
        }
        raise || drop
    }
}
