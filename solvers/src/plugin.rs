//! What the techniques of branch-and-cut share: named parameters, and a count of what each costs and brings.

use orthant_core::solver::Context;

/// Declares a struct of tuned numbers, each with its default.
macro_rules! parameters {
    ($(#[$doc:meta])* $vis:vis struct $name:ident { $($(#[$about:meta])* $field:ident: $kind:ty = $value:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        $vis struct $name { $($(#[$about])* pub $field: $kind,)* }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $value,)* }
            }
        }
    };
}
pub(crate) use parameters;

/// What a technique has cost and brought.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Statistics {
    pub calls: u64,
    pub work: u64,
    /// A heuristic's successful calls, or a separator's cuts.
    pub gains: u64,
}

impl Statistics {
    /// Counts one call.
    pub fn record(&mut self, work: u64, gains: u64) {
        *self = Self { calls: self.calls + 1, work: self.work + work, gains: self.gains + gains };
    }
}

/// The statistics of all techniques, by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table(pub Vec<(&'static str, Statistics)>);

impl Table {
    /// Adds to the totals of `name`.
    pub fn add(&mut self, name: &'static str, more: Statistics) {
        match self.0.iter_mut().find(|entry| entry.0 == name) {
            Some((_, sum)) => {
                (sum.calls, sum.work, sum.gains) =
                    (sum.calls + more.calls, sum.work + more.work, sum.gains + more.gains)
            }
            None => self.0.push((name, more)),
        }
    }

    /// Logs a line for each technique that ran.
    pub fn log(&self, context: &Context) {
        for (k, (name, Statistics { calls, work, gains })) in self.0.iter().filter(|row| row.1.calls > 0).enumerate() {
            if k == 0 {
                context.log(format_args!("{:<24}{:>10}{:>14}{:>8}", "technique", "calls", "work", "gains"));
            }
            context.log(format_args!("{name:<24}{calls:>10}{work:>14}{gains:>8}"));
        }
    }
}
