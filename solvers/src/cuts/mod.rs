//! Cutting planes.
//!
//! Every cut holds at each point that satisfies the LP's rows, the global bounds, integrality and the logical
//! conditions. Local bounds never enter one, so a cut found at any node may be used at every other.

mod aggregation;
mod base;
mod bins;
mod clique;
mod context;
mod cover;
mod disjunctive;
mod flow_cover;
mod gomory;
mod implied_bound;
mod mir;
mod numbers;
mod output;
mod pool;
mod sequencing;
#[cfg(test)]
mod tests;
mod tolerance;
mod variable_bounds;
mod view;
mod zero_half;

use dyn_clone::DynClone;
use orthant_core::problem::{Problem, Row};
use orthant_core::solver::Context;

use self::context::{Budget, SeparationContext};
pub(crate) use self::numbers::common_measure;
use self::pool::{Pool, Quota};
use crate::engine::cliques::CliqueTable;
use crate::plugin::{Statistics, parameters};
use crate::simplex::Simplex;

/// One way to find cuts, with whatever state it keeps between rounds.
trait Separator: DynClone + Send {
    /// Its name in the log and in [`Parameters::off`].
    fn name(&self) -> &'static str;

    /// Its budget, in units that grow with the problem. With none, it is cheap enough to run in every round.
    fn share(&self) -> u64 {
        1
    }

    /// Offers cuts to `cx.output`, using only global bounds.
    fn separate(&mut self, cx: &mut SeparationContext, round: &mut Round<'_>, budget: Budget);
}

dyn_clone::clone_trait_object!(Separator);

/// The separators, in the order in which they run.
fn separators(problem: &Problem) -> Vec<Box<dyn Separator>> {
    let mut choices = disjunctive::Choices::new(problem);
    let sequencing = sequencing::Sequencing::new(problem, &choices);
    // The cuts of a whole machine leave nothing for those of one pair of its jobs to add.
    let ordering = sequencing.columns();
    choices.disjunctions.retain(|blocks| !blocks.iter().all(|literal| ordering.contains(&literal.column)));
    vec![
        Box::new(implied_bound::ImpliedBounds),
        Box::new(clique::Cliques),
        Box::new(sequencing),
        Box::new(choices),
        Box::new(bins::Bins::default()),
        Box::new(aggregation::Aggregation::new(context::Methods::ALL)),
        Box::new(gomory::Gomory),
        Box::new(zero_half::ZeroHalf),
    ]
}

parameters! {
    /// The budgets of separation. A pair is a fixed amount and one that grows with the matrix.
    pub(crate) struct Parameters {
        /// The separators that do not run.
        off: &'static [&'static str] = &[],
        /// The unit of work at the root, by entries.
        root_work: (u64, f64) = (80_000, 5.0),
        /// The same in the tree.
        node_work: (u64, f64) = (5_000, 0.5),
        /// The cuts that a round at the root may add, by rows, and their entries, by entries.
        root_quota: [(u64, f64); 2] = [(200, 0.5), (5000, 0.5)],
        /// The same in the tree.
        node_quota: [(u64, f64); 2] = [(10, 0.05), (500, 0.05)],
        /// The least distance by which a cut must remove a node's point.
        node_efficacy: f64 = 1e-3,
        /// A round at the root that yields more cuts than this, by rows, doubles the next one's budgets.
        plenty: (u64, f64) = (50, 0.2),
        /// The largest factor that such rounds reach.
        most_boost: u64 = 8,
        /// The most terms in a cut at the root, by columns.
        longest_cut: (u64, f64) = (100, 1.0 / 7.0),
        /// It may also have so many times the terms of the problem's typical row, up to this many.
        longest_by_rows: (usize, usize) = (2, 1000),
        /// In the tree it has one part in so many of that.
        node_length_part: usize = 3,
        /// A separator that finds nothing sits out twice as many rounds each time, up to this many.
        longest_rest: u32 = 32,
    }
}

fn scaled((fixed, rate): (u64, f64), size: usize) -> u64 {
    fixed + (rate * size as f64 + tolerance::ON_BOUND) as u64
}

/// How hard to look for cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Every separator, with its full budget.
    Root,
    /// The separators with small budgets, and only deep, short cuts.
    Node,
    /// Only the cuts already in the pool.
    Pool,
}

/// What one round of separation works on.
pub(crate) struct Round<'a> {
    /// At an optimum. Its rows are the problem's, then `added`.
    pub lp: &'a mut Simplex,
    /// Globally valid rows that follow the problem's own.
    pub added: &'a [Row],
    /// The columns' global lower bounds.
    pub lower: &'a [f64],
    /// The columns' global upper bounds.
    pub upper: &'a [f64],
    pub cliques: &'a CliqueTable,
    pub effort: Effort,
}

impl Round<'_> {
    /// The first of two values at the root, and the second in the tree.
    fn pick<T>(&self, at_root: T, in_tree: T) -> T {
        if self.effort == Effort::Root { at_root } else { in_tree }
    }
}

#[derive(Clone)]
struct Entry {
    separator: Box<dyn Separator>,
    statistics: Statistics,
    /// The rounds left to sit out, and the length of the next rest.
    rest: (u32, u32),
}

/// The separators and the cut pool of one problem.
#[derive(Clone)]
pub(crate) struct Separation {
    parameters: Parameters,
    entries: Vec<Entry>,
    cx: SeparationContext,
    pool: Pool,
    point: Vec<f64>,
    /// The factor on the root's budgets.
    boost: u64,
}

impl Separation {
    pub(crate) fn new(problem: &Problem, parameters: Parameters, seed: u64) -> Self {
        let wanted = separators(problem).into_iter().filter(|separator| !parameters.off.contains(&separator.name()));
        let entries = wanted.map(|separator| Entry { separator, statistics: Statistics::default(), rest: (0, 0) });
        let cx = SeparationContext::new(problem, seed);
        Self { parameters, entries: entries.collect(), cx, pool: Pool::default(), point: Vec::new(), boost: 1 }
    }

    /// The best cuts that remove the LP's point, each with an upper limit only. One without terms proves that no
    /// feasible point exists.
    pub(crate) fn separate(&mut self, mut round: Round<'_>, context: &Context) -> Vec<Row> {
        self.load(&round);
        if round.effort != Effort::Pool {
            self.generate(&mut round, context);
            self.cx.output.cuts.drain(..).for_each(|cut| self.pool.add(cut, false));
        }
        let (lp, parameters) = (&self.cx.lp, &self.parameters);
        let [cuts, entries] = round.pick(parameters.root_quota, parameters.node_quota);
        let quota = Quota {
            cuts: scaled(cuts, lp.num_model_rows) as usize,
            entries: scaled(entries, lp.num_model_entries()) as usize,
            efficacy: round.pick(0.0, parameters.node_efficacy),
        };
        let mut cuts = self.pool.select(lp, &self.point, quota);
        if round.effort == Effort::Root {
            let plenty = cuts.len() as u64 > scaled(parameters.plenty, lp.num_model_rows);
            self.boost = if plenty { 2 * self.boost } else { self.boost / 2 }.clamp(1, parameters.most_boost);
        }
        cuts.append(&mut self.cx.output.joint);
        cuts
    }

    /// Pools a globally valid row.
    pub(crate) fn remember(&mut self, mut row: Row) {
        row.terms.sort_unstable_by_key(|term| term.0);
        for (sign, upper) in [(1.0, row.upper), (-1.0, -row.lower)] {
            if upper.is_finite() {
                let terms = row.terms.iter().map(|&(column, value)| (column, sign * value)).collect();
                self.pool.add(Row { terms, lower: f64::NEG_INFINITY, upper }, true);
            }
        }
    }

    /// A deterministic count of effort so far, in the simplex's units.
    pub(crate) fn work(&self) -> u64 {
        self.cx.work() + self.pool.work
    }

    /// Returns each separator's statistics, and starts them afresh.
    pub(crate) fn take_statistics(&mut self) -> impl Iterator<Item = (&'static str, Statistics)> {
        self.entries.iter_mut().map(|entry| (entry.separator.name(), std::mem::take(&mut entry.statistics)))
    }

    fn load(&mut self, round: &Round<'_>) {
        round.lp.write_point(&mut self.point);
        self.cx.lp.set_columns(&self.point, round.lower, round.upper);
        self.cx.spent += self.point.len() as u64;
        if round.effort == Effort::Pool {
            return;
        }
        let cx = &mut self.cx;
        cx.lp.set_rows(round.added, |variable| round.lp.value(variable));
        cx.spent += cx.bounds.choose(&cx.lp, round.cliques);
        let columns = cx.lp.num_columns;
        // Where the problem's own rows are long, so are its useful cuts, and they cost the LP no more than a row does.
        let typical = cx.lp.num_model_entries() / cx.lp.num_model_rows.max(1);
        let Parameters { longest_cut, longest_by_rows: (times, most), node_length_part, .. } = self.parameters;
        let longest = (scaled(longest_cut, columns) as usize).max((times * typical).min(most));
        cx.output.longest = round.pick(longest, longest / node_length_part);
    }

    fn generate(&mut self, round: &mut Round<'_>, context: &Context) {
        let (cx, parameters) = (&mut self.cx, &self.parameters);
        let unit = scaled(round.pick(parameters.root_work, parameters.node_work), cx.lp.num_model_entries());
        for Entry { separator, statistics, rest } in &mut self.entries {
            if rest.0 > 0 {
                rest.0 -= 1;
                continue;
            }
            let (cuts, work) = (cx.output.cuts.len() + cx.output.joint.len(), cx.work());
            let budget = cx.budget(separator.share() * round.pick(self.boost, 1) * unit, context);
            separator.separate(cx, round, budget);
            let found = cx.output.cuts.len() + cx.output.joint.len() - cuts;
            statistics.record(cx.work() - work, found as u64);
            let idle = found == 0 && separator.share() > 0;
            *rest = if idle { (rest.1, (2 * rest.1).clamp(1, parameters.longest_rest)) } else { (0, 0) };
        }
    }
}
