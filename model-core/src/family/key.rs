//! What a family's keys can be, and what can look one up.

use std::fmt::{Debug, Write};
use std::hash::Hash;

use super::axis::Axis;
use super::layout::Layout;
use super::selection::Selection;
use super::text::text_of;

/// The keys of a family: a tuple with one part for each name that its patterns bind.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of a family",
    label = "each part must be `Hash`, `Eq`, `Clone` and `Debug`",
    note = "derive `Hash, PartialEq, Eq, Clone, Debug` for the part, or choose another key with `; by …`"
)]
pub trait Key {
    /// The key as iteration gives it: the tuple, or its only part.
    type Owned;
    #[doc(hidden)]
    type Axes: Default;
    #[doc(hidden)]
    fn decode(axes: &Self::Axes, codes: &[u32]) -> Self::Owned;
    #[doc(hidden)]
    fn write(axes: &Self::Axes, codes: &[u32], out: &mut String);
    #[doc(hidden)]
    fn part_text(axes: &Self::Axes, position: usize, code: u32) -> String;
}

/// What can stand for the key part `K`: itself, a reference to it, or `&str` for a `String`.
pub trait Part<K>: Hash + Debug {
    #[doc(hidden)]
    fn matches(&self, key: &K) -> bool;
}

macro_rules! parts {
    ($generics:tt $key:ty as $borrowed:ty: $($query:ty),*) => {$(parts!(@one $generics $key, $borrowed, $query);)*};
    (@one [$($generic:ident)?] $key:ty, $borrowed:ty, $query:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($generic: Hash + Eq + Debug)?> Part<$key> for $query {
            #[inline]
            fn matches(&self, key: &$key) -> bool {
                <$borrowed as PartialEq>::eq(self, key)
            }
        }
    };
}

parts!([K] K as K: K, &K, &&K, &&&K, &&&&K);
parts!([] String as str: &str, &&str, &&&str, &&&&str);
parts!([T] Vec<T> as [T]: &[T], &&[T], &&&[T]);

/// What a pattern can bind, once its references are removed, to make the key part `K`.
#[diagnostic::on_unimplemented(
    message = "this index is `{Self}`, which cannot be kept as the key part `{K}`",
    label = "expected `{K}`, which must be `Hash`, `Eq` and `Clone`",
    note = "in a model with a type name, an index is `usize` unless its type is written, as in `p: Product in products`"
)]
pub trait Declares<K>: Hash {
    /// The part, owned.
    fn to_key(&self) -> K;
    /// Whether `key` is this part.
    fn is(&self, key: &K) -> bool;
}

macro_rules! declares {
    ($([$($generic:ident)?] $key:ty: $bound:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generic: Hash + Eq + Clone)?> Declares<$key> for $bound {
            #[inline]
            fn to_key(&self) -> $key {
                self.to_owned()
            }

            #[inline]
            fn is(&self, key: &$key) -> bool {
                <$bound as PartialEq>::eq(self, key)
            }
        }
    )*};
}

declares!([K] K: K, [] String: str, [T] Vec<T>: [T]);

/// What can name one member of a family with keys `K`: a [`Part`] for each position, in a tuple if there are several.
#[diagnostic::on_unimplemented(
    message = "these indices do not fit the family, whose keys are `{K}`",
    label = "expected one index of each of those types, by value or by reference"
)]
pub trait Lookup<K: Key> {
    #[doc(hidden)]
    fn position(&self, axes: &K::Axes, layout: &Layout) -> Option<usize>;
    #[doc(hidden)]
    fn write(&self, out: &mut String);
}

/// The `_` of a slice.
pub struct Any;

impl Debug for Any {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_char('_')
    }
}

/// One position of a slice.
pub trait Filter<K> {
    /// `Some(None)` for any value, `Some(code)` for one, and `None` for a value that no member has.
    fn wanted(&self, axis: &Axis<K>, layout: &Layout, position: usize) -> Option<Option<u32>>;
    /// How it is shown.
    fn shown(&self) -> &dyn Debug;
}

impl<K> Filter<K> for Any {
    #[inline]
    fn wanted(&self, _: &Axis<K>, _: &Layout, _: usize) -> Option<Option<u32>> {
        Some(None)
    }

    fn shown(&self) -> &dyn Debug {
        self
    }
}

impl<K: Hash + Clone, Q: Part<K>> Filter<K> for (Q,) {
    #[inline]
    fn wanted(&self, axis: &Axis<K>, layout: &Layout, position: usize) -> Option<Option<u32>> {
        axis.code(&self.0, layout, position).map(Some)
    }

    fn shown(&self) -> &dyn Debug {
        &self.0
    }
}

/// A tuple with a `Filter` for each position.
#[diagnostic::on_unimplemented(
    message = "this slice does not fit the family, whose keys are `{K}`",
    label = "expected `_` or an index of each of those types, by value or by reference"
)]
pub trait Slice<K: Key> {
    /// The members that match.
    fn select<'a>(&self, axes: &K::Axes, layout: &'a Layout) -> Option<Selection<'a>>;
    /// Appends the slice, in brackets.
    fn write(&self, out: &mut String);
}

/// Writes the parts of a key between brackets. Quotes are left off a string that is clear without them.
fn write_parts(parts: &[&dyn Debug], out: &mut String) {
    for (position, part) in parts.iter().enumerate() {
        out.push(if position == 0 { '[' } else { ',' });
        let start = out.len();
        // A key whose `Debug` fails is shown as far as it got.
        let _ = write!(out, "{part:?}");
        let quoted = out[start..].strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        if quoted.is_some_and(|text| !text.is_empty() && !text.contains([',', '[', ']', '"', '\\'])) {
            out.pop();
            out.remove(start);
        }
    }
    out.push(']');
}

macro_rules! keys {
    ($($n:tt $part:ident $query:ident),*) => {
        #[allow(unused_parens)]
        #[diagnostic::do_not_recommend]
        impl<$($part: Hash + Eq + Clone + Debug),*> Key for ($($part,)*) {
            type Owned = ($($part),*);
            type Axes = ($(Axis<$part>,)*);

            fn decode(axes: &Self::Axes, codes: &[u32]) -> Self::Owned {
                ($(axes.$n.value(codes[$n])),*)
            }

            fn write(axes: &Self::Axes, codes: &[u32], out: &mut String) {
                write_parts(&[$(&axes.$n.value(codes[$n])),*], out);
            }

            fn part_text(axes: &Self::Axes, position: usize, code: u32) -> String {
                match position {
                    $($n => text_of(&axes.$n.value(code)),)*
                    _ => unreachable!("a key has no such position"),
                }
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($part: Hash + Eq + Clone + Debug, $query: Filter<$part>),*> Slice<($($part,)*)> for ($($query,)*) {
            #[inline]
            fn select<'a>(&self, axes: &($(Axis<$part>,)*), layout: &'a Layout) -> Option<Selection<'a>> {
                Some(layout.select(&[$(self.$n.wanted(&axes.$n, layout, $n)?),*]))
            }

            #[cold]
            fn write(&self, out: &mut String) {
                write_parts(&[$(self.$n.shown()),*], out);
            }
        }
    };
}

macro_rules! tuple_keys {
    ($($n:tt $part:ident $query:ident),*) => {
        keys!($($n $part $query),*);
        tuple_keys!(@lookup ($($query,)*); $($n $part $query),*);
        tuple_keys!(@lookup &($($query,)*); $($n $part $query),*);
    };
    (@lookup $tuple:ty; $($n:tt $part:ident $query:ident),*) => {
        #[diagnostic::do_not_recommend]
        impl<$($part: Hash + Eq + Clone + Debug, $query: Part<$part>),*> Lookup<($($part,)*)> for $tuple {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn position(&self, axes: &($(Axis<$part>,)*), layout: &Layout) -> Option<usize> {
                layout.position([$(axes.$n.code(&self.$n, layout, $n)?),*])
            }

            fn write(&self, out: &mut String) {
                write_parts(&[$(&self.$n),*], out);
            }
        }
    };
}

#[diagnostic::do_not_recommend]
impl<A: Hash + Eq + Clone + Debug, Q: Part<A>> Lookup<(A,)> for Q {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn position(&self, axes: &(Axis<A>,), layout: &Layout) -> Option<usize> {
        layout.position([axes.0.code(self, layout, 0)?])
    }

    fn write(&self, out: &mut String) {
        write_parts(&[self], out);
    }
}

keys!(0 A P);
tuple_keys!(0 A P, 1 B Q);
tuple_keys!(0 A P, 1 B Q, 2 C R);
tuple_keys!(0 A P, 1 B Q, 2 C R, 3 D S);
tuple_keys!(0 A P, 1 B Q, 2 C R, 3 D S, 4 E T);
tuple_keys!(0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U);
tuple_keys!(0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U, 6 G V);
tuple_keys!(0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U, 6 G V, 7 H W);
