//! Random numbers of the kinds that people write.

use fastrand::Rng;

use crate::exact::rounded;

pub trait Draw {
    fn rng(&mut self) -> &mut Rng;

    fn one_in(&mut self, count: u32) -> bool {
        self.rng().u32(..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng().usize(..choices.len())]
    }

    fn whole(&mut self, least: i64, most: i64) -> f64 {
        self.rng().i64(least..=most) as f64
    }

    fn sign(&mut self) -> f64 {
        self.pick(&[1.0, -1.0])
    }

    /// A power of ten.
    fn power(&mut self, least: i32, most: i32) -> f64 {
        format!("1e{}", self.rng().i32(least..=most)).parse().unwrap()
    }

    /// A positive price up to `most`, in cents.
    fn cents(&mut self, most: i64) -> f64 {
        self.whole(1, 100 * most) / 100.0
    }

    /// A positive number of `digits` digits, whose leading one stands for a power of ten in the given range.
    fn figure(&mut self, digits: usize, least: i32, most: i32) -> f64 {
        rounded((1.0 + 9.0 * self.rng().f64()) * self.power(least, most), digits)
    }

    /// A big-M or a penalty.
    fn big(&mut self) -> f64 {
        self.power(6, 9) * self.pick(&[1.0, 1.0, 1.0, 2.0, 5.0]) - self.pick(&[0.0, 0.0, 0.0, 1.0])
    }

    /// A positive coefficient of any size.
    fn any_size(&mut self) -> f64 {
        match self.rng().u8(..10) {
            0 | 1 => 1.0,
            2 | 3 => self.whole(1, 9),
            4 => self.cents(1),
            5 => self.cents(1000),
            6 => self.whole(1000, 99_999),
            7 => self.figure(3, 5, 6),
            8 => self.figure(2, -4, -3),
            _ => self.figure(5, -1, 3),
        }
    }
}

impl Draw for Rng {
    fn rng(&mut self) -> &mut Rng {
        self
    }
}

/// A product or sum of short decimals, without the noise that floating point added to it.
pub fn tidy(value: f64) -> f64 {
    rounded(value, 14)
}
