//! Diving: round one column, propagate, solve the LP again, and take one step back from a dead end.

use crate::engine::Bound;
use crate::mip::model::Model;
use crate::mip::relaxation::Accuracy;
use crate::mip::search::Worker;
use crate::simplex::LpStatus;

/// How the next column and its direction are chosen.
#[derive(Clone, Copy, Debug)]
pub(in crate::mip) enum Dive {
    /// The one nearest to a whole value.
    Fraction,
    /// The one that the fewest rows resist.
    Locks,
    /// The one whose other direction would cost most.
    Pseudocost,
    /// The one that covers rows most cheaply.
    VectorLength,
    /// The one nearest to its value in the incumbent.
    Guided,
}

impl Worker {
    pub(in crate::mip) fn dive_at_root(&mut self, rule: Dive, model: &Model) {
        self.dive(rule, self.lp.work() + 3_000_000, model);
    }

    /// Dives from the LP's optimum for at most `budget` work.
    pub(super) fn dive(&mut self, rule: Dive, budget: u64, model: &Model) {
        let (level, start) = (self.domain.level(), self.work());
        let saved = (self.point.clone(), self.fractional.clone());
        self.lp.load_bounds(&mut self.domain, model);
        self.lp.simplex.save(&mut self.checkpoint);
        let (mut found, mut depth) = (false, 0);
        while !found && self.work() - start < budget && model.context.stop().is_none() {
            let mut rated: Vec<(f64, Bound)> =
                self.fractional.iter().map(|&(j, x)| self.rate(rule, j, x, model)).collect();
            self.tally.other_work += 20 * rated.len() as u64;
            // When the budget will not last at this pace, several columns are rounded for each LP.
            let (spent, left) = (self.work() - start, budget.saturating_sub(self.work() - start));
            let pace = if depth < 3 { 1 } else { 1 + rated.len() as u64 * (spent / depth) / (left + 1) };
            let count = (pace as usize).min(1 + rated.len() / 8);
            rated.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0));
            rated.truncate(count);
            rated.sort_by(|a, b| a.0.total_cmp(&b.0));
            let steps: Vec<Bound> = rated.iter().map(|entry| entry.1).collect();
            let descended = self.descend(&steps, model)
                || count > 1 && self.descend(&steps[..1], model)
                || self.descend(&[steps[0].negated()], model);
            if !descended {
                break;
            }
            depth += 1;
            self.read_point(model);
            if self.fractional.is_empty() {
                found = self.offer(self.point.clone(), model);
                break;
            }
            found = self.round_within_slack(model);
        }
        self.return_to_checkpoint(level, model);
        (self.point, self.fractional) = saved;
        self.schedule.dives.record(self.work() - start, found);
    }

    /// Imposes the first step and as many of the others as propagation allows. Undone unless the LP is then optimal.
    fn descend(&mut self, steps: &[Bound], model: &Model) -> bool {
        let level = self.domain.level();
        for (k, &step) in steps.iter().enumerate() {
            if k > 0 && self.domain.holds(step.negated()) {
                continue;
            }
            self.domain.open_level();
            self.domain.decide(step);
            if !self.propagate(model) {
                self.domain.backtrack(self.domain.level() - 1);
                break;
            }
        }
        let iterations = 500 + self.lp.simplex.num_rows() as u64;
        let solved =
            self.domain.level() > level && self.solve_lp(Accuracy::Trial(iterations), model) == LpStatus::Optimal;
        if !solved {
            self.domain.backtrack(level);
        }
        solved
    }

    /// The step that `rule` would take on a column, and its rank: lowest first.
    fn rate(&self, rule: Dive, j: usize, value: f64, model: &Model) -> (f64, Bound) {
        let fraction = value - value.floor();
        let distance = |up: bool| if up { 1.0 - fraction } else { fraction };
        let locks = [false, true].map(|up| model.locks_against(Bound::rounding(j, value, up)));
        let (up, rank) = match (rule, &self.guide) {
            (Dive::Guided, Some(guide)) => (guide[j] > value, (guide[j] - value).abs()),
            (Dive::Fraction | Dive::Guided, _) => (fraction > 0.5, distance(fraction > 0.5)),
            (Dive::Locks, _) => {
                // A column that can always be rounded one way is pushed the other, where something is decided.
                let up =
                    if locks[0] == locks[1] { fraction > 0.5 } else { (locks[1] < locks[0]) != locks.contains(&0) };
                (up, f64::from(locks[usize::from(up)]) + distance(up))
            }
            (Dive::Pseudocost, _) => {
                let (gains, drift) =
                    (self.pseudocosts.gains(j, value), self.root_point.get(j).map_or(0.0, |root| value - root));
                let up = match () {
                    _ if drift.abs() > 0.4 => drift > 0.0,
                    _ if (fraction - 0.5).abs() > 0.2 => fraction > 0.5,
                    _ => gains[1] <= gains[0],
                };
                let ratio = (1.0 + gains[usize::from(!up)]) / (1.0 + gains[usize::from(up)]);
                (up, -ratio * distance(!up).sqrt() * if up { 1.0 } else { 0.1 })
            }
            (Dive::VectorLength, _) => {
                let cost = model.problem.cost()[j];
                let length = model.problem.matrix().columns().get(j).len() as f64;
                (cost >= 0.0, (cost.abs() + 1e-6) * distance(cost >= 0.0) / (length + 1.0))
            }
        };
        (if self.is_idle(j, value, model) { f64::MAX } else { rank }, Bound::rounding(j, value, up))
    }
}
