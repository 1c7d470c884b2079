//! The rows of an MPS file: their types, entries, right-hand sides, ranges and indicators.

use std::collections::BTreeMap;

use crate::io::draft::{Draft, Rows, limit, require_reachable};
use crate::io::entries::{Entries, Packed};
use crate::io::error::{FileError, Quoted, Result, fail};
use crate::io::names::{NameTable, Names};
use crate::io::number;
use crate::io::quadratic::Products;
use crate::problem::{Indicator, Literal, Matrix};

const REPEATED_ENTRY: &str = "has two entries in one row, which are added up";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Objective,
    /// An `N` row other than the objective.
    Dropped,
    AtMost,
    AtLeast,
    Equal,
}

/// Which number of a row a section sets.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Rhs,
    Range,
}

/// Follows the set names of an `RHS`, `RANGES` or `BOUNDS` section, of which only the first counts.
#[derive(Default)]
pub(super) struct SetName<'a> {
    first: Option<&'a str>,
    in_other: bool,
}

impl<'a> SetName<'a> {
    /// Whether a line counts. One with no set name belongs to the set above it.
    #[inline]
    pub fn admits(&mut self, name: Option<&'a str>, draft: &mut Draft, line: usize) -> bool {
        if let Some(name) = name {
            self.in_other = *self.first.get_or_insert(name) != name;
            if self.in_other {
                draft.warnings.add(line, name, "is not the first set of its section, so the line is ignored");
            }
        }
        !self.in_other
    }
}

/// All that an entry needs to know of its row, side by side in memory.
struct Place {
    kind: Kind,
    /// Among the rows that are not `N` rows.
    position: u32,
    /// The last column with an entry in it.
    last_column: u32,
}

#[derive(Clone, Default)]
struct Sides {
    rhs: Option<f64>,
    range: Option<f64>,
    /// The last line that set either.
    line: usize,
}

#[derive(Default)]
pub(super) struct RowTable<'a> {
    names: NameTable,
    places: Vec<Place>,
    constraints: u32,
    /// By position, the line that declares each row.
    lines: Vec<usize>,
    sides: Vec<Sides>,
    entries: Entries,
    has_objective: bool,
    /// The name that `OBJNAME` gives, and its line.
    chosen: Option<(&'a str, usize)>,
    /// `(position, switch, line)` for each conditional row.
    switches: Vec<(u32, Literal, usize)>,
}

impl<'a> RowTable<'a> {
    pub fn has(&self, name: &str) -> bool {
        self.names.find(name).is_some()
    }

    #[inline]
    fn find(&self, name: &str) -> Result<usize> {
        let Some(row) = self.names.find(name) else { fail!("the row {} is not declared in ROWS", Quoted(name)) };
        Ok(row as usize)
    }

    pub fn choose_objective(&mut self, name: &'a str, line: usize) -> Result<()> {
        if !self.places.is_empty() {
            fail!("OBJNAME must come before ROWS");
        }
        self.chosen = Some((name, line));
        Ok(())
    }

    /// Declares a row. If `lenient`, other words may follow its name.
    pub fn declare(&mut self, words: &[&str], lenient: bool, draft: &mut Draft, line: usize) -> Result<()> {
        let (kind, name) = match *words {
            [kind, name] => (kind, name),
            ["N", _, priority, _, _, _] if number::parse(priority).is_ok() => {
                fail!("the file has several objectives, which orthant does not read from a file")
            }
            [kind, name, text, ..] if lenient => {
                draft.warnings.add(line, text, "follows a row's name, and is ignored with the rest of its line");
                (kind, name)
            }
            _ => fail!("expected a row type (N, L, G or E) and a name"),
        };
        let kind = match kind {
            "L" | "l" => Kind::AtMost,
            "G" | "g" => Kind::AtLeast,
            "E" | "e" => Kind::Equal,
            "N" | "n" if self.chosen.map_or(!self.has_objective, |chosen| chosen.0 == name) => {
                (self.has_objective, draft.objective_name) = (true, name.to_owned());
                Kind::Objective
            }
            "N" | "n" => {
                draft.warnings.add(line, name, "is an N row other than the objective, so it is dropped");
                Kind::Dropped
            }
            _ => fail!("expected the row type N, L, G or E, found {}", Quoted(kind)),
        };
        if !self.names.insert(name) {
            fail!("the row {} is declared twice", Quoted(name));
        }
        self.places.push(Place { kind, position: self.constraints, last_column: u32::MAX });
        self.sides.push(Sides::default());
        if !matches!(kind, Kind::Objective | Kind::Dropped) {
            self.constraints += 1;
            self.lines.push(line);
        }
        Ok(())
    }

    #[inline]
    pub fn open_column(&mut self, column: u32) {
        self.entries.open(column);
    }

    #[inline]
    pub fn add_entry(&mut self, column: u32, name: &str, value: f64, draft: &mut Draft, line: usize) -> Result<()> {
        let row = self.find(name)?;
        let Place { kind, position, last_column } = &mut self.places[row];
        if std::mem::replace(last_column, column) == column {
            draft.warnings.add(line, draft.columns.name(column), REPEATED_ENTRY);
        }
        match kind {
            Kind::Objective => draft.cost[column as usize] += value,
            Kind::Dropped => {}
            _ => self.entries.push(*position, value),
        }
        Ok(())
    }

    pub fn set_side(
        &mut self,
        side: Side,
        words: &[&'a str],
        set: &mut SetName<'a>,
        draft: &mut Draft,
        line: usize,
    ) -> Result<()> {
        if !(2..=5).contains(&words.len()) {
            fail!("expected a set name, then one or two pairs of a row and a number");
        }
        let (name, pairs) = words.split_at(words.len() % 2);
        let counts = set.admits(name.first().copied(), draft, line);
        for pair in pairs.chunks_exact(2) {
            let (row, value) = (self.find(pair[0])?, number::parse(pair[1])?);
            let value = match (self.places[row].kind, side) {
                _ if !counts => continue,
                (Kind::Objective, Side::Rhs) if value != 0.0 => {
                    draft.warnings.add(line, pair[0], "is the objective, so its right-hand side is a negated constant");
                    number::finite(pair[1])?
                }
                (Kind::Objective | Kind::Dropped, Side::Range) => {
                    draft.warnings.add(line, pair[0], "is an N row, so its range is ignored");
                    continue;
                }
                _ => limit(&mut draft.warnings, line, pair[0], value),
            };
            let sides = &mut self.sides[row];
            sides.line = line;
            let slot = if side == Side::Rhs { &mut sides.rhs } else { &mut sides.range };
            if slot.replace(value).is_some_and(|before| before != value) {
                draft.warnings.add(line, pair[0], "is given a second right-hand side or range; the last one holds");
            }
        }
        Ok(())
    }

    pub fn indicate(&mut self, words: &[&str], draft: &Draft, line: usize) -> Result<()> {
        let &["IF" | "if" | "If", name, column, value] = words else { fail!("expected `IF ROW COLUMN 0` or `… 1`") };
        let (row, value) = (self.find(name)?, number::parse(value)?);
        if matches!(self.places[row].kind, Kind::Objective | Kind::Dropped) || (value != 0.0 && value != 1.0) {
            fail!("an indicator needs an L, G or E row and the value 0 or 1");
        }
        let when = Literal { column: super::extensions::find_column(draft, column)?, value: value == 1.0 };
        self.switches.push((self.places[row].position, when, line));
        Ok(())
    }

    /// The position of the row that a `QCMATRIX` section names.
    pub fn constraint(&self, name: &str) -> Result<usize> {
        match self.places[self.find(name)?] {
            Place { kind: Kind::Objective | Kind::Dropped, .. } => {
                fail!("QCMATRIX needs an L or G row, not {}; a quadratic objective belongs in QUADOBJ", Quoted(name))
            }
            Place { position, .. } => Ok(position as usize),
        }
    }

    pub fn finish(
        self,
        mut products: BTreeMap<usize, (usize, Products)>,
        draft: &mut Draft,
        last_line: usize,
    ) -> Result<Rows> {
        if let Some((name, line)) = self.chosen.filter(|_| !self.has_objective) {
            return Err(FileError::new(format!("OBJNAME names {}, which is not an N row", Quoted(name))).at(line));
        }
        let (mut lower, mut upper, mut names) = (Vec::new(), Vec::new(), Names::default());
        for (row, (&Place { kind, .. }, sides)) in self.places.iter().zip(&self.sides).enumerate() {
            let (name, rhs) = (self.names.name(row as u32), sides.rhs.unwrap_or(0.0));
            let (low, high) = match (kind, sides.range) {
                (Kind::Objective, _) => {
                    draft.offset = -rhs;
                    continue;
                }
                (Kind::Dropped, _) => continue,
                (Kind::AtMost, None) => (f64::NEG_INFINITY, rhs),
                (Kind::AtLeast, None) => (rhs, f64::INFINITY),
                (Kind::Equal, None) => (rhs, rhs),
                (Kind::AtMost, Some(range)) => (rhs - range.abs(), rhs),
                (Kind::AtLeast, Some(range)) => (rhs, rhs + range.abs()),
                (Kind::Equal, Some(range)) => (rhs + range.min(0.0), rhs + range.max(0.0)),
            };
            require_reachable(name, low, high).map_err(|error| error.at(sides.line))?;
            lower.push(low);
            upper.push(high);
            names.push(name);
        }
        // Only a column that the file takes up again later can have a repeat that was not seen on its line.
        let mut repeated = None;
        let Packed { starts, indices, values } = self.entries.pack(draft.cost.len(), |j, _| repeated = Some(j));
        if let Some(column) = repeated.filter(|_| !draft.warnings.has(REPEATED_ENTRY)) {
            draft.warnings.add(last_line, draft.columns.name(column), REPEATED_ENTRY);
        }
        let matrix = Matrix::from_columns(lower.len(), starts, indices, values);
        let rows = Rows { matrix, lower, upper, names, lines: self.lines };
        let rows =
            if self.switches.is_empty() { rows } else { move_conditional(rows, self.switches, &mut products, draft)? };
        draft.take_quadratic(rows, products)
    }
}

/// Takes the rows that have a switch out of the matrix and makes them indicators. The `products` move to the positions
/// that their rows then have.
fn move_conditional(
    all: Rows,
    mut switches: Vec<(u32, Literal, usize)>,
    products: &mut BTreeMap<usize, (usize, Products)>,
    draft: &mut Draft,
) -> Result<Rows> {
    switches.sort_by_key(|switch| switch.0);
    let (mut switches, mut unmoved) = (switches.into_iter().peekable(), std::mem::take(products));
    all.without(|i, name, row| {
        let Some((_, when, line)) = switches.next_if(|switch| switch.0 as usize == i) else {
            products.extend(unmoved.remove(&i).map(|it| (i - draft.indicators.len(), it)));
            return Ok(false);
        };
        if let Some((_, _, line)) = switches.next_if(|switch| switch.0 as usize == i) {
            return Err(FileError::new(format!("the row {} has a second indicator", Quoted(name))).at(line));
        } else if unmoved.contains_key(&i) {
            return Err(FileError::new(format!(
                "{} is a quadratic constraint, which takes no indicator",
                Quoted(name)
            ))
            .at(line));
        }
        draft.indicators.push((line, Indicator { when, row: row() }));
        draft.indicator_names.push(name);
        Ok(true)
    })
}
