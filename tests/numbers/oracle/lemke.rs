//! A feasible convex quadratic program, solved as a complementarity problem by Lemke's method.

use super::{Range, Relaxed};
use crate::exact::{Exact, decimal};
use crate::model::Model;

pub fn solve(model: &Model, ranges: &[Range]) -> Relaxed {
    let n = model.columns.len();
    // Each column is its base plus nonnegative parts, each with a direction.
    let (mut base, mut parts) = (Vec::new(), Vec::new());
    for (j, [lower, upper]) in ranges[..n].iter().enumerate() {
        base.push(lower.clone().or(upper.clone()).unwrap_or_default());
        if lower.is_none() {
            parts.push((j, -Exact::ONE));
        }
        if upper.is_none() || lower.is_some() && lower != upper {
            parts.push((j, Exact::ONE));
        }
    }
    let mut hessian = vec![vec![Exact::ZERO; n]; n];
    for &(i, j, weight) in &model.products {
        hessian[i][j] += decimal(weight);
        hessian[j][i] += decimal(weight);
    }
    let at_base = |line: &[Exact]| line.iter().zip(&base).fold(Exact::ZERO, |sum, (a, x)| sum + a * x);
    let in_parts = |line: &[Exact], sign: &Exact| parts.iter().map(|(j, way)| &line[*j] * way * sign).collect();

    // Each limit as `constant + coefficients · parts ≥ 0`.
    let mut limits: Vec<(Exact, Vec<Exact>)> = Vec::new();
    for (k, [lower, upper]) in ranges.iter().enumerate() {
        let mut line = vec![Exact::ZERO; n];
        match k.checked_sub(n) {
            Some(i) => model.rows[i].terms.iter().for_each(|&(j, value)| line[j] += decimal(value)),
            None if lower.is_some() && lower != upper => line[k] = Exact::ONE,
            None => continue,
        }
        limits.extend(lower.iter().filter(|_| k >= n).map(|l| (at_base(&line) - l, in_parts(&line, &Exact::ONE))));
        limits.extend(upper.iter().map(|u| (u - at_base(&line), in_parts(&line, &-Exact::ONE))));
    }
    let mut system: Vec<(Exact, Vec<Exact>)> = Vec::new();
    for (p, (j, way)) in parts.iter().enumerate() {
        let mut line: Vec<Exact> = in_parts(&hessian[*j], way);
        line.extend(limits.iter().map(|limit| -limit.1[p].clone()));
        system.push(((decimal(model.columns[*j].cost) + at_base(&hessian[*j])) * way, line));
    }
    system.extend(limits);
    let Some(values) = complementary(system) else { return Relaxed::Unbounded };
    parts.iter().zip(values).for_each(|((j, way), value)| base[*j] += way * value);
    Relaxed::Optimal(base)
}

/// The `z ≥ 0` with `w = q + Mz ≥ 0` and `w · z = 0`, given the lines `(q, M)` with their last zeros left out.
fn complementary(system: Vec<(Exact, Vec<Exact>)>) -> Option<Vec<Exact>> {
    let n = system.len();
    // A line is its right side, then the columns of `w`, of `z`, and of the artificial variable.
    let (artificial, mut basic) = (2 * n + 1, Vec::from_iter(1..=n));
    let mut lines = vec![vec![Exact::ZERO; 2 * n + 2]; n];
    for (i, (constant, line)) in system.into_iter().enumerate() {
        (lines[i][0], lines[i][1 + i], lines[i][artificial]) = (constant, Exact::ONE, -Exact::ONE);
        line.into_iter().enumerate().for_each(|(k, value)| lines[i][1 + n + k] = -value);
    }
    let mut leaving = (0..n).filter(|&i| lines[i][0] < Exact::ZERO).min_by_key(|&i| &lines[i][..=n]);
    let mut entering = artificial;
    while let Some(i) = leaving {
        let pivot = lines[i][entering].clone();
        let solved: Vec<Exact> = std::mem::take(&mut lines[i]).into_iter().map(|entry| entry / &pivot).collect();
        for line in lines.iter_mut().filter(|line| line.get(entering).is_some_and(|entry| !entry.is_zero())) {
            let weight = line[entering].clone();
            line.iter_mut()
                .zip(&solved)
                .filter(|pair| !pair.1.is_zero())
                .for_each(|(entry, by)| *entry -= &weight * by);
        }
        lines[i] = solved;
        let left = std::mem::replace(&mut basic[i], entering);
        if left == artificial {
            break;
        }
        entering = if left <= n { left + n } else { left - n };
        // The lexicographic rule rules out cycles.
        let ratios = |i: usize| lines[i][..=n].iter().zip(std::iter::repeat(&lines[i][entering])).map(|(a, b)| a / b);
        leaving = Some((0..n).filter(|&i| lines[i][entering] > Exact::ZERO).min_by(|&a, &b| ratios(a).cmp(ratios(b)))?);
    }
    let value = |k: usize| basic.iter().position(|&b| b == 1 + n + k).map_or(Exact::ZERO, |i| lines[i][0].clone());
    Some((0..n).map(value).collect())
}
