//! Cutting planes.
//!
//! Every cut holds at each point that satisfies the LP's rows, the global bounds, integrality and the logical
//! conditions. Local bounds never enter one, so a cut found at any node may be used at every other.

mod aggregation;
mod base;
mod clique;
mod cover;
mod disjunctive;
mod flow_cover;
mod gomory;
mod implied_bound;
mod mir;
mod numbers;
mod output;
mod pool;
mod relaxation;
mod schedule;
mod sequencing;
#[cfg(test)]
mod tests;
mod tolerance;
mod variable_bounds;
mod workshop;
mod zero_half;

use std::sync::Arc;

use orthant_core::problem::{Problem, Row};
use orthant_core::solver::Context;

use self::aggregation::Aggregation;
use self::disjunctive::Choices;
use self::pool::{Pool, Quota};
use self::schedule::{Family, Schedule};
use self::sequencing::Sequencing;
use self::workshop::{Methods, Workshop};
use crate::engine::cliques::CliqueTable;
use crate::simplex::Simplex;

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

/// The separators and the pool of one problem.
#[derive(Clone)]
pub(crate) struct Separator {
    shop: Workshop,
    aggregation: Aggregation,
    choices: Arc<Choices>,
    sequencing: Arc<Sequencing>,
    schedule: Schedule,
    pool: Pool,
    point: Vec<f64>,
    /// The factor on the root's budgets, which grows while rounds yield cuts in plenty.
    boost: u64,
}

impl Separator {
    pub(crate) fn new(problem: &Problem) -> Self {
        let mut choices = Choices::new(problem);
        let sequencing = Sequencing::new(problem, &choices);
        // The cuts of a whole machine leave nothing for those of one pair of its jobs to add.
        let ordering = sequencing.columns();
        choices.disjunctions.retain(|blocks| !blocks.iter().all(|literal| ordering.contains(&literal.column)));
        Self {
            sequencing: Arc::new(sequencing),
            choices: Arc::new(choices),
            shop: Workshop::new(problem),
            aggregation: Aggregation::default(),
            schedule: Schedule::default(),
            pool: Pool::default(),
            point: Vec::new(),
            boost: 1,
        }
    }

    /// Seeds the random choices.
    pub(crate) fn seeded(mut self, seed: u64) -> Self {
        self.shop.random.seed(seed);
        self
    }

    /// The best cuts that remove the LP's point, each with an upper limit only. One without terms proves that no
    /// feasible point exists.
    pub(crate) fn separate(&mut self, mut round: Round<'_>, context: &Context) -> Vec<Row> {
        self.load(&round);
        if round.effort != Effort::Pool {
            self.generate(&mut round, context);
            self.shop.output.cuts.drain(..).for_each(|cut| self.pool.add(cut, false));
        }
        let (rows, entries) = (self.shop.lp.num_model_rows, self.shop.lp.num_model_entries());
        let quota = match round.effort {
            Effort::Root => Quota { cuts: 200 + rows / 2, entries: 5000 + entries / 2, efficacy: 0.0 },
            Effort::Node | Effort::Pool => Quota { cuts: 10 + rows / 20, entries: 500 + entries / 20, efficacy: 1e-3 },
        };
        let cuts = self.pool.select(&self.shop.lp, &self.point, quota);
        if round.effort == Effort::Root {
            self.boost = if cuts.len() > 50 + rows / 5 { 2 * self.boost } else { self.boost / 2 }.clamp(1, 8);
        }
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
        self.shop.work() + self.pool.work
    }

    fn load(&mut self, round: &Round<'_>) {
        round.lp.write_point(&mut self.point);
        self.shop.lp.set_columns(&self.point, round.lower, round.upper);
        self.shop.spent += self.point.len() as u64;
        if round.effort == Effort::Pool {
            return;
        }
        let shop = &mut self.shop;
        shop.lp.set_rows(round.added, |variable| round.lp.value(variable));
        shop.spent += shop.bounds.choose(&shop.lp, round.cliques);
        let columns = shop.lp.num_columns;
        // Where the problem's own rows are long, so are its useful cuts, and they cost the LP no more than a row does.
        let typical = shop.lp.num_model_entries() / shop.lp.num_model_rows.max(1);
        let longest = (100 + columns / 7).max(2 * typical.min(500));
        shop.output.longest = if round.effort == Effort::Root { longest } else { longest / 3 };
    }

    fn generate(&mut self, round: &mut Round<'_>, context: &Context) {
        let shop = &mut self.shop;
        let root = round.effort == Effort::Root;
        let entries = shop.lp.num_model_entries() as u64;
        let unit = if root { self.boost * (80_000 + 5 * entries) } else { 5_000 + entries / 2 };
        let (rows, path) = if root { (500, 6) } else { (20, 3) };
        implied_bound::separate(shop);
        for family in Family::ALL {
            if !self.schedule.is_due(family) {
                continue;
            }
            let (before, budget) = (shop.output.cuts.len(), shop.budget(family.share() * unit, context));
            match family {
                Family::Clique => clique::separate(shop, round.cliques, budget),
                Family::Sequencing => self.sequencing.separate(shop, budget),
                Family::Disjunctive => self.choices.separate(shop, round.lp, round.cliques, budget),
                Family::Aggregation => self.aggregation.separate(shop, path, Methods::ALL, budget),
                Family::Gomory => gomory::separate(shop, round.lp, rows, budget),
                Family::ZeroHalf => zero_half::separate(shop, rows, budget),
            }
            self.schedule.record(family, shop.output.cuts.len() > before);
        }
    }
}
