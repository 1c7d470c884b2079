//! Every example, in one binary. Each checks its own result as it runs, and one in a folder brings tests of its own.
#![allow(dead_code, clippy::duplicate_mod, reason = "each example has a `main`, and several have `common`")]

mod covers;
mod rosters;

#[path = "../../examples/assignment.rs"]
mod assignment;
#[path = "../../examples/colouring.rs"]
mod colouring;
#[path = "../../examples/crew.rs"]
mod crew;
#[path = "../../examples/cutting_stock.rs"]
mod cutting_stock;
#[path = "../../examples/dantzig_wolfe.rs"]
mod dantzig_wolfe;
#[cfg(feature = "ipm")]
#[path = "../../examples/depots/main.rs"]
mod depots;
#[path = "../../examples/diet.rs"]
mod diet;
#[path = "../../examples/ellipsoid.rs"]
mod ellipsoid;
#[path = "../../examples/energy.rs"]
mod energy;
#[path = "../../examples/facility/main.rs"]
mod facility;
#[path = "../../examples/fitting.rs"]
mod fitting;
#[path = "../../examples/game.rs"]
mod game;
#[path = "../../examples/infeasible.rs"]
mod infeasible;
#[path = "../../examples/job_shop/main.rs"]
mod job_shop;
#[path = "../../examples/knapsack.rs"]
mod knapsack;
#[path = "../../examples/lagrangian.rs"]
mod lagrangian;
#[cfg(feature = "ipm")]
#[path = "../../examples/markowitz.rs"]
mod markowitz;
#[path = "../../examples/matching.rs"]
mod matching;
#[path = "../../examples/max_flow.rs"]
mod max_flow;
#[path = "../../examples/multicommodity.rs"]
mod multicommodity;
#[path = "../../examples/production.rs"]
mod production;
#[path = "../../examples/project/main.rs"]
mod project;
#[path = "../../examples/quick_start.rs"]
mod quick_start;
#[path = "../../examples/roster.rs"]
mod roster;
#[path = "../../examples/set_cover.rs"]
mod set_cover;
#[path = "../../examples/shortest_paths.rs"]
mod shortest_paths;
#[path = "../../examples/stochastic.rs"]
mod stochastic;
#[path = "../../examples/subtours.rs"]
mod subtours;
#[cfg(feature = "ipm")]
#[path = "../../examples/successive_quadratic.rs"]
mod successive_quadratic;
#[path = "../../examples/sudoku.rs"]
mod sudoku;
#[path = "../../examples/transportation.rs"]
mod transportation;
#[path = "../../examples/tsp/main.rs"]
mod tsp;
#[path = "../../examples/unit_commitment.rs"]
mod unit_commitment;
#[path = "../../examples/vehicles/main.rs"]
mod vehicles;

mod runs {
    macro_rules! runs {
        ($($(#[$attribute:meta])* $example:ident)*) => {$(
            #[test]
            $(#[$attribute])*
            fn $example() -> Result<(), orthant::Error> {
                crate::$example::main()
            }
        )*};
    }

    runs! {
        assignment colouring crew cutting_stock dantzig_wolfe diet ellipsoid energy fitting game infeasible knapsack
        lagrangian matching max_flow multicommodity production quick_start shortest_paths stochastic subtours sudoku
        transportation unit_commitment
        #[cfg(feature = "ipm")] successive_quadratic
    }

    #[test]
    #[cfg(feature = "ipm")]
    fn markowitz() -> crate::markowitz::common::Outcome {
        crate::markowitz::run(crate::markowitz::common::Arguments::parse([""; 0], &[])?)
    }
}

#[test]
fn the_quick_start_is_what_the_readme_shows() {
    let shown = include_str!("../../README.md").split("```").nth(1).and_then(|block| block.strip_prefix("rust"));
    let example = include_str!("../../examples/quick_start.rs").replace("pub(crate) ", "");
    assert!(shown.is_some_and(|code| example.contains(code)));
}

#[test]
fn no_example_is_left_out() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let is_example = path.extension().is_some_and(|extension| extension == "rs") || path.join("main.rs").exists();
        let needs_a_feature = include_str!("../../Cargo.toml").contains(&format!("name = \"{name}\""));
        assert!(!is_example || needs_a_feature || include_str!("main.rs").contains(&format!("mod {name};")), "{name}");
    }
}
