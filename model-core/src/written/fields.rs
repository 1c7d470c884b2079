//! How each kind of field reads in a solution.

use super::{ConstraintValue, Names, Reading};
use crate::expr::{ConstraintRef, ExprRef, Handle, Interval, IntervalVar, OptionalIntervalVar, Var};
use crate::family::{Family, Key, Submodel, Submodels, Values};

/// A model's fields, which `model!` generates.
pub trait Fields: Names {
    /// The same fields, holding what a solution gives for each.
    type Values;

    #[doc(hidden)]
    fn read(&self, reading: &Reading) -> Self::Values;
}

/// A field of a model that reads as `V` in a solution.
pub trait Read<V> {
    /// The value.
    fn read(&self, reading: &Reading) -> V;
}

macro_rules! reads {
    ($($handle:ty as $value:ty: |$this:ident, $reading:ident| $read:expr;)*) => {$(
        impl Read<$value> for $handle {
            #[inline]
            fn read(&self, $reading: &Reading) -> $value {
                let $this = *self;
                $read
            }
        }
    )*};
}

reads! {
    Var as f64: |var, reading| reading.x[var.index as usize];
    Var as i64: |var, reading| reading.x[var.index as usize] as i64;
    Var as bool: |var, reading| reading.x[var.index as usize] > 0.5;
    ExprRef as f64: |named, reading| reading.named[named.index as usize];
    ConstraintRef as ConstraintValue: |constraint, reading| {
        reading.constraint(constraint).expect("a field's constraints are in its model")
    };
    ConstraintRef as usize: |either, reading| reading.conditions[either.index as usize].1;
    IntervalVar as Interval: |interval, reading| times(interval.start, interval.end, reading);
    OptionalIntervalVar as Option<Interval>: |interval, reading| {
        Read::<bool>::read(&interval.present, reading).then(|| times(interval.start, interval.end, reading))
    };
}

fn times(start: Var, end: ExprRef, reading: &Reading) -> Interval {
    Interval { start: start.read(reading), end: end.read(reading) as i64 }
}

impl<K: Key, H: Handle + Read<V>, V> Read<Values<K, V>> for Family<K, H> {
    fn read(&self, reading: &Reading) -> Values<K, V> {
        self.map(|member| member.read(reading))
    }
}

impl<H: Read<V>, V> Read<Option<V>> for Option<H> {
    fn read(&self, reading: &Reading) -> Option<V> {
        self.as_ref().map(|field| field.read(reading))
    }
}

impl<M: Fields> Read<M::Values> for Submodel<M> {
    fn read(&self, reading: &Reading) -> M::Values {
        self.fields.read(reading)
    }
}

impl<K: Key, M: Fields> Read<Values<K, M::Values>> for Submodels<K, M> {
    fn read(&self, reading: &Reading) -> Values<K, M::Values> {
        self.map(|part| part.fields.read(reading))
    }
}

/// A `circuit` or `routes` field, with nodes `N`, that reads as `V`.
pub trait ReadRoutes<N, V> {
    /// The value, given each member's nodes by number.
    fn read_routes(&self, nodes: &[Vec<N>], reading: &Reading) -> V;
}

impl<N: Clone> ReadRoutes<N, Vec<Vec<N>>> for ConstraintRef {
    fn read_routes(&self, nodes: &[Vec<N>], reading: &Reading) -> Vec<Vec<N>> {
        let named = |cycle: &Vec<u32>| cycle.iter().map(|&node| nodes[0][node as usize].clone()).collect();
        reading.cycles.get(&self.index).into_iter().flatten().map(named).collect()
    }
}

impl<N: Clone> ReadRoutes<N, Vec<N>> for ConstraintRef {
    fn read_routes(&self, nodes: &[Vec<N>], reading: &Reading) -> Vec<N> {
        ReadRoutes::<N, Vec<Vec<N>>>::read_routes(self, nodes, reading).pop().unwrap_or_default()
    }
}

impl<K: Key, N, V> ReadRoutes<N, Values<K, V>> for Family<K, ConstraintRef>
where
    ConstraintRef: ReadRoutes<N, V>,
{
    fn read_routes(&self, nodes: &[Vec<N>], reading: &Reading) -> Values<K, V> {
        self.map(|member| member).map(|position, member| member.read_routes(&nodes[position..], reading))
    }
}

impl<H: ReadRoutes<N, V>, N, V> ReadRoutes<N, Option<V>> for Option<H> {
    fn read_routes(&self, nodes: &[Vec<N>], reading: &Reading) -> Option<V> {
        self.as_ref().map(|field| field.read_routes(nodes, reading))
    }
}
