//! `either { … } or { … }` chooses exactly one block, whose clauses that choice guards. Under an outer guard that does
//! not hold, it chooses none.

use super::{Guard, Lowering};
use crate::problem::Disjunction;
use crate::written::{Clause, Style};

impl Lowering<'_> {
    pub(super) fn disjunction(&mut self, clause: u32, style: Style, guard: Guard) {
        let model = self.model;
        let blocks: Vec<_> = model.children(clause).collect();
        let chosen = self.choose(blocks.len(), guard);
        let hull = self.derive && style != Style::BigM && self.hull(&blocks, &chosen, guard, style == Style::Hull);
        for (&block, &literal) in blocks.iter().zip(&chosen) {
            let left = |&child: &u32| !(hull && matches!(model.clauses[child as usize], Clause::Row { .. }));
            model.children(block).filter(left).for_each(|child| self.clause(child, Some(literal)));
        }
        let blocks = chosen.into_iter().chain(guard.map(|outer| !outer)).collect();
        self.logic.disjunctions.push(Disjunction { blocks });
    }
}
