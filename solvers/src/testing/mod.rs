//! Oracles and random problems that the tests of several backends share.

pub(crate) mod exact;
pub(crate) mod globals;
pub(crate) mod random;
pub(crate) mod roster;
pub(crate) mod samples;
