//! The language's functions, and the one place that gives their values.

mod convex;
mod interval;
pub(crate) mod piecewise;

pub(crate) use convex::Convex;
pub use convex::QuadraticForm;
pub(crate) use interval::Interval;

/// A function of one or more real arguments.
#[derive(Clone, Debug)]
pub(crate) enum Function {
    /// The argument itself, where a global constraint needs it as one column.
    Identity,
    Abs,
    Max,
    Min,
    Piecewise(Vec<(f64, f64)>),
    /// 1 where the argument is positive, else 0.
    Positive,
    /// Of two factors. In a model, the first is a binary column.
    Product,
    /// The second argument where the first is 1, and the third where it is 0.
    Select,
    /// Of the arguments after the first, the one at the position that the first gives.
    Element,
    Convex(Convex),
}

impl Function {
    /// The value at `count` arguments, where the first is first moved into the [`domain`](Self::domain).
    ///
    /// `noise` is the error that the first argument may carry. That close to a jump, the value is the side nearer to
    /// `claimed`; with no claim, a charge is not paid.
    pub(crate) fn value(&self, count: usize, argument: impl Fn(usize) -> f64, noise: f64, claimed: f64) -> f64 {
        let first = if count == 0 { f64::NAN } else { argument(0) };
        let extreme = |pick: fn(Option<f64>, f64) -> Option<f64>| (1..count).map(&argument).fold(Some(first), pick);
        match self {
            Self::Convex(convex) if count == 0 => convex.value(&[], noise),
            _ if first.is_nan() => first,
            Self::Convex(convex) => convex.value(&Vec::from_iter((0..count).map(argument)), noise),
            Self::Identity => first,
            Self::Abs => first.abs(),
            Self::Max => extreme(larger).unwrap_or(first),
            Self::Min => extreme(smaller).unwrap_or(first),
            Self::Piecewise(points) => piecewise::value(points, first, noise, claimed),
            Self::Positive => f64::from(first > if claimed >= 0.5 { 0.0 } else { noise }),
            Self::Product => first * argument(1),
            Self::Select => argument(if first > 0.5 { 1 } else { 2 }),
            Self::Element => argument(1 + (first.round() as usize).min(count - 2)),
        }
    }

    /// Where the first of `count` sound arguments must lie, if not anywhere.
    pub(crate) fn domain(&self, count: usize) -> Option<Interval> {
        match self {
            Self::Piecewise(points) => Some(Interval::new(points[0].0, points[points.len() - 1].0)),
            Self::Element => Some(Interval::new(0.0, count as f64 - 2.0)),
            Self::Convex(Convex::Quotient | Convex::Sqrt) => Some(Interval::at_least(0.0)),
            _ => None,
        }
    }

    /// What is wrong with applying it to `count` arguments, if anything.
    pub(crate) fn flaw(&self, count: usize) -> Option<String> {
        let empty = |name| Some(format!("`{name}` is taken over an empty set, so it has no value"));
        match (self, count) {
            (Self::Piecewise(points), _) => piecewise::flaw(points),
            (Self::Max, 0) => empty("max"),
            (Self::Min, 0) => empty("min"),
            (Self::Element, 1) => empty("element"),
            (Self::Convex(convex), _) => convex.flaw(count),
            _ => None,
        }
    }

    /// The value at numbers: NaN if there is none, and the first at a jump.
    pub(crate) fn of_numbers(&self, count: usize, argument: impl Fn(usize) -> f64, noise: f64) -> f64 {
        let outside = |domain: Interval| {
            let first = argument(0);
            !(domain.lower - noise..=domain.upper + noise).contains(&first)
                || matches!(self, Self::Element) && (first - first.round()).abs() > noise
        };
        if self.flaw(count).is_some() || self.domain(count).is_some_and(outside) {
            return f64::NAN;
        }
        self.value(count, argument, noise, f64::NAN)
    }

    /// The value at numbers, if there is exactly one.
    pub(crate) fn only_value(&self, count: usize, argument: impl Fn(usize) -> f64) -> Option<f64> {
        let jumps = matches!(self, Self::Piecewise(points) if piecewise::jumps_at(points, argument(0)));
        Some(self.of_numbers(count, argument, 0.0)).filter(|value| !(jumps || value.is_nan()))
    }

    /// The values that it can take, given those of its arguments.
    pub(crate) fn range(&self, count: usize, argument: impl Fn(usize) -> Interval) -> Interval {
        let (first, rest) = (argument(0), (1..count).map(&argument));
        match self {
            Self::Identity => first,
            Self::Abs => first.abs(),
            Self::Max => rest.fold(first, Interval::max),
            Self::Min => rest.fold(first * -1.0, |most, next| most.max(next * -1.0)) * -1.0,
            Self::Piecewise(points) => {
                points.iter().fold(Interval::point(points[0].1), |hull, point| hull.hull(Interval::point(point.1)))
            }
            Self::Positive => Interval::new(0.0, 1.0),
            Self::Product => argument(1).hull(Interval::point(0.0)),
            Self::Select | Self::Element => rest.reduce(Interval::hull).unwrap_or(Interval::ALL),
            Self::Convex(convex) => convex.range(&Vec::from_iter([first].into_iter().chain(rest))),
        }
    }
}

/// `max` on numbers. A NaN wins, so that it is reported.
pub fn larger(so_far: Option<f64>, next: f64) -> Option<f64> {
    Some(so_far.filter(|&best| best >= next || best.is_nan()).unwrap_or(next))
}

/// `min` on numbers. A NaN wins, so that it is reported.
pub fn smaller(so_far: Option<f64>, next: f64) -> Option<f64> {
    Some(so_far.filter(|&best| best <= next || best.is_nan()).unwrap_or(next))
}
