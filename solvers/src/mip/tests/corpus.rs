//! The search against published optima, with the debug check watching a second solve.

use std::path::PathBuf;

use orthant_core::io::Instance;
use orthant_core::solver::{Context, Options, Search, Status};

use super::{solve, solve_watching};
use crate::relaxation::DebugSolution;

const INSTANCES: &str = "bell5 blend2 dcmulti egout enigma fiber flugpl gesa2 gt2 khb05250 lseu misc03 mod008 modglob \
                         p0033 p0201 p0282 p0548 p2756 pp08a qnet1 rgn set1ch stein27 vpm1 vpm2";

#[test]
#[ignore = "reads the folder in ORTHANT_DATA"]
fn miplib_optima_are_found_and_never_removed() {
    let folder =
        PathBuf::from(std::env::var_os("ORTHANT_DATA").expect("ORTHANT_DATA names the data folder")).join("miplib3");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    for name in INSTANCES.split_whitespace() {
        let published = table.lines().find_map(|line| line.strip_prefix(&format!("{name}.mps\t"))).unwrap();
        let published: f64 = published.trim().parse().unwrap();
        let instance = Instance::read(folder.join(format!("{name}.mps.gz"))).unwrap();
        let (problem, options) = (instance.problem(), Options::default().gap(0.0));
        let is_optimal =
            |point: &[f64]| (problem.objective_at(point) - published).abs() <= 1e-6 * published.abs().max(1.0);

        let point = solve(problem, Search::default(), &options.clone().threads(2)).point.unwrap();
        assert!(is_optimal(&point), "{name}");
        let debug_solution = DebugSolution { objective: problem.objective_at(&point), point };
        let context = Context::new(&options.seed(1), problem.sense());
        let outcome = solve_watching(problem, Some(debug_solution), &context);
        assert!(outcome.status == Status::Optimal && is_optimal(&outcome.point.unwrap()), "{name}");
    }
}
