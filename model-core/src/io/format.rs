//! Tells which format a file is in.

use std::path::Path;

use super::scan::keyword;

/// A format in which a problem can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Free MPS, which with a quadratic objective is QPS.
    Mps,
    /// MPS in fixed columns, where a name has at most eight characters.
    FixedMps,
    /// The CPLEX LP format.
    Lp,
    /// The Conic Benchmark Format, which has no names.
    Cbf,
}

/// A format in which a problem can be read.
#[derive(Clone, Copy)]
pub(super) enum Syntax {
    Mps,
    Lp,
    Dimacs,
    Cbf,
}

const EXTENSIONS: [(&str, Syntax); 7] = [
    ("mps", Syntax::Mps),
    ("qps", Syntax::Mps),
    ("lp", Syntax::Lp),
    ("cbf", Syntax::Cbf),
    ("min", Syntax::Dimacs),
    ("max", Syntax::Dimacs),
    ("asn", Syntax::Dimacs),
];

impl Syntax {
    pub fn of_path(path: &Path) -> Option<Self> {
        keyword(&EXTENSIONS, extension(path)?)
    }

    /// The format that the first word of `text` belongs to.
    pub fn of_text(text: &str) -> Option<Self> {
        let text = text.trim_start();
        let word: String = text.chars().take_while(char::is_ascii_alphanumeric).take(9).collect();
        let is_statement = |line: &&str| !line.is_empty() && !line.starts_with('#');
        match word.to_ascii_lowercase().as_str() {
            "name" | "rows" | "objsense" | "objsens" | "objname" => Some(Self::Mps),
            "ver" => Some(Self::Cbf),
            "" if text.lines().map(str::trim).find(is_statement).is_some_and(|it| it.eq_ignore_ascii_case("ver")) => {
                Some(Self::Cbf)
            }
            "c" | "p" => Some(Self::Dimacs),
            "" if text.starts_with('*') => Some(Self::Mps),
            "" if text.starts_with('\\') => Some(Self::Lp),
            word => (word == "subject" || word.starts_with("min") || word.starts_with("max")).then_some(Self::Lp),
        }
    }
}

/// Whether `path` stands for standard input or output.
pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn is_gzipped(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// The extension of `path`, before any `.gz`.
pub(super) fn extension(path: &Path) -> Option<&str> {
    let unpacked = if is_gzipped(path) { Path::new(path.file_stem()?) } else { path };
    unpacked.extension()?.to_str()
}
