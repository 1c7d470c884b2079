//! Checks a point against the model as written, trusting nothing that lowering or a backend did.

use std::sync::Arc;

use super::{Domain, Meaning, Origin, Written};
use crate::function::Function;
use crate::problem::{Logic, Parts};
use crate::verify::{self, Fault};

/// A value this close outside a bound is moved onto it, so that no one reads a stock of −1e-13.
const DUST: f64 = 1e-10;

impl Written {
    /// The point that a user sees for a backend's `x`: discrete variables rounded, and every definition worked out
    /// from the variables.
    pub fn rounded(&self, x: &[f64]) -> Vec<f64> {
        let mut x = x[..self.num_columns()].to_vec();
        for run in &self.variables {
            for j in run.columns() {
                x[j] = match run.domain {
                    Domain::Integer | Domain::Binary => x[j].round(),
                    Domain::Semicontinuous if x[j].abs() <= DUST => 0.0,
                    _ if (self.lower[j] - DUST..self.lower[j]).contains(&x[j]) => self.lower[j],
                    _ if (self.upper[j]..self.upper[j] + DUST).contains(&x[j]) => self.upper[j],
                    _ => x[j],
                } + 0.0;
            }
        }
        for (column, values) in &self.finite {
            let x = &mut x[*column as usize];
            *x = values.iter().copied().min_by(|a, b| (a - *x).abs().total_cmp(&(b - *x).abs())).unwrap_or(*x);
        }
        self.define(&mut x);
        x
    }

    /// Replaces the value of each definition in `x` by that of its function. What is true is decided as in
    /// [`check`](Self::check).
    pub fn define(&self, x: &mut [f64]) {
        let judged = self.has_convex.then(|| self.favourable(x).into_owned());
        for definition in &self.definitions {
            let decides = matches!(definition.meaning, Meaning::Truth(_) | Meaning::Apply(Function::Positive, _));
            let j = definition.column as usize;
            x[j] = judged.as_ref().filter(|_| decides).map_or_else(|| self.value_of(definition, x), |judged| judged[j]);
        }
    }

    /// Checks a [rounded](Self::rounded) point, and says where it fails.
    pub fn check(&self, x: &[f64]) -> Result<(), Origin> {
        let x = &*self.favourable(x);
        let plain = Parts {
            sense: self.sense(0),
            offset: 0.0,
            cost: self.objectives[0].cost.clone(),
            hessian: None,
            matrix: self.matrix().clone(),
            lower: self.lower.clone(),
            upper: self.upper.clone(),
            row_lower: self.row_lower.clone(),
            row_upper: self.row_upper.clone(),
            integer: self.whole_columns(x),
            logic: Arc::new(Logic { semicontinuous: self.semicontinuous.clone(), ..Logic::default() }),
        };
        verify::point(&plain.into_problem(), x).map_err(|fault| match fault {
            Fault::Row(row, _) => self.row_origin(row),
            Fault::Bound(column, _) | Fault::Fractional(column, _) => self.column_origin(column),
            Fault::Logic(_, position) => self.column_origin(self.semicontinuous[position].column as usize),
            _ => Origin::default(),
        })?;
        let torn = self.tasks.iter().find(|task| task.start.at(x) + task.length.at(x) != task.end.at(x));
        if let Some(start) = torn.and_then(|task| task.start.column) {
            return Err(self.column_origin(start as usize));
        }
        let broken = self.conditions_in_force().find(|condition| !self.holds(condition.root, x));
        broken.map_or(Ok(()), |condition| Err(condition.origin))
    }

    /// Which columns are whole by their kind and at `x`, so that a row over them alone has to hold exactly.
    fn whole_columns(&self, x: &[f64]) -> Arc<Vec<bool>> {
        let mut whole = self.integer.clone();
        let others = self.definitions.iter().map(|each| each.column).chain(self.finite.iter().map(|each| each.0));
        for j in others.map(|column| column as usize).filter(|&j| x[j].fract() == 0.0 && self.is_whole(j)) {
            Arc::make_mut(&mut whole)[j] = true;
        }
        whole
    }

    /// The minimised value of an objective at a rounded point.
    pub fn objective_at(&self, objective: usize, x: &[f64]) -> f64 {
        self.objectives[objective].at(x)
    }
}
