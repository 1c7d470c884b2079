//! Rust's numbers, as reals.

/// A primitive integer or float, a `bool` as 0 or 1, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "expected a number here, found `{Self}`",
    label = "not an integer, a float or a reference to one",
    note = "a divisor, a remainder, a charge and a variable's listed values cannot depend on variables"
)]
pub trait Number {
    /// The nearest `f64`.
    fn real(&self) -> f64;
}

macro_rules! numbers {
    ($($number:ty),*: |$value:ident| $real:expr, $integer:expr) => {$(
        #[diagnostic::do_not_recommend]
        impl Number for $number {
            #[inline]
            fn real(&self) -> f64 {
                let $value = *self;
                $real
            }
        }

        #[diagnostic::do_not_recommend]
        impl super::Operand for $number {
            #[inline]
            fn view(&self) -> super::View<'_> {
                super::View::Number(self.real())
            }

            #[inline]
            #[allow(clippy::unnecessary_fallible_conversions, clippy::useless_conversion, reason = "`u128` needs it")]
            fn as_integer(&self) -> Option<i128> {
                let $value = *self;
                $integer
            }
        }
    )*};
}

numbers!(f64, f32: |_value| _value as f64, None);
numbers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize: |n| n as f64, n.try_into().ok());
numbers!(bool: |value| f64::from(value), Some(value.into()));

#[diagnostic::do_not_recommend]
impl<T: Number + ?Sized> Number for &T {
    #[inline]
    fn real(&self) -> f64 {
        T::real(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number + ?Sized> Number for &mut T {
    #[inline]
    fn real(&self) -> f64 {
        T::real(self)
    }
}

/// A point of a piecewise-linear function.
#[diagnostic::on_unimplemented(
    message = "the points of `piecewise` must be pairs of numbers, but these are `{Self}`",
    label = "expected items like `(x, y)`"
)]
pub trait Breakpoint {
    /// The point as `(x, y)`.
    fn pair(&self) -> (f64, f64);
}

#[diagnostic::do_not_recommend]
impl<X: Number, Y: Number> Breakpoint for (X, Y) {
    fn pair(&self) -> (f64, f64) {
        (self.0.real(), self.1.real())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number> Breakpoint for [T; 2] {
    fn pair(&self) -> (f64, f64) {
        (self[0].real(), self[1].real())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Breakpoint> Breakpoint for &T {
    fn pair(&self) -> (f64, f64) {
        T::pair(self)
    }
}
