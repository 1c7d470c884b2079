//! Ranges, parametric values, conflicts and the dual, in the terms of a model as written.

mod conflicts;
mod planning;
mod repairs;
mod variation;
mod views;
