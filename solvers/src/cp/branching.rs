//! What to decide when no recent conflict says: the choices, the order on machines, the starts, and then the rest.

use fastrand::Rng;
use orthant_core::problem::{Constraint, Problem, Task};

use super::orders::Orders;
use crate::engine::{Bound, Bounds, Domain, View};

/// The value that each column is tried at first: that of the guide if it has one, and otherwise the last that it had.
#[derive(Default)]
pub(super) struct Phases {
    /// NaN where there is none.
    guide: Vec<f64>,
    saved: Vec<f64>,
    /// The engine's constant column.
    zero: usize,
}

impl Phases {
    pub fn guide(&self, view: View) -> Option<f64> {
        let value = if view.column() == self.zero { 0.0 } else { *self.guide.get(view.column())? };
        Some(view.offset + if view.side & 1 == 0 { value } else { -value }).filter(|value| !value.is_nan())
    }

    pub fn guide_refutes(&self, bound: Bound) -> bool {
        self.guide(View { side: bound.side, offset: 0.0 }).is_some_and(|value| value < bound.value)
    }

    fn value(&self, column: usize) -> Option<f64> {
        self.guide(View::of_column(column)).or(self.saved.get(column).copied().filter(|value| !value.is_nan()))
    }

    /// Saves the value nearest to the last that satisfies `bound`.
    #[inline]
    pub fn prefer(&mut self, bound: Bound) {
        if self.saved.len() <= bound.column() {
            self.saved.resize(bound.column() + 1, f64::NAN);
        }
        let saved = &mut self.saved[bound.column()];
        *saved = if bound.is_upper() { saved.min(-bound.value) } else { saved.max(bound.value) };
    }

    /// `bound` or its negation, whichever the column's phase satisfies; `bound` if it has none.
    pub fn polarity(&self, bound: Bound) -> Bound {
        let signed = self.value(bound.column()).map(|value| if bound.is_upper() { -value } else { value });
        if signed.is_some_and(|value| value < bound.value) { bound.negated() } else { bound }
    }
}

/// How far down each list the levels so far have fixed everything.
#[derive(Clone, Copy, Default)]
struct Cursor {
    choices: usize,
    others: usize,
}

pub(super) struct DefaultOrder {
    pub phases: Phases,
    pub orders: Orders,
    /// The two-valued columns, each as the bound to try first.
    choices: Vec<Bound>,
    starts: Vec<u32>,
    /// The other integer columns with their costs, those that have one first.
    others: Vec<(u32, f64)>,
    /// By level.
    cursors: Vec<Cursor>,
    /// By column of the problem: whether it is a time that only machines constrain, where orders are better to branch
    /// on.
    sequenced: Vec<bool>,
}

impl DefaultOrder {
    pub fn new(problem: &Problem, domain: &mut Domain, rng: &mut Rng) -> Self {
        let (columns, cost) = (problem.num_columns(), problem.cost());
        let (mut is_start, mut shared, mut on_machine) = (vec![false; columns], vec![false; columns], false);
        let mark = |marks: &mut [bool], tasks: &[Task]| {
            tasks.iter().filter_map(|task| task.start.column).for_each(|j| marks[j as usize] = true);
        };
        // Choosing a cheap arc or a short option decides more than ruling one out.
        let mut attractive: Vec<(f64, Bound)> = Vec::new();
        for constraint in problem.constraints() {
            match constraint {
                Constraint::NoOverlap(machine) => {
                    mark(&mut is_start, &machine.tasks);
                    on_machine = true;
                }
                Constraint::Cumulative(resource) => {
                    mark(&mut is_start, &resource.tasks);
                    constraint.for_each_column(|j| shared[j as usize] = true);
                }
                Constraint::Alternative(alternative) => {
                    attractive.extend(alternative.options.iter().filter_map(|option| {
                        let length = domain.view(option.length);
                        Some((domain.least(length) * (1.0 + rng.f64()), Bound::of_literal(option.present?)))
                    }))
                }
                Constraint::Circuit(circuit) => attractive.extend(
                    circuit
                        .arcs
                        .iter()
                        .map(|arc| (cost[arc.column as usize], Bound::at_least(arc.column as usize, 1.0))),
                ),
                Constraint::AllDifferent(_) | Constraint::Element(_) | Constraint::Table(_) => {
                    constraint.for_each_column(|j| shared[j as usize] = true);
                }
                Constraint::Indicator(_) | Constraint::ImpliedIndicator(_) | Constraint::Disjunction(_) => {}
                Constraint::Sos(_) | Constraint::Semicontinuous(_) | Constraint::Cone(_) => {}
            }
        }
        attractive.sort_by(|a, b| a.0.total_cmp(&b.0));
        let open = (0..columns).filter(|&j| problem.integer()[j] && !domain.is_fixed(j));
        let (mut binaries, general): (Vec<_>, Vec<_>) = open.partition(|&j| domain.is_two_valued(j));
        rng.shuffle(&mut binaries);
        let cheaper = |j: usize| match cost[j] < 0.0 {
            true => Bound::at_least(j, domain.upper(j)),
            false => Bound::at_most(j, domain.lower(j)),
        };
        let choices = attractive.iter().map(|entry| entry.1).chain(binaries.into_iter().map(cheaper)).collect();
        let (mut starts, mut others): (Vec<_>, Vec<_>) = general.into_iter().partition(|&j| is_start[j]);
        rng.shuffle(&mut starts);
        others.sort_by_key(|&j| cost[j] == 0.0);
        let is_wide = |j: usize| is_start[j] || domain.upper(j) - domain.lower(j) > starts.len() as f64;
        Self {
            sequenced: (0..columns)
                .map(|j| on_machine && is_wide(j) && !shared[j] && !domain.is_two_valued(j))
                .collect(),
            phases: Phases { zero: domain.constant(0.0).column(), ..Phases::default() },
            orders: Orders::new(problem, domain),
            choices,
            starts: starts.into_iter().map(|j| j as u32).collect(),
            others: others.into_iter().map(|j| (j as u32, cost[j])).collect(),
            cursors: Vec::new(),
        }
    }

    /// Whether a conflict's interest in `column` is a reason to branch on it.
    #[inline]
    pub fn branches_on(&self, column: usize, domain: &Domain) -> bool {
        self.sequenced
            .get(column)
            .map_or(domain.is_two_valued(column), |&sequenced| !sequenced && domain.is_integer(column))
    }

    /// Follows `guide`, which has NaN where it has no value.
    pub fn follow(&mut self, guide: &[f64]) {
        self.phases.guide = guide.to_vec();
        self.orders.follow_guide(&mut self.phases);
    }

    /// Saves the phases that `domain` is about to lose by returning to `level`.
    pub fn backtrack(&mut self, level: usize, domain: &Domain) {
        // With a guide, the orders keep its phases too.
        if self.phases.guide.is_empty() {
            domain.changes_above(level).for_each(|bound| self.phases.prefer(bound));
        }
        self.cursors.truncate(level + 1);
        self.orders.backtrack();
    }

    fn cursor(&mut self, level: usize) -> &mut Cursor {
        let last = self.cursors.last().copied().unwrap_or_default();
        self.cursors.resize(level + 1, last);
        &mut self.cursors[level]
    }

    /// A decision on a two-valued column or an order, while there is one to make.
    pub fn next_choice(&mut self, domain: &mut Domain) -> Option<Bound> {
        let first = self.cursor(domain.level()).choices;
        let fixed = self.choices[first..].iter().take_while(|choice| domain.is_fixed(choice.column())).count();
        self.cursor(domain.level()).choices += fixed;
        domain.add_work(2 * fixed);
        match self.choices.get(first + fixed) {
            Some(&choice) => Some(self.phases.polarity(choice)),
            None => self.orders.next(domain, &mut self.phases),
        }
    }

    /// A decision on a general integer column, while there is one to make.
    pub fn next_value(&mut self, domain: &mut Domain) -> Option<Bound> {
        domain.add_work(3 * self.starts.len());
        // As in the serial schedule generation scheme: the guide's first task, or the earliest, starts when it can.
        let urgency = |j: usize| (self.phases.guide(View::of_column(j)).unwrap_or(domain.lower(j)), domain.upper(j));
        let open = self.starts.iter().map(|&j| j as usize).filter(|&j| !domain.is_fixed(j));
        if let Some((j, _)) =
            open.map(|j| (j, urgency(j))).reduce(|best, next| if next.1 < best.1 { next } else { best })
        {
            return Some(towards(j, f64::NEG_INFINITY, domain));
        }
        let first = self.cursor(domain.level()).others;
        let fixed = self.others[first..].iter().take_while(|other| domain.is_fixed(other.0 as usize)).count();
        self.cursor(domain.level()).others += fixed;
        let &(j, cost) = self.others.get(first + fixed)?;
        let free = self.phases.value(j as usize).filter(|_| cost == 0.0);
        Some(towards(j as usize, free.unwrap_or(if cost < 0.0 { f64::INFINITY } else { f64::NEG_INFINITY }), domain))
    }
}

/// The value within a column's bounds that is nearest to `target`, or to 0 if that would be infinite.
pub(super) fn nearest(column: usize, target: f64, domain: &Domain) -> f64 {
    Some(domain.clamp(column, target)).filter(|value| value.is_finite()).unwrap_or_else(|| domain.clamp(column, 0.0))
}

/// A bound that narrows an integer column that is not fixed, and keeps the value nearest to `target`.
fn towards(column: usize, target: f64, domain: &Domain) -> Bound {
    let value = nearest(column, target.round(), domain);
    if value > domain.lower(column) { Bound::at_least(column, value) } else { Bound::at_most(column, value) }
}
