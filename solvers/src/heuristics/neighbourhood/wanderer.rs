//! A point that drifts away from the incumbent, so that neighbourhoods are not all built around one local optimum.
//!
//! Each of its steps is a small search in which the values that it has cost a random amount more. That temperature
//! follows how far the point's true objective lies above the incumbent's.

use fastrand::Rng;
use orthant_core::problem::{Parts, Problem};

use crate::engine::tolerance::is_whole;

/// The share of the gap, and at most of the objective, by which it should lie above the incumbent.
const DRIFT: (f64, f64) = (0.12, 0.06);

/// It never lies more than this many times that far above.
const FARTHEST: f64 = 2.0;

/// The first and the least temperature, as shares of the drift. The greatest is the drift itself.
const TEMPERATURES: (f64, f64) = (0.05, 1e-4);

/// The factors by which the temperature rises and falls.
const HEATING: (f64, f64) = (1.1, 0.8);

#[derive(Clone)]
pub(super) struct Wanderer {
    pub point: Vec<f64>,
    pub objective: f64,
    /// The objective of the incumbent that it started from.
    pub anchor: f64,
    drift: f64,
    /// As a share of the drift.
    pub temperature: f64,
}

impl Wanderer {
    /// Starts at the `incumbent`, whose objective has this `gap` and `magnitude`, as warm as the `last` one was.
    pub fn new(incumbent: &[f64], anchor: f64, (gap, magnitude): (f64, f64), last: Option<&Self>) -> Self {
        let drift = (DRIFT.0 * gap).min(DRIFT.1 * magnitude.max(1.0));
        let temperature = last.map_or(TEMPERATURES.0, |last| last.temperature);
        Self { point: incumbent.to_vec(), objective: anchor, anchor, drift, temperature }
    }

    /// The problem for its next step, in which the `free` columns are pushed off their values.
    pub fn problem(&self, problem: &Problem, free: impl Iterator<Item = usize>, random: &mut Rng) -> Problem {
        let (mut costs, scale) = (problem.cost().to_vec(), self.temperature * self.drift * random.f64());
        // Whole costs stay whole, since that prunes the search.
        let are_whole = costs.iter().all(|&cost| is_whole(cost));
        for j in free.filter(|&j| self.point[j] > problem.lower()[j]) {
            let noise = scale * random.f64();
            costs[j] += if are_whole { (noise + random.f64()).floor() } else { noise };
        }
        Parts { cost: costs.into(), ..Parts::of(problem) }.into_problem()
    }

    /// Takes the step that a search found, if any, unless it leads too high. True if it moved.
    pub fn step(&mut self, found: Option<(f64, Vec<f64>)>) -> bool {
        let excess = found.as_ref().map_or(self.objective, |found| found.0) - self.anchor;
        let factor = if excess > self.drift { HEATING.1 } else { HEATING.0 };
        self.temperature = (self.temperature * factor).clamp(TEMPERATURES.1, 1.0);
        let accepted = found.filter(|_| excess <= FARTHEST * self.drift);
        accepted.map(|found| (self.objective, self.point) = found).is_some()
    }
}
