//! Whether a Hessian is positive semidefinite, and which columns show it when it is not.

use orthant_core::problem::{Lines, Problem};
use orthant_core::solver::{Context, Refusal, Status};

#[cfg(feature = "ipm")]
use crate::linalg::cholesky::{Ordering, Repair, Sparse};

/// The most columns that a refusal names.
const NAMED: usize = 8;

/// How far a Hessian entry may exceed the geometric mean of its two diagonals: only what arithmetic explains.
const PAIR_EXCESS: f64 = 1e-9;

/// The share of its row's absolute sum by which a diagonal is raised in the full test. Printing a singular Hessian to
/// six digits can make it indefinite by this much.
const RAISE: f64 = 5e-6;

/// What a test of convexity found.
enum Finding {
    Convex,
    /// Columns along which the objective curves downwards, the most telling first.
    Curves(Vec<usize>),
    /// The solve must stop, or the factor does not fit in memory.
    Unknown,
}

/// Refuses an objective that is not convex, pointing at columns that show it. The status is that of a limit which came
/// before the answer.
pub fn require_convex(problem: &Problem, context: &Context) -> Result<Option<Status>, Refusal> {
    let Some(hessian) = problem.hessian() else { return Ok(None) };
    let too_large = || Refusal::new("the quadratic objective is too large to factorise in this memory");
    let mut columns = match examine(if hessian.is_row_major() { hessian.rows() } else { hessian.columns() }, context) {
        Finding::Convex => return Ok(None),
        Finding::Unknown => return context.stop().map(Some).ok_or_else(too_large),
        Finding::Curves(columns) => columns,
    };
    columns.truncate(NAMED);
    columns.sort_unstable();
    let mut refusal = Refusal::new(
        "the quadratic objective is not convex: a minimised objective must curve upwards in every direction, and a \
         maximised one downwards",
    );
    refusal.columns = columns;
    Err(refusal)
}

fn examine(q: Lines<'_>, context: &Context) -> Finding {
    let diagonal: Vec<f64> =
        q.iter().enumerate().map(|(j, line)| line.iter().find(|&(i, _)| i == j).map_or(0.0, |entry| entry.1)).collect();
    if let Some(j) = diagonal.iter().position(|&entry| entry < 0.0) {
        return Finding::Curves(vec![j]);
    }
    let roots: Vec<f64> = diagonal.iter().map(|entry| entry.sqrt()).collect();
    let mut dominant = true;
    for (j, line) in q.iter().enumerate() {
        if let Some((i, _)) = line.iter().find(|&(i, value)| value.abs() > (1.0 + PAIR_EXCESS) * roots[i] * roots[j]) {
            return Finding::Curves(vec![i, j]);
        }
        dominant &= line.values.iter().map(|value| value.abs()).sum::<f64>() <= 2.0 * diagonal[j];
    }
    if dominant { Finding::Convex } else { by_factorisation(q, &roots, context).unwrap_or(Finding::Unknown) }
}

/// Column `j` of the Hessian, scaled to a unit diagonal and raised by what rounding of its entries could have taken.
fn scaled(q: Lines<'_>, roots: &[f64], j: usize) -> impl Iterator<Item = (usize, f64)> {
    let entries =
        q.get(j).iter().filter(|entry| entry.1 != 0.0).map(move |(i, value)| (i, value / (roots[i] * roots[j])));
    let diagonal = 1.0 + RAISE * entries.clone().map(|(_, value)| value.abs()).sum::<f64>();
    entries.filter(move |&(i, _)| i != j).chain([(j, diagonal)])
}

/// Symmetric elimination, shortest column first, for a backend from outside where faer is not built in.
#[cfg(not(feature = "ipm"))]
fn by_factorisation(q: Lines<'_>, roots: &[f64], context: &Context) -> Option<Finding> {
    use std::collections::{BTreeMap, BTreeSet};

    let mut columns: Vec<BTreeMap<usize, f64>> = (0..roots.len()).map(|j| scaled(q, roots, j).collect()).collect();
    let mut queue: BTreeSet<_> = columns.iter().map(BTreeMap::len).zip(0..).collect();
    while let Some((_, k)) = queue.pop_first() {
        let mut column = std::mem::take(&mut columns[k]);
        let Some(pivot) = column.remove(&k).filter(|&pivot| pivot > 0.0) else { return Some(Finding::Curves(vec![k])) };
        for (&j, value) in &column {
            context.stop().is_none().then_some(())?;
            queue.remove(&(columns[j].len(), j));
            columns[j].remove(&k);
            column.iter().for_each(|(&i, other)| *columns[j].entry(i).or_default() -= value * other / pivot);
            queue.insert((columns[j].len(), j));
        }
    }
    Some(Finding::Convex)
}

#[cfg(feature = "ipm")]
fn by_factorisation(q: Lines<'_>, roots: &[f64], context: &Context) -> Option<Finding> {
    /// What a pivot that is not positive becomes.
    const FAILED: f64 = 1e100;
    /// The least part that a column has in a direction of negative curvature, to be named.
    const INVOLVED: f64 = 1e-9;

    let mut triangle = Sparse::new();
    for j in 0..roots.len() {
        scaled(q, roots, j).filter(|&(i, _)| i <= j).for_each(|(i, value)| triangle.push(i, value));
        triangle.close_column();
    }
    let ordering = Ordering::new(&triangle, context)?;
    let (mut ldl, mut matrix) = ordering.analyse(&triangle, context.settings().threads)?;
    let (n, position, lower) = (roots.len(), &ordering.position, ldl.takes_lower());
    let place = |a: u32, b: u32| {
        if lower { (a.min(b), a.max(b)) } else { (a.max(b), a.min(b)) }
    };
    let all = (0..n).flat_map(|j| triangle.column(j).map(move |(i, value)| (place(position[i], position[j]), value)));
    matrix.values = matrix.lay_out(&all.collect::<Vec<_>>());

    let repair = Repair { signs: &vec![1; n], threshold: f64::MIN_POSITIVE, replacement: FAILED };
    match ldl.factor(&matrix, repair, context) {
        Some(0) => return Some(Finding::Convex),
        None if context.stop().is_some() => return None,
        _ => {}
    }
    // At the first pivot `k` that failed, `L⁻ᵀeₖ` curves downwards. Cutting off the later nodes makes it a solve.
    let failed = ldl.pivots().iter().position(|&pivot| pivot >= FAILED).unwrap_or(n - 1);
    for j in 0..n {
        for e in matrix.span(j) {
            let i = matrix.indices[e] as usize;
            if i != j && i.max(j) > failed {
                matrix.values[e] = 0.0;
            }
        }
    }
    ldl.factor(&matrix, repair, context);
    let mut direction = vec![0.0; n];
    direction[failed] = FAILED;
    ldl.solve(&mut direction);
    let weight = |j: usize| direction[position[j] as usize].abs();
    let mut columns: Vec<usize> = (0..n).filter(|&j| weight(j) > INVOLVED).collect();
    columns.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
    Some(Finding::Curves(columns))
}
