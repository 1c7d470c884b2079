//! What presolve knows of each row and column.

use super::approx::{Approx, doubt, two_sum};
use super::interval::{Interval, Side};
use super::tolerance::{INFEASIBLE, LARGE_TERM, NEGLIGIBLE};

/// A column's data.
#[derive(Clone, Copy)]
pub struct Column {
    pub bounds: Interval,
    /// By side, the error of the bound.
    pub errors: [f64; 2],
    pub cost: f64,
    /// By side, how many rows can stop the column from moving towards it.
    pub locks: [u32; 2],
    /// How many logical conditions name the column. While any does, it stays in the problem.
    pub pins: u32,
    pub alive: bool,
    pub integer: bool,
    /// Whether the column was continuous until an equation showed it to be whole.
    pub promoted: bool,
    pub quadratic: bool,
}

impl Column {
    /// A column with no entries.
    pub fn new(bounds: Interval, cost: f64, integer: bool) -> Self {
        let errors = Side::BOTH.map(|side| doubt(bounds[side]));
        Self { bounds, errors, cost, locks: [0; 2], pins: 0, alive: true, integer, promoted: false, quadratic: false }
    }

    #[inline]
    pub fn bound(&self, side: Side) -> Approx {
        Approx::new(self.bounds[side], self.errors[side as usize])
    }

    /// Whether the rows and the linear cost say all there is to say about the column.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.alive && self.pins == 0 && !self.quadratic
    }

    #[inline]
    pub fn is_binary(&self) -> bool {
        self.alive && self.integer && self.bounds == Interval::new(0.0, 1.0)
    }

    /// Counts in (`change` 1) or out (−1) the locks of an entry `value` in a row with `limits`.
    #[inline]
    pub fn lock(&mut self, value: f64, limits: Interval, change: i32) {
        let [lower, upper] = Side::BOTH.map(|side| change * i32::from(limits.has(side)));
        let (down, up) = if value > 0.0 { (lower, upper) } else { (upper, lower) };
        self.locks = [self.locks[0].wrapping_add_signed(down), self.locks[1].wrapping_add_signed(up)];
    }
}

/// One end of a row's activity. The sum is compensated, so that removing a term leaves no trace of it.
#[derive(Clone, Copy, Default)]
pub struct Extreme {
    high: f64,
    low: f64,
    /// How many terms are infinite or too large to add.
    pub infinite: i32,
}

impl Extreme {
    /// Counts a term in (`change` 1) or out (−1).
    #[inline]
    pub fn count(&mut self, term: f64, change: i32) {
        let large = term.abs() >= LARGE_TERM;
        self.infinite += change * i32::from(large);
        let (high, lost) = two_sum(self.high, if large { 0.0 } else { f64::from(change) * term });
        (self.high, self.low) = (high, self.low + lost);
    }

    /// The sum, where this is the `side` end.
    #[inline]
    pub fn total(self, side: Side) -> f64 {
        if self.infinite == 0 { self.high + self.low } else { side.infinity() }
    }

    /// The sum without one of its terms.
    #[inline]
    pub fn without(self, term: f64, side: Side) -> f64 {
        match (self.infinite, term.abs() >= LARGE_TERM) {
            (0, _) => (self.high - term) + self.low,
            (1, true) => self.high + self.low,
            _ => side.infinity(),
        }
    }
}

/// A row's limits, and the range of its activity over the column bounds.
#[derive(Clone, Copy)]
pub struct Row {
    pub limits: Interval,
    pub extremes: [Extreme; 2],
    /// No coefficient is smaller than this in size, and it is at most 1.
    pub smallest: f64,
    /// No coefficient is larger than this in size.
    pub largest: f64,
    /// No term's range is wider than this.
    pub widest: f64,
    /// By side, the error of the limit.
    pub errors: [f64; 2],
    /// The largest relative error that reductions have left in a coefficient.
    pub drift: f64,
    pub alive: bool,
}

impl Row {
    /// A row with no entries.
    pub fn new([lower, upper]: [Approx; 2]) -> Self {
        let (limits, errors) = (Interval::new(lower.value, upper.value), [lower.error, upper.error]);
        let extremes = Default::default();
        Self { limits, extremes, smallest: 1.0, largest: 0.0, widest: 0.0, errors, drift: 0.0, alive: true }
    }

    #[inline]
    pub fn limit(&self, side: Side) -> Approx {
        Approx::new(self.limits[side], self.errors[side as usize])
    }

    /// One of the row's coefficients, with its error.
    #[inline]
    pub fn coefficient(&self, value: f64) -> Approx {
        Approx { value, error: doubt(value) + self.drift * value.abs() }
    }

    /// Makes the limits the short decimals that they are but for their errors, unless those could hide a term.
    pub fn clean_limits(&mut self) {
        let [lower, upper] = Side::BOTH
            .map(|side| self.limit(side))
            .map(|limit| if limit.resolves(self.smallest) { limit.cleaned() } else { limit });
        if lower.value <= upper.value && (lower.value == upper.value) == self.limits.is_point() {
            (self.limits, self.errors) = (Interval::new(lower.value, upper.value), [lower.error, upper.error]);
        }
    }

    #[inline]
    pub fn include(&mut self, value: f64, bounds: Interval) {
        let (term, size) = (bounds.times(value), value.abs());
        self.extremes[0].count(term.lower(), 1);
        self.extremes[1].count(term.upper(), 1);
        self.smallest = if size < self.smallest { size } else { self.smallest };
        self.largest = if size > self.largest { size } else { self.largest };
        self.widest = if term.width() > self.widest { term.width() } else { self.widest };
    }

    #[inline]
    pub fn exclude(&mut self, value: f64, bounds: Interval) {
        let term = bounds.times(value);
        self.extremes[0].count(term.lower(), -1);
        self.extremes[1].count(term.upper(), -1);
    }

    /// Adds `amount` to both limits.
    #[inline]
    pub fn shift(&mut self, amount: Approx) {
        for side in Side::BOTH {
            let limit = self.limit(side) + amount;
            (self.limits[side], self.errors[side as usize]) = (limit.value, limit.error);
        }
    }

    /// The side of the limit, if there is just one.
    #[inline]
    pub fn only_limit(&self) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| self.limits.has(side) && !self.limits.has(side.opposite()))
    }

    /// The least or greatest activity.
    #[inline]
    pub fn activity(&self, side: Side) -> f64 {
        self.extremes[side as usize].total(side)
    }

    /// How far inside the `side` limit the activity can get; negative if the limit cannot be met.
    #[inline]
    pub fn room(&self, side: Side) -> f64 {
        side.sign() * (self.limits[side] - self.activity(side.opposite()))
    }

    /// How far beyond the `side` limit the activity can get; not positive if the limit is redundant.
    #[inline]
    pub fn excess(&self, side: Side) -> f64 {
        if self.limits.has(side) { side.sign() * (self.activity(side) - self.limits[side]) } else { f64::NEG_INFINITY }
    }

    /// Whether the `side` limit can tighten any column's bound.
    #[inline]
    pub fn can_tighten(&self, side: Side) -> bool {
        let infinite = self.extremes[side.opposite() as usize].infinite;
        self.limits.has(side) && (infinite == 1 || infinite == 0 && self.room(side) < self.widest)
    }

    /// The `side` bound that the row implies for its column with coefficient `value` and the given bounds.
    #[inline]
    pub fn implied(&self, value: f64, bounds: Interval, side: Side) -> f64 {
        let limit = side.times(value);
        let rest = self.extremes[limit.opposite() as usize].without(value * bounds[side.opposite()], limit.opposite());
        (self.limits[limit] - rest) / value
    }

    /// Whether the row keeps that column within its `side` bound.
    #[inline]
    pub fn implies(&self, value: f64, bounds: Interval, side: Side) -> bool {
        let (limit, size) = (side.times(value), value.abs());
        let (extreme, own) = (self.extremes[limit.opposite() as usize], value * bounds[side.opposite()]);
        if extreme.infinite != i32::from(own.abs() >= LARGE_TERM) {
            return false;
        }
        let reach = self.limits[limit] - extreme.without(own, limit.opposite());
        limit.sign() * (reach - value * bounds[side]) <= self.negligible().min(NEGLIGIBLE * size)
    }

    /// A change of activity too small to matter to any of the columns.
    #[inline]
    pub fn negligible(&self) -> f64 {
        NEGLIGIBLE * self.smallest + self.errors[0].max(self.errors[1]).min(INFEASIBLE * self.smallest)
    }

    /// The breach of the `side` limit from which the row counts as broken.
    #[inline]
    pub fn tolerance(&self, side: Side) -> f64 {
        INFEASIBLE * self.largest.min(1.0) + self.errors[side as usize]
    }
}
