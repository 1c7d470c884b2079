//! Everything that can be read from one point of a model.

use std::fmt;

use hashbrown::HashMap;

use super::lineage::{Ancestors, Kind};
use super::names::{Directory, added_variable};
use super::{Clause, Connective, Named, Names, Origin, Scope, Short, Statement, VariableRun, Written, quadratic_at};
use crate::expr::{ConstraintRef, ExprRef, Shape, Var};
use crate::problem::{Global, Task};
use crate::verify;

/// The values at one point. It does not borrow the model.
#[derive(Clone, Debug)]
pub struct Reading {
    model: u32,
    ancestors: Ancestors,
    pub(super) x: Vec<f64>,
    objectives: Vec<f64>,
    slacks: Vec<f64>,
    /// NaN for a row whose dual a stored solution did not keep.
    duals: Option<Vec<f64>>,
    pub(super) named: Vec<f64>,
    /// For each condition, its slack and the first of its blocks that holds.
    pub(super) conditions: Vec<(f64, usize)>,
    /// By condition, the cycles of each `circuit` and `routes` that holds.
    pub(super) cycles: HashMap<u32, Vec<Vec<u32>>>,
    pub(super) variables: Vec<VariableRun>,
    pub(super) tasks: Vec<Task>,
    /// Those that were declared, and not the edits'.
    pub(super) statements: Vec<Statement>,
    scopes: Vec<Scope>,
    labels: HashMap<u32, String>,
}

/// How a constraint stands in a solution.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ConstraintValue {
    slack: f64,
    dual: Option<f64>,
}

impl ConstraintValue {
    /// How far the constraint is from binding: 0 for an equation, and the distance to the nearer end for a chain. For
    /// an implication it is the least slack of its rows, and infinite while it is switched off. It is 0 where
    /// there is no such distance, as for `no_overlap`.
    pub fn slack(&self) -> f64 {
        self.slack
    }

    /// The objective's derivative by a constant added to the right side as written, or to both ends of a chain.
    /// `None` if the model has integer variables or logic, or the solve ended before an optimum.
    pub fn dual(&self) -> Option<f64> {
        self.dual
    }
}

fn slack(activity: f64, lower: f64, upper: f64) -> f64 {
    (activity - lower).min(upper - activity).max(0.0)
}

impl Written {
    /// The values at a point whose definitions have been worked out, with the lowered problem's duals if they count.
    pub fn read(&self, x: Vec<f64>, duals: Option<&[f64]>) -> Reading {
        let rows = self.matrix().rows().iter().enumerate();
        let sign = self.sense(0).sign();
        let roots = self.conditions.iter().map(|condition| condition.root);
        let cycles = |root: u32| match &self.clauses[root as usize] {
            Clause::Global(global) => match &**global {
                Global::Circuit(circuit) => circuit.cycles(&x),
                _ => None,
            },
            _ => None,
        };
        let judged = self.favourable(&x);
        let block = |root: u32| match self.clauses[root as usize] {
            Clause::Either { .. } => self.children(root).position(|block| self.holds(block, &judged)).unwrap_or(0),
            _ => 0,
        };
        Reading {
            model: self.id,
            ancestors: self.ancestors.clone(),
            objectives: self.objectives.iter().map(|each| each.sense.sign() * each.at(&x) + 0.0).collect(),
            slacks: rows.map(|(i, row)| slack(row.dot(&x), self.row_lower[i], self.row_upper[i])).collect(),
            duals: duals.map(|duals| duals[..self.num_rows()].iter().map(|dual| sign * dual + 0.0).collect()),
            named: self.named.iter().map(|named| self.named_at(named, &x)).collect(),
            conditions: roots.clone().map(|root| (self.slack(root, &x), block(root))).collect(),
            cycles: (0..).zip(roots).filter_map(|(condition, root)| Some((condition, cycles(root)?))).collect(),
            variables: self.variables.clone(),
            tasks: self.tasks.clone(),
            statements: self.statements[..self.declared].to_vec(),
            scopes: self.scopes.clone(),
            labels: self.labels.clone(),
            x,
        }
    }

    /// A named expression has no value where an argument lies outside the domain of its function.
    fn named_at(&self, named: &Named, x: &[f64]) -> f64 {
        let mut binding = named.restrictions.iter().filter(|each| each.guards.iter().all(|guard| guard.holds(x)));
        let within = |definition| self.domain_row(definition).is_none_or(|row| verify::row_holds(&row, x));
        let defined = binding.all(|each| within(each.definition) && self.has_value(each.definition, x));
        let form = self.forms.get(named.form);
        if defined { quadratic_at(form.constant, form.terms.iter(), &named.squares, x) } else { f64::NAN }
    }

    fn slack(&self, clause: u32, x: &[f64]) -> f64 {
        let below = self.children(clause).map(|child| self.slack(child, x));
        match self.clauses[clause as usize] {
            Clause::Row { form, lower, upper } => slack(self.forms.get(form).at(x), lower, upper),
            Clause::InRange { .. } | Clause::Detached { .. } => f64::INFINITY,
            Clause::Logic { connective: Connective::Implies, .. } => {
                let binds = self.children(clause).next().is_some_and(|premise| !self.truth(premise, x).can_fail);
                below.skip(1).filter(|_| binds).fold(f64::INFINITY, f64::min)
            }
            Clause::When { literal, .. } if !literal.holds(x) => f64::INFINITY,
            Clause::When { .. } | Clause::Block { .. } => below.fold(f64::INFINITY, f64::min),
            Clause::Either { .. } | Clause::Logic { connective: Connective::Any, .. } => {
                let holding = self.children(clause).filter(|&block| self.holds(block, x));
                holding.map(|block| self.slack(block, x)).fold(0.0, f64::max)
            }
            Clause::Is(_) | Clause::Sos { .. } | Clause::Global(_) | Clause::Logic { .. } => 0.0,
        }
    }
}

impl Reading {
    /// Whether it was read from `model` or a clone of it, before or after any edit.
    pub fn is_of(&self, model: &Written) -> bool {
        self.ancestors.root(self.model) == model.ancestors.root(model.id)
    }

    fn issuer(&self, kind: Kind, index: u32) -> u32 {
        self.ancestors.issuer(self.model, kind, index)
    }

    /// The value of each of the model's own columns.
    pub fn point(&self) -> &[f64] {
        &self.x
    }

    /// Each declared or added variable, with its value.
    pub fn variables(&self) -> impl Iterator<Item = (Var, f64)> {
        let columns = self.variables.iter().flat_map(VariableRun::columns);
        let handle = |index| Var { model: self.issuer(Kind::Column, index), index };
        columns.map(move |column| (handle(column as u32), self.x[column]))
    }

    /// The number of plain rows that the model had.
    pub fn num_rows(&self) -> usize {
        self.slacks.len()
    }

    /// The row of a constraint that is one row and was in the model.
    pub fn row_of(&self, constraint: ConstraintRef) -> Option<usize> {
        self.constraint(constraint).filter(|_| constraint.shape == Shape::Row).map(|_| constraint.index as usize)
    }

    /// The objectives as written.
    pub fn objectives(&self) -> &[f64] {
        &self.objectives
    }

    /// The column of a variable that has a value here.
    pub fn column_of(&self, var: Var) -> Option<usize> {
        Some(var.index as usize)
            .filter(|&column| var.model == self.issuer(Kind::Column, var.index) && column < self.x.len())
    }

    /// How a constraint stands, if it was in the model.
    pub fn constraint(&self, constraint: ConstraintRef) -> Option<ConstraintValue> {
        let kind = if constraint.shape == Shape::Condition { Kind::Condition } else { Kind::Row };
        let first =
            Some(constraint.index as usize).filter(|_| constraint.model == self.issuer(kind, constraint.index))?;
        if constraint.shape == Shape::Condition {
            return Some(ConstraintValue { slack: self.conditions.get(first)?.0, dual: None });
        }
        let rows = first..first + 1 + usize::from(constraint.shape == Shape::Pair);
        let slack = self.slacks.get(rows.clone())?.iter().copied().fold(f64::INFINITY, f64::min);
        let dual = self.duals.as_ref().map(|duals| duals[rows].iter().sum::<f64>() + 0.0);
        Some(ConstraintValue { slack, dual: dual.filter(|dual| !dual.is_nan()) })
    }

    /// The value of a named expression, if it was in the model.
    pub(super) fn named_value(&self, named: ExprRef) -> Option<f64> {
        self.named.get(named.index as usize).copied().filter(|_| named.model == self.issuer(Kind::Named, named.index))
    }

    /// The name of a declared or added variable, as [`Namer::variable`](super::Namer::variable) gives it.
    pub fn variable_name(&self, column: usize, names: &dyn Names) -> String {
        let run = &self.variables[self.variables.partition_point(|run| run.first as usize <= column) - 1];
        if (run.origin.statement as usize) >= self.statements.len() {
            return self.labels.get(&(column as u32)).cloned().unwrap_or_else(|| added_variable(column));
        }
        let directory = Directory { statements: &self.statements, scopes: &self.scopes, names };
        directory.name(Origin { member: run.origin.member + column as u32 - run.first, ..run.origin }) + run.field
    }

    /// Writes a line for each scalar variable, each nonzero member of a family and each interval that is present.
    pub fn write(&self, names: &dyn Names, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let directory = Directory { statements: &self.statements, scopes: &self.scopes, names };
        let mut tasks = self.tasks.iter();
        for run in &self.variables {
            if !run.field.is_empty() {
                if let Some(task) =
                    (run.field == ".start").then(|| tasks.next()).flatten().filter(|t| t.is_present(&self.x))
                {
                    let (start, end) = (Short(task.start.at(&self.x)), Short(task.end.at(&self.x)));
                    write!(f, "\n  {} = {start}..{end}", directory.name(run.origin))?;
                }
                continue;
            }
            let declared = (run.origin.statement as usize) < self.statements.len();
            let scalar = declared && directory.family(run.origin.statement).is_none();
            for column in run.columns().filter(|&j| scalar || self.x[j] != 0.0) {
                write!(f, "\n  {} = {}", self.variable_name(column, names), Short(self.x[column]))?;
            }
        }
        Ok(())
    }
}
