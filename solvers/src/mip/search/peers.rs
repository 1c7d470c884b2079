//! What passes between this search and those of other processes, after each round.
//!
//! A helper is one more worker of the leader's tree: it has the same presolved problem, so the same reductions and
//! symmetries hold for both. It vouches only for a bound on its nodes. The leader checks every point against the
//! problem as given, and reaches its verdict as if it had closed those nodes itself.

use std::sync::Arc;
use std::time::Duration;

use orthant_core::repair;
use orthant_core::solver::Status;
use orthant_core::solver::peers::{Membership, Order, Peers, Report, Role};

use super::tree::{Ending, Tree};
use crate::mip::checker::Source;

/// The time between two reports of how the tree stands. Only a search among other processes reads the clock for this.
const REPORT_INTERVAL: Duration = Duration::from_millis(20);

/// A racer offers to lead only after this many nodes or this much time, as a shared tree cannot restart.
const SHORTEST_RACE: (u64, Duration) = (1000, Duration::from_millis(500));

impl Tree<'_, '_, '_> {
    fn peers(&mut self) -> Option<&mut dyn Peers> {
        self.checker.callbacks.hooks.as_mut()?.peers()
    }

    /// Takes in news and orders. A shared tree that has run out of nodes waits here for more, or for its end.
    pub(super) fn meet_peers(&mut self) {
        if self.mip.is_main() {
            self.meet();
        }
    }

    /// `None` if there are no peers.
    fn meet(&mut self) -> Option<()> {
        let mut is_idle = false;
        loop {
            let role = self.peers()?.membership().role;
            self.take_news();
            match role {
                Role::Racing(_) if self.at_root => return Some(()),
                // The tree that was shared is gone, and the helpers' columns are not this one's.
                Role::Leading if self.at_root => self.ending = Some(Ending::Done(Status::Numerical)),
                Role::Leading => self.tell_incumbent()?,
                _ => {}
            }
            if self.ending.is_some() {
                return Some(());
            }
            if let Some(order) = self.peers()?.receive(is_idle) {
                is_idle &= !matches!(order, Order::Take(_));
                self.obey(order)?;
            } else if self.at_root {
                return Some(());
            } else if let Role::Racing(style) = role {
                self.adopt(style);
                return self.report_standing();
            } else if !self.is_out_of_nodes() {
                return self.report_standing();
            } else if let Some(limit) = self.mip.context.stop() {
                self.ending = Some(Ending::Done(limit));
            } else if !std::mem::replace(&mut is_idle, true) {
                let report = Report::Idle(self.vouched_bound());
                self.peers()?.send(report);
            }
        }
    }

    fn take_news(&mut self) {
        if let Some(mut point) = self.checker.callbacks.hooks.as_mut().and_then(|hooks| hooks.news().point) {
            repair::round(self.checker.problem, &mut point);
            self.checker.admit(&mut point, false);
        }
    }

    /// Nothing below this lies in the nodes that this search holds or has closed.
    fn vouched_bound(&self) -> f64 {
        self.bound().min(self.checker.pool.threshold())
    }

    /// Beyond their seeds, one racer in four goes for the bound, and one for solutions.
    fn adopt(&mut self, style: usize) {
        let mut selection = self.run.parameters.selection;
        match style % 4 {
            2 => selection.best_bound_turns = (1, 1),
            3 => selection.plunge = selection.late_plunge,
            _ => {}
        }
        self.workers.iter_mut().for_each(|worker| worker.open.parameters = selection);
    }

    fn may_lead(&self, now: Duration) -> bool {
        // A tree that still asks the checker for rows cannot do without it.
        let needs_checker = self.mip.goal.keep_feasible_points || self.mip.goal.asks_for_cuts;
        !needs_checker && self.root_bound.is_finite() && (self.nodes() >= SHORTEST_RACE.0 || now >= SHORTEST_RACE.1)
    }

    fn report_standing(&mut self) -> Option<()> {
        let now = self.mip.context.elapsed();
        let Membership { role, report_at, .. } = *self.peers()?.membership();
        if now >= report_at && (!matches!(role, Role::Racing(_)) || self.may_lead(now)) {
            let open = self.workers.iter().map(|worker| worker.open.len()).sum();
            let report = Report::Standing { open, bound: self.vouched_bound() };
            self.peers()?.send(report);
            self.peers()?.membership().report_at = now + REPORT_INTERVAL;
        }
        Some(())
    }

    fn tell_incumbent(&mut self) -> Option<()> {
        let objective = self.checker.pool.threshold();
        if objective < self.peers()?.membership().told
            && let Some(point) = self.checker.reduced_incumbent()
        {
            self.peers()?.send(Report::Incumbent(objective, point));
            self.peers()?.membership().told = objective;
        }
        Some(())
    }

    fn obey(&mut self, order: Order) -> Option<()> {
        match order {
            Order::Lead => {
                self.may_restart = false;
                self.adopt(0);
                let report = Report::Tree(Box::new(self.shared_root()));
                self.peers()?.send(report);
                let membership = self.peers()?.membership();
                (membership.role, membership.report_at) = (Role::Leading, Duration::ZERO);
            }
            Order::Give => {
                let report = Report::Nodes(self.give_nodes());
                self.peers()?.send(report);
            }
            Order::Take(nodes) => {
                self.take_nodes(nodes);
                self.exchange();
            }
            Order::Check(point) => _ = self.checker.judge(&point, Source::Heuristic),
            Order::Beat(objective, point) if objective < self.checker.pool.threshold() => {
                self.checker.pool.ceiling = objective;
                let point = Arc::new(point);
                self.workers.iter_mut().for_each(|worker| worker.solver.incumbent = Some(Arc::clone(&point)));
            }
            Order::Beat(..) => {}
            Order::Finish(bound) => {
                self.exchange();
                let worker = &mut self.workers[0];
                if bound <= worker.solver.cutoff.limit && bound < worker.open.floor.unwrap_or(f64::INFINITY) {
                    worker.open.floor = Some(bound);
                }
                self.peers()?.membership().role = Role::Racing(0);
            }
        }
        Some(())
    }
}
