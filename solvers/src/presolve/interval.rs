//! Closed intervals whose ends can be chosen by side, so that one piece of code serves both.

/// An end of an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    #[inline]
    pub fn opposite(self) -> Self {
        self.times(-1.0)
    }

    /// The end at which `factor · x` lies when `x` lies at this one.
    #[inline]
    pub fn times(self, factor: f64) -> Self {
        if (self == Self::Upper) == (factor > 0.0) { Self::Upper } else { Self::Lower }
    }

    /// The direction, −1 or 1, that leads out of the interval at this end.
    #[inline]
    pub fn sign(self) -> f64 {
        if self == Self::Upper { 1.0 } else { -1.0 }
    }

    /// The value of this end when it is absent.
    #[inline]
    pub fn infinity(self) -> f64 {
        self.sign() * f64::INFINITY
    }
}

/// A closed interval, indexed by [`Side`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval([f64; 2]);

impl Interval {
    pub const ALL: Self = Self([f64::NEG_INFINITY, f64::INFINITY]);

    #[inline]
    pub fn new(lower: f64, upper: f64) -> Self {
        Self([lower, upper])
    }

    #[inline]
    pub fn point(value: f64) -> Self {
        Self([value; 2])
    }

    #[inline]
    pub fn lower(self) -> f64 {
        self.0[0]
    }

    #[inline]
    pub fn upper(self) -> f64 {
        self.0[1]
    }

    #[inline]
    pub fn width(self) -> f64 {
        self.upper() - self.lower()
    }

    #[inline]
    pub fn is_point(self) -> bool {
        self.lower() == self.upper()
    }

    #[inline]
    pub fn has(self, side: Side) -> bool {
        self[side].abs() != f64::INFINITY
    }

    /// The interval with one end replaced.
    #[inline]
    pub fn with(mut self, side: Side, value: f64) -> Self {
        self[side] = value;
        self
    }

    /// The image under multiplication by a nonzero `factor`.
    #[inline]
    pub fn times(self, factor: f64) -> Self {
        let (a, b) = (factor * self.lower(), factor * self.upper());
        Self([if a < b { a } else { b }, if a > b { a } else { b }])
    }

    #[inline]
    pub fn plus(self, shift: f64) -> Self {
        Self([self.lower() + shift, self.upper() + shift])
    }

    /// The whole numbers within `slack` of the interval; its ends cross if there are none.
    pub fn rounded(self, slack: f64) -> Self {
        // Adding zero turns a negative zero into a positive one.
        Self([(self.lower() - slack).ceil(), (self.upper() + slack).floor()]).plus(0.0)
    }

    /// The member nearest to `value`.
    #[inline]
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.lower()).min(self.upper())
    }

    /// The finite end nearest to zero, if there is one.
    pub fn anchor(self) -> Option<Side> {
        Some(if self.lower().abs() <= self.upper().abs() { Side::Lower } else { Side::Upper }).filter(|&s| self.has(s))
    }
}

impl std::ops::Index<Side> for Interval {
    type Output = f64;

    #[inline]
    fn index(&self, side: Side) -> &f64 {
        &self.0[side as usize]
    }
}

impl std::ops::IndexMut<Side> for Interval {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut f64 {
        &mut self.0[side as usize]
    }
}
