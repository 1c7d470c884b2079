//! Problems and outcomes through serde. `docs/formats.md` describes the format.
//!
//! The stored types are apart from the working ones, so that these can change while stored data keep opening.

mod cones;
mod outcome;
mod problem;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

/// The format's version, which stands first so that a later format is named as such before anything else fails.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(transparent)]
struct Version(u32);

impl Version {
    const FIRST: Self = Self(1);
    /// Only for a problem that has cones, which a reader of the first format would pass over.
    const WITH_CONES: Self = Self(2);
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            known @ (1 | 2) => Ok(Self(known)),
            other => Err(D::Error::custom(format!("format version {other} is unknown; this release reads 1 and 2"))),
        }
    }
}

/// A lower or upper limit. JSON has no infinity, so the one that means "no limit" is stored as nothing, and the other,
/// which nothing satisfies, as the largest float.
type Limit = Option<f64>;

fn store_limit(limit: f64, absent: f64) -> Limit {
    (limit != absent).then(|| limit.clamp(f64::MIN, f64::MAX))
}
