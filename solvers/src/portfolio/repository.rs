//! What the searches share. A candidate becomes the incumbent only once it is whole, holds in the problem as given, and
//! has passed the user's lazy rows.

use std::time::Duration;

use orthant_core::solver::peers::News;
use orthant_core::solver::{Context, Refusal, SearchHooks};
use orthant_core::verify;

use super::Parameters;
use super::formulation::Formulation;
use crate::cp::Completion;
use crate::guidance::well_formed;
use crate::subsolver::{Candidate, Incumbent, Shared};

/// How long past the time limit the last candidates may take to be completed.
const GRACE: Duration = Duration::from_millis(100);

pub(super) struct Repository<'a, 'h> {
    formulation: &'a Formulation<'a>,
    hooks: Option<&'h mut dyn SearchHooks>,
    context: &'a Context,
    /// The context of completions.
    lenient: Context,
    completion: Completion,
    repair_work: u64,
    pub shared: Shared,
    /// A lazy row that makes no sense, which ends the solve.
    complaint: Option<Refusal>,
}

impl<'a, 'h> Repository<'a, 'h> {
    pub fn new(
        formulation: &'a Formulation<'a>,
        hooks: Option<&'h mut dyn SearchHooks>,
        parameters: Parameters,
        context: &'a Context,
    ) -> Self {
        Self {
            formulation,
            hooks,
            context,
            lenient: context
                .quiet(|settings| settings.time_limit = settings.time_limit.map(|limit| limit.saturating_add(GRACE))),
            completion: Completion::new(&formulation.problem, formulation.size, parameters.searches),
            repair_work: 0,
            shared: Shared { incumbent: None, bound: formulation.floor, lazy_rows: Vec::new() },
            complaint: None,
        }
    }

    pub fn objective(&self) -> Option<f64> {
        self.shared.incumbent.as_ref().map(|incumbent| incumbent.objective)
    }

    /// The work spent on candidates so far.
    pub fn work(&self) -> u64 {
        self.completion.work
    }

    /// Whether the bound has met the incumbent, or shown that there is no point, or the solve has failed.
    pub fn is_closed(&self) -> bool {
        let (settings, bound) = (self.context.settings(), self.shared.bound);
        // What every point has to pay, be it a constant or the timestamp at which all times begin, widens no gap.
        let gap = |objective: f64| settings.gap * objective.abs().min(objective - self.formulation.floor);
        let is_within = |objective: f64| objective - bound <= settings.absolute_gap.max(gap(objective));
        self.complaint.is_some() || bound == f64::INFINITY || self.objective().is_some_and(is_within)
    }

    /// Takes the user's starting values, which are in the original's units.
    pub fn start_from(&mut self, start: &[(u32, f64)]) {
        let scaled = |&(j, value): &(u32, f64)| (j, self.formulation.scaled(j as usize, value));
        if !start.is_empty() && !self.offer(&[start.iter().map(scaled).collect()], u64::MAX) {
            self.context.log(format_args!("the starting values lead to no solution"));
        }
    }

    /// Takes the point and the bound that other processes have found.
    pub fn hear_news(&mut self) {
        let Some(News { point, bound }) = self.hooks.as_mut().map(|hooks| hooks.news()) else { return };
        if let Some(point) = point {
            let scaled = point.iter().enumerate().map(|(j, &value)| (j as u32, self.formulation.scaled(j, value)));
            self.offer(&[scaled.collect()], 0);
        }
        self.raise_bound(bound, &[]);
    }

    /// Takes the best of `candidates`, which stand best last, that improves on the incumbent. If none does, the last is
    /// repaired, as long as all repairs have taken less than `repair_budget`. Returns whether the incumbent improved.
    pub fn offer(&mut self, candidates: &[Candidate], repair_budget: u64) -> bool {
        for candidate in candidates.iter().rev() {
            let partial = self.completion.spread(candidate);
            let is_whole = !partial.iter().any(|value| value.is_nan());
            let point =
                if is_whole { Some(partial) } else { self.completion.complete(&partial, &self.shared, &self.lenient) };
            if point.is_some_and(|point| self.admit(point)) {
                return true;
            }
            if self.context.stop().is_some() {
                return false;
            }
        }
        let Some(best) =
            candidates.last().filter(|_| self.repair_work + self.completion.loading_work() <= repair_budget)
        else {
            return false;
        };
        let (partial, before) = (self.completion.spread(best), self.work());
        let point = self.completion.repair(&partial, &self.shared, self.context);
        self.repair_work += self.work() - before;
        point.is_some_and(|point| self.admit(point))
    }

    fn admit(&mut self, point: Vec<f64>) -> bool {
        let (objective, restored) = (self.formulation.problem.objective_at(&point), self.formulation.restore(&point));
        self.completion.work += self.completion.reading_work();
        if self.objective().is_some_and(|best| objective >= best)
            || verify::point(self.formulation.original, &restored).is_err()
            || !self.shared.lazy_rows.iter().all(|row| verify::row_holds(row, &point))
            || self.breaks_lazy_rows(&restored)
        {
            return false;
        }
        self.hooks.iter_mut().for_each(|hooks| hooks.incumbent(&restored));
        self.shared.incumbent = Some(Incumbent { objective, point: point.into() });
        true
    }

    /// Asks the user about a point, and shares the rows that it breaks.
    fn breaks_lazy_rows(&mut self, point: &[f64]) -> bool {
        let Some(hooks) = self.hooks.as_mut().filter(|hooks| hooks.has_lazy_rows()) else { return false };
        let known = self.shared.lazy_rows.len();
        match well_formed(hooks.lazy_rows(point), point.len(), "lazy row") {
            Ok(rows) => self.shared.lazy_rows.extend(rows.into_iter().filter(|row| !verify::row_holds(row, point))),
            Err(complaint) => self.complaint = Some(complaint),
        }
        self.shared.lazy_rows.len() > known || self.complaint.is_some()
    }

    /// Takes a search's bound. It holds only below the search's own candidates, which may have been turned down.
    pub fn raise_bound(&mut self, bound: f64, candidates: &[Candidate]) {
        if bound > self.shared.bound {
            let worth =
                candidates.iter().map(|candidate| self.formulation.least_objective(&self.completion.spread(candidate)));
            let bound = worth.chain(self.objective()).fold(bound, f64::min);
            self.shared.bound = self.shared.bound.max(bound);
        }
    }

    /// The incumbent's objective in the sense in which it was written.
    pub fn written_objective(&self) -> Option<f64> {
        Some(self.formulation.original.sense().sign() * self.objective()?)
    }

    /// The best point, in the original's units, and the bound.
    pub fn finish(self) -> Result<(Option<Vec<f64>>, f64), Refusal> {
        let point = self.shared.incumbent.map(|incumbent| self.formulation.restore(&incumbent.point));
        let objective = point.as_ref().map_or(f64::INFINITY, |point| self.formulation.original.objective_at(point));
        self.complaint.map_or(Ok((point, self.shared.bound.min(objective))), Err)
    }
}
