//! Bounds on a column that depend on an integer one, from rows with two terms and from probing.

use orthant_core::problem::Literal;

use super::numbers::floor;
use super::tolerance::{DYNAMISM, LARGE_BOUND, ON_BOUND};
use super::view::LpView;
use crate::engine::cliques::CliqueTable;

/// `sign · x[column] ≤ constant + slope · x[switch]`, where the switch is integer.
#[derive(Clone, Copy, Debug)]
pub(super) struct VariableBound {
    pub column: u32,
    pub switch: u32,
    /// 1 for an upper bound and −1 for a lower one.
    pub sign: f64,
    pub constant: f64,
    pub slope: f64,
}

impl VariableBound {
    /// How far the point is from breaking the bound.
    #[inline]
    pub(super) fn slack(&self, lp: &LpView) -> f64 {
        self.constant + self.slope * lp.variable(self.switch).value - self.sign * lp.variable(self.column).value
    }

    /// The bound with each of a binary switch's two cases cut back to the column's own bound, if it still says more.
    fn tightened(mut self, lp: &LpView) -> Option<Self> {
        let (column, switch) = (lp.variable(self.column), lp.variable(self.switch));
        if switch.lower == switch.upper || column.lower == column.upper {
            return None;
        }
        if switch.is_binary() {
            let own = if self.sign > 0.0 { column.upper } else { -column.lower };
            // A big-M leaves its rounding in the sum.
            let exact = self.constant == floor(self.constant) && self.slope == floor(self.slope);
            let error = if exact { 0.0 } else { f64::EPSILON * self.constant.abs().min(self.slope.abs()) };
            let (off, on) = (self.constant.min(own), (self.constant + self.slope + error).min(own));
            (self.constant, self.slope) = (off, on - off);
        }
        (self.constant.abs() <= LARGE_BOUND && (1.0 / DYNAMISM..=LARGE_BOUND).contains(&self.slope.abs()))
            .then_some(self)
    }
}

/// For each column, the variable bounds nearest to the point.
#[derive(Clone, Default)]
pub(super) struct VariableBounds {
    /// By column, the lower and the upper bound with their slacks.
    nearest: Vec<[Option<(VariableBound, f64)>; 2]>,
    /// The bounds that the point breaks.
    pub violated: Vec<VariableBound>,
}

impl VariableBounds {
    /// Chooses the bounds for the current point, and returns the work.
    pub(super) fn choose(&mut self, lp: &LpView, cliques: &CliqueTable) -> u64 {
        self.nearest.clear();
        self.nearest.resize(lp.num_columns, [None; 2]);
        self.violated.clear();
        for row in 0..lp.num_rows() {
            let &[first, second] = lp.row(row) else { continue };
            let activity = lp.activity(row);
            for ((column, a), (switch, b)) in [(first, second), (second, first)] {
                if !lp.variable(switch).is_integer() || lp.variable(column).is_binary() {
                    continue;
                }
                for (side, limit) in [(1.0, activity.upper), (-1.0, -activity.lower)] {
                    if limit.is_finite() {
                        let (sign, constant, slope) = (side * a.signum(), limit / a.abs(), -side * b / a.abs());
                        self.offer(VariableBound { column, switch, sign, constant, slope }, lp);
                    }
                }
            }
        }
        if cliques.num_implications() > 0 {
            for column in (0..lp.num_columns as u32).filter(|&column| lp.variable(column).is_binary()) {
                [false, true].into_iter().for_each(|value| self.offer_implied(Literal { column, value }, lp, cliques));
            }
        }
        (lp.variables.len() + 4 * cliques.num_implications()) as u64
    }

    fn offer_implied(&mut self, literal: Literal, lp: &LpView, cliques: &CliqueTable) {
        for implied in cliques.implications(literal) {
            let own = lp.variable(implied.column);
            for (sign, inner, outer) in [(1.0, implied.upper, own.upper), (-1.0, -implied.lower, -own.lower)] {
                if inner < outer && outer.is_finite() {
                    let (constant, slope) = if literal.value { (outer, inner - outer) } else { (inner, outer - inner) };
                    let (column, switch) = (implied.column, literal.column);
                    self.offer(VariableBound { column, switch, sign, constant, slope }, lp);
                }
            }
        }
    }

    fn offer(&mut self, bound: VariableBound, lp: &LpView) {
        let Some(bound) = bound.tightened(lp) else { return };
        let slack = bound.slack(lp);
        if slack < -ON_BOUND {
            self.violated.push(bound);
        }
        let slack = slack.max(0.0);
        let best = &mut self.nearest[bound.column as usize][usize::from(bound.sign > 0.0)];
        // Among equally near bounds, one whose switch is fractional can give a cut; after that, the strongest.
        let rank =
            |bound: &VariableBound| (!lp.variable(bound.switch).is_fractional(), bound.constant + bound.slope.min(0.0));
        if best
            .is_none_or(|(old, near)| slack < near - ON_BOUND || slack <= near + ON_BOUND && rank(&bound) < rank(&old))
        {
            *best = Some((bound, slack));
        }
    }

    /// The nearest upper or lower variable bound of `variable`, with its slack.
    #[inline]
    pub(super) fn nearest(&self, variable: u32, upper: bool) -> Option<&(VariableBound, f64)> {
        self.nearest.get(variable as usize)?[usize::from(upper)].as_ref()
    }

    /// The distance from a variable's value to its nearest bound of any kind.
    pub(super) fn distance(&self, variable: u32, lp: &LpView) -> f64 {
        let slack = |upper| self.nearest(variable, upper).map_or(f64::INFINITY, |bound| bound.1);
        lp.variable(variable).slack().min(slack(false)).min(slack(true))
    }

    /// Whether the variable, or the switch of one of its bounds, is fractional.
    pub(super) fn reaches_fraction(&self, variable: u32, lp: &LpView) -> bool {
        let switch = |upper| self.nearest(variable, upper).is_some_and(|b| lp.variable(b.0.switch).is_fractional());
        lp.variable(variable).is_fractional() || switch(true) || switch(false)
    }
}
