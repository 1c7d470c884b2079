//! Small random changes to costs or bounds, which break the ties that make a simplex method stall.
//!
//! Each change widens a margin of the current iterate, so no value needs computing again.

use super::Simplex;
use super::tolerance::PERTURBATION;

/// The cap on the mean cost, to which every cost's perturbation is also proportional.
const LARGEST_TYPICAL_COST: f64 = 100.0;

impl Simplex {
    /// Moves each nonbasic cost away from dual infeasibility, by about `size` of itself.
    pub(super) fn perturb_costs(&mut self, size: f64) {
        let (columns, state) = (self.matrix.num_columns(), &mut self.state);
        let (sum, count) = state
            .cost
            .iter()
            .fold((0.0, 0), |(sum, count), cost| (sum + cost.abs(), count + usize::from(*cost != 0.0)));
        let typical = if count == 0 { 1.0 } else { (sum / count as f64).clamp(1.0, LARGEST_TYPICAL_COST) };
        let base = size * self.tolerances.dual / super::Tolerances::USUAL.dual;
        for variable in 0..state.cost.len() {
            // A row with a price is not degenerate, and its cost would touch every column in it.
            if state.direction[variable] != 0.0 && (variable < columns || state.reduced[variable].abs() < base) {
                let size = base * (state.cost[variable].abs() + typical) * (1.0 + self.random.f64());
                state.cost[variable] += size * state.direction[variable];
                state.reduced[variable] += size * state.direction[variable];
                state.objective += size * state.direction[variable] * state.value[variable];
            }
        }
        state.flags.costs_differ = true;
    }

    /// Moves apart the bounds of each basic variable that has not had this done.
    pub(super) fn perturb_bounds(&mut self) {
        let base = 2.0 * PERTURBATION * self.tolerances.primal / super::Tolerances::USUAL.primal;
        for position in 0..self.num_rows() {
            let variable = self.state.basic[position] as usize;
            let (own, lower, upper) =
                (self.variables[variable], &mut self.state.lower[variable], &mut self.state.upper[variable]);
            // A fixed variable leaves for good at its first pivot, which is better than any perturbation.
            if own.lower < own.upper && (own.lower, own.upper) == (*lower, *upper) {
                *lower -= base * (1.0 + lower.abs()) * (1.0 + self.random.f64());
                *upper += base * (1.0 + upper.abs()) * (1.0 + self.random.f64());
                self.widen(position);
            }
        }
        self.state.flags.bounds_differ = true;
    }
}
