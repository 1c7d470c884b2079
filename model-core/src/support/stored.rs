//! `Serialize` for the fields of a solution. A macro gives it, since only this crate knows whether `serde` is on.

#[cfg(feature = "serde")]
pub use serde;

#[cfg(feature = "serde")]
pub use crate::family::Nodes;

/// Serialises a struct's fields under their names, and the nodes of a tour as text.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serialize_fields {
    ([$($generics:tt)*] $fields:ty; $($text:literal: $name:ident $(as $depth:literal)?,)*) => {
        impl $($generics)* $crate::support::serde::Serialize for $fields {
            fn serialize<OrthantSerializer: $crate::support::serde::Serializer>(
                &self,
                serializer: OrthantSerializer,
            ) -> ::core::result::Result<OrthantSerializer::Ok, OrthantSerializer::Error> {
                use $crate::support::serde::ser::SerializeStruct;
                #[allow(unused_mut)]
                let mut fields = serializer.serialize_struct("Values", <[&::core::primitive::str]>::len(&[$($text),*]))?;
                $(
                    let value = &self.$name;
                    $(let value = &$crate::support::Nodes::<$depth>::texts(value);)?
                    fields.serialize_field($text, value)?;
                )*
                fields.end()
            }
        }
    };
}

/// Gives nothing, as `serde` is off.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serialize_fields {
    ($($tokens:tt)*) => {};
}

pub use __serialize_fields as serialize_fields;
