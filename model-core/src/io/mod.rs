//! Problems and their solutions in files.
//!
//! Every reader gets its text from [`read_text`], which unpacks and decodes it, and no reader allocates by a count
//! that a file merely claims.

mod answer;
mod cbf;
mod dimacs;
mod draft;
mod entries;
mod error;
mod format;
mod instance;
mod limits;
mod listing;
mod lp;
mod mps;
mod names;
mod number;
mod output;
mod quadratic;
mod scan;
mod spelling;
mod start;
mod text;

pub use answer::Answer;
pub use error::{FileError, Warning};
pub use format::Format;
pub use instance::Instance;
pub use output::write_atomically;
pub use text::read_text;
