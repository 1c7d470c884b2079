//! The truth about a model, by branch-and-bound in rational arithmetic. It shares no code with the solvers.

mod lemke;
mod simplex;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simplex::Tableau;

use crate::exact::{Exact, bound, decimal, dot};
use crate::model::Model;

/// The nodes after which the oracle gives a model up.
const MOST_NODES: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub enum Truth {
    /// The least objective, without the model's constant.
    Optimal(Exact),
    Infeasible,
    Unbounded,
}

/// A lower and an upper bound.
type Range = [Option<Exact>; 2];

enum Relaxed {
    Optimal(Vec<Exact>),
    Infeasible,
    Unbounded,
}

/// The truth, unless it takes too long to find. Conditional rows and semicontinuous columns need a bounded relaxation.
pub fn solve(model: &Model) -> Option<Truth> {
    let mut tableau = Tableau::new(model);
    let root = model.columns.iter().map(|c| [bound(if c.semicontinuous { 0.0 } else { c.lower }), bound(c.upper)]);
    // The least bound comes first, and among equals the newest node.
    let mut open = BinaryHeap::from([(Reverse(None), 0, root.collect::<Vec<Range>>())]);
    let mut best: Option<Exact> = None;
    for node in 0..MOST_NODES {
        let promising = |(Reverse(bound), ..): &(Reverse<Option<Exact>>, usize, _)| best.is_none() || *bound < best;
        let Some((_, _, columns)) = open.pop().filter(promising) else {
            return Some(best.map_or(Truth::Infeasible, Truth::Optimal));
        };
        let mut ranges = columns.clone();
        ranges.extend(model.rows.iter().map(|row| match row.when {
            Some((j, on)) if columns[j].iter().any(|end| *end != Some(u8::from(on).into())) => [None, None],
            _ => [bound(row.lower), bound(row.upper)],
        }));
        let relaxed = match model.products.is_empty() {
            true => tableau.solve(&ranges),
            false if tableau.find_point(&ranges) => lemke::solve(model, &ranges),
            false => Relaxed::Infeasible,
        };
        let point = match relaxed {
            Relaxed::Optimal(point) => point,
            Relaxed::Infeasible => continue,
            Relaxed::Unbounded => return without_optimum(model),
        };
        let value = Some(model.objective_at(&point));
        if best.is_some() && value >= best {
            continue;
        }
        let Some((j, below, above)) = branch(model, &columns, &point) else {
            best = value;
            continue;
        };
        for (end, new) in [(1, below), (0, above)] {
            let mut child = columns.clone();
            child[j][end] = Some(new);
            open.push((Reverse(value.clone()), node, child));
        }
    }
    None
}

/// With rational data and an unbounded relaxation, a model is unbounded if it has a point (Meyer).
fn without_optimum(model: &Model) -> Option<Truth> {
    let mut flat = Model { products: Vec::new(), ..model.clone() };
    flat.columns.iter_mut().for_each(|column| column.cost = 0.0);
    solve(&flat).map(|truth| if truth == Truth::Infeasible { truth } else { Truth::Unbounded })
}

/// A column to split, with the upper bound of one part and the lower bound of the other.
fn branch(model: &Model, ranges: &[Range], point: &[Exact]) -> Option<(usize, Exact, Exact)> {
    let splits = model.columns.iter().zip(point).enumerate().filter_map(|(j, (column, value))| {
        if column.semicontinuous && !value.is_zero() && *value < decimal(column.lower) {
            return Some((j, Exact::ZERO, decimal(column.lower)));
        }
        (column.integer && !value.fract().is_zero()).then(|| (j, value.floor().into(), value.ceil().into()))
    });
    let width = |j: usize| model.columns[j].upper - model.columns[j].lower;
    splits.min_by(|a, b| width(a.0).total_cmp(&width(b.0))).or_else(|| {
        model.rows.iter().find_map(|row| {
            let (j, on) = row.when.filter(|&(j, _)| ranges[j][0] != ranges[j][1])?;
            let activity = dot(&row.terms, point);
            let broken = bound(row.lower).is_some_and(|lower| activity < lower)
                || bound(row.upper).is_some_and(|upper| activity > upper);
            (broken && point[j].is_zero() != on).then_some((j, Exact::ZERO, Exact::ONE))
        })
    })
}

#[test]
fn the_oracle_knows_textbook_answers() {
    use crate::model::INF;

    // Maximise 5x + 8y with x + y ≤ 6 and 5x + 9y ≤ 45: 41.25, and 40 in whole numbers.
    let mut model = Model::default();
    let (x, y) = (model.real(0.0, INF, -5.0), model.real(0.0, INF, -8.0));
    model.row(-INF, [(x, 1.0), (y, 1.0)], 6.0);
    model.row(-INF, [(x, 5.0), (y, 9.0)], 45.0);
    assert_eq!(solve(&model), Some(Truth::Optimal(decimal(-41.25))));
    // With x² + y² added, the free optimum (2.5, 4) moves along (1, 1) to (2.25, 3.75).
    let curved = Model { products: vec![(x, x, 1.0), (y, y, 1.0)], ..model.clone() };
    assert_eq!(solve(&curved), Some(Truth::Optimal(decimal(-22.125))));
    model.columns.iter_mut().for_each(|column| column.integer = true);
    assert_eq!(solve(&model), Some(Truth::Optimal(decimal(-40.0))));
    (model.columns[x].lower, model.columns[x].cost) = (-INF, 5.0);
    assert_eq!(solve(&model), Some(Truth::Unbounded));
    model.row(0.2, [(y, 1.0)], 0.8);
    assert_eq!(solve(&model), Some(Truth::Infeasible));
}
