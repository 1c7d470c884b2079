//! The time that the search sets aside for solutions: before a long first LP, and between any two of its steps.

use super::tree::Tree;
use crate::heuristics::Timing;

/// How often a first solution is built again after a lazy row has rejected it.
const MOST_REJECTIONS: u32 = 20;

impl Tree<'_, '_, '_> {
    /// Builds a first solution and improves it for a while, as the LP may take longer than the user will wait.
    pub(super) fn before_long_lp(&mut self) -> Option<()> {
        self.take_in_news()?;
        let mut rejections = 0;
        while rejections < MOST_REJECTIONS && self.workers[0].run_heuristics(Timing::BeforeLongLp, &self.mip) {
            let (before, known) = (self.checker.pool.threshold(), self.known_rows);
            self.take_in_news()?;
            if self.checker.pool.threshold() == before {
                rejections += if self.known_rows > known { 1 } else { MOST_REJECTIONS };
            }
        }
        let (parameters, entries) = (self.run.parameters.heuristics, self.mip.problem.matrix().num_entries() as u64);
        let (per_entry, most, patience) = parameters.waiting;
        let (work, mut failures) = (per_entry.saturating_mul(entries).min(most), 0);
        while self.run.summary.restarts == 0 && failures < patience && self.workers[0].solver.primal_work < work {
            self.take_in_news()?;
            let found = self.workers[0].run_heuristics(Timing::Waiting, &self.mip);
            failures = if found { 0 } else { failures + 1 };
        }
        self.exchange();
        // Nothing interrupts the LP, so the rival needs work for all of that time.
        let work = self.work();
        self.run.rival.iter_mut().for_each(|rival| rival.meet(work, true, self.checker));
        self.take_in_news()
    }

    /// Gives a lone worker's heuristics a turn that they have earned. False if none is due.
    pub(super) fn take_long_turn(&mut self) -> bool {
        let is_over = self.ending.is_some() || self.mip.context.stop().is_some();
        let ([worker], false) = (&mut self.workers[..], is_over) else { return false };
        let is_closed =
            worker.solver.domain.is_exhausted() || worker.solver.search_bound > worker.solver.cutoff.worthwhile;
        let turn = worker.heuristics.next_due(0, Timing::LongTurn, &worker.solver, &self.mip).filter(|_| !is_closed);
        turn.map(|turn| worker.heuristics.run(turn, Timing::LongTurn, &mut worker.solver, &self.mip)).is_some()
    }

    /// Trades solutions with the rival when its leg is over, and lets it go once the tree can use its thread.
    pub(super) fn meet_rival(&mut self) {
        let (work, has_nodes) = (self.work(), self.workers[0].open.len() >= self.mip.context.settings().threads);
        if let Some(mut rival) = self.run.rival.take_if(|rival| rival.is_due(work) || has_nodes && rival.is_idle()) {
            if has_nodes {
                rival.collect(self.checker);
            } else {
                rival.meet(work, false, self.checker);
                self.run.rival = Some(rival);
            }
        }
    }
}
