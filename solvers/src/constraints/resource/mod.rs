//! What the propagators of machines and shared resources have in common: tasks as views, and reasoning about energy.
//!
//! Each rule is written for earliest starts, and applied a second time to the tasks mirrored in time.

mod edge_finding;
mod interval;
mod theta_tree;

pub(super) use edge_finding::EdgeFinding;
pub(crate) use interval::Interval;
pub(super) use interval::{Intervals, MIRRORED, Window, Windows, latest_first};
pub(super) use theta_tree::{Envelope, ThetaTree};
