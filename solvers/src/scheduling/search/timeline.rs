//! What is booked on a resource so far. The size depends on the number of tasks, not on the horizon.

use crate::scheduling::shop::{SetupTimes, Time};

/// What is left of several pools over time. Each has a field of one word, with a spare bit above it that a subtraction
/// clears when too little is left, so that one comparison serves them all.
#[derive(Clone, Default)]
pub(super) struct Profile {
    /// `(from, left)`, with the spare bits set. The first and last entries lie beyond every task.
    steps: Vec<(Time, u64)>,
    spare: u64,
    full: u64,
    bits: u32,
}

impl Profile {
    /// Makes room for a pool, if there is any, and returns the shift of its field.
    pub fn add_pool(&mut self, capacity: u64) -> Option<u32> {
        let (shift, width) = (self.bits, u64::BITS - capacity.leading_zeros());
        if shift + width >= u64::BITS {
            return None;
        }
        self.spare |= 1 << (shift + width);
        self.full |= capacity << shift | self.spare;
        self.bits += width + 1;
        Some(shift)
    }

    pub fn clear(&mut self) {
        self.steps.clear();
        self.steps.extend([(Time::MIN, self.full), (Time::MAX, self.full)]);
    }

    /// The first start from `start` at which `amounts` are left for `length`, and the step that it lies in.
    #[inline]
    pub fn fit(&self, mut start: Time, length: Time, amounts: u64) -> (Time, usize) {
        let mut first = self.steps.partition_point(|step| step.0 <= start) - 1;
        for (k, pair) in self.steps.windows(2).enumerate().skip(first) {
            let short = pair[0].1.wrapping_sub(amounts) & self.spare != self.spare;
            (start, first) = if short { (pair[1].0, k + 1) } else { (start, first) };
            if pair[1].0 >= start + length {
                break;
            }
        }
        (start, first)
    }

    /// Takes `amounts` for a positive `length`. The step `from` begins no later than `start`.
    #[inline]
    pub fn book(&mut self, start: Time, length: Time, amounts: u64, from: usize) {
        let (mut k, end) = (from, start + length);
        while self.steps[k + 1].0 <= start {
            k += 1;
        }
        if self.steps[k].0 < start {
            k += 1;
            self.steps.insert(k, (start, self.steps[k - 1].1));
        }
        while self.steps[k].0 < end {
            if self.steps[k + 1].0 > end {
                self.steps.insert(k + 1, (end, self.steps[k].1));
            }
            self.steps[k].1 = self.steps[k].1.wrapping_sub(amounts);
            k += 1;
        }
    }
}

/// The tasks on a machine as `(start, end, kind)`, in order.
#[derive(Clone, Default)]
pub(super) struct Bookings(Vec<(Time, Time, u32)>);

impl Bookings {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The first start from `start` that keeps clear of every task, and the number of tasks that were passed. When
    /// time runs `backward`, so do the setups.
    #[inline]
    pub fn fit(
        &self,
        mut start: Time,
        length: Time,
        kind: u32,
        setups: Option<&SetupTimes>,
        backward: bool,
    ) -> (Time, usize) {
        let longest = setups.map_or(0, |setups| setups.longest);
        let setup =
            |a, b| setups.map_or(0, |setups| if backward { setups.between(b, a) } else { setups.between(a, b) });
        let mut passed = 0;
        loop {
            let (from, first) = (start, self.0.partition_point(|booking| booking.1 + longest <= start));
            for &(begins, ends, other) in &self.0[first..] {
                if begins >= start + length + longest {
                    break;
                }
                if begins < start + length + setup(kind, other) {
                    start = start.max(ends + setup(other, kind));
                }
                passed += 1;
            }
            // Without the triangle inequality, a move past one task can run into the setup of one before it.
            if start == from || longest == 0 {
                return (start, passed);
            }
        }
    }

    #[inline]
    pub fn book(&mut self, start: Time, length: Time, kind: u32) {
        let booking = (start, start + length, kind);
        self.0.insert(self.0.partition_point(|other| *other < booking), booking);
    }
}
