//! Copyable names for the parts of one model.

/// A variable of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    pub(crate) model: u32,
    pub(crate) index: u32,
}

/// A model's named expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprRef {
    pub(crate) model: u32,
    pub(crate) index: u32,
}

/// A constraint that is part of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstraintRef {
    pub(crate) model: u32,
    pub(crate) index: u32,
    pub(crate) shape: Shape,
}

/// What a [`ConstraintRef`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Row,
    /// Two rows, from a chain with variables at an end.
    Pair,
    /// Any other constraint.
    Condition,
}

/// What a [`Family`](crate::family::Family) holds for each of its keys.
pub trait Handle: Copy {
    /// Whether a family may have to list its members, because they are not evenly spaced.
    #[doc(hidden)]
    const MAY_BE_LISTED: bool;

    /// The handle `steps` members further on in the same family.
    #[doc(hidden)]
    fn nth(self, steps: usize) -> Self;

    /// This handle and those after it, `len` in all.
    #[doc(hidden)]
    fn and_next(self, len: usize) -> Vec<Self>;

    /// The handle for a key that the family declared by `statement` lacks. Its index counts down from the top.
    #[doc(hidden)]
    fn missing(self, statement: u32) -> Self;
}

macro_rules! handles {
    ($($handle:ty: $listed:literal, $width:expr);*) => {$(
        impl Handle for $handle {
            const MAY_BE_LISTED: bool = $listed;

            #[inline]
            fn nth(mut self, steps: usize) -> Self {
                let width: fn(Self) -> u32 = $width;
                self.index += steps as u32 * width(self);
                self
            }

            fn and_next(self, len: usize) -> Vec<Self> {
                (0..len).map(|steps| self.nth(steps)).collect()
            }

            fn missing(mut self, statement: u32) -> Self {
                self.index = u32::MAX - statement;
                self
            }
        }
    )*};
}

handles! {
    Var: false, |_| 1;
    ExprRef: false, |_| 1;
    ConstraintRef: true, |handle| 1 + u32::from(handle.shape == Shape::Pair)
}
