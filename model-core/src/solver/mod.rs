//! What a backend is given, what it gives back, and the traits that it implements.

mod context;
mod decomposing;
mod options;
mod outcome;
pub mod peers;
mod search;

pub use context::{Cancel, Context, Progress};
pub use decomposing::decomposing;
pub use options::{Method, Options, Settings};
pub use outcome::{Basis, BasisStatus, Outcome, Refusal, Status};
pub use search::{ColumnGroups, Search, SearchHooks};

use crate::problem::{Construct, Problem};

/// A backend. Its answer is verified before a user sees it.
pub trait Solver {
    /// Solves `problem` within the limits of `context`, or says why this backend cannot.
    fn solve(&self, problem: &Problem, context: &Context) -> Result<Outcome, Refusal>;

    /// Whether this backend enforces a construct itself. A model restates any other in rows and binaries, or fails
    /// with the names of the variables that lack the bounds for that.
    ///
    /// By default it takes indicators, special ordered sets and semicontinuous columns, and nothing that a later
    /// release adds. Answer `false` for any construct that you do not know.
    fn takes(&self, construct: Construct) -> bool {
        matches!(construct, Construct::Indicator | Construct::Sos | Construct::Semicontinuous)
    }
}

/// A backend that can start a continuous problem from a basis.
pub trait WarmStart: Solver {
    /// Solves from `basis`, which has the problem's shape but may be singular or have the wrong number of basics.
    fn solve_from(&self, problem: &Problem, basis: &Basis, context: &Context) -> Result<Outcome, Refusal>;
}

/// A backend whose search takes a starting point, lazy rows and cuts.
pub trait GuidedSearch: Solver {
    /// Solves under the guidance of `search`.
    fn search(&self, problem: &Problem, search: Search<'_>, context: &Context) -> Result<Outcome, Refusal>;
}
