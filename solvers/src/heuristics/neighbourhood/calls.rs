//! One search of a neighbourhood: around the incumbent, the wanderer, or a point under repair.

use super::bandit::{NO_GAIN, Plan};
use super::choice::{Choice, Kind};
use super::repair::Repair;
use super::wanderer::Wanderer;
use super::{Estimate, Neighbourhoods, WANDERING};
use crate::heuristics::jump::{self, Aim};
use crate::heuristics::sub_mip::Request;
use crate::relaxation::{Mip, NodeSolver};

/// What a call costs on the smallest problem, and for each column and entry.
const CALL_WORK: (usize, usize, usize) = (100_000, 40, 2);

/// The weight of the latest call in the share of those that gain.
const SUCCESS_WEIGHT: f64 = 0.1;

/// The multiple of the usual work that a step of the wanderer gets.
const STEP_EFFORT: f64 = 0.25;

/// A neighbourhood that spans the whole problem gets at least one part in so many of the tree's work.
const GLOBAL_PART: u64 = 10;

/// The part of a thorough local search that finds a point to repair.
const REPAIR_START: u64 = 10;

/// What the calls of one turn work with.
pub(super) struct Turn<'a, 'm> {
    pub estimate: Option<Estimate>,
    pub node: &'a mut NodeSolver,
    pub mip: &'a Mip<'m>,
}

impl Turn<'_, '_> {
    /// Offers a point, and returns by how much it improves on the incumbent: infinitely, if there is none.
    fn offer(&mut self, point: Vec<f64>) -> Option<f64> {
        let problem = &self.mip.problem;
        let before = self.node.incumbent.as_ref().map_or(f64::INFINITY, |point| problem.objective_at(point));
        let gain = (before.max(self.node.cutoff.limit) - problem.objective_at(&point)).max(NO_GAIN);
        self.node.offer(point, self.mip).then_some(gain)
    }
}

impl Neighbourhoods {
    /// The search of a neighbourhood of `centre`, and whether none could be wider.
    fn request<'a>(
        &self,
        plan: Plan,
        centre: &[f64],
        seed: Option<usize>,
        turn: &mut Turn<'_, '_>,
    ) -> (Request<'a>, bool) {
        let (Turn { estimate, node, mip }, axes) = (turn, self.axes.as_deref().map_or(&[][..], Vec::as_slice));
        let ((lower, upper), problem, estimate) = (node.discrete_bounds(mip), &mip.plain, estimate.as_ref());
        node.extra_work +=
            (CALL_WORK.0 + CALL_WORK.1 * lower.len() + CALL_WORK.2 * problem.matrix().num_entries()) as u64;
        let mut choice = Choice { problem, axes, centre, estimate, seed, random: &mut node.random, lower, upper };
        let is_widest = choice.narrow(plan.kind, plan.width);
        let request = Request::new((choice.lower, choice.upper), (plan.effort, 0), node);
        (Request { separates: plan.separates, ..request }, is_widest)
    }

    /// Searches for a better point than the incumbent, with the work that is `granted` if there is any. True if it
    /// offered one.
    pub(super) fn improve(&mut self, plan: Plan, granted: Option<u64>, turn: &mut Turn<'_, '_>) -> bool {
        let (start, guide) = (turn.node.work(), turn.node.incumbent.clone());
        let centre = guide.as_deref().filter(|_| plan.kind != Kind::Rens).unwrap_or(&turn.node.point).clone();
        let (request, is_widest) = self.request(plan, &centre, None, turn);
        let least_work =
            granted.unwrap_or(if matches!(plan.kind, Kind::Rens | Kind::Rins) { start / GLOBAL_PART } else { 0 });
        let request =
            Request { effort: (plan.effort, least_work), guide: guide.as_deref().map(Vec::as_slice), ..request };
        let mut result = request.solve(&self.search, turn.node, turn.mip);
        let gain = result.best.take().and_then(|point| turn.offer(point));
        let work = self.book(start, granted.is_some(), gain, turn);
        self.experience.bandit.observe(plan, &result, gain, work, is_widest);
        self.success += SUCCESS_WEIGHT * (f64::from(gain.is_some()) - self.success);
        gain.is_some()
    }

    /// Takes one step with the wanderer. True if it offered a better point.
    pub(super) fn wander(&mut self, plan: Plan, incumbent: &[f64], turn: &mut Turn<'_, '_>) -> bool {
        let (mip, start) = (turn.mip, turn.node.work());
        let anchor = mip.problem.objective_at(incumbent).max(turn.node.cutoff.limit);
        let scales = (anchor - turn.node.search_bound, mip.goal.magnitude(anchor));
        let mut wanderer = match self.wanderer.take() {
            Some(wanderer) if wanderer.anchor <= anchor => wanderer,
            last => Wanderer::new(incumbent, anchor, scales, last.as_ref()),
        };
        let (request, is_widest) = self.request(Plan { effort: STEP_EFFORT, ..plan }, &wanderer.point, None, turn);
        let free = mip.integer_columns().filter(|&j| request.lower[j] < request.upper[j]);
        let problem = wanderer.problem(&mip.plain, free, &mut turn.node.random);
        let (cutoff, guide) = (problem.objective_at(&wanderer.point), Some(&wanderer.point[..]));
        let mut result =
            Request { cutoff, guide, variant: Some(problem), ..request }.solve(&self.search, turn.node, mip);
        let found = result.best.take().map(|point| (mip.problem.objective_at(&point), point));
        let (gain, before) = (found.as_ref().and_then(|found| turn.offer(found.1.clone())), wanderer.objective);
        // A step earns a little for moving at all, and more for going down.
        let progress = wanderer.step(found).then(|| (before - wanderer.objective).max(NO_GAIN));
        let work = self.book(start, false, gain, turn);
        self.experience.steps.observe(plan, &result, progress, work, is_widest);
        self.success = if gain.is_some() { self.success.max(WANDERING.1) } else { self.success };
        self.wanderer = Some(wanderer);
        gain.is_some()
    }

    /// Mends a part of an infeasible point. True if that leaves a solution.
    pub(super) fn mend(&mut self, plan: Plan, turn: &mut Turn<'_, '_>) -> bool {
        let (mip, start) = (turn.mip, turn.node.work());
        let mut repair = self.repair.take().filter(|repair| !repair.is_stuck()).unwrap_or_else(|| {
            let aim = Aim { budget: jump::thorough_work(mip) / REPAIR_START, chains: 1, improves: false };
            let point = jump::search(&jump::rounded_lp(turn.node, mip), aim, turn.node, mip);
            Repair::new(point.unwrap_or_else(|miss| miss.point), &mip.plain)
        });
        let target = repair.target(&mut turn.node.random);
        let seed = target.and_then(|i| turn.node.random.choice(mip.plain.matrix().rows().get(i).indices));
        let (request, is_widest) = self.request(plan, &repair.point, seed.map(|&j| j as usize), turn);
        let variant = Some(repair.problem(target, |j| request.lower[j] < request.upper[j], &mip.plain));
        let request = Request { variant, cutoff: f64::INFINITY, guide: Some(&repair.point), ..request };
        let mut result = request.solve(&self.search, turn.node, mip);
        let (before, mut gain) = (repair.broken.len(), None);
        match result.best.take() {
            Some(point) => repair = Repair::new(point, &mip.plain),
            None => repair.failures += 1,
        }
        let mended = (repair.failures == 0).then(|| before.saturating_sub(repair.broken.len()).max(1) as f64);
        if repair.failures == 0 && repair.broken.is_empty() {
            gain = turn.offer(repair.point);
        } else {
            self.repair = Some(repair);
        }
        let work = self.book(start, false, gain, turn);
        self.experience.repairs.observe(plan, &result, mended, work, is_widest);
        gain.is_some()
    }

    /// Moves the work since `start` to the neighbourhoods' own account, and returns it. A `granted` call runs up no
    /// debt.
    fn book(&mut self, start: u64, granted: bool, gain: Option<f64>, Turn { node, mip, .. }: &mut Turn<'_, '_>) -> u64 {
        let (work, pace) = (node.work() - start, &mut self.experience.pace);
        (node.extra_work, node.primal_work) = (node.extra_work - work, node.primal_work + work);
        let credit = pace.credit(&self.parameters, node, mip);
        pace.observe(if granted { credit + work as f64 } else { credit }, work, gain.is_some(), node);
        work
    }
}
