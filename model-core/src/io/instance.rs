//! A problem with its names.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{Read, Write};
use std::path::Path;

use super::error::{FileError, Result, fail};
use super::format::Syntax;
use super::listing::Listing;
use super::names::Names;
use super::output::{self, Sink};
use super::quadratic::{QuadraticRow, restate};
use super::{Format, Warning, cbf, dimacs, lp, mps, spelling, start, text};
use crate::problem::{Logic, Parts, Problem};

/// A [`Problem`] with the names that a file gives it.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(super) problem: Problem,
    pub(super) name: String,
    pub(super) objective_name: String,
    pub(super) columns: Names,
    pub(super) rows: Names,
    /// Empty if the format has no line for a row.
    pub(super) row_lines: Vec<usize>,
    pub(super) indicators: Names,
    pub(super) cones: Names,
    /// The row that each cone was read from; empty if the format has cones of its own.
    pub(super) quadratic_rows: Vec<QuadraticRow>,
    pub(super) warnings: Vec<Warning>,
}

impl Instance {
    /// `problem` with its columns named `x1`, `x2`, … and its rows `r1`, `r2`, ….
    pub fn new(problem: Problem) -> Self {
        Self {
            problem,
            name: String::new(),
            objective_name: String::new(),
            columns: Names::numbered("x"),
            rows: Names::numbered("r"),
            row_lines: Vec::new(),
            indicators: Names::numbered("if"),
            cones: Names::numbered("cone"),
            quadratic_rows: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// `problem` with the given names, in order; the rest are numbered as by [`new`](Self::new). Any text will do:
    /// a repeated name gets `~` and its position, and writing makes each name legal in its format.
    pub fn with_names(
        problem: Problem,
        columns: impl IntoIterator<Item: Display>,
        rows: impl IntoIterator<Item: Display>,
    ) -> Self {
        let mut instance = Self::new(problem);
        let counts = [instance.problem.num_columns(), instance.problem.num_rows()];
        instance.columns.extend(columns.into_iter().take(counts[0]));
        instance.rows.extend(rows.into_iter().take(counts[1]));
        instance.columns = spelling::distinct(counts[0], |j| instance.columns.get(j), "x", &spelling::ANY);
        instance.rows = spelling::distinct(counts[1], |i| instance.rows.get(i), "r", &spelling::ANY);
        instance
    }

    /// Reads a file, plain or gzipped, or standard input if `path` is `-`. The way it begins tells its format, and
    /// failing that its extension.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&text::read_text(path)?, Syntax::of_path(path)).map_err(|error| error.in_file(path))
    }

    /// Reads `source` to its end, plain or gzipped. The way it begins tells its format.
    pub fn read_from(source: impl Read) -> Result<Self> {
        Self::parse(&text::from_reader(source, 0)?, None)
    }

    fn parse(text: &str, named: Option<Syntax>) -> Result<Self> {
        match Syntax::of_text(text).or(named) {
            _ if text.trim_start().is_empty() => fail!("the file is empty"),
            Some(Syntax::Mps) => mps::read(text),
            Some(Syntax::Lp) => lp::read(text),
            Some(Syntax::Dimacs) => dimacs::read(text),
            Some(Syntax::Cbf) => cbf::read(text),
            None => fail!("the file does not begin like MPS, CPLEX LP, CBF or DIMACS"),
        }
    }

    /// Writes a file in the format of its extension: `.mps`, `.qps`, `.lp` or `.cbf`, gzipped if `.gz` follows. If
    /// writing fails, a file that was there stays whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match Syntax::of_path(path) {
            Some(Syntax::Mps) => self.write_as(path, Format::Mps),
            Some(Syntax::Lp) => self.write_as(path, Format::Lp),
            Some(Syntax::Cbf) => self.write_as(path, Format::Cbf),
            _ => Err(FileError::new("the name must end in .mps, .qps, .lp or .cbf, with or without .gz").in_file(path)),
        }
    }

    /// Like [`write`](Self::write), but in `format` whatever the extension. A `path` of `-` is standard output.
    pub fn write_as(&self, path: impl AsRef<Path>, format: Format) -> Result<()> {
        output::to_path(path.as_ref(), |sink| self.fill(sink, format))
    }

    /// Writes to `out`, which needs no buffer of its own.
    pub fn write_to(&self, mut out: impl Write, format: Format) -> Result<()> {
        output::to_writer(&mut out, |sink| self.fill(sink, format))
    }

    fn fill(&self, sink: &mut Sink, format: Format) -> Result<()> {
        let restated = (format != Format::Cbf && !self.problem.cones().is_empty()).then(|| restate(self));
        let (instance, products) = restated.as_ref().map_or((self, &[][..]), |it| (&it.0, &it.1));
        let listing = || Listing::new(instance, products, format);
        match format {
            Format::Mps | Format::FixedMps => mps::write(&listing()?, format == Format::Mps, sink),
            Format::Lp => Ok(lp::write(&listing()?, sink)?),
            Format::Cbf => cbf::write(self, sink),
        }
    }

    /// Reads a `.sol` file as `(column, value)` for some or all columns: a start for a search.
    pub fn read_start(&self, path: impl AsRef<Path>) -> Result<Vec<(u32, f64)>> {
        let path = path.as_ref();
        start::read(&text::read_text(path)?, self).map_err(|error| error.in_file(path))
    }

    /// The continuous relaxation under the same names: the rows, bounds, cones and objective, with no integrality and
    /// no other constraints.
    #[must_use]
    pub fn into_relaxation(self) -> Self {
        let integer = vec![false; self.problem.num_columns()].into();
        let logic = Logic { cones: self.problem.cones().to_vec(), ..Logic::default() }.into();
        Self { problem: Parts { integer, logic, ..Parts::of(&self.problem) }.into_problem(), ..self }
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The name that the file gives the problem, or an empty string.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of a column.
    pub fn column_name(&self, column: usize) -> Cow<'_, str> {
        self.columns.get(column)
    }

    /// The name of a row.
    pub fn row_name(&self, row: usize) -> Cow<'_, str> {
        self.rows.get(row)
    }

    /// The line of an MPS or LP file that declares a row.
    pub fn row_line(&self, row: usize) -> Option<usize> {
        self.row_lines.get(row).copied()
    }

    /// The name of an indicator, which is empty if the file gives it none.
    pub fn indicator_name(&self, indicator: usize) -> Cow<'_, str> {
        self.indicators.get(indicator)
    }

    /// The name of a cone: that of its quadratic row, in CBF that of its first entry, or else `cone1`, `cone2`, ….
    pub fn cone_name(&self, cone: usize) -> Cow<'_, str> {
        self.cones.get(cone)
    }

    /// What the reader has to say about the file, by line.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
