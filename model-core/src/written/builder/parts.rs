//! Building one named model into another.

use std::mem;
use std::sync::Arc;

use super::Builder;
use crate::expr::ExprRef;
use crate::family::{Key, Layout, Submodel, Submodels};
use crate::written::{Origin, Scope, Site, Statement};

/// What the builder was doing when a named model began.
pub struct Outer {
    first_statement: u32,
    origin: Origin,
    layout: Layout,
    part_objective: Option<ExprRef>,
}

impl Builder {
    /// Begins a named model with these statements: the model itself if nothing has been begun, and else a part.
    pub fn enter(&mut self, sites: &[Site]) -> Outer {
        let (first, origin) = (self.model.statements.len() as u32, self.origin);
        self.model.statements.extend(sites.iter().map(|&site| Statement { site, members: 0 }));
        self.model.declared = self.model.statements.len();
        if first > 0 {
            self.model.scopes.push(Scope { statements: first..self.model.declared as u32, owner: origin });
        }
        let (layout, part_objective) = (mem::take(&mut self.layout), self.part_objective.take());
        Outer { first_statement: mem::replace(&mut self.first_statement, first), origin, layout, part_objective }
    }

    /// Ends that model, whose handles are `fields`.
    pub fn leave<M>(&mut self, outer: Outer, fields: M) -> Submodel<M> {
        Submodel { objective: self.restore(outer), fields }
    }

    fn restore(&mut self, outer: Outer) -> ExprRef {
        let written = mem::replace(&mut self.part_objective, outer.part_objective);
        let objective = written.unwrap_or(self.next_expression());
        if written.is_none() && self.first_statement > 0 {
            self.expression();
        }
        (self.first_statement, self.origin, self.layout) = (outer.first_statement, outer.origin, outer.layout);
        objective
    }

    /// The builder, whether the expansion holds it or a reference to it.
    pub fn lend(&mut self) -> &mut Self {
        self
    }

    /// Ends a family of parts.
    pub fn end_parts<K: Key, M>(&mut self, axes: K::Axes, members: Vec<Submodel<M>>) -> Submodels<K, M> {
        Submodels { keys: Arc::new(self.take_keys(axes)), members }
    }
}
