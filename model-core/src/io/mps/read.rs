//! Walks an MPS file section by section.

use super::bounds::Bounds;
use super::extensions::Extensions;
use super::fields::{self, FIELDS, Layout};
use super::rows::{RowTable, SetName, Side};
use super::sections::{SECTIONS, SENSES, Section};
use crate::io::Instance;
use crate::io::draft::{Draft, WeightedSet};
use crate::io::error::{FileError, Quoted, Result, fail};
use crate::io::number::{self, finite};
use crate::io::scan::{Lines, Words, keyword};
use crate::problem::SosKind;

#[derive(Default)]
pub(super) struct Reader<'a> {
    draft: Draft,
    rows: RowTable<'a>,
    bounds: Bounds,
    extensions: Extensions,
    section: Option<Section>,
    line: usize,
    set: SetName<'a>,
    /// The column whose entries are being read.
    column: Option<(&'a str, u32)>,
    in_integer_block: bool,
    in_set_block: bool,
    reference_row: Option<&'a str>,
    /// Whether words after a row's name are ignored.
    lenient: bool,
    has_sense: bool,
    /// The line of a comment that asks for a maximum.
    sense_comment: Option<usize>,
}

impl<'a> Reader<'a> {
    pub fn read(text: &'a str, layout: Layout, lenient: bool) -> Result<Instance> {
        let mut reader = Self { lenient, ..Self::default() };
        let (mut lines, mut words) = (Lines::new(text), Words::default());
        while let Some(line) = lines.next(&mut words)? {
            reader.line = lines.number;
            reader.take(line, &mut words, layout).map_err(|error| lines.blame(line, text, error))?;
            // `continues` looks past comments, so asking again at each of them would take quadratic time.
            if reader.section == Some(Section::End) && !line.starts_with('*') && !reader.continues(lines.clone()) {
                return reader.finish().map_err(|error| error.at(lines.number));
            }
        }
        Err(FileError::new("the file ends without ENDATA: it is cut off").at(lines.number))
    }

    /// Whether a quadratic objective follows `ENDATA` under a `NAME` of its own, as in the oldest QPS files.
    fn continues(&mut self, mut rest: Lines<'a>) -> bool {
        let mut words = Words::default();
        let mut next = || loop {
            if !rest.next(&mut words).ok()??.starts_with('*') {
                return Some((rest.number, words[0]));
            }
        };
        let Some((line, first)) = next() else { return false };
        let mut header = keyword(&SECTIONS, first);
        if header == Some(Section::Name) {
            header = next().and_then(|(_, second)| keyword(&SECTIONS, second));
        }
        let continues =
            matches!(header, Some(Section::Triangle | Section::Square | Section::RowSquare | Section::Refused(_)));
        let reading = match continues {
            true => "follows ENDATA with more of the problem, which is read, though many solvers stop at ENDATA",
            false => "follows ENDATA, so the rest of the file is ignored",
        };
        self.draft.warnings.add(line, first, reading);
        continues
    }

    #[inline]
    fn take(&mut self, line: &'a str, words: &mut Words<'a>, layout: Layout) -> Result<()> {
        let first = line.as_bytes()[0];
        if first == b'*' {
            if line.get(..10).is_some_and(|start| start.eq_ignore_ascii_case("*SENSE:Max")) {
                self.sense_comment = Some(self.line);
            }
            return Ok(());
        }
        if (first > b' ' || words.len() == 1 || self.section.is_none()) && self.header(line, words)? {
            return Ok(());
        }
        if layout == Layout::Fixed {
            *words = fields::fixed(line).unwrap_or(*words);
        }
        self.drop_comment(words);
        let (draft, at) = (&mut self.draft, self.line);
        match self.section {
            Some(Section::Columns) => self.column_entries(line, words),
            Some(Section::Rows | Section::UserCuts) => self.rows.declare(words, self.lenient, draft, at),
            Some(Section::Rhs) => self.rows.set_side(Side::Rhs, words, &mut self.set, draft, at),
            Some(Section::Ranges) => self.rows.set_side(Side::Range, words, &mut self.set, draft, at),
            Some(Section::Bounds) => self.bounds.set(words, &mut self.set, draft, at),
            Some(Section::Sos) => self.extensions.set_entry(line, words, draft, at),
            Some(Section::Triangle) => self.extensions.quadratic(words, true, draft, at),
            Some(Section::Square) => self.extensions.quadratic(words, false, draft, at),
            Some(Section::RowSquare) => self.extensions.row_quadratic(words, draft),
            Some(Section::Indicators) => self.rows.indicate(words, draft, at),
            Some(Section::ObjectiveSense) => self.set_sense(words),
            Some(Section::ObjectiveName) => self.rows.choose_objective(line.trim(), at),
            Some(Section::ReferenceRow) => self.choose_reference(line.trim()),
            _ if words[0].starts_with('*') => Ok(()),
            _ => fail!("expected a section such as ROWS, found {}", Quoted(words[0])),
        }
    }

    /// Opens the section that `line` names, if it names one. In a free file data may begin in the first column too.
    fn header(&mut self, line: &'a str, words: &[&'a str]) -> Result<bool> {
        let indented = line.as_bytes()[0] <= b' ';
        let lone_data = matches!(
            self.section,
            Some(Section::ObjectiveSense | Section::ObjectiveName | Section::ReferenceRow | Section::Sos)
        );
        let Some(section) = keyword(&SECTIONS, words[0].trim_end_matches(':')) else {
            if words.len() == 1 && !indented && !lone_data {
                fail!("{} is not a section of the MPS format", Quoted(words[0]));
            }
            return Ok(false);
        };
        let comment = words.iter().position(|word| word.starts_with('$') && !self.is_name(word)).unwrap_or(words.len());
        let argument = line.trim_ascii()[words[0].len()..].trim();
        let is_header = match section {
            _ if self.is_data(words) => false,
            _ if indented && self.section.is_some() => !lone_data,
            Section::Name => matches!(self.section, None | Some(Section::ObjectiveSense | Section::End)) || comment < 3,
            Section::Refused(_) => true,
            Section::RowSquare if self.rows.has(argument) => true,
            _ => comment < 3,
        };
        if !is_header {
            return Ok(false);
        }
        match section {
            Section::Refused(what) if words[0].eq_ignore_ascii_case("CSECTION") => {
                fail!("the CSECTION section holds {what}, which are read only from QCMATRIX or a CBF file")
            }
            Section::Refused(what) => fail!("the {} section holds {what}, which orthant does not solve", words[0]),
            Section::Name if self.draft.name.is_empty() => {
                self.draft.name = argument.strip_suffix(" FREE").unwrap_or(argument).trim_end().to_owned();
            }
            Section::ObjectiveSense if comment > 1 => self.set_sense(&words[1..comment])?,
            Section::ObjectiveName if comment > 1 => self.rows.choose_objective(words[1], self.line)?,
            Section::ReferenceRow if comment > 1 => self.choose_reference(words[1])?,
            Section::UserCuts => self.draft.warnings.add(self.line, words[0], "holds cuts, which are read as rows"),
            Section::Triangle | Section::Square if comment > 1 && words[1] != self.draft.objective_name => {
                fail!("the {} section holds quadratic constraints, which are read only from QCMATRIX", words[0])
            }
            Section::RowSquare if comment < 2 => fail!("QCMATRIX needs the name of its row on the same line"),
            Section::RowSquare => {
                self.extensions.open_row =
                    (self.rows.constraint(if self.rows.has(argument) { argument } else { words[1] })?, self.line)
            }
            _ => {}
        }
        (self.section, self.set) = (Some(section), SetName::default());
        Ok(true)
    }

    /// Whether a line that begins like a section's header is data of the open section, under a name that is a keyword.
    fn is_data(&self, words: &[&str]) -> bool {
        let is_number = |word: &str| number::parse(word).is_ok();
        let is_column = |word: &str| self.draft.columns.find(word).is_some();
        match (self.section, words) {
            (Some(Section::Rhs | Section::Ranges), [row, value, ..]) if self.rows.has(row) && is_number(value) => true,
            (Some(Section::Rhs | Section::Ranges | Section::Columns), [_, row, value, ..]) => {
                self.rows.has(row) && is_number(value)
            }
            (Some(Section::Sos), [column, weight]) => is_column(column) && is_number(weight),
            (Some(Section::Triangle | Section::Square | Section::RowSquare), [first, second, value]) => {
                is_column(first) && is_column(second) && is_number(value)
            }
            _ => false,
        }
    }

    fn choose_reference(&mut self, name: &'a str) -> Result<()> {
        if self.reference_row.replace(name).is_some() || !self.draft.cost.is_empty() {
            fail!("REFROW names one row, and must come before COLUMNS");
        }
        Ok(())
    }

    /// Cuts the line at a word that begins with `$` or `*` and names nothing.
    #[inline]
    fn drop_comment(&self, words: &mut Words<'a>) {
        let is_comment = |word: &&str| matches!(word.as_bytes()[0], b'$' | b'*') && !self.is_name(word);
        if let Some(position) = words.iter().skip(2).position(is_comment) {
            words.truncate(2 + position);
        }
    }

    fn is_name(&self, word: &str) -> bool {
        self.rows.has(word) || self.draft.columns.find(word).is_some()
    }

    fn set_sense(&mut self, words: &[&str]) -> Result<()> {
        let Some(sense) = keyword(&SENSES, words[0]) else { fail!("expected MIN or MAX, found {}", Quoted(words[0])) };
        (self.draft.sense, self.has_sense) = (sense, true);
        Ok(())
    }

    #[inline]
    fn column_entries(&mut self, line: &str, words: &[&'a str]) -> Result<()> {
        let is_marker = |word: &str| word.eq_ignore_ascii_case("'MARKER'") || word.eq_ignore_ascii_case("\"MARKER\"");
        let (column, pairs) = match (words, self.column) {
            ([marker, kind] | [_, marker, kind, ..] | [_, _, marker, kind, ..] | [.., marker, kind], _)
                if is_marker(marker) && !self.rows.has(marker) =>
            {
                return self.marker(words[0], kind);
            }
            ([name, pairs @ ..], open) if matches!(pairs.len(), 2 | 4) => match open {
                Some((open_name, column)) if open_name == *name => (column, pairs),
                _ => (self.open_column(name), pairs),
            },
            // The fixed format lets a blank name stand for the one above.
            ([_, _] | [_, _, _, _], Some((_, column))) if line.len() - line.trim_start().len() >= FIELDS[1].end => {
                (column, words)
            }
            _ => fail!("expected a column, then one or two pairs of a row and a number"),
        };
        for pair in pairs.chunks_exact(2) {
            let value = finite(pair[1])?;
            self.rows.add_entry(column, pair[0], value, &mut self.draft, self.line)?;
            if self.in_set_block && self.reference_row == Some(pair[0]) {
                let member = self.draft.sets.last_mut().and_then(|set| set.members.last_mut());
                member.into_iter().for_each(|member| member.1 += value);
            }
        }
        Ok(())
    }

    fn open_column(&mut self, name: &'a str) -> u32 {
        let column = self.draft.columns.find(name).unwrap_or_else(|| self.draft.add_column(name));
        if self.in_integer_block {
            self.draft.integer[column as usize] = true;
            self.bounds.mark_integer(column, self.line);
        }
        if let Some(set) = self.draft.sets.last_mut().filter(|_| self.in_set_block) {
            set.members.push((column, if self.reference_row.is_some() { 0.0 } else { set.members.len() as f64 }));
        }
        self.rows.open_column(column);
        self.column = Some((name, column));
        column
    }

    fn marker(&mut self, first: &str, kind: &str) -> Result<()> {
        match kind.trim_matches(['\'', '"']).to_ascii_uppercase().as_str() {
            "INTORG" => self.in_integer_block = true,
            "INTEND" => self.in_integer_block = false,
            "SOSORG" => {
                let kind = if first.eq_ignore_ascii_case("S2") { SosKind::Two } else { SosKind::One };
                self.draft.sets.push(WeightedSet { line: self.line, kind, members: Vec::new() });
                self.in_set_block = true;
            }
            "SOSEND" => self.in_set_block = false,
            _ => fail!("expected the marker 'INTORG' or 'INTEND', found {}", Quoted(kind)),
        }
        self.column = None;
        Ok(())
    }

    fn finish(mut self) -> Result<Instance> {
        if let Some(line) = self.sense_comment.filter(|_| !self.has_sense) {
            let reading = "is only a comment, so the objective is minimised; to maximise it add `OBJSENSE MAX`";
            self.draft.warnings.add(line, "*SENSE:Maximize", reading);
        }
        if let Some(name) = self.reference_row.filter(|name| !self.rows.has(name)) {
            fail!("REFROW names {}, which is not declared in ROWS", Quoted(name));
        }
        self.bounds.apply_defaults(&mut self.draft);
        let products = self.extensions.finish(&mut self.draft);
        let rows = self.rows.finish(products, &mut self.draft, self.line)?;
        self.draft.finish(rows)
    }
}
