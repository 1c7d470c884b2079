//! The final tableau.

use std::fmt;

use orthant_core::written::{Namer, Short};
use orthant_solvers::analysis;

use super::{linear, text, vertex};
use crate::error::ModelError;
use crate::model::State;
use crate::solve::Solved;
use crate::{Error, Fields, Model, Solution};

/// A tableau is dense, and one with more entries than this is of no use to a reader.
const MOST_ENTRIES: usize = 1_000_000;

/// The simplex tableau of an optimal basis.
///
/// It has a column for each variable, then one for each constraint's slack: the distance below the constraint's upper
/// limit, or else above its lower one. It has a row for each basic column.
#[derive(Clone, Debug, PartialEq)]
pub struct Tableau {
    names: Vec<String>,
    numbers: analysis::Tableau,
}

impl<T: Fields> Model<T> {
    /// The tableau at an optimal `solution`, for the first objective. It fails as [`sensitivity`](Self::sensitivity)
    /// does, and if it would have over a million entries.
    pub fn tableau(&self, solution: &Solution<T>) -> Result<Tableau, Error> {
        Tableau::of(&self.state, self.namer(), &solution.answer)
    }
}

impl Tableau {
    fn of(state: &State, namer: Namer<'_>, answer: &Solved) -> Result<Self, Error> {
        let lowered = linear(state, namer.names, "a tableau")?;
        let rows = lowered.problem().num_rows();
        let columns = rows + lowered.problem().num_columns();
        if rows.saturating_mul(columns) > MOST_ENTRIES {
            let message =
                format!("the tableau would have {rows} rows of {columns} entries; the most is {MOST_ENTRIES}");
            return Err(ModelError::new(message + " entries in all").into());
        }
        let numbers = vertex(state, lowered, answer)?.tableau();
        Ok(Self { names: lowered.column_names(namer).chain(lowered.row_names(namer)).collect(), numbers })
    }

    /// The name of each column.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The basic column of each row.
    pub fn basics(&self) -> &[usize] {
        &self.numbers.basics
    }

    /// Each row: by column, how much the row's basic column falls as that one rises by 1.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.numbers.lines.iter().map(Vec::as_slice)
    }

    /// By column, how much the objective falls as that column rises by 1.
    pub fn objective_row(&self) -> &[f64] {
        &self.numbers.objective_line
    }

    /// The value of each column.
    pub fn values(&self) -> &[f64] {
        &self.numbers.values
    }
}

/// The tableau to five digits. If a column is held at a bound other than zero, a last line has the value of each.
impl fmt::Display for Tableau {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |number: &f64| {
            let rounded = if number.abs() < 1e5 { format!("{number:.4e}").parse().ok() } else { None };
            Short(rounded.unwrap_or(*number)).to_string()
        };
        let line = |name: &str, numbers: &[f64], last: String| {
            [name.to_owned()].into_iter().chain(numbers.iter().map(cell)).chain([last]).collect()
        };
        let values = self.values();
        let mut lines = vec![[&["basic".to_owned()], self.names(), &["value".to_owned()]].concat()];
        lines
            .extend(self.basics().iter().zip(self.rows()).map(|(&k, row)| line(&self.names[k], row, cell(&values[k]))));
        lines.push(line("objective", self.objective_row(), cell(&self.numbers.objective)));
        if (0..values.len()).any(|k| values[k] != 0.0 && self.basics().binary_search(&k).is_err()) {
            lines.push(line("value", values, String::new()));
        }
        text::table(f, &lines)
    }
}
