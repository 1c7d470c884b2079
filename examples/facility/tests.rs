//! Plans against HiGHS and published optima.

use super::*;

#[test]
fn the_built_in_data_give_the_optima_that_highs_finds() -> Outcome {
    for (words, best) in [(&[][..], 2807.0), (&SWITCHES[..], 3460.0)] {
        assert!((run(Arguments::parse(words.iter().copied(), &SWITCHES)?)? - best).abs() < 1e-6);
    }
    Ok(())
}

#[test]
#[ignore = "needs ORTHANT_DATA"]
fn every_published_optimum_is_reached() -> Outcome {
    let published = common::published("orlib/cap", 3);
    let read_file = |file: &String| read(&Arguments::parse([file], &[])?);
    // The files share one set of towns. Some copies of `cap41` to `cap51` cut two demands to three digits.
    let (_, intact) = read_file(&published.iter().find(|entry| entry.0 == "cap61").ok_or("cap61")?.1)?;
    for (name, file, best) in &published {
        let (sites, mut towns) = read_file(file)?;
        towns.iter_mut().zip(&intact).for_each(|(town, intact)| town.demand = intact.demand);
        let plan = Location::build(&sites, &towns, false).solve_with(&Options::default().gap(0.0))?;
        // The published values have three decimals.
        assert!((audit(&sites, &towns, &plan, false) - best).abs() < 2e-3, "{name}");
    }
    Ok(())
}
