//! The checks for problems with second-order cones.
//!
//! A cone's duals lie in a cone of the same kind, so their inner product with its entries is never negative. Each
//! proof is therefore checked as one for a linear problem that has a row for every entry.

use super::{Fault, Sum, allowance, expect_length, loosened, require};
use crate::problem::{Affine, Cone, Parts, Problem, Row};
use crate::repair::restricted;
use crate::tolerance::{CANCELLED, LAST_DIGIT};

/// The shares of a certificate's largest entry below which entries are tried as zero, in turn.
const NOISE: [f64; 5] = [0.0, 1e-12, 1e-9, 1e-7, 1e-5];

/// The Euclidean norm, safe from overflow.
fn norm(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = values.clone().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
    let mut squares = Sum::default();
    values.for_each(|value| squares.add_product(value / largest, value / largest));
    largest * squares.value().sqrt()
}

/// The longest tail that these heads allow; NaN if one is negative.
fn radius(heads: &[f64]) -> f64 {
    match *heads {
        [p, q] => (2.0 * p).sqrt() * q.sqrt(),
        [t] if t >= 0.0 => t,
        _ => f64::NAN,
    }
}

/// Whether `cone` holds at `x`. It is judged in lengths, since squares would hide 1e-3 at the tip: the tail may shrink,
/// and each head grow, by half of what a row with the same terms may be broken by. A head that is a constant or has
/// only integer columns carries no solver's error, so a switch that is off allows no tail at all.
pub(crate) fn holds(cone: &Cone, x: &[f64], is_integer: &dyn Fn(usize) -> bool) -> bool {
    let slack = |entry: &Affine| {
        let terms = entry.terms.iter().map(|&(column, value)| (column as usize, value));
        0.5 * allowance(terms, x) + LAST_DIGIT * entry.constant.abs()
    };
    let raised = |head: &Affine| {
        let is_whole = |&(j, _): &(u32, f64)| is_integer(j as usize) && x[j as usize].fract() == 0.0;
        head.at(x) + if head.terms.iter().all(is_whole) { LAST_DIGIT * head.constant.abs() } else { slack(head) }
    };
    let heads: Vec<f64> = cone.heads().iter().map(raised).collect();
    let tail: Vec<f64> = cone.tail().iter().map(|entry| entry.at(x)).collect();
    let (length, radius) = (norm(tail.iter().copied()), radius(&heads));
    length.is_finite() && (length <= radius || length - cone.tail().iter().map(slack).fold(0.0, f64::max) <= radius)
}

impl Cone {
    /// Whether it holds at `x`, within the tolerances of rows over real columns.
    pub fn holds(&self, x: &[f64]) -> bool {
        holds(self, x, &|_| false)
    }
}

/// Checks every cone of `problem` at `x`.
pub(super) fn point(problem: &Problem, x: &[f64]) -> Result<(), Fault> {
    let broken = problem.cones().iter().position(|cone| !holds(cone, x, &|j| problem.integer()[j]));
    broken.map_or(Ok(()), |k| Err(Fault::Logic("cone", k)))
}

/// The problem with, in place of its cones, a row for each entry that `limits` confines the entry's terms to.
fn linear(problem: &Problem, mut limits: impl FnMut(&Affine) -> (f64, f64), last: Option<Row>) -> Problem {
    let row = |entry: &Affine| {
        let (lower, upper) = limits(entry);
        Row { terms: entry.terms.clone(), lower, upper }
    };
    let rows: Vec<Row> = problem.cones().iter().flat_map(Cone::entries).map(row).chain(last).collect();
    let parts = restricted(problem, (problem.lower().to_vec(), problem.upper().to_vec()), &rows);
    Parts { logic: Default::default(), ..parts }.into_problem()
}

/// Visits each cone with its share of `values`, which has one for each entry.
fn for_each_block(problem: &Problem, mut values: &mut [f64], mut visit: impl FnMut(&Cone, &mut [f64])) {
    for cone in problem.cones() {
        let (block, rest) = values.split_at_mut(cone.entries().len());
        visit(cone, block);
        values = rest;
    }
}

/// Moves each cone's duals into it: by raising a head, for choice that of a constant, or else by dropping the tail.
fn lifted(problem: &Problem, mut y: Vec<f64>) -> Vec<f64> {
    for_each_block(problem, &mut y[problem.num_rows()..], |cone, block| {
        let (heads, tail) = block.split_at_mut(cone.heads().len());
        heads.iter_mut().for_each(|head| *head = head.max(0.0));
        let length = norm(tail.iter().copied());
        if radius(heads) >= length * (1.0 - CANCELLED) {
            return;
        }
        let [first, second] = cone.heads() else { return heads[0] = length };
        let is_constant = (first.terms.is_empty(), second.terms.is_empty());
        let raised = if is_constant.0 == is_constant.1 { heads[1] < heads[0] } else { is_constant.1 };
        match heads[usize::from(!raised)] {
            0.0 => tail.fill(0.0),
            other => heads[usize::from(raised)] = 0.5 * length * (length / other),
        }
    });
    y
}

/// Checks that `y` proves the feasible point `x` optimal.
pub(super) fn optimality(problem: &Problem, x: &[f64], y: &[f64]) -> Result<(), Fault> {
    expect_length("point", x, problem.num_columns())?;
    expect_length("duals", y, problem.num_duals())?;
    let (mut y, mut gap) = (lifted(problem, y.to_vec()), 0.0);
    for_each_block(problem, &mut y[problem.num_rows()..], |cone, duals| {
        let mut product = Sum::default();
        cone.entries().iter().zip(duals).for_each(|(entry, dual)| product.add_product(*dual, entry.at(x)));
        let excess = product.value().abs() - LAST_DIGIT * product.size();
        gap += if excess < 0.0 { 0.0 } else { excess };
    });
    require(gap.is_finite(), || Fault::Gap(gap))?;
    // The entries are held where they are, and an empty row with a dual of 1 brings in the cones' part of the gap.
    let held = |entry: &Affine| {
        let value = entry.terms.iter().map(|&(j, value)| value * x[j as usize]).sum();
        (value, value)
    };
    y.push(1.0);
    super::optimality(&linear(problem, held, Some(Row { terms: Vec::new(), lower: -gap, upper: f64::INFINITY })), x, &y)
}

/// The problem in which every entry is zero. Weights within the cones that refute it refute `problem` too.
fn at_tips(problem: &Problem) -> Problem {
    linear(problem, |entry| (-entry.constant, -entry.constant), None)
}

/// Checks that the rows and the cones' entries, weighted by `y`, add up to a row that no point satisfies.
pub(super) fn farkas(problem: &Problem, y: &[f64]) -> Result<(), Fault> {
    expect_length("certificate", y, problem.num_duals())?;
    super::farkas(&at_tips(problem), &lifted(problem, y.to_vec()))
}

/// The copies of `values` with ever larger noise set to zero, each unlike the last.
fn denoised(values: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let largest = values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let mut tried = usize::MAX;
    NOISE.into_iter().filter_map(move |noise| {
        let clean: Vec<f64> = values.iter().map(|&it| if it.abs() <= noise * largest { 0.0 } else { it }).collect();
        let nonzeros = clean.iter().filter(|&&it| it != 0.0).count();
        (std::mem::replace(&mut tried, nonzeros) != nonzeros).then_some(clean)
    })
}

/// A certificate that passes [`farkas`], made from computed weights.
pub(super) fn tidy_farkas(problem: &Problem, y: &[f64]) -> Option<Vec<f64>> {
    expect_length("certificate", y, problem.num_duals()).ok()?;
    let tips = at_tips(problem);
    denoised(y).find_map(|y| {
        let y = lifted(problem, super::tidy_farkas(&tips, lifted(problem, y))?);
        super::farkas(&tips, &y).is_ok().then_some(y)
    })
}

/// The rate at which an entry changes along `direction`, and the rounding of its terms.
fn rate(entry: &Affine, direction: &[f64]) -> (f64, f64) {
    let mut sum = Sum::default();
    entry.terms.iter().for_each(|&(j, value)| sum.add_product(value, direction[j as usize]));
    (sum.value(), CANCELLED * sum.size())
}

/// Whether the cone holds all along `direction` from any point at which it does.
fn recedes(cone: &Cone, direction: &[f64]) -> bool {
    let rates = |entry| rate(entry, direction);
    let heads: Vec<f64> = cone.heads().iter().map(rates).map(|(rate, rounding)| rate + rounding).collect();
    let tail: Vec<f64> =
        cone.tail().iter().map(rates).map(|(rate, rounding)| (rate.abs() - rounding).max(0.0)).collect();
    norm(tail.iter().copied()) <= radius(&heads)
}

fn without_cones(problem: &Problem) -> Problem {
    Parts { logic: Default::default(), ..Parts::of(problem) }.into_problem()
}

/// Checks that `direction` is a ray of `problem`, or else of what is left when that is [`loosened`].
pub(super) fn ray(problem: &Problem, direction: &[f64]) -> Result<(), Fault> {
    straight_ray(problem, direction).or_else(|fault| straight_ray(&loosened(problem).ok_or(fault)?, direction))
}

/// Checks that moving along `direction` keeps every row, bound and cone, and lowers the objective without end.
fn straight_ray(problem: &Problem, direction: &[f64]) -> Result<(), Fault> {
    super::ray(&without_cones(problem), direction)?;
    require(problem.cones().iter().all(|cone| recedes(cone, direction)), || Fault::Certificate("the ray leaves a cone"))
}

/// A direction that passes [`ray`], made from a computed one. The entries that hardly move are made to stand still.
pub(super) fn tidy_ray(problem: &Problem, direction: &[f64]) -> Option<Vec<f64>> {
    expect_length("ray", direction, problem.num_columns()).ok()?;
    tidy_straight_ray(problem, direction).or_else(|| tidy_straight_ray(&loosened(problem)?, direction))
}

fn tidy_straight_ray(problem: &Problem, direction: &[f64]) -> Option<Vec<f64>> {
    denoised(direction).find_map(|direction| {
        let is_still = |entry: &Affine| {
            let (rate, rounding) = rate(entry, &direction);
            rate.abs() <= NOISE[3] * rounding / CANCELLED
        };
        let limits = |entry: &Affine| if is_still(entry) { (0.0, 0.0) } else { (f64::NEG_INFINITY, f64::INFINITY) };
        super::tidy_ray(&linear(problem, limits, None), direction.clone())
            .filter(|tidied| straight_ray(problem, tidied).is_ok())
    })
}
