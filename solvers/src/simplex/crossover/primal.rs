//! Steps of the point along a column of the tableau: to mend a reduced cost, or to push a variable to a bound.

use orthant_core::solver::{Method, Status};

use super::{LEAST_PIVOT, MENDING_STEPS, Step};
use crate::simplex::Simplex;
use crate::simplex::driver::Run;
use crate::simplex::primal_ratio::{Entering, Stop};
use crate::simplex::state::Place;

impl Simplex {
    /// Computes the nonbasic reduced costs, and gives them their right signs by primal simplex steps.
    pub(super) fn mend_duals(&mut self, run: &mut Run) -> Result<(), Status> {
        self.reset_edges();
        self.compute_pinned_duals();
        for _ in 0..MENDING_STEPS.0 + MENDING_STEPS.1 * self.edges.num_candidates() {
            let Some(variable) = self.choose_edge(false) else { break };
            run.check(self, Method::InteriorPoint)?;
            let step = self.mend_dual(variable);
            if self.refactorize_after(step) {
                self.compute_pinned_duals();
            } else if step != Step::Taken {
                self.set_edge_aside(variable);
            }
        }
        Ok(())
    }

    /// Computes and scores the nonbasic reduced costs that go with the basic ones.
    fn compute_pinned_duals(&mut self) {
        let state = &mut self.state;
        let pinned: Vec<_> = state.basic.iter().map(|&v| (v as usize, state.reduced[v as usize])).collect();
        pinned.iter().for_each(|&(variable, reduced)| state.cost[variable] -= reduced);
        self.compute_duals();
        pinned.iter().for_each(|&(variable, reduced)| self.state.reduced[variable] = reduced);
        self.restore_costs();
        self.score_all_edges();
    }

    fn mend_dual(&mut self, variable: usize) -> Step {
        let (value, own) = (self.state.value[variable], self.variables[variable]);
        let (sign, side, room) = match self.state.reduced[variable] < 0.0 {
            true => (1.0, Place::Upper, own.upper - value),
            false => (-1.0, Place::Lower, value - own.lower),
        };
        let block = match self.blocking_value(variable, sign, room) {
            Stop::Never => return Step::Endless,
            Stop::Flip => {
                let distance = self.place_nonbasic(variable, side);
                self.move_basics(distance);
                self.score_edge(variable);
                return Step::Taken;
            }
            Stop::Basic(block) => block,
        };
        self.compute_pivot_row(block.position);
        if !self.pivots_agree(self.pivot_row.at(variable), block.pivot) {
            return Step::Unsafe;
        }
        let (leaving, distance) = (self.state.basic[block.position] as usize, sign * block.ratio.max(0.0));
        self.move_basics(distance);
        self.estimate_edges(leaving, variable);
        let side = self.pinned_side(leaving).unwrap_or(block.side);
        self.exchange_pinned(block.position, variable, value + distance, side, block.pivot);
        self.score_pivot_row();
        self.score_edge(leaving);
        Step::Taken
    }

    /// Drives each nonbasic variable to its nearer bound, or into the basis.
    pub(super) fn push_values(&mut self, run: &mut Run) -> Result<(), Status> {
        let queue = (0..self.variables.len()).filter(|&v| self.state.place[v] == Place::Superbasic).collect();
        self.push_each(queue, run, Self::push_value)
    }

    fn push_value(&mut self, variable: usize) -> Step {
        if self.state.place[variable] != Place::Superbasic {
            return Step::Taken;
        }
        let (value, own) = (self.state.value[variable], self.variables[variable]);
        let nearer = if own.upper - value < value - own.lower { Place::Upper } else { Place::Lower };
        let side = self.state.allowed(variable, nearer);
        let distance = match side {
            Place::Upper => own.upper - value,
            Place::Superbasic => -value,
            _ => own.lower - value,
        };
        let Stop::Basic(block) = self.blocking_value(variable, distance.signum(), distance.abs()) else {
            self.move_basics(distance);
            self.place_nonbasic(variable, side);
            return Step::Taken;
        };
        let by_row = self.lu.prepare_leaving(block.position, &mut self.workspace);
        if !self.pivots_agree(by_row, block.pivot) {
            return Step::Unsafe;
        }
        let distance = distance.signum() * block.ratio.max(0.0);
        self.move_basics(distance);
        self.state.reduced[variable] = 0.0;
        self.replace_basic(block.position, variable, value + distance, block.side, block.pivot);
        Step::Taken
    }

    /// Computes a nonbasic variable's column, and finds what ends a step of this sign before it has gone `room`.
    fn blocking_value(&mut self, variable: usize, sign: f64, room: f64) -> Stop {
        self.compute_column(variable);
        for solved in &self.column {
            // Entries too small to pivot on may have carried a variable out; it must still block.
            let basic = &mut self.state.basics[solved.position];
            basic.value = basic.value.max(basic.floor).min(basic.ceiling);
        }
        self.primal_ratio_test(Entering { sign, room, slope: 0.0, least_pivot: LEAST_PIVOT, bland: false })
    }
}
