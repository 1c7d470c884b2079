//! Copies of constraints under new column numbers.

use super::{
    Affine, AllDifferent, Alternative, Circuit, Cumulative, Element, Indicator, Literal, NoOverlap, RouteArc, Row,
    Shifted, Table, Task,
};

/// Something that mentions columns.
pub(super) trait Renumber {
    /// A copy with `new(column)` for each column.
    fn renumbered(&self, new: &dyn Fn(u32) -> u32) -> Self;
}

impl Renumber for u32 {
    fn renumbered(&self, new: &dyn Fn(u32) -> u32) -> Self {
        new(*self)
    }
}

impl<T: Renumber> Renumber for Vec<T> {
    fn renumbered(&self, new: &dyn Fn(u32) -> u32) -> Self {
        self.iter().map(|item| item.renumbered(new)).collect()
    }
}

impl<T: Renumber> Renumber for Option<T> {
    fn renumbered(&self, new: &dyn Fn(u32) -> u32) -> Self {
        self.as_ref().map(|item| item.renumbered(new))
    }
}

impl Renumber for (u32, f64) {
    fn renumbered(&self, new: &dyn Fn(u32) -> u32) -> Self {
        (new(self.0), self.1)
    }
}

/// Every field is listed, as one that mentions columns or, after the `;`, as data.
macro_rules! by_field {
    ($($name:ident { $($columns:ident),* ; $($data:ident),* })*) => {$(
        impl Renumber for $name {
            fn renumbered(&self, new: &dyn Fn(u32) -> u32) -> Self {
                Self { $($columns: self.$columns.renumbered(new),)* $($data: Clone::clone(&self.$data),)* }
            }
        }
    )*};
}

by_field! {
    Literal { column; value }
    Row { terms; lower, upper }
    Affine { terms; constant }
    Indicator { when, row; }
    Shifted { column; offset }
    Task { start, end, length, present; }
    RouteArc { column; from, to }
    NoOverlap { tasks; setups }
    Cumulative { tasks, capacity; amounts }
    Alternative { whole, options; }
    Circuit { arcs; nodes, depot }
    AllDifferent { values; }
    Element { index, items, result; }
    Table { values; rows }
}
