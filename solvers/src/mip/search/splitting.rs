//! Branching where no column is fractional: on constraints, and as a last resort on anything.
//!
//! Each child is strictly smaller than its parent, and together they hold all its feasible points.

use super::node::{Child, Origin};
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

/// Branches on a constraint that the LP's point breaks. Values up to `zero` count as zero.
///
/// The choice is by pseudocosts: a child's first bound stands for it, and the breach for the distance that it moves.
pub(super) fn split_broken(zero: f64, solver: &NodeSolver, mip: &Mip) -> Children {
    let mut best: Option<(f64, f64, Split)> = None;
    for constraint in branchers(mip) {
        let breach = constraint.breach(&solver.point, zero);
        if breach > 0.0
            && let Some(split) = constraint.split(Some(&solver.point), zero, &solver.domain)
        {
            let score = match split.children.each_ref().map(|bounds| bounds.first()) {
                [Some(first), Some(second)] => solver.pseudocosts.split_score([first.side, second.side], breach),
                _ => breach,
            };
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, breach, split));
            }
        }
    }
    let (_, distance, split) = best?;
    let origin = Origin { distance, objective: solver.lp.simplex.objective() };
    let observed = |child: Child| Child { origin: child.bounds.first().map(|_| origin), ..child };
    children(Some(split)).map(|children| children.map(observed))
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

#[test]
fn the_set_whose_splits_have_gained_more_is_split() {
    use orthant_core::problem::{Sos, SosKind};

    use crate::relaxation::{Goal, Pseudocosts};

    let mut sample = crate::testing::samples::Sample::default();
    (0..4).for_each(|_| _ = sample.column(false, 0.0, 1.0, -1.0));
    sample.logic.sos.extend([vec![0, 1], vec![2, 3]].map(|members| Sos { kind: SosKind::One, members }));
    let context = Default::default();
    let goal = Goal::new(&context);
    let mip = Mip::new(sample.problem(), &[], &goal, None, &context);
    let mut solver = NodeSolver::new(&mip, Pseudocosts::new(4));
    solver.point = vec![1.0, 1.0, 0.5, 0.5];
    let chosen = |solver: &NodeSolver| split_broken(0.0, solver, &mip).unwrap()[0].bounds[0].column() / 2;
    assert_eq!(chosen(&solver), 0);
    (0..4).for_each(|j| solver.observe_gain(Bound::at_most(j, 0.0).side, if j < 2 { 1.0 } else { 9.0 }, 1.0));
    assert_eq!(chosen(&solver), 1);
}
