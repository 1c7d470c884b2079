//! Branching where no column is fractional: on constraints, and as a last resort on anything.
//!
//! Each child is strictly smaller than its parent, and together they hold all its feasible points.

use super::node::Child;
use crate::constraints::{Brancher, Split, brancher};
use crate::engine::Bound;
use crate::engine::tolerance::LARGEST_WHOLE;
use crate::relaxation::{Mip, NodeSolver};

type Children = Option<[Child; 2]>;

fn branchers<'m>(mip: &'m Mip) -> impl Iterator<Item = &'m dyn Brancher> {
    mip.problem.constraints().filter_map(brancher)
}

fn children(split: Option<Split>) -> Children {
    split.map(|Split { children, is_dichotomy }| children.map(|bounds| Child::new(bounds, is_dichotomy)))
}

/// Branches on the constraint that the LP's point breaks most. Values up to `zero` count as zero.
pub(super) fn split_broken(zero: f64, solver: &NodeSolver, mip: &Mip) -> Children {
    let mut best = (0.0, None);
    for constraint in branchers(mip) {
        let breach = constraint.breach(&solver.point, zero);
        if breach > best.0
            && let Some(split) = constraint.split(Some(&solver.point), zero, &solver.domain)
        {
            best = (breach, Some(split));
        }
    }
    children(best.1)
}

/// Branches on an undecided constraint that might stop `ray`.
pub(super) fn split_along(ray: &[f64], solver: &NodeSolver, mip: &Mip) -> Children {
    children(branchers(mip).filter(|it| it.resists(ray)).find_map(|it| it.split(None, 0.0, &solver.domain)))
}

/// Branches on whatever is least settled, if anything is left.
pub(super) fn split_anyhow(solver: &NodeSolver, mip: &Mip) -> Children {
    let distance = |j: &u32| {
        let value = solver.domain.clamp(*j as usize, solver.point[*j as usize]);
        (value - value.round()).abs()
    };
    let farthest = mip.integers.iter().filter(|j| distance(j) > 0.0).max_by(|a, b| distance(a).total_cmp(&distance(b)));
    (farthest.and_then(|&j| split_any(&[j], solver)))
        .or_else(|| split_broken(0.0, solver, mip))
        .or_else(|| split_any(&mip.integers, solver))
        .or_else(|| children(branchers(mip).find_map(|it| it.split(None, 0.0, &solver.domain))))
}

/// Branches on the first of these integer columns that is not fixed, next to its value.
pub(super) fn split_any(columns: &[u32], solver: &NodeSolver) -> Children {
    columns.iter().map(|&j| j as usize).filter(|&j| !solver.domain.is_fixed(j)).find_map(|j| {
        let value = solver.domain.clamp(j, if solver.point[j].is_finite() { solver.point[j] } else { 0.0 });
        // A whole value is cut off from the side that is unbounded, so that two splits fix it.
        let below =
            value == solver.domain.upper(j) || value == value.floor() && solver.domain.lower(j) == f64::NEG_INFINITY;
        let last_down = if below { value - 1.0 } else { value.floor() };
        let up = value > last_down + 0.5;
        let child = |up: bool| Child::new([Bound::rounding(j, last_down, up)], true);
        (value.abs() < LARGEST_WHOLE).then(|| [child(up), child(!up)])
    })
}
