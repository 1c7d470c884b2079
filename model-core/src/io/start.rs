//! Reads a solution file as a starting point.
//!
//! The plain form has a name and a value on each line. Other solvers' forms are known by their headers: some leave out
//! the zeros, and some list the rows too.

use hashbrown::HashMap;

use super::error::{FileError, Quoted, Result, fail};
use super::number::finite;
use super::scan::{Lines, Words};
use super::{Instance, spelling};

/// How a file's lines give values.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// `name value`.
    Plain,
    /// `name,value`, from CBC.
    Commas,
    /// `index name value price`, from CBC. The rows may come first.
    Numbered,
    /// HiGHS's lines before its columns.
    Preamble,
    /// `name value index`, from HiGHS.
    Sparse,
    /// HiGHS's table: an index, perhaps a status, the bounds, the value, and last the name.
    Table,
}

pub(super) fn read(text: &str, instance: &Instance) -> Result<Vec<(u32, f64)>> {
    let count = instance.problem.num_columns();
    // The start may answer a file that was written from this problem, under the names that it has there.
    let respelt = [&spelling::ANY, &spelling::SOLUTION, &spelling::MPS, &spelling::LP]
        .map(|rule| spelling::distinct(count, |j| instance.columns.get(j), "x", rule));
    let mut columns = HashMap::with_capacity(count);
    for (names, j) in respelt.iter().flat_map(|names| (0..count).map(move |j| (names, j))) {
        columns.entry(names.stored(j)).or_insert(j);
    }

    let mut values = vec![None; count];
    let (mut style, mut omits_zeros, mut first) = (Style::Plain, false, true);
    let (mut lines, mut words) = (Lines::new(text), Words::default());
    while let Some(line) = lines.next(&mut words)? {
        let line = line.trim_ascii();
        let header = match (&words[..], std::mem::take(&mut first)) {
            (["Model", "status"], true) => Some((Style::Preamble, false)),
            (["Columns"], true) => Some((Style::Table, false)),
            (["name,solution"], true) => Some((Style::Commas, true)),
            (_, true) if line.contains(" - objective value ") => {
                lines = after_rows(lines, instance, |name| columns.contains_key(name))?;
                Some((Style::Numbered, true))
            }
            (["#", "Columns", count, ..], _) if count.starts_with('-') => Some((Style::Sparse, true)),
            (["#", "Columns", _], _) => Some((Style::Plain, false)),
            (["=obj=", _] | ["solution", "status:", ..] | ["objective", "value:", _], _) => Some((style, true)),
            _ => None,
        };
        if let Some(header) = header {
            (style, omits_zeros) = header;
            continue;
        }
        let (name, value) = match (style, &words[..]) {
            (_, ["#", "Rows", _]) | (Style::Table, ["Rows"]) | (Style::Sparse, ["#", ..]) => break,
            (Style::Preamble, _) | (Style::Table, ["Index", ..]) => continue,
            _ if line.starts_with('#') && !columns.contains_key(words[0]) => continue,
            (Style::Numbered, &[_, name, value, _] | &["**", _, name, value, _]) => (name, value),
            (Style::Sparse, &[name, value, _]) => (name, value),
            (Style::Table, &[_, ref fields @ .., name]) => {
                (name, fields.iter().filter(|field| field.parse::<f64>().is_ok()).nth(2).copied().unwrap_or(""))
            }
            (Style::Commas, _) => {
                line.rsplit_once(',').map_or((line, ""), |(name, value)| (name.trim_end(), value.trim()))
            }
            (_, &[name, value, note]) if note.starts_with("(obj:") => (name, value),
            _ => line.rsplit_once([' ', '\t']).map_or((line, ""), |(name, value)| (name.trim_end(), value)),
        };
        let mut assign = || {
            if value.is_empty() {
                fail!("expected a variable and its value, found only {}", Quoted(name));
            }
            let Some(&j) = columns.get(name) else { fail!("the problem has no variable {}", Quoted(name)) };
            if values[j].replace(finite(value)?).is_some() {
                fail!("{} is given a second value", Quoted(name));
            }
            Ok(())
        };
        assign().map_err(|error| error.at(lines.number))?;
    }
    let default = omits_zeros.then_some(0.0);
    let start: Vec<_> = values.iter().zip(0..).filter_map(|(value, j)| Some((j, value.or(default)?))).collect();
    if start.is_empty() && count > 0 {
        return Err(FileError::new("the file gives no variable a value").at(lines.number));
    }
    Ok(start)
}

/// CBC's `lines`, from its first column on. Rows come before the point where the numbering starts again, or else are
/// known by their names.
fn after_rows<'a>(mut lines: Lines<'a>, instance: &Instance, is_column: impl Fn(&str) -> bool) -> Result<Lines<'a>> {
    let (mut start, mut words, mut last) = (lines.clone(), Words::default(), None);
    loop {
        let before = lines.clone();
        if lines.next(&mut words)?.is_none() {
            return Ok(start);
        }
        let (&[index, name, _, _] | &["**", index, name, _, _]) = &words[..] else { continue };
        let Ok(index) = index.parse::<usize>() else { continue };
        if last.replace(index).is_some_and(|last| index <= last && last < instance.problem.num_rows()) {
            return Ok(before);
        }
        if start.number == before.number
            && index < instance.problem.num_rows()
            && !is_column(name)
            && instance.rows.get(index) == name
        {
            start = lines.clone();
        }
    }
}
