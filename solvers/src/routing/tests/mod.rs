//! The searches and the recognition against enumeration.

pub(crate) mod instance;
