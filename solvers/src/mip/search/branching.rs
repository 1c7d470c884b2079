//! Reliability branching: pseudocosts, backed by strong branching until they can be trusted.

use orthant_core::solver::Status;

use super::node::Origin;
use super::worker::Worker;
use crate::engine::Bound;
use crate::engine::tolerance::FEASIBLE;
use crate::mip::model::Model;
use crate::mip::relaxation::Accuracy;
use crate::simplex::LpStatus;

/// The observations in each direction after which a pseudocost is trusted.
const RELIABLE: u32 = 4;

/// Strong branching stops after this many candidates in a row that are no better.
const LOOKAHEAD: u32 = 6;

/// One side of a branching.
pub(super) struct Child {
    pub bounds: Box<[Bound]>,
    /// Whether this is a two-way branching on one column.
    pub is_branch: bool,
    pub origin: Option<Origin>,
    /// A lower bound from strong branching, or `-∞`.
    pub bound: f64,
    /// The expected distance from the parent's bound to the best solution below the child.
    pub degradation: f64,
}

impl Child {
    pub fn new(bounds: impl IntoIterator<Item = Bound>, is_branch: bool) -> Self {
        Self {
            bounds: bounds.into_iter().collect(),
            is_branch,
            origin: None,
            bound: f64::NEG_INFINITY,
            degradation: 0.0,
        }
    }
}

pub(super) enum Choice {
    /// The children, the one to visit first in front.
    Branch([Child; 2]),
    /// One side of a column proved empty, and the other was imposed.
    Tightened,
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

impl Worker {
    /// Chooses among the fractional columns. The LP is at its optimum `objective`, before and after.
    pub(super) fn choose_branching(&mut self, objective: f64, may_try: bool, model: &Model) -> Choice {
        let rate = |&(column, value): &(usize, f64)| {
            let gains = self.pseudocosts.gains(column, value);
            let score = self.pseudocosts.score(column, gains);
            Candidate { column, value, gains, bounds: [f64::NEG_INFINITY; 2], score }
        };
        let busy = self.fractional.iter().filter(|&&(column, value)| !self.is_idle(column, value, model));
        let mut candidates: Vec<Candidate> = busy.map(rate).collect();
        if candidates.is_empty() {
            candidates.extend(self.fractional.iter().map(rate));
        }
        self.tally.other_work += 30 * candidates.len() as u64;
        let least = |candidate: &Candidate| candidate.gains[0].min(candidate.gains[1]);
        let degradation: f64 = candidates.iter().map(least).sum();
        let reliable = if may_try { self.reliability_threshold(0, model) } else { 0 };
        let mut best: Option<Candidate> = None;
        candidates.retain(|candidate| {
            let trusted = self.pseudocosts.reliability(candidate.column) >= reliable;
            if trusted && best.is_none_or(|best| candidate.score > best.score) {
                best = Some(*candidate);
            }
            !trusted
        });

        if !candidates.is_empty() {
            let before = self.work();
            let balance = |candidate: &Candidate| (candidate.value - candidate.value.floor() - 0.5).abs();
            candidates.sort_by(|a, b| b.score.total_cmp(&a.score).then(balance(a).total_cmp(&balance(b))));
            let settled = self.strong_branch(&mut candidates, &mut best, objective, model);
            self.tally.branching_work += self.work() - before;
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
        let up = self.prefers_up(column, value);
        Choice::Branch([child(up), child(!up)])
    }

    /// Follows a column that has moved far since the root, and otherwise goes where more can be inferred.
    fn prefers_up(&self, column: usize, value: f64) -> bool {
        let drift = self.root_point.get(column).map_or(0.0, |root| value - root);
        let [down, up] = self.pseudocosts.inferences(column);
        if drift.abs() > 0.4 { drift > 0.0 } else { up >= down }
    }

    /// Lowers the demands on pseudocosts as strong branching nears its share of the work.
    fn reliability_threshold(&self, unbooked: u64, model: &Model) -> u32 {
        let (spent, all) = ((self.tally.branching_work + unbooked) as f64, self.work() as f64);
        let (allowance, most) = if model.plan.nesting == 0 { (2e7, RELIABLE) } else { (0.0, 1) };
        // On a degenerate LP the trials move nothing, and so tell nothing.
        let (trials, telling) = self.tally.trials;
        let worth = (2.0 * (telling as f64 + 2.0) / (trials as f64 + 4.0)).clamp(0.1, 1.0);
        match spent / (worth * (0.4 * all + allowance)) {
            share if share < 0.6 => most,
            share if share < 1.0 => 1,
            _ => 0,
        }
    }

    /// Tries both sides of the candidates in turn, keeping the `best`. Returns early if a side is empty.
    fn strong_branch(
        &mut self,
        candidates: &mut [Candidate],
        best: &mut Option<Candidate>,
        objective: f64,
        model: &Model,
    ) -> Option<Choice> {
        let usual = self.tally.node_iterations / self.tally.node_solves.max(1);
        let iterations = (2 * usual).clamp(if self.stack.is_empty() { 60 } else { 20 }, 300);
        self.lp.load_bounds(&mut self.domain, model);
        self.lp.simplex.save(&mut self.checkpoint);
        let (mut idle, start) = (0, self.work());
        for candidate in candidates.iter_mut().take(60) {
            let Candidate { column, value, .. } = *candidate;
            for up in [true, false] {
                let bound = Bound::rounding(column, value, up);
                let Some((reached, proven)) = self.try_branch(bound, iterations, objective, model) else {
                    self.pseudocosts.observe_cutoff(bound.side);
                    if self.domain.is_exhausted() {
                        return Some(Choice::Infeasible);
                    }
                    self.deduce(bound.negated());
                    return Some(Choice::Tightened);
                };
                self.tally.trials.0 += 1;
                self.tally.trials.1 += u64::from(reached - objective > FEASIBLE * objective.abs().max(1.0));
                if reached.is_finite() {
                    let distance = if up { value.ceil() - value } else { value - value.floor() };
                    self.observe_gain(bound.side, reached - objective, distance);
                    candidate.gains[usize::from(up)] = (reached - objective).max(0.0);
                }
                candidate.bounds[usize::from(up)] = proven;
            }
            candidate.score = self.pseudocosts.score(column, candidate.gains);
            // Scores are relative to a mean that has just moved.
            if best.is_none_or(|best| candidate.score > self.pseudocosts.score(best.column, best.gains)) {
                (*best, idle) = (Some(*candidate), 0);
            } else {
                idle += 1;
            }
            if idle >= LOOKAHEAD
                || self.reliability_threshold(self.work() - start, model) == 0
                || model.context.stop().is_some()
            {
                break;
            }
        }
        None
    }

    /// The objective reached under `bound` and what is proven of it, or `None` if that side is empty.
    fn try_branch(&mut self, bound: Bound, iterations: u64, parent: f64, model: &Model) -> Option<(f64, f64)> {
        let (level, before) = (self.domain.level(), self.domain.num_changes());
        self.domain.open_level();
        self.domain.decide(bound);
        if !self.propagate(model) {
            self.domain.backtrack(level);
            return None;
        }
        self.pseudocosts.observe_inferences(bound.side, self.domain.num_changes() - before);
        let reached = match self.solve_lp(Accuracy::Trial(iterations), model) {
            LpStatus::Infeasible | LpStatus::Cutoff => None,
            LpStatus::Optimal => {
                self.offer_if_integral(model);
                let reached = self.lp.simplex.objective();
                let gains = !model.reaches(parent, reached);
                Some((reached, if gains { self.lp.prove_bound(&self.domain, model) } else { f64::NEG_INFINITY }))
            }
            LpStatus::Stopped(Status::IterationLimit) => Some((self.lp.simplex.objective(), f64::NEG_INFINITY)),
            _ => Some((f64::NAN, f64::NEG_INFINITY)),
        };
        self.return_to_checkpoint(level, model);
        reached
    }

    /// Undoes a trial that began at `level` with the LP saved in the checkpoint.
    pub fn return_to_checkpoint(&mut self, level: usize, model: &Model) {
        self.domain.backtrack(level);
        self.lp.load_bounds(&mut self.domain, model);
        self.lp.simplex.restore(&self.checkpoint);
    }
}
