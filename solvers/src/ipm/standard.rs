//! The form that the iterations work on: minimise `cᵀx + ½xᵀQx` subject to `Ax = b` and `Gx ≥ h`.
//!
//! Fixed columns and free rows are left out, and each inequality row gains a slack column that carries its limits.
//! A column with only an upper bound is negated. Columns are sorted boxed first, then bounded below, then free, so `G`
//! is the first `bounded` rows of `I` above the first `boxed` rows of `−I`, and every loop over it is contiguous.

use orthant_core::problem::Problem;
use orthant_core::tolerance::HUGE;

use super::scaling::Scaling;
use crate::linalg::cholesky::Sparse;

const ABSENT: u32 = u32::MAX;

/// A scaled problem in standard form.
pub(super) struct Standard {
    pub a: Sparse,
    pub b: Vec<f64>,
    pub c: Vec<f64>,
    /// The diagonal of `Q`.
    pub curvature: Vec<f64>,
    /// The rest of `Q`, both triangles.
    pub coupling: Sparse,
    pub is_quadratic: bool,
    /// The lower bounds, then the negated upper bounds.
    pub h: Vec<f64>,
    /// How many columns have a lower bound.
    pub bounded: usize,
    /// How many columns have both bounds.
    pub boxed: usize,
    /// The constant of the scaled objective.
    pub offset: f64,
    pub scaling: Scaling,
    /// Where each column came from: `j` for column `j`, `n + i` for the activity of row `i`.
    variables: Vec<u32>,
    rows: Vec<u32>,
}

/// The bounds of a column, or of a row's activity, with huge ones made infinite.
fn bounds(problem: &Problem, variable: usize) -> (f64, f64) {
    let (lower, upper) = match variable.checked_sub(problem.num_columns()) {
        None => (problem.lower()[variable], problem.upper()[variable]),
        Some(i) => (problem.row_lower()[i], problem.row_upper()[i]),
    };
    (if lower <= -HUGE { f64::NEG_INFINITY } else { lower }, if upper >= HUGE { f64::INFINITY } else { upper })
}

fn orientation((lower, upper): (f64, f64)) -> f64 {
    if lower.is_infinite() && upper.is_finite() { -1.0 } else { 1.0 }
}

impl Standard {
    /// The standard form of `problem`, whose bounds must not cross.
    pub fn new(problem: &Problem) -> Self {
        let (m, n) = (problem.num_rows(), problem.num_columns());
        let columns = problem.matrix().columns();
        let absent_bounds = |variable: usize| {
            let (lower, upper) = bounds(problem, variable);
            usize::from(lower.is_infinite()) + usize::from(upper.is_infinite())
        };
        let is_fixed = |variable: usize| matches!(bounds(problem, variable), (lower, upper) if lower == upper);
        let rows: Vec<u32> = (0..m as u32).filter(|&i| absent_bounds(n + i as usize) < 2).collect();
        let row_at = positions(&rows, m);

        // Columns of one length go together, which makes the short loops over them predictable.
        const LENGTHS: usize = 32;
        let sorted = Sparse::pattern(3 * LENGTHS, |buckets| {
            for variable in (0..n).chain(rows.iter().map(|&i| n + i as usize)).filter(|&v| !is_fixed(v)) {
                let length = if variable < n { columns.get(variable).len().min(LENGTHS - 1) } else { 1 };
                buckets.put((absent_bounds(variable) * LENGTHS + length) as u32, variable as u32);
            }
        });
        let (boxed, bounded) = (sorted.starts[LENGTHS] as usize, sorted.starts[2 * LENGTHS] as usize);
        let variables = sorted.indices;
        let column_at = positions(&variables, n + m);

        let fixed: Vec<f64> = (0..n).map(|j| if is_fixed(j) { problem.lower()[j] } else { 0.0 }).collect();
        let side = |i: usize| {
            if is_fixed(n + i) { problem.row_lower()[i] } else { 0.0 }
        };
        let mut b: Vec<f64> = rows.iter().map(|&i| side(i as usize)).collect();
        let kept_entries = |j: usize| {
            columns.get(j).iter().filter(|&(i, _)| row_at[i] != ABSENT).map(|(i, value)| (row_at[i] as usize, value))
        };
        for j in (0..n).filter(|&j| fixed[j] != 0.0) {
            kept_entries(j).for_each(|(i, value)| b[i] -= value * fixed[j]);
        }

        let (mut a, mut coupling) = (Sparse::new(), Sparse::new());
        a.indices.reserve(problem.matrix().num_entries() + m);
        a.values.reserve(problem.matrix().num_entries() + m);
        let (mut c, mut curvature) = (vec![0.0; variables.len()], vec![0.0; variables.len()]);
        let (mut h, mut signs) = (vec![0.0; bounded + boxed], Vec::with_capacity(variables.len()));
        let hessian = problem.hessian().map(|q| if q.is_row_major() { q.rows() } else { q.columns() });
        for (k, &variable) in variables.iter().enumerate() {
            let j = variable as usize;
            let (lower, upper) = bounds(problem, j);
            let sign = orientation((lower, upper));
            signs.push(sign);
            if k < bounded {
                h[k] = if sign > 0.0 { lower } else { -upper };
            }
            if k < boxed {
                h[bounded + k] = -upper;
            }
            if j >= n {
                a.push(row_at[j - n] as usize, -sign);
            } else {
                kept_entries(j).for_each(|(i, value)| a.push(i, sign * value));
                c[k] = sign * problem.cost()[j];
                for (i, value) in hessian.iter().flat_map(|q| q.get(j).iter()) {
                    match column_at[i] {
                        ABSENT => c[k] += sign * value * fixed[i],
                        _ if i == j => curvature[k] = value,
                        other => coupling.push(other as usize, sign * orientation(bounds(problem, i)) * value),
                    }
                }
            }
            a.close_column();
            coupling.close_column();
        }
        let is_quadratic = curvature.iter().any(|&q| q != 0.0);
        let (offset, scaling) = (problem.objective_at(&fixed), Scaling::of_signs(signs, rows.len()));
        let mut form =
            Self { a, b, c, curvature, coupling, is_quadratic, h, bounded, boxed, offset, scaling, variables, rows };
        form.scale();
        form
    }

    pub fn num_rows(&self) -> usize {
        self.b.len()
    }

    pub fn num_columns(&self) -> usize {
        self.c.len()
    }

    /// Entry `j` of `Qx`.
    #[inline]
    pub fn hessian_times(&self, j: usize, x: &[f64]) -> f64 {
        self.curvature[j] * x[j] + self.coupling.dot(j, x)
    }

    /// The direction `x / tau` in the columns of `problem`.
    pub fn original_direction(&self, problem: &Problem, x: &[f64], tau: f64) -> Vec<f64> {
        let mut direction = vec![0.0; problem.num_columns()];
        for ((&variable, x), scale) in self.variables.iter().zip(x).zip(&self.scaling.columns) {
            if let Some(entry) = direction.get_mut(variable as usize) {
                *entry = x * scale / tau;
            }
        }
        direction
    }

    /// The point `x / tau` in the columns of `problem`, moved within their bounds.
    pub fn original_point(&self, problem: &Problem, x: &[f64], tau: f64) -> Vec<f64> {
        let mut point = self.original_direction(problem, x, tau);
        for ((value, &lower), &upper) in point.iter_mut().zip(problem.lower()).zip(problem.upper()) {
            *value = value.clamp(lower, upper);
        }
        point
    }

    /// The multipliers `y / tau` in the rows of `problem`, without any whose sign calls for an absent limit.
    pub fn original_duals(&self, problem: &Problem, y: &[f64], tau: f64) -> Vec<f64> {
        let mut duals = vec![0.0; problem.num_rows()];
        for ((&i, y), scale) in self.rows.iter().zip(y).zip(&self.scaling.rows) {
            let (lower, upper) = bounds(problem, problem.num_columns() + i as usize);
            if (if *y > 0.0 { lower } else { upper }).is_finite() {
                duals[i as usize] = y * scale * self.scaling.objective / tau;
            }
        }
        duals
    }
}

/// Where each of `0..length` stands in `list`.
fn positions(list: &[u32], length: usize) -> Vec<u32> {
    let mut positions = vec![ABSENT; length];
    list.iter().enumerate().for_each(|(k, &item)| positions[item as usize] = k as u32);
    positions
}
