//! Sends each definition and clause to its reformulation.

use super::{Guard, Interval, Lowering};
use crate::function::{Convex, Function};
use crate::problem::Global;
use crate::written::{Clause, Meaning};

/// How many definitions, conditions or rows are handled between two looks at the time limit.
pub(super) const BETWEEN_POLLS: usize = 1024;

impl Lowering<'_> {
    /// Lowers everything, unless it is told to stop.
    pub(super) fn run(&mut self) -> Option<()> {
        let model = self.model;
        self.work_out_polarities();
        self.intervals();
        for position in 0..model.definitions.len() {
            self.go_on(position)?;
            self.definition(position);
        }
        for (position, condition) in model.conditions_in_force().enumerate() {
            self.go_on(position)?;
            self.origin = condition.origin;
            self.clause(condition.root, None);
        }
        model.semicontinuous.iter().for_each(|&semi| self.semicontinuous(semi));
        for (position, (column, values)) in model.finite.iter().enumerate() {
            self.go_on(position)?;
            self.finite(*column, values);
        }
        self.fix_unused();
        Some(())
    }

    pub(super) fn go_on(&self, step: usize) -> Option<()> {
        (step % BETWEEN_POLLS != BETWEEN_POLLS - 1 || !(self.stop)()).then_some(())
    }

    fn definition(&mut self, position: usize) {
        let (definition, polarity) = (&self.model.definitions[position], self.polarities[position]);
        let y = definition.column;
        self.origin = definition.origin;
        if !polarity.any() {
            return;
        }
        let (function, forms) = match &definition.meaning {
            Meaning::Apply(function, forms) => (function, forms.clone()),
            Meaning::Truth(clause) => return self.truth(y, *clause, polarity),
        };
        // A product or a square is whole without being told. A product is marked only if it has to switch a row.
        self.integer[y as usize] |= definition.whole && !matches!(function, Function::Product | Function::Convex(_));
        let first = forms.start;
        match function {
            Function::Identity => self.push(self.tie(y, first, polarity)),
            Function::Abs => self.extremum(y, 1.0, &[(first, 1.0), (first, -1.0)], polarity),
            Function::Max | Function::Min => {
                let sign = if matches!(function, Function::Max) { 1.0 } else { -1.0 };
                self.extremum(y, sign, &forms.map(|form| (form, sign)).collect::<Vec<_>>(), polarity);
            }
            Function::Positive => self.fixed_charge(y, first, polarity),
            Function::Product => self.product(y, self.model.forms.get(first).terms.indices[0], first + 1, polarity),
            Function::Select => self.select(y, first, polarity),
            // Lowered with their clauses, which know the guards.
            Function::Piecewise(_) | Function::Element | Function::Convex(Convex::Quotient | Convex::Sqrt) => {}
            Function::Convex(function) => _ = self.cone(y, function, forms, None),
        }
    }

    /// A truth value that nothing rests on is claimed to be 1, so that a comparison of equal reals reads as true.
    /// Such a convex function is fixed too, as its column would drift in an interior-point solve.
    fn fix_unused(&mut self) {
        for (definition, _) in self.model.definitions.iter().zip(&self.polarities).filter(|each| !each.1.any()) {
            let j = definition.column as usize;
            match definition.meaning {
                Meaning::Truth(_) if !self.integer[j] => self.lower[j] = self.upper[j],
                Meaning::Apply(Function::Convex(_), _) => self.upper[j] = self.lower[j],
                _ => {}
            }
        }
    }

    pub(super) fn clause(&mut self, clause: u32, guard: Guard) {
        let model = self.model;
        match &model.clauses[clause as usize] {
            Clause::Row { form, lower, upper } => self.require(guard, model.forms.get(*form).within(*lower, *upper)),
            Clause::InRange { definition } => self.within_domain(*definition, guard),
            Clause::Sos { kind, members } => self.sos(*kind, members, guard),
            Clause::Block { .. } => model.children(clause).for_each(|child| self.clause(child, guard)),
            Clause::When { literal, .. } => self.implication(clause, *literal, guard),
            Clause::Either { style, .. } => self.disjunction(clause, *style, guard),
            Clause::Global(global)
                if guard.is_none() || !matches!(**global, Global::AllDifferent(_) | Global::Table(_)) =>
            {
                self.global(Global::clone(global), guard);
            }
            Clause::Global(_) | Clause::Is(_) | Clause::Logic { .. } => self.enforce(clause, true, guard),
            Clause::Detached { .. } => {}
        }
    }

    /// Ties a function that has a domain to its first argument under `guard`. With the guard off, both are free.
    ///
    /// A named one is reformulated once, and tied again under the guard of each further use.
    fn within_domain(&mut self, position: u32, guard: Guard) {
        let (definition, polarity) = (&self.model.definitions[position as usize], self.polarities[position as usize]);
        let link = match (self.links.remove(&position), &definition.meaning) {
            (Some(link), _) => link,
            (None, Meaning::Apply(Function::Piecewise(points), forms)) if polarity.any() => {
                Some(self.piecewise(definition.column, forms.start, points, polarity))
            }
            (None, Meaning::Apply(Function::Convex(function), forms)) if polarity.any() => {
                self.cone(definition.column, function, forms.clone(), guard)
            }
            (None, Meaning::Apply(_, forms)) if polarity.any() => {
                Some(self.element(definition.column, forms.clone(), guard))
            }
            (None, _) => self.model.domain_row(position),
        };
        if let Some(link) = &link {
            self.require(guard, super::row(link.terms.iter().copied(), Interval::new(link.lower, link.upper)));
        }
        self.links.insert(position, link.filter(|_| guard.is_some()));
    }
}
