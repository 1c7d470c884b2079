//! `y = piecewise(e, points)`, without jumps, in the logarithmic formulation (Vielma and Nemhauser).
//!
//! `(e, y)` is a weighted mean of the points. Binaries spell the Gray code of one segment, and each rules out the
//! points that touch no segment with its bit, which leaves only the ends of that segment.

use super::{Interval, Lowering, row};
use crate::problem::Row;

impl Lowering<'_> {
    /// `link` holds `e` to the first x, and is returned completed.
    pub(super) fn logarithmic(&mut self, y: u32, mut link: Row, points: &[(f64, f64)]) -> Row {
        let (share, segments) = (Interval::new(0.0, 1.0), points.len() - 1);
        let weights: Vec<_> = points.iter().map(|_| self.column(share)).collect();
        let weighted = || weights.iter().copied().zip(points);
        self.push(row(weights.iter().map(|&weight| (weight, 1.0)), Interval::point(1.0)));
        link.terms.extend(weighted().skip(1).map(|(weight, point)| (weight, points[0].0 - point.0)));
        let rises = weighted().map(|(weight, point)| (weight, points[0].1 - point.1));
        self.push(row(rises.chain([(y, 1.0)]), Interval::point(points[0].1)));

        for bit in 0..segments.next_power_of_two().ilog2() {
            let (set, has) = (self.binary(), |segment: usize| (segment ^ segment >> 1) >> bit & 1 == 1);
            for literal in [set, !set] {
                let touches = |k: usize| [k.saturating_sub(1), k.min(segments - 1)].map(has).contains(&literal.value);
                let ruled_out = (0..points.len()).filter(|&k| !touches(k)).map(|k| (weights[k], 1.0));
                self.switch(literal, row(ruled_out, Interval::at_most(0.0)), share);
            }
        }
        link
    }
}
