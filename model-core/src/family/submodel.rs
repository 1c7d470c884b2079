//! Named models that are built into another, by `part`.

use std::fmt;
use std::ops::{Deref, Index};
use std::sync::Arc;

use super::{EmptySlice, Iter, Key, KeyNames, Keyed, Keys, Lookup, Slice, Values};
use crate::expr::ExprRef;

/// A model `M` that is a `part` of another. It has the fields of `M`, whose handles are the outer model's.
#[derive(Debug)]
pub struct Submodel<M> {
    pub(crate) fields: M,
    pub(crate) objective: ExprRef,
}

impl<M> Submodel<M> {
    /// The part's first objective as it was written, or 0: what `objective(p)` is in a block.
    pub fn objective(&self) -> ExprRef {
        self.objective
    }

    #[doc(hidden)]
    pub fn into_fields(self) -> M {
        self.fields
    }
}

impl<M> Deref for Submodel<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.fields
    }
}

/// A family of parts `M`, with keys `K`.
pub struct Submodels<K: Key, M> {
    pub(crate) keys: Arc<Keys<K>>,
    pub(crate) members: Vec<Submodel<M>>,
}

impl<K: Key, M> Submodels<K, M> {
    /// The part with this key, if there is one.
    pub fn get(&self, key: impl Lookup<K>) -> Option<&Submodel<M>> {
        self.members.get(self.keys.position(&key)?)
    }

    /// The number of parts.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether there are no parts.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The keys and their parts, in declaration order.
    pub fn iter(&self) -> Iter<'_, K, std::slice::Iter<'_, Submodel<M>>> {
        Iter::new(&self.keys, self.members.iter())
    }

    /// The part with this key, or else its name.
    #[doc(hidden)]
    pub fn lookup(&self, key: impl Lookup<K>) -> Result<&Submodel<M>, String> {
        self.keys.position(&key).and_then(|member| self.members.get(member)).ok_or_else(|| self.keys.name_of(&key))
    }

    /// The parts that a slice matches.
    #[doc(hidden)]
    pub fn slice<'a, S: Slice<K>>(
        &'a self,
        slice: S,
        empty: EmptySlice<'_>,
    ) -> impl Iterator<Item = &'a Submodel<M>> + use<'a, K, M, S> {
        self.keys.select(&slice, empty).filter_map(|member| self.members.get(member))
    }

    /// The fields of the part at a position.
    #[doc(hidden)]
    pub fn fields_at(&self, member: usize) -> Option<&M> {
        self.members.get(member).map(|part| &part.fields)
    }

    pub(crate) fn map<V>(&self, value: impl Fn(&Submodel<M>) -> V) -> Values<K, V> {
        Values { keys: Arc::clone(&self.keys), values: self.members.iter().map(value).collect() }
    }
}

impl<K: Key, M, Q: Lookup<K>> Index<Q> for Submodels<K, M> {
    type Output = Submodel<M>;

    /// # Panics
    /// If no part has this key; [`Submodels::get`] does not.
    #[track_caller]
    fn index(&self, key: Q) -> &Submodel<M> {
        match self.lookup(key) {
            Ok(part) => part,
            Err(name) => panic!("there is no `{name}`"),
        }
    }
}

impl<'a, K: Key, M> IntoIterator for &'a Submodels<K, M> {
    type Item = (K::Owned, &'a Submodel<M>);
    type IntoIter = Iter<'a, K, std::slice::Iter<'a, Submodel<M>>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: Key, M> Keyed for Submodels<K, M> {
    fn key_names(&self) -> &dyn KeyNames {
        &*self.keys
    }
}

impl<K: Key, M> fmt::Debug for Submodels<K, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Submodels").field("name", &self.keys.name).field("len", &self.len()).finish()
    }
}
