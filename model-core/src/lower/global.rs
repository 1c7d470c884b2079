//! A global constraint goes to the backend as it is.
//!
//! Under a guard, a schedule's tasks are present only while the guard holds, and a tour is one over copies of its arcs
//! that may leave every node out while it does not.

use super::{Guard, Interval, Lowering, row};
use crate::problem::{Circuit, Constraint, Global, Literal, RouteArc, Row, Shifted, Task};
use crate::written::{Clause, Written};

/// By column, whether it is an arc of a circuit that always binds. Empty if there is none.
pub(super) fn arcs(model: &Written) -> Vec<bool> {
    let mut is_arc = Vec::new();
    for condition in model.conditions_in_force() {
        if let Clause::Global(global) = &model.clauses[condition.root as usize]
            && let Global::Circuit(circuit) = &**global
        {
            is_arc.resize(model.num_columns(), false);
            circuit.arcs.iter().for_each(|arc| is_arc[arc.column as usize] = true);
        }
    }
    is_arc
}

impl Lowering<'_> {
    /// Under a guard, `all_different` and `table` are logic, and do not come here.
    pub(super) fn global(&mut self, mut global: Global, guard: Guard) {
        if matches!(global, Global::AllDifferent(_) | Global::Table(_) | Global::Cumulative(_)) {
            Constraint::from(&global).for_each_column(|column| self.integer[column as usize] = true);
        }
        if let Some(when) = guard {
            self.guard_global(&mut global, when);
        }
        self.logic.globals.push(global);
        self.global_origins.push(self.origin);
    }

    fn guard_global(&mut self, global: &mut Global, when: Literal) {
        let mut guard_tasks = |tasks: &mut [Task]| {
            for task in tasks {
                task.present = Some(task.present.map_or(when, |present| self.conjunction([present, when])));
            }
        };
        match global {
            Global::NoOverlap(machine) => guard_tasks(&mut machine.tasks),
            Global::Alternative(choice) => {
                guard_tasks(std::slice::from_mut(&mut choice.whole));
                guard_tasks(&mut choice.options);
            }
            Global::Cumulative(resource) => {
                guard_tasks(&mut resource.tasks);
                resource.capacity = self.guarded_capacity(resource.capacity, when);
            }
            Global::Circuit(circuit) => self.guard_circuit(circuit, when),
            Global::AllDifferent(_) | Global::Element(_) | Global::Table(_) => unreachable!("no guard reaches these"),
        }
    }

    /// A capacity that need not be at least 0 unless the guard holds.
    fn guarded_capacity(&mut self, capacity: Shifted, when: Literal) -> Shifted {
        let Some(column) = capacity.column else {
            self.require(Some(when), row([], Interval::at_most(capacity.offset)));
            return Shifted::constant(capacity.offset.max(0.0));
        };
        let least = (-capacity.offset).ceil();
        let copy = self.whole_column(Interval::new(least, self.bounds(column).upper.max(least)));
        self.require(Some(when), row([(copy, 1.0), (column, -1.0)], Interval::at_most(0.0)));
        Shifted { column: Some(copy), ..capacity }
    }

    fn guard_circuit(&mut self, circuit: &mut Circuit, when: Literal) {
        let mut has_loop = vec![false; circuit.nodes];
        for arc in &mut circuit.arcs {
            let chosen = Literal { column: arc.column, value: true };
            has_loop[arc.from as usize] |= arc.from == arc.to;
            // With the guard off, every loop is chosen and nothing else.
            let copy = self.conjunction([if arc.from == arc.to { !chosen } else { chosen }, when]);
            arc.column = if arc.from == arc.to { self.column_for(!copy) } else { copy.column };
        }
        for node in (0..circuit.nodes as u32).filter(|&node| !has_loop[node as usize] && Some(node) != circuit.depot) {
            circuit.arcs.push(RouteArc { from: node, to: node, column: self.column_for(!when) });
        }
    }

    /// A new binary column that is 1 exactly while the literal holds.
    fn column_for(&mut self, literal: Literal) -> u32 {
        let column = self.binary().column;
        let mut link = row([(column, 1.0)], Interval::point(0.0));
        super::add_guard(&mut link, Some(literal), -1.0);
        self.push(link);
        column
    }

    /// Ties the three columns of each interval whose length varies.
    pub(super) fn intervals(&mut self) {
        for task in &self.model.tasks {
            let Some(([start, length, end], link)) = interval_link(task) else { continue };
            self.origin = self.model.column_origin(start as usize);
            let (earliest, shortest, latest) =
                (self.bounds(start).lower, self.bounds(length).lower, self.bounds(end).upper);
            // Bounds that cross are left for the row to show, so that a conflict names those that were written.
            if self.derive && earliest + shortest <= latest {
                let (start, end) = (start as usize, end as usize);
                self.upper[start] = self.upper[start].min(latest - shortest);
                self.lower[end] = self.lower[end].max(earliest + shortest);
            }
            self.push(link);
        }
    }
}

/// The start, length and end of a task that has a column for each, and the row that ties them.
pub(super) fn interval_link(task: &Task) -> Option<([u32; 3], Row)> {
    let [start, length, end] = [task.start.column?, task.length.column?, task.end.column?];
    Some(([start, length, end], row([(start, 1.0), (length, 1.0), (end, -1.0)], Interval::point(0.0))))
}
