//! How large a decomposition can get, told without building it.

use super::all_different::short_range;
use crate::problem::{Global, Problem};

/// The most that decomposing global constraints adds. Bounds that keep tasks apart make it less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// Columns, nearly all binary.
    pub columns: usize,
    /// Rows and indicators.
    pub rows: usize,
}

impl Size {
    /// For all the globals of a problem. A horizon can also turn each of its indicators into two rows.
    pub fn of(problem: &Problem) -> Self {
        problem.logic().globals.iter().map(Self::of_global).fold(Self::default(), |sum, each| Self {
            columns: sum.columns.saturating_add(each.columns),
            rows: sum.rows.saturating_add(each.rows),
        })
    }

    /// For one global, in time linear in its length at most.
    pub fn of_global(global: &Global) -> Self {
        let pairs = |count: usize| count * count.saturating_sub(1) / 2;
        let (columns, rows) = match global {
            Global::NoOverlap(c) => {
                let mandatory = pairs(c.tasks.iter().filter(|task| task.present.is_none()).count());
                (2 * pairs(c.tasks.len()) - mandatory, 3 * pairs(c.tasks.len()) - mandatory)
            }
            Global::Cumulative(c) => {
                let n = c.amounts.iter().filter(|&&amount| amount > 0.0).count();
                (2 * n * n, 3 * n * n + n + pairs(n) + 1)
            }
            Global::Alternative(c) => (0, 4 * c.options.len() + 2),
            Global::Circuit(c) => (2 * c.nodes, c.arcs.len() + 2 * c.nodes + 1),
            Global::AllDifferent(c) => {
                let n = c.values.len();
                (n * short_range(n), n * short_range(n) / 2 + 3 * n)
            }
            Global::Element(c) => (c.items.len(), 2 * c.items.len() + 4),
            Global::Table(c) => (c.rows.len() / c.values.len(), 2 * c.rows.len() + c.values.len() + 1),
        };
        Self { columns, rows }
    }
}
