//! Runs the engine's probing, and rewrites the problem by what it finds.
//!
//! Bounds tighten, a column that both values of another fix becomes a function of it, and a row that one value leaves
//! slack gets a stronger coefficient. The conflicts are kept for clique merging and for the search.

use orthant_core::problem::Literal;

use crate::engine::Domain;
use crate::engine::cliques::{CliqueTable, Implied, Recorder};
use crate::engine::probing::{self, Effort, Listener};
use crate::presolve::approx::Approx;
use crate::presolve::interval::{Interval, Side};
use crate::presolve::matrix::Entry;
use crate::presolve::schedule::Technique;
use crate::presolve::tolerance::{NARROWEST_RANGE, PIVOT};
use crate::presolve::workspace::{Verdict, Workspace};

/// The work that probing starts with, and as much again for each entry.
const FIRST_BUDGET: (u64, u64) = (1_000_000, 60);

/// The work that removing the whole problem would earn, and as much again for each entry. A column earns its share.
const REWARD: (u64, u64) = (60_000_000, 900);

/// How many times less patience there is for columns that have been probed before.
const IMPATIENCE: u64 = 8;

/// The length up to which a row counts for more than one in the promise of its columns.
const SHORT_ROW: usize = 64;

/// The most conflicts that are kept.
const MOST_CONFLICTS: usize = 500_000;

pub struct Probing {
    /// By column, how often it has been probed.
    visits: Vec<u8>,
    effort: Effort,
}

impl Probing {
    pub fn new(model: &Workspace<'_>) -> Self {
        let [budget, all] = [FIRST_BUDGET, REWARD].map(|(base, each)| base + each * model.matrix.num_entries() as u64);
        Self { visits: Vec::new(), effort: Effort { budget, patience: budget, reward: all / model.size.max(1) as u64 } }
    }
}

impl Technique for Probing {
    const NAME: &str = "probing";

    fn apply(&mut self, model: &mut Workspace<'_>, (): ()) -> Verdict {
        self.visits.resize(model.columns.len(), 0);
        // Columns in many short rows imply the most.
        let promise = |j: usize| -> usize {
            model.matrix.column(j).iter().map(|entry| 1 + SHORT_ROW / model.matrix.row(entry.index()).len()).sum()
        };
        let two_valued =
            model.columns.iter().enumerate().filter(|(_, c)| c.alive && c.integer && c.bounds.width() == 1.0);
        let mut order: Vec<usize> = two_valued.map(|(j, _)| j).collect();
        if order.is_empty() || self.effort.budget == 0 {
            return Ok(());
        }
        order.sort_by_cached_key(|&j| (self.visits[j], !promise(j)));
        let (problem, context) = (model.snapshot(), model.context);
        let Some(mut domain) = model.load_engine(&problem) else { return Ok(()) };
        let mut table = CliqueTable::new(&problem);
        let from_rows = table.num_cliques();
        model.conflicts.iter().for_each(|pair| table.add(pair));
        let mut rewriter =
            Rewriter { recorder: Recorder::new(&mut table), tied: vec![false; self.visits.len()], model };
        let (fresh, visited) = order.split_at(order.partition_point(|&j| self.visits[j] == 0));
        for (columns, patience) in [(fresh, self.effort.patience), (visited, self.effort.patience / IMPATIENCE)] {
            let mut effort = Effort { patience, ..self.effort };
            let count = probing::probe(&mut domain, columns, &mut effort, context, &mut rewriter);
            columns[..count].iter().for_each(|&j| self.visits[j] = self.visits[j].saturating_add(1));
            self.effort.budget = effort.budget;
        }
        let pairs =
            (from_rows..table.num_cliques()).filter_map(|id| <[Literal; 2]>::try_from(table.clique(id as u32)).ok());
        model.conflicts = pairs.take(MOST_CONFLICTS).collect();
        model.adopt_bounds(&mut domain, true)
    }
}

/// Its edits keep every feasible point and add none, so the domain stays true of the edited problem.
struct Rewriter<'a, 'b> {
    model: &'a mut Workspace<'b>,
    recorder: Recorder<'a>,
    /// By column, whether it has been made a function of another.
    tied: Vec<bool>,
}

impl Listener for Rewriter<'_, '_> {
    fn implied(&mut self, domain: &mut Domain, column: usize, upper: bool, changes: &[Implied]) -> bool {
        self.recorder.implied(domain, column, upper, changes);
        if !changes.is_empty() {
            self.strengthen_rows(domain, column, if upper { Side::Upper } else { Side::Lower });
        }
        false
    }

    fn tied(&mut self, j: usize, k: usize, values: [Implied; 2]) -> bool {
        let [low, high] = values.map(|value| self.model.without_margin(k, Interval::new(value.lower, value.upper)));
        let [start, end] = [low, high].map(|value| Approx::datum(value.lower()));
        let slope = (end - start).cleaned();
        let ties = low.is_point()
            && high.is_point()
            && !self.tied[j]
            && !self.tied[k]
            && self.model.columns[k].is_plain()
            && (NARROWEST_RANGE..=1.0 / NARROWEST_RANGE).contains(&slope.value.abs());
        if ties {
            self.tied[k] = true;
            let limit = start - slope * self.model.columns[j].bound(Side::Lower);
            self.model.add_row(&[Entry::new(k, 1.0), Entry::new(j, -slope.value)], [limit; 2]);
        }
        ties
    }
}

impl Rewriter<'_, '_> {
    /// Takes up, in the coefficient of column `j`, the slack that its inequalities have when it is at `side`.
    fn strengthen_rows(&mut self, domain: &mut Domain, j: usize, side: Side) {
        let other = self.model.columns[j].bound(side.opposite());
        // Backwards, since an entry that vanishes is replaced by the last.
        for k in (0..self.model.matrix.column(j).len()).rev() {
            let entry = self.model.matrix.column(j)[k];
            let (i, row) = (entry.index(), self.model.rows[entry.index()]);
            let Some((limit, slack)) = row.only_limit().and_then(|limit| Some((limit, self.slack(domain, i, limit)?)))
            else {
                continue;
            };
            let change = limit.sign() * side.sign() * slack;
            // What is left of a big-M keeps the big-M's rounding error, so it errs towards the old coefficient.
            let old = if change > 0.0 { Side::Lower } else { Side::Upper };
            let value = (row.coefficient(entry.value) + Approx::datum(change)).safe(old);
            let sound = value == 0.0 || value.abs() >= NARROWEST_RANGE * row.smallest;
            if slack > PIVOT * entry.value.abs() && slack * NARROWEST_RANGE > row.tolerance(limit) && sound {
                self.model.rows[i].shift((Approx::datum(value) - row.coefficient(entry.value)) * other);
                self.model.set_entry(i, entry.twin(), value);
            }
        }
    }

    /// The least slack of row `i` at its `limit` within the domain, if it surely has some.
    fn slack(&self, domain: &mut Domain, i: usize, limit: Side) -> Option<f64> {
        let (row, entries) = (&self.model.rows[i], self.model.matrix.row(i));
        let bounds = |domain: &Domain, j: usize| Interval::new(domain.lower(j), domain.upper(j));
        // Most rows have used up their room after a few terms.
        let mut room = row.room(limit);
        for entry in entries {
            let (j, side) = (entry.index(), limit.times(entry.value));
            room -= entry.value.abs() * (bounds(domain, j)[side] - self.model.columns[j].bounds[side.opposite()]).abs();
            domain.add_work(1);
            if room <= 0.0 {
                return None;
            }
        }
        let activity = entries.iter().fold(Approx::default(), |sum, entry| {
            let (j, side) = (entry.index(), limit.times(entry.value));
            let bound = Approx::datum(self.model.without_margin(j, bounds(domain, j))[side]);
            sum + row.coefficient(entry.value) * bound
        });
        Some(limit.sign() * (row.limit(limit) - activity).safe(limit.opposite())).filter(|&slack| slack > 0.0)
    }
}
