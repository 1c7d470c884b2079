//! Places in the user's source.

use std::panic::Location;

/// A statement's place in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    /// The name that it declares, or `""`.
    pub name: &'static str,
    /// The start of its text, for a statement without a name.
    pub text: &'static str,
    /// The source file.
    pub file: &'static str,
    /// The line on which it starts.
    pub line: u32,
}

impl Site {
    /// The caller's place, described by `text`.
    #[track_caller]
    pub fn here(text: &'static str) -> Self {
        let caller = Location::caller();
        Self { name: "", text, file: caller.file(), line: caller.line() }
    }
}
