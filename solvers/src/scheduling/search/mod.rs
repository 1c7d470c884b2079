//! Runs the local search that suits a shop, in rounds, and exchanges schedules with the other searches.

mod annealing;
mod construct;
mod evolution;
mod graph;
mod moves;
mod population;
mod relinking;
mod serial;
mod tabu;
mod timeline;

use std::sync::Arc;

use fastrand::Rng;
use orthant_core::solver::Context;

use super::shop::{Cost, Schedule, Shop};
use crate::subsolver::{Report, Shared, Subsolver};
use relinking::Relinking;

/// The share of a time limit that the first epoch is planned for, since other searches take the rest.
const SHARE_OF_LIMIT: f64 = 0.4;
/// The work of the first epoch without a time limit, and at most with one, for each pair of activities.
const OPEN_EPOCH: f64 = 2e4;
const LONGEST_EPOCH: f64 = 2e5;
/// The most work in the first epoch without a time limit.
const LONGEST_OPEN_EPOCH: f64 = 4e9;
/// The work between looks at the clock.
const WORK_PER_LOOK: u64 = 1_000_000;
/// The most schedules that are offered in a round, once some have been refused.
const MOST_OFFERS: usize = 4;
/// After this many refusals in a row, the search gives up.
const MOST_REFUSALS: u32 = 12;

/// A local search. Its effort is planned for an epoch, over which `progress` runs from 0 to 1.
trait Search: Send {
    fn name(&self) -> &'static str;

    /// Begins an epoch of about so much work, from a given schedule or afresh.
    fn restart(&mut self, epoch: u64, from: Option<&Schedule>);

    /// Takes up a schedule that is better than its own.
    fn adopt(&mut self, schedule: &Schedule, progress: f64);

    /// Does a little work, and returns how much.
    fn step(&mut self, progress: f64, best: &mut Best) -> u64;
}

/// The best schedule so far.
struct Best {
    schedule: Schedule,
    /// Whether it has yet to be reported.
    is_new: bool,
    /// While refusals are likely, the first improvements of this round: a small change is the likeliest to pass.
    steps: Vec<Schedule>,
    keeps_steps: bool,
}

impl Best {
    fn cost(&self) -> Cost {
        self.schedule.cost
    }

    fn offer(&mut self, schedule: &Schedule) {
        if schedule.cost < self.cost() {
            if self.keeps_steps && self.is_new && self.steps.len() + 1 < MOST_OFFERS {
                self.steps.push(self.schedule.clone());
            }
            self.schedule.clone_from(schedule);
            self.is_new = true;
        }
    }
}

/// Which search to run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Tabu,
    Annealing,
    Evolution,
}

impl Kind {
    /// The searches that can handle a shop, the strongest first.
    pub fn all_for(shop: &Shop) -> Vec<Self> {
        let is_plain = shop.is_makespan && shop.checks.is_empty() && shop.budgets.is_empty();
        let kinds = [
            (Self::Tabu, shop.is_sequenced() && is_plain),
            (Self::Annealing, shop.is_sequenced()),
            (Self::Evolution, true),
        ];
        kinds.into_iter().filter(|kind| kind.1).map(|kind| kind.0).collect()
    }
}

/// A search as the portfolio sees it.
pub(super) struct Driver {
    shop: Arc<Shop>,
    search: Box<dyn Search>,
    /// `None` until the first round, which only constructs.
    best: Option<Best>,
    /// The work planned for this epoch, and the work done in it.
    epoch: u64,
    done: u64,
    /// The cost of the schedule that was reported last round.
    reported: Option<Cost>,
    /// The rounds in a row whose schedules broke a constraint that the shop leaves out.
    refusals: u32,
}

impl Driver {
    pub fn new(shop: &Arc<Shop>, kind: Kind, seed: u64) -> Self {
        let rng = Rng::with_seed(seed);
        let search: Box<dyn Search> = match kind {
            Kind::Tabu => Box::new(Relinking::new(shop, tabu::Tabu::new(shop), rng)),
            Kind::Annealing => Box::new(Relinking::new(shop, annealing::Annealing::new(shop), rng)),
            Kind::Evolution => Box::new(evolution::Evolution::new(shop, rng)),
        };
        Self { shop: shop.clone(), search, best: None, epoch: 0, done: 0, reported: None, refusals: 0 }
    }

    fn construct(&mut self, context: &Context) -> u64 {
        let mut builder = construct::Builder::new(&self.shop);
        let schedule = builder.first();
        let pairs = (self.shop.len() as f64).powi(2);
        let planned =
            |limit: std::time::Duration| (SHARE_OF_LIMIT * limit.as_nanos() as f64).min(LONGEST_EPOCH * pairs);
        self.epoch =
            1 + context.settings().time_limit.map_or((OPEN_EPOCH * pairs).min(LONGEST_OPEN_EPOCH), planned) as u64;
        self.search.restart(self.epoch, Some(&schedule));
        self.best = Some(Best { schedule, is_new: true, steps: Vec::new(), keeps_steps: false });
        builder.serial.work
    }

    /// Takes up the incumbent if it is better, or if it shows that the last report was refused.
    fn exchange(&mut self, shared: &Shared) {
        let Some(best) = &mut self.best else { return };
        let theirs = shared.incumbent.as_ref().and_then(|incumbent| self.shop.schedule(&incumbent.point));
        let was_refused = match (self.reported.take(), &theirs) {
            (None, _) => None,
            (Some(reported), Some(theirs)) => Some(reported < theirs.cost),
            (Some(_), None) => Some(shared.incumbent.is_none()),
        };
        self.refusals = was_refused.map_or(self.refusals, |refused| if refused { self.refusals + 1 } else { 0 });
        best.keeps_steps |= self.refusals > 0;
        match theirs {
            Some(theirs) if was_refused == Some(true) => {
                self.search.restart(self.epoch, Some(&theirs));
                (best.schedule, self.done) = (theirs, 0);
            }
            Some(theirs) if theirs.cost < best.cost() => {
                self.search.adopt(&theirs, self.done as f64 / self.epoch as f64);
                best.schedule = theirs;
            }
            // With no point known, any other schedule is worth offering.
            None if was_refused == Some(true) => {
                self.search.restart(self.epoch, None);
                (best.schedule.cost, self.done) = (Cost::WORST, 0);
            }
            _ => {}
        }
    }
}

impl Subsolver for Driver {
    fn name(&self) -> &'static str {
        self.search.name()
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        let mut report = Report::default();
        self.exchange(shared);
        // Effort is halved with each refusal, which leaves the time to searches that know every constraint.
        let allowed = if self.best.is_some() { work >> self.refusals } else { 0 };
        if self.best.is_none() {
            report.work = self.construct(context);
        }
        let Some(best) = &mut self.best else { return report };
        let mut next_look = 0;
        while report.work < allowed {
            if report.work >= next_look {
                next_look = report.work + WORK_PER_LOOK;
                if context.stop().is_some() {
                    break;
                }
            }
            if self.done >= self.epoch {
                (self.epoch, self.done) = (self.epoch.saturating_add(self.epoch / 2), 0);
                self.search.restart(self.epoch, Some(&best.schedule).filter(|best| best.cost < Cost::WORST));
            }
            let spent = 1 + self.search.step(self.done as f64 / self.epoch as f64, best);
            report.work += spent;
            self.done += spent;
        }
        let steps = std::mem::take(&mut best.steps);
        if std::mem::take(&mut best.is_new) && best.cost().violation == 0.0 {
            let offers = steps.iter().chain([&best.schedule]).filter(|schedule| schedule.cost.violation == 0.0);
            report.candidates = offers.map(|schedule| self.shop.candidate(schedule)).collect();
            self.reported = Some(best.cost());
        }
        report.finished = self.refusals >= MOST_REFUSALS;
        report
    }
}
