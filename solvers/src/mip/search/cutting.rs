//! When to separate: the loop at the root, and single rounds in the tree.

use orthant_core::problem::Row;

use super::focus::Focus;
use super::tree::Tree;
use crate::cuts::{Effort, Round, Separation};
use crate::engine::Bound;
use crate::engine::tolerance::FEASIBLE;
use crate::heuristics::Timing;
use crate::plugin::parameters;
use crate::relaxation::{Accuracy, Mip, NodeSolver};
use crate::simplex::LpStatus;

parameters! {
    pub(in crate::mip) struct Parameters {
        /// The most rounds at the root of the main search, and of a heuristic's.
        rounds: (usize, usize) = (200, 4),
        /// The loop ends when this many rounds together have gained too little.
        stall_rounds: usize = 3,
        /// Too little is less than this share of the gain so far, and than this share of the gap.
        stall_gain: (f64, f64) = (0.02, 0.1),
        /// For this many rounds it counts as progress to keep more cuts: so many, and one for so many rows.
        busy: (usize, usize, usize) = (25, 10, 10),
        /// It is progress if the fractional columns fall to this share of their fewest.
        fewer_fractions: f64 = 0.9,
        /// The loop's LPs get this multiple of the work of those before it, and this much more.
        work: (u64, u64) = (2, 1_000_000_000),
        /// The same while the cuts leave the bound where it was.
        flat_work: (u64, u64) = (2, 60_000_000),
        /// A cut leaves the LP after so many rounds in which it is slack.
        slack_rounds: u32 = 2,
        /// The heuristics are called every so many rounds.
        heuristic_rounds: usize = 5,
        /// Cuts in the tree get at least this share of the work, and at most one of the next two: the larger if they
        /// raised the root's bound.
        tree_share: (f64, f64, f64) = (0.002, 0.005, 0.15),
        /// Between those it is the mean share of a node's gap that a round closes, less this. The first guess at that
        /// mean, and the rounds that the guess counts as, follow.
        tree_gain: (f64, f64, f64) = (0.01, 0.1, 2.0),
        /// Without an incumbent a node's gap is taken to be this share of its objective, and 1.
        unknown_gap: f64 = 0.1,
    }
}

impl Tree<'_, '_, '_> {
    /// The root's cut loop. On a degenerate LP the bound may stand still for some rounds, so those count as progress
    /// in which many cuts stay or fewer columns are fractional.
    pub(super) fn cut(&mut self) -> Option<()> {
        let (parameters, solver) = (self.run.parameters.cutting, &self.workers[0].solver);
        let mut history = vec![solver.lp.simplex.objective()];
        let (mut kept, first, start) = (0, self.run.summary.first_bound.unwrap_or(history[0]), solver.lp.work());
        let mut fewest = (solver.fractional.len(), 0);
        let flat = |objective: f64| objective - first <= FEASIBLE * first.abs().max(1.0);
        for round in 1..=if self.mip.is_main() { parameters.rounds.0 } else { parameters.rounds.1 } {
            let (worker, mip) = (&mut self.workers[0], &self.mip);
            let asked = if mip.goal.asks_for_cuts { self.checker.cuts(&worker.solver.point) } else { Vec::new() };
            (worker.solver.solve_lp(Accuracy::Proven, mip) == LpStatus::Optimal).then_some(())?;
            if worker.cutting.separate(Effort::Root, &mut worker.focus, &mut worker.solver, mip) + asked.len() == 0 {
                break;
            }
            worker.solver.lp.add_rows(asked, false);
            self.solve_root_lp()?;
            let solver = &mut self.workers[0].solver;
            solver.lp.age_cuts();
            solver.lp.drop_cuts(parameters.slack_rounds, 1);
            let (objective, cuts) = (solver.lp.simplex.objective(), solver.lp.cuts().count());
            history.push(objective);
            let (early, more, part) = parameters.busy;
            let busy = round <= early && cuts > kept + more + solver.lp.base.num_rows() / part;
            kept = kept.max(cuts);
            if busy || solver.fractional.len() < (parameters.fewer_fractions * fewest.0 as f64) as usize {
                fewest = (solver.fractional.len(), round);
            }
            let (of_gain, of_gap) = parameters.stall_gain;
            let enough = (of_gain * (objective - first)).min(of_gap * (solver.cutoff.limit - objective));
            let stalled = round.checked_sub(parameters.stall_rounds).is_some_and(|earlier| {
                objective - history[earlier] <= enough.max(FEASIBLE * objective.abs().max(1.0)) && fewest.1 <= earlier
            });
            let (times, more) = if flat(objective) { parameters.flat_work } else { parameters.work };
            if stalled || solver.lp.work() - start > times * start + more {
                break;
            }
            if round % parameters.heuristic_rounds == 0 {
                self.run_heuristics(Timing::RootLp)?;
            }
        }
        self.solve_root_lp()?;
        self.workers[0].cutting.raised_root_bound = !flat(self.root_bound);
        let lp = &mut self.workers[0].solver.lp;
        lp.age_cuts();
        lp.drop_cuts(1, 1);
        if flat(self.root_bound) {
            // Cuts that leave the bound where it was only slow the LP down. They wait in the pool.
            lp.drop_all_cuts();
        }
        let (bound, cuts, rounds) = (self.checker.as_written(self.root_bound), lp.cuts().count(), history.len() - 1);
        self.mip.context.log(format_args!("bound {bound:.10e} with {cuts} cuts from {rounds} rounds"));
        self.solve_root_lp()
    }
}

/// A worker's separators, and what they have cost and brought in the tree.
#[derive(Clone)]
pub(super) struct Cutting {
    pub separation: Separation,
    parameters: Parameters,
    pub raised_root_bound: bool,
    work: u64,
    rounds: f64,
    /// The sum of the shares of their nodes' gaps that the rounds closed.
    gain: f64,
}

impl Cutting {
    /// Starts with the `cuts` of an earlier tree, in the pool and in the LP.
    pub fn new(mut cuts: Vec<Row>, parameters: &super::Parameters, solver: &mut NodeSolver, mip: &Mip) -> Self {
        let mut separation = Separation::new(&solver.lp.base, parameters.separators, mip.context.settings().seed);
        cuts.retain(|cut| cut.terms.len() > 1);
        cuts.iter().for_each(|cut| separation.remember(cut.clone()));
        solver.lp.add_rows(cuts, false);
        solver.extra_work += separation.work();
        Self { separation, parameters: parameters.cutting, raised_root_bound: false, work: 0, rounds: 0.0, gain: 0.0 }
    }

    /// Separates within a share of the work that follows the gain so far. True if there are new cuts.
    pub fn separate_in_tree(&mut self, focus: &mut Focus, solver: &mut NodeSolver, mip: &Mip) -> bool {
        let Parameters { tree_share, tree_gain: (idle, guess, weight), .. } = self.parameters;
        let (most, before) = (if self.raised_root_bound { tree_share.2 } else { tree_share.1 }, solver.work());
        let share = ((self.gain + guess * weight) / (self.rounds + weight) - idle).clamp(tree_share.0, most);
        if self.work as f64 > share * before as f64 {
            return false;
        }
        let found = self.separate(if mip.is_main() { Effort::Node } else { Effort::Pool }, focus, solver, mip) > 0;
        (self.work, self.rounds) = (self.work + solver.work() - before, self.rounds + 1.0);
        found
    }

    /// Records how the LP ended after a round in the tree that began at the objective `before`.
    pub fn observe(&mut self, before: f64, status: LpStatus, solver: &NodeSolver) {
        let unknown = self.parameters.unknown_gap * before.abs() + 1.0;
        let gap = Some(solver.cutoff.limit - before).filter(|gap| gap.is_finite()).unwrap_or(unknown);
        self.gain += if status == LpStatus::Optimal { (solver.lp.simplex.objective() - before) / gap } else { 1.0 };
    }

    /// Runs one round of separation at the LP's optimum, and returns the number of cuts.
    fn separate(&mut self, effort: Effort, focus: &mut Focus, solver: &mut NodeSolver, mip: &Mip) -> usize {
        let (lower, upper) = solver.domain.global_box();
        let (lp, added, cliques) = (&mut solver.lp.simplex, &solver.lp.added[..], &mip.cliques);
        let round = Round { lp, added, lower: &lower, upper: &upper, cliques, effort };
        let before = self.separation.work();
        let mut cuts = self.separation.separate(round, mip.context);
        solver.extra_work += self.separation.work() - before;
        let count = cuts.len();
        solver.debug_solution(mip).inspect(|known| cuts.iter().for_each(|cut| known.check_row(cut)));
        cuts.retain(|cut| {
            match cut.terms[..] {
                [] => solver.domain.add_conflict(&[]),
                [(column, value)] => {
                    let (column, limit) = (column as usize, cut.upper / value);
                    let bound =
                        if value > 0.0 { Bound::at_most(column, limit) } else { Bound::at_least(column, limit) };
                    focus.pending_bounds.push(bound);
                }
                _ => return true,
            }
            false
        });
        solver.lp.add_rows(cuts, false);
        count
    }
}
