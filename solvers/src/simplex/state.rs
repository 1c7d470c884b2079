//! The basis with its primal and dual values, and the moves that every algorithm shares.

use orthant_core::tolerance::CANCELLED;

use super::{Simplex, Variable};
use crate::linalg::{ArgMax, clone_in_place};

/// The work of computing the values afresh, for each variable and each row, beside one pass over the matrix.
const RECOMPUTING_WORK: (usize, usize) = (4, 10);

/// Where a variable stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Basic,
    Lower,
    Upper,
    /// Nonbasic between equal bounds.
    Fixed,
    /// Nonbasic at no bound: at zero when it has none, or between them during crossover.
    Superbasic,
}

/// A basic variable's numbers, together because every iteration reads them together.
#[derive(Clone, Copy, Default)]
pub(super) struct Basic {
    pub value: f64,
    /// The bounds, widened by the variable's tolerance.
    pub floor: f64,
    pub ceiling: f64,
    /// The squared norm of its row of the inverse: the dual steepest-edge weight.
    pub weight: f64,
}

impl Basic {
    /// Positive when it lies outside its widened bounds.
    #[inline(always)]
    pub(super) fn breach(self) -> f64 {
        let (below, above) = (self.floor - self.value, self.value - self.ceiling);
        if below > above { below } else { above }
    }

    #[inline(always)]
    pub(super) fn score(self) -> f32 {
        ArgMax::score(self.breach(), self.weight)
    }
}

/// What is out of date, or differs from the problem as given.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    /// The basis has changed without the factors, so nothing computed from them holds.
    pub unfactored: bool,
    /// `cost` is shifted, perturbed or out of date.
    pub costs_differ: bool,
    /// `lower` and `upper` are shifted, perturbed or artificial.
    pub bounds_differ: bool,
    /// The values come from refinement, and another step in working precision would only blur them.
    pub refined: bool,
}

/// The iterate. Arrays are by variable unless they say otherwise.
#[derive(Default)]
pub(super) struct State {
    /// The costs and bounds that the algorithms are working with.
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub place: Vec<Place>,
    /// The way a nonbasic variable can move: 1 from its lower bound, −1 from its upper, otherwise 0.
    pub direction: Vec<f64>,
    /// Nonbasic values; 0 for a basic variable.
    pub value: Vec<f64>,
    /// Reduced costs; 0 for a basic variable and meaningless for a fixed column.
    pub reduced: Vec<f64>,
    /// A basic variable's position.
    pub position: Vec<u32>,
    /// By position: the variable, its numbers and its dual pricing score.
    pub basic: Vec<u32>,
    pub basics: Vec<Basic>,
    pub scores: ArgMax,
    /// How many variables are `Superbasic`.
    pub num_superbasic: usize,
    /// The variables whose bounds were set since the last solve.
    pub rebounded: Vec<u32>,
    /// The scaled objective, without the offset.
    pub objective: f64,
    /// Pivots since the basic values were last computed afresh.
    pub drift: u32,
    pub flags: Flags,
}
clone_in_place!(State {
    cost,
    lower,
    upper,
    place,
    direction,
    value,
    reduced,
    position,
    basic,
    basics,
    scores,
    num_superbasic,
    rebounded,
    objective,
    drift,
    flags,
});

impl State {
    /// The all-logical basis, with each column at the bound that its cost prefers.
    pub(super) fn logical(variables: &[Variable], columns: usize) -> Self {
        let nearer = |v: &Variable| if v.upper.abs() < v.lower.abs() { Place::Upper } else { Place::Lower };
        let place = variables.iter().enumerate().map(|(j, v)| if j < columns { nearer(v) } else { Place::Basic });
        let mut state = Self::default();
        state.adopt(variables, place.collect(), |_| 1.0);
        state
    }

    /// Takes a new set of variables or a new basis. Nothing else holds until the next factorisation.
    pub(super) fn adopt(&mut self, variables: &[Variable], place: Vec<Place>, weight: impl Fn(usize) -> f64) {
        self.place = place;
        self.basic.clear();
        self.basic.extend((0..variables.len() as u32).filter(|&v| self.place[v as usize] == Place::Basic));
        self.basics.clear();
        self.basics.extend(self.basic.iter().map(|&v| Basic { weight: weight(v as usize), ..Basic::default() }));
        self.position.resize(variables.len(), 0);
        self.basic.iter().enumerate().for_each(|(position, &v)| self.position[v as usize] = position as u32);
        for array in
            [&mut self.cost, &mut self.lower, &mut self.upper, &mut self.direction, &mut self.value, &mut self.reduced]
        {
            array.clear();
            array.resize(variables.len(), 0.0);
        }
        self.num_superbasic = self.place.iter().filter(|&&place| place == Place::Superbasic).count();
        self.flags = Flags { unfactored: true, costs_differ: true, bounds_differ: true, refined: false };
    }

    /// The place that a nonbasic variable's bounds allow, as near to `wish` as they do.
    #[inline]
    pub(super) fn allowed(&self, variable: usize, wish: Place) -> Place {
        let (lower, upper) = (self.lower[variable], self.upper[variable]);
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) if lower >= upper => Place::Fixed,
            (true, true) if wish == Place::Upper => Place::Upper,
            (true, _) => Place::Lower,
            (false, true) => Place::Upper,
            (false, false) => Place::Superbasic,
        }
    }

    /// Sets a variable's place, with the direction and value that follow from it.
    #[inline]
    pub(super) fn put(&mut self, variable: usize, place: Place) {
        let old = std::mem::replace(&mut self.place[variable], place);
        self.num_superbasic =
            self.num_superbasic + usize::from(place == Place::Superbasic) - usize::from(old == Place::Superbasic);
        (self.direction[variable], self.value[variable]) = match place {
            Place::Lower => (1.0, self.lower[variable]),
            Place::Upper => (-1.0, self.upper[variable]),
            Place::Fixed => (0.0, self.lower[variable]),
            Place::Basic | Place::Superbasic => (0.0, 0.0),
        };
    }

    /// Positive when the reduced cost invites the variable to move.
    #[inline(always)]
    pub(super) fn dual_breach(&self, variable: usize) -> f64 {
        let reduced = self.reduced[variable];
        if self.num_superbasic > 0 && self.place[variable] == Place::Superbasic {
            reduced.abs()
        } else {
            -reduced * self.direction[variable]
        }
    }

    pub(super) fn is_primal_feasible(&self) -> bool {
        self.basics.iter().all(|basic| basic.breach() <= 0.0)
    }

    /// Scores every position afresh.
    pub(super) fn rescore(&mut self) {
        self.scores.reset(self.basics.len());
        self.scores.all_mut().iter_mut().zip(&self.basics).for_each(|(score, basic)| *score = basic.score());
    }

    /// The scaled objective of the current point under the working costs.
    pub(super) fn compute_objective(&mut self) {
        let mut sums = [0.0; 4];
        let ((costs, cost_rest), (values, value_rest)) = (self.cost.as_chunks::<4>(), self.value.as_chunks::<4>());
        costs.iter().zip(values).for_each(|(cost, value)| (0..4).for_each(|k| sums[k] += cost[k] * value[k]));
        let rest = cost_rest.iter().zip(value_rest).map(|(cost, value)| cost * value);
        let basics = self.basic.iter().zip(&self.basics).map(|(&v, basic)| self.cost[v as usize] * basic.value);
        self.objective = sums.into_iter().chain(rest).chain(basics).sum();
    }
}

impl Simplex {
    /// Copies a basic variable's working bounds to its position.
    #[inline]
    pub(super) fn widen(&mut self, position: usize) {
        let variable = self.state.basic[position] as usize;
        let tolerance = self.tolerances.primal_for(self.variables[variable].scale);
        let (lower, upper) = (self.state.lower[variable], self.state.upper[variable]);
        let basic = &mut self.state.basics[position];
        // A large bound has fewer decimals than the tolerance asks for.
        basic.floor = lower - (tolerance + CANCELLED * lower.abs());
        basic.ceiling = upper + (tolerance + CANCELLED * upper.abs());
    }

    /// Puts a nonbasic variable as near to `wish` as its bounds allow, and returns how far that moved it.
    #[inline]
    pub(super) fn place_nonbasic(&mut self, variable: usize, wish: Place) -> f64 {
        let (old, place) = (self.state.value[variable], self.state.allowed(variable, wish));
        self.state.put(variable, place);
        self.matrix.set_priced(variable, place != Place::Fixed);
        self.state.value[variable] - old
    }

    /// The basis change: `entering` takes `position` with the given value, and the variable there leaves for `side`.
    /// The pivot row must belong to that position, and the last entering FTRAN to that variable.
    #[inline]
    pub(super) fn exchange(&mut self, position: usize, entering: usize, value: f64, side: Place, pivot: f64) {
        let leaving = self.state.basic[position] as usize;
        let dual_step = self.state.reduced[entering] / self.pivot_row.at(entering);
        self.pivot_row.subtract_from(&mut self.state.reduced, dual_step);
        self.state.reduced[entering] = 0.0;
        self.state.reduced[leaving] = -dual_step;
        self.replace_basic(position, entering, value, side, pivot);
    }

    /// Like [`exchange`](Self::exchange), but the reduced costs stay as they are, so no pivot row is needed.
    #[inline]
    pub(super) fn replace_basic(&mut self, position: usize, entering: usize, value: f64, side: Place, pivot: f64) {
        self.place_nonbasic(self.state.basic[position] as usize, side);
        self.state.put(entering, Place::Basic);
        self.matrix.set_priced(entering, false);
        self.state.position[entering] = position as u32;
        self.state.basic[position] = entering as u32;
        self.state.basics[position].value = value;
        self.widen(position);
        self.lu.update(position, pivot, &mut self.workspace);
        self.state.drift += 1;
        self.iterations += 1;
        self.workspace.work += 100;
    }

    /// Computes row `position` of the inverse and of the tableau.
    #[inline]
    pub(super) fn compute_pivot_row(&mut self, position: usize) {
        self.lu.btran_unit(position, &mut self.workspace, &mut self.inverse_row);
        self.price();
    }

    /// Multiplies the last BTRAN's result into the priced columns.
    #[inline]
    pub(super) fn price(&mut self) {
        self.workspace.work += self.pivot_row.compute(&self.matrix, &self.inverse_row);
    }

    /// Computes the tableau column of a variable that may enter.
    #[inline]
    pub(super) fn compute_column(&mut self, variable: usize) {
        self.lu.load::<1>(0, self.matrix.columns.get(variable), 1.0, &mut self.workspace);
        self.lu.ftran_entering::<1>(&mut self.workspace, &mut self.column);
    }

    /// Whether to factorise again, counting the recomputation of values that follows.
    #[inline]
    pub(super) fn refactoring_is_due(&self) -> bool {
        let (per_variable, per_row) = RECOMPUTING_WORK;
        self.lu.is_due(
            (self.matrix.num_entries() + per_variable * self.variables.len() + per_row * self.num_rows()) as u64,
        )
    }
}
