//! The modelling language, as its users meet it.

mod answers;
mod backends;
mod basics;
mod conditions;
#[cfg(feature = "ipm")]
mod convex;
mod edits;
mod enumeration;
mod errors;
mod first_models;
mod hygiene;
mod keys;
mod logic;
mod magnitudes;
mod nesting;
mod objectives;
mod parts;
mod released;
mod revisions;
mod schedules;
mod search;
mod service;
mod stored;

/// Asserts that two numbers agree to six digits.
#[track_caller]
fn close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected.abs().max(1.0), "found {found}, expected {expected}");
}

/// Seeds for a property test: `usual` of them, or as many as `ORTHANT_CASES` says.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ORTHANT_CASES").map_or(usual, |cases| cases.parse().expect("ORTHANT_CASES is a count"))
}

/// The number of integer columns in a model's problem.
fn integers<T: orthant::Fields>(model: &orthant::Model<T>) -> usize {
    model.problem().unwrap().integer().iter().filter(|&&integer| integer).count()
}
