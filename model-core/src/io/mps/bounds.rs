//! The `BOUNDS` section, and the defaults that depend on what it leaves unsaid.

use super::rows::SetName;
use crate::io::draft::{Draft, limit, require_reachable};
use crate::io::error::{Quoted, Result, fail};
use crate::io::number;

/// The lines that set a column's bounds or made it integer by a marker; 0 where none did.
#[derive(Clone, Copy, Default)]
struct Origin {
    lower: u32,
    upper: u32,
    marker: u32,
}

#[derive(Default)]
pub(super) struct Bounds(Vec<Origin>);

impl Bounds {
    fn origin(&mut self, column: u32) -> &mut Origin {
        if self.0.len() <= column as usize {
            self.0.resize(column as usize + 1, Origin::default());
        }
        &mut self.0[column as usize]
    }

    pub fn mark_integer(&mut self, column: u32, line: usize) {
        self.origin(column).marker = line as u32;
    }

    pub fn set<'a>(&mut self, words: &[&'a str], set: &mut SetName<'a>, draft: &mut Draft, line: usize) -> Result<()> {
        let kind = match *words[0].as_bytes() {
            [first, second] => [first.to_ascii_uppercase(), second.to_ascii_uppercase()],
            _ => [0; 2],
        };
        let needs_value = match &kind {
            b"UP" | b"LO" | b"FX" | b"LI" | b"UI" => true,
            b"FR" | b"MI" | b"PL" | b"BV" | b"SC" | b"SI" => false,
            _ => fail!("expected a bound type such as UP, LO, FX or FR, found {}", Quoted(words[0])),
        };
        let is_column = |name| draft.columns.find(name).is_some();
        let (set_name, name, value) = match words[1..] {
            [set_name, name, value] => (Some(set_name), name, Some(value)),
            [name, value] if needs_value && !is_column(name) && is_column(value) => {
                fail!("the bound on {} has no value", Quoted(value))
            }
            [name, value] if needs_value || (!is_column(value) && is_column(name)) => (None, name, Some(value)),
            [set_name, name] => (Some(set_name), name, None),
            [name] if !needs_value => (None, name, None),
            _ => fail!("expected a bound type, a set name, a column and a number"),
        };
        let has_value = value.is_some();
        let value = value.map_or(Ok(f64::INFINITY), number::parse)?;
        if !set.admits(set_name, draft, line) {
            return Ok(());
        }
        let value = limit(&mut draft.warnings, line, name, value);
        let column = draft.columns.find(name).unwrap_or_else(|| {
            draft.warnings.add(line, name, "has a bound but is not in COLUMNS, so it is added as an empty column");
            draft.add_column(name)
        });
        let (lower, upper) = match &kind {
            b"LO" | b"LI" => (Some(value), None),
            b"FX" => (Some(value), Some(value)),
            b"FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            b"MI" => (Some(f64::NEG_INFINITY), None),
            b"PL" => (None, Some(f64::INFINITY)),
            b"BV" => (Some(0.0), Some(1.0)),
            _ => (None, Some(value)),
        };
        let (j, origin) = (column as usize, self.origin(column));
        for (new, bound, set_on) in
            [(lower, &mut draft.lower[j], &mut origin.lower), (upper, &mut draft.upper[j], &mut origin.upper)]
        {
            let Some(new) = new else { continue };
            if *set_on != 0 && *bound != new && bound.is_finite() {
                draft.warnings.add(line, name, "is given the same bound twice; the last one holds");
            }
            (*bound, *set_on) = (new, line as u32);
        }
        if &kind == b"SC" && origin.marker != 0 {
            draft.warnings.add(line, name, "is marked integer and has an SC bound, so it is semi-integer");
        }
        draft.integer[j] |= matches!(&kind, b"LI" | b"UI" | b"BV" | b"SI");
        if matches!(&kind, b"SC" | b"SI") {
            draft.semicontinuous.push(column);
            if !has_value {
                draft.warnings.add(
                    line,
                    name,
                    "is semicontinuous with no value, so it has no upper bound; CPLEX and SCIP take 0",
                );
            } else if value == 0.0 {
                draft.warnings.add(line, name, "is semicontinuous with an upper bound of 0; for no bound write 1e30");
            }
        }
        require_reachable(name, draft.lower[j], draft.upper[j])
    }

    pub fn apply_defaults(&self, draft: &mut Draft) {
        for (j, origin) in self.0.iter().enumerate().filter(|(_, origin)| origin.lower == 0) {
            let name = draft.columns.name(j as u32);
            if origin.upper == 0 && origin.marker != 0 {
                draft.upper[j] = 1.0;
                draft.warnings.add(origin.marker as usize, name, "is integer and has no bound, so it is binary");
            } else if draft.upper[j] < 0.0 {
                draft.lower[j] = f64::NEG_INFINITY;
                let reading = "has a negative upper bound and no lower one, so its lower bound is -inf and not 0";
                draft.warnings.add(origin.upper as usize, name, reading);
            }
        }
    }
}
