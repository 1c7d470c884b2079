//! Recognition and the searches against enumeration, on seeded cases in several spellings.

mod detection;
mod plan;
mod rounds;
mod searches;
mod spelling;
mod variants;

use orthant_core::solver::Context;

use crate::subsolver::{Candidate, Incumbent, Shared, Subsolver};

/// The work of a round.
const ROUND: u64 = 200_000;

fn shared(point: Option<Vec<f64>>) -> Shared {
    let incumbent = point.map(|point| Incumbent { objective: 0.0, point: point.into() });
    Shared { incumbent, bound: f64::NEG_INFINITY, lazy_rows: Vec::new() }
}

/// Runs a search until it reaches `goal` or the rounds run out, and returns its best value. `judge` gives a
/// candidate's point and value, or refuses it.
fn solve(
    search: &mut dyn Subsolver,
    goal: i64,
    rounds: usize,
    judge: impl Fn(&Candidate) -> Option<(Vec<f64>, i64)>,
) -> Option<i64> {
    let (mut state, mut best) = (shared(None), None);
    for _ in 0..rounds {
        for (point, value) in search.run(&state, ROUND, &Context::default()).candidates.iter().filter_map(&judge) {
            if best.is_none_or(|best| value < best) {
                (state, best) = (shared(Some(point)), Some(value));
            }
        }
        if best.is_some_and(|best| best <= goal) {
            break;
        }
    }
    best
}
