//! Turns values for some columns into a whole point: by propagation and a short search with those fixed, or failing
//! that with them as a guide, which repairs a candidate from a search that did not know every constraint.

use orthant_core::problem::{Global, Problem};
use orthant_core::solver::Context;

use super::Parameters;
use super::descent::Descent;
use super::parameters::{LOADING_WORK, READING_WORK};
use super::restriction::{Ranges, Restriction, size};
use crate::subsolver::Shared;

pub(crate) struct Completion {
    problem: Problem,
    parameters: Parameters,
    size: u64,
    /// All the work done so far.
    pub work: u64,
}

impl Completion {
    pub fn new(problem: &Problem, size: u64, parameters: Parameters) -> Self {
        Self { problem: problem.clone(), parameters, size, work: 0 }
    }

    /// The work of reading the whole problem once, and of loading it for a repair.
    pub fn reading_work(&self) -> u64 {
        READING_WORK * self.size
    }

    pub fn loading_work(&self) -> u64 {
        LOADING_WORK * self.size
    }

    /// A point from `values`, with NaN where there is none. Arcs out of a node that has a chosen one are 0.
    pub fn spread(&self, values: &[(u32, f64)]) -> Vec<f64> {
        let mut point = vec![f64::NAN; self.problem.num_columns()];
        for &(j, value) in values {
            point[j as usize] = if self.problem.integer()[j as usize] { value.round() } else { value };
        }
        for global in &self.problem.logic().globals {
            let Global::Circuit(circuit) = global else { continue };
            let mut leaves = vec![false; circuit.nodes];
            circuit.arcs.iter().for_each(|arc| leaves[arc.from as usize] |= point[arc.column as usize] == 1.0);
            if let Some(depot) = circuit.depot {
                leaves[depot as usize] = (0..circuit.nodes).all(|node| leaves[node] || node == depot as usize);
            }
            for arc in circuit.arcs.iter().filter(|arc| leaves[arc.from as usize] && arc.from != arc.to) {
                point[arc.column as usize] = point[arc.column as usize].max(0.0);
            }
        }
        point
    }

    /// A point better than the incumbent that keeps the values of `partial`.
    pub fn complete(&mut self, partial: &[f64], shared: &Shared, context: &Context) -> Option<Vec<f64>> {
        let mut ranges = Ranges::of(&self.problem);
        (0..).zip(partial).filter(|entry| !entry.1.is_nan()).for_each(|(j, &value)| ranges.fix(j, value));
        self.search(ranges, partial, shared, context)
    }

    /// A point better than the incumbent that is near `partial`.
    pub fn repair(&mut self, partial: &[f64], shared: &Shared, context: &Context) -> Option<Vec<f64>> {
        self.search(Ranges::of(&self.problem), partial, shared, context)
    }

    fn search(&mut self, ranges: Ranges, guide: &[f64], shared: &Shared, context: &Context) -> Option<Vec<f64>> {
        self.work += 2 * self.reading_work();
        let restriction = Restriction::new(&self.problem, ranges, &shared.lazy_rows)?;
        let mut descent = Descent::new(&restriction.problem, size(&restriction.problem), self.parameters, self.work);
        shared.incumbent.iter().for_each(|incumbent| descent.learner.require_below(incumbent.objective, false));
        descent.learner.follow(&restriction.reduce(guide));
        let (best, _) = descent.best(self.parameters.completion_conflicts, context);
        self.work += descent.learner.work();
        Some(restriction.restore(&best?))
    }
}
