//! Writes the part of the LP format that every solver reads alike.

use std::io::{self, Write};

use super::read::NAME_COMMENT;
use super::{ONE, UPPER_HALF};
use crate::io::draft::INFINITE;
use crate::io::listing::{Column, Listing};
use crate::io::number::Digits;
use crate::problem::{Literal, Sense, SosKind};

/// A line is broken once it is this long, well within the 510 characters that CPLEX reads.
const WIDTH: usize = 78;

struct Writer<'a, W> {
    out: W,
    listing: &'a Listing<'a>,
    digits: Digits,
    /// The length of the present line.
    length: usize,
}

pub(in crate::io) fn write(listing: &Listing, out: impl Write) -> io::Result<()> {
    let mut writer = Writer { out, listing, digits: Digits::default(), length: 0 };
    let problem = listing.problem;
    if !listing.name.is_empty() {
        writeln!(writer.out, "{NAME_COMMENT} {}", listing.name)?;
    }
    writer.objective()?;
    writeln!(writer.out, "Subject To")?;
    for (i, row) in problem.matrix().rows().iter().enumerate() {
        writer.constraint(i, None, row.iter())?;
    }
    for (k, indicator) in listing.indicators.iter().enumerate() {
        let terms = indicator.row.terms.iter().map(|&(j, value)| (j as usize, value));
        writer.constraint(problem.num_rows() + k, Some(indicator.when), terms)?;
    }
    writer.bounds()?;
    writer.list("Binaries", Column::is_binary)?;
    writer.list("Generals", |column| column.integer && !column.is_binary())?;
    writer.list("Semi-Continuous", |column| column.semicontinuous)?;
    writer.sets()?;
    writeln!(writer.out, "End")
}

impl<W: Write> Writer<'_, W> {
    /// Writes `pieces` after a space, on a new line if this one is full.
    fn put(out: &mut W, length: &mut usize, pieces: &[&str]) -> io::Result<()> {
        if *length >= WIDTH {
            out.write_all(b"\n  ")?;
            *length = 2;
        }
        *length += 1 + pieces.iter().map(|piece| piece.len()).sum::<usize>();
        out.write_all(b" ")?;
        pieces.iter().try_for_each(|piece| out.write_all(piece.as_bytes()))
    }

    fn word(&mut self, pieces: &[&str]) -> io::Result<()> {
        Self::put(&mut self.out, &mut self.length, pieces)
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.length = 0;
        self.out.write_all(b"\n")
    }

    /// Writes `value` times `name`, followed by `more`.
    fn term(&mut self, value: f64, name: &str, more: [&str; 2]) -> io::Result<()> {
        let sign = if value < 0.0 { "- " } else { "+ " };
        let (number, gap) = if value.abs() == 1.0 { ("", "") } else { (self.digits.of(value.abs()), " ") };
        Self::put(&mut self.out, &mut self.length, &[sign, number, gap, name, more[0], more[1]])
    }

    fn uses_one(&self) -> bool {
        self.listing.problem.offset() != 0.0 || self.listing.columns.is_empty()
    }

    fn objective(&mut self) -> io::Result<()> {
        let (listing, problem) = (self.listing, self.listing.problem);
        let sign = problem.sense().sign();
        writeln!(self.out, "{}", if problem.sense() == Sense::Maximize { "Maximize" } else { "Minimize" })?;
        self.word(&[listing.objective_name(), ":"])?;
        // Readers number the columns as they meet them, so listing all keeps their order.
        for (j, cost) in problem.cost().iter().enumerate() {
            self.term(sign * cost, listing.column_name(j), ["", ""])?;
        }
        if self.uses_one() {
            self.term(sign * problem.offset(), ONE, ["", ""])?;
        }
        if let Some(hessian) = problem.hessian() {
            self.word(&["+ ["])?;
            for (i, row) in hessian.rows().iter().enumerate() {
                for (j, value) in row.iter().filter(|entry| entry.0 >= i) {
                    let (name, other, value) = (listing.column_name(i), listing.column_name(j), sign * value);
                    if i == j {
                        self.term(value, name, [" ^2", ""])?;
                    } else if (2.0 * value).is_finite() {
                        self.term(2.0 * value, name, [" * ", other])?;
                    } else {
                        self.term(value, name, [" * ", other])?;
                        self.term(value, other, [" * ", name])?;
                    }
                }
            }
            self.word(&["] / 2"])?;
        }
        self.end_line()
    }

    fn constraint(
        &mut self,
        i: usize,
        when: Option<Literal>,
        terms: impl ExactSizeIterator<Item = (usize, f64)> + Clone,
    ) -> io::Result<()> {
        let (listing, (lower, upper)) = (self.listing, self.listing.row_limits(i));
        let halves: &[_] = match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => &[("", " = ", lower)],
            (true, true) => &[("", " >= ", lower), (UPPER_HALF, " <= ", upper)],
            (false, true) => &[("", " <= ", upper)],
            (_, false) => &[("", " >= ", lower)],
        };
        for &(suffix, relation, limit) in halves {
            self.word(&[listing.row_name(i), suffix, ":"])?;
            if let Some(Literal { column, value }) = when {
                self.word(&[listing.column_name(column as usize), if value { " = 1 ->" } else { " = 0 ->" }])?;
            }
            let products = listing.products(i);
            if terms.len() == 0 && products.is_empty() {
                self.term(0.0, if listing.columns.is_empty() { ONE } else { listing.column_name(0) }, ["", ""])?;
            }
            terms.clone().try_for_each(|(j, value)| self.term(value, listing.column_name(j), ["", ""]))?;
            if !products.is_empty() {
                self.word(&[if terms.len() == 0 { "[" } else { "+ [" }])?;
                for &(i, j, value) in products {
                    let more = if i == j { [" ^2", ""] } else { [" * ", listing.column_name(j as usize)] };
                    self.term(value, listing.column_name(i as usize), more)?;
                }
                self.word(&["]"])?;
            }
            write!(self.out, "{relation}{}", self.digits.of(limit.clamp(-INFINITE, INFINITE)))?;
            self.end_line()?;
        }
        Ok(())
    }

    fn bounds(&mut self) -> io::Result<()> {
        let (mut low, mut high) = (Digits::default(), Digits::default());
        writeln!(self.out, "Bounds")?;
        if self.uses_one() {
            writeln!(self.out, " {ONE} = 1")?;
        }
        for (j, column @ &Column { lower, upper, .. }) in self.listing.columns.iter().enumerate() {
            let name = self.listing.column_name(j);
            match (lower.is_finite(), upper.is_finite()) {
                _ if column.is_binary() || (lower == 0.0 && upper == f64::INFINITY) => {}
                _ if lower == upper => writeln!(self.out, " {name} = {}", low.of(lower))?,
                (true, true) => writeln!(self.out, " {} <= {name} <= {}", low.of(lower), high.of(upper))?,
                (true, false) => writeln!(self.out, " {name} >= {}", low.of(lower))?,
                (false, true) => writeln!(self.out, " -inf <= {name} <= {}", high.of(upper))?,
                (false, false) => writeln!(self.out, " {name} free")?,
            }
        }
        Ok(())
    }

    fn list(&mut self, section: &str, belongs: impl Fn(&Column) -> bool) -> io::Result<()> {
        let listing = self.listing;
        if !listing.columns.iter().any(&belongs) {
            return Ok(());
        }
        writeln!(self.out, "{section}")?;
        for (j, _) in listing.columns.iter().enumerate().filter(|(_, column)| belongs(column)) {
            self.word(&[listing.column_name(j)])?;
        }
        self.end_line()
    }

    fn sets(&mut self) -> io::Result<()> {
        let listing = self.listing;
        for (k, set) in listing.sets.iter().enumerate() {
            let header = if k == 0 { "SOS\n" } else { "" };
            write!(self.out, "{header} set{}: {}::", k + 1, if set.kind == SosKind::One { "S1" } else { "S2" })?;
            for (position, &j) in set.members.iter().enumerate() {
                self.word(&[listing.column_name(j as usize), ":", &(position + 1).to_string()])?;
            }
            self.end_line()?;
        }
        Ok(())
    }
}
