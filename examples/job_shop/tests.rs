//! Schedules against HiGHS and published optima.

use super::*;

#[test]
fn the_built_in_data_give_the_optimum_that_highs_finds() -> Outcome {
    assert_eq!(run(Arguments::parse([""; 0], &[])?)?, 28);
    Ok(())
}

#[test]
#[ignore = "needs ORTHANT_DATA"]
fn published_optima_are_reached() -> Outcome {
    let published = common::published("orlib/jobshop", 3);
    for name in ["ft06", "la01", "la02", "la03", "la04", "la05"] {
        let (_, file, best) = published.iter().find(|entry| entry.0 == name).ok_or(name)?;
        assert_eq!(run(Arguments::parse([file], &[])?)? as f64, *best, "{name}");
    }
    Ok(())
}
