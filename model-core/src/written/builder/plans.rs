//! Declaring intervals, and stating constraints on schedules and routes.

use std::sync::Arc;

use super::{Builder, unsound_bounds};
use crate::expr::{ExprRef, IntervalVar, OptionalIntervalVar, Plan, Var};
use crate::problem::{Alternative, Cumulative, Global, Literal, NoOverlap, Shifted, Task};
use crate::written::{Clause, Domain, Named, VariableRun};

impl Builder {
    /// What stands for an interval where there is none.
    pub fn next_interval(&self) -> IntervalVar {
        let named = self.next_expression();
        IntervalVar { start: self.next_variable(), end: named, length: named, present: named }
    }

    /// What stands for an optional interval where there is none.
    pub fn next_optional_interval(&self) -> OptionalIntervalVar {
        let IntervalVar { start, end, length, .. } = self.next_interval();
        OptionalIntervalVar { start, end, length, present: start }
    }

    /// Declares an interval, given its least and greatest length, its earliest start and its latest end.
    pub fn interval(&mut self, lengths: (f64, f64), earliest: f64, latest: f64) -> IntervalVar {
        let (start, end, length) = self.task(lengths, earliest, latest, None);
        IntervalVar { start, end, length, present: self.name(Shifted::constant(1.0)) }
    }

    /// Declares an interval that may be absent.
    pub fn optional_interval(&mut self, lengths: (f64, f64), earliest: f64, latest: f64) -> OptionalIntervalVar {
        let present = self.field(".present", Domain::Binary, 0.0, 1.0);
        let (start, end, length) = self.task(lengths, earliest, latest, Some(present));
        OptionalIntervalVar { start, end, length, present }
    }

    fn task(
        &mut self,
        lengths: (f64, f64),
        earliest: f64,
        latest: f64,
        present: Option<Var>,
    ) -> (Var, ExprRef, ExprRef) {
        let (least, most) = lengths;
        if !(earliest < f64::INFINITY && latest > f64::NEG_INFINITY) {
            self.fail(unsound_bounds(earliest, latest));
        } else if !(0.0..f64::INFINITY).contains(&least) || most.is_nan() || least == most && least.fract() != 0.0 {
            let length = if most.is_nan() { most } else { least };
            self.fail(format!("the length of an interval is whole and not negative, but this one is {length}"));
        }
        let (shortest, mut longest) = crate::written::whole_limits(least, most);
        let (earliest, mut latest) = crate::written::whole_limits(earliest, latest);
        let present = present.map(|var| Literal { column: var.index, value: true });
        // Bounds that cross would leave no value even to an absent interval, so a condition rules its presence out.
        if let Some(literal) = present.filter(|_| shortest > longest || earliest + shortest > latest) {
            self.begin_clause(Clause::When { literal, end: 0 });
            if shortest > longest {
                self.push_clause(Clause::Is(!literal));
            } else {
                let form = self.model.forms.push([(self.lower.len() as u32, 1.0)], 0.0);
                self.push_clause(Clause::Row { form, lower: f64::NEG_INFINITY, upper: latest - shortest });
            }
            self.end();
            (longest, latest) = (shortest, f64::INFINITY);
        }
        let fixed = shortest == longest;
        let start =
            self.field(".start", Domain::Integer, earliest, if fixed { latest - shortest } else { f64::INFINITY });
        let (length, end) = if fixed {
            (Shifted::constant(shortest), Shifted { column: Some(start.index), offset: shortest })
        } else {
            let length = self.field(".length", Domain::Integer, shortest, longest);
            let end = self.field(".end", Domain::Integer, f64::NEG_INFINITY, latest);
            (Shifted::column(length.index), Shifted::column(end.index))
        };
        self.model.tasks.push(Task { start: Shifted::column(start.index), end, length, present });
        (start, self.name(end), self.name(length))
    }

    /// Declares one of an interval's columns.
    fn field(&mut self, field: &'static str, domain: Domain, lower: f64, upper: f64) -> Var {
        let var = self.next_variable();
        self.push_column(lower + 0.0, upper + 0.0, true);
        self.model.variables.push(VariableRun { first: var.index, count: 1, origin: self.origin, domain, field });
        var
    }

    fn name(&mut self, value: Shifted) -> ExprRef {
        let handle = self.next_expression();
        let form = self.model.forms.push(value.column.map(|column| (column, 1.0)), value.offset);
        self.model.named.push(Named { form, ..Named::default() });
        handle
    }

    /// The tasks with these starts. `distinct` names the constraint, if it takes each only once.
    fn tasks(&mut self, starts: &[Var], distinct: Option<&str>) -> Option<Vec<Task>> {
        let mut sorted = starts.to_vec();
        sorted.sort_unstable();
        let columns: Vec<_> = starts.iter().map(|&start| self.accept(start)).collect::<Option<_>>()?;
        if let Some((name, twice)) = distinct.zip(sorted.windows(2).find(|pair| pair[0] == pair[1])) {
            self.fail_at(Some(twice[0].index), format!("`{name}` is given the interval that starts at {{}} twice"));
        }
        columns.into_iter().map(|column| self.model.task_at(column).copied()).collect()
    }

    pub(super) fn plan(&mut self, plan: &Plan) {
        let global = self.global_for(plan);
        self.push_global(global);
    }

    /// There is no global constraint only after a mistake, or where it would always hold.
    pub(super) fn push_global(&mut self, global: Option<Global>) {
        match global {
            Some(global) => _ = self.push_clause(Clause::Global(Arc::new(global))),
            None => self.known(true),
        }
    }

    fn global_for(&mut self, plan: &Plan) -> Option<Global> {
        Some(match plan {
            Plan::NoOverlap(starts, setups) => {
                Global::NoOverlap(NoOverlap { tasks: self.tasks(starts, Some("no_overlap"))?, setups: setups.clone() })
            }
            Plan::Cumulative(starts, amounts, capacity) => {
                let tasks = self.tasks(starts, None)?;
                if capacity.constant == f64::INFINITY {
                    return None;
                }
                let capacity = self.shifted(capacity, "the capacity of `cumulative`", true);
                Global::Cumulative(Cumulative { tasks, amounts: amounts.clone(), capacity })
            }
            Plan::Alternative(starts) => {
                let tasks = self.tasks(starts, Some("alternative"))?;
                let (&whole, options) = tasks.split_first()?;
                Global::Alternative(Alternative { whole, options: options.to_vec() })
            }
            Plan::Circuit(circuit, model) => {
                // The arcs are of one family, so the first speaks for all.
                let first = self.accept(Var { model: *model, index: circuit.arcs.first()?.column })?;
                if !self.is_binary(first) {
                    self.fail_at(Some(first), "the arcs of a tour or of routes are binary, and {} is not");
                }
                Global::Circuit(circuit.clone())
            }
        })
    }
}
