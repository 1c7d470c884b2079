//! The keys of one family, shared between a model and its solutions.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::selection::Selection;
use super::{Key, Layout, Lookup, Slice};

/// A family's keys, whatever their type.
pub trait KeyNames {
    /// Appends a member's key, in brackets.
    fn write_key(&self, member: usize, out: &mut String);

    /// The members, as tuples of codes.
    fn layout(&self) -> &Layout;

    /// The part with this code at a position of the keys: a string itself, and anything else as `Debug` shows it.
    fn part_text(&self, position: usize, code: u32) -> String;
}

/// A family of any kind.
pub trait Keyed {
    /// Its keys.
    fn key_names(&self) -> &dyn KeyNames;
}

impl<K: Key> KeyNames for Keys<K> {
    fn write_key(&self, member: usize, out: &mut String) {
        K::write(&self.axes, &self.layout.codes(member), out);
    }

    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn part_text(&self, position: usize, code: u32) -> String {
        K::part_text(&self.axes, position, code)
    }
}

/// Where to put the name of a slice that matches nothing, if that is wanted.
pub type EmptySlice<'a> = Option<&'a mut Option<Box<str>>>;

pub(crate) struct Keys<K: Key> {
    pub(crate) name: &'static str,
    pub(crate) axes: K::Axes,
    pub(crate) layout: Layout,
}

impl<K: Key> Keys<K> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn position(&self, key: &impl Lookup<K>) -> Option<usize> {
        key.position(&self.axes, &self.layout)
    }

    fn key(&self, member: usize) -> K::Owned {
        K::decode(&self.axes, &self.layout.codes(member))
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = K::Owned> + DoubleEndedIterator {
        (0..self.layout.len()).map(|member| self.key(member))
    }

    #[cold]
    pub(super) fn name_of(&self, key: &impl Lookup<K>) -> String {
        let mut name = self.name.to_owned();
        key.write(&mut name);
        name
    }

    #[inline]
    pub(super) fn select(&self, slice: &impl Slice<K>, empty: EmptySlice<'_>) -> Selection<'_> {
        let selection = slice.select(&self.axes, &self.layout).unwrap_or(Selection::Listed([].iter()));
        if let Some(empty) = empty.filter(|_| selection.is_empty()) {
            let mut name = self.name.to_owned();
            slice.write(&mut name);
            *empty = Some(name.into());
        }
        selection
    }

    /// The keys that a slice matches, with their positions.
    pub(super) fn matching<S: Slice<K>>(&self, slice: S) -> impl Iterator<Item = (K::Owned, usize)> + use<'_, K, S> {
        let selection = slice.select(&self.axes, &self.layout);
        selection.into_iter().flatten().map(|member| (self.key(member), member))
    }
}

/// The keys of a family with its members, in declaration order.
pub struct Iter<'a, K: Key, I> {
    keys: &'a Keys<K>,
    positions: Range<usize>,
    members: I,
}

impl<'a, K: Key, I> Iter<'a, K, I> {
    pub(super) fn new(keys: &'a Keys<K>, members: I) -> Self {
        Self { keys, positions: 0..keys.layout.len(), members }
    }
}

impl<K: Key, I: Iterator> Iterator for Iter<'_, K, I> {
    type Item = (K::Owned, I::Item);

    fn next(&mut self) -> Option<Self::Item> {
        Some((self.keys.key(self.positions.next()?), self.members.next()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl<K: Key, I: DoubleEndedIterator> DoubleEndedIterator for Iter<'_, K, I> {
    fn next_back(&mut self) -> Option<Self::Item> {
        Some((self.keys.key(self.positions.next_back()?), self.members.next_back()?))
    }
}

impl<K: Key, I: Iterator> ExactSizeIterator for Iter<'_, K, I> {}

/// By statement, the last member that Rust's indexing asked a family for in vain. A model shares it with its families.
#[derive(Clone, Debug, Default)]
pub(crate) struct MissingKeys(Arc<Mutex<HashMap<u32, String>>>);

impl MissingKeys {
    pub(super) fn note(&self, statement: u32, member: String) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(statement, member);
    }

    pub(crate) fn get(&self, statement: u32) -> Option<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(&statement).cloned()
    }
}
