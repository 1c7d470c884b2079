//! Stored cones: a last field that only the second version of a problem has.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::Version;
use crate::problem::Cone;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredCone {
    pub rotated: bool,
    /// The terms and the constant of each entry, heads first.
    pub entries: Vec<(Vec<(u32, f64)>, f64)>,
}

impl StoredCone {
    pub fn new(cone: &Cone) -> Self {
        let entries = cone.entries().iter().map(|entry| (entry.terms.clone(), entry.constant));
        Self { rotated: cone.is_rotated(), entries: entries.collect() }
    }
}

/// Reads a struct whose first field is the version and whose last holds the cones. A binary format names no fields, so
/// there only the version tells whether the last is present.
pub(super) fn with_optional_cones<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
    fields: &'static [&'static str],
) -> Result<T, D::Error> {
    deserializer.deserialize_struct("Stored", fields, Versioned { fields: fields.len(), result: PhantomData })
}

struct Versioned<T> {
    fields: usize,
    result: PhantomData<T>,
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Versioned<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a stored problem")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rest: A) -> Result<T, A::Error> {
        let version: Option<Version> = rest.next_element()?;
        let left = self.fields - 1 - usize::from(version != Some(Version::WITH_CONES));
        T::deserialize(SeqAccessDeserializer::new(Fields { version, rest, left }))
    }
}

/// The version, which has been read already, and then the `left` fields that it calls for.
struct Fields<A> {
    version: Option<Version>,
    rest: A,
    left: usize,
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Fields<A> {
    type Error = A::Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, A::Error> {
        if let Some(Version(version)) = self.version.take() {
            return seed.deserialize(version.into_deserializer()).map(Some);
        }
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        self.rest.next_element_seed(seed)
    }
}
