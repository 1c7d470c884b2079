//! A search from start to end: presolve, independent components, and a tree for each restart.

use orthant_core::problem::{Parts, Problem, Row};
use orthant_core::solver::{Context, Status};

use super::components;
use super::gate::Gate;
use super::model::{Model, Plan, bounds_of, restricted};
use super::pseudocost::Pseudocosts;
use super::search::{Ending, Tree};
use super::witness::Witness;
use crate::engine::tolerance::FEASIBLE;
use crate::presolve::{self, Presolved, Rules};

/// The nodes after which a component is left to the main search.
const COMPONENT_NODES: u64 = 5000;

/// How a search ended. Its solutions are in the gate.
pub(super) struct Summary {
    /// `Optimal` whenever the search is complete, even if it found nothing.
    pub status: Status,
    /// No point outside the gate has a lower objective.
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
}

/// What one tree hands to the next.
#[derive(Default)]
pub(super) struct Legacy {
    pub pseudocosts: Option<Pseudocosts>,
    pub cuts: Vec<Row>,
}

pub(super) struct Run<'a> {
    plan: &'a Plan,
    context: &'a Context,
    summary: Summary,
}

/// The problem about to be searched, with all that is stated in its columns.
struct Stage {
    problem: Problem,
    implied: Vec<bool>,
    legacy: Legacy,
    witness: Option<Witness>,
}

impl<'a> Run<'a> {
    pub fn new(plan: &'a Plan, context: &'a Context) -> Self {
        let (status, bound) = (Status::Optimal, f64::NEG_INFINITY);
        Self {
            plan,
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
            },
        }
    }

    /// Searches `problem`, which is the gate's problem in linear form, perhaps with tighter bounds.
    pub fn solve(mut self, problem: &Problem, gate: &mut Gate, legacy: Option<Legacy>) -> Summary {
        let stage = |legacy| Stage {
            problem: problem.clone(),
            implied: Vec::new(),
            legacy,
            witness: self.plan.witness.clone(),
        };
        let mut status = self.search(stage(legacy.unwrap_or_default()), gate, self.plan.presolve);
        gate.stages.clear();
        // A ray cannot be carried back through presolve. A heuristic has no use for one.
        if status.is_none() && self.plan.nesting == 0 {
            self.summary.bound = f64::NEG_INFINITY;
            status = self.search(stage(Legacy::default()), gate, false);
        }
        Summary { status: status.unwrap_or(Status::Numerical), ..self.summary }
    }

    /// `None` if the problem may be unbounded and was presolved.
    fn search(&mut self, mut stage: Stage, gate: &mut Gate, presolve: bool) -> Option<Status> {
        loop {
            if presolve {
                let splits = self.plan.nesting == 0 && !self.plan.keep_feasible_points;
                let feasible = self.presolve(&mut stage, gate)?
                    && match splits.then(|| self.solve_components(&mut stage)) {
                        Some(None) => false,
                        Some(Some(true)) => self.presolve(&mut stage, gate)?,
                        _ => true,
                    };
                if !feasible {
                    self.summary.bound = self.summary.waived;
                    return Some(Status::Optimal);
                }
            }
            if let Some(status) = self.context.stop() {
                return Some(status);
            }
            let Stage { problem, implied, legacy, witness } = stage;
            let (rows, columns) = (problem.num_rows(), problem.num_columns());
            let model = Model::new(problem, &implied, self.plan, witness.clone(), self.context);
            self.context.log(format_args!(
                "searching {rows} rows and {columns} columns, {} of them integer",
                model.integers.len()
            ));
            match Tree::new(model, legacy, gate, &mut self.summary, presolve).search() {
                Ending::Done(status) => return Some(status),
                Ending::MaybeUnbounded => return None,
                Ending::Restart(problem, legacy) => {
                    self.summary.restarts += 1;
                    let witness = witness.filter(|witness| {
                        (0..columns).all(|j| {
                            (problem.lower()[j] - 1e-6..=problem.upper()[j] + 1e-6).contains(&witness.point[j])
                        })
                    });
                    stage = Stage { problem, implied: Vec::new(), legacy, witness };
                }
            }
        }
    }

    /// Reduces the stage. False if it holds nothing better than the incumbent, `None` if it may be unbounded.
    fn presolve(&mut self, stage: &mut Stage, gate: &mut Gate) -> Option<bool> {
        let cutoff = Some(gate.threshold()).filter(|threshold| threshold.is_finite());
        stage.witness.take_if(|witness| !witness.is_wanted(gate.threshold()));
        let rules = Rules {
            keep_feasible_points: self.plan.keep_feasible_points,
            cutoff,
            quick: self.plan.nesting > 0,
            witness: stage.witness.as_ref().map(|witness| &witness.point[..]),
        };
        self.summary.work += 60 * (stage.problem.matrix().num_entries() + stage.problem.num_columns()) as u64;
        match presolve::integer(&stage.problem, rules, self.context) {
            Presolved::Unchanged => {}
            Presolved::Infeasible => return Some(false),
            Presolved::NoOptimum => return None,
            Presolved::Reduced(reduction) => {
                let Legacy { pseudocosts, cuts } = &mut stage.legacy;
                let origins = reduction.original_columns().iter().map(|&j| j as usize);
                *pseudocosts = pseudocosts.as_ref().map(|pseudocosts| pseudocosts.inherited(origins));
                *cuts = cuts.iter().filter_map(|cut| reduction.reduce_row(cut)).collect();
                let moved = stage.witness.take().zip(reduction.witness());
                stage.witness = moved.map(|(witness, point)| Witness { point: point.to_vec(), ..witness });
                stage.implied = reduction.implied_integers().to_vec();
                stage.problem = reduction.problem().clone();
                gate.stages.push(*reduction);
            }
        }
        Some(true)
    }

    /// Fixes each lesser component at its exact optimum. Returns whether any was, or `None` if one is infeasible.
    fn solve_components(&mut self, stage: &mut Stage) -> Option<bool> {
        let components = components::lesser(&stage.problem);
        let (mut lower, mut upper) = bounds_of(&stage.problem);
        let (mut row_lower, mut row_upper) = (stage.problem.row_lower().to_vec(), stage.problem.row_upper().to_vec());
        let (plan, mut solved) = (Plan::new(self.context), 0);
        for component in &components {
            let nodes_left = self.context.settings().node_limit.saturating_sub(self.summary.nodes);
            let context = self.context.quiet(|settings| {
                // What a fixed component gives away would be missing from the bound.
                settings.gap = 0.0;
                settings.absolute_gap = settings.absolute_gap.min(FEASIBLE) / components.len() as f64;
                settings.node_limit = COMPONENT_NODES.min(nodes_left);
            });
            let problem = component.extract(&stage.problem);
            let mut gate = Gate::new(&problem, &context);
            let summary = Run::new(&plan, &context).solve(&problem, &mut gate, None);
            self.summary.nodes += summary.nodes;
            self.summary.iterations += summary.iterations;
            if summary.status != Status::Optimal {
                break;
            }
            for (&j, &value) in component.columns.iter().zip(&gate.solutions.first()?.point) {
                (lower[j], upper[j]) = (value, value);
                stage.witness.iter_mut().for_each(|witness| witness.point[j] = value);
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
            stage.legacy.cuts.clear();
        }
        Some(solved > 0)
    }
}
