//! Factorising the basis, repairing it if need be, and computing values afresh from it.

use super::Simplex;
use super::state::{Basic, Place};
use super::tolerance::{DRIFT, LONG_MOVE};
use crate::linalg::{Deficiency, Entry, Pivoting};

impl Simplex {
    /// Factorises the basis and computes the primal and dual values.
    pub(super) fn refresh(&mut self) {
        self.factorize(self.tolerances.pivoting(), |this, variable, value| {
            let upper_is_nearer = this.state.upper[variable] - value < value - this.state.lower[variable];
            this.place_nonbasic(variable, if upper_is_nearer { Place::Upper } else { Place::Lower });
        });
        self.compute_duals();
        self.compute_primals();
    }

    /// Factorises the basic columns, however many they are. Logical columns fill what they leave uncovered, and
    /// `evict` gives each dependent one, with its value, a nonbasic place.
    pub(super) fn factorize(&mut self, mut pivoting: Pivoting, mut evict: impl FnMut(&mut Self, usize, f64)) {
        let rows = self.num_rows();
        while let Err(Deficiency { positions, rows }) = self.factorizer.factorize(
            &self.matrix.columns,
            rows,
            &self.state.basic,
            pivoting,
            &mut self.lu,
            &mut self.workspace,
        ) {
            for &position in positions.iter().rev() {
                let (variable, basic) =
                    (self.state.basic.swap_remove(position), self.state.basics.swap_remove(position));
                evict(self, variable as usize, basic.value);
            }
            for row in rows {
                let variable = self.num_columns() + row;
                self.state.basics.push(Basic { value: self.state.value[variable], weight: 1.0, ..Basic::default() });
                self.state.basic.push(variable as u32);
                self.state.put(variable, Place::Basic);
            }
            for position in 0..self.state.basic.len() {
                self.state.position[self.state.basic[position] as usize] = position as u32;
                self.widen(position);
            }
            pivoting.smallest = self.tolerances.pivoting().smallest;
        }
        self.state.flags.unfactored = false;
    }

    /// Computes the reduced costs from the working costs.
    pub(super) fn compute_duals(&mut self) {
        let state = &self.state;
        let costs = state.basic.iter().map(|&variable| state.cost[variable as usize]).enumerate();
        self.lu.btran(costs, &mut self.workspace, &mut self.inverse_row);
        self.price();
        let state = &mut self.state;
        state.reduced.copy_from_slice(&state.cost);
        self.pivot_row.subtract_from(&mut state.reduced, 1.0);
        state.basic.iter().for_each(|&variable| state.reduced[variable as usize] = 0.0);
    }

    /// Computes the basic values and the objective from the nonbasic values.
    pub(super) fn compute_primals(&mut self) {
        for (variable, &value) in self.state.value.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
            self.lu.load::<1>(0, self.matrix.columns.get(variable), value, &mut self.workspace);
        }
        self.state.basics.iter_mut().for_each(|basic| basic.value = 0.0);
        self.lu.ftran(&mut self.workspace, &mut self.column);
        self.column.iter().for_each(|solved| self.state.basics[solved.position].value = -solved.lanes[0]);
        self.state.rescore();
        self.state.compute_objective();
        self.state.drift = 0;
        self.workspace.work += (self.variables.len() + 3 * self.num_rows()) as u64;
    }

    /// Corrects the basic values by one step of iterative refinement, and returns the largest correction.
    pub(super) fn refine_primals(&mut self) -> f64 {
        let state = &self.state;
        let basics = state.basic.iter().zip(&state.basics).map(|(&variable, basic)| (variable as usize, basic.value));
        for (variable, value) in
            state.value.iter().copied().enumerate().chain(basics).filter(|&(_, value)| value != 0.0)
        {
            self.lu.load::<1>(0, self.matrix.columns.get(variable), value, &mut self.workspace);
        }
        self.apply_moves();
        self.state.drift = 0;
        self.workspace.work += self.variables.len() as u64;
        self.column.iter().fold(0.0, |largest, solved| solved.lanes[0].abs().max(largest))
    }

    /// Notes that a nonbasic variable has moved by `distance`; [`apply_moves`](Self::apply_moves) must follow.
    #[inline]
    pub(super) fn note_move(&mut self, variable: usize, distance: f64) {
        if distance != 0.0 {
            self.lu.load::<1>(0, self.matrix.columns.get(variable), distance, &mut self.workspace);
        }
    }

    /// Adjusts the basic values to the noted moves.
    pub(super) fn apply_moves(&mut self) {
        self.lu.ftran(&mut self.workspace, &mut self.column);
        for solved in &self.column {
            let basic = &mut self.state.basics[solved.position];
            basic.value -= solved.lanes[0];
            self.state.scores.set(solved.position, basic.score());
        }
        self.state.drift += 1;
    }

    /// Has the basic values refined before they are believed, if a variable has moved far enough to blur them.
    #[inline]
    pub(super) fn note_distance(&mut self, distance: f64) {
        if distance.abs() > LONG_MOVE {
            self.state.drift += DRIFT;
        }
    }

    /// Refines basic values that may have drifted, and says whether it did.
    pub(super) fn correct_drift(&mut self) -> bool {
        let drifted = self.state.drift >= DRIFT;
        if drifted && self.refine_primals() > self.tolerances.primal && self.lu.num_updates() > 0 {
            self.refresh();
        }
        drifted
    }

    /// A variable's reduced cost, priced or not.
    #[inline]
    pub(super) fn reduced_cost_of(&self, variable: usize) -> f64 {
        let state = &self.state;
        if self.matrix.is_priced(variable) || state.place[variable] == Place::Basic {
            return state.reduced[variable];
        }
        let logicals = self.num_columns();
        let dual = |entry: &Entry| state.reduced[logicals + entry.at()] - state.cost[logicals + entry.at()];
        self.matrix
            .columns
            .get(variable)
            .iter()
            .fold(state.cost[variable], |sum, entry| sum - entry.value * dual(entry))
    }

    /// Returns to the problem's costs; the reduced costs are left for the caller to compute.
    pub(super) fn restore_costs(&mut self) {
        self.state.cost.iter_mut().zip(&self.variables).for_each(|(cost, variable)| *cost = variable.cost);
        self.state.flags.costs_differ = false;
    }

    /// Gives every variable the working bounds `bounds(lower, upper)`; the basic values are left for the caller to
    /// compute.
    pub(super) fn impose_bounds(&mut self, bounds: impl Fn(f64, f64) -> (f64, f64)) {
        for variable in 0..self.variables.len() {
            let own = self.variables[variable];
            (self.state.lower[variable], self.state.upper[variable]) = bounds(own.lower, own.upper);
            match self.state.place[variable] {
                Place::Basic => {
                    self.matrix.set_priced(variable, false);
                    self.widen(self.state.position[variable] as usize);
                }
                _ => _ = self.refit_nonbasic(variable),
            }
        }
        self.workspace.work += 8 * self.variables.len() as u64;
    }

    /// Returns to the problem's bounds; the basic values are left for the caller to compute.
    pub(super) fn restore_bounds(&mut self) {
        self.impose_bounds(|lower, upper| (lower, upper));
        self.state.flags.bounds_differ = false;
        self.state.rebounded.clear();
    }

    /// Fits a nonbasic variable's place to its new working bounds, and returns how far that moved it.
    #[inline]
    pub(super) fn refit_nonbasic(&mut self, variable: usize) -> f64 {
        let mut wish = self.state.place[variable];
        let released = wish == Place::Fixed && self.state.lower[variable] < self.state.upper[variable];
        if released && !self.state.flags.unfactored {
            let reduced = self.reduced_cost_of(variable);
            self.state.reduced[variable] = reduced;
            let stays_up = reduced <= self.tolerances.dual && self.state.value[variable] >= self.state.upper[variable];
            wish = if reduced < -self.tolerances.dual || stays_up { Place::Upper } else { Place::Lower };
        }
        self.place_nonbasic(variable, wish)
    }
}
