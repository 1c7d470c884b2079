//! Carries over the conditions that the matrix already enforces.
//!
//! A feasible reduced point restores to a feasible original one, so a hint stays true when each column in it is
//! replaced by the expression that restores it. A hint is dropped if there is no such expression.

use orthant_core::problem::{Disjunction, Indicator, Literal, Logic, Row};

use crate::presolve::Reduction;
use crate::presolve::interval::Interval;

/// What a literal has become.
#[derive(Clone, Copy)]
enum Image {
    Constant(bool),
    Literal(Literal),
}

/// Adds to `reduced` the hints of `original` that survive.
pub fn carry(original: &Logic, reduction: &Reduction, reduced: &mut Logic) {
    for Indicator { when, row } in &original.implied_indicators {
        if let Some(Image::Literal(when)) = image(*when, reduction)
            && let Some(row) =
                reduction.reduce_row(row).filter(|reduced| (1..=2 * row.terms.len() + 2).contains(&reduced.terms.len()))
        {
            reduced.implied_indicators.push(Indicator { when, row });
        }
    }
    reduced.disjunctions.extend(original.disjunctions.iter().filter_map(|choice| {
        let mut blocks = Vec::new();
        for &block in &choice.blocks {
            match image(block, reduction)? {
                Image::Constant(true) => return None,
                Image::Constant(false) => {}
                Image::Literal(literal) => blocks.push(literal),
            }
        }
        blocks.sort_unstable();
        blocks.dedup();
        (blocks.len() > 1).then_some(Disjunction { blocks })
    }));
}

/// The `conflicts` whose literals are both still literals, of different columns.
pub fn carry_conflicts(conflicts: &[[Literal; 2]], reduction: &Reduction) -> Vec<[Literal; 2]> {
    let mut images = hashbrown::HashMap::new();
    let mut image = |literal: Literal| *images.entry(literal).or_insert_with(|| image(literal, reduction));
    let carried = conflicts.iter().filter_map(|pair| match pair.map(&mut image) {
        [Some(Image::Literal(a)), Some(Image::Literal(b))] if a.column != b.column => Some([a, b]),
        _ => None,
    });
    carried.collect()
}

fn image(literal: Literal, reduction: &Reduction) -> Option<Image> {
    let on = f64::from(u8::from(literal.value));
    let row = reduction.reduce_row(&Row { terms: vec![(literal.column, 1.0)], lower: on, upper: on })?;
    let problem = reduction.problem();
    match row.terms[..] {
        [] => Some(Image::Constant(row.lower.abs() < 0.5)),
        [(column, factor)] => {
            let (j, value) = (column as usize, row.lower / factor);
            let bounds = Interval::new(problem.lower()[j], problem.upper()[j]);
            let binary = problem.integer()[j] && bounds == Interval::new(0.0, 1.0);
            (binary && (value == 0.0 || value == 1.0))
                .then_some(Image::Literal(Literal { column, value: value == 1.0 }))
        }
        _ => None,
    }
}
