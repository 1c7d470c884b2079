//! Values through serde, by key: a map for each part of the keys, from that part as text.

use std::fmt::Debug;
use std::sync::Arc;

use hashbrown::HashSet;
use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};

use super::text::text_of;
use super::{Key, KeyNames, Values};

/// The members that agree in the parts of their keys before `position`, sorted by their codes.
struct Level<'a, V> {
    name: &'static str,
    keys: &'a dyn KeyNames,
    values: &'a [V],
    members: &'a [usize],
    position: usize,
}

impl<V: Serialize> Serialize for Level<'_, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let layout = self.keys.layout();
        if self.position == layout.extents().len() {
            return self.values[self.members[0]].serialize(serializer);
        }
        let code = |member: usize| layout.codes(member)[self.position];
        let groups = || self.members.chunk_by(|&a, &b| code(a) == code(b));
        let (mut map, mut seen) = (serializer.serialize_map(Some(groups().count()))?, HashSet::new());
        for members in groups() {
            let text = self.keys.part_text(self.position, code(members[0]));
            map.serialize_entry(&text, &Level { members, position: self.position + 1, ..*self })?;
            if let Some(text) = seen.replace(text) {
                return Err(S::Error::custom(format!("`Debug` shows two keys of `{}` as `{text}`", self.name)));
            }
        }
        map.end()
    }
}

/// `x[a, b]` becomes `{a: {b: value}}`. A string stands as it is, and any other part as `Debug` shows it.
impl<K: Key, V: Serialize> Serialize for Values<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut members = Vec::from_iter(0..self.values.len());
        members.sort_by_key(|&member| self.keys.layout.codes(member));
        let (name, keys) = (self.keys.name, &*self.keys);
        Level { name, keys, values: &self.values, members: &members, position: 0 }.serialize(serializer)
    }
}

/// A field that holds nodes, in lists nested `DEPTH` deep. They are keys, and so are stored as text.
pub trait Nodes<const DEPTH: u8> {
    /// The same field with text for each node.
    type Texts: Serialize;

    /// That field.
    fn texts(&self) -> Self::Texts;
}

impl<N: Debug> Nodes<1> for Vec<N> {
    type Texts = Vec<String>;

    fn texts(&self) -> Self::Texts {
        self.iter().map(|node| text_of(node)).collect()
    }
}

impl<N: Debug> Nodes<2> for Vec<Vec<N>> {
    type Texts = Vec<Vec<String>>;

    fn texts(&self) -> Self::Texts {
        self.iter().map(Nodes::<1>::texts).collect()
    }
}

impl<const DEPTH: u8, T: Nodes<DEPTH>> Nodes<DEPTH> for Option<T> {
    type Texts = Option<T::Texts>;

    fn texts(&self) -> Self::Texts {
        self.as_ref().map(T::texts)
    }
}

impl<const DEPTH: u8, K: Key, T: Nodes<DEPTH>> Nodes<DEPTH> for Values<K, T> {
    type Texts = Values<K, T::Texts>;

    fn texts(&self) -> Self::Texts {
        Values { keys: Arc::clone(&self.keys), values: self.values.iter().map(T::texts).collect() }
    }
}
