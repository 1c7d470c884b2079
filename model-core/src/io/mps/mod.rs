//! The MPS format, fixed and free, with the sections that QPS and the commercial solvers add.
//!
//! A file is read as words between spaces, which suits every free file and nearly every fixed one. Only if that fails
//! is it read again by column positions, which allows spaces inside names. Last of all, words after a row's name are
//! taken for a comment.

mod bounds;
mod extensions;
mod fields;
mod read;
mod rows;
mod sections;
mod write;

use super::Instance;
use super::error::Result;
use fields::Layout;
use read::Reader;
pub(super) use write::write;

/// Whether some reader would take `name` for a section, a set or the start of a special ordered set.
pub(super) fn is_reserved(name: &str) -> bool {
    sections::is_section(name) || [write::RHS_SET, write::RANGE_SET, write::BOUND_SET, "S1", "S2"].contains(&name)
}

pub(super) fn read(text: &str) -> Result<Instance> {
    let others = [(Layout::Fixed, false), (Layout::Free, true), (Layout::Fixed, true)];
    others.into_iter().fold(Reader::read(text, Layout::Free, false), |first, (layout, lenient)| {
        // The reading that got further is the one that the writer meant.
        first.or_else(|error| {
            Reader::read(text, layout, lenient).map_err(|other| if other.line() > error.line() { other } else { error })
        })
    })
}
