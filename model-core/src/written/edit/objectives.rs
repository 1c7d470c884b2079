//! Changing what is optimised.

use std::mem;
use std::sync::Arc;

use super::{Mistake, finite};
use crate::expr::{Expr, Var};
use crate::problem::Sense;
use crate::written::{Origin, Site, Written};

impl Written {
    /// Replaces a variable's coefficient in the first objective.
    pub fn set_cost(&mut self, var: Var, cost: f64) -> Result<(), Mistake> {
        let (column, cost) = (self.column_of(var)?, finite("the cost", cost)?);
        let objective = &mut self.objectives[0];
        Arc::make_mut(&mut objective.cost)[column] = objective.sense.sign() * cost + 0.0;
        Ok(())
    }

    /// Replaces all objectives by one.
    pub fn set_objective(&mut self, sense: Sense, objective: &Expr, site: Site) {
        // The range of a function in an old objective goes with it.
        for statement in mem::take(&mut self.objectives).into_iter().filter_map(|old| old.statement) {
            let members = self.statements[statement as usize].members;
            (0..members).for_each(|member| self.set_dropped(Origin { statement, member }, true));
        }
        let statement = self.new_statement(site);
        self.build(statement, |builder| {
            builder.operand(objective, 1.0);
            builder.objective(sense);
        });
    }
}
