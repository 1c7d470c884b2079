//! Kinds of model, each with numbers that are hard on floating point.

mod algebraic;
mod lattices;
mod operations;
mod planning;

use fastrand::Rng;

use crate::draw::Draw;
use crate::model::{Model, Row};
use crate::oracle::{self, Truth};

/// Draws a model and finds the truth about it, unless that takes too long.
pub type Family = fn(&mut Rng) -> Option<(Model, Truth)>;

/// The families by name. One that is listed again is drawn more often.
pub const FAMILIES: &[(&str, Family)] = &[
    ("lot-sizing", |rng| solved(planning::lot_sizing(rng))),
    ("schedule", |rng| solved(planning::schedule(rng))),
    ("fixed-charge", |rng| solved(planning::fixed_charge(rng))),
    ("flow", |rng| solved(planning::flow(rng))),
    ("budget", |rng| solved(planning::budget(rng))),
    ("commitment", |rng| solved(planning::commitment(rng))),
    ("growth", |rng| solved(planning::growth(rng))),
    ("mixed-sizes", |rng| solved(algebraic::mixed_sizes(rng))),
    ("mixed-sizes", |rng| solved(algebraic::mixed_sizes(rng))),
    ("mixed-sizes", |rng| solved(algebraic::mixed_sizes(rng))),
    ("computed-limits", |rng| solved(algebraic::computed_limits(rng))),
    ("binary-sizes", |rng| solved(algebraic::binary_sizes(rng))),
    ("assignment", |rng| solved(operations::assignment(rng))),
    ("packing", |rng| solved(operations::packing(rng))),
    ("blend", |rng| solved(operations::blend(rng))),
    ("portfolio", |rng| solved(operations::portfolio(rng))),
    ("appointments", |rng| solved(operations::appointments(rng))),
    ("penalties", |rng| solved(algebraic::penalties(rng))),
    ("near-parallel", |rng| solved(algebraic::near_parallel(rng))),
    ("wide-integers", |rng| solved(algebraic::wide_integers(rng))),
    ("quadratic", |rng| solved(algebraic::quadratic(rng))),
    ("sparse-program", |rng| solved(algebraic::sparse_program(rng))),
    ("equality-knapsack", |rng| Some(lattices::equality_knapsack(rng))),
    ("congruences", |rng| Some(lattices::congruences(rng))),
    ("integer-system", |rng| solved(lattices::integer_system(rng))),
    ("two-plants", two_plants),
];

fn solved(model: Model) -> Option<(Model, Truth)> {
    oracle::solve(&model).map(|truth| (model, truth))
}

/// Two independent models in one.
fn two_plants(rng: &mut Rng) -> Option<(Model, Truth)> {
    let mut draw = || rng.pick(&FAMILIES[..FAMILIES.len() - 1]).1(rng);
    let ((mut model, first), (other, second)) = (draw()?, draw()?);
    let n = model.columns.len();
    model.columns.extend(other.columns);
    model.products.extend(other.products.iter().map(|&(i, j, weight)| (i + n, j + n, weight)));
    model.rows.extend(other.rows.into_iter().map(|row| Row {
        terms: row.terms.iter().map(|&(j, value)| (j + n, value)).collect(),
        when: row.when.map(|(j, value)| (j + n, value)),
        ..row
    }));
    let truth = match (first, second) {
        (Truth::Optimal(a), Truth::Optimal(b)) => Truth::Optimal(a + b),
        (Truth::Infeasible, _) | (_, Truth::Infeasible) => Truth::Infeasible,
        _ => Truth::Unbounded,
    };
    Some((model, truth))
}
