//! Primal pricing by projected steepest edge.
//!
//! A variable's weight is the squared norm of its edge, counting only the variables of a reference framework: those
//! that were nonbasic when the weights were last set to 1.

use super::Simplex;
use super::state::Place;
use super::tolerance::LEAST_WEIGHT;
use crate::linalg::{ArgMax, Entry};

/// Weights that have drifted from the truth by more than this factor are started afresh.
const WEIGHT_ERROR: f64 = 10.0;

/// The weights and scores, by variable.
#[derive(Clone, Default)]
pub(super) struct Edges {
    weights: Vec<f64>,
    in_framework: Vec<bool>,
    scores: ArgMax,
    /// The entering edge carried back through the basis, as a list and by row.
    projection: Vec<Entry>,
    projection_by_row: Vec<f64>,
}

impl Edges {
    /// How many edges descend.
    pub(super) fn num_candidates(&self) -> usize {
        self.scores.positive().count()
    }
}

impl Simplex {
    /// Makes the nonbasic variables the reference framework.
    pub(super) fn reset_edges(&mut self) {
        let edges = &mut self.edges;
        edges.weights.clear();
        edges.weights.resize(self.variables.len(), 1.0);
        edges.in_framework.clear();
        edges.in_framework.extend(self.state.place.iter().map(|&place| place != Place::Basic));
        edges.projection_by_row.resize(self.matrix.num_rows(), 0.0);
        edges.scores.reset(self.variables.len());
    }

    #[inline]
    pub(super) fn score_edge(&mut self, variable: usize) {
        let excess = self.state.dual_breach(variable) - self.tolerances.dual;
        self.edges.scores.set(variable, ArgMax::score(excess, self.edges.weights[variable]));
    }

    /// Keeps a variable from being chosen until its reduced cost next changes.
    pub(super) fn set_edge_aside(&mut self, variable: usize) {
        self.edges.scores.set(variable, 0.0);
    }

    pub(super) fn score_all_edges(&mut self) {
        let (state, Edges { weights, scores, .. }, tolerance) = (&self.state, &mut self.edges, self.tolerances.dual);
        let numbers = state.reduced.iter().zip(&state.direction).zip(&*weights);
        for (score, ((reduced, direction), &weight)) in scores.all_mut().iter_mut().zip(numbers) {
            *score = ArgMax::score(-reduced * direction - tolerance, weight);
        }
        if state.num_superbasic > 0 {
            for variable in 0..self.variables.len() {
                if self.state.place[variable] == Place::Superbasic {
                    self.score_edge(variable);
                }
            }
        }
        self.workspace.work += self.variables.len() as u64;
    }

    /// Scores the variables in the pivot row.
    pub(super) fn score_pivot_row(&mut self) {
        let Some(listed) = self.pivot_row.listed() else { return self.score_all_edges() };
        for variable in listed.iter().map(|&variable| variable as usize) {
            let excess = self.state.dual_breach(variable) - self.tolerances.dual;
            self.edges.scores.set(variable, ArgMax::score(excess, self.edges.weights[variable]));
        }
    }

    /// The steepest edge, or under Bland's rule the first that descends.
    pub(super) fn choose_edge(&mut self, bland: bool) -> Option<usize> {
        if bland { self.edges.scores.positive().next() } else { self.edges.scores.best() }
    }

    /// Devex: raises the weights for a pivot from its row alone, which is cruder and far cheaper than an update.
    #[cfg(any(feature = "ipm", test))]
    pub(super) fn estimate_edges(&mut self, leaving: usize, entering: usize) {
        let weights = &mut self.edges.weights;
        let unit = weights[entering] / self.pivot_row.at(entering).powi(2);
        self.pivot_row.for_each(|variable, entry| weights[variable] = weights[variable].max(unit * entry * entry));
        weights[leaving] = unit.max(1.0);
    }

    /// Updates the weights for a pivot at `position`, before the basis changes. Returns whether they were sound.
    pub(super) fn update_edges(&mut self, position: usize, entering: usize, pivot: f64) -> bool {
        let Edges { weights, in_framework, projection, projection_by_row, .. } = &mut self.edges;
        let (state, matrix) = (&self.state, &self.matrix);
        let counted = self.column.iter().filter(|solved| in_framework[state.basic[solved.position] as usize]);
        let edge = counted.map(|solved| (solved.position, solved.lanes[0]));
        let own = f64::from(u8::from(in_framework[entering]));
        let mut weight = own;
        self.lu.btran(edge.inspect(|(_, entry)| weight += entry * entry), &mut self.workspace, projection);
        projection.iter().for_each(|entry| projection_by_row[entry.at()] = entry.value);

        let (estimate, inverse, mut work) = (weights[entering], 1.0 / pivot, 0);
        self.pivot_row.for_each(|variable, entry| {
            let (ratio, column) = (entry * inverse, matrix.columns.get(variable));
            let overlap = column.iter().fold(0.0, |sum, entry| sum + entry.value * projection_by_row[entry.at()]);
            let least = f64::from(u8::from(in_framework[variable])) + own * ratio * ratio + LEAST_WEIGHT;
            let updated = weights[variable] + ratio * (ratio * weight - 2.0 * overlap);
            weights[variable] = if updated > least { updated } else { least };
            work += column.len() + 6;
        });
        self.workspace.work += work as u64;
        projection.iter().for_each(|entry| projection_by_row[entry.at()] = 0.0);
        weights[state.basic[position] as usize] = (weight * inverse * inverse).max(LEAST_WEIGHT);
        estimate + 1.0 < WEIGHT_ERROR * (weight + 1.0) && weight + 1.0 < WEIGHT_ERROR * (estimate + 1.0)
    }
}
