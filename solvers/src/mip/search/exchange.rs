//! What passes between the workers and the checker after each round, always in the order of the workers.

use std::sync::Arc;

use orthant_core::solver::Status;

use super::node::{Question, Remedy};
use super::tree::{Ending, Tree};
use crate::engine::Bound;
use crate::mip::checker::{Source, Verdict};
use crate::mip::subsolver::Standing;
use crate::mip::unbounded;

/// Each worker gives up so many nodes for each worker, of which one in so many is chosen by its estimate.
const DEALT: (usize, usize) = (16, 4);

impl Tree<'_, '_, '_> {
    /// Passes on all news, and gives the heuristics the long turns that they have earned.
    pub(super) fn exchange(&mut self) {
        self.pass_on_news(true);
        while self.take_long_turn() {
            self.pass_on_news(false);
            self.report();
        }
    }

    /// Passes candidates and questions to the checker, and everything learnt to every worker.
    fn pass_on_news(&mut self, with_questions: bool) {
        for k in 0..self.workers.len() {
            let outbox = std::mem::take(&mut self.workers[k].solver.outbox);
            outbox.candidates.iter().for_each(|point| _ = self.checker.judge(point, Source::Heuristic));
            for (_, other) in self.workers.iter_mut().enumerate().filter(|entry| entry.0 != k) {
                outbox.gains.iter().for_each(|&(side, gain)| other.solver.pseudocosts.observe_gain(side, gain));
                outbox.conflicts.iter().for_each(|conflict| other.solver.domain.add_conflict(conflict));
            }
            if with_questions {
                self.answer(k);
            }
        }
        self.pause_if_due();
        self.meet_rival();
        if self.checker.callbacks.error.is_some() {
            self.ending = Some(Ending::Done(Status::Interrupted));
        }
        // A search that is out of time processes no more nodes, and so needs no more rows.
        let news = self.checker.rows[self.known_rows..].iter().take_while(|_| self.mip.context.stop().is_none());
        for row in news.map(|row| self.checker.postsolve.reduce_row(row)) {
            self.workers.iter_mut().for_each(|worker| worker.focus.pending_rows.push(row.clone()));
        }
        self.known_rows = self.checker.rows.len();
        let tangents = std::mem::take(&mut self.checker.tangents);
        self.workers.iter_mut().for_each(|worker| worker.solver.lp.add_rows(tangents.iter().cloned(), false));
        if self.checker.pool.best_objective() != self.incumbent_objective {
            self.incumbent_objective = self.checker.pool.best_objective();
            let incumbent = self.checker.reduced_incumbent().map(Arc::new);
            self.workers.iter_mut().for_each(|worker| worker.solver.incumbent.clone_from(&incumbent));
        }
        let bound = self.bound();
        self.workers.iter_mut().for_each(|worker| worker.solver.search_bound = bound);
        let mut cutoff = self.mip.cutoff(self.checker.pool.threshold());
        cutoff.worthwhile = cutoff.worthwhile.min(self.workers[0].solver.cutoff.worthwhile);
        if self.work() > self.run.parameters.tree.exact_work && cutoff.worthwhile < cutoff.limit {
            cutoff.limit = cutoff.worthwhile;
            self.run.summary.waived = self.run.summary.waived.min(self.mip.proven(cutoff.limit));
        }
        if cutoff != self.workers[0].solver.cutoff {
            for worker in &mut self.workers {
                worker.solver.cutoff = cutoff;
                self.reduced_costs.iter().for_each(|costs| costs.fix(worker));
            }
        }
        if self.workers.len() > 1 {
            self.share_bounds();
            self.deal_nodes();
        }
    }

    /// In a portfolio, ends the round once its work is spent.
    fn pause_if_due(&mut self) {
        if self.run.link.as_ref().is_none_or(|link| self.work() < link.until) {
            return;
        }
        let offset = self.checker.offset;
        let standing = Standing {
            work: self.work(),
            nodes: self.nodes(),
            iterations: self.iterations(),
            bound: self.bound().min(self.checker.pool.threshold()) + offset,
            best: self.checker.pool.best().map(|(objective, point)| (objective + offset, point.to_vec())),
            finished: false,
        };
        if let Some(link) = &mut self.run.link {
            link.pause(standing, self.checker);
        }
    }

    fn answer(&mut self, k: usize) {
        let worker = &mut self.workers[k];
        let Some((node, question)) = &worker.open.waiting else { return };
        let verdict = match question {
            Question::Integral if node.remedy == Remedy::SolvedApart => {
                self.checker.judge(&worker.solver.point, Source::Leaf)
            }
            Question::Integral => self.checker.judge(&worker.solver.point, Source::LpOptimum),
            Question::Fractional => {
                worker.solver.lp.add_rows(self.checker.cuts(&worker.solver.point), false);
                Verdict::NewRows
            }
            Question::Unbounded(_) if !self.checker.postsolve.0.is_empty() || !self.mip.is_main() => {
                return self.ending = Some(Ending::MaybeUnbounded);
            }
            Question::Unbounded(ray) => {
                // Propagated bounds on continuous columns follow from the rest, and are too tight for presolve.
                let (domain, mip) = (&worker.solver.domain, &self.mip);
                let bounds = |j: usize| {
                    if mip.discrete[j] {
                        (domain.lower(j), domain.upper(j))
                    } else {
                        (mip.problem.lower()[j], mip.problem.upper()[j])
                    }
                };
                let bounds = (0..mip.discrete.len()).map(bounds).unzip();
                match unbounded::decide(self.checker, &worker.solver.point, ray.clone(), bounds) {
                    Err(verdict) => verdict,
                    Ok(ray) => {
                        self.run.summary.ray = Some(ray);
                        return self.ending = Some(Ending::Done(Status::Unbounded));
                    }
                }
            }
        };
        // The point may break a row that another worker's candidate has just brought in.
        worker.answer = Some(if self.checker.rows.len() > self.known_rows { Verdict::NewRows } else { verdict });
    }

    fn share_bounds(&mut self) {
        let changes = self.total(|worker| worker.solver.domain.global_changes());
        if std::mem::replace(&mut self.shared_changes, changes) == changes {
            return;
        }
        for j in self.mip.integer_columns() {
            let all = self.workers.iter().map(|worker| worker.solver.domain.global_bounds(j));
            let (lower, upper) = all.fold((f64::NEG_INFINITY, f64::INFINITY), |a, b| (a.0.max(b.0), a.1.min(b.1)));
            for worker in &mut self.workers {
                let bounds = [Bound::at_least(j, lower), Bound::at_most(j, upper)];
                worker
                    .focus
                    .pending_bounds
                    .extend(bounds.into_iter().filter(|&bound| !worker.solver.domain.holds_globally(bound)));
            }
        }
    }

    /// Deals the best nodes out afresh, so that every worker has good ones.
    pub(super) fn deal_nodes(&mut self) {
        let count = self.workers.len();
        if self.workers.iter().any(|worker| worker.open.queue.len() < 2) {
            for worker in &mut self.workers {
                let spare = worker.open.plunge.len().saturating_sub(1);
                worker.open.plunge.drain(..spare).for_each(|node| worker.open.queue.push(node));
            }
        }
        let mut nodes = Vec::new();
        for queue in self.workers.iter_mut().map(|worker| &mut worker.open.queue) {
            nodes.extend((0..DEALT.0 * count).map_while(|k| {
                if (k + 1) % DEALT.1 == 0 { queue.pop_best_estimate() } else { queue.pop_best_bound() }
            }));
        }
        nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        let poorest = (0..count).min_by_key(|&k| self.workers[k].open.len()).unwrap_or(0);
        nodes.into_iter().zip(poorest..).for_each(|(node, k)| self.workers[k % count].open.queue.push(node));
    }
}
