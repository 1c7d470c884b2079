//! Intervals of whole time: their handles, and their values.

use super::{ExprRef, Handle, Var};

/// The time from `start` up to but not including `end`, as a solution gives an interval variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Interval {
    /// When it starts.
    pub start: i64,
    /// When it ends.
    pub end: i64,
}

impl Interval {
    /// How long it takes.
    pub fn length(self) -> i64 {
        self.end - self.start
    }
}

macro_rules! intervals {
    ($($(#[$doc:meta])* $name:ident { $(#[$present_doc:meta])* present: $present:ty })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub struct $name {
            /// When it starts.
            pub start: Var,
            /// When it ends.
            pub end: ExprRef,
            /// How long it takes.
            pub length: ExprRef,
            $(#[$present_doc])*
            pub present: $present,
        }

        impl Handle for $name {
            const MAY_BE_LISTED: bool = true;

            /// A family of intervals is always listed.
            fn nth(self, _: usize) -> Self {
                self
            }

            fn and_next(self, len: usize) -> Vec<Self> {
                vec![self; len]
            }

            fn missing(self, statement: u32) -> Self {
                let (start, end) = (self.start.missing(statement), self.end.missing(statement));
                Self { start, end, length: end, present: self.present.missing(statement) }
            }
        }
    )*};
}

intervals! {
    /// A model's variable of the kind `interval`.
    IntervalVar {
        /// Always 1.
        present: ExprRef
    }
    /// A model's variable of the kind `optional interval`. While it is absent, its times mean nothing.
    OptionalIntervalVar {
        /// The binary that says whether it takes place.
        present: Var
    }
}
