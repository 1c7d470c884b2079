//! The choice of a link to branch on, by strong branching on the most promising few.

use hashbrown::HashMap;
use orthant_core::solver::Context;

use super::lp::Lp;
use crate::simplex::{Checkpoint, Limits, LpStatus};

/// The links tried at a node, of those never tried and of those that did best before.
const NEW_TRIALS: usize = 6;
const OLD_TRIALS: usize = 4;

/// The pivots of a trial.
const TRIAL_PIVOTS: u64 = 40;

/// The least gain that a side is credited with, as a share of the other's.
const LEAST_SHARE: f64 = 1e-3;

#[derive(Default)]
pub(super) struct Branching {
    /// By link, a running mean of its scores.
    history: HashMap<u32, f64>,
    checkpoint: Checkpoint,
}

impl Branching {
    /// The best of the `fractional` links, with its value. A gain counts up to `cutoff`.
    pub fn choose(
        &mut self,
        lp: &mut Lp,
        fractional: &[(u32, f64)],
        cutoff: f64,
        context: &Context,
    ) -> Option<(u32, f64)> {
        let balance = |x: f64| x.fract().min(1.0 - x.fract());
        let (mut old, mut new): (Vec<_>, Vec<_>) = fractional.iter().partition(|it| self.history.contains_key(&it.0));
        let length = |link: u32| lp.links.all[link as usize].cost.abs().sqrt() + f64::MIN_POSITIVE;
        let promise = |&(link, x): &(u32, f64)| {
            balance(x) * self.history.get(&link).copied().unwrap_or_else(|| balance(x) * length(link))
        };
        [&mut old, &mut new].into_iter().for_each(|list| list.sort_by(|a, b| promise(b).total_cmp(&promise(a))));
        new.truncate(NEW_TRIALS);
        old.truncate(NEW_TRIALS + OLD_TRIALS - new.len());

        let objective = lp.simplex.objective();
        lp.simplex.save(&mut self.checkpoint);
        let mut best = (f64::NEG_INFINITY, None);
        for (link, x) in old.into_iter().chain(new) {
            let column = lp.core.column_of[link as usize] as usize;
            let (lower, upper) = lp.simplex.bounds(column);
            let [down, up] = [(lower, x.floor()), (x.ceil(), upper)].map(|(least, most)| {
                lp.simplex.set_bounds(column, least, most);
                let reached = match lp.simplex.solve_dual(Limits { iterations: TRIAL_PIVOTS, cutoff }, context) {
                    LpStatus::Infeasible | LpStatus::Cutoff => cutoff.min(objective + objective.abs() + 1.0),
                    _ => lp.simplex.objective().min(cutoff),
                };
                lp.simplex.set_bounds(column, lower, upper);
                lp.simplex.restore(&self.checkpoint);
                (reached - objective).max(0.0)
            });
            let score = (down.min(up).max(LEAST_SHARE * down.max(up)) * down.max(up)).sqrt();
            self.history.entry(link).and_modify(|mean| *mean = 0.5 * (*mean + score)).or_insert(score);
            if score > best.0 {
                best = (score, Some((link, x)));
            }
        }
        best.1
    }
}
