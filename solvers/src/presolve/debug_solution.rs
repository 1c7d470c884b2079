//! The debug check: a known optimum is carried through presolve, and must survive every reduction.
//!
//! A reduction that removes feasible points on purpose moves that solution the way its proof does. The moved point must
//! be feasible and no worse.

use orthant_core::tolerance::FEASIBILITY;

use super::interval::Interval;
use super::workspace::Workspace;

pub struct DebugSolution {
    /// By original column.
    pub point: Vec<f64>,
    pub objective: f64,
    /// The edits made when it was last checked.
    checked_at: usize,
}

impl DebugSolution {
    pub fn new(point: &[f64], objective: f64) -> Self {
        Self { point: point.to_vec(), objective, checked_at: 0 }
    }
}

impl Workspace<'_> {
    /// Applies a dual reduction's argument to the debug solution.
    pub fn move_debug_solution(&mut self, change: impl FnOnce(&Self, &mut Vec<f64>)) {
        if let Some(mut solution) = self.debug_solution.take() {
            change(self, &mut solution.point);
            self.debug_solution = Some(solution);
        }
    }

    /// Checks the debug solution after `reduction` has run.
    ///
    /// # Panics
    /// If it is no longer feasible, or has become worse.
    #[inline]
    pub fn check_debug_solution(&mut self, reduction: &str) {
        let Some(solution) = &mut self.debug_solution else { return };
        if std::mem::replace(&mut solution.checked_at, self.edits) != self.edits
            && let Some(fault) = self.debug_solution_fault()
        {
            panic!("presolve lost the known optimum in {reduction}: {fault}");
        }
    }

    #[cold]
    fn debug_solution_fault(&self) -> Option<String> {
        let DebugSolution { point, objective, .. } = self.debug_solution.as_ref()?;
        let breaks = |value: f64, range: Interval, size: f64| (value - range.nearest(value)).abs() > FEASIBILITY * size;
        let (mut value, mut size) = (self.offset.value, 1.0 + self.offset.value.abs());
        for (j, column) in self.columns.iter().enumerate().filter(|(_, column)| column.alive) {
            let x = point[j];
            if breaks(x, column.bounds, x.abs().max(1.0)) || column.integer && (x - x.round()).abs() > FEASIBILITY {
                return Some(format!("column {j} is {x}, with bounds {:?}", column.bounds));
            }
            value += column.cost * x;
            size += (column.cost * x).abs();
        }
        for (i, row) in self.rows.iter().enumerate().filter(|(_, row)| row.alive) {
            let terms = self.matrix.row(i).iter().map(|entry| entry.value * point[entry.index()]);
            let (activity, size) = terms.fold((0.0, 1.0), |(sum, size), term| (sum + term, term.abs().max(size)));
            if breaks(activity, row.limits, size) {
                return Some(format!("row {i} is {activity}, with limits {:?}", row.limits));
            }
        }
        if let Some(hessian) = self.original.hessian() {
            let alive = |j: usize| if self.columns[j].alive { point[j] } else { 0.0 };
            hessian.for_each_entry(|i, j, q| value += 0.5 * q * alive(i) * alive(j));
        }
        (value > objective + FEASIBILITY * size).then(|| format!("the objective rose from {objective} to {value}"))
    }
}
