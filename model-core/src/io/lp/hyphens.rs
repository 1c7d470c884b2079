//! Whether `lot-1` is a name or a difference.
//!
//! In the CPLEX format it is a difference. Gurobi allows hyphens in names, and sets every sign between spaces. So the
//! question arises only in a file that never joins anything else to a sign.

use hashbrown::{HashMap, HashSet};

use super::cursor::ends_name;

/// How Gurobi begins a file.
const GUROBI_COMMENT: &str = "\\ LP format - for model browsing";

/// What the hyphens inside words are. A doubt comes with the line and text of the first such word.
pub(super) enum Hyphens<'a> {
    Signs,
    Names,
    LikelySigns(usize, &'a str),
    LikelyNames(usize, &'a str),
    Unclear(usize, &'a str),
}

/// Judges `text`, whose comments before the first token are `preamble`.
pub(super) fn judge<'a>(text: &'a str, preamble: &str) -> Hyphens<'a> {
    let bytes = text.as_bytes();
    let is_inner = |&at: &usize| match bytes[..at] {
        [.., b'0'..=b'9' | b'.', b'e' | b'E'] | [] => false,
        [.., before] => !ends_name(before) && bytes.get(at + 1).is_some_and(|&after| !ends_name(after)),
    };
    if !memchr::memchr_iter(b'-', bytes).any(|at| is_inner(&at)) {
        return Hyphens::Signs;
    }
    if preamble.contains(GUROBI_COMMENT) {
        return Hyphens::Names;
    }
    let (mut first, mut joined, mut alone) = (None, HashMap::<&str, usize>::new(), HashSet::new());
    for (line, content) in (1..).zip(text.lines()) {
        for word in content.split('\\').next().unwrap_or("").split_ascii_whitespace() {
            let head = word.split('[').next().unwrap_or("");
            let is_keyword =
                ["semi-", "multi-"].iter().any(|it| head.get(..it.len()).is_some_and(|h| h.eq_ignore_ascii_case(it)));
            if is_keyword || word.ends_with(':') || word.parse::<f64>().is_ok() || !head.contains(char::is_alphabetic) {
                continue;
            }
            if head.starts_with(|c: char| c.is_ascii_digit() || c == '-') || head.contains(['+', '<', '>', '=']) {
                return Hyphens::Signs;
            }
            if head.trim_end_matches('-').contains('-') {
                first = first.or(Some((line, word)));
                *joined.entry(head).or_default() += 1;
            } else {
                alone.insert(head);
            }
        }
    }
    let Some((line, word)) = first else { return Hyphens::Signs };
    // As differences, these would have a variable that never appears without a constant taken from it.
    let is_numbered = |word: &str| {
        let mut parts = word.split('-');
        parts.next().is_some_and(|stem| !alone.contains(stem)) && parts.any(|part| part.parse::<u64>().is_ok())
    };
    match joined.iter().filter(|(word, _)| is_numbered(word)).map(|(_, &count)| count).max() {
        None => Hyphens::LikelySigns(line, word),
        Some(1) => Hyphens::Unclear(line, word),
        Some(_) => Hyphens::LikelyNames(line, word),
    }
}
