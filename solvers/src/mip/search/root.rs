//! The work before the first branching: probing, the cut loop, the root heuristics and reduced-cost fixing.
//!
//! The root only tightens. It stops wherever the LP is anything but optimal and fractional, and leaves the verdict to
//! the tree's first node.

use std::sync::Arc;

use orthant_core::solver::Status;

use super::splitting::split_broken;
use super::tree::Tree;
use super::worker::Worker;
use crate::engine::Bound;
use crate::engine::cliques::Implied;
use crate::engine::tolerance::FEASIBLE;
use crate::heuristics::Timing;
use crate::mip::checker::Source;
use crate::plugin::parameters;
use crate::relaxation::{Accuracy, Mip, NodeSolver, Price};
use crate::simplex::LpStatus;
use crate::symmetry::Symmetry;

parameters! {
    pub(in crate::mip) struct Parameters {
        probing: bool = true,
        symmetry: bool = true,
        /// The share of the integer columns that must be fixed for a restart at the root's end. Earlier it takes two
        /// or three times that.
        restart_share: f64 = 0.1,
        /// The heuristics before the cuts are repeated until they have had twice the work so far, and this much more.
        repeat_work: u64 = 20_000_000,
        /// The pivots and the work after which the first LP counts as long.
        #[cfg_attr(not(feature = "ipm"), expect(dead_code, reason = "only the interior point takes over a long LP"))]
        long_lp: (u64, u64) = (3000, 20_000_000),
    }
}

/// The least pivots in a slice of an LP.
const SLICE_PIVOTS: u64 = 1000;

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
        let wants_symmetry =
            self.run.parameters.root.symmetry && self.mip.is_main() && !self.mip.goal.keep_feasible_points;
        if self.tighten_root().is_some() && wants_symmetry {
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
            #[cfg(feature = "ipm")]
            self.start_long_lp();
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
            self.restart_if(3.0 * parameters.restart_share)?;
            let (start, own, mut before) = (self.work(), self.workers[0].solver.work(), f64::NAN);
            while !restarted
                && before != self.checker.pool.threshold()
                && self.work() < 3 * start + parameters.repeat_work
            {
                before = self.checker.pool.threshold();
                self.run_heuristics(Timing::BeforeCuts { earlier: start, spent: self.workers[0].solver.work() - own })?;
            }
        }
        self.cut()?;
        self.run_heuristics(Timing::AfterCuts)?;
        if main {
            for timing in [Timing::RootEnd { restarted }, Timing::BeforeTree] {
                self.restart_if(2.0 * parameters.restart_share)?;
                self.run_heuristics(timing)?;
            }
        }
        self.restart_if(if main { 1.0 } else { 3.0 } * parameters.restart_share)
    }

    /// Hands a root LP that proves long to the interior-point method, if that suits it, and takes over its basis.
    #[cfg(feature = "ipm")]
    fn start_long_lp(&mut self) {
        let (solver, mip, (pivots, work)) = (&mut self.workers[0].solver, &self.mip, self.run.parameters.root.long_lp);
        let status = solver.solve_lp(Accuracy::Trial(pivots), mip);
        if status != UNFINISHED || solver.lp.work() < work {
            return;
        }
        let context = mip.context.quiet(|settings| (settings.crossover, settings.threads) = (true, 1));
        if let Some(outcome) = crate::lp::interior_if_suited(&solver.lp.problem(), &context) {
            solver.extra_iterations += outcome.iterations;
            outcome.basis.iter().for_each(|basis| solver.lp.simplex.set_basis(basis));
        }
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
    fn take_in_news(&mut self) -> Option<()> {
        self.exchange();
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
            // In a portfolio a long LP is solved in slices, between which the round can end.
            let slice = Accuracy::Trial(SLICE_PIVOTS + solver.iterations() / 8);
            if self.run.link.is_some() && solver.solve_lp(slice, mip) == UNFINISHED {
                continue;
            }
            (solver.solve_lp(Accuracy::Proven, mip) == LpStatus::Optimal).then_some(())?;
            self.root_bound = self.root_bound.max(solver.lp.bound);
            (self.root_bound <= solver.cutoff.worthwhile).then_some(())?;
            solver.read_point(mip);
            solver.root_point = Arc::new(solver.point.clone());
            if solver.fractional.is_empty() {
                split_broken(FEASIBLE, solver, mip).is_none().then_some(())?;
                self.checker.judge(&solver.point, Source::LpOptimum);
                let has_news = self.checker.rows.len() > self.known_rows;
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
