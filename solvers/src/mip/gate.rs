//! The one way from a candidate to an incumbent.
//!
//! A point is restored to the problem as given, rounded to exact integers, re-solved if that moved it, verified, and
//! shown to the user's lazy rows. Only then is it kept. The gate lives on the thread that started the solve.

use orthant_core::problem::{Problem, Row};
use orthant_core::solver::{Context, SearchHooks, Status};
use orthant_core::verify;

use super::polish;
use super::quadratic::Outer;
use crate::engine::tolerance::{FEASIBLE, ROUNDING};
use crate::presolve::Reduction;

/// The most cuts from one callback that enter the LP, beyond one for each of its rows and columns. The deepest do.
const MOST_CUTS: usize = 2000;

/// The distance by which `row` removes `point`.
fn efficacy(row: &Row, point: &[f64]) -> f64 {
    let (activity, norm) = (row.activity(point), row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt());
    (row.lower - activity).max(activity - row.upper) / norm
}

/// What the gate made of a candidate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// Its integer values allow this objective, and the incumbent is at least as good.
    Feasible(f64),
    /// The same, and they allow no better.
    Optimal(f64),
    /// Its integer values allow no solution.
    Infeasible,
    /// There are new rows to take into account.
    NewRows,
    /// It is no solution, but that proves nothing.
    Failed,
}

pub(super) struct Solution {
    pub objective: f64,
    pub point: Vec<f64>,
}

pub(super) struct Gate<'a> {
    pub problem: &'a Problem,
    /// The constant that reports add to the objective.
    pub offset: f64,
    pub context: &'a Context,
    pub hooks: Option<&'a mut dyn SearchHooks>,
    pub outer: Option<Outer>,
    /// The reductions from the linear form of the problem to the one being searched.
    pub stages: Vec<Reduction>,
    /// The best solutions, best first.
    pub solutions: Vec<Solution>,
    /// How many to keep, and the columns in which they must differ.
    pub wanted: usize,
    pub distinguishing: Vec<u32>,
    /// An objective to beat that comes from outside.
    pub ceiling: f64,
    /// The user's lazy rows so far.
    pub lazy: Vec<Row>,
    /// Every row that the search must add: the lazy ones and the objective's tangents.
    pub rows: Vec<Row>,
    /// A row from the user that makes no sense, which ends the solve.
    pub complaint: Option<String>,
    /// Whether every incumbent has its continuous part re-solved, which clears the traces of cuts from it.
    pub tidies: bool,
    pub iterations: u64,
}

impl<'a> Gate<'a> {
    pub fn new(problem: &'a Problem, context: &'a Context) -> Self {
        Self {
            problem,
            context,
            offset: 0.0,
            hooks: None,
            outer: None,
            stages: Vec::new(),
            solutions: Vec::new(),
            wanted: 1,
            distinguishing: Vec::new(),
            ceiling: f64::INFINITY,
            lazy: Vec::new(),
            rows: Vec::new(),
            complaint: None,
            tidies: false,
            iterations: 0,
        }
    }

    pub fn has_lazy_rows(&self) -> bool {
        self.hooks.as_ref().is_some_and(|hooks| hooks.has_lazy_rows())
    }

    /// The objective that a point must beat to be kept.
    pub fn threshold(&self) -> f64 {
        self.solutions.get(self.wanted - 1).map_or(self.ceiling, |last| last.objective)
    }

    pub fn best_objective(&self) -> Option<f64> {
        self.solutions.first().map(|best| best.objective)
    }

    /// The incumbent in the searched columns. It need not be feasible there.
    pub fn guide(&self) -> Option<Vec<f64>> {
        let mut point = self.solutions.first()?.point.clone();
        self.outer.iter().for_each(|outer| outer.extend(&mut point));
        Some(self.stages.iter().fold(point, |point, stage| stage.reduce_point(&point)))
    }

    /// A row of the problem as given, in the searched columns.
    pub fn reduce_row(&self, row: &Row) -> Row {
        let reduce = |row: Row, stage: &Reduction| stage.reduce_row(&row).expect("every feasible point was kept");
        self.stages.iter().fold(row.clone(), reduce)
    }

    fn restore(&self, point: &[f64]) -> Vec<f64> {
        self.stages.iter().rev().fold(point.to_vec(), |point, stage| stage.restore_point(&point))
    }

    /// Judges a point of the searched problem. If it is an LP optimum, the bound there is made exact too.
    pub fn judge(&mut self, point: &[f64], is_lp_optimum: bool) -> Verdict {
        let mut point = point.to_vec();
        let mut moved = self.stages.last().is_some_and(|stage| polish::snap(stage.problem(), &mut point));
        let mut point = self.restore(&point);
        point.truncate(self.problem.num_columns());
        moved |= polish::snap(self.problem, &mut point);
        let Some(mut outer) = self.outer.take() else { return self.admit(point, moved, &mut Vec::new()) };

        // The first visit to an integer assignment solves its quadratic program; later ones refine the tangents.
        let (known, before) = (self.rows.len(), self.threshold());
        let pattern = polish::pattern(self.problem, &point);
        let first_visit = outer.first_visit(pattern, is_lp_optimum);
        let mut optimum = Vec::new();
        let verdict = self.admit(point, first_visit, &mut optimum);
        let verdict = outer.recall(pattern, verdict);
        if !optimum.is_empty() && (is_lp_optimum || self.threshold() < before) {
            outer.touch_at(&optimum, &mut self.rows);
        }
        self.outer = Some(outer);
        if self.rows.len() > known { Verdict::NewRows } else { verdict }
    }

    /// Judges a snapped point of the problem as given, leaving in `checked` the feasible point that came of it.
    pub fn admit(&mut self, mut point: Vec<f64>, resolve: bool, checked: &mut Vec<f64>) -> Verdict {
        let feasible = self.is_feasible(&point);
        let mut verdict: fn(f64) -> Verdict = Verdict::Feasible;
        if resolve || !feasible || self.tidies && self.problem.objective_at(&point) < self.threshold() {
            let outcome = polish::resolve(self.problem, &point, &self.lazy, self.context);
            self.iterations += outcome.iterations;
            match outcome.point.filter(|point| self.is_feasible(point)) {
                Some(best) if outcome.status == Status::Optimal => (point, verdict) = (best, Verdict::Optimal),
                Some(other) if !feasible => point = other,
                _ if feasible => {}
                _ if outcome.status == Status::Infeasible => return Verdict::Infeasible,
                _ => return Verdict::Failed,
            }
        }
        checked.clone_from(&point);
        let objective = self.problem.objective_at(&point);
        let same = |other: &Solution| {
            self.distinguishing.iter().all(|&j| (other.point[j as usize] - point[j as usize]).abs() <= FEASIBLE)
        };
        let twin = self.solutions.iter().position(same);
        let to_beat = twin.map_or(self.threshold(), |twin| self.solutions[twin].objective);
        if objective + ROUNDING * objective.abs() >= to_beat {
            return verdict(objective);
        }
        if self.breaks_lazy_rows(&point) {
            return Verdict::NewRows;
        }
        twin.map(|twin| self.solutions.remove(twin));
        let place = self.solutions.partition_point(|other| other.objective <= objective);
        if place == 0 {
            self.hooks.iter_mut().for_each(|hooks| hooks.incumbent(&point));
            self.context
                .log(format_args!("new incumbent {:.10e}", self.problem.sense().sign() * (objective + self.offset)));
        }
        self.solutions.insert(place, Solution { objective, point });
        self.solutions.truncate(self.wanted);
        verdict(objective)
    }

    /// Whether a point obeys the problem as given and the lazy rows so far.
    pub fn is_feasible(&self, point: &[f64]) -> bool {
        verify::point(self.problem, point).is_ok() && self.lazy.iter().all(|row| verify::row_holds(row, point))
    }

    /// Asks the user about a feasible point, and records the rows that it breaks.
    pub fn breaks_lazy_rows(&mut self, point: &[f64]) -> bool {
        let Some(hooks) = self.hooks.as_mut().filter(|hooks| hooks.has_lazy_rows()) else { return false };
        let rows = hooks.lazy_rows(point);
        let mut rows = self.well_formed(rows, "lazy row");
        rows.retain(|row| !verify::row_holds(row, point));
        self.lazy.extend_from_slice(&rows);
        self.rows.extend_from_slice(&rows);
        !rows.is_empty() || self.complaint.is_some()
    }

    /// The user's cuts and the objective's tangents that cut off a fractional point, in the searched columns.
    pub fn cuts(&mut self, point: &[f64]) -> Vec<Row> {
        let point = self.restore(point);
        let hooks = self.hooks.as_mut().filter(|hooks| hooks.has_cuts());
        let rows = hooks.map_or(Vec::new(), |hooks| hooks.cuts(&point[..self.problem.num_columns()]));
        let mut rows = self.well_formed(rows, "cut");
        self.outer.iter().for_each(|outer| outer.separate(&point, &mut rows));
        rows.retain(|row| !verify::row_holds(row, &point));
        let most = MOST_CUTS + self.problem.num_rows() + self.problem.num_columns();
        if rows.len() > most {
            let mut rated: Vec<_> = rows.into_iter().map(|row| (efficacy(&row, &point), row)).collect();
            rated.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0));
            rows = rated.into_iter().take(most).map(|entry| entry.1).collect();
        }
        rows.iter().take_while(|_| self.context.stop().is_none()).map(|row| self.reduce_row(row)).collect()
    }

    /// The rows with their terms sorted and merged, or none and a complaint.
    fn well_formed(&mut self, mut rows: Vec<Row>, kind: &str) -> Vec<Row> {
        let columns = self.problem.num_columns();
        for (k, row) in rows.iter_mut().enumerate() {
            // Lazy rows decide whether a point is kept, so they are all read.
            if kind == "cut" && k % 1024 == 1023 && self.context.stop().is_some() {
                return Vec::new();
            }
            let fault = match row.terms.iter().find(|term| term.0 as usize >= columns || !term.1.is_finite()) {
                Some((j, _)) if *j as usize >= columns => format!("names column {j}, but there are only {columns}"),
                Some((j, value)) => format!("has the coefficient {value} on column {j}"),
                None if row.lower.is_nan() || row.upper.is_nan() => "has a limit that is NaN".to_owned(),
                None => {
                    row.terms.sort_by_key(|term| term.0);
                    let merged =
                        row.terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|t| t.1).sum()));
                    row.terms = merged.filter(|term| term.1 != 0.0).collect();
                    if row.lower > row.upper || row.lower == f64::INFINITY || row.upper == f64::NEG_INFINITY {
                        *row = Row { terms: Vec::new(), lower: f64::NEG_INFINITY, upper: -1.0 };
                    }
                    continue;
                }
            };
            self.complaint = Some(format!("a {kind} from the callback {fault}"));
            return Vec::new();
        }
        rows
    }
}
