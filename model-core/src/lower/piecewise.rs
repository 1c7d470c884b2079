//! `y = piecewise(e, points)` in the incremental formulation.
//!
//! Each segment has a column for how much of it is used; `e` is a base x plus all that, and `y` the value there plus
//! each times its slope. The base is the x nearest zero, so that a far end does not swamp the other numbers, and a
//! segment before it counts up to zero.
//!
//! Filling segments out of order must not pay. Along a stretch that bends the way the model needs, it does not by
//! itself; between two such stretches, a binary lets the later start only when the earlier is full. A jump is a stretch
//! of its own, whose column is binary. So a convex use adds no binary at all.

use super::polarity::Polarity;
use super::{Interval, Lowering, row};
use crate::function::piecewise;
use crate::problem::{Literal, Row, SAFE_BIG_M};

/// Slopes that differ by no more than this share are one slope, computed twice.
const SAME_SLOPE: f64 = 1e-12;

/// Beyond this many stretches the logarithmic formulation solves faster; the `piecewise` benchmark compares them.
const MOST_STRETCHES: usize = 12;

struct Segment {
    column: u32,
    /// The column's values, from unused to full.
    span: Interval,
    jump: bool,
    /// The change in `y` for a unit of the column.
    slope: f64,
}

impl Segment {
    /// One that has no column yet.
    fn between(from: (f64, f64), to: (f64, f64)) -> Self {
        let jump = from.0 == to.0;
        let (width, base) = (if jump { 1.0 } else { to.0 - from.0 }, 0f64.clamp(from.0, to.0));
        let span = if jump { Interval::new(0.0, 1.0) } else { Interval::new(from.0 - base, to.0 - base) };
        Self { column: u32::MAX, span, jump, slope: (to.1 - from.1) / width }
    }
}

impl Lowering<'_> {
    /// Returns the row that ties the formulation to the argument, which is all that a guard has to switch.
    pub(super) fn piecewise(&mut self, y: u32, argument: u32, points: &[(f64, f64)], polarity: Polarity) -> Row {
        let (argument, (first, last)) = (self.model.forms.get(argument), (points[0], points[points.len() - 1]));
        let fills_in_order = |a: &Segment, b: &Segment| {
            let (bend, noise) = (b.slope - a.slope, SAME_SLOPE * a.slope.abs().max(b.slope.abs()));
            !(a.jump || b.jump || polarity.at_least && bend < -noise || polarity.at_most && bend > noise)
        };
        let mut segments: Vec<_> = points.windows(2).map(|pair| Segment::between(pair[0], pair[1])).collect();
        let weighable = last.0 - first.0 <= SAFE_BIG_M && segments.iter().all(|segment| !segment.jump);
        if weighable && segments.chunk_by(fills_in_order).count() > MOST_STRETCHES {
            return self.logarithmic(y, argument.within(first.0, first.0), points);
        }

        for segment in &mut segments {
            segment.column = if segment.jump { self.binary().column } else { self.column(segment.span) };
        }
        let base = 0f64.clamp(first.0, last.0);
        let mut link = argument.within(base, base);
        link.terms.extend(segments.iter().filter(|segment| !segment.jump).map(|segment| (segment.column, -1.0)));
        let rises = segments.iter().map(|segment| (segment.column, -segment.slope));
        // The value at the base includes the jumps before it, which their own columns add.
        let jumped = segments.iter().zip(points).filter(|(segment, from)| segment.jump && from.0 < base);
        let level = jumped.fold(piecewise::value(points, base, 0.0, f64::NAN), |level, (jump, _)| level - jump.slope);
        self.push(row(rises.chain([(y, 1.0)]), Interval::point(level)));
        let stretches: Vec<_> = segments.chunk_by(fills_in_order).collect();
        stretches.windows(2).for_each(|pair| self.in_order(pair[0], pair[1]));
        link
    }

    fn in_order(&mut self, earlier: &[Segment], later: &[Segment]) {
        let started = match [&later[0], &earlier[0]].into_iter().find(|segment| segment.jump) {
            Some(jump) => Literal { column: jump.column, value: true },
            None => self.binary(),
        };
        for segment in earlier.iter().filter(|segment| segment.column != started.column) {
            let used = row([(segment.column, 1.0)], Interval::at_least(segment.span.upper));
            self.switch(started, used, segment.span);
        }
        for segment in later.iter().filter(|segment| segment.column != started.column) {
            let unused = row([(segment.column, 1.0)], Interval::at_most(segment.span.lower));
            self.switch(!started, unused, segment.span);
        }
    }
}
