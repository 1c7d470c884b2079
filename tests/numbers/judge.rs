//! Holds an outcome against the truth.

use orthant::Status;
use orthant::solver::Outcome;

use crate::exact::{Exact, bound, decimal, dot, float};
use crate::model::Model;
use crate::oracle::Truth;
use crate::variants::Case;

/// The documented tolerance of rows, bounds and whole numbers.
const FEASIBILITY: f64 = 1e-6;

/// How far an objective may miss the optimum: absolutely, relatively for a search at gap 0, and relatively for a
/// continuous or quadratic program, whose documented duality gap is 1e-6.
const GAPS: (f64, f64, f64) = (2e-6, 1e-8, 2e-6);

/// The share of a value that storing it as a float, and a few operations, can lose.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Right,
    /// The point is within the documented tolerances, and better than any exact one.
    Tolerated,
    /// A limit was reached, and nothing false was claimed.
    Limit,
    Numerical,
    Wrong,
}

/// The grade, and the reason for it.
pub fn judge(case: &Case, outcome: &Outcome) -> (Grade, String) {
    let Case { model, truth, written, origin } = case;
    let claim = |grade| (grade, format!("{:?}", outcome.status));
    let mut found = None;
    if let Some(point) = &outcome.point {
        let stored: Vec<Exact> = point.iter().map(|&value| Exact::try_from(value).unwrap()).collect();
        let x: Vec<Exact> = stored.iter().zip(origin).map(|(value, &origin)| value - decimal(origin)).collect();
        if let Some(fault) = fault(model, &x, origin) {
            return (Grade::Wrong, fault);
        }
        let value = model.objective_at(&x);
        let constant = float(&(written.objective_at(&stored) - &value)) + written.constant;
        let linear = written.columns.iter().zip(point).map(|(column, x)| (column.cost * x).abs());
        let quadratic = written.products.iter().map(|&(i, j, weight)| (weight * point[i] * point[j]).abs());
        found = Some((value, constant, ROUNDING * (linear.chain(quadratic).sum::<f64>() + constant.abs())));
    }
    if let (Truth::Optimal(optimum), Some((value, constant, rounding))) = (truth, &found) {
        let relative = if model.is_continuous() || !model.products.is_empty() { GAPS.2 } else { GAPS.1 };
        let (excess, optimum) = (float(&(value - optimum)), float(optimum));
        let allowed = GAPS.0 + relative * optimum.abs() + rounding;
        if outcome.status == Status::Optimal && excess.abs() > allowed {
            let grade = if excess > 0.0 { Grade::Wrong } else { Grade::Tolerated };
            return (grade, format!("Optimal, off by {excess:e}"));
        }
        if outcome.bound - constant - optimum > allowed + rounding {
            return (Grade::Wrong, format!("the bound is too high by {:e}", outcome.bound - constant - optimum));
        }
    }
    match (outcome.status, truth) {
        (Status::Numerical, _) => claim(Grade::Numerical),
        (status, _) if status.is_limit() => claim(Grade::Limit),
        (Status::Infeasible, Truth::Infeasible) => claim(Grade::Right),
        (Status::Optimal, Truth::Optimal(_)) | (Status::Unbounded, Truth::Unbounded) if found.is_some() => {
            claim(Grade::Right)
        }
        (_, Truth::Infeasible) if found.is_some() => claim(Grade::Tolerated),
        _ => claim(Grade::Wrong),
    }
}

/// What `x` breaks by more than the tolerances that hold at origin 0. A row of whole numbers has none.
fn fault(model: &Model, x: &[Exact], origin: &[f64]) -> Option<String> {
    let breach = |value: &Exact, lower: f64, upper: f64| {
        let sides = bound(lower).map(|lower| lower - value).into_iter().chain(bound(upper).map(|upper| value - upper));
        sides.map(|side| float(&side)).fold(0.0, f64::max)
    };
    let mut x = x.to_vec();
    for (j, (column, value)) in model.columns.iter().zip(&mut x).enumerate() {
        let near = float(value);
        let outside = breach(value, column.lower, column.upper);
        let off = column.semicontinuous && near.abs() <= FEASIBILITY;
        if !off && outside > FEASIBILITY * near.abs().max(1.0) + ROUNDING * origin[j].abs() {
            return Some(format!("x{j} breaks its bounds by {outside:e}"));
        }
        if column.integer {
            if (near - near.round()).abs() > FEASIBILITY {
                return Some(format!("x{j} is fractional"));
            }
            *value = value.round().into();
        }
    }
    model.rows.iter().enumerate().find_map(|(i, row)| {
        let binds = row.when.is_none_or(|(j, on)| x[j].is_zero() != on);
        let whole = row.terms.iter().all(|&(j, value)| model.columns[j].integer && value.fract() == 0.0)
            && [row.lower, row.upper].iter().all(|limit| limit.is_infinite() || limit.fract() == 0.0);
        let size = row.terms.iter().map(|&(j, a)| (a * float(&x[j])).abs().max(a.abs().min(1.0))).fold(0.0, f64::max);
        let stored: f64 = row.terms.iter().map(|&(j, value)| ROUNDING * (value * origin[j]).abs()).sum();
        let outside = breach(&dot(&row.terms, &x), row.lower, row.upper);
        let allowed = if whole { 0.0 } else { 1.01 * FEASIBILITY * size + stored };
        (binds && outside > allowed).then(|| format!("row {i} is broken by {outside:e}"))
    })
}
