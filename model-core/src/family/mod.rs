//! Indexed families: of handles in a model, and of values in a solution.

mod axis;
mod key;
mod keys;
mod layout;
mod selection;
#[cfg(feature = "serde")]
mod stored;
mod submodel;
mod text;
mod values;

use std::fmt;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

pub use axis::Axis;
pub use key::{Any, Declares, Key, Lookup, Part, Slice};
pub use keys::{EmptySlice, Iter, KeyNames, Keyed};
pub(crate) use keys::{Keys, MissingKeys};
pub use layout::Layout;
use selection::Selection;
#[cfg(feature = "serde")]
pub use stored::Nodes;
pub use submodel::{Submodel, Submodels};
pub use values::Values;

use crate::expr::Handle;

/// A model's variables, expressions or constraints under one name, with handles `H` and keys `K`.
///
/// Indexing with a key that the family lacks does not panic. It gives a handle that turns into an
/// [`Error::Model`](crate::error::Error::Model) naming the key once it is used in the model.
pub struct Family<K: Key, H> {
    keys: Arc<Keys<K>>,
    first: H,
    /// `Index` must lend a handle, so they are written out when it is first used.
    handles: OnceLock<Vec<H>>,
    /// Whether `handles` were given, and do not follow from `first`.
    listed: bool,
    statement: u32,
    missing: H,
    missing_keys: MissingKeys,
}

impl<K: Key, H: Handle> Family<K, H> {
    pub(crate) fn new(keys: Keys<K>, first: H, listed: Option<Vec<H>>, statement: u32, log: MissingKeys) -> Self {
        Self {
            keys: Arc::new(keys),
            first,
            listed: listed.is_some(),
            handles: listed.map_or_else(OnceLock::new, OnceLock::from),
            statement,
            missing: first.missing(statement),
            missing_keys: log,
        }
    }

    #[inline]
    fn nth(&self, member: usize) -> H {
        if H::MAY_BE_LISTED && self.listed { self.handles()[member] } else { self.first.nth(member) }
    }

    fn handles(&self) -> &[H] {
        self.handles.get_or_init(|| self.first.and_next(self.len()))
    }

    /// The member with this key, if there is one.
    #[inline]
    pub fn get(&self, key: impl Lookup<K>) -> Option<H> {
        self.find(&key)
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.keys.layout.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The keys and their members, in declaration order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (K::Owned, H)> + DoubleEndedIterator {
        self.keys.iter().enumerate().map(|(member, key)| (key, self.nth(member)))
    }

    /// The members that a slice such as `flow[v, _]` matches.
    #[doc(hidden)]
    #[inline]
    pub fn slice<S: Slice<K>>(&self, slice: S, empty: EmptySlice<'_>) -> Members<'_, H> {
        let listed = (H::MAY_BE_LISTED && self.listed).then(|| self.handles());
        Members { first: self.first, listed, selection: self.keys.select(&slice, empty) }
    }

    /// The members that a slice matches, with their keys.
    #[doc(hidden)]
    pub fn matching<S: Slice<K>>(&self, slice: S) -> impl Iterator<Item = (K::Owned, H)> {
        self.keys.matching(slice).map(|(key, member)| (key, self.nth(member)))
    }

    /// The member with this key, or else its name.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn lookup(&self, key: impl Lookup<K>) -> Result<H, String> {
        match self.find(&key) {
            Some(member) => Ok(member),
            None => Err(self.name_of(&key)),
        }
    }

    /// Stands for the model, in code that never runs.
    #[doc(hidden)]
    pub fn stand_in(&self) -> ! {
        unreachable!("it stands under `if false`")
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn find(&self, key: &impl Lookup<K>) -> Option<H> {
        self.keys.position(key).map(|member| self.nth(member))
    }

    #[cold]
    fn name_of(&self, key: &impl Lookup<K>) -> String {
        self.keys.name_of(key)
    }

    pub(crate) fn map<V>(&self, value: impl Fn(H) -> V) -> Values<K, V> {
        let mut values = Vec::with_capacity(self.len());
        for member in 0..self.len() {
            values.push(value(self.nth(member)));
        }
        Values { keys: Arc::clone(&self.keys), values }
    }
}

impl<K: Key, H: Handle, Q: Lookup<K>> Index<Q> for Family<K, H> {
    type Output = H;

    fn index(&self, key: Q) -> &H {
        let Some(member) = self.keys.position(&key) else {
            self.missing_keys.note(self.statement, self.name_of(&key));
            return &self.missing;
        };
        &self.handles()[member]
    }
}

/// Gives what [`iter`](Family::iter) does.
impl<'a, K: Key, H: Handle> IntoIterator for &'a Family<K, H> {
    type Item = (K::Owned, H);
    type IntoIter = Iter<'a, K, std::iter::Copied<std::slice::Iter<'a, H>>>;

    fn into_iter(self) -> Self::IntoIter {
        Iter::new(&self.keys, self.handles().iter().copied())
    }
}

impl<K: Key, H> Keyed for Family<K, H> {
    fn key_names(&self) -> &dyn KeyNames {
        &*self.keys
    }
}

impl<K: Key, H> fmt::Debug for Family<K, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Family").field("name", &self.keys.name).field("len", &self.keys.layout.len()).finish()
    }
}

/// The handles in a slice.
pub struct Members<'a, H> {
    first: H,
    listed: Option<&'a [H]>,
    selection: Selection<'a>,
}

impl<H: Handle> Iterator for Members<'_, H> {
    type Item = H;

    #[inline]
    fn next(&mut self) -> Option<H> {
        let member = self.selection.next()?;
        Some(match self.listed {
            Some(handles) if H::MAY_BE_LISTED => handles[member],
            _ => self.first.nth(member),
        })
    }
}
