//! Writes MPS so that no default on which solvers differ comes into play.
//!
//! Fields keep to the fixed columns whenever they fit, so fixed and free output differ only in their names. No number
//! is rounded to fit: a long one runs past its field, which is the last on its line.

use std::io::{self, Write};

use super::fields::FIELDS;
use crate::io::draft::INFINITE;
use crate::io::error::{Quoted, Result, fail};
use crate::io::listing::{Column, Listing};
use crate::io::number::Digits;
use crate::problem::{Matrix, Sense, SosKind};

pub(super) const RHS_SET: &str = "RHS";
pub(super) const RANGE_SET: &str = "RNG";
pub(super) const BOUND_SET: &str = "BND";

/// A row in the terms of MPS.
struct Sides {
    kind: &'static str,
    rhs: f64,
    range: Option<f64>,
}

struct Writer<'a, W> {
    out: W,
    listing: &'a Listing<'a>,
    digits: Digits,
    /// A section's header, held back until the section proves to have a line.
    pending: &'static str,
}

pub(in crate::io) fn write(listing: &Listing, free: bool, out: impl Write) -> Result<()> {
    let sides = (0..listing.num_rows()).map(|i| sides(listing, i)).collect::<Result<Vec<_>>>()?;
    let mut writer = Writer { out, listing, digits: Digits::default(), pending: "" };
    let problem = listing.problem;
    let name = if listing.name.is_empty() { "MODEL" } else { &listing.name };
    // CBC and Clp need telling that a file is free.
    writeln!(writer.out, "NAME          {name}{}", if free { " FREE" } else { "" })?;
    if problem.sense() == Sense::Maximize {
        writeln!(writer.out, "OBJSENSE\n    MAX")?;
    }
    writeln!(writer.out, "ROWS")?;
    writer.line(&["N", listing.objective_name()], None)?;
    for (i, sides) in sides.iter().enumerate() {
        writer.line(&[sides.kind, listing.row_name(i)], None)?;
    }
    writer.columns()?;
    writeln!(writer.out, "RHS")?;
    if problem.offset() != 0.0 {
        writer.line(&["", RHS_SET, listing.objective_name()], Some(-problem.sense().sign() * problem.offset()))?;
    }
    for (i, sides) in sides.iter().enumerate().filter(|(_, sides)| sides.rhs != 0.0) {
        writer.line(&["", RHS_SET, listing.row_name(i)], Some(sides.rhs))?;
    }
    writer.pending = "RANGES\n";
    for (i, sides) in sides.iter().enumerate().filter(|(_, sides)| sides.range.is_some()) {
        writer.line(&["", RANGE_SET, listing.row_name(i)], sides.range)?;
    }
    writer.pending = "BOUNDS\n";
    for (j, column) in listing.columns.iter().enumerate() {
        writer.bounds(listing.column_name(j), column)?;
    }
    writer.extensions()?;
    Ok(writeln!(writer.out, "ENDATA")?)
}

fn sides(listing: &Listing, i: usize) -> Result<Sides> {
    let (lower, upper) = listing.row_limits(i);
    let (kind, rhs, range) = match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => ("E", lower, None),
        // As an `N` row a free row would be dropped.
        (false, _) => ("L", upper, None),
        (true, false) => ("G", lower, None),
        _ if lower > upper || upper - lower >= crate::tolerance::HUGE => {
            fail!("MPS cannot state the limits of {} as a range; write an LP file", Quoted(listing.row_name(i)))
        }
        _ => {
            // A reader finds one limit by a rounded sum. Look for a width that makes it come out exactly.
            let width = upper - lower;
            let short = format!("{width:.11e}").parse().unwrap_or(width);
            let exact = [short, width, width.next_up(), width.next_down()].into_iter().find_map(|width| {
                let from_below = (lower + width == upper).then_some(("G", lower, Some(width)));
                from_below.or((upper - width == lower).then_some(("L", upper, Some(width))))
            });
            exact.unwrap_or(if lower.abs() < upper.abs() {
                ("G", lower, Some(width))
            } else {
                ("L", upper, Some(width))
            })
        }
    };
    Ok(Sides { kind, rhs, range })
}

impl<W: Write> Writer<'_, W> {
    /// Writes `words` in the first fields, and `value` in the next.
    fn line(&mut self, words: &[&str], value: Option<f64>) -> io::Result<()> {
        self.out.write_all(std::mem::take(&mut self.pending).as_bytes())?;
        let value = value.map(|value| if value.is_infinite() { INFINITE.copysign(value) } else { value });
        let value = value.map(|value| self.digits.within(FIELDS[3].len(), value));
        let mut length = 0;
        for (word, field) in
            words.iter().copied().chain(value.as_deref()).zip(FIELDS).filter(|(word, _)| !word.is_empty())
        {
            let gap = field.start.saturating_sub(length).max(1);
            self.out.write_all(&[b' '; FIELDS[5].start][..gap])?;
            self.out.write_all(word.as_bytes())?;
            length += gap + word.len();
        }
        self.out.write_all(b"\n")
    }

    fn marker(&mut self, integer: bool) -> io::Result<()> {
        self.line(&["", "MARKER", "'MARKER'", "", if integer { "'INTORG'" } else { "'INTEND'" }], None)
    }

    fn columns(&mut self) -> io::Result<()> {
        let (listing, problem) = (self.listing, self.listing.problem);
        let conditional = listing.indicators.iter().enumerate().flat_map(|(k, indicator)| {
            indicator.row.terms.iter().map(move |&(j, value)| (problem.num_rows() + k, j as usize, value))
        });
        let conditional = Matrix::from_entries(listing.num_rows(), problem.num_columns(), conditional);
        writeln!(self.out, "COLUMNS")?;
        let mut in_integer_block = false;
        for (j, (plain, conditional)) in problem.matrix().columns().iter().zip(conditional.columns().iter()).enumerate()
        {
            if problem.integer()[j] != in_integer_block {
                in_integer_block = !in_integer_block;
                self.marker(in_integer_block)?;
            }
            let (name, cost) = (listing.column_name(j), problem.sense().sign() * problem.cost()[j]);
            if cost != 0.0 || plain.len() + conditional.len() == 0 {
                self.coefficient(name, listing.objective_name(), cost)?;
            }
            for (i, value) in plain.iter().chain(conditional.iter()) {
                self.coefficient(name, listing.row_name(i), value)?;
            }
        }
        if in_integer_block { self.marker(false) } else { Ok(()) }
    }

    fn coefficient(&mut self, first: &str, second: &str, value: f64) -> io::Result<()> {
        self.line(&["", first, second], Some(value))
    }

    fn bounds(&mut self, name: &str, column: &Column) -> io::Result<()> {
        let &Column { lower, upper, integer, semicontinuous } = column;
        let mut bound = |kind, value| self.line(&[kind, BOUND_SET, name], value);
        if semicontinuous {
            if lower.is_finite() {
                bound("LO", Some(lower))?
            } else {
                bound("MI", None)?
            }
            // Between the markers this is semi-integer. CPLEX does not know `SI`.
            return bound("SC", Some(upper));
        }
        if lower == upper {
            return bound("FX", Some(lower));
        }
        if lower.is_infinite() {
            bound(if upper.is_infinite() { "FR" } else { "MI" }, None)?;
        }
        if upper.is_finite() {
            bound("UP", Some(upper))?;
        } else if integer && lower.is_finite() {
            bound("PL", None)?;
        }
        // After the upper bound, because a negative one makes some readers drop a lower bound of zero.
        if lower.is_finite() && (lower != 0.0 || upper < 0.0) { bound("LO", Some(lower)) } else { Ok(()) }
    }

    fn extensions(&mut self) -> io::Result<()> {
        let (listing, problem) = (self.listing, self.listing.problem);
        self.pending = "SOS\n";
        for (k, set) in listing.sets.iter().enumerate() {
            self.line(&[if set.kind == SosKind::One { "S1" } else { "S2" }, &format!("set{}", k + 1)], None)?;
            for (position, &j) in set.members.iter().enumerate() {
                self.line(&["", listing.column_name(j as usize), ""], Some(position as f64 + 1.0))?;
            }
        }
        self.pending = "QUADOBJ\n";
        for (i, row) in problem.hessian().into_iter().flat_map(|hessian| hessian.rows().iter().enumerate()) {
            for (j, value) in row.iter().filter(|entry| entry.0 >= i) {
                self.coefficient(listing.column_name(i), listing.column_name(j), problem.sense().sign() * value)?;
            }
        }
        self.pending = "";
        for row in (0..problem.num_rows()).filter(|&row| !listing.products(row).is_empty()) {
            writeln!(self.out, "QCMATRIX      {}", listing.row_name(row))?;
            let halves = |&(i, j, value): &(u32, u32, f64)| match i == j {
                true => [Some((i, j, value)), None],
                false => [Some((i, j, 0.5 * value)), Some((j, i, 0.5 * value))],
            };
            let mut entries: Vec<_> = listing.products(row).iter().flat_map(halves).flatten().collect();
            entries.sort_by_key(|&(i, j, _)| (i, j));
            for (i, j, value) in entries {
                self.coefficient(listing.column_name(i as usize), listing.column_name(j as usize), value)?;
            }
        }
        self.pending = "INDICATORS\n";
        for (k, indicator) in listing.indicators.iter().enumerate() {
            let (row, column) = (problem.num_rows() + k, indicator.when.column as usize);
            let value = f64::from(u8::from(indicator.when.value));
            self.line(&["IF", listing.row_name(row), listing.column_name(column)], Some(value))?;
        }
        Ok(())
    }
}
