//! The work before the first branching: probing, the cut loop, the root heuristics and reduced-cost fixing.
//!
//! The root only tightens. It stops wherever the LP is anything but optimal and fractional, and leaves the verdict to
//! the tree's first node.

use std::sync::Arc;

use super::tree::Tree;
use super::worker::Worker;
use crate::engine::cliques::Implied;
use crate::engine::tolerance::{FEASIBLE, LARGEST_DERIVED};
use crate::engine::{Bound, Domain};
use crate::mip::heuristics::{Dive, Neighbourhood};
use crate::mip::model::Model;
use crate::mip::relaxation::{Accuracy, Price};
use crate::mip::symmetry::Symmetry;
use crate::simplex::LpStatus;

/// The share of the integer columns that must be fixed for a restart at the root to pay.
const RESTART_SHARE: f64 = 0.1;

/// The pivots after which the root LP counts as long.
#[cfg(feature = "ipm")]
const LONG_LP: u64 = 3000;

/// The reduced costs of a root LP, which fix more columns with every better incumbent.
pub(super) struct ReducedCosts {
    bound: f64,
    prices: Vec<Price>,
}

impl ReducedCosts {
    fn of(Worker { lp, domain, .. }: &Worker, model: &Model) -> Self {
        Self { bound: lp.bound, prices: model.integers.iter().filter_map(|&j| lp.price(j as usize, domain)).collect() }
    }

    pub fn fix(&self, worker: &mut Worker) {
        let bounds = self.prices.iter().map(|price| price.bound(worker.cutoff.limit - self.bound));
        worker.pending_bounds.extend(bounds.filter(|&bound| is_worth_imposing(bound, &worker.domain, true)));
    }
}

/// Whether a bound from a reduced cost is new, and not so distant that it would only spoil sums.
pub(super) fn is_worth_imposing(bound: Bound, domain: &Domain, globally: bool) -> bool {
    let holds = if globally { domain.holds_globally(bound) } else { domain.holds(bound) };
    !holds && bound.value.abs() <= LARGEST_DERIVED
}

impl Tree<'_, '_> {
    pub(super) fn solve_root(&mut self) {
        if self.tighten_root().is_none() || self.model.plan.keep_feasible_points || self.model.witness.is_some() {
            return;
        }
        if self.model.plan.nesting == 0 {
            self.workers[0].symmetry = Symmetry::detect(&self.model.problem, self.model.context);
        }
    }

    /// `None` as soon as there is nothing more to do at the root.
    fn tighten_root(&mut self) -> Option<()> {
        let (main, first) = (self.model.plan.nesting == 0, self.summary.restarts == 0);
        self.exchange();
        self.workers[0].return_to_root(&self.model).then_some(())?;
        if main && self.gate.solutions.is_empty() {
            self.workers[0].jump(1, &self.model);
        }
        #[cfg(feature = "ipm")]
        if main {
            self.start_long_lp();
        }
        self.settle()?;
        self.summary.first_bound.get_or_insert(self.root_bound);
        self.model.context.log(format_args!("root relaxation {:.10e}", self.as_written(self.root_bound)));
        self.attempt(|worker, model| worker.round_with_propagation(model))?;
        if main {
            self.probe()?;
            self.attempt(|worker, model| worker.dive_at_root(Dive::VectorLength, model))?;
            self.restart_if(3.0 * RESTART_SHARE)?;
            if first {
                self.learn()?;
            }
        }
        self.cut()?;
        self.attempt(|worker, model| worker.round_with_propagation(model))?;
        self.attempt(|worker, model| worker.dive_at_root(Dive::Pseudocost, model))?;
        if main {
            self.restart_if(2.0 * RESTART_SHARE)?;
            if self.gate.solutions.is_empty() {
                self.attempt(|worker, model| worker.dive_at_root(Dive::Locks, model))?;
            }
            if first || self.gate.solutions.is_empty() {
                self.attempt(|worker, model| worker.search_at_root(Neighbourhood::Rens, model))?;
            }
            if self.gate.solutions.is_empty() {
                self.attempt(|worker, model| worker.pump(model))?;
            }
            if self.gate.solutions.is_empty() {
                self.attempt(|worker, model| worker.jump(10, model))?;
            }
            self.restart_if(2.0 * RESTART_SHARE)?;
            self.attempt(|worker, model| worker.search_at_root(Neighbourhood::Rins, model))?;
        }
        self.restart_if(if main { RESTART_SHARE } else { 3.0 * RESTART_SHARE })
    }

    /// Hands a root LP that proves long to the interior-point method, if that suits it, and takes over its basis.
    #[cfg(feature = "ipm")]
    fn start_long_lp(&mut self) {
        let (worker, model) = (&mut self.workers[0], &self.model);
        let long = worker.solve_lp(Accuracy::Trial(LONG_LP), model)
            == LpStatus::Stopped(orthant_core::solver::Status::IterationLimit);
        if !long || worker.lp.work() < 20_000_000 {
            return;
        }
        let problem = worker.lp.problem();
        let context = model.context.quiet(|settings| (settings.crossover, settings.threads) = (true, 1));
        if let Some(outcome) = crate::ipm::solve_if_suited(&problem, &context) {
            worker.tally.other_iterations += outcome.iterations;
            outcome.basis.iter().for_each(|basis| worker.lp.simplex.set_basis(basis));
        }
    }

    pub(super) fn as_written(&self, objective: f64) -> f64 {
        self.gate.problem.sense().sign() * (objective + self.gate.offset)
    }

    fn restart_if(&mut self, share: f64) -> Option<()> {
        self.ending = self.restart(share);
        self.ending.is_none().then_some(())
    }

    /// Runs a heuristic, and takes in what it finds.
    pub(super) fn attempt(&mut self, heuristic: impl FnOnce(&mut Worker, &Model)) -> Option<()> {
        heuristic(&mut self.workers[0], &self.model);
        self.settle()
    }

    /// Applies all that is known and solves the LP, until that changes nothing more.
    pub(super) fn settle(&mut self) -> Option<()> {
        loop {
            self.exchange();
            self.report(|| self.model.proven(self.root_bound));
            let within_limits = self.work() < self.model.plan.work_limit && self.model.context.stop().is_none();
            let (worker, model) = (&mut self.workers[0], &self.model);
            (self.ending.is_none() && within_limits && worker.return_to_root(model)).then_some(())?;
            (worker.solve_lp(Accuracy::Proven, model) == LpStatus::Optimal).then_some(())?;
            self.root_bound = self.root_bound.max(worker.lp.bound);
            (self.root_bound <= worker.cutoff.worthwhile).then_some(())?;
            worker.read_point(model);
            worker.root_point = Arc::new(worker.point.clone());
            if worker.fractional.is_empty() {
                worker.split_broken_logic(FEASIBLE, model).is_none().then_some(())?;
                self.gate.judge(&worker.point, true);
                let has_news = self.gate.rows.len() > self.known_rows;
                self.exchange();
                has_news.then_some(())?;
                continue;
            }
            worker.round_within_slack(model);
            let costs = ReducedCosts::of(worker, model);
            costs.fix(worker);
            // The first LP and the last often fix different columns.
            self.reduced_costs.truncate(1);
            self.reduced_costs.push(costs);
            worker.return_to_root(model).then_some(())?;
            if !worker.lp.enforce_global_bounds(&worker.point, &worker.domain, model) && !worker.point_is_outside(model)
            {
                return Some(());
            }
        }
    }

    /// Searches by conflict learning for as long as that keeps finding better solutions cheaply.
    fn learn(&mut self) -> Option<()> {
        let (start, mut before) = (self.work(), f64::NAN);
        while before != self.gate.threshold() && self.work() < 3 * start + 20_000_000 {
            let budget = start / 5 + 500_000 + (self.work() - start) / 2;
            before = self.gate.threshold();
            self.attempt(|worker, model| _ = worker.search_by_learning(budget, model))?;
        }
        Some(())
    }

    fn probe(&mut self) -> Option<()> {
        let (model, worker) = (&mut self.model, &mut self.workers[0]);
        match model.cliques.probe(&model.problem, model.context) {
            None => worker.domain.add_conflict(&[]),
            Some(implied) => {
                worker.pending_bounds.extend(implied.iter().flat_map(|&Implied { column, lower, upper }| {
                    [Bound::at_least(column as usize, lower), Bound::at_most(column as usize, upper)]
                }))
            }
        }
        self.settle()
    }
}
