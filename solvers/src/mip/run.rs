//! A search from start to end: presolve, independent components, and a tree for each restart.

use orthant_core::problem::{Literal, Parts, Problem, Row};
use orthant_core::repair::restricted;
use orthant_core::solver::{Basis, BasisStatus, Context, Status};

use super::checker::Checker;
use super::rival::Rival;
use super::search::{Ending, Tree};
use super::{Link, Parameters, components};
use crate::engine::tolerance::FEASIBLE;
use crate::heuristics::{Experience, SubMip, SubResult};
use crate::plugin::Table;
use crate::presolve::{self, Presolved, Rules};
use crate::relaxation::{DebugSolution, Goal, Mip, Pseudocosts, bounds_of};

/// The nodes after which a component is left to the main search.
const COMPONENT_NODES: u64 = 5000;

/// How a search ended. Its solutions are in the checker.
pub(super) struct Summary {
    /// `Optimal` whenever the search is complete, even if it found nothing.
    pub status: Status,
    /// No point outside the checker has a lower objective.
    pub bound: f64,
    pub ray: Option<Vec<f64>>,
    pub nodes: u64,
    pub iterations: u64,
    pub work: u64,
    pub restarts: u32,
    /// The objective of the first LP.
    pub first_bound: Option<f64>,
    /// Points above this were given up for being within the gap.
    pub waived: f64,
    pub table: Table,
}

/// What one tree hands to the next.
#[derive(Default)]
pub(super) struct Carryover {
    pub pseudocosts: Option<Pseudocosts>,
    pub cuts: Vec<Row>,
    pub experience: Experience,
    pub basis: Option<Basis>,
    /// A good point for dives to steer by until there is an incumbent.
    pub guide: Option<Vec<f64>>,
}

pub(super) struct Run<'a> {
    pub goal: &'a Goal,
    pub parameters: &'a Parameters,
    pub context: &'a Context,
    /// The totals of the trees that have ended.
    pub summary: Summary,
    /// The portfolio that this search is a part of, if any.
    pub link: Option<&'a mut Link>,
    /// The search on the second thread, until the tree needs that.
    pub rival: Option<Rival>,
}

/// Runs a heuristic's search.
pub(super) fn solve_sub_mip(sub: SubMip, parameters: &Parameters) -> SubResult {
    let mut checker = Checker::new(&sub.problem, &sub.context);
    let mut parameters = *parameters;
    parameters.cutting.rounds.1 *= usize::from(sub.separates);
    checker.pool.ceiling = sub.cutoff;
    let carryover = Carryover { pseudocosts: Some(sub.pseudocosts), guide: sub.guide, ..Carryover::default() };
    let Summary { status, work, iterations, first_bound, .. } =
        Run::new(&sub.goal, &parameters, &sub.context).solve(&sub.problem, &mut checker, Some(carryover));
    let is_complete = status == Status::Optimal;
    SubResult {
        best: checker.pool.into_points().next(),
        is_complete,
        starved: !is_complete && first_bound.is_none(),
        work,
        iterations,
    }
}

/// The problem about to be searched, with all that is stated in its columns.
struct Stage {
    problem: Problem,
    implied: Vec<bool>,
    /// Pairs of literals that presolve has shown to conflict.
    conflicts: Vec<[Literal; 2]>,
    carryover: Carryover,
    debug_solution: Option<DebugSolution>,
}

impl Stage {
    /// Moves on to the reduced problem. False if there is no point, `None` if the problem may be unbounded.
    fn reduce(&mut self, presolved: Presolved, checker: &mut Checker) -> Option<bool> {
        match presolved {
            Presolved::Unchanged => {}
            Presolved::Infeasible => return Some(false),
            Presolved::NoOptimum => return None,
            Presolved::Reduced(reduction) => {
                let Carryover { pseudocosts, cuts, experience, basis, guide } = &mut self.carryover;
                *basis = basis.as_ref().map(|Basis { columns, rows }| {
                    let kept = |all: &[BasisStatus], origins: &[u32]| {
                        origins.iter().map(|&k| all.get(k as usize).copied().unwrap_or(BasisStatus::Basic)).collect()
                    };
                    Basis {
                        columns: kept(columns, reduction.original_columns()),
                        rows: kept(rows, reduction.original_rows()),
                    }
                });
                experience.reduce(reduction.original_columns());
                *guide = guide.as_ref().map(|point| reduction.reduce_point(point));
                let origins = reduction.original_columns().iter().map(|&j| j as usize);
                *pseudocosts = pseudocosts.as_ref().map(|pseudocosts| pseudocosts.inherited(origins));
                *cuts = cuts.iter().filter_map(|cut| reduction.reduce_row(cut)).collect();
                let moved = self.debug_solution.take().zip(reduction.debug_solution());
                self.debug_solution =
                    moved.map(|(debug_solution, point)| DebugSolution { point: point.to_vec(), ..debug_solution });
                self.conflicts = reduction.conflicts().to_vec();
                self.implied = reduction.implied_integers().to_vec();
                self.problem = reduction.problem().clone();
                checker.postsolve.0.push(*reduction);
            }
        }
        Some(true)
    }
}

impl<'a> Run<'a> {
    pub fn new(goal: &'a Goal, parameters: &'a Parameters, context: &'a Context) -> Self {
        let (status, bound) = (Status::Optimal, f64::NEG_INFINITY);
        Self {
            goal,
            parameters,
            link: None,
            rival: None,
            context,
            summary: Summary {
                status,
                bound,
                ray: None,
                nodes: 0,
                iterations: 0,
                work: 0,
                restarts: 0,
                first_bound: None,
                waived: f64::INFINITY,
                table: Table::default(),
            },
        }
    }

    pub fn linked(self, link: Option<&'a mut Link>) -> Self {
        Self { link, ..self }
    }

    /// Searches `problem`, which is the checker's problem in linear form, perhaps with tighter bounds.
    pub fn solve(mut self, problem: &Problem, checker: &mut Checker, carryover: Option<Carryover>) -> Summary {
        let known = &self.goal.debug_solution;
        let stage = |carryover| Stage {
            problem: problem.clone(),
            implied: Vec::new(),
            conflicts: Vec::new(),
            carryover,
            debug_solution: known.clone(),
        };
        let mut first = stage(carryover.unwrap_or_default());
        // Even without presolve, integer equations that no search could meet are rewritten.
        let rewrites = !self.goal.presolve && self.goal.distinguishing.is_none() && first.debug_solution.is_none();
        let mut status = match rewrites.then(|| first.reduce(presolve::lattices(problem, self.context), checker)) {
            Some(Some(false)) => Some(self.nothing_left()),
            _ => self.search(first, checker, self.goal.presolve),
        };
        checker.postsolve.0.clear();
        // A ray cannot be carried back through presolve, and a doubt cannot be settled there. A heuristic needs
        // neither.
        let is_doubted = checker.doubtful < self.summary.bound.min(checker.pool.threshold());
        if (status.is_none() || status == Some(Status::Optimal) && is_doubted) && self.goal.nesting == 0 {
            self.summary.bound = f64::NEG_INFINITY;
            status = self.search(stage(Carryover::default()), checker, false);
        }
        // What a rival finds in an unfinished leg depends on the clock, as does a search that the clock ends.
        if let Some(mut rival) = self.rival.take().filter(|_| self.context.stop().is_some()) {
            rival.collect(checker);
        }
        Summary { status: status.unwrap_or(Status::Numerical), ..self.summary }
    }

    fn nothing_left(&mut self) -> Status {
        self.summary.bound = self.summary.waived;
        Status::Optimal
    }

    /// `None` if the problem may be unbounded and was presolved.
    fn search(&mut self, mut stage: Stage, checker: &mut Checker, presolve: bool) -> Option<Status> {
        loop {
            if presolve {
                let splits = self.goal.nesting == 0 && !self.goal.keep_feasible_points;
                let feasible = self.presolve(&mut stage, checker)?
                    && match splits.then(|| self.solve_components(&mut stage)) {
                        Some(None) => false,
                        Some(Some(true)) => self.presolve(&mut stage, checker)?,
                        _ => true,
                    };
                if !feasible {
                    return Some(self.nothing_left());
                }
            }
            if let Some(status) = self.context.stop() {
                return Some(status);
            }
            let Stage { problem, implied, conflicts, carryover, debug_solution } = stage;
            let (rows, columns) = (problem.num_rows(), problem.num_columns());
            let mut mip = Mip::new(problem, &implied, self.goal, debug_solution.clone(), self.context);
            conflicts.iter().for_each(|pair| mip.cliques.add(pair));
            self.context.log(format_args!(
                "searching {rows} rows and {columns} columns, {} of them integer",
                mip.integers.len()
            ));
            match Tree::new(mip, carryover, checker, self, presolve).search() {
                Ending::Done(status) => return Some(status),
                Ending::MaybeUnbounded => return None,
                Ending::Restart(problem, carryover) => {
                    self.summary.restarts += 1;
                    let carryover = *carryover;
                    let inside = |(j, x): (usize, &f64)| {
                        (problem.lower()[j] - FEASIBLE..=problem.upper()[j] + FEASIBLE).contains(x)
                    };
                    let debug_solution = debug_solution.filter(|known| known.point.iter().enumerate().all(inside));
                    stage = Stage { problem, implied: Vec::new(), conflicts: Vec::new(), carryover, debug_solution };
                }
            }
        }
    }

    /// Reduces the stage. False if it holds nothing better than the incumbent, `None` if it may be unbounded.
    fn presolve(&mut self, stage: &mut Stage, checker: &mut Checker) -> Option<bool> {
        let cutoff = Some(checker.pool.threshold()).filter(|threshold| threshold.is_finite());
        stage.debug_solution.take_if(|debug_solution| !debug_solution.is_wanted(checker.pool.threshold()));
        let rules = Rules {
            keep_feasible_points: self.goal.keep_feasible_points,
            cutoff,
            quick: self.goal.nesting > 0,
            debug_solution: stage.debug_solution.as_ref().map(|known| &known.point[..]),
            disabled: &[],
        };
        self.summary.work += 60 * (stage.problem.matrix().num_entries() + stage.problem.num_columns()) as u64;
        stage.reduce(presolve::integer(&stage.problem, rules, self.context), checker)
    }

    /// Fixes each lesser component at its exact optimum. Returns whether any was, or `None` if one is infeasible.
    fn solve_components(&mut self, stage: &mut Stage) -> Option<bool> {
        let components = components::lesser(&stage.problem);
        let (mut lower, mut upper) = bounds_of(&stage.problem);
        let (mut row_lower, mut row_upper) = (stage.problem.row_lower().to_vec(), stage.problem.row_upper().to_vec());
        let (goal, mut solved) = (Goal::new(self.context), 0);
        for component in &components {
            let nodes_left = self.context.settings().node_limit.saturating_sub(self.summary.nodes);
            let context = self.context.quiet(|settings| {
                // What a fixed component gives away would be missing from the bound.
                settings.gap = 0.0;
                settings.absolute_gap = settings.absolute_gap.min(FEASIBLE) / components.len() as f64;
                settings.node_limit = COMPONENT_NODES.min(nodes_left);
            });
            let problem = component.extract(&stage.problem);
            let mut checker = Checker::new(&problem, &context);
            let summary = Run::new(&goal, self.parameters, &context).solve(&problem, &mut checker, None);
            self.summary.nodes += summary.nodes;
            self.summary.iterations += summary.iterations;
            if summary.status != Status::Optimal {
                break;
            }
            for (&j, &value) in component.columns.iter().zip(checker.pool.best()?.1) {
                (lower[j], upper[j]) = (value, value);
                stage.debug_solution.iter_mut().for_each(|debug_solution| debug_solution.point[j] = value);
            }
            // The values meet these rows only to a tolerance, and must not be held to a tighter one later.
            for &i in &component.rows {
                (row_lower[i], row_upper[i]) = (f64::NEG_INFINITY, f64::INFINITY);
            }
            solved += 1;
        }
        if solved > 0 {
            self.context.log(format_args!("solved {solved} independent components apart"));
            let fixed = restricted(&stage.problem, (lower, upper), []);
            stage.problem = Parts { row_lower: row_lower.into(), row_upper: row_upper.into(), ..fixed }.into_problem();
            stage.implied.clear();
            stage.carryover.cuts.clear();
        }
        Some(solved > 0)
    }
}
