//! What one run of the search knows about its problem and never changes.

use orthant_core::problem::{Matrix, Parts, Problem, Row};
use orthant_core::solver::Context;

use super::witness::Witness;
use crate::engine::cliques::CliqueTable;
use crate::engine::tolerance::{FEASIBLE, LP_ERROR, NEGLIGIBLE, ROUNDING};
use crate::engine::{Bound, Term};
use crate::presolve::gcd;

/// The share of the objective that even a search without a gap does not pursue, unless it is a whole step.
const LEAST_GAP: f64 = 1e-10;

/// What a search is for, beyond the user's settings.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    /// How many heuristic searches enclose this one.
    pub nesting: u8,
    pub work_limit: u64,
    /// Whether presolve and restarts may be used.
    pub presolve: bool,
    /// Whether rows may still come, or more than one solution is wanted, so that no feasible point may be dropped.
    pub keep_feasible_points: bool,
    /// When several solutions are wanted, the integer columns that tell them apart.
    pub distinguishing: Option<Vec<u32>>,
    /// Whether fractional points are worth showing to the gate.
    pub asks_for_cuts: bool,
    /// The constant that was taken out of the objective.
    pub offset: f64,
    /// The objective at the model's origin. No gap or tolerance grows with it.
    pub constant: f64,
    /// Whether tangents stand for a quadratic objective, so that bounds approach it only as the tangents do.
    pub quadratic: bool,
    pub witness: Option<Witness>,
}

impl Plan {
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
            witness: None,
        }
    }

    /// The size of an objective, to which gaps are relative.
    pub fn magnitude(&self, objective: f64) -> f64 {
        (objective + self.offset).abs().min((objective - self.constant).abs())
    }
}

/// The objectives that are still of interest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cutoff {
    /// No point above this improves on the incumbent.
    pub limit: f64,
    /// No point above this improves on it by more than the gap. At most `limit`.
    pub worthwhile: f64,
}

impl Cutoff {
    pub const NONE: Self = Self { limit: f64::INFINITY, worthwhile: f64::INFINITY };
}

pub(super) struct Model<'a> {
    /// The problem, with columns marked integer that are whole at some optimum anyway.
    pub problem: Problem,
    /// The problem without those marks.
    pub plain: Problem,
    pub plan: &'a Plan,
    pub context: &'a Context,
    /// The context for LP solves, whose progress is not the search's.
    pub quiet: Context,
    pub witness: Option<Witness>,
    /// The columns that are branched on.
    pub integers: Vec<u32>,
    /// For each side, the number of constraints that raising it may break.
    pub locks: Vec<u32>,
    /// Whether the LP must see a column's local bounds. For the others, they follow from its rows.
    pub discrete: Vec<bool>,
    pub cliques: CliqueTable,
    /// The objective is its constant plus a multiple of this.
    granularity: Option<f64>,
    constant: f64,
}

impl<'a> Model<'a> {
    pub fn new(
        plain: Problem,
        implied: &[bool],
        plan: &'a Plan,
        witness: Option<Witness>,
        context: &'a Context,
    ) -> Self {
        let columns = plain.num_columns();
        let integer: Vec<bool> = (0..columns).map(|j| plain.integer()[j] || implied.get(j) == Some(&true)).collect();
        let problem = Parts { integer: integer.into(), ..Parts::of(&plain) }.into_problem();
        let mut locks = vec![0; 2 * columns];
        let mut lock = |column: usize, value: f64, lower: f64, upper: f64| {
            let side = Term::new(column, value).side as usize;
            locks[side] += u32::from(upper.is_finite());
            locks[side ^ 1] += u32::from(lower.is_finite());
        };
        problem.matrix().for_each_entry(|i, j, value| lock(j, value, problem.row_lower()[i], problem.row_upper()[i]));
        let mut discrete = problem.integer().to_vec();
        let logic = problem.logic();
        let conditional = logic
            .indicators
            .iter()
            .flat_map(|indicator| indicator.row.terms.iter().map(|term| term.0).chain([indicator.when.column]));
        let members = logic.sos.iter().flat_map(|set| set.members.iter().copied());
        conditional.for_each(|column| lock(column as usize, 1.0, 0.0, 0.0));
        for column in members.chain(logic.semicontinuous.iter().map(|semi| semi.column)) {
            lock(column as usize, 1.0, 0.0, 0.0);
            discrete[column as usize] = true;
        }
        let fixed = |&j: &usize| problem.lower()[j] == problem.upper()[j];
        let constant = (0..columns).filter(fixed).map(|j| problem.cost()[j] * problem.lower()[j]).sum::<f64>();
        Self {
            integers: (0..columns as u32).filter(|&j| plain.integer()[j as usize]).collect(),
            cliques: CliqueTable::new(&problem),
            granularity: granularity(&problem),
            constant: problem.offset() + constant,
            problem,
            plain,
            plan,
            context,
            quiet: context.quiet(|_| {}),
            witness,
            locks,
            discrete,
        }
    }

    /// The number of constraints that moving a column in the direction of `bound` may break.
    #[inline]
    pub fn locks_against(&self, bound: Bound) -> u32 {
        self.locks[bound.side as usize]
    }

    /// The length beyond which a conflict seldom propagates.
    pub fn longest_conflict(&self) -> usize {
        (10 + self.integers.len() / 10).min(200)
    }

    /// The cutoff when `incumbent` is the objective to beat.
    pub fn cutoff(&self, incumbent: f64) -> Cutoff {
        if incumbent == f64::INFINITY {
            return Cutoff::NONE;
        }
        let settings = self.context.settings();
        let noise = self.noise(incumbent);
        let gap =
            settings.absolute_gap.max(settings.gap * self.plan.magnitude(incumbent)).max(self.least_gap(incumbent));
        let (mut limit, mut worthwhile) = (incumbent - noise, incumbent - gap);
        if let Some(step) = self.granularity {
            let margin = (1e-3 * step).max(10.0 * noise);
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
        (LEAST_GAP * self.plan.magnitude(objective)).min(self.granularity.map_or(f64::INFINITY, |step| step / 4.0))
    }

    /// Whether `bound` is as near to `objective` as an LP can prove it to be.
    pub fn reaches(&self, bound: f64, objective: f64) -> bool {
        let scale = if self.plan.quadratic { self.plan.magnitude(objective).max(1.0) } else { 1.0 };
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

    /// A bound from an LP as it may be reported: rounded up only where the LP's error cannot explain the step.
    pub fn proven(&self, bound: f64) -> f64 {
        match self.granularity {
            Some(step) if bound.is_finite() => bound.max(self.round_up(bound - 1e-3 * step - 1e-8 * bound.abs())),
            _ => bound,
        }
    }
}

/// The largest step of which every cost is a multiple, if all are on integer columns.
fn granularity(problem: &Problem) -> Option<f64> {
    let mut costs = Vec::new();
    for (j, &cost) in problem.cost().iter().enumerate() {
        if cost != 0.0 && problem.lower()[j] != problem.upper()[j] {
            costs.push(problem.integer()[j].then_some(cost.abs())?);
        }
    }
    let smallest = costs.iter().copied().reduce(f64::min)?;
    let whole = |value: f64| value < 1e12 && (value - value.round()).abs() <= 1e-14 * value;
    let mut scales = [1.0, 600.0, 1e4, 7.2e5, 1.0 / smallest, 60.0 / smallest].into_iter();
    let scale = scales.find(|scale| costs.iter().all(|cost| whole(cost * scale)))?;
    let divisor = costs.iter().fold(0, |all, cost| gcd(all, (cost * scale).round() as u64));
    Some(divisor as f64 / scale)
}

/// The pieces of `problem` with other bounds and further rows.
pub(super) fn restricted<'r>(
    problem: &Problem,
    (lower, upper): (Vec<f64>, Vec<f64>),
    rows: impl IntoIterator<Item = &'r Row>,
) -> Parts {
    let mut parts = Parts { lower: lower.into(), upper: upper.into(), ..Parts::of(problem) };
    let mut rows = rows.into_iter().peekable();
    if rows.peek().is_none() {
        return parts;
    }
    let old = problem.matrix().rows();
    let (mut starts, mut indices, mut values) = (old.starts.to_vec(), old.indices.to_vec(), old.values.to_vec());
    let (mut row_lower, mut row_upper) = (problem.row_lower().to_vec(), problem.row_upper().to_vec());
    let mut terms = Vec::new();
    for row in rows {
        terms.clone_from(&row.terms);
        terms.sort_unstable_by_key(|term| term.0);
        for &(column, value) in terms.iter().filter(|term| term.1 != 0.0) {
            indices.push(column);
            values.push(value);
        }
        starts.push(indices.len());
        row_lower.push(row.lower);
        row_upper.push(row.upper);
    }
    parts.matrix = Matrix::from_rows(problem.num_columns(), starts, indices, values);
    (parts.row_lower, parts.row_upper) = (row_lower.into(), row_upper.into());
    parts
}

/// Copies of a problem's column bounds.
pub(super) fn bounds_of(problem: &Problem) -> (Vec<f64>, Vec<f64>) {
    (problem.lower().to_vec(), problem.upper().to_vec())
}
