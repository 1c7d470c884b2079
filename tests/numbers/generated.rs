//! Seeded models against the exact oracle.
//!
//! `ORTHANT_CASES` and `ORTHANT_SEED` set the number of cases and the first seed, and `ORTHANT_FAMILY` picks one
//! family. Each case that is not plainly right is written to `target/tmp/numbers` as an LP file.

use std::collections::BTreeMap;
use std::path::Path;

use fastrand::Rng;

use crate::exact::float;
use crate::families::FAMILIES;
use crate::judge::{Grade, judge};
use crate::oracle::Truth;
use crate::variants::VARIANTS;
use crate::{Mode, solve};

const CASES: u64 = 3000;

/// The nodes that a search may take. The oracle needs far fewer, but for lattices.
const MOST_NODES: u64 = 2000;

/// One seed in this many is also solved with two threads.
const THREADED: u64 = 23;

/// The most solves in a million that may end as `Numerical`, and at a limit although presolve is on.
const MOST_UNANSWERED: (u64, u64) = (500, 5000);

/// A number from the environment.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

#[test]
fn generated_models_agree_with_exact_arithmetic() {
    compare(setting("ORTHANT_SEED", 0), setting("ORTHANT_CASES", CASES), std::env::var("ORTHANT_FAMILY").ok());
}

/// Penalties on columns whose optimum is the far end of their range from zero.
#[test]
fn a_far_optimum_swamps_no_cost() {
    for (family, seed) in [("mixed-sizes", 2504), ("commitment", 200_283), ("binary-sizes", 400_775)] {
        assert_eq!(FAMILIES[seed % FAMILIES.len()].0, family);
        compare(seed as u64, 1, None);
    }
}

/// A substitution leaves a coefficient of 3e-13, whose whole term fits into the error of its row's limit.
#[test]
fn a_limit_is_not_rounded_past_a_tiny_term() {
    assert_eq!(FAMILIES[2_200_415 % FAMILIES.len()].0, "mixed-sizes");
    compare(2_200_415, 1, None);
}

fn compare(first: u64, wanted: u64, only: Option<String>) {
    assert!(only.as_ref().is_none_or(|only| FAMILIES.iter().any(|family| family.0 == only)), "no such family");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("numbers");
    std::fs::create_dir_all(&folder).unwrap();
    let (mut seed, mut cases, mut undecided, mut stopped) = (first, 0, 0, 0);
    let (mut grades, mut truths) = (BTreeMap::new(), BTreeMap::new());
    while cases < wanted {
        let ((family, draw), mut rng) = (FAMILIES[seed as usize % FAMILIES.len()], Rng::with_seed(seed));
        seed += 1;
        if only.as_ref().is_some_and(|only| only != family) {
            continue;
        }
        let Some((model, truth)) = draw(&mut rng) else {
            undecided += 1;
            continue;
        };
        for (variant, rewrite) in VARIANTS {
            let case = rewrite(&mut rng, model.clone(), truth.clone());
            let (kind, expected) = match &case.truth {
                Truth::Optimal(value) => ("optimal", format!(" {} at origin 0, without a constant", float(value))),
                Truth::Infeasible => ("infeasible", String::new()),
                Truth::Unbounded => ("unbounded", String::new()),
            };
            *truths.entry(kind).or_insert(0) += 1;
            cases += 1;
            let text = case.written.text();
            let interior = (model.is_continuous() && model.products.is_empty()).then_some(Mode::InteriorPoint);
            let threaded = seed.is_multiple_of(THREADED).then_some(Mode::TwoThreads);
            for mode in [Mode::Default, Mode::NoPresolve].into_iter().chain(interior).chain(threaded) {
                let (grade, reason) = match solve(&text, mode, MOST_NODES) {
                    Ok((_, outcome)) => judge(&case, &outcome),
                    Err(reason) => (Grade::Wrong, reason),
                };
                *grades.entry(grade).or_insert(0u64) += 1;
                stopped += u64::from(grade == Grade::Limit && mode != Mode::NoPresolve);
                if grade != Grade::Right && (grade, mode) != (Grade::Limit, Mode::NoPresolve) {
                    let name = format!("{grade:?}-{family}-{}-{variant}-{mode:?}.lp", seed - 1).to_lowercase();
                    let note = format!("{reason}; the truth is {kind}{expected}");
                    println!("{name}: {note}");
                    std::fs::write(folder.join(name), format!("\\ {note}\n{text}")).unwrap();
                }
            }
        }
    }
    let (solves, count) = (grades.values().sum::<u64>(), |grade| grades.get(&grade).copied().unwrap_or(0));
    println!("seeds {first}..{seed}, {undecided} too hard for the oracle; {cases} cases {truths:?}");
    println!("{solves} solves {grades:?}; {stopped} of the limits with presolve on");
    assert_eq!(count(Grade::Wrong), 0, "see {}", folder.display());
    assert!(1_000_000 * count(Grade::Numerical) <= MOST_UNANSWERED.0 * solves, "too many end as `Numerical`");
    assert!(1_000_000 * stopped <= MOST_UNANSWERED.1 * solves, "too many end at a limit");
}
