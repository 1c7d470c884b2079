//! Walks an LP file section by section.

use super::constraints::Constraints;
use super::cursor::Cursor;
use super::declarations::{self, Declarations};
use super::expression::{self, Place};
use super::hyphens::{self, Hyphens};
use super::keywords::{self, Section};
use crate::io::Instance;
use crate::io::draft::Draft;
use crate::io::error::{FileError, Quoted, Result, fail};

/// How CPLEX, and the writer here, begin the comment that names the problem.
pub(super) const NAME_COMMENT: &str = "\\Problem name:";

pub(in crate::io) fn read(text: &str) -> Result<Instance> {
    let start = Cursor::new(text);
    let preamble = &text[..text.len() - start.rest.len()];
    let name = preamble.lines().find_map(|line| line.strip_prefix(NAME_COMMENT)).unwrap_or("");
    let read = |hyphenated: bool, doubt: Option<(usize, &str)>| {
        let (mut cursor, mut draft) = (Cursor { hyphenated, ..start }, Draft::default());
        draft.name = name.trim().to_owned();
        let reading = match hyphenated {
            true => "is read as one name, as in Gurobi; for a difference, put spaces round the sign",
            false => "is read as a difference, though to Gurobi it is one name",
        };
        doubt.into_iter().for_each(|(line, word)| draft.warnings.add(line, word, reading));
        walk(&mut cursor, draft).map_err(|error| error.at(cursor.previous_line))
    };
    match hyphens::judge(text, preamble) {
        Hyphens::Signs => read(false, None),
        Hyphens::Names => read(true, None),
        Hyphens::LikelyNames(line, word) => read(true, Some((line, word))),
        // A bound or a list cannot hold a difference.
        Hyphens::LikelySigns(line, word) => {
            read(false, Some((line, word))).or_else(|error| read(true, Some((line, word))).or(Err(error)))
        }
        Hyphens::Unclear(line, word) => {
            let cause = "may be a name with a hyphen or a difference; rename it, or put spaces round the sign";
            Err(FileError::new(format!("{} {cause}", Quoted(word))).at(line))
        }
    }
}

fn walk(cursor: &mut Cursor, mut draft: Draft) -> Result<Instance> {
    let (mut constraints, mut declarations) = (Constraints::default(), Declarations::default());
    let mut open = None;
    loop {
        // Among the constraints, `st - x >= 1` begins with a variable.
        let is_term = |(section, after): &(Section, Cursor)| {
            open == Some(Section::Constraints) && open == Some(*section) && after.at_sign() && !after.starts_line()
        };
        if let Some((section, after)) = keywords::section(cursor, &draft.columns).filter(|found| !is_term(found)) {
            let (line, keyword) = (cursor.line, cursor.rest[..cursor.rest.len() - after.rest.len()].lines().next());
            let keyword = keyword.unwrap_or("").trim();
            *cursor = after;
            if draft.columns.find(keyword).is_some() {
                draft.warnings.add(
                    line,
                    keyword,
                    "is a variable too, but opens a section here; indent it if it should not",
                );
            }
            match section {
                Section::End => break,
                Section::Refused(what) => fail!("the `{keyword}` section holds {what}, which orthant does not solve"),
                Section::Objective(_) if open.is_some() => fail!("a file has one objective, and it comes first"),
                Section::Objective(sense) => {
                    draft.sense = sense;
                    objective(cursor, &mut draft)?;
                }
                Section::UserCuts => draft.warnings.add(line, keyword, "holds cuts, which are read as rows"),
                // Gurobi may say how lazy they are.
                Section::LazyConstraints if cursor.at_stray_number() => _ = cursor.number()?,
                // Some writers end the keyword with a colon.
                _ => _ = cursor.eat(":"),
            }
            open = Some(section);
            continue;
        }
        match open {
            _ if cursor.rest.is_empty() => return Err(cursor.expected("`End`")),
            Some(Section::Constraints | Section::LazyConstraints | Section::UserCuts) => {
                constraints.read(cursor, &mut draft)?
            }
            Some(Section::Bounds) => declarations.bound(cursor, &mut draft)?,
            Some(Section::Binaries) => declarations.binary(cursor, &mut draft)?,
            Some(Section::Generals) => {
                let column = declarations::listed(cursor, &mut draft)?;
                draft.integer[column as usize] = true;
            }
            Some(section @ (Section::Semicontinuous | Section::SemiIntegers)) => {
                let column = declarations::listed(cursor, &mut draft)?;
                draft.integer[column as usize] |= section == Section::SemiIntegers;
                draft.semicontinuous.push(column);
            }
            Some(Section::Sos) => declarations::set_entry(cursor, &mut draft)?,
            Some(_) => return Err(cursor.expected("`+`, `-` or `Subject To`")),
            None if cursor.rest.starts_with('/') || cursor.word().contains(':') => {
                let cause = "expected `Minimize` or `Maximize` with no colon; lp_solve's own LP format is not read";
                return Err(FileError::new(cause).at(cursor.line));
            }
            None => return Err(cursor.expected("`Minimize` or `Maximize`")),
        }
    }
    if !cursor.rest.is_empty() {
        draft.warnings.add(cursor.line, cursor.word(), "follows `End`, so the rest of the file is ignored");
    }
    declarations.finish(&mut draft);
    let rows = constraints.finish(&mut draft)?;
    draft.finish(rows)
}

fn objective(cursor: &mut Cursor, draft: &mut Draft) -> Result<()> {
    if cursor.word().eq_ignore_ascii_case("multi-objectives") {
        fail!("`multi-objectives` opens several objectives, which orthant does not read from a file");
    }
    let is_empty = |cursor: &Cursor| keywords::section(cursor, &draft.columns).is_some();
    if is_empty(cursor) {
        return Ok(());
    }
    let name = cursor.label().unwrap_or("").to_owned();
    let mut terms = Vec::new();
    if !(cursor.starts_line() && is_empty(cursor)) {
        draft.offset = expression::read(cursor, Place::Objective, draft, &mut terms, &mut Vec::new())?;
    }
    if draft.offset.is_infinite() {
        fail!("the objective's constant is infinite");
    }
    terms.into_iter().for_each(|(column, value)| draft.cost[column as usize] += value);
    draft.objective_name = name;
    Ok(())
}
