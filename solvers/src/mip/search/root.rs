//! The work before the first branching: probing, the cut loop, the root heuristics and reduced-cost fixing.
//!
//! The root only tightens. It stops wherever the LP is anything but optimal and fractional, and leaves the verdict to
//! the tree's first node.

use std::sync::Arc;

use orthant_core::solver::{Method, Status};

use super::splitting::split_broken;
use super::tree::Tree;
use super::worker::Worker;
use crate::engine::Bound;
use crate::engine::cliques::Implied;
use crate::engine::tolerance::FEASIBLE;
use crate::heuristics::Timing;
use crate::mip::checker::{Source, Verdict};
use crate::plugin::parameters;
use crate::relaxation::{Accuracy, Mip, NodeSolver, Price};
use crate::simplex::LpStatus;
use crate::symmetry::Symmetry;

parameters! {
    pub(in crate::mip) struct Parameters {
        probing: bool = true,
        symmetry: bool = true,
        /// The share of the integer columns that must be fixed for a restart before the cuts or in a heuristic's
        /// search, after the cuts, and at the root's end.
        restart_shares: (f64, f64, f64) = (0.3, 0.2, 0.1),
        /// The heuristics before the cuts are repeated until the work has grown by this factor, and this much more.
        repeat_work: (u64, u64) = (3, 20_000_000),
        /// The first LP is long once the dual simplex has spent this much work on it, and after a restart half the work
        /// so far as well.
        long_lp: u64 = 30_000_000,
        /// In a portfolio, whose other searches wait, the method for long LPs gets this many iterations.
        linked_iterations: u64 = 20_000,
    }
}

/// A slice of an LP has this many pivots, and one part in so many of all so far.
const SLICE_PIVOTS: (u64, u64) = (1000, 8);

const UNFINISHED: LpStatus = LpStatus::Stopped(Status::IterationLimit);

/// The reduced costs of a root LP, which fix more columns with every better incumbent.
pub(super) struct ReducedCosts {
    bound: f64,
    prices: Vec<Price>,
}

impl ReducedCosts {
    fn of(NodeSolver { lp, domain, .. }: &NodeSolver, mip: &Mip) -> Self {
        Self { bound: lp.bound, prices: mip.integer_columns().filter_map(|j| lp.price(j, domain)).collect() }
    }

    pub fn fix(&self, Worker { solver, focus, .. }: &mut Worker) {
        let bounds = self.prices.iter().filter_map(|price| price.bound(solver.cutoff.limit - self.bound));
        focus.pending_bounds.extend(bounds.filter(|&bound| !solver.domain.holds_globally(bound)));
    }
}

impl Tree<'_, '_, '_> {
    pub(super) fn solve_root(&mut self) {
        self.tighten_root().inspect(|()| self.detect_symmetry());
    }

    /// The root of a process that was given the cuts and pseudocosts of another's.
    pub(super) fn join_root(&mut self) {
        self.exchange();
        if self.workers[0].return_to_root(&self.mip) && self.probe().is_some() {
            self.workers[0].cutting.raised_root_bound = self.workers[0].solver.lp.cuts().count() > 0;
            self.detect_symmetry();
        }
    }

    fn detect_symmetry(&mut self) {
        if self.run.parameters.root.symmetry && self.mip.is_main() && !self.mip.goal.keep_feasible_points {
            self.workers[0].symmetry = Symmetry::detect(&self.mip.problem, self.mip.context);
        }
    }

    /// `None` as soon as there is nothing more to do at the root.
    fn tighten_root(&mut self) -> Option<()> {
        let (main, restarted, parameters) =
            (self.mip.is_main(), self.run.summary.restarts > 0, self.run.parameters.root);
        self.exchange();
        self.workers[0].return_to_root(&self.mip).then_some(())?;
        if main {
            self.workers[0].run_heuristics(Timing::BeforeLp, &self.mip);
            self.solve_first_lp()?;
        }
        self.solve_root_lp()?;
        self.run.summary.first_bound.get_or_insert(self.root_bound);
        self.mip.context.log(format_args!("root relaxation {:.10e}", self.checker.as_written(self.root_bound)));
        self.run_heuristics(Timing::RootLp)?;
        if main {
            if parameters.probing {
                self.probe()?;
            }
            self.run_heuristics(Timing::AfterProbing)?;
            self.restart_if(parameters.restart_shares.0)?;
            let own_work = |tree: &Self| tree.run.summary.work + tree.workers[0].solver.work();
            let (start, mut gains) = (own_work(self), !restarted);
            while gains && own_work(self) < parameters.repeat_work.0 * start + parameters.repeat_work.1 {
                let (timing, before) = (
                    Timing::BeforeCuts { earlier: start, spent: own_work(self) - start },
                    self.checker.pool.threshold(),
                );
                gains = self.workers[0].run_heuristics(timing, &self.mip);
                self.solve_root_lp()?;
                gains &= self.checker.pool.threshold() < before;
            }
        }
        self.cut()?;
        self.run_heuristics(Timing::AfterCuts)?;
        if main {
            for timing in [Timing::RootEnd { restarted }, Timing::BeforeTree] {
                self.restart_if(parameters.restart_shares.1)?;
                self.run_heuristics(timing)?;
            }
        }
        self.restart_if(if main { parameters.restart_shares.2 } else { parameters.restart_shares.0 })
    }

    /// Brings the first LP to its optimal basis. One that proves long for the dual simplex is solved as any linear
    /// program is, presolved and by the method that suits it. Only the basis is taken over, so nothing rests on that.
    pub(super) fn solve_first_lp(&mut self) -> Option<()> {
        let (solver, parameters, summary) = (&mut self.workers[0].solver, self.run.parameters.root, &self.run.summary);
        let patience = parameters.long_lp + if summary.restarts > 0 { summary.work / 2 } else { 0 };
        let (start, mut pivots) = (solver.lp.work(), 0);
        while solver.lp.work() - start < patience {
            let slice = SLICE_PIVOTS.0 + pivots / 2;
            if solver.solve_lp(Accuracy::Trial(slice), &self.mip) != UNFINISHED {
                return Some(());
            }
            pivots += slice;
        }
        self.before_long_lp()?;
        let (solver, mip, is_linked) = (&mut self.workers[0].solver, &self.mip, self.run.link.is_some());
        if solver.lp.num_delayed() > 0 {
            // Its rounds need the warm starts of the dual simplex.
            return Some(());
        }
        solver.lp.load_bounds(&mut solver.domain, mip);
        let problem = solver.lp.problem();
        let context = mip.context.quiet(|settings| {
            // A race between threads would make the basis depend on the clock.
            (settings.method, settings.crossover, settings.threads) = (Method::Auto, true, 1);
            settings.iteration_limit = if is_linked { parameters.linked_iterations } else { u64::MAX };
        });
        let mut work = 0;
        let outcome = crate::lp::solve_counting(&problem, None, &mut work, &context);
        mip.context.log(format_args!("first LP: {:?} by {:?}", outcome.status, outcome.method));
        solver.extra_iterations += outcome.iterations;
        solver.lp.charge(&problem, work);
        if let (Status::Optimal | Status::Infeasible, Some(basis)) = (outcome.status, &outcome.basis) {
            solver.lp.simplex.set_basis(basis);
            // The heuristics' next turn is not to come before the optimum is read.
            if solver.solve_lp(Accuracy::Trial(SLICE_PIVOTS.0), mip) == LpStatus::Optimal {
                solver.read_point(mip);
                solver.root_point = Arc::new(solver.point.clone());
            }
        }
        Some(())
    }

    fn restart_if(&mut self, share: f64) -> Option<()> {
        self.ending = self.restart(share);
        self.ending.is_none().then_some(())
    }

    /// Runs the heuristics that are due, and takes in what each finds.
    pub(super) fn run_heuristics(&mut self, timing: Timing) -> Option<()> {
        let mut from = 0;
        loop {
            let Worker { heuristics, solver, .. } = &mut self.workers[0];
            let Some(turn) = heuristics.next_due(from, timing, solver, &self.mip) else { return Some(()) };
            heuristics.run(turn, timing, solver, &self.mip);
            from = turn.0 + 1;
            self.solve_root_lp()?;
        }
    }

    /// Checks the candidates, and applies all that is known to the domain.
    pub(super) fn take_in_news(&mut self) -> Option<()> {
        self.exchange();
        self.meet_peers();
        self.report();
        let within_limits = self.work() < self.mip.goal.work_limit && self.mip.context.stop().is_none();
        (self.ending.is_none() && within_limits && self.workers[0].return_to_root(&self.mip)).then_some(())
    }

    /// Applies all that is known and solves the LP, until that changes nothing more.
    pub(super) fn solve_root_lp(&mut self) -> Option<()> {
        loop {
            self.take_in_news()?;
            let (worker, mip) = (&mut self.workers[0], &self.mip);
            let solver = &mut worker.solver;
            // A long LP is solved in slices, between which other searches have their turns and limits are met.
            let slice = Accuracy::Trial(SLICE_PIVOTS.0 + solver.iterations() / SLICE_PIVOTS.1);
            if solver.solve_lp(slice, mip) == UNFINISHED {
                continue;
            }
            (solver.solve_lp(Accuracy::Proven, mip) == LpStatus::Optimal).then_some(())?;
            self.root_bound = self.root_bound.max(solver.lp.bound);
            (self.root_bound <= solver.cutoff.worthwhile).then_some(())?;
            solver.read_point(mip);
            solver.root_point = Arc::new(solver.point.clone());
            if solver.fractional.is_empty() {
                split_broken(FEASIBLE, solver, mip).is_none().then_some(())?;
                let has_news = self.checker.judge(&solver.point, Source::LpOptimum) == Verdict::NewRows;
                self.exchange();
                has_news.then_some(())?;
                continue;
            }
            worker.run_heuristics(Timing::EveryLp, mip);
            let costs = ReducedCosts::of(&worker.solver, mip);
            costs.fix(worker);
            // The first LP and the last often fix different columns.
            self.reduced_costs.truncate(1);
            self.reduced_costs.push(costs);
            worker.return_to_root(mip).then_some(())?;
            let solver = &mut worker.solver;
            if !solver.lp.enforce_global_bounds(&solver.point, &solver.domain, mip) && !solver.point_is_outside(mip) {
                return Some(());
            }
        }
    }

    fn probe(&mut self) -> Option<()> {
        let (mip, worker) = (&mut self.mip, &mut self.workers[0]);
        match mip.cliques.probe(&mip.problem, mip.context) {
            None => worker.solver.domain.add_conflict(&[]),
            Some(implied) => {
                worker.focus.pending_bounds.extend(implied.iter().flat_map(|&Implied { column, lower, upper }| {
                    [Bound::at_least(column as usize, lower), Bound::at_most(column as usize, upper)]
                }))
            }
        }
        self.solve_root_lp()
    }
}
