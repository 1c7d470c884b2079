//! Reliability branching: pseudocosts, backed by strong branching until they can be trusted.

use orthant_core::solver::Status;

use super::node::{Child, Origin};
use crate::engine::Bound;
use crate::engine::tolerance::FEASIBLE;
use crate::plugin::{Statistics, parameters};
use crate::relaxation::{Accuracy, Mip, NodeSolver};
use crate::simplex::LpStatus;

parameters! {
    pub(in crate::mip) struct Parameters {
        /// The observations in each direction after which a pseudocost is trusted; 0 switches strong branching off.
        reliable: u32 = 4,
        /// Strong branching stops after this many candidates in a row that are no better.
        lookahead: u32 = 6,
        /// The most candidates tried at a node.
        most_candidates: usize = 60,
        /// A trial gets twice a node's usual pivots: at least this many at the root and in the tree, and at most so
        /// many.
        pivots: (u64, u64, u64) = (60, 20, 300),
        /// Strong branching may have this share of all work, and in the main search so much more.
        share: (f64, f64) = (0.4, 2e7),
        /// Once it has used this part of its share, one observation is trusted.
        thrift: f64 = 0.6,
        /// Its share is whole while this part of the trials move the bound, and falls with them to this part of itself.
        telling: (f64, f64) = (0.5, 0.1),
        /// The first child follows a column that has moved this far since the root.
        drift: f64 = 0.4,
    }
}

/// The number of trials that the first guess at their worth counts as.
const PRIOR_TRIALS: f64 = 4.0;

pub(super) enum Choice {
    /// The children, the one to visit first in front.
    Branch([Child; 2]),
    /// One side of a column proved empty, so this bound holds.
    Tightened(Bound),
    Infeasible,
}

#[derive(Clone, Copy)]
struct Candidate {
    column: usize,
    value: f64,
    /// Down, then up.
    gains: [f64; 2],
    bounds: [f64; 2],
    score: f64,
}

#[derive(Clone, Default)]
pub(super) struct Branching {
    pub parameters: Parameters,
    /// The strong branching trials; a gain is one that moved the bound.
    pub trials: Statistics,
    /// The LP solves at nodes, and their pivots.
    pub node_solves: (u64, u64),
}

impl Branching {
    /// Chooses among the fractional columns. The LP is at its optimum `objective`, before and after.
    pub fn choose(&mut self, objective: f64, may_try: bool, solver: &mut NodeSolver, mip: &Mip) -> Choice {
        let rate = |&(column, value): &(usize, f64)| {
            let gains = solver.pseudocosts.gains(column, value);
            let score = solver.pseudocosts.score(column, gains);
            Candidate { column, value, gains, bounds: [f64::NEG_INFINITY; 2], score }
        };
        let busy = solver.fractional.iter().filter(|&&(column, value)| !solver.rounds_freely(column, value, mip));
        let mut candidates: Vec<Candidate> = busy.map(rate).collect();
        if candidates.is_empty() {
            candidates.extend(solver.fractional.iter().map(rate));
        }
        solver.extra_work += 30 * candidates.len() as u64;
        let least = |candidate: &Candidate| candidate.gains[0].min(candidate.gains[1]);
        let degradation: f64 = candidates.iter().map(least).sum();
        let reliable = if may_try { self.reliability_threshold(0, solver, mip) } else { 0 };
        let mut best: Option<Candidate> = None;
        candidates.retain(|candidate| {
            let trusted = solver.pseudocosts.reliability(candidate.column) >= reliable;
            if trusted && best.is_none_or(|best| candidate.score > best.score) {
                best = Some(*candidate);
            }
            !trusted
        });

        if !candidates.is_empty() {
            let before = solver.work();
            let balance = |candidate: &Candidate| (candidate.value - candidate.value.floor() - 0.5).abs();
            candidates.sort_by(|a, b| b.score.total_cmp(&a.score).then(balance(a).total_cmp(&balance(b))));
            let settled = self.strong_branch(&mut candidates, &mut best, objective, solver, mip);
            self.trials.work += solver.work() - before;
            if let Some(choice) = settled {
                return choice;
            }
        }
        let Candidate { column, value, gains, bounds, .. } = best.unwrap_or_else(|| candidates[0]);
        let child = |up: bool| {
            let bound = Bound::rounding(column, value, up);
            let distance = if up { value.ceil() - value } else { value - value.floor() };
            Child {
                origin: Some(Origin { distance, objective }),
                bound: bounds[usize::from(up)],
                degradation: (degradation - gains[0].min(gains[1])).max(0.0) + gains[usize::from(up)],
                ..Child::new([bound], true)
            }
        };
        // A column that has moved far since the root is followed; otherwise the side with more inferences comes first.
        let [below, above] = solver.pseudocosts.inferences(column);
        let up = solver.drift(column, value, self.parameters.drift).unwrap_or(above >= below);
        Choice::Branch([child(up), child(!up)])
    }

    /// Lowers the demands on pseudocosts as strong branching nears its share of the work.
    fn reliability_threshold(&self, unbooked: u64, solver: &NodeSolver, mip: &Mip) -> u32 {
        let (spent, all) = ((self.trials.work + unbooked) as f64, solver.work() as f64);
        let Parameters { reliable, share, thrift, .. } = self.parameters;
        let (allowance, most) = if mip.is_main() { (share.1, reliable) } else { (0.0, reliable.min(1)) };
        // On a degenerate LP the trials move nothing, and so tell nothing.
        let Statistics { calls: trials, gains: telling, .. } = self.trials;
        let (enough, least) = self.parameters.telling;
        let worth =
            ((telling as f64 + enough * PRIOR_TRIALS) / (trials as f64 + PRIOR_TRIALS) / enough).clamp(least, 1.0);
        match spent / (worth * (share.0 * all + allowance)) {
            used if used < thrift => most,
            used if used < 1.0 => most.min(1),
            _ => 0,
        }
    }

    /// Tries both sides of the candidates in turn, keeping the `best`. Returns early if a side is empty.
    fn strong_branch(
        &mut self,
        candidates: &mut [Candidate],
        best: &mut Option<Candidate>,
        objective: f64,
        solver: &mut NodeSolver,
        mip: &Mip,
    ) -> Option<Choice> {
        let (usual, (at_root, in_tree, most)) =
            (self.node_solves.1 / self.node_solves.0.max(1), self.parameters.pivots);
        let iterations = (2 * usual).clamp(if solver.domain.level() == 0 { at_root } else { in_tree }, most);
        solver.lp.load_bounds(&mut solver.domain, mip);
        solver.save_lp();
        let (mut idle, start) = (0, solver.work());
        for candidate in candidates.iter_mut().take(self.parameters.most_candidates) {
            let Candidate { column, value, .. } = *candidate;
            for up in [true, false] {
                let bound = Bound::rounding(column, value, up);
                let Some((reached, proven)) = try_branch(bound, iterations, objective, solver, mip) else {
                    solver.pseudocosts.observe_cutoff(bound.side);
                    if solver.domain.is_exhausted() {
                        return Some(Choice::Infeasible);
                    }
                    return Some(Choice::Tightened(bound.negated()));
                };
                self.trials.record(0, u64::from(reached - objective > FEASIBLE * objective.abs().max(1.0)));
                if reached.is_finite() {
                    let distance = if up { value.ceil() - value } else { value - value.floor() };
                    solver.observe_gain(bound.side, reached - objective, distance);
                    candidate.gains[usize::from(up)] = (reached - objective).max(0.0);
                }
                candidate.bounds[usize::from(up)] = proven;
            }
            candidate.score = solver.pseudocosts.score(column, candidate.gains);
            // Scores are relative to a mean that has just moved.
            if best.is_none_or(|best| candidate.score > solver.pseudocosts.score(best.column, best.gains)) {
                (*best, idle) = (Some(*candidate), 0);
            } else {
                idle += 1;
            }
            if idle >= self.parameters.lookahead
                || self.reliability_threshold(solver.work() - start, solver, mip) == 0
                || mip.context.stop().is_some()
            {
                break;
            }
        }
        None
    }
}

/// The objective reached under `bound` and what is proven of it, or `None` if that side is empty.
fn try_branch(bound: Bound, iterations: u64, parent: f64, solver: &mut NodeSolver, mip: &Mip) -> Option<(f64, f64)> {
    let (level, before) = (solver.domain.level(), solver.domain.num_changes());
    solver.domain.open_level();
    solver.domain.decide(bound);
    if !solver.propagate(mip) {
        solver.domain.backtrack(level);
        return None;
    }
    solver.pseudocosts.observe_inferences(bound.side, solver.domain.num_changes() - before);
    let reached = match solver.solve_lp(Accuracy::Estimate(iterations), mip) {
        LpStatus::Infeasible | LpStatus::Cutoff => None,
        LpStatus::Optimal => {
            solver.offer_if_integral(mip);
            let reached = solver.lp.simplex.objective();
            let gains = !mip.reaches(parent, reached);
            Some((reached, if gains { solver.lp.prove_bound(&solver.domain, mip) } else { f64::NEG_INFINITY }))
        }
        LpStatus::Stopped(Status::IterationLimit) => Some((solver.lp.simplex.objective(), f64::NEG_INFINITY)),
        _ => Some((f64::NAN, f64::NEG_INFINITY)),
    };
    solver.undo_trial(level, mip);
    reached
}
