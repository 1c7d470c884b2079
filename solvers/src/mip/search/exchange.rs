//! What passes between the workers and the gate after each round, always in the order of the workers.

use std::sync::Arc;

use orthant_core::solver::Status;

use super::tree::{Ending, Tree};
use super::worker::Question;
use crate::engine::Bound;
use crate::mip::gate::Verdict;
use crate::mip::unbounded;

/// The work after which propagation, too, gives up the points within the gap. Shorter searches tend to end exact.
const EXACT_WORK: u64 = 50_000_000;

impl Tree<'_, '_> {
    /// Passes candidates and questions to the gate, and everything learnt to every worker.
    pub(super) fn exchange(&mut self) {
        for k in 0..self.workers.len() {
            let outbox = std::mem::take(&mut self.workers[k].outbox);
            outbox.candidates.iter().for_each(|point| _ = self.gate.judge(point, false));
            for (_, other) in self.workers.iter_mut().enumerate().filter(|entry| entry.0 != k) {
                outbox.gains.iter().for_each(|&(side, gain)| other.pseudocosts.observe_gain(side, gain));
                outbox.conflicts.iter().for_each(|conflict| other.domain.add_conflict(conflict));
            }
            self.answer(k);
        }
        if self.gate.complaint.is_some() {
            self.ending = Some(Ending::Done(Status::Interrupted));
        }
        // A search that is out of time processes no more nodes, and so needs no more rows.
        let news = self.gate.rows[self.known_rows..].iter().take_while(|_| self.model.context.stop().is_none());
        for row in news.map(|row| self.gate.reduce_row(row)) {
            self.workers.iter_mut().for_each(|worker| worker.pending_rows.push(row.clone()));
        }
        self.known_rows = self.gate.rows.len();
        if self.gate.best_objective() != self.guide_objective {
            self.guide_objective = self.gate.best_objective();
            let guide = self.gate.guide().map(Arc::new);
            self.workers.iter_mut().for_each(|worker| worker.guide.clone_from(&guide));
        }
        let mut cutoff = self.model.cutoff(self.gate.threshold());
        cutoff.worthwhile = cutoff.worthwhile.min(self.workers[0].cutoff.worthwhile);
        if self.work() > EXACT_WORK && cutoff.worthwhile < cutoff.limit {
            cutoff.limit = cutoff.worthwhile;
            self.summary.waived = self.summary.waived.min(self.model.proven(cutoff.limit));
        }
        if cutoff != self.workers[0].cutoff {
            for worker in &mut self.workers {
                worker.cutoff = cutoff;
                self.reduced_costs.iter().for_each(|costs| costs.fix(worker));
            }
        }
        if self.workers.len() > 1 {
            self.share_bounds();
            self.deal_nodes();
        }
    }

    fn answer(&mut self, k: usize) {
        let worker = &mut self.workers[k];
        let Some((_, question)) = &worker.waiting else { return };
        let verdict = match question {
            Question::Integral => self.gate.judge(&worker.point, true),
            Question::Fractional => {
                worker.lp.add_rows(self.gate.cuts(&worker.point), false);
                Verdict::NewRows
            }
            Question::Unbounded(_) if !self.gate.stages.is_empty() || self.model.plan.nesting > 0 => {
                return self.ending = Some(Ending::MaybeUnbounded);
            }
            Question::Unbounded(ray) => {
                match unbounded::decide(self.gate, &worker.point, ray.clone(), worker.domain.local_box()) {
                    Err(verdict) => verdict,
                    Ok(ray) => {
                        self.summary.ray = Some(ray);
                        return self.ending = Some(Ending::Done(Status::Unbounded));
                    }
                }
            }
        };
        // The point may break a row that another worker's candidate has just brought in.
        worker.answer = Some(if self.gate.rows.len() > self.known_rows { Verdict::NewRows } else { verdict });
    }

    fn share_bounds(&mut self) {
        let changes = self.total(|worker| worker.domain.global_changes());
        if std::mem::replace(&mut self.shared_changes, changes) == changes {
            return;
        }
        for j in self.model.integers.iter().map(|&j| j as usize) {
            let all = self.workers.iter().map(|worker| worker.domain.global_bounds(j));
            let (lower, upper) = all.fold((f64::NEG_INFINITY, f64::INFINITY), |a, b| (a.0.max(b.0), a.1.min(b.1)));
            for worker in &mut self.workers {
                let bounds = [Bound::at_least(j, lower), Bound::at_most(j, upper)];
                worker.pending_bounds.extend(bounds.into_iter().filter(|&bound| !worker.domain.holds_globally(bound)));
            }
        }
    }

    /// Deals the best nodes out afresh, so that every worker has good ones.
    pub(super) fn deal_nodes(&mut self) {
        let count = self.workers.len();
        if self.workers.iter().any(|worker| worker.queue.len() < 2) {
            for worker in &mut self.workers {
                let spare = worker.plunge.len().saturating_sub(1);
                worker.plunge.drain(..spare).for_each(|node| worker.queue.push(node));
            }
        }
        let mut nodes = Vec::new();
        for queue in self.workers.iter_mut().map(|worker| &mut worker.queue) {
            nodes.extend(
                (0..16 * count)
                    .map_while(|k| if k % 4 == 3 { queue.pop_best_estimate() } else { queue.pop_best_bound() }),
            );
        }
        nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        let poorest = (0..count).min_by_key(|&k| self.workers[k].num_open()).unwrap_or(0);
        nodes.into_iter().zip(poorest..).for_each(|(node, k)| self.workers[k % count].queue.push(node));
    }
}
