//! When to separate: the loop at the root, and single rounds in the tree.

use super::node::Node;
use super::tree::Tree;
use super::worker::Worker;
use crate::engine::Bound;
use crate::engine::tolerance::FEASIBLE;
use crate::mip::cuts::{Effort, Round};
use crate::mip::model::Model;
use crate::mip::relaxation::Accuracy;
use crate::simplex::LpStatus;

/// The cut loop ends when this many rounds together have gained next to nothing.
const STALL_ROUNDS: usize = 3;

impl Tree<'_, '_> {
    /// The root's cut loop. On a degenerate LP the bound may stand still for some rounds, so those count as progress
    /// in which many cuts stay or fewer columns are fractional.
    pub(super) fn cut(&mut self) -> Option<()> {
        let rounds: usize = if self.model.plan.nesting == 0 { 200 } else { 4 };
        let mut history = vec![self.workers[0].lp.simplex.objective()];
        let (mut kept, first, start) = (0, self.summary.first_bound.unwrap_or(history[0]), self.workers[0].work());
        let mut fewest = (self.workers[0].fractional.len(), 0);
        let flat = |objective: f64| objective - first <= FEASIBLE * first.abs().max(1.0);
        for round in 1..=rounds {
            let (worker, model) = (&mut self.workers[0], &self.model);
            let asked = if model.plan.asks_for_cuts { self.gate.cuts(&worker.point) } else { Vec::new() };
            worker.solve_lp(Accuracy::Proven, model).eq(&LpStatus::Optimal).then_some(())?;
            if worker.separate(Effort::Root, model) + asked.len() == 0 {
                break;
            }
            worker.lp.add_rows(asked, false);
            self.settle()?;
            let worker = &mut self.workers[0];
            worker.lp.age_cuts();
            worker.lp.drop_cuts(2, 1);
            let objective = worker.lp.simplex.objective();
            history.push(objective);
            let busy = round <= 25 && worker.lp.cuts().count() > kept + worker.lp.base.num_rows() / 10 + 10;
            kept = kept.max(worker.lp.cuts().count());
            if busy || worker.fractional.len() < fewest.0 * 9 / 10 {
                fewest = (worker.fractional.len(), round);
            }
            if let Some(earlier) = round.checked_sub(STALL_ROUNDS) {
                let gap = Some(worker.cutoff.limit - objective).filter(|gap| gap.is_finite());
                let enough = (0.02 * (objective - first)).min(gap.map_or(f64::INFINITY, |gap| 0.1 * gap));
                if objective - history[earlier] <= enough.max(FEASIBLE * objective.abs().max(1.0))
                    && fewest.1 <= earlier
                {
                    break;
                }
            }
            if flat(objective) && worker.work() - start > 2 * start + 60_000_000 {
                break;
            }
            if round % 5 == 0 {
                self.attempt(|worker, model| worker.round_with_propagation(model))?;
            }
        }
        self.settle()?;
        self.workers[0].tally.cuts_help = !flat(self.root_bound);
        let lp = &mut self.workers[0].lp;
        lp.age_cuts();
        lp.drop_cuts(1, 1);
        if flat(self.root_bound) {
            // Cuts that leave the bound where it was only slow the LP down. They wait in the pool.
            lp.drop_all_cuts();
        }
        let (cuts, rounds) = (lp.added.len(), history.len() - 1);
        self.model
            .context
            .log(format_args!("bound {:.10e} with {cuts} cuts from {rounds} rounds", self.as_written(self.root_bound)));
        self.settle()
    }
}

impl Worker {
    /// Separates at the start of a plunge, within a share of the work that follows the gain so far.
    pub(super) fn separate_in_tree(&mut self, node: &Node, model: &Model) -> bool {
        let (rounds, gain) = self.tally.cutting_gain;
        let most = if self.tally.cuts_help { 0.15 } else { 0.005 };
        let share = ((gain + 0.2) / (rounds + 2.0) - 0.01).clamp(0.002, most);
        if node.depth() == 0 || !self.starts_plunge() || self.tally.cutting_work as f64 > share * self.work() as f64 {
            return false;
        }
        let before = self.work();
        let effort = if model.plan.nesting == 0 { Effort::Node } else { Effort::Pool };
        let found = self.separate(effort, model) > 0;
        self.tally.cutting_work += self.work() - before;
        self.tally.cutting_gain.0 += 1.0;
        found
    }

    /// Runs one round of separation at the LP's optimum, and returns the number of cuts.
    pub(super) fn separate(&mut self, effort: Effort, model: &Model) -> usize {
        let (lower, upper) = self.domain.global_box();
        let (lp, added, cliques) = (&mut self.lp.simplex, &self.lp.added[..], &model.cliques);
        let round = Round { lp, added, lower: &lower, upper: &upper, cliques, effort };
        let mut cuts = self.separator.separate(round, model.context);
        let count = cuts.len();
        self.witness(model).inspect(|witness| cuts.iter().for_each(|cut| witness.check_row(cut)));
        cuts.retain(|cut| {
            match cut.terms[..] {
                [] => self.domain.add_conflict(&[]),
                [(column, value)] => {
                    let (column, limit) = (column as usize, cut.upper / value);
                    let bound =
                        if value > 0.0 { Bound::at_most(column, limit) } else { Bound::at_least(column, limit) };
                    self.pending_bounds.push(bound);
                }
                _ => return true,
            }
            false
        });
        self.lp.add_rows(cuts, false);
        count
    }
}
