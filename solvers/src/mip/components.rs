//! Independent parts of a problem, which are solved apart so that their trees add up instead of multiplying.

use std::sync::Arc;

use orthant_core::problem::{Matrix, Parts, Problem};

use crate::linalg::disjoint_sets::DisjointSets;

/// Columns that share no row with any other, and the rows among them.
#[derive(Default)]
pub(super) struct Component {
    pub columns: Vec<usize>,
    pub rows: Vec<usize>,
    entries: usize,
}

/// Every component but the largest and those that a constraint beyond rows touches, smallest first.
pub(super) fn lesser(problem: &Problem) -> Vec<Component> {
    let (columns, rows, logic) = (problem.num_columns(), problem.matrix().rows(), problem.logic());
    // One more element stands for all such constraints.
    let mut sets = DisjointSets::new(columns + 1);
    for line in rows.iter() {
        line.indices.windows(2).for_each(|pair| sets.join(pair[0], pair[1]));
    }
    for constraint in problem.constraints().filter(|constraint| constraint.binds()) {
        constraint.for_each_column(|j| sets.join(j, columns as u32));
    }
    let logical = sets.find(columns as u32) as usize;

    let (mut components, mut places) = (Vec::<Component>::new(), vec![usize::MAX; columns + 1]);
    for j in 0..columns {
        let root = sets.find(j as u32) as usize;
        if root != logical {
            if places[root] == usize::MAX {
                places[root] = components.len();
                components.push(Component::default());
            }
            components[places[root]].columns.push(j);
        }
    }
    for (i, line) in rows.iter().enumerate() {
        if let Some(component) = line.indices.first().and_then(|&j| components.get_mut(places[sets.find(j) as usize])) {
            component.rows.push(i);
            component.entries += line.len();
        }
    }
    components.sort_by_key(|component| component.entries);
    if !logic.binds() {
        components.pop();
    }
    components.retain(|component| !component.rows.is_empty());
    components
}

impl Component {
    /// The component as a problem of its own, without the objective's constant.
    pub fn extract(&self, problem: &Problem) -> Problem {
        let pick = |values: &[f64], places: &[usize]| places.iter().map(|&k| values[k]).collect::<Vec<_>>();
        let (mut starts, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for line in self.rows.iter().map(|&i| problem.matrix().rows().get(i)) {
            indices.extend(line.iter().map(|(j, _)| self.columns.partition_point(|&other| other < j) as u32));
            values.extend_from_slice(line.values);
            starts.push(indices.len());
        }
        let linear = Parts::linear(
            Matrix::from_rows(self.columns.len(), starts, indices, values),
            pick(problem.cost(), &self.columns),
            (pick(problem.lower(), &self.columns), pick(problem.upper(), &self.columns)),
            (pick(problem.row_lower(), &self.rows), pick(problem.row_upper(), &self.rows)),
        );
        Parts { integer: Arc::new(self.columns.iter().map(|&j| problem.integer()[j]).collect()), ..linear }
            .into_problem()
    }
}
