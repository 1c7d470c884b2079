//! A backend of your own: the ellipsoid method, as one `impl`. Its answers are checked like any other's.

use orthant::Problem;
use orthant::prelude::*;
use orthant::solver::{Context, Outcome, Refusal, Solver};

/// Solves small linear programs whose columns are bounded and whose feasible set has an interior.
struct Ellipsoid;

/// A direction in which `x` is too far out, if it breaks a bound or a row.
fn broken(problem: &Problem, x: &[f64]) -> Option<Vec<f64>> {
    let side = |level: f64, lower: f64, upper: f64| (level < lower || level > upper).then(|| (level - lower).signum());
    let mut normal = vec![0.0; x.len()];
    if let Some((j, sign)) = (0..x.len()).find_map(|j| Some((j, side(x[j], problem.lower()[j], problem.upper()[j])?))) {
        normal[j] = sign;
    } else {
        let mut rows = problem.matrix().rows().iter().enumerate();
        let (row, sign) =
            rows.find_map(|(i, row)| Some((row, side(row.dot(x), problem.row_lower()[i], problem.row_upper()[i])?)))?;
        row.iter().for_each(|(j, entry)| normal[j] = sign * entry);
    }
    Some(normal)
}

impl Solver for Ellipsoid {
    fn solve(&self, problem: &Problem, context: &Context) -> Result<Outcome, Refusal> {
        let (size, n) = (problem.num_columns(), problem.num_columns() as f64);
        let widths: Vec<f64> =
            problem.upper().iter().zip(problem.lower()).map(|(upper, lower)| upper - lower).collect();
        if !problem.is_continuous()
            || problem.hessian().is_some()
            || size < 2
            || widths.iter().any(|width| width.is_infinite())
        {
            return Err(Refusal::new("the ellipsoid method takes linear programs of two or more bounded variables"));
        }
        // The ellipsoid {z : (z − x)ᵀ shape⁻¹ (z − x) ≤ 1} always holds every optimum.
        let mut x: Vec<f64> = (0..size).map(|j| problem.lower()[j] + widths[j] / 2.0).collect();
        let mut shape = vec![vec![0.0; size]; size];
        (0..size).for_each(|j| shape[j][j] = n * widths[j].powi(2) / 4.0);

        let (mut outcome, mut best) = (Outcome::new(Status::Numerical, Method::External), f64::INFINITY);
        while best - outcome.bound > 1e-7 * best.abs().clamp(1.0, f64::MAX) {
            let cut = broken(problem, &x);
            let normal = cut.as_deref().unwrap_or(problem.cost());
            let along = |vector: &[f64]| vector.iter().zip(normal).map(|(a, b)| a * b).sum::<f64>();
            let axis: Vec<f64> = shape.iter().map(|row| along(row)).collect();
            let reach = along(&axis).sqrt();
            if cut.is_none() {
                outcome.bound = outcome.bound.max(problem.objective_at(&x) - reach);
                if problem.objective_at(&x) < best {
                    (best, outcome.point) = (problem.objective_at(&x), Some(x.clone()));
                }
            }
            if let Some(status) = context.stop().or((!reach.is_normal()).then_some(Status::Numerical)) {
                outcome.status = status;
                return Ok(outcome);
            }
            for i in 0..size {
                x[i] -= axis[i] / reach / (n + 1.0);
                for j in 0..size {
                    shape[i][j] =
                        (shape[i][j] - 2.0 / (n + 1.0) * (axis[i] * axis[j]) / (reach * reach)) * n * n / (n * n - 1.0);
                }
            }
            outcome.iterations += 1;
        }
        outcome.status = Status::Optimal;
        Ok(outcome)
    }
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let mix = model! {
        var chairs >= 0, <= 50;
        var tables >= 0, <= 50;
        var shelves >= 0, <= 50;
        maximize 30 * chairs + 70 * tables + 40 * shelves;
        wood: 2 * chairs + 7 * tables + 3 * shelves <= 180;
        labour: 3 * chairs + 4 * tables + 5 * shelves <= 160;
    };
    let ours = mix.solve_using(&Ellipsoid, &Options::default())?;
    println!("after {} ellipsoids:\n{ours}", ours.iterations());
    assert!((ours.objective() / mix.solve()?.objective() - 1.0).abs() < 1e-6);
    Ok(())
}
