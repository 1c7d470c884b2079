//! What a solution holds for a family.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use super::{Iter, Key, Keys, Lookup};

/// What a solution holds for each member of a [`Family`](super::Family).
pub struct Values<K: Key, V> {
    pub(super) keys: Arc<Keys<K>>,
    pub(super) values: Vec<V>,
}

impl<K: Key, V: Clone> Values<K, V> {
    /// The value of the member with this key, if there is one.
    pub fn get(&self, key: impl Lookup<K>) -> Option<V> {
        self.keys.position(&key).map(|member| self.values[member].clone())
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The keys and their values, in declaration order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (K::Owned, V)> + DoubleEndedIterator {
        self.keys.iter().zip(self.values())
    }

    /// The values alone, in declaration order.
    pub fn values(&self) -> impl ExactSizeIterator<Item = V> + DoubleEndedIterator + Clone {
        self.values.iter().cloned()
    }
}

impl<K: Key, V> Values<K, V> {
    /// Replaces each value by a function of its position and itself.
    pub(crate) fn map<W>(self, value: impl Fn(usize, V) -> W) -> Values<K, W> {
        Values { keys: self.keys, values: self.values.into_iter().enumerate().map(|(k, v)| value(k, v)).collect() }
    }
}

impl<K: Key, V, Q: Lookup<K>> Index<Q> for Values<K, V> {
    type Output = V;

    /// # Panics
    /// If no member has this key; [`Values::get`] does not.
    #[track_caller]
    fn index(&self, key: Q) -> &V {
        match self.keys.position(&key) {
            Some(member) => &self.values[member],
            None => panic!("there is no `{}`", self.keys.name_of(&key)),
        }
    }
}

impl<K: Key, V: Clone> Clone for Values<K, V> {
    fn clone(&self) -> Self {
        Self { keys: Arc::clone(&self.keys), values: self.values.clone() }
    }
}

impl<K: Key<Owned: fmt::Debug>, V: fmt::Debug> fmt::Debug for Values<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.keys.iter().zip(&self.values)).finish()
    }
}

/// Gives what [`iter`](Values::iter) does.
impl<'a, K: Key, V: Clone> IntoIterator for &'a Values<K, V> {
    type Item = (K::Owned, V);
    type IntoIter = Iter<'a, K, std::iter::Cloned<std::slice::Iter<'a, V>>>;

    fn into_iter(self) -> Self::IntoIter {
        Iter::new(&self.keys, self.values.iter().cloned())
    }
}
