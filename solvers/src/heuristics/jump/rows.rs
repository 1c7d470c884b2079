//! The rows as local search sees them. A slack column is folded into its row, which may then be missed at a price, so
//! that an equation with a slack needs no second move.

use orthant_core::problem::Problem;

use crate::engine::tolerance::{LP_ERROR, NEGLIGIBLE};

#[derive(Clone, Copy)]
pub(super) struct SoftRow {
    /// Its activity, with the slacks at their cheapest values.
    pub activity: f64,
    /// What a unit of breach counts for.
    pub weight: f64,
    /// The limits that no slack can stretch.
    pub hard: [f64; 2],
    /// The limits as written, and what a unit beyond each costs.
    pub soft: [f64; 2],
    pub rates: [f64; 2],
    /// The most that one column can change the activity.
    pub reach: f64,
    /// What the weight rises by: the inverse of the largest coefficient.
    pub unit: f64,
}

/// How far `activity` lies below and above some limits.
#[inline]
fn excess(activity: f64, limits: [f64; 2]) -> [f64; 2] {
    [limits[0] - activity, activity - limits[1]].map(|excess| if excess > 0.0 { excess } else { 0.0 })
}

impl SoftRow {
    #[inline]
    pub fn breach(&self, activity: f64) -> f64 {
        let [below, above] = excess(activity, self.hard);
        below + above
    }

    #[inline]
    pub fn is_broken(&self) -> bool {
        self.breach(self.activity) > LP_ERROR
    }

    /// What its slacks cost.
    #[inline]
    pub fn cost(&self, activity: f64) -> f64 {
        let [below, above] = excess(activity, self.soft);
        self.rates[0] * below + self.rates[1] * above
    }

    /// What it adds to the sum that is minimised, in which a unit of the objective counts for `emphasis`.
    #[inline]
    pub fn penalty(&self, activity: f64, emphasis: f64) -> f64 {
        self.weight * self.breach(activity) + emphasis * self.cost(activity)
    }

    /// Whether no single move from `activity` could make it matter.
    #[inline]
    pub fn is_idle(&self, activity: f64) -> bool {
        activity - self.reach >= self.soft[0] && activity + self.reach <= self.soft[1]
    }
}

/// A column that stretches one limit of its only row.
pub(super) struct Slack {
    pub column: usize,
    row: usize,
    /// 0 for the lower limit, and 1 for the upper.
    side: usize,
    coefficient: f64,
}

impl Slack {
    /// How far it must move from its cheapest value.
    pub fn step(&self, rows: &[SoftRow]) -> f64 {
        let row = &rows[self.row];
        [1.0, -1.0][self.side] * excess(row.activity, row.soft)[self.side] / self.coefficient
    }
}

/// The rows at `point`, and their slacks, which it moves to their cheapest values.
pub(super) fn fold(problem: &Problem, bounds: &[(f64, f64)], point: &mut [f64]) -> (Vec<SoftRow>, Vec<Slack>) {
    let (mut rows, mut slacks, columns) = (Vec::new(), Vec::<Slack>::new(), problem.matrix().columns());
    for (i, line) in problem.matrix().rows().iter().enumerate() {
        let soft = [problem.row_lower()[i], problem.row_upper()[i]];
        let (mut hard, mut rates, mut reach, mut largest) = (soft, [0.0; 2], 0.0_f64, NEGLIGIBLE);
        for (j, a) in line.iter() {
            let ((lower, upper), cost) = (bounds[j], problem.cost()[j]);
            let cheapest = if cost > 0.0 {
                lower
            } else if cost < 0.0 {
                upper
            } else {
                lower.max(0.0).min(upper)
            };
            let is_fine = !problem.integer()[j] || a.abs() == 1.0 && upper - lower > 1.0;
            let ends = [a * (lower - cheapest), a * (upper - cheapest)];
            let stretch = [-ends[0].max(ends[1]), -ends[0].min(ends[1])];
            let sides = (0..2).filter(|&side| stretch[side] != 0.0 && soft[side].is_finite());
            let is_slack = columns.get(j).len() == 1 && is_fine && cheapest.is_finite() && !problem.logic().binds();
            if is_slack && sides.clone().count() > 0 && sides.clone().all(|side| hard[side] == soft[side]) {
                point[j] = cheapest;
                for side in sides.collect::<Vec<_>>() {
                    (hard[side], rates[side]) = (soft[side] + stretch[side], (cost / a).abs());
                    slacks.push(Slack { column: j, row: i, side, coefficient: a });
                }
            } else {
                (reach, largest) = (reach.max(a.abs() * (upper - lower)), largest.max(a.abs()));
            }
        }
        let unit = largest.recip();
        rows.push(SoftRow { activity: line.dot(point), weight: unit, hard, soft, rates, reach, unit });
    }
    (rows, slacks)
}
