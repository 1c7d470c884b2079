//! The Conic Benchmark Format, as far as linear and second-order cones go.
//!
//! It has no names, so the variables are `x0`, `x1`, … and the scalar constraints `c0`, `c1`, …. A cone is named after
//! its first entry.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// What a run of variables or constraints must lie in.
#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Free,
    Positive,
    Negative,
    Zero,
    Plain,
    Rotated,
}

const DOMAINS: [(&str, Domain); 6] = [
    ("F", Domain::Free),
    ("L+", Domain::Positive),
    ("L-", Domain::Negative),
    ("L=", Domain::Zero),
    ("Q", Domain::Plain),
    ("QR", Domain::Rotated),
];

impl Domain {
    /// The limits that it sets on each entry by itself, if it is linear.
    fn limits(self) -> (f64, f64) {
        match self {
            Self::Positive => (0.0, f64::INFINITY),
            Self::Negative => (f64::NEG_INFINITY, 0.0),
            Self::Zero => (0.0, 0.0),
            Self::Free | Self::Plain | Self::Rotated => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }
}
