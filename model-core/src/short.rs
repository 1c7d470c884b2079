//! Numbers as messages show them.

use std::fmt::{self, Display, Formatter};

/// A number to ten significant digits, without the zeros that rounding noise would add.
#[derive(Clone, Copy, Debug)]
pub struct Short(pub f64);

impl Display for Short {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let whole = self.0.fract() == 0.0 && self.0.abs() < 1e15;
        let rounded = if whole { self.0 } else { format!("{:.9e}", self.0).parse().unwrap_or(self.0) } + 0.0;
        let plain = rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs());
        if plain { write!(f, "{rounded}") } else { write!(f, "{rounded:e}") }
    }
}
