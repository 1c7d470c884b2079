//! Sparse linear equations in whole numbers of any size, each solved for one basic variable.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// A float whose shortest decimal has at most this many digits is taken to have been written as that decimal.
const WRITTEN_DIGITS: usize = 15;

/// The work of an operation on numbers of any size, beside that on their words.
const OVERHEAD: u64 = 40;

/// The number that a finite float stands for.
pub(super) fn rational(value: f64) -> BigRational {
    let text = format!("{value:e}");
    let decimal = || {
        let (mantissa, exponent) = text.split_once('e')?;
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).count();
        let whole: i64 = mantissa.replace('.', "").parse().ok().filter(|_| digits <= WRITTEN_DIGITS)?;
        let exponent = exponent.parse::<i32>().ok()? + 1 - digits as i32;
        let (whole, power) = (BigInt::from(whole), BigInt::from(10).pow(exponent.unsigned_abs()));
        Some(if exponent < 0 { BigRational::new(whole, power) } else { (whole * power).into() })
    };
    decimal().or_else(|| BigRational::from_float(value)).unwrap_or_default()
}

/// `Σ coefficient · variable = 0`, by ascending variable. The basic variable's coefficient is positive.
#[derive(Clone, Default)]
pub(super) struct Equation(pub Vec<(usize, BigInt)>);

impl Equation {
    /// The equation with these terms, times their least common denominator.
    pub fn new(mut terms: Vec<(usize, f64)>) -> Self {
        terms.retain(|term| term.1 != 0.0);
        terms.sort_unstable_by_key(|term| term.0);
        let terms: Vec<_> = terms.into_iter().map(|(variable, value)| (variable, rational(value))).collect();
        let common = terms.iter().fold(BigInt::one(), |common, term| common.lcm(term.1.denom()));
        Self(terms.into_iter().map(|(variable, value)| (variable, &common / value.denom() * value.numer())).collect())
    }

    /// The coefficient of `variable`, unless it is zero.
    pub fn get(&self, variable: usize) -> Option<&BigInt> {
        self.0.binary_search_by_key(&variable, |term| term.0).ok().map(|k| &self.0[k].1)
    }

    /// `own · self − other · pivot`, without a common factor.
    fn combined(&self, own: &BigInt, other: &BigInt, pivot: &Self) -> Self {
        let mut terms: Vec<_> = self.0.iter().map(|(variable, value)| (*variable, value * own)).collect();
        terms.extend(pivot.0.iter().map(|(variable, value)| (*variable, -(value * other))));
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        let mut factor =
            terms.iter().map(|term| &term.1).min_by_key(|value| value.bits()).map_or(BigInt::one(), Signed::abs);
        for (_, value) in &terms {
            if factor.is_one() {
                return Self(terms);
            }
            factor = factor.gcd(&(value % &factor));
        }
        terms.iter_mut().for_each(|term| term.1 /= &factor);
        Self(terms)
    }
}

/// The equations, and the work done on them in units of about a nanosecond.
pub(super) struct Tableau {
    /// By variable, its equation if it is basic.
    pub equations: Vec<Option<Equation>>,
    pub work: u64,
}

impl Tableau {
    /// The coefficient of `variable` in the equation of `basic`, unless it is zero.
    pub fn entry(&self, basic: usize, variable: usize) -> Option<&BigInt> {
        self.equations[basic].as_ref()?.get(variable)
    }

    /// Solves the equation of `leaving` for `entering`, and eliminates that from the others.
    pub fn pivot(&mut self, leaving: usize, entering: usize) -> Option<()> {
        let mut pivot = self.equations[leaving].take()?;
        if pivot.get(entering)?.is_negative() {
            pivot.0.iter_mut().for_each(|term| term.1 = -std::mem::take(&mut term.1));
        }
        let own = pivot.get(entering)?;
        for equation in self.equations.iter_mut().flatten() {
            if let Some(other) = equation.get(entering) {
                let words = 1 + (own.bits() + other.bits()) / 64;
                let terms = (equation.0.len() + pivot.0.len()) as u64;
                self.work += terms * (4 * OVERHEAD + words * words) + OVERHEAD * words * (10 + words);
                *equation = equation.combined(own, other, &pivot);
            }
        }
        self.equations[entering] = Some(pivot);
        Some(())
    }

    /// The value of `basic`, where `values` holds those of the other variables times `unit`. It is not reduced.
    pub fn value(&self, basic: usize, values: &[BigInt], unit: &BigInt) -> Option<BigRational> {
        let equation = self.equations[basic].as_ref()?;
        let others = equation.0.iter().filter(|term| term.0 != basic && !values[term.0].is_zero());
        let sum: BigInt = others.map(|(variable, coefficient)| coefficient * &values[*variable]).sum();
        Some(BigRational::new_raw(-sum, equation.get(basic)? * unit))
    }
}
