//! `orthant stats`.

use std::io::{self, Write};

use orthant::Sense;
use orthant::io::Instance;
use orthant::solver::{Cone, Construct};

use crate::failure::printable;
use crate::report::rounded;

pub fn write(instance: &Instance, out: &mut impl Write) -> io::Result<()> {
    let problem = instance.problem();
    let matrix = problem.matrix();
    if !instance.name().is_empty() {
        writeln!(out, "Name       {}", printable(instance.name()))?;
    }
    let sense = if problem.sense() == Sense::Maximize { "maximize" } else { "minimize" };
    let squares = problem.hessian().map_or(0, |hessian| hessian.num_entries());
    let costs = problem.cost().iter().filter(|&&cost| cost != 0.0).count();
    writeln!(out, "Objective  {sense}{}", parts([(costs, "linear terms"), (squares, "entries of Q")]))?;

    let column = |j: usize| match (problem.integer()[j], problem.lower()[j] >= 0.0 && problem.upper()[j] <= 1.0) {
        (false, _) => 0,
        (true, true) => 1,
        (true, false) => 2,
    };
    let kinds = tally(problem.num_columns(), column, ["continuous", "binary", "integer"]);
    writeln!(out, "Columns    {}{}", problem.num_columns(), parts(kinds))?;
    let row = |i: usize| match (problem.row_lower()[i], problem.row_upper()[i]) {
        (lower, upper) if lower == upper => 0,
        (lower, upper) => 1 + usize::from(lower.is_infinite()) + usize::from(upper.is_infinite()),
    };
    let kinds = tally(problem.num_rows(), row, ["equal", "ranged", "one-sided", "free"]);
    writeln!(out, "Rows       {}{}", problem.num_rows(), parts(kinds))?;
    writeln!(out, "Nonzeros   {}", matrix.num_entries())?;
    let constructs = || problem.constraints().filter_map(|constraint| constraint.construct());
    let logic: Vec<_> = constructs().filter(|&construct| construct != Construct::Cone).collect();
    if !logic.is_empty() {
        let named = [Construct::Indicator, Construct::Sos, Construct::Semicontinuous];
        let kind = |k: usize| named.iter().position(|&it| it == logic[k]).unwrap_or(named.len());
        let kinds = tally(logic.len(), kind, ["indicator", "SOS", "semicontinuous", "other"]);
        writeln!(out, "Logic      {}{}", logic.len(), parts(kinds))?;
    }
    let cones = problem.cones();
    if let Some(largest) = cones.iter().map(|cone| cone.entries().len()).max() {
        let kinds = tally(cones.len(), |k| usize::from(cones[k].is_rotated()), ["plain", "rotated"]);
        writeln!(out, "Cones      {}{}, the largest of {largest} entries", cones.len(), parts(kinds))?;
    }

    writeln!(out, "\nSizes of the numbers that are finite and not zero:")?;
    let entries = if matrix.is_row_major() { matrix.rows() } else { matrix.columns() };
    let in_cones = cones.iter().flat_map(Cone::entries);
    let in_cones: Vec<f64> = in_cones.flat_map(|it| it.terms.iter().map(|term| term.1).chain([it.constant])).collect();
    for (what, numbers) in [
        ("matrix", [entries.values, &[]]),
        ("cones", [&in_cones, &[]]),
        ("costs", [problem.cost(), &[]]),
        ("Q", [problem.hessian().map_or(&[], |hessian| hessian.rows().values), &[]]),
        ("bounds", [problem.lower(), problem.upper()]),
        ("row limits", [problem.row_lower(), problem.row_upper()]),
    ] {
        let sizes =
            numbers.into_iter().flatten().map(|value| value.abs()).filter(|&size| size > 0.0 && size.is_finite());
        if let Some((least, most)) = sizes.clone().reduce(f64::min).zip(sizes.reduce(f64::max)) {
            writeln!(out, "  {what:10}  {} to {}", rounded(least), rounded(most))?;
        }
    }
    Ok(())
}

/// How many of `count` things are of each kind.
fn tally<const N: usize>(count: usize, kind: impl Fn(usize) -> usize, names: [&str; N]) -> [(usize, &str); N] {
    let mut counts = names.map(|name| (0, name));
    (0..count).for_each(|k| counts[kind(k)].0 += 1);
    counts
}

/// The counts that are not zero, in brackets.
fn parts<'a>(counts: impl IntoIterator<Item = (usize, &'a str)>) -> String {
    let parts: Vec<_> = counts.into_iter().filter(|part| part.0 > 0).map(|(n, name)| format!("{n} {name}")).collect();
    if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) }
}
