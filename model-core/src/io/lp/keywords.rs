//! The words that open sections, and how they are told from variables of the same name.

use super::cursor::{Cursor, ends_name};
use crate::io::names::NameTable;
use crate::problem::Sense;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    LazyConstraints,
    UserCuts,
    Bounds,
    Generals,
    Binaries,
    Semicontinuous,
    SemiIntegers,
    Sos,
    End,
    /// Something that no backend solves.
    Refused(&'static str),
}

/// A phrase comes before any phrase that it begins with.
const SPELLINGS: [(&[&str], Section); 15] = [
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "st", "s.t.", "st.", "s.t"], Section::Constraints),
    (&["lazy constraints"], Section::LazyConstraints),
    (&["user cuts"], Section::UserCuts),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons"], Section::Refused("general constraints")),
    (&["pwlobj", "pwl"], Section::Refused("piecewise-linear functions")),
    (&["scenario"], Section::Refused("multiple scenarios")),
    (&["generals", "general", "gen", "integers", "integer", "int"], Section::Generals),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-integers", "semi-integer", "semi integers", "semi integer"], Section::SemiIntegers),
    (&["semi-continuous", "semi continuous", "semicontinuous", "semis", "semi"], Section::Semicontinuous),
    (&["sos"], Section::Sos),
    (&["end"], Section::End),
];

/// Whether some reader would take `name` for a keyword or the start of one.
pub(in crate::io) fn is_reserved(name: &str) -> bool {
    let phrases = SPELLINGS.iter().flat_map(|entry| entry.0).chain(&["free", "s1", "s2"]);
    name == super::ONE
        || could_be_keyword(name.trim_end_matches(['1', '2']))
            && phrases.filter_map(|phrase| phrase.split(' ').next()).any(|word| word.eq_ignore_ascii_case(name))
}

#[inline]
pub(super) fn could_be_keyword(name: &str) -> bool {
    name.len() <= "semicontinuous".len() && name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'.')
}

/// The section that opens at `cursor`, and the cursor after its keyword.
///
/// A keyword is a variable or label when an operator follows it, or when a variable has that name and the word does
/// not stand alone at the margin.
#[inline]
pub(super) fn section<'a>(cursor: &Cursor<'a>, columns: &NameTable) -> Option<(Section, Cursor<'a>)> {
    let name = Cursor { hyphenated: false, ..*cursor }.peek_name().filter(|name| could_be_keyword(name))?;
    let (section, length) = SPELLINGS.iter().find_map(|&(phrases, section)| {
        Some((section, phrases.iter().find_map(|phrase| phrase_length(cursor.rest, phrase))?))
    })?;
    if cursor.hyphenated && cursor.peek_name()?.len() > length {
        return None;
    }
    let mut after = *cursor;
    after.advance(length);
    if length > name.len() {
        return Some((section, after));
    }
    let alone = after.starts_line() || after.rest.is_empty();
    let takes_expression = matches!(section, Section::Objective(_) | Section::Constraints);
    let is_operand = !alone && (after.at_relation() || after.peek() == b':' || (after.at_sign() && !takes_expression));
    let is_variable = columns.find(name).is_some() && !(alone && cursor.at_margin);
    (!is_operand && !is_variable).then_some((section, after))
}

/// The length of `phrase` at the start of `text`, in any letter case and with any spacing.
fn phrase_length(text: &str, phrase: &str) -> Option<usize> {
    let mut rest = text.as_bytes();
    for letter in phrase.bytes() {
        rest = match letter {
            b' ' => &rest[rest.iter().position(|byte| !b" \t".contains(byte)).filter(|&gap| gap > 0)?..],
            _ => rest.split_first().filter(|(first, _)| first.to_ascii_lowercase() == letter)?.1,
        };
    }
    rest.first().is_none_or(|&next| ends_name(next)).then(|| text.len() - rest.len())
}
