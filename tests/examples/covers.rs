//! Covers against enumeration and published optima.

use crate::set_cover::common::{self, Arguments, Outcome};
use crate::set_cover::run;

#[test]
fn the_built_in_data_give_the_optimum_found_by_enumeration() -> Outcome {
    assert_eq!(run(Arguments::parse([""; 0], &[])?)?, 14.0);
    Ok(())
}

#[test]
#[ignore = "needs ORTHANT_DATA"]
fn every_published_optimum_is_reached() -> Outcome {
    for (name, file, best) in common::published("orlib/scp", 3) {
        assert_eq!(run(Arguments::parse([file], &[])?)?, best, "{name}");
    }
    Ok(())
}
