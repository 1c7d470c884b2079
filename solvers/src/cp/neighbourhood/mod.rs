//! Large neighbourhood search: keep most of a solution, and let clause learning rearrange the rest.
//!
//! Each kind of neighbourhood grows while its searches end and shrinks while they do not, and is picked more often
//! the more it has lately gained.

mod columns;
mod routes;
mod schedule;

use fastrand::Rng;
use orthant_core::problem::{Problem, Row};
use orthant_core::solver::Context;

use super::Parameters;
use super::descent::Descent;
use super::parameters::READING_WORK;
use super::restriction::{Ranges, Restriction, size};
use crate::subsolver::{Incumbent, Report, Shared, Subsolver};

/// What is left of a neighbourhood's score after each use, and the score of one that never gains.
const SCORE_DECAY: f64 = 0.9;
const LEAST_SCORE: f64 = 0.05;

/// The fewest things that a neighbourhood frees.
const SMALLEST_SIZE: f64 = 3.0;

/// What a neighbourhood keeps of a solution.
struct Kept {
    ranges: Ranges,
    rows: Vec<Row>,
}

/// A way to choose what to free.
trait Neighbourhood: Send {
    /// The number of tasks, nodes or columns that there are to free.
    fn extent(&self) -> usize;

    /// Keeps all but about `size` of them as they are at `point`, which must satisfy what is kept.
    fn keep(&self, point: &[f64], size: usize, rng: &mut Rng, kept: &mut Kept);
}

struct Entry {
    neighbourhood: Box<dyn Neighbourhood>,
    size: f64,
    score: f64,
}

pub(crate) struct NeighbourhoodSearch {
    problem: Problem,
    parameters: Parameters,
    entries: Vec<Entry>,
    /// A solution as good as the incumbent, which drifts away from it.
    current: Option<Incumbent>,
    rng: Rng,
    size: u64,
    searches: u64,
}

impl NeighbourhoodSearch {
    pub fn new(problem: &Problem, size: u64, parameters: Parameters, seed: u64) -> Self {
        let mut all = schedule::neighbourhoods(problem);
        all.extend(routes::neighbourhoods(problem));
        all.extend(columns::neighbourhoods(problem));
        all.retain(|neighbourhood| neighbourhood.extent() > 0);
        let entry = |neighbourhood| Entry { neighbourhood, size: parameters.first_size, score: 1.0 };
        let (entries, rng) = (all.into_iter().map(entry).collect(), Rng::with_seed(seed));
        Self { problem: problem.clone(), parameters, entries, current: None, rng, size, searches: 0 }
    }

    fn pick(&mut self) -> usize {
        let mut left = self.rng.f64() * self.entries.iter().map(|entry| entry.score).sum::<f64>();
        let reached = |entry: &Entry| {
            left -= entry.score;
            left <= 0.0
        };
        self.entries.iter().position(reached).unwrap_or(0)
    }

    /// Searches one neighbourhood of `current` for a solution that is at least as good.
    fn search(
        &mut self,
        current: &Incumbent,
        lazy_rows: &[Row],
        report: &mut Report,
        context: &Context,
    ) -> Option<Incumbent> {
        self.searches += 1;
        let (index, drifts) = (self.pick(), self.searches.is_multiple_of(self.parameters.plateau_period));
        let entry = &mut self.entries[index];
        let mut kept = Kept { ranges: Ranges::of(&self.problem), rows: Vec::new() };
        let extent = entry.neighbourhood.extent();
        entry.neighbourhood.keep(&current.point, (entry.size as usize).min(extent), &mut self.rng, &mut kept);
        report.work += 3 * READING_WORK * self.size;
        let restriction = Restriction::new(&self.problem, kept.ranges, kept.rows.iter().chain(lazy_rows))?;

        let mut descent =
            Descent::new(&restriction.problem, size(&restriction.problem), self.parameters, self.rng.u64(..));
        descent.learner.require_below(current.objective, drifts);
        if !drifts {
            descent.learner.follow(&restriction.reduce(&current.point));
        }
        let (best, exhausted) = descent.best(self.parameters.neighbourhood_conflicts, context);
        report.work += descent.learner.work();
        report.nodes += descent.learner.conflicts;

        let step = if exhausted { self.parameters.size_step } else { 1.0 / self.parameters.size_step };
        entry.size = (entry.size * step).min(extent as f64).max(SMALLEST_SIZE);
        let found = best.map(|best| restriction.restore(&best));
        let found = found.map(|point| Incumbent { objective: self.problem.objective_at(&point), point: point.into() });
        let gained = found.as_ref().is_some_and(|found| found.objective < current.objective);
        entry.score = (SCORE_DECAY * entry.score + (1.0 - SCORE_DECAY) * f64::from(gained)).max(LEAST_SCORE);
        found
    }
}

impl Subsolver for NeighbourhoodSearch {
    fn name(&self) -> &'static str {
        "neighbourhoods"
    }

    fn run(&mut self, shared: &Shared, work: u64, context: &Context) -> Report {
        let mut report = Report { finished: self.entries.is_empty(), ..Report::default() };
        let Some(incumbent) = shared.incumbent.as_ref().filter(|_| !report.finished) else { return report };
        // One that is better than the incumbent was turned down.
        let mut current =
            self.current.take().filter(|it| it.objective == incumbent.objective).unwrap_or(incumbent.clone());
        while report.work < work && context.stop().is_none() {
            current = self.search(&current, &shared.lazy_rows, &mut report, context).unwrap_or(current);
        }
        if current.objective < incumbent.objective {
            report.candidates.push((0..).zip(current.point.iter().copied()).collect());
        }
        self.current = Some(current);
        report
    }
}
