//! Checks what a user hands to a search: starting values, and the rows from callbacks.

use orthant_core::problem::{Problem, Row};
use orthant_core::solver::{Refusal, Search};

/// Refuses a search that names a column beyond the problem's, or starts from a value that is not finite.
pub(crate) fn check_columns(problem: &Problem, search: &Search<'_>) -> Result<(), Refusal> {
    let columns = problem.num_columns();
    let mut named = search.start.iter().map(|entry| entry.0).chain(search.distinguishing.iter().flatten().copied());
    if let Some(j) = named.find(|&j| j as usize >= columns) {
        return Err(Refusal::new(format!("the search names column {j}, but there are only {columns}")));
    }
    let Some(&(j, value)) = search.start.iter().find(|entry| !entry.1.is_finite()) else { return Ok(()) };
    let mut refusal = Refusal::new(format!("a starting value is {value}; give a finite number or leave it out"));
    refusal.columns.push(j as usize);
    Err(refusal)
}

/// The rows with their terms sorted and merged, or what is wrong with one. `kind` is what a message calls them.
pub(crate) fn well_formed(rows: Vec<Row>, columns: usize, kind: &str) -> Result<Vec<Row>, Refusal> {
    rows.into_iter().map(|row| well_formed_row(row, columns, kind)).collect()
}

/// The same for one row.
pub(crate) fn well_formed_row(row: Row, columns: usize, kind: &str) -> Result<Row, Refusal> {
    normalised(row, columns).map_err(|fault| Refusal::new(format!("a {kind} from the callback {fault}")))
}

fn normalised(mut row: Row, columns: usize) -> Result<Row, String> {
    match row.terms.iter().find(|term| term.0 as usize >= columns || !term.1.is_finite()) {
        Some((j, _)) if *j as usize >= columns => Err(format!("names column {j}, but there are only {columns}")),
        Some((j, value)) => Err(format!("has the coefficient {value} on column {j}")),
        None if row.lower.is_nan() || row.upper.is_nan() => Err("has a limit that is NaN".to_owned()),
        None if row.lower > row.upper || row.lower == f64::INFINITY || row.upper == f64::NEG_INFINITY => {
            Ok(Row { terms: Vec::new(), lower: f64::NEG_INFINITY, upper: -1.0 })
        }
        None => {
            row.terms.sort_by_key(|term| term.0);
            let merged = row.terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|t| t.1).sum()));
            Ok(Row { terms: merged.filter(|term| term.1 != 0.0).collect(), ..row })
        }
    }
}
