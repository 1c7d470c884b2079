//! Lets `cost[i, j]` index a map, which Rust would index by `&(i, j)`.
//!
//! It expands to `cost.orthant_indexed().view()[(i, j)]`. A map finds the inherent `view`, and any other type falls
//! back on [`AsItIs`].

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::ops::Index;
use std::rc::Rc;
use std::sync::Arc;

/// Anything before `[i, j]`.
pub trait Indexable {
    /// A reference to it.
    #[inline]
    fn orthant_indexed(&self) -> Indexed<'_, Self> {
        Indexed(self)
    }
}

impl<T: ?Sized> Indexable for T {}

/// See [`Indexable`].
pub struct Indexed<'a, T: ?Sized>(&'a T);

impl<'a, M: Map> Indexed<'a, M> {
    /// What indexes the map by value.
    #[inline]
    pub fn view(self) -> &'a dyn ByValue<M::Key, M::Value> {
        self.0
    }
}

/// The view of anything but a map.
pub trait AsItIs<'a, T: ?Sized> {
    /// The thing itself.
    fn view(self) -> &'a T;
}

impl<'a, T: ?Sized> AsItIs<'a, T> for Indexed<'a, T> {
    #[inline]
    fn view(self) -> &'a T {
        self.0
    }
}

/// A map of the standard library, or a pointer to one.
pub trait Map {
    type Key;
    type Value;

    fn find(&self, key: &Self::Key) -> Option<&Self::Value>;
}

macro_rules! maps {
    ($([$($generics:tt)*] $map:ty: $key:ty, $value:ty, $find:path;)*) => {$(
        impl<$($generics)*> Map for $map {
            type Key = $key;
            type Value = $value;

            #[inline]
            fn find(&self, key: &$key) -> Option<&$value> {
                $find(self, key)
            }
        }
    )*};
}

maps! {
    [K: Hash + Eq, V, S: BuildHasher] HashMap<K, V, S>: K, V, HashMap::get;
    [K: Ord, V] BTreeMap<K, V>: K, V, BTreeMap::get;
    [M: Map] &M: M::Key, M::Value, M::find;
    [M: Map] &mut M: M::Key, M::Value, M::find;
    [M: Map] Box<M>: M::Key, M::Value, M::find;
    [M: Map] Rc<M>: M::Key, M::Value, M::find;
    [M: Map] Arc<M>: M::Key, M::Value, M::find;
}

/// A map that is indexed by a tuple of parts.
pub trait ByValue<K, V> {
    fn entry(&self, key: &K) -> Option<&V>;
}

impl<M: Map> ByValue<M::Key, M::Value> for M {
    #[inline]
    fn entry(&self, key: &M::Key) -> Option<&M::Value> {
        self.find(key)
    }
}

/// What can stand for the part `K` of a map's key.
#[diagnostic::on_unimplemented(message = "this index is `{Self}`, but the map's keys have `{K}` here")]
pub trait ToPart<K> {
    fn to_part(self) -> K;
}

macro_rules! parts {
    ($([$($generics:tt)*] $given:ty as $part:ty: |$value:ident| $owned:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> ToPart<$part> for $given {
            #[inline]
            fn to_part(self) -> $part {
                let $value = self;
                $owned
            }
        }
    )*};
}

parts! {
    [K] K as K: |part| part;
    [K: Clone] &K as K: |part| part.clone();
    [K: Clone] &&K as K: |part| K::clone(part);
    [] &str as String: |part| part.into();
    [] &&str as String: |part| (*part).into();
}

macro_rules! tuples {
    ($(($($n:tt $part:ident $given:ident),*))*) => {$(
        impl<V, $($part, $given: ToPart<$part>),*> Index<($($given,)*)> for dyn ByValue<($($part,)*), V> + '_ {
            type Output = V;

            #[inline]
            #[track_caller]
            fn index(&self, key: ($($given,)*)) -> &V {
                self.entry(&($(key.$n.to_part(),)*)).expect("the map has no entry for this key")
            }
        }
    )*};
}

tuples! {
    (0 A P, 1 B Q)
    (0 A P, 1 B Q, 2 C R)
    (0 A P, 1 B Q, 2 C R, 3 D S)
    (0 A P, 1 B Q, 2 C R, 3 D S, 4 E T)
    (0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U)
}
