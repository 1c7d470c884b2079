//! What a tree knows about its problem and never changes, and the objective cutoffs that follow from it.

use orthant_core::problem::{Parts, Problem};
use orthant_core::repair::switched_columns;
use orthant_core::solver::Context;

use super::DebugSolution;
use crate::constraints::handler;
use crate::engine::cliques::CliqueTable;
use crate::engine::granularity::granularity;
use crate::engine::tolerance::{FEASIBLE, LP_ERROR, NEGLIGIBLE, ROUNDING};
use crate::engine::{Bound, Term};

/// The share of the objective that even a search without a gap does not pursue, unless it is a whole step.
const LEAST_GAP: f64 = 1e-10;

/// The share of the objective's step by which a bound may be wrong and still be rounded to the right one.
const STEP_MARGIN: f64 = 1e-3;

/// The least margin of a step, in units of the objective's noise.
const NOISE_MARGIN: f64 = 10.0;

/// The share of a step that the least gap may take.
const LEAST_GAP_OF_STEP: f64 = 0.25;

/// The shares of the user's gap, and of the least difference that counts, which a bound may give away to save work.
const NEGLIGIBLE_SHARES: (f64, f64) = (1e-4, 0.05);

/// A conflict is kept up to this length, plus one for so many integer columns, and never beyond the last.
const CONFLICT_LENGTH: (usize, usize, usize) = (10, 10, 200);

/// What a search is for, beyond the user's settings.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    /// How many heuristic searches enclose this one.
    pub nesting: u8,
    pub work_limit: u64,
    /// Whether presolve and restarts may be used.
    pub presolve: bool,
    /// Whether rows may still come, or more than one solution is wanted, so that no feasible point may be dropped.
    pub keep_feasible_points: bool,
    /// When several solutions are wanted, the integer columns that tell them apart.
    pub distinguishing: Option<Vec<u32>>,
    /// Whether fractional points are worth showing to the checker.
    pub asks_for_cuts: bool,
    /// The constant that was taken out of the objective.
    pub offset: f64,
    /// The objective at the model's origin. No gap or tolerance grows with it.
    pub constant: f64,
    /// Whether tangents stand for a quadratic objective, so that bounds approach it only as the tangents do.
    pub quadratic: bool,
    pub debug_solution: Option<DebugSolution>,
}

impl Goal {
    pub fn new(context: &Context) -> Self {
        Self {
            nesting: 0,
            work_limit: u64::MAX,
            presolve: context.settings().presolve,
            keep_feasible_points: false,
            distinguishing: None,
            asks_for_cuts: false,
            offset: 0.0,
            constant: 0.0,
            quadratic: false,
            debug_solution: None,
        }
    }

    /// The size of an objective, to which gaps are relative.
    pub fn magnitude(&self, objective: f64) -> f64 {
        (objective + self.offset).abs().min((objective - self.constant).abs())
    }
}

/// The objectives that are still of interest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cutoff {
    /// No point above this improves on the incumbent.
    pub limit: f64,
    /// No point above this improves on it by more than the gap. At most `limit`.
    pub worthwhile: f64,
}

impl Cutoff {
    pub const NONE: Self = Self { limit: f64::INFINITY, worthwhile: f64::INFINITY };
}

/// A presolved mixed-integer program, with what is derived from it once.
pub(crate) struct Mip<'a> {
    /// The problem, with columns marked integer that are whole at some optimum anyway.
    pub problem: Problem,
    /// The problem without those marks.
    pub plain: Problem,
    pub goal: &'a Goal,
    pub context: &'a Context,
    /// The context for LP solves, whose progress is not the search's.
    pub quiet: Context,
    pub debug_solution: Option<DebugSolution>,
    /// The columns that are branched on.
    pub integers: Vec<u32>,
    /// For each side, the number of constraints that raising it may break.
    pub locks: Vec<u32>,
    /// Whether the LP must see a column's local bounds. For the others, they follow from its rows.
    pub discrete: Vec<bool>,
    pub cliques: CliqueTable,
    /// The size of the least cost that is not zero.
    pub least_cost: f64,
    /// The objective is its constant plus a multiple of this.
    granularity: Option<f64>,
    constant: f64,
}

impl<'a> Mip<'a> {
    pub fn new(
        plain: Problem,
        implied: &[bool],
        goal: &'a Goal,
        debug_solution: Option<DebugSolution>,
        context: &'a Context,
    ) -> Self {
        let columns = plain.num_columns();
        let integer: Vec<bool> = (0..columns).map(|j| plain.integer()[j] || implied.get(j) == Some(&true)).collect();
        let problem = Parts { integer: integer.into(), ..Parts::of(&plain) }.into_problem();
        let mut locks = vec![0; 2 * columns];
        problem.matrix().for_each_entry(|i, j, value| {
            let side = Term::new(j, value).side as usize;
            locks[side] += u32::from(problem.row_upper()[i].is_finite());
            locks[side ^ 1] += u32::from(problem.row_lower()[i].is_finite());
        });
        problem.constraints().for_each(|constraint| handler(constraint).locks(&mut |side| locks[side as usize] += 1));
        let mut discrete = problem.integer().to_vec();
        switched_columns(&problem).for_each(|j| discrete[j] = true);
        let fixed = |&j: &usize| problem.lower()[j] == problem.upper()[j];
        let constant = (0..columns).filter(fixed).map(|j| problem.cost()[j] * problem.lower()[j]).sum::<f64>();
        Self {
            integers: (0..columns as u32).filter(|&j| plain.integer()[j as usize]).collect(),
            cliques: CliqueTable::new(&problem),
            least_cost: problem
                .cost()
                .iter()
                .filter(|&&it| it != 0.0)
                .fold(f64::INFINITY, |least, it| least.min(it.abs())),
            granularity: granularity(&problem),
            constant: problem.offset() + constant,
            problem,
            plain,
            goal,
            context,
            quiet: context.quiet(|_| {}),
            debug_solution,
            locks,
            discrete,
        }
    }

    /// Whether this is the user's search rather than a heuristic's.
    pub fn is_main(&self) -> bool {
        self.goal.nesting == 0
    }

    /// The columns that are branched on.
    pub fn integer_columns(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.integers.iter().map(|&j| j as usize)
    }

    /// The number of constraints that moving a column in the direction of `bound` may break.
    #[inline]
    pub fn locks_against(&self, bound: Bound) -> u32 {
        self.locks[bound.side as usize]
    }

    /// The length beyond which a conflict seldom propagates.
    pub fn longest_conflict(&self) -> usize {
        (CONFLICT_LENGTH.0 + self.integers.len() / CONFLICT_LENGTH.1).min(CONFLICT_LENGTH.2)
    }

    /// The cutoff when `incumbent` is the objective to beat.
    pub fn cutoff(&self, incumbent: f64) -> Cutoff {
        if incumbent == f64::INFINITY {
            return Cutoff::NONE;
        }
        let settings = self.context.settings();
        let noise = self.noise(incumbent);
        let gap =
            settings.absolute_gap.max(settings.gap * self.goal.magnitude(incumbent)).max(self.least_gap(incumbent));
        let (mut limit, mut worthwhile) = (incumbent - noise, incumbent - gap);
        if let Some(step) = self.granularity {
            let margin = (STEP_MARGIN * step).max(NOISE_MARGIN * noise);
            let below = |value: f64| value.min(self.round_up(value) - step + margin);
            (limit, worthwhile) = (limit.min(below(incumbent)), below(worthwhile));
        }
        Cutoff { limit, worthwhile: worthwhile.min(limit) }
    }

    /// The difference between objectives that is no improvement.
    fn noise(&self, objective: f64) -> f64 {
        (ROUNDING * objective.abs()).max(self.context.settings().absolute_gap.clamp(NEGLIGIBLE, FEASIBLE))
    }

    fn least_gap(&self, objective: f64) -> f64 {
        (LEAST_GAP * self.goal.magnitude(objective))
            .min(self.granularity.map_or(f64::INFINITY, |step| LEAST_GAP_OF_STEP * step))
    }

    /// How much a bound near `objective` may lose without keeping a node open.
    pub fn negligible(&self, objective: f64) -> f64 {
        let gap = self.context.settings().gap * self.goal.magnitude(objective);
        (NEGLIGIBLE_SHARES.0 * gap).max(NEGLIGIBLE_SHARES.1 * self.least_gap(objective).max(self.noise(objective)))
    }

    /// Whether `bound` is as near to `objective` as an LP can prove it to be.
    pub fn reaches(&self, bound: f64, objective: f64) -> bool {
        let scale = if self.goal.quadratic { self.goal.magnitude(objective).max(1.0) } else { 1.0 };
        objective - bound <= self.least_gap(objective).max(self.noise(objective)).max(LP_ERROR * scale)
    }

    /// The least objective that a point can have, given that `bound` is a lower bound.
    pub fn round_up(&self, bound: f64) -> f64 {
        match self.granularity {
            Some(step) if bound.is_finite() => {
                // The allowance must not grow with the step: an incumbent from before presolve need not lie on a step,
                // and may be only a few units worse than one.
                let error = (FEASIBLE * step.min(1.0) + ROUNDING * (bound.abs() + self.constant.abs())) / step;
                self.constant + step * ((bound - self.constant) / step - error).ceil()
            }
            _ => bound,
        }
    }

    /// A proven bound as it is reported: rounded up to a step where that is beyond doubt.
    pub fn proven(&self, bound: f64) -> f64 {
        match self.granularity {
            Some(step) if bound.is_finite() => bound.max(self.round_up(bound - STEP_MARGIN * step)),
            _ => bound,
        }
    }
}

/// Copies of a problem's column bounds.
pub(crate) fn bounds_of(problem: &Problem) -> (Vec<f64>, Vec<f64>) {
    (problem.lower().to_vec(), problem.upper().to_vec())
}
